"""Sage series from jets, and the names that the package makes up for them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from ..constants.fields import unused_name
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


def root_chart(chart: Chart, index: int, taken: Iterable[str]) -> Chart:
    """For series in the ``index``-th root of the local variable, which is a variable of its own."""
    return chart if index == 1 else Chart(unused_name(["t"], (chart.name, *taken)))


def constant_prefix(taken: Iterable[str], spare: Collection[int] = ()) -> str:
    """``c``, or other letters if the user has a name such as ``c3`` whose number is not spare."""
    prefix, used = "c", set(taken)
    while any(
        (match := re.fullmatch(rf"{prefix}(\d+)(_\d+)?", name)) and int(match[1]) not in spare
        for name in used
    ):
        prefix = "C" if prefix == "c" else prefix + "C"
    return prefix


def constant_names(count: int, taken: Iterable[str], first: int = 1) -> list[str]:
    """``c1, c2, ...``, or another letter if the user has such a name."""
    used, prefix = set(taken), "c"
    while used & set(names := [f"{prefix}{k}" for k in range(first, first + count)]):
        prefix = "C" if prefix == "c" else prefix + "C"
    return names
