"""The recurrence engine for one unknown: the series solution of ``L y = f`` with given free coefficients.

This module picks the arithmetic for the field; ``sweeps`` and ``halving`` run the rows.

- Over QQ all terms are integers over one common denominator. In a short recurrence only the last
  terms follow that denominator as it grows, and the rest catch up at the end; a long one is halved.
- Over a number field the terms in use are integral over a common denominator, and each is
  reduced once, at the end.
- With symbolic constants, the numbers in the denominators are kept aside in the same way.
- With literals, there is one sweep in the ring itself.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import accumulate, repeat
from operator import mul
from typing import NamedTuple

from sage.arith.functions import lcm
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ

from ..constants.arithmetic import (
    fast_conversion,
    has_parametric_roots,
    inverse_of,
    inverse_of_pivot,
    rational_factor,
    with_monic_denominator,
)
from ..constants.fields import has_parameters, jet_ring
from ..constants.symbolic_field import CONSTANTS
from ..support.aliases import Field, Number, Polynomial
from ..support.interrupts import held
from ..support.limits import check_length, check_limit
from .halving import by_halves
from .jets import Jet
from .sweeps import Division, Position, Rows
from .theta_forms import LogSeries, ThetaForm

LONGEST_SHORT_RECURRENCE, BLOCK_ROWS = 32, 16
MOST_BITS_OF_SHORT_INVERSE = 32


class _System(NamedTuple):
    """The columns of the operator, and the right side from row ``start`` on, as polynomials."""

    columns: list[Polynomial]
    forcing: list[Polynomial]
    free: Mapping[Position, Number]
    start: int
    end: int
    logarithms: bool

    @property
    def is_short(self) -> bool:
        return max(column.degree() for column in self.columns) <= LONGEST_SHORT_RECURRENCE

    def rows(self, divide: Division) -> Rows:
        return Rows(self.columns, self.free, self.start, self.end, self.logarithms, divide)

    def mapped(
        self,
        on_polynomial: Callable[[Polynomial], Polynomial],
        on_number: Callable[[Number], Number],
    ) -> _System:
        return self._replace(
            columns=[on_polynomial(column) for column in self.columns],
            forcing=[on_polynomial(part) for part in self.forcing],
            free={position: on_number(value) for position, value in self.free.items()},
        )

    def integral(self) -> tuple[_System, Integer]:
        """The system without denominators for a multiple of the solution, and that factor."""
        multiplier = lcm([ZZ(column.denominator()) for column in self.columns])
        forcing = [part * multiplier for part in self.forcing]
        factor = lcm([ZZ(entry.denominator()) for entry in [*forcing, *self.free.values()]])
        cleared = self._replace(
            columns=self.columns if multiplier == 1 else [c * multiplier for c in self.columns],
            forcing=[part * factor for part in forcing],
            free={position: value * factor for position, value in self.free.items()},
        )
        return cleared, factor


@held
def solve(
    operator: ThetaForm,
    start: int,
    end: int,
    free: Mapping[Position, Number],
    rhs: Sequence[Jet] = (),
    logarithms: bool = True,
) -> LogSeries:
    """The solution with powers from ``start`` on, to ``O(x^end)``.

    The operator has valuation 0 and is expanded far enough. ``free`` gives the coefficients at
    the free positions; the others there are zero. Without ``logarithms``, the rows at indicial
    roots are skipped, so they need not hold.
    """
    field = operator.field
    if end <= start:
        return [Jet.zero(field, end)]
    check_length(end - start)
    columns = [column.window(0, end - start) for column in operator.columns]
    forcing = [part.window(start, end) for part in rhs]
    values = {position: field(value) for position, value in free.items()}
    system = _System(columns, forcing, values, start, end, logarithms)
    if field is QQ:
        return _over_rationals(system)
    if isinstance(field, NumberField):
        terms = _over_number_field(system)
    elif field is CONSTANTS and system.is_short:
        terms = _over_symbolic_constants(system)
    else:
        divide = _divide_in_field if field.is_field() else _divide_by_constant
        terms, _ = system.rows(divide).sweep(start, end, forcing, 1)
    return [Jet.of_list(field, part, start, end) for part in terms]


def _over_rationals(system: _System) -> LogSeries:
    system, factor = system.integral()
    system = system.mapped(_as_integer_polynomial, ZZ)
    start, end = system.start, system.end
    if not system.is_short:
        rows = system.rows(_divide_integers)
        parts, growth = by_halves(rows, BLOCK_ROWS, start, end, system.forcing, ZZ.one())
        return [Jet(part, start, end).over(factor * growth) for part in parts]
    terms, steps = system.rows(_divide_by_small).sweep(start, end, system.forcing, 1, lagging=True)
    series = []
    for part in terms:
        denominator = _catch_up(part, steps if len(terms) == 1 else _cancel_excess(part, steps))
        zeros = next((n for n, term in enumerate(part) if term), 0)
        jet = Jet.of_list(ZZ, part[zeros:], start + zeros, end)
        part.clear()  # a long series is held twice at most
        series.append(jet.over(factor * denominator))
    return series


def _as_integer_polynomial(polynomial: Polynomial) -> Polynomial:
    # For a few terms, the list is faster than looking up the numerator's ring.
    return jet_ring(ZZ)(polynomial.list()) if polynomial.degree() < 8 else polynomial.numerator()


def _cancel_excess(numerators: list[Integer], steps: list[Integer]) -> list[Integer]:
    """The steps of the least denominator of one series, which shared them with the others.

    FLINT would cancel the excess too, but at its full size in every term.
    """
    excess, own = ZZ.one(), []
    for n, step in enumerate(steps):
        excess *= step
        numerators[n], needed = _divide_integers(numerators[n], excess)
        if needed != 1:
            excess //= needed
        own.append(needed)
    return own


def _catch_up(numerators: list[Integer], steps: list[Integer]) -> Integer:
    """Bring lagging terms over the last denominator, and return it."""
    cofactor = ZZ.one()
    for n in reversed(range(len(numerators))):
        if cofactor != 1:
            numerators[n] *= cofactor
        if steps[n] != 1:
            cofactor *= steps[n]
    return cofactor


def _over_number_field(system: _System) -> list[list[Number]]:
    field, start, end = system.columns[0].base_ring(), system.start, system.end
    # Made monic, the indicial polynomial is often rational, and dividing by it is then free.
    indicial = jet_ring(field)([column[0] for column in system.columns])
    unit = inverse_of(lead := indicial.leading_coefficient())
    if (
        field.degree() > 2
        and not lead.is_rational()
        and unit.denominator().nbits() > MOST_BITS_OF_SHORT_INVERSE
        and rational_factor(indicial).degree() == indicial.degree()
    ):
        return _with_scaled_variable(system, lead, unit)
    system = system.mapped(lambda polynomial: polynomial * unit, field)
    parts = [system.free.values(), *system.columns, *system.forcing]
    if all(c.is_rational() for part in parts for c in part):
        rational = system.mapped(lambda p: jet_ring(QQ)([QQ(c) for c in p]), QQ)
        return [jet.window(start, end).list() for jet in _over_rationals(rational)]
    return _over_algebraic_integers(system)


def _over_algebraic_integers(system: _System, ratio: Number | None = None) -> list[list[Number]]:
    field, start, end = system.columns[0].base_ring(), system.start, system.end
    system, factor = system.integral()
    integer = fast_conversion(field)
    is_short = system.is_short
    divide = partial(_divide_without_gcd, integer) if is_short else _divide_algebraic
    terms, steps = system.rows(divide).sweep(start, end, system.forcing, 1, True, ratio)
    inverse = field(~factor)
    for n, step in enumerate(steps):
        if step != 1:
            inverse *= ~integer(step) if is_short else field(~step)
        for part in terms:
            part[n] *= inverse
    return terms


def _over_symbolic_constants(system: _System) -> list[list[Number]]:
    start, end = system.start, system.end
    lead = next(column[0] for column in reversed(system.columns) if column[0])
    if has_parametric_roots([lead]):  # or it would hide in each divisor, and not be factored
        unit = inverse_of_pivot(lead)
        system = system.mapped(lambda polynomial: polynomial * unit, lead.parent())
    terms, steps = system.rows(_divide_but_by_number).sweep(start, end, system.forcing, 1, True)
    for n, denominator in enumerate(accumulate(steps, mul)):
        for part in terms:
            part[n] = part[n]._scaled(~QQ(denominator))
    return terms


def _divide_but_by_number(value: Number, divisor: Number) -> tuple[Number, Integer]:
    """Singular multiplies polynomials with integer coefficients twice as fast."""
    lead = divisor._fraction.top.lc()
    growth = abs(lead.numerator()) if value._fraction.top else 1
    return value / divisor._scaled(~QQ(growth)), growth


def _with_scaled_variable(system: _System, lead: Number, unit: Number) -> list[list[Number]]:
    """Solve for the terms times the powers of ``lead``, whose inverse ``unit`` is far longer."""
    ring, start, below = system.columns[0].parent(), system.start, lead.denominator()
    scale = lead * below

    def scaled(polynomial: Polynomial, powers: Iterable[Number]) -> Polynomial:
        later = (c * power for c, power in zip(polynomial.list()[1:], powers, strict=False))
        return ring([polynomial[0] * unit, *later])

    first = fast_conversion(lead.parent())(below)
    scaled_system = system._replace(
        columns=[scaled(column, repeat(first)) for column in system.columns],
        forcing=[scaled(f, accumulate(repeat(scale), mul, initial=first)) for f in system.forcing],
        free={(n, k): c * scale ** (n - start) for (n, k), c in system.free.items() if c},
    )
    terms = _over_algebraic_integers(scaled_system, scale)
    inverses = _powers(lead.parent(), unit / below, system.end - start)
    return [[c * inverse for c, inverse in zip(part, inverses, strict=False)] for part in terms]


@lru_cache(maxsize=1)  # the solutions at one point share them
def _powers(field: Field, number: Number, count: int) -> list[Number]:
    return list(accumulate(repeat(number, count - 1), mul, initial=field.one()))


def _divide_by_small(value: Integer, divisor: Integer) -> tuple[Integer, Integer]:
    common = value.gcd(divisor) if divisor > 0 else -value.gcd(divisor)
    return value.divide_knowing_divisible_by(common), divisor // common


def _divide_integers(value: Integer, divisor: Integer) -> tuple[Integer, Integer]:
    """With one long division, where a gcd would need a second."""
    quotient, remainder = value.quo_rem(divisor)
    if not remainder:
        return quotient, 1
    common = remainder.gcd(divisor) * divisor.sign()
    growth = divisor // common
    return quotient * growth + remainder // common, growth


def _divide_without_gcd(
    integer: Callable[[Integer], Number], value: Number, divisor: Number
) -> tuple[Number, Integer]:
    # The denominator grows by a few digits more than it needs to; that is cheaper than a large gcd.
    if not value:
        return value, 1
    if divisor.is_rational() and (whole := divisor[0]).denominator() == 1:
        return (value if whole > 0 else -value), abs(whole.numerator())
    inverse = inverse_of(divisor)
    growth = inverse.denominator()
    return value * (inverse * integer(growth)), growth


def _divide_algebraic(value: Number, divisor: Number) -> tuple[Number, Integer]:
    quotient = value * inverse_of(divisor)
    growth = quotient.denominator()
    return quotient * growth, growth


def _divide_in_field(value: Number, divisor: Number) -> tuple[Number, int]:
    quotient = value / divisor
    return with_monic_denominator(quotient) if has_parameters(value.parent()) else quotient, 1


def _divide_by_constant(value: Polynomial, divisor: Polynomial) -> tuple[Polynomial, int]:
    check_limit("max_literal_terms", value.number_of_terms(), "the number of monomials")
    return value * ~divisor.constant_coefficient(), 1
