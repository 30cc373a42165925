"""Upper bounds on the order of a system: the number of its independent solutions."""

from __future__ import annotations

from math import inf

from ..kernels.graphs import heaviest_matching
from ..kernels.jets import Jet
from ..kernels.matrices import echelon, from_rows
from .system import System

# By row and column, the order of an entry and its leading coefficient, if that is known in full.
_Leaders = dict[tuple[int, int], tuple[int, Jet | None]]


def order_bound(system: System, with_tails: bool) -> int:
    """For the known part, or for all prolongations."""
    leaders: _Leaders = {
        (i, j): (len(form.columns) - 1, form.columns[-1] if form.columns[-1].prec == inf else None)
        for i, row in enumerate(system.forms)
        for j, form in row.items()
    }
    for i, j, k in system.tails if with_tails else ():
        if k >= leaders.get((i, j), (0, None))[0]:
            leaders[i, j] = k, None
    weights: list[dict[int, int]] = [{} for _ in range(system.size)]
    for (i, j), (order, _) in leaders.items():
        weights[i][j] = order
    transposed = {(j, i): leader for (i, j), leader in leaders.items()}
    diagonal = heaviest_matching(weights)
    assert diagonal is not None  # the rank is full
    jacobis_bound = sum(row[j] for row, j in zip(weights, diagonal, strict=True))
    return min(jacobis_bound, *(_by_rows(system, own) for own in (leaders, transposed)))


def _by_rows(system: System, leaders: _Leaders) -> int:
    """The sum of the orders of the rows, less one for each relation of their leading terms."""
    orders = [0] * system.size
    for (i, _), (order, _) in leaders.items():
        orders[i] = max(orders[i], order)
    rows: list[dict] = [{} for _ in orders]
    for (i, j), (order, jet) in leaders.items():
        if order == orders[i]:
            rows[i][j] = jet
    exact = [row for row in rows if all(jet is not None for jet in row.values())]
    # No minor has more zeros than this.
    degree = sum(
        max(jet.shift + jet.poly.degree() for jet in row.values())
        - min(jet.shift for jet in row.values())
        for row in exact
    )
    rank = 0
    for point in map(system.field, range(2, degree + 3)):
        values = [
            {j: jet.poly(point) * point**jet.shift for j, jet in row.items()} for row in exact
        ]
        if (rank := max(rank, len(echelon(from_rows(system.field, values))[0]))) == len(exact):
            break
    return sum(orders) - (len(exact) - rank)
