"""``desolve_series`` for a nonlinear system with initial values."""

from __future__ import annotations

from collections.abc import Sequence
from math import factorial
from typing import Any

from sage.rings.rational_field import QQ

from ..constants.conversions import as_constant, field_holding, names_in
from ..constants.embeddings import conversion
from ..constants.fields import common_field
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..nonlinear.problem import initial_values
from ..nonlinear.system import AnalyticSystem
from ..nonlinear.system_start import Doubt, Start, SystemSearch
from ..printing.notation import Plain
from ..reading import tree
from ..reading.evaluation import Evaluator, with_enough_roots
from ..reading.tails import with_tails
from ..series.local_series import constant_prefix
from ..support.limits import top_or_default
from .nonlinear_route import given_constants, unknown_name
from .results import initial_value_result


def solve_nonlinear_system(
    roots: Sequence[tree.Node], chart: Chart, initial: Sequence[Sequence[Any]], top: int | None
) -> list[Any]:
    """``initial`` has the derivatives of each unknown at the point."""
    if not initial:
        raise ValueError(
            "too few initial values: a nonlinear system needs ics=[x0, y0, z0, ...], in which a "
            "value may be a symbol"
        )
    if len(roots) != len(initial):
        raise ValueError(f"there are {len(roots)} equations for {len(initial)} unknowns")
    named = with_tails(roots, chart, len(roots))
    values = [initial_values(own, chart) for own in initial]
    return with_enough_roots(
        chart,
        CONSTANTS,
        lambda evaluator: _Route(named, evaluator, values).solve(top_or_default(top)),
    )


class _Route:
    def __init__(self, roots: list[tree.Node], evaluator: Evaluator, initial: list[list]) -> None:
        self.system, self.chart, self.root = (
            AnalyticSystem(roots, evaluator),
            evaluator.chart,
            evaluator.root,
        )
        self.given = given_constants(roots, evaluator, [v for own in initial for v in own])
        self.initial = [
            [v if v is None else as_constant(v, CONSTANTS) for v in own] for own in initial
        ]
        self.names = [unknown_name(roots, j) or f"y{j + 1}" for j in range(len(roots))]
        if -1 in self.system.orders:
            raise ValueError(
                f"unknown number {self.system.orders.index(-1) + 1} occurs in no equation"
            )

    def _search(self, initial: list[list]) -> SystemSearch:
        taken = {*names_in(as_constant(v, CONSTANTS) for v in self.given), self.chart.name}
        return SystemSearch(self.system, initial, constant_prefix(taken))

    def _derivative(self, place: int, order: int) -> str:
        name, style = self.names[place], Plain(self.chart)
        head = name + "'" * order if order < 4 else style.higher_derivative(name, order)
        return f"{head}({style.number(self.chart.point or 0)})"

    def solve(self, top: int) -> list[Any]:
        self._check_not_too_many()
        outcomes = list(self._search(self.initial).outcomes())
        starts = self._distinct([outcome for outcome in outcomes if isinstance(outcome, Start)])
        if doubts := [outcome for outcome in outcomes if isinstance(outcome, Doubt)]:
            raise ValueError(self._doubt(doubts[0]))
        if not starts:
            raise ValueError("the system has no power series solution with these initial values")
        if len(starts) > 1:
            raise ValueError(self._choice([series for _, series in starts]))
        series = starts[0][0].solution(self.system, [self.root * (top + 1)] * self.system.size)
        found = [c for y in series if y.field is CONSTANTS for c in y.poly]
        field = common_field(field_holding(self.given), field_holding(found))
        return [
            initial_value_result(y.mapped(conversion(y.field, field)), self.root, self.chart)
            for y in series
        ]

    def _check_not_too_many(self) -> None:
        """Further values are welcome where they choose among solutions."""
        counts = [max(order, 1) for order in self.system.orders]
        extra = [j for j, own in enumerate(self.initial) if len(own) > counts[j]]
        fewer = [own[:count] for own, count in zip(self.initial, counts, strict=True)]
        if extra and self._search(fewer).is_regular():
            j = extra[0]
            raise ValueError(
                f"too many initial values: the system has order {self.system.orders[j]} in "
                f"{self.names[j]}, and the other values already fix {self._derivative(j, counts[j])}"
            )

    def _distinct(self, starts: list[Start]) -> list[tuple[Start, list[Jet]]]:
        """Each with enough terms to tell it from the others."""
        ends = [
            max((y.prec for start in starts for y in start.series), default=0)
        ] * self.system.size
        found: list[tuple[Start, list[Jet]]] = []
        for start in starts:
            series = start.solution(self.system, ends) if len(starts) > 1 else []
            series = [y.mapped(conversion(y.field, CONSTANTS)) for y in series]
            found += [] if any(series == other for _, other in found) else [(start, series)]
        return found

    def _term(self, place: int, power: int) -> str:
        if power % self.root:
            term = Plain(self.chart).power(QQ((power, self.root)))
            return f"the coefficient of {term} in {self.names[place]}"
        return self._derivative(place, power // self.root)

    def _missing(self) -> list[str]:
        return [
            self._derivative(j, k)
            for j, (own, order) in enumerate(zip(self.initial, self.system.orders, strict=True))
            for k in range(order)
            if k >= len(own) or own[k] is None
        ]

    def _doubt(self, doubt: Doubt) -> str:
        if (
            doubt.reason == "free"
            and (term := self._term(doubt.place, doubt.power)) not in self._missing()
        ):
            advice = (
                ""
                if doubt.power % self.root
                else "; give it too, in a list of the derivatives of that unknown"
            )
            return f"these initial values fix no single solution: the start is singular, and {term} is free{advice}"
        if missing := self._missing():
            return f"too few initial values: give {', '.join(missing)} too"
        if doubt.reason == "tail":
            return (
                "these initial values fix no single solution: whether there is one, and which, may "
                "depend on the O-terms"
            )
        if doubt.reason == "condition":
            return (
                f"the next terms must satisfy {str(doubt.condition)[:300]} = 0, which cannot be solved "
                "for one of them; give further initial values that satisfy the equations"
            )
        return (
            "these initial values are not known to fix a single solution: the system cannot be "
            "solved for its highest derivatives there, and its first terms did not settle that"
        )

    def _choice(self, solutions: list[list[Jet]]) -> str:
        first, second, *_ = solutions
        power, place = min(
            ((y - z).first_term(), j) for j, (y, z) in enumerate(zip(first, second, strict=True))
        )
        scale = 1 if power % self.root else factorial(power // self.root)
        values = dict.fromkeys(str(series[place][power] * scale) for series in solutions)
        return (
            f"these initial values fix no single solution, but {len(solutions)}: "
            f"{self._term(place, power)} may be {' or '.join(values)}; give it too"
        )
