"""The terms of a series solution in fixed point, and how far they are from solving the equation.

The recurrence has Gaussian integers as coefficients. Each new term is one sum of products and one
rounded division, so it leaves less than its divisor in the equation. That, the terms that were
imposed, and the terms that are left out make up the *residual*, which is summed in integers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, chain, repeat
from math import comb
from operator import add, itemgetter, mul, neg, sub
from typing import NamedTuple

from gmpy2 import mpz

Weights = Callable[[int, int, int], tuple[int, ...]]
# The real and the imaginary parts; the second may be empty.
IntegerParts = tuple[list[mpz], list[mpz]]
_NIL = mpz(0)


@lru_cache(maxsize=4096)
def derivative_weights(order: int, lowered: int, index: int) -> tuple[int, ...]:
    """What each derivative up to this order makes of ``t^index``."""
    return tuple(accumulate(range(index, index - order, -1), mul, initial=1))


@lru_cache(maxsize=4096)
def theta_weights(order: int, lowered: int, index: int) -> tuple[int, ...]:
    """What each power of theta makes of ``t^index log(t)^k/k!`` at ``k - lowered``."""
    return tuple(comb(i, lowered) * index ** max(i - lowered, 0) for i in range(order + 1))


class Term(NamedTuple):
    """In the equation for position n: an unknown at ``n - lag``, times a sum over the weights."""

    unknown: int
    lag: int
    real: Sequence[mpz]
    imaginary: Sequence[mpz]


class Column:
    """One solution: a series for each unknown and each of its ``levels`` powers of the logarithm.

    ``forcing`` has the right side of each equation at each level.
    """

    def __init__(
        self, levels: int, forcing: dict[tuple[int, int], IntegerParts] | None = None
    ) -> None:
        self.levels, self.forcing = levels, forcing or {}
        self.parts: list[list[mpz]] = []  # the last terms: real, imaginary, and their sums
        self.imposed: dict[tuple[int, int], mpz] = {}


class _Job(NamedTuple):
    """One equation of one column, at one power of the logarithm."""

    column: Column
    level: int
    at: int  # where its own term is, from the end
    gather: Callable[[list[mpz]], tuple[mpz, ...]]
    forcing: tuple[Iterator[mpz], Iterator[mpz]]


class Recurrence:
    """Equation i begins with the term of unknown i at lag 0, unless all terms are imposed.

    The term of unknown j at position n is that of ``t^(n + offsets[j])``. ``first`` is the first
    position that an unknown has; the equations begin at 0.
    """

    def __init__(
        self,
        equations: Sequence[Sequence[Term]],
        weights: Weights,
        offsets: Sequence[int],
        columns: Sequence[Column],
        is_complex: bool,
    ) -> None:
        self.equations, self.weights, self.offsets = equations, weights, offsets
        self.columns, self.is_complex = columns, is_complex
        self.size, self.levels = len(equations), max(column.levels for column in columns)
        self.window = max([1, *offsets, *(term.lag for row in equations for term in row)])
        self.position = 0
        self._divisors = [_NIL] * self.size  # their sums, and the last ones
        self.pivots = [mpz(1)] * self.size
        for column in columns:
            length = self.window * self.size * column.levels
            column.parts = [[_NIL] * length for _ in range(3 if is_complex else 1)]
        self._tables = [self._table(row) for row in equations]
        self._jobs = [
            [self._job(i, c, level) for c in columns for level in reversed(range(c.levels))]
            for i in range(self.size)
        ]

    def _place(self, column: Column, unknown: int, level: int, lag: int = 0) -> int:
        return (unknown - (lag + 1) * self.size + 1) * column.levels - 1 - level

    def _table(self, row: Sequence[Term]) -> list[Iterator[tuple[mpz, ...]]]:
        """The coefficients for position 0, 1, ...: polynomials in it, by their differences."""

        def values(term: Term, numbers: Sequence[mpz], lowered: int) -> Iterator[mpz]:
            order, start = len(numbers) - 1, self.offsets[term.unknown] - term.lag
            while order >= lowered and not numbers[order]:
                order -= 1
            if order < lowered:
                return repeat(_NIL)
            points = range(start, start + order - lowered + 1)
            line = [sum(map(mul, numbers, self.weights(order, lowered, n))) for n in points]
            firsts = []
            while len(line) > 1:
                firsts.append(line[0])
                line = [*map(sub, line[1:], line)]
            result: Iterator[mpz] = repeat(line[0])
            for first in reversed(firsts):
                result = accumulate(result, initial=first)
            return result

        parts = ("real", "imaginary") if self.is_complex else ("real",)
        return [
            zip(
                *(values(t, getattr(t, part), s) for s in range(self.levels) for t in row),
                strict=False,
            )
            for part in parts
        ]

    def _job(self, i: int, column: Column, level: int) -> _Job:
        places = [
            self._place(column, term.unknown, higher, term.lag)
            for higher in range(level, column.levels)
            for term in self.equations[i]
        ]
        gather = itemgetter(*places) if len(places) > 1 else lambda terms: (terms[places[0]],)
        sides = column.forcing.get((i, level), ([], []))
        real, imaginary = (chain(map(neg, side), repeat(_NIL)) for side in sides)
        return _Job(column, level, self._place(column, i, level), gather, (real, imaginary))

    def begin(self, column: Column, unknown: int, index: int, value: mpz) -> None:
        """Set a term that comes before position 0."""
        place = self._place(column, unknown, 0, self.offsets[unknown] - index - 1)
        for part in column.parts[::2]:
            part[place] = value

    def impose(self, count: int, given: Callable[[Column, int, int, int], tuple[mpz, mpz]]) -> None:
        """Take so many terms from ``given(column, unknown, level, position)``."""
        for _ in range(count):
            for column in self.columns:
                pairs = [
                    given(column, j, level, self.position)
                    for j in range(self.size)
                    for level in reversed(range(column.levels))
                ]
                new = [a for a, _ in pairs], [b for _, b in pairs], [a + b for a, b in pairs]
                for part, terms in zip(column.parts, new, strict=False):
                    part += terms
            for i, jobs in enumerate(self._jobs):
                a, *imaginary = map(next, self._tables[i])
                for column, level, _, gather, (f, g) in jobs:
                    u = gather(column.parts[0])
                    real, other = sum(map(mul, a, u), next(f)), _NIL
                    for b in imaginary:
                        v = gather(column.parts[1])
                        real -= sum(map(mul, b, v))
                        other = sum(map(mul, a, v), next(g)) + sum(map(mul, b, u))
                    before = column.imposed.get((i, level), _NIL)
                    column.imposed[i, level] = before + abs(real) + abs(other)
            self.position += 1

    def extend(self, count: int) -> None:
        blanks = [
            (part, [_NIL] * (self.size * column.levels))
            for column in self.columns
            for part in column.parts
        ]
        (self._extend_complex if self.is_complex else self._extend_real)(count, blanks)
        self.position += count

    def _extend_real(self, count: int, blanks: list[tuple[list[mpz], list[mpz]]]) -> None:
        rows = [
            (i, table, [(j.column.parts[0], j.at, j.gather, j.forcing[0]) for j in jobs])
            for i, ((table,), jobs) in enumerate(zip(self._tables, self._jobs, strict=True))
        ]
        divisors, pivots = self._divisors, self.pivots
        for _ in range(count):
            for terms, blank in blanks:
                terms += blank
            for i, table, jobs in rows:
                a = next(table)
                divisor = -a[0]
                pivots[i] = size = abs(divisor)
                divisors[i] += size
                for terms, at, gather, forcing in jobs:
                    terms[at] = sum(map(mul, a, gather(terms)), next(forcing)) // divisor

    def _extend_complex(self, count: int, blanks: list[tuple[list[mpz], list[mpz]]]) -> None:
        """Three real products make a complex one."""
        rows: list[tuple] = [
            (i, *tables, [(*j.column.parts, j.at, j.gather, *j.forcing) for j in jobs])
            for i, (tables, jobs) in enumerate(zip(self._tables, self._jobs, strict=True))
        ]
        divisors, pivots = self._divisors, self.pivots
        for _ in range(count):
            for terms, blank in blanks:
                terms += blank
            for i, reals, imaginaries, jobs in rows:
                a, b = next(reals), next(imaginaries)
                both, c, d = [*map(add, a, b)], -a[0], -b[0]
                pivots[i] = size = abs(c) + abs(d)
                divisors[i] += 2 * size
                square = c * c + d * d if d else c
                for u, v, w, at, gather, f, g in jobs:
                    first, second = sum(map(mul, a, gather(u))), sum(map(mul, b, gather(v)))
                    real = first - second + next(f)
                    other = sum(map(mul, both, gather(w)), next(g)) - first - second
                    if d:
                        real, other = real * c + other * d, other * c - real * d
                    u[at], v[at] = real, other = real // square, other // square
                    w[at] = real + other

    def last_terms(self, column: Column, unknown: int, level: int, count: int) -> IntegerParts:
        step = self.size * column.levels
        start = self._place(column, unknown, level, count - 1)
        real, *others = (part[start::step] for part in column.parts[:2])
        return real, others[0] if others else []

    def newest_size(self) -> int:
        """The bits of the largest term at the last few positions."""
        count = min(self.window, 4) * self.size
        return max(
            max(map(abs, part[-count * column.levels :])).bit_length()
            for column in self.columns
            for part in column.parts[:2]
        )

    def forget(self) -> None:
        """Drop the terms that the recurrence needs no more."""
        for column in self.columns:
            for part in column.parts:
                del part[: -self.window * self.size * column.levels]

    def left_out(self) -> list[list[mpz]]:
        """For each equation and column: a bound on the residual from the next position on."""
        ages = [
            {
                (j, level): self._ages(column, j, level)
                for j in range(self.size)
                for level in range(column.levels)
            }
            for column in self.columns
        ]
        bounds = []
        for i, row in enumerate(self.equations):
            reaches = self._reaches(row)
            bounds.append([
                sum(
                    sum(map(mul, reach, own[j, level]))
                    for (j, lowered), reach in reaches.items()
                    for level in range(lowered, column.levels)
                )
                + sum(
                    sum(map(abs, side[self.position :]))
                    for level in range(column.levels)
                    for side in column.forcing.get((i, level), ())
                )
                for column, own in zip(self.columns, ages, strict=True)
            ])  # fmt: skip
        return bounds

    def _ages(self, column: Column, unknown: int, level: int) -> list[mpz]:
        """The sizes of the last terms, from the newest back."""
        real, imaginary = self.last_terms(column, unknown, level, self.window)
        sizes = map(add, map(abs, real), map(abs, imaginary)) if imaginary else map(abs, real)
        return [*sizes][::-1]

    def _reaches(self, row: Sequence[Term]) -> dict[tuple[int, int], list[mpz]]:
        """For a term of each age: a bound on the sum of its factors in all later equations."""
        sizes: dict[tuple[int, int], list[mpz]] = {}
        for term in row:
            numbers = [*map(abs, term.real)]
            if term.imaginary:
                numbers = [*map(add, numbers, map(abs, term.imaginary))]
            index = self.position + self.offsets[term.unknown]
            for lowered in range(self.levels if term.lag else 0):
                line = sizes.setdefault((term.unknown, lowered), [_NIL] * self.window)
                weights = self.weights(len(numbers) - 1, lowered, index)
                line[term.lag - 1] += sum(map(mul, numbers, weights))
        return {key: [*accumulate(reversed(line))][::-1] for key, line in sizes.items()}

    def residuals(self, left_out: list[list[mpz]]) -> list[list[mpz]]:
        """For each equation and column: the sum over all positions and powers of the logarithm."""
        return [
            [
                rest
                + column.levels * rounded
                + sum(column.imposed.get((i, level), _NIL) for level in range(column.levels))
                for column, rest in zip(self.columns, row, strict=True)
            ]
            for i, (row, rounded) in enumerate(zip(left_out, self._divisors, strict=True))
        ]
