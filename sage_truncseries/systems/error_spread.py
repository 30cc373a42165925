"""How far down an error in one equation reaches: into the unknowns, and through the tails.

A *channel* is an unknown, or a derivative of one that a tail multiplies. A *profile* gives each
equation with a tail a row. A row is *late* if its response meets no indicial root and no pivot;
then the response is a series whose terms are rational functions of the row.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from math import inf
from operator import add, sub

from ..kernels.graphs import shortest_paths
from ..kernels.jets import Jet, Precision
from ..kernels.matrices import relations
from ..kernels.matrix_recurrence import LogVector
from ..kernels.pencils import SimpleForm
from ..kernels.theta_forms import LogSeries, ThetaForm, add_lists, theta_of
from .spaces import Order, Space, terms_below
from .system import Place, System

Profile = dict[int, Precision]
Gains = dict[int, list[Precision]]  # by equation and channel: a valuation minus a late row
_SAMPLE_OFFSET = 89  # past the last root; a small row is more often special


def valuation(series: LogSeries) -> Precision:
    return min(jet.valuation() for jet in series)


class ErrorSpread:
    """For the tails of a system, or for those at the given places."""

    def __init__(self, system: System, tails: Mapping[Place, Precision] | None = None) -> None:
        self.system, self.tails = system, system.tails if tails is None else tails
        derivatives = sorted({(j, k) for _, j, k in self.tails if k})
        self.channels = [*((j, 0) for j in range(system.size)), *derivatives]
        self._column = {channel: c for c, channel in enumerate(self.channels)}
        self._monomials = {k: system.frame.monomial(k) for k in {0, *(k for _, k in derivatives)}}
        self.drops = [self._monomials[k].valuation() for _, k in self.channels]
        self.shifts = self._shifts(self.tails)

    def _shifts(self, tails: Mapping[Place, Precision]) -> Gains:
        shifts = {i: [inf] * len(self.channels) for i in sorted({i for i, _, _ in tails})}
        for (i, j, k), power in tails.items():
            shifts[i][self._column[j, k]] = power
        return shifts

    def _plain_gains(self, form: SimpleForm, slope: int = 0) -> Gains:
        """The simple form loses nothing, so only the way there and back counts."""
        unknowns, equations = form.unknown_valuations(), form.equation_valuations()
        drops = {
            k: min(jet.valuation() - slope * n for n, jet in enumerate(monomial.columns))
            for k, monomial in self._monomials.items()
        }
        sources = self.system.sources
        return {
            i: [
                equations[i] + unknowns[j] + drops[k] if i in sources[j] else inf
                for j, k in self.channels
            ]
            for i in self.shifts
        }

    @cached_property
    def least_gains(self) -> Gains:
        """For any row, late or not, if the response is not pinned."""
        unknowns, equations = self.system.simple.unknown_valuations(), self.equation_valuations
        lows = [unknowns[j] + drop for (j, _), drop in zip(self.channels, self.drops, strict=True)]
        return {i: [equations[i] + low for low in lows] for i in self.shifts}

    @cached_property
    def equation_valuations(self) -> list[int]:
        return self.system.simple.equation_valuations()

    def _steps(self, gains: Gains, shifts: Gains | None = None) -> dict[int, dict]:
        """``steps[i][e]`` leads from a late row of equation i to a row of equation e."""
        shifts = self.shifts if shifts is None else shifts
        return {i: {e: min(map(add, gains[i], shifts[e])) for e in shifts} for i in shifts}

    def _cyclic(self, gains: Gains) -> set[int]:
        """The equations in which an error can come back to its own row, or an earlier one."""
        steps = self._steps(gains)
        if all(step > 0 for row in steps.values() for step in row.values()):
            return set()
        return {i for i, row in shortest_paths(steps).items() if row[i] <= 0}

    def spares_slope(self, form: SimpleForm, slope: int) -> bool:
        """True proves that every prolongation has the polynomial of this form."""
        return not self._cyclic(self._plain_gains(form, slope))

    @cached_property
    def integer_space(self) -> Space:
        return Space.at_integers(self.system, Order())

    def sampled_gains(self, depth: int, proved: bool) -> tuple[Gains, Gains]:
        """From ``depth`` terms of responses: lower bounds, and the gains that were seen.

        The bounds are ``proved`` by more rows than a term has zeros; else they are a guess.
        """
        space, plain = self.integer_space, self._plain_gains(self.system.simple)
        seen = {i: [inf] * len(self.channels) for i in plain}
        count = depth * self.system.pencil.size + max(self._monomials) + 1 if proved else 1
        first = max(space.window, 0) + space.recurrence.foresight
        first += _SAMPLE_OFFSET - min(self.drops)
        length = depth + max(
            g for row in plain.values() for g in row[: self.system.size] if g != inf
        )
        for row in range(first, first + count):
            sides = [{i: [Jet.term(space.field, 1, row)]} for i in plain]
            for i, vector in zip(plain, space.responses(sides, row + length), strict=True):
                lows = (series[0].first_term() - row for series in self.view(vector, space))
                seen[i] = list(map(min, seen[i], lows))
        bounds = {
            i: [min(s, g + depth) for s, g in zip(seen[i], plain[i], strict=True)] for i in plain
        }
        return bounds, seen

    @cached_property
    def _estimates(self) -> tuple[Gains, Gains]:
        plain, depth = self._plain_gains(self.system.simple), 1
        if not (cyclic := self._cyclic(plain)):
            return plain, plain
        while True:
            guess, seen = self.sampled_gains(depth, False)
            if (left := self._cyclic(guess)) == self._cyclic(seen):
                break
            depth *= 2
        if left == cyclic:
            return plain, guess
        proved, _ = self.sampled_gains(depth, True)
        return proved, proved

    def sharpen(self) -> None:
        """Make the least gain of each equation exact. Call it before the gains are used."""
        size, depth = self.system.size, 1
        while True:
            guess, seen = self.sampled_gains(depth, False)
            if all(min(guess[i][:size]) == min(seen[i][:size]) for i in guess):
                break
            depth *= 2
        known = self.gains
        if any(min(known[i][:size]) < min(guess[i][:size]) for i in guess):
            proved, _ = self.sampled_gains(depth, True)
            known.update({i: list(map(max, known[i], proved[i])) for i in known})

    @property
    def gains(self) -> Gains:
        """Lower bounds, sharp enough to tell whether the system is determinate."""
        return self._estimates[0]

    @cached_property
    def paths(self) -> dict[int, dict]:
        return shortest_paths(self._steps(self.gains))

    @cached_property
    def blocked(self) -> set[int]:
        """The equations that must have no error at all. If there is none, it is determinate."""
        cyclic = [i for i, row in self.paths.items() if row[i] <= 0]
        return {i for i, row in self.paths.items() if any(row[e] != inf for e in cyclic)}

    @cached_property
    def equations(self) -> list[int]:
        return [i for i in self.shifts if i not in self.blocked]

    def blockers(self) -> list[Place]:
        """The tails that close a cycle alone, and those on the cycles of the others."""
        if not self.blocked:
            return []
        gains, column = self._estimates[1], self._column
        alone = {p for p, n in self.tails.items() if n + gains[p[0]][column[p[1:]]] <= 0}
        others = {place: n for place, n in self.tails.items() if place not in alone}
        paths = shortest_paths(self._steps(gains, self._shifts(others)))
        together = {
            (i, j, k)
            for (i, j, k), n in others.items()
            if any(paths[i][e] + gains[e][column[j, k]] + n <= 0 for e in paths)
        }
        return sorted(alone | together)

    def view(self, vector: LogVector, space: Space) -> LogVector:
        """The channels of a vector."""
        if len(self.channels) == len(vector):
            return vector
        monomials = {k: space.system.frame.monomial(k) for k in self._monomials if k}
        return [monomials[k](vector[j]) if k else vector[j] for j, k in self.channels]

    def end(self, bounds: Iterable[Precision]) -> Precision:
        """How far a vector is needed, for its channels to be known below these bounds."""
        return max(bound - drop for bound, drop in zip(bounds, self.drops, strict=False))

    def late_rows(self, space: Space) -> Profile:
        lows, last = self.equation_valuations, max(space.roots, default=-inf)
        return {
            i: 1 + max([last - lows[i], *(n - self.gains[i][j] for n, _, j in space.pivots)])
            for i in self.equations
        }

    def high_profile(self, late: Profile, ends: Sequence[Precision]) -> Profile:
        """Errors from these rows on change no unknown below its end, and cause no earlier error."""
        rows = {
            i: max(late[i], *(end - gain for end, gain in zip(ends, self.gains[i], strict=False)))
            for i in self.equations
        }
        return {i: max(rows[i], *(rows[e] - self.paths[i][e] for e in rows)) for i in rows}

    def bounds(self, profile: Profile, ends: Sequence[Precision] = ()) -> list[Precision]:
        """The least valuations of the channels that keep all tails from the rows in the profile."""
        rows = [profile[i] for i in self.equations]
        least = [*ends, *[-inf] * (len(self.channels) - len(ends))]
        return [
            max([end, *map(sub, rows, shifts)])
            for end, shifts in zip(least, self._by_channel, strict=True)
        ]

    @cached_property
    def _by_channel(self) -> list[list[Precision]]:
        return [[self.shifts[i][c] for i in self.equations] for c in range(len(self.channels))]

    def exposed(self, i: int, row: int, bounds: Sequence[Precision]) -> list[Precision]:
        """Only the bounds that the response to a late row may fall below."""
        return [b if row + g < b else -inf for b, g in zip(bounds, self.gains[i], strict=True)]

    def first_errors(self, channels: LogVector) -> Profile:
        """The first row of each equation in which a tail acts on a vector."""
        lows = [valuation(series) for series in channels]
        return {i: min(map(add, lows, self.shifts[i])) for i in self.equations}

    def acting_tails(self, channels: LogVector, space: Space) -> list[Place]:
        """Those that act on a vector before the rows are late."""
        rows = self.high_profile(self.late_rows(space), [-inf] * self.system.size)
        lows = [valuation(series) for series in channels]
        acting = [p for p, n in self.tails.items() if n + lows[self._column[p[1:]]] < rows[p[0]]]
        return sorted(acting or self.tails)

    def safe_part(self, space: Space) -> Space:
        """The solutions on which the tails of the blocked equations are proved to vanish.

        The unknowns that feed those tails must be finite sums, which are then substituted.
        """
        if not self.blocked or not space.pivots:
            return space
        system = space.system
        silent = {self._column[j, k] for i, j, k in self.tails if i in self.blocked}
        equations = {i for c in silent for i in system.sources[self.channels[c][0]]}
        unknowns = frozenset(j for i in equations for j in system.forms[i])
        rows = [{j: system.entry(i, j) for j in system.forms[i]} for i in equations]
        # The terms from `end` on have no say in which solution this is.
        order = max(len(form.columns) for row in system.forms for form in row.values())
        end = space.window + space.recurrence.foresight
        end -= order * min(system.frame.exponential.first_term(), 0)
        checks = []
        for vector in space.basis(end):
            finite = [[jet.truncated(end).known_part() for jet in series] for series in vector]
            channels = self.view(finite, space)
            check = [channels[c] for c in silent]
            check += [series for row in rows for series in _must_vanish(row, finite)]
            checks.append(terms_below(check, [inf] * len(check)))
        safe = space.subspace(list(relations(space.field, checks).values()))
        safe.outer = Space(system, space.recurrence, Order(False, unknowns, end))
        return safe


def _must_vanish(equation: Mapping[int, ThetaForm], vector: LogVector) -> Iterator[LogSeries]:
    """For a finite sum to solve it: what each algorithmic coefficient multiplies, and the rest."""
    total: LogSeries = []
    for j, form in equation.items():
        total, series = add_lists(total, form.map(Jet.known_part)(vector[j])), vector[j]
        for column in form.columns:
            if column.prec != inf:
                yield series
            series = theta_of(series)
    yield total
