"""A ball that holds exactly one zero of an analytic function of several numbers.

Difference quotients stand for the Jacobian, and Cauchy's estimate from one enclosure on a larger
polydisc bounds their error. Krawczyk's operator then proves the zero, and doubles its digits.
"""

from __future__ import annotations

from math import ceil, inf

from ..enclosures.balls import (
    ONE,
    Bound,
    Matrix,
    TooWide,
    above,
    inverse_of,
    largest,
    magnitudes,
    norm,
    radius,
    real_part,
    rows_of,
    size_in_bits,
    widened,
)
from .newton import FAILURES, NoZero, Residuals, Search, Vector, cause_of, size_of

_POLYDISCS = (32, 64, 128, 256, 512)  # their radii, as negative powers of 2
_POLYDISCS_FOR_DATA = (20, 14, 9, 32)  # they must be far wider than the data
_MOST_TRIES = 4


class Zero:
    """The only one in the polydisc of radius ``2^-separation`` round the point where it was proved,
    in the units of the search. ``balls`` hold it, and are well inside that polydisc."""

    def __init__(self, search: Search, uncertain: Residuals | None = None) -> None:
        """With ``uncertain``, the function for all data, the search has that for their midpoints."""
        self.search, self.is_exact, self.is_real = search, uncertain is None, False
        cause = "it may be a multiple one, or one of a family"
        if uncertain is not None:
            search.approach(2 * max(_POLYDISCS_FOR_DATA) + 16)
            search.turn_to(uncertain)
        for wide in _POLYDISCS if self.is_exact else _POLYDISCS_FOR_DATA:
            search.approach(wide + 6)
            try:
                if self._proved(wide):
                    return
            except FAILURES as failure:
                cause = cause_of(failure)
        cause = cause if self.is_exact else "the data are too uncertain"
        raise NoZero(f"no single solution could be proved: {cause}", search.point)

    def _around(self, point: Vector, size: Bound) -> Vector:
        return [widened(z, size << u) for z, u in zip(point, self.search.units, strict=True)]

    def _bits_for(self, wide: int) -> int:
        """Steps are short unless a parameter has more bits than are asked for."""
        return wide * 3 // 4 if self.is_exact else wide

    def _proved(self, wide: int) -> bool:
        search = self.search
        centre, units = search.point, search.units
        values, _ = search.residuals(self._around(centre, ONE >> wide), self._bits_for(wide))
        if not size_of(values) < inf:
            return False
        # On the polydisc of half the radius, this bounds each second derivative.
        self._bends = [8 * radius(z) << 2 * wide for z in values]
        _, slopes = search.quotients(centre, wide // (2 - self.is_exact), 2 * wide + 8)
        self._curvature = max(size_in_bits(self._spread(inverse_of(slopes), ONE)), wide + 4)
        if not self._curvature < 2 * wide + 8:
            return False
        self.separation = small = ceil(self._curvature) + 2
        search.approach(small + 4)
        point = search.point
        if all(size_in_bits(z.imag()) < u - small - 3 for z, u in zip(point, units, strict=True)):
            point = [*map(real_part, point)]
        shifts = [(a - b) >> u for a, b, u in zip(point, centre, units, strict=True)]
        if search.units != units or not largest(map(above, shifts)) < ONE >> (wide + 2):
            return False
        loss = search.loss
        for _ in range(_MOST_TRIES if self.is_exact else 1):
            found = self._mapped(point, small, 2 * small + (8 if self.is_exact else 32))
            if found is not None and found[1] < ONE >> (small + 1):
                self.balls, self._accuracy = found[0], found[2]
                self.is_real = self._is_real(point)
                return True
            search.more_bits(search.loss + 16)
        search.loss = loss
        return False

    def _spread(self, inverse: Matrix, size: Bound) -> Bound:
        """How far ``inverse * Jacobian`` is from ``inverse * quotients``, on a polydisc of that size."""
        count = len(self._bends)
        rows = rows_of(magnitudes(inverse))
        sums = (norm(y * bend for y, bend in zip(row, self._bends, strict=True)) for row in rows)
        return largest(sums) * size * count * (count + 1)

    def _mapped(self, point: Vector, small: int, bits: int) -> tuple[Vector, Bound, float] | None:
        """Krawczyk's operator on the polydisc of radius ``2^-small``; None if it is no contraction.

        For a zero in there: balls, its distance from the point, and its accuracy in bits.
        """
        value, slopes = self.search.quotients(point, small, bits)
        try:
            inverse = inverse_of(slopes.apply_map(lambda z: z.squash()))
        except TooWide:
            return None
        inverse = inverse.apply_map(lambda z: z.squash())
        rate = largest(map(norm, rows_of(inverse * slopes - 1))) + self._spread(
            inverse, ONE >> small
        )
        if not 2 * rate < 1:
            return None
        step = (-inverse * value).list()
        distance = above(largest(map(above, step)) / (1 - rate))
        step = [widened(d, rate * distance) for d in step]
        balls = [
            d.parent()(z) + (d << u) for z, d, u in zip(point, step, self.search.units, strict=True)
        ]
        return balls, distance, min(-size_in_bits(largest(map(radius, step))), bits + 32)

    def _is_real(self, point: Vector) -> bool:
        """If the problem is real on a real box, the conjugate of the zero is one too."""
        if not all(z.imag().is_zero() for z in point):
            return False
        box = [*map(real_part, self._around(point, ONE >> (self.separation + 1)))]
        return self.search.residuals(box, self._bits_for(self.separation))[1]

    def refined(self, wanted: int) -> Vector:
        """To so many bits beside the units, as far as the data allow."""
        search = self.search
        while self._accuracy < wanted and self.is_exact:
            point = [(real_part(z) if self.is_real else z).squash() for z in self.balls]
            small = self._covering(point)
            goal = max(min(2 * small - int(self._curvature), wanted), small + 12)
            found = self._mapped(point, small, goal + 8)
            lack = (
                32
                if found is None
                else min(goal - found[2], 2 * small - self._curvature - 4 - found[2])
            )
            if found is not None and found[2] > self._accuracy:
                self.balls, self._accuracy = found[0], found[2]
            if lack > 0:
                search.more_bits(lack)
        return [*map(real_part, self.balls)] if self.is_real else self.balls

    def _covering(self, point: Vector) -> int:
        """A polydisc of this radius, as a negative power of 2, holds the zero."""
        triples = zip(self.balls, point, self.search.units, strict=True)
        distance = largest(above(z - c) >> u for z, c, u in triples)
        small = int(min(-size_in_bits(distance), self._accuracy)) + 1
        while not distance < ONE >> small:
            small -= 1
        return small
