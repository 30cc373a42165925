"""A linear equation with rational coefficients, as polynomials; and the zeros of its leading one."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from math import lcm
from typing import TypeVar, cast

from sage.libs.pari import pari
from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ...coefficients.kinds import Exact, without_denominators
from ...constants.conversions import as_constant, field_holding
from ...constants.embeddings import conversion
from ...constants.factoring import coprime
from ...constants.fields import rational_value
from ...kernels.jets import Jet
from ...reading import tree
from ...support.aliases import Field, Number, Polynomial
from ...support.folding import sum_in_pairs
from ...support.interrupts import in_degree
from ..enclosures.balls import ball_field
from ..enclosures.formulas import Written
from ..enclosures.numbers import Numbers, float_parts
from ..enclosures.points import GAUSSIAN, Gaussian, Point, as_complex, gaussian

_Key = TypeVar("_Key", bound=Hashable)
_ROOT_BITS = 192  # of an irrational singular point


def rational_exponent(node: tree.Power) -> Number | None:
    """Unlike the evaluator's, this needs no point and no field."""
    if not node.exponent.is_constant:
        return None
    if isinstance(node.exponent, tree.Number) and isinstance(node.exponent.value, int):
        return QQ(node.exponent.value)
    value = rational_function([node.exponent])
    return None if value is None else rational_value(value[0].constant())


def whole_exponent(node: tree.Power) -> int | None:
    exponent = rational_exponent(node)
    return None if exponent is None or exponent.denominator() > 1 else int(exponent)


def rational_function(nodes: list[tree.Node]) -> list[Exact] | None:
    """Over one field; None if one of the trees is no rational function of x."""
    leaves = {leaf for node in nodes for leaf in node.walk()}
    numbers = [leaf.value for leaf in leaves if isinstance(leaf, tree.Number)]
    numbers += [leaf.polynomial[0] for leaf in leaves if isinstance(leaf, Written)]
    try:
        return [*map(_Rational(field_holding(numbers)).value, nodes)]
    except _NotRational:
        return None


class _NotRational(Exception):
    pass


class _Rational:
    def __init__(self, field: Field) -> None:
        self.field, self.value = field, cache(self._value)

    def _value(self, node: tree.Node) -> Exact:
        if isinstance(node, tree.Number):
            return Exact.term(self.field, as_constant(node.value, self.field))
        if isinstance(node, Written):
            polynomial = node.polynomial
            return Exact(Jet(polynomial).mapped(conversion(polynomial.base_ring(), self.field)))
        if isinstance(node, tree.Variable):
            return Exact.term(self.field, 1, 1)
        if isinstance(node, tree.Sum):
            return sum_in_pairs(map(self.value, node.terms))
        if isinstance(node, tree.Product):
            return reduce(operator.mul, map(self.value, node.factors))
        if isinstance(node, tree.Derived):
            return self.value(node.inner).derivative()
        if isinstance(node, tree.Power) and (exponent := whole_exponent(node)) is not None:
            return cast(Exact, self.value(node.base) ** exponent)
        raise _NotRational


class VanishingLead(Exception):
    """The coefficient of a highest derivative is zero."""


def as_polynomials(row: Mapping[_Key, tree.Node], lead: _Key) -> dict[_Key, tree.Node] | None:
    """The row times a rational function, with no common factor; None if it is not rational.

    The entry at None, the right side, may be any formula.
    """
    keys = [key for key in row if key is not None]
    values = rational_function([*row.values()]) if None in row else None
    keys, values = ([*row], values) if values else (keys, rational_function([row[k] for k in keys]))
    if values is None:
        return None
    leading = values[keys.index(lead)]
    if leading.is_zero():
        raise VanishingLead
    inverse = leading.inverse()
    cleared = cast(list[Exact], without_denominators([value.times(inverse) for value in values]))
    polynomials = [value.polynomials()[0] for value in cleared]
    if leading.field in (QQ, GAUSSIAN):
        scale = lcm(*(int(c.denominator()) for p in polynomials for c in p))
        polynomials = [scale * p for p in polynomials]
    written: dict = {k: Written(p) for k, p in zip(keys, polynomials, strict=True) if p}
    if None in row and None not in keys:
        top, bottom = leading.polynomials()
        top, bottom = coprime(polynomials[keys.index(lead)] * bottom, top)
        below = tree.reciprocal(Written(bottom))
        written[None] = tree.Product((row[None], Written(top), below))  # type: ignore[index]
    return written


def are_close(first: Gaussian, second: Gaussian) -> bool:
    """Irrational points that are so near, beside their size, are taken for one."""
    return abs(as_complex(first - second)) <= 2.0 ** (40 - _ROOT_BITS) * abs(as_complex(second))


@dataclass(frozen=True)
class Singularity:
    """A zero of a divisor; ``factor`` is its minimal polynomial, if that is rational."""

    near: Gaussian
    factor: Polynomial | None = None

    @cached_property
    def is_rational(self) -> bool:
        return self.factor is not None and not self.factor(self.near)

    def is_at(self, point: Point) -> bool:
        if self.is_rational and point.is_rational:
            return bool(self.near == point.near)
        return are_close(self.near, point.near)

    def point(self) -> Point | None:
        if self.factor is None:
            return None
        if self.is_rational:
            return Point(self.near)
        roots = in_degree(self.factor.degree(), self.factor.roots, QQbar, False)
        balls = ball_field(_ROOT_BITS)
        return Point.of(min(roots, key=lambda z: (balls(z) - balls(self.near)).above_abs().mid()))


def divisors_in(roots: Iterable[tree.Node]) -> list[Polynomial]:
    """Polynomials in x by which these trees are seen to divide."""
    powers = (n for root in roots for n in root.walk() if isinstance(n, tree.Power))
    bases = {n.base: None for n in powers if not n.is_constant and (whole_exponent(n) or 0) < 0}
    return [factor for base in bases for factor in polynomial_factors(base)]


def polynomial_factors(node: tree.Node) -> list[Polynomial]:
    """Polynomials in x whose zeros are seen to be zeros of a tree."""
    if isinstance(node, Written):
        return [node.polynomial]
    if node.is_constant:
        return []
    if not node.has_unknown and (value := rational_function([node])):
        return [value[0].polynomials()[0]]
    if isinstance(node, tree.Power) and (whole_exponent(node) or 0) > 0:
        return polynomial_factors(node.base)
    factors = node.factors if isinstance(node, tree.Product) else ()
    return [polynomial for factor in factors for polynomial in polynomial_factors(factor)]


def singularities(leads: list[Polynomial], numbers: Numbers) -> list[Singularity]:
    """These only steer the steps: each step proves by itself that its disc has none."""
    found: list[Singularity] = []
    factors: list[Polynomial] = []
    for lead in (lead for lead in leads if lead.degree() > 0):
        if lead.base_ring() is QQ:
            own = [f.monic() for f, _ in in_degree(lead.degree(), lead.factor)]
        else:
            own = [coprime(lead, lead.derivative())[0] if lead.degree() > 1 else lead]
        factors += [f for f in own if not any(f.parent() is g.parent() and f == g for g in factors)]
    for factor in factors:
        exact = factor if factor.base_ring() is QQ else None
        if exact is not None and factor.degree() == 1:
            found.append(Singularity(GAUSSIAN(-factor[0]), exact))
        else:
            found += [Singularity(root, exact) for root in _roots(factor, numbers)]
    return found


def _roots(factor: Polynomial, numbers: Numbers) -> list[Gaussian]:
    floats = ComplexField(2 * _ROOT_BITS)
    if factor.base_ring() is QQ:
        polynomial = pari(factor)
    else:
        terms = [numbers.ball(c, ball_field(2 * _ROOT_BITS)).mid() for c in factor]
        polynomial = pari([*map(floats, terms)]).Polrev()
    if polynomial.poldegree() < 1:
        return []
    roots = in_degree(factor.degree(), lambda: polynomial.polroots(precision=_ROOT_BITS))
    return [_simplest(floats(root)) for root in roots]


def _simplest(root: object) -> Gaussian:
    """A Gaussian rational number stays exact, and a real or imaginary one stays so."""
    parts = float_parts(root)
    error = (abs(parts[0]) + abs(parts[1])) / 2 ** (_ROOT_BITS - 16)
    floats = ComplexField(2 * _ROOT_BITS).base_ring()
    return gaussian(
        *(floats(part).nearby_rational(max_error=error) if part else part for part in parts)
    )
