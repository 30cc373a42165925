"""A nonlinear boundary value problem: the values at one point that make the other conditions hold.

The solution from those values is an analytic function of them, and so is what it leaves in the
conditions. Newton's method finds a zero of that, and Krawczyk's test proves it.

EXAMPLES::

    sage: from sage_truncseries import desolve_certified
    sage: desolve_certified("y'' + exp(y) = 0, y(0) = y(1) = 0", guess={"y'(0)": 1}).constants()
    {"y'(0)": [0.54935272877527...]}
"""

from __future__ import annotations

from collections.abc import Callable, Mapping

from sage.rings.complex_arb import ComplexBall
from sage.symbolic.ring import SR

from ...reading import tree
from ..enclosures.balls import are_real, ball_field, real_part
from ..enclosures.points import Point
from ..paths.obstacles import is_singular
from ..paths.solution import Solution
from ..paths.starts import Start
from ..stepping.equations import Equation, LinearEquation
from ..stepping.steps import Place
from ..stepping.varied_numbers import VariedNumbers
from ..taylor.nonlinear_equations import NonlinearEquation
from .boundary_conditions import Condition, Conditions, Spot, miscounted
from .boundary_problems import BoundaryProblem, Solved
from .newton import Vector

# From constant trees for the values at a singular point: the start, for balls for their parameters.
SingularStarts = Callable[[Point, Mapping[Place, tree.Node]], Callable[[Equation], Start]]


class ShootingProblem(BoundaryProblem):
    """Each value that is guessed is one more parameter."""

    def __init__(
        self, equation: Equation, conditions: Conditions, singular: SingularStarts
    ) -> None:
        super().__init__(equation, conditions)
        self.unknowns, points = conditions.guesses, conditions.fixed_points
        if any(p.sign for p in points.values()) and not isinstance(equation, LinearEquation):
            raise ValueError(
                "a nonlinear problem needs finite end points; put a large number for infinity"
            )
        self._symbols = {name: f"guessed_{k + 1}" for k, name in enumerate(conditions.guessed)}
        at_guess, numbers = self._equation([guess.ball() for guess in self.unknowns])
        self._first = self._first_point()
        self.origin = points[self._first]
        self._initial, self._others = self._given_at(self._first)
        self._singular = None
        if is_singular(at_guess, self.origin) or not {*self._initial} <= {*equation.places}:
            self._singular = singular(self.origin, self._initial)
        elif missing := [place for place in equation.places if place not in self._initial]:
            names = [f"{equation.statement.derivative_name(*p)}({self.origin})" for p in missing]
            example = ", ".join(f'"{name}": 1' for name in names)
            raise ValueError(
                f"a nonlinear problem needs a guess for each value that is not given at one point, as in guess={{{example}}}"
            )
        if len(self._others) != len(self.unknowns):
            order = len(conditions.all) - len(self._others) + len(conditions.guessed)
            raise miscounted(len(conditions.all), order, conditions.parameters)
        if isinstance(at_guess, NonlinearEquation):
            self._check_ends(at_guess, numbers)

    def _check_ends(self, equation: NonlinearEquation, numbers: VariedNumbers) -> None:
        """Toward a value at which the equation is not analytic, the steps would never end."""
        balls = ball_field(128)
        usual = {p: numbers.of_tree(node, balls) for p, node in self._initial.items()}

        def can_leave(point: Point, values: Mapping[Place, ComplexBall]) -> bool:
            state = [values.get(place, balls.one()) for place in equation.places]
            return equation.can_leave(
                point, self.start_of(equation, point, state).first(point, 64)[1]
            )

        for k, point in self.conditions.fixed_points.items():
            stated = self.stated_at(k, numbers, 64)
            if k != self._first and stated and not is_singular(equation, point):
                if not can_leave(point, {**usual, **stated}) and can_leave(point, usual):
                    raise ValueError(
                        f"the equation is not analytic for the values that are given at {point}, so "
                        "no shot can end there; move such a value a little"
                    )

    def _first_point(self) -> int:
        conditions = self.conditions
        finite = [k for k, point in conditions.fixed_points.items() if not point.sign]
        guessed = {k for k, _ in conditions.guessed.values()}
        if len(guessed) > 1 or not guessed <= {*finite} or not finite:
            raise ValueError(
                "the solution must start from one point, which is finite and known; guess values only there"
            )
        return guessed.pop() if guessed else max(finite, key=lambda k: len(self._given_at(k)[0]))

    def _given_at(self, k: int) -> tuple[dict[Place, tree.Node], list[Condition]]:
        """The values at a point that follow from the guesses, and the conditions that are left."""
        pairs = self.conditions.guessed.items()
        known = {spot: tree.Number(SR.symbol(self._symbols[name])) for name, spot in pairs}
        found: dict[Spot, tree.Node] = {**known}
        left, orders = [*self.conditions.all], self.varied.equation.orders
        for _ in self.conditions.all:
            for condition in [*left]:
                for spot in {*condition.spots.values()}:
                    is_free = spot[0] == k and spot[1][1] < orders[spot[1][0]] and spot not in found
                    if is_free and (value := condition.solved_for(spot, found)) is not None:
                        found[spot] = value
                        left.remove(condition)
        return {place: value for (_, place), value in found.items()}, left

    def _equation(self, values: Vector) -> tuple[Equation, VariedNumbers]:
        named = self.named(values).items()
        return self.varied.at({self._symbols.get(name, name): z for name, z in named})

    def _shot(self, values: Vector, bits: int, is_exact: bool) -> tuple[Solution, VariedNumbers]:
        equation, numbers = self._equation(values)
        if self._singular:
            start = self._singular(equation)
        else:
            balls = ball_field(bits + 64)
            state = [numbers.of_tree(self._initial[place], balls) for place in equation.places]
            if not self.conditions.parameters:  # so that the steps see no uncertain parameter
                equation = self.varied.equation
            start = self.start_of(equation, self.origin, state)
        start.is_exact = is_exact
        solution = Solution(start)
        solution.at_least(bits)
        return solution, numbers

    def _point(self, k: int, numbers: VariedNumbers, bits: int) -> Point:
        if k in self.conditions.fixed_points:
            return self.conditions.fixed_points[k]
        return Point.uncertain(numbers.of_tree(self.conditions.points[k], ball_field(bits + 64)))

    def residuals(self, values: Vector, bits: int) -> tuple[Vector, bool]:
        is_exact = self.is_exact and all(z.is_exact() for z in values)
        solution, numbers = self._shot(values, bits, is_exact)
        found: dict[Spot, ComplexBall] = {}
        is_real = True
        for k, place in sorted({spot for c in self._others for spot in c.spots.values()}):
            route = solution.route([], self._point(k, numbers, bits))
            value, is_own_real = solution.value(route, place)
            found[k, place] = (
                real_part(value) if is_own_real and not solution.equation.bounds else value
            )
            is_real &= is_own_real
        residuals = [c.ball(numbers, ball_field(bits + 64), found) for c in self._others]
        return residuals, is_real and are_real(residuals)

    def solve(self, values: Vector, bits: int) -> Solved:
        solution, numbers = self._shot(values, bits, self.is_exact)
        equation = solution.equation
        if isinstance(equation, NonlinearEquation):
            equation.check_analytic(values)

        def start_at(k: int) -> Start:
            point, stated = self.conditions.fixed_points[k], self.stated_at(k, numbers, bits)
            route = solution.route([], point)
            found = [solution.value(route, place) for place in equation.places]
            state = [real_part(z) if is_real and not equation.bounds else z for z, is_real in found]
            return self.start_of(equation, point, [*map(stated.get, equation.places, state)])

        points = self.conditions.fixed_points.items()
        starts = {
            k: start_at(k) for k, p in points if k != self._first and not is_singular(equation, p)
        }
        starts[self._first] = solution.start
        return Solved(bits, solution.start, starts, self.named(values))
