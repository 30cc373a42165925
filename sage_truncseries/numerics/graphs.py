"""The graph of a certified solution, with a band where its ball is wide."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from sage.rings.real_arb import RealBall

from ..support.aliases import Number

_BAND_POINTS = 160
_VISIBLE = 1e-3  # a radius beside the height of the graph


def graph(
    value: Callable[[Number], RealBall],
    low: float,
    high: float,
    is_exact: bool,
    options: dict[str, Any],
) -> Any:
    from sage.plot.plot import plot  # these take long to load
    from sage.plot.polygon import polygon2d

    curve = plot(lambda x: float(value(x).mid()), (low, high), **options)
    if is_exact:
        return curve
    points = [low + (high - low) * k / _BAND_POINTS for k in range(_BAND_POINTS)] + [high]
    balls = [value(x) for x in points]
    lower, upper = [float(ball.lower()) for ball in balls], [float(ball.upper()) for ball in balls]
    if max(map(float.__sub__, upper, lower)) <= _VISIBLE * (max(upper) - min(lower)):
        return curve
    rim = [*zip(points, lower, strict=True), *[*zip(points, upper, strict=True)][::-1]]
    color = options.get("color", options.get("rgbcolor", "blue"))
    band = polygon2d(rim, color=color, alpha=0.2, thickness=0, aspect_ratio="automatic")
    return band + curve
