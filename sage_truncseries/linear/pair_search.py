"""A deterministic search for two sets of small integers that a test tells apart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from random import Random
from typing import Any

from .equation import Literal, Values

Pair = tuple[Values, Values]
Outcome = Callable[[Values], Sequence[Any]]  # one term for each series; None if it is unfit
_ATTEMPTS = 8


def all_differ(first: Sequence[Any], second: Sequence[Any]) -> bool:
    return all(
        a is not None and b is not None and a != b for a, b in zip(first, second, strict=True)
    )


def generic_pair(literals: Sequence[Literal], outcome: Outcome) -> Pair | None:
    """A simple pair whose outcomes all differ, if generic values give one."""
    random = Random(0)
    for attempt in range(_ATTEMPTS):
        bound = 2 * 4**attempt
        first, second = ({u: random.randint(-bound, bound) for u in literals} for _ in range(2))
        if all_differ(outcome(first), outcome(second)):
            return simplified((first, second), outcome)
    return None


def simplified(pair: Pair, outcome: Outcome) -> Pair:
    """The pair with as many values made zero, and the rest as small, as keeps it apart."""
    first = _simplified_against(pair[0], outcome(pair[1]), outcome)
    return first, _simplified_against(pair[1], outcome(first), outcome)


def _simplified_against(values: Values, other: Sequence[Any], outcome: Outcome) -> Values:
    kept = {u: value for u, value in values.items() if value}
    size = len(kept)
    while size:
        latest_first = sorted(kept, key=lambda literal: (-literal[1], -literal[0]))
        for start in range(0, len(latest_first), size):
            dropped = set(latest_first[start : start + size])
            trial = {u: value for u, value in kept.items() if u not in dropped}
            if all_differ(outcome(trial), other):
                kept = trial
        size = min(size // 2, len(kept))
    for literal in list(kept):
        for small in (1, -1, 2, -2, 3, -3):
            if kept[literal] == small or all_differ(outcome({**kept, literal: small}), other):
                kept[literal] = small
                break
    return kept
