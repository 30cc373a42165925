"""Factors and integer roots of polynomials over a working field."""

from __future__ import annotations

from collections import Counter

from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ..support.aliases import Polynomial
from ..support.interrupts import held, held_if
from . import splitting
from .arithmetic import inverse_of, rational_factor
from .embeddings import Descent
from .fields import has_parameters, integer_value
from .symbolic_field import CONSTANTS

_LARGEST_HELD_DEGREE = 40  # over QQ; PARI is quick up to this, so an interrupt can wait for it


def monic_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """The monic irreducible factors, with their multiplicities."""
    if polynomial.degree() < 2:
        return [(polynomial * inverse_of(polynomial[1]), 1)] if polynomial.degree() == 1 else []
    if polynomial.base_ring() is CONSTANTS:
        z = polynomial.parent().gen()
        return [(z - root, power) for root, power in splitting.roots(polynomial)]
    if polynomial.base_ring() is QQ or (rational := rational_factor(polynomial)).degree() < 1:
        return _by_pari(polynomial)
    # The exponents at an algebraic point are mostly rational, and then need no norm.
    ring, found = polynomial.parent(), Counter[Polynomial]()
    for part, power in monic_factors(rational):
        pieces = [(ring(part), 1)] if part.degree() == 1 else _by_pari(ring(part))
        found.update({piece: power for piece, _ in pieces})
    found.update(dict(monic_factors(polynomial // ring(rational))))
    return list(found.items())


def _by_pari(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    if polynomial.base_ring() is not QQ:
        factors = held_if(_is_small(polynomial), polynomial.factor)
        return [(factor.monic(), int(power)) for factor, power in factors]
    # Sage's factorization objects take longer than a short series. This is their order.
    ring, columns = (
        polynomial.parent(),
        held_if(_is_small(polynomial), polynomial.__pari__().factor),
    )
    found = [(ring([*map(QQ, f.Vecrev())]).monic(), int(k)) for f, k in zip(*columns, strict=True)]
    return sorted(found, key=lambda entry: (entry[0].degree(), entry[1], entry[0]))


def _is_small(polynomial: Polynomial) -> bool:
    degree = polynomial.degree() * polynomial.base_ring().absolute_degree()
    return bool(degree <= _LARGEST_HELD_DEGREE)


def coprime(first: Polynomial, second: Polynomial) -> tuple[Polynomial, Polynomial]:
    """The two polynomials without their common factor; the field may be the user's."""
    field = first.base_ring()
    if field is not QQbar and field is not AA and not has_parameters(field):
        common = first.gcd(second)
        return (first // common, second // common) if common.degree() > 0 else (first, second)
    descent = Descent(field, [*first, *second])
    above, below = coprime(descent.down.polynomial(first), descent.down.polynomial(second))
    if below.degree() == second.degree():
        return first, second
    return descent.up.polynomial(above), descent.up.polynomial(below)


@held
def integer_roots(polynomial: Polynomial) -> dict[int, int]:
    """The integer roots in ascending order, with their multiplicities."""
    if polynomial.base_ring() is CONSTANTS:
        return splitting.integer_roots(polynomial)
    linear = [(f, power) for f, power in monic_factors(polynomial) if f.degree() == 1]
    found = [(integer_value(-f[0]), power) for f, power in linear]
    return dict(sorted((root, power) for root, power in found if root is not None))


@held
def integer_shift_classes(polynomial: Polynomial) -> list[tuple[Polynomial, dict[int, int]]]:
    """Group the roots by integer differences.

    Each class is an irreducible factor, whose roots are the least of their class, and the
    multiplicities of its shifts ``{0: m0, n1: m1, ...}``.
    """
    classes: list[tuple[Polynomial, dict[int, int]]] = []
    for factor, power in monic_factors(polynomial):
        for first, shifts in classes:
            shift = _root_shift(first, factor)
            if shift is not None:
                shifts[shift] = power
                break
        else:
            classes.append((factor, {0: power}))
    z = polynomial.parent().gen()
    return [
        (first(z - min(shifts)), {n - min(shifts): shifts[n] for n in sorted(shifts)})
        for first, shifts in classes
    ]


def _root_shift(first: Polynomial, second: Polynomial) -> int | None:
    degree = first.degree()
    if second.degree() != degree:
        return None
    shift = integer_value((first[degree - 1] - second[degree - 1]) / degree)
    if shift is None or first(first.parent().gen() - shift) != second:
        return None
    return shift
