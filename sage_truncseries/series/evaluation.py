"""A result as a function of the user's variable: values, graphs, and values for parameters."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from math import nan
from operator import pow
from typing import Any

from sage.functions.log import exp
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import Element, parent
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..constants.conversions import is_infinite
from ..constants.floats import is_float
from ..constants.formulas import to_formula
from ..constants.given_values import by_name
from ..constants.powers import power
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..support.aliases import Number, Symbolic
from ..support.interrupts import text_of
from ..support.notices import warn
from .numerical_values import NotNumerical, numerical_function, visibly_diverges
from .substitution import Substitution, parameters_in

_NEGLIGIBLE = 1e-9  # an imaginary part, beside the real one


class Evaluable:
    """Gives ``SR``, ``value``, ``subs`` and ``plot`` to a class with the first three methods."""

    _chart: Chart

    def _known_terms(self) -> Symbolic:
        """In the user's variable."""
        raise NotImplementedError

    def _numbers(self) -> Iterable[Number]:
        """The constants that it is written with."""
        raise NotImplementedError

    def _substituted(self, put: Substitution) -> Any:
        raise NotImplementedError

    def _truncated_series(self) -> Iterable[tuple[Jet, int]]:
        """Those that ``value`` sums, each with the root of the local variable that it is in."""
        return ()

    def _symbolic_(self, ring: Any) -> Symbolic:
        return self._known_terms()

    def _fast_callable_(self, builder: Any) -> Any:
        """For ``parametric_plot`` and its kin, which may name the variable or not."""
        values = _float_function(self._known_terms(), self._chart.name)

        def real(point: float) -> float:  # an error would count as 0 in ``numerical_integral``
            return nan if isinstance(value := values(point), complex) else value

        function = real if builder._domain is float else values
        try:
            return builder.call(function, builder.var(self._chart.name))
        except ValueError:
            return builder.call(function, builder._var_number(0))

    def arguments(self) -> tuple[Symbolic]:
        r"""
        Return the variable of the equation, in a tuple.

        So ``numerical_integral`` takes the known terms, as :meth:`value` does. It gives ``nan``
        if they are not real.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: f = desolve_series("y' = y", ics=[1, 1], top=1)
            sage: f.arguments(), numerical_integral(f, 1, 2)[0]
            ((x,), 1.5)
        """
        return (SR.symbol(self._chart.name),)

    def _parameter_names(self) -> set[str]:
        return parameters_in([*self._numbers(), self._chart.point or QQ.zero()])

    def value(self, point: Any) -> Any:
        r"""
        Return the sum of the known terms at ``x = point``, in the variable of the equation.

        It is exact for an exact point, and numerical, with the point's precision, for a
        floating-point one. Powers and logarithms are the principal ones. Nothing is claimed
        about the size of the terms that are not known. If the known ones do not decrease at
        the point, there is a warning; ``as_function()`` gives the solution's own values.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: f = desolve_series("y' = y", ics=[1, 1], top=2); f
            1 + (x - 1) + 1/2*(x - 1)^2 + O((x - 1)^3)
            sage: f.value(3/2), f.value(1.5)
            (13/8, 1.62500000000000)
        """
        chart = self._chart
        value = value_at(self._known_terms(), chart.name, point)
        if visibly_diverges(self._truncated_series(), chart, point):
            warn(
                f"the known terms do not decrease at {chart.name} = {point}, so their sum need not "
                "be near the solution; as_function() gives certified values"
            )
        return value

    def subs(self, *values: Any, **named: Any) -> Any:
        r"""
        Return this result with values for some parameters.

        INPUT: keywords, a dictionary, or symbolic equations. A value may be any constant, also
        one with parameters. A value for the variable itself is passed to :meth:`value`.

        The result was computed for generic parameters. Only its known terms are checked: at a
        value where a later denominator vanishes, solve the equation with that value instead.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: s, = desolve_series("(x - a)*y' = y", top=1); s
            1 - 1/a*x + O(x^2)
            sage: s.subs(a=2)
            1 - 1/2*x + O(x^2)
            sage: s.subs(a=0)
            Traceback (most recent call last):
            ...
            ValueError: at a=0, a denominator vanishes; solve L.subs(a=0) instead, or the equation with these values
        """
        given = by_name(values, named)
        point = given.pop(self._chart.name, None)
        result = self._with_parameters(given)
        return result if point is None else result.value(point)

    substitute = subs

    def _with_parameters(self, given: dict[str, Any]) -> Any:
        return self._terms_with(given)

    def _terms_with(self, given: dict[str, Any]) -> Any:
        present = self._parameter_names() if given else set()
        values = {name: value for name, value in given.items() if name in present}
        return self._substituted(Substitution(values, self._chart)) if values else self

    def plot(self, *interval: Any, **options: Any) -> Any:
        r"""
        Return the graph of the known terms, where they are real.

        INPUT: as for Sage's ``plot``: ``(a, b)`` or ``(x, a, b)``, and options. By default the
        interval has length 1 and starts at the point of expansion; at infinity it is from 1 to 10.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: plot(desolve_series("y' = y", ics=[1, 1]), (x, 0, 2))
            Graphics object consisting of 1 graphics primitive
        """
        from sage.plot.plot import plot  # it takes long to load

        function = _real_function(self._known_terms(), self._chart.name)
        low, high = _ends(self._chart, interval)
        return plot(function, (options.pop("xmin", low), options.pop("xmax", high)), **options)


class CalledAsFunction(Evaluable):
    """Also called as a function."""

    def __call__(self, *point: Any, **named: Any) -> Any:
        result = self.subs(**named)
        return result.value(*point) if point else result


def value_at(formula: Symbolic, name: str, point: Any) -> Any:
    if isinstance(point, Expression) and point.is_numeric():
        point = point.pyobject()
    if is_infinite(point):
        raise ValueError("a value needs a finite point")
    if not isinstance(point, (Element, int, float, complex)):
        raise TypeError(f"{point!r} is not a number")
    if is_float(point):
        try:
            return numerical_function(formula, name)(point)
        except NotNumerical:
            return _put(formula, name, SR(point))
    value = _put(formula, name, to_formula(point))
    if value.is_numeric() and parent(value.pyobject()) in (ZZ, QQ):
        return QQ(value.pyobject())
    if not value.variables() and "root_of" in text_of(value):
        with suppress(TypeError, ValueError):
            return QQbar(CONSTANTS(value))
    return value


def _put(formula: Symbolic, name: str, point: Symbolic) -> Symbolic:
    try:
        value = _principal(formula, SR.symbol(name), point)
    except (ArithmeticError, ValueError, RuntimeError):
        value = None
    if value is None or value.is_infinity() or value.has(SR(nan)):
        raise ValueError(f"the known terms have no value at {name} = {point}")
    return value


def _principal(formula: Symbolic, x: Symbolic, point: Symbolic) -> Symbolic:
    """As ``subs``, which would take ``(-8/5)^(2/3)`` for a positive number."""
    head = formula.operator()
    if head not in (add_vararg, mul_vararg, pow, exp) or not formula.has(x):
        return formula.subs({x: point})
    values = [_principal(operand, x, point) for operand in formula.operands()]
    if head is pow and not values[1].is_integer() and not values[0].is_trivial_zero():
        if not (point.is_numeric() and is_float(point.pyobject())):
            return SR(power(*map(CONSTANTS, values)))
    return head(*values)


def _float_function(formula: Symbolic, name: str) -> Callable[[complex], float | complex]:
    """It is not a number where the formula has no value."""
    if free := sorted(set(map(str, formula.variables())) - {name}):
        raise ValueError(
            f"a graph or a numerical integral needs a value for {free[0]}; give it with "
            f"subs({free[0]}=...)"
        )
    values = numerical_function(formula, name)

    def function(point: complex) -> float | complex:
        try:
            value = complex(values(point))
        except ValueError:
            return nan
        return value if abs(value.imag) > _NEGLIGIBLE * abs(value.real) else value.real

    return function


def _real_function(formula: Symbolic, name: str) -> Callable[[float], float]:
    values = _float_function(formula, name)

    def function(point: float) -> float:
        if isinstance(value := values(point), complex):
            raise ValueError("the value is not real; plot SR(r).real() or abs(SR(r)) instead")
        return value

    return function


def _ends(chart: Chart, interval: tuple) -> tuple[Any, Any]:
    given = list(
        interval[0] if len(interval) == 1 and isinstance(interval[0], (list, tuple)) else interval
    )
    if len(given) in (1, 3) and str(variable := given.pop(0)) != chart.name:
        raise ValueError(f"this is a function of {chart.name}, not of {variable}")
    if len(given) > 2:
        raise TypeError(f"expected an interval (a, b) or ({chart.name}, a, b)")
    if given:
        return given[0], given[1]
    if chart.at_infinity:
        return (1, 10) if chart.sign > 0 else (-10, -1)
    start = to_formula(chart.point or QQ.zero()).real()
    return start, start + 1
