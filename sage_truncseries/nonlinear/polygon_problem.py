"""An equation to be solved by Newton polygons: where the search starts, and its results as families."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import factorial, floor
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.function_factory import function
from sage.symbolic.ring import SR

from ..coefficients.kinds import Exact
from ..constants.conversions import as_constant, names_in
from ..constants.element import Constant
from ..constants.embeddings import FieldMap, conversion, into_closure
from ..constants.fields import unused_name
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..reading.polynomials import DifferentialPolynomial, Powers, Tail, add_term
from ..series.local_series import constant_prefix
from ..series.substitution import Substitution
from ..solutions.family import Families, Family
from ..solutions.open_cases import OpenCase, SearchedFamilies
from ..solutions.puiseux import PuiseuxFamilies
from ..storage import stored
from ..support.aliases import Number
from ..support.interrupts import guarded
from .beginnings import Sprout
from .generic_families import never_zero
from .polygon_results import as_family, obstructions, open_cases
from .polygon_search import Failure, Found, Gap, Outcome, PolygonSearch
from .problem import Problem, initial_values
from .shifted import Shifted


def over_constants(equation: DifferentialPolynomial) -> DifferentialPolynomial:
    equation = equation.mapped(into_closure(equation.field))
    return equation.mapped(conversion(equation.field, CONSTANTS))


@stored("polygon problem")
@dataclass(frozen=True)
class PolygonProblem:
    """The equation is over the symbolic constants, in the ``root``-th root of the local variable.
    Unless ``is_ramified``, only power series in that are sought."""

    equation: DifferentialPolynomial
    chart: Chart
    unknown: str
    top: int
    is_ramified: bool
    root: int = 1
    taken: frozenset[str] = frozenset()  # the user's names

    def _state(self) -> tuple:
        given = self.equation, self.chart, self.unknown, self.top
        return *given, self.is_ramified, self.root, self.taken

    def solve(self, initial: Sequence[Any], all_generic: bool) -> SearchedFamilies:
        """Symbols in the initial values are solved for, unless ``all_generic``."""
        families, gaps, _ = self._search(initial, all_generic)
        return SearchedFamilies(self.chart, families, True, gaps)

    def complete_families(self, initial: Sequence[Any], all_generic: bool) -> Families | None:
        """For an exact equation, which has another solver: None if anything stays open."""
        try:
            if not replace(self, top=0).solve(initial, all_generic).is_complete():
                return None
        except ValueError:  # a zero test or a limit, which the other solver may not meet
            return None
        return Families(self.chart, self.solve(initial, all_generic))

    def puiseux_solutions(self, initial: Sequence[Any] = ()) -> PuiseuxFamilies:
        families, gaps, failures = self._search(initial, True)
        families.sort(key=lambda family: QQ((family._series.valuation(), family._index)))
        return PuiseuxFamilies(
            self.chart, families, gaps, obstructions(failures, self.chart, self.root)
        )

    @guarded
    def _search(
        self, initial: Sequence[Any], all_generic: bool
    ) -> tuple[list[Family], list[OpenCase], list[Failure]]:
        values = [
            v if v is None else as_constant(v, CONSTANTS)
            for v in initial_values(initial, self.chart)
        ]
        point = as_constant(self.chart.point or 0, CONSTANTS)
        fixed = names_in([*self.equation.constants(), point])
        symbols = names_in(value for value in values if value is not None) - fixed
        named = replace(self, taken=frozenset({*fixed, *symbols, self.chart.name}))
        families: dict[Any, Family] = {}
        outcomes: list[Outcome] = []
        factors = self._factors()
        for place, factor in enumerate(factors):
            problem = replace(named, equation=factor)
            start = problem._start(values, () if all_generic else sorted(symbols))
            outcomes += (own := problem.outcomes(start))
            for found in (outcome for outcome in own if isinstance(outcome, Found)):
                family = problem.family(found)
                identity = _identity(found, place if len(factors) > 1 else None)
                families.setdefault((identity, str(family._solved)), family)
        gaps = open_cases(
            [o for o in outcomes if isinstance(o, Gap)], self.chart, self.root, self.is_ramified
        )
        return [*families.values()], gaps, [o for o in outcomes if isinstance(o, Failure)]

    def _factors(self) -> list[DifferentialPolynomial]:
        """At a solution of two factors, or of a repeated one, the polygon never becomes linear."""
        if self.equation.tails or not all(
            isinstance(c, Exact) for c in self.equation.coefficients()
        ):
            return [self.equation]
        problem, found = Problem(self.equation, (), self.chart, True, 0), []
        value = problem.coordinates.true_value
        assert value is not None
        for factor, _ in problem.factors():
            terms: dict[Powers, Exact] = {}
            for (power, *powers), c in factor.items():
                add_term(terms, tuple(powers), Exact.term(CONSTANTS, value(c), int(power)))
            kept = {tuple(map(int, p)): c for p, c in terms.items() if not c.is_zero()}
            found.append(replace(self.equation, terms=kept))
        return found

    def _constant(self, power: Number) -> tuple[str, Constant]:
        """In a power series, the constant at a whole power is the derivative."""
        local = QQ(power) / self.root
        name = constant_prefix(self.taken) + str(local).replace("/", "_").replace("-", "m")
        name = unused_name([name], self.taken)
        scale = factorial(local) if local.is_integer() and not self.is_ramified else 1
        return name, CONSTANTS._parameter(name) / scale

    def _start(self, values: Sequence[Constant | None], symbols: Sequence[str]) -> Sprout:
        head, free = Jet.zero(CONSTANTS), list(symbols)
        for k, value in enumerate(values):
            if value is None:
                name, term = self._constant(k * self.root)
                free.append(name)
            else:
                term = value / factorial(k)
            head += Jet.term(CONSTANTS, term, k * self.root)
        after = (
            QQ(max((len(values) - 1) * self.root, -1)) if values or not self.is_ramified else None
        )
        return self.sprout(head, 1, after, free, never_zero(head.poly, set(free)), {})

    def sprout(
        self,
        head: Jet,
        index: int,
        after: Number | None,
        free: Sequence[str],
        nonzero: Iterable[Constant],
        fixed: Mapping[str, Constant],
    ) -> Sprout:
        equation = Shifted(self.equation.wholes()[0]).ramified(index).shifted(head)
        sprout = Sprout(equation=equation, head=head, after=after, free=tuple(free), fixed=fixed)
        for number in nonzero:
            sprout = sprout.excluding(number)
        return sprout

    def outcomes(self, start: Sprout, end: int | None = None) -> list[Outcome]:
        divisors = [Shifted(whole) for whole in self.equation.wholes()[1:]]
        end = self.root * (self.top + 1) if end is None else end
        return list(PolygonSearch(divisors, self._constant, end, self.is_ramified).outcomes(start))

    def family(self, found: Found) -> Family:
        sprout = found.sprout
        after = None if found.separant is None else QQ(sprout.later_terms.prec - 1)
        head = sprout.head if after is None else sprout.beginning.known_part()
        fixed = {name: value for name, value in sprout.fixed.items() if name in self.taken}
        tails = [] if found.stop is None else sorted(found.stop.leads, key=len)
        case = sprout.free, [*sprout.nonzero.values()], fixed
        separant = [] if found.separant is None else found.separant.list()
        origin = Branch(self, head, sprout.index, after, *case, tails, separant)
        return as_family(found, self.chart, self.root, self.is_ramified, fixed, origin)

    def presented(self, equation: DifferentialPolynomial) -> Any:
        """A prolongation, as the user would give it."""
        x, t = SR.symbol(self.chart.name), self.chart.symbolic() ** QQ((1, self.root))
        derivatives = [function(self.unknown)(x)]
        while len(derivatives) < equation.length:
            derivatives.append(derivatives[-1].diff(x) / t.diff(x))
        return equation.symbolic(t, derivatives) == 0


def _identity(found: Found, factor: int | None) -> tuple:
    """Equal for the same solutions. Only a polynomial is known to be the same for two factors."""
    sprout = found.sprout
    head = sprout.head if found.separant is None else sprout.beginning
    if factor is not None:
        series = found.series.mapped(conversion(found.series.field, CONSTANTS))
        whole = head.known_part() + series.from_power(min(head.prec, series.prec)).known_part()
        if sprout.equation.values(whole - sprout.head)[()].is_zero():
            head, factor = whole, None
    terms = tuple((QQ((n, sprout.index)), c._key()) for n, c in head.terms())
    return factor, terms, sprout.free, frozenset(sprout.nonzero)


@stored("polygon branch")
@dataclass(frozen=True)
class Branch:
    """The origin of a family: the solutions that agree with ``head`` up to the power ``after``, or
    the head alone if that is None. The ``tails`` change the first term that is not known."""

    problem: PolygonProblem
    head: Jet
    index: int
    after: Number | None
    free: Sequence[str]
    nonzero: Sequence[Constant]
    fixed: Mapping[str, Constant]
    tails: Sequence[Tail]
    separant: Sequence[Constant]

    def _state(self) -> tuple:
        case = self.free, self.nonzero, self.fixed
        return self.problem, self.head, self.index, self.after, *case, self.tails, self.separant

    def parameters(self) -> set[str]:
        return set(self.problem.taken) - {self.problem.chart.name, *self.free}

    def with_values(self, values: Mapping[str, Constant]) -> Branch:
        put = FieldMap(CONSTANTS, CONSTANTS, lambda number: number._substituted(values))
        problem = replace(self.problem, taken=self.problem.taken | names_in(values.values()))
        if values.keys() - set(self.free):
            chart = Substitution(values, problem.chart).chart(problem.chart)
            problem = replace(problem, equation=problem.equation.mapped(put), chart=chart)
        return replace(
            self,
            problem=problem,
            separant=[*map(put, self.separant)],
            head=self.head.mapped(put),
            free=[name for name in self.free if name not in values],
            nonzero=[*map(put, self.nonzero)],
            fixed={name: put(value) for name, value in self.fixed.items()},
        )

    @guarded
    def _outcomes(self, problem: PolygonProblem, end: int | None = None) -> list[Outcome]:
        case = self.free, self.nonzero, self.fixed
        return problem.outcomes(problem.sprout(self.head, self.index, self.after, *case), end)

    def _found(self, problem: PolygonProblem, end: int | None = None) -> Found:
        outcomes = self._outcomes(problem, end)
        if found := next((o for o in outcomes if isinstance(o, Found)), None):
            return found
        if any(isinstance(outcome, Gap) for outcome in outcomes):
            raise ValueError("for these values, it is undetermined whether there is a solution")
        raise ValueError("these values are not in the family: no solution begins so")

    def family(self) -> Family | None:
        return None if self.after is None else self.problem.family(self._found(self.problem))

    def leading_power(self) -> int | None:
        if self.head.poly or self.after is None:
            return self.head.shift if self.head.poly else None
        sprout = self._found(self.problem).sprout
        lowest = sprout.equation.points[0]
        if lowest.tail is not None and not lowest.degree:
            raise ValueError("the leading term of this solution depends on the O-terms")
        return None if lowest.degree else lowest.height - sprout.pivot.height

    def counterexample(self) -> tuple[Any, Any] | None:
        if not self.tails:
            return None
        problem = self.problem
        power = self._found(problem).series.prec

        def prolongation(tail: Tail, size: int) -> tuple[DifferentialPolynomial, Constant]:
            series: dict[int, Exact] = {}
            for place, order in set(tail):
                add_term(series, place, Exact.term(CONSTANTS, size, order))
            equation = problem.equation.prolonged(series)
            end = floor(QQ((power, self.index))) + 1
            return equation, self._found(replace(problem, equation=equation), end).series[power]

        first, term = prolongation((), 0)
        # A series may occur in several powers, which cancel for some sizes.
        for size in range(1, max(map(len, self.tails)) + 2):
            for tail in self.tails:
                second, other = prolongation(tail, size)
                if other != term:
                    return problem.presented(first), problem.presented(second)
        raise ValueError(
            "no counterexample was found, so this series may stop earlier than it must"
        )
