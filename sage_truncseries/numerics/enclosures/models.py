"""Functions on the closed unit disc, each as a polynomial and a bound on the difference.

Sums and products are those of the polynomials. An inverse is checked by multiplying back. Any other
function is expanded by Arb, or else interpolated on the circle, and Cauchy's estimate on a larger
disc bounds what that leaves out.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from math import ceil, inf

from sage.arith.power import generic_power
from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...support.aliases import Field, Polynomial
from .balls import (
    ONE,
    ZERO,
    Bound,
    TooWide,
    above,
    are_real,
    ball_polynomials,
    below,
    is_finite,
    norm,
    radius,
    real_part,
    size_in_bits,
    widened,
)
from .numbers import principal
from .special_functions import NEGATIVE_AXIS, Enclosed

Series = Callable[[Polynomial, int], Polynomial]  # the first terms of a function of a polynomial
_RADII = (1, 2, 3, 5, 8, 16, 32)  # of the larger discs, as powers of 2
_SPARE_TERMS = 40
BRANCH_CUT = "a branch cut"


@dataclass(frozen=True)
class Model:
    """``t^shift * (polynomial + e(t))`` with ``|e| <= slack``; ``bits`` of it are worth keeping.

    It is analytic, unless an O-term went into it. ``is_real`` says that it is real for real t.
    """

    polynomial: Polynomial
    bits: int
    is_real: bool
    slack: Bound = ZERO
    shift: int = 0

    @classmethod
    def of(cls, balls: Field, terms: Sequence[ComplexBall], bits: int, shift: int = 0) -> Model:
        return cls(ball_polynomials(balls)(list(terms)), bits, are_real(terms), ZERO, shift)

    @property
    def balls(self) -> Field:
        return self.polynomial.base_ring()

    @cached_property
    def terms(self) -> list[ComplexBall]:
        return self.polynomial.list()

    @cached_property
    def _size(self) -> Bound:
        return norm(self.terms)

    def bound(self) -> Bound:
        """On the unit circle; and on the disc, if it has no pole."""
        return self._size + self.slack

    def is_zero(self) -> bool:
        return not self.terms and self.slack.is_zero()

    def constant(self) -> ComplexBall | None:
        if len(self.terms) > 1 or self.shift or not self.slack.is_zero():
            return None
        return self.polynomial[0]

    def __call__(self, t: ComplexBall) -> ComplexBall:
        return widened(self.polynomial(t), self.slack) * t**self.shift

    def number(self, value: ComplexBall | int) -> Model:
        return Model.of(self.balls, [self.balls(value)], self.bits)

    def shifted(self, power: int) -> Model:
        return replace(self, shift=self.shift + power)

    def from_power(self, power: int) -> Model:
        """With this shift, for a function that is known to have no lower term.

        What is dropped joins the slack, which holds inside by the maximum principle.
        """
        if power <= self.shift:
            return replace(self, polynomial=self.polynomial << (self.shift - power), shift=power)
        slack = self.slack + norm(self.terms[: power - self.shift])
        return Model(self.polynomial >> (power - self.shift), self.bits, self.is_real, slack, power)

    def trimmed(self, least: Bound | None = None) -> Model:
        """Without the last terms, as far as they are negligible, or sum to less than ``least``."""
        length, dropped = len(self.terms), ZERO
        if length < 4:
            return self
        if least is None:
            least = (self._size >> self.bits) + (self.slack >> 8)
        while length > 1 and (more := dropped + above(self.terms[length - 1])) < least:
            length, dropped = length - 1, more
        if length == len(self.terms):
            return self
        return replace(
            self, polynomial=self.polynomial.truncate(length), slack=self.slack + dropped
        )

    def centred(self) -> Model:
        """With exact terms, since radii would grow in a series or an interpolation."""
        middle = self.polynomial.parent()([term.squash() for term in self.terms])
        slack = self.slack + norm((self.polynomial - middle).list())
        return replace(self, polynomial=middle, slack=slack)

    def __neg__(self) -> Model:
        return replace(self, polynomial=-self.polynomial)

    def __add__(self, other: Model) -> Model:
        if self.shift != other.shift:
            if self.is_zero() or other.is_zero():
                return other if self.is_zero() else self
            low = min(self.shift, other.shift)
            return self.from_power(low) + other.from_power(low)
        total, slack = self.polynomial + other.polynomial, self.slack + other.slack
        return Model(total, self.bits, self.is_real and other.is_real, slack, self.shift)

    def __sub__(self, other: Model) -> Model:
        return self + -other

    def __mul__(self, other: Model) -> Model:
        slack = ZERO
        if not (self.slack.is_zero() and other.slack.is_zero()):
            slack = self.slack * other.bound() + self._size * other.slack
        real, shift = self.is_real and other.is_real, self.shift + other.shift
        product = Model(self.polynomial * other.polynomial, self.bits, real, slack, shift)
        is_long = min(self.polynomial.degree(), other.polynomial.degree()) > 0
        return product.trimmed() if is_long else product

    def scaled(self, factor: ComplexBall) -> Model:
        slack = ZERO if self.slack.is_zero() else self.slack * above(factor)
        real = self.is_real and factor.imag().is_zero()
        return Model(self.polynomial._lmul_(factor), self.bits, real, slack, self.shift)

    def __pow__(self, exponent: int) -> Model:
        if not exponent:
            return self.number(1)
        return generic_power(self if exponent > 0 else self.inverse(), abs(exponent))

    def inverse(self) -> Model:
        return Divisor(self, self.bits).into(self.number(1))

    def rough(self, balls: Field, bits: int) -> Model:
        """Over other balls, to be used for bounds."""
        polynomial = ball_polynomials(balls)([*map(balls, self.terms)])
        return Model(polynomial, bits, self.is_real, self.slack, self.shift)

    def derivative_inside(self) -> Model:
        """The derivative of ``f(t/2)``: the model must have been made for a disc twice as large."""
        own = self.from_power(min(self.shift, 0))
        terms = [(n * c) >> n for n, c in enumerate(own.terms, own.shift)]
        slack = own.slack * (1 - own.shift) << -own.shift
        found = Model(own.polynomial.parent()(terms), own.bits, own.is_real, slack, own.shift - 1)
        return found if own.shift else found.from_power(0)

    def exp(self) -> Model:
        return self.inside(Enclosed(ComplexBall.exp), lambda p, n: p._exp_series(n))

    def log(self) -> Model:
        return self.inside(Enclosed(ComplexBall.log, NEGATIVE_AXIS), lambda p, n: p._log_series(n))

    def power(self, exponent: ComplexBall) -> Model:
        """The principal one."""
        function = Enclosed(lambda z: principal(z, exponent), NEGATIVE_AXIS)
        return self.inside(function, lambda p, n: (p._log_series(n) * exponent)._exp_series(n))

    def inside(self, function: Enclosed, series: Series | None = None) -> Model:
        """The function of this one, which must have no pole."""
        own = self.from_power(0).centred()
        first, sizes = own.polynomial[0], [*map(above, own.terms[1:])]
        reach = sum(sizes, own.slack)  # how far the argument is from its first term
        near = _swing(function, first, 2 * reach)
        error = ZERO if own.slack.is_zero() else near * own.slack / reach
        length, tail = _length_and_tail(function, first, sizes, self.bits)
        if series is None:
            polynomial = _interpolated(lambda t: function.value(own.polynomial(t)), own, length)
        else:
            polynomial = series(own.polynomial, length)
        if not is_finite(norm(polynomial.list())):
            raise TooWide
        real = own.is_real and function.value(real_part(widened(first, reach))).imag().is_zero()
        if real:
            polynomial = polynomial.parent()([*map(real_part, polynomial.list())])
        return Model(polynomial, self.bits, real, error + tail).trimmed()


class Divisor:
    """A model that is proved to have no zero in the disc, by a polynomial near its inverse.

    Quotients are right to so many ``bits``.
    """

    def __init__(self, model: Model, bits: int) -> None:
        first, size = model.polynomial[0], len(model.terms)
        if not below(first) > model.slack:
            raise TooWide
        if size == 1 and model.slack.is_zero():
            self._guess, self._defect = model.number(~first).shifted(-model.shift), ZERO
            return
        own, length = model.centred(), min(size, 16) + bits
        while True:
            terms = [c.squash() for c in own.polynomial.inverse_series_trunc(length).list()]
            guess = Model.of(own.balls, terms, own.bits).trimmed((ONE >> (bits + 2)) / own.bound())
            defect = norm((own.polynomial * guess.polynomial - 1).list())
            if defect < ONE >> bits or len(guess.terms) < length - size:
                break
            if length > 2 * bits + 4 * size + _SPARE_TERMS:
                raise TooWide
            length *= 2
        self._guess = Model(guess.polynomial, own.bits, own.is_real, ZERO, -own.shift)
        defect += own.slack * self._guess.bound()
        if not 2 * defect < 1:
            raise TooWide
        self._defect = defect / (1 - defect)

    def into(self, top: Model) -> Model:
        product = top * self._guess
        return replace(product, slack=product.slack + product.bound() * self._defect)

    def bound(self, top: Model | None = None) -> Bound:
        """Of the quotient, on the unit circle."""
        if top is None:
            return self._guess.bound() * (1 + self._defect)
        size = norm((top.polynomial * self._guess.polynomial).list())
        return (size + top.slack * self._guess.bound()) * (1 + self._defect)


def _swing(function: Enclosed, centre: ComplexBall, reach: Bound) -> Bound:
    """The radius of a disc that holds the values on a disc, on which it must be analytic."""
    box = widened(centre, reach)
    if function.meets_cut(box):
        raise TooWide(BRANCH_CUT)
    values = function.value(box) if is_finite(box) else box
    if not is_finite(values):
        raise TooWide
    return radius(values)


def _length_and_tail(
    function: Enclosed, first: ComplexBall, sizes: Sequence[Bound], bits: int
) -> tuple[int, Bound]:
    """For the function of a polynomial with terms of these sizes, by the best larger disc."""
    best, value = (inf, ZERO, 0), size_in_bits(function.value(first))
    if not sizes:
        return 1, ZERO
    for power in _RADII:
        reach = sum((size << (power * n) for n, size in enumerate(sizes, 1)), ZERO)
        try:
            swing = _swing(function, first, reach)
        except TooWide:
            if power == 1:
                raise
            break
        top = size_in_bits(swing)
        if power == 1:
            value = max(value, min(top, size_in_bits(sum(sizes)), 0) - 8)
        if (length := (bits + max(top - value, -bits) + 2) / power) >= best[0]:
            break
        best = length, swing, power
    if not best[0] < 2 * bits + _SPARE_TERMS:
        raise TooWide
    length = 8 * ceil(best[0] / 8)
    return length, best[1] >> (best[2] * length - 2)


@lru_cache(maxsize=16)
def _circle(balls: Field, count: int) -> tuple[list[ComplexBall], list[ComplexBall], Polynomial]:
    """The roots of unity, and the two chirps of Bluestein's Fourier transform."""
    points = [balls(QQ((2 * k, count))).exppii() for k in range(count)]
    chirp = [balls(QQ((-k * k % (2 * count), count))).exppii() for k in range(count)]
    mirrored = [z.conjugate() for z in (*chirp[:0:-1], *chirp)]
    return points, chirp, ball_polynomials(balls)(mirrored)


def _interpolated(
    function: Callable[[ComplexBall], ComplexBall], like: Model, count: int
) -> Polynomial:
    """The polynomial with the function's values at so many roots of unity."""
    points, chirp, mirrored = _circle(like.balls, count)
    ring = mirrored.parent()
    product = ring([function(t) * z for t, z in zip(points, chirp, strict=True)]) * mirrored
    return ring([product[count - 1 + n] * z / count for n, z in enumerate(chirp)])
