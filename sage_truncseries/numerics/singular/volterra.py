"""How far the truncated formal solutions at a singular point are from true ones.

Written in the basis of the truncated solutions, the equation is diagonal but for a small term. So
the errors solve a Volterra equation from the singular point (Levinson; Olver), which is a
contraction. The inverse of that basis is bounded by Liouville's formula and Hadamard's inequality.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import factorial, inf

from sage.rings.complex_arb import ComplexBall
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...constants.conversions import as_constant
from ...constants.symbolic_field import CONSTANTS
from ...support.aliases import Number
from ..enclosures.balls import (
    BOUNDS,
    ONE,
    ZERO,
    Bound,
    TooWide,
    above,
    ball_field,
    ball_polynomials,
    below,
    largest,
    matrix_of,
    norm,
    size_in_bits,
    widened,
)
from ..enclosures.models import Divisor, Model
from ..stepping.formal_solutions import Formal, are_equal, difference
from ..stepping.steps import Place, places_of
from .local_series import Frame, Member, Truncation, with_logarithms

_TRACE_BITS = 24


def real_sign(number: Number, power: Number, value: ComplexBall, direction: Number | None) -> int:
    """Of the real part of ``number * direction^power``, of which ``value`` is a positive multiple."""
    real = value.real()
    if real.is_zero() or real.is_nonzero():
        return 0 if real.is_zero() else 1 if real > 0 else -1
    try:
        if (
            direction is not None
            and not (QQbar(as_constant(number, CONSTANTS)) * QQbar(direction) ** power).real()
        ):
            return 0
    except (TypeError, ValueError):
        pass
    raise ValueError(
        "cannot decide which of two solutions is the smaller on this ray from an irregular point"
    )


@dataclass
class Race:
    """How the basis solutions compare with one solution, as t goes from 0 to 1.

    The ``smaller`` ones are exponentially so at t = 0. The others gain at most like ``t^gain``.
    """

    gain: Bound | None
    smaller: list[int]


def race(frame: Frame, basis: Sequence[Formal], formal: Formal, direction: Number | None) -> Race:
    """``direction`` is a positive multiple of the frame's scale, if one is known exactly."""
    balls, numbers, rates = frame.scale.parent(), frame.numbers, []
    for other in basis:
        constant = frame.index * (
            numbers.ball(other.exponent, balls) - numbers.ball(formal.exponent, balls)
        )
        terms = {0: constant.real()}
        if not are_equal(other.exponential, formal.exponential):
            for n in {*other.exponential, *formal.exponential}:
                c = difference(
                    other.exponential.get(n, QQ.zero()), formal.exponential.get(n, QQ.zero())
                )
                value = numbers.ball(c, balls) * frame.power(n) if c else balls.zero()
                if real_sign(c, n, value, direction):
                    terms[-int(n * frame.index)] = value.real() * (n * frame.index)
        # In powers of 1/t - 1, which is positive.
        ring = ball_polynomials(balls)
        rate = ring([terms.get(k, 0) for k in range(max(terms) + 1)])
        first, *later = [c.real() for c in ring(rate(ring([1, 1]))).list() or [balls.zero()]]
        is_smaller = bool(later) and bool(later[-1] > 0)
        if not all(c > 0 if is_smaller else c < 0 for c in later):
            raise TooWide("an irregular point")
        rates.append((BOUNDS(first), is_smaller))
    gains = [rate for rate, is_smaller in rates if not is_smaller]
    gain = BOUNDS(gains[0].max(*gains).upper()) if gains else None
    least = 2 + (ZERO if gain is None else gain.max(ZERO))
    if not all(rate > least for rate, is_smaller in rates if is_smaller):
        raise TooWide("an irregular point")
    return Race(gain, [i for i, (_, is_smaller) in enumerate(rates) if is_smaller])


class Liouville:
    """The determinant of the truncated basis at t is at least ``t^power / loss`` times that at 1.

    In that basis, the k-th derivative is multiplied by ``t^(depth * k)``, so that it has no pole.
    """

    def __init__(self, frame: Frame, rates: Sequence[Model], depth: int) -> None:
        self.depth, self.inverse_leads, self.lead_shifts = depth, [], []
        bits = _TRACE_BITS + max(int(max(size_in_bits(rate.bound() + 1) for rate in rates)), 0)
        constant = sum((frame.drop + depth) * r * (r - 1) // 2 for r in frame.orders)
        trace = rates[0].number(constant)
        for rate in rates:
            trace -= rate
        for i, order in enumerate(frame.orders):
            lead = frame.coefficient(i, (i, order))
            balls = ball_field(64 + bits + 2 * min(len(lead.terms), 200))
            divisor = Divisor(lead.rough(balls, bits), bits)
            self.inverse_leads.append(divisor.bound())
            self.lead_shifts.append(lead.shift)
            if (i, order - 1) in frame.rows[i].models:
                below_lead = frame.coefficient(i, (i, order - 1)).rough(balls, bits + 32)
                trace -= divisor.into(below_lead).rough(trace.balls, bits)
        trace = trace.from_power(0)
        self.power = BOUNDS((BOUNDS(trace.polynomial[0].real()) + trace.slack).upper())
        self.loss = (
            norm(c / n for n, c in enumerate(trace.terms) if n) + 2 * trace.slack + 1
        ).exp()


def residual_power(frame: Frame, liouville: Liouville, member: Member, count: int) -> int:
    """From which power of t a solution leaves anything, if ``count`` positions are exact."""
    count -= member.offset
    rows = zip(frame.orders, member.kind.lows, liouville.lead_shifts, strict=True)
    return min(low + count - shift + liouville.depth * (r - 1) for r, low, shift in rows if r)


def small_power(frame: Frame, liouville: Liouville, formal: Formal) -> float | Number:
    """The same for the parts of the equation that are only bounded."""
    return min((power for _, _, _, power in _small_parts(frame, liouville, formal)), default=inf)


def _small_parts(frame: Frame, liouville: Liouville, formal: Formal) -> list[tuple]:
    """The row, the place, the bound and the power of t. A right side acts on the zero solution."""
    found = []
    for i, (row, order) in enumerate(zip(frame.rows, frame.orders, strict=True)):
        for place, bound, power in row.small if order else ():
            if (place is None) == (not formal.blocks):
                k = place[1] if place else 0
                factor = frame.factor(i, k)
                power += factor.shift + liouville.depth * (order - 1 - k) - liouville.lead_shifts[i]
                found.append((i, place, bound * factor.bound(), power))
    return found


class Certificate:
    """``margin`` is the power of t that each solution with logarithms may use up.

    ``turns`` is how often the logarithm has gone round the point.
    """

    def __init__(
        self,
        frame: Frame,
        liouville: Liouville,
        basis: Sequence[Truncation],
        margin: Number,
        turns: int,
    ) -> None:
        self.frame, self.liouville, self.margin, self.turns = frame, liouville, margin, turns
        self.places, balls = places_of(frame.orders), frame.scale.parent()
        self._log = (frame.log + 2 * turns * balls(0, 1) * balls.pi()) / frame.index
        self.size, self._values = cache(self._size), cache(self._values_at_one)
        self._logarithms = cache(self._logarithm_sizes)
        self._inverse_leads = [self._inverse_lead(i) for i in range(len(frame.orders))]
        self.values = [self._values(own) for own in basis]
        sizes = [[self.size(own, place) for place in self.places] for own in basis]
        self._weights = [~largest(row) for row in zip(*sizes, strict=True)]
        self._norms = [
            above(BOUNDS.sum((s * w) ** 2 for s, w in zip(own, self._weights, strict=True)).sqrt())
            for own in sizes
        ]
        determinant = below(matrix_of(balls, self.values).determinant())
        for weight, length in zip(self._weights, self._norms, strict=True):
            determinant *= weight / length
        if not determinant > 0:
            raise Imprecise(64)
        self._hadamard = above(liouville.loss / determinant)
        self._spent = liouville.power + margin * sum(own.formal.levels > 1 for own in basis)
        pairs = [self._residual(own) for own in basis]
        power = BOUNDS(1).min(*(power for _, power in pairs))
        if not power > 0:
            raise Undetermined
        worst = largest(
            bound / length for (bound, _), length in zip(pairs, self._norms, strict=True)
        )
        self.contraction = above(len(basis) * self._hadamard * worst / power)
        self._reach = [
            above(
                sum(
                    above(column[p]) / length
                    for column, length in zip(self.values, self._norms, strict=True)
                )
            )
            for p in range(len(self.places))
        ]

    def _inverse_lead(self, i: int) -> Bound:
        known, order = self.liouville.inverse_leads[i], self.frame.orders[i]
        own = [small for small in self.frame.rows[i].small if small.place == (i, order)]
        if any(small.power <= self.frame.rows[i].models[i, order].shift for small in own):
            raise Undetermined
        change = known * sum((small.bound for small in own), ZERO)
        if not 2 * change < 1:
            raise TooWide
        return known / (1 - change)

    def _logarithm_sizes(self, levels: int) -> list[Bound]:
        """Bounds on ``log^k/k!``, times ``t^margin``."""
        size = above(self._log)
        return [size.max(BOUNDS(k / self.margin)) ** k / factorial(k) for k in range(levels)]

    def _values_at_one(self, own: Truncation) -> list[ComplexBall]:
        one, levels = self._log.parent().one(), own.summed.levels
        logarithms = [self._log**k / factorial(k) for k in range(levels)]
        powers = {
            (j, k): with_logarithms(own.summed.values, j, k, logarithms) for j, k in self.places
        }
        return [
            sum(b(one) * powers[j, i] for i, b in enumerate(own.kind.derivatives[k]))
            for j, k in self.places
        ]

    def _size(self, own: Truncation, place: Place) -> Bound:
        """Of a derivative of the truncated solution, for any t."""
        (j, k), logarithms = place, self._logarithms(own.summed.levels)
        factors = enumerate(own.kind.derivatives[k])
        return above(
            sum(b.bound() * with_logarithms(own.summed.sizes, j, i, logarithms) for i, b in factors)
        )

    def _residual(self, own: Truncation) -> tuple[Bound, Bound]:
        """Of the residual in the truncated basis: a bound, but for Hadamard's factor, and its power."""
        frame, levels = self.frame, own.summed.levels
        rows = [residual * largest(self._logarithms(levels)) for residual in own.summed.residuals]
        for i, place, bound, _ in _small_parts(frame, self.liouville, own.formal):
            rows[i] += bound * (self.size(own, place) if place else ONE)
        total = sum(
            (
                rows[j] * self._inverse_leads[j] * weight
                for (j, k), weight in zip(self.places, self._weights, strict=True)
                if k + 1 == frame.orders[j]
            ),
            ZERO,
        )
        power = min(
            residual_power(frame, self.liouville, own, own.count),
            small_power(frame, self.liouville, own.formal),
        )
        return total, BOUNDS(power) - self._spent - self.margin * (levels > 1)

    def error(self, own: Truncation, gain: Bound | None) -> tuple[Bound, Bound]:
        """The error's coordinates in the basis, each scaled to length 1, are below ``first * t^second``."""
        bound, power = self._residual(own)
        room = ONE if gain is None else ONE.min(power - gain)
        if not room > 0 or (gain is None and not power > 0):
            raise Undetermined
        return above(self._hadamard * bound / room / (1 - self.contraction)), power

    def relative(self, own: Truncation, error: Bound) -> Bound:
        """The error beside the size of the solution."""
        size = largest(
            self.size(own, place) * w for place, w in zip(self.places, self._weights, strict=True)
        )
        return error / size if size > 0 else error

    def error_sizes(self, basis: Sequence[Truncation], place: Place) -> Bound:
        """What an error of 1 in all coordinates may amount to at a place, for any t."""
        return sum(
            (
                self.size(own, place) / length
                for own, length in zip(basis, self._norms, strict=True)
            ),
            ZERO,
        )

    def state(self, own: Truncation, error: Bound) -> list[ComplexBall]:
        """Of the true solution at t = 1, with derivatives by x."""
        head = self.frame.head(own.formal, self.turns)
        rows = zip(self._values(own), self._reach, self.places, strict=True)
        return [
            widened(value, error * reach) * head * self.frame.slope**k
            for value, reach, (_, k) in rows
        ]


class Undetermined(Exception):
    """An O-term comes so early that a solution depends on it in its first terms."""


class Imprecise(Exception):
    def __init__(self, bits: float) -> None:
        self.bits = bits
