"""Derivatives, integrals and compositions of what is in the local variable of a chart.

Sage knows neither that the user's variable moves with the local one, nor that the point may
depend on a parameter.
"""

from __future__ import annotations

from sage.rings.polynomial.polynomial_element import Polynomial
from sage.symbolic.ring import SR

from ..constants.conversions import as_constant
from ..constants.embeddings import FieldMap
from ..constants.fields import constant_field, has_parameters, is_polynomial_ring
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..support.aliases import Number, Series, Symbolic
from .sage_forms import (
    Form,
    as_series,
    has_big_oh,
    is_fraction,
    is_lazy,
    like,
    mapped,
    shown,
    variable_of,
)
from .symbolic_operands import joined, side_by_side

LOCAL = "the local variable"  # in place of its name, which a parameter may have


def derivative(form: Form, name: str, chart: Chart) -> Form:
    """By a parameter, it is taken at a fixed value of the user's variable."""
    if is_fraction(form):
        top, bottom = form.numerator(), form.denominator()
        rise, fall = (derivative(part, name, chart) for part in (top, bottom))
        (rise, fall), (top, _) = side_by_side(rise, fall, chart), side_by_side(top, rise, chart)
        bottom, _ = side_by_side(bottom, top, chart)
        return (rise * bottom - top * fall) / bottom**2
    if isinstance(form, Polynomial):
        return derivative(as_series(form), name, chart).polynomial()
    if name == chart.name and chart.at_infinity:
        return -chart.sign * _by_own_variable(form).shift(2)
    if name in (chart.name, LOCAL):
        return _by_own_variable(form)
    slope = _slope(chart, name)
    if slope.is_trivial_zero():
        return _termwise(form, name)
    series, factor = side_by_side(form, slope, chart)
    return _termwise(series, name) - _by_own_variable(series) * factor


def integral(form: Form, name: str, chart: Chart) -> Form:
    if is_fraction(form):
        raise ValueError(
            "the integral of a fraction may have logarithms; integrate SR of it instead"
        )
    if isinstance(form, Polynomial):
        image = integral(as_series(form), name, chart)
        if image.valuation() < 0:
            return image.laurent_polynomial()
        return (image.power_series() if hasattr(image, "power_series") else image).polynomial()
    if name == chart.name and chart.at_infinity:
        laurent = form.laurent_series() if hasattr(form, "laurent_series") else form
        if laurent.prec() <= 1 or laurent[1]:
            raise ArithmeticError(
                f"the integral may have a term in log({name}), which no series has"
            )
        return (-chart.sign * laurent.shift(-2)).integral()
    if name in (chart.name, LOCAL):
        if form.prec() < 0:
            raise ArithmeticError("the integral may have a logarithm, which no series has")
        return form.integral()
    if _slope(chart, name).is_trivial_zero():
        try:
            if form.base_ring() in (SR, CONSTANTS):
                symbol = SR.symbol(name)
                return mapped(shown(form), FieldMap(SR, SR, lambda c: c.integral(symbol)))
            return form.integral(_generator(form, name)).add_bigoh(form.prec())
        except (AttributeError, TypeError, KeyError):
            pass
    raise ValueError(f"cannot integrate this series by {name}; integrate SR of it instead")


def composed(outer: Form, inner: Form) -> Form:
    """With ``inner`` for the variable of ``outer``."""
    first, second = joined(outer.base_ring(), inner.base_ring())
    outer, inner = mapped(outer, first), mapped(inner, second)
    if is_lazy(outer) and has_big_oh(inner):
        inner, outer = side_by_side(inner, outer, Chart(str(variable_of(outer))))
    if not has_big_oh(outer):
        return outer(inner)
    outer, inner = side_by_side(outer, inner, Chart(str(variable_of(inner))))
    known, step = Jet.of_series(outer), Jet.of_series(inner)
    if step.valuation() < 1:
        raise ValueError("Can only substitute elements of positive valuation")
    if step.is_exact_zero():
        return outer(inner)
    return _composed_series(known, inner, step)


def _composed_series(known: Jet, inner: Series, step: Jet) -> Series:
    """Sage's own may keep the outer variable, or claim terms that the outer O-term reaches."""
    end = known.prec * step.valuation()
    length = max(end - known.valuation() * step.valuation(), 1)
    inner = like(inner, step.truncated(step.valuation() + length))
    if not known.poly:
        return like(inner, Jet.zero(known.field, end))
    total = inner.parent().zero()
    for c in reversed(known.poly.list()):
        total = (total * inner + c).add_bigoh(length)
    return like(inner, Jet.of_series(total * inner**known.shift).truncated(end))


def _by_own_variable(series: Series) -> Series:
    return like(series, Jet.of_series(series).derivative())


def _termwise(series: Series, name: str) -> Series:
    ring, symbol = series.base_ring(), SR.symbol(name)
    if (is_polynomial_ring(ring) or has_parameters(ring)) and name in ring.variable_names():
        generator = _generator(series, name)
        return mapped(series, FieldMap(ring, ring, lambda c: c.derivative(generator)))

    def slope(c: Number) -> Number:
        found = to_formula(c).derivative(symbol)
        if ring is SR or found.is_trivial_zero():
            return found if ring is SR else ring.zero()
        return ring(as_constant(found, constant_field(ring)))

    return mapped(series, FieldMap(ring, ring, slope))


def _slope(chart: Chart, name: str) -> Symbolic:
    return to_formula(chart.point or 0).derivative(SR.symbol(name))


def _generator(series: Series, name: str) -> object:
    return series.base_ring().gens_dict_recursive()[name]
