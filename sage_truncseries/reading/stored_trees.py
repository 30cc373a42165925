"""Trees that a result keeps: saved as flat lists of plain objects, and given values for parameters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

from sage.rings.infinity import Infinity
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..coefficients.streams import Source
from ..constants.conversions import as_constant, is_infinite
from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..storage import stored
from . import tree
from .evaluation import quoted
from .rewriting import rewritten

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
    "value at": tree.ValueAt,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}
_INFINITIES = {"oo": Infinity, "-oo": -Infinity}  # these do not load across Sage versions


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
        elif name == "number":
            arguments = (_INFINITIES[details[0]],) if isinstance(details[0], str) else details
        elif name == "series":
            arguments = (details[0].given, details[1])
        elif name == "value at":
            arguments = (*details[:2], *from_rows(*details[2]))
        else:
            arguments = (*children, *details)
        nodes.append(_KINDS[name](*arguments, source=source))
    return tuple(nodes[k] for k in places)


def _details(node: tree.Node) -> tuple:
    if isinstance(node, tree.Number):
        return (_name_of_infinity(node.value) or saved_number(node.value),)
    if isinstance(node, tree.Variable):
        return (node.is_local,)
    if isinstance(node, tree.Series):
        return Source(node.value), node.at_origin
    if isinstance(node, tree.Unknown):
        return node.order, node.place
    if isinstance(node, tree.ValueAt):
        return node.order, node.place, as_rows([node.point])
    if isinstance(node, tree.Call):
        return (node.function,)
    return (node.is_theta, node.is_local) if isinstance(node, tree.Derived) else ()


def _name_of_infinity(value: Any) -> str | None:
    return {"+Infinity": "oo", "-Infinity": "-oo"}.get(str(value)) if is_infinite(value) else None


def saved_number(value: Any) -> Any:
    """Symbolic expressions do not load across Sage versions; the symbolic constants do."""
    return CONSTANTS(value) if isinstance(value, Expression) and not is_infinite(value) else value


class Values(Protocol):
    """Constants for some parameters, and what they make of a number."""

    values: dict[str, Constant]

    def __call__(self, number: Constant) -> Constant: ...


def with_values(roots: Sequence[tree.Node], put: Values) -> tuple[tree.Node, ...]:
    def changed(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Number) and not node.is_uncertain:
            number = as_constant(node.value, CONSTANTS)
            is_met = number._parameters() & set(put.values)
            return replace(node, value=SR(put(number))) if is_met else node
        if isinstance(node, tree.Series):
            return replace(node, value=_TermsWithValues(node, put.values))
        return node

    # As one tree, so that what the roots share stays shared.
    return rewritten(tree.Sum(tuple(roots)), changed).children


@stored("terms of a sum with values")
class _TermsWithValues:
    """The terms of an infinite sum, each with values for some parameters."""

    def __init__(self, series: tree.Series, values: Mapping[str, Constant]) -> None:
        self.series, self.values, self.start = series, values, getattr(series.value, "start", 0)

    def _state(self) -> tuple:
        return as_rows([self.series]), dict(self.values)

    @classmethod
    def _from_state(cls, rows: tuple, values: Mapping[str, Constant]) -> _TermsWithValues:
        (series,) = from_rows(*rows)
        assert isinstance(series, tree.Series)
        return cls(series, values)

    def __call__(self, n: int) -> Constant:
        return as_constant(self.series.value(n), CONSTANTS)._substituted(self.values)
