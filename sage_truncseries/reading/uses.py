"""Which parts of a problem are conditions: those that have functions only at fixed points."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple


class Use(NamedTuple):
    """A name that may be a function's, with the order of its derivative.

    ``names`` are those in its argument, or None if it stands without one. With ``is_sole``, the
    argument is just one name.
    """

    name: str
    order: int = 0
    names: frozenset[str] | None = None
    is_sole: bool = False


def are_conditions(
    parts: Sequence[Sequence[Use]], unknowns: Collection[str], variable: str | None
) -> list[bool]:
    functions = set(unknowns) or {use.name for uses in parts for use in uses if use.order}
    variables = {variable} if variable else _variables(parts, functions)

    def varies(use: Use) -> bool:
        return use.names is None or not variables.isdisjoint(use.names)

    return [
        not all(map(varies, uses))
        and not any(varies(use) for use in uses if use.order or use.name in functions)
        for uses in parts
    ]


def _variables(parts: Sequence[Sequence[Use]], functions: set[str]) -> set[str]:
    """In ``y''(s) = y(s), y'(a) = 0`` it is s: the highest derivative stands in an equation."""
    highest: dict[str, tuple[tuple[bool, int, bool], int]] = {}
    for k, uses in enumerate(parts):
        for use in uses:
            if use.order and (use.names is None or use.is_sole):
                rank = use.names is None, use.order, bool({"x", "t"} & (use.names or set()))
                if use.name not in highest or rank > highest[use.name][0]:
                    highest[use.name] = rank, k
    unknown = functions & set(highest) or set(highest)
    equations = [use for name in unknown for use in parts[highest[name][1]]]
    stated = {name for u in equations if u.is_sole and u.name in unknown for name in u.names or ()}
    usual = {"x", "t"} - functions
    return stated - functions or usual & {use.name for use in equations} or usual
