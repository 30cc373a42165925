"""Boundary values and eigenvalues. Each run reads its problem anew, and ends with proved digits.

``python -m benchmarks.boundary_workloads`` prints their times alone.
"""

from __future__ import annotations

from functools import partial
from operator import eq
from typing import Any

from sage_truncseries import desolve_certified

from .timing import medians, milliseconds, print_table
from .workloads import Workload

_QUARTIC = "-y'' + x^4*y = E*y, y(0) = 1, y'(0) = 0, y(oo) = 0"
_RADIAL = "y(0) = 0, y'(0) = 1, y(oo) = 0"
_ROWS = [
    *(("quartic well", _QUARTIC, {"E": 1}, digits) for digits in (30, 100, 300)),
    ("hydrogen", f"-y'' - 2*y/x = E*y, {_RADIAL}", {"E": -0.3}, 30),
    ("Yukawa well", f"-y'' - 2*exp(-x/2)*y/x = E*y, {_RADIAL}", {"E": -0.3}, 30),
    ("Mathieu", "y'' + (a - 2*cos(2*x))*y = 0, y(0) = 1, y'(0) = y'(pi/2) = 0", {"a": 0}, 30),
    ("Bratu", "y'' + exp(y) = 0, y(0) = y(1) = 0", {"y'(0)": 10}, 30),
    ("Blasius", "y''' + y*y''/2 = 0, y(0) = y'(0) = 0, y'(20) = 1", {"y''(0)": 0.3}, 30),
]


def _constants(problem: str, guess: dict[str, float], digits: int) -> Any:
    return desolve_certified(problem, guess=guess).constants(digits)


def boundary_values() -> list[Workload]:
    """They have no peer that proves its digits."""
    return [
        Workload(
            f"{name}, {digits} digits", partial(_constants, text, guess, digits), "none", None, eq
        )
        for name, text, guess, digits in _ROWS
    ]


if __name__ == "__main__":
    rows = [[row.name, milliseconds(*medians(row.ours))] for row in boundary_values()]
    print_table("Boundary values and eigenvalues", ["workload", "ms"], rows)
