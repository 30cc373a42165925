"""Sage's own series, lazy series, polynomials and fractions in one variable, treated alike.

Over ``SR`` they cannot be computed with: it takes some nonzero numbers for zero, and some zeros for
nonzero. So terms there are read into the symbolic constants, and only shown over ``SR``.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Any

from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.infinity import Infinity
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.lazy_series import LazyLaurentSeries
from sage.rings.polynomial.laurent_polynomial import LaurentPolynomial_univariate
from sage.rings.polynomial.polynomial_element import Polynomial
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.power_series_poly import PowerSeries_poly
from sage.symbolic.ring import SR

from ..constants.conversions import as_constant, constant_without_floats
from ..constants.element import Constant
from ..constants.embeddings import FieldMap, into_least_field
from ..constants.fields import has_parameters, is_polynomial_ring, parameter_names
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet, renamed
from ..kernels.lazy_terms import lazy_from_function
from ..storage import stored
from ..support.aliases import Number, Ring, Series
from ..support.compat import lazy_terms

Form = Any  # one of the five kinds, with Sage's own parent


def is_series(value: object) -> bool:
    return isinstance(value, (PowerSeries_poly, LaurentSeries))


def has_big_oh(value: Any) -> bool:
    return is_series(value) and value.prec() is not Infinity


def is_lazy(value: object) -> bool:
    return isinstance(value, LazyLaurentSeries)


def is_fraction(value: Any) -> bool:
    return isinstance(value, FractionFieldElement) and isinstance(value.numerator(), Polynomial)


def variable_of(value: Any) -> str | None:
    """None if it is of none of the kinds."""
    kinds = PowerSeries_poly, LaurentSeries, LazyLaurentSeries, Polynomial
    is_form = isinstance(value, (*kinds, LaurentPolynomial_univariate)) or is_fraction(value)
    return str(value.parent().variable_names()[0]) if is_form else None


def _tower(ring: Ring) -> list[Ring]:
    """Down through polynomials and fractions, to the ring of numbers."""
    is_built = is_polynomial_ring(ring) or has_parameters(ring)
    return [ring, *_tower(ring.base_ring())] if is_built else [ring]


def variable_names(ring: Ring) -> list[str]:
    """Of a ring of polynomials or fractions, and of those that it is built on; else none."""
    return [name for inner in _tower(ring)[:-1] for name in inner.variable_names()]


def numbers_below(ring: Ring) -> Ring:
    """What is left of a ring without its ``variable_names``."""
    return _tower(ring)[-1]


def like(series: Series, jet: Jet) -> Series:
    """A plain power or Laurent series, as ``series`` is if the jet allows, in the same variable."""
    name = series.variable()
    is_laurent = isinstance(series, LaurentSeries) or jet.valuation() < 0
    return jet.laurent_series(name) if is_laurent else jet.power_series(name)


def as_series(polynomial: Any) -> Series:
    """A polynomial, perhaps with negative powers, as a series without an O-term."""
    name = polynomial.parent().variable_name()
    if isinstance(polynomial, Polynomial):
        return Jet.of_polynomial(polynomial).power_series(name)
    return Jet.of_polynomial(*polynomial.polynomial_construction()).laurent_series(name)


def mapped(form: Form, into: FieldMap) -> Form:
    """Term by term. No term is tested for zero in ``SR``."""
    if into.function is None:
        return form
    name = variable_of(form)
    assert name is not None
    if isinstance(form, Polynomial):
        return renamed(into.polynomial(form), name)
    if is_fraction(form):
        top, bottom = mapped(form.numerator(), into), mapped(form.denominator(), into)
        field = PolynomialRing(into.codomain, name).fraction_field()
        return field._element_class(field, top, bottom, coerce=False, reduce=False)
    if is_lazy(form):
        terms = _ConvertedTerms(form, into.codomain)
        return lazy_from_function(into.codomain, name, terms, lazy_terms(form)[1])
    if form.base_ring() is not SR:
        return like(form, Jet.of_series(form).mapped(into))
    terms, prec = form.list(), inf if form.prec() is Infinity else int(form.prec())
    shift = int(form.valuation()) if terms and isinstance(form, LaurentSeries) else 0
    return like(form, Jet.of_list(into.codomain, [*map(into, terms)], shift, prec))


@stored("terms in another field")
@dataclass
class _ConvertedTerms:
    series: Series
    field: Ring

    def _state(self) -> tuple:
        return self.series, self.field

    def __call__(self, n: int) -> Number:
        term = self.series[n]
        if self.field is SR:
            return to_formula(term)
        is_field = self.field.is_field() and self.field.is_exact()
        return as_constant(term, self.field) if is_field else self.field(term)


def into_field_of_terms(values: Iterable[Constant]) -> FieldMap:
    """Into the least field for them; but not one with a variable pi, whose elements have no ``n()``."""
    into = into_least_field(values)
    return FieldMap.identity(CONSTANTS) if "pi" in parameter_names(into.codomain) else into


def shown(form: Form) -> Form:
    """Over ``SR``; Sage's ``change_ring`` may take all known terms for one constant."""
    numbers = form.base_ring()
    if numbers is SR:
        return form
    return mapped(form, FieldMap(numbers, SR, SR if numbers is CONSTANTS else to_formula))


def exact(form: Form) -> Form:
    """Over the symbolic constants if it is over ``SR``, unless it has floats or the like."""
    if form.base_ring() is not SR or is_lazy(form):
        return form
    try:
        return mapped(form, FieldMap(SR, CONSTANTS, constant_without_floats))
    except (TypeError, ValueError, ArithmeticError):
        return form
