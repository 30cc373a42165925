"""Trees in which equal parts are one node, so that an equation and its derivatives share the work.

Whole powers and long products become products of two factors.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from functools import reduce

from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ..reading import tree
from ..reading.rewriting import with_children

_ONE: tree.Node = tree.Number(1)


class Sharing:
    def __init__(self, whole_exponent: Callable[[tree.Power], int | None]) -> None:
        self._whole_exponent = whole_exponent
        self._done: dict[tree.Node, tree.Node] = {}
        self._powers: set[tree.Node] = set()
        self._by_content: dict[Hashable, tree.Node] = {1: _ONE}

    def __call__(self, node: tree.Node) -> tree.Node:
        if node not in self._done:
            shared = self._done[node] = self._shared(node)
            self._done.setdefault(shared, shared)
        return self._done[node]

    def _shared(self, node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Number) and QQ.has_coerce_map_from(parent(node.value)):
            return self._by_content.setdefault(node.value, node)
        if isinstance(node, tree.Unknown):
            return self._by_content.setdefault((node.order, node.place), node)
        if not node.has_unknown:
            return node
        if (
            isinstance(node, tree.Power)
            and (k := self._whole_exponent(node)) is not None
            and k >= 0
        ):
            return self._power(self(node.base), k)
        children = tuple(map(self, node.children))
        if isinstance(node, tree.Product):
            varying = reduce(self._product, (c for c in children if c.has_unknown), _ONE)
            fixed = reduce(self._product, (c for c in children if not c.has_unknown), _ONE)
            return self._product(fixed, varying)
        if isinstance(node, tree.Sum):
            children = self._collected(children)
        if isinstance(node, tree.Sum) and len(children) == 1:
            return children[0]
        label: object = node.function.key if isinstance(node, tree.Call) else type(node)
        return self._by_content.setdefault((label, children), with_children(node, children))

    def _collected(self, terms: Sequence[tree.Node]) -> tuple[tree.Node, ...]:
        """``a*y + b*x*y`` as ``(a + b*x)*y``, and ``y*y' + y^2*y'`` as ``(y + y^2)*y'``: products
        with the unknowns are the dear ones."""
        groups: dict[tree.Node, list[tree.Node]] = {}
        for term in terms:
            rest, last = self._split(term)
            groups.setdefault(last, []).append(rest)
        return tuple(
            self._product(self._sum(self._collected(rest) if last is not _ONE else rest), last)
            for last, rest in groups.items()
        )

    def _split(self, term: tree.Node) -> tuple[tree.Node, tree.Node]:
        """Its last factor with an unknown, after the product of the others. A power is one factor."""
        if not term.has_unknown:
            return term, _ONE
        if not isinstance(term, tree.Product) or term in self._powers:
            return _ONE, term
        first, second = sorted(term.children, key=lambda child: child.has_unknown)
        rest, last = self._split(second)
        return self._product(first, rest), last

    def _sum(self, terms: Sequence[tree.Node]) -> tree.Node:
        if len(terms) == 1:
            return terms[0]
        return self._by_content.setdefault((tree.Sum, tuple(terms)), tree.Sum(tuple(terms)))

    def _product(self, first: tree.Node, second: tree.Node) -> tree.Node:
        if first is _ONE or second is _ONE:
            return first if second is _ONE else second
        return self._by_content.setdefault(
            frozenset((first, second)), tree.Product((first, second))
        )

    def _power(self, base: tree.Node, k: int) -> tree.Node:
        if k < 2:
            return base if k else _ONE
        half = self._power(base, k // 2)
        square = self._product(half, half)
        power = self._product(square, base) if k % 2 else square
        self._powers.add(power)
        return power
