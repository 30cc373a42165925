"""What the first terms show: a condition on their constants, or a leading matrix that is regular.

A later term changes an equation no sooner than in the lowest row of its linearisation, so all
earlier rows must vanish. If the lowest rows are dependent, equations are combined until they are not.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import inf
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ..coefficients.errors import NotEnoughTerms
from ..constants.element import Constant
from ..kernels.graphs import least_offsets
from ..kernels.jets import Jet, Precision
from ..kernels.theta_forms import ThetaForm
from ..reading import tree
from ..reading.calculus import written_out
from .beginnings import Beginning
from .layouts import Layout
from .lifting import Settled
from .outcomes import Next, split, stopped_by_tail, zeros
from .problem import Problem
from .system import Equation, lowest_row, value_below


class Unsettled(NamedTuple):
    """These unknowns need another term. Without ``has_expansion``, an argument is unknown too."""

    places: Sequence[int]
    has_expansion: bool = True


@dataclass(frozen=True)
class _Rows:
    """Of one equation. No later term changes a row below ``end``, and ``tail`` is the lowest that
    an O-term multiplies. ``forms`` is None if the terms so far do not decide the expansion."""

    equation: Equation
    forms: dict[int, ThetaForm] | None = None
    end: Precision = -inf
    tail: Jet | None = None
    condition: Constant | None = None

    @property
    def first_tail_row(self) -> Precision:
        return inf if self.tail is None else self.tail.valuation()


class Examination:
    def __init__(self, problem: Problem, case: Beginning) -> None:
        self.problem, self.case, self.ball = problem, case, case.ball
        self.known = [y.prec for y in self.ball]
        self.at = problem.place.at(self.ball, case.root, problem.fineness)
        self.length = 2 + case.rounds + max(y.prec - min(y.valuation(), 0) for y in self.ball)

    def rows(self, equation: Equation) -> _Rows:
        case, at = self.case, self.at
        try:
            value = at.value(equation.root, self.length)
        except NotEnoughTerms:
            return _Rows(equation)
        if (value := case.reduced_jet(value)).poly:
            return _Rows(equation, condition=value.poly[0])
        try:
            forms = equation.linearised(at, at, 1, self.length)[0]
            tail = min(equation.tail_factors(at, self.length), key=_lowest_first, default=None)
        except NotEnoughTerms:
            return _Rows(equation)
        forms = {j: form.map(case.reduced_jet) for j, form in forms.items()}
        slack = self.problem.is_ramified  # an unknown row may be just above the last known one
        lows = (min(f.valuation(), f.horizon() - slack) + self.known[j] for j, f in forms.items())
        end = min(lows, default=inf)
        if value.prec < (last := min(end, inf if tail is None else tail.valuation())) < inf:
            value = value_below(equation.known.root, self.problem.place, self.ball, case.root, last)
        terms = case.reduced_jet(value).poly
        return _Rows(equation, forms, end, tail, terms[0] if terms else None)

    def result(self) -> Settled | Unsettled | Next:
        rows = [*map(self.rows, self.problem.equations)]
        if (cases := self._cases(rows)) is not None:
            return cases
        usable = [k for k, row in enumerate(rows) if row.forms is not None]
        choices = combinations(usable, self.problem.size)
        wishes = []
        # Equations of low order are rather constraints, which the others preserve.
        for choice in sorted(choices, key=lambda c: -sum(max(rows[k].equation.orders) for k in c)):
            if not isinstance(found := self._square([rows[k] for k in choice], choice), Unsettled):
                return found
            wishes.append(found)
        return min(wishes, key=lambda wish: len(wish.places), default=self._all(False))

    def _all(self, has_expansion: bool = True) -> Unsettled:
        return Unsettled(range(self.problem.size), has_expansion)

    def _cases(self, rows: Sequence[_Rows]) -> Next | None:
        if conditions := [row.condition for row in rows if row.condition is not None]:
            free = set(self.case.free)
            conditions.sort(key=lambda c: len(c._parameters() & free))
            # So the earlier terms of one equation stay its constants. A system needs fewer roots.
            for_newest = self.problem.size == 1 and not self.problem.is_generic
            return zeros(self.case, *conditions, for_newest=for_newest)
        for row in rows:
            if row.tail is not None and row.tail.first_term() < row.end:
                return stopped_by_tail(self.problem, self.case, row.tail.poly[0])
        return None

    def _square(self, rows: list[_Rows], chosen: Sequence[int]) -> Settled | Unsettled | Next:
        for _ in range(self.problem.bound + 1):
            operator = [row.forms or {} for row in rows]
            lows = [{j: lowest_row(form) for j, form in forms.items()} for forms in operator]
            if (found := least_offsets(lows, self.known)) is None:
                break
            lengths, partner = found
            if any(forms[j].valuation() == inf for forms, j in zip(operator, partner, strict=True)):
                lengths = self.known  # they rest on an entry of which nothing is known
            if short := [j for j, n in enumerate(lengths) if n > self.known[j]]:
                return Unsettled(short)
            layout = Layout.of(operator, self.known, partner) if found[0] == self.known else None
            if layout is None or any(row.first_tail_row < row.end for row in rows):
                pairs = zip(rows, partner, strict=True)
                places = [j for row, j in pairs if not row.tail or row.tail.first_term() > row.end]
                return Unsettled(sorted(places)) if places else self._all()
            if all(any(map(self.case.reduced, factor)) for factor in layout.determinants):
                equations = [row.equation for row in rows]
                return Settled(
                    equations, layout, self.problem.place, self.case.root, chosen, self.case.free
                )
            if isinstance(combined := self._combined(rows, layout), Constant):
                return split(self.problem, self.case, combined)
            rows = [
                row if new is None else self.rows(new)
                for row, new in zip(rows, combined, strict=True)
            ]
            if (cases := self._cases(rows)) is not None:
                return cases
        return self._all()

    def _combined(self, rows: Sequence[_Rows], layout: Layout) -> list[Equation | None] | Constant:
        """Equivalent equations, of which one has lost its lowest row; None for one that stays. Or
        else a divisor that may vanish. These are Mulders and Storjohann's simple transformations."""
        case, matrix = self.case, [list(row) for row in layout.leading]
        powers = (tree.Number(QQ((-n, case.root))) for n in layout.rows)
        first: list[tree.Node] = [
            tree.Product((tree.Power(tree.Variable(True), power), row.equation.tree))
            for power, row in zip(powers, rows, strict=True)
        ]
        nodes = list(first)
        while all(map(any, matrix)):
            pivots = [max((p.degree(), j) for j, p in enumerate(row)) for row in matrix]
            pairs = (
                sorted(pair, key=pivots.__getitem__) for pair in combinations(range(len(rows)), 2)
            )
            low, high = next(pair for pair in pairs if pivots[pair[0]][1] == pivots[pair[1]][1])
            (degree, j), gap = pivots[low], int(pivots[high][0] - pivots[low][0])
            if not case.never_vanishes(lead := matrix[low][j][degree]):
                return lead
            factor, node = -matrix[high][j].leading_coefficient() / lead, nodes[low]
            for _ in range(gap):
                node = tree.Derived(node, is_theta=True, is_local=True)
            scaled = tree.Product((tree.Number(factor * case.root**gap), node))
            nodes[high] = tree.Sum((nodes[high], scaled))
            sums = (
                p + factor * q.shift(gap) for p, q in zip(matrix[high], matrix[low], strict=True)
            )
            matrix[high] = [p.map_coefficients(case.reduced) for p in sums]
        return [
            None
            if new is old
            else Equation(written_out(new, self.problem.chart), len(rows), self.problem.place)
            for new, old in zip(nodes, first, strict=True)
        ]


def _lowest_first(jet: Jet) -> tuple[Precision, bool]:
    return jet.valuation(), not jet.poly
