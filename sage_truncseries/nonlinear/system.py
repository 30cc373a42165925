"""Equations given by any analytic formulas: their values and linearisations at a list of series."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from functools import cache, cached_property, partial
from math import inf
from typing import NamedTuple

from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..coefficients.singular_terms import Terms, without_common_head
from ..constants.embeddings import FieldMap
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet, Precision
from ..kernels.theta_forms import ThetaForm
from ..reading import tree
from ..reading.calculus import order_of, partial_derivative
from ..reading.evaluation import Evaluator, blame_heads
from ..reading.polynomials import whole_exponent
from ..reading.tails import known_part, tails_in
from ..support.aliases import Field
from .beginnings import coarser, finer
from .sharing import Sharing


class Place:
    """Where trees are evaluated. The series in O-terms are in the ``base``-th root of the local
    variable, and ``evaluator(field, root)`` keeps the values of the parts without unknowns."""

    def __init__(self, chart: Chart, base: int) -> None:
        self.chart, self.base = chart, base
        self.evaluator: Callable[[Field, int], Evaluator] = cache(
            lambda field, root: Evaluator(chart, field, root)
        )
        self.whole_exponent = partial(whole_exponent, evaluator=self.evaluator(CONSTANTS, base))
        self.shared = Sharing(self.whole_exponent)

    def over(self, down: FieldMap) -> Place:
        """For series over a number field, to which the parts without unknowns are brought down."""
        other = copy(self)
        other.evaluator = cache(lambda _, root: _Lowered(self.evaluator(CONSTANTS, root), down))
        return other

    def at(self, series: Sequence[Jet], root: int, fineness: int = 1) -> Point:
        """With a ``fineness`` above the degree of the equations, what is known there holds however
        close the next powers are to the last known ones."""
        field = series[0].field
        fixed = self.evaluator(field, root * fineness)

        @cache
        def derivative(place: int, order: int) -> Coefficient:
            is_tail = place >= len(series)
            if order:
                slope = (self.evaluator(field, self.base) if is_tail else fixed).slope
                return derivative(place, order - 1).derivative() * slope
            y = Jet.zero(field, 0) if is_tail else finer(series[place], fineness)
            return Exact(y) if y.prec == inf else Truncated(y)

        def value(unknown: tree.Unknown) -> Coefficient:
            found = derivative(unknown.place, unknown.order)
            return found if unknown.place < len(series) else found.in_root(fixed.root // self.base)

        return Point(fixed.with_unknowns(value), self.evaluator(field, root).slope.top, fineness)


class _Lowered(Evaluator):
    def __init__(self, whole: Evaluator, down: FieldMap) -> None:
        super().__init__(whole.chart, down.codomain, whole.root)
        self._whole, self._down = whole, down

    def __call__(self, node: tree.Node) -> Terms:
        if node not in self._values:
            self._values[node] = Terms.of(self._whole.plain(node).mapped(self._down))
        return self._values[node]


class Point(NamedTuple):
    """Values for the unknowns. ``d/dx`` is ``slope`` times the derivative by the root."""

    evaluator: Evaluator
    slope: Jet
    fineness: int

    def series(self, root: tree.Node, values: Sequence[Terms]) -> list[Coefficient]:
        """Values that belong to one equation, without the factor that they have in common."""
        try:
            return without_common_head(values)[1]
        except NoExpansion as error:
            raise blame_heads(self.evaluator, root, error) from None

    def terms(self, value: Coefficient, length: int, is_whole: bool = False) -> Jet:
        """Of an exact or algorithmic value, so many; of a polynomial all, if it ``is_whole``."""
        if value.is_zero():
            return Jet.zero(value.field)
        if isinstance(value, Exact) and value.bottom is None and is_whole:
            return coarser(value.top, self.fineness)
        if isinstance(value, Truncated):
            return coarser(value.jet, self.fineness)
        return coarser(value.expand(value.low() + max(length, 1) * self.fineness), self.fineness)

    def value(self, root: tree.Node, length: int = 1) -> Jet:
        """Up to a factor."""
        return self.terms(self.series(root, [self.evaluator(root)])[0], length, True)


class Equation:
    """A tree that is ``with_tails``, in ``size`` unknowns. What is known of its value and its
    derivatives at truncated series holds for all their continuations, and all prolongations."""

    def __init__(self, root: tree.Node, size: int, place: Place) -> None:
        self.tree, self.root, self.size, self._place = root, place.shared(root), size, place
        self.orders = [order_of(root, j) for j in range(size)]

    def _partial(self, order: int, place: int) -> tree.Node | None:
        node = partial_derivative(self.tree, order, place)
        return node and self._place.shared(node)

    @cached_property
    def _partials(self) -> dict[int, list[tree.Node | None]]:
        return {
            j: [self._partial(k, j) for k in range(order + 1)]
            for j, order in enumerate(self.orders)
            if order >= 0
        }

    @cached_property
    def tails(self) -> dict[tree.Unknown, tree.Node]:
        """What the series of each O-term, or a derivative of it, multiplies."""
        found = (
            (tree.Unknown(order, place), self._partial(order, place))
            for place, order in tails_in(self.tree, self.size)
        )
        return {tail: node for tail, node in found if node is not None}

    @cached_property
    def known(self) -> Equation:
        return (
            Equation(known_part(self.tree, self.size), self.size, self._place)
            if self.tails
            else self
        )

    def linearised(
        self, at: Point, near: Point, length: int, rows: int
    ) -> tuple[dict[int, ThetaForm], Jet]:
        """The derivative by each unknown at ``near``, and the value."""
        zero = Terms(at.evaluator.field)
        partials = (node for nodes in self._partials.values() for node in nodes)
        slopes = [zero if node is None else near.evaluator(node) for node in partials]
        value, *rest = at.series(self.root, [at.evaluator(self.root), *slopes])
        jets = (at.terms(c, rows) for c in rest)
        forms = {
            j: ThetaForm.of_derivatives([next(jets) for _ in nodes], at.slope)
            for j, nodes in self._partials.items()
        }
        return {j: f for j, f in forms.items() if lowest_row(f) != inf}, at.terms(value, length)

    def tail_factors(self, at: Point, length: int) -> list[Jet]:
        """What the O-terms multiply, times the first power that each of them can have."""
        if not self.tails:
            return []
        nodes = [self.root, *self.tails.values()]
        factors = at.series(self.root, [*map(at.evaluator, nodes)])[1:]
        lows = (at.evaluator.plain(tail).low() // at.fineness for tail in self.tails)
        return [
            at.terms(c, length).shifted(low)
            for c, low in zip(factors, lows, strict=True)
            if not c.is_zero()
        ]


def value_below(
    root: tree.Node, place: Place, series: Sequence[Jet], index: int, end: Precision
) -> Jet:
    """Of a tree without O-terms, at the known terms alone, to ``O(t^end)``."""
    extra = 1
    while True:
        longer = [y.known_part().truncated(y.prec + extra) for y in series]
        value = place.at(longer, index).value(root, extra + 1)
        if value.prec >= end:
            return value.truncated(end)
        extra += end - value.prec


def lowest_row(form: ThetaForm) -> Precision:
    """The first row that may be present."""
    return min(form.valuation(), form.horizon())


def polynomial_degree(
    roots: Sequence[tree.Node], evaluator: Evaluator, weight: Callable[[tree.Node], int]
) -> int:
    """The highest, in leaves of these weights; a function counts as its arguments do."""

    @cache
    def degree(node: tree.Node) -> int:
        if not node.has_unknown:
            return 0
        if not node.children:
            return weight(node)
        if isinstance(node, tree.Product):
            return sum(map(degree, node.factors))
        power = whole_exponent(node, evaluator) if isinstance(node, tree.Power) else None
        return max(map(degree, node.children)) * abs(power or 1)

    return max(map(degree, roots))
