"""The certified functions of a family that is one solution."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..operators.kept_functions import named_functions, start_of_expansion
from ..solutions.formal import FormalSolution
from ..storage import stored_function

if TYPE_CHECKING:
    from ..nonlinear.results import Branch
    from ..numerics.function import CertifiedFunction
    from ..numerics.paths.starts import Start


@stored_function("functions of a family")
def family_functions(branch: Branch, bound: object) -> list[CertifiedFunction]:
    return named_functions(_start, branch, bound)


@stored_function("start of a family")
def _start(branch: Branch, bound: object) -> Start:
    from ..numerics.stepping.statements import Statement
    from ..numerics.taylor.nonlinear_equations import NonlinearEquation  # these take long to load

    problem, chart = branch.problem, branch.problem.chart
    if problem.has_tails:  # the search keeps them in a form whose bound would mean another thing
        raise ValueError(
            "with O-terms, as_function() is for a solution with initial values; give them as ics"
        )

    def solved(top: int) -> list[FormalSolution]:
        found = branch.found(top)
        jets = map(found.beginning.reduced_jet, found.series)
        return [FormalSolution._of_series(chart, jet, found.beginning.root) for jet in jets]

    statement = Statement.of(problem.roots, problem.unknowns, chart)
    return start_of_expansion(NonlinearEquation(statement, statement.bounds(bound)), chart, solved)
