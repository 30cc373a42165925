"""From the solutions of an analytic equation to families."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from ..constants.element import Constant
from ..constants.fields import unused_name
from ..constants.powers import Power
from ..constants.symbolic_field import CONSTANTS
from ..printing.notation import Plain
from ..reading.tails import as_symbolic
from ..solutions.family import Family
from ..solutions.generic_family import generic_family
from ..solutions.searched_family import SearchedFamily
from ..storage import stored
from ..support.aliases import Symbolic
from .analytic import AnalyticEquation
from .conditions import primitive
from .stopping import Stop
from .undetermined_terms import Solution


@stored("two prolongations")
@dataclass(frozen=True)
class Prolongations:
    """The origin of a family that stopped. They differ in its next term unless ``lead`` is zero."""

    pair: tuple[Symbolic, Symbolic] | None
    lead: Constant

    def _state(self) -> tuple:
        return self.pair, self.lead

    def counterexample(self) -> tuple[Symbolic, Symbolic]:
        if not self.lead:
            raise ValueError(
                "no counterexample is known, so this series may stop earlier than it must; solving "
                "with more initial values may give more terms"
            )
        if self.pair is None:
            raise ValueError("a coefficient given term by term has no formula to write down")
        return self.pair

    def parameters(self) -> set[str]:
        return set()

    def with_values(self, values: Mapping[str, Constant]) -> Prolongations:
        put = {SR.symbol(name): SR(value) for name, value in values.items()}
        pair = self.pair and (self.pair[0].subs(put), self.pair[1].subs(put))
        return Prolongations(pair, self.lead._substituted(values))

    def family(self) -> None:
        return None


def _prolongations(equation: AnalyticEquation, stop: Stop, unknown: str) -> Prolongations:
    chart, root = equation.evaluator.chart, equation.evaluator.root
    if not stop.leads:
        return Prolongations(None, CONSTANTS.zero())
    (place, order), lead = next(iter(stop.leads.items()))
    power = min(order, 1) if root > 1 or chart.at_infinity else order
    y = function(unknown)(SR.symbol(chart.name))

    def prolonged(series: Symbolic) -> Symbolic:
        return as_symbolic(equation.root, chart, lambda k: {0: y, place: series}.get(k, 0))

    first, second = prolonged(0), prolonged(chart.symbolic() ** QQ((power, root)))
    return Prolongations(None if first is None else (first == 0, second == 0), lead)


def as_family(solution: Solution, equation: AnalyticEquation, unknown: str) -> Family:
    chart, index = equation.evaluator.chart, equation.evaluator.root
    beginning, indicial = solution.beginning, solution.indicial
    numbers = [
        *beginning.terms,
        *(solution.series.poly if solution.series.field is CONSTANTS else ()),
    ]
    question = None
    if indicial is None:
        question = "no indicial polynomial was reached, so it is open which solutions begin so"
    else:
        numbers += [*indicial, ~indicial.leading_coefficient()]
        if beginning.has_free(*indicial.monic()):
            j = unused_name(["j", "k"], {name for c in indicial for name in c._parameters()})
            question = (
                f"a member extends, and in one way, unless {Plain(chart).polynomial(indicial, [j])} "
                f"= 0 for an integer {j} >= {len(beginning.terms)}; such values are open"
            )
    nonzero = {str(number): number for number in never_zero(numbers, set(beginning.free))}
    listed = [nonzero[text] for text in sorted(nonzero)]
    if solution.stop is not None:
        origin = _prolongations(equation, solution.stop, unknown)
        free = beginning.free
        return SearchedFamily(chart, solution.series, free, listed, {}, question, index, origin)
    return generic_family(chart, solution.series, list(beginning.free), listed, question, index)


def never_zero(numbers: Iterable[Constant], free: set[str]) -> Iterator[Constant]:
    """The factors of denominators, and of what stands under a root or a logarithm."""
    numbers = list(numbers)
    for generator in {g for number in numbers for g in number._generators() if g.parameters & free}:
        inner = (
            generator.base
            if isinstance(generator, Power)
            else getattr(generator, "logarithm_of", None)
        )
        yield from never_zero([*generator.arguments, *([] if inner is None else [~inner])], free)
    factors = {(n._fraction.frame, f): n for n in numbers for f in n._fraction.factors}
    for (frame, factor), number in factors.items():
        generators = frame.used([factor])
        is_power = factor.is_monomial() and isinstance(generators[0], Power)
        if not is_power and any(generator.parameters & free for generator in generators):
            yield primitive(number, factor)
