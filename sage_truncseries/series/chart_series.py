"""Sage's power and Laurent series, with the point that they are expanded at."""

from __future__ import annotations

from typing import Any

from sage.rings.laurent_series_ring import LaurentSeriesRing
from sage.rings.laurent_series_ring_element import LaurentSeries
from sage.rings.power_series_poly import PowerSeries_poly
from sage.rings.power_series_ring import PowerSeriesRing, PowerSeriesRing_domain
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..printing.plain import LEFT_OUT
from ..storage import stored
from ..support.aliases import Number, Ring, Series, Symbolic
from . import local_polynomials  # noqa: F401, as what ``truncate`` gives must be known
from .local_element import in_chart
from .local_rings import LocalRing
from .sage_forms import Form, numbers_below
from .series_base import LocalSeries
from .substitution import Substitution


@stored("local power series ring")
class _LocalPowerRing(LocalRing, PowerSeriesRing_domain):
    _sage_ring_over = staticmethod(PowerSeriesRing)

    def _initialise(self, ring: Ring) -> None:
        name, prec = ring.variable_name(), ring.default_prec()
        PowerSeriesRing_domain.__init__(self, ring.base_ring(), name, prec)


@stored("local laurent series ring")
class _LocalLaurentRing(LocalRing, LaurentSeriesRing):
    _sage_ring_over = staticmethod(LaurentSeriesRing)

    def _initialise(self, ring: Ring) -> None:
        LaurentSeriesRing.__init__(self, ring.power_series_ring())


class _TruncatedSeries(LocalSeries):
    @property
    def _jet(self) -> Jet:
        return Jet.of_series(self._exact)

    def _state(self) -> tuple:
        return self._chart, self._chart.variable, self._jet, self._is_shown

    @classmethod
    def _from_state(
        cls, chart: Chart | None, name: str, jet: Jet, is_shown: bool = False
    ) -> Series:
        is_laurent = issubclass(cls, LaurentSeries) or jet.valuation() < 0
        series = jet.laurent_series(name) if is_laurent else jet.power_series(name)
        return series if chart is None else in_chart(series, chart, is_shown)

    def _render(self, style: Plain) -> str:
        return style.sage_series(self._jet)

    def _is_written_by_sage(self) -> bool:
        """Sage's own text is kept where it is exact."""
        numbers = numbers_below(self._exact.base_ring())
        return self._chart.is_origin and numbers not in (AA, QQbar, CONSTANTS, SR)

    def _whole(self) -> str:
        return repr(self._exact) if self._is_written_by_sage() else super()._whole()

    def _brief(self) -> str:
        text = super()._brief()
        return self._whole() if LEFT_OUT not in text and self._is_written_by_sage() else text

    def _latex_(self) -> str:
        return str(self._exact._latex_()) if self._is_written_by_sage() else super()._latex_()

    def _known_terms(self) -> Symbolic:
        return self._chart.known_terms(self._jet)

    def _truncated_series(self) -> list[tuple[Jet, int]]:
        return [(self._jet, 1)]

    def _numbers(self) -> list[Number]:
        return list(self._jet.poly)

    def _substituted(self, put: Substitution) -> Series:
        (jet,), chart = put.jets([self._jet]), put.chart(self._chart)
        return self._from_state(chart, chart.variable, jet, self._is_shown)


@stored("local power series")
class LocalPowerSeries(_TruncatedSeries, PowerSeries_poly):
    r"""
    A Sage power series in the local variable, with ``value``, ``subs`` and ``plot`` in the user's.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: f = desolve_series("y' = y", ics=[1, 1], top=1)
        sage: f^2
        1 + 2*(x - 1) + O((x - 1)^2)
        sage: exp(-x)*f
        1/e + O((x - 1)^2)
        sage: SR(f)
        1 + 1*(x - 1) + Order((x - 1)^2)
    """

    _sage_class, _ring_class, _rank = PowerSeries_poly, _LocalPowerRing, 3

    def _store(self, ring: LocalRing, form: Form) -> None:
        PowerSeries_poly.__init__(self, ring, form.polynomial(), form.prec(), check=False)

    def _symbolic_(self, ring: Any) -> Symbolic:
        """With its O-term, as Sage has it for a power series."""
        chart, known, prec = self._chart, self._known_terms(), self._exact.prec()
        if prec not in QQ:
            return known
        rest = chart.symbolic() ** prec
        if chart.at_infinity:
            return known + rest.Order()
        return (known + rest).series(SR.symbol(chart.name) == to_formula(chart.point or 0), prec)


@stored("local laurent series")
class LocalLaurentSeries(_TruncatedSeries, LaurentSeries):
    r"""
    A Sage Laurent series in the local variable; ``SR`` gives its known terms in the user's.

    EXAMPLES::

        sage: from sage_truncseries import DiffOperatorRing
        sage: f, = DiffOperatorRing(QQ['x'])("(x - 1)*y' + x*y").at(1).laurent_solutions(0).basis()
        sage: f, SR(f)
        (1/(x - 1) - 1 + O(x - 1), 1/(x - 1) - 1)
    """

    _sage_class, _ring_class, _rank = LaurentSeries, _LocalLaurentRing, 3

    def _store(self, ring: LocalRing, form: Form) -> None:
        LaurentSeries.__init__(self, ring, form)

    def residue(self) -> Number:
        r"""
        Return the residue at a finite point.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: (3/(desolve_series("y' = y", ics=[1, 1]) - 1)).residue()
            3
        """
        if self._chart.at_infinity:
            raise ValueError(
                "at infinity, the residue in the local variable is not that in the equation's; "
                "f[n] is the coefficient of the n-th power of the local variable"
            )
        return self[-1]
