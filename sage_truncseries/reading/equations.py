"""An equation in any form that a user gives it, as a tree."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from sage.symbolic.expression import Expression

from ..support.interrupts import guarded
from .symbolic import differentiated_functions, read_symbolic, sides, unknown_name
from .sympy_input import from_sympy, is_sympy
from .text.reader import read_texts
from .tree import Equation


@guarded
def read_equation(
    equation: Any, unknowns: Sequence[Any] = (), variable: str | None = None
) -> Equation:
    """Without ``unknowns``, the one function that is differentiated is the unknown."""
    equation, unknowns = native(equation), [*map(native, unknowns)]
    if not isinstance(equation, str):
        return read_symbolic(equation, unknowns, variable)
    return read_texts([equation], *given_names(unknowns, variable), is_system=len(unknowns) > 1)[0]


def read_equations(
    equations: Sequence[Any], unknowns: Sequence[Any] = (), variable: str | None = None
) -> list[Equation]:
    """A system: without ``unknowns``, they are all the functions that are differentiated."""
    equations, unknowns = [*map(native, equations)], [*map(native, unknowns)]
    texts = [equation for equation in equations if isinstance(equation, str)]
    symbolic = [equation for equation in equations if not isinstance(equation, str)]
    if not unknowns and symbolic:
        if texts:
            raise ValueError(
                "say which functions are the unknowns, as the equations are of two kinds"
            )
        names = (n for e in symbolic for side in sides(e) for n in differentiated_functions(side))
        unknowns = list(dict.fromkeys(names))
    others = []
    for equation in symbolic:
        others.append(read_symbolic(equation, unknowns, variable))
        variable = others[-1].variable
    from_text = read_texts(texts, *given_names(unknowns, variable), is_system=True) if texts else []
    return [(from_text if isinstance(e, str) else others).pop(0) for e in equations]


def native(value: Any) -> Any:
    return from_sympy(value) if is_sympy(value) else value


def given_names(unknowns: Sequence[Any], variable: str | None) -> tuple[list[str], str | None]:
    """An unknown may be given as ``'y'``, ``'y(t)'``, a function, or one with its argument."""
    names, variables = [], {variable} - {None}
    for unknown in unknowns:
        if isinstance(unknown, str) and (
            call := re.fullmatch(r"\s*(\w+)[(\[](\w+)[)\]]\s*", unknown)
        ):
            unknown = call[1]
            variables.add(call[2])
        elif isinstance(unknown, Expression) and unknown.is_symbol():
            unknown = str(unknown)
        elif isinstance(unknown, Expression):
            arguments = unknown.operands()
            if unknown_name(unknown) and (len(arguments) != 1 or not arguments[0].is_symbol()):
                raise ValueError(f"the unknown must be a function of one variable: {unknown}")
            variables.add(str(arguments[0]))
        names.append(unknown_name(unknown))
    if len(variables) > 1:
        listed = " and ".join(sorted(map(str, variables)))
        raise ValueError(
            f"the unknown must be a function of one and the same variable, not {listed}"
        )
    return names, next(iter(variables), None)
