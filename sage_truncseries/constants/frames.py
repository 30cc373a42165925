"""Fractions of polynomials in some generators, with factored denominators.

A *frame* lists the generators that the variables of a polynomial ring stand for. Numerators are
reduced by the relations of the roots among them. Denominators stay factored, so sums and products
need trial divisions but no gcd, and they may hold roots.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping
from functools import cache, cached_property, lru_cache
from math import lcm
from operator import itemgetter
from typing import NamedTuple

from sage.misc.misc_c import prod
from sage.rings.polynomial.multi_polynomial_libsingular import MPolynomialRing_libsingular
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..support.aliases import Number, Polynomial, Ring
from ..support.interrupts import dense_size, held_if
from .generators import Generator, Parameter

Factors = Mapping[Polynomial, int]  # monic polynomials, and their exponents
Monomial = tuple[tuple[Generator, int], ...]
Terms = list[tuple[Monomial, Number]]
LONGEST_FACTORED = 400  # terms; a longer divisor is kept in one piece
_LONGEST_COFACTOR, _LONGEST_TRIED = 24, 30  # terms
_VARIABLES_A_STEP = 16  # frames that extend one another mostly share a ring, and its polynomials
# Singular is quick up to these sizes, so an interrupt can wait for it.
_MOST_HELD_TERMS, _LARGEST_HELD_SIZE = 2000, 20000


@cache
def _ring(size: int) -> Ring:
    # The last generator is the greatest variable, so a relation leads with its own root.
    return PolynomialRing(QQ, [f"g{k}" for k in reversed(range(size))], order="lex")


class Relation(NamedTuple):
    """``polynomial`` is zero; its leading coefficient in ``variable`` has the factors ``lead``."""

    variable: Polynomial
    degree: int
    polynomial: Polynomial
    lead: Factors

    def remainder(self, top: Polynomial) -> Polynomial:
        """``top`` must have been multiplied by enough powers of the leading coefficient."""
        if self.lead or top.degree(self.variable) != self.degree:
            return top.reduce([self.polynomial])
        # As after each product with a square root; Singular's general reduction is slower.
        return top - top.coefficient({self.variable: self.degree}) * self.polynomial


class Frame:
    """Generators from the oldest on, with all that their relations need.

    The ring is lexicographic, and its first variable is spare. Only a frame for the parameters
    of one of Sage's rings has that ring instead, so that long results need no conversion.
    """

    def __init__(self, generators: tuple[Generator, ...], ring: Ring = None) -> None:
        self.generators, self.is_borrowed = generators, ring is not None
        size = _VARIABLES_A_STEP * (len(generators) // _VARIABLES_A_STEP + 1)
        self.ring = ring or _ring(size)
        self.places = range(len(generators)) if ring else range(size)[::-1][: len(generators)]
        variables = self.ring.gens()
        self.variables = [variables[place] for place in self.places]
        self._by_place = dict(zip(self.places, generators, strict=True))
        self.is_generic = all(generator.is_parameter for generator in generators)

    def variable(self, generator: Generator) -> Polynomial:
        return self.variables[self.generators.index(generator)]

    def used(self, polynomials: Iterable[Polynomial]) -> list[Generator]:
        degrees = [polynomial.degrees() for polynomial in polynomials]
        return [g for place, g in self._by_place.items() if any(d[place] > 0 for d in degrees)]

    def terms(self, polynomial: Polynomial) -> Terms:
        return [
            (tuple((self._by_place[k], e) for k, e in sorted(powers.sparse_iter())), c)
            for powers, c in polynomial.dict().items()
        ]

    def polynomial(self, terms: Iterable[tuple[Monomial, Number]]) -> Polynomial:
        """From terms in these generators, or in whole powers of them."""
        size = self.ring.ngens()
        places = {g.serial: (place, g.index) for place, g in self._by_place.items()}
        entries = {}
        for monomial, coefficient in terms:
            powers = [0] * size
            for generator, power in monomial:
                place, index = places[generator.serial]
                powers[place] = power * index // generator.index
            entries[tuple(powers)] = coefficient
        return self.ring(entries) if entries else self.ring.zero()

    @cached_property
    def parametric_roots(self) -> list[Generator]:
        """The roots that are no algebraic numbers."""
        return [g for g in self.generators if g.relation and not g.is_algebraic]

    @cached_property
    def relations(self) -> list[Relation]:
        """From the last root to the first, the order in which they reduce."""
        found = []
        for generator, z in zip(self.generators, self.variables, strict=True):
            if generator.relation:
                parts = [c._fraction.relabelled(self) for c in generator.relation]
                lead = common_factors(part.factors for part in parts)
                total = product(lead) * z ** len(parts) + sum(
                    part.over(lead) * z**k for k, part in enumerate(parts)
                )
                found.append(Relation(z, len(parts), total, lead))
        return found[::-1]


@lru_cache(maxsize=1024)
def _frame(generators: tuple[Generator, ...]) -> Frame:
    return Frame(generators)


def frame_of(generators: Iterable[Generator]) -> Frame:
    """The least frame in which all these generators can be written."""
    families: dict[int, Generator] = {}
    waiting = list(generators)
    while waiting:
        generator = waiting.pop()
        if (known := families.get(generator.serial)) is None:
            families[generator.serial] = generator
            waiting += [g for c in generator.relation for g in c._generators()]
        elif known.index % generator.index:
            families[generator.serial] = known.refined(lcm(known.index, generator.index))
    return _frame(tuple(families[serial] for serial in sorted(families)))


@lru_cache(maxsize=64)
def borrowed_frame(ring: Ring) -> Frame | None:
    """For a ring of parameters, if Singular computes in it."""
    is_fit = isinstance(ring, MPolynomialRing_libsingular) and ring.base_ring() is QQ
    if not is_fit or not ring.term_order().is_global() or "pi" in ring.variable_names():
        return None
    return Frame(tuple(map(Parameter.named, ring.variable_names())), ring)


@lru_cache(maxsize=4096)
def union(first: Frame, second: Frame) -> Frame:
    for frame, other in ((first, second), (second, first)):
        if frame.is_borrowed and set(other.generators) <= set(frame.generators):
            return frame
    return frame_of([*first.generators, *second.generators])


@lru_cache(maxsize=1024)
def _relabelling(own: Frame, frame: Frame) -> Callable[[Polynomial], Polynomial]:
    """Unless a root is refined, it only permutes the exponents, which is three times as fast."""
    indices = {generator.serial: generator.index for generator in frame.generators}
    is_refined = any(indices.get(g.serial, g.index) != g.index for g in own.generators)
    if is_refined or own.is_borrowed or frame.is_borrowed:
        return lambda polynomial: frame.polynomial(own.terms(polynomial))
    old_places = dict(zip(own.generators, own.places, strict=True))
    generators = dict(zip(frame.places, frame.generators, strict=True))
    places = range(frame.ring.ngens())
    # A variable that is new takes its exponent from place 0, which is spare and holds 0.
    select = itemgetter(*(old_places.get(generators.get(k), 0) for k in places))  # type: ignore[arg-type]

    def moved(polynomial: Polynomial) -> Polynomial:
        powers = map(select, polynomial.exponents(as_ETuples=False))
        return frame.ring(dict(zip(powers, polynomial.coefficients(), strict=True)) or 0)

    return moved


def radicals_in(monomial: Monomial) -> Monomial:
    """Its roots of positive integers."""
    return tuple((generator, k) for generator, k in monomial if generator.radicand is not None)


def irreducible_factors(polynomial: Polynomial) -> list[tuple[Polynomial, int]]:
    """Up to a number, which Sage would split into primes."""
    if polynomial.is_constant():
        return []
    return [(f, int(k)) for f, k in held_if(are_small(polynomial), polynomial.factor)]


def are_small(*polynomials: Polynomial) -> bool:
    """Whether an interrupt can wait for their factors, gcd or resultant."""
    if any(p.total_degree() > 100 or p.number_of_terms() > _MOST_HELD_TERMS for p in polynomials):
        return False
    terms = sum(p.number_of_terms() for p in polynomials)
    is_tiny = terms <= 30 and all(p.total_degree() <= 8 for p in polynomials)
    return is_tiny or dense_size(polynomials) <= _LARGEST_HELD_SIZE


def product(factors: Factors) -> Polynomial:
    return prod(factor**power for factor, power in factors.items())


def common_factors(all_factors: Iterable[Factors]) -> Factors:
    common: dict[Polynomial, int] = {}
    for factors in all_factors:
        for factor, power in factors.items():
            common[factor] = max(power, common.get(factor, 0))
    return common


def divided(first: Factors, second: Factors) -> Factors:
    """The factors that ``first`` has beyond those of ``second``."""
    return {factor: power for factor, power in multiplied(first, second, -1).items() if power}


def conjugate_in(polynomial: Polynomial, root: Polynomial) -> Polynomial:
    """With the other sign of a square root, by whose relation it is reduced."""
    return polynomial - 2 * root * polynomial.coefficient({root: 1})


def multiplied(first: Factors, second: Factors, times: int = 1) -> Factors:
    """The factors of ``first * second^times``."""
    total = dict(first)
    for factor, power in second.items():
        total[factor] = total.get(factor, 0) + power * times
    return total


class _Divisor:
    """A factor of a denominator, prepared for trial divisions.

    Times its conjugates in a few square roots it is ``norm``, which divides as a polynomial.
    """

    def __init__(self, frame: Frame, factor: Polynomial) -> None:
        self.factor, self.cofactor, self.norm = factor, frame.ring.one(), factor
        self.relations: list[Relation] = []
        has_leads = any(relation.lead for relation in frame.relations)
        for z, degree, polynomial, _ in () if has_leads else frame.relations:
            if self.norm.degree(z) > 0:
                is_square_root = degree == 2 and not polynomial.coefficient({z: 1})
                if not is_square_root or self.cofactor.number_of_terms() > _LONGEST_COFACTOR:
                    break
                self.relations = frame.relations
                conjugate = conjugate_in(self.norm, z)
                self.cofactor = self._reduced(self.cofactor * conjugate)
                self.norm = self._reduced(self.norm * conjugate)
        # Free of roots, the norm is no zero divisor even if the relations are not minimal.
        is_free = self.norm and all(self.norm.degree(r.variable) == 0 for r in frame.relations)
        if not is_free or self.cofactor.number_of_terms() > _LONGEST_COFACTOR:
            self.cofactor, self.norm, self.relations = frame.ring.one(), factor, []
        polynomials = [factor, *(relation.polynomial for relation in self.relations)]
        involved = {z for p in polynomials for z in p.variables()}
        self.others = [z for z in frame.variables if z not in involved]

    def _reduced(self, polynomial: Polynomial) -> Polynomial:
        for relation in self.relations:
            if polynomial.degree(relation.variable) >= relation.degree:
                polynomial = relation.remainder(polynomial)
        return polynomial

    def _multiple(self, top: Polynomial) -> Polynomial:
        return self._reduced(top * self.cofactor) if self.relations else top

    def divides(self, top: Polynomial) -> bool:
        return bool(self.norm.divides(self._multiple(top)))

    def quotient(self, top: Polynomial, sample: Polynomial) -> Polynomial | None:
        """None if there is a remainder. Most trials fail, and a short coefficient shows it."""
        sample = _short_coefficient(sample, self.others)
        if sample is not top and not self.divides(sample):
            return None
        top = self._multiple(top)
        return top.quo_rem(self.norm)[0] if self.norm.divides(top) else None


def _short_coefficient(polynomial: Polynomial, variables: Iterable[Polynomial]) -> Polynomial:
    """The leading one in these variables. A factor that is free of them divides it too."""
    for z in variables:
        if polynomial.number_of_terms() <= _LONGEST_TRIED:
            break
        if (degree := polynomial.degree(z)) > 0:
            polynomial = polynomial.coefficient({z: degree})
    return polynomial


_divisor = lru_cache(maxsize=1024)(_Divisor)


class Fraction(NamedTuple):
    frame: Frame
    top: Polynomial
    factors: Factors

    def over(self, denominator: Factors) -> Polynomial:
        """The numerator over a multiple of the denominator."""
        missing = divided(denominator, self.factors)
        return self.top * product(missing) if missing else self.top

    def relabelled(self, frame: Frame) -> Fraction:
        """In the variables of another frame; the numerator may no longer be reduced."""
        own = self.frame
        if own.ring is frame.ring and own.generators == frame.generators[: len(own.generators)]:
            return Fraction(frame, self.top, self.factors)
        move = _relabelling(own, frame)
        top, factors = move(self.top), {}
        for old, power in self.factors.items():
            new = move(old)
            if new.is_monomial():
                new, power = new.variable(0), power * int(new.degree())
            elif (lead := new.lc()) != 1:  # in another order of the monomials
                new, top = new * ~lead, top * lead**-power
            factors[new] = power
        return Fraction(frame, top, factors)

    def reduced(self, suspects: Container[Polynomial] | None = None) -> Fraction:
        """With the relations applied, and the factors cancelled that divide the numerator.

        Unless a relation applies, only the ``suspects`` among the factors can.
        """
        if not self.factors and not self.frame.relations:
            return self
        return held_if(self.top.number_of_terms() <= _MOST_HELD_TERMS, self._reduced, suspects)

    def _reduced(self, suspects: Container[Polynomial] | None) -> Fraction:
        top, factors = self.top, self.factors
        for relation in self.frame.relations:
            if (excess := int(top.degree(relation.variable)) - relation.degree + 1) > 0:
                if lead := relation.lead:
                    top, factors = top * product(lead) ** excess, multiplied(factors, lead, excess)
                top, suspects = relation.remainder(top), None
        if any(factor.number_of_terms() > LONGEST_FACTORED for factor in factors):
            suspects = None  # such a factor may be a product
        kept = {factor: power for factor, power in factors.items() if power and top}
        tried = [_divisor(self.frame, f) for f in kept if suspects is None or f in suspects]
        foreign = (z for z in self.frame.variables if all(z in d.others for d in tried))
        sample = _short_coefficient(top, foreign) if tried else top
        for divisor in tried:
            while divisor.factor in kept:
                if (quotient := divisor.quotient(top, sample)) is None:
                    break
                top = sample = quotient
                kept[divisor.factor] -= 1
                if not kept[divisor.factor]:
                    del kept[divisor.factor]
        return Fraction(self.frame, top, kept)

    def plus(self, other: Fraction) -> Fraction:
        first, second = self._beside(other)
        common = common_factors([first.factors, second.factors])
        shared = {f for f, power in first.factors.items() if second.factors.get(f) == power}
        top = first.over(common) + second.over(common)
        return Fraction(first.frame, top, common).reduced(shared)

    def times(self, other: Fraction) -> Fraction:
        first, second = self._beside(other)
        # Each numerator is already coprime to its own denominator.
        left, right = (
            Fraction(a.frame, a.top, b.factors).reduced(b.factors.keys() - a.factors.keys())
            for a, b in ((first, second), (second, first))
        )
        factors = multiplied(left.factors, right.factors)
        return Fraction(first.frame, left.top * right.top, factors).reduced(())

    def _beside(self, other: Fraction) -> tuple[Fraction, Fraction]:
        if self.frame is other.frame:
            return self, other
        frame = union(self.frame, other.frame)
        return self.relabelled(frame), other.relabelled(frame)


EMPTY = frame_of([])
