"""Nonlinear equations and systems. Each run reads its equation anew and ends with Sage series."""

from __future__ import annotations

from functools import partial
from random import Random
from typing import Any

from sage.all import QQ, SR, LazyPowerSeriesRing, function

from sage_truncseries import desolve_series

from .workloads import Workload

_X = SR.var("x")
_Y, _Z, _W = (function(name)(_X) for name in "yzw")


def pendulum(length: int) -> list[Any]:
    return [desolve_series(_Y.diff(_X, 2) + _Y.sin(), _Y, ics=[0, 0, 1], top=length - 1)]


def plain_pendulum(length: int) -> list[Any]:
    """The recurrences of ``y'' = -s``, ``s' = c y'`` and ``c' = -s y'``, on rational numbers."""
    y, slopes, sine, cosine = [QQ(0), QQ(1)], [], [QQ(0)], [QQ(1)]
    for n in range(1, length - 1):
        y.append(-sine[n - 1] / (n * (n + 1)))
        slopes.append(n * y[n])
        sine.append(sum(slopes[k] * cosine[n - 1 - k] for k in range(n)) / n)
        cosine.append(-sum(slopes[k] * sine[n - 1 - k] for k in range(n)) / n)
    return [QQ[["x"]](y, length)]


def _lorenz_sides(y: Any, z: Any, w: Any) -> list[Any]:
    return [10 * (z - y), y * (28 - w) - z, y * z - QQ((8, 3)) * w]


def lorenz(length: int) -> list[Any]:
    unknowns = [_Y, _Z, _W]
    sides = zip(unknowns, _lorenz_sides(*unknowns), strict=True)
    equations = [unknown.diff(_X) == side for unknown, side in sides]
    return list(desolve_series(equations, unknowns, ics=[0, 1, 1, 1], top=length - 1))


def lazy_lorenz(length: int) -> list[Any]:
    unknowns = [LazyPowerSeriesRing(QQ, "x").undefined() for _ in range(3)]
    for unknown, side in zip(unknowns, _lorenz_sides(*unknowns), strict=True):
        unknown.define(side.integral(constants=[1]))
    terms = [[unknown[n] for unknown in unknowns] for n in range(length)]
    return [QQ[["x"]](list(column), length) for column in zip(*terms, strict=True)]


def riccati(known: int, truncated: bool) -> list[Any]:
    """``y' = a + b y + c y^2``, with dense coefficients below ``x^known``."""
    random = Random(0)
    a, b, c = (
        SR(QQ["x"]([random.randint(1, 9) for _ in range(known)])).expand()
        + ((_X**known).Order() if truncated else 0)
        for _ in range(3)
    )
    return [desolve_series(_Y.diff(_X) == a + b * _Y + c * _Y**2, _Y, ics=[0, 1], top=known)]


def painleve(known: int, truncated: bool) -> list[Any]:
    forcing = _X + ((_X**known).Order() if truncated else 0)
    top = known + 1 + 20 * truncated
    return [desolve_series(_Y.diff(_X, 2) == 6 * _Y**2 + forcing, _Y, ics=[0, 1, 1], top=top)]


def five_unknowns(is_family: bool) -> list[Any]:
    """Lorenz's system with two more modes, to ``top=6``: its family, at one member, or that member."""
    equations = [
        "u' = 10*(v - u)",
        "v' = u*(28 - w) - v + p",
        "w' = u*v - 8/3*w",
        "p' = q - u*w",
        "q' = u - p*v",
    ]
    if not is_family:
        return list(desolve_series(equations, ics=[0, 1, 2, 3, 4, 5], top=6))
    (family,) = desolve_series(equations, top=6)
    family.series()
    return list(family.specialize(u_0=1, v_0=2, w_0=3, p_0=4, q_0=5).series())


def _same(ours: list[Any], theirs: list[Any]) -> bool:
    pairs = zip(ours, theirs, strict=True)
    return all(f.prec() == g.prec() and f.list() == g.list() for f, g in pairs)


def against_peers() -> list[Workload]:
    return [
        Workload(name, partial(ours, length), peer_name, partial(peer, length), _same)
        for name, ours, peer_name, peer, length in [
            ("the pendulum, 600 terms", pendulum, "plain recurrence", plain_pendulum, 600),
            ("Lorenz, 500 terms", lorenz, "Sage's lazy define", lazy_lorenz, 500),
        ]
    ]


def against_itself() -> list[Workload]:
    """Here the peer is the cheaper problem."""
    return [
        Workload(name, partial(run, True), cheaper, partial(run, False), _same)
        for name, run, cheaper in [
            ("Riccati, dense and truncated at x^200", partial(riccati, 200), "read as exact"),
            ("Painlevé I, forcing truncated at x^600", partial(painleve, 600), "read as exact"),
            ("the family of five unknowns, to x^6", five_unknowns, "one member"),
        ]
    ]
