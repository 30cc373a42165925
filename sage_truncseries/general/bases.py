"""Linear equations and systems with ``x^n`` or ``log(x)``: each solution of the dominant part, corrected.

The modes of a dominant part are the first terms, and the loop adds the corrections degree by degree.
Of several dominant parts, one is taken that gives a whole basis for large parameters.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: desolve_series("y' = log(x)*y", top=1)
    [1 + (-1 + log(x))*x + O(x^2*log(x)^2)]
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from ..coefficients.errors import NoExpansion
from ..coefficients.singular_terms import Head
from ..constants.element import Constant
from ..kernels.chart import Chart
from ..reading import tree
from ..reading.calculus import order_of
from ..series.assumptions import can_hold, holds_for_large_parameters, without_implied
from ..solutions.formal import FormalSolution
from .corrections import Split, no_dominant_part, splits
from .grading import Grading, unit
from .linearisation import Linearisation, Vector
from .log_jets import LogJet
from .loop import Expansion
from .sizes import Comparison, Taylor
from .substituting import Equations, NotSmall
from .summands import Request, Summands, with_enough_terms


class Basis(NamedTuple):
    """Each solution has an entry for each unknown. All hold on the conditions."""

    solutions: list[list[FormalSolution]]
    particular: list[FormalSolution] | None
    conditions: list[Constant]
    is_complete: bool

    def merit(self) -> tuple[bool, bool]:
        return self.is_complete, holds_for_large_parameters(self.conditions)


def corrected_basis(roots: Sequence[tree.Node], chart: Chart, request: Request) -> Basis:
    """For square linear equations ``with_tails``."""
    found: list[Basis] = []
    reasons: list[NoExpansion] = []
    for group in splits(roots, chart, len(roots), sides_apart=True):
        for split in group if not found else ():
            try:
                compute = partial(_basis, request=request)
                found.append(
                    with_enough_terms(split, chart, len(roots), split.root, request, compute)
                )
            except NotSmall as reason:
                reasons.append(reason)
            if found and all(found[-1].merit()):
                return found[-1]
    if not found:
        raise no_dominant_part(roots, chart, reasons)
    return max(found, key=Basis.merit)


def _basis(equations: Equations, request: Request) -> Basis:
    linear = Linearisation(equations, [LogJet()] * equations.count, equations.length)
    taylor = Taylor.of(linear, request.depth)
    modes, is_complete = linear.modes
    request.is_in_doubt = not is_complete
    solutions, conditions, nothing = [], [], [LogJet()] * linear.size
    for mode in modes:
        try:
            seed = linear.seed(mode, mode.head, equations.length)
            solution, assumed = _corrected(linear, taylor, [(mode.head, seed, nothing)], request)
        except NotSmall:
            is_complete = False
            continue
        solutions.append(solution)
        conditions += assumed
    at, particular = equations.near(linear.centre, 0), None
    sides = []
    for factor, roots in equations.split.sides:
        forcing = [at(root).get(at.zero, LogJet()) for root in roots]
        if not all(series.is_exact_zero() for series in forcing):
            sides.append((factor.in_root(equations.root), nothing, forcing))
    if sides:
        particular, assumed = _corrected(linear, taylor, sides, request)
        conditions += assumed
    if not (solutions or sides) or not can_hold(conditions):
        raise NotSmall("the other terms are no small corrections")
    is_complete &= len(modes) >= _order_bound(equations.split) or not _loses_order(equations.split)
    return Basis(solutions, particular, without_implied(conditions), is_complete)


def _corrected(
    linear: Linearisation,
    taylor: Taylor,
    sources: Sequence[tuple[Head, Vector, Vector]],
    request: Request,
) -> tuple[list[FormalSolution], list[Constant]]:
    """The sum for some heads, each with its first terms and the terms without an unknown that it
    multiplies. These heads are generators that do not count towards the depth."""
    factors, heads = linear.equations.generators, [head for head, _, _ in sources]
    grading = Grading([*factors, *heads], [1] * len(factors) + [0] * len(heads))
    comparison, expansion = Comparison(linear, grading, taylor), Expansion(linear, grading)
    unbound: tuple[list, list] = [{}] * linear.size, [()] * linear.size
    each = (comparison.conditions(*unbound, head.exponential) for head in heads)
    conditions = [c for own in each for c in own.together()]
    if not can_hold(conditions):
        raise NotSmall("the other terms are no small corrections")
    origins = [unit(place, len(grading.zero)) for place in range(len(factors), len(grading.zero))]
    for origin, (_, start, forcing) in zip(origins, sources, strict=True):
        expansion.solve(origin, start, forcing)
    summands = Summands(expansion, comparison, origins, range(len(factors)), request)
    return summands.solutions({}, conditions), conditions


def _orders(roots: Sequence[tree.Node]) -> list[list[int]]:
    return [[order_of(root, j) for j in range(len(roots))] for root in roots]


def _order_bound(split: Split) -> int:
    orders = _orders(split.roots)
    return min(sum(map(max, orders)), sum(map(max, zip(*orders, strict=True))))


def _loses_order(split: Split) -> bool:
    return _orders(split.dominant) != _orders(split.roots)
