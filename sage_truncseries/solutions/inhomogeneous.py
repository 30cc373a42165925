"""The solutions of a linear equation with a right side."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from ..constants.given_values import by_name
from ..kernels.chart import Chart
from ..printing.display import Rendered
from ..printing.notation import Plain
from ..storage import stored
from .base import entry_text
from .formal import FormalSolution

if TYPE_CHECKING:
    from .formal_basis import FormalSolutions


class _Pair(NamedTuple):
    particular: FormalSolution
    homogeneous: FormalSolutions


@stored("inhomogeneous solutions")
class InhomogeneousSolutions(Rendered, _Pair):
    r"""
    The pair of a particular solution and the formal solutions of the homogeneous equation.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: y = function('y')(x)
        sage: particular, homogeneous = desolve_series(x*diff(y, x) == exp(x), y, top=2)
        sage: particular
        (x + 1/4*x^2 + O(x^3)) + (1 + O(x^3))*log(x)
        sage: homogeneous
        [1 + O(x^3)]
        sage: desolve_series("y' = y + 1", top=1).maple_text()
        '[x*(1 + O(x)), [1 + x + O(x^2)]]'
    """

    def _state(self) -> tuple:
        return tuple(self)

    @property
    def _chart(self) -> Chart:  # type: ignore[override]
        first: Any = self.particular
        return (first if isinstance(first, Rendered) else first[0])._chart

    def _render(self, style: Plain) -> str:
        particular, homogeneous = (entry_text(entry, style) for entry in self)
        return style.affine_space(particular, homogeneous)

    def __repr__(self) -> str:
        return self._repr_()

    def subs(self, *values: Any, **named: Any) -> tuple:
        r"""
        Return the particular solution and the list of the others, with values for parameters.

        With a value for the variable, it is the plain pair of their values there.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = a*y + a", top=1).subs(a=2)
            particular: x*(2 + O(x))
            homogeneous: [1 + 2*x + O(x^2)]
        """
        pair: list[Any] = [entry.subs(*values, **named) for entry in self]
        is_at_point = self._chart.name in by_name(values, named)
        return tuple(pair) if is_at_point else type(self)(*pair)

    substitute = subs
