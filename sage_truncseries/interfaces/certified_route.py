"""For ``desolve_certified``: read a problem, and say what fixes its solution."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from ..kernels.chart import Chart
from ..numerics.boundary.joined import JoinedSolution
from ..numerics.enclosures.points import Point
from ..numerics.function import Recipe
from ..numerics.named_functions import NamedFunctions
from ..numerics.paths.expansion_starts import expansion_of
from ..numerics.paths.obstacles import is_singular
from ..numerics.paths.starts import InitialValues, Start, plain_values
from ..numerics.singular.flat_parts import without_flat_parts
from ..numerics.stepping.equations import Equation, LinearEquation, linear_rows
from ..numerics.stepping.formal_solutions import Blocks, blocks_of
from ..numerics.stepping.statements import Statement, without_tails
from ..numerics.taylor.nonlinear_equations import NonlinearEquation
from ..operators.kept_functions import Initial
from ..reading import tree
from ..reading.conditions import all_conditions
from ..reading.initial_values import as_ics
from ..reading.linear_forms import nonlinear_part
from ..reading.problems import Problem, read_problem
from ..reading.stored_trees import as_rows, from_rows
from ..solutions.inhomogeneous import InhomogeneousSolutions
from ..storage import stored, stored_function
from ..support.aliases import Number
from ..support.interrupts import guarded
from .boundary_route import boundary_solution, is_boundary_problem, read_guess
from .certified_nonlinear_route import nonlinear_start
from .linear_route import solve_linear
from .linear_system_route import solve_linear_system


@guarded
def solve_certified(de: Any, unknown: Any, ivar: Any, ics: Any, guess: Any, bound: object) -> Any:
    problem = read_problem(de, unknown, ivar, ics)
    if not (conditions := all_conditions(problem)):
        raise ValueError("a certified solution needs conditions, such as ics=[x0, y(x0), y'(x0)]")
    equations = [equation.tree for equation in problem.equations]
    posed = Posed(
        tuple(equations), conditions, problem.variable, problem.unknowns, problem.is_system
    )
    functions = Recipe(_start_of_problem, (posed, read_guess(guess, problem), bound)).functions()
    return NamedFunctions(functions, problem.unknowns) if problem.is_system else functions[0]


@stored("posed problem")
@dataclass(frozen=True)
class Posed:
    """Equations and conditions, as trees that are to be zero."""

    roots: tuple[tree.Node, ...]
    conditions: tuple[tree.Node, ...]
    variable: str
    unknowns: tuple[str, ...]
    is_system: bool

    def _state(self) -> tuple:
        return (
            as_rows(self.roots),
            as_rows(self.conditions),
            self.variable,
            self.unknowns,
            self.is_system,
        )

    @classmethod
    def _from_state(cls, roots: tuple, conditions: tuple, *rest: Any) -> Posed:
        return cls(from_rows(*roots), from_rows(*conditions), *rest)


@stored_function("start of a posed problem")
def _start_of_problem(posed: Posed, guess: tuple | None, bound: object) -> Start | JoinedSolution:
    statement = Statement.of(posed.roots, posed.unknowns, Chart(posed.variable))
    if is_boundary_problem(posed.conditions, guess):
        return boundary_solution(
            statement,
            posed.conditions,
            guess,
            partial(equation_of, bound=bound),
            partial(start_of_values, bound=bound),
        )
    equations = tuple(tree.Equation(root, posed.variable, posed.unknowns) for root in posed.roots)
    point, *entries = as_ics(Problem(equations, posed.is_system, posed.conditions))  # type: ignore[misc]
    initial = (
        [own if isinstance(own, list) else [own] for own in entries]
        if posed.is_system
        else [entries]
    )
    return start_of_values(statement, point, initial, bound)


@dataclass
class TreeSolver:
    """Implements ``LocalSolver``."""

    statement: Statement

    def solved(self, chart: Chart, initial: Initial, top: int) -> Any:
        rows = linear_rows(self.statement) if chart.at_infinity else []
        roots = [*map(without_tails, without_flat_parts(self.statement, rows, chart))]
        if len(roots) > 1:
            return solve_linear_system(roots, chart, initial, top)
        return solve_linear(roots[0], chart, initial[0] if initial else [], top)

    def solutions(self, chart: Chart, top: int) -> tuple[list[Blocks], Blocks]:
        found = self.solved(chart, [], top)
        if isinstance(found, InhomogeneousSolutions):
            return [*map(blocks_of, found.homogeneous)], blocks_of(found.particular)
        return [*map(blocks_of, found)], []


def equation_of(statement: Statement, bound: object) -> Equation:
    if any(map(nonlinear_part, statement.roots)):
        return NonlinearEquation(statement, statement.bounds(bound))
    return LinearEquation(statement, statement.bounds(bound), TreeSolver(statement))


def start_of_values(statement: Statement, at: Number, initial: Initial, bound: object) -> Start:
    """``initial`` has the derivatives of each unknown at the point."""
    equation, point = equation_of(statement, bound), Point.of_datum(at)
    if point.sign:
        raise ValueError(
            "initial values cannot be given at infinity; take a formal solution there, and its "
            "as_function()"
        )
    if isinstance(equation, NonlinearEquation):
        return nonlinear_start(equation, point, initial)
    if not is_singular(equation, point) and (values := plain_values(equation, initial)) is not None:
        return InitialValues(equation, point, values)
    exact = [[statement.parameter(value) for value in own] for own in initial]
    chart, solver = point.chart(statement.variable), TreeSolver(statement)
    equation = equation.with_values(statement.values)
    assert isinstance(equation, LinearEquation)
    return expansion_of(equation, point, lambda top: blocks_of(solver.solved(chart, exact, top)))
