"""The certified functions of a family that is one solution: those for its first derivatives."""

from __future__ import annotations

from math import factorial, inf
from typing import TYPE_CHECKING, Any

from ..operators.kept_functions import named_functions
from ..storage import stored_function

if TYPE_CHECKING:
    from ..nonlinear.results import Branch
    from ..numerics.function import CertifiedFunction
    from ..numerics.starts import Start


@stored_function("functions of a family")
def family_functions(branch: Branch, bound: Any) -> list[CertifiedFunction]:
    return named_functions(_start, branch, bound)


@stored_function("start of a family")
def _start(branch: Branch, bound: Any) -> Start:
    from ..numerics.statements import Statement  # these take long to load
    from .certified_route import start_of_values

    problem, beginning = branch.problem, branch.beginning
    chart = problem.chart
    if (
        problem.has_tails
    ):  # the search keeps them in a form for which a bound would mean another thing
        raise ValueError(
            "with O-terms, as_function() is for a solution with initial values; give them as ics"
        )
    # The beginning singles the family out; a whole solution has no O-term.
    ends = (y.shift + y.poly.degree() + 2 if y.prec == inf else y.prec for y in beginning.series)
    counts = [int(max(order, end, 1)) for order, end in zip(problem.orders, ends, strict=True)]
    found = branch.found(max(counts))
    if (
        chart.at_infinity
        or found.beginning.root > 1
        or any(y.valuation() < 0 for y in found.series)
    ):
        raise ValueError(
            "as_function() needs a family in whole powers without a pole, at a finite point"
        )
    initial = [
        [y[k] * factorial(k) for k in range(count)]
        for y, count in zip(map(found.beginning.reduced_jet, found.series), counts, strict=True)
    ]
    statement = Statement.of(problem.roots, problem.unknowns, chart)
    return start_of_values(statement, chart.point or 0, initial, bound)
