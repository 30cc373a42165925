"""Power series in fixed point that get their terms one at a time, and bound their own errors.

Each stands for a function on the closed unit disc. ``extend(n)`` finds term n from the terms of the
operands up to n. ``measure`` then bounds the distance from the function to the first terms, given
such bounds for the operands. Terms, sizes and errors are integers, in units of ``2^-shift``.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate, repeat
from math import perm
from operator import mul
from typing import NamedTuple

from gmpy2 import mpz

from ...support.aliases import Number
from ..enclosures.models import Model
from ..stepping.integer_rows import rounded
from .fixed_point import NIL, ROUNDING, FixedPoint


class Measure(NamedTuple):
    """Errors are those of the first ``count`` terms.

    They are bounds if both flags are set. Else they leave out the later terms, or what is uncertain
    in the data, and only tell where an error comes from.
    """

    count: int  # type: ignore[assignment]
    with_tails: bool = True
    with_data: bool = True

    def tail(self, first: Sequence[mpz], second: Sequence[mpz]) -> mpz:
        """Of a product, from the sizes of the factors' terms; the second has ``count`` of them."""
        if not self.with_tails:
            return NIL
        return sum(map(mul, first[1:], accumulate(reversed(second))), NIL)


class FixedSeries:
    """``sizes``, their sum ``norm``, and ``error`` are those of the last measure."""

    def __init__(self, fixed: FixedPoint) -> None:
        self.fixed = fixed
        self.terms: list[mpz] = []
        self.sizes: list[mpz] = []
        self.norm = self.error = NIL

    def extend(self, n: int) -> None:
        raise NotImplementedError

    def needs_work(self, count: int) -> bool:
        """To have so many terms in time."""
        return len(self.terms) < count

    def measure(self, how: Measure) -> None:
        self.sizes = self.fixed.sizes(self.terms[: how.count])
        self.norm = sum(self.sizes, NIL)
        self.error = self._error(how)

    def _error(self, how: Measure) -> mpz:
        raise NotImplementedError

    @property
    def swing(self) -> mpz:
        """How far the function is from the first term."""
        return self.norm - self.sizes[0] + self.error


class Rounded(NamedTuple):
    """A model in units: the real and the imaginary parts of its terms, and how far they are from it."""

    real: list[mpz]
    imaginary: list[mpz]
    slack: mpz
    is_real: bool

    @classmethod
    def of(cls, model: Model, fixed: FixedPoint) -> Rounded:
        fixed.units(model.bound())
        (real, imaginary), slack = rounded(model, model.balls.one() << fixed.shift)
        return cls(real or [NIL], imaginary, fixed.units(slack >> fixed.shift), model.is_real)


class Known(FixedSeries):
    """``given`` has the terms without the zeros that follow them."""

    def __init__(self, fixed: FixedPoint, model: Rounded) -> None:
        super().__init__(fixed)
        self.given = [*map(fixed.joined, model.real, model.imaginary or repeat(NIL))]
        self.terms, self._slack = self.given[:], model.slack
        self._sizes = fixed.sizes(self.given)
        fixed.is_real = fixed.is_real and model.is_real

    def needs_work(self, count: int) -> bool:
        self.terms += [NIL] * (count - len(self.terms))
        return False

    def measure(self, how: Measure) -> None:
        self.sizes = self._sizes[: how.count]
        self.norm = sum(self.sizes, NIL)
        self.error = self._slack if how.with_data else mpz(ROUNDING * len(self.given))
        if how.with_tails:
            self.error += sum(self._sizes[how.count :])


class Derivative(FixedSeries):
    """By x, of any function whose derivative by t is within ``tube`` of that of a polynomial.

    The polynomial grows ahead of this series; ``radius`` is dx/dt.
    """

    def __init__(
        self, fixed: FixedPoint, polynomial: list[mpz], order: int, radius: Number
    ) -> None:
        super().__init__(fixed)
        self._polynomial, self._order, self.tube = polynomial, order, NIL
        self._top, self._bottom = (
            mpz(radius.denominator()) ** order,
            mpz(radius.numerator()) ** order,
        )
        if not order:
            self.terms = polynomial

    def needs_work(self, count: int) -> bool:
        return bool(self._order) and len(self.terms) < count

    def extend(self, n: int) -> None:
        k = self._order
        top = perm(n + k, k) * self._top
        self.terms.append(self.fixed.scaled(self._polynomial[n + k], top, self._bottom))

    def _error(self, how: Measure) -> mpz:
        k, by_t = self._order, self.tube if how.with_data else NIL
        if how.with_tails:
            later = self.fixed.sizes(self._polynomial[how.count + k :])
            by_t += weighted_sum(later, how.count + k, k)
        return by_t * self._top // abs(self._bottom) + 1 + ROUNDING * how.count if k else by_t


def weighted_sum(terms: Sequence[mpz], first: int, order: int) -> mpz:
    """At t = 1, a derivative of the polynomial that has these terms from the power ``first`` on."""
    if not order:
        return sum(terms, NIL)
    return sum(map(mul, terms, map(perm, range(first, first + len(terms)), repeat(order))), NIL)


class Dot(FixedSeries):
    """A sum of products. A short factor should be the first of its pair."""

    def __init__(self, fixed: FixedPoint, pairs: Sequence[tuple[FixedSeries, FixedSeries]]) -> None:
        super().__init__(fixed)
        self._pairs = pairs
        self._multiples: list[tuple[mpz, list[mpz]]] = []
        self._products: list[tuple[list[mpz], list[mpz]]] = []
        for a, b in pairs:
            if isinstance(a, Known) and len(a.given) == 1:
                self._multiples.append((a.given[0], b.terms))
            else:
                self._products.append((a.given if isinstance(a, Known) else a.terms, b.terms))

    def extend(self, n: int) -> None:
        total = NIL
        for factor, terms in self._multiples:
            total += factor * terms[n]
        for first, second in self._products:
            if first is second and n > 8:
                total += 2 * sum(map(mul, first, second[n : n // 2 : -1]))
                total += 0 if n % 2 else first[n // 2] ** 2
            else:
                total = sum(map(mul, first, second[n::-1]), total)
        fixed = self.fixed
        self.terms.append(fixed.lowered(total) if fixed.is_complex else total >> fixed.shift)

    def _error(self, how: Measure) -> mpz:
        total = NIL
        for a, b in self._pairs:
            total += a.error * (b.norm + b.error) + a.norm * b.error
            if len(a.sizes) > 1:
                total += how.tail(a.sizes, _padded(b, how))
        return (total >> self.fixed.shift) + 1 + ROUNDING * how.count


def _padded(series: FixedSeries, how: Measure) -> list[mpz]:
    lack = how.count - len(series.sizes)
    return series.sizes + [NIL] * lack if lack else series.sizes
