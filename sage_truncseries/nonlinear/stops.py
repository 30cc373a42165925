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
from operator import add
from typing import NamedTuple

from ..constants.element import Constant
from ..kernels.block_recurrence import Operator, solve_blocks
from ..kernels.graphs import shortest_paths
from ..kernels.jets import Jet, Precision
from .layouts import Layout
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


def _paths(operator: Operator, layout: Layout) -> list[list[Precision]]:
    """By equation and unknown, how many steps later a right side can first be felt."""
    places = range(len(operator))
    steps = {j: dict.fromkeys(places, inf) for j in places}
    for own, forms in zip(layout.partner, operator, strict=True):
        for j, form in forms.items():
            steps[j][own] = lowest_row(form)
        steps[own][own] = 0
    paths = shortest_paths(steps)
    return [[paths[own][j] for j in places] for own in layout.partner]


def _spread(paths: Sequence[Sequence[Precision]], sources: Sequence[Precision]) -> list[Precision]:
    """The first step of each unknown that can feel a right side which starts at these steps."""
    return [min(map(add, sources, column)) for column in zip(*paths, strict=True)]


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
    paths = _paths(operator, layout)
    bounds = [*map(max, bounds, _spread(paths, firsts))]
    left_out = [
        min([*(f.prec for f in own), *(form.horizon() + bounds[j] for j, form in forms.items())])
        for own, forms in zip(tails, operator, strict=True)
    ]
    limits = _spread(paths, left_out)
    felt = [*map(min, limits, goals)]
    sources = [(i, factor) for i, own in enumerate(tails) for factor in own if factor.poly]
    for power in count():
        is_needed = False
        for i, factor in sources:
            first = factor.shift + power
            starts = [first + path for path in paths[i]]
            ends = [n for n, *lows in zip(felt, bounds, starts, strict=True) if n > max(lows)]
            if ends and first >= regular:
                right = [Jet.zero(factor.field)] * len(tails)
                right[i] = factor.shifted(power).known_part()
                response = solve_blocks(operator, layout.known, right, first, max(ends))
                starts = [e.first_term() - k for e, k in zip(response, layout.known, strict=True)]
            if ends:
                felt, is_needed = [*map(min, felt, starts)], True
        if not is_needed:
            break
    is_exact = all(
        max(n, bound) >= goal or n < limit
        for n, bound, limit, goal in zip(felt, bounds, limits, goals, strict=True)
    )
    return [*map(max, bounds, felt)], is_exact
