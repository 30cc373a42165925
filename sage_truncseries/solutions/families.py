"""The list of the families of a nonlinear equation or system."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..kernels.chart import Chart
from ..printing.notation import Plain
from ..storage import stored
from .base import ResultList, checked_position
from .family import Family
from .open_cases import Obstruction, OpenCase

_NONE = "there is no power series solution; puiseux=True also finds poles and branch points"


@stored("nonlinear families")
class Families(ResultList, list):
    r"""
    A list of families, and what is open besides. With O-terms, every prolongation has them.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE
        sage: y = function('y')(x)
        sage: AlgebraicODE(y^2 - 2 - x, y).series_solutions(top=1)
        [sqrt(2) + 1/4*sqrt(2)*x + O(x^2), -sqrt(2) - 1/4*sqrt(2)*x + O(x^2)]
        sage: AlgebraicODE(diff(y, x) == y^2 + 1, y).puiseux_solutions(top=1)
        [-1/x + 1/3*x + O(x^2), c0 + (c0^2 + 1)*x + O(x^2) for any c0]
    """

    def __init__(
        self,
        chart: Chart,
        families: Sequence[Family],
        is_exhaustive: bool = True,
        open_cases: Sequence[OpenCase] = (),
        obstructions: Sequence[Obstruction] = (),
        remarks: Sequence[str] = (),
        is_ramified: bool = False,
    ) -> None:
        # Unless it is exhaustive, special values of free constants were not examined.
        list.__init__(self, families)
        self._chart, self._is_exhaustive, self._is_ramified = chart, is_exhaustive, is_ramified
        self._undetermined, self._obstructions = list(open_cases), list(obstructions)
        self._notes = list(remarks)

    def _state(self) -> tuple:
        rest = self._undetermined, self._obstructions, self._notes, self._is_ramified
        return self._chart, list(self), self._is_exhaustive, *rest

    def _remarks(self, style: Plain) -> list[str]:
        lines = []
        if not self._is_exhaustive:
            found = "other solutions" if self else "a solution; none was found for generic ones"
            lines.append(f"special initial values may give {found}")
        elif not self and not self._undetermined:
            lines.append("there is no solution in rational powers" if self._is_ramified else _NONE)
        label, notes = style.sentence("obstruction: "), list(self._notes)
        if self._obstructions:
            notes.insert(0, "formal=True also lists solutions with logarithms")
        return [
            *map(style.sentence, lines),
            *(label + o._render(style) for o in self._obstructions if self._is_ramified),
            *super()._remarks(style),
            *(style.sentence(style.words(note)) for note in notes),
        ]

    def is_complete(self) -> bool:
        r"""
        Return whether it is proved that the families are exactly all solutions of the kind sought.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: F = AlgebraicODE(x*diff(y, x) == 2*y + y^2 + x + (x^2).Order(), y)
            sage: F.series_solutions([-2]).is_complete(), F.series_solutions().is_complete()
            (True, False)
        """
        return (
            self._is_exhaustive and not self._undetermined and all(f.is_certified() for f in self)
        )

    def obstructions(self) -> list[Obstruction]:
        r"""
        Return the first terms that fail at a resonance, each with its condition.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(diff(y, x, 2) == 6*y^2 + x^2, y).puiseux_solutions().obstructions()
            [1/x^2 + ... needs a logarithm at the resonance 6]
        """
        return list(self._obstructions)

    def counterexample(self, index: Any = 0) -> tuple[Any, Any]:
        r"""
        Return two prolongations of the equation that differ in the next term of one family.

        INPUT:

        - ``index`` -- the number of that family (default: 0)

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y^2 + O(x^2)").counterexample()
            (-y(x)^2 + diff(y(x), x) == 0, -x^2 - y(x)^2 + diff(y(x), x) == 0)
        """
        return self[checked_position(index, len(self), "family")].counterexample()
