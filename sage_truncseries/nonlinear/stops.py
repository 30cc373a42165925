"""How far each unknown is the same for all prolongations.

The difference e of a prolongation's solution from the known part's solves ``L e = -sum(U T)``, where
L is a mean of linearisations. An O-term starts in one equation, and reaches another unknown no
sooner than along the cheapest path through the entries of L. Paths may cancel, so the known terms
of L and T are then solved for, and the bound by paths is kept only for what they leave out.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from math import inf
from typing import NamedTuple

from ..constants.element import Constant
from ..kernels.block_recurrence import Operator, solve_blocks
from ..kernels.jets import Jet, Precision
from .layouts import Layout, distances
from .lifting import Settled, over_constants
from .system import lowest_row


class Stops(NamedTuple):
    """For each unknown, the first step that may depend on an O-term, or its goal. ``series`` is
    the known part's solution as far as it was needed. The first O-term multiplies ``lead``."""

    steps: list[int]
    series: Sequence[Jet]
    lead: Constant | None = None


def stops(settled: Settled, series: Sequence[Jet], goals: Sequence[int], regular: int) -> Stops:
    """No step from ``regular`` on is a resonance, and the series has passed all that are below the
    last goal but one."""
    if not any(equation.tails for equation in settled.equations):
        return Stops(list(goals), series)
    layout, length = settled.layout, 1
    bounds: list[Precision] = [0] * len(series)
    while True:
        steps = [min(length, bound, max(max(goals) - 1, 0)) for bound in bounds]
        series = settled.lifted(series, max(*steps, settled.steps_in(series)))
        at = settled.place.at(over_constants(settled.truncated(series, steps)), settled.root)
        operator = layout.aligned(
            [e.linearised(at, at, 1, length + 1)[0] for e in settled.equations]
        )
        tails = [
            [factor.shifted(-row) for factor in equation.tail_factors(at, length + 1)]
            for row, equation in zip(layout.rows, settled.equations, strict=True)
        ]
        better, is_exact = _improved(operator, layout, tails, bounds, goals, regular)
        if is_exact or (better == bounds and length >= max(goals)):
            first = min((f for own in tails for f in own), key=Jet.first_term, default=None)
            lead = first.poly[0] if first and first.first_term() < max(goals) else None
            return Stops([*map(min, better, goals)], series, lead)
        bounds, length = better, min(2 * length + 1, max(goals))


def _spread(operator: Operator, layout: Layout, sources: Sequence[Precision]) -> list[Precision]:
    """The first step of each unknown that can feel a right side which starts at these steps."""
    edges = (
        (j, own, lowest_row(form))
        for own, forms in zip(layout.partner, operator, strict=True)
        for j, form in forms.items()
        if j != own
    )
    return distances(
        [source for _, source in sorted(zip(layout.partner, sources, strict=True))], edges
    )


def _improved(
    operator: Operator,
    layout: Layout,
    tails: Sequence[Sequence[Jet]],
    bounds: Sequence[Precision],
    goals: Sequence[int],
    regular: int,
) -> tuple[list[Precision], bool]:
    """Better bounds, and whether more terms of the solution cannot improve them."""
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
            if ends and first >= regular:
                right = [Jet.zero(factor.field)] * len(tails)
                right[i] = factor.shifted(power).known_part()
                response = solve_blocks(operator, layout.known, right, first, max(ends))
                paths = [e.first_term() - k for e, k in zip(response, layout.known, strict=True)]
            if ends:
                felt, is_needed = [*map(min, felt, paths)], True
        if not is_needed:
            break
    is_exact = all(
        max(n, bound) >= goal or n < limit
        for n, bound, limit, goal in zip(felt, bounds, limits, goals, strict=True)
    )
    return [*map(max, bounds, felt)], is_exact
