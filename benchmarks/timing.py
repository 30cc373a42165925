"""How a row is timed, and how a table is printed."""

from __future__ import annotations

import gc
from collections.abc import Callable, Sequence
from statistics import median
from time import process_time
from typing import Any

_LEAST_RUNS, _MOST_RUNS, _SECONDS_A_ROW = 3, 101, 3
_LONGEST_ROW = 15  # seconds, after which fewer runs will do


def seconds(run: Callable[[], Any]) -> float:
    start = process_time()
    run()
    return process_time() - start


def medians(*runs: Callable[[], Any]) -> list[float]:
    """The runs take turns, so that a busy moment of the machine hits all alike."""
    gc.collect()
    samples: list[list[float]] = []
    while len(samples) < _MOST_RUNS and sum(map(sum, samples)) < (
        _SECONDS_A_ROW if len(samples) >= _LEAST_RUNS else _LONGEST_ROW
    ):
        samples.append([seconds(run) for run in runs])
    return [median(column) for column in zip(*samples, strict=True)]


def milliseconds(time: float) -> str:
    return f"{1000 * time:,.0f}" if time >= 0.01 else f"{1000 * time:.2f}"


def megabytes(size: float) -> str:
    return f"{size / 2**20:.1f}"


def print_table(title: str, head: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(len(row[k]) for row in [head, *rows]) for k in range(len(head))]
    rule = ["=" * width for width in widths]
    print(f"\n{title}\n")
    for row in [rule, head, rule, *rows, rule]:
        print(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip(),
            flush=True,
        )
