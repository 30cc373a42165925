"""Formulas along a solution near a singular point: with which power each begins, and its model.

The variable is t, where the local variable is ``(scale * t)^index``. The exact expander gives the
powers, which no ball could; they hold for every series with the same first terms.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from math import gcd, inf, lcm
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...coefficients.errors import NoExpansion
from ...coefficients.kinds import Coefficient, Truncated
from ...coefficients.singular_terms import NeedsRoot
from ...constants.conversions import as_constant
from ...constants.fields import rational_value
from ...constants.symbolic_field import CONSTANTS
from ...kernels.chart import Chart
from ...kernels.jets import Jet
from ...reading import tree
from ...reading.evaluation import Evaluator, quoted, with_enough_roots
from ...series.blocks import Block
from ...support.aliases import Number
from ..enclosures.balls import TooWide
from ..enclosures.formulas import Formulas, with_tails_as
from ..enclosures.models import Model
from ..enclosures.special_functions import varying_and_others
from ..singular.branches import Argument, OtherBranch
from ..stepping.equations import Equation
from ..stepping.polynomial_rows import whole_exponent
from ..stepping.steps import Place
from .programs import Functions


class PowerSum(NamedTuple):
    """``sum(c * z^n for n, c in terms.items()) + O(z^end)``, in the local variable z."""

    terms: dict[Number, Number]
    end: Number

    @classmethod
    def of(cls, blocks: Sequence[Block], most: int) -> PowerSum:
        """With at most so many powers after the first."""
        terms, end = {}, inf
        for block in blocks:
            first, (jet, *others) = rational_value(block.exponent), block.parts
            if first is None or block.exponential.poly or any(other.poly for other in others):
                raise ValueError(
                    "a nonlinear solution can start at a singular point only as a series in rational "
                    "powers, without logarithms and exponentials"
                )
            terms.update({first + QQ((n, block.index)): c for n, c in jet.terms()})
            if (precision := block.precision()) != inf:
                end = min(end, first + QQ((precision, block.index)))
        return cls(terms, inf).truncated(min(end, min(terms, default=QQ.zero()) + most))

    def truncated(self, end: Number) -> PowerSum:
        return PowerSum({n: c for n, c in self.terms.items() if n < end}, end)

    def derivative(self, order: int, chart: Chart) -> PowerSum:
        """By x."""
        if not order:
            return self
        step, sign = (1, -chart.sign) if chart.at_infinity else (-1, 1)
        terms = {n + step: sign * n * c for n, c in self.terms.items() if n}
        return PowerSum(terms, self.end + step).derivative(order - 1, chart)

    @property
    def denominator(self) -> int:
        return lcm(*(int(n.denominator()) for n in (*self.terms, self.end)))

    def jet(self, index: int) -> Jet:
        jet = Jet.zero(CONSTANTS, int(self.end * index))
        terms = self.terms.items()
        return sum(
            (Jet.term(CONSTANTS, as_constant(c, CONSTANTS), int(n * index)) for n, c in terms), jet
        )


class Orders:
    """The exact values of some trees and of all their parts, where the unknowns are these series."""

    def __init__(
        self, chart: Chart, series: Sequence[PowerSum], roots: Iterable[tree.Node]
    ) -> None:
        self.chart, self._series, self._roots = chart, series, list(roots)
        self.values: dict[tree.Node, Coefficient] = {}
        try:
            self.index = with_enough_roots(chart, CONSTANTS, self._expanded)
        except NoExpansion as error:
            raise NoExpansion(
                "no certified solution can start here, as the equation, solved for its highest "
                f"derivatives, is singular along the series: {error}"
            ) from None
        self.lowest = cache(self._lowest)

    def _expanded(self, fixed: Evaluator) -> int:
        index, size = lcm(*(own.denominator for own in self._series)), len(self._series)
        if fixed.root % index:
            raise NeedsRoot(index // gcd(index, fixed.root))

        def value(unknown: tree.Unknown) -> Coefficient:
            if unknown.place >= size:
                return Truncated(Jet.zero(CONSTANTS, 0))
            own = self._series[unknown.place].derivative(unknown.order, self.chart)
            return Truncated(own.jet(fixed.root))

        evaluator = fixed.with_unknowns(value)
        nodes = {node: None for root in self._roots for node in root.walk() if not node.is_constant}
        # In one tree, so that they still share their parts.
        named = with_tails_as(tree.Sum((*nodes,)), lambda k: tree.Unknown(0, size + k))
        self.values = dict(zip(nodes, map(evaluator.plain, named.children), strict=True))
        return fixed.root

    def _lowest(self, node: tree.Node) -> int | float:
        """A power of t before which it has no term."""
        if node.is_constant:
            return 0
        found = self.values[node].valuation()
        return self.values[node].low() if found is None else found


class LocalFormulas(Formulas):
    """Each model begins with its first term. ``unknowns`` has those of the places."""

    def __init__(
        self,
        equation: Equation,
        orders: Orders,
        scale: ComplexBall,
        bits: int,
        unknowns: Mapping[Place, Model],
    ) -> None:
        self.equation, self.orders, self.scale, chart = equation, orders, scale, orders.chart
        balls = scale.parent()
        local = Model.of(balls, [scale**orders.index], bits, orders.index)
        # x, or its distance from a finite point
        self.offset = local.inverse().scaled(balls(chart.sign)) if chart.at_infinity else local
        x = self.offset + local.number(equation.numbers.ball(chart.point or 0, balls))
        super().__init__(
            x,
            equation.numbers,
            equation.bounds,
            lambda leaf: unknowns[leaf.place, leaf.order],  # type: ignore[attr-defined]
        )

    def _model(self, node: tree.Node) -> Model:
        if node.is_constant:
            return super()._model(node)
        if (lowest := self.orders.lowest(node)) == inf:
            for child in node.children:  # they cancel only as far as each is analytic
                self(child)
            return self.variable.number(0)
        if isinstance(node, tree.Power) and whole_exponent(node) is None:
            model = self._power(node)
        elif isinstance(node, tree.Call):
            model = self._call(node)
        else:
            model = super()._model(node)
        return model.from_power(max(int(lowest), model.shift))

    def _derivative(self, node: tree.Node) -> Model:
        larger = LocalFormulas(self.equation, self.orders, 2 * self.scale, self.variable.bits, {})
        larger.bounds = None
        by_logarithm = larger(node).derivative_inside().shifted(1)
        return by_logarithm * self.offset.inverse().scaled(~self.scale.parent()(self.offset.shift))

    def _power(self, node: tree.Power) -> Model:
        base, exponent = map(self, node.children)
        if exponent.shift < 0 or (base.shift and not node.exponent.is_constant):
            raise ValueError(
                f"no certified solution can start at this point, where {quoted(node)} is singular"
            )
        if not base.shift:
            return super()._model(node)
        self._check_branch(node)
        unit = replace(base, shift=0).power(exponent.constant())
        return unit.shifted(int(self.orders.lowest(node)))

    def _call(self, node: tree.Call) -> Model:
        """The expander has seen that the arguments have no pole."""
        if not node.function.orders:
            return super()._model(node)
        own = self(varying_and_others(node.function, node.arguments)[0]).from_power(0)
        centre = own.polynomial[0].squash()
        outer, power = Functions(self).around(node, centre)
        inner = (own - own.number(centre)).scaled(own.balls.one() >> power)
        if not inner.bound() < 1:
            raise TooWide
        total = own.number(0)
        for term in reversed(outer.terms):
            total = total * inner + own.number(term)
        return replace(
            total, slack=total.slack + outer.slack, is_real=outer.is_real and own.is_real
        )

    def _check_branch(self, node: tree.Power) -> None:
        """The expander takes the one that holds for positive values of the local variable."""
        argument, scale = Argument.of(node, self.orders.values[node.base]), self.scale
        log = (-scale).log() + scale.parent()(-1).log() if scale.real() < 0 else scale.log()
        try:
            argument.check_angles(argument.angle(self.numbers, log))
        except OtherBranch:
            raise ValueError(
                f"on this ray, {quoted(node)} is not on the branch that it has for positive values of "
                "the local variable; give a path that leaves the point in that direction"
            ) from None
