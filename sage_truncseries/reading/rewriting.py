"""Changing a tree from its leaves up."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

from .calculus import with_children
from .tree import Node


def rewritten(root: Node, rule: Callable[[Node], Node]) -> Node:
    """The rule sees each distinct node once, with its children rewritten, and gives it or another.

    A subtree that the rule leaves alone stays the same object.
    """

    @cache
    def changed(node: Node) -> Node:
        children = tuple(map(changed, node.children))
        return rule(node if children == node.children else with_children(node, children))

    return changed(root)
