"""Lazy series that solve again when they are asked for more terms, and that can be saved."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from math import inf
from operator import methodcaller
from typing import Any

from sage.rings.integer import Integer
from sage.rings.lazy_series import LazyLaurentSeries
from sage.rings.lazy_series_ring import LazyLaurentSeriesRing
from sage.rings.qqbar import QQbar
from sage.symbolic.ring import SR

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
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..kernels.lazy_terms import lazy_from_function
from ..printing.notation import Plain
from ..storage import pack_code, stored, unpack_code
from ..support.aliases import Field, Number, Ring, Series, Symbolic
from ..support.compat import function_behind, is_lazy_zero, lazy_degree, lazy_terms, stream_of
from ..support.interrupts import guarded
from ..support.limits import top_or_default
from . import calculus
from .kept_problem import keeping
from .local_element import in_chart, plain
from .local_rings import LocalRing
from .local_series import laurent_series
from .sage_forms import Form, variable_names
from .series_base import LocalSeries
from .substitution import Substitution

_TERMS_SHOWN = 7  # as in Sage
# What a truncated series calls the methods that move the last known term.
_MOVE_THE_END = {
    **{name: name for name in ("shift", "__lshift__", "__rshift__", "__pow__", "__invert__")},
    **dict.fromkeys(("inverse", "inverse_of_unit"), "__invert__"),
}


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
    return _lazy_in_chart(series, chart, known.prec)


def _lazy_in_chart(series: Series, chart: Chart, end: int) -> LocalLazySeries:
    result = in_chart(plain(series), chart)
    result._end = end
    return result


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
    is_local: bool | None = None  # before format 3, the name told

    def __post_init__(self) -> None:
        if self.is_local is None:
            self.is_local = self.name == self.series._chart.variable

    def _state(self) -> tuple:
        return self.series, self.method, self.name, self.is_local

    def applied(self, jet: Jet) -> Series:
        chart = self.series._chart
        name = calculus.LOCAL if self.is_local else self.name
        return getattr(calculus, self.method)(jet.laurent_series(chart.variable), name, chart)

    def __call__(self, n: int) -> Number:
        field, first = self.series.base_ring(), int(n) - 1  # no other terms reach the term n
        near = Jet.of_list(field, [self.series[first + k] for k in range(3)], first)
        return as_constant(self.applied(near)[n], field)


@stored("local lazy series ring")
class _LocalLazyRing(LocalRing, LazyLaurentSeriesRing):
    _sage_ring_over = staticmethod(LazyLaurentSeriesRing)

    def _initialise(self, ring: Ring) -> None:
        LazyLaurentSeriesRing.__init__(self, ring.base_ring(), ring.variable_names())


@stored("local lazy series")
class LocalLazySeries(LocalSeries, LazyLaurentSeries):
    r"""
    A lazy Sage series in the local variable, with ``value``, ``subs`` and ``plot`` in the user's.

    ``value``, ``plot`` and ``SR`` use the terms up to the ``top`` that it was asked for with, and
    after arithmetic those that follow from them. ``subs`` gives a lazy series again.

    EXAMPLES::

        sage: from sage_truncseries import DiffOperatorRing
        sage: L = DiffOperatorRing(SR['x'])("y' = a*y").at(1)
        sage: f = L.series_solution([1], top=2, lazy=True).subs(a=2)
        sage: f[9], f.value(3/2), f.shift(5).value(3/2)
        (4/2835, 5/2, 5/64)
    """

    _sage_class, _ring_class, _rank = LazyLaurentSeries, _LocalLazyRing, 2
    # The operands that this came from, and what gave it; truncated, they tell how far it is known.
    _made_from: tuple[Callable[..., Any], tuple] | None = None

    def _store(self, ring: LocalRing, form: Form) -> None:
        LazyLaurentSeries.__init__(self, ring, stream_of(form))

    @cached_property
    def _end(self) -> int:
        """Where the known terms end."""
        if (degree := lazy_degree(self._exact)) is not None:
            return degree + 1
        if self._made_from is None:
            return top_or_default(None) + 1
        operation, operands = self._made_from
        lazy = [a for a in operands if isinstance(a, LocalLazySeries)]
        try:
            end = Jet.of_series(operation(*map(_truncated, operands))).prec
        except (ValueError, ArithmeticError, TypeError):
            end = inf  # as when all known terms of a divisor vanish
        return int(min(a._end for a in lazy) if end == inf else end)

    def _made(self, result: Any, operation: Callable[..., Any], *operands: Any) -> Any:
        if isinstance(result, LocalLazySeries) and result is not self:
            result._made_from = operation, (self, *operands)
        return result

    def _lifted(self, value: Any, *operands: Any, chart: Chart | None = None) -> Any:
        return self._made(super()._lifted(value, *operands, chart=chart), lambda own: own)

    def _ended_like(self, other: Any) -> Any:
        return other._made(self, lambda own: own) if isinstance(other, LocalLazySeries) else self

    def _by_sage(self, name: str, *arguments: Any, **options: Any) -> Any:
        result = super()._by_sage(name, *arguments, **options)
        if name not in _MOVE_THE_END:
            return result
        return self._made(result, methodcaller(_MOVE_THE_END[name], *arguments))

    def _combined(self, operation: Callable, other: Any, is_reflected: bool = False) -> Any:
        result = super()._combined(operation, other, is_reflected)
        return self._made(result, lambda a, b: a._combined(operation, b, is_reflected), other)

    def _function(self, name: str, *arguments: Any, **options: Any) -> Any:
        return self._made(super()._function(name, *arguments, **options), methodcaller(name))

    def _raised(self, exponent: Any) -> Any:
        return self._made(super()._raised(exponent), methodcaller("_raised", exponent))

    def __call__(self, *local: Any, **named: Any) -> Any:
        """With something in place of the local variable; keywords go to :meth:`subs`."""
        result = super().__call__(*local, **named)
        return result if named or not local else self._made(result, lambda f, *g: f(*g), *local)

    compose = __call__

    def change_ring(self, ring: Any) -> Any:
        r"""
        Return this series with its terms converted to another ring, at the same point.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: f = DiffOperatorRing(QQ['x'])("y' = y").at(1).series_solution([1], 1, lazy=True)
            sage: f.change_ring(QQbar).value(3)
            3
        """
        return super().change_ring(ring)._ended_like(self)

    def _state(self) -> tuple:
        if function_behind(self._exact) is not None:
            return self._exact, self._chart, self._end
        packed, fault = pack_code(self._exact)  # Sage's arithmetic makes local functions
        if packed is None:
            raise ValueError(f"this lazy series cannot be saved: {fault}")
        return packed, self._chart, self._end

    @classmethod
    def _from_state(cls, series: Any, chart: Chart, end: int) -> LocalLazySeries:
        return _lazy_in_chart(
            unpack_code(series) if isinstance(series, tuple) else series, chart, end
        )

    def __copy__(self) -> LocalLazySeries:
        return keeping(_lazy_in_chart(self._exact, self._chart, self._end), self._problem)

    def _jet(self, end: int) -> Jet:
        term, start = (
            (self._exact.__getitem__, end) if is_lazy_zero(self._exact) else lazy_terms(self._exact)
        )
        return Jet.of_list(
            self._exact.base_ring(), [term(n) for n in range(start, end)], start, end
        )

    def _first_terms(self) -> Series:
        if lazy_degree(self._exact) is not None:
            return _truncated(self)
        return laurent_series(self._jet(lazy_terms(self._exact)[1] + _TERMS_SHOWN), self._chart)

    def _render(self, style: Plain) -> str:
        return str(self._first_terms()._render(style))

    def _repr_(self) -> str:
        shown = self._first_terms()
        return repr(self._exact if shown._is_written_by_sage() else shown)

    _brief = _repr_

    def _known_terms(self) -> Symbolic:
        return self._chart.known_terms(self._jet(self._end))

    def _truncated_series(self) -> list[tuple[Jet, int]]:
        return [(Jet.of_series(_truncated(self)), 1)]

    def _numbers(self) -> list[Number]:
        return list(self._jet(self._end).poly)

    def _parameter_names(self) -> set[str]:
        return super()._parameter_names() | set(variable_names(self._exact.base_ring()))

    def _terms_with(self, given: dict[str, Any]) -> LocalLazySeries:
        old = self._exact.base_ring()
        names = given if old in (CONSTANTS, SR) else self._parameter_names()  # also of later terms
        values = {name: value for name, value in given.items() if name in names}
        if not values:
            return self
        put = Substitution(values, self._chart)
        first = self._jet(self._end)
        put.jets([first])  # a pole among the first terms shows now
        field = _after_substitution(old, put.values)
        terms, chart = _Substituted(self, put.values, field), put.chart(self._chart)
        series = lazy_from_function(field, chart.variable, terms, first.valuation())
        return _lazy_in_chart(series, chart, self._end)

    diff = LocalSeries.derivative

    def integral(self, variable: Any = None, *limits: Any, constants: Any = None) -> Series:
        r"""
        Return the integral by the local variable, or by the equation's variable if it is named.

        As in Sage, it is integrated once for each of the ``constants``, the last one first.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: f = DiffOperatorRing(QQ['x'])("y' = 2*y").at(1).series_solution([1], lazy=True)
            sage: f.integral(x)[3]
            2/3
        """
        names = {self._chart.name, self._chart.variable}
        is_list = isinstance(variable, (list, tuple)) and not names & set(map(str, variable))
        if constants is None and is_list:
            variable, constants = None, variable
        if constants is None:
            return super().integral(variable, *limits)
        if isinstance(variable, (int, Integer)) and variable == len(constants):
            variable = None
        result = self
        for constant in reversed(constants):
            result = LocalSeries.integral(result, variable, *limits) + constant
        return result

    def _by_variable(self, method: str, name: str) -> LocalLazySeries:
        chart, is_local = self._chart, name == calculus.LOCAL
        terms = _Termwise(self, method, chart.variable if is_local else name, is_local)
        known = self._jet(max(self._end, 2))
        step = int(terms.applied(known).prec()) - known.prec
        field, start = self._exact.base_ring(), known.valuation() + step
        series = lazy_from_function(field, chart.variable, terms, start)
        return _lazy_in_chart(series, chart, self._end + step)


def _truncated(value: Any) -> Any:
    """A lazy series as its known terms."""
    if not isinstance(value, LocalLazySeries):
        return value
    jet = value._jet(value._end)
    return laurent_series(
        jet if lazy_degree(value._exact) is None else jet.known_part(), value._chart
    )


def _after_substitution(field: Field, values: Mapping[str, Constant]) -> Field:
    """One that holds the later terms too."""
    needed = narrow_field(values.values())
    if not has_parameters(field) or not QQbar.has_coerce_map_from(numbers_of(field)):
        return CONSTANTS
    kept = [name for name in parameter_names(field) if name not in values]
    return common_field(with_parameters(numbers_of(field), kept), needed)
