"""Changing the O-terms of a tree one by one."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from .rewriting import with_children
from .tree import BigOh, Node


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
