"""The Laurent solutions of a system.

The known part is brought to a simple form, whose recurrence gives its solutions at the integer
indicial roots. Those on which the O-terms can be absorbed are kept, and each component is cut where
an error can first reach it.

EXAMPLES::

    sage: from sage_truncseries import DifferentialSystem, ThetaOperatorRing
    sage: R.<x> = QQ[]
    sage: A.<theta> = ThetaOperatorRing(R)
    sage: S = DifferentialSystem.first_order(theta, [[x + O(x^2), x], [x^2 + O(x^4), x]])
    sage: S.laurent_solutions().basis()
    [(1 + x + O(x^2), 1/2*x^2 + 1/2*x^3 + O(x^4)), (x + x^2 + O(x^3), 1 + x + 1/2*x^2 + 1/2*x^3 + 3/8*x^4 + O(x^5))]
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import inf
from typing import NamedTuple

from ..kernels.jets import Jet
from ..kernels.matrices import Row, echelon, from_rows, relations, rows_of
from ..kernels.matrix_recurrence import LogVector
from ..solutions.vector_remarks import Gap
from ..support.limits import top_or_default
from .absorption import Absorption, Ends, raised
from .error_spread import ErrorSpread
from .formal import Members, powers_with_data
from .spaces import Order, Position, Space, plus_multiple, terms_below
from .system import System


class LaurentVector(NamedTuple):
    """``stopped[j]`` says that the data end component j."""

    pivot: Position
    series: list[Jet]
    stopped: list[bool]


def absorption_of(system: System, order: Order) -> Absorption:
    spread = ErrorSpread(system)
    space = Space.at_integers(system, order._replace(logs_first=True))
    return Absorption(spread.safe_part(space), spread)


def caps(sieve: Absorption, top: int | None) -> tuple[int, int]:
    """How far a series is computed, and how far one is followed in search of its stop."""
    system = sieve.space.system
    last = max(sieve.space.pivots[index].power for index in sieve.indices)
    cap = max(system.frame.ramification * (top_or_default(top) + 1), last + 1)
    return cap, cap if top is not None else max(
        cap, last + 1 + powers_with_data(system, sieve.spread)
    )


def cut(pivot: Position, vector: LogVector, ends: Ends, cap: int, limit: int) -> LaurentVector:
    cap = max([cap, *(end for end in ends if end < limit)])
    series = [own[0].truncated(min(end, cap)) for own, end in zip(vector, ends, strict=True)]
    return LaurentVector(pivot, series, [end < limit for end in ends])


def laurent_basis(
    system: System, order: Order, top: int | None
) -> tuple[list[LaurentVector], list[Gap]]:
    sieve = absorption_of(system, order)
    found = _basis(sieve, top) if sieve.indices else []
    if sieve.spread.blocked:
        return found, [Gap("indicial", sieve.spread.blockers(), None)]
    doubtful = open_pivots(sieve, [vector.pivot for vector in found])
    gaps = [Gap("valuation", blockers, 1, (n, j)) for (n, _, j), blockers in doubtful.items()]
    return found, gaps


def _basis(sieve: Absorption, top: int | None) -> list[LaurentVector]:
    space, size = sieve.space, sieve.space.system.size
    cap, limit = caps(sieve, top)
    if not sieve.spread.equations:
        vectors = space.combinations([{k: space.field.one()} for k in sieve.indices], cap)
        pairs = zip(sieve.indices, vectors, strict=True)
        return [cut(space.pivots[k], vector, (cap,) * size, cap, cap) for k, vector in pairs]
    guesses = {k: sieve.first_doubt(channels) for k, channels in sieve.channels(-inf).items()}
    ahead = min(max(guesses.values()) + 4, limit)  # to compute the long series once, if possible
    sieve.channels(
        sieve.spread.end(sieve.spread.bounds(sieve.high_profile((ahead,) * size), [ahead] * size))
    )
    leaders, found = space.order.leaders, []
    for index in sieve.indices:
        power, _, first = pivot = space.pivots[index]
        # Behind a leader come its derivatives, which begin earlier by less than the size.
        ends = tuple(
            power + (j <= first) - size * bool(leaders and j not in leaders) for j in range(size)
        )
        holds = partial(_is_allowed, sieve, index)
        if holds(ends):
            for group in filter(None, (leaders, set(range(size)) - leaders)):
                ends = raised(ends, sorted(group), limit, holds, guesses[index])
            found.append(cut(pivot, _reduced(sieve, index, ends), ends, cap, limit))
    return found


def _is_allowed(sieve: Absorption, index: int, ends: Ends) -> bool:
    return index in sieve.allowed(ends)


def combined(basis: Sequence[LogVector], row: Row) -> LogVector:
    vector: LogVector = [[] for _ in basis[0]]
    for index, factor in row.items():
        vector = plus_multiple(vector, factor, basis[index])
    return vector


def _reduced(sieve: Absorption, index: int, ends: Ends) -> LogVector:
    """The element with this pivot in the reduced echelon basis of what holds to these ends."""
    space, allowed = sieve.space, sieve.allowed(ends)
    basis, pivots = space.basis(max(ends)), space.pivots
    vector = combined(basis, allowed[index])
    hidden = [k for k in allowed if k > index and pivots[k].power >= ends[pivots[k].series]]
    if not any(terms_below(combined(basis, allowed[k]), ends) for k in hidden):
        return vector
    later = (combined(basis, row) for k, row in allowed.items() if k >= index)
    rows = [terms_below(other, ends) for other in later]
    places = sorted({place for row in rows for place in row}, key=space.order.key)
    first = rows_of(echelon(from_rows(space.field, rows, places))[1])[0]
    vector = [[Jet.zero(space.field, end)] for end in ends]
    for column, value in first.items():
        power, _, j = places[column]
        vector[j][0] += Jet.term(space.field, value, power)
    return vector


def open_pivots(sieve: Absorption, certain: Sequence[Position]) -> dict[Position, list]:
    """Where a Laurent solution of some prolongation may begin, with the tails that have a say.

    It cannot if a logarithm is known there, which no solution that begins later can cancel.
    """
    system, spread, full = sieve.space.system, sieve.spread, sieve.space
    if not spread.equations or len(certain) == full.multiplicity:
        return {}
    space = Space(system, full.recurrence, full.order._replace(logs_first=False))
    members = Members(space, spread, 0)
    indices = list(range(len(space.pivots)))
    vectors = members.vectors(indices)
    end = min(jet.prec for vector in vectors for series in vector for jet in series)
    end = min(end, members.cap(space.pivots[-1]))
    possible, bounds = {}, [[end] * system.size for _ in range(full.multiplicity)]
    for index in reversed(indices):
        stops = members.stops(vectors[index], end)
        for k in range(1, full.multiplicity):
            lows = [-inf] * system.size if stops is None else stops.possible.get(k, bounds[k])
            bounds[k] = list(map(min, bounds[k], lows))
        rows = [
            {
                p: c
                for p, c in terms_below(v, [end] * system.size).items()
                if p.log and p.power < bounds[p.log][p.series]
            }
            for v in vectors[index:]
        ]
        if 0 in relations(space.field, rows):
            possible[space.pivots[index]] = spread.acting_tails(
                spread.view(vectors[index], space), space
            )
    if len(possible) <= len(certain):
        return {}
    return {p: possible[p] for p in sorted(possible, key=space.order.key) if p not in certain}
