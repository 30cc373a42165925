"""The one recurrence engine: the series solution of ``L y = f`` with given free coefficients.

Row n of the equation reads ``sum(P_j(n - j + S) y[n - j]) = f[n]``, where ``P_j`` is row j of
the operator, ``y[n]`` is the vector of coefficients of ``x^n log(x)^k / k!``, and ``S`` lowers k.

Over QQ everything is an integer over one common denominator, which grows when a division is not
exact. Three schedules share the same sweep over rows:

- in any other field, one sweep;
- a short recurrence is swept twice: first to find the denominator, then with exact divisions;
- a long one is halved, and the first half acts on the second by one polynomial product.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sage.arith.functions import lcm
from sage.misc.verbose import get_verbose, verbose
from sage.rings.integer import Integer
from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ

from .aliases import Number, Polynomial, Ring
from .fields import has_parameters, is_polynomial_ring, reduced
from .jets import Jet, jet_ring
from .limits import check_limit
from .theta_forms import LogSeries, ThetaForm

Position = tuple[int, int]  # (n, k) for x^n log(x)^k / k!
Division = Callable[[Number, Number], tuple[Number, Any]]

LONGEST_SHORT_RECURRENCE = 32
BLOCK_ROWS = 16
_ROWS_PER_REPORT = 500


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
    check_limit("max_terms", end - start - 1, "the number of terms needed")
    columns = [_window(column, 0, end - start) for column in operator.columns]
    forcing = [_window(part, start, end) for part in rhs]
    if field is QQ:
        parts = _solve_rational(columns, forcing, free, start, end, logarithms)
    elif rational := _as_rational(columns, forcing, free):
        over_rationals = _solve_rational(*rational, start, end, logarithms)
        parts = [jet_ring(field)(part.list()) for part in over_rationals]
    else:
        recurrence = _Recurrence(columns, free, start, end, logarithms, _field_division(field))
        terms, _ = recurrence.sweep(start, end, forcing, 1)
        parts = [jet_ring(field)(part) for part in terms]
    return [Jet(part, start, end) for part in parts]


def _window(jet: Jet, start: int, end: int) -> Polynomial:
    """The terms from ``x^start`` to below ``x^end``, divided by ``x^start``."""
    jet = jet.truncated(end).from_power(start)
    return jet.poly.shift(jet.shift - start) if jet.poly and jet.shift > start else jet.poly


def _as_rational(columns: list, forcing: list, free: Mapping) -> tuple[list, list, dict] | None:
    field = columns[0].base_ring()
    if not isinstance(field, NumberField):
        return None
    values = [field(value) for value in free.values()]
    if not all(c.is_rational() for part in [values, *columns, *forcing] for c in part):
        return None
    ring = jet_ring(QQ)
    return (
        [ring([QQ(c) for c in column]) for column in columns],
        [ring([QQ(c) for c in part]) for part in forcing],
        {position: QQ(value) for position, value in free.items()},
    )


def _field_division(ring: Ring) -> Division:
    if has_parameters(ring):
        return lambda value, divisor: (reduced(value / divisor), 1)
    if not is_polynomial_ring(ring):
        return lambda value, divisor: (value / divisor, 1)

    def divide_by_constant(value: Polynomial, divisor: Polynomial) -> tuple[Polynomial, int]:
        check_limit("max_literal_terms", value.number_of_terms(), "the number of monomials")
        return value * ~divisor.constant_coefficient(), 1

    return divide_by_constant


def _integer_division(value: Integer, divisor: Integer) -> tuple[Integer, Any]:
    """The quotient as a numerator and a positive denominator."""
    quotient, remainder = value.quo_rem(divisor)
    if not remainder:
        return quotient, 1
    common = remainder.gcd(divisor) * divisor.sign()
    growth = divisor // common
    return quotient * growth + remainder // common, growth


def _solve_rational(
    columns: list, forcing: list, free: Mapping, start: int, end: int, logarithms: bool
) -> list[Polynomial]:
    multiplier = lcm([column.denominator() for column in columns])
    columns = [column.numerator() * (multiplier // column.denominator()) for column in columns]
    forcing = [part * multiplier for part in forcing]
    denominator = lcm(
        [QQ(v).denominator() for v in free.values()] + [f.denominator() for f in forcing]
    )
    forcing = [part.numerator() * (denominator // part.denominator()) for part in forcing]
    free = {position: ZZ(value * denominator) for position, value in free.items()}
    recurrence = _Recurrence(columns, free, start, end, logarithms, _integer_division)
    if recurrence.reach > LONGEST_SHORT_RECURRENCE:
        parts, growth = recurrence.halve(start, end, forcing, ZZ.one())
    else:
        parts, growth = recurrence.sweep_twice(forcing)
    denominator *= growth
    ring = jet_ring(QQ)
    for k in range(len(parts)):  # in place: each copy of a long series is freed at once
        parts[k] = ring(parts[k])
        if denominator != 1:
            parts[k] *= ~denominator
    return parts


class _Recurrence:
    """One equation, over the integers, a field, or polynomials in literals."""

    def __init__(
        self,
        columns: list[Polynomial],
        free: Mapping[Position, Number],
        start: int,
        end: int,
        logarithms: bool,
        divide: Division,
    ) -> None:
        self.columns, self.free, self.logarithms, self.divide = columns, free, logarithms, divide
        self.start, self.end = start, end
        self.polynomials = columns[0].parent()
        self.ring = self.polynomials.base_ring()
        self.reach = int(max(column.degree() for column in columns))
        self._taylor_rows: dict[int, list[Polynomial]] = {}

    def _taylor(self, j: int) -> list[Polynomial]:
        """The polynomials in n that multiply the powers of S in ``P_j(n + S)``."""
        if j not in self._taylor_rows:
            row, parts = self.polynomials([column[j] for column in self.columns]), []
            while row:
                parts.append(row)
                row, order = row.derivative(), len(parts)
                if order > 1:
                    row = row // order if self.ring is ZZ else row * self.ring(~ZZ(order))
            self._taylor_rows[j] = parts
        return self._taylor_rows[j]

    def sweep(
        self, low: int, high: int, forcing: list[Polynomial], scale: Any, window: int | None = None
    ) -> tuple[list[list[Number]], Any]:
        """Solve rows ``low`` to ``high - 1``, whose right side is ``forcing``.

        The free values count ``scale`` times. Returns the terms, one list for each power of the
        logarithm, and the factor by which the denominator grew. With a ``window``, once the
        denominator has grown only that many last terms are kept.
        """
        zero, divide = self.ring.zero(), self.divide
        band = [(j, t) for j in range(1, min(self.reach + 1, high - low)) if (t := self._taylor(j))]
        indicial = self._taylor(0)
        given = [part.list() for part in forcing]
        forced_rows = max((len(part) for part in given), default=0)
        terms: list[list[Number]] = [[] for _ in range(max(len(given), 1))]
        points = [self.ring(n) for n in range(low, high)]
        growth, kept_from = 1, 0
        report = get_verbose() >= 1
        for row, point in enumerate(points):
            if report and (low + row - self.start) % _ROWS_PER_REPORT == 0:
                done, total = low + row - self.start, self.end - self.start
                verbose(f"term {done} of {total}", level=1, caller_name="recurrence")
            width = len(terms)
            rest = [zero] * width
            if row < forced_rows:
                for k, part in enumerate(given):
                    if row < len(part):
                        rest[k] = part[row] * growth
            _subtract_earlier_terms(rest, band, terms, points, row)
            leading = indicial[0](point)
            if width == 1 and leading:
                value, factor = divide(rest[0], leading)
                values = [value]
            else:
                values, factor = self._solve_row(low + row, rest, scale * growth)
                terms.extend([zero] * row for _ in range(len(values) - width))
            if factor != 1:
                growth *= factor
                first = 0 if window is None else max(row + 1 - window, 0)
                for part in terms:
                    part[kept_from:first] = [zero] * (first - kept_from)
                    part[first:] = [term * factor for term in part[first:]]
                kept_from = first
            for part, value in zip(terms, values, strict=True):
                part.append(value)
        return terms, growth

    def _solve_row(self, n: int, rest: list[Number], scale: Any) -> tuple[list[Number], Any]:
        """Solve ``P_0(n + S) values = rest``; also the growth of the denominator."""
        point = self.ring(n)
        expansion = [part(point) for part in self._taylor(0)]
        multiplicity = next(k for k, value in enumerate(expansion) if value)
        leading, *higher = expansion[multiplicity:]
        width = len(rest)
        if multiplicity and not self.logarithms:
            rest = []
        solved: list[Number] = []  # from the highest power of the logarithm down
        growth = 1
        for target in reversed(rest):
            if growth != 1:
                target *= growth
            for weight, later in zip(higher, reversed(solved), strict=False):
                target -= weight * later
            value, factor = self.divide(target, leading)
            if factor != 1:
                growth *= factor
                solved = [later * factor for later in solved]
            solved.append(value)
        values = [self.ring(self.free.get((n, k), 0) * scale * growth) for k in range(multiplicity)]
        values.extend(reversed(solved))
        while len(values) > width and not values[-1]:
            values.pop()
        return values, growth

    def sweep_twice(self, forcing: list[Polynomial]) -> tuple[list[Polynomial], Any]:
        terms, growth = self.sweep(self.start, self.end, forcing, 1, window=self.reach + 1)
        if growth != 1:
            terms, _ = self.sweep(self.start, self.end, [f * growth for f in forcing], growth)
        return [self.polynomials(terms.pop(0)) for _ in range(len(terms))], growth

    def halve(
        self, low: int, high: int, forcing: list[Polynomial], scale: Any
    ) -> tuple[list[Polynomial], Any]:
        """As ``sweep``, with the terms as polynomials."""
        if high - low <= BLOCK_ROWS:
            terms, growth = self.sweep(low, high, forcing, scale)
            return [self.polynomials(part) for part in terms], growth
        half = (high - low) // 2
        first, growth = self.halve(low, low + half, [f.truncate(half) for f in forcing], scale)
        rest = [-part for part in self._effect_on_later_rows(first, low, half, high - low)]
        for k, part in enumerate(forcing):
            rest[k] += part.shift(-half) * growth
        second, more = self.halve(low + half, high, rest, scale * growth)
        parts = [part.shift(half) for part in second]
        for k, part in enumerate(first):
            parts[k] += part * more
        return parts, growth * more

    def _effect_on_later_rows(
        self, parts: list[Polynomial], low: int, half: int, length: int
    ) -> list[Polynomial]:
        """Rows ``half`` to ``length - 1`` of the operator applied to ``x^low * parts``."""
        skipped = max(half - self.reach, 0)
        parts = [part.shift(-skipped) for part in parts]
        low, half, length = low + skipped, half - skipped, length - skipped
        zero = self.polynomials.zero()
        total = [zero] * len(parts)
        for i, column in enumerate(self.columns):
            if i:
                above = [*parts[1:], zero]
                parts = [
                    p.derivative().shift(1) + p * low + q for p, q in zip(parts, above, strict=True)
                ]
            if column.degree() > 0:
                column = column.truncate(length)
                total = [
                    t + column._mul_trunc_(p, length) for t, p in zip(total, parts, strict=True)
                ]
        return [part.shift(-half) for part in total]


def _subtract_earlier_terms(
    rest: list[Number], band: list, terms: list[list[Number]], points: list[Number], row: int
) -> None:
    width = len(rest)
    if width == 1:
        total, only = rest[0], terms[0]
        for j, taylor in band:
            if j > row:
                break
            total -= taylor[0](points[row - j]) * only[row - j]
        rest[0] = total
        return
    for j, taylor in band:
        if j > row:
            break
        for order, polynomial in enumerate(taylor[:width]):
            weight = polynomial(points[row - j])
            for k in range(width - order):
                rest[k] -= weight * terms[k + order][row - j]
