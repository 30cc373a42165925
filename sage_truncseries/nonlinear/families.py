"""From the user's equation and initial values to loci, and from branches to families."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial
from typing import Any

from sage.arith.functions import lcm
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..kernels.aliases import Field, Number, Polynomial
from ..kernels.embeddings import Descent, FieldMap
from ..kernels.fields import (
    common_field,
    has_parameters,
    monomials,
    numbers_of,
    parameter_names,
    unreduced_fraction,
    with_parameters,
)
from ..kernels.jets import Jet
from ..kernels.ordering import size
from ..kernels.symbolic import as_constant, field_holding
from ..solutions.chart import Chart
from ..solutions.family import Family
from ..solutions.notation import Plain
from .branching import Branch, Search
from .locus import ROOT, Fraction, Locus, locus_ring


@dataclass
class Problem:
    """An equation with initial values. Their symbols are unknowns, unless ``all_generic``."""

    polynomial: Polynomial
    initial: Sequence[Any]
    chart: Chart
    all_generic: bool = False

    def __post_init__(self) -> None:
        self.initial = list(self.initial)
        while self.initial and self.initial[-1] is None:
            self.initial.pop()
        own = self.polynomial.base_ring()
        self.field = common_field(own, field_holding(v for v in self.initial if v is not None))
        names = parameter_names(self.field)
        if self.chart.name in names:
            raise ValueError(f"an initial value cannot depend on the variable {self.chart.name}")
        self.generic = tuple(
            n for n in names if self.all_generic or n in (*parameter_names(own), "pi")
        )
        self.symbols = tuple(name for name in names if name not in self.generic)
        self.values = [None if v is None else as_constant(v, self.field) for v in self.initial]
        self.terms = {powers: self.field(c) for powers, c in monomials(self.polynomial)}
        self.descent = Descent(numbers_of(self.field), self._numbers())
        self.prefix = "c"
        while any(
            n.startswith(self.prefix)
            and n[len(self.prefix) :].isdigit()
            and not self._is_own_place(n)
            for n in (*names, self.chart.name)
        ):
            self.prefix = "C" if self.prefix == "c" else self.prefix + "C"

    def _is_own_place(self, name: str) -> bool:
        """Whether ``c3``, say, cannot clash, since the third derivative is given."""
        place = int(name[len(self.prefix) :])
        return place < len(self.values) and self.values[place] is not None

    def _numbers(self) -> list[Number]:
        values = [*self.terms.values(), *(v for v in self.values if v is not None)]
        if not has_parameters(self.field):
            return values
        return [
            c for v in values for p in (v.numerator(), v.denominator()) for c in p.coefficients()
        ]

    @cached_property
    def _ring(self) -> Any:
        return locus_ring(self.descent.field, self.symbols, self.generic)

    def _fraction(self, value: Number, ring: Any) -> Fraction:
        if not has_parameters(self.field):
            return ring.fraction_field()(self.descent.down(value))
        variables = [ring(name) for name in parameter_names(self.field)]
        top, bottom = (
            ring(
                PolynomialRing(self.descent.field, len(variables), "z")(
                    {powers: self.descent.down(c) for powers, c in monomials(part)}
                )(*variables)
            )
            for part in (value.numerator(), value.denominator())
        )
        return ring.fraction_field()(top) / bottom

    def factors(self, whole: bool = False) -> list[tuple[dict[tuple[int, ...], Polynomial], int]]:
        """The terms of each irreducible factor that has y in it, and its multiplicity."""
        count = self.polynomial.parent().ngens()
        own = [f"jet_{k}_" for k in range(count)]
        ring = PolynomialRing(self.descent.field, [*own, *parameter_names(self.field)])
        fractions = {powers: self._fraction(c, ring) for powers, c in self.terms.items()}
        common = lcm([c.denominator() for c in fractions.values()])
        padding = (0,) * (ring.ngens() - count)
        flat = ring.sum(
            ring(c * common) * ring.monomial(*powers, *padding) for powers, c in fractions.items()
        )
        images = [self._ring(name) for name in parameter_names(self.field)]
        found = []
        for factor, power in [(flat, 1)] if whole else flat.factor():
            terms: dict[tuple[int, ...], Polynomial] = {}
            for powers, c in monomials(factor):
                value = self._ring(c)
                for image, k in zip(images, powers[count:], strict=True):
                    value *= image**k
                terms[powers[:count]] = terms.get(powers[:count], 0) + value
            if any(any(powers[1:]) for powers in terms):
                found.append((terms, int(power)))
        return found

    def start(self, terms: dict[tuple[int, ...], Polynomial]) -> tuple[Search, Locus]:
        """The search for one factor, and the locus of the initial values."""
        order = max(i for powers in terms for i, k in enumerate(powers[1:]) if k)
        ring = self._ring
        fractions = ring.fraction_field()
        constants = tuple(map(fractions, terms.values()))
        symbols = tuple(fractions(ring(name)) for name in self.symbols)
        identity = FieldMap.identity(self.descent.field)
        locus = Locus(ring, identity, self.symbols, self.generic, (), constants, symbols)
        for k, value in enumerate(self.values):
            if value is None:
                locus = locus.with_free_term(f"{self.prefix}{k}")
            else:
                term = self._fraction(value, locus.ring) / factorial(k)
                (locus,) = replace(locus, terms=(*locus.terms, term)).excluding(term.denominator())
        return Search([powers[: order + 2] for powers in terms], order, self.prefix), locus

    def families(self, top: int, bound: int) -> list[Family]:
        found: list[Family] = []
        polynomial_solutions: list[Family] = []
        factors = self.factors()
        for terms, _ in factors:
            search, start = self.start(terms)
            for branch in search.branches(start, top, bound + len(self.values)):
                families = [
                    _Reading(self, branch, e).family()
                    for e in self.descent.conjugates(branch.locus.inclusion)
                ]
                families.sort(key=_rank)
                if len(factors) > 1 and search.is_one_polynomial(branch):
                    # A polynomial can solve two factors.
                    families = [family for family in families if family not in polynomial_solutions]
                    polynomial_solutions += families
                found += families
        return found


def _rank(family: Family) -> list:
    return (
        [(n, size(-c)) for n, c in family._series.truncated(family._series.shift + 20).terms()]
        if not family.parameters()
        else []
    )


class _Reading:
    """One conjugate of a branch, in the user's numbers."""

    def __init__(self, problem: Problem, branch: Branch, embedding: FieldMap) -> None:
        self.problem, self.branch, self.embedding, self.locus = (
            problem,
            branch,
            embedding,
            branch.locus,
        )
        self.field: Field = with_parameters(embedding.codomain, problem.generic)
        own = [name for name in reversed(self.locus.free) if name not in problem.symbols]
        self.names = [name for name in problem.symbols if name in self.locus.free] + own
        self.ring = (
            PolynomialRing(self.field, len(self.names), self.names) if self.names else self.field
        )

    def _polynomial(self, polynomial: Polynomial, names: Sequence[str], ring: Any) -> Polynomial:
        places = {name: k for k, name in enumerate(self.locus.ring.variable_names())}
        grouped: dict[tuple[int, ...], dict] = {}
        for powers, c in monomials(polynomial):
            outer, inner = (
                tuple(powers[places[n]] for n in group) for group in (names, self.problem.generic)
            )
            grouped.setdefault(outer, {})[inner if len(inner) != 1 else inner[0]] = self.embedding(
                c
            )
        generic = has_parameters(self.field)
        terms = {
            outer: self.field(self.field.ring()(inner)) if generic else inner[()]
            for outer, inner in grouped.items()
        }
        return ring(terms) if names else terms.get((), self.field.zero())

    def _value(self, value: Fraction, as_fraction: bool) -> Any:
        top = self._polynomial(value.numerator(), self.names, self.ring)
        if as_fraction:
            bottom = self._polynomial(value.denominator(), self.names, self.ring)
            return unreduced_fraction(self.ring.fraction_field(), top, bottom)
        bottom = self._polynomial(value.denominator(), (), None)
        if has_parameters(self.field) and not self.names:
            return unreduced_fraction(self.field, top.numerator(), bottom.numerator())
        return top * ~bottom

    def _has_denominator(self, value: Fraction) -> bool:
        return not self.locus.is_generic(value.denominator())

    def family(self) -> Family:
        locus, series = self.locus, self.branch.series
        if series.field is locus.fractions:
            terms = [locus.cancelled(c) for c in series.poly]
            as_fraction = any(map(self._has_denominator, terms))
            terms = [self._value(c, as_fraction) for c in terms]
            ring = self.ring.fraction_field() if as_fraction else self.ring
            series = Jet.of_list(ring, terms, series.shift, series.prec)
        else:
            series = self.embedding.jet(series)
            if self.ring is not series.field:
                series = FieldMap(series.field, self.ring, self.ring).jet(series)
        solved = {
            name: self._value(value, self._has_denominator(value))
            for name, value in zip(
                self.problem.symbols, map(locus.cancelled, locus.symbols), strict=True
            )
            if name not in locus.free
        }
        equations, inequations = (
            [self._polynomial(p, self.names, self.ring) for p in group]
            for group in (locus.ideal, self._needed_inequations())
        )
        return Family(
            self.problem.chart,
            series,
            self.names,
            equations,
            inequations,
            solved,
            self._open_question(),
        )

    def _needed_inequations(self) -> list[Polynomial]:
        needed = list(self.locus.nonzero)
        if self.locus.ideal:
            for polynomial in self.locus.nonzero:
                others = [p for p in needed if p != polynomial]
                if not self.locus.can_vanish(polynomial, others):
                    needed = others
        return needed

    def _open_question(self) -> str | None:
        branch = self.branch
        if branch.open == "order":
            return (
                f"the vanishing order is above the bound {branch.detail} here, so it is open which "
                "solutions begin with these terms"
            )
        if branch.open is None:
            return None
        names = [*self.names, ROOT]
        separant = self._polynomial(branch.detail, names, PolynomialRing(self.field, names))
        index = next(n for n in ("j", "k", "jj") if n not in (*names, *self.problem.generic))
        text = Plain(self.problem.chart).polynomial(separant, [*self.names, index])
        return (
            f"a member extends, and in one way, unless {text} = 0 for an integer "
            f"{index} >= {len(self.locus.terms)}; such values are open"
        )
