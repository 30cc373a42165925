"""A step for a nonlinear equation at ordinary points.

Taylor's method gives polynomials near the solution from the centre of the state, and shorter ones
near the solutions of the variational equation. On a *tube* round the first, the distance to any
solution obeys a linear equation, so Gronwall's lemma turns the residuals into errors; and they are
checked to stay inside the tube.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from math import ceil, factorial, inf, isfinite, log2
from operator import mul
from typing import NamedTuple, Protocol

from gmpy2 import mpz
from sage.rings.complex_arb import ComplexBall

from ..reading import tree
from ..support.aliases import Field
from .balls import (
    ONE,
    ROUGH,
    ZERO,
    Bound,
    Matrix,
    TooWide,
    above,
    ball_field,
    bound_of,
    matrix_of,
    radius,
    rows_of,
    size_in_bits,
)
from .fixed_series import (
    NIL,
    Derivative,
    Dot,
    FixedPoint,
    FixedSeries,
    NeedsBits,
    NeedsComplex,
    Rounded,
    weighted_sum,
)
from .formulas import Formulas
from .points import GAUSSIAN, Disc, Point, as_complex, power_of_two
from .programs import Functions, Program, series_of
from .states import State
from .steps import Place, Step, places_of
from .taylor_terms import TaylorTerms, Truncation

WIDE = "the width of the enclosure"
_SHORT_RADIUS = 64  # bits of its numerator and denominator
_MOST_TRIES = 6
_TUBE_MARGIN = 1 + ONE / 8
_GROWTH, _GROWTH_WITH_BALLS, _GROWTH_WITH_TAILS = 7.0, 1.5, 0.15  # bits in one step


@dataclass(frozen=True)
class EntryDisc(Disc):
    """Its centre is the entry itself, also where that is irrational; the radius is real."""

    @classmethod
    def like(cls, disc: Disc) -> EntryDisc:
        """One that reaches the same exit; or as far as that disc, if it is round one point."""
        entry, exit = disc.entry, disc.exit
        way, balls = exit.near - entry.near, ball_field(256 + 2 * disc.height)
        if entry.key == exit.key:
            return cls(entry.near, disc.radius, entry, exit)
        if entry.is_rational and exit.is_rational and not way.imag():
            if way.real().height().nbits() <= _SHORT_RADIUS:
                return cls(entry.near, way, entry, exit)
        reach = above(exit.ball(balls) - entry.ball(balls)).upper().exact_rational()
        grid = power_of_two(max(float(reach), abs(as_complex(disc.radius))) / 64)
        return cls(entry.near, GAUSSIAN(((reach / grid).floor() + 1) * grid), entry, exit)

    @property
    def is_left_at_one(self) -> bool:
        is_rational = self.entry.is_rational and self.exit.is_rational
        return is_rational and self.centre + self.radius == self.exit.near

    def local(self, point: Point, balls: Field) -> ComplexBall:
        if point.key == self.entry.key:
            return balls.zero()
        if self.entry.is_rational:
            return super().local(point, balls)
        wide = ball_field(balls.precision() + 2 * self.height)
        return balls((point.ball(wide) - self.entry.ball(wide)) / wide(self.radius))

    def holds(self, point: Point) -> bool:
        if self.entry.is_rational:
            return super().holds(point)
        return bool(self.local(point, ROUGH).above_abs() <= 1)


class System(Protocol):
    """The highest derivative of unknown i is the operation ``sides[i]`` of the program, and
    ``slopes[i]`` has its partial derivatives."""

    orders: list[int]
    program: Program
    sides: list[int]
    slopes: list[dict[Place, int]]
    for_sides: list[int]
    for_slopes: list[int]
    bounds: Sequence[Bound]

    def formulas(self, disc: Disc, bits: int) -> Formulas: ...

    def constant(self, node: tree.Node, fixed: FixedPoint) -> Rounded: ...


class _Certificate(NamedTuple):
    """``errors`` has a row for each place and each highest derivative. ``distortion`` is the share
    of a small change of the state that they may add to it, in any units."""

    errors: list[list[Bound]]
    growth: float
    distortion: float


class TaylorStep:
    """The work on one disc, in one fixed point."""

    def __init__(
        self, system: System, disc: EntryDisc, start: Sequence[ComplexBall], fixed: FixedPoint
    ) -> None:
        """``start`` has the derivatives by t."""
        self.system, self.disc, self.fixed = system, disc, fixed
        self.orders, self.places = system.orders, places_of(system.orders)
        self.radius = disc.radius.real()
        polynomials: list[list[mpz]] = [[] for _ in self.orders]
        for (j, k), value in zip(self.places, start, strict=True):
            polynomials[j].append(fixed.nearest(value / factorial(k)))
        self.inputs = self._derivatives(polynomials)
        formulas = cache(lambda: system.formulas(disc, fixed.shift + fixed.spare // 2))

        def known(node: tree.Node) -> Rounded:
            if node.is_constant:
                return system.constant(node, fixed)
            return Rounded.of(formulas()(node), fixed)

        functions = cache(lambda: Functions(formulas()))
        self.series = series_of(system.program, fixed, known, self.inputs, functions)
        self.main = TaylorTerms(
            polynomials,
            [self.series[n] for n in system.sides],
            [self.series[n] for n in system.for_sides],
            self.radius,
        )

    def _derivatives(self, polynomials: Sequence[list[mpz]]) -> dict[Place, Derivative]:
        return {
            (j, k): Derivative(self.fixed, polynomials[j], k, self.radius) for j, k in self.places
        }

    def lengthened(self, count: int) -> list[mpz] | None:
        """The new residuals, if the solution had fewer terms than so many."""
        if count <= self.main.count:
            return None
        self.main.extend(count)
        for each in self.inputs.values():
            each.tube = NIL
        return self.main.residuals()

    def variational(self) -> TaylorTerms:
        """The polynomials of each column in turn."""
        polynomials: list[list[mpz]] = []
        series: list[FixedSeries] = [self.series[n] for n in self.system.for_slopes]
        sides: list[FixedSeries] = []
        for place in self.places:
            own = [
                [self.fixed.one // factorial(k) * ((j, k) == place) for k in range(order)]
                for j, order in enumerate(self.orders)
            ]
            inputs = self._derivatives(own)
            new = [
                Dot(self.fixed, [(self.series[n], inputs[p]) for p, n in row.items()])
                for row in self.system.slopes
            ]
            polynomials += own
            sides += new
            series += [*inputs.values(), *new]
        return TaylorTerms(polynomials, sides, series, self.radius)

    def certificate(
        self, columns: TaylorTerms, residuals: Sequence[mpz], tube: Sequence[Bound] | None
    ) -> _Certificate:
        """Without a tube, what is uncertain is left out, and the result is no bound."""
        fixed, size = self.fixed, len(self.orders)
        for each, width in zip(self.inputs.values(), tube or (), strict=False):
            each.tube = fixed.units(width)
        left = [*columns.residuals(with_data=tube is not None), *residuals]
        top, bottom = abs(mpz(self.radius.numerator())), mpz(self.radius.denominator())
        last_rows = []
        for order, slopes in zip(self.orders, self.system.slopes, strict=True):
            row = [ZERO] * len(self.places)
            for (j, k), number in slopes.items():
                most = self.series[number].norm + self.series[number].error
                most = most * top**order * bottom**k // (bottom**order * top**k) + 1
                row[self.places.index((j, k))] = bound_of(most, fixed.shift)
            last_rows.append(row)
        bounds = [
            last_rows[j] if k + 1 == self.orders[j] else [int(p == (j, k + 1)) for p in self.places]
            for j, k in self.places
        ]
        gain = matrix_of(ROUGH, bounds).exp()
        forcing = [[bound_of(r, fixed.shift) for r in left[j::size]] for j in range(size)]
        nothing = [0] * len(forcing[0])
        states = gain * matrix_of(
            ROUGH, [forcing[j] if k + 1 == self.orders[j] else nothing for j, k in self.places]
        )
        highest = matrix_of(ROUGH, last_rows) * states + matrix_of(ROUGH, forcing)
        errors = [[*map(above, row)] for row in rows_of(states) + rows_of(highest)]
        back = rows_of(gain.transpose())
        shares = (sum(map(mul, own, row)) for own, row in zip(back, errors, strict=False))
        growth = max(size_in_bits(gain.trace() - len(bounds) + 1), 1e-3)
        return _Certificate(errors, growth, size_in_bits(sum(shares)))

    def step(self, columns: TaylorTerms, balls: Field) -> Step:
        """As yet without errors."""
        fixed, size = self.fixed, len(self.orders)
        polynomials = [*columns.polynomials, *self.main.polynomials]
        terms = [[fixed.apart(own) for own in polynomials[j::size]] for j in range(size)]

        def states(count: int | None) -> list[list[ComplexBall]]:
            return [
                [
                    fixed.ball_of(balls, *(weighted_sum(part[k:][:count], k, k) for part in own))
                    for own in terms[j]
                ]
                for j, k in self.places
            ]

        ends = (states(1), states(None)) if self.disc.is_left_at_one else None
        return Step(self.disc, self.orders, True, balls, {}, terms, fixed.shift, ends, False, inf)

    def sizes(self, columns: TaylorTerms) -> Matrix:
        """Bounds on the derivatives of the variational polynomials."""
        size, fixed = len(self.orders), self.fixed
        sizes = [fixed.sizes(own) for own in columns.polynomials]
        return matrix_of(
            ROUGH,
            [
                [bound_of(weighted_sum(own[k:], k, k), fixed.shift) for own in sizes[j::size]]
                for j, k in self.places
            ],
        )


def nonlinear_step(
    system: System, disc: EntryDisc, state: State, bits: int, is_exact: bool
) -> Step:
    """Its errors are about ``2^-bits`` beside each unknown, or else small beside the state's width.

    ``is_exact`` says that more bits would make the state narrower.
    """
    places = places_of(system.orders)
    box, scale = state.box().list(), state.centre.base_ring()(disc.radius)
    start = [z * scale**k if k else z for z, (_, k) in zip(box, places, strict=False)]
    fine = 12 + bits // 32 + 8 * (not is_exact)  # the bits of the variational polynomials
    sizes, floors = [-inf] * len(system.orders), [-inf] * len(system.orders)
    for (j, _), z in zip(places, start, strict=True):
        sizes[j] = max(sizes[j], size_in_bits(z))
        floors[j] = max(floors[j], size_in_bits(radius(z)) - fine - 8)
    if not (largest := max(sizes)) < inf:
        raise TooWide(WIDE, 0)
    largest = largest if isfinite(largest) else 0
    goal = min(
        max(max(size, largest - bits) - bits if isfinite(size) else largest - bits, floor)
        for size, floor in zip(sizes, floors, strict=True)
    )
    order = max(system.orders)
    guard = (order + 1) * log2(bits + 64) + order * abs(size_in_bits(scale)) + 10
    least, first = max(ceil(guard - goal), fine + ceil(guard) + 16), 24 + ceil(abs(largest))
    spare, more, is_complex = first, 0, any(not z.squash().imag().is_zero() for z in start)
    for _ in range(_MOST_TRIES):
        shift = 16 * ceil((least + more + max(largest, 0)) / 16)
        fixed = FixedPoint(shift, 16 * ceil(spare / 16), is_complex)
        try:
            work = TaylorStep(system, disc, start, fixed)
            truncation = Truncation(work.main, bits, [f + shift for f in floors], _decay(bits))
            return _certified(work, truncation, state, fine, is_exact)
        except NeedsComplex:
            is_complex = True
        except NeedsBits as lack:
            spare, more = spare + lack.bits + 16, more + 2 * lack.bits + 16
            if spare > 8 * first + 2 * bits + 4000:
                break
    raise TooWide("a singular point", 0.25)


def _decay(bits: int) -> float:
    """The bits from one term to the next that make the least work."""
    return 1.9 if bits < 200 else 2.2 if bits < 600 else 2.6


def _certified(
    work: TaylorStep, truncation: Truncation, state: State, fine: int, is_exact: bool
) -> Step:
    residuals, decay = truncation.residuals(), truncation.measured_decay()
    most_growth = _GROWTH_WITH_BALLS if truncation.is_limited_by_data else _GROWTH
    most_growth = _GROWTH_WITH_TAILS if work.system.bounds else most_growth
    balls = ball_field(max(work.fixed.shift, truncation.bits) + 64)
    columns, count = work.variational(), ceil((fine + 8) / min(decay, 2.5)) + 1
    for _ in range(_MOST_TRIES):
        residuals = work.lengthened(count) or residuals
        columns.extend(count)
        step = work.step(columns, balls)
        try:
            found: _Certificate | None = _on_tube(
                work, columns, residuals, step, state, 12 if is_exact else 1
            )
        except TooWide:
            found = None
        bare = found
        if bare is None or bare.distortion > -fine:
            bare = work.certificate(columns, residuals, None)
        if not bare.growth <= most_growth:
            factor = 0.7 * most_growth / bare.growth if isfinite(bare.growth) else 0
            raise TooWide("a quick growth", max(factor, 2.0**-8))
        if bare.distortion <= -fine:
            break
        count += ceil((min(bare.distortion, 0) + fine) / 2) + 2
    else:
        raise TooWide("a quick growth")
    if found is None or found.distortion > (-6 if is_exact else -1):
        raise TooWide(WIDE, 0 if is_exact else 0.5)
    if found.distortion > -10:
        most_growth = min(most_growth, _GROWTH_WITH_BALLS / 2)
    step.errors = dict(zip([*work.places, *enumerate(work.orders)], found.errors, strict=True))
    step.is_real = work.fixed.is_real
    by_decay = 2.0 ** min(decay - truncation.decay, 2) / 0.9
    step.room = min(by_decay, 0.9 * most_growth / found.growth, work.fixed.room)
    return step


def _on_tube(
    work: TaylorStep,
    columns: TaylorTerms,
    residuals: Sequence[mpz],
    step: Step,
    state: State,
    margin: int,
) -> _Certificate:
    """For a tube that is proved to hold each solution from the state.

    The first guess is that the residuals grow by ``margin`` bits.
    """
    coordinates = step.coordinates(state).sizes()
    size, offsets = len(work.places), coordinates.list()[:-1]
    sizes = work.sizes(columns)
    linear = sizes * matrix_of(ROUGH, [[offset] for offset in offsets])
    left = [[bound_of(residuals[j], work.fixed.shift - margin)] for j, _ in work.places]
    needed = linear + sizes * matrix_of(ROUGH, left)
    for _ in range(3):
        tube = [above(width * _TUBE_MARGIN) for width in needed.list()]
        found = work.certificate(columns, residuals, tube)
        needed = linear + matrix_of(ROUGH, found.errors[:size]) * coordinates
        if all(above(own) < width for own, width in zip(needed.list(), tube, strict=True)):
            return found
    raise TooWide(WIDE)
