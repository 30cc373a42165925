"""Rows of a recurrence with dense coefficients, by halves: for one unknown and for several.

The effect of the first half on the second is a few products of polynomials.
"""

from __future__ import annotations

from typing import Any, Protocol

from ..support.aliases import Polynomial

Parts = list[Polynomial]  # one for each power of the logarithm, or for each unknown


class Halvable(Protocol):
    def short_range(self, low: int, high: int, right: Parts, scale: Any) -> tuple[Parts, Any]:
        """As ``by_halves``, row by row."""

    def effect(self, parts: Parts, low: int, half: int, length: int) -> Parts:
        """Rows ``half`` to ``length - 1`` of the operator applied to ``x^low * parts``."""


def by_halves(
    rows: Halvable, shortest: int, low: int, high: int, right: Parts, scale: Any = 1
) -> tuple[Parts, Any]:
    """Solve rows ``low`` to ``high - 1``: the numerators of the terms, and their denominator.

    Free values count ``scale`` times.
    """
    if high - low <= shortest:
        return rows.short_range(low, high, right, scale)
    half = (high - low) // 2
    early = [part.truncate(half) for part in right]
    first, growth = by_halves(rows, shortest, low, low + half, early, scale)
    rest = [-part for part in rows.effect(first, low, half, high - low)]
    for k, part in enumerate(right):
        rest[k] += _times(part.shift(-half), growth)
    second, more = by_halves(rows, shortest, low + half, high, rest, scale * growth)
    parts = [part.shift(half) for part in second]
    for k, part in enumerate(first):
        parts[k] += _times(part, more)
    return parts, growth * more


def _times(part: Polynomial, factor: Any) -> Polynomial:
    return part if factor == 1 else part * factor
