"""Laurent series with a precision, over Sage's polynomials.

Sage's own series will not do here: ``O(x^3)`` equals 0 there, has infinite valuation, and loses
its O-term when differentiated.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache, wraps
from math import inf
from typing import Any, TypeVar, cast

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_poly import PowerSeries_poly
from sage.rings.power_series_ring import PowerSeriesRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..constants.embeddings import Descent, FieldMap, conversion
from ..constants.fields import has_parameters, jet_ring
from ..constants.frames import EMPTY
from ..constants.products import truncated_product
from ..constants.symbolic_field import CONSTANTS
from ..storage import stored
from ..support.aliases import Field, Number, Polynomial, Ring, Series
from ..support.interrupts import guarded, held, on_series, released

Precision = Any  # a Python integer, or math.inf
_Method = TypeVar("_Method", bound=Callable[..., Any])
_SHORTEST_DETOUR = 12
_LARGEST_EXPONENT = 2**62


@lru_cache(maxsize=64)
@guarded
def _rings(field: Field, name: str) -> tuple[Ring, Ring, Ring]:
    return PolynomialRing(field, name), PowerSeriesRing(field, name), LaurentSeriesRing(field, name)


def in_working_field(function: _Method) -> _Method:
    """For a function of jets and numbers: compute in a better field than theirs, if there is one.

    Sage's fractions over irrational numbers cannot be trusted with a gcd, and long products are
    far faster over QQ or a number field than over QQbar or the symbolic constants.
    Interrupts are held meanwhile.
    """

    @wraps(function)
    def detour(jet: Jet, *arguments: Any) -> Any:
        field = jet.poly.base_ring()
        maps = None if field is QQ else _detour(field, [jet, *arguments])
        if maps is None:
            return function(jet, *arguments)
        down, up = maps
        lowered = (
            a.mapped(down) if isinstance(a, Jet) else down(a) if parent(a) is field else a
            for a in arguments
        )
        result = function(jet.mapped(down), *lowered)
        return result.mapped(up) if isinstance(result, Jet) else [r.mapped(up) for r in result]

    return cast(_Method, held(detour))


def _detour(field: Field, arguments: list[Any]) -> tuple[FieldMap, FieldMap] | None:
    if has_parameters(field):
        numbers = field.base_ring()
        is_slow = numbers is not QQ and (numbers in (AA, QQbar) or isinstance(numbers, NumberField))
        return (conversion(field, CONSTANTS), conversion(CONSTANTS, field)) if is_slow else None
    if field is not CONSTANTS and field is not QQbar and field is not AA:
        return None
    jets = [a for a in arguments if isinstance(a, Jet)]
    lengths = [a for a in arguments if isinstance(a, int)] or [min(j.poly.degree() for j in jets)]
    if max(lengths) < _SHORTEST_DETOUR:
        return None
    numbers = [c for jet in jets for c in jet.poly] + [a for a in arguments if parent(a) is field]
    if field is not CONSTANTS:
        descent = released(Descent, field, numbers)
        return descent.down, descent.up
    if all(number._fraction.frame is EMPTY for number in numbers):
        return conversion(field, QQ), conversion(QQ, field)
    return None


class _SymbolicUnit(PowerSeries_poly):
    """A Laurent series asks for its valuation, and ``SR`` may take the first term for zero."""

    def valuation(self) -> Precision:
        present = (n for n, c in enumerate(self.list()) if Jet.is_present(c))
        return next(map(ZZ, present), self.prec())


@stored("jet")
class Jet:
    """``x^shift * poly + O(x^prec)``. A nonzero ``poly`` has a nonzero constant term."""

    __slots__ = ("poly", "prec", "shift")

    def __init__(self, poly: Polynomial, shift: int = 0, prec: Precision = inf) -> None:
        if poly.degree() >= prec - shift:
            poly = poly.truncate(prec - shift) if prec > shift else poly.parent().zero()
        if not poly:
            shift = 0
        elif zeros := int(poly.valuation()):
            poly, shift = poly.shift(-zeros), shift + zeros
        self.poly, self.shift, self.prec = poly, shift, prec

    def _state(self) -> tuple:
        # Not a Sage series: its infinite precision does not load across Sage versions.
        is_rational = self.field is QQ
        terms = (self.poly.numerator() if is_rational else self.poly).list()
        denominator = self.poly.denominator() if is_rational else None
        return self.field, terms, denominator, self.shift, None if self.prec == inf else self.prec

    @classmethod
    def _from_state(cls, field: Field, terms: list, denominator: Any, shift: int, prec: Any) -> Jet:
        jet = cls.of_list(
            field if denominator is None else ZZ, terms, shift, inf if prec is None else prec
        )
        return jet if denominator is None else jet.over(denominator)

    def _with(self, poly: Polynomial, shift: int, prec: Precision) -> Jet:
        """For a polynomial of the same support; checking a long rational one costs a large gcd."""
        jet = Jet.__new__(Jet)
        jet.poly, jet.shift, jet.prec = poly, shift if poly else 0, prec
        return jet

    @classmethod
    def zero(cls, field: Field, prec: Precision = inf) -> Jet:
        return cls(jet_ring(field).zero(), 0, prec)

    @classmethod
    def term(cls, field: Field, coefficient: Number, power: int = 0) -> Jet:
        return cls(jet_ring(field)([coefficient]), power)

    @classmethod
    @held
    def of_list(cls, field: Field, terms: list, shift: int = 0, prec: Precision = inf) -> Jet:
        return cls(jet_ring(field)(terms), shift, prec)

    @classmethod
    def of_series(cls, series: Series) -> Jet:
        """From a Sage power or Laurent series; of a result over ``SR``, its exact terms."""
        series = getattr(series, "_exact", series)
        prec = inf if series.prec() is Infinity else int(series.prec())
        if not isinstance(series, LaurentSeries):
            return cls.of_polynomial(series.polynomial(), 0, prec)
        unit = series.valuation_zero_part().polynomial()
        return cls.of_polynomial(unit, int(series.valuation()) if unit else 0, prec)

    @classmethod
    def of_polynomial(cls, polynomial: Polynomial, shift: int = 0, prec: Precision = inf) -> Jet:
        polynomial = getattr(polynomial, "_exact", polynomial)
        return cls(
            renamed(polynomial, jet_ring(polynomial.base_ring()).variable_name()), shift, prec
        )

    def laurent_series(self, name: str) -> Series:
        if abs(self.shift) > _LARGEST_EXPONENT:
            raise ValueError(f"the exponent {self.shift} is too large for a Sage series")
        ring = _rings(self.field, name)[2]
        if not self.poly:
            return ring.zero() if self.prec == inf else ring.zero().add_bigoh(self.prec)
        unit = self.shifted(-self.shift).power_series(name)
        if self.field is SR:
            unit = _SymbolicUnit(unit.parent(), unit.polynomial(), unit.prec(), check=False)
        return ring.element_class(ring, unit, self.shift)

    @held
    def power_series(self, name: str) -> Series:
        ring = _rings(self.field, name)[1]
        poly = renamed(self.poly.shift(self.shift) if self.shift else self.poly, name)
        # The polynomial is truncated already; unchecked, Sage does not copy it again.
        return ring.element_class(
            ring, poly, Infinity if self.prec == inf else self.prec, check=False
        )

    @property
    def field(self) -> Field:
        return self.poly.base_ring()

    def valuation(self) -> Precision:
        """The first power that may be present: the first known one, else the precision."""
        return self.shift if self.poly else self.prec

    def first_term(self) -> Precision:
        """The first power known to be present, or infinity."""
        return self.shift if self.poly else inf

    def is_exact_zero(self) -> bool:
        return not self.poly and self.prec == inf

    def __getitem__(self, power: int) -> Number:
        index = power - self.shift
        return self.poly[index] if 0 <= index <= self.poly.degree() else self.field.zero()

    def terms(self) -> Iterator[tuple[int, Number]]:
        return ((self.shift + k, c) for k, c in enumerate(self.poly.list()) if self.is_present(c))

    @staticmethod
    def is_present(term: Number) -> bool:
        """As ``bool``, which for a symbolic expression would start a proof."""
        return not term.is_trivial_zero() if isinstance(term, Expression) else bool(term)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Jet):
            return NotImplemented
        if (self.shift, self.prec) != (other.shift, other.prec):
            return False
        if self.poly.parent() is other.poly.parent():
            return self.poly == other.poly
        return self.poly.list() == other.poly.list()

    def __hash__(self) -> int:
        return hash((self.shift, self.prec))

    def truncated(self, prec: Precision) -> Jet:
        return self if prec >= self.prec else Jet(self.poly, self.shift, prec)

    @held
    def mapped(self, embedding: FieldMap) -> Jet:
        if embedding.function is None:
            return self
        poly = embedding.polynomial(self.poly)
        # An embedding keeps the support; a substitution need not, but none leads into SR.
        is_kept = embedding.codomain is SR
        return (
            self._with(poly, self.shift, self.prec) if is_kept else Jet(poly, self.shift, self.prec)
        )

    def known_part(self) -> Jet:
        """The Laurent polynomial before the O-term."""
        return self._with(self.poly, self.shift, inf)

    def from_power(self, power: int) -> Jet:
        """Without the terms below ``x^power``."""
        if power <= self.shift:
            return self
        return Jet(self.poly.shift(self.shift - power), power, self.prec)

    def window(self, start: int, end: int) -> Polynomial:
        """The terms from ``x^start`` to below ``x^end``, divided by ``x^start``."""
        jet = self.truncated(end).from_power(start)
        return jet.poly.shift(jet.shift - start) if jet.poly and jet.shift > start else jet.poly

    def shifted(self, power: int) -> Jet:
        return self._with(self.poly, self.shift + power, self.prec + power)

    @in_working_field
    def scaled(self, factor: Number) -> Jet:
        if factor == 1:
            return self
        factor = self.field(factor)
        return self._with(self.poly * factor, self.shift, self.prec if factor else inf)

    @held
    def over(self, denominator: Number) -> Jet:
        """A jet over the integers divided by an integer."""
        poly = jet_ring(QQ)(self.poly)
        return self._with(poly if denominator == 1 else poly / denominator, self.shift, self.prec)

    def __neg__(self) -> Jet:
        return self._with(-self.poly, self.shift, self.prec)

    @in_working_field
    def __add__(self, other: Jet) -> Jet:
        low, high = (self, other) if self.first_term() <= other.first_term() else (other, self)
        prec = min(self.prec, other.prec)
        if high.first_term() >= prec:
            return low.truncated(prec)
        gap = high.shift - low.shift
        return Jet(low.poly + (high.poly.shift(gap) if gap else high.poly), low.shift, prec)

    def __sub__(self, other: Jet) -> Jet:
        return self + -other

    @in_working_field
    def __mul__(self, other: Jet) -> Jet:
        prec = min(self.prec + other.valuation(), other.prec + self.valuation())
        shift = self.shift + other.shift
        if not self.poly or not other.poly:
            return Jet(self.poly.parent().zero(), 0, prec)
        if self.field is CONSTANTS:
            length = min(prec - shift, self.poly.degree() + other.poly.degree() + 1)
            return Jet(truncated_product(self.poly, other.poly, length), shift, prec)
        if prec - shift > self.poly.degree() + other.poly.degree():
            length = min(self.poly.degree(), other.poly.degree())
            return Jet(on_series(length, self.poly.__mul__, other.poly), shift, prec)
        length = prec - shift
        first, second = self.poly.truncate(length), other.poly.truncate(length)
        return Jet(on_series(length, first._mul_trunc_, second, length), shift, prec)

    @in_working_field
    def inverse(self, prec: Precision = inf) -> Jet:
        """The reciprocal, to ``O(x^prec)`` at most. The first term must be known."""
        prec = min(prec, self.prec - 2 * self.shift)
        if self.poly.degree() == 0:
            return Jet(self.poly.parent()([~self.poly[0]]), -self.shift, prec)
        length = prec + self.shift
        if length <= 0:
            return Jet.zero(self.field, prec)
        return Jet(on_series(length, self.poly.inverse_series_trunc, length), -self.shift, prec)

    @in_working_field
    def theta(self) -> Jet:
        """``x`` times the derivative."""
        poly = self.poly.derivative().shift(1)
        if self.shift:
            poly += self.poly * self.field(self.shift)
        return Jet(poly, self.shift, self.prec)

    @in_working_field
    def derivative(self) -> Jet:
        # The unknown constant term of O(1) drops out.
        prec = 0 if self.prec == 0 else self.prec - 1
        if not self.shift:
            return Jet(self.poly.derivative(), 0, prec)
        scaled = self.known_part().theta()
        return Jet(scaled.poly, scaled.shift - 1, prec)

    @in_working_field
    def substituted(self, scale: Number, index: int = 1) -> Jet:
        """With ``scale * x^index`` in place of ``x``."""
        if scale == 1 and index == 1:
            return self
        if self.field is QQ and index == 1:
            stretched = self.poly(self.poly.parent()([0, scale])) * scale**self.shift
            return self._with(stretched, self.shift, self.prec)
        terms = self.poly.list()
        spread = [self.field.zero()] * (index * len(terms))
        power = scale**self.shift
        for k, coefficient in enumerate(terms):
            spread[index * k] = coefficient * power
            power *= scale
        return Jet(self.poly.parent()(spread), index * self.shift, index * self.prec)


def renamed(polynomial: Polynomial, name: str) -> Polynomial:
    """The same polynomial in another variable, without reducing each coefficient."""
    ring = _rings(polynomial.base_ring(), name)[0]
    if polynomial.parent() is ring:
        return polynomial
    return ring(polynomial) if ring.base_ring() is QQ else ring(polynomial.list(), check=False)
