"""From symbolic constants to Sage's own fields, where only numbers and parameters occur."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from keyword import iskeyword
from operator import itemgetter

from sage.misc.misc_c import prod
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ..support.aliases import Field, Number, Polynomial
from ..support.compat import AlgebraicRoot, UnivariateRing
from ..support.interrupts import text_of
from .element import Constant
from .fields import (
    OutsideField,
    Transcendental,
    complex_embedding,
    has_parameters,
    numbers_of,
    parameter,
    parameter_names,
    unreduced_fraction,
    with_parameters,
)
from .frames import Frame, frame_of, product
from .generators import Generator
from .symbolic_field import CONSTANTS
from .values import Named

_LARGEST_DEGREE = 32  # of a number field that is still built in no time


def _variable_name(generator: Generator) -> str | None:
    """Its name in a Sage field of parameters, where pi is one and no other can be called so."""
    if isinstance(generator, Named):
        return "pi" if str(generator.expression) == "pi" else None
    if not generator.is_parameter:
        return None
    (name,) = generator.parameters
    is_fit = re.fullmatch(r"[^\W\d_]\w*", name) and name != "pi" and not iskeyword(name)
    return name if is_fit else None


def narrow_field(values: Iterable[Constant]) -> Field:
    """QQ, QQbar, or rational functions over them, if one holds the values; else all constants."""
    generators = {generator for value in values for generator in value._generators()}
    numbers = [generator for generator in generators if generator.is_algebraic]
    names = [_variable_name(generator) for generator in generators if not generator.is_algebraic]
    degree = prod(len(generator.relation) or 1 for generator in frame_of(numbers).generators)
    if None in names or (degree > _LARGEST_DEGREE and len(numbers) > 1):
        return CONSTANTS
    return with_parameters(QQbar if numbers else QQ, sorted(filter(None, names)))


def narrowed(value: Constant, field: Field) -> Number:
    """The same number in a Sage field, or an error that says what is not in it."""
    if field is CONSTANTS:
        return value
    if (rational := value._rational()) is not None:
        return field(rational)
    if value._fraction.frame.is_borrowed:
        if has_parameters(field) and value._fraction.frame.ring is field.ring():
            return _renamed(value, field)
        value = value._trimmed()
    value = value._cancelled()
    for generator in value._generators():
        if not generator.is_algebraic:
            _check_parameter(generator, field)
    frame, top, factors = value._fraction
    numbers = tuple(generator for generator in value._generators() if generator.is_algebraic)
    if not numbers and has_parameters(field) and numbers_of(field) is QQ:
        return _renamed(value, field)
    reading = _NumberReading.of(numbers, numbers_of(field))
    parts = [reading.grouped(frame, p, field) for p in (top, frame.ring(product(factors)))]
    try:
        if not has_parameters(field):
            return reading.push(parts[0][()] / parts[1][()])
        lead = parts[1][max(parts[1], key=lambda powers: (sum(powers), powers))]
        key = itemgetter(0) if isinstance(field.ring(), UnivariateRing) else tuple
        above, below = (
            field.ring()({key(e): reading.push(c / lead) for e, c in p.items()}) for p in parts
        )
    except ArithmeticError:
        raise OutsideField.of(value, field) from None
    return unreduced_fraction(field, above, below)


def _renamed(value: Constant, field: Field) -> Number:
    """A rational function over QQ, whose terms may be very many."""
    frame, top, factors = value._fraction
    ring, parts = field.ring(), (top, frame.ring(product(factors)))
    places = dict(zip(map(_variable_name, frame.generators), frame.places, strict=True))
    select = itemgetter(*(places.get(name, 0) for name in parameter_names(field)))  # 0 is spare

    def renamed(p: Polynomial) -> Polynomial:
        powers: Iterable = map(select, p.exponents(as_ETuples=False))
        if ring.ngens() == 1 and not isinstance(ring, UnivariateRing):
            powers = ((power,) for power in powers)
        return ring(dict(zip(powers, p.coefficients(), strict=True)))

    above, below = parts if frame.ring is ring else map(renamed, parts)
    scale = ~below.lc()
    return unreduced_fraction(field, *(p if scale == 1 else p * scale for p in (above, below)))


def _check_parameter(generator: Generator, field: Field) -> None:
    name = _variable_name(generator)
    if generator.is_parameter and name is not None:
        parameter(field, name)
    elif name not in parameter_names(field):
        raise Transcendental(
            f"{text_of(generator.symbolic())} is not a number of {field}; a ring over SR['x'] has all "
            "symbolic constants"
        )


class _NumberReading:
    """Algebraic generators in one number field, and the way from there to the wanted numbers."""

    def __init__(self, generators: tuple[Generator, ...], numbers: Field) -> None:
        values = [generator.algebraic() for generator in generators]
        is_closed = numbers in (QQ, AA, QQbar)
        own = None if is_closed else numbers.absolute_generator()
        image = [] if own is None else [complex_embedding(numbers)(own)]
        root = AlgebraicRoot.containing([*values, *image])
        self.field = root.field
        self.values = dict(zip(generators, map(root.pull, values), strict=True))
        self.push: Callable[[Number], Number]
        if root.field is QQ:
            self.push = numbers
        elif numbers is QQbar:
            self.push = root.pusher()
        elif is_closed:
            self.push = lambda number: _real(root.pusher()(number), numbers)
        else:
            coordinates = root.pull(image[0]).coordinates_in_terms_of_powers()
            self.push = lambda number: numbers(QQ["z"](coordinates(number))(own))

    @staticmethod
    @lru_cache(maxsize=64)
    def of(generators: tuple[Generator, ...], numbers: Field) -> _NumberReading:
        return _NumberReading(generators, numbers)

    def grouped(self, frame: Frame, polynomial: Polynomial, field: Field) -> dict[tuple, Number]:
        """The coefficients, by the exponents of the field's parameters."""
        names = parameter_names(field)
        places = {g: names.index(n) for g in frame.generators if (n := _variable_name(g)) in names}
        groups: dict[tuple, Number] = {}
        for monomial, coefficient in frame.terms(polynomial):
            powers, number = [0] * len(names), self.field(coefficient)
            for generator, k in monomial:
                if generator in places:
                    powers[places[generator]] = k
                else:
                    number *= self.values[generator] ** k
            groups[tuple(powers)] = groups.get(tuple(powers), 0) + number
        return {powers: number for powers, number in groups.items() if number}


def _real(number: Number, numbers: Field) -> Number:
    try:
        return AA(number) if numbers is AA else numbers(QQ(number))
    except (TypeError, ValueError):
        raise ArithmeticError from None
