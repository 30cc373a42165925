"""Trees as models on a disc of the complex plane."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import reduce

from sage.rings.complex_arb import ComplexBall

from ...constants.values import Function
from ...reading import tree
from ...reading.evaluation import quoted
from ...reading.rewriting import rewritten
from ...support.aliases import Polynomial
from .balls import ONE, Bound, TooWide, above, ball_polynomials, is_finite
from .models import Model
from .numbers import PIECEWISE, STEPS, Numbers, principal, value_at
from .special_functions import Enclosed, enclosed, is_whole, not_enclosed, varying_and_others

JUMP = "a jump or a corner"


@dataclass(frozen=True, eq=False)
class Tail(tree.Node):
    """The unknown function U in an O-term, which stands for its size times U."""

    number: int


@dataclass(frozen=True, eq=False)
class Written(tree.Node):
    """A polynomial in x over any field of constants."""

    polynomial: Polynomial


def with_tails_as(root: tree.Node, other: Callable[[int], tree.Node]) -> tree.Node:
    """With ``other(number)`` for each ``Tail``."""
    return rewritten(root, lambda node: other(node.number) if isinstance(node, Tail) else node)


def readable(root: tree.Node) -> tree.Node:
    """With sums of powers for the ``Written`` polynomials, which the exact expander does not know."""

    def spelled(node: tree.Node) -> tree.Node:
        if not isinstance(node, Written):
            return node
        terms = (
            tree.Product((tree.Number(c), tree.Power(tree.Variable(), tree.Number(n))))
            for n, c in enumerate(node.polynomial)
            if c
        )
        return tree.Sum(tuple(terms))

    return rewritten(root, spelled)


class Formulas:
    """``variable`` is the model of x; ``bounds`` has one for each ``Tail``."""

    def __init__(
        self,
        variable: Model,
        numbers: Numbers,
        bounds: Sequence[Bound] | None = (),
        unknown: Callable[[tree.Node], Model] | None = None,
    ) -> None:
        self.variable, self.numbers, self.bounds, self.unknown = variable, numbers, bounds, unknown
        self._models: dict[tree.Node, Model] = {}

    def __call__(self, node: tree.Node) -> Model:
        if node not in self._models:
            try:
                self._models[node] = self._model(node)
            except TooWide as failure:
                failure.culprit = node.source if failure.culprit is None else failure.culprit
                raise
        return self._models[node]

    def _model(self, node: tree.Node) -> Model:
        x = self.variable
        if isinstance(node, tree.Number):
            return _constant(x, self.numbers.kept(node, [node.value], x.balls)[0])
        if isinstance(node, tree.Variable):
            return x
        if isinstance(node, Written):
            return polynomial_at(self.numbers.kept(node, node.polynomial, x.balls), x)
        if isinstance(node, Tail):
            if self.bounds is None:
                raise ValueError("an O-term is differentiated, but its bound says nothing of that")
            return replace(x.number(0), slack=self.bounds[node.number])
        if isinstance(node, tree.Derived):
            return self._derivative(node.inner)
        if node.has_unknown and not node.children and self.unknown is not None:
            return self.unknown(node)
        operands = [self(child) for child in node.children]
        if isinstance(node, (tree.Sum, tree.Product)):
            return reduce(operator.add if isinstance(node, tree.Sum) else operator.mul, operands)
        if isinstance(node, tree.Power):
            return _raised(*operands)
        if isinstance(node, tree.Call):
            return applied(node.function, operands, node.source)
        raise ValueError(
            f"a certified value needs formulas as coefficients, but nothing bounds {quoted(node)}"
        )

    def _derivative(self, node: tree.Node) -> Model:
        centre, step = self.variable.polynomial[0], self.variable.polynomial[1]
        larger = Model.of(self.variable.balls, [centre, 2 * step], self.variable.bits)
        return Formulas(larger, self.numbers, None)(node).derivative_inside().scaled(~step)


def polynomial_at(terms: Sequence[ComplexBall], x: Model) -> Model:
    """For an x without slack."""
    whole = Model.of(x.balls, terms, x.bits)
    if len(terms) < 2:
        return whole
    composed = ball_polynomials(x.balls)(whole.polynomial(x.polynomial))
    return Model(composed, x.bits, whole.is_real and x.is_real)


def _constant(like: Model, value: ComplexBall) -> Model:
    if not is_finite(value):
        raise TooWide
    return like.number(value)


def _raised(base: Model, exponent: Model) -> Model:
    if (power := exponent.constant()) is None:
        number = base.constant()
        return (exponent * (base.log() if number is None else base.number(number.log()))).exp()
    if is_whole(power):
        return base ** int(power.real().mid().round())
    if (number := base.constant()) is not None:
        return _constant(base, principal(number, power))
    return base.power(power)


def applied(function: Function, arguments: Sequence[Model], source: object) -> Model:
    argument, others = varying_and_others(function, arguments)
    return applied_to(function, argument, others, source)


def applied_to(
    function: Function, argument: Model, others: Sequence[Model], source: object
) -> Model:
    """``argument`` is the one that varies."""
    fixed = [other.constant() for other in others]
    if any(value is None for value in fixed):
        raise not_enclosed(function)
    if function.orders:
        raise ValueError(f"no certified value can be had with a derivative of {function.name}")
    if (constant := argument.constant()) is not None:
        return _constant(argument, value_at(function, constant, fixed, source))
    name = None if function.is_arbitrary or others else function.name
    if name in ("exp", "log"):
        return argument.exp() if name == "exp" else argument.log()
    if name in ("sin", "cos") and argument.is_real:
        return _real_wave(argument, name)
    if name in PIECEWISE:
        return away_from_zero(argument, name)
    return argument.inside(enclosed(function, fixed))


def _real_wave(angle: Model, name: str) -> Model:
    """A part of ``exp(i angle)``, which is far quicker than interpolation."""
    part = ComplexBall.real if name == "cos" else ComplexBall.imag

    def series(polynomial: Polynomial, length: int) -> Polynomial:
        rising = polynomial._lmul_(angle.balls(0, 1))._exp_series(length)
        return polynomial.parent()([*map(part, rising.list())])

    return angle.inside(Enclosed(getattr(ComplexBall, name)), series)


def away_from_zero(argument: Model, name: str) -> Model:
    """On the real axis, these functions are analytic between the zeros of the argument."""
    if not argument.is_real:
        raise ValueError(f"{name} is not analytic where its argument is complex")
    own = argument.from_power(0)
    first = own.polynomial[0]
    if not above((own - own.number(first)).bound() / first) < ONE:
        raise TooWide(JUMP)
    is_positive = bool(first.real() > 0)
    if name == "abs":
        return argument if is_positive else -argument
    return argument.number(STEPS[name][is_positive])
