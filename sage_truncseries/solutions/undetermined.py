"""What is known of solutions that the data do not determine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.rings.integer_ring import ZZ

from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..series.local_series import laurent_series
from ..series.made_up_names import root_chart
from ..storage import stored
from ..support.aliases import Number, Series
from ..support.notices import warn
from .base import Result
from .source import Source


@stored("undetermined")
class Undetermined(Result):
    r"""
    Solutions that depend on the unknown terms of an operator.

    EXAMPLES::

        sage: from sage_truncseries import ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R)
        sage: (O(x^3)*theta^2 + theta - 1).formal_solutions().undetermined()
        [an unknown number of solutions with Q = ?; the coefficient of theta^2 is known only to O(x^3)]
    """

    def __init__(
        self,
        source: Source,
        kind: str,
        blockers: list[int],
        count: int | None,
        detail: Any = None,
        index: int = 1,
        exponential: Jet | None = None,
    ) -> None:
        # kind "valuation": `detail` is that valuation. "indicial": the exponents are open.
        # "exponential": so is Q from x^-detail on (from the start, if `detail` is None).
        self._source, self._kind, self._blockers = source, kind, sorted(blockers)
        self._count, self._detail, self._index = count, detail, index
        self._chart = source.chart
        self._exponential = Jet.zero(source.field) if exponential is None else exponential

    def _state(self) -> tuple:
        head = self._source, self._kind, self._blockers, self._count, self._detail
        return *head, self._index, self._exponential

    def _count_text(self) -> str:
        if self._count is None:
            return "an unknown number of solutions"
        return f"{self._count} solution{'' if self._count == 1 else 's'}"

    def _render(self, style: Plain) -> str:
        pieces = [self._count_text()]
        known = style.series(self._exponential, self._index)
        if self._kind == "valuation":
            pieces = [f"whether a solution has valuation {self._detail}"]
        elif self._kind == "exponential":
            unknown = "?" if self._detail is None else style.term("?", -self._detail)
            pieces += [f"Q = {style.sum([known, unknown])}", ""]
            pieces[0] += " with "
        elif self._exponential.poly:
            pieces += [f"Q = {known}", " and an unknown exponent"]
            pieces[0] += " with "
        else:
            pieces[0] += ", as the indicial polynomial is not known"
        names = [self._source.monomial_text(i, style) for i in self._blockers]
        ends = [self._source.big_oh_text(i, style) for i in self._blockers]
        noun, verb = ("coefficients", "are") if len(names) > 1 else ("coefficient", "is")
        pieces[-1] += f"; the {noun} of "
        pieces += [", ".join(names), f" {verb} known only to ", ", ".join(ends)]
        return style.record(pieces, self._facts(style))

    def _facts(self, style: Plain) -> dict[str, str]:
        """What is known, by the names of the methods."""
        facts = {"number_of_solutions": "undefined" if self._count is None else str(self._count)}
        known = style.series(self._exponential, self._index)
        if self._kind == "valuation":
            facts["valuation"] = str(self._detail)
        elif self._kind != "exponential":
            facts.update(exponential_part=known, exponent="undefined")
        elif self._detail is None:
            facts["exponential_part"] = "undefined"
        else:
            facts["exponential_part"] = style.sum([known, style.big_oh(-self._detail)])
        facts["coefficients"] = style.listed([*map(str, self._blockers)])
        return facts

    def exponential_part(self) -> Series:
        r"""
        Return the known beginning of `Q`, as a Laurent series in `t = x^{1/q}`.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: u, = ((x^2 + O(x^3))*theta + 1).formal_solutions().undetermined()
            sage: u.exponential_part()
            1/2*x^-2
        """
        chart = root_chart(self._chart, self._index, self._source.names)
        return laurent_series(self._exponential, chart)

    def ramification_index(self) -> Number:
        r"""
        Return the `q` of the known beginning of `Q`.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: S = ((x^3 + O(x^4))*theta^2 - 1).formal_solutions()
            sage: [u.ramification_index() for u in S.undetermined()]
            [2, 2]
        """
        return ZZ(self._index)

    def number_of_solutions(self) -> Number | None:
        r"""
        Return how many solutions these are, or ``None`` if that depends on the prolongation.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (theta^2 + O(x^0)).formal_solutions().undetermined()[0].number_of_solutions()
            2
        """
        return None if self._count is None else ZZ(self._count)

    def coefficients(self) -> list[int]:
        r"""
        Return the places in ``L.list()`` of the coefficients whose O-terms are in the way.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (O(x^3)*theta^2 + theta - 1).formal_solutions().undetermined()[0].coefficients()
            [2]
        """
        return list(self._blockers)


def report_open_solutions(undetermined: Sequence[Undetermined], are_others: bool) -> None:
    """For an answer that does not cover them: a warning, or an error if it covers nothing."""
    if undetermined:
        message = "more data are needed first for " + "; and for ".join(map(str, undetermined))
        if not are_others:
            raise ValueError(message)
        warn(message)
