"""Sums of ``exp(Q) x^e log(x)^k`` times coefficients: what a formula is at a singular point.

Such terms may stand in a right side, or cancel as a common factor. Where they must be one series
and only fractional powers are in the way, ``NeedsRoot`` asks for a root of x as the variable.
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce
from math import inf, lcm
from typing import Any, NamedTuple

from sage.arith.power import generic_power
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I

from ..constants.conversions import as_constant
from ..constants.fields import integer_value, rational_value
from ..constants.powers import summands
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import Function, named
from ..kernels.jets import Jet
from ..support.aliases import Field, Number
from .errors import NoExpansion, SingularArgument
from .formulas import apply_function, leading_power, power
from .kinds import Coefficient, Exact, Truncated


class NeedsRoot(Exception):
    """Start again, with the ``index``-th root of the present variable as the variable."""

    def __init__(self, index: int) -> None:
        self.index = index


class Head(NamedTuple):
    """``exp(exponential) * x^exponent * log(x)^logarithms``"""

    exponential: Jet
    exponent: Number
    logarithms: int

    @classmethod
    @lru_cache(maxsize=16)
    def one(cls, field: Field) -> Head:
        return cls(Jet.zero(field), field.zero(), 0)

    def is_one(self) -> bool:
        return not (self.exponential.poly or self.exponent or self.logarithms)

    def times(self, other: Head, sign: int = 1) -> Head:
        if other.is_one():
            return self
        return Head(
            self.exponential + other.exponential.scaled(sign),
            self.exponent + sign * other.exponent,
            self.logarithms + sign * other.logarithms,
        )

    def root_needed(self) -> int | None:
        """The root of x in which this is a whole power of x, if there is one."""
        rational = rational_value(self.exponent)
        if self.exponential.poly or self.logarithms or rational is None:
            return None
        return int(rational.denominator())

    def fault(self) -> str:
        if self.exponential.poly:
            return "an essential singularity"
        return "a logarithm" if self.logarithms else "a power that is not rational"


class Terms:
    """No two heads differ by a whole power of x, and a rational exponent lies in [0, 1)."""

    def __init__(self, field: Field, terms: Iterable[tuple[Head, Coefficient]] = ()) -> None:
        self.field = field
        collected: list[tuple[Head, Coefficient]] = []
        for head, coefficient in terms:
            if head.exponent and (rational := rational_value(head.exponent)) is not None:
                coefficient *= Exact.term(field, 1, int(rational.floor()))
                head = head._replace(exponent=field(rational - rational.floor()))
            for k, (known, total) in enumerate(collected):
                if (gap := _gap(head, known)) is not None:
                    moved = coefficient * Exact.term(field, 1, gap) if gap else coefficient
                    collected[k] = known, total + moved
                    break
            else:
                collected.append((head, coefficient))
        self.terms = [(head, c) for head, c in collected if not c.is_zero()]

    @classmethod
    def of(cls, coefficient: Coefficient, **head: Any) -> Terms:
        field = coefficient.field
        return cls(
            field, [(Head.one(field)._replace(**head) if head else Head.one(field), coefficient)]
        )

    @classmethod
    def number(cls, field: Field, value: Number) -> Terms:
        return cls.of(Exact.term(field, value))

    def is_zero(self) -> bool:
        return not self.terms

    def is_plain(self) -> bool:
        return all(head.is_one() for head, _ in self.terms)

    def plain(self) -> Coefficient:
        """As one Laurent series."""
        if not self.is_plain():
            _ramify_or_refuse([head for head, _ in self.terms], "it has")
        return self.terms[0][1] if self.terms else Exact.term(self.field, 0)

    def single(self) -> tuple[Head, Coefficient]:
        """As one term."""
        head, (coefficient,) = without_common_head([self])
        return head, coefficient

    def __add__(self, other: Terms) -> Terms:
        return Terms(self.field, self.terms + other.terms)

    def __neg__(self) -> Terms:
        return Terms(self.field, [(head, -c) for head, c in self.terms])

    def __mul__(self, other: Terms) -> Terms:
        products = ((a.times(b), f * g) for a, f in self.terms for b, g in other.terms)
        return Terms(self.field, products)

    def over(self, head: Head) -> Terms:
        return Terms(self.field, [(own.times(head, -1), c) for own, c in self.terms])

    def inverse(self) -> Terms:
        head, coefficient = self.single()
        return Terms.of(coefficient.inverse()).over(head)

    def __pow__(self, exponent: int) -> Terms:
        if not exponent:
            return Terms.number(self.field, 1)
        base = self if exponent > 0 else self.inverse()
        if base.is_plain():
            return Terms.of(base.plain() ** abs(exponent))
        return generic_power(base, abs(exponent))

    def derivative(self) -> Terms:
        field, terms = self.field, []
        for head, c in self.terms:
            slope = head.exponential.theta() + Jet.term(field, head.exponent)
            terms.append((head, c.derivative() + c * Exact(slope.shifted(-1))))
            lower = head._replace(logarithms=head.logarithms - 1)
            terms.append((lower, c * Exact.term(field, head.logarithms, -1)))
        return Terms(field, terms)


def _gap(head: Head, other: Head) -> int | None:
    if head is other:
        return 0
    if head.logarithms != other.logarithms or head.exponential != other.exponential:
        return None
    return 0 if head.is_one() and other.is_one() else integer_value(head.exponent - other.exponent)


def _ramify_or_refuse(heads: Sequence[Head], subject: str) -> None:
    for head in heads:
        if head.root_needed() is None:
            raise NoExpansion(f"{subject} {head.fault()} there")
    raise NeedsRoot(lcm(*(head.root_needed() or 1 for head in heads)))


def without_common_head(values: Sequence[Terms]) -> tuple[Head, list[Coefficient]]:
    """A head, and the Laurent series that it multiplies in each of the values."""
    heads = [head for value in values for head, _ in value.terms]
    common = next(
        (h for h in heads if h.is_one()), heads[0] if heads else Head.one(values[0].field)
    )
    quotients = [value.over(common) for value in values]
    if not all(quotient.is_plain() for quotient in quotients):
        rest = [head for quotient in quotients for head, _ in quotient.terms]
        _ramify_or_refuse(rest, "one term over another has")
    return common, [quotient.plain() for quotient in quotients]


def _split_leading_power(base: Terms) -> tuple[Number, Coefficient]:
    """A rational r, and the series of valuation 0 that is ``base/x^r``."""
    head, coefficient = base.single()
    if head.root_needed() is None:
        raise NoExpansion(f"its argument has {head.fault()} there")
    valuation = leading_power(coefficient)
    return head.exponent + valuation, coefficient * Exact.term(base.field, 1, -valuation)


def logarithm(argument: Terms, is_continued: bool = False) -> Terms:
    order, unit = _split_leading_power(argument)
    singular = Terms.of(Exact.term(argument.field, order), logarithms=1)
    return singular + Terms.of(apply_function(named("log"), [unit], is_continued))


def exponential(argument: Terms) -> Terms:
    field = argument.field
    exponent, rest = field.zero(), []
    for head, coefficient in argument.terms:
        is_logarithm = head.logarithms == 1 and head._replace(logarithms=0).is_one()
        if is_logarithm and coefficient.constant() is not None:
            exponent = coefficient.constant()
        else:
            rest.append((head, coefficient))
    series = Terms(field, rest).plain()
    pole = series.expand(0).known_part()
    if pole.poly and isinstance(series, Truncated):
        raise SingularArgument("exp", pole.poly[0])
    analytic = apply_function(named("exp"), [series - Exact(pole)])
    return Terms.of(analytic, exponential=pole, exponent=exponent)


def raised(base: Terms, exponent: Terms, is_continued: bool = False) -> Terms:
    constant = exponent.plain().constant() if exponent.is_plain() else None
    if constant is None:
        return exponential(exponent * logarithm(base, is_continued))
    if (whole := integer_value(constant)) is not None:
        return base**whole
    if base.is_plain():
        series = base.plain()
        if (
            series.constant() is not None
            or integer_value(constant * leading_power(series)) is not None
        ):
            return Terms.of(_power_by_parts(series, constant, is_continued))
    order, unit = _split_leading_power(base)
    return Terms.of(_power_by_parts(unit, constant, is_continued), exponent=order * constant)


def _power_by_parts(base: Coefficient, exponent: Number, is_continued: bool) -> Coefficient:
    """So that ``f^(s + 1)`` and ``f^(-s)`` are made of the same atom, and cancel."""
    is_unit = base.precision == inf and base.constant() is None and base.valuation() == 0
    if not is_unit or base.field is not CONSTANTS or not exponent._parameters():
        return power(base, exponent, is_continued)
    parts = (
        power(base, unit * (multiple / whole), is_continued) ** whole
        for multiple, unit in summands(exponent)
        for whole in [int(multiple) if multiple in (1, -1, 2, -2) else int(multiple.sign())]
    )
    return reduce(operator.mul, parts)


def applied(function: Function, arguments: Sequence[Terms], is_continued: bool = False) -> Terms:
    if function.is_sages("exp"):
        return exponential(arguments[0])
    if function.is_sages("log") and len(arguments) == 1:
        return logarithm(arguments[0], is_continued)
    if function.is_sages("sin", "cos", "sinh", "cosh") and _is_singular(arguments[0]):
        name, field = function.name, arguments[0].field
        turn = Terms.number(field, 1 if name.endswith("h") else as_constant(I, field))
        rising, falling = (exponential(sign * arguments[0]) for sign in (turn, -turn))
        half = Terms.number(field, QQ((1, 2)))
        return half * (rising + falling if "cos" in name else (rising + -falling) * turn.inverse())
    return Terms.of(
        apply_function(function, [argument.plain() for argument in arguments], is_continued)
    )


def _is_singular(argument: Terms) -> bool:
    if any(isinstance(c, Truncated) for _, c in argument.terms):
        return False
    has_logarithm = any(head.logarithms for head, _ in argument.terms)
    return has_logarithm or bool(argument.plain().expand(0).poly)
