"""The steps that a solution has taken along one line, kept so that a second value is cheap."""

from __future__ import annotations

from bisect import bisect_left
from collections import deque
from collections.abc import Iterator

from sage.rings.complex_arb import ComplexBall

from ...support.aliases import Number
from ..enclosures.balls import TooWide
from ..enclosures.points import GAUSSIAN, Disc, Line, Point, on_grid, power_of_two
from ..stepping.states import State
from ..stepping.steps import Patch
from .walking import Leg, Walk

_MOST_BITS_KEPT = 2**27
_MOST_TRIES = 60


class Trail:
    """From an ordinary point in the direction of the line. If it grows large, it keeps only some legs."""

    def __init__(self, walk: Walk, line: Line, start: Point, state: State, is_real: bool) -> None:
        self.walk, self.line = walk, line
        self._legs = [Leg(start, start, None, state, is_real)]
        self._ends = [line.position(start)]
        self._size = 0

    @property
    def start(self) -> Point:
        return self._legs[0].end

    @property
    def end(self) -> Point:
        return self._legs[-1].end

    def _onward(self, leg: Leg, point: Point) -> Iterator[Leg]:
        is_real = leg.is_real
        for new in self.walk.legs(leg.state, leg.end, point, self.line):
            is_real = is_real and new.is_real
            yield new._replace(is_real=is_real)

    def _extend(self, point: Point) -> None:
        if self.line.position(point) <= self._ends[-1]:
            return
        for leg in self._onward(self._legs[-1], Point(point.near) if point.is_uncertain else point):
            # One assignment, so that an interrupt leaves the lists alike.
            legs, size = [*self._legs, leg], self._size + _size(leg)
            if size > _MOST_BITS_KEPT:
                legs = [legs[0], *legs[len(legs) % 2 + 1 :: 2]]
                size = sum(map(_size, legs))
                ends = [self.line.position(each.end) for each in legs]
            else:
                ends = [*self._ends, self.line.position(leg.end)]
            self._legs, self._ends, self._size = legs, ends, size

    def leg_at(self, point: Point) -> Leg:
        """One whose patch holds the point, which is on the line; it may be before the start."""
        self._extend(point)
        position = self.line.position(point)
        k = min(bisect_left(self._ends, position), len(self._ends) - 1)
        for leg in self._legs[k : k + 2]:
            is_on = leg.patch is not None and self.line.position(leg.start) <= position
            if is_on and leg.patch.step.disc.holds(point):  # type: ignore[union-attr]
                return leg
        before = self._legs[max(k - 1, 0)]
        if before.end.key == point.key:
            return self.around(point, before)
        return deque(self._onward(before, point), maxlen=1)[0]

    def state_at(self, point: Point) -> Leg:
        """A leg that ends at the point."""
        self._extend(point)
        k = bisect_left(self._ends, self.line.position(point))
        for leg in self._legs[k : k + 1]:
            if leg.end.key == point.key:
                return leg
        before = self._legs[max(k - 1, 0)]
        return deque([before, *self._onward(before, point)], maxlen=1)[0]

    def around(self, point: Point, leg: Leg) -> Leg:
        """With a disc that has the point near its centre, from a leg that ends there."""
        walk, equation = self.walk, self.walk.equation
        size = min(2.0**-20 if equation.bounds else 1.0, equation.clearance(point) / 2.2)
        for _ in range(_MOST_TRIES):
            radius = power_of_two(size)
            disc = Disc(on_grid(point.near, radius / 64), GAUSSIAN(radius), point, point)
            if not disc.holds(point):
                break
            try:
                step = equation.step(disc, leg.state, walk.bits, True)
            except TooWide as failure:
                size *= min(max(failure.factor, 2.0**-8), 0.5)
            else:
                patch = Patch(step, leg.state, not equation.bounds)
                return Leg(
                    point, point, patch, leg.state, leg.is_real and step.is_real and point.is_real
                )
        raise ValueError(f"the solution has no certified expansion at {point}")

    def _legs_from(self, position: Number, end: Point) -> Iterator[Leg]:
        """Without a gap, from before a position to the end; those not kept are taken again."""
        first = max(bisect_left(self._ends, position) - 1, 0)
        last = self._legs[first]
        for leg in self._legs[first + 1 :]:
            if leg.start.key != last.end.key:
                break
            yield leg
            last = leg
        yield from self._onward(last, end)

    def pieces(self, low: Number, high: Number) -> Iterator[tuple[Leg, ComplexBall]]:
        """For the positions between two: legs, each with a ball in its variable for its share."""
        if low < self._ends[0]:
            raise ValueError(
                f"the interval holds the start {self.walk.origin}, where the solution is given by "
                "its expansion; ask for each side of it"
            )
        self._extend(self.line.at(high))
        for leg in self._legs_from(low, self.line.at(high)):
            first, last = self.line.position(leg.start), self.line.position(leg.end)
            if last <= low < high or last < low:
                continue
            if leg.patch is None:
                raise ValueError(
                    f"the interval has a singular point between {leg.start} and {leg.end}; ask for "
                    "each side of it"
                )
            step, share = leg.patch.step, (max(low, first), min(high, last))
            yield (
                leg,
                ComplexBall.union(*(step.disc.local(self.line.at(s), step.balls) for s in share)),
            )
            if last >= high:
                return


def _size(leg: Leg) -> int:
    if leg.patch is None:
        return 0
    step = leg.patch.step
    return sum(len(part) for own in step.terms for parts in own for part in parts) * (
        step.shift + 1024
    )
