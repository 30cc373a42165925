"""The ring of finite sums of ``exp(Q) x^e sum w_k log(x)^k`` at one point."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, TypeVar
from weakref import WeakSet

from sage.categories.algebras import Algebras
from sage.misc.fast_methods import WithEqualityById
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.parent import Parent

from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Latex, Plain
from ..support.aliases import Number
from .blocks import Block
from .completion import TidyTabCompletion
from .formal_sum import FormalSum

_Ring = TypeVar("_Ring", bound="FormalRing")
_rings: WeakSet[Any] = WeakSet()


class FormalRing(TidyTabCompletion, WithEqualityById, Parent):
    """There is one for each variable and point, whatever the constants."""

    Element = FormalSum
    _also_meaningless = tuple(
        "gens_dict gens_dict_recursive inject_variables latex_name "
        "latex_variable_names objgen objgens variable_name variable_names".split()
    )

    def __init__(self, chart: Chart) -> None:
        self._chart = chart
        Parent.__init__(self, base=QQ, category=Algebras(QQ).Commutative())

    @classmethod
    @lru_cache(maxsize=64)
    def _at_plain_point(cls, chart: Chart) -> Any:
        return cls._found(chart)

    @classmethod
    def _found(cls, chart: Chart) -> Any:
        for ring in _rings:
            if type(ring).Element is cls.Element and ring._chart.is_same(chart):
                return ring
        _rings.add(ring := cls(chart))
        return ring

    @classmethod
    def _at(cls: type[_Ring], chart: Chart) -> _Ring:
        is_plain = chart.point is None or chart.point.parent() is QQ
        return cls._at_plain_point(chart) if is_plain else cls._found(chart)

    def _of(self, blocks: Sequence[Block]) -> Any:
        """From blocks in normal form, over one field."""
        return self.element_class(self, blocks)

    def _repr_(self) -> str:
        return f"Ring of formal solutions in {Plain(self._chart).in_one_line(Plain.local_variable)}"

    def _latex_(self) -> str:
        return rf"\operatorname{{Formal}}\left({Latex(self._chart).local_variable()}\right)"

    def _an_element_(self) -> Any:
        return self._of([Block(1, Jet.term(QQ, 1, -1), QQ((1, 2)), [Jet.of_list(QQ, [1, 2])])])

    def some_elements(self) -> list[Any]:
        r"""
        Return a few exact elements, for Sage's generic tests.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y")[0].parent().some_elements()
            [0, 1, x^(1/2), log(x), exp(1/x)*x^(1/2)*(1 + 2*x)]
        """
        zero, one = Jet.zero(QQ), Jet.term(QQ, 1)
        blocks = Block.of_series(one.shifted(1), 2), Block(1, zero, QQ.zero(), [zero, one])
        return [self.zero(), self.one(), *(self._of([b]) for b in blocks), self.an_element()]

    def characteristic(self) -> Number:
        r"""
        Return 0.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y")[0].parent().characteristic()
            0
        """
        return ZZ.zero()

    def is_exact(self) -> bool:
        r"""
        Return ``False``: an element may have O-terms.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y")[0].parent().is_exact()
            False
        """
        return False

    def is_field(self, proof: bool = True) -> bool:
        r"""
        Return ``False``: ``log(x)`` has no inverse.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y")[0].parent().is_field()
            False
        """
        return False

    def is_integral_domain(self, proof: bool = True) -> bool:
        r"""
        Return ``False``: a product may have no known term, so Sage must not form fractions.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y")[0].parent().is_integral_domain()
            False
        """
        return False
