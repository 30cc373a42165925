"""Functions of a series in fixed point: inverses, exponentials, logarithms, jumps, and any other."""

from __future__ import annotations

from collections.abc import Callable
from itertools import repeat
from math import isqrt
from operator import mul

from gmpy2 import mpz
from sage.rings.complex_arb import ComplexBall

from ..enclosures.balls import (
    TooWide,
    bound_of,
)
from ..enclosures.formulas import JUMP
from ..enclosures.models import BRANCH_CUT, Model
from .fixed_point import NIL, ROUNDING
from .fixed_series import Dot, FixedSeries, Known, Measure, Rounded

_LARGEST_SWING = 64


class Applied(FixedSeries):
    """A function of one series."""

    def __init__(self, argument: FixedSeries) -> None:
        super().__init__(argument.fixed)
        self.argument = argument
        self._slopes: list[mpz] = []  # of t d/dt of the argument, from the power 1 on

    def _slope_sizes(self) -> list[mpz]:
        return [n * size for n, size in enumerate(self.argument.sizes)]

    def _integrated(self, factor: list[mpz], n: int, sign: int = 1) -> mpz:
        """Term n of the integral of the argument's derivative times a series."""
        if len(self._slopes) < n:
            self._slopes.append(n * self.argument.terms[n])
        return self.fixed.lowered(sum(map(mul, self._slopes, factor[n - 1 :: -1])), sign * n)


class Inverse(Applied):
    """Checked by multiplying back: if ``a u = 1 + d``, then ``1/a - u = -u d/(1 + d)``."""

    def extend(self, n: int) -> None:
        fixed, given, terms = self.fixed, self.argument.terms, self.terms
        if n:
            rest = fixed.lowered(sum(map(mul, terms, given[n:0:-1])))
            terms.append(fixed.lowered(-terms[0] * rest))
            return
        fixed.check_divisor(given[0])
        real, imaginary = fixed.parts(given[0])
        square, twice = real * real + imaginary * imaginary, 2 * fixed.shift
        terms.append(fixed.joined((real << twice) // square, (-imaginary << twice) // square))

    def _error(self, how: Measure) -> mpz:
        fixed, a = self.fixed, self.argument
        rests = fixed.times(a.norm, self.norm) + ROUNDING * how.count
        defect = ROUNDING * (
            fixed.times(fixed.times(a.sizes[0], fixed.one + rests), mpz(1))
            + fixed.times(a.sizes[0] + fixed.one, mpz(how.count))
        )
        defect += ((a.error * self.norm + how.tail(a.sizes, self.sizes)) >> fixed.shift) + 1
        if 2 * defect > fixed.one:
            raise TooWide("a zero of a divisor, or under a root or a logarithm")
        return self.norm * defect // (fixed.one - defect) + 1


class Exponential(Applied):
    """u, with ``u' = a' v`` and ``v' = sign a' u``: exp with itself, or else sin or sinh with the
    cosine as its ``partner``."""

    def __init__(self, argument: FixedSeries, name: str) -> None:
        super().__init__(argument)
        self._name, self._first_errors = name, NIL
        self.partner: FixedSeries = self if name == "exp" else _Partner(self.fixed)

    def extend(self, n: int) -> None:
        own, other = self.terms, self.partner.terms
        if not n:
            angle = self.fixed.ball(self.argument.terms[0])
            names = {"exp": ["exp"], "sin": ["sin", "cos"], "sinh": ["sinh", "cosh"]}[self._name]
            for terms, name in zip((own, other), names, strict=False):
                first, error = self.fixed.number(getattr(angle, name)())
                terms.append(first)
                self._first_errors += error
            return
        own.append(self._integrated(other, n))
        if other is not own:
            other.append(self._integrated(own, n, -1 if self._name == "sin" else 1))

    def _error(self, how: Measure) -> mpz:
        """Gronwall's lemma for the polynomial as the argument, and then the addition theorem."""
        fixed, a, both = self.fixed, self.argument, {self, self.partner}
        if a.swing > _LARGEST_SWING * fixed.one:
            raise TooWide("a quick growth", 0.25)
        self.partner.sizes = fixed.sizes(self.partner.terms[: how.count])
        self.partner.norm, slopes = sum(self.partner.sizes, NIL), self._slope_sizes()
        tails = sum(how.tail(slopes, series.sizes) for series in both) >> fixed.shift
        defect = self._first_errors + tails // how.count + 2 + 2 * ROUNDING * how.count
        error = fixed.times(defect, fixed.units(bound_of(a.swing, fixed.shift).exp()))
        odd = fixed.units(bound_of(a.error, fixed.shift).exp() * bound_of(a.error, fixed.shift))
        even, own, other = fixed.times(odd, a.error), self.norm + error, self.partner.norm + error
        self.partner.error = error + fixed.times(own, odd) + fixed.times(other, even)
        return error + fixed.times(other, odd) + fixed.times(own, even)


class _Partner(FixedSeries):
    """Another series finds its terms and its error."""

    def needs_work(self, count: int) -> bool:
        return False

    def measure(self, how: Measure) -> None:
        pass


class Logarithm(Applied):
    """The principal one, as the integral of ``a'/a``."""

    def __init__(self, argument: FixedSeries, inverse: FixedSeries) -> None:
        super().__init__(argument)
        self._inverse, self._first_error = inverse, NIL

    def extend(self, n: int) -> None:
        if n:
            self.terms.append(self._integrated(self._inverse.terms, n))
            return
        if not self._clearance():
            raise TooWide(BRANCH_CUT, 0)
        first, self._first_error = self.fixed.number(self.fixed.ball(self.argument.terms[0]).log())
        self.terms.append(first)

    def _clearance(self) -> mpz:
        real, imaginary = self.fixed.parts(self.argument.terms[0])
        return max(real, abs(imaginary))

    def _error(self, how: Measure) -> mpz:
        a, inverse, slopes = self.argument, self._inverse, self._slope_sizes()
        _keep_within(a, self._clearance(), "a branch point or cut")
        total = sum(slopes) * inverse.error + how.tail(slopes, inverse.sizes)
        total += a.error * (inverse.norm + inverse.error)
        return self._first_error + (total >> self.fixed.shift) + 1 + ROUNDING * how.count


def _keep_within(argument: FixedSeries, distance: mpz, reason: str) -> None:
    room = int((min(distance, 16 * argument.swing + 16) << 20) // (argument.swing + 1)) / 2**20
    if not argument.swing < distance:
        raise TooWide(reason, min(0.7 * room + 2.0**-8, 0.6))
    argument.fixed.room = min(argument.fixed.room, max(0.8 * room, 0.7))


class Stepped(Applied):
    """A function that has one value for negative arguments, and one for positive ones."""

    def __init__(self, argument: FixedSeries, values: tuple[int, int], name: str) -> None:
        super().__init__(argument)
        self._values, self._name = values, name

    def extend(self, n: int) -> None:
        self.terms.append(NIL if n else self._values[self.argument.terms[0] > 0] * self.fixed.one)

    def _error(self, how: Measure) -> mpz:
        if not self.fixed.is_real:
            raise ValueError(f"{self._name} is not analytic where its argument is complex")
        _keep_within(self.argument, self.argument.sizes[0], JUMP)
        return NIL


class Composed(Applied):
    """Any other function, or a derivative of it: a model of that round the argument's first term,
    at the rest of the argument. The scheme is Paterson's and Stockmeyer's.

    ``around(first)`` gives the model, for a disc with the radius ``2^k``, and k.
    """

    def __init__(
        self, argument: FixedSeries, around: Callable[[ComplexBall], tuple[Model, int]]
    ) -> None:
        super().__init__(argument)
        self._around, self._offset = around, _Offset(argument)
        self._parts: list[FixedSeries] = []
        self._constants: list[FixedSeries] = []
        self._slack = NIL

    def _arrange(self) -> None:
        fixed = self.fixed
        model, self._offset.power = self._around(fixed.ball(self.argument.terms[0]))
        real, imaginary, self._slack, is_real = Rounded.of(model, fixed)
        pairs = zip(real, imaginary or repeat(NIL), strict=False)
        self._constants = [Known(fixed, Rounded([a], [b], NIL, is_real)) for a, b in pairs]
        powers = [Known(fixed, Rounded([fixed.one], [], NIL, True)), self._offset]
        width = isqrt(len(real)) + 1
        while len(powers) <= width:
            powers.append(Dot(fixed, [(powers[len(powers) // 2], powers[-(len(powers) // 2)])]))
        self._parts, carried = powers[:], []  # type: ignore[var-annotated]
        for first in reversed(range(0, len(real), width)):
            block = zip(self._constants[first : first + width], powers, strict=False)
            self._parts.append(Dot(fixed, [*block, *carried]))
            carried = [(powers[width], self._parts[-1])]

    def extend(self, n: int) -> None:
        if not n:
            self._arrange()
        for part in self._parts:
            if part.needs_work(n + 1):
                part.extend(n)
        self.terms.append(self._parts[-1].terms[n])

    def _error(self, how: Measure) -> mpz:
        for part in (*self._constants, self._offset):
            part.measure(how)
        _keep_within(self._offset, self.fixed.one, "a singular point or a branch cut of a function")
        for part in self._parts:
            part.measure(how)
        return self._parts[-1].error + (self._slack if how.with_data else NIL)


class _Offset(Applied):
    """From the argument's first term, over ``2^power``."""

    power = 0

    def extend(self, n: int) -> None:
        top, bottom = 1 << max(-self.power, 0), 1 << max(self.power, 0)
        self.terms.append(self.fixed.scaled(self.argument.terms[n], top, bottom) if n else NIL)

    def _error(self, how: Measure) -> mpz:
        error = (self.argument.error << max(-self.power, 0)) >> max(self.power, 0)
        return error + 1 + ROUNDING * how.count
