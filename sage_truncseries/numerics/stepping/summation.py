"""Running a recurrence until its terms are small enough, and summing them on the way."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import mul

from gmpy2 import mpz

from ..enclosures.balls import TooWide
from .recurrence import IntegerParts, Recurrence

_FIRST, _LEAST, _MOST = 16, 6, 256  # terms at a time


def run(
    recurrence: Recurrence,
    allowed: Sequence[mpz],
    take: Callable[[int], None],
    most_terms: int,
    most_bits: int,
) -> list[list[mpz]]:
    """The residuals, once what is left out is ``allowed`` in each equation.

    ``take(count)`` is called for each batch of new terms; they are then forgotten.
    """
    count, before, excess = _FIRST, recurrence.newest_size(), 0
    while True:
        recurrence.extend(count)
        take(count)
        recurrence.forget()
        size = recurrence.newest_size()
        pairs = zip(allowed, recurrence.pivots, strict=True)
        goal = min(most.bit_length() - pivot.bit_length() for most, pivot in pairs)
        if size + excess <= max(goal, 2) or size >= before > 0 >= size - 16:
            left_out = recurrence.left_out()
            pairs = zip(allowed, map(max, left_out), strict=True)
            missing = max(rest.bit_length() - most.bit_length() for most, rest in pairs)
            if missing <= 0:
                return recurrence.residuals(left_out)
            excess = max(goal - size + missing, 0) if size > 16 else 0
        if recurrence.position > most_terms or size > most_bits:
            raise TooWide("a series that does not converge")
        rate = (before - size) / count
        count = (
            min(int((size + excess - goal) / rate * 0.9) + 2, _MOST, 4 * count)
            if rate > 0.2
            else 2 * _FIRST
        )
        count, before = max(count, _LEAST), size


def weighted(first: int, count: int, order: int, is_falling: bool) -> list[list[int]]:
    """For terms of so many powers from the ``first``: the factors that each derivative brings, or
    else each power of theta."""
    rows = [[1] * count]
    for k in range(order):
        start = first - k * is_falling
        rows.append([*map(mul, rows[-1], range(start, start + count))])
    return rows


class Sums:
    """Of one series, under each row of weights: the sums of its terms at even and at odd powers, real
    and imaginary, and a bound on the sum of their sizes."""

    def __init__(self, count: int, order: int) -> None:
        self.even, self.odd = ([[mpz(0)] * count for _ in range(2)] for _ in range(2))
        self.sizes = [mpz(0)] * (order + 1)

    def add(self, first: int, terms: IntegerParts, weights: Sequence[Sequence[int]]) -> None:
        for part, evens, odds in zip(terms, self.even, self.odd, strict=True):
            if not any(part):
                continue
            for start, sums in ((first % 2, evens), (1 - first % 2, odds)):
                half = part[start::2]
                if sums:
                    sums[0] += sum(half)
                for k in range(1, len(sums)):
                    sums[k] += sum(map(mul, weights[k][start::2], half))
            sizes = [*map(abs, part)]
            total = sum(sizes)
            for k, row in enumerate(weights):  # only the first terms are worth their own weights
                self.sizes[k] += sum(map(mul, row, sizes)) if first < _FIRST else row[-1] * total

    def at(self, k: int, sign: int) -> tuple[mpz, mpz]:
        """At t = ``sign``."""
        real, imaginary = (e[k] + sign * o[k] for e, o in zip(self.even, self.odd, strict=True))
        return real, imaginary
