"""``desolve_series`` by the nonlinear engine: one solution, or the list of all families."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.rings.number_field.number_field_base import NumberField
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ..constants.conversions import as_constant, field_holding, names_in
from ..constants.embeddings import conversion, into_closure
from ..constants.fields import common_field, has_parameters
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..nonlinear.outcomes import Failure, Found, Gap, Outcome, only
from ..nonlinear.problem import Problem
from ..nonlinear.refusals import explain_absence, require_rational_powers
from ..nonlinear.remarks import left_out
from ..nonlinear.results import families
from ..nonlinear.search import outcomes
from ..reading import tree
from ..reading.calculus import order_of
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


@guarded
def solve_puiseux(problem: Problem) -> Families:
    require_rational_powers(problem)
    found = outcomes(problem)
    if not only(Found, found) and problem.with_symbols().symbols:
        found = outcomes(problem := problem.with_symbols())
    return families(problem, found)


@guarded
def solve_nonlinear(problem: Problem, given: Sequence[Any] = ()) -> Any:
    """The field of a single solution holds the ``given`` numbers too."""
    found = outcomes(problem)
    if (single := _single(problem, found)) is not None:
        notes = left_out(problem, found)
        if only(Failure, found):
            notes.append("other solutions have logarithms; formal=True lists them")
        for note in notes:
            warn(f"these initial values fix one power series, but {note}")
        return _as_series(single, given)
    # No single solution for generic values of the symbols: say for which values there are some.
    if (problem.is_rational or not only(Found, found)) and problem.with_symbols().symbols:
        found = outcomes(problem := problem.with_symbols())
    if problem.is_generic and not only(Found, found):
        explain_absence(problem, only(Gap, found))
    return families(problem, found)


def _single(problem: Problem, found: Sequence[Outcome]) -> Found | None:
    solutions = only(Found, found)
    is_open = any(gap.is_open for gap in only(Gap, found))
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
