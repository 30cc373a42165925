"""The value of a piece of text: a tree or an operator on trees, with the size that it will have."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ...support.aliases import Number
from ...support.limits import check_limit
from .. import tree
from .sizes import Size
from .syntax import Syntax

_SMALL_POWER = 100


@dataclass(frozen=True)
class Piece:
    """It has a ``node``, or else it is the operator ``apply``."""

    node: tree.Node | None
    size: Size
    apply: Callable[[tree.Node], tree.Node] | None = None

    @classmethod
    def number(cls, value: Number, source: object = None) -> Piece:
        return cls(tree.Number(QQ(value), source=source), Size.of_number(QQ(value)))

    @classmethod
    def derivation(cls, is_theta: bool, is_local: bool, source: object) -> Piece:
        def apply(inner: tree.Node) -> tree.Node:
            if isinstance(inner, tree.Unknown) and not (is_theta or is_local):
                name = inner.source if isinstance(inner.source, Syntax) else None
                primed = name and name.changed(orders=(*name.orders, 0))
                return tree.Unknown(inner.order + 1, inner.place, source=primed)
            return tree.Derived(inner, is_theta, is_local, source=source)

        return cls(None, Size(order=1), apply)

    @property
    def has_unknown(self) -> bool:
        return self.node is not None and self.node.has_unknown

    @property
    def rational(self) -> Number | None:
        """The number that it is, if that is plain to see."""
        is_rational = isinstance(self.node, tree.Number) and parent(self.node.value) is QQ
        return self.node.value if is_rational else None  # type: ignore[union-attr]

    def on(self, inner: tree.Node, source: object) -> tree.Node:
        if self.apply is None:
            assert self.node is not None
            result: tree.Node = tree.Product((self.node, inner), source=source)
        else:
            result = self.apply(inner)
        _ = result.has_unknown  # now, while that takes no deep recursion
        return result


def total(pieces: Sequence[Piece], source: object) -> Piece:
    size = Size.of_sum([piece.size for piece in pieces])
    if all(piece.rational is not None for piece in pieces):
        return Piece.number(sum(piece.rational for piece in pieces), source)
    nodes = tuple(piece.node for piece in pieces if piece.node is not None)
    if len(nodes) == len(pieces):
        return Piece(tree.Sum(nodes, source=source), size)
    if any(node.has_unknown for node in nodes):
        raise ValueError("an operator lacks the unknown function, which other terms have")
    return Piece(
        None,
        size,
        lambda inner: tree.Sum(tuple(p.on(inner, source) for p in pieces), source=source),
    )


def product(pieces: Sequence[Piece], source: object) -> Piece:
    """An operator acts on all that follows it, up to the unknown: ``Dx(y)*x`` is ``x*y'``."""
    operators: list[Piece] = []
    factors: list[Piece] = []
    for piece in pieces:
        if piece.apply is not None and any(factor.has_unknown for factor in factors):
            raise ValueError("an operator stands after the unknown")
        if piece.apply is not None:
            operators += [_commuting(factors, source), piece] if factors else [piece]
            factors = []
        elif piece.has_unknown and operators:
            inner = _commuting([*factors, piece], source)
            factors, operators = [applied(_composed(operators, source), inner, source)], []
        else:
            factors.append(piece)
    last = [_commuting(factors, source)] if factors else []
    return _composed(operators + last, source) if operators else last[0]


def applied(operator: Piece, piece: Piece, source: object) -> Piece:
    assert piece.node is not None
    size = operator.size.times(piece.size)
    return Piece(
        operator.on(piece.node, source), size if piece.has_unknown else size._replace(order=0)
    )


def _composed(operators: Sequence[Piece], source: object) -> Piece:
    size = reduce(Size.times, (operator.size for operator in operators), Size())
    return Piece(None, size, lambda y: reduce(lambda u, f: f.on(u, source), operators[::-1], y))


def _commuting(factors: Sequence[Piece], source: object) -> Piece:
    if len(factors) == 1:
        return factors[0]
    is_nonlinear = sum(factor.has_unknown for factor in factors) > 1
    sizes = [
        f.size._replace(order=0, has_symbols=f.size.has_symbols or is_nonlinear) for f in factors
    ]
    size = reduce(Size.times, sizes)._replace(order=max(f.size.order for f in factors))
    if all(factor.rational is not None for factor in factors):
        return Piece.number(QQ.prod(factor.rational for factor in factors), source)
    return Piece(tree.Product(tuple(f.node for f in factors if f.node), source=source), size)


def _is_irrational(node: tree.Node) -> bool:
    if isinstance(node, tree.Power):
        return node.is_constant
    return isinstance(node, tree.Number) and parent(node.value) is not QQ


def whole_power(base: Piece, n: int, source: object) -> Piece:
    if n == 1:
        return base
    if base.node is None:
        if n < 0:
            raise ValueError("cannot divide by an operator")
        size = base.size.power(n) if base.size.order else base.size
        check_limit("max_text_order", n, "the order")
        return replace(_composed([base] * n, source), size=size)
    if base.has_unknown:
        size = base.size._replace(order=0, has_symbols=True).power(abs(n))
        size = size._replace(order=base.size.order)
    else:
        size = base.size.power(abs(n))
        if abs(n) > _SMALL_POWER and any(map(_is_irrational, base.node.walk())):
            size._replace(has_symbols=True).checked()  # only rationals are multiplied by FLINT
    if (rational := base.rational) is not None:
        if not rational and n < 0:
            raise ZeroDivisionError("division by zero")
        return Piece.number(rational**n, source)
    return Piece(tree.Power(base.node, tree.Number(QQ(n)), source=source), size)
