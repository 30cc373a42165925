"""An irreducible, locally closed set of beginnings of solutions, cut down by Singular."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial, wraps
from math import factorial
from typing import Any, TypeVar, cast

from sage.misc.misc_c import prod
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..constants.embeddings import FieldMap, adjoin_root
from ..constants.factoring import integer_roots
from ..constants.fields import integer_value, jet_ring, monomials, reduced
from ..constants.frames import irreducible_factors
from ..support.aliases import Field, Number, Polynomial, Ring
from ..support.interrupts import held_if
from .ideals import eliminated, minimal_primes

Fraction = Any  # an element of the fraction field of a locus's ring
# A locus names its variables itself, so none can meet a user's name or a number field's.
ROOT, INVERSE = "root_", "inverse_"  # helper variables, for eliminations
NUMBER = "number_"  # the generator of the number field
_MOST_HELD_TERMS = 400
_Method = TypeVar("_Method", bound=Callable[..., Any])


def _released_if_long(method: _Method) -> _Method:
    """The gcds of long fractions may take Singular any time."""

    @wraps(method)
    def call(locus: Locus, *arguments: Any, **options: Any) -> Any:
        return held_if(locus.is_short, partial(method, locus, *arguments, **options))

    return cast(_Method, call)


def symbol_name(place: int) -> str:
    return f"symbol_{place}"


def derivative_name(order: int) -> str:
    return f"derivative_{order}"


def locus_ring(numbers: Field, free: Sequence[str], generic: Sequence[str]) -> Ring:
    return PolynomialRing(numbers, [INVERSE, *free, ROOT, *generic], order="lex")


@dataclass(frozen=True)
class Locus:
    """The points of a prime ideal where no ``nonzero`` polynomial vanishes.

    ``free`` are the variables still in use, those to solve for first in front; ``generic`` ones
    never take special values. Each ideal in ``elsewhere`` is a sibling's: a locus inside one is
    dropped, so no family comes twice. The three tuples of fractions follow every substitution.
    If the generic variables may have relations, ``true_value`` evaluates a polynomial in them.
    """

    ring: Ring
    inclusion: FieldMap
    free: tuple[str, ...]
    generic: tuple[str, ...]
    terms: tuple[Fraction, ...]  # the Taylor coefficients so far
    constants: tuple[Fraction, ...]  # those of the equation
    symbols: tuple[Fraction, ...]  # the user's own
    ideal: tuple[Polynomial, ...] = ()
    nonzero: tuple[Polynomial, ...] = ()
    elsewhere: tuple[tuple[Polynomial, ...], ...] = ()
    true_value: Callable[[Polynomial], Number] | None = None

    @cached_property
    def fractions(self) -> Field:
        return self.ring.fraction_field()

    @cached_property
    def _generators(self) -> dict[str, Polynomial]:
        return dict(zip(self.ring.variable_names(), self.ring.gens(), strict=True))

    @cached_property
    def is_short(self) -> bool:
        parts = (p for value in self.terms for p in (value.numerator(), value.denominator()))
        return sum(p.number_of_terms() for p in (*parts, *self.ideal)) <= _MOST_HELD_TERMS

    def variable(self, name: str) -> Polynomial:
        return self._generators[name]

    @_released_if_long
    def remainder(self, polynomial: Polynomial) -> Polynomial:
        return self._cleaned(polynomial.reduce(list(self.ideal)) if self.ideal else polynomial)

    def _cleaned(self, polynomial: Polynomial) -> Polynomial:
        """Without the terms whose generic coefficient is zero in disguise."""
        if self.true_value is None:
            return polynomial
        count = self.ring.ngens() - len(self.generic)
        groups: dict[tuple[int, ...], dict] = {}
        for powers, c in monomials(polynomial):
            groups.setdefault(powers[:count], {})[(0,) * count + powers[count:]] = c
        for outer, terms in groups.items():
            if len(terms) > 1 and not self.true_value(inner := self.ring(terms)):
                polynomial -= inner * self.ring.monomial(*outer, *[0] * len(self.generic))
        return polynomial

    @_released_if_long
    def tidy(self, value: Fraction) -> Fraction:
        value = self.fractions(value)
        if self.ideal or self.true_value:
            value = self.remainder(value.numerator()) / value.denominator()
        return reduced(self.fractions(value))

    @_released_if_long
    def cancelled(self, value: Fraction) -> Fraction:
        """Without the factors of its denominator that divide the numerator on this locus."""
        value = self.tidy(value)
        for factor in self.factors(value.denominator()) if self.ideal else ():
            multiples = self.ring.ideal([factor, *self.ideal])
            top, bottom = value.numerator(), value.denominator()
            while factor.divides(bottom) and top in multiples:
                top, bottom = self.remainder(top.lift(multiples)[0]), bottom // factor
            value = reduced(self.fractions(top) / bottom)
        return value

    def integer_roots(self, factor: Polynomial) -> list[int]:
        """Of an irreducible polynomial in ``ROOT`` and the generic variables."""
        j = self.variable(ROOT)
        if self.true_value is None:
            root = (
                integer_value(-factor.constant_coefficient())
                if (factor - j).is_constant()
                else None
            )
            return [] if root is None else [root]
        terms = [self.true_value(factor.coefficient({j: k})) for k in range(factor.degree(j) + 1)]
        return list(integer_roots(jet_ring(terms[0].parent())(terms)))

    def is_generic(self, polynomial: Polynomial) -> bool:
        return all(str(v) in self.generic for v in polynomial.variables())

    def factors(self, polynomial: Polynomial) -> list[Polynomial]:
        """The distinct monic factors that can vanish."""
        if self.is_generic(polynomial):
            return []
        return [f * ~f.lc() for f, _ in irreducible_factors(polynomial) if not self.is_generic(f)]

    def never_vanishes(self, polynomial: Polynomial) -> bool:
        """True only if that is plain from the factors."""
        polynomial = self._cleaned(polynomial)
        return bool(polynomial) and all(f in self.nonzero for f in self.factors(polynomial))

    @_released_if_long
    def _mapped(self, image: Callable[[Polynomial], Fraction], **changes: Any) -> Locus:
        field = (changes.get("ring") or self.ring).fraction_field()

        def fractions(values: Iterable[Fraction]) -> tuple[Fraction, ...]:
            return tuple(
                reduced(field(image(v.numerator())) / image(v.denominator())) for v in values
            )

        def conditions(polynomials: Iterable[Polynomial]) -> tuple[Polynomial, ...]:
            return tuple(field(image(p)).numerator() for p in polynomials)

        if "ideal" not in changes:
            changes["ideal"] = conditions(self.ideal)
        return replace(
            self,
            terms=fractions(self.terms),
            constants=fractions(self.constants),
            symbols=fractions(self.symbols),
            nonzero=conditions(self.nonzero),
            elsewhere=tuple(conditions(ideal) for ideal in self.elsewhere),
            **changes,
        )

    def with_free_term(self, name: str) -> Locus:
        """With one more Taylor coefficient, whose derivative is the new variable ``name``."""
        free = (name, *self.free)
        ring = locus_ring(self.ring.base_ring(), free, self.generic)
        images = [ring(n) if n in ring.variable_names() else ring.zero() for n in self._generators]
        wider = self._mapped(lambda p: ring(p(*images)), ring=ring, free=free)
        term = wider.fractions(wider.variable(name) / factorial(len(self.terms)))
        return replace(wider, terms=(*wider.terms, term))

    def excluding(self, value: Fraction) -> list[Locus]:
        """The part, if any, where ``value`` is not zero."""
        polynomial = self.remainder(self.fractions(value).numerator())
        if not polynomial:
            return []
        new = [f for f in self.factors(polynomial) if f not in self.nonzero]
        return replace(self, nonzero=(*self.nonzero, *new))._settled() if new else [self]

    def imposing(self, value: Fraction) -> list[Locus]:
        """The components of the part where ``value`` is zero."""
        polynomial = self.remainder(self.fractions(value).numerator())
        if not polynomial:
            return [self]
        factors = [f for f in self.factors(polynomial) if f not in self.nonzero]
        if not factors:
            return []
        if not self.ideal:
            return self._components([[factor] for factor in factors])
        polynomial = self.remainder(prod(factors))
        # A variable that the ideal lacks can be solved for with no decomposition, which is dear.
        leads = [
            (v, polynomial.coefficient({v: 1}))
            for v in map(self.variable, self.free)
            if polynomial.degree(v) == 1 and not any(g.degree(v) for g in self.ideal)
        ]
        for v, lead in leads:
            if self.never_vanishes(lead):
                return self._eliminating(v, (lead * v - polynomial) / lead)._settled()
        if leads:
            lead, carrier = leads[0][1], self._carrying([polynomial])
            return _imposing_carried(carrier.excluding(lead) + carrier.imposing(lead))
        return self._components(minimal_primes(self.ring.ideal([*self.ideal, polynomial])))

    def _carrying(self, values: Sequence[Number]) -> Locus:
        """With values that ride along as symbols while variables are solved for."""
        return replace(self, symbols=(*self.symbols, *map(self.fractions, reversed(values))))

    def _components(self, primes: Sequence[Sequence[Polynomial]]) -> list[Locus]:
        ideals = sorted(
            (tuple(prime) for prime in primes), key=lambda ideal: (len(ideal), str(ideal))
        )
        return [
            locus
            for k, ideal in enumerate(ideals)
            for locus in replace(
                self, ideal=ideal, elsewhere=(*self.elsewhere, *ideals[:k])
            )._settled()
        ]

    def _settled(self) -> list[Locus]:
        """Drop this if it is empty; else solve for every variable that can be solved for."""
        if generic := [g for g in self.ideal if self.is_generic(g)]:
            rest = tuple(g for g in self.ideal if g not in generic)
            return [] if any(map(self._cleaned, generic)) else replace(self, ideal=rest)._settled()
        if any(not any(map(self.remainder, ideal)) for ideal in self.elsewhere):
            return []
        if not all(map(self.remainder, self.nonzero)):
            return []
        nonzero = dict.fromkeys(f for p in self.nonzero for f in self.factors(self.remainder(p)))
        locus = replace(self, nonzero=tuple(nonzero))
        linear = [
            (v, g, g.coefficient({v: 1}))
            for v in map(self.variable, self.free)
            for g in self.ideal
            if g.degree(v) == 1 and self._cleaned(g.coefficient({v: 1}))
        ]
        for v, g, lead in linear:
            if locus.never_vanishes(lead):
                return locus._eliminating(v, (lead * v - g) / lead)._settled()
        # A new number could have a relation with the generic variables, for some conjugates only.
        if self.true_value is None and (algebraic := locus._algebraic_variable()) is not None:
            return locus._with_root(*algebraic)
        if linear:
            lead = min((lead for _, _, lead in linear), key=lambda p: p.degree())
            return locus.excluding(lead) + locus.imposing(lead)
        return [locus]

    def eliminant(self, generators: Sequence[Polynomial], kept: Iterable[str]) -> list[Polynomial]:
        names = set(kept)
        dropped = [v for name, v in self._generators.items() if name not in names]
        return eliminated(self.ring.ideal(list(generators)), dropped)

    def _eliminating(self, v: Polynomial, value: Fraction) -> Locus:
        free = tuple(name for name in self.free if name != str(v))
        ideal = [g for g in self.ideal if not g.degree(v)]
        if len(self.ideal) > max(len(ideal), 1):
            ideal = self.eliminant(self.ideal, (*free, *self.generic))

        def image(polynomial: Polynomial) -> Fraction:
            total = self.fractions.zero()
            for k in reversed(range(polynomial.degree(v) + 1)):
                total = total * value + polynomial.coefficient({v: k})
            return total

        return self._mapped(image, free=free, ideal=tuple(ideal))

    def _algebraic_variable(self) -> tuple[str, Polynomial] | None:
        for name in reversed(self.free):
            v = self.variable(name)
            if any(g.degree(v) for g in self.ideal) and (
                found := self.eliminant(self.ideal, [name])
            ):
                terms = [found[0].monomial_coefficient(v**k) for k in range(found[0].degree() + 1)]
                return name, jet_ring(self.ring.base_ring())(terms).monic()
        return None

    def _with_root(self, name: str, minimal: Polynomial) -> list[Locus]:
        """Over the field of one root; the conjugates are listed at the very end."""
        inclusion, root = adjoin_root(minimal)
        ring = self.ring.change_ring(inclusion.codomain)
        larger = self._mapped(
            lambda p: ring({powers: inclusion(c) for powers, c in monomials(p)}),
            ring=ring,
            inclusion=self.inclusion.then(inclusion),
        )
        fixed = replace(larger, ideal=())._eliminating(
            larger.variable(name), larger.fractions(root)
        )
        at_root = [g.subs({larger.variable(name): root}) for g in larger.ideal]
        return imposing_all(fixed._settled(), at_root)

    def can_vanish(self, polynomial: Polynomial, others: Sequence[Polynomial]) -> bool:
        """Whether it has a zero on the ideal where none of ``others`` has."""
        away = self.variable(INVERSE) * prod(others) - 1
        return not self.eliminant([*self.ideal, polynomial, away], self.generic)


def _imposing_carried(loci: list[Locus]) -> list[Locus]:
    dropped = ((replace(locus, symbols=locus.symbols[:-1]), locus.symbols[-1]) for locus in loci)
    return [part for locus, value in dropped for part in locus.imposing(value)]


def imposing_all(loci: list[Locus], values: Sequence[Number]) -> list[Locus]:
    """The parts where all ``values`` vanish."""
    loci = [locus._carrying(values) for locus in loci]
    for _ in values:
        loci = _imposing_carried(loci)
    return loci
