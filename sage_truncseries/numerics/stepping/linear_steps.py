"""A step for a linear equation at ordinary points.

The recurrence gives polynomials near a basis of solutions, and what they leave in the equation.
Gronwall's lemma turns that residual into a bound on their errors, entry by entry.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import ceil, isfinite, log2

from gmpy2 import mpz

from ..enclosures.balls import (
    ONE,
    ROUGH,
    ZERO,
    Bound,
    TooWide,
    above,
    ball_field,
    ball_of_integers,
    below,
    bound_of,
    largest,
    matrix_of,
    rows_of,
    size_in_bits,
)
from ..enclosures.models import Divisor, Model
from ..enclosures.points import Disc
from .integer_rows import IntegerRow, rounded
from .recurrence import Column, IntegerParts, Recurrence, derivative_weights
from .steps import Place, Step, places_of
from .summation import Sums, run, weighted

# An equation ``sum(row[j, k] * y_j^(k)) + row[None] = 0``, in the variable t of a disc.
Row = Mapping[Place | None, Model]
_CHORD = 2  # the longest way in the unit disc
_BOUND_BITS = 8


class Growth:
    """Bounds for a system that is solved for its highest derivatives, on the unit disc."""

    def __init__(self, orders: Sequence[int], rows: Sequence[Row], most_bits: float) -> None:
        """``TooWide`` if errors may grow by more than so many bits."""
        self.orders, self.places = orders, places_of(orders)
        self.inverse_leads: list[Bound] = []
        self.last_rows: list[list[Bound]] = []
        self.noise = 0.0  # the bits by which a rounding error may grow in the later terms
        for i, row in enumerate(rows):
            lead = row[i, orders[i]]
            balls = ball_field(64 + 2 * min(len(lead.terms), 200))
            divisor = Divisor(lead.rough(balls, 2 * _BOUND_BITS), _BOUND_BITS)
            self.inverse_leads.append(divisor.bound())
            self.last_rows.append([
                divisor.bound(row[p].rough(balls, 2 * _BOUND_BITS)) if p in row else ZERO
                for p in self.places
            ])  # fmt: skip
            loss = divisor.bound() * lead.bound() * largest([ONE, *self.last_rows[-1]])
            self.noise = max(self.noise, size_in_bits(loss))
        bounds = [
            self.last_rows[j] if k + 1 == orders[j] else [int(p == (j, k + 1)) for p in self.places]
            for j, k in self.places
        ]
        self.matrix = (_CHORD * matrix_of(ROUGH, [[above(b) for b in row] for row in bounds])).exp()
        # The trace does not depend on the units in which the unknowns are measured.
        self.bits = max(size_in_bits(self.matrix.trace() - len(bounds) + 1), 1e-3)
        if not self.bits <= most_bits:
            factor = 0.8 * most_bits / self.bits if isfinite(self.bits) else 0
            raise TooWide("a quick growth", max(factor, 2.0**-8))
        self.gain = size_in_bits(largest(map(above, self.matrix.list())))

    def errors(self, residuals: Sequence[Sequence[Bound]]) -> dict[Place, list[Bound]]:
        """``residuals`` bounds what each column leaves in each equation."""
        scaled = [
            [r * own for r in row] for row, own in zip(residuals, self.inverse_leads, strict=True)
        ]
        width = len(scaled[0])
        forcing = [scaled[j] if k + 1 == self.orders[j] else [0] * width for j, k in self.places]
        states = _CHORD * self.matrix * matrix_of(ROUGH, forcing)
        highest = matrix_of(ROUGH, self.last_rows) * states + matrix_of(ROUGH, scaled)
        keys = [*self.places, *enumerate(self.orders)]
        rows = rows_of(states) + rows_of(highest)
        return {key: [*map(above, row)] for key, row in zip(keys, rows, strict=True)}


def linear_step(
    orders: Sequence[int],
    rows: Sequence[Row],
    multipliers: Sequence[int | None],
    disc: Disc,
    bits: int,
    most_growth: float,
    keep: bool,
) -> Step:
    """Its errors are about ``2^-bits``. With ``keep``, the step can be evaluated all over the disc.

    ``multipliers`` may make integers of the coefficients in each row.
    """
    growth, places = Growth(orders, rows, most_growth), places_of(orders)
    goal = bits + ceil(growth.gain + growth.bits / 2) + 2
    shift = goal + ceil(growth.noise + (max(orders) + 2) * log2(4 * goal)) + 4
    integers, forcing, free_slacks = [], {}, []
    for i, (row, multiplier) in enumerate(zip(rows, multipliers, strict=True)):
        models = {place: model for place, model in row.items() if place is not None}
        integers.append(IntegerRow(models, row[i, orders[i]].polynomial[0], multiplier, shift))
        if None in row:
            forcing[i, 0], slack = rounded(row[None], -integers[-1].scale << shift)
        free_slacks.append(slack >> shift if None in row else ZERO)
    is_affine = any(None in row for row in rows)
    columns = [Column(1) for _ in places] + [Column(1, forcing)] * is_affine
    is_complex = any(row.is_complex for row in integers) or any(f[1] for f in forcing.values())
    equations = [row.by_lags(i, orders, True) for i, row in enumerate(integers)]
    recurrence = Recurrence(equations, derivative_weights, orders, columns, is_complex)
    for column, (j, k) in zip(columns, places, strict=False):
        recurrence.begin(column, j, k, mpz(1) << shift)

    keep = keep or not disc.has_diameter
    sums = [[Sums(order * disc.has_diameter, order) for _ in columns] for order in orders]
    terms: list[list[IntegerParts]] = [[([], []) for _ in columns] for _ in orders]

    def take(count: int) -> None:
        for j, order in enumerate(orders):
            first, length = recurrence.position + order - count, count
            if first == order:
                first, length = 0, count + order
            weights = weighted(first, length, order, True)
            for column, total, kept in zip(columns, sums[j], terms[j], strict=True):
                new = recurrence.last_terms(column, j, 0, length)
                total.add(first, new, weights)
                for whole, part in zip(kept, new if keep else (), strict=False):
                    whole += part

    scales = [above(row.scale) for row in integers]
    sizes = (size_in_bits(s / lead) for s, lead in zip(scales, growth.inverse_leads, strict=True))
    allowed = [mpz(1) << max(shift - goal + int(size), 0) for size in sizes]
    largest_side = max(
        (abs(c).bit_length() for f in forcing.values() for c in f[0] + f[1]), default=0
    )
    most_terms = 6 * goal + 2 * recurrence.window + 200 + max(largest_side - shift, 0)
    left = run(recurrence, allowed, take, most_terms, max(largest_side, shift) + 4 * shift)
    residuals = [
        [
            (
                bound_of(left[i][c], shift)
                + sum(
                    slack * bound_of(sums[j][c].sizes[k], shift)
                    for (j, k), slack in row.slacks.items()
                    if not slack.is_zero()
                )
                + (free_slacks[i] if c == len(places) else ZERO)
            )
            / below(row.scale)
            for c in range(len(columns))
        ]
        for i, row in enumerate(integers)
    ]
    balls = ball_field(shift + ceil(growth.gain))

    def end(sign: int) -> list[list]:
        return [
            [ball_of_integers(balls, *total.at(k, sign)) * sign**k >> shift for total in sums[j]]
            for j, k in places
        ]

    ends = (end(-1), end(1)) if disc.has_diameter else None
    is_real = all(model.is_real for row in rows for model in row.values())
    room = most_growth / growth.bits
    errors = growth.errors(residuals)
    return Step(disc, orders, is_affine, balls, errors, terms, shift, ends, is_real, room)
