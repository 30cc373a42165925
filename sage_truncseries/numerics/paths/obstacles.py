"""The singular points that a path meets: those at its ends, and those in its way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf, pi

from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RR
from sage.symbolic.constants import pi as symbolic_pi

from ...support.interrupts import text_of
from ..enclosures.balls import TooWide
from ..enclosures.formulas import JUMP
from ..enclosures.points import (
    GAUSSIAN,
    Disc,
    Gaussian,
    Line,
    Point,
    as_complex,
    decimal,
    gaussian,
    on_grid,
    power_of_two,
)
from ..singular.local_rows import LocalRows
from ..singular.rays import Ray
from ..stepping.covering import Stalled, TooManySteps, cover
from ..stepping.equations import Equation, LinearEquation
from ..stepping.polynomial_rows import Singularity, are_close

_MOST_WAYS = 256  # that are remembered to be clear
_PROBES = (24, 64, 160)  # the radii of the discs round a point, as negative powers of 2


def is_singular(equation: Equation, point: Point) -> bool:
    """Infinity counts as singular."""
    if point.sign or any(z.is_at(point) for z in equation.singularities):
        return True
    if not equation.has_unseen_singularities:
        return False
    size = abs(as_complex(point.near)) or 1.0
    for bits in _PROBES:
        radius = power_of_two(min(size, 1)) / 2**bits
        try:
            equation.probe(Disc(on_grid(point.near, radius / 4), GAUSSIAN(radius), point, point))
            return False
        except TooWide:
            pass
    return True


def _known_on(equation: Equation, start: Point, end: Point) -> list[Singularity]:
    """Strictly between the two, in their order."""
    if not equation.singularities:
        return []
    line = Ray(start, end).line if not end.sign else Ray(end, start).line
    first, last = (inf if p.sign else line.position(p) for p in (start, end))
    found = []
    for z in equation.singularities:
        position = line.position(Point(z.near))
        is_end = any(not p.sign and z.is_at(p) for p in (start, end))
        if min(first, last) < position < max(first, last) and not is_end:
            if z.is_at(line.at(position)):
                found.append((position, z))
    return [z for _, z in sorted(found, key=lambda pair: pair[0], reverse=bool(first > last))]


def _unseen_on(equation: Equation, start: Point, end: Point) -> Stalled | None:
    def attempt(disc: Disc) -> tuple[None, float]:
        equation.probe(disc)
        return None, inf

    # The search for an unknown number takes one way many times; its steps prove it clear anew.
    if (way := (start.key, end.key)) in (clear := equation.remembered.setdefault("clear", set())):
        return None
    singular = [z.near for z in equation.singularities]
    try:
        for _ in cover(Line.through(start, end), start, end, attempt, singular, True):
            pass
    except Stalled as stalled:
        return stalled
    except TooManySteps as crawl:  # perhaps toward an essential singularity
        guesses = (p for error in (1e-4, 1e-3, 9e-3) for p in _guesses(crawl.point.near, error))
        if (point := next((p for p in guesses if is_singular(equation, p)), None)) is None:
            raise
        return Stalled(point, TooWide(), 0)
    if len(clear) < _MOST_WAYS:
        clear.add(way)
    return None


def _guesses(near: Gaussian, error: float) -> Iterator[Point]:
    """Simple numbers, and simple multiples of pi, that it may be."""
    for unit, exact in ((1.0, 1), (pi, symbolic_pi)):
        parts = [
            RR(part / unit).nearby_rational(max_error=error) if part else QQ(0)
            for part in near.parts()
        ]
        if max(part.denominator() for part in parts) ** 2 * error < 1e-2:
            yield Point.of(gaussian(*parts) * exact)


def _is_passable(equation: Equation, point: Point | None) -> bool:
    """Whether every solution is analytic there."""
    if point is None or not isinstance(equation, LinearEquation) or equation.bounds:
        return False
    try:
        chart = point.chart(equation.statement.variable)
        if LocalRows.of(equation, point).index > 1:
            return False
        return equation.expansions.at(chart, 0).is_analytic
    except ValueError:
        return False


def way_round(start: Point, end: Point, near: Gaussian, clearance: float = inf) -> Gaussian:
    """A corner beside a point on a segment; ``clearance`` is how far from it that may be."""
    step = as_complex(end.near - start.near) if not start.sign and not end.sign else 1 + 0j
    if not start.sign and not end.sign:
        ends = (p.near for p in (start, end) if not are_close(p.near, near))
        clearance = min([clearance, *(abs(as_complex(z - near)) for z in ends)])
    size = power_of_two(max(min(clearance, 1 + abs(as_complex(near))), 2.0**-900))
    side = 1j * step / abs(step) if step else 1j
    side *= -1 if side.imag < 0 else 1
    return on_grid(
        near + size * gaussian(QQ(round(2 * side.real)), QQ(round(2 * side.imag))) / 2, size / 2
    )


def meeting(equation: Equation, start: Point, end: Point, near: Gaussian, what: str) -> ValueError:
    clearance = equation.clearance(Point(near)) / 2
    return ValueError(
        f"the path from {start} to {end} meets {what}; give corners that go round it, as in "
        f"path=[{way_round(start, end, near, clearance)}]"
    )


def known_passages(equation: Equation, start: Point, end: Point) -> list[Point]:
    """The known singular points between the two; an error unless all can be passed."""
    points = []
    for z in _known_on(equation, start, end):
        point = z.point() or next(
            (p for p in _guesses(z.near, 1e-30) if are_close(z.near, p.near)), None
        )
        if point is None or not _is_passable(equation, point):
            name = decimal(z.near) if point is None else point
            raise meeting(equation, start, end, z.near, f"the singular point {name}")
        points.append(point)
    return points


def check_path(equation: Equation, points: Sequence[Point]) -> None:
    """So that no long work comes before the error."""
    for start, end in pairwise(points):
        if not (start.sign and end.sign):
            known_passages(equation, start, end)
    for corner in points[1:-1]:
        if corner.sign:
            raise ValueError("a path can begin or end at infinity, but have no corner there")
        if is_singular(equation, corner) and not _is_passable(equation, corner):
            raise ValueError(f"the path has a corner at the singular point {corner}; go round it")


def first_passage(equation: Equation, start: Point, end: Point) -> Point | None:
    """The first singular point between two ordinary ones, if it can be passed; else an error."""
    known = known_passages(equation, start, end)
    if not equation.has_unseen_singularities:
        return known[0] if known else None
    # Up to a known one, the discs would never end.
    before = Ray(known[0], start) if known else None
    stalled = _unseen_on(equation, start, before.at(before.longest / 2**20) if before else end)
    if stalled is None:
        return known[0] if known else None
    near, failure = stalled.point.near, stalled.failure
    guesses = (p for p in _guesses(near, 256 * stalled.ahead + 1e-60) if is_singular(equation, p))
    point = next(guesses, None)
    if _is_passable(equation, point):
        return point
    if failure.reason == JUMP:
        raise ValueError(
            f"the path from {start} to {end} meets {JUMP} of {text_of(failure.culprit)} near "
            f"{decimal(near, 6)}; solve the equation on each side of it"
        )
    whose = "" if failure.culprit is None else f" of {text_of(failure.culprit)}"
    where = f"near {decimal(near, 6)}" if point is None else f"at {point}"
    raise meeting(equation, start, end, near, f"{failure.reason}{whose} {where}")
