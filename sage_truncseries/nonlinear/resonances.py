"""Passing the steps in which the leading matrix is singular.

Between them, Newton's method gives the terms. In such a step some rows are conditions on the
earlier constants, and if those hold, as many terms are free.

    sage: from sage_truncseries import desolve_series
    sage: desolve_series(["x*u' = u", "x*v' = 2*v + u^2 - x^2"], ics=[0, 0, 0], top=2)[1]
    [u = x + O(x^3), v = 1/2*v_2*x^2 + O(x^3)] for any v_2
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import lcm

from sage.misc.misc_c import prod
from sage.rings.rational_field import QQ

from ..constants import splitting
from ..constants.element import Constant
from ..constants.fields import unused_name
from ..constants.symbolic_field import CONSTANTS
from ..kernels.matrices import subtract_multiple
from ..printing.notation import Plain
from ..support.aliases import Number, Polynomial
from ..support.limits import check_limit, limits
from .beginnings import Beginning, with_term
from .conditions import as_polynomial, numerator_of, primitive
from .ideals import Ideal
from .layouts import Layout
from .lifting import Settled, over_constants
from .outcomes import Failure, Gap, Next, special, split, stopped_by_tail, zeros
from .problem import Problem
from .stops import stops

_STEP = "the step"  # no name of the user's has a space


def factors_of(case: Beginning, determinant: Polynomial) -> Iterator[tuple[Polynomial, int]]:
    return splitting.factors(determinant.map_coefficients(case.reduced))


def _rational_roots(factor: Polynomial) -> list[Number]:
    if factor.degree() > 1 and all(c._fraction.frame.is_generic for c in factor):
        return []  # it is irreducible
    return [r for z, _ in splitting.roots(factor) if (r := z._rational()) is not None]


def _fixed_multiple(case: Beginning, factor: Polynomial) -> Polynomial | None:
    """A polynomial without free constants that has its roots, wherever they are on the case."""
    if not case.has_free(*factor):
        return factor
    if case.equations:
        value = numerator_of(factor(CONSTANTS._parameter(_STEP)))
        for found in Ideal([*case.equations, value], (_STEP, *case.free)).eliminant(_STEP)[-1:]:
            return as_polynomial(found, _STEP)
    return None


def resonance_offset(
    layout: Layout, block: Sequence[int], leading: Sequence[Number | None]
) -> Number:
    """What turns a step into a resonance: step 0 is so far above the leading powers."""
    distances = [layout.known[j] - r for j in block if (r := leading[j]) is not None]
    return max(distances, default=min(layout.known[j] for j in block))


def painleve_resonances(
    case: Beginning, layout: Layout, leading: Sequence[Number | None]
) -> list[Constant]:
    """The roots of the determinant, as powers of the local variable above the ``leading`` ones."""
    return [
        (root + resonance_offset(layout, block, leading)) / case.root
        for block, determinant in zip(layout.blocks, layout.determinants, strict=True)
        for root, times in splitting.roots(determinant.map_coefficients(case.reduced))
        for _ in range(times)
    ]


class Resonances:
    """``steps`` are the rational resonances that lie ahead of a case. ``moving`` has the factors
    whose roots depend on free constants, each with an unknown whose term they would free."""

    def __init__(self, problem: Problem, case: Beginning, settled: Settled) -> None:
        self.problem, self.case, self.settled = problem, case, settled
        layout, roots = settled.layout, set()
        self.moving: list[tuple[Polynomial, int]] = []
        for determinant, block in zip(layout.determinants, layout.blocks, strict=True):
            for factor, _ in factors_of(case, determinant):
                if (fixed := _fixed_multiple(case, factor)) is None:
                    self.moving.append((factor, block[0]))
                else:
                    parts = [(factor, 1)] if fixed is factor else splitting.factors(fixed)
                    roots |= {root for part, _ in parts for root in _rational_roots(part)}
        self._examined = settled.steps_in(case.series)
        ahead = (root for root in roots if root > self._examined - 1)
        self.steps = sorted(root for root in ahead if problem.is_ramified or root.is_integer())
        self.others: Next = []  # the cases that were split off on the way
        self.is_passed = False

    def _in_words(self) -> tuple[str, str, int]:
        """The moving factors, as a number in a power j of the local variable; j; and its unknown."""
        known, place = self.settled.layout.known, self.moving[0][1]
        j = unused_name(["j", "k"], {*self.problem.taken, *self.case.free})
        scale = self.case.root if self.problem.is_ramified else 1
        value = prod(f(CONSTANTS._parameter(j) * scale - known[place]) for f, _ in self.moving)
        return Plain(self.problem.chart).number(primitive(*value._fraction[:2])), j, place

    def question(self) -> str | None:
        """What the moving resonances leave open, once the others are passed."""
        if not self.moving:
            return None
        text, j, place = self._in_words()
        first = self.settled.layout.known[place] + self._examined
        which = f"an integer {j} >= {first}"
        if self.problem.is_ramified:
            which = f"a rational {j} > {QQ((first - 1, self.case.root))}"
        return (
            f"a member extends, and in one way, unless {text} = 0 for {which}; such values are open"
        )

    def passed(self) -> Next:
        """The other cases. If it ``is_passed`` afterwards, ``case`` is beyond the last resonance."""
        problem, case, layout = self.problem, self.case, self.settled.layout
        if (factor := lcm(*(int(step.denominator()) for step in self.steps))) > 1:
            is_fine = case.root * factor <= limits.max_ramification
            return [case.ramified(factor) if is_fine else Gap(case, "max_ramification")]
        steps = [*map(int, self.steps)]
        for n in steps[-1:]:
            check_limit("max_root_gap", n - self._examined, "the distance to the last resonance")
        if self.moving:
            if problem.is_ramified and steps:
                before = QQ((layout.known[0] + steps[-1], case.root))
                text, j, _ = self._in_words()
                self.others.append(Gap(case, "moving", before, f"a power {j} with {text} = 0"))
            last = -1
            if problem.is_algebraic and not problem.is_ramified:
                # Special constants get cases of their own up to top, and through the first rows.
                least = min(layout.known)
                level = max(layout.rows) - least
                last = max(problem.top * case.root, 2 * max(problem.orders) + level) - least
            steps = [*range(self._examined, max([last, *steps]) + 1)]
        for n in steps:
            if self.moving and not self._is_singular(n):
                continue
            if (ending := self._pass(n)) is not None:
                return [*self.others, *ending]
        self.is_passed = True
        return self.others

    def _is_singular(self, n: int) -> bool:
        """For the generic constants; the special ones become cases of their own."""
        self._examined, is_singular = n + 1, n in self.steps
        for factor, _ in self.moving:
            if not (value := self.case.reduced(factor(CONSTANTS(n)))):
                is_singular = True
                continue
            if not self.problem.is_ramified:
                self.others += special(self.problem, self.case, value)
            self.case = self.case.excluding(value)
        return is_singular

    def _pass(self, n: int) -> Next | None:
        """None if the case goes on, with its terms of step n."""
        problem, settled, size = self.problem, self.settled, self.problem.size
        layout, self._examined = settled.layout, n + 1
        felt, series, lead = stops(settled, self.case.series, [n + 1] * size, n + 1)
        unknown = [j for j in range(size) if felt[j] <= n]
        matrix = [
            [self.case.reduced(entry(CONSTANTS(n))) for entry in row] for row in layout.leading
        ]
        for determinant, block in zip(layout.determinants, layout.blocks, strict=True):
            if set(block) & set(unknown) and not self.case.reduced(determinant(CONSTANTS(n))):
                series = settled.truncated(settled.lifted(series, min(max(felt), n)), felt)
                gap, *others = stopped_by_tail(problem, self.case, lead)
                assert isinstance(gap, Gap)
                shown = replace(gap.beginning, series=tuple(over_constants(series)))
                return [replace(gap, beginning=shown), *others]
        series = settled.lifted(series, n)
        values = over_constants(settled.values(series, n + 1))
        case = replace(self.case, series=tuple(map(self.case.reduced_jet, over_constants(series))))
        rows = [
            {j: c for j, c in enumerate([*row, case.reduced(value[n])]) if c}
            for row, value in zip(matrix, values, strict=True)
        ]
        # What depends on an O-term is not free. Initial values are, and else the first unknowns.
        is_initial = [
            0 <= k + n < d * case.root for k, d in zip(layout.known, problem.orders, strict=True)
        ]
        order = sorted(range(size), key=lambda j: (j not in unknown, is_initial[j], -j))
        if isinstance(pivots := _eliminated(case, rows, order, len(unknown)), Constant):
            return split(problem, case, pivots)
        if conditions := [row[size] for row in rows if row]:
            condition = case.witness(conditions)
            return [Failure(case, layout, n, condition), *zeros(case, condition)]
        free = {
            j: problem.free_term(j, QQ((layout.known[j] + n, case.root)))
            for j in range(size)
            if j not in pivots
        }
        terms = {size: CONSTANTS.one(), **{j: term for j, (_, term) in free.items()}}
        terms |= {
            j: -CONSTANTS.sum(c * terms[k] for k, c in row.items()) for j, row in pivots.items()
        }
        series = [with_term(y, terms[j], y.prec) for j, y in enumerate(case.series)]
        names = (name for name, _ in free.values())
        self.case = replace(case, series=tuple(series), free=(*case.free, *names))
        return None


def _eliminated(
    case: Beginning, rows: list[dict[int, Constant]], columns: Sequence[int], urgent: int
) -> dict[int, dict[int, Constant]] | Constant:
    """Takes rows out, by their pivots, which are 1 and are left out; or else gives an entry that
    may vanish. The first ``urgent`` columns get theirs first."""
    done: dict[int, dict[int, Constant]] = {}
    while True:
        wanted = [j for j in columns[:urgent] if j not in done] or columns
        if not (entries := [(j, k) for j in wanted for k, row in enumerate(rows) if j in row]):
            return done
        safe = next(((j, k) for j, k in entries if case.never_vanishes(rows[k][j])), None)
        if safe is None:
            return rows[entries[0][1]][entries[0][0]]
        j, row = safe[0], rows.pop(safe[1])
        unit = ~row.pop(j)
        row = {k: c * unit for k, c in row.items()}
        for other in [*rows, *done.values()]:
            if j in other:
                subtract_multiple(other, other.pop(j), row)
                for k in [k for k, c in other.items() if not case.reduced(c)]:
                    del other[k]
        done[j] = row
