"""Sage series from jets, at a point."""

from __future__ import annotations

from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..support.aliases import Series
from ..support.interrupts import held
from . import chart_series  # noqa: F401, as its classes must be known
from .local_element import in_chart


@held
def laurent_series(jet: Jet, chart: Chart) -> Series:
    return in_chart(jet.laurent_series(chart.variable), chart)


@held
def power_series(jet: Jet, chart: Chart, is_shown: bool = False) -> Series:
    """With ``is_shown``, symbolic constants are shown over ``SR``."""
    return in_chart(jet.power_series(chart.variable), chart, is_shown)
