"""Certified values of linear equations, against ore_algebra for the same digits delivered.

``python -m benchmarks.certified 30 100 1000`` prints these tables alone.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from statistics import geometric_mean
from typing import Any

from sage.all import QQ, ComplexBallField, I, QQbar, RealBallField, RealField, line, pi, plot

from sage_truncseries import desolve_certified

from . import peers
from .timing import medians, milliseconds, print_table
from .workloads import Formula, Workload, apery, operator, order_three, quintic

DIGITS = (30, 100, 1000)
_METHODS = ("auto", "dac")
_TOO_LONG_FOR_THE_PEER = ("fcc6", 1000)
_MANY_DIGITS = 10000
_PLOT_POINTS = 200
HALF = QQ(1) / 2


@dataclass(frozen=True)
class Row:
    """Without a path, the monodromy from 0. Without a formula, an example of ore_algebra's."""

    name: str
    formula: Formula | None
    path: Sequence[Any] | None

    def operators(self) -> tuple[Callable[[], Any], Callable[[], Any] | None]:
        """Each call makes a new one, so that nothing is cached."""
        formula = self.formula
        if formula is None:
            examples = import_module("ore_algebra.examples.fcc")
            lists = [QQ["z"](c).list() for c in getattr(examples, "dop" + self.name[3])]

            def formula(x: Any, T: Any, D: Any) -> Any:
                return sum(x.parent()(terms) * D**k for k, terms in enumerate(lists))

        theirs = None if peers.ore_algebra is None else lambda: formula(*peers.ore_generators())
        return partial(operator, formula), theirs


ROWS = [
    Row("arctangent, 0 to 2", lambda x, T, D: (1 + x**2) * D**2 + 2 * x * D, [0, 2]),
    Row("Airy, 0 to -30", lambda x, T, D: D**2 - x, [0, -30]),
    Row("order 3, 0 to -pi/6", order_three, [0, -pi / 6]),
    Row("error function, 0 to 3 + 2i", lambda x, T, D: D**2 + 2 * x * D, [0, 3 + 2 * I]),
    Row(
        "arctangent, round i",
        lambda x, T, D: (1 + x**2) * D**2 + 2 * x * D,
        [0, 1 + I, 2 * I, -1 + I, 0],
    ),
    Row("Bessel, 0 to 50", lambda x, T, D: x * D**2 + D + x, [0, 50]),
    Row(
        "Gauss, 0 to 1",
        lambda x, T, D: T * (3 * T - 2) * 20 - 3 * x * (4 * T + 1) * (5 * T + 2),
        [0, 1],
    ),
    Row("Apéry, 0 to 17 - 12 sqrt(2)", apery, [0, 17 - 12 * QQbar(2).sqrt()]),
    Row("fcc4, 0 to 1", None, [0, 1]),
    Row("fcc5, 0 to 1/5 + i/2 to 1", None, [0, QQ(1) / 5 + I / 2, 1]),
    Row("fcc6, 0 to 3/2 + i to 1", None, [0, 3 * HALF + I, 1]),
    Row("quintic, monodromy", quintic, None),
]


def _ours(row: Row, make: Callable[[], Any], digits: int) -> list[Any]:
    if row.path is None:
        return list(make().monodromy(0, digits).values())[:-1]
    return [make().transition_matrix(row.path, digits)]


def _theirs(row: Row, make: Callable[[], Any], error: Any, method: str) -> list[Any]:
    if row.path is None:
        monodromy = import_module("ore_algebra.analytic.monodromy")
        return monodromy.monodromy_matrices(make(), 0, error, algorithm=method)
    return [make().numerical_transition_matrix(row.path, error, algorithm=method)]


def _size(matrix: Any) -> Any:
    return max(abs(entry.mid()) for entry in matrix.list())


def _has_digits(matrix: Any, digits: int) -> bool:
    return max(entry.rad() for entry in matrix.list()) <= _size(matrix) / 10**digits


def _agree(ours: Any, theirs: Any) -> bool:
    """The two bases differ in their order, and by the factorials of the logarithms' powers."""
    balls = ComplexBallField(ours.base_ring().precision())
    factors = [QQ(a) / b for a in (1, 2, 6, 24, 120) for b in (1, 2, 6, 24, 120)]
    largest = balls(max(theirs.list(), key=lambda entry: abs(entry.mid())))
    return any(largest.overlaps(balls(entry) * k) for entry in ours.list() for k in factors)


def _peer(row: Row, make: Callable[[], Any], found: list[Any], digits: int, method: str) -> Any:
    """With a tolerance at which it delivers the digits."""
    error = RealBallField(53)(min(map(_size, found))) / 10**digits
    theirs = _theirs(row, make, error, method)
    while not all(_has_digits(M, digits) for M in theirs):
        error /= 10**3
        theirs = _theirs(row, make, error, method)
    if not all(any(_agree(ours, each) for each in theirs) for ours in found):
        raise SystemExit(f"the results differ: {row.name}")
    return partial(_theirs, row, make, error, method)


def compared(row: Row, digits: int) -> tuple[float, float | None]:
    """Our seconds, and those of the faster of the peer's methods."""
    print(row.name, digits, file=sys.stderr, flush=True)
    make, make_theirs = row.operators()
    ours = partial(_ours, row, make, digits)
    if make_theirs is None or (row.name[:4], digits) == _TOO_LONG_FOR_THE_PEER:
        return medians(ours)[0], None
    found = ours()
    own, *theirs = medians(ours, *(_peer(row, make_theirs, found, digits, m) for m in _METHODS))
    return own, min(theirs)


def print_tables(all_digits: Sequence[int] = DIGITS) -> None:
    rows = [row for row in ROWS if row.formula or peers.ore_algebra]
    if len(rows) < len(ROWS):
        print(
            "ore_algebra is not importable: these rows have no peer, and the fcc rows are left out."
        )
    elif not peers.has_compiled_parts():
        print("ore_algebra runs without its compiled parts, so this comparison is not fair to it.")
    lines, means = [[row.name] for row in rows], ["geometric mean"]
    for digits in all_digits:
        times = [compared(row, digits) for row in rows]
        ratios = [theirs / own for own, theirs in times if theirs]
        for cells, (own, theirs) in zip(lines, times, strict=True):
            cells += [milliseconds(own), f"{theirs / own:.1f}" if theirs else "--"]
        means += ["", f"{geometric_mean(ratios):.1f}" if ratios else "--"]
    head = [cell for digits in all_digits for cell in (f"ms, {digits:,} digits", "speed-up")]
    print_table("Certified values", ["operator and path", *head], [*lines, means])


def long_values() -> list[Workload]:
    """At ten times the usual digits, where memory would show if it grew with the steps."""
    rows = [row for row in ROWS if row.name.startswith(("arctangent, round", "Bessel", "quintic"))]
    return [
        Workload(
            f"{row.name}, {_MANY_DIGITS:,} digits",
            partial(_ours, row, row.operators()[0], _MANY_DIGITS),
            "",
            None,
            bool,
        )
        for row in rows
    ]


def _their_graph() -> Any:
    """Its function object, which keeps polynomial approximations, is its quickest way."""
    x, _, derivative = peers.ore_generators()
    function = import_module("ore_algebra.analytic.function").DFiniteFunction
    f = function(derivative**2 + x, [1, 0])
    points = (RealField(53)(10 * k) / (_PLOT_POINTS - 1) for k in range(_PLOT_POINTS))
    return line([(z, f.approx(z, 20).mid()) for z in points])


def _our_graph() -> Any:
    f = desolve_certified("y'' = -x*y", ics=[0, 1, 0])
    return plot(f, (0, 10), plot_points=_PLOT_POINTS, adaptive_recursion=0, randomize=False)


def _graphs_agree(ours: Any, theirs: Any) -> bool:
    pairs = zip(ours[0].ydata, theirs[0].ydata, strict=True)
    return all(abs(a - b) < 1e-4 for a, b in pairs)


def graphs() -> list[Workload]:
    peer = _their_graph if peers.ore_algebra else None
    name = "a graph of 200 certified points"
    return [Workload(name, _our_graph, "DFiniteFunction", peer, _graphs_agree)]


if __name__ == "__main__":
    print_tables([*map(int, sys.argv[1:])] or DIGITS)
