"""The values of the unknowns and their derivatives at one point, as a set that holds the true ones.

A box that is turned and boxed again at each step grows without need. Where more precision cannot
mend that, the set is a *zonotope*: a centre plus any multiples, of size at most 1, of some vectors.
Each step maps those vectors, and its own error adds new ones.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sage.rings.complex_arb import ComplexBall

from ...support.aliases import Field
from ..enclosures.balls import (
    ROUGH,
    Matrix,
    TooWide,
    above,
    column_of,
    inverse_of,
    matrix_of,
    norm,
    over,
    radius,
    rows_of,
    unit_matrix,
    widened,
    widened_matrix,
)


@dataclass(frozen=True)
class State:
    """``centre`` is a column, or a matrix whose columns are each a state if there are no ``spans``.

    Of the spans, at most ``capacity`` times the size are kept apart.
    """

    centre: Matrix
    spans: Matrix | None = None
    capacity: int = 0

    @classmethod
    def of(cls, balls: Field, entries: Sequence[ComplexBall], capacity: int = 0) -> State:
        """With a ``capacity``, a zonotope."""
        centre = column_of(balls, entries)
        if not capacity:
            return cls(centre)
        return cls(centre, column_of(balls, [0] * len(entries)), capacity).plus(None)

    def box(self) -> Matrix:
        if self.spans is None:
            return self.centre
        errors = map(norm, rows_of(self.spans))
        return self.centre.parent()([*map(widened, self.centre.list(), errors)])

    def is_vague(self) -> bool:
        """Whether the set is far larger than its centre."""
        return self.spans is not None and bool(
            norm(self.spans.list()) > 16 * norm(self.centre.list())
        )

    def sizes(self) -> Matrix:
        """Bounds on the absolute values."""
        sizes = [[*map(above, row)] for row in rows_of(self.centre)]
        if self.spans is not None:
            sizes = [
                [own + norm(row)] for (own,), row in zip(sizes, rows_of(self.spans), strict=True)
            ]
        return matrix_of(ROUGH, sizes)

    def mapped(self, matrix: Matrix) -> State:
        balls = matrix.base_ring()
        spans = None if self.spans is None else matrix * over(balls, self.spans)
        return State(matrix * over(balls, self.centre), spans, self.capacity)

    def plus(self, errors: Matrix | None) -> State:
        """With an error of at most this size in each entry."""
        if self.spans is None:
            return self if errors is None else State(widened_matrix(self.centre, errors))
        entries, balls = self.centre.list(), self.centre.base_ring()
        extra = [0] * len(entries) if errors is None else errors.list()
        sizes = [radius(entry) + above(error) for entry, error in zip(entries, extra, strict=True)]
        kept = [k for k, size in enumerate(sizes) if not size.is_zero()]
        rows = [
            row + [balls(sizes[k].above_abs()) if k == i else balls.zero() for k in kept]
            for i, row in enumerate(rows_of(self.spans))
        ]
        spans = matrix_of(balls, rows)
        if spans.ncols() > self.capacity * len(rows):
            spans = _fewer(spans)
        return State(column_of(balls, [entry.squash() for entry in entries]), spans, self.capacity)


def _fewer(spans: Matrix) -> Matrix:
    """Lohner's choice: one box round them all, with its axes along the longest."""
    balls, size = spans.base_ring(), spans.nrows()
    columns = sorted(rows_of(spans.transpose()), key=lambda column: -norm(column).mid())
    # Entries that are exact stay so, as the constant 1 of an equation with a right side must.
    live = [i for i, row in enumerate(rows_of(spans)) if not norm(row).is_zero()]
    if not live:
        return column_of(balls, [0] * size)
    units = rows_of(unit_matrix(balls, len(live)))
    axes = _orthogonal(
        [[column[i].squash() for i in live] for column in columns] + units, len(live)
    )
    frame, rows = matrix_of(balls, axes).transpose(), rows_of(spans)
    try:
        turned = inverse_of(frame) * matrix_of(balls, [rows[i] for i in live])
    except TooWide:  # the spans are not finite
        return spans
    lengths = [balls(norm(row).above_abs()) for row in rows_of(turned)]
    scaled = (
        [entry * length for entry, length in zip(row, lengths, strict=True)]
        for row in rows_of(frame)
    )
    own = dict(zip(live, scaled, strict=True))
    return matrix_of(balls, [own.get(i, [0] * len(live)) for i in range(size)])


def _orthogonal(vectors: Sequence[list[ComplexBall]], count: int) -> list[list[ComplexBall]]:
    """Roughly, by Gram and Schmidt. Any invertible choice is sound."""
    axes: list[list[ComplexBall]] = []
    for vector in vectors:
        before = norm(vector)
        for axis in axes:
            part = sum(a.conjugate() * v for a, v in zip(axis, vector, strict=True))
            vector = [(v - part * a).squash() for a, v in zip(axis, vector, strict=True)]
        if norm(vector) > before >> (vector[0].parent().precision() // 2):
            length = vector[0].parent().sum(v * v.conjugate() for v in vector).sqrt()
            axes.append([(v / length).squash() for v in vector])
            if len(axes) == count:
                break
    return axes
