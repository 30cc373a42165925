"""What power, Laurent and lazy series have beyond polynomials: functions, and any powers."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.coerce import py_scalar_to_element
from sage.structure.element import parent
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..constants.conversions import as_constant
from ..constants.fields import has_parameters, integer_value
from ..constants.symbolic_field import CONSTANTS
from ..printing.display import Rendered
from . import functions
from .kept_problem import KeepsProblem
from .local_element import KEPT_BY_ARITHMETIC, LocalElement
from .sage_forms import has_big_oh, is_lazy, is_series, variable_of
from .symbolic_operands import depends_on


class LocalSeries(Rendered, KeepsProblem, LocalElement):
    def _function(self, name: str, *arguments: Any, **options: Any) -> Any:
        """Sage's own method wants a constant term of 0 or 1, and takes a precision."""
        if arguments or options:
            with suppress(AttributeError):
                return self._by_sage(name, *arguments, **options)
            raise TypeError(f"{name} of this series takes no arguments")
        if not self._has_field_of_constants():
            with suppress(AttributeError, ValueError, ArithmeticError):
                return self._by_sage(name)
        return self._lifted(functions.applied(name, self._exact))

    def _has_field_of_constants(self) -> bool:
        numbers = self._exact.base_ring()
        return bool(numbers.is_exact() and numbers.is_field())

    def __pow__(self, exponent: Any, modulus: None = None) -> Any:
        exponent = py_scalar_to_element(exponent)
        if parent(exponent) is ZZ and exponent < 0 and not self._has_field_of_constants():
            return 1 / self**-exponent
        if parent(exponent) is ZZ or not self._exact.base_ring().is_exact():
            return self._by_sage("__pow__", exponent)
        if is_series(exponent) or is_lazy(exponent) or depends_on(exponent, self._chart.name):
            return (self._function("log") * exponent)._function("exp")
        number = as_constant(exponent, CONSTANTS)
        if (whole := integer_value(number)) is not None:
            return self ** ZZ(whole)
        return self._raised(number)

    def _raised(self, exponent: Any) -> Any:
        return self._lifted(functions.raised(self._exact, exponent))

    def __call__(self, *local: Any, **named: Any) -> Any:
        """With something in place of the local variable; at the origin, a formula in x will do."""
        chart = self._chart
        is_endless = is_lazy(self._exact) or has_big_oh(self._exact)
        if len(local) != 1 or named or not is_endless:
            return super().__call__(*local, **named)
        (inner,) = local
        if isinstance(inner, Expression) and chart.is_origin and depends_on(inner, chart.name):
            inner = self._lifted(self._beside(inner)[1])
        try:
            return super().__call__(inner)
        except (TypeError, ValueError) as error:
            if variable_of(inner) is None:
                error.args = (f"{error}; value() sums the known terms at a point",)
            raise

    def __rpow__(self, base: Any, modulus: None = None) -> Any:
        return (self * SR(base).log())._function("exp")

    def sqrt(self, *arguments: Any, **options: Any) -> Any:
        r"""
        Return the principal square root, for small positive values of the local variable.

        With arguments, it is Sage's method, which may take the other root.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: sqrt(desolve_series("y' = y", ics=[0, -2], top=1))
            sqrt(2)*I + 1/2*sqrt(2)*I*x + O(x^2)
        """
        if arguments or options or not self._exact.base_ring().is_exact():
            return self._by_sage("sqrt", *arguments, **options)
        return self._root(2)

    def square_root(self) -> Any:
        r"""
        Return the principal square root, if its terms lie in the same ring.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[1, 4], top=1).square_root()
            2 + (x - 1) + O((x - 1)^2)
        """
        root = self.sqrt()
        if not self._ring.has_coerce_map_from(parent(root)):
            raise ValueError("Square root does not live in this ring.")
        return root

    def nth_root(self, n: Any, *arguments: Any, **options: Any) -> Any:
        r"""
        Return an `n`-th root: as in Sage over plain numbers, and else the principal one.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[1, -8], top=1).nth_root(3)
            -2 - 2/3*(x - 1) + O((x - 1)^2)
        """
        numbers = self._exact.base_ring()
        is_principal = numbers is CONSTANTS or has_parameters(numbers)
        if numbers is QQ and self._exact and not is_lazy(self._exact):  # Sage's would lose terms
            first = self._exact[self._exact.valuation()]
            is_principal = first > 0 and first.is_nth_power(n)
        if arguments or options or not is_principal:
            with suppress(AttributeError):
                return self._by_sage("nth_root", n, *arguments, **options)
        return self._root(n)

    def _root(self, n: Any) -> Any:
        if is_series(self._exact) and not self._exact:  # only the O-term has a root
            return self._by_sage("nth_root", n)
        root = self._raised(QQ(1) / n)
        with suppress(TypeError, ValueError):  # a family's terms stay polynomials if they can
            return root if self._has_field_of_constants() else self._ring(root)
        return root


def _elementary(name: str) -> Callable:
    def method(self: LocalSeries, *arguments: Any, **options: Any) -> Any:
        return self._function(name, *arguments, **options)

    method.__name__ = name
    method.__doc__ = f"\n        Return ``{name}`` of this series.\n{KEPT_BY_ARITHMETIC}"
    return method


for _name in functions.NAMES:
    setattr(LocalSeries, _name, _elementary(_name))
