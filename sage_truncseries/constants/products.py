"""Products of series over the symbolic constants: each term is reduced once, not at each step."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from math import lcm, prod
from operator import methodcaller, mul

from sage.rings.rational_field import QQ

from ..support.aliases import Polynomial
from .element import Constant
from .frames import Fraction, common_factors, divided, multiplied, product, union

_LONGEST_WITH_FRACTIONS = 400  # terms of a product


def truncated_product(first: Polynomial, second: Polynomial, length: int) -> Polynomial:
    """So many terms of it."""
    left, right = first.list(), second.list()
    terms = []
    for n in range(min(length, len(left) + len(right) - 1)):
        places = range(max(n + 1 - len(right), 0), min(n + 1, len(left)))
        pairs = [(left[k], right[n - k]) for k in places]
        pairs = [(a, b) for a, b in pairs if a._fraction.top and b._fraction.top]
        terms.append(_sum_of_products(pairs) if pairs else first.base_ring().zero())
    return first.parent()(terms)


def _sum_of_products(pairs: Sequence[tuple[Constant, Constant]]) -> Constant:
    if len(pairs) == 1:
        return pairs[0][0] * pairs[0][1]
    frame = reduce(union, (c._fraction.frame for pair in pairs for c in pair))
    parts = [[c._fraction.relabelled(frame) for c in pair] for pair in pairs]
    below = [multiplied(a.factors, b.factors) for a, b in parts]
    common = common_factors(below)
    products = []
    for (a, b), own in zip(parts, below, strict=True):
        missing = divided(common, own)
        products.append([a.top, b.top, product(missing)] if missing else [a.top, b.top])
    bottom = 1
    if any(prod(p.number_of_terms() for p in own) > _LONGEST_WITH_FRACTIONS for own in products):
        products, bottom = _over_one_integer(products)
    top = sum((reduce(mul, own) for own in products), frame.ring.zero())
    total = Fraction(frame, top, common).reduced()
    ball = None if frame.is_generic else sum(a._ball() * b._ball() for a, b in pairs)
    return pairs[0][0]._new(
        total._replace(top=total.top * ~QQ(bottom)) if bottom > 1 else total, ball
    )


def _over_one_integer(products: list[list[Polynomial]]) -> tuple[list[list[Polynomial]], int]:
    """Integral factors, the shortest first, and their denominator: Singular adds fractions slowly."""
    scales = [[int(p.denominator()) for p in own] for own in products]
    bottom = lcm(*map(prod, scales))
    integral = []
    for own, scale in zip(products, scales, strict=True):
        factors = sorted(map(mul, own, scale), key=methodcaller("number_of_terms"))
        integral.append([factors[0] * (bottom // prod(scale)), *factors[1:]])
    return integral, bottom
