"""For ``desolve_certified``: read a guess, and choose how conditions at several points are met."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from typing import Any

from ..constants.conversions import is_infinite
from ..kernels.chart import Chart
from ..numerics.boundary.boundary_conditions import Conditions, Guess
from ..numerics.boundary.boundary_problems import BoundaryProblem
from ..numerics.boundary.joined import JoinedSolution
from ..numerics.boundary.linear_boundary import LinearProblem
from ..numerics.boundary.newton import cause_of
from ..numerics.boundary.shooting import ShootingProblem
from ..numerics.enclosures.balls import TooWide
from ..numerics.enclosures.points import Point, gaussian
from ..numerics.paths.starts import Start
from ..numerics.stepping.equations import Equation, LinearEquation
from ..numerics.stepping.statements import Statement
from ..numerics.stepping.steps import Place
from ..numerics.stepping.varied_numbers import parameters_of
from ..numerics.taylor.nonlinear_equations import NonlinearEquation
from ..operators.kept_functions import Initial
from ..reading import tree
from ..reading.conditions import constant_value, points_of, values_in
from ..reading.initial_values import as_ics
from ..reading.problems import Problem, read_value
from ..reading.stored_trees import as_rows, from_rows
from ..reading.text.tokens import plain_name
from ..support.aliases import Number
from .certified_nonlinear_route import series_start

StartOfValues = Callable[[Statement, Number, Initial], Start]


def read_guess(guess: Any, problem: Problem) -> tuple | None:
    """In a form that can be saved."""
    if guess is None:
        return None
    if not isinstance(guess, Mapping):
        raise TypeError(
            "guess must be a dict from each unknown number to a start for it, such as {'E': 1} or "
            f"""{{"y'(0)": 0.5}}, not {guess!r}"""
        )
    trees = [*(equation.tree for equation in problem.equations), *problem.conditions]
    entries, parameters = [], {name for root in trees for name in parameters_of(root)}
    for key, number in guess.items():
        value, name, start = read_value(key, problem), str(key).strip(), Point.of(number)
        if value is None and name not in parameters and plain_name(name) in parameters:
            name = plain_name(name)  # text spells a Greek letter as a word
        if value is None and not name.isidentifier():
            raise ValueError(f"guess must name parameters, or values such as y'(0), not {name}")
        if start.sign:
            raise ValueError(f"the guess for {name} must be finite")
        if value is not None and not isinstance(key, str):
            primes = "'" * value.order
            name = f"{problem.unknowns[value.place]}{primes}({constant_value(value.point)})"
        entries.append((name, value and as_rows([value]), *start.near.parts()))
    return tuple(entries) or None


def is_boundary_problem(conditions: Sequence[tree.Node], guess: tuple | None) -> bool:
    """Unless the conditions are initial values, or can be solved for them exactly."""
    first, *others = points_of(conditions)
    if guess or others or is_infinite(first):
        return True
    count = 1 + max(value.place for condition in conditions for value in values_in(condition))
    try:  # of the equation, only the number of its unknowns matters
        as_ics(Problem((tree.Equation(tree.Number(0), "x", ("y",) * count),), True, (*conditions,)))
    except ValueError:
        return True
    return False


def boundary_solution(
    statement: Statement,
    roots: Sequence[tree.Node],
    guess: tuple | None,
    equation_of: Callable[[Statement], Equation],
    start_of_values: StartOfValues,
) -> JoinedSolution:
    guesses = [
        Guess(name, rows and from_rows(*rows)[0], gaussian(*parts))  # type: ignore[arg-type]
        for name, rows, *parts in guess or ()
    ]
    plain = [statement.plain(root, Chart(statement.variable)) for root in roots]
    conditions = Conditions(plain, guesses)
    _check_names(statement, conditions)
    equation = equation_of(statement)

    def singular_starts(
        point: Point, values: Mapping[Place, tree.Node]
    ) -> Callable[[Equation], Start]:
        exact = {place: constant_value(node) for place, node in values.items()}
        initial = [
            [exact.get((j, k)) for k in range(1 + max([-1, *(k for i, k in exact if i == j)]))]
            for j in range(len(statement.unknowns))
        ]

        if isinstance(equation, NonlinearEquation):
            series = series_start(equation, point, initial)
            return lambda varied: series.with_numbers(varied.numbers)

        def start(varied: Equation) -> Start:
            own = copy(statement)
            own.values = dict(varied.numbers.values)
            return start_of_values(own, point.exact(), initial)

        return start

    problem: BoundaryProblem
    try:
        if isinstance(equation, LinearEquation) and conditions.is_linear:
            problem = LinearProblem(equation, conditions)
        else:
            problem = ShootingProblem(equation, conditions, singular_starts)
        problem.find()
    except (TooWide, ValueError) as failure:
        raise ValueError(cause_of(failure)) from None
    return JoinedSolution(problem)


def _check_names(statement: Statement, conditions: Conditions) -> None:
    trees = [*statement.roots, *(c.root for c in conditions.all), *conditions.points]
    names = {name for root in trees for name in parameters_of(root)} - {*statement.values}
    if absent := [name for name in conditions.parameters if name not in names]:
        raise ValueError(f"guess names {absent[0]}, which is no parameter of the problem")
    if missing := sorted(names - {*conditions.parameters}):
        raise ValueError(
            f"a certified value needs a number for the parameter {missing[0]}; if it is to be "
            f"found, give a start for it, as in guess={{'{missing[0]}': 1}}"
        )
    if len({*conditions.guessed.values()}) + len({*conditions.parameters}) < len(
        conditions.guesses
    ):
        raise ValueError("guess names one number twice")
