"""``desolve_series`` for one linear equation: its operator, right side, and initial values."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

from ..coefficients.kinds import Coefficient, Exact
from ..coefficients.ramified import ramified
from ..coefficients.singular_terms import Head
from ..constants.conversions import as_constant, field_holding
from ..constants.embeddings import conversion
from ..constants.fields import OutsideField, rational_value
from ..constants.symbolic_field import CONSTANTS
from ..operators.rings import OperatorRing
from ..operators.source import OperatorSource
from ..reading import tree
from ..reading.coefficients import constants_of
from ..reading.evaluation import Evaluator, with_enough_roots
from ..reading.linear_forms import LinearEquation, linear_equation
from ..series.chart import Chart
from ..series.notation import Plain
from ..solutions.formal import FormalSolution
from ..solutions.inhomogeneous import InhomogeneousSolutions
from ..support.aliases import Field
from .results import initial_value_result
from .right_sides import mapped_terms, require_whole_powers


def solve_linear(root: tree.Node, chart: Chart, initial: Sequence[Any], top: int | None) -> Any:
    if any(value is None for value in initial):
        raise ValueError("a linear equation takes no None in ics; write a symbol for a free value")

    def read(evaluator: Evaluator) -> LinearEquation:
        equation = linear_equation(root, evaluator, True, cancel=True)
        if initial:
            require_whole_powers(equation.rhs)
        return equation

    equation = with_enough_roots(chart, CONSTANTS, read)
    if all(c.is_zero() for c in equation.coefficients):
        raise ValueError("the equation does not contain the unknown function")
    numbers = [number for c in equation.coefficients for number in c.constants()]
    field = field_holding([*numbers, *constants_of([equation.rhs]), chart.point or 0, *initial])
    try:
        return _solved(equation, field, chart, initial, top)
    except OutsideField:  # a later term of some function brought a new number
        return _solved(equation, CONSTANTS, chart, initial, top)


def _solved(
    equation: LinearEquation, field: Field, chart: Chart, initial: Sequence[Any], top: int | None
) -> Any:
    into = conversion(CONSTANTS, field)
    ring = OperatorRing._named_by_default(True, field, chart, equation.names())
    source = OperatorSource(ring._of([c.mapped(into) for c in equation.coefficients]))
    sides = mapped_terms(equation.rhs, into)
    if initial:
        return _with_initial_values(source, sides, equation.root, initial, top)
    homogeneous = source.formal_solutions(top, True)
    if not sides:
        return homogeneous
    first, *others = (source.particular_solution(*side, equation.root, top) for side in sides)
    return InhomogeneousSolutions(reduce(operator.add, others, first), homogeneous)


def _with_initial_values(
    source: OperatorSource,
    sides: list[tuple[Head, Coefficient]],
    root: int,
    initial: Sequence[Any],
    top: int | None,
) -> Any:
    """A logarithm on the right adds a particular solution, which must not disturb the values."""
    field, chart = source.field, source.chart
    plain = next((c for head, c in sides if head.is_one()), Exact.term(field, 0))
    terms = [as_constant(value, field) for value in initial]
    jet, index = source.series_solution(terms, ramified(plain, root), top)
    others = [source.particular_solution(h, c, root, top) for h, c in sides if not h.is_one()]
    for other in others:
        order = rational_value(other.exponent())
        if other._exponential.poly or order is None or order <= len(initial) - 1:
            raise ValueError(
                f"the right side gives the solution a term in {Plain(chart).power(other.exponent())}"
                f"{' with an exponential' * bool(other._exponential.poly)}, so it need not have "
                f"{len(initial)} initial values at the point; solve it without them"
            )
    if not others:
        return initial_value_result(jet, index, chart)
    return reduce(operator.add, others, FormalSolution._of_series(chart, jet, index))
