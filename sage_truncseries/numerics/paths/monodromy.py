"""Monodromy matrices: along each loop, or from the formal solutions where that is quicker."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import mul

from ...support.aliases import Number
from ..enclosures.balls import Matrix, ball_field, inverse_of, over, unit_matrix
from ..enclosures.points import Point, as_complex, gaussian, power_of_two
from ..singular.rays import Ray
from ..singular.singular_ends import SingularEnd
from ..stepping.states import State
from .loops import Loop, loops
from .obstacles import is_singular
from .transition import Continuation, matrices, presented_matrix
from .walking import Walk


def monodromy(
    continuation: Continuation, base: Point, singular: Sequence[tuple[Number, str]], wanted: int
) -> dict[Number, Matrix]:
    """``singular`` is what ``singular_points`` gives."""
    equation, points = continuation.equation, [Point.of(value) for value, _ in singular]
    finite = [point for point in points if not point.sign]
    start = _ordinary_base(base, finite) if is_singular(equation, base) else base
    found = loops(start, finite)

    def compute(bits: int) -> list[Matrix]:
        ray = Ray(base, start if start is not base else _beside(base, finite))
        basis, walk = continuation.basis(ray, bits), Walk(equation, bits, False, start)
        state, _ = walk.through(State(basis.states), [basis.point, start])
        balls = ball_field(2 * bits + 64 if bits < 200 else bits + 256)
        own = [
            _turned(basis.end)
            if basis.end
            and basis.end.local.is_regular
            and basis.end.index == 1
            and finite[loop.place].key == base.key
            else _round(walk, state, loop, finite[loop.place], singular[loop.place][1])
            for loop in found
        ]
        own = [over(balls, each) for each in own]
        product = reduce(mul, reversed(own), unit_matrix(balls, len(equation.places)))
        return own + [inverse_of(product)] * (len(points) > len(finite))

    keys = [singular[loop.place][0] for loop in found] + [v for v, _ in singular[len(finite) :]]
    if not keys:
        return {}
    values = matrices(compute, wanted, not base.is_uncertain, 2 * len(equation.places))
    return {
        key: presented_matrix(each, wanted, False) for key, each in zip(keys, values, strict=True)
    }


def _beside(base: Point, finite: Sequence[Point]) -> Point:
    """To its right, with no other singular point near."""
    distances = (
        abs(as_complex(point.near - base.near)) for point in finite if point.key != base.key
    )
    return base.shifted(power_of_two(min((d for d in distances if d), default=3) / 2.5))


def _ordinary_base(base: Point, finite: Sequence[Point]) -> Point:
    """Where the local variable is small and positive."""
    if not base.sign:
        return _beside(base, finite)
    far = max([1.0, *(abs(as_complex(point.near)) for point in finite)])
    return Point(gaussian(base.sign * 4 * power_of_two(far)))


def _turned(end: SingularEnd) -> Matrix:
    """In the local basis at a regular singular point."""
    return inverse_of(end.matrix()) * end.matrix(turns=1)


def _round(walk: Walk, state: State, loop: Loop, point: Point, kind: str) -> Matrix:
    equation = walk.equation
    if kind == "regular" and point.is_rational and len(equation.orders) == 1:
        end = SingularEnd(equation, Ray(point, loop.way[-2]), walk.bits)  # type: ignore[arg-type]
        there, _ = walk.through(state, [*loop.way[:-1], end.point])
        coordinates = inverse_of(end.matrix()) * over(end.frame.scale.parent(), there.centre)
        return inverse_of(coordinates) * _turned(end) * coordinates
    there, _ = walk.through(state, loop.way)
    after, _ = walk.through(there, loop.circuit)
    return inverse_of(over(after.centre.base_ring(), there.centre)) * after.centre
