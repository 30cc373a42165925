"""Equations beyond the number of unknowns: a proof that their first rows make all rows vanish.

Singular looks for identities ``s G' = sum(a G)`` among the constraints G, which hold wherever the
other equations do. On a solution of those, they are a linear system for the G. If its point is at
most regular singular, a solution that vanishes beyond the integer exponents is zero.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from sage.matrix.constructor import matrix

from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..kernels.matrices import characteristic_polynomial
from ..reading import tree
from ..reading.calculus import written_out
from ..support.aliases import Polynomial
from .conditions import numerator_of
from .formulas import as_node, as_number
from .ideals import Ideal

MOST_DERIVATIVES = 2  # of the other equations


class Identity(NamedTuple):
    """``lead`` times the derivative of a constraint is the sum of the constraints with ``weights``."""

    lead: tree.Node
    weights: Sequence[tree.Node]


@lru_cache(maxsize=32)
def identities(
    others: tuple[tree.Node, ...], constraints: tuple[tree.Node, ...], chart: Chart, depth: int
) -> list[list[Identity]]:
    """Some for each constraint, from so many derivatives of the other equations."""

    def derived(nodes: Sequence[tree.Node]) -> list[tree.Node]:
        return [written_out(tree.Derived(node), chart) for node in nodes]

    given = list(others)
    for _ in range(depth):
        given += derived(given[-len(others) :])
    found = [as_number(node, chart) for node in (*derived(constraints), *constraints, *given)]
    numbers = [number for number in found if number is not None]
    if len(numbers) < len(found):
        return [[] for _ in constraints]
    slopes, generators = numbers[: len(constraints)], numbers[len(constraints) :]
    ideal = Ideal(generators, (), slopes, "degrevlex")

    def identity(slope: Constant, lead: Constant) -> Identity | None:
        multiple = lead * numerator_of(slope)
        if multiple._fraction.factors or (weights := ideal.cofactors(multiple)) is None:
            return None
        pairs = zip(weights, generators[: len(constraints)], strict=False)
        nodes = [as_node(a and a * numerator_of(g) / g, chart) for a, g in pairs]
        return Identity(as_node(multiple / slope if slope else lead, chart), nodes)

    return [
        [*filter(None, (identity(slope, lead) for lead in ideal.quotient(slope)))]
        for slope in slopes
    ]


def indicial_polynomial(
    rows: Sequence[tuple[Jet, Identity]], value: Callable[[tree.Node], Jet], slope: Jet
) -> Polynomial | None:
    """From the value of each lead, whose first term is known; None if the point may be irregular."""
    entries = []
    for lead, identity in rows:
        weights, level = [*map(value, identity.weights)], lead.shift + slope.shift - 1
        if any(weight.valuation() < level or weight.prec <= level for weight in weights):
            return None
        entries.append([weight[level] / (lead.poly[0] * slope.poly[0]) for weight in weights])
    return characteristic_polynomial(matrix(CONSTANTS, entries))
