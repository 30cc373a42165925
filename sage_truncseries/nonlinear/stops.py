"""How far each unknown of a system is the same for all prolongations.

The difference e of a prolongation's solution from the known part's solves ``L e = -sum(U T)``, where
L is a mean of linearisations. An O-term starts in one equation, and reaches another unknown no
sooner than along the cheapest path through the entries of L. Paths may cancel, so the known terms
of L and T are then solved for, and the bound by paths is kept only for what they leave out.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from math import inf

from ..constants.embeddings import conversion
from ..kernels.block_recurrence import Operator, solve_blocks
from ..kernels.jets import Jet, Precision
from .system import AnalyticSystem, Layout, lowest_row


def stops(
    system: AnalyticSystem, start: Sequence[Jet], layout: Layout, goals: Sequence[int]
) -> tuple[list[int], Sequence[Jet]]:
    """For each unknown, the first step that depends on an O-term, or its goal; and the known part's
    solution, as far as it was needed."""
    if not any(system.tails):
        return list(goals), start
    bounds: list[Precision] = [0] * system.size
    series, length, field = start, 1, system.evaluator.field
    while True:
        series = system.lifted(
            series, layout, max(min(length, max(bounds)), series[0].prec - layout.known[0])
        )
        ball = [
            y.truncated(k + min(length, bound)).mapped(conversion(y.field, field))
            for y, k, bound in zip(series, layout.known, bounds, strict=True)
        ]
        operator = layout.aligned(system.linearised(ball, length + 1))
        tails = [
            [factor.shifted(-row) for factor in factors if not factor.is_exact_zero()]
            for row, factors in zip(layout.rows, system.tails_at(ball, length + 1), strict=True)
        ]
        better, is_exact = _improved(operator, layout, tails, bounds, goals)
        if is_exact or (better == bounds and length >= max(goals)):
            return [*map(min, better, goals)], series
        bounds, length = better, min(2 * length + 1, max(goals))


def _spread(operator: Operator, layout: Layout, sources: Sequence[Precision]) -> list[Precision]:
    """The first step of each unknown that can feel a right side which starts at these steps."""
    reached = [inf] * len(sources)
    for _ in sources:
        before = list(reached)
        for forms, source, own in zip(operator, sources, layout.partner, strict=True):
            paths = (lowest_row(form) + reached[j] for j, form in forms.items() if j != own)
            reached[own] = min([source, *paths])
        if reached == before:
            break
    return reached


def _improved(
    operator: Operator,
    layout: Layout,
    tails: Sequence[Sequence[Jet]],
    bounds: Sequence[Precision],
    goals: Sequence[int],
) -> tuple[list[Precision], bool]:
    """Better bounds, and whether two prolongations differ at each one that is below its goal."""
    firsts = [min((factor.valuation() for factor in own), default=inf) for own in tails]
    bounds = [*map(max, bounds, _spread(operator, layout, firsts))]
    left_out = [
        min([*(f.prec for f in own), *(form.horizon() + bounds[j] for j, form in forms.items())])
        for own, forms in zip(tails, operator, strict=True)
    ]
    limits = _spread(operator, layout, left_out)
    felt = [*map(min, limits, goals)]
    sources = [(i, factor) for i, own in enumerate(tails) for factor in own if factor.poly]
    for power in count():
        is_needed = False
        for i, factor in sources:
            first = factor.shift + power
            paths = _spread(operator, layout, [first if k == i else inf for k in range(len(tails))])
            ends = [
                n
                for n, bound, path in zip(felt, bounds, paths, strict=True)
                if n > max(bound, path)
            ]
            if ends:
                right = [Jet.zero(factor.field)] * len(tails)
                right[i], is_needed = factor.shifted(power).known_part(), True
                response = solve_blocks(operator, layout.known, right, first, max(ends))
                steps = (e.first_term() - k for e, k in zip(response, layout.known, strict=True))
                felt = [*map(min, felt, steps)]
        if not is_needed:
            break
    is_exact = all(
        max(n, bound) >= goal or n < limit
        for n, bound, limit, goal in zip(felt, bounds, limits, goals, strict=True)
    )
    return [*map(max, bounds, felt)], is_exact
