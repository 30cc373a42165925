"""The vanishing order of one algebraic equation, as a whole or at initial values."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..reading.calculus import partial_derivative
from ..support.aliases import Number
from ..support.interrupts import guarded
from ..support.limits import limit_advice
from .beginnings import Beginning
from .endings import exact_values
from .formulas import factors
from .outcomes import Found, only
from .problem import Problem
from .search import outcomes
from .system import value_below


def _bound_reached(bound: int) -> ValueError:
    return ValueError(
        f"the bound was reached: the vanishing order is above {bound}, and no proof was found "
        f"that it is infinite; give a larger bound, or {limit_advice('max_vanishing_order')}"
    )


def _level(problem: Problem, cases: Sequence[Beginning], m: int) -> tuple[bool, list[Beginning]]:
    """Of cases with vanishing order at least m: whether some have order m, and those above."""
    (equation,), (order,) = problem.equations, problem.orders
    is_met, above = False, []
    for case in cases:
        while (k := case.series[0].prec) <= order + m:
            name, term = problem.free_term(0, QQ(k))
            case = replace(case.with_terms({0: (QQ(k), term)}), free=(*case.free, name))
        value = value_below(equation.root, problem.place, case.series, 1, 2 * m + 1)
        for part in case.imposing(*value.from_power(2 * m - 1).poly):
            at = problem.place.at([part.series[0].known_part()], 1)
            forms = equation.linearised(at, at, 1, order + m + 1)[0]
            separant = forms[0].row(m - order).list() if forms else []
            is_met |= any(map(part.reduced, separant))
            above += part.imposing(*reversed(separant))
    return is_met, above


def _has_singular_solution(problem: Problem, case: Beginning) -> bool:
    """Whether the terms so far can solve the equation and its partial derivatives."""
    root = problem.equations[0].root
    partials = (partial_derivative(root, k) for k in range(problem.orders[0] + 1))
    nodes = [*filter(None, partials), root]
    values = exact_values(problem, case, nodes) or []
    cases = case.imposing(*(c for value in values for c in value.poly))
    rests = (exact_values(problem, part, nodes) for part in cases)
    return any(rest and all(value.is_exact_zero() for value in rest) for rest in rests)


@guarded
def global_order(problem: Problem) -> Number:
    """Infinite only with a common solution of F and all its partial derivatives."""
    for factor, multiplicity in factors(problem.equations[0].tree, problem.divisors, problem.chart):
        found = outcomes(replace(problem, roots=(factor,))) if multiplicity > 1 else []
        if any(not outcome.question for outcome in only(Found, found)):
            return Infinity
    cases = problem.start()
    for m in range(problem.bound + 1):
        if not (cases := _level(problem, cases, m)[1]):
            return ZZ(m)
        if any(_has_singular_solution(problem, case) for case in cases):
            return Infinity
    raise _bound_reached(problem.bound)


@guarded
def local_order(problem: Problem) -> Number:
    """The order that all jets through the initial values have."""
    cases, orders, bound = problem.start(), [], problem.bound + len(problem.initial[0])
    for m in range(bound + 1):
        is_met, cases = _level(problem, cases, m)
        orders += [m] * is_met
        if len(orders) > 1:
            raise ValueError("these initial values do not decide the vanishing order; give more")
        if not cases:
            if not orders:
                raise ValueError(
                    f"no vanishing order: these initial values are on no zero of the jet ideal {2 * m}"
                )
            return ZZ(orders[0])
    raise _bound_reached(bound)
