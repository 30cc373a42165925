"""What linear and nonlinear boundary value problems share: the numbers that are solved for."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass

from sage.rings.complex_arb import ComplexBall

from ..enclosures.balls import ROUGH, ball_field, is_finite
from ..enclosures.points import Point, decimal, midpoint
from ..paths.starts import InitialValues, Start
from ..stepping.equations import Equation
from ..stepping.steps import Place
from ..stepping.varied_numbers import VariedEquation, VariedNumbers
from .boundary_conditions import Conditions, Guess
from .krawczyk import Zero
from .newton import FAILURES, NoZero, Search, Vector, cause_of

_SPARE_BITS = 64  # of a parameter, so that the steps can be long


@dataclass
class Solved:
    """The solution at one precision. ``starts`` has it at the points from which it can be continued,
    by their numbers."""

    bits: int
    main: Start
    starts: dict[int, Start]
    constants: dict[str, ComplexBall]


class BoundaryProblem:
    """``unknowns`` are found as a zero of the ``residuals``; ``origin`` is where the paths begin."""

    unknowns: Sequence[Guess]
    origin: Point
    has_levels = False

    def __init__(self, equation: Equation, conditions: Conditions) -> None:
        self.conditions, self.varied = conditions, VariedEquation(equation, conditions.parameters)
        is_sure = not any(point.is_uncertain for point in conditions.points)
        self.is_exact = is_sure and not equation.bounds and not equation.numbers.values
        self.zero: Zero | None = None
        self._solved: Solved | None = None

    def residuals(self, values: Vector, bits: int) -> tuple[Vector, bool]:
        """Analytic in the values, and the same function at each precision."""
        raise NotImplementedError

    def solve(self, values: Vector, bits: int) -> Solved:
        """For balls that hold a zero."""
        raise NotImplementedError

    def named(self, values: Vector) -> dict[str, ComplexBall]:
        return {guess.name: z for guess, z in zip(self.unknowns, values, strict=True)}

    def find(self) -> None:
        """Prove the unknown numbers, or raise an error."""
        if not self.unknowns:
            return
        guess = [own.ball() for own in self.unknowns]
        if self.varied.equation.bounds or any(p.is_uncertain for p in self.conditions.points):
            raise ValueError("a problem with a guess can have no O-term, and no uncertain point")
        search = Search(self._centred().residuals, guess, self.has_levels)
        try:
            self.zero = Zero(search, None if self.is_exact else self.residuals)
        except NoZero as failure:
            where = f"near {self.text(failure.point)}, {failure.reason}"
            raise ValueError(f"the guess leads to no solution: {where}") from None
        except FAILURES as failure:
            raise self.failed(search.point, failure) from None

    def _centred(self) -> BoundaryProblem:
        """With the midpoints of uncertain data."""
        if self.is_exact:
            return self
        equation, other = self.varied.equation, copy(self)
        numbers, balls = equation.numbers, ball_field(256)
        middles = {name: numbers.ball(z, balls).squash() for name, z in numbers.values.items()}
        other.varied = VariedEquation(equation.with_values(middles), self.conditions.parameters)
        other.is_exact = True
        return other

    def failed(self, values: Vector, failure: Exception) -> ValueError:
        where = f"for {self.text(values)}, {cause_of(failure)}"
        return ValueError(f"the guess leads to no solution: {where}")

    def text(self, values: Vector) -> str:
        pairs = self.named(values).items()
        return ", ".join(f"{name} = {decimal(midpoint(ROUGH(z)), 6)}" for name, z in pairs)

    def solved(self, bits: int) -> Solved:
        if self._solved is None or self._solved.bits < bits:
            self._solved = self.solve(self.refined(bits), bits)
        return self._solved

    def constants(self, bits: int) -> dict[str, ComplexBall]:
        """All that was guessed. The unknown numbers need neither a solution nor spare bits."""
        if self.zero and len(self.unknowns) == len(self.conditions.guesses):
            return self.named(self.refined(bits - _SPARE_BITS))
        return self.solved(bits).constants

    def refined(self, bits: int) -> Vector:
        """The unknown numbers, for steps at this precision."""
        try:
            return self.zero.refined(bits + _SPARE_BITS) if self.zero else []
        except NoZero:
            raise ValueError("too many digits are lost in solving the conditions") from None

    def stated_at(self, k: int, numbers: VariedNumbers, bits: int) -> dict[Place, ComplexBall]:
        """So that a value that is given as zero is exactly that."""
        stated = self.conditions.stated.items()
        balls = {p: numbers.of_tree(v, ball_field(bits + 32)) for (n, p), v in stated if n == k}
        return {place: ball for place, ball in balls.items() if is_finite(ball)}

    def start_of(self, equation: Equation, point: Point, state: Vector) -> Start:
        start = InitialValues(equation, point, state)
        start.is_exact = self.is_exact
        return start
