"""Points of a path, the straight lines between them, and the discs that cover those."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from math import floor, gcd, lcm, log2
from typing import Any

from sage.rings import abc
from sage.rings.complex_arb import ComplexBall
from sage.rings.number_field.number_field import GaussianField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import Element, parent
from sage.symbolic.expression import Expression

from ...constants.conversions import as_constant, field_holding, is_infinite
from ...constants.floats import exact_value, is_float, is_uncertain
from ...constants.formulas import to_formula
from ...kernels.chart import Chart
from ...support.aliases import Field, Number
from ...support.interrupts import text_of
from .balls import ROUGH, ball_field, is_finite
from .numbers import Numbers, float_parts, uncertain_ball

GAUSSIAN = GaussianField()
Gaussian = Number  # of that field
_NEAR_BITS = 256
_MOST_BITS = 1000  # of the size of a point: lengths are steered by floats
_SHORT_HEIGHT = 64


def gaussian(real: Number, imaginary: Number = 0) -> Gaussian:
    return GAUSSIAN(real) + GAUSSIAN.gen() * imaginary if imaginary else GAUSSIAN(real)


def midpoint(ball: ComplexBall) -> Gaussian:
    return gaussian(ball.real().mid().exact_rational(), ball.imag().mid().exact_rational())


def as_complex(number: Gaussian) -> complex:
    return complex(ROUGH(number))


def height(number: Gaussian) -> int:
    return max(int(part.height().nbits()) for part in number.parts())


def power_of_two(size: float) -> Number:
    """The largest that is not above it."""
    return QQ(2) ** floor(log2(size))


def on_grid(number: Gaussian, grid: Number) -> Gaussian:
    return gaussian(*((part / grid).round() * grid for part in number.parts()))


@dataclass(frozen=True, eq=False)
class Point:
    """``near`` is the point itself, unless it has an ``enclosure``. ``value`` is the constant that it
    is, if it is known. At infinity, ``sign`` is not 0."""

    near: Gaussian
    enclosure: Callable[[Field], ComplexBall] | None = None
    value: Number | None = None
    sign: int = 0
    is_uncertain: bool = False
    identity: object = None  # equal balls may stand for different points

    @classmethod
    def of(cls, given: Any) -> Point:
        """A float is exact."""
        if isinstance(given, Expression) and given.is_numeric():
            given = given.pyobject()
        if is_infinite(given):
            return cls(GAUSSIAN.zero(), sign=Chart.infinite("x", given).sign)
        if not isinstance(given, (Element, int, float, complex, Fraction)) and not is_float(given):
            raise TypeError(f"a point must be a number, not {given!r}")
        if is_float(given):
            if given != given:
                raise ValueError("a point cannot be NaN")
            point = cls(gaussian(*float_parts(given)))
        elif is_uncertain(given):
            point = cls.uncertain(given, object())
        else:
            point = cls._of_constant(as_constant(given, field_holding([given])))
        if max(abs(part) for part in point.near.parts()) > 2**_MOST_BITS:
            raise ValueError(f"a point must be below 2^{_MOST_BITS} in size")
        return point

    @classmethod
    def of_datum(cls, given: Any) -> Point:
        """A float is a short decimal, or else uncertain."""
        if is_uncertain(given):
            return cls.uncertain(given)
        return cls.of(exact_value(given) if is_float(given) and not is_infinite(given) else given)

    @classmethod
    def uncertain(cls, given: Number, identity: object = None) -> Point:
        ball = uncertain_ball(
            given,
            ball_field(
                max(_NEAR_BITS, parent(given).precision() if isinstance(given, Element) else 0)
            ),
        )
        if not is_finite(ball):
            raise ValueError(f"a point must be finite, not {given}")
        if ball.is_exact():
            return cls(midpoint(ball))
        return cls(midpoint(ball), lambda balls: balls(ball), is_uncertain=True, identity=identity)

    @classmethod
    def _of_constant(cls, value: Number) -> Point:
        home, numbers = parent(value), Numbers()
        if home is QQ or home is GAUSSIAN:
            return cls(GAUSSIAN(value))
        ball = numbers.ball(value, ball_field(_NEAR_BITS))
        if not is_finite(ball):
            raise ValueError(f"a point must be finite, not {value}")
        if isinstance(home, (abc.AlgebraicField_common, abc.NumberField_quadratic)):
            parts = (
                part.mid().nearby_rational(max_denominator=2**_SHORT_HEIGHT)
                for part in (ball.real(), ball.imag())
            )
            guess = gaussian(*parts)
            if ball.overlaps(ball.parent()(guess)) and QQbar(value) == QQbar(guess):
                return cls(guess)
        return cls(midpoint(ball), lambda balls: numbers.ball(value, balls), value)

    @property
    def is_rational(self) -> bool:
        return self.enclosure is None

    @property
    def is_short(self) -> bool:
        return self.is_rational and height(self.near) <= _SHORT_HEIGHT

    @cached_property
    def is_real(self) -> bool:
        if self.is_rational:
            return not self.near.imag()
        return bool(self.ball(ball_field(_NEAR_BITS)).imag().is_zero())

    @cached_property
    def key(self) -> Hashable:
        spread = self.ball(ROUGH).diameter() if self.is_uncertain else None
        return self.near, self.sign, spread, self.value, self.identity

    def ball(self, balls: Field) -> ComplexBall:
        return balls(self.near) if self.enclosure is None else self.enclosure(balls)

    def shifted(self, step: Number) -> Point:
        enclosure = None if self.is_rational else lambda balls: self.ball(balls) + step
        return Point(self.near + step, enclosure)

    def exact(self) -> Number | None:
        if not self.is_rational:
            return self.value
        return self.near if self.near.imag() else self.near.real()

    def chart(self, variable: str) -> Chart:
        if self.sign:
            return Chart(variable, None, True, self.sign)
        if (value := self.exact()) is None:
            raise ValueError(f"the point {self} may be singular, so it must be given exactly")
        return Chart(variable, as_constant(value, field_holding([value])) or None)

    def __str__(self) -> str:
        if self.sign:
            return "+Infinity" if self.sign > 0 else "-Infinity"
        if self.value is not None and len(text := text_of(to_formula(self.value))) < 40:
            return text
        return str(self.near) if self.is_rational and height(self.near) < 40 else decimal(self.near)


def without_repetitions(points: Sequence[Point]) -> list[Point]:
    return [p for k, p in enumerate(points) if not k or p.key != points[k - 1].key]


def decimal(number: Gaussian, digits: int = 8) -> str:
    """Without the part that is negligible beside the other."""
    z = as_complex(number)
    real, imaginary = (
        part if abs(part) > abs(z) * 10**-digits else 0.0 for part in (z.real, z.imag)
    )
    parts = [f"{real:.{digits}g}"] * bool(real or not imaginary) + [
        f"{imaginary:.{digits}g}*I"
    ] * bool(imaginary)
    return " + ".join(parts).replace("+ -", "- ")


@dataclass(frozen=True, eq=False)
class Line:
    """The points ``anchor + s * unit``, for real s."""

    anchor: Point
    unit: Point

    @classmethod
    def through(cls, start: Point, end: Point) -> Line:
        """Rational if it can be, since small integers make the recurrence quick."""
        balls = ball_field(_NEAR_BITS)
        step, first, last = end.near - start.near, start.ball(balls), end.ball(balls)
        is_rational = start.is_rational and end.is_rational
        real, imaginary = step.parts()
        if is_rational and step and step.norm() * 4**_MOST_BITS < 1:
            raise ValueError(f"two points of a path must be at least 2^-{_MOST_BITS} apart")
        if not imaginary and (
            is_rational or not real or (first.imag().is_exact() and last.imag().is_exact())
        ):
            return cls(Point(gaussian(0, start.near.imag())), Point(GAUSSIAN(real.sign() or 1)))
        if not real and (is_rational or (first.real().is_exact() and last.real().is_exact())):
            return cls(Point(gaussian(start.near.real())), Point(gaussian(0, imaginary.sign())))
        if is_rational:
            scale = lcm(int(real.denominator()), int(imaginary.denominator()))
            return cls(start, Point(step * scale / gcd(int(real * scale), int(imaginary * scale))))
        # The path to an uncertain point leads to its midpoint.
        one, two = (Point(p.near) if p.is_uncertain else p for p in (start, end))
        if one.is_rational and two.is_rational:
            return cls.through(one, two)
        return cls(one, Point(step, lambda field: two.ball(field) - one.ball(field)))

    @property
    def is_rational(self) -> bool:
        return self.anchor.is_rational and self.unit.is_rational

    @property
    def is_real(self) -> bool:
        return self.anchor.is_real and self.unit.is_real

    @cached_property
    def length(self) -> float:
        return abs(as_complex(self.unit.near))

    def reversed(self) -> Line:
        unit = self.unit
        return Line(
            self.anchor,
            Point(-unit.near, None if unit.is_rational else lambda balls: -unit.ball(balls)),
        )

    def position(self, point: Point) -> Number:
        return ((point.near - self.anchor.near) / self.unit.near).real()

    def at(self, position: Number) -> Point:
        near = self.anchor.near + position * self.unit.near
        if self.is_rational:
            return Point(near)
        return Point(near, lambda balls: self.anchor.ball(balls) + position * self.unit.ball(balls))


@dataclass(frozen=True)
class Disc:
    """The points ``centre + radius * t`` with ``|t| <= 1``; the radius may be complex."""

    centre: Gaussian
    radius: Gaussian
    entry: Point = field(compare=False)
    exit: Point = field(compare=False)

    @classmethod
    def between(cls, entry: Point, exit: Point) -> Disc:
        centre, half = (entry.near + exit.near) / 2, (exit.near - entry.near) / 2
        if entry.is_rational and exit.is_rational:
            return cls(centre, half, entry, exit)
        balls = ball_field(_NEAR_BITS)
        reach = max(
            abs(complex(ROUGH((p.ball(balls) - balls(centre)).above_abs()))) for p in (entry, exit)
        )
        grid = power_of_two(reach / 16)
        return cls(on_grid(centre, grid), GAUSSIAN((floor(reach / grid) + 3) * grid), entry, exit)

    @property
    def has_diameter(self) -> bool:
        """Whether it is entered at t = -1 and left at t = 1."""
        return (
            self.entry.is_rational
            and self.exit.is_rational
            and (self.centre - self.radius == self.entry.near)
        )

    @cached_property
    def height(self) -> int:
        return max(height(self.centre), height(self.radius))

    @property
    def denominator(self) -> int:
        return lcm(int(self.centre.denominator()), int(self.radius.denominator()))

    def local(self, point: Point, balls: Field) -> ComplexBall:
        if point.is_rational:
            return balls((point.near - self.centre) / self.radius)
        wide = ball_field(balls.precision() + 2 * self.height)
        return balls((point.ball(wide) - wide(self.centre)) / wide(self.radius))

    def holds(self, point: Point) -> bool:
        if point.is_rational:
            return bool((point.near - self.centre).norm() <= self.radius.norm())
        return bool(self.local(point, ROUGH).above_abs() <= 1)
