"""The Pochhammer symbol as a symbolic function.

Sage's ``rising_factorial(a, n)`` becomes ``gamma(a + n)/gamma(a)`` for a symbolic n, which has no
value when a is a negative integer.
"""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction

from ..constants.arbitrary import unlisted
from ..constants.floats import is_float
from ..storage import stored

_LONGEST_PRODUCT = 1000


@stored("pochhammer")
class _Pochhammer(BuiltinFunction):
    def __init__(self) -> None:
        with unlisted():
            super().__init__("pochhammer", nargs=2, conversions={"sympy": "RisingFactorial"})

    def _state(self) -> tuple:
        return ()

    def _eval_(self, start: Any, count: Any) -> Any:
        if isinstance(count, Expression):
            if not count.is_numeric():
                return None
            count = count.pyobject()
        if count not in ZZ or (is_float(count) and abs(count) > _LONGEST_PRODUCT):
            return None
        one = 1 + 0 * count
        if count < 0:
            return one / prod(start - k for k in range(1, 1 - ZZ(count)))
        return prod((start + k for k in range(ZZ(count))), one)

    def _evalf_(self, start: Any, count: Any, parent: Any = None, algorithm: Any = None) -> Any:
        numbers = ComplexField(parent.precision() if hasattr(parent, "precision") else 53)
        balls = ComplexBallField(2 * numbers.precision())
        value = numbers(balls(numbers(start)).rising_factorial(balls(numbers(count))).mid())
        return value if value.imag() else value.real()

    def _print_latex_(self, start: Any, count: Any) -> str:
        return rf"\left({latex(start)}\right)_{{{latex(count)}}}"


pochhammer = _Pochhammer()
