"""The zeros of a real solution in an interval: isolated by halving, and narrowed by Newton's method."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import cast

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBall

from ...support.aliases import Number
from ..enclosures.balls import TooWide, ball_field
from ..enclosures.digits import delivered, presented
from ..enclosures.points import GAUSSIAN, Point, decimal
from ..stepping.steps import Place
from .obstacles import is_singular
from .solution import Solution

Interval = tuple[Number, Number]
_SHARES = tuple(QQ((k, 16)) for k in (8, 7, 9, 5, 11, 2, 14))  # where an interval may be cut
_MOST_BITS_LOST = 2048


class _Unclear(Exception):
    def __init__(self, near: Number, what: str) -> None:
        self.near, self.what = near, what


def zeros(solution: Solution, place: Place, low: Point, high: Point, wanted: int) -> list[RealBall]:
    search = _Search(solution, place)
    found: list[Interval | Point] | None = None
    first = wanted + 20

    def compute(bits: int) -> tuple[list[list[ComplexBall]], int]:
        nonlocal found
        bits = solution.at_least(bits)
        try:
            found = [*search.isolated(low, high)] if found is None else found
        except _Unclear as doubt:
            if solution.start.is_exact and bits < min(4 * first + 200, first + _MOST_BITS_LOST):
                raise TooWide from None
            raise ValueError(f"near {decimal(GAUSSIAN(doubt.near))}, {doubt.what}") from None
        balls = ball_field(bits + 32)
        return [
            [z.ball(balls) if isinstance(z, Point) else search.narrowed(z)] for z in found
        ], bits

    groups = delivered(compute, wanted, solution.start.is_exact)
    assert found is not None
    return [_shown(ball, _room(found, k), wanted) for k, (ball,) in enumerate(groups)]


def _room(found: Sequence[Interval | Point], k: int) -> Interval:
    """In which one zero is alone; None for no end. The start is next to intervals only."""
    if not isinstance(own := found[k], Point):
        return own
    before, after = (cast(list[Interval], part) for part in (found[:k], found[k + 1 :]))
    return before[-1][1] if before else None, after[0][0] if after else None


def _shown(ball: ComplexBall, room: Interval, wanted: int) -> RealBall:
    """With more digits than were asked for, if fewer would take in another zero."""
    while wanted < ball.parent().precision():
        own = presented(ball, wanted, True)
        low, high = (end.exact_rational() for end in own.endpoints())
        if (room[0] is None or room[0] <= low) and (room[1] is None or high <= room[1]):
            return own
        wanted += wanted // 2 + 16
    return ball.real()


class _Search:
    def __init__(self, solution: Solution, place: Place) -> None:
        self.solution, self.place = solution, place

    def _on(self, low: Number, high: Number, more: int = 0) -> RealBall:
        """A derivative of the function on an interval."""
        place = self.place[0], self.place[1] + more
        if low == high:
            return self._at(Point(GAUSSIAN(low)), more)
        try:
            return self._real(*self.solution.on_interval(low, high, place))
        except TooWide:  # no bound for a high derivative at the rim of a disc
            if (high - low) * 2**20 > max(abs(low), abs(high), 1):
                return ball_field(64).base()(0, float("inf"))
            balls = ball_field(self.solution.bits + 32).base()
            return self._at(Point.uncertain(balls(low).union(balls(high))), more)

    def _at(self, point: Point, more: int = 0) -> RealBall:
        place = self.place[0], self.place[1] + more
        return self._real(*self.solution.value(self.solution.route([], point), place))

    def _real(self, value: ComplexBall, is_real: bool) -> RealBall:
        if not is_real:
            raise ValueError(
                "zeros are found only for a solution that is proved real on the interval"
            )
        return value.real()

    def isolated(self, low: Point, high: Point) -> Iterator[Interval | Point]:
        """In order: intervals with one zero, or a zero that is known exactly."""
        start = self.solution.start.point
        has_start = not start.sign and low.near.real() <= start.near.real() <= high.near.real()
        try:
            value = self._at(start) if has_start else None
        except ValueError:  # there is no limit
            value = None
        # A value that was solved for may be zero without being known to be.
        is_unclear = value is not None and value.contains_zero() and not value.is_zero()
        if not has_start or (is_unclear and not is_singular(self.solution.equation, start)):
            yield from self._between(self._inner(low), self._inner(high))
            return
        if low.key != start.key:
            yield from self._between(self._inner(low), self._beside_start(low))
        if value is not None and value.is_zero():
            yield start
        if high.key != start.key:
            yield from self._between(self._beside_start(high), self._inner(high))

    def _bounds(self, point: Point) -> Interval:
        if point.is_rational:
            return point.near.real(), point.near.real()
        ball = point.ball(ball_field(128)).real()
        return ball.lower().exact_rational(), ball.upper().exact_rational()

    def _inner(self, end: Point) -> Number:
        """A rational number such that the function has no zero between it and this end."""
        if is_singular(self.solution.equation, end):
            raise ValueError(f"the interval ends at the singular point {end}; leave that out")
        ends = *self._bounds(end), (near := end.near.real())
        if self._on(min(ends), max(ends)).contains_zero():
            raise _Unclear(
                near, "a zero cannot be told from the end of the interval; move that end"
            )
        return near

    def _beside_start(self, toward: Point) -> Number:
        """Between the start and this number, which counts too, there is no zero."""
        solution, start = self.solution, self.solution.start.point
        if (found := solution.start.without_zero(self.place, toward, solution.bits)) is not None:
            return found.near.real()
        order = solution.equation.orders[self.place[0]] - self.place[1]
        more = next(
            (k for k in range(max(order, 0)) if not self._at(start, k).is_zero()), max(order, 0)
        )
        near, step = start.near.real(), toward.near.real() - start.near.real()
        for _ in range(solution.bits // 2):
            step /= 2
            ends = *self._bounds(start), near + step
            if self._on(min(ends), max(ends), more).is_nonzero():
                return near + step
        raise _Unclear(
            near, "the zeros at the start cannot be counted; leave it out of the interval"
        )

    def _between(self, low: Number, high: Number) -> Iterator[Interval]:
        """The function is not zero at either end."""
        waiting = [(low, high)] if low < high else []
        least = max(abs(low), abs(high)) / 2 ** (self.solution.bits // 3)
        while waiting:
            low, high = waiting.pop()
            is_short = len(self.solution.pieces(low, high)) <= 2
            if is_short and self._on(low, high).is_nonzero():
                continue
            if is_short and self._on(low, high, 1).is_nonzero():
                ends = [self._on(x, x) for x in (low, high)]
                if any(value.contains_zero() for value in ends):
                    raise _Unclear(low, "the sign of the solution cannot be told")
                yield from [(low, high)] * (bool(ends[0] > 0) != bool(ends[1] > 0))
                continue
            cuts = (low + share * (high - low) for share in _SHARES if high - low > least)
            if (cut := next((x for x in cuts if self._on(x, x).is_nonzero()), None)) is None:
                raise _Unclear(
                    low, "the zeros cannot be told apart: there may be a multiple one, or none"
                )
            waiting += [(cut, high), (low, cut)]

    def narrowed(self, interval: Interval) -> ComplexBall:
        """The function is monotone there, so only signs need proof; Newton's method proposes points."""
        (low, high), balls = interval, ball_field(self.solution.bits + 32)
        if (last := self._on(high, high)).contains_zero():  # other steps than those that found it
            return balls(balls.base()(low).union(balls.base()(high)))
        is_rising, x = bool(last > 0), (low + high) / 2

        def tried(point: Number) -> RealBall:
            nonlocal low, high
            if (value := self._on(point, point)).is_nonzero():
                low, high = (low, point) if bool(value > 0) == is_rising else (point, high)
            return value

        for _ in range(self.solution.bits):
            value = tried(x)
            step = value / self._on(x, x, 1).squash()
            if value.contains_zero() or not step.is_finite():
                break
            if not low < (x := (x - step).mid().exact_rational()) < high:
                x = balls.base()((low + high) / 2).mid().exact_rational()
        least = abs(x) / 2**self.solution.bits or (high - low) / 2**self.solution.bits
        for sign in (-1, 1) if step.is_finite() else ():
            gap = max(step.above_abs().mid().exact_rational() * 9 / 8, least)
            while low < x + sign * gap < high and tried(x + sign * gap).contains_zero():
                gap *= QQ((5, 4))
        return balls(balls.base()(low).union(balls.base()(high)))
