"""Regular and exponential-logarithmic solutions of a system.

For each exponential part, the simple form of the system gives the exponents and a matrix recurrence.
Its solutions are brought to echelon form, and each series is cut where an O-term can first reach it.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: desolve_series(["x*u' = v", "x*v' = u"], top=0)
    [(x^(-1)*(1 + O(x^3)), x^(-1)*(-1 + O(x^3))), (x*(1 + O(x)), x*(1 + O(x)))]
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import factorial

from sage.rings.rational_field import QQ

from ..constants.embeddings import FieldMap, adjoin_root
from ..constants.factoring import integer_shift_classes
from ..kernels.jets import Jet, Precision
from ..kernels.matrix_recurrence import LogVector
from ..linear.conjugates import Conjugate, conjugates
from ..linear.equation import check_root_gap
from ..series.blocks import Block
from ..solutions.vector_remarks import Gap
from ..support.limits import top_or_default
from .branches import Branch, branches
from .error_spread import ErrorSpread
from .spaces import Order, Position, Space
from .stops import Disturbance, Stops
from .system import RightSide, System


@dataclass(frozen=True)
class Member:
    """A basis solution, with the terms that hold. ``stopped[j][k]`` says that the data end a series."""

    space: Space
    pivot: Position
    vector: LogVector
    stopped: list[list[bool]]
    is_sharp: bool = True

    def blocks(self, reading: Conjugate, start: int, log: int) -> list[Block]:
        return [reading.block(series, start, log) for series in self.vector]


def spaces_of(system: System, order: Order) -> Iterator[Space]:
    """One for each class of conjugate exponents modulo integers."""
    form = system.simple
    classes = integer_shift_classes(form.polynomial)
    for _, roots in classes:
        check_root_gap(roots)
    for factor, roots in classes:
        inclusion, least = adjoin_root(factor)
        is_whole = inclusion.function is None and not least
        moved = system if is_whole else system.extended(inclusion).times_power(least)
        yield Space.of(moved, form.moved(inclusion, least), roots, order)


def powers_with_data(system: System, spread: ErrorSpread) -> int:
    """So many powers past the last pivot, each unknown series of order 0 has had its say."""
    size, orders = system.size, system.pencil.size * system.frame.ramification
    shifts = [(i, n) for (i, _, k), n in system.tails.items() if not k and i in spread.equations]
    return max((n + min(spread.gains[i][:size]) + orders for i, n in shifts), default=0)


class Members:
    """The basis solutions of a space that every prolongation has."""

    def __init__(self, space: Space, spread: ErrorSpread, top: int | None) -> None:
        self.space, self.spread, self.top = spread.safe_part(space), spread, top
        self._last = max((pivot.power for pivot in space.pivots), default=0)

    def cap(self, pivot: Position) -> int:
        length = self.space.system.frame.ramification * (top_or_default(self.top) + 1)
        return max(pivot.power + length, self._last + 1)

    def _search_end(self, pivot: Position) -> int:
        further = self._last + 1 + powers_with_data(self.spread.system, self.spread)
        return self.cap(pivot) if self.top is not None else max(self.cap(pivot), further)

    @cached_property
    def _disturbances(self) -> list[Disturbance]:
        return [Disturbance(space, self.spread) for space in (self.space, self.space.unpinned())]

    def stops(self, vector: LogVector, end: int) -> Stops | None:
        if not self.spread.equations:
            return Stops({}, {})
        return next(filter(None, (d.stops(vector, end) for d in self._disturbances)), None)

    def vectors(self, indices: list[int]) -> list[LogVector]:
        if not indices:
            return []
        end = max(self._search_end(self.space.pivots[index]) for index in indices)
        end = self._disturbances[0].needed_end(end) if self.spread.equations else end
        return self.space.combinations([{index: self.space.field.one()} for index in indices], end)

    def members(self, indices: list[int] | None = None) -> Iterator[Member]:
        indices = list(range(len(self.space.pivots))) if indices is None else indices
        for index, vector in zip(indices, self.vectors(indices), strict=True):
            pivot = self.space.pivots[index]
            if (stops := self.stops(vector, end := self._search_end(pivot))) is not None:
                member = self._member(pivot, vector, stops, end)
                if any(jet.poly for series in member.vector for jet in series):
                    yield member

    def _member(self, pivot: Position, vector: LogVector, stops: Stops, end: int) -> Member:
        logs = range(max([len(vector[0]), *(k + 1 for k in stops.possible)]))
        lows = [[Disturbance.low(stops.possible, k, j) for k in logs] for j in range(len(vector))]
        cap = max([self.cap(pivot), *(low for own in lows for low in own if low < end)])
        zero = Jet.zero(self.space.field)
        cut = [
            [(series[k] if k < len(series) else zero).truncated(min(own[k], cap)) for k in logs]
            for series, own in zip(vector, lows, strict=True)
        ]
        stopped = [[low < end for low in own] for own in lows]
        is_sharp = all(
            low >= min(end, Disturbance.low(stops.seen, k, j))
            for j, own in enumerate(lows)
            for k, low in enumerate(own)
        )
        return Member(self.space, pivot, cut, stopped, is_sharp)


def _gaps(branch: Branch, spread: ErrorSpread, missing: int, is_counted: bool) -> Iterator[Gap]:
    frame, pole = branch.system.frame, branch.certain_pole()
    blockers = spread.blockers() or sorted(branch.system.tails)
    for reading in sorted(conjugates(frame), key=Conjugate.rank):
        known, index = Jet.zero(QQ), 1
        if pole is not None:
            known = reading.exponential.truncated(1 - int(pole * frame.ramification)).known_part()
            index = frame.ramification
        count = missing if pole is not None or is_counted else None
        yield Gap("exponential", blockers, count, None, index, known).in_least_root()


def merged(gaps: list[Gap]) -> list[Gap]:
    """One for each known beginning of Q."""
    found: list[Gap] = []
    for gap in gaps:
        same = next((k for k, other in enumerate(found) if other[-2:] == gap[-2:]), None)
        if same is None:
            found.append(gap)
            continue
        old = found[same]
        count = None if old.number is None or gap.number is None else old.number + gap.number
        found[same] = old._replace(blockers=sorted({*old.blockers, *gap.blockers}), number=count)
    return found


def local_basis(
    system: System, order: Order, top: int | None, irregular: bool
) -> tuple[list[tuple[Member, list[Block]]], list[Gap]]:
    """The solutions that the data determine, in order, and what is left."""
    found, is_counted = branches(system) if irregular else ([Branch(system)], False)
    ranked, gaps = [], []
    for branch in found:
        spread, missing = ErrorSpread(branch.system), branch.count
        for space in spaces_of(branch.system, order):
            readings = conjugates(space.system.frame)
            degree = (
                space.field.degree() // branch.system.field.degree()
                if space.field is not branch.system.field
                else 1
            )
            for member in Members(space, spread, top).members():
                missing -= degree
                power, log, j = member.pivot
                ranked += [
                    ((r.rank(power), log, j), member, member.blocks(r, power, log))
                    for r in readings
                ]
        if not irregular and (spread.blocked or missing):
            blockers = spread.blockers() or sorted(system.tails)
            gaps.append(Gap("indicial", blockers, None if spread.blocked else missing))
        elif missing:
            gaps += _gaps(branch, spread, missing, is_counted)
    if irregular and not is_counted:
        gaps.append(Gap("exponential", _leading_tails(system), None))
    ranked.sort(key=lambda entry: entry[0])
    return [entry[1:] for entry in ranked], merged(gaps)


def _leading_tails(system: System) -> list[tuple[int, int, int]]:
    """Those that may raise the order: first of all, the tails at a highest derivative."""
    highest = [
        max(len(row[j].columns) - 1 for row in system.forms if j in row) for j in range(system.size)
    ]
    return sorted([(i, j, k) for i, j, k in system.tails if k >= highest[j]] or system.tails)


def particular_solution(system: System, side: RightSide, top: int | None) -> list[Block]:
    """The solution in which the last unknown is the head of the right side."""
    head, last = side.head, system.size - 1
    down: FieldMap = system.frame.data.descent.down
    if head.exponential.poly:
        system = system.times_exponential(head.exponential.mapped(down))
    system = system.times_power(down(head.exponent))
    space = Space.at_integers(system, Order(False, frozenset([last]), 1))
    members, pivot = Members(space, ErrorSpread(system), top), Position(0, head.logarithms, last)
    pivots = members.space.pivots
    member = next(members.members([pivots.index(pivot)] if pivot in pivots else []), None)
    if member is None:
        raise ValueError(
            "an O-term reaches the exponents of the system, so no particular solution is known "
            "to hold for every prolongation; more terms of the entries are needed"
        )
    start: Precision = min(jet.valuation() for series in member.vector[:-1] for jet in series)
    blocks = member.blocks(conjugates(system.frame)[0], start, 0)[:-1]
    return [
        block.with_parts(w.scaled(factorial(head.logarithms)) for w in block.parts)
        for block in blocks
    ]
