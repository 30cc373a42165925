"""Sage's power and Laurent series, with the point that they are expanded at.

All computing is Sage's: a method passes to the plain series, and its result gets the point back.
At the origin the parent is Sage's own ring. Elsewhere it is a subclass, so that the point also
survives an operand on the left that brings new constants. Over ``SR`` it always is, since Sage's
own ring would take other series for constants.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import lru_cache, wraps
from typing import Any

from sage.categories.action import Action
from sage.categories.commutative_rings import CommutativeRings
from sage.categories.homset import Hom
from sage.categories.morphism import Morphism, SetMorphism
from sage.categories.rings import Rings
from sage.misc.classcall_metaclass import typecall
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.power_series_poly import PowerSeries_poly
from sage.rings.power_series_ring import PowerSeriesRing_domain, PowerSeriesRing_generic
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.structure.parent import Parent
from sage.symbolic.ring import SR

from ..constants.embeddings import FieldMap
from ..constants.fields import has_parameters, is_polynomial_ring
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart, differentiations, integration_variable
from ..kernels.jets import Jet
from ..printing.display import Rendered
from ..printing.notation import Plain
from ..printing.plain import LEFT_OUT
from ..storage import stored
from ..support.aliases import Number, Ring, Series, Symbolic
from ..support.interrupts import guarded
from . import calculus
from .formal_ring import FormalRing
from .kept_problem import KeepsProblem
from .substitution import Substitution, by_name
from .symbolic_operands import as_entry, is_series, over_symbolic_ring, side_by_side

_OPERATIONS = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "truediv": operator.truediv,
}
_ARITHMETIC = {
    name: operation
    for word, operation in _OPERATIONS.items()
    for name in (f"__{word}__", f"__r{word}__", f"_{word.removeprefix('true')}_")
}
_KEEP_THE_POINT = """
    __floordiv__ __pow__ __neg__ __invert__ __lshift__ __rshift__
    _neg_ _lmul_ _rmul_ O add_bigoh base_extend change_ring
    cos cosh exp inverse inverse_of_unit laurent_series lift_to_precision log
    map_coefficients nth_root power_series shift sin sinh sqrt square_root tan tanh
    truncate_laurentseries truncate_neg truncate_powerseries valuation_zero_part
""".split()
KEPT_BY_ARITHMETIC = """
        Like all arithmetic, it keeps the point of expansion::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[1, 1], top=1).log()
            (x - 1) + O((x - 1)^2)
"""


def in_chart(value: Any, chart: Chart, likely: Ring = None) -> Any:
    """A Sage series in the local variable, with the point; anything else stays as it is."""
    if not is_series(value) or value.variable() != chart.variable:
        return value
    ring = value.parent()
    if _plain_ring(likely) is ring:
        ring = likely
    elif not chart.is_origin or ring.base_ring() is SR:
        ring = _local_ring(_plain_ring(ring), chart, parent(chart.point))
    if isinstance(value, LaurentSeries):
        return LocalLaurentSeries(ring, *_unit_and_shift(value))
    return LocalPowerSeries(ring, value.polynomial(), value.prec(), check=False)


def _plain(value: Any) -> Any:
    if not is_series(value):
        return value
    ring = _plain_ring(value.parent())
    if isinstance(value, LaurentSeries):
        return LaurentSeries(ring, *_unit_and_shift(value))
    return PowerSeries_poly(ring, value.polynomial(), value.prec(), check=False)


def _unit_and_shift(series: Series) -> tuple[Series, int]:
    unit = LaurentSeries.valuation_zero_part(series)
    if unit.polynomial():
        return unit, series.valuation()
    is_exact = series.prec() == unit.prec()
    return unit, 0 if is_exact else series.prec() - unit.prec()


def _plain_ring(ring: Ring) -> Ring:
    return getattr(ring, "_sage_ring", ring)


def _check_same_point(chart: Chart, other: Any) -> None:
    if isinstance(other, _ChartSeries) and other.variable() == chart.variable:
        chart.require_same(other._chart)


def _keeping_the_point(name: str, original: Callable) -> Callable:
    @wraps(original)
    def method(self: _ChartSeries, *arguments: Any, **options: Any) -> Any:
        chart = self._chart
        for argument in arguments:
            _check_same_point(chart, argument)
        own, others = _plain(self), [*map(_plain, arguments)]
        if name in _ARITHMETIC or (others and is_series(others[0])):
            own, others[0] = side_by_side(own, others[0], chart)
        if name in _ARITHMETIC:
            result = _ARITHMETIC[name](*((*others, own) if "__r" in name else (own, *others)))
        elif name in ("change_ring", "base_extend") and arguments and arguments[0] is SR:
            result = over_symbolic_ring(own)
        else:
            result = getattr(own, name)(*others, **options)
        return in_chart(result, chart, self.parent())

    method.__doc__ = f"{original.__doc__ or ''}\n{KEPT_BY_ARITHMETIC}"
    return method


class _ChartSeries(Rendered, KeepsProblem):
    parent: Callable[[], Ring]
    variable: Callable[[], str]
    _exact_terms: Jet | None = None  # of a series over SR, which would be slow to read again

    def __init_subclass__(cls) -> None:
        for name in [*_ARITHMETIC, *_KEEP_THE_POINT]:
            if hasattr(cls, name):
                setattr(cls, name, _keeping_the_point(name, getattr(cls, name)))

    @property
    def _chart(self) -> Chart:  # type: ignore[override]
        return getattr(self.parent(), "_chart", None) or Chart(self.variable())

    @property
    def _jet(self) -> Jet:
        return Jet.of_series(_plain(self))

    def _state(self) -> tuple:
        return self._chart, self.variable(), self._jet

    @classmethod
    def _from_state(cls, chart: Chart | None, name: str, jet: Jet) -> Series:
        is_laurent = issubclass(cls, LaurentSeries) or jet.valuation() < 0
        series = jet.laurent_series(name) if is_laurent else jet.power_series(name)
        return series if chart is None else in_chart(series, chart)

    def _like(self, jet: Jet, chart: Chart) -> Series:
        return self._from_state(chart, chart.variable, jet)

    def _render(self, style: Plain) -> str:
        return style.sage_series(self._exact_terms or self._jet)

    def _is_written_by_sage(self) -> bool:
        """Sage's own text is kept where it is exact."""
        numbers = self.parent().base_ring()
        while is_polynomial_ring(numbers) or has_parameters(numbers):
            numbers = numbers.base_ring()
        return self._chart.is_origin and numbers not in (AA, QQbar, CONSTANTS, SR)

    def _whole(self) -> str:
        return repr(_plain(self)) if self._is_written_by_sage() else super()._whole()

    def _brief(self) -> str:
        text = super()._brief()
        return self._whole() if LEFT_OUT not in text and self._is_written_by_sage() else text

    def _latex_(self) -> str:
        return str(_plain(self)._latex_()) if self._is_written_by_sage() else super()._latex_()

    def _known_terms(self) -> Symbolic:
        return self._chart.known_terms(self._jet)

    def _numbers(self) -> list[Number]:
        return list(self._jet.poly)

    def _substituted(self, put: Substitution) -> Series:
        (jet,) = put.jets([self._jet])
        if jet.field is CONSTANTS and self._jet.field is SR:
            jet = jet.mapped(FieldMap(CONSTANTS, SR, SR))
        return self._like(jet, put.chart(self._chart))

    def subs(self, *values: Any, **named: Any) -> Any:
        r"""
        Return this series with values for some parameters.

        The series' own variable is replaced as in any Sage series.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = a*y", ics=[1, 1], top=2).subs(a=2)
            1 + 2*(x - 1) + 2*(x - 1)^2 + O((x - 1)^3)
        """
        given = by_name(values, named)
        if self.variable() not in given:
            return super().subs(given)
        inner = given.pop(self.variable())
        return self._with_parameters(given)(inner)

    substitute = subs

    def __call__(self, *local: Any, **named: Any) -> Any:
        """As in Sage; keywords go to :meth:`subs`, which knows the user's variable and the point."""
        if named:
            result = self.subs(**named)
            return result(*local) if local else result
        if self.parent().base_ring() is SR:
            local = tuple(over_symbolic_ring(_plain(entry)) for entry in local)
        return _plain(self)(*local)

    def derivative(self, *how: Any) -> Series:
        r"""
        Return the derivative by the local variable, or by the equation's variable if it is named.

        The two differ at infinity, where the first one is written in the local variable's name.
        A derivative by a parameter is taken at a fixed `x`, also if the point depends on it.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: f = desolve_series("x^2*y' = y", at=Infinity, top=2)[0].series(); f
            1 - 1/x + 1/(2*x^2) + O(1/x^3)
            sage: f.derivative(x)
            1/x^2 - 1/x^3 + O(1/x^4)
            sage: f.derivative()
            -1 + x_inverse + O(x_inverse^2)
        """
        chart, series = self._chart, _plain(self)
        names = differentiations(how, chart.variable)
        for name in names:
            series = calculus.derivative(series, name, chart)
        return self._unless_local(series, names)

    def integral(self, var: Any = None, *limits: Any) -> Series:
        r"""
        Return the integral by the local variable, or by the equation's variable if it is named.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[1, 1], top=1).integral(x)
            (x - 1) + 1/2*(x - 1)^2 + O((x - 1)^3)
        """
        chart = self._chart
        name = integration_variable(var, limits, chart.variable)
        return self._unless_local(calculus.integral(_plain(self), name, chart), [name])

    def _unless_local(self, series: Series, names: Sequence[str]) -> Series:
        """What was taken by the local variable at infinity is written in that variable."""
        chart = self._chart
        return series if chart.at_infinity and chart.variable in names else in_chart(series, chart)


@stored("local power series")
class LocalPowerSeries(_ChartSeries, PowerSeries_poly):
    r"""
    A Sage power series in the local variable, with ``value``, ``subs`` and ``plot`` in the user's.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: f = desolve_series("y' = y", ics=[1, 1], top=1)
        sage: f^2
        1 + 2*(x - 1) + O((x - 1)^2)
        sage: SR(f)
        1 + 1*(x - 1) + Order((x - 1)^2)
    """

    def _symbolic_(self, ring: Any) -> Symbolic:
        """With its O-term, as Sage has it for a power series."""
        chart, known = self._chart, self._known_terms()
        if self.prec() not in QQ:
            return known
        rest = chart.symbolic() ** self.prec()
        if chart.at_infinity:
            return known + rest.Order()
        return (known + rest).series(
            SR.symbol(chart.name) == to_formula(chart.point or 0), self.prec()
        )


@stored("local laurent series")
class LocalLaurentSeries(_ChartSeries, LaurentSeries):
    r"""
    A Sage Laurent series in the local variable; ``SR`` gives its known terms in the user's.

    EXAMPLES::

        sage: from sage_truncseries import DiffOperatorRing
        sage: f, = DiffOperatorRing(QQ['x'])("(x - 1)*y' + x*y").at(1).laurent_solutions(0).basis()
        sage: f, SR(f)
        (1/(x - 1) - 1 + O(x - 1), 1/(x - 1) - 1)
    """


class _LocalRing:
    _chart: Chart
    _sage_ring: Ring

    def _state(self) -> tuple:
        return self._sage_ring, self._chart

    @staticmethod
    def _from_state(ring: Ring, chart: Chart) -> Ring:
        return _local_ring(ring, chart, parent(chart.point))

    def _element_constructor_(self, value: Any = 0, *more: Any, **options: Any) -> Series:
        ring, chart = self._sage_ring, self._chart
        if ring.base_ring() is SR:
            _check_same_point(chart, value)
            value = as_entry(value, ring, chart)
        return super()._element_constructor_(value, *more, **options)  # type: ignore[misc]

    def _pushout_(self, other: Ring) -> Ring | None:
        """Sage would pick its own Laurent series over ``SR``."""
        own = self._sage_ring
        is_alike = isinstance(other, (PowerSeriesRing_generic, LaurentSeriesRing))
        if own.base_ring() is SR and is_alike and other.variable_names() == own.variable_names():
            laurent = LaurentSeriesRing(SR, own.variable_name())
            return _local_ring(laurent, self._chart, parent(self._chart.point))
        return None

    def _get_action_(self, other: Any, operation: Any, self_on_left: bool) -> Action | None:
        is_arithmetic = operation in _OPERATIONS.values()
        is_ring = isinstance(other, Parent) and other in CommutativeRings()
        if not is_arithmetic or not is_ring or isinstance(other, FormalRing):
            return None
        if other is self or other.base_ring() is self:
            return None
        return _KeepsThePoint(other, self, not self_on_left, operation)


class _KeepsThePoint(Action):
    def _act_(self, other: Any, own: Series) -> Any:
        chart = own.parent()._chart
        _check_same_point(chart, other)
        own, other = side_by_side(_plain(own), _plain(other), chart)
        operands = (other, own) if self.is_left() else (own, other)
        return in_chart(self.operation()(*operands), chart)


@stored("local power series ring")
class _LocalPowerRing(_LocalRing, PowerSeriesRing_domain):
    element_class = LocalPowerSeries

    def __init__(self, ring: Ring, chart: Chart) -> None:
        self._sage_ring, self._chart = ring, chart
        super().__init__(ring.base_ring(), ring.variable_name(), ring.default_prec())


@stored("local laurent series ring")
class _LocalLaurentRing(_LocalRing, LaurentSeriesRing):
    element_class = LocalLaurentSeries

    def __init__(self, ring: Ring, chart: Chart) -> None:
        self._sage_ring, self._chart = ring, chart
        super().__init__(ring.power_series_ring())

    def _coerce_map_from_base_ring(self) -> Morphism:
        """Through the constructor, which tells a formula in x from a constant."""
        return SetMorphism(Hom(self.base_ring(), self, Rings()), self._element_constructor_)


@lru_cache(maxsize=256)
@guarded
def _local_ring(ring: Ring, chart: Chart, home: Any) -> Ring:
    """``home``, the field of the point, tells equal points in different fields apart."""
    is_laurent = isinstance(ring, LaurentSeriesRing)
    return typecall(_LocalLaurentRing if is_laurent else _LocalPowerRing, ring, chart)
