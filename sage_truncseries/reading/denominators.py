"""An equation as a tree, multiplied by its denominators."""

from __future__ import annotations

import operator
from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache, reduce

from .tree import (
    Node,
    Number,
    Power,
    Product,
    Sum,
    Variable,
    reciprocal,
)


def cleared(
    tree: Node, whole_exponent: Callable[[Power], int | None], thoroughly: bool = False
) -> tuple[Node, list[Node]]:
    """Times the denominators in which an unknown stands, except those inside a function; and the
    divisors that have an unknown. ``thoroughly`` clears polynomials in x too."""
    divisors: dict[Node, None] = {}

    @cache
    def counts(node: Node) -> bool:
        if node.has_unknown or not thoroughly or node.is_constant:
            return node.has_unknown
        is_rational = isinstance(node, (Sum, Product, Variable)) or (
            isinstance(node, Power) and whole_exponent(node) is not None
        )
        return is_rational and all(child.is_constant or counts(child) for child in node.children)

    def times(top: Node, factors: Mapping[Node, int]) -> Node:
        powers = [Power(node, Number(k)) for node, k in factors.items() if k]
        return Product((top, *powers), source=top.source) if powers else top

    def power(part: tuple[Node, Counter[Node]], k: int) -> tuple[Node, Counter[Node]]:
        top, below = part
        raised = top if k == 1 else Power(top, Number(k), source=top.source)
        return raised, Counter({factor: k * n for factor, n in below.items()})

    def product(parts: list[tuple[Node, Counter[Node]]], node: Node) -> tuple[Node, Counter[Node]]:
        top = Product(tuple(top for top, _ in parts), source=node.source)
        return top, sum((below for _, below in parts), Counter())

    def inverse(node: Node) -> tuple[Node, Counter[Node]]:
        if not counts(node):
            return reciprocal(node), Counter()
        if isinstance(node, Product):
            return product([*map(inverse, node.factors)], node)
        if isinstance(node, Power) and (k := whole_exponent(node) or 0) > 0:
            return power(inverse(node.base), k)
        top, below = fraction(node)
        divisors[top] = None
        return times(Number(1), below), Counter({top: 1})

    @cache
    def fraction(node: Node) -> tuple[Node, Counter[Node]]:
        if counts(node) and isinstance(node, Power) and (k := whole_exponent(node)):
            part = (fraction if k > 0 else inverse)(node.base)
            return (node, part[1]) if k > 0 and part[0] is node.base else power(part, abs(k))
        if not counts(node) or not isinstance(node, (Sum, Product)):
            return node, Counter()
        parts = [*map(fraction, node.children)]
        if tuple(top for top, _ in parts) == node.children:
            return node, Counter()
        if isinstance(node, Product):
            return product(parts, node)
        common = reduce(operator.or_, (below for _, below in parts))
        terms = tuple(times(top, common - below) for top, below in parts)
        return Sum(terms, source=node.source), common

    return fraction(tree)[0], [node for node in divisors if node.has_unknown]
