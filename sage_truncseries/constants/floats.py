"""Decimals: a short one is the fraction that it spells, and a long one is refused."""

from __future__ import annotations

from decimal import Decimal
from math import isfinite
from typing import Any

from sage.rings import abc
from sage.rings.abc import ComplexDoubleField, ComplexField, RealDoubleField, RealField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_mpfr import RR, RealLiteral
from sage.structure.element import parent

from ..support.aliases import Number

SIGNIFICANT_DIGITS = 12
_LEAST_BITS = 53  # with fewer, a rounded value could look short
_LARGEST_EXPONENT = 1000
_LOST_BITS = 2  # to the rounding in a product such as 3*0.1
_ENCLOSURES = (
    abc.RealBallField,
    abc.ComplexBallField,
    abc.RealIntervalField,
    abc.ComplexIntervalField,
)


def is_float(value: Any) -> bool:
    floats = (RealField, RealDoubleField, ComplexField, ComplexDoubleField)
    return isinstance(value, (float, complex, Decimal)) or isinstance(parent(value), floats)


def is_uncertain(value: Any) -> bool:
    """Whether it is a ball, an interval, or a finite float that is no short decimal."""
    if not is_float(value):
        return isinstance(parent(value), _ENCLOSURES)
    try:
        exact_value(value)
    except ValueError:
        return str(abs(value)).strip("+").lower() not in ("inf", "infinity", "nan")
    return False


def float_error(value: Any) -> ValueError:
    if isinstance(parent(value), _ENCLOSURES):
        return ValueError(f"the number {value} is not exact; write an exact number instead")
    try:
        real = RR(value)
        guess = real.nearby_rational(max_error=abs(real) * 2.0**-46) if isfinite(real) else None
    except (TypeError, ValueError):
        guess = None
    is_simple = guess is not None and guess.denominator() <= 10**6
    advice = f"the fraction {guess}" if is_simple else "an exact number"
    return ValueError(
        f"the floating-point number {_spelling(value)} is not exact: only a decimal of at most "
        f"{SIGNIFICANT_DIGITS} significant digits is read as a fraction; write {advice} instead"
    )


def _spelling(value: Any) -> str:
    """Sage prints fewer digits than it has, so that 1.000000000000001 looks like 1."""
    if isinstance(value, RealLiteral) and value.base == 10:
        return str(value.literal)
    shown = str(value)
    if isinstance(parent(value), RealField) and not (value.is_infinity() or value.is_NaN()):
        rounded = len(Decimal(shown).normalize().as_tuple().digits) <= SIGNIFICANT_DIGITS
        error = abs(value - value.parent()(shown))
        if rounded and error > abs(value) >> (value.precision() - _LOST_BITS):
            return str(value.str())
    return shown


def exact_value(value: Any) -> Number:
    """The rational or Gaussian number that a float, or the text of a decimal, spells."""
    if isinstance(value, complex) or isinstance(parent(value), (ComplexField, ComplexDoubleField)):
        parts = (value.real, value.imag) if isinstance(value, complex) else value
        real, imaginary = map(exact_value, parts)
        return real + imaginary * QQbar.gen() if imaginary else real
    if isinstance(parent(value), RealField) and value.precision() < _LEAST_BITS:
        raise float_error(value)
    spelled = Decimal(_spelling(value))
    if not spelled.is_finite() or abs(spelled.adjusted()) > _LARGEST_EXPONENT:
        raise float_error(value)
    if len("".join(map(str, spelled.as_tuple().digits)).strip("0")) > SIGNIFICANT_DIGITS:
        raise float_error(value)
    return QQ(spelled.as_integer_ratio())
