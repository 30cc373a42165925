"""The three kinds of coefficient, exact, truncated and algorithmic, and their arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any

from sage.arith.power import generic_power

from ..kernels.aliases import Field, Number, Polynomial, Series, Symbolic
from ..kernels.embeddings import FieldMap
from ..kernels.jets import Jet, Precision
from ..kernels.limits import limits, undecided
from ..solutions.formal import symbolic_sum
from ..solutions.notation import Plain
from ..storage import stored


@dataclass(frozen=True)
class Move:
    """A change of variable: its effect on rational functions, and old d/dx over new d/dx."""

    exact: Callable[[Exact], Exact]
    slope: Exact


class Coefficient:
    """A Laurent series, of which the terms below ``x^precision`` can be had."""

    field: Field
    precision: Precision = inf

    def low(self) -> Precision:
        """A lower bound on the valuation."""
        raise NotImplementedError

    def expand(self, prec: Precision) -> Jet:
        """To ``O(x^prec)``, or to the O-term if that comes first."""
        raise NotImplementedError

    def derivative(self) -> Coefficient:
        raise NotImplementedError

    def inverse(self) -> Coefficient:
        raise NotImplementedError

    def mapped(self, embedding: FieldMap) -> Coefficient:
        raise NotImplementedError

    def moved(self, move: Move) -> Coefficient:
        raise NotImplementedError

    def render(self, style: Plain) -> str:
        raise NotImplementedError

    def symbolic(self, x: Symbolic) -> Symbolic | None:
        """A formula for the whole series, if there is one."""
        return None

    def is_zero(self) -> bool:
        return False

    def constant(self) -> Number | None:
        """The number that this is, if it is one."""
        return None

    def valuation(self) -> Precision | None:
        """The first power that may be present; None if the search for it gave up."""
        return self.low()

    def relative(self, length: int) -> Jet:
        """So many terms, from the first on."""
        valuation = self.valuation()
        return self.expand((self.low() if valuation is None else valuation) + length)

    def __add__(self, other: Coefficient) -> Coefficient:
        if self.is_zero() or other.is_zero():
            return other if self.is_zero() else self
        prec = min(self.precision, other.precision)
        if prec != inf:
            return Truncated(self.expand(prec) + other.expand(prec))
        if isinstance(self, Exact) and isinstance(other, Exact):
            return self.plus(other)
        return combination([*_terms_of(self).items(), *_terms_of(other).items()], self.field)

    def __mul__(self, other: Coefficient) -> Coefficient:
        if self.is_zero() or other.is_zero():
            return self if self.is_zero() else other
        if isinstance(self, Exact) and isinstance(other, Exact):
            return self.times(other)
        if isinstance(self, Truncated):
            return Truncated(self.jet * other.relative(self.precision - self.low()))
        if isinstance(other, Truncated):
            return other * self
        products = [
            (_product(first, second), a.times(b))
            for first, a in _terms_of(self).items()
            for second, b in _terms_of(other).items()
        ]
        return combination(products, self.field)

    def __neg__(self) -> Coefficient:
        return self * Exact.term(self.field, -1)

    def __sub__(self, other: Coefficient) -> Coefficient:
        return self + -other

    def __pow__(self, exponent: int) -> Coefficient:
        if exponent == 0:
            return Exact.term(self.field, 1)
        return generic_power(self if exponent > 0 else self.inverse(), abs(exponent))

    def theta(self) -> Coefficient:
        return self.derivative() * Exact.term(self.field, 1, 1)


@stored("exact coefficient")
class Exact(Coefficient):
    """A Laurent polynomial over a coprime polynomial with constant term 1, or over None for 1."""

    def __init__(self, top: Jet, bottom: Polynomial | None = None) -> None:
        self.top, self.bottom, self.field = top, bottom, top.field

    @classmethod
    def term(cls, field: Field, coefficient: Number, power: int = 0) -> Exact:
        return cls(Jet.term(field, coefficient, power))

    @classmethod
    def fraction(cls, top: Jet, bottom: Jet) -> Exact:
        if not bottom.poly:
            raise ZeroDivisionError("division by zero")
        above, below = top.poly, bottom.poly
        if below.degree() > 0 and (common := above.gcd(below)).degree() > 0:
            above, below = above // common, below // common
        scale = ~below[0]
        reduced = Jet(above * scale, top.shift - bottom.shift)
        return cls(reduced, below * scale if below.degree() > 0 else None)

    def _state(self) -> tuple:
        return self.top.laurent_series("x_"), self.denominator.laurent_series("x_")

    @classmethod
    def _from_state(cls, top: Series, bottom: Series) -> Exact:
        return cls.fraction(Jet.of_series(top), Jet.of_series(bottom))

    @property
    def denominator(self) -> Jet:
        return Jet.term(self.field, 1) if self.bottom is None else Jet(self.bottom)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Exact) and self.top == other.top and self.bottom == other.bottom

    def __hash__(self) -> int:
        return hash(self.top)

    def is_zero(self) -> bool:
        return not self.top.poly

    def is_monomial(self) -> bool:
        return self.bottom is None and self.top.poly.degree() == 0

    def constant(self) -> Number | None:
        return (
            self.top[0] if self.is_zero() or (self.is_monomial() and not self.top.shift) else None
        )

    def low(self) -> Precision:
        return self.top.first_term()

    def expand(self, prec: Precision) -> Jet:
        if self.bottom is None or prec <= self.top.shift:
            return self.top.truncated(prec)
        return self.top * self.denominator.inverse(prec - self.top.shift)

    def relative(self, length: int) -> Jet:
        return self.top if self.bottom is None else super().relative(length)

    def plus(self, other: Exact) -> Exact:
        if self.bottom is None and other.bottom is None:
            return Exact(self.top + other.top)
        mine, theirs = self.denominator, other.denominator
        return Exact.fraction(self.top * theirs + other.top * mine, mine * theirs)

    def times(self, other: Exact) -> Exact:
        if self.bottom is None and other.bottom is None:
            return Exact(self.top * other.top)
        return Exact.fraction(self.top * other.top, self.denominator * other.denominator)

    def derivative(self) -> Exact:
        if self.bottom is None:
            return Exact(self.top.derivative())
        bottom = self.denominator
        top = self.top.derivative() * bottom - self.top * bottom.derivative()
        return Exact.fraction(top, bottom * bottom)

    def inverse(self) -> Exact:
        return Exact.fraction(self.denominator, self.top)

    def mapped(self, embedding: FieldMap) -> Exact:
        bottom = None if self.bottom is None else embedding.polynomial(self.bottom)
        return Exact(embedding.jet(self.top), bottom)

    def moved(self, move: Move) -> Exact:
        return self if self.is_zero() else move.exact(self)

    def render(self, style: Plain) -> str:
        return style.quotient(style.series(self.top), style.series(self.denominator))

    def symbolic(self, x: Symbolic) -> Symbolic:
        return symbolic_sum(self.top, x) / symbolic_sum(self.denominator, x)


@stored("truncated coefficient")
class Truncated(Coefficient):
    def __init__(self, jet: Jet) -> None:
        self.jet, self.field, self.precision = jet, jet.field, jet.prec

    def _state(self) -> tuple:
        return (self.jet.laurent_series("x_"),)

    @classmethod
    def _from_state(cls, series: Series) -> Truncated:
        return cls(Jet.of_series(series))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Truncated) and self.jet == other.jet

    def __hash__(self) -> int:
        return hash(self.jet)

    def low(self) -> Precision:
        return self.jet.valuation()

    def expand(self, prec: Precision) -> Jet:
        return self.jet.truncated(prec)

    def derivative(self) -> Truncated:
        return Truncated(self.jet.derivative())

    def inverse(self) -> Truncated:
        if not self.jet.poly:
            raise ZeroDivisionError("cannot divide by a series with no known term")
        return Truncated(self.jet.inverse())

    def mapped(self, embedding: FieldMap) -> Truncated:
        return Truncated(embedding.jet(self.jet))

    def moved(self, move: Move) -> Coefficient:
        raise ValueError(
            "a truncated coefficient cannot be moved to another point: there, every term "
            "depends on all the unknown terms in its O-term"
        )

    def render(self, style: Plain) -> str:
        return style.series(self.jet)


class Atom(Coefficient):
    """A series computed on demand, which arithmetic treats as a symbol."""

    _longest: Jet | None = None

    def _compute(self, prec: int) -> Jet:
        raise NotImplementedError

    def expand(self, prec: Precision) -> Jet:
        if prec <= self.low():
            return Jet.zero(self.field, prec)
        if self._longest is None or self._longest.prec < prec:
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
            total += combination([(monomial, factor.derivative())], self.field)
            for atom, power in monomial:
                rest = _product(monomial, frozenset([(atom, -1)]))
                scale = factor.times(Exact.term(self.field, power))
                total += combination([(rest, scale)], self.field) * atom.derivative()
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
        return style.sum(
            style.product(
                factor.render(style),
                *sorted(
                    style.raised(style.factor(atom.render(style)), str(k)) for atom, k in monomial
                ),
            )
            for monomial, factor in self.terms.items()
        )

    def symbolic(self, x: Symbolic) -> Symbolic | None:
        total = 0
        for monomial, factor in self.terms.items():
            term = factor.symbolic(x)
            for atom, power in monomial:
                if (formula := atom.symbolic(x)) is None:
                    return None
                term *= formula**power
            total += term
        return total


@stored("group")
@dataclass(unsafe_hash=True)
class Group(Atom):
    """A sum in a denominator."""

    inner: Coefficient

    def __post_init__(self) -> None:
        self.field = self.inner.field

    def _state(self) -> tuple:
        return (self.inner,)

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

    def symbolic(self, x: Symbolic) -> Symbolic | None:
        return self.inner.symbolic(x)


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


def _terms_of(coefficient: Any) -> Mapping[Monomial, Exact]:
    return {frozenset(): coefficient} if isinstance(coefficient, Exact) else coefficient.terms


def _product(first: Monomial, second: Monomial) -> Monomial:
    powers = dict(first)
    for atom, power in second:
        powers[atom] = powers.get(atom, 0) + power
    return frozenset((atom, power) for atom, power in powers.items() if power)


def combination(terms: Iterable[tuple[Monomial, Exact]], field: Field) -> Coefficient:
    collected: dict[Monomial, Exact] = {}
    for monomial, factor in terms:
        collected[monomial] = collected[monomial].plus(factor) if monomial in collected else factor
    kept = {monomial: factor for monomial, factor in collected.items() if not factor.is_zero()}
    if any(kept):
        return Algorithmic(kept, field)
    return kept.get(frozenset(), Exact.term(field, 0))
