"""Coefficients from Sage's polynomials and series, and back."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple

from sage.rings.fraction_field import FractionField_generic
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.power_series_ring import PowerSeriesRing_generic
from sage.rings.puiseux_series_ring import PuiseuxSeriesRing
from sage.structure.element import Element, parent
from sage.structure.parent import Parent
from sage.symbolic.expression import Expression

from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..coefficients.ramified import Ramified, ramified
from ..coefficients.streams import Source, Stream
from ..constants.conversions import as_constant
from ..constants.embeddings import conversion
from ..constants.fields import (
    constant_field,
    jet_ring,
    numbers_of,
    parameter_names,
)
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet, renamed
from ..kernels.lazy_terms import lazy_from_function
from ..printing.notation import Plain
from ..storage import stored
from ..support.aliases import Field, Number, Ring
from ..support.compat import (
    UnivariateRing,
    function_behind,
    is_laurent_polynomial_ring,
    is_lazy_ring,
    is_rational_function_field,
    lazy_as_fraction,
    lazy_variable,
)
from . import tree
from .coefficient_trees import coefficient_tree
from .symbolic_output import as_symbolic


class SeriesRing(NamedTuple):
    kind: str  # "polynomial", "laurent polynomial", "fraction", "series" or "lazy"
    base: Ring
    name: str


def series_ring(ring: Any) -> SeriesRing | None:
    """What a ring of functions of one variable is; None for anything else."""
    if not isinstance(ring, Parent):
        return None
    if isinstance(ring, UnivariateRing):
        return SeriesRing("polynomial", ring.base_ring(), ring.variable_name())
    if is_rational_function_field(ring):
        return SeriesRing("fraction", ring.constant_base_field(), ring.variable_name())
    if isinstance(ring, FractionField_generic):
        kind = "fraction"
    elif isinstance(ring, (PowerSeriesRing_generic, LaurentSeriesRing, PuiseuxSeriesRing)):
        kind = "series"
    elif is_lazy_ring(ring):
        name = lazy_variable(ring)
        return None if name is None else SeriesRing("lazy", ring.base_ring(), name)
    elif is_laurent_polynomial_ring(ring):
        kind = "laurent polynomial"
    else:
        return None
    return SeriesRing(kind, ring.base_ring(), ring.variable_name()) if ring.ngens() == 1 else None


def series_coefficient(value: Any, field: Field, chart: Chart) -> Coefficient:
    """From a Sage function of the local variable, a function ``n -> a_n``, or a number."""
    if isinstance(value, Expression):
        return Stream(Source(value), field).alone()
    if isinstance(value, CoefficientTerms):
        return value.over(field)
    home = parent(value)
    if isinstance(home, PuiseuxSeriesRing):
        inner = series_coefficient(value.laurent_part(), field, chart)
        return ramified(inner, int(value.ramification_index()))
    ring = series_ring(home)
    if ring is not None and ring.name == chart.variable:
        own = getattr(value, "_chart", None)
        if own is not None and not (own.is_origin and own.name == chart.variable):
            chart.require_same(own)  # the local variable has one name at all irrational points
        return _from_series(value, ring, field)
    if ring is not None and ring.name not in parameter_names(field):
        is_parameter = field is CONSTANTS and ring.name != chart.name
        if ring.kind in ("series", "lazy") or not (is_parameter or _is_constant(value, ring)):
            shown = chart.variable
            if not chart.is_origin:
                shown += f" = {Plain(chart).local_variable()}"
            raise ValueError(
                f"two different variables: {value} is in {ring.name}, but the operators are in {shown}"
            )
    if callable(value) and not isinstance(value, (Element, Parent)):
        return Stream(Source(value), field).alone()
    return Exact.term(field, as_constant(value, field))


def _is_constant(value: Any, ring: SeriesRing) -> bool:
    return ring.kind == "polynomial" and value.is_constant()


def _from_series(value: Any, ring: SeriesRing, field: Field) -> Coefficient:
    if ring.base.characteristic() != 0:
        constant_field(ring.base)

    def jet(polynomial: Any) -> Jet:
        return Jet.of_polynomial(polynomial).mapped(conversion(polynomial.base_ring(), field))

    if ring.kind == "polynomial":
        return Exact(jet(value))
    if ring.kind == "laurent polynomial":
        polynomial, shift = value.polynomial_construction()
        return Exact(jet(polynomial).shifted(int(shift)))
    if ring.kind == "series":
        series = Jet.of_series(value).mapped(conversion(ring.base, field))
        return Exact(series) if series.prec == inf else Truncated(series)
    if ring.kind == "lazy":
        if isinstance(behind := function_behind(value), CoefficientTerms):
            return behind.over(field)
        known = lazy_as_fraction(value, jet_ring(ring.base).gen())
        if known is None:
            return Stream(Source(value), field).alone()
        value = known.parent().fraction_field()(known)
    return Exact.fraction(jet(value.numerator()), jet(value.denominator()))


@stored("terms of a coefficient")
@stored("terms of a series")
@dataclass
class CoefficientTerms:
    """An algorithmic coefficient as a function of n, in a lazy series or a tree."""

    coefficient: Coefficient

    def _state(self) -> tuple:
        return (self.coefficient,)

    def over(self, field: Field) -> Coefficient:
        return self.coefficient.mapped(conversion(self.coefficient.field, field))

    def __call__(self, n: int) -> Number:
        return self.coefficient.expand(int(n) + 1)[int(n)]


def as_lazy_series(coefficient: Coefficient, name: str) -> Any:
    start = 0 if coefficient.is_zero() else coefficient.low()
    return lazy_from_function(coefficient.field, name, CoefficientTerms(coefficient), start)


def to_sage(coefficient: Coefficient, name: str) -> Any:
    """A polynomial, rational function, series, symbolic expression or lazy series."""
    if isinstance(coefficient, Truncated):
        jet = coefficient.jet
        return jet.power_series(name) if jet.valuation() >= 0 else jet.laurent_series(name)
    if isinstance(coefficient, Exact):
        top, bottom = (renamed(part, name) for part in coefficient.polynomials())
        return top / bottom if bottom.degree() else top
    if CONSTANTS.has_coerce_map_from(numbers_of(coefficient.field)):
        formula = coefficient_tree(coefficient, tree.Variable())
        if formula is not None and coefficient.precision == inf:
            return as_symbolic(formula, Chart(name))
    if isinstance(coefficient, Ramified):
        return _puiseux_series(coefficient, name)
    return as_lazy_series(coefficient, name)


def _puiseux_series(coefficient: Ramified, name: str) -> Any:
    if not isinstance(coefficient.inner, Truncated):
        raise ValueError("Sage has no lazy series with fractional powers; truncate this first")
    ring = PuiseuxSeriesRing(coefficient.field, name)
    return ring(coefficient.inner.jet.laurent_series(name), e=coefficient.index)
