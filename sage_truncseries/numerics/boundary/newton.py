"""From a guess to a point near a zero of an analytic function. Nothing here is a proof."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from math import ceil, inf

from sage.rings.complex_arb import ComplexBall

from ..enclosures.balls import (
    Matrix,
    TooWide,
    are_real,
    ball_field,
    column_of,
    inverse_of,
    largest,
    matrix_of,
    radius,
    real_part,
    size_in_bits,
)

Vector = list[ComplexBall]
# Balls for the values at so many bits, and whether the problem is real there.
Residuals = Callable[[Vector, int], tuple[Vector, bool]]
FAILURES = (TooWide, ValueError, ZeroDivisionError)  # of the residuals, at a bad point
_MOST_STEPS, _MOST_HALVINGS = 60, 7
_LONGEST_STEP, _FARTHEST = 2, 24  # as powers of 2, beside the size of the point and of the guess
_FIRST_BITS = 14
_MOST_BITS_LOST = 2000


class NoZero(Exception):
    def __init__(self, reason: str, point: Vector) -> None:
        self.reason, self.point = reason, point


def size_of(numbers: Sequence[ComplexBall]) -> float:
    return size_in_bits(largest(z.above_abs() for z in numbers))


class Search:
    """Numbers are measured in ``units``, which are powers of 2.

    ``loss`` is how many more bits the function needs than its zero is to have. ``has_levels`` says
    that it is a function of one number with many zeros, of which the nearest is wanted.
    """

    def __init__(self, residuals: Residuals, guess: Vector, has_levels: bool) -> None:
        self.residuals, self.has_levels = residuals, has_levels
        self.point, self.accuracy, self.loss = guess, 0, 8
        self._least_units = [int(size_in_bits(z)) if z.is_nonzero() else 0 for z in guess]
        self.units, self.is_real = self._least_units, False
        self._last: tuple[Vector, int, Vector] = ([], 0, [])

    def moved(self, point: Vector, step: Sequence[ComplexBall], bits: int) -> Vector:
        """An exact point, with no more bits than are of use."""
        balls = ball_field(bits + 64)
        return [
            (balls(z) + (balls(d) << unit)).squash()
            for z, d, unit in zip(point, step, self.units, strict=True)
        ]

    def value(self, point: Vector, bits: int) -> Vector:
        if point is not self._last[0] or bits > self._last[1]:
            values, is_real = self.residuals(point, bits + self.loss)
            if not size_of(values) < inf:
                raise TooWide("a condition that has no finite value")
            self._last, self.is_real = (point, bits, values), is_real and are_real(point)
        return self._last[2]

    def quotients(self, point: Vector, small: int, bits: int) -> tuple[Matrix, Matrix]:
        """The value as a column, and the difference quotients for steps of ``2^-small``."""
        balls = ball_field(bits + self.loss + 64)
        own, columns = [*map(balls, self.value(point, bits))], []
        for j, unit in enumerate(self.units):
            other = [*map(balls, point)]
            other[j] += balls.one() << (unit - small)
            values, _ = self.residuals(other, bits + self.loss)
            columns.append([(balls(a) - b) << small for a, b in zip(values, own, strict=True)])
        return column_of(balls, own), matrix_of(balls, columns).transpose()

    def more_bits(self, lack: float) -> None:
        if self.loss > _MOST_BITS_LOST:
            raise NoZero("the conditions fix no single solution, as at a multiple one", self.point)
        self.loss += ceil(lack) + 8
        self._last = ([], 0, [])

    def turn_to(self, residuals: Residuals) -> None:
        self.residuals, self._last = residuals, ([], 0, [])

    def _direction(self, small: int) -> tuple[Vector, Matrix]:
        """Newton's step, and the inverse that gave it."""
        while True:
            value, slopes = self.quotients(self.point, small, 2 * small + 8)
            try:
                inverse = inverse_of(slopes)
                step = (-inverse * value).list()
            except TooWide:
                if self.loss > 200:
                    raise NoZero(
                        "the conditions hardly change with the unknown numbers", self.point
                    ) from None
                self.more_bits(self.loss + 24)
                continue
            noise = size_in_bits(largest(map(radius, step)))
            lack = noise - max(size_of(step) - small - 4, -2 * small)
            if lack <= 0:
                return [(real_part(d) if self.is_real else d).squash() for d in step], inverse
            self.more_bits(min(lack, self.loss + 64))

    def approach(self, wanted: int) -> None:
        """Until the point seems right to so many bits."""
        for _ in range(_MOST_STEPS):
            if self.accuracy >= wanted:
                return
            if self.accuracy < 8:  # later, a zero at a power of 2 would change them at each step
                self.units = [
                    max(least, int(size_in_bits(z))) if z.is_nonzero() else least
                    for z, least in zip(self.point, self._least_units, strict=True)
                ]
            if any(u > v + _FARTHEST for u, v in zip(self.units, self._least_units, strict=True)):
                raise NoZero("Newton's method runs away", self.point)
            if self.has_levels and self.accuracy < 8 and self._leap():
                continue
            self._step(wanted)
        raise NoZero("Newton's method does not settle, as at a multiple solution", self.point)

    def _step(self, wanted: int) -> None:
        small = _small(self.accuracy, wanted)
        step, inverse = self._direction(small)
        size, reason = size_of(step), "no step brings the conditions nearer to holding"
        first = max(ceil(size - _LONGEST_STEP), 0) if size > -inf else 0
        known = int(min(max(-size, 0), 2 * small))
        bits = (
            2 * max(_small(min(2 * known + 4, wanted), wanted), small) + 8
        )  # for the next step too
        for halvings in range(first, first + _MOST_HALVINGS):
            point = self.moved(self.point, [d >> halvings for d in step], 2 * small + 16)
            if size < -2 * small + 8:  # the rest is noise
                self.point, self.accuracy = point, known
                return
            try:
                value = self.value(point, bits)
            except FAILURES as failure:
                reason = f"its steps fail, as {cause_of(failure)}"
                continue
            left = (inverse * column_of(inverse.base_ring(), value)).list()
            rest = size_of([z.squash() for z in left])
            if 2 ** (rest - size) < 1 - 2.0**-halvings / 4:
                self.point, self.accuracy = point, int(min(max(-rest, 0), 2 * small))
                return
        raise NoZero(reason, self.point)

    def _leap(self) -> bool:
        """Ostrowski's step, ``1/sqrt(-(log F)'')``, on which a factor ``exp(c z)`` has no effect.

        Such a factor can turn Newton's step away from the nearest zero.
        """
        small = 12
        bits, balls = 4 * small + 8, ball_field(4 * small + 72 + self.loss)
        points = [self.moved(self.point, [balls(k) >> small], bits) for k in range(4)]
        try:
            values = [balls(self.value(point, bits)[0]) for point in points]
        except FAILURES:
            return False
        rates = [(values[k + 1] / values[k]).log() << small for k in range(3)]
        bend, twist = rates[1] - rates[0], rates[2] - 2 * rates[1] + rates[0]
        if not bend.is_nonzero() or (self.is_real and not bend.real() < 0):
            return False
        distance = (-(real_part(bend) if self.is_real else bend) << small).squash().rsqrt()
        if (distance**3 * twist).real().mid() < 0:
            distance = -distance
        # Newton's method is quicker once it agrees, or the zero is among these points.
        if not 4 - small < size_in_bits(distance) < 0 or size_in_bits(distance * rates[0] - 1) < -2:
            self.has_levels = size_in_bits(distance) >= 0
            return False
        point = self.moved(self.point, [-distance], bits)
        try:
            self.value(point, bits)
        except FAILURES:
            return False
        self.point = point
        return True


def _small(accuracy: int, wanted: int) -> int:
    """The step of a difference quotient, as a negative power of 2."""
    return max(min(accuracy, wanted // 2) + 8, accuracy, _FIRST_BITS)


def cause_of(failure: Exception) -> str:
    """Without the advice to go round it, since conditions have no path."""
    if isinstance(failure, TooWide):
        return f"in the way is {failure.reason}"
    return re.sub(r"; give [^;]*corners.*", "", str(failure)) or "there is a division by zero"
