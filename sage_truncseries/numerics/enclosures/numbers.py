"""Balls that contain constants. Unlike the field of constants, this never takes an estimate."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from math import inf

from sage.rings import abc
from sage.rings.complex_arb import ComplexBall
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.rings.real_arb import RealBall
from sage.structure.element import parent
from sage.symbolic.expression import Expression
from sage.symbolic.operators import add_vararg, mul_vararg

from ...constants.conversions import as_constant
from ...constants.element import Constant
from ...constants.floats import is_float, is_uncertain
from ...constants.generators import Generator
from ...constants.powers import Power
from ...constants.roots import root_of
from ...constants.symbolic_field import CONSTANTS
from ...constants.values import Function, Value
from ...support.aliases import Field, Number, Symbolic
from ...support.interrupts import text_of, unbroken
from .balls import ball_field, is_finite
from .special_functions import enclosed, is_whole, varying_and_others

_ROUNDED_BITS = 2  # a float that was computed may be off by so many of its last bits
_FEWEST, _MOST_REMEMBERED = ball_field(512), 4096  # fewer bits would save no time
STEPS = {"sgn": (-1, 1), "heaviside": (0, 1), "unit_step": (0, 1)}  # to the left and the right
PIECEWISE = ("abs", *STEPS)  # analytic on the real axis, between the zeros of the argument


class Numbers:
    """Gives balls for constants, whose parameters have ``values``: balls, or uncertain floats."""

    def __init__(self, values: Mapping[str, Number] | None = None) -> None:
        self.values = dict(values or {})
        self._known: dict[tuple[Hashable, Field], list[ComplexBall]] = {}
        self._best: dict[int, tuple[object, ComplexBall]] = {}

    def kept(self, key: Hashable, values: Iterable[Number], balls: Field) -> list[ComplexBall]:
        """The balls of numbers that each step needs."""
        if (key, balls) not in self._known:
            self._known[key, balls] = [self.ball(value, balls) for value in values]
        return self._known[key, balls]

    def accuracy(self, bits: int) -> float:
        """The bits that are known of the least certain value, if there are fewer than so many."""
        balls = ball_field(bits)
        return min((self.ball(v, balls).accuracy() for v in self.values.values()), default=inf)

    def ball(self, value: Number, balls: Field) -> ComplexBall:
        home = parent(value)
        if home is QQ or home is ZZ or home is int:
            return balls(value)
        return self._remembered(value, balls, self._of_number)

    def _remembered(self, value: Number, balls: Field, compute: Callable) -> ComplexBall:
        """The terms of an expansion are asked for again and again, first roughly."""
        _, ball = self._best.get(id(value), (None, None))
        if ball is None or ball.parent().precision() < balls.precision():
            ball = compute(value, max(balls, _FEWEST, key=lambda field: field.precision()))
            if len(self._best) > _MOST_REMEMBERED:
                self._best = {}
            self._best[id(value)] = value, ball  # with the value, so that its id is not reused
        return balls(ball)

    def _of_number(self, value: Number, balls: Field) -> ComplexBall:
        home = parent(value)
        if home is QQbar or home is AA:
            return _by_intervals(value, balls)
        if isinstance(value, Expression):
            return self._of_formula(value, balls)
        if isinstance(value, Constant):
            return balls(
                value._evaluated(lambda g: self._remembered(g, balls, self._of_generator), balls)
            )
        if is_uncertain(value):
            return uncertain_ball(value, balls)
        if isinstance(home, abc.NumberField_quadratic) and QQbar.has_coerce_map_from(home):
            return balls(value)
        return self.ball(as_constant(value, CONSTANTS), balls)

    def _of_generator(self, generator: Generator, balls: Field) -> ComplexBall:
        """Not by its formula, in which Sage would take ``sqrt(1/a)`` for ``1/sqrt(a)``."""
        if generator.is_algebraic:
            return _by_intervals(generator.algebraic(), balls)
        if isinstance(generator, Power):
            exponent = self.ball(generator.unit, balls) / generator.index
            if generator.base is None:
                return exponent.exp()
            return self.raised(generator.base, self.ball(generator.base, balls), exponent)
        if isinstance(generator, Value):
            values = [self.ball(argument, balls) for argument in generator.arguments]
            return self.called(
                generator.function, generator.arguments, values, generator.symbolic()
            )
        return self._of_formula(generator.symbolic(), balls)

    def _of_formula(self, formula: Symbolic, balls: Field) -> ComplexBall:
        head = formula.operator()
        if formula.is_numeric():
            return self.ball(formula.pyobject(), balls)
        if formula.is_symbol():
            if (name := str(formula)) not in self.values:
                raise ValueError(f"a certified value needs a number for the parameter {name}")
            return self.ball(self.values[name], balls)
        if head is None:
            return _by_intervals(formula, balls)
        if head is root_of:
            return self._root(formula, balls)
        if head in (add_vararg, mul_vararg, operator.pow):
            values = [self._of_formula(operand, balls) for operand in formula.operands()]
            if head is operator.pow:
                return self.raised(formula.operands()[0], *values)
            return reduce(operator.add if head is add_vararg else operator.mul, values)
        function, arguments = Function.applied_in(formula)
        values = [self._of_formula(argument, balls) for argument in arguments]
        return self.called(function, arguments, values, formula)

    def raised(self, base: Number, value: ComplexBall, exponent: ComplexBall) -> ComplexBall:
        """``value`` is the ball of the base."""
        return principal(value, exponent)

    def called(
        self,
        function: Function,
        arguments: Sequence[Number],
        values: Sequence[ComplexBall],
        source: object,
    ) -> ComplexBall:
        """``values`` are the balls of the arguments."""
        return function_value(function, values, source)

    def _root(self, formula: Symbolic, balls: Field) -> ComplexBall:
        try:
            return _by_intervals(QQbar(CONSTANTS(formula)), balls)
        except (TypeError, ValueError):
            raise ValueError(
                f"no ball is known for {text_of(formula)}, as it is no algebraic number"
            ) from None


def _by_intervals(value: Number, balls: Field) -> ComplexBall:
    """Sage drops an interrupt that comes while it makes a ball of an interval, and gives 0."""
    return unbroken(balls, value)


def principal(base: ComplexBall, exponent: ComplexBall) -> ComplexBall:
    """Square roots of negative numbers come with a real part that is exactly zero."""
    twice = 2 * exponent
    if is_whole(twice):
        whole = twice.real().mid().round()
        return base.sqrt() ** whole if whole % 2 else base ** (whole // 2)
    return base**exponent


def function_value(
    function: Function, arguments: Sequence[ComplexBall], source: object
) -> ComplexBall:
    return value_at(function, *varying_and_others(function, arguments), source)


def value_at(
    function: Function, z: ComplexBall, others: Sequence[ComplexBall], source: object
) -> ComplexBall:
    """On a cut, Arb and Sage may take different sides, except for the logarithm."""
    if function.orders:
        raise ValueError(f"no ball is known for the derivative {text_of(source)}")
    if function.name == "abs":
        return z.parent()(abs(z))
    if function.name in STEPS and z.imag().is_zero() and z.is_nonzero():
        return z.parent()(STEPS[function.name][bool(z.real() > 0)])
    known = enclosed(function, others)
    if function.name != "log" and known.meets_cut(z) and is_finite(known.value(z)):
        raise ValueError(f"no ball is known for {text_of(source)}, which is on a branch cut")
    return known.value(z)


def uncertain_ball(value: Number, balls: Field) -> ComplexBall:
    """A float stands for all that rounds to it, also in the digits that it prints."""
    if not is_float(value):
        is_ball = isinstance(value, (ComplexBall, RealBall))
        return balls(value) if is_ball else _by_intervals(value, balls)
    if isinstance(value, Decimal):
        last = QQ(10) ** int(value.as_tuple().exponent)
        return _round(balls, _rational(value), last)
    real, imaginary = float_parts(value)
    bits = value.prec() if hasattr(value, "prec") else 53
    error = (abs(real) + abs(imaginary)) / QQ(2) ** (bits - 1 - _ROUNDED_BITS)
    return _round(balls, real, error) + balls(0, 1) * _round(
        balls, imaginary, error * bool(imaginary)
    )


def _round(balls: Field, middle: Number, error: Number) -> ComplexBall:
    return balls(balls.base()(middle).add_error(balls.base()(error)))


def float_parts(value: Number) -> tuple[Number, Number]:
    """The real and the imaginary part, as the rational numbers that they are."""
    if isinstance(value, complex):
        return _rational(value.real), _rational(value.imag)
    if isinstance(parent(value), (abc.ComplexField, abc.ComplexDoubleField)):
        return _rational(value.real()), _rational(value.imag())
    return _rational(value), QQ.zero()


def _rational(value: Number) -> Number:
    if isinstance(parent(value), abc.RealField):
        return value.exact_rational()
    fraction = Fraction(value if isinstance(value, Decimal) else float(value))
    return QQ((fraction.numerator, fraction.denominator))
