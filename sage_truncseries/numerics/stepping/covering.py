"""Covering a segment with discs, each as large as the equation allows."""

from __future__ import annotations

import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from math import inf, sqrt
from time import monotonic
from typing import TypeVar

from ...support.aliases import Number
from ...support.limits import limit_advice, limits
from ..enclosures.balls import TooWide
from ..enclosures.points import Disc, Gaussian, Line, Point, as_complex, decimal, power_of_two

_Result = TypeVar("_Result")
_STALLED = 2.0**-30  # a step beside the longest one, at which a singular point is assumed
_MOST_TRIES = 48
_HOP = 2.0**-16  # from an irrational end to a rational point, beside the segment
_STEADY_STEPS = 16
_QUIET_SECONDS, _SECONDS_BETWEEN = 10, 5


class Stalled(Exception):
    """No disc beyond this point would do."""

    def __init__(self, point: Point, failure: TooWide, ahead: float) -> None:
        self.point, self.failure, self.ahead = point, failure, ahead


class TooManySteps(ValueError):
    def __init__(self, point: Point, message: str) -> None:
        super().__init__(message)
        self.point = point


class Progress:
    """Long work says how far it is, on the standard error stream."""

    def __init__(self) -> None:
        self._next = monotonic() + _QUIET_SECONDS

    def note(self, here: Point, end: Point, bits: int) -> None:
        if monotonic() > self._next:
            self._next = monotonic() + _SECONDS_BETWEEN
            where = f"at {decimal(here.near, 5)} on the way to {decimal(end.near, 5)}"
            print(
                f"certified value: {where}, with {bits * 3 // 10} digits",
                file=sys.stderr,
                flush=True,
            )


def _clear_length(here: Point, direction: complex, singular: Sequence[Gaussian]) -> float:
    """The longest diameter from here whose disc reaches half way to the nearest singular point."""
    offsets = (as_complex(z - here.near) / direction for z in singular)
    return min(
        (
            2 * abs(d) * (sqrt((d.real / abs(d)) ** 2 + 3) - d.real / abs(d)) / 3
            for d in offsets
            if d
        ),
        default=inf,
    )


def cover(
    line: Line,
    start: Point,
    end: Point,
    attempt: Callable[[Disc], tuple[_Result, float]],
    singular: Sequence[Gaussian],
    may_stall: bool,
    longest: Callable[[Point], float] = lambda here: inf,
) -> Iterator[_Result]:
    """``attempt`` raises ``TooWide``, or gives a result and how much longer the disc might be.

    ``may_stall`` says that there may be singular points besides those given.
    """
    here, goal = start, line.position(end)
    length, farthest, failure = inf, 0.0, TooWide()
    recent: deque[float] = deque(maxlen=_STEADY_STEPS)
    taken = 0
    while here.key != end.key:
        position = line.position(here)
        remaining = float(abs(goal - position)) * line.length
        direction = as_complex(line.unit.near) / line.length * (1 if goal > position else -1)
        length = min(length, _clear_length(here, direction, singular), longest(here))
        stretch = 4.0
        for tries in range(_MOST_TRIES + 1):
            is_stalled = may_stall and length < _STALLED * farthest and remaining > 64 * length
            if tries == _MOST_TRIES or is_stalled or not length > 0:
                raise Stalled(here, failure, length)
            exit = _next_point(line, here, end, position, goal, length)
            disc = Disc.between(here, exit)
            actual = 2 * abs(as_complex(disc.radius))
            try:
                result, room = attempt(disc)
                break
            except TooWide as error:
                failure, length, stretch = error, min(length, actual) * error.factor, 1.25
                if exit is end and not end.is_rational and remaining < actual / 8:
                    raise Stalled(here, failure, length) from None
        yield result
        here, taken, farthest = exit, taken + 1, max(farthest, actual)
        length = min(stretch * length, 0.9 * room * actual)
        recent.append(actual)
        is_steady = (
            len(recent) == _STEADY_STEPS
            and max(recent) <= 3 * min(recent)
            and actual <= 1.5 * recent[0]
        )
        if (needed := taken + is_steady * remaining / actual) > limits.max_steps:
            raise TooManySteps(
                here,
                f"the way from {start} to {end} needs about {needed:.2g} steps, as near "
                f"{decimal(here.near, 5)} they have the length {actual:.2g}; the limit is "
                f"{limits.max_steps}, so {limit_advice('max_steps')}",
            )


def _next_point(
    line: Line, here: Point, end: Point, position: Number, goal: Number, length: float
) -> Point:
    """With few digits; and by a short hop from and to an end that has many."""
    sign, left = (goal - position).sign(), float(abs(goal - position))
    stride = min(length / line.length, left)
    if not left:
        return end
    is_plain = line.is_rational and line.anchor.is_short and line.unit.is_short
    if is_plain and not here.is_short:
        grid = power_of_two(stride * _HOP)
        if _is_finer(here, grid) and left > 16 * grid and (position / grid).denominator() > 1:
            return line.at(sign * ((sign * position / grid).floor() + 2) * grid)
    if stride * 1.1 < left:
        stride = min(stride, 0.6 * left)
        grid = power_of_two(stride / 8)
        return line.at(sign * ((sign * position / grid + int(stride / grid)).floor()) * grid)
    if is_plain and not end.is_short:
        grid = power_of_two(left * _HOP)
        if _is_finer(end, grid) and left * line.length > 64 * _HOP * min(
            length, abs(as_complex(end.near)) or 1
        ):
            return line.at(sign * ((sign * goal / grid).floor() - 1) * grid)
    return end


def _is_finer(point: Point, grid: Number) -> bool:
    """Whether a hop saves digits."""
    return not point.is_rational or point.near.denominator() > 2**32 / grid
