"""Operators and systems as equations for the certified numerics, which are loaded on first use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm
from typing import TYPE_CHECKING, Any

from ..coefficients.kinds import Coefficient, Exact
from ..coefficients.singular_terms import Head
from ..kernels.chart import Chart
from ..numerics.enclosures.formulas import Written
from ..numerics.stepping.equations import LinearEquation
from ..numerics.stepping.formal_solutions import Blocks, blocks_of
from ..numerics.stepping.statements import Statement
from ..reading import tree
from ..reading.coefficient_trees import coefficient_tree
from ..systems.system import RightSide
from .system.rows import leader, reduced_rows

if TYPE_CHECKING:
    from .operator import Operator
    from .stated_operators import StatedOperators


@dataclass
class OperatorSolver:
    """Implements ``LocalSolver``."""

    stated: StatedOperators

    def solutions(self, chart: Chart, top: int) -> tuple[list[Blocks], Blocks]:
        stated = self.stated.prolonged([[]] * self.stated.tail_count, 1)
        rows = [[entry._in_chart(chart) for entry in row] for row in stated.rows]
        moved = stated.with_entries(rows, [side._in_chart(chart) for side in stated.sides])
        basis = [*map(blocks_of, moved.left.formal_solutions(top))]
        return basis, _particular(moved, top) if any(moved.sides) else []


def _particular(stated: StatedOperators, top: int) -> Blocks:
    ring = stated.rows[0][0].parent()
    for side in stated.sides:
        ring = ring._joined_with(side)
    source: Any = stated.with_entries([[*map(ring, row)] for row in stated.rows], []).left._source
    sides = [ring(side)._coefficient(0) for side in stated.sides]
    root = lcm(source.index, *(c.index for c in sides))
    head, sides = Head.one(source.field), [c.in_root(root) for c in sides]
    if stated.is_system:
        return blocks_of(source.particular_solution(RightSide(head, sides), root, top))
    return blocks_of(source.particular_solution(head, sides[0], root, top))


def _tree(coefficient: Coefficient, chart: Chart) -> tree.Node:
    if isinstance(coefficient, Exact) and chart.is_origin:
        numerator, bottom = map(Written, coefficient.polynomials())
        if bottom.polynomial.is_one():
            return numerator
        return tree.Product((numerator, tree.reciprocal(bottom)))
    if (node := coefficient_tree(coefficient, tree.Variable(True))) is None:
        raise ValueError(
            "a certified value needs formulas as coefficients, not series term by term"
        )
    return node


def _applied(entry: Operator, unknown: int) -> list[tree.Node]:
    ring = entry.parent()
    terms: list[tree.Node] = []
    derivative: tree.Node = tree.Unknown(0, unknown)
    for k, coefficient in enumerate(entry._coefficients):
        if k and ring._derivatives and not ring._chart.at_infinity:
            derivative = tree.Unknown(k, unknown)
        elif k:
            derivative = tree.Derived(derivative, not ring._derivatives, True)
        if not coefficient.is_zero():
            terms.append(tree.Product((_tree(coefficient, ring._chart), derivative)))
    return terms


def _statement(stated: StatedOperators) -> Statement:
    rows, sides = stated.rows, stated.sides if any(stated.sides) else []
    if not sides and all(
        isinstance(c, Exact) for row in rows for e in row for c in e._coefficients
    ):
        # In x and Dx the trees are smallest; and a rational system can always be solved.
        rows = [[entry.at(0) for entry in row] for row in rows]
        rows = [[entry.parent()._with_derivatives()(entry) for entry in row] for row in rows]
        if len(rows) > 1 and not _is_solved(rows):
            rows = reduced_rows(rows, True)
    if not any(entry for row in rows for entry in row):
        raise ValueError("every function solves the zero operator")
    chart = rows[0][0].parent()._chart
    terms = [[term for j, entry in enumerate(row) for term in _applied(entry, j)] for row in rows]
    for own, side in zip(terms, sides, strict=False):
        own.append(tree.negated(_tree(side._coefficient(0), chart)))
    names = [f"y{j + 1}" for j in range(len(rows))] if stated.is_system else ["y"]
    return Statement.of([tree.Sum(tuple(own)) for own in terms], names, chart)


def _is_solved(rows: Sequence[Sequence[Operator]]) -> bool:
    """Whether each row has the highest derivative of one unknown, and no other row has it."""
    leaders = [leader(row) for row in rows]
    return all(
        len(row[j]._coefficients) <= order
        for i, (order, j) in enumerate(leaders)
        for k, row in enumerate(rows)
        if k != i
    )


def equation_of(stated: StatedOperators, bound: object) -> LinearEquation:
    statement = _statement(stated)
    return LinearEquation(statement, statement.bounds(bound), OperatorSolver(stated))
