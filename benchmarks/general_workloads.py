"""Logarithms, any powers and exponentials. Each run reads its equation anew, solves and prints."""

from __future__ import annotations

from functools import partial
from operator import eq

from sage.all import Infinity

from sage_truncseries import desolve_series

from .workloads import Workload

_PAINLEVE = "y'' = 2*y^3 + x*y"
_WITH_THE_FLAG = {
    "a logarithm at a resonance": ("x*y' = y + x + y^2", {}),
    "a symbolic exponent": ("x*y' = a*y + y^2", {}),
    "a vortex, depth 3": ("y'' + y'/x - n^2*y/x^2 + y - y^3", {"depth": 3}),
    "a system with a root": (["2*x*u' = 3*u", "v' = u^2"], {"ics": [0, 0, 0]}),
    "a system with a logarithm": (["x*u' = u + x", "v' = u^2"], {"ics": [0, 0, 0]}),
    "a logarithm at infinity": ("y*y'^2 = y - 1", {"at": Infinity}),
    "Painlevé II, depth 3": (_PAINLEVE, {"at": Infinity, "depth": 3}),
    "Painlevé II, depth 7, top=20": (_PAINLEVE, {"at": Infinity, "depth": 7, "top": 20}),
    "Thomas-Fermi": ("sqrt(x)*y'' = y^(3/2)", {"at": Infinity}),
}
_IN_THE_EQUATION = ("y'' + x^n*y", "y'' + log(x)*y", "y' = y^2 + log(x)")


def _solved(equation: str | list[str], **options: object) -> str:
    return str(desolve_series(equation, **{"top": 5, **options}))


def general_solutions() -> list[Workload]:
    """They have no peer; at ``top=5``, each is to take under two seconds."""
    runs = {
        name: partial(_solved, equation, formal=True, **options)
        for name, (equation, options) in _WITH_THE_FLAG.items()
    }
    runs |= {equation: partial(_solved, equation) for equation in _IN_THE_EQUATION}
    return [Workload(name, run, "none", None, eq) for name, run in runs.items()]
