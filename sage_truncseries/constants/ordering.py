"""Orders on numbers: for listing results, and the one of Maple's ``RootOf``."""

from __future__ import annotations

from functools import cmp_to_key
from operator import eq

from sage.rings.cif import CIF
from sage.rings.complex_mpfr import ComplexField
from sage.rings.qqbar import AlgebraicNumber, QQbar

from ..support.aliases import Number, Polynomial
from ..support.interrupts import released
from .element import Constant
from .embeddings import into_closure
from .fields import parameter_free


def size(value: Number) -> tuple[float, float, str]:
    """A key that orders numbers by real and imaginary part, and those with parameters after."""
    is_plain = isinstance(value, Constant) and value._is_number()
    number = value._ball().mid() if is_plain else parameter_free(value)
    if number is None:
        text = str(value)
        return float("inf"), -text.count("-"), text
    if not ComplexField().has_coerce_map_from(number.parent()):
        number = into_closure(number.parent())(number)
    approximation = ComplexField()(number)
    return round(float(approximation.real()), 12), round(float(approximation.imag()), 12), ""


def are_equal(one: Number | None, two: Number | None) -> bool:
    """As ``==``, which for two copies of an algebraic number would isolate all its conjugates."""
    if one is two:
        return True
    if isinstance(one, AlgebraicNumber) and isinstance(two, AlgebraicNumber):
        first, second = one.interval(CIF), two.interval(CIF)
        if first.overlaps(second) and (polynomial := one.minpoly()) == two.minpoly():
            # A polynomial is injective on a box where its derivative keeps to a box without 0.
            if not polynomial.derivative()(first.union(second)).contains_zero():
                return True
    return bool(released(eq, one, two))


def _half_plane(z: Number) -> int:
    """0 for zero, 1 for arguments in [0, pi), 2 for those in [pi, 2 pi)."""
    sign = z.imag().sign() or z.real().sign()
    return int(sign) % 3


def _compare(a: Number, b: Number) -> int:
    return (
        _half_plane(a) - _half_plane(b)
        or int((a * b.conjugate()).imag().sign())
        or int((a.norm() - b.norm()).sign())
    )


def maple_roots(polynomial: Polynomial) -> list[Number]:
    """Counter-clockwise from the positive real axis; on one ray, by modulus."""
    roots = [root for root, power in polynomial.roots(QQbar) for _ in range(power)]
    return sorted(roots, key=cmp_to_key(_compare))
