"""The series solution of a linear system with dense coefficients, by halving the range of steps.

The effect of the first half on the second is a few products of polynomials. Short ranges go step by
step; over the rationals their right sides are first made integers, so that no large gcd is taken.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import mul

from sage.arith.functions import lcm
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..constants.fields import jet_ring
from ..support.aliases import Number, Polynomial
from .jets import Jet
from .theta_forms import ThetaForm

Operator = Sequence[Mapping[int, ThetaForm]]  # for each equation, by the place of the unknown
_SHORT = 24


def eliminated(rows: list[dict[int, Number]]) -> dict[int, dict[int, Number]]:
    """Sparse rows in reduced echelon form, by their pivots, which are 1 and are left out."""
    pivots: dict[int, dict[int, Number]] = {}

    def reduce(row: dict[int, Number], j: int) -> None:
        factor = row.pop(j)
        for k, entry in pivots[j].items():
            if value := (row[k] - factor * entry if k in row else -factor * entry):
                row[k] = value
            else:
                row.pop(k, None)

    for row in rows:
        for j in [j for j in row if j in pivots]:
            reduce(row, j)
        if row:
            inverse = ~row.pop(j := min(row))
            pivots[j] = {k: entry * inverse for k, entry in row.items()}
            for other in pivots.values():
                if j in other:
                    reduce(other, j)
    return pivots


def solve_blocks(
    operator: Operator, offsets: Sequence[int], right: Sequence[Jet], start: int, end: int
) -> list[Jet]:
    """Unknown j has the powers from ``offsets[j] + start`` to below ``offsets[j] + end``.

    The operator's leading matrix is in row 0, and is not singular at any of these steps.
    """

    def window(jet: Jet, low: int, high: int) -> Polynomial:
        jet = jet.truncated(high).from_power(low)
        return jet.poly.shift(jet.shift - low) if jet.poly else jet.poly

    columns = [
        {
            (j, k): polynomial
            for j, form in forms.items()
            for k, column in enumerate(form.columns)
            if (polynomial := window(column, 0, end - start))
        }
        for forms in operator
    ]
    parts = _Blocks(columns, offsets).halved(start, end, [window(f, start, end) for f in right])
    return [Jet(part, start + n, end + n) for part, n in zip(parts, offsets, strict=True)]


class _Blocks:
    """``columns[i][j, k]`` multiplies ``theta^k`` of unknown j in equation i."""

    def __init__(
        self, columns: Sequence[Mapping[tuple[int, int], Polynomial]], offsets: Sequence[int]
    ) -> None:
        self.offsets, self.size = offsets, len(offsets)
        self.ring = next(iter(columns[0].values())).parent()
        self.leading = [[(*key, c[0]) for key, c in row.items() if c[0]] for row in columns]
        self.later = [{key: c for key, c in row.items() if c.degree() > 0} for row in columns]
        self.used = sorted({key for row in self.later for key in row})
        self.bands = [
            [(key, c.truncate(_SHORT).list()[1:]) for key, c in row.items()] for row in self.later
        ]
        self._truncated: dict[int, list[dict[tuple[int, int], Polynomial]]] = {}

    def halved(self, low: int, high: int, right: list[Polynomial]) -> list[Polynomial]:
        if high - low <= _SHORT:
            return self._swept(low, high, right)
        half, length = (high - low) // 2, high - low
        first = self.halved(low, low + half, [part.truncate(half) for part in right])
        powers = {}
        for j, k in self.used:
            powers[j, k] = first[j]
            for _ in range(k):
                powers[j, k] = powers[j, k].derivative().shift(1) + powers[j, k] * (
                    low + self.offsets[j]
                )
        if length not in self._truncated:
            self._truncated[length] = [
                {key: c.truncate(length) for key, c in row.items()} for row in self.later
            ]
        rest = []
        for part, row in zip(right, self._truncated[length], strict=True):
            for key, column in row.items():
                part -= column._mul_trunc_(powers[key], length)
            rest.append(part.shift(-half))
        second = self.halved(low + half, high, rest)
        return [a + b.shift(half) for a, b in zip(first, second, strict=True)]

    def _swept(self, low: int, high: int, right: list[Polynomial]) -> list[Polynomial]:
        field = self.ring.base_ring()
        common = lcm([part.denominator() for part in right]) if field is QQ else 1
        given = [part * common for part in right] if common != 1 else right
        terms: list[list[Number]] = [[] for _ in right]
        recent: dict[tuple[int, int], list[Number]] = {key: [] for key in self.used}  # last first
        zero = field.zero()
        for n in range(low, high):
            rows = []
            for part, band, leading in zip(given, self.bands, self.leading, strict=True):
                value = part[n - low]
                for key, weights in band:
                    value -= sum(map(mul, weights, recent[key]), zero)
                row = {self.size: value}
                for j, k, c in leading:
                    row[j] = row.get(j, zero) + c * (n + self.offsets[j]) ** k
                rows.append({j: entry for j, entry in row.items() if entry})
            solved = eliminated(rows)
            for j, part in enumerate(terms):
                part.append(solved[j].get(self.size, zero))
            for j, k in self.used:
                recent[j, k].insert(
                    0, terms[j][-1] * (n + self.offsets[j]) ** k if k else terms[j][-1]
                )
        if field is not QQ:
            return [self.ring(part) for part in terms]
        scales = [lcm([term.denominator() for term in part]) for part in terms]
        return [
            self.ring(jet_ring(ZZ)([(term * scale).numerator() for term in part]))
            / (scale * common)
            for part, scale in zip(terms, scales, strict=True)
        ]
