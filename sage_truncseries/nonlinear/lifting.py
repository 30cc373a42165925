"""Newton doubling: each step solves one linear equation with the recurrence engine."""

from __future__ import annotations

from collections.abc import Callable

from ..kernels.jets import Jet
from ..kernels.recurrence import solve
from ..kernels.theta_forms import ThetaForm
from .differential import Terms


def linearisation(equation: Terms, y: Jet, vanishing: int, rows: int) -> ThetaForm:
    """The first rows of the derivative of F at y, from the generalized separant on."""
    lift = equation.order - vanishing
    partials = [equation.partial(i)(y, rows - lift + i) for i in range(equation.order + 1)]
    return ThetaForm.of_derivatives(partials).map(lambda c: c.shifted(lift).from_power(0))


def lifted(
    equation: Terms, y: Jet, vanishing: int, known: int, end: int, tidy: Callable[[Jet], Jet]
) -> Jet:
    """Extend a solution from ``known`` terms to ``end``; none of the new terms is free.

    Row ``j - order + vanishing`` of F decides term j. An error of valuation J enters squared only
    from row ``2 (J - order)`` on, so the linearisation gives ``2 J - order - vanishing`` terms.
    """
    lift, loss = equation.order - vanishing, equation.order + vanishing
    targets = []
    while end > known:
        targets.append(end)
        end = -(-(end + loss) // 2)
    for target in reversed(targets):
        operator = linearisation(equation, y, vanishing, target - known).map(tidy)
        residual = tidy(equation(y, target - lift).shifted(lift).from_power(known))
        (correction,) = solve(operator, known, target, {}, [residual], logarithms=False)
        y, known = y - tidy(correction.known_part()), target
    return y
