"""``desolve_series`` for one linear equation: its operator, right side, and initial values."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any

from sage.rings.number_field.number_field_base import NumberField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ..coefficients.kinds import Coefficient, Exact
from ..coefficients.ramified import ramified
from ..coefficients.singular_terms import Head
from ..constants.conversions import as_constant, field_holding
from ..constants.embeddings import conversion
from ..constants.fields import OutsideField, rational_value
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..operators.moving import translated
from ..operators.rings import OperatorRing
from ..operators.source import OperatorSource
from ..reading import tree
from ..reading.coefficients import constants_of, field_for_reading
from ..reading.errors import unknown_is_absent
from ..reading.evaluation import Evaluator, with_enough_roots
from ..reading.linear_forms import LinearEquation, linear_equation
from ..solutions.inhomogeneous import InhomogeneousSolutions
from ..support.aliases import Field
from .further_solutions import warn_of_further_solutions
from .results import fixed_solution
from .right_sides import mapped_terms, require_whole_powers


def solve_linear(root: tree.Node, chart: Chart, initial: Sequence[Any], top: int | None) -> Any:
    if (source := _at_algebraic_point(root, chart, initial)) is not None:
        return _solutions(source, [], 1, initial, top)

    def read(evaluator: Evaluator) -> LinearEquation:
        equation = linear_equation(root, evaluator, True, cancel=True)
        if initial:
            require_whole_powers(equation.rhs)
        return equation

    equation = with_enough_roots(chart, field_for_reading(root, chart), read)
    if all(c.is_zero() for c in equation.coefficients):
        raise unknown_is_absent()
    numbers = [number for c in equation.coefficients for number in c.constants()]
    field = field_holding([*numbers, *constants_of([equation.rhs]), chart.point or 0, *initial])
    try:
        return _solved(equation, field, chart, initial, top)
    except OutsideField:  # a later term of some function brought a new number
        return _solved(equation, CONSTANTS, chart, initial, top)


def _at_algebraic_point(
    root: tree.Node, chart: Chart, initial: Sequence[Any]
) -> OperatorSource | None:
    """A homogeneous equation over QQ(x) is read at the origin, which is far quicker, and moved."""
    home = parent(chart.point)
    is_algebraic = home in (AA, QQbar) or (isinstance(home, NumberField) and home is not QQ)
    is_algebraic = is_algebraic and rational_value(chart.point) is None
    origin = Chart(chart.name)
    if not is_algebraic or field_for_reading(root, origin) is not QQ:
        return None
    if any(
        isinstance(node, tree.BigOh) or getattr(node, "is_local", False) for node in root.walk()
    ):
        return None  # these mean another thing there
    equation = linear_equation(root, Evaluator(origin, QQ), True, cancel=False)
    rational = OperatorRing._named_by_default(True, QQ, origin)._of(equation.coefficients)
    if not rational or not equation.rhs.is_zero():
        return None
    field = field_holding([chart.point, *initial])
    is_numbers = field in (AA, QQbar) or isinstance(field, NumberField)
    return translated(rational, field, chart)._source if is_numbers else None


def _solved(
    equation: LinearEquation, field: Field, chart: Chart, initial: Sequence[Any], top: int | None
) -> Any:
    into = conversion(equation.rhs.field, field)
    ring = OperatorRing._named_by_default(True, field, chart, equation.names())
    source = OperatorSource(ring._of([c.mapped(into) for c in equation.coefficients]))
    return _solutions(source, mapped_terms(equation.rhs, into), equation.root, initial, top)


def _solutions(
    source: OperatorSource,
    sides: list[tuple[Head, Coefficient]],
    root: int,
    initial: Sequence[Any],
    top: int | None,
) -> Any:
    if not initial:
        homogeneous = source.formal_solutions(top, True)
        parts = [source.particular_solution(*side, root, top) for side in sides]
        return (
            InhomogeneousSolutions(reduce(operator.add, parts), homogeneous)
            if parts
            else homogeneous
        )
    field, counts = source.field, [len(initial)]
    plain = next((c for head, c in sides if head.is_one()), Exact.term(field, 0))
    terms = [as_constant(value, field) for value in initial]
    jet, index = source.series_solution(terms, ramified(plain, root), top)
    others = [[source.particular_solution(h, c, root, top)] for h, c in sides if not h.is_one()]
    (solution,) = fixed_solution(source.chart, ([jet], index), others, counts)
    warn_of_further_solutions(
        [[source.coefficients]], lambda n: zip(source.formal_solutions(n, True)), counts
    )
    return solution
