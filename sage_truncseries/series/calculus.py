"""Derivatives and integrals of a plain Sage series in the local variable of a chart.

Sage knows neither that the user's variable moves with the local one, nor that the point may
depend on a parameter. Over ``SR`` it would take both for constants.
"""

from __future__ import annotations

from sage.symbolic.ring import SR

from ..constants.embeddings import FieldMap
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..support.aliases import Series, Symbolic
from .symbolic_operands import beside_formula, like


def derivative(series: Series, name: str, chart: Chart) -> Series:
    """By a parameter, it is taken at a fixed value of the user's variable."""
    if name == chart.name and chart.at_infinity:
        return -chart.sign * _by_own_variable(series).shift(2)
    if name in (chart.name, chart.variable):
        return _by_own_variable(series)
    slope = _slope(chart, name)
    if slope.is_trivial_zero():
        return _termwise(series, name)
    series, factor = beside_formula(series, slope, chart)
    return _termwise(series, name) - _by_own_variable(series) * factor


def integral(series: Series, name: str, chart: Chart) -> Series:
    if name == chart.name and chart.at_infinity:
        laurent = series.laurent_series() if hasattr(series, "laurent_series") else series
        if laurent.prec() <= 1 or laurent[1]:
            raise ArithmeticError(
                f"the integral may have a term in log({name}), which no series has"
            )
        return (-chart.sign * laurent.shift(-2)).integral()
    if name in (chart.name, chart.variable):
        return series.integral()
    if _slope(chart, name).is_trivial_zero():
        try:
            return series.integral(_generator(series, name)).add_bigoh(series.prec())
        except (AttributeError, TypeError):
            pass
    raise ValueError(f"cannot integrate this series by {name}; integrate SR of it instead")


def _by_own_variable(series: Series) -> Series:
    return like(series, Jet.of_series(series).derivative())


def _termwise(series: Series, name: str) -> Series:
    if series.base_ring() is not CONSTANTS:
        return series.derivative(_generator(series, name))
    symbol = SR.symbol(name)
    slopes = FieldMap(CONSTANTS, CONSTANTS, lambda c: CONSTANTS(to_formula(c).derivative(symbol)))
    return like(series, Jet.of_series(series).mapped(slopes))


def _slope(chart: Chart, name: str) -> Symbolic:
    return to_formula(chart.point or 0).derivative(SR.symbol(name))


def _generator(series: Series, name: str) -> object:
    field = series.base_ring()
    known = {} if field in (SR, CONSTANTS) else field.gens_dict_recursive()
    return known.get(name, SR.symbol(name))
