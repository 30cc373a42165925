"""Problems of a textbook's size whose constants could swell. Each run solves and prints."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from operator import eq

from sage.all import SR, Infinity

from sage_truncseries import DifferentialSystem, ThetaOperatorRing, desolve_series

from .workloads import Workload

_PAINLEVE = {
    "III": "y'^2/y - y'/x + (a*y^2 + b)/x + c*y^3 + d/y",
    "V": "(1/(2*y) + 1/(y - 1))*y'^2 - y'/x + (y - 1)^2/x^2*(a*y + b/y) + c*y/x"
    " + d*y*(y + 1)/(y - 1)",
    "VI": "(1/y + 1/(y - 1) + 1/(y - x))*y'^2/2 - (1/x + 1/(x - 1) + 1/(y - x))*y'"
    " + y*(y - 1)*(y - x)/(x^2*(x - 1)^2)"
    "*(a + b*x/y^2 + c*(x - 1)/(y - 1)^2 + d*x*(x - 1)/(y - x)^2)",
}
# The metric function f, the potential, and the horizon.
_HORIZONS = {
    "Reissner-Nordstrom": (
        "1 - 2*M/x + Q^2/x^2",
        "(w - q*Q/x)^2 - ({f})*l/x^2",
        "M + sqrt(M^2 - Q^2)",
    ),
    "Kerr": ("x^2 - 2*M*x + a^2", "((x^2 + a^2)*w - a*m)^2 - l*({f})", "M + sqrt(M^2 - a^2)"),
    "Schwarzschild-de Sitter": (
        "1 - M/x^2 - a*x^2",
        "w^2 - ({f})*l/x^2",
        "sqrt((1 + sqrt(1 - 4*a*M))/(2*a))",
    ),
}
_MATRICES = {
    "one parameter": ["a/x 1/x 1", "1 0 1/x", "1/x 2/x 1"],
    "a parameter twice": ["1/x a/x 1", "a/x 0 1/x", "1 1/x 2/x"],
    "two parameters": ["a/x 1/x 1", "1 0 1/x", "b/x 2/x 1"],
}


def _solved(equation: str, **options: object) -> Callable[[], str]:
    return lambda: str(desolve_series(equation, **options))


def _at_horizon(f: str, potential: str, horizon: str) -> Callable[[], str]:
    slope = SR(f).diff(SR.var("x"))
    equation = f"({f})^2*y'' + ({f})*({slope})*y' + ({potential.format(f=f)})*y"
    return _solved(equation, at=SR(horizon), top=1)


def _system(rows: list[str]) -> str:
    entries = [[*map(SR, row.split())] for row in rows]
    system = DifferentialSystem.first_order(ThetaOperatorRing(SR["x"]).gen(), entries)
    return str(system.formal_solutions(top=2))


def at_a_textbooks_size() -> list[Workload]:
    """They have no peer; each is to take under two seconds."""
    runs = {
        **{e: _solved(e, puiseux=True, top=2) for e in ("y'' = y^6", "y'' = y^12", "y^2*y' = 70")},
        "free fall in SI units": _solved(
            "y' = sqrt(6.674e-11*1.989e30/y)", ics=[0, 1.496e11], top=2
        ),
        "y'' = -y^1.4 from 1.013e5": _solved("y'' = -y^1.4", ics=[0, 1.013e5, 0], top=4),
        "y'' = sqrt(10^200 + 1)*y": _solved("y'' = sqrt(10^200 + 1)*y", at=Infinity, top=3),
        "Riccati with I and parameters": _solved(
            "y'' + y'^2 + I*w*y' = a/x^2 + 1/x^3", at=Infinity, top=20
        ),
        **{f"{name} horizon": _at_horizon(*parts) for name, parts in _HORIZONS.items()},
        **{f"irregular system, {name}": partial(_system, m) for name, m in _MATRICES.items()},
        **{f"Painleve {n}, 4 symbols": _solved(f"y'' = {e}", top=5) for n, e in _PAINLEVE.items()},
    }
    return [Workload(name, run, "none", None, eq) for name, run in runs.items()]
