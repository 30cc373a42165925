"""Which Laurent polynomials begin a solution of every prolongation: linear algebra, no literals.

The solutions of the known part are sifted row by row: a combination stays while no O-term can put
anything into that row of the equation. The manual's page on the mathematics states and proves the
criterion.

EXAMPLES::

    sage: from sage_truncseries import ThetaOperatorRing
    sage: R.<x> = QQ[]
    sage: A.<theta> = ThetaOperatorRing(R)
    sage: ((1 + O(x^2))*theta^2 - (2 + O(x^2))*theta + x^2 + O(x^4)).laurent_solutions().basis()
    [x^2 + O(x^4)]
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

from ..kernels.jets import Jet, Precision
from ..kernels.recurrence import solve
from ..support.aliases import Number
from .equation import Equation

KNOWN = -2  # the key of the error that the known part leaves, beside those of the tails
PARTICULAR = -inf  # the rank of the one candidate that solves the inhomogeneous equation
_ROWS_NOT_WORTH_A_SECOND_PASS = 32


@dataclass(frozen=True)
class Candidate:
    """A series, its rank (the valuation), and what the known part and the tails make of it."""

    rank: Precision
    series: Jet
    errors: dict[int, Jet]

    @classmethod
    def of(
        cls, equation: Equation, rank: Precision, series: Jet, end: int, known_error: bool
    ) -> Candidate:
        by_tail = equation.tail_errors([series], end, rank == PARTICULAR)
        errors = {i: error[0] for i, error in by_tail.items()}
        if known_error:
            errors[KNOWN] = equation.known([series])[0]
            if rank == PARTICULAR and equation.rhs is not None:
                errors[KNOWN] -= equation.rhs
        return cls(rank, series, errors)

    def error(self, key: int, row: int) -> Number:
        return self.errors[key][row] if key in self.errors else 0

    def minus(self, factor: Number, other: Candidate) -> Candidate:
        errors = dict(self.errors)
        for key, error in other.errors.items():
            errors[key] -= error.scaled(factor)
        return Candidate(self.rank, self.series - other.series.scaled(factor), errors)


class Sieve:
    """Row by row, the space C_n of series on which the known part and all tails vanish so far.

    ``live`` is its basis, by ascending rank. Each condition removes the candidate of highest rank
    that violates it.
    """

    def __init__(self, candidates: Sequence[Candidate]) -> None:
        self.live = list(candidates)
        self.history: list[tuple[int, list[Candidate]]] = []  # the basis before each such row
        self.removed_at: dict[Precision, int] = {}
        self.absorber: dict[int, Precision] = {}  # the highest rank that can cancel a row's error
        self.depends: dict[Precision, set[int]] = defaultdict(set)
        self.stoppers: dict[Precision, list[int]] = {}

    def run(self, end: int) -> None:
        while self.live:
            row: Precision = min(
                (e.first_term() for c in self.live for e in c.errors.values()), default=inf
            )
            if row >= end:
                return
            self.history.append((row, self.live))
            tails = sorted({key for c in self.live for key in c.errors} - {KNOWN})
            for key in tails:
                # A tail that acts can be chosen to cancel every later error.
                highest = max((c.rank for c in self.live if c.error(key, row)), default=None)
                for candidate in self.live:
                    if highest is not None and candidate.rank <= highest:
                        self.depends[candidate.rank].add(key)
            before = {c.rank: c for c in self.live}
            for key in [*tails, KNOWN]:
                pivot = self._impose(key, row)
                if pivot is None:
                    continue
                self.removed_at[pivot] = row
                if key == KNOWN:
                    self.absorber[row] = pivot
                else:
                    self.stoppers[pivot] = sorted(
                        {key, *(i for i in tails if before[pivot].error(i, row))}
                    )

    def _impose(self, key: int, row: int) -> Precision | None:
        violating = [c for c in self.live if c.error(key, row)]
        if not violating:
            return None
        pivot = violating[-1]
        self.live = [
            c.minus(c.error(key, row) / pivot.error(key, row), pivot) if c.error(key, row) else c
            for c in self.live
            if c is not pivot
        ]
        return pivot.rank


class LaurentSpaces(Sieve):
    """The spaces I_m of an equation whose indicial polynomial is determined.

    Only solutions with a valuation among ``roots`` are considered. With ``beginning``, there is
    one more candidate: that polynomial, continued from ``x^start`` by the inhomogeneous equation.
    Rows are examined through the last root; ``cap`` is how far ``advance`` will be asked to go.
    """

    def __init__(
        self,
        equation: Equation,
        roots: Sequence[int],
        beginning: Jet | None = None,
        start: int = 0,
        cap: Precision = inf,
    ) -> None:
        self.equation, self.roots = equation, list(roots)
        self._beginning, self._start = beginning, start
        self.end = roots[-1] + 1 if roots else start
        if self.end < cap <= self.end + _ROWS_NOT_WORTH_A_SECOND_PASS:
            self.end = cap
        ranks: list[Precision] = [*([] if beginning is None else [PARTICULAR]), *roots]
        super().__init__(
            [self._candidate(rank, {rank: 1}, rank not in roots[-1:]) for rank in ranks]
        )
        self.run(self.end)

    def _candidate(self, rank: Precision, at_roots: dict, known_error: bool) -> Candidate:
        equation, end = self.equation, self.end
        free = {(root, 0): at_roots[root] for root in self.roots if root in at_roots}
        if rank != PARTICULAR:
            equation.require(end - rank)
            series = solve(equation.known, rank, end, free, logarithms=False)[0]
        else:
            assert self._beginning is not None and equation.rhs is not None
            equation.require(end, end)
            rest = equation.rhs - equation.known([self._beginning])[0]
            later = solve(equation.known, self._start, end, free, [rest], logarithms=False)[0]
            series = self._beginning + later
        return Candidate.of(equation, rank, series, end, known_error)

    def advance(self, cap: Precision) -> None:
        """Go on until no candidate is left, or to row ``cap``."""
        step = self.equation.first_tail_row()
        if self.equation.rhs_tail is not None:
            step = min(step, max(self.equation.rhs_tail.shift - self.end + 1, 1))
        while self.live and self.end < cap:
            self.end = min(cap, self.end + step)
            step *= 2
            self.live = [
                self._candidate(c.rank, {root: c.series[root] for root in self.roots}, False)
                for c in self.live
            ]
            self.run(self.end)

    def precision(self, rank: Precision) -> Precision:
        """The largest m, up to ``end``, for which I_m has an element of this rank."""
        row = self.removed_at.get(rank, self.end)
        return min([row] + [self.absorber.get(a, -inf) for a in self.roots if a >= row])

    def space(self, m: int) -> dict[Precision, Jet]:
        """The reduced echelon basis of I_m, by rank."""
        stuck = [a + 1 for a in self.roots if a >= m and self.absorber.get(a, -inf) < m]
        rows = max([m, *stuck])
        candidates = next((live for row, live in self.history if row >= rows), self.live)
        basis: dict[Precision, Jet] = {}
        for candidate in reversed(candidates):
            if candidate.rank < m:
                basis[candidate.rank] = reduced_by(candidate.series.truncated(m), basis)
        return basis

    def blockers(self, rank: Precision) -> list[int]:
        """The coefficients that stop this rank; none if it is still going."""
        return self.stoppers.get(rank, [])


def reduced_by(series: Jet, basis: dict[Precision, Jet]) -> Jet:
    for valuation, element in basis.items():
        if factor := series[valuation]:
            series -= element.scaled(factor)
    return series
