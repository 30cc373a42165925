"""The solutions of a linear system: what the lists of vectors share, and those with a right side."""

from __future__ import annotations

from typing import Any

from sage.matrix.matrix_space import MatrixSpace

from ..storage import stored
from .base import Solutions
from .formal import FormalSolution, SolutionRing
from .inhomogeneous import InhomogeneousSolutions
from .named_solutions import as_vector as as_vector
from .source import SystemSource

Vector = Any  # Sage's


class VectorSolutions(Solutions):
    """The solutions of one kind of a linear system, and what the data leave open."""

    _source: SystemSource

    def _columns(self) -> list[list[FormalSolution]]:
        raise NotImplementedError

    def fundamental_matrix(self) -> Any:
        r"""
        Return the matrix whose columns are the basis solutions, over the ring of formal solutions.

        It is square if there are as many of them as unknowns.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, DiffOperatorRing
            sage: B.<Dx> = DiffOperatorRing(QQ['x'])
            sage: S = DifferentialSystem.first_order(Dx, [[0, 1], [-1, 0]])
            sage: F = S.formal_solutions(top=2).fundamental_matrix(); F
            [1 - 1/2*x^2 + O(x^3)           x + O(x^3)]
            [         -x + O(x^3) 1 - 1/2*x^2 + O(x^3)]
            sage: F.det()
            1 + O(x^3)
        """
        columns, size = self._columns(), self._source.size
        space = MatrixSpace(SolutionRing._at(self._chart), size, len(columns))
        return space([column[j] for j in range(size) for column in columns])

    def counterexample(self, index: Any = None) -> tuple[Any, Any]:
        r"""
        Return two prolongations of the system which show that no further term holds.

        Every series that stopped for lack of data gains a term in both, and the terms differ.
        Both are solved again, as a check, before they are returned. In the rare case that no pair
        is found for all components of the Laurent solutions, it serves the first that stopped.

        INPUT:

        - ``index`` -- serve only this basis solution

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: S = DifferentialSystem.first_order(theta, [[x + O(x^2), 0], [x, -1/2]])
            sage: S.laurent_solutions().basis()
            [(1 + x + O(x^2), 2/3*x + 2/5*x^2 + O(x^3))]
            sage: [P.laurent_solutions().basis()[0][0][2] for P in S.laurent_solutions().counterexample()]
            [1/2, 0]
        """
        return super().counterexample(index)


@stored("inhomogeneous vectors")
class InhomogeneousVectors(InhomogeneousSolutions):
    r"""
    The pair of a particular solution and the formal solutions of the homogeneous system.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: y, z = function('y')(x), function('z')(x)
        sage: desolve_series([x*diff(y, x) == z, x*diff(z, x) == 1], [y, z], top=0).particular
        (O(x) + O(x)*log(x) + (1/2 + O(x))*log(x)^2, O(x) + (1 + O(x))*log(x) + O(x)*log(x)^2)
        sage: desolve_series(["y' = z", "z = 1"], ["y", "z"], top=1).maple_text()
        '[Vector([x + O(x^2), 1 + O(x^2)]), [Vector([1 + O(x^2), O(x^2)])]]'
    """

    particular: Vector

    def _state(self) -> tuple:
        return list(self.particular), self.homogeneous

    @staticmethod
    def _from_state(entries: list[FormalSolution], homogeneous: Any) -> InhomogeneousVectors:
        return InhomogeneousVectors(as_vector(entries), homogeneous)
