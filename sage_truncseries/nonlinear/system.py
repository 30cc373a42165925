"""A system given by any analytic formulas: its values and its linearisation at a list of series."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from math import inf
from operator import methodcaller

from sage.matrix.constructor import matrix
from sage.rings.rational_field import QQ

from ..coefficients.errors import NotEnoughTerms
from ..coefficients.singular_terms import Terms
from ..constants.embeddings import conversion
from ..constants.factoring import integer_roots
from ..constants.fields import OutsideField, jet_ring
from ..kernels.block_recurrence import Operator, solve_blocks
from ..kernels.jets import Jet, Precision
from ..kernels.theta_forms import ThetaForm
from ..reading import tree
from ..reading.calculus import numerator, order_of, partial_derivative
from ..reading.evaluation import Evaluator
from ..reading.polynomials import whole_exponent
from ..reading.tails import known_part
from ..support.aliases import Polynomial
from .analytic import as_series, at_series, known_terms, tail_factors, tail_partials
from .lifting import doubling_targets


@dataclass(frozen=True)
class Layout:
    """In *step* n, row ``rows[i] + n`` of each equation i decides term ``known[j] + n`` of each
    unknown j. The matrix of that step is ``leading`` at n, and is not singular for all n; in it,
    equation i has an entry for the unknown ``partner[i]``."""

    rows: Sequence[int]
    known: Sequence[int]
    leading: Sequence[Sequence[Polynomial]]
    partner: Sequence[int]

    @cached_property
    def determinants(self) -> list[Polynomial]:
        """Factors of the determinant; a row with a single entry gives one for nothing."""
        rows, factors = dict(enumerate(self.leading)), []
        columns = set(range(len(rows)))
        while single := [i for i, row in rows.items() if sum(bool(row[j]) for j in columns) == 1]:
            factors.append(rows.pop(single[0])[self.partner[single[0]]])
            columns.remove(self.partner[single[0]])
        rest = [[row[j] for j in columns] for row in rows.values()]
        return [*factors, matrix(rest).determinant()] if rest else factors

    def singular_steps(self) -> list[int]:
        return sorted({n for factor in self.determinants for n in integer_roots(factor) if n >= 0})

    def aligned(self, operator: Operator) -> Operator:
        """With the leading matrix in row 0."""
        return [
            {j: form.map(methodcaller("shifted", self.known[j] - row)) for j, form in forms.items()}
            for row, forms in zip(self.rows, operator, strict=True)
        ]


class AnalyticSystem:
    """Trees that are ``with_tails``, one for each unknown; the rest is as for one equation."""

    def __init__(self, roots: Sequence[tree.Node], evaluator: Evaluator) -> None:
        self.roots, self.evaluator, self.size = list(roots), evaluator, len(roots)
        self.orders = [max(order_of(root, j) for root in roots) for j in range(self.size)]
        self.partials = [
            {
                j: [partial_derivative(root, k, j) for k in range(order + 1)]
                for j in range(self.size)
                if (order := order_of(root, j)) >= 0
            }
            for root in roots
        ]
        self.tails = [tail_partials(root, self.size) for root in roots]

    @cached_property
    def numerators(self) -> list[tree.Node]:
        whole = partial(whole_exponent, evaluator=self.evaluator)
        return [numerator(root, whole) for root in self.roots]

    @cached_property
    def known(self) -> AnalyticSystem:
        roots = [known_part(root, self.size) for root in self.roots]
        return AnalyticSystem(roots, self.evaluator) if any(self.tails) else self

    @cached_property
    def _rational(self) -> AnalyticSystem:
        evaluator = Evaluator(self.evaluator.chart, QQ, self.evaluator.root)
        return AnalyticSystem(self.roots, evaluator)

    def _evaluated(
        self, at: Evaluator, near: Evaluator, length: int, shorter: int
    ) -> tuple[Operator, list[Jet]]:
        operator, values, zero = [], [], Terms(self.evaluator.field)
        for root, partials in zip(self.roots, self.partials, strict=True):
            slopes = [zero if n is None else near(n) for nodes in partials.values() for n in nodes]
            value, *rest = as_series(at, root, [at(root), *slopes])
            jets, slope = (known_terms(c, shorter) for c in rest), self.evaluator.slope.top
            forms = {
                j: ThetaForm.of_derivatives([next(jets) for _ in nodes], slope)
                for j, nodes in partials.items()
            }
            operator.append({j: form for j, form in forms.items() if lowest_row(form) != inf})
            values.append(known_terms(value, length))
        return operator, values

    def linearised(self, series: Sequence[Jet], length: int) -> Operator:
        """For all series with these terms; an entry that does not depend on them has so many rows."""
        at = at_series(self.evaluator, series)
        return self._evaluated(at, at, 1, length)[0]

    def tails_at(self, series: Sequence[Jet], length: int) -> list[list[Jet]]:
        """For each equation, what its O-terms multiply."""
        at = at_series(self.evaluator, series)
        return [
            [*tail_factors(at, root, tails, length).values()] if tails else []
            for root, tails in zip(self.roots, self.tails, strict=True)
        ]

    def step(
        self, series: Sequence[Jet], layout: Layout, steps: int, end: int
    ) -> tuple[Operator, list[Jet]]:
        """At polynomials, both aligned: the linearisation for so many steps, and F below step ``end``."""

        def at(length: int) -> Evaluator:
            pairs = zip(series, layout.known, strict=True)
            return at_series(
                self.evaluator, [y.known_part().truncated(k + length) for y, k in pairs]
            )

        longer, shorter = max(end, steps), steps
        while True:
            try:
                whole = at(longer)
                near = whole if shorter == longer else at(shorter)
                operator, values = self._evaluated(whole, near, longer + max(layout.known), shorter)
            except NotEnoughTerms:
                longer, shorter = max(longer, 2 * shorter), 2 * shorter
                continue
            operator = layout.aligned(operator)
            values = [value.shifted(-row) for value, row in zip(values, layout.rows, strict=True)]
            few_rows = steps - min(form.horizon() for forms in operator for form in forms.values())
            few_terms = end - min(value.prec for value in values)
            if max(few_rows, few_terms) <= 0:
                return operator, values
            shorter += max(few_rows, 0)
            longer = max(longer + max(few_terms, 0), shorter)

    def lifted(self, series: Sequence[Jet], layout: Layout, end: int) -> list[Jet]:
        """The known part's solution through the steps below ``end``, none of which is singular."""
        done = series[0].prec - layout.known[0]

        def over(system: AnalyticSystem) -> list[Jet]:
            field, start = system.evaluator.field, done
            found = [y.known_part().mapped(conversion(y.field, field)) for y in series]
            for target in doubling_targets(done, end, -1):
                operator, values = system.step(found, layout, target - start, target)
                errors = solve_blocks(operator, layout.known, values, start, target)
                found, start = (
                    [y - e.known_part() for y, e in zip(found, errors, strict=True)],
                    target,
                )
            return [y.truncated(k + end) for y, k in zip(found, layout.known, strict=True)]

        try:
            return over(self.known._rational)
        except OutsideField:
            return over(self.known)


def lowest_row(form: ThetaForm) -> Precision:
    """The first row that may be present."""
    return min(form.valuation(), form.horizon())


def balanced(operator: Operator, known: Sequence[int]) -> tuple[list[int], list[int]] | None:
    """The least lengths, from ``known`` on, at which the lowest rows pair each equation with an
    unknown of its own, and those unknowns; this is the Hungarian method. None if there are none."""
    lengths = list(known)
    partners: dict[int, int] = {}
    equations: set[int] = set()
    seen: set[int] = set()
    lows = [{j: lowest_row(form) for j, form in forms.items()} for forms in operator]

    def place(i: int) -> bool:
        equations.add(i)
        row = min((low + lengths[j] for j, low in lows[i].items()), default=0)
        for j in (j for j, low in lows[i].items() if low + lengths[j] == row and j not in seen):
            seen.add(j)
            if j not in partners or place(partners[j]):
                partners[j] = i
                return True
        return False

    for i in range(len(operator)):
        while True:
            equations, seen = set(), set()
            if place(i):
                break
            if all(j in seen for k in equations for j in lows[k]):
                return None
            for j in seen:
                lengths[j] += 1
    return lengths, sorted(partners, key=partners.__getitem__)


def layout_of(operator: Operator, known: Sequence[int]) -> Layout | None:
    """If so many terms fix a leading matrix that is not singular."""
    found = balanced(operator, known)
    if found is None or found[0] != list(known):
        return None
    rows = [min(lowest_row(form) + known[j] for j, form in forms.items()) for forms in operator]
    ring = jet_ring(next(iter(operator[0].values())).field)
    leading = [[ring.zero()] * len(known) for _ in known]
    for i, forms in enumerate(operator):
        for j, form in forms.items():
            if form.horizon() + known[j] <= rows[i]:
                return None
            leading[i][j] = ring(form.row(rows[i] - known[j])(ring.gen() + known[j]))
    layout = Layout(rows, known, leading, found[1])
    return layout if all(layout.determinants) else None
