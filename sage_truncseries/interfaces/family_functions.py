"""The certified functions of a family that is one solution."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sage.rings.integer import Integer

from ..operators.kept_functions import named_functions, start_of_expansion
from ..reading import tree
from ..reading.calculus import with_children
from ..solutions.formal import FormalSolution
from ..storage import stored_function

if TYPE_CHECKING:
    from ..nonlinear.results import Branch
    from ..numerics.function import CertifiedFunction
    from ..numerics.paths.starts import Start


@stored_function("functions of a family")
def family_functions(branch: Branch, bound: Any) -> list[CertifiedFunction]:
    return named_functions(_start, branch, bound)


@stored_function("start of a family")
def _start(branch: Branch, bound: Any) -> Start:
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

    statement = Statement.of([*map(_without_first_powers, problem.roots)], problem.unknowns, chart)
    return start_of_expansion(NonlinearEquation(statement, statement.bounds(bound)), chart, solved)


def _without_first_powers(node: tree.Node) -> tree.Node:
    """An ``AlgebraicODE`` writes them, and the numerics would take them for nonlinear."""
    if not node.has_unknown or not node.children:
        return node
    if isinstance(node, tree.Power) and isinstance(node.exponent, tree.Number):
        if isinstance(exponent := node.exponent.value, (int, Integer)) and exponent in (0, 1):
            return _without_first_powers(node.base) if exponent else tree.Number(1)
    return with_children(node, tuple(map(_without_first_powers, node.children)))
