"""Atoms given by a formula: functions, powers and derivatives of other coefficients."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from sage.functions import all as sage_functions
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I, pi

from ..constants.conversions import as_constant
from ..constants.embeddings import FieldMap
from ..constants.fields import integer_value
from ..constants.powers import is_positive
from ..constants.values import Function, named
from ..kernels.jets import Jet, Precision
from ..printing.notation import Plain
from ..storage import stored
from ..support.aliases import Number
from .algorithmic import Atom, OfOne, nonzero_valuation
from .derivative_rules import ELEMENTARY_SLOPES
from .elementary import unit_power
from .errors import NoExpansion, NotEnoughTerms, SingularArgument
from .expander import STEPS, Expansion, power_of_number
from .kinds import Coefficient, Exact, Move, Truncated
from .sides import first_complex, symbolic_constant, telling_terms

# At its poles, a function is this quotient.
_QUOTIENTS = {
    "tan": ("sin", "cos"),
    "sec": (None, "cos"),
    "cot": (None, "tan"),
    "csc": (None, "sin"),
    "tanh": ("sinh", "cosh"),
    "sech": (None, "cosh"),
    "coth": (None, "tanh"),
    "csch": (None, "sinh"),
}


def apply_function(
    function: Function, arguments: Sequence[Coefficient], is_continued: bool = False
) -> Coefficient:
    """Any function where it is analytic, and the usual ones at their poles too.

    On a cut, the side is the one that the arguments take for small positive x. A function of an
    unknown ``is_continued`` from its principal value instead, since that side is not yet known.
    """
    starts = [argument.expand(1) for argument in arguments]
    for start in starts:
        if start.first_term() < 0:
            raise SingularArgument(function.name, start.poly[0])
        if start.prec < 1:
            raise NotEnoughTerms(f"the constant term of an argument of {function.name} is unknown")
    if not function.is_arbitrary and not function.orders:
        rewritten = _in_other_terms(function, arguments, starts[-1][0], is_continued)
        if rewritten is not None:
            return rewritten
    atom = (_ContinuedApplied if is_continued else Applied)(function, tuple(arguments))
    expansion = atom.expansion
    if not expansion.places:
        return Exact(expansion([], 1).known_part())
    expansion.check_real(c for argument in arguments for c in argument.constants())
    if not is_continued:
        expansion.check_branch(lambda: [telling_terms(a, 1) for a in arguments])
    prec = min(argument.precision for argument in arguments)
    if any(isinstance(argument, Truncated) for argument in arguments):
        expansion.check_analytic()
        # Where the slope is zero, as for cos, the O-term counts only later.
        prec *= 2 if function.name in ("cos", "cosh") else 1
        return Truncated(atom._compute(prec))
    list(atom.constants())  # an error now, if there is no series over this field
    return atom.alone()


def _in_other_terms(
    function: Function, arguments: Sequence[Coefficient], centre: Number, is_continued: bool
) -> Coefficient | None:
    name, argument = function.name, arguments[-1]
    one = Exact.term(argument.field, 1)
    if name == "dilog":
        return apply_function(
            Function.of(sage_functions.polylog, 2), [one + one, argument], is_continued
        )
    if name == "lambert_w" and len(arguments) == 2 and arguments[0].is_zero():
        return apply_function(Function.of(function.head), [argument], is_continued)
    if len(arguments) > 1:
        return None
    if name == "log" and not centre:
        raise NoExpansion("log has a singularity there")
    if name == "factorial":
        return apply_function(named("gamma"), [argument + one])
    if name in ("gamma", "psi") and (pole := integer_value(centre)) is not None and pole <= 0:
        steps = [argument + Exact.term(argument.field, k) for k in range(2 - pole)]
        value = apply_function(function, steps[-1:])
        for step in steps[:-1]:
            value = value * step.inverse() if name == "gamma" else value - step.inverse()
        return value
    if name in _QUOTIENTS:
        top, bottom = _QUOTIENTS[name]
        below = bottom.replace("tan", "sin")
        if not Expansion(named(below), [symbolic_constant(centre)], [])([], 1)[0]:
            above = one if top is None else apply_function(named(top), arguments)
            return above * apply_function(named(bottom), arguments).inverse()
    if name == "abs" or name in STEPS:
        return _away_from_zero(function, argument, centre)
    return None


def _away_from_zero(
    function: Function, argument: Coefficient, centre: Number
) -> Coefficient | None:
    """``abs`` or a step, if the argument is plainly real. Else each term is checked as it comes."""
    if argument.constant() is not None:
        return None
    if not centre:
        raise NoExpansion(f"{function.name} is not analytic at 0")
    if not isinstance(argument, (Exact, Truncated)):
        return None
    Expansion(function, [centre], [0]).check_real(argument.constants())
    value = Exact(Expansion(function, [centre], [])([], 1).known_part())
    return (
        value * Exact.term(argument.field, ~centre) * argument if function.name == "abs" else value
    )


def is_below_cut(base: Coefficient) -> bool:
    """Whether it begins with a negative number and, for small positive x, lies below the axis."""
    if base.field is QQ or not is_positive(-symbolic_constant(base.relative(1).poly[0])):
        return False
    number = first_complex(telling_terms(base, leading_power(base)).poly)
    if number is not None and number._is_number():
        return bool(number._ball().imag() < 0)
    if number is not None or first_complex(base.constants()) is not None:
        raise NoExpansion("the point lies on a branch cut, and the side is not known")
    return False


def power(base: Coefficient, exponent: Number, is_continued: bool = False) -> Coefficient:
    """A power with a constant exponent: the principal one for small positive x, unless it
    ``is_continued`` from the principal power of its first term."""
    if (whole := integer_value(exponent)) is not None:
        return base**whole
    if (constant := base.constant()) is not None:
        return Exact.term(base.field, power_of_number(constant, exponent))
    valuation = leading_power(base)
    shift = integer_value(exponent * valuation)
    if shift is None:
        raise NoExpansion("it has a branch point")
    atom = (_ContinuedPower if is_continued else Power)(base, exponent, shift)
    if isinstance(base, Exact) and base.is_monomial():
        return Exact.term(base.field, atom.lead, shift)
    if isinstance(base, Truncated):
        return Truncated(atom._compute(shift + base.precision - valuation))
    _ = atom.lead  # an error now, if the field does not hold it
    return atom.alone()


def leading_power(base: Coefficient) -> int:
    if isinstance(base, Truncated) and not base.jet.poly:
        raise NotEnoughTerms("the base of a power or logarithm must have a known first term")
    if base.is_zero():
        raise NoExpansion("the base of a power or logarithm is zero")
    return nonzero_valuation(base)


class Differentiable(Atom):
    """An atom whose derivative is taken term by term, unless it knows a formula for it."""

    def derivative(self) -> Coefficient:
        return Derivative(self.alone()).alone()


@stored("applied function")
class Applied(Differentiable):
    is_continued = False

    def __init__(self, function: Function, arguments: tuple[Coefficient, ...]) -> None:
        self.function, self.arguments, self.field = function, arguments, arguments[0].field
        self.is_formula = all(argument.is_formula for argument in arguments)

    def _state(self) -> tuple:
        return self.function, self.arguments

    @classmethod
    def _from_state(cls, *state: object) -> Applied:
        if len(state) == 2:
            return cls(*state)  # type: ignore[arg-type]
        name, indices, argument = cast(tuple[str, tuple[int, ...], Coefficient], state)  # format 1
        head = named(name).head if name == "log" else getattr(sage_functions, name)
        arguments = (*(Exact.term(argument.field, n) for n in indices), argument)
        return cls(Function.of(head, len(arguments)), arguments)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Applied)
            and self.is_continued == other.is_continued
            and self.function.key == other.function.key
            and self.arguments == other.arguments
        )

    def __hash__(self) -> int:
        return hash((self.function.name, self.arguments))

    @cached_property
    def expansion(self) -> Expansion:
        places = [k for k, argument in enumerate(self.arguments) if argument.constant() is None]
        return Expansion(self.function, [a.expand(1)[0] for a in self.arguments], places)

    @property
    def is_unit(self) -> bool:  # type: ignore[override]
        return self._is("exp")

    def low(self) -> Precision:
        return 0

    def _is(self, *names: str) -> bool:
        return self.expansion.name in names

    @cached_property
    def _turn(self) -> Jet:
        """What a logarithm loses by coming to its cut from below."""
        is_below = self._is("log") and not self.is_continued and is_below_cut(self.arguments[0])
        return Jet.term(self.field, as_constant(2 * pi * I, self.field) if is_below else 0)

    def constants(self) -> Iterator[Number]:
        yield from (c for argument in self.arguments for c in argument.constants())
        yield from self.expansion.first_terms()
        yield from self._turn.poly

    def _compute(self, prec: int) -> Jet:
        return self.expansion([a.expand(prec) for a in self.arguments], prec) - self._turn

    def _rebuilt(self, change: Callable[[Coefficient], Coefficient]) -> Coefficient:
        return apply_function(self.function, [*map(change, self.arguments)], self.is_continued)

    def derivative(self) -> Coefficient:
        if self.function.is_arbitrary:
            terms = [
                Applied(self.function.differentiated(k), self.arguments).alone() * a.derivative()
                for k, a in enumerate(self.arguments)
            ]
            return sum(terms[1:], terms[0])
        argument = self.arguments[-1]
        if self._is("log"):
            return argument.derivative() * argument.inverse()
        if not self._is(*ELEMENTARY_SLOPES):
            return super().derivative()
        sign, name = ELEMENTARY_SLOPES[self.function.name]
        outer = Applied(named(name), self.arguments).alone()
        return Exact.term(self.field, sign) * outer * argument.derivative()

    def mapped(self, embedding: FieldMap) -> Coefficient:
        return self._rebuilt(lambda argument: argument.mapped(embedding))

    def moved(self, move: Move) -> Coefficient:
        return self._rebuilt(lambda argument: argument.moved(move))

    def render(self, style: Plain) -> str:
        return style.applied(self.function, [a.render(style) for a in self.arguments])


@stored("power")
@dataclass
class Power(Atom):
    base: Coefficient
    exponent: Number
    shift: int
    is_unit, is_continued = True, False

    def __post_init__(self) -> None:
        self.field, self.is_formula = self.base.field, self.base.is_formula

    def __hash__(self) -> int:
        return hash(self.base)

    def _state(self) -> tuple:
        return self.base, self.exponent, self.shift

    def low(self) -> Precision:
        return self.shift

    @cached_property
    def lead(self) -> Number:
        first = self.base.relative(1).poly[0]
        if self.is_continued or not is_below_cut(self.base):
            return power_of_number(first, self.exponent)
        turn = power_of_number(self.field(-1), self.exponent)
        return power_of_number(-first, self.exponent) / turn

    def constants(self) -> Iterator[Number]:
        yield from (*self.base.constants(), self.exponent, self.lead)

    def _compute(self, prec: int) -> Jet:
        base = self.base.relative(prec - self.shift)
        unit = unit_power(base.shifted(-base.shift), self.exponent, prec - self.shift)
        return unit.scaled(self.lead).shifted(self.shift)

    def derivative(self) -> Coefficient:
        logarithmic = self.base.derivative() * self.base.inverse()
        return self.alone() * logarithmic * Exact.term(self.field, self.exponent)

    def mapped(self, embedding: FieldMap) -> Coefficient:
        return power(self.base.mapped(embedding), embedding(self.exponent), self.is_continued)

    def moved(self, move: Move) -> Coefficient:
        return power(self.base.moved(move), self.exponent, self.is_continued)

    def render(self, style: Plain) -> str:
        base = self.base.render(style)
        if 2 * self.exponent == 1:
            return style.call("sqrt", base)
        return style.raised(base, style.number(self.exponent))


class _ContinuedApplied(Applied):
    is_continued = True


class _ContinuedPower(Power):
    is_continued = True


@stored("derivative")
class Derivative(Differentiable, OfOne):
    def low(self) -> Precision:
        low = self.inner.low()
        return low - 1 if low else 0

    def _compute(self, prec: int) -> Jet:
        return self.inner.expand(prec + 1).derivative()

    def mapped(self, embedding: FieldMap) -> Coefficient:
        return self.inner.mapped(embedding).derivative()

    def moved(self, move: Move) -> Coefficient:
        return move.slope * self.inner.moved(move).derivative()

    def render(self, style: Plain) -> str:
        by_x = style.call("diff", self.inner.render(style), style.name(style.chart.name))
        step = QQ((1, style.root))
        if style.chart.at_infinity:
            return style.product(style.term(-style.chart.sign / step, -1 - step), by_x)
        return style.product(style.term(1 / step, 1 - step), by_x)
