"""What the search found, in the user's terms."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..constants.conversions import names_in
from ..constants.element import Constant
from ..constants.embeddings import FieldMap
from ..constants.symbolic_field import CONSTANTS
from ..reading.stored_trees import with_values
from ..series.substitution import Substitution
from ..solutions.families import Families
from ..solutions.family import Family
from ..storage import stored
from ..support.aliases import Field, Number
from ..support.interrupts import guarded
from .beginnings import Beginning, coarser
from .endings import is_solution, whole_places
from .lifting import over_constants
from .open_cases import obstructions, open_cases
from .outcomes import Failure, Found, Gap, Outcome, only
from .problem import Problem
from .prolongations import counterexample
from .remarks import left_out
from .resonances import painleve_resonances
from .search import found_again, radicands

_LAST_LEADING_POWER = 64  # an unknown with no term up to there counts as zero


def families(problem: Problem, outcomes: Sequence[Outcome]) -> Families:
    solutions = _conjugates_together(only(Found, outcomes))
    has_factors = len({solution.problem for solution in solutions}) > 1
    found: list[Family] = []
    polynomials: list[Family] = []  # only such a solution is known to be the same for two factors
    for solution in solutions:
        member = family(problem, solution)
        if has_factors and _is_polynomial(solution):
            if member in polynomials:
                continue
            polynomials.append(member)
        found.append(member)
    found.sort(key=lambda f: isinstance(f._origin, Branch) and f._origin.is_open)
    if problem.is_ramified:
        found.sort(key=lambda f: QQ((min(y.valuation() for y in f._jets), f._index)))
    gaps = only(Gap, outcomes)
    return Families(
        problem.chart,
        found,
        not any(gap.is_unexamined for gap in gaps),
        open_cases(problem, gaps),
        obstructions(problem, only(Failure, outcomes)),
        left_out(problem, outcomes),
        problem.is_ramified,
    )


def _is_polynomial(found: Found) -> bool:
    shown = replace(found.beginning, series=tuple(over_constants(found.series)))
    return not found.question and is_solution(found.problem, shown)


def _conjugates_together(found: list[Found]) -> list[Found]:
    if len(found) < 3 or not found[0].beginning.keeps_equations:
        return found
    groups: dict[tuple, list[Found]] = {}
    for outcome in found:
        terms = ((j, n, c) for j, y in enumerate(outcome.beginning.series) for n, c in y.terms())
        numbers = ((j, n, c, all(g.is_algebraic for g in c._generators())) for j, n, c in terms)
        key = tuple(
            (j, n, is_algebraic and QQbar(c).minpoly()) for j, n, c, is_algebraic in numbers
        )
        is_irrational = any(polynomial and polynomial.degree() > 1 for *_, polynomial in key)
        groups.setdefault(key if is_irrational else (len(groups),), []).append(outcome)
    return [outcome for group in groups.values() for outcome in group]


def family(problem: Problem, found: Found) -> Family:
    case, series = found.beginning, list(found.series)
    if case.equations:
        series = [
            y.mapped(FieldMap(CONSTANTS, CONSTANTS, case.cancelled)) for y in over_constants(series)
        ]
    if case.free and not found.problem.is_rational and found.settled:
        numbers = [c for y in series if y.field is CONSTANTS for c in y.poly]
        case = case.excluding(*radicands(found.problem, case)).where_defined(numbers)
    solved = case.values_of(problem.symbols)
    spare, names = case.spare_root, tuple(sorted(case.free, key=problem.owner))
    return Family(
        problem.chart,
        [coarser(y, spare) for y in series],
        case.root // spare,
        (names, case.needed_equations(), case.needed_inequations(), solved, case.keeps_equations),
        found.question,
        Branch(found.problem, case, found.question is not None and found.settled is None),
        problem.is_ramified,
        problem.shown_unknowns,
    )


@stored("branch")
@dataclass(frozen=True, eq=False)
class Branch:
    """The ``Origin`` of a family. If it ``is_open``, the search gave up at this beginning."""

    problem: Problem
    beginning: Beginning
    is_open: bool = False

    def _state(self) -> tuple:
        return self.problem, self.beginning, self.is_open

    @property
    def numbers(self) -> Field:
        return self.problem.numbers

    def parameters(self) -> set[str]:
        return set(self.problem.taken) - {self.problem.chart.name, *self.beginning.fixed}

    def with_values(self, values: Mapping[str, Constant]) -> Branch:
        problem, case = self.problem, self.beginning
        put = FieldMap(CONSTANTS, CONSTANTS, lambda number: number._substituted(values))
        initial = tuple(tuple(v and put(v) for v in own) for own in problem.initial)
        symbols = tuple(name for name in problem.symbols if name not in values)
        reserved = (problem.taken - values.keys()) | names_in(values.values())
        problem = replace(problem, initial=initial, symbols=symbols, reserved=reserved)
        if values.keys() - set(case.free):
            change = Substitution(values, problem.chart)
            problem = replace(
                problem, roots=with_values(problem.roots, change), chart=change.chart(problem.chart)
            )
        cases = replace(case, equations=(), elsewhere=()).setting(values)
        if not cases:
            raise ZeroDivisionError
        case = replace(cases[0], equations=tuple(filter(None, map(put, case.equations))))
        return Branch(problem, case, self.is_open)

    def functions(self, bound: Any) -> list[Any]:
        if self.problem.certifier is None:
            raise ValueError(
                "this family was saved by an earlier release; solve its equation again"
            )
        return self.problem.certifier(self, bound)

    def can_tell_more(self) -> bool:
        return not self.is_open and (self.problem.has_tails or self.found(0).question is not None)

    @guarded
    def found(self, top: int | None = None) -> Found:
        if self.is_open:
            raise ValueError("it is open which solutions begin with these terms")
        problem = self.problem if top is None else replace(self.problem, top=top)
        return found_again(problem, self.beginning)

    def family(self, top: int | None = None) -> Family:
        return family(self.problem, self.found(top))

    def leading_powers(self) -> list[Number | None]:
        if all(y.poly for y in self.beginning.series) and not self.beginning.equations:
            return [QQ((y.shift, self.beginning.root)) for y in self.beginning.series]
        top, found = max(self.problem.top, 1), self.found(0)
        case, whole = found.beginning, list(range(self.problem.size))
        if found.settled:
            whole = whole_places(found.problem, case, found.settled)
        series = [*map(case.reduced_jet, case.series)]
        last = max(_LAST_LEADING_POWER, top)
        while top <= last and not all(y.poly or j in whole for j, y in enumerate(series)):
            series = [*map(case.reduced_jet, self.found(top).series)]
            if any(not y.poly and y.prec <= top * case.root for y in series):
                raise ValueError("the leading term of this solution depends on the O-terms")
            top *= 2
        return [QQ((y.shift, case.root)) if y.poly else None for y in series]

    def resonances(self) -> list[Constant]:
        found = self.found(0)
        if (layout := found.layout) is None:
            return []
        case = found.beginning
        leading = [r and r * case.root for r in self.leading_powers()]
        return painleve_resonances(case, layout, leading)

    @guarded
    def counterexample(self) -> tuple[Any, Any] | None:
        return counterexample(self.found()) if self.problem.has_tails and not self.is_open else None
