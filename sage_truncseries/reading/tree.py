"""The tree that every equation becomes, whether it was symbolic or text."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..constants.floats import is_uncertain
from ..constants.values import Function


@dataclass(frozen=True, eq=False)
class Node:
    """Equal subtrees may be one object; they are then evaluated once.

    ``source`` is what the user wrote for it: anything that prints so, for error messages.
    """

    source: object = field(default=None, kw_only=True)

    @property
    def children(self) -> tuple[Node, ...]:
        return ()

    def walk(self) -> Iterator[Node]:
        """Each distinct node once, the outer ones first."""
        waiting, seen = [self], set()
        while waiting:
            node = waiting.pop()
            if node not in seen:
                seen.add(node)
                yield node
                waiting.extend(reversed(node.children))

    @cached_property
    def has_unknown(self) -> bool:
        return any(child.has_unknown for child in self.children)

    @cached_property
    def is_uncertain(self) -> bool:
        """Whether it has a ball, or a float that is no short decimal."""
        if isinstance(self, Number):
            return is_uncertain(self.value)
        return any(child.is_uncertain for child in self.children)

    @cached_property
    def is_constant(self) -> bool:
        return bool(self.children) and all(child.is_constant for child in self.children)


@dataclass(frozen=True, eq=False)
class Number(Node):
    """Anything that ``as_constant`` takes, such as a symbolic expression in parameters; or an
    uncertain number, which is always a leaf of its own."""

    value: Any
    is_constant = True


@dataclass(frozen=True, eq=False)
class Variable(Node):
    """The user's x or, if ``is_local``, the local variable at the point."""

    is_local: bool = False


@dataclass(frozen=True, eq=False)
class Series(Node):
    """A Sage series or a function of n, in the local variable: what ``as_coefficient`` takes.

    With ``at_origin``, it is a series in the user's x itself.
    """

    value: Any
    at_origin: bool = False


@dataclass(frozen=True, eq=False)
class Unknown(Node):
    """A derivative by x of an unknown function; in a system, ``place`` says of which."""

    order: int = 0
    place: int = 0
    has_unknown = True


@dataclass(frozen=True, eq=False)
class ValueAt(Node):
    """In a condition: a derivative of an unknown at a point, which is a constant tree."""

    order: int
    place: int
    point: Node
    has_unknown = True


@dataclass(frozen=True, eq=False)
class Sum(Node):
    terms: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.terms


@dataclass(frozen=True, eq=False)
class Product(Node):
    factors: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.factors


@dataclass(frozen=True, eq=False)
class Power(Node):
    base: Node
    exponent: Node

    @property
    def children(self) -> tuple[Node, ...]:
        return self.base, self.exponent


@dataclass(frozen=True, eq=False)
class Call(Node):
    function: Function
    arguments: tuple[Node, ...]

    @property
    def children(self) -> tuple[Node, ...]:
        return self.arguments


@dataclass(frozen=True, eq=False)
class BigOh(Node):
    size: Node
    is_constant = False

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.size,)


@dataclass(frozen=True, eq=False)
class Derived(Node):
    """The derivative by x or, if ``is_local``, by the local variable; with ``is_theta``, times
    that variable."""

    inner: Node
    is_theta: bool = False
    is_local: bool = False

    @property
    def children(self) -> tuple[Node, ...]:
        return (self.inner,)


@dataclass(frozen=True)
class Equation:
    """``tree = 0``, with the names of the variable and the unknown functions."""

    tree: Node
    variable: str
    unknowns: tuple[str, ...]


def negated(node: Node) -> Node:
    return Product((Number(-1), node), source=node.source)


def reciprocal(node: Node) -> Node:
    return Power(node, Number(-1), source=node.source)
