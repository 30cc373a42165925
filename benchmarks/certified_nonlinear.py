"""Certified values of nonlinear equations, against mpmath and heyoka, which certify nothing.

``python -m benchmarks.certified_nonlinear 30 100 300`` prints these tables alone. Our time includes
reading the equation; heyoka's leaves out compiling it.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from math import ceil, log2
from typing import Any

import mpmath
from sage.all import RealField

from sage_truncseries import desolve_certified

from .timing import medians, milliseconds, print_table

try:
    import heyoka
except ImportError:
    heyoka = None

DIGITS = (30, 100, 300)
_MOST_MPMATH_DIGITS = 60  # beyond, its rows take too long
_LOST_DIGITS = 4  # that a peer may lose


@dataclass(frozen=True)
class Row:
    """``sides(state, sin, number)`` is the same equation, as a system of the first order."""

    name: str
    equations: list[str]
    ics: list[Any]
    sides: Callable[..., list[Any]]
    state: list[int]

    def ours(self, digits: int, end: int = 10) -> Any:
        return desolve_certified(self.equations, ics=self.ics)[0](end, digits)

    def by_mpmath(self, digits: int) -> Any:
        with mpmath.workdps(digits):
            solution = mpmath.odefun(
                lambda _, y: self.sides(y, mpmath.sin, mpmath.mpf), 0, self.state
            )
            return mpmath.nstr(solution(10)[0], digits)

    def by_heyoka(self, digits: int, end: int = 10) -> Callable[[], Any]:
        bits = ceil(digits * log2(10))
        number = partial(heyoka.real, prec=bits)
        unknowns = heyoka.make_vars(*"uvw"[: len(self.state)])
        sides = self.sides(unknowns, heyoka.sin, number)
        start = [*map(number, self.state)]
        integrator = heyoka.taylor_adaptive(
            [*zip(unknowns, sides, strict=True)], start, fp_type=heyoka.real, prec=bits
        )

        def run() -> Any:
            integrator.time, integrator.state[:] = number(0), start
            integrator.propagate_until(number(end))
            return str(integrator.state[0])

        return run


def _lorenz(y: Sequence[Any], sin: Any, number: Any) -> list[Any]:
    u, v, w = y
    return [10 * (v - u), u * (28 - w) - v, u * v - w * (number(8) / number(3))]


PENDULUM = Row(
    "pendulum", ["y'' + sin(y) = 0"], [0, [1, 0]], lambda y, sin, _: [y[1], -sin(y[0])], [1, 0]
)
LORENZ = Row(
    "Lorenz",
    ["u' = 10*(v - u)", "v' = u*(28 - w) - v", "w' = u*v - 8/3*w"],
    [0, 1, 1, 1],
    _lorenz,
    [1, 1, 1],
)


def _check(ball: Any, text: str, digits: int, name: str) -> None:
    if not abs(RealField(4 * digits + 64)(text) - ball.mid()) * 10**digits < 10**_LOST_DIGITS:
        raise SystemExit(f"the results differ: {name}")


def _beside(row: Row, digits: int, peer: Callable[[], Any] | None) -> tuple[float, float] | None:
    if peer is None:
        return None
    _check(row.ours(digits), peer(), digits, row.name)
    ours, theirs = medians(partial(row.ours, digits), peer)
    return ours, theirs


def compared(row: Row, digits: int) -> list[str]:
    print(f"{row.name}, {digits} digits", file=sys.stderr, flush=True)
    is_quick = digits <= _MOST_MPMATH_DIGITS
    first = _beside(row, digits, partial(row.by_mpmath, digits) if is_quick else None)
    second = _beside(row, digits, heyoka and row.by_heyoka(digits))
    ours = (second or first or medians(partial(row.ours, digits)))[0]
    return [
        row.name,
        str(digits),
        milliseconds(ours),
        *([milliseconds(first[1]), f"{first[1] / first[0]:.1f}"] if first else ["--"] * 2),
        *([milliseconds(second[1]), f"{second[0] / second[1]:.1f}"] if second else ["--"] * 2),
    ]


def _chaos() -> list[str]:
    if heyoka is not None:
        _check(LORENZ.ours(15, 100), LORENZ.by_heyoka(80, 100)(), 15 + _LOST_DIGITS, "chaos")
    return ["Lorenz to t = 100", "15", milliseconds(*medians(partial(LORENZ.ours, 15, 100)))]


def print_tables(all_digits: Sequence[int] = DIGITS) -> None:
    if heyoka is None:
        print("heyoka is not importable, so its columns are empty.")
    head = ["to t = 10", "digits", "ms", "mpmath ms", "speed-up", "heyoka ms", "cost"]
    rows = [compared(row, digits) for row in (PENDULUM, LORENZ) for digits in all_digits]
    print_table("Certified nonlinear values", head, rows)
    print_table("Chaos", ["workload", "digits", "ms"], [_chaos()])


if __name__ == "__main__":
    print_tables([*map(int, sys.argv[1:])] or DIGITS)
