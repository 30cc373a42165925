"""Algorithmic coefficients: formulas in series that are computed on demand."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sage.arith.power import generic_power

from ..constants.embeddings import FieldMap
from ..kernels.jets import Jet, Precision
from ..printing.notation import Plain
from ..storage import stored
from ..support.aliases import Field, Number
from ..support.interrupts import held
from ..support.limits import check_length, limits, undecided
from .kinds import Coefficient, Exact, Move


class Atom(Coefficient):
    """A series computed on demand, which arithmetic treats as a symbol."""

    _longest: Jet | None = None
    is_unit = False  # whether it is certain not to be the zero series

    def _compute(self, prec: int) -> Jet:
        raise NotImplementedError

    @held
    def expand(self, prec: Precision) -> Jet:
        if prec <= self.low():
            return Jet.zero(self.field, prec)
        if self._longest is None or self._longest.prec < prec:
            check_length(prec - self.low())
            self._longest = self._compute(prec)
        return self._longest.truncated(prec)

    def valuation(self) -> Precision | None:
        return _search_valuation(self)

    def alone(self, power: int = 1) -> Coefficient:
        return Algorithmic({frozenset([(self, power)]): Exact.term(self.field, 1)}, self.field)


Monomial = frozenset[tuple[Atom, int]]


@stored("algorithmic coefficient")
class Algorithmic(Coefficient):
    """A Laurent polynomial in atoms, over the rational functions; so ``f - f`` is exactly zero."""

    def __init__(self, terms: Mapping[Monomial, Exact], field: Field) -> None:
        self.terms, self.field = terms, field
        self.is_formula = all(atom.is_formula for monomial in terms for atom, _ in monomial)

    def _state(self) -> tuple:
        return [(list(monomial), factor) for monomial, factor in self.terms.items()], self.field

    @classmethod
    def _from_state(cls, terms: list, field: Field) -> Algorithmic:
        return cls({frozenset(monomial): factor for monomial, factor in terms}, field)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Algorithmic) and self.terms == other.terms

    def __hash__(self) -> int:
        return hash(frozenset(self.terms))

    @cached_property
    def _lows(self) -> list[Precision]:
        return [
            factor.low()
            + sum(k * (atom.low() if k > 0 else nonzero_valuation(atom)) for atom, k in monomial)
            for monomial, factor in self.terms.items()
        ]

    def low(self) -> Precision:
        return min(self._lows)

    def valuation(self) -> Precision | None:
        return _search_valuation(self)

    def expand(self, prec: Precision) -> Jet:
        total = Jet.zero(self.field, prec)
        for (monomial, factor), low in zip(self.terms.items(), self._lows, strict=True):
            if low < prec:
                product = factor.relative(prec - low)
                for atom, k in monomial:
                    base = (
                        atom.expand(atom.low() + prec - low)
                        if k > 0
                        else atom.relative(prec - low).inverse()
                    )
                    product *= generic_power(base, abs(k))
                total += product
        return total

    def constants(self) -> Iterator[Number]:
        for monomial, factor in self.terms.items():
            yield from factor.constants()
            yield from (number for atom, _ in monomial for number in atom.constants())

    def _add_formula(self, other: Coefficient) -> Coefficient:
        return _combination([*self.terms.items(), *_terms_of(other).items()], self.field)

    def _mul_formula(self, other: Coefficient) -> Coefficient:
        products = [
            (_product(first, second), a.times(b))
            for first, a in self.terms.items()
            for second, b in _terms_of(other).items()
        ]
        return _combination(products, self.field)

    def _rebuilt(self, on_factor: Callable, on_atom: Callable) -> Coefficient:
        total: Coefficient | None = None
        for monomial, factor in self.terms.items():
            term = on_factor(factor)
            for atom, power in monomial:
                term *= on_atom(atom) ** power
            total = term if total is None else total + term
        assert total is not None
        return total

    def mapped(self, embedding: FieldMap) -> Coefficient:
        return self._rebuilt(lambda f: f.mapped(embedding), lambda atom: atom.mapped(embedding))

    def moved(self, move: Move) -> Coefficient:
        return self._rebuilt(lambda f: f.moved(move), lambda atom: atom.moved(move))

    def derivative(self) -> Coefficient:
        total: Coefficient = Exact.term(self.field, 0)
        for monomial, factor in self.terms.items():
            total += _combination([(monomial, factor.derivative())], self.field)
            for atom, power in monomial:
                rest = _product(monomial, frozenset([(atom, -1)]))
                scale = factor.times(Exact.term(self.field, power))
                total += _combination([(rest, scale)], self.field) * atom.derivative()
        return total

    def inverse(self) -> Coefficient:
        nonzero_valuation(self)
        if len(self.terms) > 1:
            return Group(self).alone(-1)
        ((monomial, factor),) = self.terms.items()
        result: Coefficient = factor.inverse()
        for atom, power in monomial:
            result *= atom.inner**-power if isinstance(atom, Group) else atom.alone(-power)
        return result

    def render(self, style: Plain) -> str:
        # Sorted by their text: the order of a set changes from one process to the next.
        terms = sorted(
            (
                sorted(style.raised(style.factor(a.render(style)), str(k)) for a, k in monomial),
                factor.render(style),
            )
            for monomial, factor in self.terms.items()
        )
        return style.sum(style.product(factor, *powers) for powers, factor in terms)


@dataclass(unsafe_hash=True)
class OfOne(Atom):
    """An atom that is made of one other coefficient."""

    inner: Coefficient

    def __post_init__(self) -> None:
        self.field, self.is_formula = self.inner.field, self.inner.is_formula

    def _state(self) -> tuple:
        return (self.inner,)

    def constants(self) -> Iterator[Number]:
        return self.inner.constants()


@stored("group")
class Group(OfOne):
    """A sum in a denominator."""

    def low(self) -> Precision:
        return self.inner.low()

    def _compute(self, prec: int) -> Jet:
        return self.inner.expand(prec)

    def derivative(self) -> Coefficient:
        return self.inner.derivative()

    def mapped(self, embedding: FieldMap) -> Coefficient:
        return self.inner.mapped(embedding)

    def moved(self, move: Move) -> Coefficient:
        return self.inner.moved(move)

    def render(self, style: Plain) -> str:
        return self.inner.render(style)


def _search_valuation(series: Coefficient) -> int | None:
    length = 1
    while not (jet := series.expand(series.low() + length)).poly:
        if length >= limits.max_zero_search:
            return None
        length = min(2 * length, limits.max_zero_search)
    return jet.shift


def nonzero_valuation(series: Coefficient) -> int:
    valuation = series.valuation()
    if valuation is None:
        raise undecided("whether a divisor or the base of a power is zero")
    return valuation


def common_atoms(coefficients: Sequence[Coefficient]) -> Coefficient:
    """The powers and exponentials that are a factor of every term of the coefficients."""
    field, present = coefficients[0].field, [c for c in coefficients if not c.is_zero()]
    one = Exact.term(field, 1)
    if not present or not all(isinstance(c, Algorithmic) for c in present):
        return one
    monomials = [dict(monomial) for c in present for monomial in _terms_of(c)]
    common = [
        (atom, min(powers, key=abs))
        for atom in monomials[0]
        for powers in [[monomial.get(atom, 0) for monomial in monomials]]
        if atom.is_unit and min(powers) * max(powers) > 0
    ]
    return _combination([(frozenset(common), one)], field)


def _terms_of(coefficient: Any) -> Mapping[Monomial, Exact]:
    return {frozenset(): coefficient} if isinstance(coefficient, Exact) else coefficient.terms


def _product(first: Monomial, second: Monomial) -> Monomial:
    powers = dict(first)
    for atom, power in second:
        powers[atom] = powers.get(atom, 0) + power
    return frozenset((atom, power) for atom, power in powers.items() if power)


def _combination(terms: Iterable[tuple[Monomial, Exact]], field: Field) -> Coefficient:
    collected: dict[Monomial, Exact] = {}
    for monomial, factor in terms:
        collected[monomial] = collected[monomial].plus(factor) if monomial in collected else factor
    kept = {monomial: factor for monomial, factor in collected.items() if not factor.is_zero()}
    if any(kept):
        return Algorithmic(kept, field)
    return kept.get(frozenset(), Exact.term(field, 0))
