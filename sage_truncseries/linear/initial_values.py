"""The one power series solution with given initial values.

The given terms enter the sieve as one more candidate, beside the solutions that begin at a later
indicial root. The answer is that candidate, if it outlasts the given terms and none of the others
can be added to it.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: desolve_series("y'' + (1 + O(x^2))*y = 0", ics=[0, 0, 1])
    x - 1/6*x^3 + O(x^5)
"""

from __future__ import annotations

from math import inf

from sage.rings.rational_field import QQ

from ..constants.factoring import integer_roots
from ..kernels.jets import Jet
from ..support.limits import top_or_default
from .equation import RHS, Equation, check_root_gap
from .sieve import PARTICULAR, LaurentSpaces


def series_solution(equation: Equation, beginning: Jet, given: int, top: int | None) -> Jet:
    """The terms that hold for every prolongation; ``beginning`` has the first ``given`` ones."""
    if equation.indicial_blockers():
        raise ValueError(
            "an O-term reaches the indicial polynomial, so whether these initial values fix a "
            "solution depends on the prolongation; more terms of the coefficients are needed"
        )
    roots = [root for root in integer_roots(equation.known.row(0)) if root >= given]
    check_root_gap([0, *roots])
    spaces = LaurentSpaces(equation, roots, beginning, given)
    _check_exists_and_unique(spaces, given)
    to_threshold = top is None and RHS in equation.data.precisions
    to_threshold |= top is None and 0 in equation.tails and bool(beginning.poly)
    cap = inf if to_threshold else equation.ramification * (top_or_default(top) + 1)
    spaces.advance(cap)
    solution = spaces.space(spaces.precision(PARTICULAR))[PARTICULAR]
    return solution.truncated(cap).mapped(equation.data.descent.up)


def _check_exists_and_unique(spaces: LaurentSpaces, given: int) -> None:
    if spaces.precision(PARTICULAR) < given:
        if PARTICULAR in spaces.depends:
            raise ValueError(
                "whether a power series solution takes these initial values depends on the "
                "unknown terms: some prolongations have no solution with them"
            )
        row = QQ(
            (spaces.removed_at[PARTICULAR] + spaces.equation.level, spaces.equation.ramification)
        )
        raise ValueError(
            "no solution: no power series solution takes these initial values; "
            f"the equation fails in its term of degree {row}"
        )
    always = [root for root in spaces.roots if spaces.precision(root) > root]
    free = always or [root for root in spaces.roots if root in spaces.depends]
    if free:
        where = "" if always else " for some prolongations"
        order = QQ((free[-1], spaces.equation.ramification))
        freedom = f"the term of degree {order} is free"
        if order.denominator() == 1:
            freedom = (
                f"the derivative of order {order} at the point is free; give {order + 1} initial "
                "values, not counting the point"
            )
        raise ValueError(f"these initial values leave several solutions{where}: {freedom}")
