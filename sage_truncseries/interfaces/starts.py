"""The point and the initial values, as ``desolve`` takes them."""

from __future__ import annotations

from typing import Any

from ..constants.conversions import as_constant, field_holding, is_infinite, names_in
from ..kernels.chart import Chart
from ..support.limits import checked_initial


def chart_at(variable: str, point: Any) -> Chart:
    if point is None:
        return Chart(variable)
    if is_infinite(point):
        return Chart.infinite(variable, point)
    value = as_constant(point, field_holding([point]))
    if variable in names_in([value]):
        raise ValueError(f"the point cannot depend on {variable}")
    return Chart(variable, value or None)


def start_of_equation(variable: str, ics: Any, at: Any) -> tuple[Chart, list[Any]]:
    point, *initial = [at] if ics is None else checked_initial(ics, "ics") or [at]
    chart = chart_at(variable, point)
    if at is not None and chart_at(variable, at) != chart:
        raise ValueError(f"the initial values are at {point}, but at={at}")
    if any(map(is_infinite, initial)):
        raise ValueError(
            "an initial value cannot be infinite; for solutions with a pole, give the point as at= "
            "and use puiseux=True"
        )
    return chart, initial


def start_of_system(
    variable: str, ics: Any, at: Any, count: int, is_linear: bool
) -> tuple[Chart, list[list[Any]]]:
    """No values, or for each unknown the list of its derivatives. Of a nonlinear system, the last
    unknowns may have none."""
    chart, entries = start_of_equation(variable, ics, at)
    if count == 1 and len(entries) > 1:
        entries = [entries]
    if entries and not is_linear:
        entries += [None] * (count - len(entries))
    if entries and len(entries) != count:
        amount = "too few" if len(entries) < count else "too many"
        raise ValueError(
            f"{amount} initial values: after the point, ics needs one entry for each of the {count} "
            f"unknowns, but has {len(entries)}; for a higher order, an entry is a list "
            "[y(x0), y'(x0), ...]"
        )
    return chart, [[*entry] if isinstance(entry, (list, tuple)) else [entry] for entry in entries]
