"""The proof that, on a ray from a point, each formula is what its expansion there says.

The expander takes the branch of a root or logarithm, and the sign in ``abs`` or a step, that holds
for small positive values of the local variable. A coefficient has its principal value all along the
ray. The two agree if the angle of each argument, followed from the first term, keeps off the cut.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from math import ceil
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall
from sage.rings.real_arb import RealBall

from ...coefficients.algorithmic import nonzero_valuation
from ...coefficients.formulas import is_below_cut
from ...coefficients.kinds import Coefficient
from ...constants.symbolic_field import CONSTANTS
from ...kernels.chart import Chart
from ...reading import tree
from ...reading.evaluation import with_enough_roots
from ..enclosures.balls import ZERO, Bound, TooWide, ball_field, below, norm, size_in_bits
from ..enclosures.formulas import away_from_zero, readable
from ..enclosures.models import Model
from ..enclosures.numbers import PIECEWISE, Numbers
from ..stepping.polynomial_rows import rational_exponent, whole_exponent
from .coefficient_models import CoefficientModels

_BITS = 24


class OtherBranch(Exception):
    """On this ray, the expansion of a root or logarithm is not its principal value."""


class OnCut(Exception):
    """The ray is not seen to leave a cut on which it begins."""


class Argument(NamedTuple):
    """Of a root or a logarithm, as the expander has it. The function comes back to its value after
    ``period`` turns round 0; never, if that is 0."""

    series: Coefficient
    is_below_cut: bool
    period: int

    @classmethod
    def of(cls, node: tree.Node, series: Coefficient) -> Argument:
        """``series`` is the value of the node's first operand."""
        exponent = rational_exponent(node) if isinstance(node, tree.Power) else None
        is_below = not node.children[0].has_unknown and is_below_cut(series)
        return cls(series, is_below, 0 if exponent is None else int(exponent.denominator()))

    def first_term(self, numbers: Numbers, like: ComplexBall) -> tuple[ComplexBall, int]:
        power = nonzero_valuation(self.series)
        return numbers.ball(self.series.expand(power + 1)[power], like.parent()), power

    def angle(self, numbers: Numbers, log: ComplexBall) -> RealBall:
        """That of the first term, at a value of its variable with this logarithm."""
        first, power = self.first_term(numbers, log)
        return first.arg() + power * log.imag() - 2 * self.is_below_cut * log.real().parent().pi()

    def check_angles(self, angle: RealBall, spread: Bound = ZERO) -> None:
        """That all within the spread lie on one sheet, and that the function is principal there."""
        turns = angle.add_error(angle.parent()(spread)) / (2 * angle.parent().pi())
        if not turns.is_finite() or not 2 * abs(turns - (sheet := turns.mid().round())) < 1:
            raise TooWide("a root or logarithm that comes near its cut")
        if sheet % self.period if self.period else sheet:
            raise OtherBranch


class Branches:
    """Those of some trees, which have expansions at the point and no O-term."""

    def __init__(self, chart: Chart, roots: Iterable[tree.Node]) -> None:
        def expanded(node: tree.Node) -> tuple[int, Coefficient]:
            return with_enough_roots(chart, CONSTANTS, lambda e: (e.root, e.plain(node)))

        nodes = {node: None for root in roots for node in readable(root).walk()}
        self._cuts: list[tuple[int, Argument]] = []
        self._signs: list[tuple[str, int, Coefficient]] = []
        for node in (node for node in nodes if node.children and not node.children[0].is_constant):
            name = node.function.name if isinstance(node, tree.Call) else None
            if name in PIECEWISE:
                self._signs.append((name, *expanded(node.children[0])))
            elif name == "log" or (isinstance(node, tree.Power) and whole_exponent(node) is None):
                index, series = expanded(node.children[0])
                if not series.is_zero():
                    self._cuts.append((index, Argument.of(node, series)))

    def check(self, numbers: Numbers, scale: ComplexBall, log: ComplexBall) -> None:
        """For the local variable from 0 to ``scale``, which has this logarithm."""
        bits = _BITS + ceil(8 * min(abs(size_in_bits(scale)), 1000))  # the first terms may cancel
        scale, log = map(ball_field(bits + 64), (scale, log))

        def models(index: int) -> CoefficientModels:
            return CoefficientModels(numbers, scale if index == 1 else (log / index).exp(), bits)

        for name, index, series in self._signs:
            away_from_zero(models(index)(series), name)
        for index, argument in self._cuts:
            own = models(index)
            first, power = argument.first_term(numbers, log)
            first *= own.scale**power
            unit = replace(own.first(argument.series), shift=0).scaled(~first)
            change, angle = unit - unit.number(1), argument.angle(numbers, log / index)
            if not change.bound() < 1:
                raise TooWide("a root or logarithm that comes near its branch point")
            if first.imag().contains_zero() and not first.real() > 0:
                argument.check_angles(angle + _side(first, change))
            else:
                argument.check_angles(angle, change.bound().above_abs().arcsin())


def _side(first: ComplexBall, change: Model) -> int:
    """Of the cut, on which ``first * (1 + change)`` stays for t > 0: 1 if its angle grows."""
    over_t = change.from_power(1)
    slope, *later = over_t.terms or [first.parent().zero()]
    if not first.imag().is_zero() or slope.imag().contains_zero():
        raise OnCut
    if not below(slope.imag()) > norm(later) + over_t.slack:
        raise TooWide("a root or logarithm that comes near its cut")
    return 1 if slope.imag() > 0 else -1
