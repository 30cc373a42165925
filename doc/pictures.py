"""The manual's pictures, drawn by the package itself."""

from pathlib import Path

from sage.all import QQ, Graphics, I, arrow2d, circle, line, plot, point2d, text

from sage_truncseries import ThetaOperatorRing, desolve_certified, desolve_series
from sage_truncseries.numerics.enclosures.points import Point, as_complex
from sage_truncseries.numerics.paths.loops import loops

BLUE, ORANGE = "#1f6fb2", "#d1620f"
PLANE = {"aspect_ratio": 1, "axes": False, "frame": True}


def _xy(z):
    return complex(z).real, complex(z).imag


def _singular(points):
    return point2d([*map(_xy, points)], color="black", marker="X", size=60, zorder=5)


def polygon():
    operator = "(x^5 + O(x^6))*theta^4 + x^2*theta^3 + O(x)*theta^2 + (1 + x)*theta - 1 + O(x^4)"
    return ThetaOperatorRing(QQ["x"])(operator).newton_polygon().plot(), {}


def known():
    operator = "(-1 + x + x^2 + O(x^3))*theta^2 + (-2 + x^2 + O(x^3))*theta + O(x^4)"
    return ThetaOperatorRing(QQ["x"])(operator).regular_solutions().plot(), {}


def pendulum():
    swing = desolve_series("y'' + sin(y) = 0", ics=[0, 0, 1], top=40)
    picture = plot(swing, (0, 2.5), color="red", legend_label="series")
    picture += plot(swing.as_function(), (0, 7), legend_label="certified function")
    return picture, {"ymin": -1.5, "ymax": 1.5, "figsize": (6, 3)}


def steps():
    f = desolve_certified("(1 + x^2)*y' = 1", ics=[0, 0])
    f(2 * I, path=[QQ(1) / 4 + I])
    picture = _singular([I]) + line([(0, 0), (0.25, 1)], color=ORANGE, thickness=2)
    picture += arrow2d((0.25, 1), (0, 2), color=ORANGE, width=2, arrowsize=3)
    for trail in f._solution._trails.values():
        for disc in (leg.patch.step.disc for leg in trail._legs if leg.patch):
            centre, radius = _xy(as_complex(disc.centre)), abs(as_complex(disc.radius))
            picture += circle(centre, radius, fill=True, facecolor=BLUE, edgecolor=BLUE, alpha=0.2)
    return picture, {**PLANE, "xmin": -1, "xmax": 1, "ymin": -0.2, "figsize": 4.5}


def monodromy_loops():
    base, singular = Point.of(0), [2, 4, 1 + 2 * I, -2 - I]
    picture = Graphics() + _singular(singular) + text("base", (-0.45, 0.2), color="black")
    found = loops(base, [*map(Point.of, singular)])
    for number, loop in enumerate(found, 1):
        way, circuit = ([_xy(as_complex(p.near)) for p in part] for part in loop[1:])
        color = (BLUE, ORANGE)[number % 2]
        picture += line(way + circuit, color=color)
        picture += arrow2d(circuit[2], circuit[3], color=color, width=1, arrowsize=2.5)
        x, y = _xy(singular[loop.place])
        picture += text(str(number), (x + 0.28, y), color=color, fontsize=12)
    return picture, {**PLANE, "figsize": 6}


def band():
    f = desolve_certified("y'' + (1 + O(x))*y = 0", ics=[0, 1, 0], bound=QQ(1) / 10)
    picture = plot(f, (0, 4), color=BLUE)
    for sign in "+-":
        edge = desolve_certified(f"y'' + (1 {sign} x/10)*y = 0", ics=[0, 1, 0])
        picture += plot(edge, (0, 4), color=ORANGE, linestyle="--")
    return picture, {"figsize": (6, 3)}


def draw(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    makers = {
        "loops": monodromy_loops,
        **{m.__name__: m for m in (polygon, known, pendulum, steps, band)},
    }
    for name, make in makers.items():
        picture, options = make()
        picture.save(str(folder / f"{name}.png"), **options)
