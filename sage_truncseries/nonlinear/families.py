"""From branches to families, in the user's numbers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..constants.embeddings import FieldMap, conversion, quotient
from ..constants.fields import (
    OutsideField,
    has_parameters,
    monomials,
    unreduced_fraction,
    unused_name,
)
from ..constants.ordering import size
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..reading.polynomials import DifferentialPolynomial
from ..solutions.family import Families, Family
from ..support.aliases import Field, Polynomial
from ..support.interrupts import guarded
from .branching import Branch
from .coordinates import Sum
from .locus import ROOT, Fraction
from .polygon_problem import PolygonProblem, over_constants
from .problem import Problem, with_enough_terms

_HIGH_DEGREE = 3  # of a term with the highest derivative


@guarded
def find_families(
    equation: DifferentialPolynomial,
    initial: Sequence[Any],
    chart: Chart,
    top: int,
    bound: int,
    all_generic: bool = False,
) -> Families:
    """Symbols in the initial values are solved for, unless ``all_generic``."""
    if (found := _by_polygons(equation, initial, chart, top, all_generic)) is not None:
        return found

    def over(equation: DifferentialPolynomial) -> Families:
        make = partial(Problem, equation, initial, chart, all_generic)
        compute = partial(_families, top=top, bound=bound)
        return Families(chart, with_enough_terms(make, compute, max(top + 1 - equation.order, 2)))

    try:
        return over(equation)
    except OutsideField:  # a later term of some coefficient brought a new number
        return over(equation.mapped(conversion(equation.field, CONSTANTS)))


def _by_polygons(
    equation: DifferentialPolynomial,
    initial: Sequence[Any],
    chart: Chart,
    top: int,
    all_generic: bool,
) -> Families | None:
    """For equations like the last two of Painlevé at a singular point, if nothing stays open.

    There Singular needs minutes for the ideals of the first terms; Newton polygons take roots.
    """
    highest = {powers: c for powers, c in equation.terms.items() if powers[equation.order]}
    is_hard = (
        equation.order > 1
        and all(c.low() > 0 for c in highest.values())
        and max(map(sum, highest)) >= _HIGH_DEGREE
        and (equation.divisors or equation.field is CONSTANTS or has_parameters(equation.field))
    )
    if not is_hard:
        return None
    problem = PolygonProblem(over_constants(equation), chart, "y", top, False)
    return problem.complete_families(initial, all_generic)


def _families(problem: Problem, top: int, bound: int) -> list[Family]:
    """Factor by factor, since a product of series vanishes only if a factor does."""
    found: list[Family] = []
    polynomial_solutions: list[Family] = []
    factors = problem.factors()
    for terms, _ in factors:
        search, start = problem.start(terms)
        for branch in search.branches(start, top, bound + len(problem.values)):
            families = [
                _Reading(problem, branch, e).family()
                for e in problem.coordinates.descent.conjugates(branch.locus.inclusion)
            ]
            families.sort(key=_rank)
            if len(factors) > 1 and search.is_one_polynomial(branch):
                # A polynomial can solve two factors.
                families = [family for family in families if family not in polynomial_solutions]
                polynomial_solutions += families
            found += families
    return found


def _rank(family: Family) -> list:
    """Conjugate solutions are listed by their first terms."""
    first = islice(family._series.terms(), 0 if family.parameters() else 20)
    return [(n, size(-c)) for n, c in first]


class _Reading:
    """One conjugate of a branch, in the user's numbers."""

    def __init__(self, problem: Problem, branch: Branch, embedding: FieldMap) -> None:
        self.problem, self.branch, self.embedding = problem, branch, embedding
        self.locus = branch.locus
        self.field: Field = problem.coordinates.constants(problem.generic, embedding)
        own = [name for name in reversed(self.locus.free) if name not in problem.symbols]
        self.names = [name for name in problem.symbols if name in self.locus.free] + own
        self.shown = [problem.shown(name) for name in self.names]
        self.ring = (
            PolynomialRing(self.field, len(self.names), self.shown) if self.names else self.field
        )

    def _polynomial(self, polynomial: Polynomial, names: Sequence[str], ring: Any) -> Polynomial:
        generic, variables = self.problem.generic, self.locus.ring.variable_names()
        grouped: dict[tuple[int, ...], Sum] = {}
        for powers, c in monomials(polynomial):
            named = dict(zip(variables, powers, strict=True))
            term = {name: named[name] for name in generic}, self.embedding(c)
            grouped.setdefault(tuple(named[name] for name in names), []).append(term)
        constant = self.problem.coordinates.constant
        terms = {outer: constant(inner, generic, self.field) for outer, inner in grouped.items()}
        return ring(terms) if names else terms.get((), self.field.zero())

    def _value(self, value: Fraction, as_fraction: bool) -> Any:
        top = self._polynomial(value.numerator(), self.names, self.ring)
        if as_fraction:
            bottom = self._polynomial(value.denominator(), self.names, self.ring)
            return unreduced_fraction(self.ring.fraction_field(), top, bottom)
        bottom = self._polynomial(value.denominator(), (), None)
        if not has_parameters(self.field):
            return top * ~bottom
        if not self.names:
            return unreduced_fraction(self.field, top.numerator(), bottom.numerator())
        return self.ring({powers: quotient(c, bottom) for powers, c in top.dict().items()})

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
            series = series.mapped(self.embedding)
            if self.ring is not series.field:
                series = series.mapped(FieldMap(series.field, self.ring, self.ring))
        solved = {
            self.problem.shown(name): self._value(value, self._has_denominator(value))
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
            self.shown,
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
        if branch.open == "divisor":
            return (
                "a denominator of the equation vanishes as far as it was examined, perhaps for good"
            )
        if branch.open is None:
            return None
        names = [*self.names, ROOT]
        separant = self._polynomial(branch.detail, names, PolynomialRing(self.field, names))
        taken = (*self.shown, *self.problem.coordinates.taken, self.problem.chart.name)
        index = unused_name(["j", "k"], taken)
        text = Plain(self.problem.chart).polynomial(separant, [*self.shown, index])
        return (
            f"a member extends, and in one way, unless {text} = 0 for an integer "
            f"{index} >= {len(self.locus.terms)}; such values are open"
        )
