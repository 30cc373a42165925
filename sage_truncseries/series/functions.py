"""Elementary functions and powers of a plain series, at any constant term. They are the principal
ones, for small positive values of the local variable."""

from __future__ import annotations

from collections.abc import Callable
from math import inf

from ..coefficients import formulas
from ..coefficients.kinds import Coefficient, Exact
from ..constants.conversions import as_constant
from ..constants.fields import OutsideField, constant_field
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import named
from ..kernels.chart import Chart
from ..reading.sage_series import as_lazy_series, series_coefficient
from ..support.aliases import Field, Number, Series
from ..support.interrupts import guarded
from .formal_sum import DEFAULT_LENGTH
from .sage_forms import into_field_of_terms, is_lazy, like, variable_of

NAMES = [
    *("exp", "log"),
    *(
        f"{arc}{name}{hyperbolic}"
        for arc in ("", "arc")
        for name in ("sin", "cos", "tan", "cot", "sec", "csc")
        for hyperbolic in ("", "h")
    ),
]


def applied(name: str, series: Series) -> Series:
    return _image(lambda inner: formulas.apply_function(named(name), [inner]), series)


def raised(series: Series, exponent: Number) -> Series:
    return _image(lambda base: formulas.power(base, as_constant(exponent, base.field)), series)


@guarded
def _image(function: Callable[[Coefficient], Coefficient], series: Series) -> Series:
    """Over the field of the series, if that holds the terms."""
    name = variable_of(series)
    assert name is not None

    def over(field: Field) -> Series:
        image = function(series_coefficient(series, field, Chart(name)))
        if is_lazy(series):
            return as_lazy_series(image, name)
        is_cut_off = image.precision == inf and not (isinstance(image, Exact) and not image.bottom)
        jet = image.relative(DEFAULT_LENGTH) if is_cut_off else image.expand(image.precision)
        if field is not own:
            jet = jet.mapped(into_field_of_terms(jet.poly))
        return like(series, jet)

    own = constant_field(series.base_ring())
    try:
        return over(own)
    except OutsideField:
        return over(CONSTANTS)
