"""Operators as the left sides of equations in Maple."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from ..constants.fields import unused_name
from ..printing.notation import Maple

if TYPE_CHECKING:
    from .operator import Operator


def left_sides(rows: Sequence[Sequence[Operator]], is_system: bool = False) -> list[str]:
    """The unknown is y, or in a system ``y1, y2, ...``, unless the coefficients have such names."""
    ring = rows[0][0].parent()
    if not ring._chart.is_origin and (ring._chart.at_infinity or not ring._derivatives):
        return left_sides([[entry.at(0) for entry in row] for row in rows], is_system)
    style = Maple(ring._chart)
    x = style.name(ring._chart.name)
    texts = [[[c.render(style) for c in entry._coefficients] for entry in row] for row in rows]
    taken = {*ring._names_in_use(), *re.findall(r"\w+", str(texts))}
    if is_system:
        taken = {name.rstrip("0123456789") for name in taken}
    stem = unused_name(["y", "u", "v", "w"], taken)

    def applied(place: int, order: int) -> str:
        y = f"{stem}{place + 1 if is_system else ''}({x})"
        if not ring._derivatives:
            return f"theta({y}, {x}, {order})" if order else y
        return {0: y, 1: f"diff({y}, {x})"}.get(order, f"diff({y}, {x}${order})")

    return [
        style.sum(
            style.product(text, applied(place, order))
            for place, entry in enumerate(row)
            for order, text in reversed(list(enumerate(entry)))
            if text != "0"
        )
        for row in texts
    ]
