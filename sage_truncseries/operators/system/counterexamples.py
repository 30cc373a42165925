"""Counterexamples as systems, checked by solving them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from math import inf
from random import Random
from typing import TYPE_CHECKING, Any

from ...coefficients.kinds import Coefficient, Truncated
from ...coefficients.ramified import ramified
from ...kernels.jets import Jet
from ...solutions.formal_vectors import FormalVectors
from ...solutions.laurent_vectors import LaurentVectors
from ...support.aliases import Number
from ...systems.witnesses import (
    Prolongation,
    Stop,
    continued_terms,
    next_terms,
    special_prolongation,
)
from ..counterexamples import served_solutions

if TYPE_CHECKING:
    from .differential_system import DifferentialSystem
    from .source import MatrixSource

    _Pair = tuple[DifferentialSystem, DifferentialSystem]
    _NextTerms = Callable[[DifferentialSystem], list[Number | None]]

_TRIALS = 4


def counterexample(source: MatrixSource, solutions: Any, position: int | None) -> _Pair:
    is_laurent = isinstance(solutions, LaurentVectors)
    stopped = [
        i for i, own in enumerate(solutions._stopped) if any(own if is_laurent else map(any, own))
    ]
    served = served_solutions(stopped, position, len(solutions))
    pair = (_for_laurent if is_laurent else _for_formal)(source, solutions, served)
    if pair is None:
        raise ValueError(
            "no two prolongations were found that differ in the next terms of these solutions"
            + "; ask for one solution, by its index" * (len(served) > 1)
        )
    return pair


def _for_laurent(
    source: MatrixSource, solutions: LaurentVectors, served: list[int]
) -> _Pair | None:
    stops = [
        (solutions._basis[i], j)
        for i in served
        for j, is_stop in enumerate(solutions._stopped[i])
        if is_stop
    ]
    jets = [jet for i in served for jet in solutions._basis[i]]
    numbers = [c for jet in jets for c in jet.poly]
    span = max(jet.prec for jet in jets) - min(jet.valuation() for jet in jets)

    def terms(chosen: Sequence[Stop], system: DifferentialSystem) -> list[Number | None]:
        return system._source.solve(partial(next_terms, stops=chosen), numbers=numbers)

    pair = _search(source, _generic_pairs(source, span), partial(terms, stops), span)
    random = Random(0)
    for stop in () if pair else stops:
        special = partial(special_prolongation, stop=stop, random=random)
        pairs = ([source.solve(special), source.solve(special)] for _ in range(_TRIALS))
        if pair := _search(
            source, (p for p in pairs if None not in p), partial(terms, [stop]), span
        ):
            break
    return pair


def _for_formal(source: MatrixSource, solutions: FormalVectors, served: list[int]) -> _Pair | None:
    entries = [entry for i in served for entry in solutions._vectors[i]]
    top = max(part.prec // entry._index for entry in entries for part in entry._parts)

    def terms(system: DifferentialSystem) -> list[Number | None]:
        longer = system._source.formal_solutions(max(top, 0), solutions._irregular)._vectors
        others = [[entry._block for entry in vector] for vector in longer]
        return [
            term
            for i in served
            for term in continued_terms(
                [e._block for e in solutions._vectors[i]], solutions._stopped[i], others
            )
        ]

    span = source.index * (top + 1)
    return _search(source, _generic_pairs(source, span), terms, span)


def _generic_pairs(source: MatrixSource, span: int) -> Iterator[list[Prolongation]]:
    """The first ones are short and plain."""
    random, places = Random(0), list(_tails(source))

    def drawn(length: int, largest: int) -> Prolongation:
        terms = ([random.randint(1, largest) for _ in range(length)] for _ in places)
        return {p: Jet.of_list(source.field, own) for p, own in zip(places, terms, strict=True)}

    yield from ([{}, drawn(1, 1)], [{}, drawn(2, 9)], [{}, drawn(span + 2, 99)])
    yield from ([drawn(span + 2, 10**k), drawn(span + 2, 10**k)] for k in (2, 4))


def _tails(source: MatrixSource) -> dict[tuple[int, int, int], Coefficient]:
    return {
        (i, j, k): coefficient.in_root(source.index)
        for i, row in enumerate(source.system._rows)
        for j, entry in enumerate(row)
        for k, coefficient in enumerate(entry._coefficients)
        if coefficient.precision != inf
    }


def _search(
    source: MatrixSource, pairs: Iterator[list[Any]], terms: _NextTerms, span: int
) -> _Pair | None:
    for pair in pairs:
        length = max(
            [1, *(int(jet.poly.degree()) + jet.shift + 1 for p in pair for jet in p.values())]
        )
        while True:
            first, second = (_prolonged(source, prolongation, length) for prolongation in pair)
            found = list(zip(terms(first), terms(second), strict=True))
            known = [(a, b) for a, b in found if a is not None and b is not None]
            if any(a == b for a, b in known) or length > 4 * (span + source.size):
                break
            if len(known) == len(found):
                return first, second
            length *= 2
    return None


def _prolonged(source: MatrixSource, prolongation: Prolongation, length: int) -> DifferentialSystem:
    """With so many more terms at each O-term."""
    rows = [[list(entry._coefficients) for entry in row] for row in source.system._rows]
    for (i, j, k), coefficient in _tails(source).items():
        first = coefficient.precision
        added = prolongation.get((i, j, k), Jet.zero(source.field)).truncated(length).shifted(first)
        longer = Truncated(coefficient.expand(first).known_part() + added)
        rows[i][j][k] = ramified(longer, source.index)
    ring = source.system._ring
    return source.system._with([[ring._of(entry) for entry in row] for row in rows])
