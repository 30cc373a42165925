"""Solutions whose first term is no power, as the Newton polygon of one equation shows them.

At a vertex of the polygon, ``c x^r`` gives a polynomial in r. If that vanishes at the slope of an
edge, or has a repeated root, logarithms can lead; if it lacks the order of the equation, an
exponential can.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import inf

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..constants import splitting
from ..constants.element import Constant
from ..constants.fields import jet_ring
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Precision
from ..series.assumptions import can_hold
from .grading import Degree
from .linearisation import Vector
from .substituting import Equations


def _vertices(lowest: dict[int, Precision]) -> Iterator[tuple[int, Precision, Precision]]:
    """Each degree whose terms lead for some powers r, with the least and the greatest of those."""
    for degree, power in lowest.items():
        slopes = {p: QQ((power - n, p - degree)) for p, n in lowest.items() if p != degree}
        low = max((r for p, r in slopes.items() if p > degree), default=-inf)
        high = min((r for p, r in slopes.items() if p < degree), default=inf)
        if low < high:
            yield degree, low, high


def other_beginnings(equations: Equations, known: Vector, least: Precision) -> Iterator[str]:
    """Of a change of the known terms that begins above the power ``least``; the equation is a
    polynomial without factors."""
    (terms,) = equations.near(known, equations.polynomial_degree()).residuals()
    lowest: dict[int, Precision] = {}
    for degree, series in terms.items():
        lowest[sum(degree)] = min(lowest.get(sum(degree), inf), series.valuation())
    r = jet_ring(CONSTANTS).gen()
    for size, low, high in _vertices(lowest):
        if not size or high <= least:
            continue
        own = {degree: series for degree, series in terms.items() if sum(degree) == size}
        leading = {d: c for d, w in own.items() if (c := w.coefficient(lowest[size], 0))}
        polynomial = sum((c * r ** _weight(d) for d, c in leading.items()), r * 0)
        if size == 1:  # without a term of degree 0, its roots are modes, which are examined
            if 0 in lowest and low > least and not polynomial(CONSTANTS(low)):
                yield "a logarithm"
            continue
        ends = [end for end in (low if low > least else inf, high) if abs(end) != inf]
        if polynomial and any(not polynomial(CONSTANTS(end)) for end in ends):
            yield "a logarithm"
        for root, times in splitting.roots(polynomial) if polynomial else ():
            bounds = (1, max(low, least)), (-1, high)
            is_inside = can_hold(sign * (root - end) for sign, end in bounds if abs(end) != inf)
            if times > 1 and is_inside and _takes_logarithm(leading, root):
                yield "a logarithm"
        if high == inf and polynomial and polynomial.degree() < max(map(_weight, own)):
            yield "an exponential"


def _weight(degree: Degree) -> int:
    """The number of times that theta is applied in a monomial."""
    return sum(k * count for k, count in enumerate(degree))


def _takes_logarithm(terms: dict[Degree, Constant], power: Constant) -> bool:
    """Whether the largest terms cancel for ``x^power * log(x)^a``, with some a other than 0."""
    ring = PolynomialRing(jet_ring(CONSTANTS), "reciprocal_log")
    a, small, value = ring.base_ring().gen(), ring.gen(), ring.zero()
    for degree, c in terms.items():
        term, derived = ring(c), ring.one()
        for count in degree:
            term *= derived**count
            derived = derived * (ring(power) + small * a) - small**2 * derived.derivative()
        value += term
    largest = next(filter(None, value.list()))
    return bool(largest.degree() > largest.valuation())
