"""The Laurent solutions of a linear system."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import Any

from ..kernels.jets import Jet, Precision
from ..printing.notation import Plain
from ..series.lazy import lazy_series
from ..series.local_series import laurent_series
from ..storage import stored, stored_function
from .formal import FormalSolution
from .laurent import general_sum
from .source import SystemSource
from .vectors import Vector, VectorSolutions, as_vector


@stored("laurent vectors")
class LaurentVectors(VectorSolutions):
    r"""
    The Laurent solutions that every prolongation of a system has.

    The *positions* of a vector are ordered by power and then by component. There is one entry for
    each position at which a solution begins: the general solution from there on, a vector of
    Laurent series over ``K[c1, c2, ...]``.

    EXAMPLES::

        sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R)
        sage: DifferentialSystem.first_order(theta, [[x + O(x^3), 0], [O(x^2), 1]]).laurent_solutions(top=2)
        [(c1 + c1*x + 1/2*c1*x^2 + O(x^3), c2*x + O(x^2)), (O(x^3), c2*x + O(x^3))]
    """

    def __init__(
        self,
        source: SystemSource,
        top: int | None,
        basis: list[list[Jet]],
        pivots: list[tuple[int, int]],
        stopped: list[list[bool]],
        undetermined: Sequence[Any],
    ) -> None:
        # A pivot is a power and a component; stopped[i][j] says that the data end basis[i][j].
        super().__init__(source, top, undetermined)
        self._basis, self._pivots, self._stopped = basis, pivots, stopped

    def _state(self) -> tuple:
        head = self._source, self._top, self._basis
        return *head, self._pivots, self._stopped, self._undetermined

    def _content(self) -> tuple:
        return self._chart, self._basis, self._undetermined

    def __len__(self) -> int:
        return len(self._basis)

    def _ends(self, index: int) -> list[int]:
        return [min(jet.prec for jet in own) for own in zip(*self._basis[index:], strict=True)]

    def _general(self, index: int, length: Precision = inf) -> list[Jet]:
        return general_sum(self._source, self._basis, self._pivots, index, length)

    def _entry(self, index: int) -> Vector:
        entries = [laurent_series(jet, self._chart) for jet in self._general(index)]
        return as_vector(self._source.kept(entries, "laurent", index))

    def _entry_text(self, index: int, style: Plain) -> str:
        jets = zip(self._general(index, style.most_terms), self._ends(index), strict=True)
        return style.vector(style.series(jet, end=end) for jet, end in jets)

    def _columns(self) -> list[list[FormalSolution]]:
        return [[FormalSolution._of_series(self._chart, jet, 1) for jet in v] for v in self._basis]

    def basis(self, lazy: bool = False) -> list[Vector]:
        r"""
        Return one solution for each position, with 1 there; no component can have one more term.

        INPUT:

        - ``lazy`` -- give vectors of lazy series; the system must have no O-term

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: S = DifferentialSystem.first_order(theta, [[x + O(x^3), 0], [O(x^2), 1]])
            sage: S.laurent_solutions(top=4).basis()
            [(1 + x + 1/2*x^2 + O(x^3), O(x^2)), (O(x^5), x + O(x^5))]
        """
        source, chart, basis = self._source, self._chart, []
        if lazy:
            source.require_no_tails("a lazy series")
        for i, jets in enumerate(self._basis):
            entries = [
                lazy_series(jet, chart, partial(_longer, source, i, j))
                if lazy
                else laurent_series(jet, chart)
                for j, jet in enumerate(jets)
            ]
            basis.append(as_vector(source.kept(entries, "laurent basis", i)))
        return basis

    def general_solution(self) -> Vector:
        r"""
        Return the sum of all the solutions with constants: the first entry, or zero.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
            sage: B.<Dx> = DiffOperatorRing(QQ['x'])
            sage: DifferentialSystem([[Dx, -1], [1, Dx]]).laurent_solutions(top=1).general_solution()
            (c1 + c2*x + O(x^2), c2 - c1*x + O(x^2))
        """
        if self._basis:
            return self._entry(0)
        return as_vector(
            [laurent_series(Jet.zero(self._source.field), self._chart)] * self._source.size
        )


@stored_function("longer laurent vector")
def _longer(source: SystemSource, index: int, component: int, top: int) -> Jet:
    return source.laurent_solutions(top)._basis[index][component]
