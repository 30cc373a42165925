"""The Laurent solutions of a linear equation."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..constants.fields import jet_ring
from ..kernels.jets import Jet, Precision
from ..printing.notation import Plain
from ..series.lazy import lazy_series
from ..series.local_series import laurent_series
from ..series.made_up_names import constant_names
from ..storage import stored, stored_function
from ..support.aliases import Series
from ..support.interrupts import guarded
from .base import Solutions, graphs
from .pictures import KnownRange, precision_chart
from .source import LinearSource, Source


@guarded
def general_sum(
    source: LinearSource,
    basis: Sequence[Sequence[Jet]],
    pivots: Sequence[tuple[int, int]],
    first: int,
    length: Precision,
) -> list[Jet]:
    """Of the vectors from number ``first`` on. Each has a constant, which is the coefficient of the
    sum at its pivot: a power and a component. Only ``length`` terms need be there."""
    names = constant_names(len(basis), source.names)
    ring = PolynomialRing(source.field, len(names), names)
    shown = _shown_end([jet for vector in basis[first:] for jet in vector], length)
    components = zip(*basis[first:], strict=True)
    total = [Jet.zero(ring, min(shown, *(jet.prec for jet in own))) for own in components]
    for k in range(first, len(basis)):
        power, component = pivots[k]
        factor = ring.gen(k) - total[component][power]
        for j, jet in enumerate(basis[k]):
            terms = jet.truncated(total[j].prec)
            total[j] += Jet(jet_ring(ring)(terms.poly.list()), terms.shift).scaled(factor)
    return total


def _shown_end(jets: Sequence[Jet], length: Precision) -> Precision:
    """Where to stop combining these series, if only ``length`` terms of each will be shown."""
    if max(jet.poly.degree() for jet in jets) <= 2 * length:
        return inf
    return min(jet.valuation() for jet in jets) + length + length // 8


@stored("laurent solutions")
class LaurentSolutions(Solutions):
    r"""
    The Laurent solutions that every prolongation of an operator has.

    There is one entry for each valuation, in ascending order: the general solution of that
    valuation, a Laurent series over ``K[c1, c2, ...]``. Each constant is the coefficient at one
    of the valuations.

    EXAMPLES::

        sage: from sage_truncseries import ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R)
        sage: L = (-1 + x + x^2 + O(x^3))*theta^2 + (-2 + O(x^3))*theta + x + 6*x^2
        sage: S = L.laurent_solutions(top=5); S
        [c1*x^-2 - 5*c1*x^-1 + c2 + O(x),
         c2 + 1/3*c2*x + 5/6*c2*x^2 + 13/30*c2*x^3 + O(x^4)]
        sage: S[0].parent()
        Laurent Series Ring in x over Multivariate Polynomial Ring in c1, c2 over Rational Field
    """

    _source: Source

    def __init__(
        self,
        source: Source,
        top: int | None,
        basis: list[Jet],
        blockers: list[list[int]],
        excluded: dict[int, str],
        undetermined: Sequence[Any],
    ) -> None:
        # blockers[i] lists the coefficients that stop basis[i]; it is empty if `top` does.
        super().__init__(source, top, undetermined)
        self._basis, self._blockers, self._excluded = basis, blockers, excluded

    def _state(self) -> tuple:
        head = self._source, self._top, self._basis
        return *head, self._blockers, self._excluded, self._undetermined

    def _content(self) -> tuple:
        return self._chart, self._basis, self._excluded, self._undetermined

    def __len__(self) -> int:
        return len(self._basis)

    def _end(self, index: int) -> int:
        return min(jet.prec for jet in self._basis[index:])

    def _general(self, index: int, length: Precision = inf) -> Jet:
        basis, pivots = [[jet] for jet in self._basis], [(jet.shift, 0) for jet in self._basis]
        return general_sum(self._source, basis, pivots, index, length)[0]

    def _entry(self, index: int) -> Series:
        series = laurent_series(self._general(index), self._chart)
        return self._source.kept([series], "laurent", index)[0]

    def _entry_text(self, index: int, style: Plain) -> str:
        return style.sage_series(self._general(index, style.most_terms), self._end(index))

    def basis(self, lazy: bool = False) -> list[Series]:
        r"""
        Return one monic solution for each valuation, each at its own greatest precision.

        INPUT:

        - ``lazy`` -- give lazy series, which compute further terms when asked; the operator
          must have no O-term

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: ((1 + O(x))*Dx^2 + Dx - 1).laurent_solutions(top=5).basis()
            [1 + x + 1/6*x^3 + O(x^4), x - 1/2*x^2 + O(x^3)]
            sage: f, = (Dx - 1).laurent_solutions().basis(lazy=True)
            sage: f[20] == 1/factorial(20)
            True
        """
        source, basis = self._source, []
        if lazy:
            source.require_no_tails("a lazy series")
        for index, jet in enumerate(self._basis):
            longer = partial(_longer, source, index)
            series = (
                lazy_series(jet, self._chart, longer) if lazy else laurent_series(jet, self._chart)
            )
            basis += source.kept([series], "laurent basis", index)
        return basis

    def general_solution(self) -> Series:
        r"""
        Return the sum of all the solutions with constants: the first entry, or zero.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: B.<Dx> = DiffOperatorRing(QQ['x'])
            sage: (Dx^2 + 1).laurent_solutions(top=3).general_solution()
            c1 + c2*x - 1/2*c1*x^2 - 1/6*c2*x^3 + O(x^4)
        """
        if self._basis:
            return self._entry(0)
        return laurent_series(Jet.zero(self._source.field), self._chart)

    def threshold(self) -> Any:
        r"""
        Return the highest power of `x` that the data determine in any solution.

        This does not depend on ``top``. It is ``-Infinity`` if there is no solution,
        ``+Infinity`` if one is determined in full, and ``None`` if that could be decided only by
        testing an algorithmic series for zero.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: ((1 + O(x))*theta + x^7).laurent_solutions(top=3).threshold()
            7
            sage: ((1 + O(x))*theta).laurent_solutions().threshold()
            +Infinity
            sage: print(A([lambda n: 0, 1 + O(x)]).laurent_solutions().threshold())
            None
        """
        return self._source.threshold(self)

    def excluded(self) -> dict[int, str]:
        r"""
        Return the integer indicial roots that are the valuation of no solution here.

        The value is ``'never'`` if no prolongation has a Laurent solution of that valuation,
        else ``'depends'``. If an O-term reaches the indicial polynomial, these are the roots of
        its known part only; :meth:`undetermined` then says that other valuations are open too.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (theta^2 + 2*theta + O(x)).laurent_solutions().excluded()
            {-2: 'depends'}
            sage: (theta^2 + 2*theta + x).laurent_solutions().excluded()
            {-2: 'never'}
        """
        return dict(self._excluded)

    def plot(self, *interval: Any, **options: Any) -> Any:
        r"""
        Return a chart of how far each basis solution is known, and of what stops it.

        With an interval, as in ``plot(S, (0, 1))``, return the graphs of the basis solutions instead.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: ((1 + O(x))*Dx^2 + Dx - 1).laurent_solutions().plot()
            Graphics object consisting of ... graphics primitives
        """
        if interval:
            return graphs(self.basis(), interval, options)
        ranges = [
            KnownRange(f"f_{{{index}}}", jet.shift, jet.prec, blockers)
            for index, (jet, blockers) in enumerate(zip(self._basis, self._blockers, strict=True))
        ]
        return precision_chart(self._source, ranges, "power of {x}")


@stored_function("longer laurent solution")
def _longer(source: Source, index: int, top: int) -> Jet:
    return source.laurent_solutions(top)._basis[index]
