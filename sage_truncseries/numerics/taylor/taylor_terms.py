"""Polynomials near a solution on the unit disc, by Taylor's method, and what they leave in the equations."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil, inf, perm

from gmpy2 import mpz

from ...support.aliases import Number
from ..enclosures.balls import TooWide
from .fixed_point import ROUNDING, FixedPoint, NeedsBits
from .fixed_series import FixedSeries, Measure

SMALLEST = 4096  # bits below the largest unknown, down to which another keeps its own digits
_FIRST_TERMS = 9
_SLOWEST_DECAY = 1.1  # bits from one term to the next
_MOST_FACTOR, _LEAST_FACTOR = 0.75, 2.0**-12


class TaylorTerms:
    """Polynomials in t, for unknowns whose highest derivatives by x are the ``sides``.

    Each polynomial begins with as many terms as its order. ``series`` has all that the sides need,
    and ``radius`` is dx/dt.
    """

    def __init__(
        self,
        polynomials: Sequence[list[mpz]],
        sides: Sequence[FixedSeries],
        series: Sequence[FixedSeries],
        radius: Number,
    ) -> None:
        self.polynomials, self.series, self.count = polynomials, series, 0
        self.fixed: FixedPoint = sides[0].fixed
        top, bottom = mpz(radius.numerator()), mpz(radius.denominator())
        self._bottoms = [(k, bottom**k) for k in range(max(map(len, polynomials)) + 1)]
        self._rows = [
            (terms, side, top ** len(terms), len(terms))
            for terms, side in zip(polynomials, sides, strict=True)
        ]

    def extend(self, count: int) -> None:
        """Until the sides have so many terms."""
        scaled, is_complex = self.fixed.scaled, self.fixed.is_complex
        jobs = [(each.terms, each.extend) for each in self.series if each.needs_work(count)]
        rows = [(terms.append, side.terms, top, order) for terms, side, top, order in self._rows]
        powers = range(self.count, count)
        divisors = [[bottom * perm(n + k, k) for n in powers] for k, bottom in self._bottoms]
        for n, by_order in zip(powers, zip(*divisors, strict=True), strict=True):
            for terms, extend in jobs:
                if len(terms) == n:
                    extend(n)
            for append, terms, top, order in rows:
                bottom = by_order[order]
                append(scaled(terms[n], top, bottom) if is_complex else terms[n] * top // bottom)
        self.count = count

    def residuals(self, with_tails: bool = True, with_data: bool = True) -> list[mpz]:
        """By t, and on the whole disc."""
        how = Measure(self.count, with_tails, with_data)
        for each in self.series:
            each.measure(how)
        return [
            side.error * abs(top) // self._bottoms[order][1]
            + 1
            + ROUNDING * self.count * perm(self.count + order, order)
            for _, side, top, order in self._rows
        ]


class TermCount:
    """Chooses how many terms make the residuals small. Nothing here enters a bound.

    Each unknown is to be right to so many ``bits`` beside its largest term, but need not be right to
    fewer units than its entry of ``floors``, as a power of 2. ``decay`` is the one that is hoped for.
    """

    def __init__(
        self, terms: TaylorTerms, bits: int, floors: Sequence[float], decay: float
    ) -> None:
        self.terms, self.bits, self.floors, self.decay = terms, bits, floors, decay
        self._lengths: list[list[int]] = [[] for _ in floors]
        self._goals: list[float] = []
        self.is_limited_by_data = False

    def _look(self) -> None:
        for own, polynomial in zip(self._lengths, self.terms.polynomials, strict=True):
            own += map(mpz.bit_length, self.terms.fixed.sizes(polynomial[len(own) :]))
        tops = [max(own) for own in self._lengths]
        largest = max(tops) or self.terms.fixed.shift
        self._goals = [
            max((max(top, largest - self.bits - SMALLEST) if top else largest) - self.bits, floor)
            for top, floor in zip(tops, self.floors, strict=True)
        ]

    def _lacking_terms(self) -> float:
        lacking = 0.0
        for own, goal, polynomial in zip(
            self._lengths, self._goals, self.terms.polynomials, strict=True
        ):
            size, top, third = len(own), max(own), len(own) // 3
            weight = (len(polynomial) - self.terms.count + 0.5) * size.bit_length()
            if (excess := max(own[-3:]) + weight - goal) <= 0 or max(own[-3:]) <= 3:
                continue
            last, before = max(own[-third:]), max(own[-2 * third : -third])
            decay = (before - last) / third if before else self.decay
            if top > last:
                decay = max(decay, (top - last) / (size - third - own.index(top)))
            if decay < _SLOWEST_DECAY and excess > 8:
                factor = min(max(2.0 ** max(decay - self.decay, -64), _LEAST_FACTOR), _MOST_FACTOR)
                raise TooWide("a singular point", factor)
            lacking = max(lacking, excess / max(decay, _SLOWEST_DECAY) - 1, 0.01)
        return lacking

    def _excess(self, residuals: Sequence[mpz]) -> float:
        return max(r.bit_length() - goal for r, goal in zip(residuals, self._goals, strict=True))

    def residuals(self) -> list[mpz]:
        """Once there are enough terms."""
        terms, most = self.terms, 2 * self.bits + 64
        terms.extend(_FIRST_TERMS)
        while terms.count < most:
            self._look()
            if lacking := self._lacking_terms():
                terms.extend(terms.count + min(ceil(0.9 * lacking), 2 * terms.count))
                continue
            found = terms.residuals()
            if self._excess(found) <= 4:
                return found
            rounding = terms.residuals(with_tails=False, with_data=False)
            if (excess := self._excess(rounding)) > 0:
                raise NeedsBits(ceil(excess))
            own = terms.residuals(with_data=False)
            self._goals = [
                max(goal, (r - less).bit_length() - 12)
                for goal, r, less in zip(self._goals, found, own, strict=True)
            ]
            if (excess := self._excess(own)) <= 4:
                self.is_limited_by_data = True
                return found
            terms.extend(terms.count + min(ceil(excess / self.decay) + 2, terms.count))
        raise TooWide("a singular point")

    def measured_decay(self) -> float:
        """The slowest, from the largest term to the last one that counts."""
        decay = inf
        for own, goal in zip(self._lengths, self._goals, strict=True):
            top = max(own)
            if (span := top - goal) > 8:
                last = next(n for n in reversed(range(len(own))) if own[n] > goal)
                decay = min(decay, span / (last + 0.5 - own.index(top)))
        return decay
