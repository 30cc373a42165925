"""Reciprocals of constants, and which roots stay below the line.

A root there keeps a result short. But if its factor is not prime, it shares a divisor with other
denominators unseen, and swells all that follows; such a factor is replaced by its norm.
"""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from math import prod
from typing import TYPE_CHECKING

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..support.aliases import Field, Polynomial
from .certify import UndecidedNumber, norm
from .frames import EMPTY, LONGEST_FACTORED, Fraction, Frame, irreducible_factors, product
from .generators import Generator

if TYPE_CHECKING:
    from .element import Constant

_LARGEST_RATIONALISED = 16  # the degree of the roots that are taken out of a denominator


def inverse(number: Constant, keeps_roots: bool = True) -> Constant:
    """Without ``keeps_roots`` no root of a parameter stays below, as an elimination needs it."""
    if not number:
        raise ZeroDivisionError("division by zero")
    field, (frame, top, factors) = number.parent(), number._fraction
    if frame is EMPTY:
        return field(~top.lc())
    total = number._of_polynomial(product(factors))._scaled(~top.lc())
    is_short = top.number_of_terms() <= LONGEST_FACTORED
    for factor, power in irreducible_factors(top) if is_short else [(top, 1)]:
        total *= _of_factor(field, frame, factor * ~factor.lc(), keeps_roots) ** power
    return total


@lru_cache(maxsize=256)  # the same pivots come again in each row of a recurrence
def _of_factor(field: Field, frame: Frame, factor: Polynomial, keeps_roots: bool) -> Constant:
    generators, number = frame.used([factor]), field._of_polynomial(frame, factor)
    if factor.is_monomial() and (relation := generators[0].relation) and not any(relation[1:]):
        return -number._of_polynomial(factor ** (len(relation) - 1)) / relation[0]
    found = None
    if all(generator.relation and generator.is_algebraic for generator in generators):
        found = rationalised_inverse(number)
    elif any(generator in frame.parametric_roots for generator in generators):
        found = _past_a_radical(number) if keeps_roots else None
        if found is None and not (keeps_roots and _may_stay_below(frame, factor)):
            found = rationalised_inverse(number, of_numbers=False)
    return number._new(Fraction(frame, frame.ring.one(), {factor: 1})) if found is None else found


def _may_stay_below(frame: Frame, factor: Polynomial) -> bool:
    """If it is a plain sum of roots, or its norm is prime; for two terms, free of squares."""
    if factor.total_degree() == 1 and all(g.relation for g in frame.used([factor])):
        return True
    if (total := norm(frame, factor, _LARGEST_RATIONALISED, frame.parametric_roots)) is None:
        return True
    leads = {lead for relation in frame.relations for lead in relation.lead}
    found = irreducible_factors(Fraction(frame, total, {}).reduced().top)
    powers = [power for part, power in found if part / part.lc() not in leads]
    return powers == [1] or (factor.number_of_terms() == 2 and set(powers) == {1})


def _past_a_radical(number: Constant) -> Constant | None:
    """The inverse of a polynomial that a radical divides unseen, as in ``a + sqrt(a)``."""
    for root in number._fraction.frame.parametric_roots:
        radicand = root.relation[0]._fraction
        if not (any(root.relation[1:]) or radicand.factors or radicand.frame.parametric_roots):
            unit = ~number.parent()._of_generator(root)
            if not (quotient := number * unit)._fraction.factors:
                return ~quotient * unit
    return None


def rationalised_inverse(number: Constant, of_numbers: bool = True) -> Constant | None:
    """Of a nonzero polynomial: the inverse with no root below the line, if they are few.

    Without ``of_numbers``, algebraic numbers may stay there.
    """
    frame = number._fraction.frame
    roots = [g for g in frame.generators if g.relation] if of_numbers else frame.parametric_roots
    if prod(len(g.relation) for g in number._generators() if g in roots) > _LARGEST_RATIONALISED:
        return None
    cofactor, total, degree = number.parent().one(), number, 1
    for root in reversed(roots):
        if root in frame.used([total._fraction.relabelled(frame).top]):
            if (degree := degree * len(root.relation)) > _LARGEST_RATIONALISED:
                return None
            conjugates, total = _conjugates_and_norm(total, root)
            cofactor *= conjugates
    with suppress(UndecidedNumber):
        if total:
            return cofactor / total
    # A conjugate is zero. With parameters, that may be this very number at other signs of them.
    return None if number._parameters() else _by_minimal_polynomial(number)


def _conjugates_and_norm(number: Constant, root: Generator) -> tuple[Constant, Constant]:
    """The product of its other conjugates in one root, and of all, by Faddeev and LeVerrier."""
    field, relation, degree = number.parent(), root.relation, len(root.relation)
    sums = [field(degree)]  # of the powers of the root's conjugates, by Newton's identities
    for k in range(1, degree):
        earlier = field.sum(relation[-j] * sums[k - j] for j in range(1, k))
        sums.append(-k * relation[-k] - earlier)

    def trace(value: Constant) -> Constant:
        frame, top, factors = value._fraction
        if root not in frame.generators:
            return value * degree
        parts = (top.coefficient({frame.variable(root): k}) for k in range(degree))
        values = (value._new(Fraction(frame, part, factors).reduced()) for part in parts)
        return field.sum(c * weight for c, weight in zip(values, sums, strict=True))

    conjugates = field.one()
    for k in range(1, degree):
        multiple = number * conjugates
        conjugates = trace(multiple) / k - multiple
    return conjugates, number * conjugates


def _by_minimal_polynomial(number: Constant) -> Constant | None:
    """For roots whose relations are not minimal, as that of ``sqrt(3 + 2*sqrt(2))``."""
    frame, top, _ = number._fraction
    spare = frame.ring.gen(0)
    if (polynomial := norm(frame, spare - top, _LARGEST_RATIONALISED)) is None:
        return None
    terms = [polynomial.coefficient({spare: k}) for k in range(polynomial.degree(spare) + 1)]
    lowest, *others = map(number._of_polynomial, terms[[*map(bool, terms)].index(True) :])
    return -PolynomialRing(number.parent(), "z")(others)(number) / lowest if lowest else None
