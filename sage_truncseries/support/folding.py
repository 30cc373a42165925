"""Long sums, without copying the growing total for each term."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeVar

_Term = TypeVar("_Term")


def sum_in_pairs(terms: Iterable[_Term]) -> _Term:
    """There must be at least one."""
    sums: list[Any] = list(terms)
    while len(sums) > 1:
        sums = [sum(sums[k + 1 : k + 2], sums[k]) for k in range(0, len(sums), 2)]
    return sums[0]
