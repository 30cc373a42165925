"""Limits of solutions at a singular point, from their formal expansions."""

from __future__ import annotations

from math import ceil, inf
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...constants.fields import rational_value
from ...support.aliases import Field, Number
from ..enclosures.balls import ROUGH
from ..enclosures.numbers import Numbers
from ..stepping.equations import LinearEquation
from ..stepping.formal_solutions import Formal, Local
from ..stepping.steps import Place
from .rays import Ray
from .volterra import real_sign


class FirstTerm(NamedTuple):
    """``coefficient * x^exponent * log(x)^logarithms``, without the exponential part; if there is
    no coefficient, all that is known is that no term comes before this power."""

    exponent: Number
    logarithms: int
    coefficient: Number | None


def first_term(formal: Formal, place: Place, ray: Ray, variable: str) -> FirstTerm | None:
    """None for a derivative that is exactly zero."""
    blocks, chart = formal.blocks[place[0]], ray.point.chart(variable)
    for _ in range(place[1]):
        blocks = [block.derivative(chart) for block in blocks]
    if not blocks:
        return None
    own = Formal.of([blocks])
    if not own.terms:
        return None if own.end == inf else FirstTerm(own.exponent, 0, None)
    _, k = own.first_position
    return FirstTerm(own.exponent, k, own.terms[0, k][0] if own.end > 0 else None)


def long_enough(equation: LinearEquation, ray: Ray, order: int) -> Local:
    """So that derivatives of this order have their constant terms."""
    chart = ray.point.chart(equation.statement.variable)
    local = equation.expansions.at(chart, 0)
    lowest = min(complex(equation.numbers.ball(f.exponent, ROUGH)).real for f in local.all)
    return equation.expansions.at(chart, ceil(order * (1 + local.slope) - min(lowest, 0)) + 1)


def trend(numbers: Numbers, formal: Formal, ray: Ray, balls: Field) -> int:
    """1 if it grows exponentially toward the point, -1 if it decays so, and else 0."""
    for n, c in sorted(formal.exponential.items()):
        if not (factor := numbers.ball(c, balls)).is_nonzero():
            raise ValueError(f"a term of an exponential part at {ray.point} may be zero")
        local = ray.sample(balls)
        power = local ** int(n) if n.denominator() == 1 else (local.log() * n).exp()
        if sign := real_sign(c, n, factor * power, ray.direction):
            return sign
    return 0


def limit(
    equation: LinearEquation, formal: Formal, place: Place, ray: Ray, balls: Field
) -> ComplexBall | None:
    """Along the ray; None if there is no finite one, or that cannot be shown."""
    numbers = equation.numbers
    if sign := trend(numbers, formal, ray, balls):
        return balls.zero() if sign < 0 else None
    if (first := first_term(formal, place, ray, equation.statement.variable)) is None:
        return balls.zero()
    exponent = rational_value(first.exponent)
    if (numbers.ball(first.exponent, balls).real() if exponent is None else exponent) > 0:
        return balls.zero()
    is_constant = exponent == QQ.zero() and not first.logarithms and not formal.exponential
    return (
        numbers.ball(first.coefficient, balls)
        if is_constant and first.coefficient is not None
        else None
    )
