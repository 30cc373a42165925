"""From what the user gives for a system to a square matrix of operators of one ring."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from sage.structure.element import Matrix, Vector, parent
from sage.symbolic.expression import Expression

from ...constants.floats import is_float
from ...printing.notation import Plain
from ...reading.text.matrices import matrix_entries
from ...reading.text.passages import Passage
from ...support.limits import check_limit

if TYPE_CHECKING:
    from ..operator import Operator
    from ..rings import OperatorRing


def is_operator(value: Any) -> bool:
    return hasattr(parent(value), "_derivatives")


def is_list(value: Any) -> bool:
    return isinstance(value, (list, tuple, Vector))


def square(rows: Any) -> list[list[Any]]:
    if isinstance(rows, str):
        rows = matrix_entries(rows)
    if isinstance(rows, Matrix):
        check_limit("max_system_size", rows.nrows(), "the size of the system")
        rows = [[rows[i, j] for j in range(rows.ncols())] for i in range(rows.nrows())]
    if not is_list(rows) or not all(map(is_list, rows)):
        raise TypeError(f"a system needs a matrix or a list of rows, each a list, not {rows!r}")
    check_limit("max_system_size", len(rows), "the size of the system")
    if not len(rows):
        raise ValueError("a system needs a square matrix with at least one row")
    for i, row in enumerate(rows):
        if len(row) != len(rows):
            raise ValueError(
                "a system needs a square matrix, with as many equations as unknowns: there are "
                f"{len(rows)} rows, but row {i} has {len(row)} entries"
            )
    return [list(row) for row in rows]


def ring_of(values: Iterable[Any]) -> OperatorRing:
    """That of the operators among the values, over constants that hold all of them."""
    values = list(values)
    operators = {id(parent(value)): value for value in values if is_operator(value)}.values()
    if not operators:
        raise TypeError(
            "no entry is an operator; for Y' = A Y, use DifferentialSystem.first_order(Dx, A)"
        )
    ring = next(iter(operators)).parent()
    for other in map(parent, operators):
        if other._derivatives != ring._derivatives or other._chart != ring._chart:
            first, second = (
                f"{r.variable_name()}, with series in {Plain(r._chart).local_variable()}"
                for r in (ring, other)
            )
            raise TypeError(
                f"the entries come from two rings: one of {first}, and one of {second}; convert "
                "them to one ring first"
            )
        ring = ring._holding([other.base_ring().one()])
    by_value = [value for value in values if isinstance(value, Expression) or is_float(value)]
    by_ring = {id(parent(value)): value for value in values if not is_operator(value)}
    return ring._holding([*by_ring.values(), *by_value])


def as_entry(ring: OperatorRing, value: Any) -> Operator:
    if is_list(value) or isinstance(value, Matrix):
        raise TypeError(f"an entry of a system is an operator or a coefficient, not {value!r}")
    is_text = isinstance(value, str) and not isinstance(value, Passage)
    return ring(value) if is_operator(value) or is_text else ring([value])
