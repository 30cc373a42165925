"""The ring of formal solutions, graded by the degree in some small quantities.

Each *generator* is ``exp(Q) t^e``: a mode with its constant, or a factor such as ``x^n``. An element
gives each degree the series with logarithms that multiplies that product of the generators.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, reduce
from itertools import combinations_with_replacement
from math import inf, prod
from operator import add, mul, sub

from ..coefficients.singular_terms import Head
from ..constants.element import Constant
from ..constants.powers import summands
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet, Precision
from ..support.aliases import Number
from .log_jets import LogJet

Degree = tuple[int, ...]
Graded = dict[Degree, LogJet]  # with no exact zero
_LONGEST_PRODUCT = 8  # of factors, in which another factor is still looked for


def plus(first: Degree, second: Degree) -> Degree:
    return tuple(map(add, first, second))


def minus(first: Degree, second: Degree) -> Degree:
    return tuple(map(sub, first, second))


def unit(place: int, count: int) -> Degree:
    return tuple(int(k == place) for k in range(count))


def monomial(constants: Mapping[int, Constant], degree: Degree) -> Constant:
    """In the constants that multiply the generators at some places."""
    return prod((c ** degree[k] for k, c in constants.items()), start=CONSTANTS.one())


def rational_power(head: Head) -> Number | None:
    """The rational power of t that it is, if it is one."""
    return None if head.exponential.poly else head.exponent._rational()


def theta_offset(head: Head) -> Jet:
    """What theta gains by passing it."""
    return head.exponential.theta() + Jet.term(CONSTANTS, head.exponent)


def least_generators(heads: Iterable[Head]) -> tuple[list[Head], list[tuple[Head, list[int]]]]:
    """Some of the heads, and each as a product of those: ``x^(2n)`` counts as two ``x^n``."""

    def size(head: Head) -> float:
        numbers = (head.exponent, *head.exponential.poly)
        return float(sum(abs(c) for number in numbers for c, _ in summands(number)))

    generators: list[Head] = []
    products: list[tuple[Head, list[int]]] = []
    for head in sorted(heads, key=size):
        if any(head == known for known, _ in products):
            continue
        most = _LONGEST_PRODUCT if len(generators) < 4 else 2
        choices = (
            list(chosen)
            for count in range(2, most + 1)
            for chosen in combinations_with_replacement(range(len(generators)), count)
            if reduce(Head.times, (generators[k] for k in chosen)) == head
        )
        if (places := next(choices, None)) is None:
            generators.append(head)
        products.append((head, places or [len(generators) - 1]))
    return generators, products


class Grading:
    """The generators, and how much each counts towards the depth."""

    def __init__(self, heads: Sequence[Head], weights: Sequence[int]) -> None:
        self.heads, self.weights = list(heads), list(weights)
        self.zero: Degree = (0,) * len(self.heads)
        self.head = cache(self._head)
        self.offset = cache(lambda degree: theta_offset(self.head(degree)))
        self.power = cache(lambda degree: rational_power(self.head(degree)))

    def weight(self, degree: Degree) -> int:
        return sum(map(mul, degree, self.weights))

    def _head(self, degree: Degree) -> Head:
        pairs = [(k, head) for k, head in zip(degree, self.heads, strict=True) if k]
        exponential = sum((head.exponential.scaled(k) for k, head in pairs), Jet.zero(CONSTANTS))
        return Head(exponential, CONSTANTS.sum(head.exponent * k for k, head in pairs), 0)


def total(elements: Iterable[Graded]) -> Graded:
    sums: Graded = {}
    for element in elements:
        for degree, series in element.items():
            sums[degree] = sums[degree] + series if degree in sums else series
    return {degree: series for degree, series in sums.items() if not series.is_exact_zero()}


def times(
    first: Graded,
    second: Graded,
    is_kept: Callable[[Degree], bool],
    length: int,
    ends: Mapping[Degree, Precision] | None = None,
) -> Graded:
    """To ``length`` powers from the first of each degree, and below its end if it has one."""
    is_square = first is second  # then each mixed product is computed once
    pairs = [
        (degree, one, two, 1 + (is_square and a != b))
        for a, one in first.items()
        for b, two in second.items()
        if not (is_square and b < a) and is_kept(degree := plus(a, b))
    ]
    last = dict(ends or {})
    for degree, one, two, _ in pairs:
        last[degree] = min(last.get(degree, inf), one.valuation() + two.valuation() + length)
    return total({d: one.times(two, length, last[d]).scaled(n)} for d, one, two, n in pairs)
