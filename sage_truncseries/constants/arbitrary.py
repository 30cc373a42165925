"""Symbolic functions that leave Sage's table of names as it is.

Sage enters each new function there, in place of any other of that name, the user's or its own.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from sage.symbolic.expression import symbol_table
from sage.symbolic.function_factory import SymbolicFunction, function_factory

from ..support.interrupts import unbroken

_RULES = ("_evalf_", "_eval_", "_derivative_", "_tderivative_")


def is_arbitrary(head: object) -> bool:
    """Made by ``function('f')``, with no rule for its values or derivatives."""
    return isinstance(head, SymbolicFunction) and not any(hasattr(head, rule) for rule in _RULES)


def arbitrary_function(name: str, count: int = 1) -> SymbolicFunction:
    """The user's own, with its LaTeX name, if that is arbitrary and takes so many arguments."""
    known = symbol_table["functions"].get(name)
    if is_arbitrary(known) and known.number_of_arguments() in (0, count):
        return known
    return unbroken(_unlisted_function, name)


def _unlisted_function(name: str) -> SymbolicFunction:
    with unlisted():
        return function_factory(name)


@contextmanager
def unlisted() -> Iterator[None]:
    """Functions that are made within are not entered in the table."""
    before = {system: dict(table) for system, table in symbol_table.items()}
    try:
        yield
    finally:
        for system, table in symbol_table.items():
            table.update(before.get(system, {}))
            for name in table.keys() - before.get(system, {}).keys():
                del table[name]
