"""Solutions with poles and fractional powers, and the first terms that need a logarithm."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..constants import splitting
from ..constants.element import Constant
from ..constants.fields import jet_ring
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..series.local_series import laurent_series
from ..storage import stored
from ..support.aliases import Number, Series, Symbolic
from .base import Result
from .family import Family
from .open_cases import OpenCase, SearchedFamilies
from .searched_family import Origin, SearchedFamily


class PuiseuxOrigin(Origin, Protocol):
    @property
    def separant(self) -> Sequence[Constant]:
        """Its coefficients, as a polynomial in the power of t; none if it is zero."""

    def leading_power(self) -> int | None:
        """Of t, even if that lies beyond the terms that were asked for; None for ``y = 0``."""


@stored("puiseux family")
class PuiseuxFamily(SearchedFamily):
    r"""
    Solutions in rational powers of the local variable, with free constants.

    The constant ``c4`` is the coefficient of the power 4, ``c3_2`` of 3/2, and ``cm2`` of -2.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE
        sage: y = function('y')(x)
        sage: AlgebraicODE(diff(y, x, 2) == 6*y^2 + x, y).puiseux_solutions(top=4)[0]
        1/x^2 - 1/6*x^3 + c4*x^4 + O(x^5) for any c4
    """

    _origin: PuiseuxOrigin

    def series(self) -> Series:
        r"""
        Return a Laurent series in `t`, the `q`-th root of the local variable.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: f = AlgebraicODE(diff(y, x) + y^2 == x, y).puiseux_solutions(at=oo, top=2)[0]
            sage: f.series()
            t^-1 - 1/4*t^2 - 5/32*t^5 + O(t^6)
        """
        return laurent_series(self._in_sage_rings(), self._series_chart())

    def ramification_index(self) -> Number:
        r"""
        Return the `q` for which :meth:`series` is in the `q`-th root of the local variable.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: [f.ramification_index() for f in AlgebraicODE(y*diff(y, x) == 1, y).puiseux_solutions()]
            [1, 2, 2]
        """
        return ZZ(self._index)

    def exponent(self) -> Number:
        r"""
        Return the leading power of the local variable, for a generic member; infinite for `y = 0`.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: [f.exponent() for f in AlgebraicODE(diff(y, x) == y^3, y).puiseux_solutions(top=1)]
            [-1/2, -1/2, 0]
        """
        first = self._series.shift if self._series.poly else self._origin.leading_power()
        return Infinity if first is None else QQ((first, self._index))

    def resonances(self) -> list[Number]:
        r"""
        Return the roots of the generalized separant, counted from the leading power.

        A small change of a solution `x^r + \cdots` begins with `x^{r+j}` for such a root `j`. Each
        is repeated by its multiplicity, and the rational ones come first, in ascending order. For
        `y = 0` they are counted from 0; there are none if the linearised equation is `0 = 0`.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(diff(y, x, 2) == 6*y^2 + x, y).puiseux_solutions()[0].resonances()
            [-1, 6]
        """
        first = QQ.zero() if (exponent := self.exponent()) is Infinity else exponent
        separant = jet_ring(CONSTANTS)(list(self._origin.separant))
        found = splitting.roots(separant) if separant else []
        roots = [root / self._index - first for root, times in found for _ in range(times)]
        others = (to_formula(root) for root in roots if root._rational() is None)
        rational = (root._rational() for root in roots if root._rational() is not None)
        return [*sorted(rational), *sorted(others, key=str)]


@stored("obstruction")
class Obstruction(Result):
    r"""
    First terms that fail at a resonance: unless a condition holds, a logarithm is needed there.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE
        sage: y, f, x0 = function('y')(x), function('f'), var('x0')
        sage: F = AlgebraicODE(diff(y, x, 2) == 6*y^2 + f(x), y)
        sage: F.puiseux_solutions(at=x0, top=0).obstructions()
        [1/(x - x0)^2 + ... needs a logarithm at the resonance 6, unless D[0, 0](f)(x0) = 0]
    """

    def __init__(
        self, chart: Chart, leading: Jet, index: int, power: int, condition: Constant
    ) -> None:
        # The leading term, which may be zero, and the power are in the index-th root.
        self._chart, self._leading, self._index = chart, leading, index
        self._power, self._condition = power, condition

    def _state(self) -> tuple:
        return self._chart, self._leading, self._index, self._power, self._condition

    def _render(self, style: Plain) -> str:
        if self._leading.poly:
            beginning = style.sum([style.series(self._leading, self._index), style.dots])
            pieces = ["", beginning, " needs a logarithm at the resonance "]
            pieces.append(style.number(self.resonance()))
        else:
            pieces = ["the first power ", style.power(self.exponent()), " needs a logarithm", ""]
        equation = f"{style.number(self._condition)} = 0"
        if self._condition._is_number():
            return style.sentence(*pieces)
        return style.sentence(*pieces, ", unless ", equation)

    def exponent(self) -> Number:
        r"""
        Return the leading power of the local variable.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: y = function('y')(x)
            sage: S = desolve_series(diff(y, x, 2) == 6*y^2 + x^2, y, puiseux=True)
            sage: S.obstructions()[0].exponent()
            -2
        """
        return QQ((self._leading.shift if self._leading.poly else self._power, self._index))

    def leading_term(self) -> Symbolic:
        r"""
        Return the leading term; it is 0 if the first power is the one that fails.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: y = function('y')(x)
            sage: S = desolve_series(diff(y, x, 2) == 6*y^2 + x^2, y, at=1, top=0, puiseux=True)
            sage: S.obstructions()[0].leading_term()
            (x - 1)^(-2)
        """
        return self._chart.known_terms(self._leading, self._index)

    def resonance(self) -> Number:
        r"""
        Return the resonance that fails, counted from the leading power.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: y = function('y')(x)
            sage: S = desolve_series(diff(y, x, 2) == 6*y^2 + x^2, y, puiseux=True)
            sage: S.obstructions()[0].resonance()
            6
        """
        return QQ((self._power, self._index)) - self.exponent()

    def condition(self) -> Symbolic:
        r"""
        Return the expression that would have to be zero. If free constants are in it, their
        special values are among the families.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: y, a = function('y')(x), var('a')
            sage: S = desolve_series(diff(y, x, 2) == 6*y^2 + (a - 1)*x^2, y, top=0, puiseux=True)
            sage: S.obstructions()[0].condition()
            a - 1
        """
        return to_formula(self._condition)


@stored("puiseux families")
class PuiseuxFamilies(SearchedFamilies):
    r"""
    The solutions in rational powers of the local variable, by ascending leading power.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE
        sage: y = function('y')(x)
        sage: AlgebraicODE(diff(y, x) == y^2 + 1, y).puiseux_solutions(top=1)
        [-1/x + 1/3*x + O(x^2), c0 + (c0^2 + 1)*x + O(x^2) for any c0]
    """

    def __init__(
        self,
        chart: Chart,
        families: Sequence[Family],
        open_cases: Sequence[OpenCase],
        obstructions: Sequence[Obstruction],
    ) -> None:
        super().__init__(chart, families, True, open_cases)
        self._obstructions = list(obstructions)

    def _state(self) -> tuple:
        return self._chart, list(self), self._open_cases, self._obstructions

    def _remarks(self, style: Plain) -> list[str]:
        label = style.sentence("obstruction: ")
        remarks = [label + obstruction._render(style) for obstruction in self._obstructions]
        if self or self._open_cases:
            return remarks + super()._remarks(style)
        return [style.sentence("there is no solution in rational powers"), *remarks]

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
