"""A basis of regular or exponential-logarithmic solutions of a system."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..constants.symbolic_field import CONSTANTS
from ..printing.notation import Plain
from ..series.made_up_names import constant_names
from ..storage import stored
from .formal import FormalSolution
from .formal_basis import combination
from .source import SystemSource
from .vectors import Vector, VectorSolutions, as_vector


@stored("formal vectors")
class FormalVectors(VectorSolutions):
    r"""
    A sequence of basis solutions of a system, each a Sage vector of formal solutions.

    The components of one vector share `Q` and the exponent. The order is as for one equation,
    and then by the component in which a solution begins.

    EXAMPLES::

        sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R)
        sage: S = DifferentialSystem.first_order(theta, [[1/2, x], [1, 1/x]]).formal_solutions(top=1); S
        [(x^(1/2)*(1 + O(x^2)), x^(1/2)*(-x + O(x^2))),
         (exp(-1/x)*O(x^2), exp(-1/x)*(1 + O(x^2)))]
        sage: S[0][0].exponent()
        1/2
    """

    def __init__(
        self,
        source: SystemSource,
        top: int | None,
        irregular: bool,
        vectors: Sequence[Sequence[FormalSolution]],
        stopped: list[list[list[bool]]],
        unproved: list[int],
        undetermined: Sequence[Any],
    ) -> None:
        # stopped[i][j][k] says that in component j of solution i, series k ends for lack of data.
        super().__init__(source, top, undetermined)
        self._irregular, self._vectors = irregular, [list(vector) for vector in vectors]
        self._stopped, self._unproved = stopped, unproved

    def _state(self) -> tuple:
        head = self._source, self._top, self._irregular
        return *head, self._vectors, self._stopped, self._unproved, self._undetermined

    def _content(self) -> tuple:
        return self._vectors, self._undetermined

    def __len__(self) -> int:
        return len(self._vectors)

    def _entry(self, index: int) -> Vector:
        return as_vector(self._vectors[index])

    def _columns(self) -> list[list[FormalSolution]]:
        return self._vectors

    def _entry_text(self, index: int, style: Plain) -> str:
        return style.vector(entry._terms_text(style) for entry in self._vectors[index])

    def _remarks(self, style: Plain) -> list[str]:
        doubt = "all terms hold, but it is not proved that solution {} can have no more"
        return super()._remarks(style) + [style.sentence(doubt.format(i)) for i in self._unproved]

    def basis(self) -> list[Vector]:
        r"""
        Return the solutions as a list.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
            sage: A.<theta> = ThetaOperatorRing(QQ['x'])
            sage: DifferentialSystem([[theta, -1], [0, theta]]).regular_solutions(top=0).basis()
            [(1 + O(x), O(x)), (O(x) + (1 + O(x))*log(x), (1 + O(x)) + O(x)*log(x))]
        """
        return list(self)

    def general_solution(self) -> Vector:
        r"""
        Return the sum of the solutions, with constants ``c1, c2, ...`` that ``subs`` can set.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
            sage: B.<Dx> = DiffOperatorRing(QQ['x'])
            sage: S = DifferentialSystem.first_order(Dx, [[0, 1], [-1, 0]])
            sage: S.formal_solutions(top=1).general_solution()
            (c1 + c2*x + O(x^2), c2 - c1*x + O(x^2))
        """
        constants = [CONSTANTS._parameter(n) for n in constant_names(len(self), self._source.names)]
        components = ([vector[j] for vector in self._vectors] for j in range(self._source.size))
        return as_vector([combination(self._chart, constants, own) for own in components])
