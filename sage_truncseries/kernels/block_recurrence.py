"""The series solution of a linear system with dense coefficients, at no indicial root.

This is a step of Newton's method for a nonlinear system. The range is halved as for one unknown.
In a short one the right sides are first made integers, so that no large gcd is taken.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from operator import mul

from sage.arith.functions import lcm
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..constants.fields import jet_ring
from ..support.aliases import Number, Polynomial
from ..support.interrupts import on_series
from .halving import Parts, by_halves
from .jets import Jet
from .matrices import eliminated
from .theta_forms import ThetaForm

Operator = Sequence[Mapping[int, ThetaForm]]  # for each equation, by the place of the unknown
_SHORT = 24


def solve_blocks(
    operator: Operator, offsets: Sequence[int], right: Sequence[Jet], start: int, end: int
) -> list[Jet]:
    """Unknown j has the powers from ``offsets[j] + start`` to below ``offsets[j] + end``.

    The operator's leading matrix is in row 0, and is not singular at any of these steps.
    """
    columns = [
        {
            (j, k): polynomial
            for j, form in forms.items()
            for k, column in enumerate(form.columns)
            if (polynomial := column.window(0, end - start))
        }
        for forms in operator
    ]
    sides = [side.window(start, end) for side in right]
    parts, _ = by_halves(_Blocks(columns, offsets), _SHORT, start, end, sides)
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

    def effect(self, parts: Parts, low: int, half: int, length: int) -> Parts:
        powers = {}
        for j, k in self.used:
            power = parts[j]
            for _ in range(k):
                power = power.derivative().shift(1) + power * (low + self.offsets[j])
            powers[j, k] = power
        if length not in self._truncated:
            self._truncated[length] = [
                {key: c.truncate(length) for key, c in row.items()} for row in self.later
            ]
        totals = []
        for row in self._truncated[length]:
            products = (
                on_series(half, c._mul_trunc_, powers[key], length) for key, c in row.items()
            )
            totals.append(sum(products, self.ring.zero()).shift(-half))
        return totals

    def short_range(self, low: int, high: int, right: Parts, scale: int) -> tuple[Parts, int]:
        return self._swept(low, high, right), 1

    def _swept(self, low: int, high: int, right: Parts) -> Parts:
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
