"""Row reduction of a matrix of exact operators. A row's *leader* is its highest derivative."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..operator import Operator


def leader(row: Sequence[Operator]) -> tuple[int, int]:
    """The highest order, and the last unknown that has it; the order of a zero row is -1."""
    return max((len(entry._coefficients) - 1, j) for j, entry in enumerate(row))


def reduced_rows(given: Sequence[Sequence[Operator]], fully: bool) -> list[list[Operator]]:
    """Independent rows with the same span, whose leaders are in different unknowns.

    ``fully`` gives the Popov form: no leader, nor a derivative of it, occurs in another row.
    """
    rows, ring = [list(row) for row in given], given[0][0].parent()
    leaders, is_changed = [leader(row) for row in rows], True
    while is_changed:
        is_changed = False
        for i, other in permutations(range(len(rows)), 2):
            order, j = leaders[other]
            while (
                order >= 0
                and (gap := len(rows[i][j]._coefficients) - 1 - order) >= 0
                and (fully or leaders[i][1] == j)
            ):
                ratio = rows[i][j]._coefficients[-1] * rows[other][j]._coefficients[-1].inverse()
                factor = ring._of([ratio]) * ring.gen() ** gap
                rows[i] = [
                    a - factor * b if b else a for a, b in zip(rows[i], rows[other], strict=True)
                ]
                leaders[i], is_changed = leader(rows[i]), True
    return [row for row in rows if any(row)]
