"""What is known of the solutions of a system that the data do not determine."""

from __future__ import annotations

from math import gcd
from typing import Any, NamedTuple

from sage.rings.rational_field import QQ

from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..storage import stored
from .source import SystemSource
from .undetermined import Undetermined

_MOST_NAMED = 6


class Gap(NamedTuple):
    """The arguments of ``UndeterminedVectors`` after the source; a blocker is (row, column, order).

    The kind is "valuation", with a power and a component as ``detail``; "indicial", for regular
    solutions; or "exponential", with the known beginning of Q in the ``root``-th root.
    """

    kind: str
    blockers: list[tuple[int, int, int]]
    number: int | None
    detail: Any = None
    root: int = 1
    exponential: Jet = Jet.zero(QQ)

    def in_least_root(self) -> Gap:
        jet = self.exponential
        step = gcd(self.root, *(n for n, _ in jet.terms()))
        reduced = Jet.of_list(jet.field, jet.poly.list()[::step], jet.shift // step)
        return self._replace(root=self.root // step, exponential=reduced)


@stored("undetermined vectors")
class UndeterminedVectors(Undetermined):
    r"""
    Solutions that depend on the unknown terms of a system.

    EXAMPLES::

        sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R)
        sage: DifferentialSystem.first_order(x^2*theta, [[1 + O(x), 0], [1, 2]]).formal_solutions(top=0)
        [(exp(-1/x^2)*O(x), exp(-1/x^2)*(1 + O(x)))]
        incomplete; undetermined: 1 solution with Q = -1/(2*x^2) + ?; in the way: O(x) in entry (0, 0)
    """

    _source: SystemSource  # type: ignore[assignment]
    _blockers: list[Any]

    def _render(self, style: Plain) -> str:
        pieces = [self._count_text()]
        if self._kind == "valuation":
            power, component = self._detail
            pieces = [f"whether a solution has valuation {power}, first in component {component}"]
        elif self._exponential.poly:
            known = style.series(self._exponential, self._index)
            pieces = [f"{pieces[0]} with ", f"Q = {style.sum([known, '?'])}", ""]
        else:
            unknown = "exponents" if self._kind == "indicial" else "exponential parts or exponents"
            pieces[0] += f", as the {unknown} are not known"
        pieces[-1] += "; in the way: "
        for place in self._blockers[:_MOST_NAMED]:
            pieces += [self._source.tail_text(place, style), f" in entry {tuple(place[:2])}, "]
        others = len(self._blockers) - _MOST_NAMED
        pieces[-1] = f"{pieces[-1]}and {others} more" if others > 0 else pieces[-1][:-2]
        return style.sentence(*pieces)

    def entries(self) -> list[tuple[int, int]]:
        r"""
        Return the row and the column of each entry whose O-term is in the way.

        ``coefficients()`` gives them with the power of the generator as a third number.

        EXAMPLES::

            sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: S = DifferentialSystem.first_order(theta, [[O(x), 1], [O(x^0), 0]])
            sage: u, = S.formal_solutions().undetermined()
            sage: u.entries(), u.coefficients()
            ([(1, 0)], [(1, 0, 0)])
        """
        return list(dict.fromkeys((i, j) for i, j, _ in self._blockers))
