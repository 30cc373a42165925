"""Carrying several solutions of a linear equation along a segment at once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall

from ..enclosures.balls import (
    Matrix,
    below,
    inverse_of,
    largest,
    matrix_of,
    over,
    rows_of,
    size_in_bits,
    unit_matrix,
)
from ..enclosures.points import Point
from ..paths.walking import Walk
from ..stepping.equations import LinearEquation
from ..stepping.states import State

Column = list[ComplexBall]
_LEAST_BITS = 128  # more than one step may grow by


class Carried(NamedTuple):
    """A determinant with these columns, times ``scale``, is that with the solutions themselves."""

    columns: list[Column]
    scale: ComplexBall | int
    is_real: bool


def carried(
    equation: LinearEquation, columns: Sequence[Column], start: Point, end: Point, bits: int
) -> Carried:
    """Uncertain data need a zonotope for each column."""
    balls, is_real = columns[0][0].parent(), True
    state = State(matrix_of(balls, columns).transpose())
    capacity = equation.capacity(bits, equation.spare_bits(bits) >= 32)
    apart = [State.of(balls, column, capacity) for column in columns if capacity]
    for leg in Walk(equation, bits, False, start).legs(state, start, end):
        state, is_real = leg.state, is_real and leg.is_real
        apart = [leg.patch.step.advance(own) for own in apart] if leg.patch else []
    found = [own.box().list() for own in apart] or rows_of(state.centre.transpose())
    return Carried(found, 1, is_real)


def carried_modulo(
    equation: LinearEquation,
    columns: Sequence[Column],
    quick: Sequence[int],
    start: Point,
    end: Point,
    bits: int,
) -> Carried:
    """The ``quick`` columns matter only by their span, and the others only modulo that.

    They grow faster on this way, so an error in their direction would swamp the others. Each step
    projects it out, and gives them the unit matrix in some rows.
    """
    bits = max(bits, _LEAST_BITS) if equation.spare_bits(_LEAST_BITS) >= 0 else bits
    balls, size, walk = columns[0][0].parent(), len(columns[0]), Walk(equation, bits, False, start)
    unit = unit_matrix(balls, size)
    order = [*quick, *(c for c in range(len(columns)) if c not in quick)]
    state = matrix_of(balls, [columns[c] for c in order]).transpose()
    state, scale = _reduced(unit, state, len(quick))
    is_real = True
    for leg in walk.legs(State(unit[:, :1]), start, end):
        if leg.patch is None:
            step, _ = walk.through(State(unit), [leg.start, leg.end])
        else:
            step = leg.patch.step.advance(State(unit))
        state, factor = _reduced(step.centre, state, len(quick))
        scale, is_real = scale * factor, is_real and leg.is_real
    found = dict(zip(order, rows_of(state.transpose()), strict=True))
    return Carried([found[c] for c in range(len(columns))], scale, is_real)


def _reduced(step: Matrix, state: Matrix, count: int) -> tuple[Matrix, ComplexBall]:
    """``step * state``, with its first columns divided by a block of them and then taken out of the
    others; and the determinant of that block."""
    balls, size = step.base_ring(), step.nrows()
    state = over(balls, state)
    middle = step * state[:, :count].apply_map(ComplexBall.squash)
    pivots = independent_rows(rows_of(middle))
    near = rows_of(middle * inverse_of(middle.matrix_from_rows(pivots)))
    graph = matrix_of(balls, [
        [int(i == p) for p in pivots] if i in pivots else [z.squash() for z in near[i]]
        for i in range(size)
    ])  # fmt: skip
    top = step.matrix_from_rows(pivots)
    # The matrices are multiplied first, so that the errors of the state meet only what is left.
    left = rows_of(step - graph * top)
    rest = matrix_of(balls, [[0] * size if i in pivots else left[i] for i in range(size)]) * state
    block = top * state
    tilt = rest[:, :count] * inverse_of(block[:, :count])
    rows = rows_of(graph + tilt)
    if count < state.ncols():
        others = rows_of(rest[:, count:] - tilt * block[:, count:])
        rows = [first + second for first, second in zip(rows, others, strict=True)]
    return matrix_of(balls, rows), block[:, :count].determinant()


def independent_rows(rows: Sequence[Column], sizes: Sequence[float] | None = None) -> list[int]:
    """As many as there are columns, by elimination; any choice is sound.

    Each row's entries are measured beside its size, in bits.
    """
    left, kept, sizes = dict(enumerate(rows)), [], sizes or [0] * len(rows)
    for _ in rows[0]:
        best = max(left, key=lambda i: size_in_bits(largest(map(below, left[i]))) - sizes[i])
        row = left.pop(best)
        j = max(range(len(row)), key=lambda j: size_in_bits(below(row[j])))
        kept.append(best)
        for i, other in left.items():
            factor = other[j] / row[j] if row[j].is_nonzero() else 0
            left[i] = [
                a - factor * b for k, (a, b) in enumerate(zip(other, row, strict=True)) if k != j
            ]
    return kept
