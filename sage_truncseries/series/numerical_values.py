"""The value of a formula at a floating-point number, with all its digits right.

Terms and their constants may cancel to any depth, so the formula is evaluated in balls, at a
precision that is raised until the ball is small.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from functools import cache, reduce

from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBall
from sage.structure.element import Element, parent
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..constants import certify
from ..constants.floats import is_float
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..reading.symbolic import subexpressions
from ..support.aliases import Number, Symbolic

_GUARD_BITS, _MOST_BITS = 30, 2**15
_LEAST_TERMS = 4  # fewer show no trend
_HARMLESS = 2.0**-20  # last terms of this size, beside the largest one
_Enclosure = Callable[[ComplexBall], ComplexBall]


class NotNumerical(TypeError):
    """The formula has a parameter or an arbitrary function."""


def numerical_function(formula: Symbolic, name: str) -> Callable[[Number], Number]:
    """It keeps the precision of its argument, and raises a ValueError where there is no value.

    If the formula has balls, so may the value.
    """
    enclosure = _enclosure(formula, SR.symbol(name))
    has_balls = any(e.is_numeric() and _is_ball(e.pyobject()) for e in subexpressions(formula))

    def function(point: Number) -> Number:
        bits = point.prec() if isinstance(point, Element) else 53
        numbers, working, last = ComplexField(bits), bits + _GUARD_BITS, None
        while True:
            ball = enclosure(ComplexBallField(working)(numbers(point)))
            if ball.accuracy() > bits + _GUARD_BITS // 2 or ball.is_zero() or working > _MOST_BITS:
                break
            if has_balls and last is not None and ball.rad() > last.rad() / 2:
                ball = ComplexBallField(bits)(ball)  # its radius is that of the terms
                return ball.real() if ball.imag().is_zero() else ball
            working, last = 2 * working, ball
        if ball.is_NaN() or not ball.above_abs().is_finite():
            raise ValueError(f"the known terms have no value at {name} = {point}")
        if ball.accuracy() < bits and ball.rad().log2() > -_MOST_BITS // 2:
            raise ValueError(f"no digit of the known terms at {name} = {point} could be found")
        real, imaginary = (0 if p.contains_zero() else p.mid() for p in (ball.real(), ball.imag()))
        return numbers(real, imaginary) if imaginary else numbers(real).real()

    return function


def _enclosure(formula: Symbolic, x: Symbolic) -> _Enclosure:
    if not formula.has(x):
        constant = _constant(formula)
        return lambda z: constant(z.parent())
    head, operands = formula.operator(), formula.operands()
    if head is None:
        return lambda z: z
    if head is operator.pow and operands[1].is_numeric() and operands[1].is_integer():
        base, exponent = _enclosure(operands[0], x), ZZ(operands[1])
        return lambda z: base(z) ** exponent
    if head not in (add_vararg, mul_vararg, operator.pow) and head.name() not in ("exp", "log"):
        return _estimate(head, operands, x)
    parts = [_enclosure(operand, x) for operand in operands]
    if head is operator.pow:
        return lambda z: _power(parts[0](z), parts[1](z))
    if head in (add_vararg, mul_vararg):
        combine = operator.add if head is add_vararg else operator.mul
        return lambda z: reduce(combine, (part(z) for part in parts))
    return lambda z: getattr(_off_the_cut(parts[0](z)), head.name())()


def _off_the_cut(ball: ComplexBall) -> ComplexBall:
    """A number that the last precision cannot tell from the real axis is taken to lie on it."""
    is_real = ball.parent().precision() > _MOST_BITS and ball.imag().contains_zero()
    return ball.parent()(ball.real()) if is_real else ball


def _power(base: ComplexBall, exponent: ComplexBall) -> ComplexBall:
    return base if base.is_zero() and exponent.real() > 0 else _off_the_cut(base) ** exponent


def _is_ball(number: object) -> bool:
    return isinstance(number, (RealBall, ComplexBall))


def _constant(formula: Symbolic) -> Callable[[ComplexBallField], ComplexBall]:
    number = formula.pyobject() if formula.is_numeric() else None
    if parent(number) in (ZZ, QQ) or is_float(number) or _is_ball(number):
        return lambda balls: balls(number)
    constant = CONSTANTS(formula)
    if not constant._is_number():
        raise NotNumerical(f"{formula} is no number")
    return cache(lambda balls: balls(certify.enclosure(constant._fraction, balls.precision())))


def _estimate(head: Callable, operands: list[Symbolic], x: Symbolic) -> _Enclosure:
    """For a function such as ``hypergeometric``: two numerical values, and their distance."""
    parts = [
        [_enclosure(entry, x) for entry in o.operands()]
        if o.operator() is tuple
        else _enclosure(o, x)
        for o in operands
    ]

    def at(z: ComplexBall) -> Number:
        values = ([e(z).mid() for e in p] if isinstance(p, list) else p(z).mid() for p in parts)
        value, bits = head(*values), z.parent().precision()
        return ComplexField(bits)(value.n(bits) if isinstance(value, Expression) else value)

    def enclosure(z: ComplexBall) -> ComplexBall:
        balls = z.parent()
        try:
            rough, fine = at(z), at(ComplexBallField(balls.precision() + _GUARD_BITS)(z))
        except ArithmeticError as error:
            raise ValueError(f"the function has no value there: {error}") from None
        if fine.is_NaN() or fine.is_infinity():
            raise ValueError("the function has no finite value there")
        spread = abs(balls(rough) - balls(fine)) + abs(balls(fine)) / 2 ** balls.precision()
        return balls(fine).add_error(spread)

    return enclosure


def visibly_diverges(series: Iterable[tuple[Jet, int]], chart: Chart, point: Number) -> bool:
    """Whether, in one of these series in a root of the local variable, the last third of the terms
    is no smaller than the third before it."""
    try:
        size = abs(_ball(point) - _ball(chart.point or QQ.zero()))
        size = 1 / size if chart.at_infinity else size
        return any(_grows(jet, size ** QQ((1, index))) for jet, index in series if size)
    except (TypeError, ValueError, ArithmeticError):  # a parameter has no size
        return False


def _ball(number: Number) -> ComplexBall:
    balls = ComplexBallField(53)
    if parent(number) in (int, ZZ, QQ) or is_float(number) or _is_ball(number):
        return balls(number)
    formula = number if isinstance(number, Expression) else to_formula(number)
    if formula.variables():
        raise NotNumerical(f"{formula} is no number")
    return balls(numerical_function(formula, "x")(0.0))


def _grows(jet: Jet, size: Number) -> bool:
    terms = list(jet.terms())
    if len(terms) < _LEAST_TERMS or jet.prec not in ZZ:
        return False
    powers = [n for n, _ in terms]
    if jet.prec - powers[-1] > max(map(operator.sub, powers[1:], powers)):
        return False  # the terms seem to have ended
    sizes = [(abs(_ball(c)) * size ** (n - jet.shift)).mid() for n, c in terms]
    third = max(len(sizes) // 3, 2)
    last, before = max(sizes[-third:]), max(sizes[-2 * third : -third])
    return bool(last >= before * (1 - _HARMLESS) and last > max(sizes) * _HARMLESS)
