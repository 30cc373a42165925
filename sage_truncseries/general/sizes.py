"""Which terms are small, and how large those are that an expansion leaves out.

Only sizes are followed here: for each degree, the least power that can stand behind its head. A
term of the Taylor polynomial, with a change of one unknown in it, passes that change on to others.
The expansion is asymptotic if a change that comes back to its unknown has always become smaller.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import nullcontext, suppress
from functools import cache
from itertools import product
from math import inf
from typing import NamedTuple

from ..coefficients.errors import NoExpansion
from ..constants.certify import accurate_ball
from ..constants.element import Constant
from ..kernels.jets import Jet, Precision
from ..series.assumptions import can_hold, is_positive_part
from .grading import Degree, Graded, Grading, minus, plus
from .linearisation import PLAIN, Linearisation, pole_order
from .substituting import Channel

Sizes = dict[Degree, Precision]
_MOST_MIXED = 4  # in a higher power of a sum, the pure terms stand for the mixed ones between them
_MOST_COMPARED = 6  # sizes of one unknown, of which any may be the largest


class Monomial(NamedTuple):
    """A power of t, times generators of factors, times powers of channels."""

    power: Precision
    degree: Degree
    channels: dict[Channel, int]
    logs: int


class Taylor(NamedTuple):
    """The terms of each equation that the linearisation lacks, and those that must tend to 0."""

    terms: list[list[Monomial]]
    margins: list[Monomial]

    @classmethod
    def of(cls, linear: Linearisation, depth: int) -> Taylor:
        equations = linear.equations
        first, most = len(equations.generators), max(depth, equations.polynomial_degree()) + 2
        for length in (equations.root, equations.length):  # only first terms count, but may cancel
            y = [series.cut(series.valuation() + length) for series in linear.centre]
            near = equations.near(y, most, length)
            with suppress(NoExpansion) if length < equations.length else nullcontext():
                values = [*near.residuals(), *(margin for margin, _ in near.margins)]
                if all(
                    w.has_terms() for value in values for d, w in value.items() if _counts(d, first)
                ):
                    break

        def monomials(value: Graded, scale: int = 0) -> Iterator[Monomial]:
            for degree, series in value.items():
                counts = zip(equations.channels, degree[first:], strict=True)
                channels = {channel: count for channel, count in counts if count}
                yield Monomial(
                    series.valuation() - scale, degree[:first], channels, series.leading_logs()
                )

        residuals = [{d: w for d, w in r.items() if _counts(d, first)} for r in near.residuals()]
        changes = _least((d, w.valuation() - n) for own, n in near.margins for d, w in own.items())
        if changes:
            # Functions go on, even if all those terms cancel. Each later term is one of the next
            # few degrees times changes of arguments, which are small.
            last = most + max(map(sum, changes))
            rough = equations.near(y, last, length, is_rough=True).residuals()
            for residual, bounds in zip(residuals, rough, strict=True):
                covered = _covered(residual, changes, first, last)
                later = ((d, w) for d, w in bounds.items() if sum(d) > most)
                residual |= {d: w for d, w in later if w.valuation() < covered.get(d, inf)}
        terms = [[*monomials(residual)] for residual in residuals]
        return cls(terms, [m for margin in near.margins for m in monomials(*margin)])


def _covered(terms: Graded, small: Sizes, factors: int, last: int) -> Sizes:
    """The multiples of some terms by small ones, with no new channel, up to the degree ``last``."""
    sizes = {degree: series.valuation() for degree, series in terms.items()}
    for _ in range(last):
        multiples = [
            (plus(degree, other), m + n)
            for (degree, m), (other, n) in product(sizes.items(), small.items())
            if sum(degree) + sum(other) <= last
            and all(a or not b for a, b in zip(degree[factors:], other[factors:], strict=True))
        ]
        sizes = _least([*sizes.items(), *multiples])
    return sizes


class Conditions(NamedTuple):
    """Numbers whose real parts must be positive: for later terms to be smaller, for functions to
    stay near their centres, and for the initial values to be kept."""

    smaller: list[Constant]
    margins: list[Constant]
    values: list[Constant]

    def together(self) -> list[Constant]:
        return [*self.smaller, *self.margins, *self.values]


def _counts(degree: Degree, factors: int) -> bool:
    return any(degree[:factors]) or sum(degree) > 1


def _least(pairs: Iterable[tuple[Degree, Precision]]) -> Sizes:
    sizes: Sizes = {}
    for degree, power in pairs:
        if power < sizes.get(degree, inf):
            sizes[degree] = power
    return sizes


def _times(first: Sizes, second: Sizes, is_kept: Callable[[Degree], bool]) -> Sizes:
    pairs = ((plus(a, b), m + n) for a, m in first.items() for b, n in second.items())
    return _least(pair for pair in pairs if is_kept(pair[0]))


def _always(degree: Degree) -> bool:
    return True


class Comparison:
    """Sizes in one grading, about one solution of degree 0."""

    def __init__(self, linear: Linearisation, grading: Grading, taylor: Taylor) -> None:
        self.linear, self.grading, self.taylor = linear, grading, taylor
        self.unknowns = range(linear.size)
        self._rate = cache(self._exponential_rate)

    def _exponential_rate(self, degree: Degree) -> Constant | None:
        """Minus the first coefficient of the exponential part that may have a real part."""
        for _, c in self.grading.head(degree).exponential.terms():
            if not (c._is_number() and accurate_ball(c).real().contains_zero()):
                return -c
        return None

    def condition(self, degree: Degree, power: Precision) -> Constant:
        """The term tends to 0 if this has a positive real part."""
        rate = self._rate(degree)
        return self.grading.head(degree).exponent + power if rate is None else rate

    def _below(self, term: tuple[Degree, Precision], other: tuple[Degree, Precision]) -> Constant:
        return self.condition(minus(term[0], other[0]), term[1] - other[1])

    def _is_larger_power(self, degree: Degree, power: Precision) -> bool:
        """Whether a quotient of two terms is a negative rational power."""
        return (rational := self.grading.power(degree)) is not None and rational + power < 0

    def _pole(self, degree: Degree) -> int:
        return pole_order(self.grading.head(degree).exponential)

    def _gains(self, degree: Degree) -> list[list[Precision]]:
        return self.linear.gains(self.grading.head(degree).exponential)

    def _value(
        self,
        monomial: Monomial,
        sizes: Sequence[Sizes],
        hole: Channel | None = None,
        is_kept: Callable[[Degree], bool] = _always,
    ) -> Sizes:
        """With these sizes for the unknowns, but for one factor in the ``hole``."""
        value = {(*monomial.degree, *self.grading.zero[len(monomial.degree) :]): monomial.power}
        for (j, k), count in monomial.channels.items():
            count -= (j, k) == hole
            factor = {degree: n - k * self._pole(degree) for degree, n in sizes[j].items()}
            if count > _MOST_MIXED:
                pure = {tuple(count * a for a in d): count * n for d, n in factor.items()}
                factor, count = pure, 1
            for _ in range(count):
                value = _times(value, factor, is_kept)
        return value

    def _rows(self, sizes: Sequence[Sizes], is_kept: Callable[[Degree], bool]) -> list[Sizes]:
        return [
            _least(pair for m in terms for pair in self._value(m, sizes, None, is_kept).items())
            for terms in self.taylor.terms
        ]

    def _largest(self, sizes: Sizes) -> Sizes:
        """Without those that are smaller than another for all parameters."""
        kept: Sizes = {}
        for term in sorted(sizes.items(), key=lambda term: sum(term[0])):
            below = (self._below(term, other) for other in kept.items())
            if not any(c._is_number() and is_positive_part(c) for c in below):
                kept[term[0]] = term[1]
        return kept

    def _spread(self, seeds: Sequence[Sizes]) -> tuple[list[Sizes], list[Constant]]:
        """The largest terms of each unknown, and conditions that keep further ones below those."""
        sizes, conditions = list(seeds), []
        for step in range(len(sizes)):
            rows = self._rows(sizes if step else [{}] * len(sizes), _always)
            for j in self.unknowns:
                found = [
                    (degree, row + self._gains(degree)[i][j])
                    for i, own in enumerate(rows)
                    for degree, row in self._largest(own).items()
                ]
                terms = list(self._largest(_least([*sizes[j].items(), *found])).items())
                most = max(_MOST_COMPARED, len(sizes[j]))
                conditions += [self._below(term, terms[0]) for term in terms[most:]]
                sizes[j] = dict(terms[:most])
        return sizes, conditions

    def _cycles(self, sizes: Sequence[Sizes], own: Jet, classes: Sequence[Jet]) -> Sizes:
        """What a change with this exponential part has gained when it is back in its unknown."""
        paths: list[list[Sizes]] = [[{} for _ in self.unknowns] for _ in self.unknowns]
        for i, terms in enumerate(self.taylor.terms):
            for monomial, target in product(terms, self.unknowns):
                for j, k in monomial.channels:
                    steps = []
                    for degree, n in self._value(monomial, sizes, (j, k)).items():
                        met = classes if self._pole(degree) else [own]  # it changes the class
                        gain = min(self.linear.gains(q)[i][target] for q in met)
                        steps.append((degree, n + gain - k * max(map(pole_order, met))))
                    paths[j][target] = _least([*paths[j][target].items(), *steps])
        longest = len(sizes) * max((sum(d) for row in paths for p in row for d in p), default=0)
        paths = [[*map(self._largest, row)] for row in paths]
        for middle, j, target in product(self.unknowns, repeat=3):
            if middle not in (j, target):
                by = _times(paths[j][middle], paths[middle][target], lambda d: sum(d) <= longest)
                paths[j][target] = self._largest(_least([*paths[j][target].items(), *by.items()]))
        return _least(pair for j in self.unknowns for pair in paths[j][j].items())

    def conditions(
        self, seeds: Sequence[Sizes], given: Sequence[Collection[int]], own: Jet | None = None
    ) -> Conditions:
        """For the expansion from terms of these sizes to be asymptotic, and to change none of the
        ``given`` derivatives at the point. In a linear equation, ``own`` is the exponential part."""
        sizes, conditions = self._spread(seeds)
        degrees = [d for mine in sizes for d in mine]
        degrees += [d for terms in self.taylor.terms for m in terms for d in self._factors(m)]
        parts = [self.grading.head(degree).exponential for degree in degrees]
        classes = [*dict.fromkeys([PLAIN.exponential if own is None else own, *parts])]
        for hole in classes if own is None else [own]:
            conditions += [self.condition(*c) for c in self._cycles(sizes, hole, classes).items()]
        terms = (term for m in self.taylor.margins for term in self._value(m, sizes).items())
        margins = [self.condition(*term) for term in terms]
        evaluator = self.linear.equations.evaluator
        step = -evaluator.root if evaluator.chart.at_infinity else evaluator.root
        values = [
            self.condition(degree, power - k * (step + self._pole(degree)))
            for mine, orders in zip(sizes, given, strict=True)
            for degree, power in mine.items()
            for k in orders
        ]
        return Conditions(conditions, margins, values)

    def _factors(self, monomial: Monomial) -> Sizes:
        return self._value(monomial._replace(channels={}), [])

    def _responses(self, rows: Sequence[Sizes], done: Collection[Degree]) -> list[Sizes]:
        ends = {
            degree: self.linear.reached(
                self.grading.head(degree), [own.get(degree, inf) for own in rows]
            )
            for degree in {degree for own in rows for degree in own if degree not in done}
        }
        return [_least((degree, own[j]) for degree, own in ends.items()) for j in self.unknowns]

    def left_out(
        self, known: Sequence[Sizes], done: Collection[Degree], assumed: Sequence[Constant]
    ) -> list[Sizes]:
        """O-terms for the next degree, and for higher ones that need not be smaller than those."""

        def needed(sizes: Sizes, by_exponentials: bool) -> Sizes:
            terms = sorted(
                (term for term in sizes.items() if term[0] not in done),
                key=lambda term: (self.grading.weight(term[0]), [-k for k in term[0]]),
            )
            kept: Sizes = {}
            for term in terms:
                is_next = self.grading.weight(term[0]) == self.grading.weight(terms[0][0])
                gaps = [(minus(term[0], d), term[1] - power) for d, power in kept.items()]
                is_next |= any(self._is_larger_power(*gap) for gap in gaps)
                below = (
                    self.condition(*g) for g in gaps if self._rate(g[0]) or not by_exponentials
                )
                if is_next or all(can_hold([*assumed, -c]) for c in below):
                    kept[term[0]] = term[1]
            return kept

        omitted: list[Sizes] = [{} for _ in known]
        for _ in known:
            sizes = [own | more for own, more in zip(known, omitted, strict=True)]
            rows = [needed(own, True) for own in self._rows(sizes, _always)]
            before, omitted = omitted, [needed(own, False) for own in self._responses(rows, done)]
            if omitted == before:
                break
        return omitted

    def among(
        self, known: Sequence[Sizes], done: Collection[Degree], degrees: Collection[Degree]
    ) -> list[Sizes]:
        """The sizes of these degrees, with which come their divisors, unless they are done."""
        omitted: list[Sizes] = [{} for _ in known]
        for _ in range(max(map(sum, degrees)) + len(known)):
            sizes = [own | more for own, more in zip(known, omitted, strict=True)]
            rows = self._rows(sizes, degrees.__contains__)
            before, omitted = omitted, self._responses(rows, done)
            if omitted == before:
                break
        return omitted
