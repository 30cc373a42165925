"""Real and complex numbers as integers, in units of ``2^-shift``."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf, log2

from gmpy2 import mpz
from sage.rings.complex_arb import ComplexBall

from ...support.aliases import Field
from ..enclosures.balls import (
    ONE,
    Bound,
    TooWide,
    above,
    are_real,
    ball_field,
    ball_of_integers,
    nearest_integer,
    radius,
)
from ..stepping.recurrence import IntegerParts

NIL = mpz(0)
ROUNDING = 2  # of one complex term, in units
TOO_LARGE = "a value that is too large"
_LARGEST = ONE << 2**18


class NeedsBits(Exception):
    """The numbers are too large or too small for this fixed point, by about so many bits."""

    def __init__(self, bits: int) -> None:
        self.bits = bits


class NeedsComplex(Exception):
    """A number has an imaginary part."""


class FixedPoint:
    """Complex numbers as single integers, ``real + imaginary * 2^gap``.

    A sum of products of those has three fields, for 1, i and i^2. They cannot run into each other,
    as each number is checked to be short. ``spare`` bits of the ``shift`` are for numbers far from 1.
    """

    def __init__(self, shift: int, spare: int, is_complex: bool) -> None:
        self.shift, self.spare, self.one = shift, spare, mpz(1) << shift
        self.balls = ball_field(shift + spare + 16)
        self.is_complex = is_complex
        self.is_real = not is_complex  # whether all that the numbers stand for is proved real
        self.room = inf  # how much larger the disc might be, for the functions that are applied
        self._longest = shift + spare + 32
        self._gap = 2 * self._longest + 48

    def parts(self, number: mpz) -> tuple[mpz, mpz]:
        if not self.is_complex:
            return number, NIL
        imaginary = ((number >> (self._gap - 1)) + 1) >> 1
        return number - (imaginary << self._gap), imaginary

    def joined(self, real: mpz, imaginary: mpz) -> mpz:
        if (excess := max(real.bit_length(), imaginary.bit_length()) - self._longest) > 0:
            raise NeedsBits(excess)
        if imaginary and not self.is_complex:
            raise NeedsComplex
        return real + (imaginary << self._gap)

    def lowered(self, total: mpz, divisor: int = 1) -> mpz:
        """A sum of products, over a whole number."""
        if not self.is_complex:
            return total >> self.shift if divisor == 1 else (total >> self.shift) // divisor
        real, rest = self.parts(total)
        imaginary, square = self.parts(rest)
        return self.joined(
            ((real - square) >> self.shift) // divisor, (imaginary >> self.shift) // divisor
        )

    def scaled(self, number: mpz, top: int, bottom: int) -> mpz:
        if not self.is_complex:
            return number * top // bottom
        real, imaginary = self.parts(number)
        return self.joined(real * top // bottom, imaginary * top // bottom)

    def sizes(self, numbers: Sequence[mpz]) -> list[mpz]:
        if not self.is_complex:
            return [*map(abs, numbers)]
        return [abs(real) + abs(imaginary) for real, imaginary in map(self.parts, numbers)]

    def times(self, one: mpz, other: mpz) -> mpz:
        """Of two bounds."""
        return ((one * other) >> self.shift) + 1

    def units(self, bound: Bound) -> mpz:
        if not bound < _LARGEST:
            raise TooWide(TOO_LARGE, 2.0**-4)
        _, mantissa, exponent = bound.upper().sign_mantissa_exponent()
        if (power := int(exponent) + self.shift) + mantissa.nbits() < 0 or not mantissa:
            return mpz(1)
        return mpz(mantissa) << power if power >= 0 else (mpz(mantissa) >> -power) + 1

    def apart(self, numbers: list[mpz]) -> IntegerParts:
        if not self.is_complex:
            return numbers[:], []
        pairs = [*map(self.parts, numbers)]
        return [real for real, _ in pairs], [imaginary for _, imaginary in pairs]

    def ball_of(self, balls: Field, real: mpz, imaginary: mpz) -> ComplexBall:
        return ball_of_integers(balls, real, imaginary) >> self.shift

    def ball(self, number: mpz) -> ComplexBall:
        return self.ball_of(self.balls, *self.parts(number))

    def nearest(self, ball: ComplexBall) -> tuple[mpz, mpz]:
        """And how far the ball reaches from it."""
        moved = ball << self.shift
        parts = nearest_integer(moved.real()), nearest_integer(moved.imag())
        return self.joined(*parts), self.units(radius(ball)) + ROUNDING

    def number(self, ball: ComplexBall) -> tuple[mpz, mpz]:
        """The nearest to a value of a function, which may be infinite or not real."""
        self.units(above(ball))
        self.is_real = self.is_real and are_real([ball])
        return self.nearest(ball)

    def logarithm(self, number: mpz) -> float:
        """Binary, and rough."""
        dropped = max(number.bit_length() - 60, 0)
        return log2(int(number >> dropped) + 1) + dropped - self.shift

    def check_divisor(self, number: mpz) -> None:
        if (lack := abs(self.sizes([number])[0].bit_length() - self.shift) - self.spare) > 0:
            raise NeedsBits(lack)
