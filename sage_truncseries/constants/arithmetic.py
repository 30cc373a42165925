"""Conversions and divisions that are quicker than Sage's own, for the inner loops."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import lru_cache, partial

from sage.arith.misc import gcd
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ

from ..support.aliases import Field, Number, Polynomial, Ring
from .element import Constant
from .fields import jet_ring, unreduced_fraction
from .inverses import inverse


def fast_conversion(ring: Ring) -> Callable[[Number], Number]:
    """Of rationals, or polynomials in the generator; several times faster than Sage's own."""
    if isinstance(ring, NumberField) and ring is not QQ:
        element_class: Callable[..., Number] = type(ring.one())
        return partial(element_class, ring)
    return ring


def inverse_of(number: Number) -> Number:
    """In a large number field, FLINT's extended gcd is many times faster than Sage's inverse."""
    field = number.parent()
    if not isinstance(field, NumberField) or field.degree() <= 2 or number.is_rational():
        return ~number
    return _inverse_by_flint(field, number)


def inverse_of_pivot(number: Number) -> Number:
    """For a divisor that will mostly cancel again: that is seen only if no root is below the line."""
    return inverse(number, keeps_roots=False) if isinstance(number, Constant) else ~number


def length_of(number: Number) -> int:
    """The number of terms above the line, in a symbolic constant; 1 for other numbers."""
    return int(number._fraction.top.number_of_terms()) if isinstance(number, Constant) else 1


def has_parametric_roots(values: Iterable[Number]) -> bool:
    return any(isinstance(c, Constant) and c._fraction.frame.parametric_roots for c in values)


@lru_cache(maxsize=8)  # all solutions at one point divide by the same number
def _inverse_by_flint(field: Field, number: Number) -> Number:
    polynomial = jet_ring(QQ)(number.list())
    _, cofactor, _ = polynomial.xgcd(jet_ring(QQ)(field.polynomial().list()))
    return fast_conversion(field)(cofactor)


def rational_factor(polynomial: Polynomial) -> Polynomial:
    """Over an absolute number field: the greatest monic factor over QQ. This takes no inverse."""
    coordinates = zip(*(c.list() for c in polynomial.list()), strict=True)
    return gcd([jet_ring(QQ)(list(part)) for part in coordinates]).monic()


def with_monic_denominator(value: Number) -> Number:
    """Sage leaves a common number above and below the line, and it grows."""
    bottom = value.denominator()
    lead = bottom.lc()
    if lead == 1:
        return value
    return unreduced_fraction(value.parent(), value.numerator() * ~lead, bottom * ~lead)
