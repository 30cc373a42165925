"""Products of series over the symbolic constants: each term is reduced once, not at each step."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from sage.arith.functions import lcm
from sage.misc.misc_c import prod

from ..support.aliases import Polynomial
from .element import Constant
from .frames import Fraction, common_factors, multiplied, product, union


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
    # Singular adds integer coefficients many times faster than fractions.
    terms = []
    for (a, b), own in zip(parts, below, strict=True):
        missing = frame.ring(product({f: k for f, k in multiplied(common, own, -1).items() if k}))
        factors = sorted((a.top, b.top, missing), key=lambda p: p.number_of_terms())
        scales = [p.denominator() for p in factors]
        terms.append(([p * scale for p, scale in zip(factors, scales, strict=True)], prod(scales)))
    bottom = lcm([scale for _, scale in terms])
    top = frame.ring.sum(p * (bottom // scale) * q * r for (p, q, r), scale in terms)
    total = Fraction(frame, top, common).reduced()
    ball = None if frame.is_generic else sum(a._ball() * b._ball() for a, b in pairs)
    return pairs[0][0]._new(total._replace(top=total.top * ~bottom), ball)
