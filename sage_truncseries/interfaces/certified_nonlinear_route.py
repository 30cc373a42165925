"""For ``desolve_certified``: what fixes the solution of a nonlinear equation."""

from __future__ import annotations

from collections.abc import Sequence

from ..numerics.nonlinear_equations import NonlinearEquation
from ..numerics.obstacles import is_singular
from ..numerics.points import Point
from ..numerics.starts import InitialValues, Start, plain_values
from ..support.aliases import Number


def nonlinear_start(
    equation: NonlinearEquation, point: Point, initial: Sequence[Sequence[Number | None]]
) -> Start:
    """``initial`` has the derivatives of each unknown at a finite point."""
    if not is_singular(equation, point) and (values := plain_values(equation, initial)) is not None:
        return InitialValues(equation, point, values)
    raise ValueError(f"a nonlinear solution cannot start at the singular point {point}")
