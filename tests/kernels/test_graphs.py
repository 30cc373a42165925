"""Matchings and paths, against Sage's graphs and against trying everything."""

from itertools import permutations, product
from math import inf
from random import Random

from sage.all import DiGraph

from sage_truncseries.kernels.graphs import heaviest_matching, least_offsets, shortest_paths


def sparse_matrices(count, largest):
    random = Random(8)
    for _ in range(count):
        size = range(random.randint(1, largest))
        yield [{j: random.randint(0, 3) for j in size if random.random() < 0.6} for _ in size]


def matchings(rows):
    return [p for p in permutations(range(len(rows))) if all(map(dict.__contains__, rows, p))]


def test_the_matching_is_the_heaviest():
    for rows in sparse_matrices(200, 5):
        sums = {p: sum(map(dict.get, rows, p)) for p in matchings(rows)}
        found = heaviest_matching(rows)
        assert sums[tuple(found)] == max(sums.values()) if sums else found is None


def test_jacobis_bound():
    for rows, bound in (
        ([{0: 2, 1: 1}, {0: 1, 1: 0}], 2),
        ([{0: 3, 1: 2, 2: 0}, {0: 3, 1: 0}, {1: 3, 2: 0}], 6),
    ):
        assert sum(map(dict.get, rows, heaviest_matching(rows))) == bound


def test_the_offsets_are_the_least():
    def is_cheapest(rows, partners, offsets):
        pairs = zip(rows, partners, strict=True)
        return all(r[p] + offsets[p] == min(c + offsets[j] for j, c in r.items()) for r, p in pairs)

    for rows in filter(matchings, sparse_matrices(60, 3)):
        offsets, partners = least_offsets(rows, [1] * len(rows))
        tried = product(range(1, 8), repeat=len(rows))
        fitting = [o for o in tried if any(is_cheapest(rows, p, o) for p in matchings(rows))]
        assert offsets == [min(column) for column in zip(*fitting, strict=True)]
        assert is_cheapest(rows, partners, offsets)


def test_the_paths_are_sages():
    for rows in sparse_matrices(40, 6):
        size = range(len(rows))
        paths = shortest_paths({i: {j: rows[i].get(j, inf) for j in size} for i in size})
        edges = [(i, j, w) for i in size for j, w in rows[i].items() if i != j]
        graph = DiGraph([size, edges], format="vertices_and_edges", weighted=True)
        for i in size:
            wanted = graph.shortest_path_lengths(i, by_weight=True)
            assert all(paths[i][j] == wanted.get(j, inf) for j in size if j != i)
