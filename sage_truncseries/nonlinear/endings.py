"""After the last resonance: the constraints, the denominators, and the terms up to ``top``."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import combinations
from math import inf

from ..coefficients.errors import NoExpansion
from ..constants.element import Constant
from ..constants.factoring import integer_roots
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet, Precision
from ..reading import tree
from .beginnings import Beginning
from .conditions import numerator_of
from .conjugates import conjugate, square_root_in
from .constraints import Propagation, indicial_polynomial, propagation
from .formulas import as_node
from .leading_terms import first_terms
from .lifting import Settled, over_constants
from .outcomes import Excluded, Found, Gap, Next, split, stopped_by_tail, zeros
from .problem import Problem
from .stops import stops
from .system import Equation

_TERMS_OF_A_WEIGHT = 4
DOUBTFUL_DIVISOR = (
    "a denominator of the equation vanishes as far as it was examined, perhaps for good"
)


def exact_values(problem: Problem, case: Beginning, nodes: Sequence[tree.Node]) -> list[Jet] | None:
    """The first terms of trees at the known terms alone; None if one has no value there."""
    at = problem.place.at([case.reduced_jet(y.known_part()) for y in case.series], case.root)
    try:
        return [first_terms(at.series(node, [at.evaluator(node)])[0], case) for node in nodes]
    except (NoExpansion, ZeroDivisionError):
        return None


def is_solution(problem: Problem, case: Beginning) -> bool:
    """Whether the known terms solve every prolongation."""
    values = exact_values(problem, case, [equation.root for equation in problem.equations])
    return values is not None and all(value.is_exact_zero() for value in values)


def whole_places(problem: Problem, case: Beginning, settled: Settled) -> list[int]:
    """Unknowns that have no further term, beyond the resonances. That is so if as many equations
    hold whatever the other unknowns are, since the solution is unique."""
    done = settled.steps_in(case.series)
    series = [*map(case.reduced_jet, over_constants(settled.lifted(case.series, done + 2)))]
    places = [j for j, y in enumerate(series) if not y.from_power(case.series[j].prec).poly]
    for chosen in (c for n in range(len(places), 0, -1) for c in combinations(places, n)):
        trial = [y.known_part() if j in chosen else y for j, y in enumerate(series)]
        at = problem.place.at(trial, case.root)
        with suppress(NoExpansion, ZeroDivisionError):
            values = (at.series(e.root, [at.evaluator(e.root)])[0] for e in settled.equations)
            if sum(first_terms(value, case).is_exact_zero() for value in values) >= len(chosen):
                return list(chosen)
    return []


def _unless_nonzero(
    problem: Problem, case: Beginning, value: Jet, settled: Settled | None = None
) -> Next | None:
    """What becomes of a case at which a divisor has this value; None if it is never zero."""
    if value.is_exact_zero():
        return [Excluded(Found(problem, case, case.series, settled))]
    if not value.poly:
        return [Gap(case, "tail")]
    return None if case.never_vanishes(c := case.witness(value.poly)) else split(problem, case, c)


def whole_solution(problem: Problem, case: Beginning) -> Next:
    """The known terms, where they are a solution."""
    case = replace(case, series=tuple(y.known_part() for y in case.series), settled=None)
    nodes = [equation.root for equation in problem.equations]
    if (values := exact_values(problem, case, [*nodes, *problem.divisors])) is None:
        return []
    for value in sorted(values[: len(nodes)], key=lambda value: not value.poly):
        if not value.is_exact_zero():
            if value.poly:
                return zeros(case, value.poly[0])
            at = problem.place.at(case.series, case.root)
            factors = (f for equation in problem.equations for f in equation.tail_factors(at, 1))
            return stopped_by_tail(
                problem, case, next((f.poly[0] for f in factors if f.poly), None)
            )
    for value in values[len(nodes) :]:
        if (cases := _unless_nonzero(problem, case, value)) is not None:
            return cases
    return [Found(problem, case, [y.truncated(case.root * (problem.top + 1)) for y in case.series])]


class Ending:
    """Of a case that is beyond its resonances; ``question`` is what is open about it."""

    def __init__(
        self, problem: Problem, case: Beginning, settled: Settled, question: str | None
    ) -> None:
        self.problem, self.case, self.settled, self.question = problem, case, settled, question
        self._series: Sequence[Jet] = case.series
        self._first = settled.steps_in(case.series)

    def _terms(self, goals: Sequence[int]) -> list[Jet]:
        """Each series up to a step, or as far as all prolongations agree."""
        settled = self.settled
        steps, series, _ = stops(settled, self._series, goals, self._first)
        self._series = settled.lifted(series, max(*steps, settled.steps_in(series)))
        return settled.truncated(self._series, steps)

    def _terms_or_conjugates(self, goals: Sequence[int]) -> list[Jet]:
        problem, is_single = self.problem, not self.case.free and self.question is None
        if not (is_single and problem.is_over_parameters and square_root_in(self._series)):
            return self._terms(goals)
        earlier, start = problem.solved.setdefault(self.case.root, []), over_constants(self._series)
        self._series = next(filter(None, (conjugate(known, start) for known in earlier)), start)
        series = self._terms(goals)
        earlier.append(over_constants(self._series))
        return series

    def _value(self, node: tree.Node, more: int) -> Jet:
        """With so many more steps."""
        series = over_constants(self._terms([self._first + more] * self.problem.size))
        if more:
            whole = self._whole
            series = [
                self.case.series[j].known_part() if j in whole else y for j, y in enumerate(series)
            ]
        at = self.problem.place.at([*map(self.case.reduced_jet, series)], self.case.root)
        return self.case.reduced_jet(at.value(node, self._first + more + 1))

    @cached_property
    def _whole(self) -> list[int]:
        return whole_places(self.problem, self.case, self.settled)

    def _first_terms(self, node: tree.Node) -> Jet:
        """Of a tree at the solution, if they come within the bound."""
        more = 0
        while not (value := self._value(node, more)).poly and value.prec != inf:
            if more >= self.problem.bound * self.case.root:
                break
            more = 2 * more + 1
        return value

    def outcomes(self) -> Next:
        problem, case = self.problem, self.case
        if len(problem.equations) > problem.size and (cases := self._constrained()) is not None:
            return cases
        for divisor in problem.divisors:
            value = self._first_terms(divisor)
            if not value.poly and not value.is_exact_zero() and not problem.has_tails:
                self.question = self.question or DOUBTFUL_DIVISOR
            elif (cases := _unless_nonzero(problem, case, value, self.settled)) is not None:
                return cases
        end = case.root * (problem.top + 1)
        goals = [max(end - k, 0) for k in self.settled.layout.known]
        if problem.is_algebraic and problem.has_plain_parts:
            self._series = self.settled.over_algebraic_numbers(
                self._series, max(goals), problem.coefficients
            )
        series = self._terms_or_conjugates(goals)
        return [
            Found(problem, case, [y.truncated(end) for y in series], self.settled, self.question)
        ]

    def _constrained(self) -> Next | None:
        """None if the other equations hold, or if that becomes the question."""
        problem, case, chosen = self.problem, self.case, self.settled.chosen
        extra = [e for k, e in enumerate(problem.equations) if k not in chosen]
        # The first rows are cheap, and mostly refute what is to be refuted.
        if (cases := self._vanishing(extra, 1 + max(problem.orders))) is not None:
            return cases
        if not (extra := [e for e in extra if not self._value(e.root, 1).is_exact_zero()]):
            return None
        others = [problem.equations[k] for k in chosen]
        proof = propagation(others, extra, problem.chart, self._quality)
        if proof and (last := self._last_exponent(proof)) is not None:
            if (
                cases := self._vanishing([extra[k] for k in proof.constraints], 1, last)
            ) is not None:
                return cases
            doubtful = (self._series_of(d) for d in proof.divisors if self._quality(d) < 2)
            return next((split(problem, case, value.poly[0]) for value in doubtful), None)
        last = max(problem.top, problem.bound)
        self.question = self.question or (
            f"the extra equations hold up to the power {last}, and that they hold beyond was not proved"
        )
        return self._vanishing(extra, 1, last * case.root)

    def _last_exponent(self, proof: Propagation) -> Precision | None:
        """The last power with which a nonzero constraint can begin; None if that is not known."""
        slope = self.problem.place.evaluator(CONSTANTS, self.case.root).slope.top
        weights = [[*map(self._series_of, row)] for row in proof.weights]
        if (polynomial := indicial_polynomial(weights, slope)) is None:
            return None
        polynomial = polynomial.map_coefficients(self.case.reduced)
        if self.case.has_free(*polynomial):
            return None
        return max(integer_roots(polynomial), default=-inf)

    def _series_of(self, number: Constant) -> Jet:
        """The first terms of a fraction in x and the derivatives; none if its denominator has none."""
        top = numerator_of(number)
        parts = [
            as_node(part, self.problem.chart)
            for part in (top, top / number if number else CONSTANTS.one())
        ]
        above, below = (self._value(node, 3 + max(self.problem.orders)) for node in parts)
        if not below.poly:
            return Jet.zero(CONSTANTS, -inf)
        inverse = below.truncated(below.shift + _TERMS_OF_A_WEIGHT * self.case.root).inverse()
        return self.case.reduced_jet(above * inverse)

    def _quality(self, number: Constant) -> int:
        terms = self._series_of(number).poly
        return int(bool(terms)) + (bool(terms) and self.case.never_vanishes(terms[0]))

    def _vanishing(
        self, equations: Sequence[Equation], more: int, last: float = -inf
    ) -> Next | None:
        """None if they vanish with so many more steps, and up to the power ``last``."""
        before = None
        while True:
            values = [self._value(equation.root, more) for equation in equations]
            if conditions := [value.poly[0] for value in values if value.poly]:
                return zeros(self.case, self.case.witness(conditions))
            if (end := min((value.prec for value in values), default=inf)) > last:
                return None
            if end == before and self.problem.has_tails:
                return [Gap(self.case, "tail")]
            before, more = end, more + min(more, int(last - end) + 1)
