"""Carrying a state along a path, step by step."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise
from math import inf
from typing import NamedTuple, cast

from ..enclosures.balls import TooWide, inverse_of
from ..enclosures.points import Disc, Line, Point, as_complex, decimal, without_repetitions
from ..singular.rays import Ray
from ..singular.singular_ends import CutInTheWay, SingularEnd
from ..stepping.covering import Progress, Stalled, cover
from ..stepping.equations import Equation, LinearEquation
from ..stepping.states import State
from ..stepping.steps import Patch, Step
from .obstacles import check_path, first_passage, is_singular, meeting, way_round

_STEPS_WITH_TAILS = 24  # at least so many since the start, as each bounds an O-term by its maximum
_SCOUT_BITS = 80


class Leg(NamedTuple):
    """``state`` is that at the ``end``. There is no patch across a singular point."""

    start: Point
    end: Point
    patch: Patch | None
    state: State
    is_real: bool


class Walk:
    """At one precision. With ``keep``, each leg can be evaluated."""

    def __init__(self, equation: Equation, bits: int, keep: bool, origin: Point) -> None:
        self.equation, self.bits, self.keep, self.origin = equation, bits, keep, origin
        self.progress = Progress()

    def legs(
        self, state: State, start: Point, end: Point, line: Line | None = None
    ) -> Iterator[Leg]:
        """Between two ordinary points."""
        line = line or Line.through(start, end)
        while (point := first_passage(self.equation, start, end)) is not None:
            equation = cast(LinearEquation, self.equation)
            try:
                before, after = (
                    SingularEnd(equation, Ray(point, p).halved(), self.bits) for p in (start, end)
                )
            except CutInTheWay:
                what = f"a branch cut of the equation at {point}"
                raise meeting(equation, start, end, point.near, what) from None
            for leg in self._steps(state, start, before.point, line):
                yield leg
                state = leg.state
            state = state.mapped(after.matrix() * inverse_of(before.matrix())).plus(None)
            start = after.point
            yield Leg(before.point, start, None, state, before.has_real_equation)
        yield from self._steps(state, start, end, line)

    def _steps(
        self, state: State, start: Point, end: Point, line: Line, since: Point | None = None
    ) -> Iterator[Leg]:
        """``since`` is where the segment began, if that was before the start."""
        equation, is_linear = self.equation, isinstance(self.equation, LinearEquation)

        def attempt(disc: Disc) -> tuple[Step, float]:
            step = equation.step(disc, state, self.bits, self.keep)
            return step, step.room

        def longest(here: Point) -> float:
            if not equation.bounds:
                return inf
            distance, total = (abs(as_complex(p.near - self.origin.near)) for p in (here, end))
            first = min(total, 1) / 2 if self.origin.key == start.key else 0
            return (
                inf if self.origin.sign else max(distance, first, total / 2**20) / _STEPS_WITH_TAILS
            )

        singular = [z.near for z in equation.singularities]
        farthest, may_scout = 0.0, not is_linear and self.bits > 2 * _SCOUT_BITS
        try:
            for step in cover(line, start, end, attempt, singular, not is_linear, longest):
                patch = Patch(step, state, not equation.bounds)
                state, disc = step.advance(state), step.disc
                self.progress.note(disc.exit, end, self.bits)
                yield Leg(disc.entry, disc.exit, patch, state, step.is_real and line.is_real)
                farthest = max(farthest, size := abs(as_complex(disc.radius)))
                # A pole ahead is found sooner with few bits.
                if may_scout and (size < farthest / 16 or self.bits > 10 * _SCOUT_BITS):
                    may_scout, scout = False, Walk(equation, _SCOUT_BITS, False, self.origin)
                    with suppress(TooWide):
                        deque(scout._steps(state, disc.exit, end, line, start), maxlen=0)
        except Stalled as stalled:
            near = stalled.point.near
            corner = way_round(since or start, end, near)
            raise equation.stopped(stalled.failure, decimal(near), self.bits, corner) from None

    def through(self, state: State, points: Sequence[Point]) -> tuple[State, bool]:
        """The state at the last of some ordinary points, and whether all steps were real."""
        is_real = True
        for start, end in pairwise(points):
            for leg in self.legs(state, start, end):
                state, is_real = leg.state, is_real and leg.is_real
        return state, is_real


def checked_path(equation: Equation, points: Sequence[Point]) -> list[Point]:
    """The path, once it is checked. A corner at a point that can be passed is cut off, close to it."""
    check_path(equation, distinct := without_repetitions(points))
    found = distinct[:1]
    for k, corner in enumerate(distinct[1:-1], 1):
        if is_singular(equation, corner):
            rays = (Ray(corner, p).halved() for p in (distinct[k - 1], distinct[k + 1]))
            found += [SingularEnd(cast(LinearEquation, equation), ray, 8).point for ray in rays]
        else:
            found.append(corner)
    return found + distinct[1:][-1:]
