"""``desolve_series`` for linear systems: the matrix, the right sides, and initial values."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient, Exact
from ..coefficients.ramified import ramified
from ..coefficients.singular_terms import Head, Terms, without_common_head
from ..constants.conversions import as_constant, field_holding, names_in
from ..constants.embeddings import conversion
from ..constants.fields import OutsideField
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..operators.rings import OperatorRing
from ..operators.system.differential_system import DifferentialSystem
from ..operators.system.source import MatrixSource
from ..reading import tree
from ..reading.coefficients import constants_of, field_for_reading
from ..reading.evaluation import Evaluator, blame_heads, with_enough_roots
from ..reading.linear_forms import linear_form
from ..solutions.vectors import InhomogeneousVectors, as_vector
from ..support.aliases import Field
from ..support.limits import check_limit
from ..systems.system import RightSide
from .further_solutions import warn_of_further_solutions
from .results import fixed_solution
from .right_sides import mapped_terms, require_whole_powers


class _Equation(NamedTuple):
    """The coefficients of each unknown, and the right side in the ``root``-th root."""

    entries: list[list[Coefficient]]
    rhs: Terms
    root: int


def solve_linear_system(
    roots: Sequence[tree.Node], chart: Chart, initial: Sequence[Sequence[Any]], top: int | None
) -> Any:
    check_limit("max_system_size", len(roots), "the size of the system")

    def read(evaluator: Evaluator) -> list[_Equation]:
        equations = [_equation(root, len(roots), evaluator) for root in roots]
        for equation in equations if initial else ():
            require_whole_powers(equation.rhs)
        return equations

    equations = with_enough_roots(chart, field_for_reading(tree.Sum(tuple(roots)), chart), read)
    numbers = [n for e in equations for entry in e.entries for c in entry for n in c.constants()]
    values = [value for own in initial for value in own]
    sides = constants_of([e.rhs for e in equations])
    field, names = field_holding([*numbers, *sides, chart.point or 0, *values]), names_in(numbers)
    try:
        return _solved(equations, field, names, chart, initial, top)
    except OutsideField:  # a later term of some function brought a new number
        return _solved(equations, CONSTANTS, names, chart, initial, top)


def _equation(root: tree.Node, size: int, evaluator: Evaluator) -> _Equation:
    """Without a factor such as ``x^a`` that all coefficients share."""
    form = linear_form(root, evaluator, True)
    if any(j >= size for j in form.rows):
        raise ValueError(f"there are more unknowns than the {size} equations")
    rows = [form.rows.get(j, []) for j in range(size)]
    if all(entry.is_zero() for row in rows for entry in row):
        raise ValueError("one of the equations does not contain an unknown function")
    try:
        head, flat = without_common_head([entry for row in rows for entry in row])
    except NoExpansion as error:
        raise blame_heads(evaluator, root, error) from None
    coefficients = (ramified(c, evaluator.root) for c in flat)
    entries = [[next(coefficients) for _ in row] for row in rows]
    return _Equation(entries, (-form.rest).over(head), evaluator.root)


def _solved(
    equations: list[_Equation],
    field: Field,
    names: set[str],
    chart: Chart,
    initial: Sequence[Sequence[Any]],
    top: int | None,
) -> Any:
    into, root = conversion(equations[0].rhs.field, field), equations[0].root
    ring = OperatorRing._named_by_default(True, field, chart, names)
    rows = [[ring._of([c.mapped(into) for c in entry]) for entry in e.entries] for e in equations]
    source, sides = DifferentialSystem._from_state(rows)._source, _sides(equations, field)
    source.check_rank()
    if initial:
        return _with_initial_values(source, sides, root, initial, top)
    homogeneous: Any = source.formal_solutions(top, True)
    if not sides:
        return homogeneous
    parts = [source.particular_solution(side, root, top) for side in sides]
    particular = [reduce(operator.add, own) for own in zip(*parts, strict=True)]
    return InhomogeneousVectors(as_vector(particular), homogeneous)


def _sides(equations: list[_Equation], field: Field) -> list[RightSide]:
    """One for each head; solving for each equation alone might need more logarithms."""
    into = conversion(equations[0].rhs.field, field)
    zero: Coefficient = Exact.term(field, 0)
    sides: list[tuple[Head, list[Coefficient]]] = []
    for i, equation in enumerate(equations):
        for head, coefficient in mapped_terms(equation.rhs, into):
            own = next((known for other, known in sides if other == head), None)
            if own is None:
                sides.append((head, own := [zero] * len(equations)))
            own[i] = coefficient
    return [RightSide(*side) for side in sides]


def _with_initial_values(
    source: MatrixSource,
    sides: list[RightSide],
    root: int,
    initial: Sequence[Sequence[Any]],
    top: int | None,
) -> list[Any]:
    field, counts = source.field, [len(own) for own in initial]
    plain = next((side.coefficients for side in sides if side.head.is_one()), [])
    values = [[as_constant(value, field) for value in own] for own in initial]
    series = source.series_solution(values, [ramified(c, root) for c in plain], top)
    others = [source.particular_solution(s, root, top) for s in sides if not s.head.is_one()]
    solution = fixed_solution(source.chart, series, others, counts)
    entries = [
        [[c.in_root(source.index) for c in entry._coefficients] for entry in row]
        for row in source.system._rows
    ]
    warn_of_further_solutions(entries, lambda n: source.formal_solutions(n, True), counts)
    return solution
