"""A solution of a linear equation that is fixed by its expansion at a point, which may be singular."""

from __future__ import annotations

from cmath import phase, rect
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import compress
from math import ceil, log2, pi
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...constants.conversions import as_constant
from ...constants.element import Constant
from ...constants.fields import integer_value, rational_value
from ...constants.floats import is_uncertain
from ...constants.symbolic_field import CONSTANTS
from ...support.aliases import Number
from ..enclosures.balls import (
    ROUGH,
    Bound,
    above,
    are_real,
    ball_field,
    column_of,
    is_finite,
    size_in_bits,
    widened,
)
from ..enclosures.points import Point, gaussian, on_grid, power_of_two
from ..singular.end_values import first_term, limit, long_enough
from ..singular.rays import Ray
from ..singular.singular_ends import SingularEnd, other_branch
from ..stepping.equations import LinearEquation
from ..stepping.formal_solutions import Blocks, Formal, Local, rational_gap, summands
from ..stepping.states import State
from ..stepping.steps import Place
from .starts import Start, crowded, no_limit

_Term = tuple[int, Formal, ComplexBall]  # the number of a formal solution, it, and its factor
_MOST_HALVINGS = 40
_FAR_BITS = 9  # of a change in an exponential part that takes too many steps


class Expansion(Start):
    """The particular formal solution at a point, plus the basis there times the ``values``."""

    _equation: LinearEquation

    @cached_property
    def _wanted(self) -> list[bool]:
        return [is_uncertain(c) or bool(c) for c in self.values]

    @cached_property
    def _outward(self) -> Ray:
        """Where the local variable is positive, up to half way to the next singular point."""
        point, clearance = self.point, self._equation.clearance(self.point)
        if point.sign:
            return Ray(
                point, Point(gaussian(point.sign * 4 * power_of_two(max(0.5, 1 / clearance))))
            )
        return Ray(point, point.shifted(power_of_two(min(2.0, clearance) / 2)))

    def check(self) -> None:
        """An error now, unless the expansion fixes one solution."""
        equation, local = self._equation, long_enough(self._equation, self._outward, 0)
        for formal in local.basis if equation.numbers.values else ():
            exponent = equation.numbers.ball(formal.exponent, ROUGH)
            may_be_whole = exponent.contains_integer() and not exponent.real() < 0
            if may_be_whole and rational_value(formal.exponent) is None and not formal.exponential:
                raise ValueError(
                    f"with numbers that are not exact, an exponent at {self.point} may be an integer, "
                    "and then these values need not fix one solution; write exact numbers"
                )
        if equation.bounds or not local.is_regular:
            SingularEnd(self._equation, self._outward, 8).matrix(self._wanted)

    def way_out(self, toward: Point) -> list[Point]:
        """An expansion at an irregular point holds where the local variable is positive."""
        ray, outward = Ray(self.point, toward), self._outward
        if toward.sign:
            corner = Point.of(0) if self.point.sign else ray.halved().toward
            return [*self.way_out(corner), corner]
        local = ray.sample(ROUGH)
        if local.imag().is_zero() and local.real() > 0:
            return []
        if (formals := long_enough(self._equation, outward, 0)).is_regular:
            self._check_principal(ray, formals)
            return []
        size, angle = outward.longest, phase(complex(local))
        if self._equation.has_unseen_singularities:
            size = Ray(self.point, SingularEnd(self._equation, outward, 8).point).longest
        count = ceil(abs(angle) / (pi / 4))
        corners = [outward.at(size)]
        for k in range(1, count):
            z = rect(0.9 * size, angle * k / count)
            z = self.point.sign / z if self.point.sign else z
            grid = power_of_two(abs(z) / 32)
            corners.append(Point(on_grid(self.point.near + gaussian(QQ(z.real), QQ(z.imag)), grid)))
        return [*corners, ray.at(size)]

    def _check_principal(self, ray: Ray, local: Local) -> None:
        """A root in the equation may need another sheet, which would change the solution's own."""
        wanted = compress(local.basis, self._wanted)
        has_branches = any(f.levels > 1 or integer_value(f.exponent) is None for f in wanted)
        may_turn = has_branches and self._equation.has_unseen_singularities
        if may_turn and SingularEnd(self._equation, ray, 8).sheet:
            raise other_branch(self.point)

    def first(self, toward: Point, bits: int) -> tuple[Point, State, bool]:
        equation, entries = self._equation, self._balls(bits)
        end = SingularEnd(equation, Ray(self.point, toward), bits)
        matrix = end.matrix(self._wanted)
        column = matrix * column_of(matrix.base_ring(), entries + [1] * equation.is_affine)
        state = State.of(matrix.base_ring(), column.list(), equation.capacity(bits, self.is_exact))
        return end.point, state, end.is_real(self._wanted) and are_real(entries)

    def is_quicker_anew(self, here: Point, there: Point) -> bool:
        """Close to an irregular point, the steps are many."""
        equation, sizes = self._equation, [Ray(self.point, p).longest for p in (here, there)]
        local = equation.expansions.at(self.point.chart(equation.statement.variable), 0)
        terms = (min(formal.exponential.items()) for formal in local.all if formal.exponential)
        return any(
            size_in_bits(equation.numbers.ball(c, ROUGH))
            + float(n) * log2(sizes[0])
            + log2(1 - (sizes[1] / sizes[0]) ** float(n) + 1e-300)
            > _FAR_BITS
            for n, c in terms
            if sizes[0] < sizes[1]
        )

    def _terms(self, local: Local, bits: int) -> list[_Term]:
        factors = self._balls(bits) + [ball_field(bits + 32).one()] * len(local.particular)
        wanted = self._wanted + [True] * len(local.particular)
        return [
            (c, f, z) for c, (f, z) in enumerate(zip(local.all, factors, strict=True)) if wanted[c]
        ]

    def own_value(self, place: Place, bits: int) -> tuple[ComplexBall, bool] | None:
        equation, balls = self._equation, ball_field(bits + 32)
        if equation.bounds and not (
            place in equation.places
            and SingularEnd(equation, self._outward, 8).keeps_limit(self._wanted, place)
        ):
            name = equation.statement.derivative_name(*place)
            raise ValueError(f"the O-terms leave {name} open at the singular start {self.point}")
        total = balls.zero()
        for _, formal, factor in self._terms(long_enough(equation, self._outward, place[1]), bits):
            if (value := limit(equation, formal, place, self._outward, balls)) is None:
                raise no_limit(self.point)
            total += factor * value
        return total, are_real([total])

    def without_zero(self, place: Place, toward: Point, bits: int) -> Point | None:
        """Near the point, the first term outweighs all the others."""
        ray = Ray(self.point, toward)
        for _ in range(_MOST_HALVINGS if place in self._equation.places else 0):
            end = SingularEnd(self._equation, ray, bits)
            values = _over_first_power(end, self._terms(end.local, bits), place)
            if values is None or not is_finite(values):
                break
            if values.is_nonzero():
                return end.point
            ray = Ray(self.point, end.point).halved()
        raise crowded(self.point)


class _Leading(NamedTuple):
    """A summand over ``t^(index * exponent)``: its value at t = 0, and a bound on it."""

    exponent: Number
    power: ComplexBall
    first: ComplexBall
    size: Bound


def _over_first_power(end: SingularEnd, terms: Sequence[_Term], place: Place) -> ComplexBall | None:
    """A ball for a derivative of the sum over its first power, all along the step; None if no power
    is seen to be the first."""
    equation, found = end.equation, []
    # These have no term at this place, but O-terms may give them one.
    unknown = range(len(end.local.all), len(end.truncations))
    blank = [(c, Formal.zero(), ROUGH.one()) for c in unknown]
    for c, formal, factor in terms:
        first = first_term(formal, place, end.ray, equation.statement.variable)
        if formal.exponential or formal.levels > 1 or (first and first.coefficient is None):
            return None
        if first is None:
            blank += [(c, formal, factor)] * bool(equation.bounds)
            continue
        size = end.size(c, place, rational_gap(first.exponent, formal.exponent)) * above(factor)
        power = equation.numbers.ball(first.exponent, factor.parent())
        value = factor * equation.numbers.ball(first.coefficient, factor.parent())
        found.append(_Leading(first.exponent, power, value * (end.frame.log * power).exp(), size))
    if not found:
        return None
    lowest = min(found, key=lambda own: complex(own.power).real)
    total = lowest.first.parent().zero()
    for own in found:
        if rational_gap(own.exponent, lowest.exponent) == 0:
            total += widened(own.first, own.size - own.first.below_abs())
        elif own.power.real() > lowest.power.real():
            total = widened(total, own.size)
        else:
            return None
    for c, formal, factor in blank:
        if (gap := rational_gap(lowest.exponent, formal.exponent)) is None:
            return None
        total = widened(total, end.size(c, place, gap) * above(factor))
    return total


def expansion_of(
    equation: LinearEquation, point: Point, solution: Callable[[int], Blocks]
) -> Expansion:
    """``solution(top)`` is a formal solution of the equation without its O-terms."""
    chart, top = point.chart(equation.statement.variable), 2
    while True:
        local = equation.expansions.at(chart, top)
        try:
            start = Expansion(equation, point, _eliminated(local, summands(solution(top))))
        except _TooShort:
            top *= 2
        else:
            start.check()
            return start


class _TooShort(Exception):
    pass


def _at_start_of(basis: Formal, formals: Sequence[Formal]) -> Constant:
    """The coefficient, in their sum, of the term with which a basis solution begins."""
    total = CONSTANTS.zero()
    for formal in formals:
        if (gap := formal.is_beside(basis.exponential, basis.exponent)) is not None:
            if gap >= formal.end:
                raise _TooShort
            total += as_constant(formal.terms.get(basis.first_position, {}).get(gap, 0), CONSTANTS)
    return total


def _eliminated(local: Local, solution: Sequence[Formal]) -> list[Constant]:
    """A basis solution has no term before its first, so the equations are triangular."""
    basis = local.basis
    found: dict[int, Constant] = {}
    while len(found) < len(basis):
        waiting = [c for c in range(len(basis)) if c not in found]
        ready = [
            c
            for c in waiting
            if not any(_at_start_of(basis[c], [basis[k]]) for k in waiting if k != c)
        ]
        if not ready:
            raise ValueError("the local solutions cannot be told apart by their first terms")
        for c in ready:
            rest = _at_start_of(basis[c], solution) - _at_start_of(basis[c], local.particular)
            rest -= sum(factor * _at_start_of(basis[c], [basis[k]]) for k, factor in found.items())
            found[c] = rest / _at_start_of(basis[c], [basis[c]])
    return [found[c] for c in range(len(basis))]
