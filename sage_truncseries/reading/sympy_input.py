"""SymPy's equations as Sage's. SymPy is never imported: its objects are known by their classes."""

from __future__ import annotations

import re
from functools import reduce
from typing import Any

from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RealField
from sage.symbolic.ring import SR

from ..coefficients.derivative_rules import derivative
from ..constants.arbitrary import arbitrary_function
from ..constants.floats import exact_value, is_uncertain
from ..constants.symbolic_powers import symbolic_exp, symbolic_power
from ..printing.function_names import SYMPY, sage_formula
from ..support.aliases import Symbolic
from .text.functions import sage_function


def _classes(value: Any) -> set[str]:
    kinds = type(value).__mro__
    return {kind.__name__ for kind in kinds if str(kind.__module__).partition(".")[0] == "sympy"}


def is_sympy(value: Any) -> bool:
    return bool(_classes(value))


def from_sympy(value: Any) -> Any:
    """SymPy's own conversion would take a user's function ``psi`` for Sage's."""
    kinds = _classes(value)
    if "UndefinedFunction" in kinds:
        return arbitrary_function(value.__name__)
    if "BooleanAtom" in kinds:
        return bool(value)
    if "Symbol" in kinds:
        return SR.symbol(value.name if "Dummy" not in kinds else f"dummy{value.dummy_index}")
    if "Float" in kinds:
        sign, mantissa, exponent, _ = value._mpf_  # it prints fewer digits than it has
        number = RealField(value._prec)((-1) ** sign * int(mantissa)) * QQ(2) ** exponent
        return SR(number if is_uncertain(number) else exact_value(number))
    if "Tuple" in kinds:
        return [*map(from_sympy, value.args)]
    if "Expr" in kinds and not value.args:
        return SR(value._sage_())
    parts = [*map(from_sympy, value.args)] if kinds & {"Expr", "Equality"} else []
    return _combined(value, kinds, parts)


def _combined(value: Any, kinds: set[str], parts: list[Any]) -> Symbolic:
    if "Equality" in kinds:
        return parts[0] == parts[1]
    if kinds & {"Add", "Mul"}:
        return SR.sum(parts) if "Add" in kinds else SR.prod(parts)
    if "Pow" in kinds:
        return symbolic_power(*parts)
    if "Derivative" in kinds:
        return reduce(
            derivative, (x for x, times in parts[1:] for _ in range(int(times))), parts[0]
        )
    if "Subs" in kinds:
        return parts[0].subs(dict(zip(parts[1], parts[2], strict=True)))
    if "Order" in kinds:
        return parts[0].Order()
    name = type(value).__name__
    if "AppliedUndef" in kinds:
        return arbitrary_function(name, len(parts))(*parts)
    if name == "exp":
        return symbolic_exp(*parts)
    if name == "Heaviside":
        parts = parts[:1]  # the other is its value at 0
    if name == "sinc":
        return parts[0].sin() / parts[0]
    if name == "RisingFactorial":
        return (parts[0] + parts[1]).gamma() / parts[0].gamma()
    formula = sage_formula(SYMPY, name, len(parts)) if parts else None
    if formula is None:
        raise ValueError(f"SymPy's {value} has no counterpart that can stand in an equation here")
    places = map(int, re.findall(r"[( ]_(\d)", formula))
    return SR(sage_function(formula.partition("(")[0])(*(parts[k] for k in places)))
