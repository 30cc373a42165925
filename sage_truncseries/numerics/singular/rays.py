"""The straight way out of a point, finite or not, measured by its local variable."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import ceil, inf

from sage.rings.complex_arb import ComplexBall

from ...support.aliases import Field, Number
from ..enclosures.balls import ball_field
from ..enclosures.points import GAUSSIAN, Line, Point, as_complex, height, power_of_two
from ..stepping.formal_solutions import difference


@dataclass(frozen=True)
class Ray:
    """From a point, straight in its local variable to another. From infinity to a real point, it is
    the real axis."""

    point: Point
    toward: Point

    @cached_property
    def line(self) -> Line:
        origin = Point(GAUSSIAN.zero())
        if not self.point.sign:
            return Line.through(self.point, self.toward)
        if self.toward.is_real:
            return Line(origin, Point(GAUSSIAN(self.point.sign)))
        return Line.through(origin, self.toward)

    @property
    def longest(self) -> float:
        """The size of the local variable at its end."""
        if not self.point.sign:
            return abs(as_complex(self.toward.near - self.point.near))
        position = self.line.position(self.toward)
        return 1 / (float(position) * self.line.length) if position > 0 else inf

    def halved(self) -> Ray:
        """It leaves room for a ray from the other end, which may be infinite."""
        if self.toward.sign:
            far = Ray(self.toward, self.point)
            return Ray(self.point, far.at(min(far.longest / 2, 0.5)))
        return Ray(self.point, self.at(min(self.longest / 2, 0.5 if self.point.sign else inf)))

    def at(self, size: float) -> Point:
        """Where the local variable is a little smaller than that."""
        line, toward = self.line, self.toward
        if size >= self.longest and (toward.is_short or not line.is_rational):
            return toward
        parts = 8 if size < self.longest or toward.is_uncertain else 2**20
        size = min(size, self.longest * (0.5 if toward.is_uncertain else 1))
        if self.point.sign:
            far = 1 / (size * line.length)
            grid = power_of_two(far / parts)
            return line.at(ceil(far / grid) * grid)
        start, grid = line.position(self.point), power_of_two(size / line.length / parts)
        return line.at((start / grid + int(size / line.length / grid)).floor() * grid)

    def local(self, point: Point, balls: Field) -> ComplexBall:
        if (exact := self.exact_local(point)) is not None:
            return balls(exact)
        if self.point.sign:
            return self.point.sign / point.ball(balls)
        wide = ball_field(balls.precision() + 2 * min(height(point.near), 1024))
        return balls(point.ball(wide) - self.point.ball(wide))

    def sample(self, balls: Field) -> ComplexBall:
        """The local variable at some point of the ray."""
        return self.local(self.at(min(self.longest, 1.0)), balls)

    def exact_local(self, point: Point) -> Number | None:
        if not (point.is_rational and self.point.is_rational):
            return None
        return self.point.sign / point.near if self.point.sign else point.near - self.point.near

    @cached_property
    def direction(self) -> Number | None:
        """A positive multiple of the local variable."""
        if self.line.is_rational:
            return self.point.sign / self.line.unit.near if self.point.sign else self.line.unit.near
        start, end = self.point.exact(), self.toward.exact()
        if start is None or end is None:
            return None
        return self.point.sign / end if self.point.sign else difference(end, start)
