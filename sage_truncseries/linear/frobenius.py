"""Regular solutions pinned by their initial values.

The indicial roots are sorted into classes modulo the integers, and a root of multiplicity m frees the
terms at its power with fewer than m logarithms. A basis solution is 1 at one free position and 0 at
the others, and the recurrence gives the rest.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: desolve_series("x*y'' + y' + y", top=1)
    [1 - x + O(x^2), (2*x + O(x^2)) + (1 - x + O(x^2))*log(x)]
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from math import inf

from ..constants.embeddings import adjoin_root
from ..constants.factoring import integer_roots, integer_shift_classes
from ..kernels.jets import Precision
from ..kernels.recurrence import solve
from ..kernels.theta_forms import LogSeries
from ..support.aliases import Ring
from .equation import Equation, Values, check_root_gap

NO_POWER = -1  # the particular solution has 1 at no free position


@dataclass(frozen=True)
class Pinned:
    """The solution with 1 at the free position ``t^start log(t)^power / power!``, 0 at the others.

    ``roots`` are the integer indicial roots from ``start`` on, with their multiplicities.
    """

    equation: Equation
    roots: Mapping[int, int]
    start: int
    power: int
    _shared: dict[int, LogSeries] = field(default_factory=dict, compare=False)

    @property
    def is_particular(self) -> bool:
        return self.power == NO_POWER

    @property
    def resonance_end(self) -> int:
        """The first row after which no logarithm can appear."""
        return max(self.roots, default=self.start) + 1

    def rhs_end(self, end: int) -> Precision:
        return end if self.is_particular else -inf

    def solve(self, end: int, values: Values | None = None, ring: Ring = None) -> LogSeries:
        """The solution of the prolongation with these values; by default, of the known part."""
        self.equation.require(end - self.start, self.rhs_end(end))
        operator, rhs = self.equation.prolonged(values or {}, ring)
        if self.is_particular:
            assert rhs is not None
            return solve(operator, self.start, end, {}, self.equation.with_logarithms(rhs))
        if values or ring is not None or len(self.roots) > 1:
            return solve(operator, self.start, end, {(self.start, self.power): 1})
        # At the last root, each solution is the next one differentiated by its logarithm.
        highest = self.roots[self.start] - 1
        if end not in self._shared:
            self._shared[end] = solve(operator, self.start, end, {(self.start, highest): 1})
        return self._shared[end][highest - self.power :]

    def narrowed(self, k: int, row: int) -> tuple[Pinned, int]:
        """A solution with fewer logarithms, and its series that equals series k up to ``row``."""
        later = sum(m for root, m in self.roots.items() if self.start < root <= row)
        drop = max(min(k - later, self.power), 0)
        return replace(self, power=self.power - drop), k - drop


def pinned_solutions(equation: Equation) -> Iterator[Pinned]:
    """One basis solution for each conjugacy class; the indicial polynomial is determined."""
    classes = integer_shift_classes(equation.known.row(0))
    for _, roots in classes:
        check_root_gap(roots)
    for factor, roots in classes:
        inclusion, least = adjoin_root(factor)
        moved = equation.extended(inclusion).times_power(least)
        for start, multiplicity in roots.items():
            first = Pinned(moved, {n: m for n, m in roots.items() if n >= start}, start, 0)
            yield from (replace(first, power=power) for power in range(multiplicity))


def particular_solution(equation: Equation) -> Pinned:
    assert equation.rhs is not None
    tail = equation.rhs_tail
    start: Precision = min(equation.rhs.valuation(), inf if tail is None else tail.shift)
    if start == equation.rhs.prec:
        equation.search_further("whether the right-hand side is zero")
    roots = {n: m for n, m in integer_roots(equation.known.row(0)).items() if n >= start}
    check_root_gap([start, *roots])
    return Pinned(equation, roots, start, NO_POWER)
