"""Two exact equations whose solutions differ where O-terms stopped a family."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from operator import ne
from typing import Any

from sage.rings.rational_field import QQ

from ..constants.conversions import names_in
from ..constants.element import Constant
from ..reading import tree
from ..reading.calculus import written_out
from ..reading.rewriting import rewritten
from ..reading.tails import tails_in
from .lifting import over_constants
from .outcomes import Found
from .problem import Problem
from .search import found_again


def counterexample(found: Found) -> tuple[Any, Any] | None:
    """None if no series stopped. The pair serves as many of the unknowns as any that was tried."""
    problem, root = found.problem, found.beginning.root
    ends = {j: y.prec for j, y in enumerate(found.series) if y.prec < root * (problem.top + 1)}
    if not ends:
        return None
    tails = sorted({tail for node in problem.roots for tail in tails_in(node, problem.size)})
    # A series may occur in several powers, which cancel for some sizes.
    tries = [{tail: 1} for tail in tails]
    tries += [{tail: (k + 2) ** n for k, tail in enumerate(tails)} for n in (1, 2)]
    tries += [{tail: size} for size in (2, 3) for tail in tails]
    first = _prolonged(problem, {})
    terms, best, most = _next_terms(first, found, ends), None, 0
    for second in (_prolonged(problem, sizes) for sizes in tries):
        if (count := sum(map(ne, terms, _next_terms(second, found, ends)))) > most:
            best, most = second, count
        if most == len(ends):
            break
    if best is None:
        raise ValueError(
            "no counterexample was found, so this series may stop earlier than it must"
        )
    return problem.presented(first), problem.presented(best)


def _next_terms(
    roots: tuple[tree.Node, ...], found: Found, ends: Mapping[int, int]
) -> list[Constant]:
    """Of the same family of a prolongation, at the ``ends``."""
    case, settled = found.beginning, found.settled
    assert settled is not None
    steps = min(end - settled.layout.known[j] for j, end in ends.items())
    series = tuple(settled.truncated(case.series, [steps] * len(case.series)))
    before, after = (names_in(c for y in jets for c in y.poly) for jets in (series, case.series))
    free = tuple(name for name in case.free if name not in after - before)
    top = max(ends.values()) // case.root
    problem = replace(found.problem, roots=roots, top=top, reserved=found.problem.taken)
    other = over_constants(
        found_again(problem, replace(case, series=series, free=free, fixed={})).series
    )
    # A resonance beyond the first stop has freed its constant again.
    return [other[j][end]._substituted(case.fixed) for j, end in ends.items()]


def _prolonged(problem: Problem, sizes: Mapping[tuple[int, int], int]) -> tuple[tree.Node, ...]:
    """Each size multiplies the first power that a derivative of an O-term's series can have."""
    is_plain = problem.base == 1 and not problem.chart.at_infinity

    def term(order: int, size: int) -> tree.Node:
        power = QQ((order if is_plain else min(order, 1), problem.base))
        return tree.Product(
            (tree.Number(size), tree.Power(tree.Variable(True), tree.Number(power)))
        )

    def rule(node: tree.Node) -> tree.Node:
        if not isinstance(node, tree.Unknown) or node.place < problem.size:
            return node
        own = (term(order, size) for (place, order), size in sizes.items() if place == node.place)
        series: tree.Node = tree.Sum((tree.Number(0), *own))
        for _ in range(node.order):
            series = tree.Derived(series)
        return series

    return tuple(written_out(rewritten(root, rule), problem.chart) for root in problem.roots)
