"""Errors for equations that the search cannot examine, where an empty list would mislead."""

from __future__ import annotations

from collections.abc import Sequence

from sage.rings.rational_field import QQ

from ..coefficients.errors import NoExpansion, UnknownDivisor
from ..coefficients.singular_terms import NeedsRoot
from ..constants.conversions import names_in
from ..reading.evaluation import quoted
from .beginnings import Beginning
from .outcomes import Gap
from .problem import Problem


def require_rational_powers(problem: Problem) -> None:
    if parts := problem.transcendental_parts:
        raise ValueError(
            "puiseux=True needs an equation that is rational in the unknown and its derivatives, "
            f"or in roots of those, but this one has {quoted(parts[0])}; the fractional powers that "
            "an equation itself brings are found without it"
        )


def explain_absence(problem: Problem, gaps: Sequence[Gap]) -> None:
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
        try:
            problem.place.at(case.series, case.root).value(root)
        except UnknownDivisor:
            raise
        except (NoExpansion, NeedsRoot):
            continue
