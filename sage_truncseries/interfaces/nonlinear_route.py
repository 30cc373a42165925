"""``desolve_series`` by the nonlinear engine: one solution, or the list of all families."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sage.rings.number_field.number_field_base import NumberField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ..coefficients.errors import NoExpansion, UnknownDivisor
from ..coefficients.singular_terms import NeedsRoot
from ..constants.conversions import as_constant, field_holding, names_in
from ..constants.embeddings import conversion, into_closure
from ..constants.fields import common_field, has_parameters, rational_value
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..nonlinear.beginnings import Beginning
from ..nonlinear.outcomes import Failure, Found, Gap, Outcome
from ..nonlinear.problem import Problem
from ..nonlinear.remarks import left_out
from ..nonlinear.results import families
from ..nonlinear.search import outcomes
from ..reading import tree
from ..reading.calculus import order_of
from ..reading.evaluation import quoted
from ..reading.tails import with_tails
from ..solutions.families import Families
from ..support.aliases import Field
from ..support.interrupts import guarded
from ..support.limits import top_or_default
from ..support.notices import warn
from .family_functions import family_functions
from .results import initial_value_result


def checked_values(initial: Sequence[Any], chart: Chart) -> tuple:
    """As symbolic constants, and without the free ones at the end."""
    values = [v if v is None else as_constant(v, field_holding([v])) for v in initial]
    values = [
        v if v is None else as_constant(into_closure(parent(v))(v), CONSTANTS) for v in values
    ]
    while values and values[-1] is None:
        values.pop()
    if chart.name in names_in(value for value in values if value is not None):
        raise ValueError(f"an initial value cannot depend on the variable {chart.name}")
    return tuple(values)


def numbers_among(values: Sequence[Any]) -> Field:
    """The number field that some of them lie in, or else the rationals."""
    homes = (parent(value) for value in values)
    fields = (home.base_ring() if has_parameters(home) else home for home in homes)
    return next((f for f in fields if f is not QQ and isinstance(f, NumberField)), QQ)


def problem_of(
    equations: Sequence[tree.Equation],
    chart: Chart,
    initial: Sequence[Sequence[Any]],
    top: int | None,
    is_ramified: bool,
    is_system: bool | None = None,
) -> Problem:
    """``initial`` has the derivatives of each unknown, or is empty."""
    names = equations[0].unknowns
    roots = tuple(with_tails([equation.tree for equation in equations], chart, len(names)))
    for place, name in enumerate(names):
        if all(order_of(root, place) < 0 for root in roots):
            raise ValueError(f"the unknown {name} occurs in no equation")
    values = tuple(checked_values(own, chart) for own in initial or [()] * len(names))
    is_system = len(equations) > 1 if is_system is None else is_system
    return Problem(
        roots,
        chart,
        names,
        values,
        top_or_default(top),
        is_ramified,
        is_system,
        numbers=numbers_among([v for own in initial for v in own]),
        certifier=family_functions,
    )


def with_symbols(problem: Problem) -> Problem:
    """The symbols that only the initial values have are solved for."""
    return replace(
        problem, symbols=tuple(sorted(names_in(problem.values) - names_in(problem.constants)))
    )


@guarded
def solve_puiseux(problem: Problem) -> Families:
    for node in problem.functions:
        is_power = isinstance(node, tree.Power) and node.exponent.is_constant
        if (
            not is_power
            or rational_value(problem.evaluator.plain(node.children[1]).constant()) is None
        ):
            raise ValueError(
                "puiseux=True needs an equation that is rational in the unknown and its derivatives, "
                f"or in roots of those, but this one has {quoted(node)}; the fractional powers that "
                "an equation itself brings are found without it"
            )
    found = outcomes(problem)
    if not any(isinstance(o, Found) for o in found) and with_symbols(problem).symbols:
        found = outcomes(problem := with_symbols(problem))
    return families(problem, found)


@guarded
def solve_nonlinear(problem: Problem, given: Sequence[Any] = ()) -> Any:
    """The field of a single solution holds the ``given`` numbers too."""
    found = outcomes(problem)
    if (single := _single(problem, found)) is not None:
        notes = left_out(problem, found)
        if any(isinstance(outcome, Failure) for outcome in found):
            notes.append("other solutions have logarithms; formal=True lists them")
        for note in notes:
            warn(f"these initial values fix one power series, but {note}")
        return _as_series(single, given)
    # No single solution for generic values of the symbols: say for which values there are some.
    is_empty = not any(isinstance(outcome, Found) for outcome in found)
    if (problem.is_rational or is_empty) and with_symbols(problem).symbols:
        found = outcomes(problem := with_symbols(problem))
    if problem.is_generic and not any(isinstance(outcome, Found) for outcome in found):
        _explain(problem, [outcome for outcome in found if isinstance(outcome, Gap)])
    return families(problem, found)


def _single(problem: Problem, found: Sequence[Outcome]) -> Found | None:
    solutions = [outcome for outcome in found if isinstance(outcome, Found)]
    is_open = any(isinstance(outcome, Gap) and outcome.is_open for outcome in found)
    if not problem.values or is_open or any(o.question or o.beginning.free for o in solutions):
        return None
    if len(solutions) != 1 and len(families(problem, solutions)) != 1:
        return None
    return solutions[0] if all(y.valuation() >= 0 for y in solutions[0].series) else None


def _as_series(found: Found, given: Sequence[Any]) -> Any:
    problem, series = found.problem, found.series
    terms = [c for y in series if y.field is CONSTANTS for c in y.poly]
    field = common_field(field_holding([*problem.constants, *given]), field_holding(terms))
    field = common_field(field, QQbar) if series[0].field is QQbar else field
    root = found.beginning.root
    entries = [
        initial_value_result(y.mapped(conversion(y.field, field)), root, problem.chart)
        for y in series
    ]
    return entries if problem.is_system else entries[0]


def _explain(problem: Problem, gaps: Sequence[Gap]) -> None:
    """Raise an error if nothing was found because the equations could not be examined."""
    if any(gap.reason == "tail" for gap in gaps):
        return
    for gap in gaps:
        if gap.reason == "condition":
            names = [name for name in gap.beginning.free if name in names_in([gap.detail])]
            raise ValueError(
                f"a power series solution needs {str(gap.detail)[:300]} = 0, where a constant such as "
                f"{problem.constant_name(0, 1)} is a derivative at the point, and that cannot be "
                f"solved for {' or '.join(names)}; give initial values that satisfy it"
            )
    for gap in gaps:
        if isinstance(gap.detail, Exception):
            raise gap.detail if isinstance(gap.detail, ValueError) else ValueError(str(gap.detail))
    for start in problem.start() if problem.divisors else ():
        _check_divisors(problem, start)
    is_determined = all(
        len(own) >= k for own, k in zip(problem.initial, problem.orders, strict=True)
    )
    if is_determined and any(gap.reason == "generic" for gap in gaps):
        raise ValueError(
            "the equation is singular at these initial values, and no power series solution was "
            "found; that there is none was not proved"
        )


def _check_divisors(problem: Problem, case: Beginning) -> None:
    """Raise an error for one that vanishes whatever the next terms are."""
    for _ in range(max(problem.orders) + 3):
        powers = [QQ((y.prec, case.root)) for y in case.series]
        case = case.with_terms({j: (p, problem.free_term(j, p)[1]) for j, p in enumerate(powers)})
    for root in problem.roots:
        with suppress(NeedsRoot):
            try:
                problem.place.at(case.series, case.root).value(root)
            except UnknownDivisor:
                raise
            except NoExpansion:
                continue
