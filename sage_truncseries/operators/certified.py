"""Operators and systems as equations for the certified numerics, which are loaded on first use."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, lcm
from typing import TYPE_CHECKING, Any

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..coefficients.ramified import ramified
from ..coefficients.singular_terms import Head
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..numerics.enclosures.formulas import Written
from ..numerics.stepping.equations import LinearEquation
from ..numerics.stepping.formal_solutions import Solution, blocks_of
from ..numerics.stepping.statements import Statement
from ..reading import tree
from ..reading.symbolic import SymbolicReader
from ..systems.system import RightSide
from .system.rows import leader, reduced_rows

if TYPE_CHECKING:
    from .operator import Operator
    from .system.differential_system import DifferentialSystem


def rows_of(left: Operator | DifferentialSystem) -> Sequence[Sequence[Operator]]:
    return getattr(left, "_rows", None) or [[left]]


def _known(coefficient: Coefficient) -> Coefficient:
    if coefficient.precision == inf:
        return coefficient
    inner = coefficient.in_root(coefficient.index)
    return ramified(Exact(inner.expand(inner.precision).known_part()), coefficient.index)


def known_part(entry: Operator) -> Operator:
    """With zero for the O-terms."""
    return entry.parent()._of([*map(_known, entry._coefficients)])


@dataclass
class OperatorSolver:
    """Implements ``LocalSolver`` for ``left * y = sides``."""

    left: Operator | DifferentialSystem
    sides: Sequence[Operator] = ()

    def _moved(self, chart: Chart) -> Operator | DifferentialSystem:
        rows = [[known_part(entry)._in_chart(chart) for entry in row] for row in rows_of(self.left)]
        return self.left._with(rows) if hasattr(self.left, "_rows") else rows[0][0]

    def basis(self, chart: Chart, top: int) -> list[Solution]:
        return [*map(blocks_of, self._moved(chart).formal_solutions(top))]

    def particular(self, chart: Chart, top: int) -> Solution:
        moved = self._moved(chart)
        ring = rows_of(moved)[0][0].parent()
        sides = [known_part(side)._in_chart(chart) for side in self.sides]
        for side in sides:
            ring = ring._joined_with(side)
        is_system = hasattr(moved, "_rows")
        source: Any = (
            moved._with([[*map(ring, row)] for row in rows_of(moved)]) if is_system else ring(moved)
        )._source
        own = [ring(side)._coefficient(0) for side in sides]
        root = lcm(source.index, *(c.index for c in own))
        head, own = Head.one(source.field), [c.in_root(root) for c in own]
        if all(c.is_zero() for c in own):
            return [[] for _ in own]
        if is_system:
            return blocks_of(source.particular_solution(RightSide(head, own), root, top))
        return blocks_of(source.particular_solution(head, own[0], root, top))


def _series(jet: Jet, variable: tree.Node, index: int) -> tree.Node:
    powers = ((c, tree.Power(variable, tree.Number(QQ((n, index))))) for n, c in jet.terms())
    return tree.Sum(
        tuple(tree.Product((tree.Number(c), power)) for c, power in powers) or (tree.Number(0),)
    )


def _tree(coefficient: Coefficient, chart: Chart) -> tree.Node:
    local, index = tree.Variable(True), coefficient.index
    inner = coefficient.in_root(index)
    if isinstance(inner, Exact) and index == 1 and chart.is_origin:
        numerator, bottom = map(Written, inner.polynomials())
        if bottom.polynomial.is_one():
            return numerator
        return tree.Product((numerator, tree.Power(bottom, tree.Number(-1))))
    if isinstance(inner, Exact):
        top = _series(inner.top, local, index)
        if inner.bottom is None:
            return top
        return tree.Product(
            (top, tree.Power(_series(inner.denominator, local, index), tree.Number(-1)))
        )
    if isinstance(inner, Truncated):
        size = tree.Power(local, tree.Number(QQ(coefficient.precision)))
        return tree.Sum((_series(inner.jet, local, index), tree.BigOh(size)))
    if (formula := coefficient.symbolic(chart.symbolic())) is None:
        raise ValueError(
            "a certified value needs formulas as coefficients, not series term by term"
        )
    return SymbolicReader(chart.name).node(SR(formula))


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


def statement_of(left: Operator | DifferentialSystem, sides: Sequence[Operator] = ()) -> Statement:
    rows, sides = rows_of(left), [side for side in sides if any(sides)]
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
        own.append(tree.Product((tree.Number(-1), _tree(side._coefficient(0), chart))))
    names = [f"y{j + 1}" for j in range(len(rows))] if hasattr(left, "_rows") else ["y"]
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


def equation_of(
    left: Operator | DifferentialSystem, sides: Sequence[Operator] = (), bound: object = None
) -> LinearEquation:
    statement = statement_of(left, sides)
    return LinearEquation(statement, statement.bounds(bound), OperatorSolver(left, sides))
