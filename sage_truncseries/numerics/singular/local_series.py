"""Formal solutions with one exponential part and exponent, summed near their singular point.

The first terms are the exact ones. For one equation the recurrence gives the rest; for a system
there are no others. What the sums leave in the equation is bounded on the way.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, comb, factorial, inf, log2

from gmpy2 import mpz
from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...constants.fields import rational_value
from ...support.aliases import Number
from ..enclosures.balls import (
    ROUGH,
    ZERO,
    Bound,
    TooWide,
    above,
    ball_of_integers,
    below,
    bound_of,
    size_in_bits,
    widened,
)
from ..enclosures.models import Model
from ..enclosures.numbers import Numbers
from ..stepping.formal_solutions import Formal
from ..stepping.integer_rows import IntegerRow, rounded
from ..stepping.recurrence import Column, IntegerParts, Recurrence, theta_weights
from ..stepping.steps import Place
from ..stepping.summation import Sums, run, weighted
from .local_rows import LocalRow

_NIL = mpz(0)
_LARGEST_OFFSET = 12
_EVERY_BIT = 2**30  # a product with such a model drops no term


@dataclass(frozen=True)
class Frame:
    """The local variable is ``scale * t^index``, and ``d/dx`` is ``slope * t^-drop * theta``.

    ``multiplier`` may make integers of the coefficients.
    """

    orders: Sequence[int]
    rows: Sequence[LocalRow]
    numbers: Numbers
    scale: ComplexBall
    log: ComplexBall  # of the scale
    index: int
    slope: ComplexBall
    drop: int
    multiplier: int | None
    bits: int

    def power(self, exponent: Number) -> ComplexBall:
        """Of ``scale``."""
        whole = exponent.denominator() == 1
        return self.scale ** int(exponent) if whole else (self.log * exponent).exp()

    def factor(self, i: int, order: int) -> Model:
        """What a derivative brings in row i, which is divided by the slope to its own order."""
        return Model.of(
            self.scale.parent(),
            [self.slope ** (order - self.orders[i])],
            self.bits,
            -self.drop * order,
        )

    def coefficient(self, i: int, place: Place) -> Model:
        return self.rows[i].models[place] * self.factor(i, place[1])

    def rate(self, formal: Formal) -> Model:
        """Theta of the logarithm of ``exp(Q) x^exponent``."""
        balls = self.scale.parent()
        depth = -int(min(formal.exponential, default=0) * self.index)
        terms = [balls.zero()] * depth + [self.index * self.numbers.ball(formal.exponent, balls)]
        for n, c in formal.exponential.items():
            terms[depth + int(n * self.index)] = (
                self.numbers.ball(c, balls) * self.power(n) * (n * self.index)
            )
        return Model.of(balls, terms, _EVERY_BIT, -depth)

    def head(self, formal: Formal, turns: int) -> ComplexBall:
        """``exp(Q) x^exponent`` at t = 1."""
        balls = self.scale.parent()
        power = self.numbers.ball(formal.exponent, balls) * (
            self.log + 2 * turns * balls(0, 1) * balls.pi()
        )
        return sum(
            (self.numbers.ball(c, balls) * self.power(n) for n, c in formal.exponential.items()),
            power,
        ).exp()


@dataclass
class Summed:
    """For ``sum(w[j, k](t) log(x^(1/index))^k / k!)``: at each ``(j, k)``, the powers of theta of w at
    t = 1, and bounds on those on the unit disc; and in each row a bound on what it leaves."""

    values: dict[tuple[int, int], list[ComplexBall]]
    sizes: dict[tuple[int, int], list[Bound]]
    residuals: list[Bound]

    @property
    def levels(self) -> int:
        return 1 + max(k for _, k in self.sizes)


def with_logarithms(
    series: dict[tuple[int, int], list], unknown: int, power: int, logarithms: Sequence
) -> ComplexBall:
    """``theta^power`` of the whole sum, from ``values`` or ``sizes``, and each ``log^k/k!``."""
    return sum(
        comb(power, s) * series[unknown, k][power - s] * logarithms[k - s]
        for k in range(len(logarithms))
        if (unknown, k) in series
        for s in range(min(power, k) + 1)
    )


class Kind:
    """The equation for ``y / (exp(Q) x^exponent)``, in powers of theta."""

    def __init__(self, frame: Frame, formal: Formal) -> None:
        self.frame, self.rate = frame, frame.rate(formal)
        exponent = None if formal.exponential else rational_value(formal.exponent)
        self._denominator = None if exponent is None else int(exponent.denominator())
        # derivatives[k][i]: the factor of theta^i in the k-th derivative, without slope and drop.
        self.derivatives = [[self.rate.number(1)]]
        for k in range(max(frame.orders)):
            last, step = self.derivatives[-1], self.rate - self.rate.number(k * frame.drop)
            new = [_theta(b) + step * b for b in last]
            self.derivatives.append([new[0], *map(Model.__add__, new[1:], last), last[-1]])
        self.rows: list[dict[Place, Model]] = []
        for i, row in enumerate(frame.rows):
            own: dict[Place, Model] = {}
            for j, k in row.models:
                coefficient = frame.coefficient(i, (j, k))
                for power, factor in enumerate(self.derivatives[k]):
                    term = coefficient * factor
                    own[j, power] = own[j, power] + term if (j, power) in own else term
            self.rows.append({place: model for place, model in own.items() if not model.is_zero()})
        # Below these powers of t, a series that begins at 1 leaves nothing in the rows.
        self.lows = [min(model.shift for model in row.values()) for row in self.rows]

    def summed(self, members: Sequence[Member], count: int, goal: int) -> list[Summed]:
        """With ``count`` exact terms, and for one equation to ``goal`` bits."""
        frame, is_scalar = self.frame, len(self.rows) == 1
        formals = [member.formal for member in members]
        shift = goal + ceil((max(frame.orders) + 2) * log2(4 * goal) + self._noise()) + 4
        starts = [self._first_power(i) if is_scalar else low for i, low in enumerate(self.lows)]
        rows = [
            {p: m.from_power(start) for p, m in row.items()}
            for row, start in zip(self.rows, starts, strict=True)
        ]
        multiplier = (
            frame.multiplier
            and self._denominator
            and frame.multiplier * self._denominator ** max(frame.orders)
        )
        integers = [IntegerRow(row, _largest_first(row), multiplier, shift) for row in rows]
        heads = [_Head(frame, member, count, shift) for member in members]
        sides = [
            self._sides(m.formal, integers, starts, shift) if m.has_side else ({}, {})
            for m in members
        ]
        levels = [
            max([f.levels, *(k + 1 for _, k in own)])
            for f, (own, _) in zip(formals, sides, strict=True)
        ]
        columns = [Column(level, own) for level, (own, _) in zip(levels, sides, strict=True)]
        parts = [
            *(z for head in heads for z in head.terms.values()),
            *(z for c in columns for z in c.forcing.values()),
        ]
        is_complex = any(row.is_complex for row in integers) or any(
            imaginary for _, imaginary in parts
        )
        equations = [row.by_lags(i, frame.orders, False) for i, row in enumerate(integers)]
        recurrence = Recurrence(equations, theta_weights, [0] * len(rows), columns, is_complex)
        sums = [
            {
                (j, k): Sums(order, order)
                for j, order in enumerate(frame.orders)
                for k in range(c.levels)
            }
            for c in columns
        ]

        def take(length: int) -> None:
            first = recurrence.position - length
            weights = weighted(first, length, max(frame.orders), False)
            for column, own in zip(columns, sums, strict=True):
                for (j, k), total in own.items():
                    total.add(
                        first,
                        recurrence.last_terms(column, j, k, length),
                        weights[: frame.orders[j] + 1],
                    )

        by_column = dict(zip(columns, heads, strict=True))
        recurrence.impose(count, lambda column, j, k, n: by_column[column].term(j, k, n))
        take(count)
        if is_scalar:
            lead = frame.coefficient(0, (0, frame.orders[0]))
            size = min(size_in_bits(lead.polynomial[0]), size_in_bits(_largest_first(rows[0])))
            allowed = mpz(1) << max(shift - goal + int(size + size_in_bits(integers[0].scale)), 0)
            most = max(recurrence.newest_size(), shift) + 48 + goal // 4
            try:
                left = run(recurrence, [allowed], take, count + 6 * goal * frame.index + 200, most)
            except ZeroDivisionError:  # a parameter has a value at which there is a resonance
                raise TooWide("a resonance") from None
        else:
            left = recurrence.residuals(recurrence.left_out())
        return [
            self._result(head, own, [row[c] for row in left], integers, slacks, shift)
            for c, (head, own, (_, slacks)) in enumerate(zip(heads, sums, sides, strict=True))
        ]

    def _noise(self) -> float:
        lead = self.frame.rows[0].models[0, self.frame.orders[0]]
        return 2 * size_in_bits(lead.bound() / below(lead.polynomial[0])) + min(len(lead.terms), 32)

    def _first_power(self, i: int) -> int:
        """Where the row is first seen not to vanish; an exponential part cancels its first terms."""
        powers = (
            next((n for n, c in enumerate(m.terms, m.shift) if below(c) > 2 * m.slack), inf)
            for m in self.rows[i].values()
        )
        if (first := min(powers)) == inf:
            raise TooWide
        return int(first)

    def _sides(
        self, formal: Formal, integers: Sequence[IntegerRow], starts: Sequence[int], shift: int
    ) -> tuple[dict[tuple[int, int], IntegerParts], dict[int, Bound]]:
        """The terms of the right side that this summand answers."""
        frame, forcing = self.frame, {}
        slacks: dict[int, Bound] = {}
        for i, row in enumerate(frame.rows):
            models: dict[int, Model] = {}
            for side in row.sides:
                if (gap := formal.is_beside(side.exponential, side.exponent)) is not None:
                    k, term = side.logarithms, side.model * frame.factor(i, 0)
                    term = term.scaled(frame.power(gap) * factorial(k)).shifted(
                        int(gap * frame.index)
                    )
                    models[k] = models[k] + term if k in models else term
            for k, model in models.items():
                forcing[i, k], slack = rounded(
                    model.from_power(starts[i]), -integers[i].scale << shift
                )
                slacks[i] = slacks.get(i, ZERO) + (slack >> shift)
        return forcing, slacks

    def _result(
        self,
        head: _Head,
        sums: dict[tuple[int, int], Sums],
        left: Sequence[mpz],
        integers: Sequence[IntegerRow],
        slacks: dict[int, Bound],
        shift: int,
    ) -> Summed:
        balls, ones = self.frame.scale.parent(), [1] * (1 + max(k for _, k in sums))
        errors = {
            key: [head.errors.get(key, ZERO) * head.count**p for p in range(len(s.sizes))]
            for key, s in sums.items()
        }
        rough = {key: [bound_of(size, shift) for size in s.sizes] for key, s in sums.items()}
        values = {
            key: [
                widened(ball_of_integers(balls, *s.at(p, 1)) >> shift, errors[key][p])
                for p in range(len(s.sizes) - 1)
            ]
            for key, s in sums.items()
        }
        residuals = []
        for i, (row, models) in enumerate(zip(integers, self.rows, strict=True)):
            total = bound_of(left[i], shift) + slacks.get(i, ZERO)
            total += sum(
                slack * with_logarithms(rough, *place, ones) for place, slack in row.slacks.items()
            )
            exactly = sum(
                m.bound() * with_logarithms(errors, *place, ones) for place, m in models.items()
            )
            residuals.append(above(total / below(row.scale) + exactly))
        sizes = {key: [*map(Bound.__add__, rough[key], errors[key])] for key in sums}
        return Summed(values, sizes, residuals)


@dataclass(eq=False)
class Member:
    """A formal solution, whose series begins at position ``offset`` in the equation of its kind."""

    formal: Formal
    kind: Kind
    offset: int
    has_side: bool

    @property
    def rate(self) -> Model:
        return self.kind.rate + self.kind.rate.number(self.offset)


@dataclass(eq=False)
class Truncation(Member):
    """Summed, with ``count`` exact positions."""

    summed: Summed
    count: int


def members_of(frame: Frame, formals: Sequence[Formal], are_particular: bool) -> list[Member]:
    """Solutions whose exponents differ by little, and by whole powers, share their recurrence."""
    sizes = [complex(frame.numbers.ball(formal.exponent, ROUGH)) for formal in formals]
    most = _LARGEST_OFFSET if len(frame.orders) == 1 else 0
    found: dict[int, Member] = {}
    for c in sorted(range(len(formals)), key=lambda c: sizes[c].real):
        for k, first in found.items():
            guess = round((sizes[c] - sizes[k]).real * frame.index)
            is_near = abs((sizes[c] - sizes[k]) * frame.index - guess) < 1e-6 and guess <= most
            if is_near and not first.offset and not are_particular:
                gap = first.formal.is_beside(formals[c].exponential, formals[c].exponent)
                if gap is not None and gap * frame.index == guess:
                    found[c] = Member(formals[c], first.kind, guess, False)
                    break
        else:
            has_side = are_particular and bool(formals[c].blocks)
            found[c] = Member(formals[c], Kind(frame, formals[c]), 0, has_side)
    return [found[c] for c in range(len(formals))]


def truncations(members: Sequence[Member], count: int, goal: int) -> list[Truncation]:
    kinds = dict.fromkeys(member.kind for member in members)
    sums = {k: iter(k.summed([m for m in members if m.kind is k], count, goal)) for k in kinds}
    return [
        Truncation(m.formal, m.kind, m.offset, m.has_side, next(sums[m.kind]), count)
        for m in members
    ]


class _Head:
    """The exact first terms in fixed point, and the sums of their rounding errors."""

    def __init__(self, frame: Frame, member: Member, count: int, shift: int) -> None:
        balls, self.count = frame.scale.parent(), count
        self.terms: dict[tuple[int, int], IntegerParts] = {}
        self.errors: dict[tuple[int, int], Bound] = {}
        powers = frame.power(QQ((1, frame.index))).powers(count)
        for (j, k), series in member.formal.terms.items():
            terms = [balls.zero()] * count
            for n, c in series.items():
                if (place := int(n * frame.index)) + member.offset < count:
                    terms[place + member.offset] = frame.numbers.ball(c, balls) * powers[place]
            factor = balls(factorial(k) * frame.index**k) << shift
            self.terms[j, k], error = rounded(Model.of(balls, terms, frame.bits), factor)
            self.errors[j, k] = error >> shift

    def term(self, unknown: int, level: int, position: int) -> tuple[mpz, mpz]:
        real, imaginary = self.terms.get((unknown, level), ((), ()))
        return sum(real[position : position + 1], _NIL), sum(
            imaginary[position : position + 1], _NIL
        )


def _theta(model: Model) -> Model:
    """Of one without slack."""
    terms = [n * c for n, c in enumerate(model.terms, model.shift)]
    return Model.of(model.balls, terms, model.bits, model.shift)


def _largest_first(row: dict[Place, Model]) -> ComplexBall:
    """In a system's row, an exponential part may cancel them all; then the largest of any terms."""
    first = max((model.polynomial[0] for model in row.values()), key=size_in_bits)
    terms = (term for model in row.values() for term in model.terms)
    return max(terms, key=size_in_bits) if first.is_zero() else first
