"""Loops from a base point round each singular point, which cross nowhere.

Each goes straight to its point, as seen from just above the base; so it passes above any point that
lies exactly in its way.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cmp_to_key
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...support.aliases import Number
from ..enclosures.points import (
    GAUSSIAN,
    Gaussian,
    Point,
    as_complex,
    gaussian,
    on_grid,
    power_of_two,
)

_ABOVE = gaussian(QQ((1, 1024)), 1) / 2**40


class Loop(NamedTuple):
    """``way`` leads from the base to a point near the singular one, where ``circuit`` begins and ends."""

    place: int
    way: list[Point]
    circuit: list[Point]


def _cross(first: Gaussian, second: Gaussian) -> Number:
    return (first.conjugate() * second).imag()


def _distance(first: Gaussian, second: Gaussian) -> float:
    return abs(as_complex(first - second))


def loops(base: Point, singular: Sequence[Point]) -> list[Loop]:
    """By the angle at which they leave the base, so that in turn they go once round all the points."""
    centres = [point.near for point in singular]
    radii = [
        min(_distance(z, other) for other in (base.near, *centres[:k], *centres[k + 1 :])) / 3
        for k, z in enumerate(centres)
    ]
    if not centres:
        return []
    grid = power_of_two(min(radii) / 16)
    eye = base.near + _ABOVE * grid

    def compare(i: int, j: int) -> int:
        one, two = centres[i] - eye, centres[j] - eye
        halves = [z.imag() > 0 or (not z.imag() and z.real() < 0) for z in (one, two)]
        return halves[0] - halves[1] or -_cross(one, two).sign() or i - j

    def loop(k: int) -> Loop:
        way = centres[k] - base.near
        unit = way / QQ(_distance(centres[k], base.near))
        detours = []
        for j, z in enumerate(centres):
            foot = ((z - base.near) / way).real()
            if j != k and 0 < foot < 1 and _distance(base.near + foot * way, z) < radii[j] / 2:
                step, middle = unit * QQ(radii[j]), base.near + foot * way
                is_left = _cross(centres[k] - eye, z - eye) > 0 or (
                    not _cross(centres[k] - eye, z - eye) and k < j
                )
                side = GAUSSIAN.gen() * (-1 if is_left else 1)
                detours.append((foot, [middle - step, z + side * step, middle + step]))
        corners = [c for _, own in sorted(detours, key=lambda pair: pair[0]) for c in own]
        back = -unit * QQ(radii[k])
        square = [Point(on_grid(centres[k] + back * GAUSSIAN.gen() ** n, grid)) for n in range(5)]
        return Loop(k, [base, *(Point(on_grid(c, grid)) for c in corners), square[0]], square)

    return [*map(loop, sorted(range(len(centres)), key=cmp_to_key(compare)))]
