"""Which row of which equation decides which term: the leading matrix of a linearisation.

Equations are paired with unknowns so that the sum of their lowest rows is least, as in Pryce, "A
simple structural analysis method for DAEs" (2001). For one equation, the matrix is the generalized
separant.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import methodcaller

from sage.matrix.constructor import matrix

from ..constants.fields import jet_ring
from ..kernels.block_recurrence import Operator
from ..kernels.graphs import strong_components
from ..support.aliases import Polynomial
from .system import lowest_row


@dataclass(frozen=True)
class Layout:
    """In *step* n, row ``rows[i] + n`` of each equation i decides term ``known[j] + n`` of each
    unknown j. The matrix of that step is ``leading`` at n; in it, equation i has an entry for the
    unknown ``partner[i]``."""

    rows: Sequence[int]
    known: Sequence[int]
    leading: Sequence[Sequence[Polynomial]]
    partner: Sequence[int]

    @classmethod
    def of(cls, operator: Operator, known: Sequence[int], partner: Sequence[int]) -> Layout | None:
        """None if the terms so far do not fix the matrix."""
        rows = [min(lowest_row(form) + known[j] for j, form in forms.items()) for forms in operator]
        ring = jet_ring(next(iter(operator[0].values())).field)
        leading = [[ring.zero()] * len(known) for _ in known]
        for i, forms in enumerate(operator):
            for j, form in forms.items():
                if form.horizon() + known[j] <= rows[i]:
                    return None
                leading[i][j] = ring(form.row(rows[i] - known[j])(ring.gen() + known[j]))
        return cls(rows, known, leading, partner)

    @cached_property
    def blocks(self) -> list[list[int]]:
        """The unknowns in each diagonal block of the matrix, once that is made triangular."""
        rows = (row for _, row in sorted(zip(self.partner, self.leading, strict=True)))
        needs = [[j for j, entry in enumerate(row) if entry] for row in rows]
        return sorted(strong_components(needs)) if len(needs) > 1 else [[0]]

    @cached_property
    def determinants(self) -> list[Polynomial]:
        """Of the blocks."""
        rows = dict(zip(self.partner, self.leading, strict=True))
        parts = ([[rows[i][j] for j in block] for i in block] for block in self.blocks)
        return [part[0][0] if len(part) == 1 else matrix(part).determinant() for part in parts]

    def aligned(self, operator: Operator) -> Operator:
        """With the leading matrix in row 0."""
        return [
            {j: form.map(methodcaller("shifted", self.known[j] - row)) for j, form in forms.items()}
            for row, forms in zip(self.rows, operator, strict=True)
        ]
