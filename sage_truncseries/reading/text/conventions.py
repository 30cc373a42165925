"""A call of a known function, by whichever system's name and conventions, in Sage's."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from ...printing.function_names import (
    IN_SAGE_OR_MAPLE,
    MAPLE,
    MAPLE_SELECTED,
    MATHEMATICA,
    OTHER_IN_MAPLE,
    SAGE,
    SWAPPED_IN_SYMPY,
    SYMPY,
)
from .functions import formula_of
from .parser import Parser
from .setting import EITHER
from .syntax import Syntax, number
from .tokens import GREEK_NAMES, ReadError, ambiguous, tokenize


def known_call(call: Syntax, arguments: Sequence[Syntax], system: str) -> Syntax | None:
    """The arguments have their meanings already. None if no known function is meant after all."""
    name, count, is_square = call.text, len(arguments), "[" in call.opening
    if (name, count) in OTHER_IN_MAPLE and not is_square:
        return None
    systems = (MAPLE, SAGE) if system == MAPLE else (SAGE, MAPLE)
    order = (MATHEMATICA, *systems) if is_square else (*systems, MATHEMATICA)
    formula = formula_of(name, count, (*order, SYMPY))
    selector, selected = MAPLE_SELECTED.get((name, count), (None, None))
    if arguments[0].kind == "number" and arguments[0].text == selector:
        formula = selected
    if formula is None and name not in GREEK_NAMES:
        raise ReadError(f"{name} does not take these {count} argument(s)", call.position)
    if name in IN_SAGE_OR_MAPLE and count == 1 and system in (MAPLE, EITHER):
        formula = formula_of(name, 1, [_meant_system(call, arguments[0], system)])
    if (name, count) in SWAPPED_IN_SYMPY and not is_square and system != MAPLE:
        formula = formula_of(name, count, [_by_branch(call, *arguments)])
    if formula is None:
        return None
    meant = _filled(_parsed(formula), arguments, call.position)
    if not call.orders:
        return meant
    if count > 1 or arguments[0].kind != "variable":
        raise ReadError(f"write diff({name}(...), ...) for its derivative", call.position)
    return Syntax("derived", call.position, meant, number(len(call.orders), 0), arguments[0])


def _meant_system(call: Syntax, argument: Syntax, system: str) -> str:
    if call.text in ("psi", "zeta") and argument.kind == "number" and system != MAPLE:
        return SAGE
    could_be_maple = call.text != "gamma" or argument.kind in ("number", "index")
    if could_be_maple == (system == MAPLE):  # Maple's gamma takes only whole numbers
        return MAPLE if could_be_maple else SAGE
    first, second = (text.format(argument) for text in IN_SAGE_OR_MAPLE[call.text])
    raise ambiguous(
        call, f"{first} for what it is in Sage", f"{second} for what it is in Maple", call.position
    )


def _by_branch(call: Syntax, first: Syntax, second: Syntax) -> str:
    """Maple gives the number of the branch first, and SymPy last."""
    is_whole = [bool(re.fullmatch(r"-?\d+", str(argument))) for argument in (first, second)]
    if is_whole[0] != is_whole[1] or str(first) == str(second):
        return MAPLE if is_whole[0] else SYMPY
    readings = (
        f"lambert_w({first}, {second}) for what it is in Maple",
        f"lambert_w({second}, {first}) for what it is in SymPy",
    )
    raise ambiguous(call, *readings, call.position)


@cache
def _parsed(formula: str) -> Syntax:
    # Here a square bracket is a list, even of one entry.
    tokens = tokenize(formula.replace("]", ",]").replace("[,]", "[]"))
    return Parser(tokens).equation()


def _filled(formula: Syntax, arguments: Sequence[Syntax], position: int) -> Syntax:
    if formula.kind == "name" and formula.text.startswith("_"):
        return arguments[int(formula.text[1:])].changed()
    kind = {"name": "constant", "call": "function"}.get(formula.kind, formula.kind)
    children = [_filled(child, arguments, position) for child in formula.children]
    if formula.text == "hypergeometric":
        children[:2] = (
            c if c.kind == "list" else Syntax("list", position, c) for c in children[:2]
        )
    return Syntax(kind, position, *children, text=formula.text)
