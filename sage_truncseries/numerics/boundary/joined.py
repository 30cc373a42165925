"""The solution of a boundary value problem, continued to each point from the end that suits it.

A solution that decays toward a singular point keeps its digits only on the way in from there.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...support.aliases import Number
from ..enclosures.points import GAUSSIAN, Point, power_of_two
from ..paths.expansion_starts import Expansion
from ..paths.solution import Solution, Value
from ..paths.starts import Start
from ..singular.rays import Ray
from ..stepping.equations import Equation, LinearEquation
from ..stepping.states import State
from ..stepping.steps import Place
from .boundary_problems import BoundaryProblem

_LEAST_BITS = 72
# Of the way from an end to the next point. They are odd, as zeros like simple places.
_SINGULAR_SHARE, _ORDINARY_SHARE = QQ((1987, 4096)), QQ((61, 4096))


class FromEnd(Expansion):
    """At a singular end, for points on its ray. Unless it ``is_fixed``, it has only the limits."""

    def __init__(
        self,
        equation: LinearEquation,
        ray: Ray,
        coordinates: Sequence[Number],
        stated: Mapping[Place, ComplexBall],
        is_fixed: bool,
        is_real: bool,
        is_exact: bool,
    ) -> None:
        super().__init__(equation, ray.point, coordinates)
        self._outward, self.stated = ray, stated
        self.is_fixed, self.is_real, self.is_exact = is_fixed, is_real, is_exact

    def way_out(self, toward: Point) -> list[Point]:
        return []

    def first(self, toward: Point, bits: int) -> tuple[Point, State, bool]:
        return *super().first(toward, bits)[:2], self.is_real

    def own_value(self, place: Place, bits: int) -> tuple[ComplexBall, bool] | None:
        found = (
            (self.stated[place], False) if place in self.stated else super().own_value(place, bits)
        )
        return found and (found[0], self.is_real)


class _Solving(Start):
    """The problem is solved again for more bits. ``number`` is that of the point, or None."""

    def __init__(self, problem: BoundaryProblem, number: int | None) -> None:
        self.problem, self.number, self.is_exact = problem, number, problem.is_exact
        self.point = self.at(0).point
        self.least_bits = problem.zero.separation if problem.zero else 0

    def at(self, bits: int) -> Start:
        solved = self.problem.solved(max(bits, _LEAST_BITS))
        return solved.main if self.number is None else solved.starts[self.number]

    def equation(self, bits: int) -> Equation:
        return self.at(bits).equation(bits)

    def first(self, toward: Point, bits: int) -> tuple[Point, State, bool]:
        return self.at(bits).first(toward, bits)

    def way_out(self, toward: Point) -> list[Point]:
        return self.at(0).way_out(toward)

    def is_quicker_anew(self, here: Point, there: Point) -> bool:
        return self.at(0).is_quicker_anew(here, there)

    def own_value(self, place: Place, bits: int) -> tuple[ComplexBall, bool] | None:
        return self.at(bits).own_value(place, bits)

    def without_zero(self, place: Place, toward: Point, bits: int) -> Point | None:
        return self.at(bits).without_zero(place, toward, bits)

    def constants(self, bits: int) -> dict[str, tuple[ComplexBall, bool]]:
        found = self.problem.constants(bits)
        names = [guess.name for guess in self.problem.conditions.guesses]
        return {name: (found[name], found[name].imag().is_zero()) for name in names}


class _Share(NamedTuple):
    """The real interval that is served from one end."""

    low: Number | float
    high: Number | float
    solution: Solution


class JoinedSolution(Solution):
    """A path with corners, and any point outside the shares of the ends, is left to the main start."""

    def __init__(self, problem: BoundaryProblem) -> None:
        super().__init__(_Solving(problem, None))
        solved = problem.solved(_LEAST_BITS)
        self._ends = [
            Solution(_Solving(problem, k))
            for k, start in solved.starts.items()
            if start is not solved.main and not start.point.is_uncertain
        ]
        points = [self.start.point, *(end.start.point for end in self._ends)]
        self._shares: list[_Share] = []
        if all(point.is_real for point in points):
            shares = (self._share(end, points) for end in self._ends)
            self._shares = sorted((share for share in shares if share), key=lambda s: s.low)

    def _share(self, end: Solution, points: Sequence[Point]) -> _Share | None:
        point, start = end.start.point, end.start.at(0)  # type: ignore[attr-defined]
        is_singular = isinstance(start, FromEnd)
        others = [p.near.real() for p in points if not p.sign and p is not point]
        if is_singular and not start.is_fixed:
            return None
        if point.sign:
            cut = point.sign * (max(point.sign * x for x in others).ceil() + _SINGULAR_SHARE)
            return _Share(cut, inf, end) if point.sign > 0 else _Share(-inf, cut, end)
        here, gap = point.near.real(), min(abs(x - point.near.real()) for x in others)
        grid = power_of_two(float(gap)) / 4096
        reach = gap * (_SINGULAR_SHARE if is_singular else _ORDINARY_SHARE)
        low, high = (((here + sign * reach) / grid).round() * grid for sign in (-1, 1))
        if not is_singular:
            return _Share(low, high, end)
        return (
            _Share(here, high, end)
            if self.start.point.near.real() > here
            else _Share(low, here, end)
        )

    def _serving(self, points: Sequence[Point]) -> Solution | None:
        last = points[-1]
        if len(points) != 2:
            return None
        found = next((end for end in self._ends if end.start.point.key == last.key), None)
        if found is None and last.is_real and not (last.sign or last.is_uncertain):
            found = next(
                (s.solution for s in self._shares if s.low < last.near.real() < s.high), None
            )
        if found is not None:
            found.at_least(self.bits)
        return found

    def value(self, points: Sequence[Point], place: Place) -> Value:
        if (end := self._serving(points)) is None:
            return super().value(points, place)
        return end.value(end.route([], points[-1]), place)

    def taylor(self, points: Sequence[Point], unknown: int, count: int) -> list[Value]:
        if (end := self._serving(points)) is None:
            return super().taylor(points, unknown, count)
        return end.taylor(end.route([], points[-1]), unknown, count)

    def shares(self, low: Point, high: Point) -> list[tuple[Solution, Point, Point]]:
        first, last = low.near.real(), high.near.real()
        cuts = sorted({x for s in self._shares for x in s[:2] if first < x < last})
        ends = [low, *(Point(GAUSSIAN(x)) for x in cuts), high]
        found = []
        for a, b in zip(ends, ends[1:], strict=False):
            middle = (a.near + b.near).real() / 2
            found.append(
                (next((s.solution for s in self._shares if s.low < middle < s.high), self), a, b)
            )
        return found
