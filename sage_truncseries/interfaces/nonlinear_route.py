"""``desolve_series`` for one nonlinear equation: by undetermined coefficients, or by loci."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ..constants.conversions import as_constant, field_holding, names_in
from ..constants.embeddings import conversion
from ..constants.fields import common_field, has_parameters
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..nonlinear.analytic import AnalyticEquation
from ..nonlinear.families import find_families
from ..nonlinear.generic_families import as_family
from ..nonlinear.polygon_problem import PolygonProblem, over_constants
from ..nonlinear.problem import initial_values
from ..nonlinear.undetermined_terms import Beginning, TermSearch
from ..reading import tree
from ..reading.evaluation import Evaluator, quoted, with_enough_roots
from ..reading.polynomials import DifferentialPolynomial, differential_polynomial, irrational_part
from ..reading.tails import tails_in, with_tails
from ..series.local_series import constant_prefix
from ..solutions.family import Families
from ..solutions.open_cases import DEPENDS_ON_O_TERMS, OpenCase, SearchedFamilies
from ..solutions.puiseux import PuiseuxFamilies
from ..support.interrupts import text_of
from ..support.limits import limits, top_or_default
from .results import initial_value_result


def solve_nonlinear(root: tree.Node, chart: Chart, initial: Sequence[Any], top: int | None) -> Any:
    (root,), initial = with_tails([root], chart), initial_values(initial, chart)
    return with_enough_roots(
        chart, CONSTANTS, lambda evaluator: _Route(root, evaluator, initial, top).solve()
    )


def solve_puiseux(
    root: tree.Node, chart: Chart, initial: Sequence[Any], top: int | None
) -> PuiseuxFamilies:
    (root,) = with_tails([root], chart)

    def problem(evaluator: Evaluator) -> PolygonProblem:
        if (culprit := irrational_part(root, evaluator)) is not None:
            raise ValueError(
                "puiseux=True needs an equation that is rational in the unknown and its "
                f"derivatives, but this one has {quoted(culprit)}; the fractional powers that an "
                "equation itself brings are found without it"
            )
        equation = differential_polynomial(root, evaluator)
        name = unknown_name([root]) or "y"
        return PolygonProblem(equation, chart, name, top_or_default(top), True, evaluator.root)

    return with_enough_roots(chart, CONSTANTS, problem).puiseux_solutions(initial)


def given_constants(
    roots: Sequence[tree.Node], evaluator: Evaluator, initial: Sequence[Any]
) -> list[Any]:
    numbers = (n for root in roots for n in root.walk() if isinstance(n, tree.Number))
    leaves = [evaluator.plain(number).constant() for number in numbers]
    return [*leaves, evaluator.chart.point or 0, *(v for v in initial if v is not None)]


def unknown_name(roots: Sequence[tree.Node], place: int = 0) -> str | None:
    """As it was written, for messages and counterexamples."""
    uses = (n for root in roots for n in root.walk() if isinstance(n, tree.Unknown))
    written = (text_of(n.source) for n in uses if n.place == place and n.source is not None)
    names = (re.match(r"(?:diff\()?([^\W\d]\w*)(?:\(\w+\)|'|$)", text) for text in written)
    return next((name[1] for name in names if name), None)


class _Route:
    def __init__(
        self, root: tree.Node, evaluator: Evaluator, initial: list, top: int | None
    ) -> None:
        self.root, self.evaluator, self.chart = root, evaluator, evaluator.chart
        self.initial, self.top = initial, top_or_default(top)
        self.given = given_constants([root], evaluator, initial)
        self.unknown = unknown_name([root]) or "y"
        self.field = field_holding(self.given)

    def solve(self) -> Any:
        is_rational = not irrational_part(self.root, self.evaluator)
        if is_rational and tails_in(self.root):
            problem = self._problem(differential_polynomial(self.root, self.evaluator))
            return self._one_or_all(partial(problem.solve, self.initial))
        is_rational &= self.evaluator.root == 1
        is_plain = not any(isinstance(node, (tree.Call, tree.Series)) for node in self.root.walk())
        is_numeric = self.field is not CONSTANTS and not has_parameters(self.field)
        if is_rational and (not self.initial or (is_plain and is_numeric)):
            return self._by_loci(self._polynomial())
        taken = {*names_in(as_constant(v, CONSTANTS) for v in self.given), self.chart.name}
        end = self.evaluator.root * (self.top + 1)
        search = TermSearch(
            AnalyticEquation(self.root, self.evaluator), constant_prefix(taken), end
        )
        start = search.start([v if v is None else as_constant(v, CONSTANTS) for v in self.initial])
        if self.initial and (series := search.regular_solution(start)) is not None:
            return self._single(series)
        return self._by_loci(self._polynomial()) if is_rational else self._by_terms(search, start)

    def _single(self, series: Jet) -> Any:
        field = common_field(
            self.field, field_holding(series.poly) if series.field is CONSTANTS else series.field
        )
        series = series.mapped(conversion(series.field, field))
        return initial_value_result(series, self.evaluator.root, self.chart)

    def _is_single(self, families: Families) -> bool:
        is_alone = [(f.is_certified(), f._names) for f in families] == [(True, [])]
        return bool(self.initial) and is_alone and not families.undetermined()

    def _by_terms(self, search: TermSearch, start: Beginning) -> Any:
        solutions = search.solutions(start)
        name, index = self.unknown, self.evaluator.root
        found = [as_family(solution, search.equation, name) for solution in solutions]
        families = Families(self.chart, found, search.is_complete)
        if search.undetermined:
            jets = [y.mapped(conversion(y.field, CONSTANTS)) for y in search.undetermined]
            cases = [OpenCase(self.chart, y, index, [], DEPENDS_ON_O_TERMS) for y in jets]
            return SearchedFamilies(self.chart, found, search.is_complete, cases)
        if self._is_single(families):
            return self._single(solutions[0].series)
        if not families and not search.is_complete and len(self.initial) >= search.equation.order:
            raise ValueError(
                "the equation is singular at these initial values, and no power series solution "
                "was found; that there is none was not proved"
            )
        return families

    def _polynomial(self) -> DifferentialPolynomial:
        equation = differential_polynomial(self.root, self.evaluator)
        field = field_holding([*equation.constants(), self.chart.point or 0])
        return equation.mapped(conversion(CONSTANTS, field))

    def _by_loci(self, equation: DifferentialPolynomial) -> Any:
        def families(all_generic: bool) -> Families:
            # Loci would keep a root of symbolic constants as a parameter with an equation.
            if self.initial and CONSTANTS in (self.field, equation.field):
                problem = self._problem(over_constants(equation))
                if (found := problem.complete_families(self.initial, all_generic)) is not None:
                    return found
            bound = limits.max_vanishing_order
            return find_families(equation, self.initial, self.chart, self.top, bound, all_generic)

        return self._one_or_all(families)

    def _problem(self, equation: DifferentialPolynomial) -> PolygonProblem:
        root = self.evaluator.root
        return PolygonProblem(equation, self.chart, self.unknown, self.top, False, root)

    def _one_or_all(self, families: Callable[[bool], Families]) -> Any:
        """``families`` takes whether the symbols in the initial values are generic."""
        found = families(True)
        if self._is_single(found):
            return initial_value_result(found[0]._series, self.evaluator.root, self.chart)
        # No single solution for generic values of the symbols: say for which values there are some.
        values = [value for value in self.initial if value is not None]
        has_symbols = names_in(as_constant(v, field_holding(values)) for v in values) - {"pi"}
        return families(False) if has_symbols else found
