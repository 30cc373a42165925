"""The dominant linear operator at a solution: its modes, and its responses to right sides.

It is the beginning of the linearisation, up to the first logarithm. What follows is an O-term for the
solver of linear systems, which decides whether that can change the exponents.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from math import factorial, inf

from sage.rings.rational_field import QQ

from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..coefficients.singular_terms import Head, NeedsRoot
from ..constants import splitting
from ..constants.factoring import integer_roots
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet, Precision
from ..kernels.matrix_recurrence import LogVector
from ..linear.conjugates import conjugates
from ..systems.branches import branches
from ..systems.error_spread import ErrorSpread
from ..systems.formal import spaces_of
from ..systems.spaces import Order, Position, Space
from ..systems.system import Problem, System
from .grading import theta_offset
from .log_jets import LogJet
from .substituting import Equations, NotSmall

Vector = list[LogJet]
PLAIN = Head.one(CONSTANTS)
_GAIN_DEPTH = 3  # for each order and root: so far behind the simple form's bound a gain is sought


class Degenerate(NotSmall):
    """The known terms of the linearisation do not fix its exponents."""


@dataclass(frozen=True)
class Mode:
    """The formal solution that has ``head * log(t)^logs`` in the unknown at ``place``, and nothing
    at the first terms of the others."""

    head: Head
    logs: int
    place: int

    @cached_property
    def power(self) -> int | None:
        """The whole power of t that it begins with, if it has no other head."""
        return None if self.head.exponential.poly else self.head.exponent._integer()


def pole_order(exponential: Jet) -> int:
    """So many powers theta costs a series that has this exponential."""
    return -int(min(exponential.first_term(), 0))


class Linearisation:
    """``entries[i][j, k]`` multiplies the k-th power of theta of unknown j in equation i."""

    def __init__(self, equations: Equations, y: Vector, length: int) -> None:
        self.equations, self.size, self.centre, self.length = equations, equations.count, y, length
        first = len(equations.generators)
        self.entries = [
            {
                equations.channels[degree.index(1) - first]: series
                for degree, series in residual.items()
                if any(degree[first:])
            }
            for residual in equations.near(y, 1, length).residuals()
        ]
        self.rest = [
            (i, j, k, end)
            for i, row in enumerate(self.entries)
            for (j, k), series in row.items()
            if (end := series.first_logarithm()) != inf
        ]
        self._shifted, self.gains = cache(self._with_exponential), cache(self._gains)
        self._space, self._pivots = cache(self._space_of), cache(self._pivots_of)
        self._roots = cache(lambda q: splitting.roots(self._shifted(q).simple.polynomial))
        self._firsts = cache(self._first_powers)

    @classmethod
    def of(cls, equations: Equations, y: Vector, length: int) -> Linearisation:
        """To so many powers, or to more if those do not show the dominant part."""
        while True:
            linear = cls(equations, y, min(length, equations.length))
            try:
                linear.gains(PLAIN.exponential)
                return linear
            except Degenerate:
                if length >= equations.length:
                    raise
            length *= 2

    @cached_property
    def whole(self) -> Linearisation:
        """To as many powers as the solution has."""
        length = self.equations.length
        return self if self.length == length else Linearisation(self.equations, self.centre, length)

    @cached_property
    def system(self) -> System:
        def coefficient(series: LogJet) -> Coefficient:
            jet, end = series.plain_part(), series.first_logarithm()
            return Exact(jet) if end == inf else Truncated(jet.truncated(end))

        rows = [
            [
                [coefficient(row.get((j, k), LogJet())) for k in range(order + 1)]
                for j, order in enumerate(self.equations.orders)
            ]
            for row in self.entries
        ]
        if not all(any(w.plain_part().poly for w in row.values()) for row in self.entries):
            raise Degenerate("the linearised equation vanishes")
        try:
            return Problem(CONSTANTS, rows, False).solve(lambda system: system)
        except ValueError as error:
            raise Degenerate("the linearised equations are dependent") from error

    def _with_exponential(self, exponential: Jet) -> System:
        system = self.system.times_exponential(exponential) if exponential.poly else self.system
        if system.tails and ErrorSpread(system).blocked:
            unknown = {
                p: n
                for p, n in system.tails.items()
                if not self.entries[p[0]][p[1:]].has_logarithms()
            }
            if not unknown or not ErrorSpread(system, unknown).blocked:  # more terms would not help
                raise NotSmall("its logarithms reach the exponents of the linearisation")
            raise Degenerate("its O-terms reach the exponents of the linearisation")
        return system

    def _space_of(self, head: Head) -> Space:
        system = self._shifted(head.exponential)
        form = system.simple.moved(system.frame.inclusion, head.exponent)
        if head == PLAIN:
            roots = integer_roots(form.polynomial)
        else:  # one factorisation serves all heads
            gaps = (((r - head.exponent)._integer(), k) for r, k in self._roots(head.exponential))
            roots = dict(sorted((gap, k) for gap, k in gaps if gap is not None))
        return Space.of(system.times_power(head.exponent), form, roots, Order())

    def _gains(self, exponential: Jet) -> list[list[Precision]]:
        """By equation and unknown, how much later the response begins than the right side."""
        system = self._shifted(exponential)
        if self.size == 1:
            return [[-system.entry(0, 0).valuation() - system.levels[0]]]
        spread = ErrorSpread(system, {(i, 0, 0): 0 for i in range(self.size)})
        depth = _GAIN_DEPTH * max(self.equations.orders) * self.equations.root + 1
        depth += pole_order(exponential) * system.pencil.size
        gains = spread.sampled_gains(depth, self.equations.has_tails)[0]
        return [[gain - system.levels[i] for gain in gains[i]] for i in range(self.size)]

    @cached_property
    def modes(self) -> tuple[list[Mode], bool]:
        """Those that the known terms fix, as a basis is sorted, and whether they are all."""
        found, is_all = branches(self.system)
        ranked = []
        for branch in found:
            if branch.system.tails and ErrorSpread(branch.system).blocked:
                is_all = False
                continue
            if branch.system.frame.ramification > 1:
                raise NeedsRoot(branch.system.frame.ramification)
            for space in spaces_of(branch.system, Order()):
                for reading in conjugates(space.system.frame):
                    for power, logs, place in space.pivots:
                        head = Head(reading.exponential, reading.exponent(power), 0)
                        ranked.append(((reading.rank(power), logs, place), Mode(head, logs, place)))
        return [mode for _, mode in sorted(ranked, key=lambda entry: entry[0])], is_all

    def seed(self, mode: Mode, head: Head, length: int) -> Vector:
        """The first terms of a mode of the dominant operator, over a head of its class."""
        power = (mode.head.exponent - head.exponent)._integer()
        space = self._space(head)
        index = space.pivots.index(Position(power, mode.logs, mode.place))
        vector = _from_log_series(space.basis(power + length)[index])
        weight = factorial(mode.logs) * self.equations.root**mode.logs  # for the local variable's
        system = space.system
        feeding = [{j for i in own for j in system.forms[i]} for own in system.sources]
        return [  # an unknown is zero if all that feed it are, past their last resonance
            series.scaled(weight).truncated(power + length)
            if any(vector[j].has_terms() for j in own)
            else LogJet()
            for series, own in zip(vector, feeding, strict=True)
        ]

    def _pivots_of(self, head: Head) -> dict[Position, Mode]:
        """The modes that have this head up to a whole power, by their first terms behind it."""
        if head == PLAIN:  # these are known without the others
            return {
                pivot: Mode(head._replace(exponent=CONSTANTS(pivot.power)), pivot.log, pivot.series)
                for pivot in self._space(head).pivots
            }
        return {
            Position(gap, mode.logs, mode.place): mode
            for mode in self.modes[0]
            if mode.head.exponential == head.exponential
            and (gap := (mode.head.exponent - head.exponent)._integer()) is not None
        }

    def _first_powers(self, mode: Mode) -> list[Precision]:
        """Of each unknown in a mode, behind its head."""
        head, power = (mode.head, 0) if mode.power is None else (PLAIN, mode.power)
        return [w.valuation() - power for w in self.seed(mode, head, self.equations.length)]

    def last_resonance(self, head: Head) -> Precision:
        return max((pivot.power for pivot in self._pivots(head)), default=-inf)

    def response(self, head: Head, sides: Vector, end: int) -> Vector:
        """The terms below ``end`` of a solution for the known terms of the right sides."""
        levels, gains = self.system.levels, self.gains(head.exponential)
        own = [i for i, side in enumerate(sides) if side.first_term() + min(gains[i]) < end]
        if not own:
            return [LogJet()] * self.size
        space, forcing = self._space(head), {}
        rows = max(end, space.window) + space.recurrence.foresight
        for i in own:
            parts = sides[i].truncated(rows + levels[i]).parts
            forcing[i] = [w.shifted(-levels[i]).scaled(factorial(k)) for k, w in enumerate(parts)]
        (vector,) = space.responses([forcing], end)
        return _from_log_series(vector, end)

    def reached(self, head: Head, rows: Sequence[Precision]) -> list[Precision]:
        """The first power of each unknown that errors in the equations from these rows on change."""
        gains = self.gains(head.exponential)
        ends = [min(row + gains[i][j] for i, row in enumerate(rows)) for j in range(self.size)]
        return self.closed(head, ends)

    def closed(self, head: Head, ends: list[Precision]) -> list[Precision]:
        """Also with what errors from these ends on cause through the rest of the linearisation,
        and through the modes that keep the free constants in their places."""
        if self.size == 1 or min(ends) == inf:
            return ends
        gains, pole = self.gains(head.exponential), pole_order(head.exponential)
        pivots = self._pivots(head)
        for _ in range(2 * self.size + len(pivots)):
            before, ends = ends, list(ends)
            for i, j, k, start in self.rest:
                row = start + before[j] - k * pole
                ends = [min(end, row + gain) for end, gain in zip(ends, gains[i], strict=True)]
            for pivot, mode in pivots.items():
                if pivot.power >= before[pivot.series]:
                    ends = [*map(min, ends, (pivot.power + n for n in self._firsts(mode)))]
            if ends == before:
                return ends
        raise Degenerate("its O-terms or logarithms reach the exponents of the linearisation")

    def resonances(self, head: Head, power: Precision) -> int:
        """How many modes begin at this power behind a head."""
        first = head._replace(exponent=head.exponent + power)
        return sum(mode.head == first for mode in self.modes[0])

    def further_logs(self, head: Head, end: Precision) -> int:
        """How many logarithms the resonances from this power on can add."""
        return sum(pivot.power >= end for pivot in self._pivots(head))

    def gain_of_logarithms(self, head: Head) -> Precision:
        """By how many powers the known terms that the dominant operator lacks come later."""
        gains, pole = self.gains(head.exponential), pole_order(head.exponential)
        later = (
            start - k * pole + min(gains[i])
            for i, j, k, start in self.rest
            if self.entries[i][j, k].has_logarithms()
        )
        return min(later, default=inf)

    def applied(self, vector: Vector, head: Head, rows: Sequence[Precision]) -> Vector:
        """Its known terms, on exact series behind a head, in each equation below its row."""
        offset = theta_offset(head)

        @cache
        def channel(j: int, k: int) -> LogJet:
            return channel(j, k - 1).theta(offset) if k else vector[j]

        return [
            sum(
                (w.known_part().times(channel(*place), inf, row) for place, w in own.items()),
                LogJet(),
            )
            for own, row in zip(self.entries, rows, strict=True)
        ]

    def errors(self, vector: Vector, head: Head) -> Vector:
        """What its O-terms make of series behind a head."""
        pole, errors = pole_order(head.exponential), [LogJet()] * self.size
        for i, j, k, _ in self.rest:
            entry, series = self.entries[i][j, k], vector[j]
            if head == PLAIN and k and series.prec == inf:
                series = series.theta(head.exponential)  # of a constant, nothing is left
            first = entry.prec + series.valuation() - k * pole
            errors[i] += LogJet.big_oh(first, entry.logs + series.leading_logs())
        return errors


def _from_log_series(vector: LogVector, end: Precision = inf) -> Vector:
    """Its terms below ``end``."""
    return [
        LogJet.of_parts(
            [w.truncated(end).scaled(QQ((1, factorial(k)))) for k, w in enumerate(series)]
        )
        for series in vector
    ]
