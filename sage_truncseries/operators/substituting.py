"""Values for the parameters of an operator."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient, Exact, Move, Truncated
from ..coefficients.ramified import ramified
from ..coefficients.streams import Source, Stream
from ..constants.conversions import as_constant
from ..constants.embeddings import FieldMap, conversion
from ..constants.fields import (
    OutsideField,
    numbers_of,
    parameter_names,
    unused_name,
    with_parameters,
)
from ..constants.frames import product
from ..constants.narrowing import narrow_field
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..reading import tree
from ..reading.coefficient_trees import coefficient_tree
from ..reading.stored_trees import with_values
from ..series.substitution import Substitution, parameters_in
from ..support.aliases import Field, Number
from .moving import read_again

if TYPE_CHECKING:
    from .operator import Operator
    from .rings import OperatorRing


def substituted(operator: Operator, values: Mapping[str, Any]) -> Operator:
    ring = operator.parent()
    chart, field = ring._chart, ring.base_ring()
    if own := values.keys() & {chart.name, chart.variable, ring.variable_name()}:
        raise ValueError(f"{min(own)} is no parameter; L.at(point) moves an operator to a point")
    if field is not CONSTANTS:
        values = {name: v for name, v in values.items() if name in parameter_names(field)}
    if not values:
        return operator
    put = Substitution(values, chart)
    put.advice = " in a coefficient; multiply the operator by a factor that clears it first"
    up = conversion(field, CONSTANTS)
    images = [_coefficient(c.mapped(up) if up.function else c, put) for c in operator._coefficients]
    chart = put.chart(chart)
    numbers = (n for c in images for n in c.constants())
    least = narrow_field([*numbers, as_constant(chart.point or 0, CONSTANTS), *put.values.values()])
    names = [name for name in parameter_names(field) if name not in values]
    names += [name for name in parameter_names(least) if name not in names]
    candidates = [with_parameters(k, names) for k in (numbers_of(field), numbers_of(least))]
    for target in candidates if CONSTANTS not in (field, least) else []:
        with suppress(OutsideField):
            return _over(ring, target, chart)._of(
                [c.mapped(conversion(CONSTANTS, target)) for c in images]
            )
    return _over(ring, CONSTANTS, chart)._of(images)


def _over(ring: OperatorRing, field: Field, chart: Chart) -> OperatorRing:
    return (
        ring._at(Chart(chart.name))._over(field)._at(chart)
        if chart.point or ring._chart.point
        else ring._over(field)
    )


def _coefficient(coefficient: Coefficient, put: Substitution) -> Coefficient:
    index = coefficient.index
    inner = coefficient.in_root(index)
    if isinstance(inner, Exact):
        return ramified(_fraction(inner, put), index)
    if isinstance(inner, Truncated):
        return ramified(inner.mapped(FieldMap(CONSTANTS, CONSTANTS, put)), index)
    if (formula := coefficient_tree(coefficient, tree.Variable())) is None:
        return ramified(Stream(Source(_Terms(inner, put)), CONSTANTS).alone(), index)
    try:
        return ramified(_formula(inner, put), index)
    except NoExpansion:  # such as sqrt(a + x) at a = 0, which needs a root of x
        name = unused_name(["x"], parameters_in([*inner.constants(), *put.values.values()]))
        return read_again(with_values([formula], put)[0], CONSTANTS, Chart(name))


def _fraction(fraction: Exact, put: Substitution) -> Exact:
    """``1/(x - a)`` is held as ``(-1/a)/(1 - x/a)``, so denominators are cleared first."""
    scale = CONSTANTS.one()
    for number in fraction.constants() if fraction.bottom is not None else ():
        scaled = number * scale
        scale *= scaled._of_polynomial(product(scaled._fraction.factors))
    image = FieldMap(CONSTANTS, CONSTANTS, put)
    top, bottom = (jet.scaled(scale).mapped(image) for jet in (fraction.top, fraction.denominator))
    if not bottom.poly:
        raise put.pole()
    return Exact.fraction(top, bottom)


def _formula(formula: Coefficient, put: Substitution) -> Coefficient:
    """The fractions in it get the values first, then the exponents; new names keep them apart."""
    marked = {name: CONSTANTS._parameter(f"{name}'") for name in put.values}
    second = put.renamed({name: f"{name}'" for name in put.values})
    formula = formula.mapped(FieldMap(CONSTANTS, CONSTANTS, lambda c: c._substituted(marked)))
    formula = formula.moved(Move(lambda f: _fraction(f, second), Exact.term(CONSTANTS, 1)))
    return formula.mapped(FieldMap(CONSTANTS, CONSTANTS, second))


class _Terms:
    """The terms of a series that has no formula, each with the values."""

    def __init__(self, series: Coefficient, put: Substitution) -> None:
        self.series, self.values, self.start = series, put.values, series.low()

    def __call__(self, n: int) -> Number:
        return self.series.expand(int(n) + 1)[int(n)]._substituted(self.values)
