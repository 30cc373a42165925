"""Syntax with meanings into a tree. What would be too large to compute is refused on the way."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import pairwise

from sage.rings.infinity import Infinity
from sage.rings.integer import Integer
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic import constants as sage_constants
from sage.symbolic.ring import SR

from ...coefficients.kinds import Coefficient, Exact
from ...constants.arbitrary import arbitrary_function
from ...constants.fields import OutsideField, rational_value
from ...constants.values import Function, named
from ...kernels.chart import Chart
from ...support.aliases import Number
from ...support.limits import check_limit
from .. import tree
from ..coefficients import tree_coefficient
from . import functions
from .derivation_scope import check_scope
from .numbers import COUNTING, ROOT_DEGREE, counting, numbered_root
from .pieces import Piece, applied, product, total, whole_power
from .setting import Setting
from .sizes import Size
from .syntax import Syntax, number
from .tokens import ReadError, ambiguous

_FORMULAS = ("function", "arbitrary", "^", "inverse")
_LONGEST_SHARED = 200


@dataclass
class Builder:
    """``bound`` has the values of indices; ``series`` makes the terms of an infinite sum."""

    setting: Setting
    variable: str
    unknowns: Sequence[str]
    series: Callable[[Builder, Syntax], object]
    bound: Mapping[str, Piece] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.chart = self.setting.chart or Chart(self.variable)
        self._formulas: dict[str, Piece] = {}

    def binding(self, bound: Mapping[str, Piece]) -> Builder:
        return replace(self, bound={**self.bound, **bound})

    def __call__(self, node: Syntax) -> Piece:
        try:
            if self.bound or node.kind not in _FORMULAS or node.size > _LONGEST_SHARED:
                return self._piece(node)
            if (key := _shape(node)) not in self._formulas:  # so it is expanded only once
                self._formulas[key] = self._piece(node)
            return self._formulas[key]
        except ReadError:
            raise
        except (ValueError, ArithmeticError) as error:
            raise ReadError.of(error, node.position) from None

    def _piece(self, node: Syntax) -> Piece:
        kind, children = node.kind, node.children
        if kind == "number":
            return Piece.number(Integer(node.text, 10), node)
        if kind == "decimal":
            return Piece(tree.Number(Decimal(node.text), source=node), Size(4 * len(node.text)))
        if kind in ("index", "variable") and node.text in self.bound:
            return self.bound[node.text]
        if kind in ("variable", "local"):
            is_moved = kind == "variable" and self.chart.point is not None
            size = Size(8, 2, 1) if is_moved else Size(degree=1)
            return Piece(tree.Variable(kind == "local", source=node), size)
        if kind == "unknown":
            order, place = len(node.orders), self.unknowns.index(node.text)
            return Piece(tree.Unknown(order, place, source=node), Size(order=order))
        if kind == "+":
            return total([*map(self, children)], node)
        if kind == "neg":
            return product([Piece.number(-1), self(children[0])], node)
        if kind == "inverse":
            return whole_power(self(children[0]), -1, node)
        if kind == "leibniz":
            return whole_power(Piece.derivation(False, False, node), int(children[0].text), node)
        method = _METHODS.get(kind)
        if method is None:
            raise ValueError(
                "a list cannot stand here" if kind == "list" else f"'{kind}' cannot stand here"
            )
        return method(self, node)

    def formula(self, node: Syntax) -> tuple[tree.Node, Size]:
        piece = self(node)
        if piece.node is None:
            raise ReadError("expected a formula, without an operator", node.position)
        return piece.node, piece.size

    def coefficient(self, node: Syntax) -> Coefficient:
        formula, _ = self.formula(node)
        if isinstance(formula, tree.Number) and parent(formula.value) is QQ:
            return Exact.term(self.setting.field, formula.value)
        if formula.has_unknown:
            raise ReadError("expected a coefficient, without the unknown", node.position)
        return tree_coefficient(formula, self.setting.field, self.chart)

    def rational(self, piece: Piece) -> Number | None:
        if piece.rational is not None or piece.node is None or not piece.node.is_constant:
            return piece.rational
        if piece.node.is_uncertain:
            return None
        try:
            value = tree_coefficient(piece.node, self.setting.field, self.chart).constant()
        except OutsideField:
            return None
        return rational_value(value)

    def integer(self, node: Syntax) -> int:
        rational = self.rational(self(node))
        if rational is None or rational.denominator() != 1:
            raise ReadError("expected an integer", node.position)
        return int(rational)

    def _constant(self, node: Syntax) -> Piece:
        if node.kind == "parameter":
            value = self.setting.constants.get(node.text)
            value = SR.symbol(node.text) if value is None else value
            return Piece(tree.Number(value, source=node), Size(has_symbols=True))
        value = QQbar.gen() if node.text == "I" else SR(getattr(sage_constants, node.text))
        return Piece(tree.Number(value, source=node), Size(8, has_symbols=node.text != "I"))

    def _value(self, node: Syntax) -> Piece:
        (at,) = node.children
        if at.kind == "infinity":
            point: tree.Node = tree.Number(-Infinity if at.text[0] == "-" else Infinity, source=at)
        elif not (point := self.formula(at)[0]).is_constant:
            raise ReadError("the point must be a constant", at.position)
        value = tree.ValueAt(len(node.orders), self.unknowns.index(node.text), point, source=node)
        return Piece(value, Size(has_symbols=True))

    def _operator(self, node: Syntax) -> Piece:
        if node.text == self.setting.generator:
            is_local = self.chart.at_infinity or not (
                self.chart.is_origin or self.setting.derivatives
            )
            return Piece.derivation(not self.setting.derivatives, is_local, node)
        return Piece.derivation(node.text == "theta", False, node)

    def _product(self, node: Syntax) -> Piece:
        pieces = [*map(self, node.children)]
        x = Syntax("variable", node.position, text=self.variable)
        for k, (before, factor) in enumerate(pairwise(node.children), 1):
            if factor.lacks_star:
                check_scope(before, factor, node.children[k + 1 :], pieces[k - 1 : k + 2], x)
        return product(pieces, node)

    def _power(self, node: Syntax) -> Piece:
        below, above = node.children
        return self._raised(self(below), self(above), node)

    def _raised(self, base: Piece, exponent: Piece, source: Syntax) -> Piece:
        rational = self.rational(exponent)
        if rational is not None and not (self.bound and not base.size.degree):
            check_limit("max_text_exponent", rational.height(), "the exponent")
        if rational is not None and rational.denominator() == 1:
            return whole_power(base, int(rational), source)
        if base.node is None or exponent.node is None:
            raise ValueError("an operator has only integer powers, and is no exponent")
        if rational is not None:
            base.size._replace(order=0).power(int(abs(rational).ceil()))
            if rational.denominator() > ROOT_DEGREE and base.node.is_constant:
                raise ValueError(f"only roots of degree up to {ROOT_DEGREE} are read")
        above = exponent.node if rational is None else tree.Number(rational)
        size = Size.of_sum([base.size, exponent.size]).of_function()
        if rational is not None and not (
            base.size.has_symbols or base.size.degree or base.has_unknown
        ):
            size = Size(8)  # algebraic numbers collect
        return Piece(tree.Power(base.node, above, source=source), size)

    def _function(self, node: Syntax) -> Piece:
        name, children = node.text, node.children
        if name == "sqrt":
            return self._raised(self(children[0]), Piece.number(Integer(1) / 2), node)
        if name == "Zeta":
            return self(_by_hurwitz(node, self.rational(self(children[1]))))
        if name == "O":
            formula, size = self.formula(children[0])
            return Piece(tree.BigOh(formula, source=node), size._replace(is_truncated=True))
        flat = [part for c in children for part in (c.children if c.kind == "list" else [c])]
        pieces = [Piece(*self.formula(part)) for part in flat]
        if len(flat) == len(children) and name in COUNTING:
            if (counted := counting(name, pieces, self.rational(pieces[-1]), node)) is not None:
                return counted
        if node.kind == "function" and name not in ("log", "sin", "cos"):
            for piece in pieces:
                check_limit("max_text_exponent", int(abs(piece.rational or 0)), "the argument")
        size = Size.of_sum([piece.size for piece in pieces]).of_function()
        nodes = iter([piece.node for piece in pieces if piece.node])
        if node.kind == "arbitrary" and not node.has("list"):
            head = arbitrary_function(name, len(flat))
            function = Function.of(head, len(flat))._replace(orders=node.orders)
            return Piece(tree.Call(function, tuple(nodes), source=node), size)
        if name != "hypergeometric" and any(child.kind == "list" for child in children):
            raise ValueError(f"{name} takes no list")
        if name in ("exp", "log"):
            return Piece(tree.Call(named(name), tuple(nodes), source=node), size)
        arguments = [
            [next(nodes) for _ in c.children] if c.kind == "list" else next(nodes) for c in children
        ]
        if name in ("binomial", "pochhammer", "doublefactorial"):
            return self(_by_gamma(node))
        return Piece(functions.applied(name, arguments, node), size)

    def _derived(self, node: Syntax) -> Piece:
        times = self.integer(node.children[1])
        if times < 0:
            raise ValueError("the order of a derivative must not be negative")
        operator = whole_power(Piece.derivation(node.kind == "euler", False, node), times, node)
        inner = self(node.children[0])
        if inner.node is None:
            raise ValueError("cannot differentiate an operator")
        return applied(operator, inner, node)

    def _sum(self, node: Syntax) -> Piece:
        term, first, last = node.children
        if last.kind == "infinity":
            series = tree.Series(self.series(self, node), at_origin=True, source=node)
            return Piece(series, Size(8, degree=1, has_symbols=True))
        low, high = self.integer(first), self.integer(last)
        check_limit("max_text_exponent", high - low, "the number of terms")
        if high < low - 1:
            first_reading = "0 for an empty sum"
            other = f"minus the sum from {high + 1} to {low - 1}, as Maple has it"
            raise ambiguous("a range that runs backwards", first_reading, other, node.position)
        terms = [self.binding({node.text: Piece.number(i)})(term) for i in range(low, high + 1)]
        return total(terms or [Piece.number(0)], node)

    def _root(self, node: Syntax) -> Piece:
        polynomial, index = node.children
        if polynomial.has("variable", "local"):
            raise ValueError("RootOf needs a polynomial in one name of its own")
        own = Piece(tree.Variable(True), Size(degree=1))
        value = self.binding({node.text: own}).coefficient(polynomial)
        return Piece(tree.Number(numbered_root(value, self.integer(index)), source=node), Size(8))


def _shape(node: Syntax) -> str:
    return repr([(n.kind, n.text, n.orders, len(n.children), n.lacks_star) for n in node.walk()])


def _by_gamma(node: Syntax) -> Syntax:
    """A binomial or a rising factorial, of which the last argument is no integer."""
    if node.text == "doublefactorial":
        raise ValueError("doublefactorial takes an integer")
    position, (a, k) = node.position, node.children
    one = number(1, position)

    def gamma(*terms: Syntax) -> Syntax:
        return Syntax("function", position, Syntax("+", position, *terms), text="gamma")

    if node.text == "pochhammer":
        top, *bottom = gamma(a, k), gamma(a)
    else:
        top, *bottom = gamma(a, one), gamma(k, one), gamma(a, Syntax("neg", position, k), one)
    return Syntax("*", position, top, *(Syntax("inverse", position, part) for part in bottom))


def _by_hurwitz(node: Syntax, a: Number | None) -> Syntax:
    """Mathematica's ``Zeta[s, a]`` sums ``((k + a)^2)^(-s/2)``, and leaves out a zero base."""
    position, s = node.position, node.children[0]
    if a is None:
        raise ValueError(
            "Zeta[s, a] is read for a rational a; if the real part of a is positive, write "
            "HurwitzZeta[s, a], which is the same there"
        )
    count = max(int((-a).floor()) + 1, 0)
    check_limit("max_text_exponent", count, "the argument")

    def fraction(value: Number) -> Syntax:
        below = Syntax("inverse", position, number(value.denominator(), position))
        return Syntax("*", position, number(value.numerator(), position), below)

    power = Syntax("neg", position, s)
    first = (Syntax("^", position, fraction(-a - k), power) for k in range(count) if a + k)
    return Syntax("+", position, *first, node.changed(s, fraction(a + count), text="hurwitz_zeta"))


_METHODS: dict[str, Callable[[Builder, Syntax], Piece]] = {
    "parameter": Builder._constant,
    "constant": Builder._constant,
    "value": Builder._value,
    "operator": Builder._operator,
    "*": Builder._product,
    "^": Builder._power,
    "function": Builder._function,
    "arbitrary": Builder._function,
    "derived": Builder._derived,
    "euler": Builder._derived,
    "sum": Builder._sum,
    "root": Builder._root,
}
