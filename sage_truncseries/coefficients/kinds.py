"""Coefficients and their arithmetic; the exact and the truncated kind."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import inf

from sage.arith.power import generic_power
from sage.rings.rational_field import QQ

from ..constants.embeddings import FieldMap
from ..constants.factoring import coprime
from ..kernels.jets import Jet, Precision
from ..printing.notation import Plain
from ..storage import stored
from ..support.aliases import Field, Number, Polynomial
from ..support.limits import check_length
from .errors import UnknownDivisor


@dataclass(frozen=True)
class Move:
    """A change of variable: its effect on rational functions, and old d/dx over new d/dx.

    With an ``index``, the point stays, and the new variable is that root of the old one.
    """

    exact: Callable[[Exact], Exact]
    slope: Exact
    index: int | None = None

    @classmethod
    def to_root(cls, field: Field, index: int) -> Move:
        def exact(value: Exact) -> Exact:
            top, bottom = (
                j.substituted(field.one(), index) for j in (value.top, value.denominator)
            )
            return Exact(top, None if value.bottom is None else bottom.poly)

        return cls(exact, Exact.term(field, QQ((1, index)), 1 - index), index)


class Coefficient:
    """A Laurent series, of which the terms below ``x^precision`` can be had."""

    field: Field
    precision: Precision = inf
    is_formula = True  # whether no part of it is given term by term
    index = 1  # it is a Laurent series in this root of the variable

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

    def constants(self) -> Iterator[Number]:
        """Numbers that generate the field of its terms, as far as that can be told beforehand."""
        raise NotImplementedError

    def in_root(self, index: int) -> Coefficient:
        """As a Laurent series in the ``index``-th root of the variable."""
        return self if index == 1 else self.moved(Move.to_root(self.field, index))

    def truncated(self, prec: Precision) -> Coefficient:
        return Truncated(self.expand(prec))

    def _combined(
        self, other: Coefficient, operation: Callable[[Coefficient, Coefficient], Coefficient]
    ) -> Coefficient:
        """A sum or product, of which one operand has fractional powers."""
        return other._combined(self, operation)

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
        if self.index > 1 or other.index > 1:
            return self._combined(other, operator.add)
        prec = min(self.precision, other.precision)
        if prec != inf:
            return Truncated(self.expand(prec) + other.expand(prec))
        if isinstance(self, Exact) and isinstance(other, Exact):
            return self.plus(other)
        return other._add_formula(self) if isinstance(self, Exact) else self._add_formula(other)

    def __mul__(self, other: Coefficient) -> Coefficient:
        if self.is_zero() or other.is_zero():
            return self if self.is_zero() else other
        if isinstance(self, Exact) and isinstance(other, Exact):
            return self.times(other)
        if self.index > 1 or other.index > 1:
            return self._combined(other, operator.mul)
        if isinstance(self, Truncated):
            return Truncated(self.jet * other.relative(self.precision - self.low()))
        if isinstance(other, Truncated):
            return other * self
        return other._mul_formula(self) if isinstance(self, Exact) else self._mul_formula(other)

    def _add_formula(self, other: Coefficient) -> Coefficient:
        """For an algorithmic coefficient, with another or an exact one."""
        raise NotImplementedError

    _mul_formula = _add_formula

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
        if type(coefficient) is int and abs(coefficient) <= 1:
            return _simple_term(field, coefficient, power)
        return cls(Jet.term(field, coefficient, power))

    @classmethod
    def fraction(cls, top: Jet, bottom: Jet, is_reduced: bool = False) -> Exact:
        """With ``is_reduced``, the two are known to have no common factor."""
        if not bottom.poly:
            raise ZeroDivisionError("division by zero")
        above, below = top.poly, bottom.poly
        if below.degree() > 0 and above.degree() > 0 and not is_reduced:
            above, below = coprime(above, below)
        scale = Jet.term(top.field, below[0]).inverse()
        reduced = Jet(above, top.shift - bottom.shift) * scale
        return cls(reduced, (Jet(below) * scale).poly if below.degree() > 0 and above else None)

    def _state(self) -> tuple:
        return self.top, self.denominator

    @classmethod
    def _from_state(cls, top: Jet, bottom: Jet) -> Exact:
        return cls(top, bottom.poly if bottom.poly.degree() > 0 else None)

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
        check_length(prec - self.top.shift)
        return self.top * self.denominator.inverse(prec - self.top.shift)

    def relative(self, length: int) -> Jet:
        return self.top if self.bottom is None else super().relative(length)

    def constants(self) -> Iterator[Number]:
        yield from self.top.poly
        yield from self.bottom or ()

    def polynomials(self) -> tuple[Polynomial, Polynomial]:
        """The numerator and the denominator, with the power of x in one of them."""
        shift = self.top.shift
        return self.top.poly.shift(max(shift, 0)), self.denominator.poly.shift(max(-shift, 0))

    def plus(self, other: Exact) -> Exact:
        if self.bottom is None and other.bottom is None:
            return Exact(self.top + other.top)
        mine, theirs = self.denominator, other.denominator
        return Exact.fraction(self.top * theirs + other.top * mine, mine * theirs)

    def times(self, other: Exact) -> Exact:
        one = _simple_term(self.field, 1, 0)
        if self is one or other is one:
            return other if self is one else self
        if self.bottom is None and other.bottom is None:
            return Exact(self.top * other.top)
        if self.is_monomial() or other.is_monomial():
            return Exact(self.top * other.top, other.bottom if self.bottom is None else self.bottom)
        return Exact.fraction(self.top * other.top, self.denominator * other.denominator)

    def __pow__(self, exponent: int) -> Coefficient:
        if self.is_monomial() and self.top.poly[0] == 1:
            return Exact(self.top.shifted(self.top.shift * (exponent - 1)))
        return super().__pow__(exponent)

    def derivative(self) -> Exact:
        if self.bottom is None:
            return Exact(self.top.derivative())
        bottom = self.denominator
        top = self.top.derivative() * bottom - self.top * bottom.derivative()
        return Exact.fraction(top, bottom * bottom)

    def inverse(self) -> Exact:
        return Exact.fraction(self.denominator, self.top, is_reduced=True)

    def mapped(self, embedding: FieldMap) -> Exact:
        bottom = None if self.bottom is None else embedding.polynomial(self.bottom)
        return Exact(self.top.mapped(embedding), bottom)

    def moved(self, move: Move) -> Exact:
        return self if self.is_zero() else move.exact(self)

    def render(self, style: Plain) -> str:
        return style.quotient(style.series(self.top), style.series(self.denominator))


@lru_cache(maxsize=256)  # reading a short equation is mostly making these
def _simple_term(field: Field, coefficient: int, power: int) -> Exact:
    return Exact(Jet.term(field, coefficient, power))


@stored("truncated coefficient")
class Truncated(Coefficient):
    def __init__(self, jet: Jet) -> None:
        self.jet, self.field, self.precision = jet, jet.field, jet.prec

    def _state(self) -> tuple:
        return (self.jet,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Truncated) and self.jet == other.jet

    def __hash__(self) -> int:
        return hash(self.jet)

    def low(self) -> Precision:
        return self.jet.valuation()

    def expand(self, prec: Precision) -> Jet:
        return self.jet.truncated(prec)

    def constants(self) -> Iterator[Number]:
        return iter(self.jet.poly)

    def derivative(self) -> Truncated:
        return Truncated(self.jet.derivative())

    def inverse(self) -> Truncated:
        if not self.jet.poly:
            raise UnknownDivisor
        return Truncated(self.jet.inverse())

    def mapped(self, embedding: FieldMap) -> Truncated:
        return Truncated(self.jet.mapped(embedding))

    def moved(self, move: Move) -> Coefficient:
        if move.index is not None:
            return Truncated(self.jet.substituted(self.field.one(), move.index))
        raise ValueError(
            "a truncated coefficient cannot be moved to another point: there, every term "
            "depends on all the unknown terms in its O-term"
        )

    def render(self, style: Plain) -> str:
        return style.series(self.jet)


def without_denominators(coefficients: Sequence[Coefficient]) -> list[Coefficient]:
    """Times the least common denominator of the exact ones, and so that none has a pole."""
    common = Exact.term(coefficients[0].field, 1)
    for coefficient in coefficients:
        if isinstance(coefficient, Exact) and coefficient.bottom is not None:
            rest = common.times(Exact(Jet.term(common.field, 1), coefficient.bottom))
            common = common.times(Exact(rest.denominator))
    if common.top.poly.degree() > 0:
        common = Exact(common.top.scaled(~common.top.poly.leading_coefficient()))
    common = Exact(common.top.shifted(max(-min(c.low() for c in coefficients), 0)))
    return [common * coefficient for coefficient in coefficients]
