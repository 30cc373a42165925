"""``desolve_series`` with ``formal=True``, and for equations that have ``x^n`` or ``log(x)``."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from ..coefficients.errors import NoExpansion
from ..nonlinear.problem import Problem
from ..reading.linear_forms import nonlinear_part
from ..reading.tree import Equation
from ..solutions.corrected_bases import UNCORRECTED, CorrectedSource, Unreached, corrected_solutions
from ..solutions.formal_families import FormalFamilies
from ..solutions.inhomogeneous import InhomogeneousSolutions
from ..solutions.vectors import InhomogeneousVectors, as_vector
from ..support.interrupts import guarded
from ..support.limits import as_natural, check_limit
from ..support.notices import warn


def checked_depth(depth: Any) -> int:
    depth = as_natural(depth, "depth")
    if not depth:
        raise ValueError("depth must be at least 1, for the modes themselves")
    check_limit("max_branches", depth, "depth")
    return depth


def wants_families(equations: Sequence[Equation], initial: Sequence[Sequence[Any]]) -> bool:
    """Else it is linear and has no initial values, and its solutions are given as a basis."""
    is_square = len(equations) == len(equations[0].unknowns)
    return any(initial) or not is_square or any(nonlinear_part(e.tree) for e in equations)


@guarded
def formal_families(problem: Problem, depth: int, is_formal: bool = True) -> FormalFamilies:
    from ..general.families import Search

    if len(problem.roots) != problem.size:
        raise ValueError(
            "logarithms, powers such as x^n and formal=True need as many equations as unknowns; "
            "leave out the constraints, and put the solutions into them"
        )
    found = Search(problem, depth, is_formal).families()
    if not found and problem.with_symbols().symbols:  # say for which values there are some
        return Search(problem.with_symbols(), depth, is_formal).families()
    return found


def or_with_corrections(
    solve: Callable[[], Any], stated: Callable[[], Problem], depth: int, has_families: bool = True
) -> Any:
    """What ``solve`` gives, unless that refuses terms which may be corrections."""
    try:
        return solve()
    except NoExpansion as refusal:
        from ..general.factors import corrections_in

        try:
            problem = stated()
            is_corrected = bool(corrections_in(problem.roots, problem.chart))
        except ValueError:
            is_corrected = False
        if not is_corrected:
            raise refusal from None
    if not has_families:
        return _linear(problem, depth)
    found = formal_families(problem, depth, False)
    is_single = len(found) == 1 and found.is_complete() and not any(found[0]._conditions)
    if problem.is_ramified or not problem.values or not is_single:
        return found
    for note in found._notes:
        warn(f"these initial values fix one solution of this kind, but {note}")
    solutions = [y._assuming(found[0]._assumptions) for y in found[0]._solutions]
    return solutions if problem.is_system else solutions[0]


@guarded
def _linear(problem: Problem, depth: int) -> Any:
    from ..general.bases import corrected_basis
    from ..general.summands import Request

    chart = problem.chart
    basis = corrected_basis(problem.roots, chart, Request(problem.top, depth))
    source = CorrectedSource(chart, problem.taken, problem.size, tuple(basis.conditions))
    unreached = [] if basis.is_complete else [Unreached(chart, UNCORRECTED)]
    homogeneous: Any = corrected_solutions(
        source, basis.solutions, problem.top, unreached, problem.is_system
    )
    if basis.particular is None:
        return homogeneous
    particular = [entry._assuming(basis.conditions) for entry in basis.particular]
    if problem.is_system:
        return InhomogeneousVectors(as_vector(particular), homogeneous)
    return InhomogeneousSolutions(particular[0], homogeneous)
