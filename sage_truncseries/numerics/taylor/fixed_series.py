"""Power series in fixed point that get their terms one at a time, and bound their own errors.

Each stands for a function on the closed unit disc. ``extend(n)`` finds term n from the terms of the
operands up to n. ``measure`` then bounds the distance from the function to the first terms, given
such bounds for the operands. Terms, sizes and errors are integers, in units of ``2^-shift``.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import accumulate, repeat
from math import inf, isqrt, log2, perm
from operator import mul
from typing import NamedTuple

from gmpy2 import mpz
from sage.rings.complex_arb import ComplexBall

from ...support.aliases import Field, Number
from ..enclosures.balls import (
    ONE,
    Bound,
    TooWide,
    above,
    are_real,
    ball_field,
    ball_of_integers,
    bound_of,
    nearest_integer,
    radius,
)
from ..enclosures.models import Model
from ..stepping.integer_rows import rounded
from ..stepping.recurrence import Gaussian

NIL = mpz(0)
ROUNDING = 2  # of one complex term, in units
JUMP, TOO_LARGE = "a jump or a corner", "a value that is too large"
_LARGEST = ONE << 2**18
_LARGEST_SWING = 64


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

    def apart(self, numbers: list[mpz]) -> Gaussian:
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


class Measure(NamedTuple):
    """Errors are those of the first ``count`` terms.

    They are bounds if both flags are set. Else they leave out the later terms, or what is uncertain
    in the data, and only tell where an error comes from.
    """

    count: int  # type: ignore[assignment]
    with_tails: bool = True
    with_data: bool = True

    def tail(self, first: Sequence[mpz], second: Sequence[mpz]) -> mpz:
        """Of a product, from the sizes of the factors' terms; the second has ``count`` of them."""
        if not self.with_tails:
            return NIL
        return sum(map(mul, first[1:], accumulate(reversed(second))), NIL)


class FixedSeries:
    """``sizes``, their sum ``norm``, and ``error`` are those of the last measure."""

    def __init__(self, fixed: FixedPoint) -> None:
        self.fixed = fixed
        self.terms: list[mpz] = []
        self.sizes: list[mpz] = []
        self.norm = self.error = NIL

    def extend(self, n: int) -> None:
        raise NotImplementedError

    def needs_work(self, count: int) -> bool:
        """To have so many terms in time."""
        return len(self.terms) < count

    def measure(self, how: Measure) -> None:
        self.sizes = self.fixed.sizes(self.terms[: how.count])
        self.norm = sum(self.sizes, NIL)
        self.error = self._error(how)

    def _error(self, how: Measure) -> mpz:
        raise NotImplementedError

    @property
    def swing(self) -> mpz:
        """How far the function is from the first term."""
        return self.norm - self.sizes[0] + self.error


class Rounded(NamedTuple):
    """A model in units: the real and the imaginary parts of its terms, and how far they are from it."""

    real: list[mpz]
    imaginary: list[mpz]
    slack: mpz
    is_real: bool

    @classmethod
    def of(cls, model: Model, fixed: FixedPoint) -> Rounded:
        fixed.units(model.bound())
        (real, imaginary), slack = rounded(model, model.balls.one() << fixed.shift)
        return cls(real or [NIL], imaginary, fixed.units(slack >> fixed.shift), model.is_real)


class Known(FixedSeries):
    """``given`` has the terms without the zeros that follow them."""

    def __init__(self, fixed: FixedPoint, model: Rounded) -> None:
        super().__init__(fixed)
        self.given = [*map(fixed.joined, model.real, model.imaginary or repeat(NIL))]
        self.terms, self._slack = self.given[:], model.slack
        self._sizes = fixed.sizes(self.given)
        fixed.is_real = fixed.is_real and model.is_real

    def needs_work(self, count: int) -> bool:
        self.terms += [NIL] * (count - len(self.terms))
        return False

    def measure(self, how: Measure) -> None:
        self.sizes = self._sizes[: how.count]
        self.norm = sum(self.sizes, NIL)
        self.error = self._slack if how.with_data else mpz(ROUNDING * len(self.given))
        if how.with_tails:
            self.error += sum(self._sizes[how.count :])


class Derivative(FixedSeries):
    """By x, of any function whose derivative by t is within ``tube`` of that of a polynomial.

    The polynomial grows ahead of this series; ``radius`` is dx/dt.
    """

    def __init__(
        self, fixed: FixedPoint, polynomial: list[mpz], order: int, radius: Number
    ) -> None:
        super().__init__(fixed)
        self._polynomial, self._order, self.tube = polynomial, order, NIL
        self._top, self._bottom = (
            mpz(radius.denominator()) ** order,
            mpz(radius.numerator()) ** order,
        )
        if not order:
            self.terms = polynomial

    def needs_work(self, count: int) -> bool:
        return bool(self._order) and len(self.terms) < count

    def extend(self, n: int) -> None:
        k = self._order
        top = perm(n + k, k) * self._top
        self.terms.append(self.fixed.scaled(self._polynomial[n + k], top, self._bottom))

    def _error(self, how: Measure) -> mpz:
        k, by_t = self._order, self.tube if how.with_data else NIL
        if how.with_tails:
            later = self.fixed.sizes(self._polynomial[how.count + k :])
            by_t += weighted_sum(later, how.count + k, k)
        return by_t * self._top // abs(self._bottom) + 1 + ROUNDING * how.count if k else by_t


def weighted_sum(terms: Sequence[mpz], first: int, order: int) -> mpz:
    """At t = 1, a derivative of the polynomial that has these terms from the power ``first`` on."""
    if not order:
        return sum(terms, NIL)
    return sum(map(mul, terms, map(perm, range(first, first + len(terms)), repeat(order))), NIL)


class Dot(FixedSeries):
    """A sum of products. A short factor should be the first of its pair."""

    def __init__(self, fixed: FixedPoint, pairs: Sequence[tuple[FixedSeries, FixedSeries]]) -> None:
        super().__init__(fixed)
        self._pairs = pairs
        self._multiples: list[tuple[mpz, list[mpz]]] = []
        self._products: list[tuple[list[mpz], list[mpz]]] = []
        for a, b in pairs:
            if isinstance(a, Known) and len(a.given) == 1:
                self._multiples.append((a.given[0], b.terms))
            else:
                self._products.append((a.given if isinstance(a, Known) else a.terms, b.terms))

    def extend(self, n: int) -> None:
        total = NIL
        for factor, terms in self._multiples:
            total += factor * terms[n]
        for first, second in self._products:
            if first is second and n > 8:
                total += 2 * sum(map(mul, first, second[n : n // 2 : -1]))
                total += 0 if n % 2 else first[n // 2] ** 2
            else:
                total = sum(map(mul, first, second[n::-1]), total)
        fixed = self.fixed
        self.terms.append(fixed.lowered(total) if fixed.is_complex else total >> fixed.shift)

    def _error(self, how: Measure) -> mpz:
        total = NIL
        for a, b in self._pairs:
            total += a.error * (b.norm + b.error) + a.norm * b.error
            if len(a.sizes) > 1:
                total += how.tail(a.sizes, _padded(b, how))
        return (total >> self.fixed.shift) + 1 + ROUNDING * how.count


def _padded(series: FixedSeries, how: Measure) -> list[mpz]:
    lack = how.count - len(series.sizes)
    return series.sizes + [NIL] * lack if lack else series.sizes


class Applied(FixedSeries):
    """A function of one series."""

    def __init__(self, argument: FixedSeries) -> None:
        super().__init__(argument.fixed)
        self.argument = argument
        self._slopes: list[mpz] = []  # of t d/dt of the argument, from the power 1 on

    def _slope_sizes(self) -> list[mpz]:
        return [n * size for n, size in enumerate(self.argument.sizes)]

    def _integrated(self, factor: list[mpz], n: int, sign: int = 1) -> mpz:
        """Term n of the integral of the argument's derivative times a series."""
        if len(self._slopes) < n:
            self._slopes.append(n * self.argument.terms[n])
        return self.fixed.lowered(sum(map(mul, self._slopes, factor[n - 1 :: -1])), sign * n)


class Inverse(Applied):
    """Checked by multiplying back: if ``a u = 1 + d``, then ``1/a - u = -u d/(1 + d)``."""

    def extend(self, n: int) -> None:
        fixed, given, terms = self.fixed, self.argument.terms, self.terms
        if n:
            rest = fixed.lowered(sum(map(mul, terms, given[n:0:-1])))
            terms.append(fixed.lowered(-terms[0] * rest))
            return
        fixed.check_divisor(given[0])
        real, imaginary = fixed.parts(given[0])
        square, twice = real * real + imaginary * imaginary, 2 * fixed.shift
        terms.append(fixed.joined((real << twice) // square, (-imaginary << twice) // square))

    def _error(self, how: Measure) -> mpz:
        fixed, a = self.fixed, self.argument
        rests = fixed.times(a.norm, self.norm) + ROUNDING * how.count
        defect = ROUNDING * (
            fixed.times(fixed.times(a.sizes[0], fixed.one + rests), mpz(1))
            + fixed.times(a.sizes[0] + fixed.one, mpz(how.count))
        )
        defect += ((a.error * self.norm + how.tail(a.sizes, self.sizes)) >> fixed.shift) + 1
        if 2 * defect > fixed.one:
            raise TooWide("a zero of a divisor, or under a root or a logarithm")
        return self.norm * defect // (fixed.one - defect) + 1


class Exponential(Applied):
    """u, with ``u' = a' v`` and ``v' = sign a' u``: exp with itself, or else sin or sinh with the
    cosine as its ``partner``."""

    def __init__(self, argument: FixedSeries, name: str) -> None:
        super().__init__(argument)
        self._name, self._first_errors = name, NIL
        self.partner: FixedSeries = self if name == "exp" else _Partner(self.fixed)

    def extend(self, n: int) -> None:
        own, other = self.terms, self.partner.terms
        if not n:
            angle = self.fixed.ball(self.argument.terms[0])
            names = {"exp": ["exp"], "sin": ["sin", "cos"], "sinh": ["sinh", "cosh"]}[self._name]
            for terms, name in zip((own, other), names, strict=False):
                first, error = self.fixed.number(getattr(angle, name)())
                terms.append(first)
                self._first_errors += error
            return
        own.append(self._integrated(other, n))
        if other is not own:
            other.append(self._integrated(own, n, -1 if self._name == "sin" else 1))

    def _error(self, how: Measure) -> mpz:
        """Gronwall's lemma for the polynomial as the argument, and then the addition theorem."""
        fixed, a, both = self.fixed, self.argument, {self, self.partner}
        if a.swing > _LARGEST_SWING * fixed.one:
            raise TooWide("a quick growth", 0.25)
        self.partner.sizes = fixed.sizes(self.partner.terms[: how.count])
        self.partner.norm, slopes = sum(self.partner.sizes, NIL), self._slope_sizes()
        tails = sum(how.tail(slopes, series.sizes) for series in both) >> fixed.shift
        defect = self._first_errors + tails // how.count + 2 + 2 * ROUNDING * how.count
        error = fixed.times(defect, fixed.units(bound_of(a.swing, fixed.shift).exp()))
        odd = fixed.units(bound_of(a.error, fixed.shift).exp() * bound_of(a.error, fixed.shift))
        even, own, other = fixed.times(odd, a.error), self.norm + error, self.partner.norm + error
        self.partner.error = error + fixed.times(own, odd) + fixed.times(other, even)
        return error + fixed.times(other, odd) + fixed.times(own, even)


class _Partner(FixedSeries):
    """Another series finds its terms and its error."""

    def needs_work(self, count: int) -> bool:
        return False

    def measure(self, how: Measure) -> None:
        pass


class Logarithm(Applied):
    """The principal one, as the integral of ``a'/a``."""

    def __init__(self, argument: FixedSeries, inverse: FixedSeries) -> None:
        super().__init__(argument)
        self._inverse, self._first_error = inverse, NIL

    def extend(self, n: int) -> None:
        if n:
            self.terms.append(self._integrated(self._inverse.terms, n))
            return
        if not self._clearance():
            raise TooWide("a branch cut", 0)
        first, self._first_error = self.fixed.number(self.fixed.ball(self.argument.terms[0]).log())
        self.terms.append(first)

    def _clearance(self) -> mpz:
        real, imaginary = self.fixed.parts(self.argument.terms[0])
        return max(real, abs(imaginary))

    def _error(self, how: Measure) -> mpz:
        a, inverse, slopes = self.argument, self._inverse, self._slope_sizes()
        _keep_within(a, self._clearance(), "a branch point or cut")
        total = sum(slopes) * inverse.error + how.tail(slopes, inverse.sizes)
        total += a.error * (inverse.norm + inverse.error)
        return self._first_error + (total >> self.fixed.shift) + 1 + ROUNDING * how.count


def _keep_within(argument: FixedSeries, distance: mpz, reason: str) -> None:
    room = int((min(distance, 16 * argument.swing + 16) << 20) // (argument.swing + 1)) / 2**20
    if not argument.swing < distance:
        raise TooWide(reason, min(0.7 * room + 2.0**-8, 0.6))
    argument.fixed.room = min(argument.fixed.room, max(0.8 * room, 0.7))


class Stepped(Applied):
    """A function that has one value for negative arguments, and one for positive ones."""

    def __init__(self, argument: FixedSeries, values: tuple[int, int], name: str) -> None:
        super().__init__(argument)
        self._values, self._name = values, name

    def extend(self, n: int) -> None:
        self.terms.append(NIL if n else self._values[self.argument.terms[0] > 0] * self.fixed.one)

    def _error(self, how: Measure) -> mpz:
        if not self.fixed.is_real:
            raise ValueError(f"{self._name} is not analytic where its argument is complex")
        _keep_within(self.argument, self.argument.sizes[0], JUMP)
        return NIL


class Composed(Applied):
    """Any other function, or a derivative of it: a model of that round the argument's first term,
    at the rest of the argument. The scheme is Paterson's and Stockmeyer's.

    ``around(first)`` gives the model, for a disc with the radius ``2^k``, and k.
    """

    def __init__(
        self, argument: FixedSeries, around: Callable[[ComplexBall], tuple[Model, int]]
    ) -> None:
        super().__init__(argument)
        self._around, self._offset = around, _Offset(argument)
        self._parts: list[FixedSeries] = []
        self._constants: list[FixedSeries] = []
        self._slack = NIL

    def _arrange(self) -> None:
        fixed = self.fixed
        model, self._offset.power = self._around(fixed.ball(self.argument.terms[0]))
        real, imaginary, self._slack, is_real = Rounded.of(model, fixed)
        pairs = zip(real, imaginary or repeat(NIL), strict=False)
        self._constants = [Known(fixed, Rounded([a], [b], NIL, is_real)) for a, b in pairs]
        powers = [Known(fixed, Rounded([fixed.one], [], NIL, True)), self._offset]
        width = isqrt(len(real)) + 1
        while len(powers) <= width:
            powers.append(Dot(fixed, [(powers[len(powers) // 2], powers[-(len(powers) // 2)])]))
        self._parts, carried = powers[:], []  # type: ignore[var-annotated]
        for first in reversed(range(0, len(real), width)):
            block = zip(self._constants[first : first + width], powers, strict=False)
            self._parts.append(Dot(fixed, [*block, *carried]))
            carried = [(powers[width], self._parts[-1])]

    def extend(self, n: int) -> None:
        if not n:
            self._arrange()
        for part in self._parts:
            if part.needs_work(n + 1):
                part.extend(n)
        self.terms.append(self._parts[-1].terms[n])

    def _error(self, how: Measure) -> mpz:
        for part in (*self._constants, self._offset):
            part.measure(how)
        _keep_within(self._offset, self.fixed.one, "a singular point or a branch cut of a function")
        for part in self._parts:
            part.measure(how)
        return self._parts[-1].error + (self._slack if how.with_data else NIL)


class _Offset(Applied):
    """From the argument's first term, over ``2^power``."""

    power = 0

    def extend(self, n: int) -> None:
        top, bottom = 1 << max(-self.power, 0), 1 << max(self.power, 0)
        self.terms.append(self.fixed.scaled(self.argument.terms[n], top, bottom) if n else NIL)

    def _error(self, how: Measure) -> mpz:
        error = (self.argument.error << max(-self.power, 0)) >> max(self.power, 0)
        return error + 1 + ROUNDING * how.count
