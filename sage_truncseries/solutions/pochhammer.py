"""The Pochhammer symbol as a symbolic function.

Sage's ``rising_factorial(a, n)`` becomes ``gamma(a + n)/gamma(a)`` for a symbolic n, which has no
value when a is a negative integer.
"""

from __future__ import annotations

from typing import Any

from sage.misc.latex import latex
from sage.misc.misc_c import prod
from sage.rings.integer_ring import ZZ
from sage.symbolic.expression import Expression
from sage.symbolic.function import BuiltinFunction

from ..storage import stored


@stored("pochhammer")
class _Pochhammer(BuiltinFunction):
    def __init__(self) -> None:
        super().__init__("pochhammer", nargs=2, conversions={"sympy": "RisingFactorial"})

    def _state(self) -> tuple:
        return ()

    def _eval_(self, start: Any, count: Any) -> Any:
        if isinstance(count, Expression):
            if not count.is_numeric():
                return None
            count = count.pyobject()
        if count not in ZZ or count < 0:
            return None
        return prod((start + k for k in range(ZZ(count))), ZZ.one())

    def _print_latex_(self, start: Any, count: Any) -> str:
        return rf"\left({latex(start)}\right)_{{{latex(count)}}}"


pochhammer = _Pochhammer()
