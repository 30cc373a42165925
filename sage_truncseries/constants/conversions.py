"""Constants from Sage's objects into a given field, and out to symbolic expressions."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import reduce
from math import isinf
from typing import Any

from sage.rings.abc import RealDoubleField, RealField
from sage.rings.infinity import InfinityElement
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import Element, parent
from sage.structure.parent import Parent
from sage.symbolic.constants import pi
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..support.aliases import Field, Number, Symbolic
from .element import Constant
from .fields import (
    common_field,
    complex_embedding,
    constant_field,
    from_algebraic,
    has_parameters,
    is_polynomial_ring,
    map_numbers,
    monomials,
    numbers_of,
    parameter_names,
)
from .floats import exact_value, float_error, is_float
from .narrowing import narrow_field, narrowed
from .roots import quadratic_form
from .symbolic_field import CONSTANTS, evaluate


def is_infinite(value: Any) -> bool:
    if isinstance(value, float) or isinstance(parent(value), (RealField, RealDoubleField)):
        return isinf(value)
    return isinstance(value, InfinityElement) or (
        isinstance(value, Expression) and value.is_infinity()
    )


def as_constant(value: Any, field: Field) -> Number:
    """Convert any exact constant, refusing all that would change its meaning."""
    source = parent(value)
    if source is field:
        return value
    if isinstance(value, (int, Fraction)) and not isinstance(value, bool):
        return field(QQ((value.numerator, value.denominator)))
    if is_float(value):
        return as_constant(exact_value(value), field)
    if isinstance(value, Expression):
        if value.is_numeric() and parent(value.pyobject()) in (ZZ, QQ):
            return field(QQ(value.pyobject()))
        return _from_expression(value, field)
    if isinstance(value, Constant):
        return narrowed(value, field)
    if (
        not isinstance(value, Element)
        or not hasattr(source, "characteristic")
        or is_infinite(value)
    ):
        raise TypeError(f"{value!r} is not a number")
    if source.characteristic() != 0:
        raise ValueError(f"{value} lies in {source}, but the characteristic must be 0")
    if has_parameters(source) or is_polynomial_ring(source):
        return narrowed(_from_parameters(value), field)
    if numbers_of(field).has_coerce_map_from(source):
        return field(numbers_of(field)(value))
    if not source.is_exact():
        raise float_error(value)
    if QQbar.has_coerce_map_from(source):
        return field(from_algebraic(QQbar(value), numbers_of(field)))
    if isinstance(source, NumberField) and value in QQ:
        return field(QQ(value))
    if isinstance(source, NumberField):
        raise ValueError(f"{value} does not convert to {field}: {source} has no complex embedding")
    raise TypeError(f"{value} is not a number of {field}")


def _from_expression(value: Symbolic, field: Field) -> Number:
    def leaf(part: Symbolic) -> Number:
        return as_constant(part.pyobject() if part.is_numeric() else CONSTANTS(part), field)

    # Number by number, since a field with no complex embedding holds its own all the same.
    if value.is_numeric() or not CONSTANTS.has_coerce_map_from(numbers_of(field)):
        if field is not CONSTANTS:
            return evaluate(value, leaf)
    return narrowed(CONSTANTS(value), field)


def constant_without_floats(
    formula: Symbolic, convert: Callable[[Symbolic], Constant] = CONSTANTS
) -> Constant:
    """TypeError if a term or factor is a float, which here stands for an approximation."""

    def leaf(part: Symbolic) -> Constant:
        if part.is_numeric() and is_float(part.pyobject()):
            raise TypeError(f"{part} is not exact")
        return convert(part)

    return evaluate(formula, leaf)


def _from_parameters(value: Number) -> Constant:
    home = value.parent()
    numbers = home.base_ring()
    if isinstance(numbers, NumberField) and not QQbar.has_coerce_map_from(numbers):
        target = (home.ring() if has_parameters(home) else home).change_ring(QQbar).fraction_field()
        value = map_numbers(home.fraction_field()(value), complex_embedding(numbers), target)
    return CONSTANTS._element_constructor_(value)  # Sage would only take constant polynomials


def field_holding(values: Iterable[Any]) -> Field:
    """A field for some constants; their symbols are parameters."""
    field, symbolic = QQ, []
    for value in values:
        if isinstance(value, Expression) and value.is_numeric():
            value = value.pyobject()
            if QQbar.has_coerce_map_from(parent(value)):
                value = CONSTANTS(value)
        home = parent(value)
        if isinstance(value, (Expression, Constant)) or is_float(value):
            symbolic.append(CONSTANTS(value))
        elif isinstance(home, Parent) and hasattr(home, "characteristic") and home.is_exact():
            field = common_field(field, constant_field(home))
        else:
            as_constant(value, QQ)  # a Python number, or else the error that says what it is
    return common_field(field, narrow_field(symbolic))


def names_in(values: Iterable[Number]) -> set[str]:
    """The parameters that some constants have, or that their fields do."""
    names: set[str] = set()
    for value in values:
        is_symbolic = isinstance(value, Constant)
        names.update(value._parameters() if is_symbolic else parameter_names(parent(value)))
    return names


def to_symbolic(value: Number) -> Symbolic:
    """A constant as a symbolic expression, in radicals if it is quadratic."""
    home = parent(value)
    if has_parameters(home):
        return to_symbolic(value.numerator()) / to_symbolic(value.denominator())
    if is_polynomial_ring(home):
        symbols = [pi if name == "pi" else SR.symbol(name) for name in home.variable_names()]
        total = SR.zero()
        for powers, coefficient in monomials(value):
            factors = (symbol**power for symbol, power in zip(symbols, powers, strict=True))
            total += reduce(operator.mul, factors, to_symbolic(coefficient))
        return total
    if home is not QQ and isinstance(home, NumberField):
        return SR(QQ(value)) if value in QQ else to_symbolic(complex_embedding(home)(value))
    if (home is QQbar or home is AA) and (form := quadratic_form(value)):
        return form[0] + form[1] * SR(form[2]).sqrt()
    return SR(value)
