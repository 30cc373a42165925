"""Whether a constant is zero, or an integer: shown by a ball or by a proof, or else refused.

Arithmetic treats ``sin(1)`` and ``cos(1)`` as independent. That is a ring homomorphism, so what
comes out as zero is zero, but a number that does not may be zero in disguise.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from contextlib import suppress
from math import lcm
from typing import TYPE_CHECKING

from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import QQbar

from ..support.aliases import Number, Polynomial
from ..support.interrupts import held, held_if, released
from ..support.notices import shortened
from .frames import Fraction, Frame, Terms, are_small
from .generators import Generator

if TYPE_CHECKING:
    from .element import Constant

BITS = 256
_GUARD_BITS = 64
_MORE_BITS = (1024, 8192)
_LARGEST_NORM = 64  # the degree of the roots over which a zero is still proved


class UndecidedNumber(ValueError):
    """A number that no ball tells from zero, and that was not proved to be zero."""

    @classmethod
    def of(cls, number: Constant) -> UndecidedNumber:
        text = shortened(str(number))
        where = " for some positive values of the parameters" if number._parameters() else ""
        return cls(
            f"cannot decide whether the number {text} is zero: it looks so numerically{where}, "
            "but no proof was found; if it is zero, write the equation without it"
        )


def _sum_ball(terms: Terms, bits: int) -> ComplexBall:
    balls = ComplexBallField(bits)
    return sum(
        (prod((g.ball(bits) ** k for g, k in powers), balls(c)) for powers, c in terms),
        balls.zero(),
    )


@held
def polynomial_ball(frame: Frame, polynomial: Polynomial, bits: int) -> ComplexBall:
    return _sum_ball(frame.terms(polynomial), bits)


@held
def enclosure(fraction: Fraction, bits: int) -> ComplexBall:
    frame = fraction.frame
    below = (polynomial_ball(frame, f, bits) ** k for f, k in fraction.factors.items())
    return polynomial_ball(frame, fraction.top, bits) / prod(below)


def is_zero(number: Constant) -> bool:
    """For a number that is not zero as a polynomial."""
    frame, top, _ = number._fraction
    if frame.is_generic or number._ball().is_nonzero():
        return False
    if polynomial_ball(frame, top, BITS).is_nonzero():
        return False
    basic = number._in_basic_terms()._fraction
    if _is_proved_zero(basic) or all(map(_is_proved_zero, _by_exponents(basic))):
        return True
    forms = [(form, bits) for bits in _MORE_BITS for form in (number._fraction, basic)]
    if any(polynomial_ball(form.frame, form.top, bits).is_nonzero() for form, bits in forms):
        return False
    if all(generator.is_algebraic for generator in number._generators()):
        return bool(released(lambda: QQbar(number).is_zero()))
    raise UndecidedNumber.of(number)


def _by_exponents(fraction: Fraction) -> Iterator[Fraction]:
    """The coefficient of each product of powers: ``exp(22)`` is ``exp(11)^2``, in other generators."""
    frame = fraction.frame
    groups: dict[Hashable, Terms] = {}
    for monomial, coefficient in frame.terms(fraction.top):
        exponents: dict[Hashable, Constant] = {}
        for generator, power in monomial:
            if generator.as_power is not None:
                base, exponent = generator.as_power
                exponents[base] = exponent * power + exponents.get(base, 0)
        key = frozenset((base, e._key()) for base, e in exponents.items() if e._fraction.top)
        rest = tuple(factor for factor in monomial if factor[0].as_power is None)
        groups.setdefault(key, []).append((rest, coefficient))
    for terms in groups.values():
        yield Fraction(frame, frame.ring.sum(frame.polynomial([term]) for term in terms), {})


@held
def _is_proved_zero(fraction: Fraction) -> bool:
    """The number is a root of its norm ``T^m q(T)``; so it is zero if it is no root of q."""
    frame, top, _ = fraction
    if not top:
        return True
    if any(generator.has_branches for generator in frame.used([top])):
        return False
    spare = frame.ring.gen(0)
    polynomial = norm(frame, spare - top)
    if polynomial is None or not spare.divides(polynomial):
        return False
    while spare.divides(polynomial):
        polynomial = polynomial.quo_rem(spare)[0]
    bits = _MORE_BITS[0]
    value = polynomial_ball(frame, top, bits)
    terms = (
        polynomial_ball(frame, polynomial.coefficient({spare: k}), bits) * value**k
        for k in range(polynomial.degree(spare) + 1)
    )
    return bool(value.parent().sum(terms).is_nonzero())


def norm(
    frame: Frame,
    polynomial: Polynomial,
    largest: int = _LARGEST_NORM,
    among: Collection[Generator] | None = None,
) -> Polynomial | None:
    """The product of the conjugates, up to denominators; None if there are too many."""
    conjugates = 1
    variables = frame.variables if among is None else [*map(frame.variable, among)]
    present = (r for r in frame.relations if polynomial.degree(r.variable) > 0)
    if prod(r.degree for r in present if r.variable in variables) > largest:
        return None  # before the first resultant, which may be dear
    for relation in frame.relations:
        if relation.variable in variables and polynomial.degree(relation.variable) > 0:
            if (conjugates := conjugates * relation.degree) > largest:
                return None
            is_short = are_small(polynomial, relation.polynomial)
            total = held_if(is_short, polynomial.resultant, relation.polynomial, relation.variable)
            polynomial = frame.ring(total)
    return polynomial


def accurate_ball(number: Constant) -> ComplexBall:
    """A ball that is small beside the number, unless that may be zero."""
    ball = number._ball()
    for bits in (BITS, *_MORE_BITS):
        if ball.accuracy() > BITS // 2:
            break
        ball = enclosure(number._fraction, bits)
    return ball


def relative_ball(number: Constant, wanted: int) -> ComplexBall:
    """With so many bits right, however the terms cancel.

    It is wider only if the number rests on an estimate, or cannot be told from zero.
    """
    forms = [number._fraction]
    with suppress(UndecidedNumber):
        if not number:
            return ComplexBallField(wanted).zero()
    for more in (_GUARD_BITS, *_MORE_BITS, 2 * _MORE_BITS[-1]):
        for form in forms:
            if (ball := enclosure(form, wanted + more)).accuracy() >= wanted:
                return ball
        if len(forms) == 1:
            forms.insert(0, number._in_basic_terms()._fraction)
    return ball


@held
def rational_candidate(number: Constant, largest_denominator: int) -> Number | None:
    """The one rational with a small denominator that the number may be."""
    ball = accurate_ball(number)
    if not ball.imag().contains_zero():
        return None
    middle = ball.real().mid()
    if middle.is_NaN() or middle.is_infinity():
        raise UndecidedNumber.of(number)
    if largest_denominator == 1:
        guess = ZZ(middle.round())
    else:
        guess = middle.nearby_rational(max_denominator=largest_denominator)
    return guess if (ball - guess).contains_zero() else None


def _denominator(terms: Terms) -> int | None:
    """An integer whose product with the sum is an algebraic integer, if one is known."""
    total = 1
    for monomial, coefficient in terms:
        own = int(coefficient.denominator())
        for generator, power in monomial:
            parts = [c._fraction for c in generator.relation]
            found = [None if p.factors else _denominator(p.frame.terms(p.top)) for p in parts]
            if not found or None in found:
                return None
            own *= lcm(*filter(None, found)) ** power
        total = lcm(total, own)
    return total


@held
def is_irrational(terms: Terms) -> bool:
    """True is a proof, and needs no number field: a rational algebraic integer is an integer."""
    if (scale := _denominator(terms)) is None:
        return False
    size = (_sum_ball(terms, BITS) * scale).above_abs().upper()
    if not size < Infinity:
        return False
    bits = BITS * (2 + int(size.ceil().nbits()) // BITS)
    return not (_sum_ball(terms, bits) * scale).contains_integer()
