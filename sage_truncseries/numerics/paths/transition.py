"""The matrix that continues the local basis at the start of a path to that at its end."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import factorial

from sage.matrix.constructor import matrix

from ..enclosures.balls import Matrix, ball_field, inverse_of, matrix_of, over, rows_of, unit_matrix
from ..enclosures.digits import delivered, presented
from ..enclosures.points import Point
from ..singular.rays import Ray
from ..singular.singular_ends import SingularEnd, other_branch
from ..stepping.equations import LinearEquation
from ..stepping.states import State
from .obstacles import is_singular
from .walking import Walk, checked_path


@dataclass
class Basis:
    """The states of the local basis at a point, or near it if it is singular."""

    point: Point
    states: Matrix
    is_real: bool
    end: SingularEnd | None = None


@dataclass
class Continuation:
    """``has_plain_basis``: at an ordinary point, each basis solution has one nonzero entry in its
    state, where it begins with a power of the local variable."""

    equation: LinearEquation
    has_plain_basis: bool

    def basis(self, ray: Ray, bits: int) -> Basis:
        equation = self.equation
        if self.has_plain_basis and not is_singular(equation, ray.point):
            places = equation.places
            rows = [[factorial(p[1]) * (p == q) for q in places] for p in places]
            return Basis(ray.point, matrix_of(ball_field(bits + 32), rows), True)
        if (end := SingularEnd(equation, ray, bits)).sheet:
            raise other_branch(ray.point)
        return Basis(end.point, end.matrix(), end.is_real(), end)

    def matrix(self, points: Sequence[Point], bits: int) -> tuple[Matrix, bool]:
        """For at least two points, of which no neighbours are equal; and whether it is real."""
        first = Ray(points[0], points[1])
        is_short = len(points) == 2 and (points[1].sign or is_singular(self.equation, points[1]))
        start = self.basis(first.halved() if is_short else first, bits)
        points = [start.point, *points[1:]]
        if points[-2].key == points[-1].key:  # the first step reached an ordinary end
            points = points[:-1]
        end = self.basis(Ray(points[-1], points[-2] if len(points) > 1 else first.point), bits)
        walk = Walk(self.equation, bits, False, points[0])
        state, is_real = walk.through(
            State(start.states),
            [*points[:-1], end.point] if len(points) > 1 else [*points, end.point],
        )
        found = inverse_of(over(state.centre.base_ring(), end.states)) * state.centre
        return found, is_real and start.is_real and end.is_real

    def transition_matrix(self, path: Sequence[Point], wanted: int) -> Matrix:
        if len(path) == 2 and path[0].sign and path[1].sign and path[0].sign != path[1].sign:
            path = [path[0], Point.of(0), path[1]]
        points, is_real = checked_path(self.equation, path), True

        def compute(bits: int) -> list[Matrix]:
            nonlocal is_real
            if len(points) == 1:
                return [unit_matrix(ball_field(bits), len(self.equation.places))]
            found, is_real = self.matrix(points, bits)
            return [found]

        (found,) = matrices(
            compute, wanted, not any(p.is_uncertain for p in points), len(self.equation.places)
        )
        return presented_matrix(found, wanted, is_real)


def matrices(
    compute: Callable[[int], list[Matrix]], wanted: int, is_exact: bool, size: int
) -> list[Matrix]:
    """Each is right to so many bits beside its largest entry."""
    found: list[Matrix] = []

    def entries(bits: int) -> tuple[list[list], int]:
        found[:] = compute(bits)
        return [each.list() for each in found], bits

    delivered(entries, wanted, is_exact, size)
    return found


def presented_matrix(found: Matrix, wanted: int, is_real: bool) -> Matrix:
    rows = [[presented(entry, wanted, is_real) for entry in row] for row in rows_of(found)]
    return matrix(rows[0][0].parent(), rows)
