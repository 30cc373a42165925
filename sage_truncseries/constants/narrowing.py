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

from ..support.algebraic_roots import AlgebraicRoot
from ..support.aliases import Field, Number, Polynomial
from ..support.compat import UnivariateRing
from ..support.interrupts import text_of
from .certify import is_irrational
from .element import Constant
from .fields import (
    OutsideField,
    complex_embedding,
    has_parameters,
    numbers_of,
    parameter,
    parameter_names,
    unreduced_fraction,
    with_parameters,
)
from .frames import Frame, Monomial, Terms, frame_of, product, radicals_in
from .generators import Generator, radical_product
from .roots import remember_origin
from .symbolic_field import CONSTANTS
from .values import Named

_LARGEST_DEGREE, _LARGEST_NESTED_DEGREE = 32, 16  # of a number field that is still built in no time
_LARGEST_RADICAND = 2**128  # beside a larger root, conjugates lie too close together for PARI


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
    tower = frame_of(numbers).generators
    degree = prod(len(generator.relation) or 1 for generator in tower)
    is_nested = any(c._generators() for generator in tower for c in generator.relation)
    is_large = degree > (_LARGEST_NESTED_DEGREE if is_nested else _LARGEST_DEGREE)
    is_large |= any((generator.radicand or 0) > _LARGEST_RADICAND for generator in tower)
    if None in names or (is_large and len(numbers) > 1):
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
    is_rational = numbers_of(field) is QQ
    if is_rational and has_parameters(field):
        if not any(generator.is_algebraic for generator in value._generators()):
            return _renamed(value, field)
    groups = [_grouped(frame, p, field) for p in (top, frame.ring(product(factors)))]
    if is_rational and not any(generator.is_algebraic for generator in frame.used(factors)):
        if any(map(is_irrational, groups[0].values())):
            raise OutsideField.of(value, field)
    monomials = (m for group in groups for terms in group.values() for m, _ in terms)
    reading = _NumberReading.of(_spanning(monomials), numbers_of(field))
    parts = [{e: c for e, terms in g.items() if (c := reading.sum(terms))} for g in groups]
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
        raise OutsideField(
            f"{text_of(generator.symbolic())} is not a number of {field}; a ring over SR['x'] has all "
            "symbolic constants"
        )


def _grouped(frame: Frame, polynomial: Polynomial, field: Field) -> dict[tuple, Terms]:
    """The coefficients, which are algebraic, by the exponents of the field's parameters."""
    names = parameter_names(field)
    places = {g: names.index(n) for g in frame.generators if (n := _variable_name(g)) in names}
    groups: dict[tuple, Terms] = {}
    for monomial, coefficient in frame.terms(polynomial):
        powers = [0] * len(names)
        for generator, k in monomial:
            if generator in places:
                powers[places[generator]] = k
        number = tuple(factor for factor in monomial if factor[0] not in places)
        groups.setdefault(tuple(powers), []).append((number, coefficient))
    return groups


def _spanning(monomials: Iterable[Monomial]) -> tuple[Monomial, ...]:
    """Few numbers that these are products of: ``sqrt(30)`` needs no field with ``sqrt(2)``."""
    distinct = set(monomials)
    generators = {generator for monomial in distinct for generator, _ in monomial}
    radicals = {generator for generator in generators if generator.radicand is not None}
    products = set(filter(None, map(radicals_in, distinct)))
    if len(products) >= len(radicals):
        radicals, products = set(), set()
    found = [*products, *(((generator, 1),) for generator in generators - radicals)]
    return tuple(sorted(found, key=lambda monomial: [(g.serial, k) for g, k in monomial]))


class _NumberReading:
    """Algebraic monomials in one number field, and the way from there to the wanted numbers."""

    def __init__(self, monomials: tuple[Monomial, ...], numbers: Field) -> None:
        values = [radical_product(m) if radicals_in(m) else m[0][0].algebraic() for m in monomials]
        is_closed = numbers in (QQ, AA, QQbar)
        own = None if is_closed else numbers.absolute_generator()
        image = [] if own is None else [complex_embedding(numbers)(own)]
        root = AlgebraicRoot.containing([*values, *image])
        self.field = root.field
        self.values = dict(zip(monomials, map(root.pull, values), strict=True))
        self.push: Callable[[Number], Number]
        if root.field is QQ:
            self.push = numbers
        elif numbers is QQbar:
            self.push = root.pusher()
            remember_origin(root, self.values)
        elif is_closed:
            self.push = lambda number: _real(root.pusher()(number), numbers)
        else:
            coordinates = root.pull(image[0]).coordinates_in_terms_of_powers()
            self.push = lambda number: numbers(QQ["z"](coordinates(number))(own))

    @staticmethod
    @lru_cache(maxsize=64)
    def of(monomials: tuple[Monomial, ...], numbers: Field) -> _NumberReading:
        return _NumberReading(monomials, numbers)

    def sum(self, terms: Terms) -> Number:
        total = self.field.zero()
        for monomial, coefficient in terms:
            if (radicals := radicals_in(monomial)) in self.values:
                coefficient *= self.values[radicals]
                monomial = tuple(factor for factor in monomial if factor not in radicals)
            total += prod((self.values[((g, 1),)] ** k for g, k in monomial), coefficient)
        return total


def _real(number: Number, numbers: Field) -> Number:
    try:
        return AA(number) if numbers is AA else numbers(QQ(number))
    except (TypeError, ValueError):
        raise ArithmeticError from None
