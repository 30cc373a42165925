"""The certificate of a nonlinear step.

Taylor's method gives polynomials near the solution from the centre of the state, and shorter ones
near the solutions of the variational equation. On a *tube* round the first, the distance to any
solution obeys a linear equation, so Gronwall's lemma turns the residuals into errors; and they are
checked to stay inside the tube.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import factorial
from operator import mul
from typing import NamedTuple, Protocol

from gmpy2 import mpz
from sage.rings.complex_arb import ComplexBall

from ...reading import tree
from ...support.aliases import Field
from ..enclosures.balls import ROUGH, Bound, above, bound_of, matrix_of, rows_of
from ..enclosures.formulas import Formulas
from ..enclosures.points import Disc
from ..stepping.steps import Place, Step, places_of
from .entry_discs import EntryDisc
from .fixed_point import NIL, FixedPoint
from .fixed_series import Derivative, Dot, FixedSeries, Rounded, weighted_sum
from .programs import Functions, Program, series_of
from .taylor_terms import TaylorTerms

_TUBES = 3  # that are tried


class System(Protocol):
    """The highest derivative of unknown i is the operation ``sides[i]`` of the program, and
    ``slopes[i]`` has its partial derivatives."""

    orders: list[int]
    program: Program
    sides: list[int]
    slopes: list[dict[Place, int]]
    for_sides: list[int]
    for_slopes: list[int]
    bounds: Sequence[Bound]

    def formulas(self, disc: Disc, bits: int) -> Formulas: ...

    def constant(self, node: tree.Node, fixed: FixedPoint) -> Rounded: ...


class TubeErrors(NamedTuple):
    """``errors``, in units, has a row for each place and then for each highest derivative.

    Errors grow by about ``growth`` bits. To a small change of the state, the variational polynomials
    add a share of about ``2^distortion``. Neither depends on the units of the unknowns.
    """

    errors: list[list[mpz]]
    growth: float
    distortion: float


class Tube:
    """The work on one disc, in one fixed point. At the entry, the derivatives by t are within
    ``widths`` of the balls of ``start``."""

    def __init__(
        self,
        system: System,
        disc: EntryDisc,
        start: Sequence[ComplexBall],
        widths: Sequence[Bound],
        fixed: FixedPoint,
    ) -> None:
        self.system, self.disc, self.fixed = system, disc, fixed
        self.orders, self.places = system.orders, places_of(system.orders)
        self._radius = disc.radius.real()
        fixed.is_real = fixed.is_real and disc.entry.is_real and disc.exit.is_real
        polynomials: list[list[mpz]] = [[] for _ in self.orders]
        self._offsets = []  # bounds on the multiples of the variational polynomials
        for (j, k), value, width in zip(self.places, start, widths, strict=True):
            term, error = fixed.nearest(value / factorial(k) if k > 1 else value)
            polynomials[j].append(term)
            error += fixed.units(width) // factorial(k) + 1
            self._offsets.append(error * fixed.one // (fixed.one // factorial(k)) + 1)
        self._inputs = self._derivatives(polynomials)
        formulas = cache(lambda: system.formulas(disc, fixed.shift + fixed.spare // 2))

        def known(node: tree.Node) -> Rounded:
            if node.is_constant:
                return system.constant(node, fixed)
            return Rounded.of(formulas()(node), fixed)

        functions = cache(lambda: Functions(formulas()))
        self._series = series = series_of(system.program, fixed, known, self._inputs, functions)
        self.main = TaylorTerms(
            polynomials,
            [series[n] for n in system.sides],
            [series[n] for n in system.for_sides],
            self._radius,
        )

    def _derivatives(self, polynomials: Sequence[list[mpz]]) -> dict[Place, Derivative]:
        return {
            (j, k): Derivative(self.fixed, polynomials[j], k, self._radius) for j, k in self.places
        }

    def _widen(self, tube: Sequence[mpz]) -> None:
        for each, width in zip(self._inputs.values(), tube, strict=True):
            each.tube = width

    def lengthened(self, count: int) -> list[mpz] | None:
        """The new residuals, if the solution had fewer terms than so many."""
        if count <= self.main.count:
            return None
        self.main.extend(count)
        self._widen([NIL] * len(self.places))
        return self.main.residuals()

    def variational(self) -> TaylorTerms:
        """The polynomials of each column in turn."""
        polynomials: list[list[mpz]] = []
        series: list[FixedSeries] = [self._series[n] for n in self.system.for_slopes]
        sides: list[FixedSeries] = []
        for place in self.places:
            own = [
                [self.fixed.one // factorial(k) * ((j, k) == place) for k in range(order)]
                for j, order in enumerate(self.orders)
            ]
            inputs = self._derivatives(own)
            new = [
                Dot(self.fixed, [(self._series[n], inputs[p]) for p, n in row.items()])
                for row in self.system.slopes
            ]
            polynomials += own
            sides += new
            series += [*inputs.values(), *new]
        return TaylorTerms(polynomials, sides, series, self._radius)

    def proved(
        self, columns: TaylorTerms, residuals: Sequence[mpz], is_narrow: bool
    ) -> TubeErrors | None:
        """On a tube that is seen to hold each solution from the state, if one is found.

        If the state ``is_narrow``, the tube need not be tight.
        """
        fixed, size, margin = self.fixed, len(self.orders), 12 if is_narrow else 1
        self._widen([NIL] * len(self.places))
        along = None if is_narrow else columns.residuals()
        terms = [fixed.sizes(own) for own in columns.polynomials]
        sizes = [[weighted_sum(own[k:], k, k) for own in terms[j::size]] for j, k in self.places]
        linear = _times(sizes, self._offsets, fixed.shift)
        beyond = _times(sizes, [residuals[j] << margin for j, _ in self.places], fixed.shift)
        for _ in range(_TUBES):
            tube = [(a + b) * 9 // 8 + 2 for a, b in zip(linear, beyond, strict=True)]
            self._widen(tube)
            left = columns.residuals()
            if along is not None:  # Schwarz's lemma bounds a mean from the centre of the tube
                left = [min(a, (a + 3 * b) // 2 + 1) for a, b in zip(left, along, strict=True)]
            found = self._errors([*left, *residuals])
            beyond = _times(found.errors[: len(tube)], [*self._offsets, fixed.one], fixed.shift)
            if all(a + b < width for a, b, width in zip(linear, beyond, tube, strict=True)):
                return found
        return None

    def estimated(self, columns: TaylorTerms, residuals: Sequence[mpz]) -> TubeErrors:
        """As if nothing were uncertain; this is no bound."""
        return self._errors([*columns.residuals(with_data=False), *residuals])

    def _slopes(self) -> list[list[mpz]]:
        """Bounds on the partial derivatives by t, as they were last measured."""
        top, bottom = abs(mpz(self._radius.numerator())), mpz(self._radius.denominator())
        rows = [dict.fromkeys(self.places, NIL) for _ in self.orders]
        for row, order, slopes in zip(rows, self.orders, self.system.slopes, strict=True):
            for (j, k), number in slopes.items():
                most = self._series[number].norm + self._series[number].error
                row[j, k] = most * top**order * bottom**k // (bottom**order * top**k) + 1
        return [[*row.values()] for row in rows]

    def _gain(self, bounds: Sequence[Sequence[mpz]]) -> list[list[mpz]]:
        """The exponential, taken with the tube's widths as units, so that small entries stay small."""
        fixed, powers = self.fixed, [each.tube.bit_length() for each in self._inputs.values()]
        scaled = [
            [
                bound_of(most, fixed.shift + p - q) if most else 0
                for most, q in zip(row, powers, strict=True)
            ]
            for row, p in zip(bounds, powers, strict=True)
        ]
        return [
            [fixed.units(above(entry) << (p - q)) for entry, q in zip(row, powers, strict=True)]
            for row, p in zip(rows_of(matrix_of(ROUGH, scaled).exp()), powers, strict=True)
        ]

    def _errors(self, residuals: Sequence[mpz]) -> TubeErrors:
        """Gronwall's lemma, for a way of length 1."""
        fixed, size, slopes = self.fixed, len(self.orders), self._slopes()
        is_last = [k + 1 == self.orders[j] for j, k in self.places]
        gain = self._gain(
            [
                slopes[j] if last else [fixed.one * (p == (j, k + 1)) for p in self.places]
                for (j, k), last in zip(self.places, is_last, strict=True)
            ]
        )
        columns = []
        for first in range(0, len(residuals), size):
            own = residuals[first : first + size]
            forcing = [own[j] * last for (j, _), last in zip(self.places, is_last, strict=True)]
            states = _times(gain, forcing, fixed.shift)
            highest = zip(_times(slopes, states, fixed.shift), own, strict=True)
            columns.append(states + [a + b for a, b in highest])
        shares = sum(sum(map(mul, row, own)) for row, own in zip(gain, columns, strict=False))
        trace = sum(row[p] - fixed.one for p, row in enumerate(gain)) + fixed.one
        return TubeErrors(
            [[*row] for row in zip(*columns, strict=True)],
            max(fixed.logarithm(trace), 1e-3),
            fixed.logarithm(shares) - fixed.shift,
        )

    def step(self, columns: TaylorTerms, found: TubeErrors, balls: Field, room: float) -> Step:
        fixed, size = self.fixed, len(self.orders)
        polynomials = [*columns.polynomials, *self.main.polynomials]
        terms = [[fixed.apart(own) for own in polynomials[j::size]] for j in range(size)]

        def states(count: int | None) -> list[list[ComplexBall]]:
            return [
                [
                    fixed.ball_of(
                        balls, weighted_sum(a[k:][:count], k, k), weighted_sum(b[k:][:count], k, k)
                    )
                    for a, b in terms[j]
                ]
                for j, k in self.places
            ]

        ends = (states(1), states(None)) if self.disc.is_left_at_one else None
        errors = {
            place: [bound_of(error, fixed.shift) for error in row]
            for place, row in zip(
                [*self.places, *enumerate(self.orders)], found.errors, strict=True
            )
        }
        return Step(
            self.disc,
            self.orders,
            True,
            balls,
            errors,
            terms,
            fixed.shift,
            ends,
            fixed.is_real,
            room,
        )


def _times(rows: Sequence[Sequence[mpz]], column: Sequence[mpz], shift: int) -> list[mpz]:
    """Of bounds in units."""
    return [(sum(map(mul, row, column), NIL) >> shift) + 1 for row in rows]
