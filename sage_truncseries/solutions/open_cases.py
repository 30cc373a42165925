"""Solutions of a nonlinear equation that were not decided, and lists of families that have some."""

from __future__ import annotations

from collections.abc import Sequence

from ..constants.element import Constant
from ..constants.fields import unused_name
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..storage import stored
from ..support.aliases import Number
from .base import Result
from .family import Families, Family

DEPENDS_ON_O_TERMS = "whether there are any, and which, depends on the O-terms"


@stored("open case")
class OpenCase(Result):
    r"""
    Solutions that are neither listed nor impossible: how they would begin, and what is in the way.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: y = function('y')(x)
        sage: desolve_series(x*diff(y, x) == 2*y + y^2 + x + (x^2).Order(), y, ics=[0, 0]).undetermined()
        [solutions -x + O(x^2): whether there are any, and which, depends on the O-terms]
    """

    def __init__(
        self,
        chart: Chart,
        beginning: Jet,
        index: int,
        nonzero: list[Constant],
        reason: str,
        powers: tuple[Number | None, Number | None] | None = None,
    ) -> None:
        # The beginning is in the index-th root of the local variable. If it has no O-term, the
        # next power lies between the two `powers`; None is no bound.
        self._chart, self._beginning, self._index = chart, beginning, index
        self._nonzero, self._reason, self._powers = nonzero, reason, powers

    def _state(self) -> tuple:
        return self._chart, self._beginning, self._index, self._nonzero, self._reason, self._powers

    def _render(self, style: Plain) -> str:
        series, conditions = style.series(self._beginning, self._index), []
        if self._powers is not None:
            taken = {self._chart.name}.union(*(c._parameters() for c in self._beginning.poly))
            c, r = (unused_name(wishes, taken) for wishes in (["C", "K"], ["r", "s"]))
            term = style.product(c, style.raised(style.factor(style.local_variable()), r))
            series = style.sum([series, term, style.dots])
            low, high = self._powers
            if low is not None or high is not None:
                above = "" if low is None else f"{style.number(low)} < "
                conditions.append(above + r + ("" if high is None else f" <= {style.number(high)}"))
        conditions += [f"{style.number(number)} {style.unequal} 0" for number in self._nonzero]
        pieces = ["solutions ", series]
        for place, condition in enumerate(conditions):
            pieces += [" and " if place else " with ", condition]
        return style.sentence(*pieces, f": {style.words(self._reason)}")

    def reason(self) -> str:
        r"""
        Return why these solutions were not decided, in words.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: y = function('y')(x)
            sage: S = desolve_series(diff(y, x)^2 == (x^2).Order(), y, ics=[0, 1])
            sage: S.undetermined()[0].reason()
            'whether there are any, and which, depends on the O-terms'
        """
        return self._reason


@stored("families and open cases")
class SearchedFamilies(Families):
    r"""
    A list of families that every prolongation has, and what is open besides.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE
        sage: y = function('y')(x)
        sage: AlgebraicODE(x*diff(y, x) == 2*y + y^2 + x + (x^2).Order(), y).series_solutions()
        [-2 + 1/3*x + O(x^2)]
        incomplete; undetermined: solutions -x + O(x^2): whether there are any, and which, depends on the O-terms
    """

    def __init__(
        self,
        chart: Chart,
        families: Sequence[Family],
        is_exhaustive: bool = True,
        open_cases: Sequence[OpenCase] = (),
    ) -> None:
        super().__init__(chart, families, is_exhaustive)
        self._open_cases = list(open_cases)

    def _state(self) -> tuple:
        return *super()._state(), self._open_cases

    def _remarks(self, style: Plain) -> list[str]:
        label = style.sentence("incomplete; undetermined: ")
        remarks = [label + case._render(style) for case in self._open_cases]
        return remarks if remarks and self._is_exhaustive else remarks + super()._remarks(style)

    def is_complete(self) -> bool:
        r"""
        Return whether it is proved that the families hold all solutions, of every prolongation.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: F = AlgebraicODE(x*diff(y, x) == 2*y + y^2 + x + (x^2).Order(), y)
            sage: F.series_solutions([-2]).is_complete(), F.series_solutions().is_complete()
            (True, False)
        """
        return self._is_exhaustive and not self._open_cases and all(f.is_certified() for f in self)

    def undetermined(self) -> list[OpenCase]:
        r"""
        Return what is known of the solutions that are neither listed nor impossible.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: F = AlgebraicODE(x*diff(y, x) == 2*y + y^2 + x + (x^2).Order(), y)
            sage: len(F.series_solutions([0]).undetermined())
            1
        """
        return list(self._open_cases)
