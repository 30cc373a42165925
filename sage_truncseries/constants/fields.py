"""Sage's fields of constants: QQ, number fields, AA, QQbar, and rational functions over them."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from itertools import chain, count

from sage.rings.fraction_field import FractionField_generic
from sage.rings.imaginary_unit import I
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..support.aliases import Field, Number, Polynomial, Ring, Symbolic
from ..support.compat import UnivariateRing
from ..support.interrupts import guarded
from .element import Constant
from .symbolic_field import CONSTANTS


class OutsideField(ValueError):
    """A number that the constant field at hand does not hold."""

    @classmethod
    def of(cls, number: Number, field: Field) -> OutsideField:
        return cls(f"{number} does not lie in {field}; work over QQbar or a larger field")


@lru_cache(maxsize=64)  # Sage alone would drop the ring between calls, and rebuilding it is slow
@guarded
def jet_ring(field: Field) -> Ring:
    """The polynomial ring of all jets over a field."""
    # Over QQ the usual name saves copying each result; other fields may use it themselves.
    ring = PolynomialRing(field, "x" if field is QQ or field is ZZ else "x_")
    if field is CONSTANTS:
        ring.set_karatsuba_threshold(sys.maxsize)  # its sums of terms are far dearer to multiply
    return ring


def is_polynomial_ring(ring: Ring) -> bool:
    return isinstance(ring, (UnivariateRing, MPolynomialRing_base))


def has_parameters(field: Field) -> bool:
    return isinstance(field, FractionField_generic)


def parameter_names(field: Field) -> tuple[str, ...]:
    return tuple(field.variable_names()) if has_parameters(field) else ()


def unused_name(wishes: Sequence[str], taken: Iterable[str]) -> str:
    """The first of the wishes that is free; failing that, the first one repeated."""
    used = set(taken)
    repeated = (wishes[0] * times for times in count(2))
    return next(name for name in chain(wishes, repeated) if name not in used)


def numbers_of(field: Field) -> Field:
    """The field of algebraic numbers under the parameters."""
    return field.base_ring() if has_parameters(field) else field


def with_parameters(numbers: Field, names: Sequence[str]) -> Field:
    return PolynomialRing(numbers, list(names)).fraction_field() if names else numbers


def constant_field(ring: Ring) -> Field:
    """The supported field that ``ring`` stands for, or an error that says what is wrong."""
    if ring is ZZ:
        return QQ
    if ring is AA or ring is QQbar or isinstance(ring, NumberField):
        return ring
    if ring is SR or ring is CONSTANTS:
        return CONSTANTS
    if ring.characteristic() != 0:
        raise ValueError(f"the constants must have characteristic 0, but {ring} does not")
    inner = ring.ring() if has_parameters(ring) else ring
    if is_polynomial_ring(inner):
        base = constant_field(inner.base_ring())
        if base is CONSTANTS:
            return base
        if base is inner.base_ring() and not has_parameters(base):
            return inner.fraction_field()
        return with_parameters(numbers_of(base), parameter_names(base) + inner.variable_names())
    if not ring.is_exact():
        raise ValueError(
            f"{ring} is not exact; replace floating-point numbers by fractions and work over QQ"
        )
    if ring.is_integral_domain() and isinstance(ring.fraction_field(), NumberField):
        return ring.fraction_field()
    raise TypeError(
        "the constants must be QQ, a number field, AA, QQbar, rational functions over one of "
        f"these, or SR, not {ring}"
    )


def coerces(source: Ring, field: Field) -> bool:
    """Sage's fields of fractions claim every number field, and then fail to convert."""
    home = numbers_of(field) if isinstance(source, NumberField) else field
    return bool(home.has_coerce_map_from(source))


def common_field(first: Field, second: Field) -> Field:
    """A constant field into which both coerce; TypeError if there is none."""
    if first is CONSTANTS or second is CONSTANTS:
        return CONSTANTS
    if coerces(second, first):
        return first
    if coerces(first, second):
        return second
    if has_parameters(first) or has_parameters(second):
        names = dict.fromkeys(parameter_names(first) + parameter_names(second))
        numbers = common_field(numbers_of(first), numbers_of(second))
        return with_parameters(QQbar if numbers is I.parent() else numbers, list(names))
    if QQbar.has_coerce_map_from(first) and QQbar.has_coerce_map_from(second):
        return QQbar
    raise TypeError(f"{first} and {second} have no common field; give them embeddings in QQbar")


def monomials(polynomial: Polynomial) -> list[tuple[tuple[int, ...], Number]]:
    """The exponents and coefficients, in one variable or several, highest first."""
    terms = polynomial.dict().items()
    if isinstance(polynomial.parent(), UnivariateRing):
        return sorted((((int(e),), c) for e, c in terms), key=lambda term: -term[0][0])
    listed = [(tuple(e), c) for e, c in terms]
    return sorted(listed, key=lambda term: (sum(term[0]), term[0]), reverse=True)


def parameter(field: Field, name: str) -> Number:
    names = parameter_names(field)
    if name not in names:
        raise OutsideField(
            f"{name} is a different variable: it is neither the ring's own nor a parameter of "
            f"{field}; to make it a parameter, build the ring over QQ['{name}'].fraction_field()"
        )
    return field.gen(names.index(name))


def named_constants(field: Field) -> dict[str, Number]:
    """The parameters and the generators of number fields, by the names they print with."""
    named = {name: parameter(field, name) for name in parameter_names(field)}
    numbers = numbers_of(field)
    while isinstance(numbers, NumberField) and numbers is not QQ:
        named.setdefault(numbers.variable_name(), field(numbers.gen()))
        numbers = numbers.base_field()
    return named


def complex_embedding(numbers: Field) -> Callable[[Number], Number]:
    """Into QQbar; a number field without an embedding gets its first."""
    return QQbar if QQbar.has_coerce_map_from(numbers) else numbers.embeddings(QQbar)[0]


def from_algebraic(number: Number, field: Field) -> Number:
    """The element of ``field`` that equals an element of QQbar."""
    if field is QQbar or field is CONSTANTS:
        return field(number)
    if field is AA:
        if number.imag() == 0:
            return number.real()
    elif number.degree() == 1:
        return field(QQ(number))
    elif QQbar.has_coerce_map_from(field):
        for root in number.minpoly().roots(field, multiplicities=False):
            if QQbar(root) == number:
                return root
    raise OutsideField.of(number, field)


def unreduced_fraction(field: Field, top: Polynomial, bottom: Polynomial) -> Number:
    """A fraction known to be in lowest terms; over QQbar, a gcd is slow or not available."""
    kind = field._element_class
    if field.base_ring() is QQbar or field.base_ring() is AA:
        kind = _with_radicals(kind)
    return kind(field, top, bottom, coerce=False, reduce=False)


@cache
def _with_radicals(kind: type) -> type:
    class RationalFunction(kind):
        """``SR`` takes it with radicals; it could not factor or expand with elements of QQbar."""

        def _symbolic_(self, ring: Ring) -> Symbolic:
            return CONSTANTS._element_constructor_(self)._symbolic_(ring)

    return RationalFunction


def map_numbers(value: Number, function: Callable[[Number], Number], target: Field) -> Number:
    """Apply an embedding of the algebraic numbers to a rational function in parameters."""
    ring = target.ring()
    top, bottom = (
        ring({exponent: function(c) for exponent, c in part.dict().items()})
        for part in (value.numerator(), value.denominator())
    )
    return unreduced_fraction(target, top, bottom)


def parameter_free(value: Number) -> Number | None:
    """``value`` as an algebraic number, or None if it depends on a parameter."""
    if isinstance(value, Constant):
        return QQbar(value) if all(g.is_algebraic for g in value._generators()) else None
    # Part by part: Sage's own conversions would first take a gcd, over QQbar too.
    if is_polynomial_ring(value.parent()):
        return parameter_free(value.constant_coefficient()) if value.is_constant() else None
    if not has_parameters(value.parent()):
        return value
    top, bottom = parameter_free(value.numerator()), parameter_free(value.denominator())
    return None if top is None or bottom is None else top / bottom


def rational_value(value: Number) -> Number | None:
    """``value`` as an element of QQ, or None."""
    if isinstance(value, Constant):
        return value._rational()
    if is_polynomial_ring(value.parent()):
        return rational_value(value.constant_coefficient()) if value.is_constant() else None
    number = parameter_free(value)
    if number is None:
        return None
    try:
        return QQ(number)
    except (TypeError, ValueError):
        return None


def integer_value(value: Number) -> int | None:
    """``value`` as an integer, or None if it is certain to be none."""
    if isinstance(value, Constant):
        return value._integer()
    rational = rational_value(value)
    return int(rational) if rational is not None and rational.denominator() == 1 else None
