"""For counterexamples: the next terms of a solution, and prolongations that fix one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from math import inf
from random import Random

from ..constants.embeddings import into_common_field
from ..constants.fields import integer_value
from ..kernels.jets import Jet
from ..kernels.matrices import Row, from_rows, kernel, relations, rows_of, subtract_multiple
from ..kernels.matrix_recurrence import LogVector
from ..kernels.theta_forms import ThetaForm
from ..series.blocks import Block
from ..support.aliases import Number
from .absorption import Ends
from .laurent import absorption_of, combined
from .spaces import Order, Position, terms_below
from .system import Place, System

Prolongation = dict[Place, Jet]  # what takes the place of each O-term, divided by its power of x
Stop = tuple[Sequence[Jet], int]  # a vector, and the component that is to gain a term


def _ends(stop: Stop) -> tuple[Ends, Ends]:
    ends = tuple(jet.prec for jet in stop[0])
    return ends, tuple(end + (j == stop[1]) for j, end in enumerate(ends))


def next_terms(system: System, stops: Sequence[Stop]) -> list[Number | None]:
    """For each, the one next term that a solution can have; None if the system leaves it open."""
    sieve, descent = absorption_of(system, Order()), system.frame.data.descent
    if sieve.spread.blocked:
        return [None] * len(stops)
    basis = sieve.space.basis(max(jet.prec for vector, _ in stops for jet in vector) + 1)

    def next_term(stop: Stop) -> Number | None:
        (ends, longer), j = _ends(stop), stop[1]
        wanted = terms_below([[jet.mapped(descent.down)] for jet in stop[0]], ends)

        def combinations(vectors: list[LogVector]) -> dict[int, Number]:
            found = relations(system.field, [wanted, *(terms_below(v, ends) for v in vectors)])
            return {
                first: sum(-c * vectors[k - 1][j][0][ends[j]] for k, c in row.items() if k)
                for first, row in found.items()
            }

        terms = combinations([basis[index] for index in sieve.indices])
        certain = combinations([combined(basis, row) for row in sieve.allowed(longer).values()])
        if 0 not in certain or any(term for first, term in terms.items() if first):
            return None
        return descent.up(system.field(terms[0]))

    return [next_term(stop) for stop in stops]


def continued_terms(
    vector: Sequence[Block], stopped: Sequence[Sequence[bool]], others: Sequence[Sequence[Block]]
) -> list[Number | None]:
    """The terms after the stops of a formal solution, among the solutions of a prolongation.

    Mostly one of these continues it. Else the prolongation begins at other positions, and a
    combination does.
    """
    alike = [aligned for other in others if (aligned := _aligned(other, vector[0])) is not None]
    field = reduce(
        lambda a, b: into_common_field(a, b)[0].codomain, (v[0].field for v in [vector, *alike])
    )
    vectors = [
        [block.mapped(into_common_field(block.field, field)[0]).parts for block in v]
        for v in [vector, *alike]
    ]
    ends = {
        (k, j): part.prec for j, series in enumerate(vectors[0]) for k, part in enumerate(series)
    }
    stops = [Position(end, k, j) for (k, j), end in ends.items() if stopped[j][k]]
    terms = [terms_below(v, [inf] * len(v)) for v in vectors]
    rows = [
        {p: c for p, c in own.items() if p.power < ends.get(p[1:], ends[0, p.series])}
        for own in terms
    ]
    same = next((k for k, row in enumerate(rows) if k and row == rows[0]), None)
    used = relations(field, rows).get(0) if same is None else {same: -field.one()}

    def next_term(stop: Position) -> Number | None:
        parts = (vectors[k][stop.series][stop.log : stop.log + 1] for k in used or () if k)
        if used is None or any(part.prec <= stop.power for own in parts for part in own):
            return None
        return -sum(c * terms[k].get(stop, 0) for k, c in used.items() if k)

    return [next_term(stop) for stop in stops]


def _aligned(vector: Sequence[Block], model: Block) -> list[Block] | None:
    """With the exponential part and the exponent of the model, if it can be written so."""
    own, theirs = into_common_field(vector[0].field, model.field)
    first, model = vector[0].mapped(own), model.mapped(theirs)
    steps = integer_value((model.exponent - first.exponent) * model.index)
    if steps is None or first.index != model.index or first.exponential != model.exponential:
        return None
    return [block.rebased(steps) for block in vector]


def special_prolongation(system: System, stop: Stop, random: Random) -> Prolongation | None:
    """One with a condition on the next term alone, from the functional of the criterion's proof.

    It is needed where most prolongations leave that term free.
    """
    sieve, field, (ends, longer) = absorption_of(system, Order()), system.field, _ends(stop)
    if sieve.spread.blocked:
        return None
    profile = sieve.profile(longer)
    # An equation without tails holds in all rows; the late ones say nothing here.
    far = max(*profile.values(), *longer, sieve.space.window)
    far += sieve.space.recurrence.foresight + system.pencil.size
    forms: dict[tuple, ThetaForm] = {
        (i, j, None): form for i, row in enumerate(system.forms) for j, form in row.items()
    }
    for (i, j, k), shift in system.tails.items():
        forms[i, j, k] = system.frame.monomial(k).times(Jet.term(field, 1, shift))
    images: dict[Position, Row] = {}
    for (i, j, k), form in forms.items():
        last = profile.get(i, far)
        for n in range(ends[j], last - min(form.valuation(), last - ends[j])):
            (image,) = form([Jet.term(field, 1, n)])
            system.require(last - image.prec)
            part = (i, None, None) if k is None else (i, j, k)
            rows = {(part, row): c for row, c in image.truncated(last).terms()}
            images.setdefault(Position(n, 0, j), {}).update(rows)
    lasts = [((i, None, None), row - 1) for i, row in profile.items()]
    reached = [
        (place, row)
        for place in system.tails
        for row in range(
            forms[place].valuation() + stop[0][place[1]].valuation(), profile[place[0]]
        )
    ]
    places = list(dict.fromkeys([*lasts, *reached, *(p for row in images.values() for p in row)]))
    images.pop(Position(ends[stop[1]], 0, stop[1]), None)
    functional: Row = {}
    for row in rows_of(kernel(from_rows(field, list(images.values()), places))):
        subtract_multiple(
            functional, field(random.randint(1, 99)), {places[k]: c for k, c in row.items()}
        )
    if any(place not in functional for place in lasts):
        return None
    prolongation = {}
    for i, j, k in system.tails:
        first = min((row for part, row in places if part == (i, j, k)), default=inf)
        length = max(profile[i] - first, 0)
        known, tail = (
            Jet.of_list(
                field, [functional.get((part, profile[i] - 1 - n), 0) for n in range(length)]
            )
            for part in ((i, None, None), (i, j, k))
        )
        if length:
            series = tail * (known * system.multipliers[i]).inverse(length)
            series = series.truncated(length).known_part()
            prolongation[i, j, k] = series.mapped(system.frame.data.descent.up)
    return prolongation
