"""Operands of a series, brought into one ring with it.

Sage does no arithmetic between a series and a symbolic expression. And over ``SR`` it takes a
formula in x, a polynomial, or a series over other constants for a single constant term.
"""

from __future__ import annotations

from typing import Any

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.power_series_poly import PowerSeries_poly
from sage.rings.rational_field import QQ
from sage.structure.element import coercion_model
from sage.symbolic.expression import Expression, SymbolicSeries
from sage.symbolic.ring import SR

from ..constants.conversions import as_constant, field_holding
from ..constants.embeddings import FieldMap, conversion, into_common_field
from ..constants.fields import constant_field
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS, evaluate
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..support.aliases import Ring, Series, Symbolic


def beside_formula(series: Series, formula: Symbolic, chart: Chart) -> tuple[Series, Series]:
    """A series and a rational function of x with symbolic constants, in one of Sage's rings."""
    x, jet = SR.symbol(chart.name), Jet.of_series(series)
    constants = [chart.point or 0]

    def collect(part: Symbolic) -> Symbolic:
        if part.has(x) and not part.is_symbol():
            raise TypeError(f"{part} is no rational function of {x}; expand it as a series first")
        constants.extend([] if part.has(x) else [part])
        return part

    evaluate(formula, collect)
    field = CONSTANTS if jet.field is SR else field_holding(constants)
    field = into_common_field(constant_field(jet.field), field)[0].codomain
    shown = FieldMap(field, SR, SR) if jet.field is SR else FieldMap.identity(field)

    def sage_series(terms: Jet) -> Series:
        return terms.mapped(shown).laurent_series(chart.variable)

    def leaf(part: Symbolic) -> Series:
        if not part.has(x):
            return sage_series(Jet.term(field, as_constant(part, field)))
        if chart.at_infinity:
            return sage_series(Jet.term(field, chart.sign, -1))
        return sage_series(Jet.of_list(field, [as_constant(chart.point or 0, field), 1]))

    own, other = sage_series(jet.mapped(conversion(jet.field, field))), evaluate(formula, leaf)
    if isinstance(series, LaurentSeries) or other.valuation() < 0:
        return own, other
    return own.power_series(), other.power_series()


def side_by_side(series: Series, other: Any, chart: Chart) -> tuple[Series, Any]:
    """A plain series and another operand, so that Sage combines them rightly."""
    field = series.base_ring()
    if field is SR:
        series, other = _freed(series, chart), _freed(other, chart)
    if _is_function_of(other, chart.name) and (field is SR or not chart.is_origin):
        other = _formula_of(other)
    if isinstance(other, Expression):
        return beside_formula(series, other, chart)
    if field is SR and _is_function_of(other, chart.variable):
        other = LaurentSeriesRing(other.base_ring(), chart.variable)(other)
        other = other.power_series() if other.valuation() >= 0 else other
    if not is_series(other) or other.variable() != chart.variable:
        return series, other
    if field is SR or other.base_ring() is SR:
        return over_symbolic_ring(series), _freed(over_symbolic_ring(other), chart)
    try:
        coercion_model.common_parent(series, other)
    except TypeError:
        first, second = into_common_field(field, other.base_ring())
        return _over(series, first), _over(other, second)
    return series, other


def over_symbolic_ring(value: Any) -> Any:
    """A series term by term; Sage would take all its known terms for one constant."""
    if not is_series(value) or value.base_ring() is SR:
        return value
    return _mapped(value, FieldMap(value.base_ring(), SR, to_formula))


def as_entry(value: Any, ring: Ring, chart: Chart) -> Any:
    """What Sage's ``ring`` of series over ``SR`` converts rightly."""
    if not _depends_on_variable(value, chart):
        return over_symbolic_ring(value)
    series = side_by_side(ring.one(), value, chart)[1]
    if isinstance(series, LaurentSeries):
        # A pole fits no power series. It stays one term, which arithmetic frees again.
        return series if isinstance(ring, LaurentSeriesRing) else SR(value)
    return series if series.prec() in QQ else series.polynomial()


def _depends_on_variable(value: Any, chart: Chart) -> bool:
    """A formula or a rational function that is no constant; Sage reads its own series itself."""
    if isinstance(value, Expression):
        return not isinstance(value, SymbolicSeries) and value.has(SR.symbol(chart.name))
    return _is_function_of(value, chart.name) or _is_function_of(value, chart.variable)


def is_series(value: Any) -> bool:
    return isinstance(value, (PowerSeries_poly, LaurentSeries))


def _is_function_of(value: Any, name: str) -> bool:
    """A polynomial or a quotient of them that has this variable."""
    is_algebra = isinstance(value, (Polynomial, LaurentPolynomial, FractionFieldElement))
    return is_algebra and name in value.parent().variable_names()


def _formula_of(function: Any) -> Symbolic:
    if isinstance(function, FractionFieldElement):
        return _formula_of(function.numerator()) / _formula_of(function.denominator())
    if function.parent().ngens() > 1:
        return to_formula(function)
    x = SR.symbol(function.parent().variable_name())
    return SR.zero().add(*(to_formula(c) * x**n for n, c in function.dict().items()))


def _freed(value: Any, chart: Chart) -> Any:
    """Undo Sage's coercion of a formula in x into one constant term."""
    is_constant = is_series(value) and value.prec() not in QQ and value.exponents() == [0]
    if is_constant and value.base_ring() is SR and value[0].has(SR.symbol(chart.name)):
        return beside_formula(value.parent().one(), value[0], chart)[1]
    return value


def _over(series: Series, into: FieldMap) -> Series:
    ring = series.base_ring()
    return _mapped(series, conversion(ring, constant_field(ring)).then(into))


def _mapped(series: Series, into: FieldMap) -> Series:
    return like(series, Jet.of_series(series).mapped(into))


def like(series: Series, jet: Jet) -> Series:
    """A plain power or Laurent series, as ``series`` is, in the same variable."""
    name = series.variable()
    return jet.laurent_series(name) if isinstance(series, LaurentSeries) else jet.power_series(name)
