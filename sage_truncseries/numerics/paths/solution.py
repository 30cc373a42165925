"""One solution, with the trails that it has taken: balls for it at points and on real intervals."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import reduce
from math import factorial

from sage.rings.complex_arb import ComplexBall

from ...support.aliases import Number
from ..enclosures.balls import ball_field, inverse_of
from ..enclosures.points import GAUSSIAN, Point, without_repetitions
from ..singular.end_values import limit, long_enough
from ..singular.rays import Ray
from ..singular.singular_ends import SingularEnd
from ..stepping.equations import Equation, LinearEquation
from ..stepping.steps import Place
from .obstacles import check_path, is_singular
from .starts import Start
from .trails import Trail
from .walking import Leg, Walk, checked_path

_MOST_TRAILS = 16
Value = tuple[ComplexBall, bool]  # and whether it is real, if the O-terms are


class Solution:
    """It works at the highest precision that it has been asked for, unless that was much higher."""

    def __init__(self, start: Start) -> None:
        self.start, self.bits = start, 0
        self._trails: dict[tuple[Hashable, Hashable], Trail] = {}

    def at_least(self, bits: int) -> int:
        if not bits <= self.bits <= 2 * bits + 600:
            self._trails, self.bits = {}, bits
        return self.bits

    @property
    def equation(self) -> Equation:
        return self.start.equation(self.bits)

    def route(self, corners: Sequence[Point], end: Point) -> list[Point]:
        """All the points of a path, once it is checked."""
        equation, start = self.equation, self.start.point
        points = without_repetitions([start, *corners, end])
        if len(points) > 1:
            points[1:1] = self.start.way_out(points[1])
        return checked_path(equation, points)

    def _trail(self, points: Sequence[Point]) -> Trail:
        """That of the last segment, which ends at an ordinary point."""
        *before, end = points
        ray = Ray(before[-1], end)
        line = ray.line.reversed() if before[-1].sign else ray.line
        key = (*(point.key for point in before), line.unit.key if line.is_rational else end.key)
        # From a singular point, trails on one line may begin at different places.
        known = (trail for (own, _), trail in self._trails.items() if own == key)
        usable = [
            t for t in known if len(before) > 1 or line.position(t.start) <= line.position(end)
        ]
        trail = max(usable, key=lambda trail: line.position(trail.end), default=None)
        if trail is None or (len(before) == 1 and self.start.is_quicker_anew(trail.end, end)):
            if len(before) == 1:
                start, state, is_real = self.start.first(end, self.bits)
            else:
                leg = self._trail(before).state_at(before[-1])
                start, state, is_real = leg.end, leg.state, leg.is_real
            if trail is None or line.position(start) > line.position(trail.end):
                trail = Trail(
                    Walk(self.equation, self.bits, True, self.start.point),
                    line,
                    start,
                    state,
                    is_real,
                )
        others = [entry for entry in self._trails.items() if entry[1] is not trail]
        self._trails = {**dict(others[1 - _MOST_TRAILS :]), (key, trail.start.key): trail}
        return trail

    def _centred(self, points: Sequence[Point]) -> Leg:
        if len(points) == 1:
            trail = self._trail([points[0], Point(points[0].near + 1)])
            return trail.around(points[0], trail.state_at(trail.start))
        trail = self._trail(points)
        return trail.around(points[-1], trail.state_at(points[-1]))

    def value(self, points: Sequence[Point], place: Place) -> Value:
        """At the end of a ``route``."""
        end, equation = points[-1], self.equation
        if len(points) == 1 and (own := self.start.own_value(place, self.bits)) is not None:
            return own
        if len(points) > 1 and is_singular(equation, end):
            return self._limit(points, place)
        if len(points) == 1 or place[1] > equation.orders[place[0]]:
            return self._in_leg(self._centred(points), end, place)
        if end.is_uncertain and end.is_real and len(points) == 2 and points[0].is_real:
            ball = end.ball(ball_field(self.bits + 32)).real()
            return self.on_interval(
                ball.lower().exact_rational(), ball.upper().exact_rational(), place
            )
        return self._in_leg(self._trail(points).leg_at(end), end, place)

    def _in_leg(self, leg: Leg, point: Point, place: Place) -> Value:
        assert leg.patch is not None
        step = leg.patch.step
        return leg.patch.at(
            place, step.disc.local(point, step.balls)
        ), leg.is_real and point.is_real

    def taylor(self, points: Sequence[Point], unknown: int, count: int) -> list[Value]:
        end = points[-1]
        if is_singular(self.equation, end):
            if not self.equation.bounds:  # or what is left may be larger than the next power
                self.value(points, (unknown, count))
            values = (self.value(points, (unknown, n)) for n in range(count))
            return [(ball / factorial(n), is_real) for n, (ball, is_real) in enumerate(values)]
        leg = self._centred(points)
        assert leg.patch is not None
        step = leg.patch.step
        terms = [
            (z, leg.is_real)
            for z in leg.patch.taylor(unknown, step.disc.local(end, step.balls), count)
        ]
        own = (
            self.start.own_value((unknown, n), self.bits) if len(points) == 1 else None
            for n in range(count)
        )
        return [
            (v[0] / factorial(n), v[1]) if v else term
            for n, (v, term) in enumerate(zip(own, terms, strict=True))
        ]

    def _limit(self, points: Sequence[Point], place: Place) -> Value:
        equation, end = self.equation, points[-1]
        if not isinstance(equation, LinearEquation):
            raise ValueError(
                f"a nonlinear solution has no certified value at the singular point {end}"
            )
        if equation.bounds:
            raise ValueError(
                f"with O-terms, there is no certified value at the singular point {end}"
            )
        ray = Ray(end, points[-2]).halved()
        local = long_enough(equation, ray, place[1])
        balls = ball_field(self.bits + 32)
        limits = [limit(equation, formal, place, ray, balls) for formal in local.all]
        if any(value is None for value in limits):
            raise ValueError(
                f"not all solutions have a finite limit at the singular point {end}, so none can be "
                "certified for this one; transition_matrix gives its coordinates there"
            )
        near = SingularEnd(equation, ray, self.bits)
        leg = self._trail([*points[:-1], near.point]).state_at(near.point)
        coordinates = leg.state.mapped(inverse_of(near.matrix(unique=False))).box().list()
        size = len(local.basis)
        terms = (c * value for c, value in zip(coordinates[:size], limits, strict=False))
        return balls.sum([*terms, *limits[size:]]), leg.is_real and ray.line.is_real

    def shares(self, low: Point, high: Point) -> list[tuple[Solution, Point, Point]]:
        """A real interval in parts, each with the solution that is best asked there."""
        return [(self, low, high)]

    def pieces(self, low: Number, high: Number) -> list[tuple[Leg, ComplexBall]]:
        """Legs that cover a real interval, from the start along the real axis."""
        start = self.start.point
        found: list[tuple[Leg, ComplexBall]] = []
        middle = None if start.sign else start.near.real()
        for z in [start, *(Point(z.near) for z in self.equation.singularities)]:
            if (
                z.is_real
                and not z.sign
                and low <= z.near.real() <= high
                and is_singular(self.equation, z)
            ):
                raise ValueError(
                    f"the interval holds the singular point {z}; ask for each side of it"
                )
        sides = (
            [(low, high)]
            if middle is None or not low < middle < high
            else [(low, middle), (middle, high)]
        )
        for ends in sides:
            is_rising = start.sign < 0 if start.sign else ends[1] > middle
            near, far = (Point(GAUSSIAN(s)) for s in (ends if is_rising else ends[::-1]))
            trail = self._trail(self.route([], far if near.near == middle else near))
            check_path(self.equation, [near, far])
            found += trail.pieces(trail.line.position(near), trail.line.position(far))
        return found

    def on_interval(self, low: Number, high: Number, place: Place) -> Value:
        pieces = self.pieces(low, high)
        balls = ball_field(self.bits + 32)
        values = (balls(leg.patch.at(place, t)) for leg, t in pieces if leg.patch)
        return reduce(ComplexBall.union, map(ball_field(self.bits + 32), values)), all(
            leg.is_real for leg, _ in pieces
        )
