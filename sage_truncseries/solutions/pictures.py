"""Sage graphics: how far solutions are known, and the Newton polygon.

Plotting is imported only when a picture is drawn; the solvers do not need it installed.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from ..printing.notation import Latex
from .source import Source

KNOWN, OPEN, PALE, INK = "#1f6fb2", "#d1620f", "#f3d3bb", "#222222"
Point = tuple[Any, Any]


class KnownRange(NamedTuple):
    label: str
    start: Any
    end: Any
    blockers: list[int]


def precision_chart(source: Source, ranges: Sequence[KnownRange], axis: str) -> Any:
    from matplotlib.ticker import MaxNLocator
    from sage.plot.graphics import Graphics
    from sage.plot.line import line2d
    from sage.plot.polygon import polygon2d
    from sage.plot.text import text

    if not ranges:
        raise ValueError("there is no solution to draw")
    style = Latex(source.chart)
    left, right = min(r.start for r in ranges), max(r.end for r in ranges)
    span = float(max(right - left, 1))
    picture = Graphics()
    for row, (_, start, end, blockers) in enumerate(ranges):
        top, bottom = -row + 0.25, -row - 0.25
        picture += polygon2d(
            [(start, top), (end, top), (end, bottom), (start, bottom)], color=KNOWN
        )
        colour = OPEN if blockers else INK
        picture += line2d([(end, top + 0.1), (end, bottom - 0.1)], color=colour, thickness=2.5)
        causes = [
            f"${source.big_oh_text(i, style)}$ at ${source.monomial_text(i, style)}$"
            for i in blockers
        ]
        note = ", ".join(causes).replace(r"\left", "").replace(r"\right", "") or "as far as asked"
        place = (end + 0.025 * span, -row)
        picture += text(note, place, color=colour, horizontal_alignment="left", fontsize=11)
    picture.set_axes_range(left, right + 0.75 * span, -len(ranges) + 0.4, 0.6)
    picture.axes_labels([axis.format(x=f"${style.local_variable()}$"), ""])
    picture.axes_labels_size(1.1)
    picture._set_extra_kwds(
        {
            "frame": True,
            "axes": False,
            "aspect_ratio": "automatic",
            "figsize": (8, 1.4 + 0.55 * len(ranges)),
            "ticks": [MaxNLocator(integer=True), [-row for row in range(len(ranges))]],
            "tick_formatter": [None, [f"${r.label}$" for r in ranges]],
        }
    )
    picture.set_aspect_ratio("automatic")
    return picture


def polygon_picture(
    points: Sequence[Point],
    corners: Sequence[Point],
    determined: Sequence[tuple[Point, Point]],
    undetermined: Sequence[tuple[Point, Point]],
) -> Any:
    """Known points, the rays above ``corners`` where unknown terms may lie, and the edges."""
    from matplotlib.ticker import MaxNLocator
    from sage.plot.line import line2d
    from sage.plot.point import point2d

    heights = [j for _, j in [*points, *corners]]
    top = max(heights) + 1
    picture = point2d(points, color=INK, size=45, zorder=5, legend_label="known terms")
    for place, (i, j) in enumerate(corners):
        label = None if place else "unknown terms"
        picture += line2d(
            [(i, j), (i, top + 1)], color=PALE, thickness=12, zorder=1, legend_label=label
        )
    for edges, colour, dashes, name in [
        (determined, KNOWN, "-", "determined edge"),
        (undetermined, OPEN, "--", "open edge"),
    ]:
        for place, edge in enumerate(edges):
            label = None if place else name
            picture += line2d(
                edge, color=colour, linestyle=dashes, thickness=2.5, legend_label=label
            )
    width = max(i for i, _ in [*points, *corners])
    picture.set_axes_range(-0.3, width + 0.3, min(heights) - 0.4, top)
    picture.axes_labels([r"power of $\theta$", "power of the variable"])
    picture.axes_labels_size(1.1)
    picture.set_legend_options(
        loc=(1.02, 0.6),
        shadow=False,
        labelspacing=0.8,
        handlelength=2.5,
        handletextpad=1.2,
        borderpad=1,
    )
    ticks = [MaxNLocator(integer=True), MaxNLocator(integer=True)]
    picture._set_extra_kwds({"frame": True, "axes": False, "figsize": (7, 4), "ticks": ticks})
    picture.set_aspect_ratio("automatic")
    return picture
