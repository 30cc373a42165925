"""Families of solutions of an equation that is not algebraic, whose constants are generic."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ..constants.element import Constant
from ..constants.embeddings import FieldMap, conversion
from ..constants.narrowing import narrow_field
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import NoValue
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..series.substitution import Substitution
from ..storage import stored
from .family import Family


@stored("generic family")
class GenericFamily(Family):
    r"""
    A family whose parameters may stand inside functions. They are symbolic constants, and may
    take any values at which the equation is analytic and the inequations hold.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: f, = desolve_series("y' = sqrt(y) + x", top=2); f
        c0 + sqrt(c0)*x + 3/4*x^2 + O(x^3) for any c0 with c0 != 0
        sage: f.specialize(c0=4)
        4 + 2*x + 3/4*x^2 + O(x^3)
    """

    def parameters(self) -> tuple[Constant, ...]:
        r"""
        Return the parameters, as symbolic constants.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y'' + sin(y)")[0].parameters()
            (c0, c1)
        """
        return tuple(CONSTANTS._parameter(name) for name in self._names)

    def _substituted(self, put: Substitution) -> Family:
        put.jets([self._series])  # its error gives the right advice
        family = self._with_values(put.values)
        family._chart = put.chart(self._chart)
        return family

    def _with_values(self, given: Mapping[str, Any]) -> Family:
        values = {name: CONSTANTS(value) for name, value in given.items()}
        self._check_values(values)
        put = FieldMap(CONSTANTS, CONSTANTS, lambda number: number._substituted(values))
        try:
            images = [put(condition) for condition in self._inequations]
            for condition, image in zip(self._inequations, images, strict=True):
                if not image:
                    raise ZeroDivisionError(f"{condition} != 0 fails")
            series = self._series.mapped(put)
        except (NoValue, ZeroDivisionError) as error:
            raise ValueError(f"these values are not in the family: {error}") from None
        names = [name for name in self._names if name not in given]
        return generic_family(self._chart, series, names, images, self._open_question, self._index)


def generic_family(
    chart: Chart,
    series: Jet,
    names: list[str],
    nonzero: list[Constant],
    open_question: str | None,
    index: int,
) -> Family:
    """Without parameters, it is an ordinary solution over the least field."""
    if names:
        series = series.mapped(conversion(series.field, CONSTANTS))
        kept = [number for number in nonzero if number._parameters() & set(names)]
        return GenericFamily(chart, series, names, [], kept, {}, open_question, index)
    if series.field is CONSTANTS:
        series = series.mapped(conversion(CONSTANTS, narrow_field(series.poly)))
    return Family(chart, series, [], [], [], {}, open_question, index)
