"""Run all benchmarks and print the manual's tables. An argument names a file for the growth plot."""

from __future__ import annotations

import os
import platform
import subprocess
import sys
from functools import partial
from statistics import median
from time import perf_counter
from typing import Any

from sage.all import Graphics, list_plot_loglog
from sage.version import version

from . import certified, certified_nonlinear, memory, peers, tables, workloads
from .timing import medians, megabytes, milliseconds, print_table
from .workloads import Workload

_LITERAL_SECONDS = 3


def compared(workload: Workload, as_cost: bool) -> list[str]:
    print(workload.name, file=sys.stderr, flush=True)
    peak = megabytes(memory.peak(workload.name))
    if workload.peer is None:
        return [workload.name, milliseconds(*medians(workload.ours)), peak, "none", "--", "--"]
    if not workload.agree(workload.ours(), workload.peer()):
        raise SystemExit(f"the results differ: {workload.name}")
    ours, theirs = medians(workload.ours, workload.peer)
    ratio = ours / theirs if as_cost else theirs / ours
    beside = workload.peer_name, milliseconds(theirs)
    return [workload.name, milliseconds(ours), peak, *beside, f"{ratio:.1f}"]


def literal_rows() -> list[list[str]]:
    rows, with_literals = [], True
    for gap in (4, 8, 12, 16, 20, 24, 28, 100, 400):
        operator = workloads.resonant(gap, 2, truncated=True)
        (ours,) = medians(
            lambda gap=gap: workloads.resonant(gap, 2, True).laurent_solutions().basis()
        )
        theirs = ["--", "--"]
        if with_literals and gap < 100:
            known = [c.polynomial() for c in operator.list()]
            run = partial(peers.obstruction_with_literals, known, 2, gap)
            start, conditions = perf_counter(), run()
            time = perf_counter() - start
            if any(conditions) != (0 in operator.laurent_solutions().excluded()):
                raise SystemExit(f"the methods differ at the gap {gap}")
            with_literals = time < _LITERAL_SECONDS
            theirs = [
                milliseconds(medians(run)[0] if with_literals else time),
                f"{conditions[-1].number_of_terms():,}",
            ]
        rows.append([str(gap), milliseconds(ours), *theirs])
    return rows


def _size(series: Any) -> float:
    """Bytes of the integers that FLINT holds."""
    return sum(c.nbits() for c in series.power_series().polynomial().numerator()) / 8


def growth_rows(plot_file: str | None) -> list[list[str]]:
    rows, points = [], {}
    for growth in workloads.growing():
        size, peak = sum(map(_size, growth.run())), memory.peak(growth.key)
        (time,) = medians(growth.run)
        points.setdefault(growth.name, []).append((size / 2**20, time))
        ratios = f"{1000 * time / (size / 2**20):.1f}", f"{peak / size:.1f}"
        rows.append(
            [
                growth.name,
                f"{growth.length:,}",
                megabytes(size),
                milliseconds(time),
                megabytes(peak),
                *ratios,
            ]
        )
    if plot_file:
        _plot(points).save(
            plot_file,
            figsize=(6.5, 4),
            axes_labels=["result (MB)", "time (s)"],
            axes_labels_size=1.1,
            frame=True,
            axes=False,
            gridlines=True,
        )
    return rows


def _plot(points: dict[str, list[tuple[float, float]]]) -> Graphics:
    (size, time), last = points["order 3"][0], max(p[-1][0] for p in points.values())
    lines = {**points, "proportional to the result": [(size, time), (last, time * last / size)]}
    styles = [
        {"color": "#1f6fb2", "marker": "o"},
        {"color": "#d1620f", "marker": "s"},
        {"color": "gray", "linestyle": "--"},
    ]
    plots = zip(lines.items(), styles, strict=True)
    return sum(
        list_plot_loglog(line, plotjoined=True, legend_label=name, **style)
        for (name, line), style in plots
    )


def import_row() -> list[str]:
    # With byte code cached, as in an installed package, and with every public name loaded.
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    program = (
        "from time import perf_counter as now; a = now(); import sage.all; b = now(); "
        "from sage_truncseries import *; print(b - a, now() - b)"
    )
    outputs = (
        subprocess.check_output([sys.executable, "-c", program], text=True, env=environment)
        for _ in range(7)
    )
    sage, ours = (
        median(map(float, column)) for column in zip(*(o.split() for o in outputs), strict=True)
    )
    return [milliseconds(sage), milliseconds(ours), f"{ours / sage:.3f}"]


def main() -> None:
    print(
        f"Sage {version}, Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores"
    )
    if peers.ore_algebra is None:
        print(
            "ore_algebra is not importable. Power series are compared with a plain rational "
            "recurrence instead, and its other rows have no peer."
        )
    head = ["workload", "ms", "peak MB", "peer", "peer ms"]
    for title, rows in tables.against_peers().items():
        print_table(title, [*head, "speed-up"], [compared(w, False) for w in rows])
    print_table(
        "Against itself", [*head, "cost"], [compared(w, True) for w in tables.against_itself()]
    )
    certified.print_tables()
    certified_nonlinear.print_tables()
    print_table("Literals", ["gap", "ms", "ms with literals", "monomials"], literal_rows())
    head = ["operator", "terms", "result MB", "ms", "peak MB", "ms per MB", "peak/result"]
    print_table("Growth", head, growth_rows(sys.argv[1] if len(sys.argv) > 1 else None))
    print_table("Import", ["Sage ms", "package ms", "ratio"], [import_row()])


if __name__ == "__main__":
    main()
