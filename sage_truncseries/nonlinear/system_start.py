"""The first terms of a system's solution, by undetermined coefficients, until they fix the rest."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile
from math import factorial

from ..coefficients.errors import NotEnoughTerms, SingularArgument
from ..constants.element import Constant
from ..constants.embeddings import FieldMap, conversion
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..kernels.matrices import eliminated
from ..support.limits import check_limit, limits
from .analytic import as_series, at_series, is_entire, known_terms
from .cases import Case
from .conditions import Unsolved
from .stops import stops
from .system import AnalyticSystem, Layout, balanced, layout_of


@dataclass(frozen=True)
class Start:
    """First terms with which every prolongation has exactly one solution."""

    series: Sequence[Jet]
    layout: Layout

    def solution(self, system: AnalyticSystem, ends: Sequence[int]) -> list[Jet]:
        """Each series to its end, or as far as all prolongations agree."""
        known = self.layout.known
        goals = [max(end - k, 0) for end, k in zip(ends, known, strict=True)]
        steps, series = stops(system, self.series, self.layout, goals)
        series = system.lifted(series, self.layout, max(steps))
        return [
            y.truncated(min(k + n, end))
            for y, k, n, end in zip(series, known, steps, ends, strict=True)
        ]


@dataclass(frozen=True)
class Doubt:
    """Why there may be other solutions. The ``reason`` is "free", for the term ``power`` of the
    unknown ``place``; or "tail", "singular", or "condition", for ``condition``."""

    reason: str
    place: int = 0
    power: int = 0
    condition: Constant | None = None


@dataclass(frozen=True, kw_only=True)
class _Beginning(Case):
    terms: tuple[tuple[Constant, ...], ...]
    rounds: int = 0

    def _mapped(self, put: FieldMap) -> _Beginning:
        return replace(self, terms=tuple(tuple(map(put, own)) for own in self.terms))

    def jets(self) -> list[Jet]:
        return [Jet.of_list(CONSTANTS, list(own), 0, len(own)) for own in self.terms]

    def settled(self) -> list[Jet]:
        """Up to the first free constant."""
        lengths = (len([*takewhile(lambda c: not self.has_free(c), own)]) for own in self.terms)
        return [y.truncated(n) for y, n in zip(self.jets(), lengths, strict=True)]


class SystemSearch:
    """Free terms are named by ``prefix``; ``initial`` has the derivatives of each unknown."""

    def __init__(
        self, system: AnalyticSystem, initial: Sequence[Sequence[Constant | None]], prefix: str
    ) -> None:
        self.system, self.prefix, root = system, prefix, system.evaluator.root
        self._first = _Beginning(terms=((),) * system.size)
        for place, values in enumerate(initial):
            for n in range((len(values) - 1) * root + 1):
                value = CONSTANTS.zero() if n % root else values[n // root]
                term = None if value is None else value / factorial(n // root)
                self._first = self._with_term(self._first, place, term)

    def _with_term(self, case: _Beginning, place: int, term: Constant | None) -> _Beginning:
        name = f"{self.prefix}{place + 1}_{len(case.terms[place])}"
        own = (*case.terms[place], CONSTANTS._parameter(name) if term is None else term)
        terms = (*case.terms[:place], own, *case.terms[place + 1 :])
        return replace(case, terms=terms, free=(*case.free, name) if term is None else case.free)

    def is_regular(self) -> bool:
        """Whether the given values show at once that there is at most one solution."""
        layout = self._layout(self._first.settled())
        return layout is not None and not layout.singular_steps()

    def outcomes(self) -> Iterator[Start | Doubt]:
        """Every power series solution has one of the starts, unless there is a doubt."""
        waiting, count = [self._first], 0
        spare = sum(self.system.orders) * self.system.evaluator.root + 3 * self.system.size
        longest = max(map(len, self._first.terms)) + limits.max_vanishing_order
        while waiting:
            case, count = waiting.pop(), count + 1
            settled = case.settled()
            if (decided := self._decided(case, settled)) is not None:
                yield from decided
            elif (condition := self._condition(case, settled)) is not None:
                try:
                    waiting += [*case.imposing(condition)][::-1]
                except Unsolved as error:
                    yield Doubt("condition", condition=error.condition)
            elif case.rounds > longest or len(case.free) > spare or count > limits.max_branches:
                yield Doubt("tail" if any(self.system.tails) else "singular")
                return
            else:
                for place in range(self.system.size):
                    case = self._with_term(case, place, None)
                waiting.append(replace(case, rounds=case.rounds + 1))

    def _layout(self, settled: Sequence[Jet]) -> Layout | None:
        """For all these terms, or for fewer of some unknowns."""
        known = [y.prec for y in settled]
        try:
            operator = self.system.linearised(settled, max(known) + 1)
            if (found := balanced(operator, known)) is None:
                return None
            if found[0] != known:
                excess = max(n - k for n, k in zip(found[0], known, strict=True))
                known = [n - excess for n in found[0]]
                if min(known) < 0:
                    return None
                shorter = [y.truncated(n) for y, n in zip(settled, known, strict=True)]
                operator = self.system.linearised(shorter, max(known) + 1)
        except NotEnoughTerms:
            return None
        return layout_of(operator, known)

    def _decided(self, case: _Beginning, settled: Sequence[Jet]) -> list[Start | Doubt] | None:
        if (layout := self._layout(settled)) is None:
            return None
        system, known = self.system, layout.known
        singular = layout.singular_steps()
        given = [len(own) for own in self._first.terms]
        if singular and any(
            k + singular[0] < max(y.prec, n) for k, y, n in zip(known, settled, given, strict=True)
        ):
            return None  # a later term may be the free one
        series = [y.truncated(k) for y, k in zip(settled, known, strict=True)]
        for row, factors in zip(layout.rows, system.tails_at(series, 1), strict=True):
            if any(factor.valuation() < row for factor in factors):
                return (
                    None
                    if any(k < y.prec for k, y in zip(known, settled, strict=True))
                    else [Doubt("tail")]
                )
        if any(value.first_term() < 0 for value in system.known.step(series, layout, 1, 0)[1]):
            return []
        start = Start(series, layout)
        solution = start.solution(system, [*map(max, given, (y.prec for y in settled))])
        for y, own, count in zip(solution, case.terms, given, strict=True):
            y = y.mapped(conversion(y.field, CONSTANTS))
            if any(y[n] != c for n, c in enumerate(own[: y.prec]) if not case.has_free(c)):
                return []
            if y.prec < count:
                return [Doubt("tail")]
        return self._at_singular_step(start, singular[0]) if singular else [start]

    def _at_singular_step(self, start: Start, n: int) -> list[Start | Doubt]:
        """There is no solution, or a term is free."""
        check_limit("max_root_gap", n, "the integer root of the indicial polynomial")
        system, layout = self.system, start.layout
        series = [
            y.mapped(conversion(y.field, CONSTANTS)) for y in system.lifted(start.series, layout, n)
        ]
        for row, factors in zip(layout.rows, system.tails_at(series, n + 1), strict=True):
            if any(factor.valuation() <= row + n for factor in factors):
                return [Doubt("tail")]
        values = system.known.step(series, layout, 1, n + 1)[1]
        rows = [
            [*(entry(CONSTANTS(n)) for entry in row), v[n]]
            for row, v in zip(layout.leading, values, strict=True)
        ]
        pivots = eliminated([{j: c for j, c in enumerate(row) if c} for row in rows])
        place = next(j for j in range(system.size) if j not in pivots)
        return [] if system.size in pivots else [Doubt("free", place, layout.known[place] + n)]

    def _condition(self, case: _Beginning, settled: Sequence[Jet]) -> Constant | None:
        """A row that must vanish, of an equation that is analytic whatever the free terms are."""
        evaluator, found = self.system.evaluator, []
        before, at = (at_series(evaluator, series) for series in (settled, case.jets()))
        for root in self.system.numerators:
            try:
                if not is_entire(root, evaluator):
                    before(root)
                (value,) = as_series(at, root, [at(root)])
            except NotEnoughTerms:
                continue
            except SingularArgument:
                if is_entire(root, evaluator) and case.free:
                    continue
                raise
            found += known_terms(value, 1).poly.list()[:1]
        return min(found, key=lambda c: len(c._parameters() & set(case.free)), default=None)
