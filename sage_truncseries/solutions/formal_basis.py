"""A basis of regular or exponential-logarithmic solutions, and sums over it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..series.assumptions import with_conditions
from ..series.evaluation import CalledAsFunction
from ..series.made_up_names import constant_names
from ..series.substitution import Substitution, parameters_in
from ..storage import stored
from ..support.aliases import Number, Symbolic
from .base import Result, Solutions, graphs
from .formal import FormalSolution, SolutionRing
from .inhomogeneous import InhomogeneousSolutions as InhomogeneousSolutions  # its public home
from .pictures import KnownRange, precision_chart
from .source import Source


@stored("formal solutions")
class FormalSolutions(Solutions):
    r"""
    A sequence of basis solutions, each a :class:`~sage_truncseries.solutions.formal.FormalSolution`.

    Regular solutions come first; then the order is by exponential part, exponent, and power of
    the logarithm.

    EXAMPLES::

        sage: from sage_truncseries import DiffOperatorRing
        sage: R.<x> = QQ[]
        sage: B.<Dx> = DiffOperatorRing(R)
        sage: (x^2*Dx^2 + (3*x - 1)*Dx + 1).formal_solutions(top=3)
        [1 + x + 2*x^2 + 6*x^3 + O(x^4), exp(-1/x)*x^(-1)*(1 + O(x^4))]
    """

    _source: Source

    def __init__(
        self,
        source: Source,
        top: int | None,
        irregular: bool,
        solutions: Sequence[FormalSolution],
        stopped: list[list[bool]],
        undetermined: Sequence[Any],
    ) -> None:
        # stopped[i][k] says that series k of solution i ends for lack of data.
        super().__init__(source, top, undetermined)
        self._irregular, self._solutions, self._stopped = irregular, list(solutions), stopped

    def _state(self) -> tuple:
        head = self._source, self._top, self._irregular
        return *head, self._solutions, self._stopped, self._undetermined

    def _content(self) -> tuple:
        return self._solutions, self._undetermined

    def __len__(self) -> int:
        return len(self._solutions)

    def _entry(self, index: int) -> FormalSolution:
        return self._solutions[index]

    def _entry_text(self, index: int, style: Plain) -> str:
        return self._solutions[index]._terms_text(style)

    def basis(self) -> list[FormalSolution]:
        r"""
        Return the solutions as a list.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("x*y'' + y' = 0", top=0).basis()
            [1 + O(x), O(x) + (1 + O(x))*log(x)]
        """
        return list(self)

    def general_solution(self) -> GeneralSolution:
        r"""
        Return the sum of the solutions, with constants ``c1, c2, ...``.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (2*theta^2 - theta + x).regular_solutions(top=1).general_solution()
            c1*(1 - x + O(x^2)) + c2*x^(1/2)*(1 - 1/3*x + O(x^2))
        """
        taken = self._source.names
        return GeneralSolution(self._chart, constant_names(len(self), taken), self._solutions)

    def plot(self, *interval: Any, **options: Any) -> Any:
        r"""
        Return a chart of how far each series is known, and of the coefficients that stop it.

        With an interval, as in ``plot(S, (0, 1))``, return the graphs of the basis solutions instead.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (theta^2 + O(x^2)*theta + x + O(x^3)).regular_solutions().plot()
            Graphics object consisting of ... graphics primitives
        """
        if interval:
            return graphs(self.basis(), interval, options)
        blockers = self._source.blockers(self)
        ranges = [
            KnownRange(
                f"s_{{{i}}}" + (rf":\ w_{{{k}}}" if len(s._parts) > 1 else ""),
                0,
                QQ((part.prec, s._index)),
                blockers[i][k],
            )
            for i, s in enumerate(self._solutions)
            for k, part in enumerate(s._parts)
        ]
        return precision_chart(self._source, ranges, "power of {x}, counted from the exponent")


def combination(
    chart: Chart, constants: Sequence[Number], solutions: Sequence[FormalSolution]
) -> FormalSolution:
    """The sum of each solution times a constant, under the assumptions that they share."""
    pairs = zip(solutions, constants, strict=True)
    total = SolutionRing._at(chart).sum(s * constant for s, constant in pairs)
    return total._assuming(solutions[0]._assumptions) if solutions else total


@stored("general solution")
class GeneralSolution(CalledAsFunction, Result):
    r"""
    A sum of solutions with arbitrary constants; ``SR`` converts its known terms.

    EXAMPLES::

        sage: from sage_truncseries import ThetaOperatorRing
        sage: A.<theta> = ThetaOperatorRing(QQ['x'])
        sage: g = (theta^2).regular_solutions(top=1).general_solution(); g
        c1*(1 + O(x^2)) + c2*(O(x^2) + (1 + O(x^2))*log(x))
        sage: SR(g)
        c2*log(x) + c1
    """

    def __init__(self, chart: Chart, names: list[str], solutions: list[FormalSolution]) -> None:
        self._chart, self._names, self._solutions = chart, names, solutions

    def _state(self) -> tuple:
        return self._chart, self._names, self._solutions

    def _render(self, style: Plain) -> str:
        pairs = zip(self._names, self._solutions, strict=True)
        text = style.sum(style.product(style.name(name), s._terms_text(style)) for name, s in pairs)
        return with_conditions(text, self._solutions[0]._assumptions if self._names else (), style)

    def _known_terms(self) -> Symbolic:
        pairs = zip(self.constants(), self._solutions, strict=True)
        return sum((constant * SR(s) for constant, s in pairs), SR.zero())

    def _truncated_series(self) -> list[tuple[Jet, int]]:
        return [series for s in self._solutions for series in s._truncated_series()]

    def _as_formal_solution(self, length: int = 0) -> FormalSolution:
        return combination(self._chart, self.constants(), self._solutions)

    def _numbers(self) -> list[Number]:
        return [*self.constants(), *(number for s in self._solutions for number in s._numbers())]

    def _substituted(self, put: Substitution) -> GeneralSolution | FormalSolution:
        """With a value for a constant, it is one solution."""
        if {*put.values, *parameters_in(put.values.values())} & set(self._names):
            return self._as_formal_solution()._substituted(put)
        solutions = [s._substituted(put) for s in self._solutions]
        return GeneralSolution(put.chart(self._chart), self._names, solutions)

    def constants(self) -> tuple[Symbolic, ...]:
        r"""
        Return the constants, as symbolic variables.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: A.<theta> = ThetaOperatorRing(QQ['x'])
            sage: (theta^2).regular_solutions().general_solution().constants()
            (c1, c2)
        """
        return tuple(SR.symbol(name) for name in self._names)
