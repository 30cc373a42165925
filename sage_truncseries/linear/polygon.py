"""The Newton polygon of the user's operator, as a result."""

from __future__ import annotations

from typing import Any

from sage.rings.integer_ring import ZZ

from .equation import Equation
from .newton import edges, known_order

_ROWS_SHOWN_ABOVE = 3


def newton_polygon(equation: Equation) -> Any:
    # Imported here: Sage's polyhedra take longer to load than this whole package.
    from ..solutions.polygon import OperatorPolygon

    data, order = equation.data, known_order(equation)
    found = edges(equation, order)
    top = equation.known.columns[order].shift + _ROWS_SHOWN_ABOVE
    equation.require(top)

    def drop(i: int) -> int:
        return i if data.derivatives else 0

    def placed(i: int, row: int) -> tuple[Any, Any]:
        return ZZ(i), ZZ(row + equation.level)

    points = []
    for i, coefficient in enumerate(data.coefficients):
        end = min(top + equation.level + drop(i), data.precisions.get(i, top + equation.level + i))
        own = coefficient.truncated(end) * data.multiplier.inverse(end - coefficient.shift)
        points += [(ZZ(i), ZZ(j - drop(i))) for j, _ in own.terms()]
    corners = [(ZZ(i), ZZ(p - drop(i))) for i, p in data.precisions.items()]
    segments = [((placed(*e.left), placed(*e.right)), not e.blockers) for e in found]
    return OperatorPolygon(points, corners, segments)
