"""Derivatives of trees: by the variable, and by one derivative of an unknown."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from ..coefficients.derivative_rules import ELEMENTARY_SLOPES
from ..coefficients.expander import STEPS
from ..constants.values import named
from ..kernels.chart import Chart
from .rewriting import rewritten
from .tree import (
    BigOh,
    Call,
    Derived,
    Node,
    Number,
    Power,
    Product,
    Sum,
    Unknown,
    Variable,
    negated,
)

_Rule = Callable[[Node], "Node | None"]  # None stands for zero
_MINUS_ONE = Number(-1)


def _sum(terms: list[Node | None]) -> Node | None:
    kept = tuple(term for term in terms if term is not None)
    return Sum(kept) if kept else None


def _outer_slope(call: Call, place: int) -> Node:
    function, arguments, source = call.function, call.arguments, call.source
    if function.is_sages(*ELEMENTARY_SLOPES):
        sign, name = ELEMENTARY_SLOPES[function.name]
        other = call if name == function.name else Call(named(name), arguments, source=source)
        return other if sign > 0 else negated(other)
    if function.is_sages("log", "abs") and len(arguments) == 1:
        inverse = Power(arguments[0], _MINUS_ONE, source=source)
        return inverse if function.name == "log" else Product((call, inverse))
    if function.is_sages(*STEPS):
        return Number(0)
    return Call(function.differentiated(place), arguments, source=source)


def _by_chain_rule(node: Node, derive: _Rule) -> Node | None:
    slopes = [derive(child) for child in node.children]
    if isinstance(node, Sum):
        return _sum(slopes)
    if isinstance(node, Product):
        others = [node.factors[:k] + node.factors[k + 1 :] for k in range(len(slopes))]
    elif isinstance(node, Power):
        base, exponent = node.children
        lowered = Power(base, Sum((exponent, _MINUS_ONE)), source=node.source)
        others = [(exponent, lowered), (node, Call(named("log"), (base,), source=node.source))]
    elif isinstance(node, Call):
        others = [(_outer_slope(node, k),) for k in range(len(slopes))]
    else:  # only to count the order; the solvers first give each such O-term a name
        return _sum([slope and BigOh(slope, source=node.source) for slope in slopes])
    return _sum([s and Product((*rest, s)) for s, rest in zip(slopes, others, strict=True)])


def partial_derivative(tree: Node, order: int, place: int = 0) -> Node | None:
    """By one derivative of one unknown, in a tree that is ``written_out``; None if it is zero."""

    @cache
    def derive(node: Node) -> Node | None:
        if isinstance(node, Unknown):
            return Number(1) if (node.order, node.place) == (order, place) else None
        return _by_chain_rule(node, derive) if node.has_unknown else None

    return derive(tree)


def derivation_factor(node: Derived, chart: Chart) -> Node:
    """The f with which the node's derivation is ``f d/dx``."""
    factors: list[Node] = [Variable(node.is_local)] if node.is_theta else []
    if node.is_local and chart.at_infinity:
        factors += [Number(-chart.sign), Power(Variable(), Number(2))]
    return Product((Number(1), *factors))


def written_out(tree: Node, chart: Chart) -> Node:
    """With the derivatives carried out wherever an unknown is inside."""

    @cache
    def by_x(node: Node) -> Node | None:
        if isinstance(node, Unknown):
            return Unknown(node.order + 1, node.place)
        if not node.has_unknown:
            return None if node.is_constant else Derived(node, source=node.source)
        return _by_chain_rule(node, by_x)

    def carried_out(node: Node) -> Node:
        if not isinstance(node, Derived) or not node.has_unknown:
            return node
        slope = by_x(node.inner) or Number(0)
        return Product((derivation_factor(node, chart), slope), source=node.source)

    return rewritten(tree, carried_out)


def order_of(tree: Node, place: int = 0) -> int:
    """The highest derivative of an unknown in a tree that is ``written_out``; -1 if it is absent."""
    orders = (n.order for n in tree.walk() if isinstance(n, Unknown) and n.place == place)
    return max(orders, default=-1)
