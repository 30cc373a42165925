"""The rows of a recurrence, solved one by one, in any arithmetic.

Row n of ``L y = f`` reads ``sum(P_j(n - j + S) y[n - j]) = f[n]``, where ``P_j`` is row j of the
operator, ``y[n]`` is the vector of coefficients of ``x^n log(x)^k / k!``, and ``S`` lowers k.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from itertools import accumulate, islice, pairwise, repeat
from typing import Any

from sage.misc.verbose import get_verbose, verbose
from sage.rings.integer_ring import ZZ

from ..constants.arithmetic import fast_conversion
from ..support.aliases import Number, Polynomial
from ..support.interrupts import on_series
from ..support.limits import check_limit
from .halving import Parts

Position = tuple[int, int]  # (n, k) for x^n log(x)^k / k!
# A quotient as a numerator and a positive integer, by which the common denominator then grows.
Division = Callable[[Number, Number], tuple[Number, Any]]

_ROWS_PER_REPORT = 500


class Rows:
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
        self.integer = fast_conversion(self.ring)
        self.bandwidth = int(max(column.degree() for column in columns))
        self._rows: dict[int, Polynomial] = {}
        self._taylor_rows: dict[int, list[Polynomial]] = {}

    def _row(self, j: int) -> Polynomial:
        if j not in self._rows:
            self._rows[j] = self.polynomials([column[j] for column in self.columns])
        return self._rows[j]

    def _taylor(self, j: int) -> list[Polynomial]:
        """The polynomials in n that multiply the powers of S in ``P_j(n + S)``."""
        if j not in self._taylor_rows:
            row, parts = self._row(j), []
            while row:
                parts.append(row)
                row, order = row.derivative(), len(parts)
                if order > 1:
                    row = row // order if self.ring is ZZ else row * self.integer(~ZZ(order))
            self._taylor_rows[j] = parts
        return self._taylor_rows[j]

    def sweep(
        self,
        low: int,
        high: int,
        forcing: list[Polynomial],
        scale: Any,
        lagging: bool = False,
        ratio: Number | None = None,
    ) -> tuple[list[list[Number]], list[Any]]:
        """Solve rows ``low`` to ``high - 1``, whose right side is ``forcing``.

        The free values count ``scale`` times. Returns the numerators, one list for each power of
        the logarithm, and steps whose product is their denominator. With ``lagging``, a term that
        no row needs any more is left alone: its denominator is the product up to its own step.
        With ``ratio``, the operator's terms in ``x^j`` count ``ratio^(j - 1)`` times, for j > 0.
        """
        subtract = _subtract_earlier_terms if ratio is None else partial(_subtract_by_horner, ratio)
        zero, one, divide = self.ring.zero(), self.ring.one(), self.divide
        given = [part.list() for part in forcing]
        forced_rows = max((len(part) for part in given), default=0)
        terms: list[list[Number]] = [[] for _ in range(max(len(given), 1))]
        points = list(accumulate(repeat(one, high - low - 1), initial=self.ring(low)))
        band = [
            (j, _values(polynomial, points[:-j]))
            for j in range(1, min(self.bandwidth + 1, high - low))
            if (polynomial := self._row(j))
        ]
        steps, growth = [1] * len(points), ZZ.one()
        lag = max(self.bandwidth - 1, 0) if lagging else len(points)
        next_report = (
            (self.start - low) % _ROWS_PER_REPORT if low > self.start else _ROWS_PER_REPORT
        )
        for row, leading in enumerate(_values(self._row(0), points)):
            if row == next_report:
                self._report(low + row, scale * growth, terms[0][-1:])
                next_report += _ROWS_PER_REPORT
            width = len(terms)
            rest = [zero] * width
            if row < forced_rows:
                for k, part in enumerate(given):
                    if row < len(part):
                        rest[k] = part[row] * growth
            subtract(rest, band, self._taylor, terms, points, row)
            if width == 1 and leading:
                value, factor = divide(rest[0], leading)
                values = [value]
            else:
                values, factor = self._solve_row(
                    low + row, rest, scale if leading else scale * growth
                )
                terms.extend([zero] * row for _ in range(len(values) - width))
            if factor != 1:
                first, multiplier = row - lag if row > lag else 0, self.integer(factor)
                for part in terms:
                    part[first:] = [term * multiplier for term in part[first:]]
                steps[first] *= factor
                growth *= factor
            for k, part in enumerate(terms):
                part.append(values[k])
        return terms, steps

    def _report(self, n: int, denominator: Any, last_terms: list[Number]) -> None:
        """Tell the progress if asked, and stop before the series could fill the memory."""
        total = self.end - self.start
        if get_verbose() >= 1:
            verbose(f"term {n - self.start} of {total}", level=1, caller_name="recurrence")
        bits = max(ZZ(c).nbits() for c in [denominator, *(last_terms if self.ring is ZZ else ())])
        check_limit(
            "max_series_megabytes", bits * total // 2**23, "the size of a series in megabytes"
        )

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

    def short_range(self, low: int, high: int, right: Parts, scale: Any) -> tuple[Parts, Any]:
        terms, steps = self.sweep(low, high, right, scale)
        return [self.polynomials(part) for part in terms], steps[0]

    def effect(self, parts: Parts, low: int, half: int, length: int) -> Parts:
        skipped = max(half - self.bandwidth, 0)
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
                size = min(half, self.bandwidth)
                products = (on_series(size, column._mul_trunc_, part, length) for part in parts)
                total = [t + product for t, product in zip(total, products, strict=True)]
        return [part.shift(-half) for part in total]


def _values(polynomial: Polynomial, points: list[Number]) -> list[Number]:
    """The values at consecutive integers; at many, by summing up the differences."""
    count = polynomial.degree() + 1
    if len(points) < 4 * count:
        return [polynomial(point) for point in points]
    differences = [polynomial(point) for point in points[:count]]
    for k in range(1, count):
        differences[k:] = [b - a for a, b in pairwise(differences[k - 1 :])]
    values: Iterable[Number] = repeat(differences.pop())
    for first in reversed(differences):
        values = accumulate(values, initial=first)
    return list(islice(values, len(points)))


def _subtract_earlier_terms(
    rest: list[Number],
    band: list,
    taylor: Callable[[int], list[Polynomial]],
    terms: list[list[Number]],
    points: list[Number],
    row: int,
) -> None:
    width = len(rest)
    if width == 1:
        total, only = rest[0], terms[0]
        for j, weights in band:
            if j > row:
                break
            total -= weights[row - j] * only[row - j]
        rest[0] = total
        return
    for j, weights in band:
        if j > row:
            break
        for order, polynomial in enumerate(taylor(j)[:width]):
            weight = polynomial(points[row - j]) if order else weights[row - j]
            for k in range(width - order):
                rest[k] -= weight * terms[k + order][row - j]


def _subtract_by_horner(
    ratio: Number,
    rest: list[Number],
    band: list,
    taylor: Callable[[int], list[Polynomial]],
    terms: list[list[Number]],
    points: list[Number],
    row: int,
) -> None:
    """Two products with a short factor cost less than one with a high power of ``ratio``."""
    reached = [entry for entry in band if entry[0] <= row]
    total = [ratio.parent().zero()] * len(rest)
    for k, entry in reversed(list(enumerate(reached))):
        _subtract_earlier_terms(total, [entry], taylor, terms, points, row)
        if gap := entry[0] - (reached[k - 1][0] if k else 1):
            power = ratio if gap == 1 else ratio**gap
            total = [part * power for part in total]
    rest[:] = [one + two for one, two in zip(rest, total, strict=True)]
