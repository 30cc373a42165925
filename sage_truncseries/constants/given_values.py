"""Values for parameters, in the forms that Sage's ``subs`` takes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from operator import eq
from typing import Any

from sage.symbolic.expression import Expression


def by_name(given: Iterable[Any], named: Mapping[str, Any]) -> dict[str, Any]:
    """From the arguments of ``subs``: dictionaries, equations, lists of them, and keywords."""
    values = {}
    for entry in given:
        if isinstance(entry, Expression) and entry.operator() is eq:
            entry = {entry.lhs(): entry.rhs()}
        if isinstance(entry, Mapping):
            values.update({str(key): value for key, value in entry.items()})
        elif isinstance(entry, (list, tuple)):
            values.update(by_name(entry, {}))
        elif entry is not None:
            raise TypeError(f"expected a=2, a == 2 or {{a: 2}} for a parameter a, not {entry!r}")
    for name in values:
        if not name.isidentifier():
            raise ValueError(f"only a parameter can be given a value, and {name} is none")
    return {**values, **named}
