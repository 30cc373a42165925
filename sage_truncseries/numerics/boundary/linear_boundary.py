"""A linear equation with linear conditions at several points.

The conditions are linear equations in the state at one point and in the coordinates at each singular
point. Each unknown parameter brings one equation too many, and so a determinant that must vanish.

EXAMPLES::

    sage: from sage_truncseries import desolve_certified
    sage: desolve_certified("y'' = x*y, y(0) = 1, y(oo) = 0")(1)
    [0.38107528357641...]
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import cast

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...coefficients.errors import NoExpansion
from ...constants.conversions import as_constant
from ...constants.symbolic_field import CONSTANTS
from ...reading.conditions import exact_constant
from ...support.aliases import Field, Number
from ..enclosures.balls import (
    Matrix,
    TooWide,
    are_real,
    ball_field,
    column_of,
    inverse_of,
    is_finite,
    matrix_of,
    real_part,
    rows_of,
    unit_matrix,
)
from ..enclosures.points import Point, as_complex, gaussian, on_grid, power_of_two
from ..paths.obstacles import check_path, is_singular
from ..paths.solution import Solution
from ..paths.starts import InitialValues, Start
from ..singular.rays import Ray
from ..stepping.equations import LinearEquation
from ..stepping.varied_numbers import VariedNumbers, parameters_of
from .boundary_conditions import Condition, Conditions, Spot, miscounted
from .boundary_problems import BoundaryProblem, Solved
from .carrying import Carried, carried, carried_modulo, independent_rows
from .end_conditions import End
from .joined import FromEnd
from .newton import FAILURES, Vector, size_of

_FIRST_BITS = 72
_BITS_TO_SINGULAR = 300  # by which a determinant that is taken for zero is smaller than its terms


@dataclass
class _Rows:
    """Each row has a factor for each unknown number of the linear system, and a constant term.

    ``values`` has one for each value that is asked for, and ``system`` those that are to be zero.
    """

    equation: LinearEquation
    numbers: VariedNumbers
    balls: Field
    values: dict[Spot, Vector] = field(default_factory=dict)
    system: list[Vector] = field(default_factory=list)
    fixed_ends: set[int] = field(default_factory=set)  # where expansions fix the solutions
    scale: ComplexBall | int = 1  # of the determinants
    is_real: bool = True

    def take(self, found: Carried) -> list[Vector]:
        self.scale *= self.balls(found.scale)
        self.is_real &= found.is_real
        return [[*map(self.balls, column)] for column in found.columns]


class LinearProblem(BoundaryProblem):
    def __init__(self, equation: LinearEquation, conditions: Conditions) -> None:
        super().__init__(equation, conditions)
        self.unknowns = [guess for guess in conditions.guesses if guess.value is None]
        self.has_levels = len(self.unknowns) == 1
        self.points, self.size = conditions.fixed_points, len(equation.places)
        guess = [own.ball() for own in self.unknowns]
        try:
            self._prepare(self._equation(guess)[0])
        except FAILURES as failure:
            if not guess or isinstance(failure, NoExpansion):  # that holds for any guess
                raise
            raise self.failed(guess, failure) from None
        self._columns, self.width = {}, self.size
        for k, end in self.ends.items():
            self._columns[k], self.width = self.width, self.width + len(end.limits)
        self.active = [c for c in conditions.all if not self._always_holds(c)]
        given = len(self.active) + sum(end.admitted.count(False) for end in self.ends.values())
        if given != self.size + len(guess):
            remark = " (at a singular point, a value rules out each solution without that limit)"
            raise miscounted(given, self.size, conditions.parameters, remark * bool(self.ends))
        self._kept: list[int] | None = None
        self._loss = 0

    def _equation(self, values: Vector) -> tuple[LinearEquation, VariedNumbers]:
        equation, numbers = self.varied.at(self.named(values))
        return cast(LinearEquation, equation), numbers

    def _prepare(self, equation: LinearEquation) -> None:
        points = self.points
        if any(p.sign for p in points.values()) and not all(p.is_real for p in points.values()):
            raise ValueError("with a condition at infinity, the other points must be real")
        singular = [k for k, point in points.items() if is_singular(equation, point)]
        ordinary = [k for k in points if k not in singular]
        # An eigenfunction is tiny near a far wall, so an inner point is the better origin.
        inner = sorted(points, key=lambda k: (points[k].sign, points[k].near.real()))[1:-1]
        self._own = next((k for k in inner * bool(self.unknowns) + ordinary if k in ordinary), None)
        self.origin = (
            _between(equation, [*points.values()]) if self._own is None else points[self._own]
        )
        for k in points.keys() - {self._own}:
            check_path(equation, [self.origin, points[k]])
        if any(
            k in singular and p not in self.conditions.places_at(k)
            for k, p in self.conditions.guessed.values()
        ):
            raise ValueError("a linear problem needs no guess for a value; leave it out")
        self.ends = {
            k: End(equation, Ray(points[k], self.origin), self.conditions.places_at(k))
            for k in singular
        }
        for end in self.ends.values():
            if not (end.limits or equation.is_affine) and len(self.conditions.all) > 1:
                raise ValueError(f"no solution but zero has a limit at {end.ray.point}")

    def _always_holds(self, condition: Condition) -> bool:
        """For all solutions that have the limits, as ``y(oo) = 0`` does for those that decay."""
        form = condition.form
        assert form is not None
        if any(k not in self.ends for k, _ in condition.spots.values()):
            return False
        rest = exact_constant(form[None])
        factors: dict[tuple[int, int], Number] = {}
        for (k, place), node in ((spot, node) for spot, node in form.items() if spot):
            factor, end = exact_constant(node), self.ends[k]
            rest += factor * sum(as_constant(own[place], CONSTANTS) for own in end.offsets)
            for c, own in enumerate(end.limits):
                factors[k, c] = factors.get((k, c), 0) + factor * as_constant(own[place], CONSTANTS)
        if any(factors.values()):
            return False
        if rest and not (rest._parameters() or parameters_of(condition.root)):
            raise ValueError(f"there is no solution: none has the limit that {condition} asks for")
        return not rest

    def _rows(self, values: Vector, bits: int) -> _Rows:
        rows = _Rows(*self._equation(values), ball_field(bits + 64))
        for k in self.points:
            (self._add_end if k in self.ends else self._add_ordinary)(rows, k, bits)
        matching, rows.system = rows.system, []
        for condition in self.active:
            row = [rows.balls.zero()] * (self.width + 1)
            for spot, node in (condition.form or {}).items():
                factor = rows.numbers.of_tree(node, rows.balls)
                other = rows.values[spot] if spot else [0] * self.width + [1]
                row = [a + factor * b for a, b in zip(row, other, strict=True)]
            rows.system.append(row)
        rows.system += matching
        nodes = (node for c in self.conditions.all for node in (c.form or {}).values())
        rows.is_real &= are_real(rows.numbers.of_tree(node, rows.balls) for node in nodes)
        return rows

    def _add_ordinary(self, rows: _Rows, k: int, bits: int) -> None:
        equation, balls, point, size = rows.equation, rows.balls, self.points[k], self.size
        columns = rows_of(unit_matrix(balls, size + equation.is_affine))
        if k != self._own:
            columns = rows.take(carried(equation, columns, self.origin, point, bits))
        columns += [[balls.zero()] * size] * (not equation.is_affine)
        for i, place in enumerate(equation.places):
            own = [column[i] for column in columns]
            rows.values[k, place] = own[:size] + [balls.zero()] * (self.width - size) + own[size:]
        guessed = (place for n, place in self.conditions.guessed.values() if n == k)
        for place in {*self.conditions.places_at(k), *guessed} - {*equation.places}:
            *factors, rest = self._higher(rows, point, place, bits)
            state = [rows.values[k, p] for p in equation.places]
            row = (matrix_of(balls, [factors]) * matrix_of(balls, state)).list()
            rows.values[k, place] = [*row[:-1], row[-1] + rest]

    def _higher(self, rows: _Rows, point: Point, place: tuple[int, int], bits: int) -> Vector:
        """A derivative that is not in the state, as an affine function of the state."""
        found = []
        for j in range(self.size + 1):
            unit = [int(i == j) for i in range(self.size)]
            solution = Solution(InitialValues(rows.equation, point, unit))
            solution.at_least(bits)
            value, is_real = solution.value([point], place)
            found.append(rows.balls(value))
            rows.is_real &= is_real
        return [value - found[-1] for value in found[:-1]] + found[-1:]

    def _add_end(self, rows: _Rows, k: int, bits: int) -> None:
        equation, balls, end, first = rows.equation, rows.balls, self.ends[k], self._columns[k]
        near, smaller = end.near(equation, bits)
        columns = rows_of(near.matrix(end.admitted, unique=False).transpose())
        columns = [own for own, flag in zip(columns, [*end.admitted, True], strict=False) if flag]
        if smaller:
            columns = rows.take(
                carried_modulo(equation, columns, smaller, near.point, self.origin, bits)
            )
        else:
            rows.fixed_ends.add(k)
            columns = columns and rows.take(
                carried(equation, columns, near.point, self.origin, bits)
            )
        columns += [[balls.zero()] * self.size] * (not equation.is_affine)
        rows.is_real &= near.has_real_equation

        def row(entries: Vector) -> Vector:
            after = self.width - first - len(end.limits)
            return [*map(balls, [0] * first + entries[:-1] + [0] * after + entries[-1:])]

        for i in range(self.size):
            rows.system.append(row([column[i] for column in columns]))
            rows.system[-1][i] = -balls.one()
        for place in end.places:
            limits = [equation.numbers.ball(own[place], balls) for own in end.limits]
            offset = balls.sum(equation.numbers.ball(own[place], balls) for own in end.offsets)
            rows.values[k, place] = row([*limits, offset])

    def residuals(self, values: Vector, bits: int) -> tuple[Vector, bool]:
        """What may be added to a solution at an irregular point leaves the determinants as they are."""
        rows = self._rows(values, bits)
        if all(row[-1].is_zero() for row in rows.system):
            raise ValueError(
                "zero is a solution; one condition must fix the scale, as y(0) = 1 does"
            )
        if self._kept is None:
            self._kept = [*range(self.width)] if self.has_levels else _independent(rows.system)
        kept = [rows.system[i] for i in self._kept]
        others = (row for i, row in enumerate(rows.system) if i not in self._kept)
        minors = (matrix_of(rows.balls, [*kept, row]).determinant() for row in others)
        return [rows.scale * minor for minor in minors], rows.is_real

    def find(self) -> None:
        """The determinants also vanish where the rows that they share are dependent."""
        super().find()
        if self.zero and not self.has_levels:
            self.refined(_FIRST_BITS)
            rows = self._rows(self.zero.balls, _FIRST_BITS)
            try:
                _solution(rows, self._kept or [])
            except TooWide:
                raise self._no_single(self.zero.balls) from None
        self.solved(_FIRST_BITS)

    def solve(self, values: Vector, bits: int) -> Solved:
        before = None
        while True:
            rows = self._rows(values, bits + self._loss)
            try:
                unknown = _solution(rows, _independent(rows.system))
                break
            except TooWide:
                range_of_sizes = max(size_of([z for row in rows.system for z in row]), 0)
                if (
                    self._loss > _BITS_TO_SINGULAR + self.size * range_of_sizes
                    or before == self._loss
                ):
                    raise self._no_single(values) from None
                self._loss = 2 * self._loss + 64
                before = None if self.is_exact else self._loss
                values = self.refined(bits + self._loss)
        is_real = rows.is_real and are_real(values) and all(p.is_real for p in self.points.values())
        is_real &= not rows.equation.bounds

        def value(spot: Spot) -> ComplexBall:
            found = rows.balls.sum(map(ComplexBall.__mul__, rows.values[spot], unknown))
            return real_part(found) if is_real else found

        equation = rows.equation
        starts: dict[int, Start] = {}
        for k, point in self.points.items():
            stated = self.stated_at(k, rows.numbers, bits + self._loss)
            if k in self.ends:
                own = iter(unknown[self._columns[k] :])
                coordinates = [next(own) if flag else 0 for flag in self.ends[k].admitted]
                is_fixed = k in rows.fixed_ends
                starts[k] = FromEnd(
                    equation,
                    self.ends[k].ray,
                    coordinates,
                    stated,
                    is_fixed,
                    is_real,
                    self.is_exact,
                )
            else:
                state = [stated.get(place, value((k, place))) for place in equation.places]
                starts[k] = self.start_of(equation, point, state)
        if self._own is None:
            state = [real_part(z) if is_real else z for z in unknown[: self.size]]
            main = self.start_of(equation, self.origin, state)
        else:
            main = starts[self._own]
        guessed = {name: value(spot) for name, spot in self.conditions.guessed.items()}
        return Solved(bits, main, starts, {**self.named(values), **guessed})

    def _no_single(self, values: Vector) -> ValueError:
        if values:
            return ValueError(
                f"the guess leads to {self.text(values)}, but the conditions fix no single solution "
                "there: the eigenvalue may be multiple, or the value that is to fix the scale may be zero"
            )
        cause = "" if self.is_exact else ", within the uncertainty of the data,"
        return ValueError(
            f"the conditions may fix no single solution: their determinant cannot{cause} be told "
            "from zero, so there may be none or many"
        )


def _between(equation: LinearEquation, points: Sequence[Point]) -> Point:
    """An ordinary point with few digits, for conditions at singular ones only."""
    finite = [point.near for point in points if not point.sign]
    sign = sum(point.sign for point in points)
    if len(finite) > 1:
        step = (finite[1] - finite[0]) / 16
        grid = power_of_two(abs(as_complex(step)))
        middle = on_grid(finite[0] + 8 * step, grid)
    elif finite or sign:
        sign = sign or 1
        known = [z.near for z in equation.singularities if not z.near.imag()]
        last = max((sign * z.real() for z in finite or known), default=QQ(-1))
        middle, step = gaussian(sign * (last.ceil() + 1)), gaussian(sign)
    else:
        middle, step = gaussian(0), gaussian(1)
    candidates = (Point(middle + k * step) for k in range(7))
    return next((point for point in candidates if not is_singular(equation, point)), Point(middle))


def _independent(system: Sequence[Vector]) -> list[int]:
    """Rows with a constant term come first, since without them the solution would be zero."""
    if len(system) == len(system[0]) - 1:
        return [*range(len(system))]
    sizes = [max(size_of(row[:-1]) - 12 * row[-1].is_nonzero(), -1e9) for row in system]
    return independent_rows([row[:-1] for row in system], sizes)


def _solution(rows: _Rows, kept: Sequence[int]) -> Vector:
    """With a last entry 1."""
    matrix: Matrix = matrix_of(rows.balls, [rows.system[i][:-1] for i in kept])
    side = column_of(rows.balls, [-rows.system[i][-1] for i in kept])
    found = (inverse_of(matrix) * side).list()
    if not all(map(is_finite, found)):
        raise TooWide
    return [*found, rows.balls.one()]
