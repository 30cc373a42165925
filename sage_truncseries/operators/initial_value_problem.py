"""The problem that a solution with initial values keeps, as it was stated.

Its questions are answered by solving prolongations of the equations again, so they do not depend on
the solver that takes those.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from math import floor, inf, lcm
from random import Random
from typing import TYPE_CHECKING, Any
from uuid import uuid4

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..constants.conversions import as_constant
from ..constants.fields import rational_value
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..linear.pair_search import all_differ, generic_pair
from ..reading.stored_trees import saved_number
from ..series.substitution import Substitution
from ..solutions.formal import FormalSolution
from ..storage import stored
from ..support.aliases import Number
from ..support.interrupts import guarded
from .kept_functions import Certifiable, Equations, Initial, start_of_expansion

if TYPE_CHECKING:
    from ..numerics.paths.starts import Start

_DEPTHS = (1, 3, 8)  # how many terms of each O-term a counterexample may need
_GENERIC_TERMS, _GENERIC_SIZE = 6, 10**6
_FARTHEST = 2**11  # the search for a precision gives up so far from its start


@stored("initial value problem")
@dataclass(frozen=True, eq=False)
class InitialValueProblem(Certifiable):
    """Implements ``series.kept_problem.Problem``. The result is the unknown number ``place``."""

    equations: Equations
    chart: Chart
    initial: Initial
    place: int = 0
    # The same for the unknowns of one system, also after each got values or was saved on its own.
    identity: str = field(default_factory=lambda: uuid4().hex)

    def _state(self) -> tuple:
        initial = [[*map(saved_number, own)] for own in self.initial]
        return self.equations, self.chart, initial, self.place, self.identity

    def is_beside(self, other: object) -> bool:
        return isinstance(other, InitialValueProblem) and self.identity == other.identity

    def start(self, bound: object) -> Start:
        equations, chart = self.equations, self.chart
        solved = partial(equations.solutions, chart, self.initial)
        start = equations.start(chart, self.initial, bound)
        return start or start_of_expansion(equations.for_numerics(bound), chart, solved)

    def with_values(self, values: Mapping[str, Any]) -> InitialValueProblem | None:
        try:
            put = Substitution(values, self.chart)
            initial = [[v if v is None else put.numbers([v])[0] for v in y] for y in self.initial]
            stated = self.equations.with_values(put), put.chart(self.chart), initial
            return InitialValueProblem(*stated, self.place, f"{self.identity}; {put}")
        except (ValueError, TypeError):  # the known terms may have a meaning all the same
            return None

    def _solved(self, equations: Equations, top: int) -> Sequence[Any] | None:
        try:
            return equations.solutions(self.chart, self.initial, top)
        except ValueError:
            return None

    def counterexample(self, solution: Any) -> tuple[Any, Any]:
        return self.common_counterexample({self.place: solution})

    @guarded
    def common_counterexample(self, solutions: Mapping[int, Any]) -> tuple[Any, Any]:
        """For all of these unknowns that stopped for lack of data, or else for the first of them."""
        count = self.equations.tail_count
        if not count:
            raise ValueError(
                "the equation has no O-term, so there is no counterexample; a higher top gives more "
                "terms"
            )
        ends = {j: end for j, y in solutions.items() if (end := _end(y)) != inf}
        top = floor(max([0, *ends.values()]))
        longer = self.equations.solutions(self.chart, self.initial, top)
        ends = {j: end for j, end in ends.items() if _end(longer[j]) <= end}
        if not ends:
            raise ValueError(
                "this solution did not stop for lack of data, so there is no counterexample; solve "
                "again with a higher top for more terms"
            )
        index = lcm(*(index for y in longer for _, index, _ in _parts(y)))

        def prolonged(values: Mapping[tuple[int, int], int]) -> Equations:
            length = max((j + 1 for _, j in values), default=0)
            tails = [[values.get((i, j), 0) for j in range(length)] for i in range(count)]
            return self.equations.prolonged(tails, index)

        for served in dict.fromkeys([tuple(ends), (min(ends),)]):

            def outcome(values: Mapping[tuple[int, int], int], served: tuple = served) -> list:
                found = self._solved(prolonged(values), top)
                return [found and _terms_at(found[j], ends[j]) for j in served]

            if (pair := _pair(count, outcome)) is not None:
                first, second = (prolonged(values).presented(self.chart) for values in pair)
                return first, second
        raise ValueError(
            "no counterexample was found, so this series may stop earlier than it must, as when one "
            "O-term multiplies several derivatives"
        )

    @guarded
    def required_precision(self, top: int) -> list:
        return self.common_precision(top, [self.place])

    def common_precision(self, top: int, unknowns: Sequence[int]) -> list:
        """Each place is tried alone, in a generic prolongation, and then all together."""
        equations, random = self.equations, Random(0)
        length = _GENERIC_TERMS + max(map(len, self.initial))
        tails = [
            [random.randint(1, _GENERIC_SIZE) for _ in range(length)]
            for _ in range(equations.tail_count)
        ]

        def is_enough(ends: Mapping[Any, Number]) -> bool:
            found = self._solved(equations.with_big_ohs(tails, ends), top)
            return found is not None and all(_end(found[j]) > top for j in unknowns)

        exact = equations.with_big_ohs(tails, {}).solutions(self.chart, self.initial, top)
        index = lcm(*(index for y in exact for _, index, _ in _parts(y)))
        ends: dict[Any, Number] = {}

        def search(place: Any) -> None:
            least = equations.least_exponent(place)
            ends[place] = _least(lambda end: is_enough({place: end}), top + 1, index, least)

        _each(equations.places(), search)
        while not is_enough(ends):
            ends = {place: end + QQ((1, index)) for place, end in ends.items()}
        return _each(equations.places(), lambda p: ZZ(ends[p]) if ends[p] in ZZ else ends[p])


def _each(places: Any, function: Callable[[Any], Any]) -> Any:
    return [_each(p, function) for p in places] if isinstance(places, list) else function(places)


def _least(holds: Callable[[Number], bool], start: int, index: int, least: Number | None) -> Number:
    """The least multiple of ``1/index`` from which on a condition holds."""

    @cache
    def holds_at(n: int) -> bool:
        if abs(n - start * index) > _FARTHEST * index:
            raise ValueError("no precision of the O-terms was found that gives these terms")
        return (least is None or n >= least * index) and holds(QQ((n, index)))

    low, high, step = start * index - 1, start * index, 1
    while not holds_at(high):
        low, high, step = high, high + step, 2 * step
    while holds_at(low):
        low, high, step = low - step, low, 2 * step
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if holds_at(middle) else (middle, high)
    return QQ((high, index))


def _pair(count: int, outcome: Callable[[Any], list]) -> tuple[Any, Any] | None:
    """Values for the first terms of the O-terms whose outcomes differ; a single 1 if that will do."""
    plain = outcome({})
    for i in range(count):
        if all_differ(plain, outcome({(i, 0): 1})):
            return {}, {(i, 0): 1}
    for depth in _DEPTHS:
        if pair := generic_pair([(i, j) for i in range(count) for j in range(depth)], outcome):
            return pair
    return None


def _parts(solution: Any) -> list[tuple[Number, int, list[Jet]]]:
    """The exponent, the ramification index and the series at each power of the logarithm."""
    if not isinstance(solution, FormalSolution):
        return [(QQ.zero(), 1, [Jet.of_series(solution)])]
    if any(rational_value(s.exponent()) is None for s in solution.summands()):
        raise ValueError(
            "this solution has powers that are not rational, so it has no one first unknown term; "
            "give the exponents rational values in the equation"
        )
    return [
        (QQ(s.exponent()), int(s.ramification_index()), [*map(Jet.of_series, s.log_coefficients())])
        for s in solution.summands()
    ]


def _end(solution: Any) -> Number:
    """The first power of the variable that is not known; infinite if it has no O-term."""
    ends = (
        exponent + QQ((jet.prec, index))
        for exponent, index, jets in _parts(solution)
        for jet in jets
        if jet.prec in ZZ
    )
    return min(ends, default=inf)


def _terms_at(solution: Any, power: Number) -> dict[int, Number]:
    """The nonzero coefficients of this power, by the power of the logarithm."""
    return {
        k: as_constant(jet[int(n)], CONSTANTS)
        for exponent, index, jets in _parts(solution)
        for k, jet in enumerate(jets)
        if (n := (power - exponent) * index) in ZZ and jet.is_present(jet[int(n)])
    }
