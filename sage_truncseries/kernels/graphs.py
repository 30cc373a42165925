"""Which equation decides which unknown, and how an error travels between them.

Reachability is Sage's. Its shortest paths refuse the negative cycles that are sought here, and its
matchings load NetworkX, which takes longer than most systems do.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from math import inf

from sage.graphs.digraph import DiGraph

from .jets import Precision

Weights = Sequence[Mapping[int, int]]  # for each row of a square matrix, its entries by column


def _digraph(edges: Sequence[Iterable[int]]) -> DiGraph:
    return DiGraph({i: [j for j in targets if j != i] for i, targets in enumerate(edges)})


def reachable(edges: Sequence[Iterable[int]]) -> list[set[int]]:
    """For each vertex of a directed graph, itself and those that a path leads to."""
    graph = _digraph(edges)
    return [set(graph.depth_first_search(i)) for i in range(len(edges))]


def strong_components(edges: Sequence[Iterable[int]]) -> list[list[int]]:
    return [sorted(part) for part in _digraph(edges).strongly_connected_components()]


def shortest_paths(steps: Mapping[int, Mapping[int, Precision]]) -> dict[int, dict[int, Precision]]:
    """Of at least one step, by Floyd and Warshall. ``steps[i][j]`` is infinite if there is none.

    On a cycle of length 0 or less, the path from a vertex to itself has such a length too.
    """
    paths = {i: dict(row) for i, row in steps.items()}
    for middle in paths:
        onward = list(paths[middle].items())
        for row in paths.values():
            if (first := row[middle]) != inf:
                row.update({i: first + rest for i, rest in onward if first + rest < row[i]})
    return paths


def heaviest_matching(weights: Weights) -> list[int] | None:
    """A column for each row, with the greatest sum, by the Hungarian method; None if there is none."""
    size = len(weights)
    row_price, column_price = [max(row.values(), default=0) for row in weights], [0] * size
    owner: dict[int, int] = {}
    for start in range(size):
        slack: dict[int, tuple[int, int | None]] = {}
        before: dict[int, int | None] = {}
        i, column, rows = start, None, [start]
        while True:
            for j, weight in weights[i].items():
                gap = row_price[i] + column_price[j] - weight
                if j not in before and (j not in slack or gap < slack[j][0]):
                    slack[j] = gap, column
            if not slack:
                return None
            column = min(slack, key=lambda j: (slack[j][0], j in owner))
            gap, previous = slack.pop(column)
            for i in rows:
                row_price[i] -= gap
            for j in before:
                column_price[j] += gap
            slack = {j: (left - gap, way) for j, (left, way) in slack.items()}
            before[column] = previous
            if column not in owner:
                break
            rows.append(i := owner[column])
        while column is not None:
            previous = before[column]
            owner[column], column = start if previous is None else owner[previous], previous
    return sorted(owner, key=owner.__getitem__)


def least_offsets(costs: Weights, lowest: Sequence[int]) -> tuple[list[int], list[int]] | None:
    """The least offsets of the columns, from ``lowest`` on, with which each row is cheapest in a
    column of its own; and those columns. None if the rows have no matching."""
    partners = heaviest_matching([{j: -cost for j, cost in row.items()} for row in costs])
    if partners is None:
        return None
    offsets, before = list(lowest), None
    while offsets != before:
        before = list(offsets)
        for row, own in zip(costs, partners, strict=True):
            for j, cost in row.items():
                offsets[j] = max(offsets[j], offsets[own] + row[own] - cost)
    return offsets, partners
