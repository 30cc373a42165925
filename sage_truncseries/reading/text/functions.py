"""Which of Sage's functions a name stands for, and the tree of its value."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

from sage.functions import all as sage_functions
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.function import Function as SageFunction
from sage.symbolic.ring import SR

from ...constants.roots import root_of
from ...printing.function_names import (
    FUNCTION_NAMES,
    NOT_IN_SAGE,
    SAGE,
    sage_formula,
)
from ...support.aliases import Symbolic
from .. import tree
from ..symbolic import SymbolicReader
from .tokens import GREEK_NAMES

_TABLED = set[str]().union(*FUNCTION_NAMES.values())
# These names of SymPy's are as likely to be a user's own.
_AVOIDED = {"jn", "yn", "hn1", "hn2"}


@cache
def _of_sage() -> dict[str, Any]:
    """By the names that are typed, and those that are printed."""
    found = {n: f for n, f in vars(sage_functions).items() if isinstance(f, SageFunction)}
    printed = {str(function.name()): function for function in found.values()}
    found = {n: f for n, f in {**printed, **found}.items() if not NOT_IN_SAGE.fullmatch(n)}
    tabled = {
        n: getattr(sage_functions, n) for n in FUNCTION_NAMES[SAGE] & set(vars(sage_functions))
    }
    return {**found, **tabled, "abs": abs, "root_of": root_of}


def is_function(name: str) -> bool:
    return (
        name in ("O", "Order") or (name in _TABLED and name not in _AVOIDED) or name in _of_sage()
    )


def may_be_a_symbol(name: str) -> bool:
    """Whether a name, though perhaps a function's, is also a usual one for something else."""
    return (
        name in GREEK_NAMES or not is_function(name) or (len(name) < 3 and name not in ("ln", "O"))
    )


def in_other_case(name: str) -> str | None:
    """The function that this name would be, but for its capitals."""
    known = (n for n in sorted(_TABLED - _AVOIDED, reverse=True) if n.lower() == name.lower())
    return None if name in GREEK_NAMES or len(name) < 3 else next(known, None)


def formula_of(name: str, count: int, systems: Sequence[str]) -> str | None:
    """In Sage's names, by the first of the systems that has it; None if none has."""
    if name in ("O", "Order"):
        return "O(_0)" if count == 1 else None
    formulas = (sage_formula(system, name, count) for system in systems)
    formula = next(filter(None, formulas), None)
    function = _of_sage().get(name)
    if formula is None and name not in _TABLED and function is not None:
        if function.number_of_arguments() in (0, count):
            return f"{function.name()}({', '.join(f'_{k}' for k in range(count))})"
    return formula


def sage_function(name: str) -> Any:
    return _of_sage()[name]


def applied(
    name: str, arguments: Sequence[tree.Node | list[tree.Node]], source: object
) -> tree.Node:
    """As Sage would build it, so that ``hermite(2, x)`` is a polynomial here too."""
    reader = _WithPlaceholders(source)
    symbols = [
        [*map(reader.symbol, entry)] if isinstance(entry, list) else reader.symbol(entry, True)
        for entry in arguments
    ]
    if not reader.trees:  # a number: its value is left to the field of constants
        symbols[-1] = reader.symbol(arguments[-1])  # type: ignore[arg-type]
    try:
        return reader.node(SR(sage_function(name)(*symbols)))
    except (TypeError, RuntimeError, NotImplementedError) as error:
        raise ValueError(f"Sage does not take these arguments for {name}: {error}") from None


class _WithPlaceholders(SymbolicReader):
    """Reads an expression whose symbols stand for trees."""

    def __init__(self, source: object) -> None:
        super().__init__("")
        self.source, self.trees = source, dict[str, tree.Node]()

    def symbol(self, node: tree.Node, keeps_rational: bool = False) -> Any:
        if keeps_rational and isinstance(node, tree.Number) and parent(node.value) is QQ:
            return ZZ(node.value) if node.value in ZZ else node.value
        self.trees[name := f"argument{len(self.trees)}"] = node
        return SR.symbol(name)

    def node(self, expression: Symbolic) -> tree.Node:
        if expression.is_symbol():
            return self.trees[str(expression)]
        if not expression.variables():
            return tree.Number(expression, source=self.source)
        return replace(self._branch(expression), source=self.source)
