"""Names for free constants and for a root of the variable, which avoid those of the user."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable

from ..constants.fields import unused_name
from ..kernels.chart import Chart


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
