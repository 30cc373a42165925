"""Lazy series that solve again when they are asked for more terms, and that can be saved."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial, wraps
from typing import Any

from sage.rings.lazy_series import LazyLaurentSeries
from sage.rings.qqbar import QQbar

from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.embeddings import conversion
from ..constants.fields import (
    common_field,
    has_parameters,
    numbers_of,
    parameter_names,
    with_parameters,
)
from ..constants.narrowing import narrow_field
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart, differentiations, integration_variable
from ..kernels.jets import Jet
from ..kernels.lazy_terms import lazy_from_function
from ..printing.display import Rendered
from ..printing.notation import Plain
from ..storage import pack_code, stored, unpack_code
from ..support.aliases import Field, Number, Series, Symbolic
from ..support.compat import function_behind, is_lazy_zero, lazy_terms, stream_of
from ..support.interrupts import guarded
from .chart_series import KEPT_BY_ARITHMETIC
from .kept_problem import KeepsProblem
from .local_series import laurent_series
from .substitution import Substitution, by_name

_TERMS_SHOWN = 7  # as in Sage
_KEEP_THE_POINT = [
    *(f"__{side}{name}__" for name in ("add", "sub", "mul", "truediv") for side in ("", "r")),
    *"__pow__ __neg__ __invert__ _add_ _sub_ _neg_ _mul_ _div_ _acted_upon_".split(),
    *"shift exp log sqrt sin cos tan sinh cosh tanh".split(),
]


@stored("terms of a solution")
class _Extender:
    """Coefficients on demand; ``compute(top)`` solves again, with twice the terms."""

    def __init__(self, known: Jet, compute: partial[Jet]) -> None:
        self.known, self.compute = known, compute

    def _state(self) -> tuple:
        return self.known, self.compute

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Extender) and self._problem() == other._problem()

    def _problem(self) -> tuple:
        return self.compute.func, self.compute.args, self.compute.keywords

    @guarded
    def __call__(self, n: int) -> Number:
        field = self.known.field
        if n >= self.known.prec:
            longer = self.compute(max(int(n), 2 * self.known.prec))
            self.known = longer.mapped(conversion(longer.field, field))
        return self.known[int(n)]


def lazy_series(known: Jet, chart: Chart, compute: partial[Jet]) -> Series:
    """``compute`` is a ``stored_function`` with all its arguments but ``top``."""
    terms = _Extender(known, compute)
    series = lazy_from_function(known.field, chart.variable, terms, known.valuation())
    return LocalLazySeries(series, chart, known.prec)


@stored("terms with values")
@dataclass
class _Substituted:
    series: Series
    values: Mapping[str, Constant]
    field: Field

    def _state(self) -> tuple:
        return self.series, self.values, self.field

    def __call__(self, n: int) -> Number:
        put = Substitution(self.values, self.series._chart)
        return as_constant(put(self.series[n]), self.field)


@stored("terms of a derivative or integral")
@dataclass
class _Termwise:
    series: LocalLazySeries
    method: str
    name: str

    def _state(self) -> tuple:
        return self.series, self.method, self.name

    def applied(self, jet: Jet) -> Series:
        return getattr(laurent_series(jet, self.series._chart), self.method)(self.name)

    def __call__(self, n: int) -> Number:
        field, first = self.series.base_ring(), int(n) - 1  # no other terms reach the term n
        near = Jet.of_list(field, [self.series[first + k] for k in range(3)], first)
        return as_constant(self.applied(near)[n], field)


@stored("local lazy series")
class LocalLazySeries(Rendered, KeepsProblem, LazyLaurentSeries):
    r"""
    A lazy Sage series in the local variable, with ``value``, ``subs`` and ``plot`` in the user's.

    ``value``, ``plot`` and ``SR`` use the terms up to the ``top`` that it was asked for with.
    ``subs`` gives a lazy series again.

    EXAMPLES::

        sage: from sage_truncseries import DiffOperatorRing
        sage: L = DiffOperatorRing(SR['x'])("y' = a*y").at(1)
        sage: f = L.series_solution([1], top=2, lazy=True).subs(a=2)
        sage: f[9], f.value(3/2)
        (4/2835, 5/2)
    """

    def __init__(self, series: Series, chart: Chart, end: int) -> None:
        LazyLaurentSeries.__init__(self, series.parent(), stream_of(series))
        self._series, self._chart, self._end = series, chart, end

    def _state(self) -> tuple:
        if function_behind(self._series) is not None:
            return self._series, self._chart, self._end
        packed, fault = pack_code(self._series)  # Sage's arithmetic makes local functions
        if packed is None:
            raise ValueError(f"this lazy series cannot be saved: {fault}")
        return packed, self._chart, self._end

    @classmethod
    def _from_state(cls, series: Any, chart: Chart, end: int) -> LocalLazySeries:
        return cls(unpack_code(series) if isinstance(series, tuple) else series, chart, end)

    def _jet(self, end: int) -> Jet:
        term, start = lazy_terms(self._series)
        return Jet.of_list(self.base_ring(), [term(n) for n in range(start, end)], start, end)

    def _shown(self) -> Series:
        return laurent_series(self._jet(lazy_terms(self._series)[1] + _TERMS_SHOWN), self._chart)

    def _render(self, style: Plain) -> str:
        return str(self._shown()._render(style))

    def _repr_(self) -> str:
        return repr(self._series if self._shown()._is_written_by_sage() else self._shown())

    _brief = _repr_

    def _known_terms(self) -> Symbolic:
        return self._chart.known_terms(self._jet(self._end))

    def _terms_with(self, given: dict[str, Any]) -> LocalLazySeries:
        old = self.base_ring()
        names = given if old is CONSTANTS else parameter_names(old)
        values = {name: value for name, value in given.items() if name in names}
        if not values:
            return self
        put = Substitution(values, self._chart)
        put.jets([self._jet(self._end)])  # a pole among the first terms shows now
        field = _after_substitution(old, put.values)
        terms, chart = _Substituted(self, put.values, field), put.chart(self._chart)
        series = lazy_from_function(field, chart.variable, terms, lazy_terms(self._series)[1])
        return LocalLazySeries(series, chart, self._end)

    def subs(self, *values: Any, **named: Any) -> Any:
        r"""
        Return this series with values for some parameters.

        The series' own variable is replaced as in any lazy series.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: L = DiffOperatorRing(SR['x'])("y' = a*y")
            sage: L.series_solution([1], lazy=True).subs(a=-1)[21]*factorial(21)
            -1
        """
        given = by_name(values, named)
        if self._chart.variable not in given:
            return super().subs(given)
        inner = given.pop(self._chart.variable)
        return self._with_parameters(given)._series(inner)

    substitute = subs

    def derivative(self, *how: Any) -> Series:
        r"""
        Return the derivative by the local variable, or by the equation's variable if it is named.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: f = DiffOperatorRing(QQ['x'])("y' = 2*y").at(1).series_solution([1], lazy=True)
            sage: f.derivative(x).value(1)
            2
        """
        return self._termwise("derivative", differentiations(how, self._chart.variable))

    diff = _derivative = derivative

    def integral(self, variable: Any = None, *limits: Any, **options: Any) -> Series:
        r"""
        Return the integral by the local variable, or by the equation's variable if it is named.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: f = DiffOperatorRing(QQ['x'])("y' = 2*y").at(1).series_solution([1], lazy=True)
            sage: f.integral(x)[3]
            2/3
        """
        chart = self._chart
        is_list = isinstance(variable, (list, tuple))
        has_constants = is_list and not {chart.name, chart.variable} & set(map(str, variable))
        if not limits and (options or has_constants):  # Sage's constants of integration
            return self._series.integral(variable, **options)
        name = integration_variable(variable, limits, chart.variable)
        return self._termwise("integral", [name])

    def _termwise(self, method: str, names: list[str]) -> Series:
        chart, result = self._chart, self
        for name in names:
            terms, known = _Termwise(result, method, name), max(result._end, 2)
            step = int(terms.applied(result._jet(known)).prec()) - known
            start = lazy_terms(result)[1] + step
            series = lazy_from_function(self.base_ring(), chart.variable, terms, start)
            result = LocalLazySeries(series, chart, result._end + step)
        return result._series if chart.at_infinity and chart.variable in names else result


def _after_substitution(field: Field, values: Mapping[str, Constant]) -> Field:
    """One that holds the later terms too."""
    needed = narrow_field(values.values())
    if not has_parameters(field) or not QQbar.has_coerce_map_from(numbers_of(field)):
        return CONSTANTS
    kept = [name for name in parameter_names(field) if name not in values]
    return common_field(with_parameters(numbers_of(field), kept), needed)


def _keeping_the_point(name: str) -> Callable:
    original = getattr(LazyLaurentSeries, name)

    @wraps(original)
    def method(self: LocalLazySeries, *arguments: Any, **options: Any) -> Any:
        ends = [self._end]
        for other in arguments:
            if isinstance(other, LocalLazySeries):
                self._chart.require_same(other._chart)
                ends.append(other._end)
        plain = (a._series if isinstance(a, LocalLazySeries) else a for a in arguments)
        result = getattr(self._series, name)(*plain, **options)
        is_alike = isinstance(result, LazyLaurentSeries)
        is_alike = is_alike and result.parent().variable_name() == self._chart.variable
        if is_alike and not is_lazy_zero(result):
            return LocalLazySeries(result, self._chart, min(ends))
        return result

    method.__doc__ = f"{original.__doc__ or ''}\n{KEPT_BY_ARITHMETIC}"
    return method


for _name in _KEEP_THE_POINT:
    if hasattr(LazyLaurentSeries, _name):
        setattr(LocalLazySeries, _name, _keeping_the_point(_name))
