"""Matrices over a working field, and Laurent polynomials with such coefficients.

Over QQ they are FLINT's. Elsewhere they are sparse, as real systems are and as an entry is dear.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from math import inf
from typing import Any

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ

from ..constants.arithmetic import has_parametric_roots, inverse_of_pivot, length_of
from ..constants.embeddings import FieldMap
from ..constants.fields import jet_ring
from ..support.aliases import Field, Number, Polynomial
from ..support.interrupts import held, in_degree
from .graphs import strong_components
from .jets import Precision

Matrix = Any
MatrixTerms = dict[int, Matrix]  # the nonzero coefficients, by the power of the variable
Row = dict[Any, Number]  # the nonzero entries, by their place


@held
def new_matrix(field: Field, height: int, width: int, entries: Mapping | None = None) -> Matrix:
    return MatrixSpace(field, height, width, sparse=field is not QQ)(entries or 0)


def identity(field: Field, size: int) -> Matrix:
    return new_matrix(field, size, size, {(i, i): field.one() for i in range(size)})


def mapped_matrix(matrix: Matrix, embedding: FieldMap) -> Matrix:
    entries = {place: embedding(value) for place, value in matrix.dict().items()}
    return new_matrix(embedding.codomain, matrix.nrows(), matrix.ncols(), entries)


def subtract_multiple(row: Row, factor: Number, other: Row) -> None:
    for place, value in other.items():
        if difference := (row[place] - factor * value if place in row else -factor * value):
            row[place] = difference
        else:
            row.pop(place, None)


@held
def echelon(matrix: Matrix) -> tuple[list[int], Matrix]:
    """The pivot columns, and the nonzero rows of the reduced echelon form."""
    field = matrix.base_ring()
    if not matrix:
        return [], new_matrix(field, 0, matrix.ncols())
    if field is QQ:
        reduced = matrix.echelon_form(algorithm="flint")
        pivots = list(reduced.pivots())
        return pivots, reduced.matrix_from_rows(range(len(pivots)))
    # Short rows first: they give the pivots, which are inverted.
    done = eliminated(sorted(rows_of(matrix), key=lambda row: sum(map(length_of, row.values()))))
    pivots = sorted(done)
    rows = [done[pivot] | {pivot: field.one()} for pivot in pivots]
    return pivots, from_rows(field, rows, range(matrix.ncols()))


def eliminated(rows: Iterable[Row]) -> dict[int, Row]:
    """Sparse rows in reduced echelon form, by their pivots, which are 1 and are left out."""
    done: dict[int, Row] = {}
    for row in rows:
        for pivot in row.keys() & done.keys():
            subtract_multiple(row, row.pop(pivot), done[pivot])
        if row:
            unit = inverse_of_pivot(row.pop(pivot := min(row)))
            done[pivot] = {j: value * unit for j, value in row.items()}
            for other in done.values():
                if pivot in other:
                    subtract_multiple(other, other.pop(pivot), done[pivot])
    return done


def rows_of(matrix: Matrix) -> list[Row]:
    rows: list[Row] = [{} for _ in range(matrix.nrows())]
    for (i, j), value in matrix.dict().items():
        rows[i][j] = value
    return rows


def from_rows(
    field: Field, rows: Sequence[Row], places: Iterable[Hashable] | None = None
) -> Matrix:
    """With a column for each of the ``places``; by default, for those that occur."""
    if places is None:
        places = dict.fromkeys(place for row in rows for place in row)
    column = {place: j for j, place in enumerate(places)}
    entries = {(i, column[p]): value for i, row in enumerate(rows) for p, value in row.items()}
    return new_matrix(field, len(rows), len(column), entries)


def _short_columns_first(matrix: Matrix) -> tuple[list[int], Matrix]:
    """Their order, and the matrix in it. A long symbolic constant is then seldom a pivot."""
    lengths = [1] * matrix.ncols()
    for (_, j), value in () if matrix.base_ring() is QQ else matrix.dict().items():
        lengths[j] = max(lengths[j], length_of(value))
    order = sorted(range(len(lengths)), key=lengths.__getitem__)
    return order, matrix if order == sorted(order) else matrix.matrix_from_columns(order)


@held
def kernel(matrix: Matrix) -> Matrix:
    """Its rows are a basis of the vectors that ``matrix`` maps to zero."""
    field, width = matrix.base_ring(), matrix.ncols()
    order, matrix = _short_columns_first(matrix)
    pivots, reduced = echelon(matrix)
    basis = {j: {order[j]: field.one()} for j in range(width) if j not in pivots}
    for (i, j), value in reduced.dict().items():
        if j in basis:
            basis[j][order[pivots[i]]] = -value
    return from_rows(field, list(basis.values()), range(width))


def chain_space(first: Matrix, second: Matrix, dimension: Precision = inf) -> Matrix:
    """Rows that span the least space V with ``first`` mapping only V into ``second * V``.

    These are the Jordan chains of ``first + value * second`` at 0. If the dimension is known, as
    the multiplicity of that root, the last and dearest step is saved.
    """
    space = kernel(first)
    while 0 < space.nrows() < dimension:
        larger = kernel(kernel(space * second.transpose()) * first)
        if larger.nrows() == space.nrows():
            break
        space = larger
    return space


@held
def relations(field: Field, rows: Sequence[Row]) -> dict[int, Row]:
    """The vanishing combinations of the rows, in reduced echelon form, by their first index."""
    pivots, reduced = echelon(kernel(from_rows(field, rows).transpose()))
    return dict(zip(pivots, rows_of(reduced), strict=True))


@held
def inverse(matrix: Matrix) -> Matrix:
    """None for a singular one."""
    field, size = matrix.base_ring(), matrix.nrows()
    if field is QQ:
        try:
            return ~matrix
        except ZeroDivisionError:
            return None
    order, matrix = _short_columns_first(matrix)
    pivots, reduced = echelon(matrix.augment(identity(field, size)))
    if pivots[-1] >= size:
        return None
    rows = sorted(range(size), key=order.__getitem__)
    return reduced.matrix_from_rows_and_columns(rows, range(size, 2 * size))


def characteristic_polynomial(matrix: Matrix) -> Polynomial:
    field = matrix.base_ring()
    ring = jet_ring(field)
    total = ring.one()
    for block in strong_components(rows_of(matrix)):
        part = matrix.matrix_from_rows_and_columns(block, block).dense_matrix()
        if len(block) == 1:
            total *= ring([-part[0, 0], 1])
        else:
            degree = len(block) * field.degree() if isinstance(field, NumberField) else 1
            # Hessenberg's form would divide by roots, which do not cancel again.
            method = ["df"] if has_parametric_roots(part.list()) else []
            total *= ring(
                in_degree(degree // 4, part.charpoly, ring.variable_name(), *method).list()
            )
    return total


def collected(pairs: Iterable[tuple[int, Matrix]], prec: Precision = inf) -> MatrixTerms:
    terms: MatrixTerms = {}
    for power, matrix in pairs:
        if power < prec:
            terms[power] = terms[power] + matrix if power in terms else matrix
    return {power: matrix for power, matrix in terms.items() if matrix}


def map_terms(terms: MatrixTerms, function: Callable[[Matrix], Matrix]) -> MatrixTerms:
    return collected((power, function(matrix)) for power, matrix in terms.items())


def from_entries(
    field: Field, height: int, width: int, entries: Iterable[tuple[int, int, int, Number]]
) -> MatrixTerms:
    """From (power, row, column, value), of which no two share a place."""
    grouped: dict[int, Row] = defaultdict(dict)
    for power, i, j, value in entries:
        grouped[power][i, j] = value
    return {power: new_matrix(field, height, width, part) for power, part in grouped.items()}


def sheared(terms: MatrixTerms, rows: Sequence[int], columns: Sequence[int]) -> MatrixTerms:
    """With each row and each column multiplied by a power of the variable."""
    if not terms or len({*rows}) == len({*columns}) == 1:
        return {power + rows[0] + columns[0]: matrix for power, matrix in terms.items()}
    entries = (
        (power + rows[i] + columns[j], i, j, value)
        for power, matrix in terms.items()
        for (i, j), value in matrix.dict().items()
    )
    return from_entries(next(iter(terms.values())).base_ring(), len(rows), len(columns), entries)


def row_valuations(terms: Iterable[tuple[int, Matrix]], height: int) -> list[Precision]:
    found = [inf] * height
    for power, matrix in sorted(terms, key=lambda term: term[0]):
        for i, _ in matrix.nonzero_positions(copy=False):
            found[i] = min(found[i], power)
        if inf not in found:
            break
    return found
