"""One step along a path: polynomials near a basis of solutions on a disc, and bounds on the errors."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import factorial, perm
from operator import mul

from sage.rings.complex_arb import ComplexBall

from ...support.aliases import Field, Polynomial
from ..enclosures.balls import (
    ONE,
    ROUGH,
    Bound,
    Matrix,
    TooWide,
    above,
    ball_of_integers,
    ball_polynomials,
    inverse_of,
    matrix_of,
    norm,
    radius,
    widened,
)
from ..enclosures.points import Disc, Point
from .recurrence import IntegerParts
from .states import State

Place = tuple[int, int]  # an unknown, and one of its derivatives


def places_of(orders: Sequence[int]) -> list[Place]:
    """What a state has, in its order."""
    return [(j, k) for j, order in enumerate(orders) for k in range(order)]


@dataclass(eq=False)
class Step:
    """Take a solution whose state at the entry is ``basis(entry) * c``. Then all over the disc, its
    derivative at each place is within ``errors[place] * |c|`` of that of the polynomials times c.

    With O-terms, this holds between the entry and the exit. ``errors`` has rows for derivatives by
    t, up to the highest that the equation has. If the step ``is_affine``, a state ends in the
    constant 1. ``terms[unknown][column]`` are those of the polynomials, times ``2^shift``; they may
    be missing if ``ends`` has the states of the polynomials at t = -1 and t = 1, by t. ``room`` says
    how much longer the step might have been.
    """

    disc: Disc
    orders: Sequence[int]
    is_affine: bool
    balls: Field
    errors: dict[Place, list[Bound]]
    terms: list[list[IntegerParts]]
    shift: int
    ends: tuple[list[list[ComplexBall]], list[list[ComplexBall]]] | None
    is_real: bool
    room: float
    _polynomials: dict[Place, list[Polynomial]] = field(default_factory=dict)

    def polynomials(self, place: Place) -> list[Polynomial]:
        """Differentiated by t, and still times ``2^shift``."""
        if place not in self._polynomials:
            (unknown, order), ring = place, ball_polynomials(self.balls)
            found = []
            for parts in self.terms[unknown]:
                weights = [perm(n, order) for n in range(order, len(parts[0]))]
                lists = [map(mul, weights, part[order:]) for part in parts if part]
                found.append(
                    ring([ball_of_integers(self.balls, *z) for z in zip(*lists, strict=True)])
                )
            self._polynomials[place] = found
        return self._polynomials[place]

    def _row(self, place: Place, t: ComplexBall) -> list[ComplexBall]:
        return [p(t) >> self.shift for p in self.polynomials(place)]

    @cached_property
    def _factors(self) -> list[ComplexBall]:
        """From derivatives by t to those by x."""
        return [self.balls(self.disc.radius**-k) for k in range(max(self.orders) + 1)]

    def _states(self, point: Point, end: int) -> Matrix:
        """Of the polynomials, by t."""
        if self.ends is not None:
            rows = self.ends[end]
        else:
            t = self.disc.local(point, self.balls)
            rows = [self._row(place, t) for place in places_of(self.orders)]
        return matrix_of(self.balls, rows + [[0] * len(rows) + [1]] * self.is_affine)

    def _by_x(self, rows: Matrix, is_inverse: bool = False) -> Matrix:
        factors = [self._factors[k] for _, k in places_of(self.orders)] + [1] * self.is_affine
        size, entries = len(factors), rows.list()
        return rows.parent()(
            [entry * factors[n // size] for n, entry in enumerate(entries)]
            if not is_inverse
            else [entry / factors[n % size] for n, entry in enumerate(entries)]
        )

    @cached_property
    def _inverse(self) -> Matrix:
        return self._by_x(inverse_of(self._states(self.disc.entry, 0)), True)

    def coordinates(self, state: State) -> State:
        """The c for a state at the entry."""
        return state.mapped(self._inverse)

    def advance(self, state: State) -> State:
        """From the entry to the exit."""
        rows = [
            [error * above(self._factors[k]) for error in self.errors[j, k]]
            for j, k in places_of(self.orders)
        ]
        rows += [[0] * (len(rows) + 1)] * self.is_affine
        errors = matrix_of(ROUGH, rows) * self.coordinates(state).sizes()
        return state.mapped(self._by_x(self._states(self.disc.exit, 1)) * self._inverse).plus(
            errors
        )


class Patch:
    """One solution on the disc of a step."""

    def __init__(self, step: Step, state: State, is_analytic: bool) -> None:
        self.step, self.state, self.is_analytic = step, state, is_analytic

    @cached_property
    def _coordinates(self) -> tuple[State, list[Bound]]:
        coordinates = self.step.coordinates(self.state)
        return coordinates, [*map(above, coordinates.sizes().list())]

    def _error(self, place: Place) -> Bound:
        return sum(map(mul, self.step.errors[place], self._coordinates[1]))

    def _combined(self, row: Sequence[ComplexBall]) -> ComplexBall:
        return self._coordinates[0].mapped(matrix_of(self.step.balls, [row])).box()[0, 0]

    def _value(self, place: Place, t: ComplexBall) -> ComplexBall:
        """On a wide ball, Horner's rule would add up the radii of terms that cancel; and so would
        the basis solutions, of which this one may be a small difference."""
        step = self.step
        if t.accuracy() > step.balls.precision() // 2 or t.is_exact():
            return self._combined(step._row(place, t))
        line = ball_polynomials(step.balls)([t.squash(), step.balls(radius(t))])
        moved = [line.parent()(p(line)) for p in step.polynomials(place)]
        rows = [[p[n] for p in moved] for n in range(1 + max(0, *(p.degree() for p in moved)))]
        first, *later = self._coordinates[0].mapped(matrix_of(step.balls, rows)).box().list()
        return widened(first, norm(later)) >> step.shift

    def at(self, place: Place, t: ComplexBall) -> ComplexBall:
        """The derivative by x, for the part of the ball t that is in the disc."""
        step, (unknown, order) = self.step, place
        if order <= step.orders[unknown]:
            error = self._error(place)
        else:
            error = self._beyond(unknown, t)(order) * factorial(order)
        value = widened(self._value(place, t), error)
        return value * step.balls(step.disc.radius**-order) if order else value

    def _beyond(self, unknown: int, t: ComplexBall) -> Callable[[int], Bound]:
        """Cauchy's bounds on the errors of the Taylor coefficients at t."""
        if not self.is_analytic:
            raise ValueError(
                "a bound on the O-terms bounds no derivative above the highest that the equation has"
            )
        if not (room := ONE - above(t)) > 0:
            raise TooWide
        error = self._error((unknown, 0))
        return lambda order: error / room**order

    def taylor(self, unknown: int, t: ComplexBall, count: int) -> list[ComplexBall]:
        """The first terms at t, in powers of x."""
        step = self.step
        if count <= step.orders[unknown] + 1:
            return [self.at((unknown, n), t) / factorial(n) for n in range(count)]
        error, line = self._beyond(unknown, t), ball_polynomials(step.balls)([t, 1])
        moved = [line.parent()(p(line)) for p in step.polynomials((unknown, 0))]
        unit = ~step.balls(step.disc.radius)
        return [
            widened(self._combined([p[n] >> step.shift for p in moved]), error(n)) * unit**n
            for n in range(count)
        ]
