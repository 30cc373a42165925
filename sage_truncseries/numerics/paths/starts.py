"""What fixes a solution: what all starts have, and the state at an ordinary point."""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.complex_arb import ComplexBall

from ...constants.floats import is_uncertain
from ...support.aliases import Number
from ..enclosures.balls import (
    are_real,
    ball_field,
)
from ..enclosures.points import Point
from ..stepping.equations import Equation
from ..stepping.states import State
from ..stepping.steps import Place


class Start:
    """Of the solution of an equation at a point. It ``is_exact`` if more bits give more digits."""

    least_bits = 0  # of the constants, so that their balls hold only one solution

    def __init__(self, equation: Equation, point: Point, values: Sequence[Number] = ()) -> None:
        """``values`` are the numbers that fix it."""
        self._equation, self.point, self.values = equation, point, values
        is_sure = not (point.is_uncertain or any(map(is_uncertain, values)))
        self.is_exact = is_sure and not equation.bounds and not equation.numbers.values
        self._balls(53)  # an error now, if there is a parameter

    def equation(self, bits: int) -> Equation:
        """It depends on the precision, if it has a parameter that is solved for."""
        return self._equation

    def _balls(self, bits: int) -> list[ComplexBall]:
        return [self._equation.numbers.ball(value, ball_field(bits + 32)) for value in self.values]

    def first(self, toward: Point, bits: int) -> tuple[Point, State, bool]:
        """An ordinary point on the way, the state there, and whether that is real."""
        raise NotImplementedError

    def way_out(self, toward: Point) -> list[Point]:
        """Corners that a path needs before it can head for that point."""
        return []

    def is_quicker_anew(self, here: Point, there: Point) -> bool:
        """Whether ``first`` may lead to a point sooner than steps from another."""
        return False

    def own_value(self, place: Place, bits: int) -> tuple[ComplexBall, bool] | None:
        """At the point itself, and whether it is real; None to ask a step."""
        return None

    def without_zero(self, place: Place, toward: Point, bits: int) -> Point | None:
        """A point on the way such that there is no zero between; None to ask the steps."""
        return None

    def constants(self, bits: int) -> dict[str, tuple[ComplexBall, bool]]:
        """The parameters that were solved for, and whether each is real."""
        return {}


class InitialValues(Start):
    """``values`` are those of the equation's places, at an ordinary point."""

    def first(self, toward: Point, bits: int) -> tuple[Point, State, bool]:
        equation, entries = self._equation, self._balls(bits)
        capacity = equation.capacity(bits, self.is_exact)
        state = State.of(entries[0].parent(), entries + [1] * equation.is_affine, capacity)
        return self.point, state, are_real(entries)

    def own_value(self, place: Place, bits: int) -> tuple[ComplexBall, bool] | None:
        if place not in self._equation.places:
            return None
        value = self._balls(bits)[self._equation.places.index(place)]
        return value, are_real([value])


def no_limit(point: Point) -> ValueError:
    return ValueError(f"the solution has no finite limit at the singular point {point}")


def crowded(point: Point) -> ValueError:
    return ValueError(
        f"zeros cannot be told apart near the singular point {point}; leave it out of the interval"
    )


def plain_values(
    equation: Equation, initial: Sequence[Sequence[Number | None]]
) -> list[Number] | None:
    """The state at an ordinary point, from the derivatives of each unknown; None if there are more."""
    given = {(j, k): v for j, own in enumerate(initial) for k, v in enumerate(own) if v is not None}
    if len(given) > len(set(given) & set(equation.places)):
        return None
    if missing := [
        equation.statement.derivative_name(*p) for p in equation.places if p not in given
    ]:
        raise ValueError(f"too few initial values for one solution: give {', '.join(missing)} too")
    return [given[place] for place in equation.places]
