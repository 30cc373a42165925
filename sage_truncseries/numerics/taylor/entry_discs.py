"""The disc of a nonlinear step, which has its centre where the state is known."""

from __future__ import annotations

from dataclasses import dataclass

from sage.rings.complex_arb import ComplexBall

from ...support.aliases import Field
from ..enclosures.balls import ROUGH, above, ball_field
from ..enclosures.points import GAUSSIAN, Disc, Point, as_complex, power_of_two

_SHORT_RADIUS = 64  # bits of its numerator and denominator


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
