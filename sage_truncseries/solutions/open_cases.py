"""Beginnings of nonlinear solutions that are not listed: open cases, and obstructions."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.rational_field import QQ

from ..constants.element import Constant
from ..constants.fields import unused_name
from ..constants.formulas import to_formula
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..printing.plain import clause
from ..storage import stored
from ..support.aliases import Number, Symbolic
from ..support.moved import moved_from
from .base import Result, named_texts

__getattr__ = moved_from(__name__)


def in_order(roots: Sequence[Constant]) -> list[Number]:
    """The rational ones in ascending order, and then formulas for the others."""
    others = (to_formula(root) for root in roots if root._rational() is None)
    rational = (r for root in roots if (r := root._rational()) is not None)
    return [*sorted(rational), *sorted(others, key=str)]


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
        beginning: Jet | Sequence[Jet],
        index: int,
        nonzero: list[Constant],
        reason: str,
        powers: tuple[Number | None, Number | None] | None = None,
        unknowns: Sequence[str] = (),
    ) -> None:
        # The beginning is in the index-th root of the local variable. If one unknown's has no
        # O-term, the next power lies between the two `powers`; None is no bound.
        self._jets = (beginning,) if isinstance(beginning, Jet) else tuple(beginning)
        self._chart, self._index, self._unknowns = chart, index, tuple(unknowns)
        self._nonzero, self._reason, self._powers = nonzero, reason, powers

    def _state(self) -> tuple:
        rest = self._nonzero, self._reason, self._powers, self._unknowns
        return self._chart, self._jets, self._index, *rest

    def _render(self, style: Plain) -> str:
        texts, conditions = [style.series(y, self._index) for y in self._jets], []
        if self._powers is not None:
            taken = {self._chart.name}.union(*(c._parameters() for c in self._jets[0].poly))
            c, r = (unused_name(wishes, taken) for wishes in (["C", "K"], ["r", "s"]))
            term = style.product(c, style.raised(style.factor(style.local_variable()), r))
            texts = [style.sum([texts[0], term])]
            low, high = self._powers
            if low is not None or high is not None:
                above = "" if low is None else f"{style.number(low)} < "
                conditions.append(above + r + ("" if high is None else f" <= {style.number(high)}"))
        pairs = zip(texts, self._jets, strict=True)
        texts = [style.sum([text, style.dots]) if y.prec == inf else text for text, y in pairs]
        conditions += [f"{style.number(number)} {style.unequal} 0" for number in self._nonzero]
        series = named_texts(style, self._unknowns, texts)
        pieces = ["solutions ", series, *clause(" with ", conditions)]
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
        self,
        chart: Chart,
        leading: Jet | Sequence[Jet],
        index: int,
        power: int,
        condition: Constant,
        unknowns: Sequence[str] = (),
        resonances: Sequence[Constant] | None = None,
    ) -> None:
        # The leading terms, which may be zero, and the power are in the index-th root. For several
        # unknowns, the power is counted from the leading ones.
        self._jets = (leading,) if isinstance(leading, Jet) else tuple(leading)
        self._chart, self._index, self._unknowns = chart, index, tuple(unknowns)
        self._power, self._condition, self._resonances = power, condition, resonances

    def _state(self) -> tuple:
        return *self._content(), self._resonances

    def _content(self) -> tuple:
        return self._chart, self._jets, self._index, self._power, self._condition, self._unknowns

    def _render(self, style: Plain) -> str:
        if self._unknowns or self._jets[0].poly:
            texts = [style.sum([style.series(y, self._index), style.dots]) for y in self._jets]
            pieces = ["", named_texts(style, self._unknowns, texts)]
            pieces += [" needs a logarithm at the resonance ", style.number(self.resonance())]
        else:
            pieces = ["the first power ", style.power(self.exponent()), " needs a logarithm", ""]
        if self._condition._is_number():
            return style.sentence(*pieces)
        return style.sentence(*pieces, ", unless ", f"{style.number(self._condition)} = 0")

    def _each(self, entries: list) -> Any:
        return entries if self._unknowns else entries[0]

    def exponent(self) -> Any:
        r"""
        Return the leading power of the local variable; for a system, one for each unknown.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: y = function('y')(x)
            sage: S = desolve_series(diff(y, x, 2) == 6*y^2 + x^2, y, puiseux=True)
            sage: S.obstructions()[0].exponent()
            -2
        """
        unseen = QQ((self._power, self._index)) if len(self._jets) == 1 else Infinity
        return self._each([QQ((y.shift, self._index)) if y.poly else unseen for y in self._jets])

    def leading_term(self) -> Any:
        r"""
        Return the leading term, or a list for a system; it is 0 if there is none before the resonance.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: y = function('y')(x)
            sage: S = desolve_series(diff(y, x, 2) == 6*y^2 + x^2, y, at=1, top=0, puiseux=True)
            sage: S.obstructions()[0].leading_term()
            (x - 1)^(-2)
        """
        return self._each([self._chart.known_terms(y, self._index) for y in self._jets])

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
        first, *others = self._jets
        leading = 0 if others else first.shift if first.poly else self._power
        return QQ((self._power - leading, self._index))

    def resonances(self) -> list[Number]:
        r"""
        Return all resonances of these leading terms, as a family does.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y'' = 6*y^2 + x^2", puiseux=True).obstructions()[0].resonances()
            [-1, 6]
        """
        if self._resonances is None:
            raise ValueError("this obstruction was saved without them; solve its equation again")
        return in_order(self._resonances)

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
