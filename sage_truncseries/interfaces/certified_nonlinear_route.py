"""For ``desolve_certified``: what fixes the solution of a nonlinear equation."""

from __future__ import annotations

import warnings

from ..coefficients.errors import NoExpansion
from ..numerics.enclosures.formulas import with_tails_as
from ..numerics.enclosures.points import Point
from ..numerics.paths.obstacles import is_singular
from ..numerics.paths.starts import InitialValues, Start, plain_values
from ..numerics.stepping.formal_solutions import Blocks, blocks_of
from ..numerics.taylor.nonlinear_equations import NonlinearEquation
from ..numerics.taylor.nonlinear_starts import SeriesStart
from ..operators.kept_functions import Initial
from ..reading import tree
from ..solutions.families import Families
from .nonlinear_route import problem_of, solve_nonlinear


def nonlinear_start(equation: NonlinearEquation, point: Point, initial: Initial) -> Start:
    """``initial`` has the derivatives of each unknown at the point, or their limits at infinity."""
    if not is_singular(equation, point) and (values := plain_values(equation, initial)) is not None:
        start = InitialValues(equation, point, values)
        if equation.can_leave(point, start.first(point, 64)[1]):
            equation.check_analytic(values)
            return start
    return series_start(equation, point, initial)


def series_start(equation: NonlinearEquation, point: Point, initial: Initial) -> SeriesStart:
    """At any point where the values fix one series. They may have parameters."""
    statement = equation.statement
    exact = [[statement.parameter(value) for value in own] for own in initial]
    chart, tops = point.chart(statement.variable), []
    roots = (with_tails_as(root, lambda _: tree.BigOh(tree.Number(1))) for root in statement.roots)
    equations = [tree.Equation(root, statement.variable, statement.unknowns) for root in roots]

    def solution(top: int) -> Blocks:
        tops.append(top)
        with warnings.catch_warnings():
            if len(tops) > 1:  # the remarks have been made
                warnings.simplefilter("ignore")
            try:
                found = solve_nonlinear(problem_of(equations, chart, exact, top, False, True))
            except NoExpansion as error:
                cause = str(error).partition(";")[0]  # the advice is for series
                raise ValueError(f"no certified solution can start here, as {cause}") from None
        if isinstance(found, Families):
            count = "more than one" if len(found) or not found.is_complete() else "no"
            raise ValueError(
                f"the initial values must fix one solution, but {count} series may have them; "
                "desolve_series lists what there is"
            )
        return blocks_of(found)

    return SeriesStart(equation.with_values(statement.values), point, solution)
