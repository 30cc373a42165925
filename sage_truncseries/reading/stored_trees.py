"""Trees as flat lists of plain objects, which is how they are saved."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.symbolic.expression import Expression

from ..coefficients.streams import Source
from ..constants.symbolic_field import CONSTANTS
from . import tree
from .evaluation import quoted

# The kind, what the user wrote, the places of the children among the earlier rows, and the rest.
Row = tuple[str, "str | None", list[int], tuple]

# Saved files hold these names.
_KINDS: dict[str, Any] = {
    "number": tree.Number,
    "variable": tree.Variable,
    "series": tree.Series,
    "unknown": tree.Unknown,
    "sum": tree.Sum,
    "product": tree.Product,
    "power": tree.Power,
    "call": tree.Call,
    "big oh": tree.BigOh,
    "derived": tree.Derived,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def as_rows(roots: Sequence[tree.Node]) -> tuple[list[Row], list[int]]:
    """A row for each distinct node, and the places of the roots."""
    rows: list[Row] = []
    places: dict[tree.Node, int] = {}

    def place(node: tree.Node) -> int:
        if node not in places:
            children = [*map(place, node.children)]
            source = None if node.source is None else quoted(node)
            places[node] = len(rows)
            rows.append((_NAMES[type(node)], source, children, _details(node)))
        return places[node]

    return rows, [*map(place, roots)]


def from_rows(rows: Sequence[Row], places: Sequence[int]) -> tuple[tree.Node, ...]:
    nodes: list[tree.Node] = []
    for name, source, inner, details in rows:
        children = tuple(nodes[k] for k in inner)
        if name in ("sum", "product", "call"):
            arguments = (*details, children)
        elif name == "series":
            arguments = (details[0].given, details[1])
        else:
            arguments = (*children, *details)
        nodes.append(_KINDS[name](*arguments, source=source))
    return tuple(nodes[k] for k in places)


def _details(node: tree.Node) -> tuple:
    if isinstance(node, tree.Number):
        return (saved_number(node.value),)
    if isinstance(node, tree.Variable):
        return (node.is_local,)
    if isinstance(node, tree.Series):
        return Source(node.value), node.at_origin
    if isinstance(node, tree.Unknown):
        return node.order, node.place
    if isinstance(node, tree.Call):
        return (node.function,)
    return (node.is_theta, node.is_local) if isinstance(node, tree.Derived) else ()


def saved_number(value: Any) -> Any:
    """Symbolic expressions do not load across Sage versions; the symbolic constants do."""
    return CONSTANTS(value) if isinstance(value, Expression) else value
