"""Changing a tree from its leaves up."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from .tree import BigOh, Call, Derived, Node, Power, Product, Sum


def with_children(node: Node, children: tuple[Node, ...]) -> Node:
    """The same operation on other operands."""
    source = node.source
    if isinstance(node, Call):
        return Call(node.function, children, source=source)
    if isinstance(node, Derived):
        return Derived(children[0], node.is_theta, node.is_local, source=source)
    if isinstance(node, (Power, BigOh)):
        return type(node)(*children, source=source)
    return (Sum if isinstance(node, Sum) else Product)(children, source=source)


def rewritten(root: Node, rule: Callable[[Node], Node]) -> Node:
    """The rule sees each distinct node once, with its children rewritten, and gives it or another.

    A subtree that the rule leaves alone stays the same object.
    """

    @cache
    def changed(node: Node) -> Node:
        children = tuple(map(changed, node.children))
        return rule(node if children == node.children else with_children(node, children))

    return changed(root)


def with_each_o_term(root: Node, change: Callable[[BigOh], Node]) -> Node:
    """From left to right. Equal O-terms may be one node, and are different functions all the same."""

    @cache
    def has_o_term(node: Node) -> bool:
        return isinstance(node, BigOh) or any(map(has_o_term, node.children))

    def changed(node: Node) -> Node:
        if not has_o_term(node):
            return node
        node = with_children(node, tuple(map(changed, node.children)))
        return change(node) if isinstance(node, BigOh) else node

    return changed(root)
