"""``L(f)``: an operator applied to a series or a solution, with sound precision."""

from __future__ import annotations

from functools import reduce
from operator import add, methodcaller
from typing import TYPE_CHECKING, Any

from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.structure.element import parent
from sage.symbolic.expression import Expression

from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..constants.embeddings import FieldMap
from ..constants.fields import is_polynomial_ring, monomials, parameter_names
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..reading.coefficient_trees import coefficient_tree
from ..reading.coefficients import as_coefficient
from ..reading.sage_series import as_lazy_series, to_sage
from ..reading.symbolic_output import as_symbolic
from ..reading.tree import Variable
from ..series.local_element import LocalElement, in_chart
from ..series.local_series import laurent_series, power_series
from ..series.sage_forms import has_big_oh
from ..solutions.closed_form import ClosedForm
from ..solutions.family import Family
from ..solutions.formal import FormalSolution
from ..solutions.formal_basis import GeneralSolution
from ..support.compat import is_lazy_ring
from ..support.interrupts import guarded

if TYPE_CHECKING:
    from .operator import Operator


@guarded
def apply(operator: Operator, argument: Any) -> Any:
    if isinstance(argument, Family):
        raise TypeError("an operator takes one series; apply it to the family's series()")
    if isinstance(argument, ClosedForm):
        argument = argument._formal(Jet.of_series(argument.series()))
    if isinstance(argument, GeneralSolution):
        images = [apply(operator, solution) for solution in argument._solutions]
        return GeneralSolution(argument._chart, argument._names, images)
    chart = getattr(argument, "_chart", None)
    if chart is not None and not chart.is_same(operator.parent()._chart):
        operator = operator._in_chart(chart)
    if isinstance(argument, FormalSolution):
        source = operator._source
        if argument._chart.name != source.chart.name:
            raise ValueError(
                f"two different variables: the solution is in {argument._chart.name}, but the "
                f"operator is in {source.chart.name}"
            )
        return argument._apply(
            source.derivatives,
            source.field,
            source.index,
            lambda length: [c.relative(length) for c in source.coefficients],
        )
    if has_big_oh(argument) and is_polynomial_ring(constants := argument.base_ring()):
        if not set(constants.variable_names()) & set(parameter_names(operator.base_ring())):
            return _apply_by_linearity(operator, argument)
    operator = operator.parent()._holding([argument])(operator)
    chart = operator.parent()._chart
    image = _image(operator, as_coefficient(argument, operator.base_ring(), chart))
    if is_lazy_ring(parent(argument)) and not isinstance(image, Truncated):
        return in_chart(as_lazy_series(image, chart.variable), chart)._ended_like(argument)
    if isinstance(image, Truncated):
        return _series_like(argument, image.jet, chart)
    result = to_sage(image, chart.variable)
    if not isinstance(argument, LocalElement):
        return result
    if isinstance(result, Expression) and (formula := coefficient_tree(image, Variable(True))):
        return as_symbolic(formula, chart)
    return in_chart(result, chart)


def _series_like(argument: Any, jet: Jet, chart: Chart) -> Any:
    is_laurent = jet.valuation() < 0 or isinstance(argument, LaurentSeries)
    return (laurent_series if is_laurent else power_series)(jet, chart)


def _image(operator: Operator, series: Coefficient) -> Coefficient:
    total: Coefficient = Exact.term(series.field, 0)
    for i, coefficient in enumerate(operator._coefficients):
        if i:
            series = operator.parent()._derive(series)
        total += coefficient * series
    return total


def _apply_by_linearity(operator: Operator, series: Any) -> Any:
    """For a series over polynomials in arbitrary constants, such as a general solution."""
    jet, chart = Jet.of_series(series), operator.parent()._chart
    constants = jet.field
    present, terms = {p for _, c in jet.terms() for p, _ in monomials(c)}, []
    for powers in present or {(0,) * constants.ngens()}:
        monomial = constants.monomial(*powers)
        coefficient = methodcaller("monomial_coefficient", monomial)
        select = FieldMap(constants, constants.base_ring(), coefficient)
        part = Jet.of_series(apply(operator, jet.mapped(select).laurent_series(series.variable())))
        ring = constants.change_ring(part.field)
        terms.append(part.mapped(FieldMap(part.field, ring, ring)).scaled(ring(monomial)))
    return _series_like(series, reduce(add, terms), chart)
