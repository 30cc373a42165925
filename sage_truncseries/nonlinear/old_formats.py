"""Families as formats 1 and 2 saved them. Each tag loads as an object of today's classes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from math import floor
from typing import Any, NoReturn

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.embeddings import FieldMap
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..reading.calculus import written_out
from ..reading.polynomials import DifferentialPolynomial, polynomial_tree
from ..solutions.families import Families
from ..solutions.family import Family
from ..storage import stored
from ..support.aliases import Number, Symbolic
from .beginnings import Beginning
from .problem import Problem
from .results import Branch


def loads_as(*tags: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    def register(convert: Callable[..., Any]) -> Callable[..., Any]:
        for tag in tags:
            stored(tag)(type("Old", (), {"_from_state": staticmethod(convert)}))
        return convert

    return register


def _constant(number: Number) -> Constant:
    return as_constant(number, CONSTANTS)


@loads_as("family", "generic family")
def _family(
    chart: Chart,
    series: Jet,
    names: Sequence[str],
    equations: Sequence[Number],
    inequations: Sequence[Number],
    solved: Mapping[str, Number],
    question: str | None,
    index: int = 1,
    origin: Any = None,
    is_ramified: bool = False,
) -> Family:
    values = {name: _constant(value) for name, value in solved.items()}
    conditions = tuple(names), [*map(_constant, equations)], [*map(_constant, inequations)], values
    are_variables = bool(names) and series.field is not CONSTANTS
    jet = series.mapped(FieldMap(series.field, CONSTANTS, _constant)) if names else series
    return Family(chart, [jet], index, (*conditions, are_variables), question, origin, is_ramified)


@loads_as("searched family")
def _searched_family(chart: Chart, series: Jet, names: Sequence[str], *rest: Any) -> Family:
    return _family(chart, series, names, [], *rest)


@loads_as("puiseux family")
def _puiseux_family(*state: Any) -> Family:
    return _searched_family(*state, True)


loads_as("families", "families and open cases")(Families)


@loads_as("puiseux families")
def _puiseux_families(
    chart: Chart, families: list, open_cases: list, obstructions: list
) -> Families:
    return Families(chart, families, True, open_cases, obstructions, (), True)


@loads_as("polygon problem")
def polygon_problem(
    equation: DifferentialPolynomial,
    chart: Chart,
    unknown: str,
    top: int,
    is_ramified: bool,
    root: int,
    taken: frozenset[str],
    kind: type[Problem] = Problem,
) -> Problem:
    roots = (written_out(polynomial_tree(equation, chart.name, root), chart),)
    return kind(roots, chart, (unknown,), ((),), top, is_ramified, base=root, reserved=taken)


@loads_as("polygon branch")
def _branch(
    problem: Problem,
    head: Jet,
    index: int,
    after: Number | None,
    free: Sequence[str],
    nonzero: Sequence[Constant],
    fixed: Mapping[str, Constant],
    *_: Any,
) -> Branch:
    series = head if after is None else head.truncated(floor(after) + 1)
    root = index * problem.base
    symbols = (*fixed, *(name for name in free if name in problem.taken))
    start = Beginning(
        series=(series,), root=root, least_root=problem.base, free=tuple(free), fixed=fixed
    )
    return Branch(replace(problem, symbols=symbols), start.excluding(*nonzero))


@stored("two prolongations")
@dataclass(frozen=True)
class _Prolongations:
    """The origin of a family that kept no equation. They differ unless ``lead`` is zero."""

    pair: tuple[Symbolic, Symbolic] | None
    lead: Constant
    numbers = QQ

    def _state(self) -> tuple:
        return self.pair, self.lead

    def counterexample(self) -> tuple[Symbolic, Symbolic]:
        return self.pair if self.pair is not None and self.lead else self.family()

    def parameters(self) -> set[str]:
        return set()

    def with_values(self, values: Mapping[str, Constant]) -> _Prolongations:
        put = {SR.symbol(name): SR(value) for name, value in values.items()}
        pair = self.pair and (self.pair[0].subs(put), self.pair[1].subs(put))
        return _Prolongations(pair, self.lead._substituted(values))

    def can_tell_more(self) -> bool:
        return False

    def family(self, top: int | None = None) -> NoReturn:
        raise ValueError("this family was saved without its equation; solve that again")

    leading_powers = resonances = functions = family
