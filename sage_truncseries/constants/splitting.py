"""Common divisors and roots of polynomials over the symbolic constants, where all of them split.

Factors come from Singular, with the generators as variables, and from norms (Trager, "Algebraic
factoring and rational function integration", 1976). Missing one only makes a root look less simple.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.modules.free_module_element import vector
from sage.rings.rational_field import QQ

from ..support.algebraic_roots import AlgebraicRoot
from ..support.aliases import Polynomial
from ..support.interrupts import held, held_if, text_of
from .certify import accurate_ball, norm
from .element import Constant
from .frames import (
    Fraction,
    Frame,
    are_small,
    common_factors,
    frame_of,
    irreducible_factors,
    product,
)
from .generators import Generator
from .inverses import inverse
from .powers import power, some_root
from .roots import Root

_LARGEST_NORM = 8
_LARGEST_NUMBER_FIELD = 16
_LARGEST_RESULTANT = 60  # the size of a matrix of balls whose determinant still says something


@held
def _flat(*polynomials: Polynomial) -> tuple[Frame, list[Polynomial]]:
    """Without denominators, in a frame whose spare variable is theirs."""
    frames = {c._fraction.frame for p in polynomials for c in p.list()}
    frame = frame_of(generator for own in frames for generator in own.generators)
    z, flat = frame.ring.gen(0), []
    for polynomial in polynomials:
        parts = [c._fraction.relabelled(frame) for c in polynomial.list()]
        common = common_factors(part.factors for part in parts)
        flat.append(frame.ring.sum(part.over(common) * z**k for k, part in enumerate(parts)))
    return frame, flat


@held
def _monic(frame: Frame, flat: Polynomial, like: Polynomial) -> Polynomial:
    z, field = frame.ring.gen(0), like.base_ring()
    terms = (flat.coefficient({z: k}) for k in range(flat.degree(z) + 1))
    return like.parent()([field._of_polynomial(frame, term) for term in terms]).monic()


@held
def _look_coprime(first: Polynomial, second: Polynomial) -> bool:
    """True is a proof: the resultant is not zero at the sample values."""
    m, n = first.degree(), second.degree()
    if min(m, n) == 0 or m + n > _LARGEST_RESULTANT:
        return min(m, n) == 0
    rows = [
        [0] * shift + [c._ball() for c in p.list()] + [0] * (count - 1 - shift)
        for p, count in ((first, n), (second, m))
        for shift in range(count)
    ]
    return bool(matrix(first[m]._ball().parent(), rows).determinant().is_nonzero())


def gcd(first: Polynomial, second: Polynomial) -> Polynomial:
    """The monic greatest common divisor."""
    if not first or not second:
        return (first or second).monic() if first or second else first
    if _look_coprime(first, second):
        return first.parent().one()
    frame, flat = _flat(first, second)
    plain = _monic(frame, held_if(are_small(*flat), flat[0].gcd, flat[1]), first)
    if frame.is_generic:
        return plain
    first, second = first // plain, second // plain
    if _look_coprime(first, second):
        return plain
    frame, flat = _flat(first, second)
    numbers = [generator for generator in frame.used(flat) if generator.relation]
    if numbers and all(generator.is_algebraic for generator in numbers):
        if prod(len(generator.relation) for generator in numbers) <= _LARGEST_NUMBER_FIELD:
            common = _monic(frame, _gcd_over_number_field(frame, flat, numbers), first)
            plain, first, second = plain * common, first // common, second // common
            if _look_coprime(first, second):
                return plain
    return plain * _gcd_by_parts(first, second)


def _euclid(first: Polynomial, second: Polynomial) -> Polynomial:
    while second:
        monic = second * inverse(second.leading_coefficient(), keeps_roots=False)
        first, second = monic, (first % monic).map_coefficients(Constant._cancelled)
    return first


def _gcd_by_parts(first: Polynomial, second: Polynomial) -> Polynomial:
    """Euclid's remainders swell, so it gets only the factors of the shorter one's norm."""
    frame, flat = _flat(first, second)
    if flat[0].number_of_terms() > flat[1].number_of_terms():
        first, second, flat = second, first, flat[::-1]
    reduced = Fraction(frame, flat[0], {}).reduced().top
    total = norm(frame, reduced, _LARGEST_NORM, frame.parametric_roots)
    if not total:
        return _euclid(second, first)
    common = first.parent().one()
    for factor, _ in irreducible_factors(Fraction(frame, total, {}).reduced().top):
        part = _monic(frame, factor, first)
        while not (_look_coprime(part, first) or _look_coprime(part, second)):
            part = _euclid(second, _euclid(first, part))
            if part.degree() == 0:
                break
            common, first, second = common * part, first // part, second // part
    return common


def _gcd_over_number_field(
    frame: Frame, flat: list[Polynomial], roots: list[Generator]
) -> Polynomial:
    """By Singular, with these generators as the numbers that they are."""
    numbers = [generator.algebraic() for generator in roots]
    home = AlgebraicRoot.containing(numbers)
    ring, variables = frame.ring.change_ring(home.field), [*map(frame.variable, roots)]
    values = dict(zip(map(ring, variables), map(home.pull, numbers), strict=True))

    def in_field(polynomial: Polynomial) -> Polynomial:
        return ring(polynomial).subs(values)

    first, second = map(in_field, flat)
    common = held_if(are_small(*flat), first.gcd, second)
    ranges = ([v**k for k in range(len(g.relation))] for v, g in zip(variables, roots, strict=True))
    basis = [prod(powers) for powers in itertools.product(*ranges)]
    rows = matrix(QQ, [in_field(monomial).lc().list() for monomial in basis])
    return frame.ring.sum(
        frame.ring.monomial(*powers) * weight * monomial
        for powers, c in (common * ~common.lc()).dict().items()
        for weight, monomial in zip(rows.solve_left(vector(QQ, c.list())), basis, strict=True)
    )


def roots(polynomial: Polynomial) -> list[tuple[Constant, int]]:
    """All roots, certain to be distinct, with their multiplicities."""
    found: list[tuple[Constant, int]] = []
    for factor, times in factors(polynomial):
        for root in _distinct_roots(factor):
            same = [k for k, (other, _) in enumerate(found) if other == root]
            if same:
                found[same[0]] = found[same[0]][0], found[same[0]][1] + times
            else:
                found.append((root, times))
    return found


def factors(polynomial: Polynomial) -> Iterator[tuple[Polynomial, int]]:
    """Monic factors without repeated roots; two of them may have a root in common."""
    if polynomial.degree() < 2:
        yield from [(polynomial.monic(), 1)] * polynomial.degree()
        return
    frame, (flat,) = _flat(polynomial)
    for factor, times in irreducible_factors(flat):
        rest = _monic(frame, factor, polynomial)
        while rest.degree() > 0:
            repeated = gcd(rest, rest.derivative())
            yield from ((part, int(times)) for part in _factors_by_norm(rest // repeated))
            rest = repeated


def _factors_by_norm(polynomial: Polynomial) -> list[Polynomial]:
    field, z = polynomial.base_ring(), polynomial.parent().gen()
    radicals = {g for c in polynomial for g in c._generators() if g.relation}
    if polynomial.degree() == 1 or not radicals:
        return [polynomial]
    ordered = sorted(radicals, key=lambda generator: text_of(generator.symbolic()))
    if polynomial.degree() == 2 and all(generator.is_square_root for generator in radicals):
        centre = -polynomial[1] / 2
        tower = frame_of(radicals).generators
        root = _square_root(centre**2 - polynomial[0], [g for g in tower if g.is_square_root])
        return [polynomial] if root is None else [z - centre - root, z - centre + root]
    shift = field.sum((2 * k + 1) * field._of_generator(g) for k, g in enumerate(ordered))
    frame, (flat,) = _flat(polynomial(z - shift))
    if (total := norm(frame, flat, _LARGEST_NORM)) is None or not total:
        return [polynomial]
    found = []
    for factor, _ in irreducible_factors(total):
        part = gcd(polynomial, _monic(frame, factor, polynomial)(z + shift) + 0 * z)
        if part.degree() > 0:
            found.append(part)
            polynomial = (polynomial // part).map_coefficients(Constant._cancelled)
    return found + [polynomial] * (polynomial.degree() > 0)


def _square_root(number: Constant, radicals: list[Generator]) -> Constant | None:
    """One that needs no radical but these square roots and those of numbers, if it is found."""
    field, (frame, top, factors) = number.parent(), number._fraction
    if not top:
        return number
    if any(times % 2 for times in factors.values()) or (factors and radicals):
        below = number._of_polynomial(product(factors))
        root = _square_root(number._of_polynomial(top) * below, radicals)
        return None if root is None else root / below
    if not radicals:
        is_square = not any(times % 2 for _, times in irreducible_factors(top))
        return some_root(number, 2) if is_square else None
    *lower, last = radicals
    radical = field._of_generator(last)
    linear = top.coefficient({frame.variable(last): 1}) if last in frame.generators else 0
    if not linear:
        root = _square_root(number, lower)
        other = root or _square_root(number / radical**2, lower)
        return root or (other and other * radical)
    # (x + y r)^2 = a + b r, so x^2 - (y r)^2 is a square root of the norm.
    b = number._of_polynomial(linear)
    a = number - b * radical
    difference = _square_root(a**2 - (b * radical) ** 2, lower)
    for twice in () if difference is None else (a + difference, a - difference):
        if x := _square_root(twice / 2, lower):
            return x + b * radical / (2 * x)
    return None


def _distinct_roots(polynomial: Polynomial) -> list[Constant]:
    field, degree = polynomial.base_ring(), int(polynomial.degree())
    centre = -polynomial[degree - 1] / degree
    if degree == 1:
        return [centre]
    moved = polynomial(polynomial.parent().gen() + centre)
    if any(moved[k] for k in range(1, degree)):
        coefficients = polynomial.list()[:-1]
        return [field._of_generator(Root.of(coefficients, k)) for k in range(degree)]
    radical = some_root(-moved[0], degree)
    turns = (power(field(-1), field(QQ((2 * k, degree)))) for k in range(degree))
    return [centre + radical * turn for turn in turns]


def integer_roots(polynomial: Polynomial) -> dict[int, int]:
    """With multiplicities. A root is only written down where its ball holds an integer."""
    found: dict[int, int] = {}
    for factor, times in factors(polynomial):
        candidates = _distinct_roots(factor) if factor.degree() == 1 else _near_integers(factor)
        for candidate in candidates:
            if (root := candidate._integer()) is not None and not factor(candidate):
                found[root] = found.get(root, 0) + times
    return dict(sorted(found.items()))


def _near_integers(factor: Polynomial) -> list[Constant]:
    field = factor.base_ring()
    if all(c._fraction.frame.is_generic for c in factor):
        return []
    numbered = (Root.of(factor.list()[:-1], k) for k in range(factor.degree()))
    balls = (accurate_ball(field._of_generator(root)) for root in numbered)
    return [field(n) for n in {ball.real().mid().round() for ball in balls}]
