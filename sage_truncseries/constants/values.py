"""Values of functions: ``sin(1)``, ``log(a)``, ``pi``, and ``f(0)`` for an arbitrary f."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar, copy_context
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

from sage.functions import all as sage_functions
from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi
from sage.symbolic.operators import FDerivativeOperator
from sage.symbolic.ring import SR

from ..storage import stored
from ..support.aliases import Field, Number, Symbolic
from ..support.interrupts import text_of
from .arbitrary import arbitrary_function, is_arbitrary
from .certify import enclosure
from .element import Constant
from .enclosures import NoValue, estimate, is_narrow, value_ball
from .generators import Generator, sample
from .powers import exp, is_positive, power, prime_powers

_BITS_OF_A_CHECK = 128
# Sage's rules may lead in a circle, as from legendre_P(-1/3, z) to legendre_P(-2/3, z) and back.
_being_simplified: ContextVar[tuple[Value, ...]] = ContextVar("being simplified", default=())


@stored("function")
class Function(NamedTuple):
    """One of Sage's functions, or an arbitrary one; perhaps differentiated.

    ``orders`` lists the arguments by which it is. ``groups`` has, for each argument, None or the
    length of the tuple that it is, as in ``hypergeometric``; the tuples are passed flat.
    """

    head: Any
    groups: tuple[int | None, ...]
    orders: tuple[int, ...] = ()

    def _state(self) -> tuple:
        # Sage saves some of its functions only by name, and others only inside an expression.
        head = self.name
        if not self.is_arbitrary and getattr(sage_functions, head, None) is not self.head:
            count = sum(1 if length is None else length for length in self.groups)
            head = self._replace(orders=()).symbolic(
                [SR.symbol(f"x{k}") for k in range(count)], True
            )
        return self.is_arbitrary, head, self.groups, self.orders

    @classmethod
    def _from_state(cls, is_arbitrary: bool, head: str | Symbolic, *shape: tuple) -> Function:
        if is_arbitrary:
            return cls(arbitrary_function(str(head), len(shape[0])), *shape)
        return cls(
            getattr(sage_functions, head) if isinstance(head, str) else head.operator(), *shape
        )

    @classmethod
    def of(cls, head: Any, count: int = 1) -> Function:
        return cls(head, (None,) * count)

    @classmethod
    def applied_in(cls, expression: Symbolic) -> tuple[Function, list[Symbolic]]:
        """The function at the top of an expression, and its arguments."""
        head = expression.operator()
        orders: tuple[int, ...] = ()
        if isinstance(head, FDerivativeOperator):
            head, orders = head.function(), tuple(sorted(map(int, head.parameter_set())))
        operands = expression.operands()
        groups = tuple(len(o.operands()) if o.operator() is tuple else None for o in operands)
        flat = [part for o in operands for part in (o.operands() if o.operator() is tuple else [o])]
        return cls(head, groups, orders), flat

    @property
    def name(self) -> str:
        return str(self.head.name())

    @property
    def is_arbitrary(self) -> bool:
        return is_arbitrary(self.head)

    def is_sages(self, *names: str) -> bool:
        """Whether it is Sage's own function of one of these names, and no derivative of that."""
        return self.name in names and not self.is_arbitrary and not self.orders

    @property
    def key(self) -> tuple:
        return self.name, self.is_arbitrary or type(self.head), self.groups, self.orders

    def differentiated(self, place: int) -> Function:
        return self._replace(orders=tuple(sorted([*self.orders, place])))

    def symbolic(self, arguments: Sequence[Symbolic], hold: bool = False) -> Symbolic:
        if self.orders:
            return FDerivativeOperator(self.head, list(self.orders))(*arguments)
        flat: Iterator[Symbolic] = iter(arguments)
        grouped = [next(flat) if n is None else [next(flat) for _ in range(n)] for n in self.groups]
        if self.is_sages("log") and len(grouped) == 1:
            return SR(grouped[0]).log(hold=hold)
        return SR(self.head(*grouped, hold=True) if hold else self.head(*grouped))


@cache
def named(name: str) -> Function:
    """One of Sage's functions of one argument."""
    return Function.of(SR(getattr(sage_functions, name)(SR.symbol())).operator())


@stored("named number")
class Named(Generator):
    """``pi``, ``euler_gamma`` and the like."""

    def __init__(self, expression: Symbolic) -> None:
        super().__init__()
        self.expression = expression

    def _state(self) -> tuple:
        return (self.expression,)

    @classmethod
    def of(cls, expression: Symbolic) -> Named:
        return cls.unique(text_of(expression), expression)

    _from_state = of

    def _enclosure(self, balls: ComplexBallField) -> ComplexBall:
        try:
            return balls(self.expression)
        except (TypeError, ValueError):
            return estimate(lambda _: self.expression, [], balls)

    def symbolic(self, power: int = 1) -> Symbolic:
        return self.expression**power


@stored("value of a function")
class Value(Generator):
    def __init__(self, function: Function, arguments: Sequence[Constant]) -> None:
        self.is_closed_form = not function.is_arbitrary
        super().__init__(*arguments)
        self.function = function
        self.logarithm_of = arguments[0] if self._is("log") else None
        self.is_logarithmic = self._is("log", *_INVERSE_HYPERBOLIC, *_OF_RECIPROCAL)

    def _state(self) -> tuple:
        return self.function, self.arguments

    @classmethod
    def of(cls, function: Function, arguments: Sequence[Constant]) -> Value:
        arguments = [argument._trimmed() for argument in arguments]
        return cls.unique((function.key, *(a._key() for a in arguments)), function, arguments)

    _from_state = of

    def _is(self, *names: str) -> bool:
        return len(self.arguments) == 1 and self.function.is_sages(*names)

    @cached_property
    def is_algebraic(self) -> bool:
        (angle, *_) = self.arguments
        return self._is(*_QUOTIENTS) and (angle / angle.parent()(pi))._rational() is not None

    def logarithms(self) -> list[tuple[Number, Constant]]:
        name, (z,) = self.function.name, self.arguments
        if name in _OF_RECIPROCAL:
            name, z = _OF_RECIPROCAL[name], ~z
        one, half = z.parent().one(), z.parent()(QQ((1, 2)))
        if name == "arctanh":
            return [(QQ((1, 2)), one + z), (QQ((-1, 2)), one - z)]
        if name == "arcsinh":
            return [(1, z + power(z * z + one, half))]
        if name == "arccosh":
            return [(1, z + power(z + one, half) * power(z - one, half))]
        return [(1, z)]

    def algebraic(self) -> Number:
        return QQbar(self.in_basic_terms(self.arguments[0].parent()))

    def _enclosure(self, balls: ComplexBallField) -> ComplexBall:
        function = self.function
        if function.is_arbitrary:
            values = [enclosure(a._fraction, balls.precision()) for a in self.arguments]
            # A random analytic function, so that equal arguments in disguise give equal values.
            label = f"{function.name} {function.orders}"
            slopes = (value * sample(f"{label} {k}") for k, value in enumerate(values))
            return sum(slopes, balls(sample(label))).exp()
        formula = partial(function.symbolic, hold=True)
        return value_ball(function.name, function.groups, self.arguments, formula, balls)

    def symbolic(self, power: int = 1) -> Symbolic:
        return self.function.symbolic([a._symbolic_() for a in self.arguments], True) ** power

    def rebuilt(self, field: Field, convert: Callable[[Constant], Constant]) -> Constant:
        return value_of(self.function, [convert(argument) for argument in self.arguments])

    def in_basic_terms(self, field: Field) -> Constant:
        if self._is(*_QUOTIENTS, *(name + "h" for name in _QUOTIENTS)):
            name = self.function.name
            turn = field.one() if name.endswith("h") else field(I)
            rising = exp(self.arguments[0]._in_basic_terms() * turn)
            parts = {"1": 1, "sin": (rising - ~rising) / (2 * turn), "cos": (rising + ~rising) / 2}
            top, bottom = _QUOTIENTS[name.removesuffix("h")]
            return parts[top] / parts[bottom]
        if self._is("erf"):  # far out, only the complement can be told from zero
            argument = self.arguments[0]._in_basic_terms()
            return field.one() - value_of(named("erfc"), [argument])
        if self._is("log") and (rational := self.arguments[0]._rational()) is not None:
            return field.sum(k * log(field(p)) for p, k in prime_powers(rational))
        return super().in_basic_terms(field)


_INVERSE_HYPERBOLIC = ("arcsinh", "arccosh", "arctanh")
_OF_RECIPROCAL = {"arccsch": "arcsinh", "arcsech": "arccosh", "arccoth": "arctanh"}
_QUOTIENTS = {
    "sin": ("sin", "1"),
    "cos": ("cos", "1"),
    "tan": ("sin", "cos"),
    "cot": ("cos", "sin"),
    "sec": ("1", "cos"),
    "csc": ("1", "sin"),
}


def log(number: Constant) -> Constant:
    """The principal logarithm."""
    field = number.parent()
    if not number:
        raise NoValue("log(0) has no finite value")
    if is_positive(-number):
        return log(-number) + field(pi) * field(I)
    if (rational := number._rational()) is not None and rational <= 1:
        return -log(field(~rational)) if rational < 1 else field.zero()
    return _by_sage(named("log"), [number])


def value_of(function: Function, arguments: Sequence[Constant]) -> Constant:
    """The value of a function; NoValue if it has none."""
    if function.is_arbitrary:
        return arguments[0].parent()._of_generator(Value.of(function, arguments))
    if function.orders:
        raise NoValue(f"Sage cannot differentiate {function.name}")
    if len(arguments) == 1 and function.name in ("exp", "log"):
        return (exp if function.name == "exp" else log)(arguments[0])
    if function.name == "factorial":
        return _by_sage(named("gamma"), [arguments[0] + arguments[0].parent().one()])
    if function.name == "lambert_w" and len(arguments) == 2 and not arguments[0]:
        return _by_sage(Function.of(function.head), arguments[1:])
    if function.name == "abs" and not arguments[0]._parameters():
        for candidate in (arguments[0], -arguments[0]):
            if is_positive(candidate):
                return candidate
    return _by_sage(function, arguments)


def _by_sage(function: Function, arguments: Sequence[Constant]) -> Constant:
    """What Sage simplifies the value to, if that is right; else a new generator."""
    field = arguments[0].parent()
    arguments = [a if (q := a._rational()) is None else field(q) for a in arguments]
    points = [argument._symbolic_() for argument in arguments]
    held = function.symbolic(points, hold=True)
    generator = Value.of(function, arguments)
    try:
        simplified = function.symbolic(points)
    except (ValueError, TypeError, ArithmeticError, RuntimeError):
        raise NoValue(f"{text_of(held)} has no finite value") from None
    if simplified.is_infinity() or text_of(simplified) == "NaN":
        raise NoValue(f"{text_of(held)} has no finite value")
    try:
        ball = generator.ball(_BITS_OF_A_CHECK)
    except NoValue as error:
        ball, failure = None, NoValue(f"{text_of(held)} is not known: {error}")
    if text_of(simplified) != text_of(held) and generator not in _being_simplified.get():
        context = copy_context()
        context.run(_being_simplified.set, (*_being_simplified.get(), generator))
        value = context.run(field, simplified)
        # On a branch cut, Sage's simplification may take the other side than its numbers do.
        if ball is None or ball.is_NaN() or ball.overlaps(ball.parent()(value._ball())):
            return value
    if ball is None:
        raise failure
    if not is_narrow(ball):
        raise NoValue(f"{text_of(held)} has no finite value, or none that could be shown to be")
    return field._of_generator(generator)
