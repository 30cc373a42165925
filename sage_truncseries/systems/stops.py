"""Where the series of a pinned regular solution stop.

The difference between two prolongations is a sum of responses to what the tails leave over. Taking
the response to each single row bounds the stops from below, and a term of that sum for random
unknown series bounds them from above. Between bounds that differ, the span of all terms decides.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import inf
from operator import add
from random import Random
from typing import NamedTuple

from ..kernels.jets import Jet, Precision
from ..kernels.matrices import Row, subtract_multiple
from ..kernels.matrix_recurrence import LogVector
from ..kernels.theta_forms import LogSeries, add_lists
from .error_spread import ErrorSpread, Profile
from .spaces import Forcing, Space, terms_below

Lows = dict[int, list[Precision]]  # by the power of the logarithm, a valuation for each channel
_Errors = dict[tuple[int, int], Precision]  # by equation and power of the logarithm, a first row
_MARGIN = 4  # so few rows or terms are cheaper to compute than to bound


class Stops(NamedTuple):
    """The first terms that may differ, and those at which two prolongations were seen to."""

    possible: Lows
    seen: Lows


class Disturbance:
    """What the tails do to the solutions of a space."""

    def __init__(self, space: Space, spread: ErrorSpread) -> None:
        self.space, self.spread, self._late = space, spread, spread.late_rows(space)
        self._size = space.system.size
        self._later: dict[int | None, list[LogVector]] = {}
        self._pins: list[LogVector] = []
        self._spreads: dict[tuple, tuple[Lows, _Errors]] = {}

    def _view(self, vector: LogVector) -> LogVector:
        return self.spread.view(vector, self.space)

    def _limits(self, ends: Sequence[Precision]) -> tuple[Profile, list[Precision]]:
        high = self.spread.high_profile(self._late, ends)
        return high, self.spread.bounds(high, ends)

    def needed_end(self, cap: int) -> int:
        """How far a solution is needed to find its stops below ``cap``."""
        return self.spread.end(self._limits([cap] * self._size)[1])

    def stops(self, vector: LogVector, cap: int) -> Stops | None:
        """None if an error may come back to its own row, so that the pinning may fail."""
        channels = self._view(vector)
        lows: Lows = {k: [s[k].valuation() for s in channels] for k in range(len(vector[0]))}
        first = self._errors(lows)
        gains = (row + min(self.spread.gains[i][: self._size]) for (i, _), row in first.items())
        end, step = min(gains, default=cap), 2
        while True:  # a stop is mostly near, and long responses are dear
            end, step = min(end + step, cap), 2 * step
            possible, errors = self._spread(first, end)
            found = [max(possible[k][: self._size]) if k in possible else inf for k in lows]
            if (
                end == cap
                or max([*found, *(max(p[: self._size]) for p in possible.values())]) < end
            ):
                break
        if not self._converges(errors):
            return None
        is_plain = len(lows) == 1 and set(possible) <= {0} and self.space.system.frame.index == 1
        if is_plain and all(first.get(key) == row for key, row in errors.items()):
            return Stops(possible, possible)  # an unknown number enters each stop directly
        seen = self._sampled(channels, possible, cap)
        if self._gaps(possible, seen, cap):
            ends = [
                min(cap, 1 + max(self.low(seen, k, j) for k in possible)) for j in range(self._size)
            ]
            spanned = self._spanned(channels, ends)
            possible = {
                k: [
                    *(
                        max(old[j], min(self.low(spanned, k, j), ends[j]))
                        for j in range(self._size)
                    ),
                    *old[self._size :],
                ]
                for k, old in possible.items()
                if k in spanned or k in lows
            }
        return Stops(possible, seen)

    @staticmethod
    def low(lows: Lows, k: int, c: int) -> Precision:
        return lows[k][c] if k in lows else inf

    def _gaps(self, possible: Lows, seen: Lows, cap: int) -> bool:
        places = ((k, j) for k in possible for j in range(self._size))
        return any(possible[k][j] < min(self.low(seen, k, j), cap) for k, j in places)

    def _errors(self, lows: Lows) -> _Errors:
        return {
            (i, k): row
            for k, own in lows.items()
            for i in self.spread.equations
            if (row := min(map(add, own, self.spread.shifts[i]))) != inf
        }

    @staticmethod
    def _lower(lows: Lows, channels: LogVector) -> None:
        for k in range(len(channels[0])):
            own = lows.get(k, [inf] * len(channels))
            lows[k] = [min(low, s[k].first_term()) for low, s in zip(own, channels, strict=True)]

    def _response(self, i: int, row: int, k: int, wanted: Sequence[Precision]) -> LogVector:
        end = self.spread.end(wanted)
        return self.space.row_responses(self.spread.equations, row, k, end, self._view)[i]

    def _floor(self, i: int, row: int, k: int) -> Lows:
        """Lower bounds for the responses from this row on; they spare the rows between far roots.

        What a response has above its own logarithm is a later solution, and pinning adds others.
        """
        space, gains = self.space, self.spread.least_gains[i]
        floor: Lows = {n: [row + gain for gain in gains] for n in range(k + 1)}
        first = min(
            (r for r in space.roots if r >= row + self.spread.equation_valuations[i]), default=None
        )
        if first is not None and first not in self._later:
            self._later[first] = list(
                map(self._view, space.from_root(first, space.window + _MARGIN))
            )
        if not self._pins:
            self._pins = list(map(self._view, space.basis(space.window + _MARGIN)))
        others = [(k + 1, solution) for solution in self._later.get(first, ())]
        for (power, _, j), solution in zip(space.pivots, self._pins, strict=True):
            if power >= row + gains[j]:
                others.append((0, solution))
        for lift, channels in others:
            for n in range(len(channels[0])):
                own = floor.get(n + lift, [inf] * len(channels))
                floor[n + lift] = [
                    min(low, s[n].valuation()) for low, s in zip(own, channels, strict=True)
                ]
        return floor

    def _is_harmless(
        self, i: int, row: int, k: int, bounds: list[Precision], lows: Lows | None = None
    ) -> bool:
        """True proves that no response from this row on falls below the bounds.

        With ``lows``: none falls below both, and none has a new power of the logarithm.
        """
        if self.space.outer is not None or self._late[i] - row < _MARGIN:
            return False
        return all(
            low >= bound if lows is None else n in lows and low >= min(bound, lows[n][c])
            for n, own in self._floor(i, row, k).items()
            if n < self.space.multiplicity
            for c, (low, bound) in enumerate(zip(own, bounds, strict=True))
        )

    def _spread(self, first: _Errors, end: int) -> tuple[Lows, _Errors]:
        """The valuations of the responses to all rows that an error can reach, and those rows."""
        high, bounds = self._limits([end] * self._size)
        errors = {key: row for key, row in first.items() if row < high[key[0]]}
        if (start := (end, *sorted(errors.items()))) in self._spreads:
            return self._spreads[start]
        lows: Lows = {}
        done: _Errors = {}
        while pending := [key for key in errors if errors[key] < done.get(key, inf)]:
            for i, k in sorted(pending, key=errors.__getitem__):
                for row in range(errors[i, k], min(done.get((i, k), inf), high[i])):
                    wanted = bounds
                    if row >= self._late[i]:
                        still = [
                            max(self.low(lows, n, c) for n in range(k + 1))
                            for c in range(len(bounds))
                        ]
                        wanted = self.spread.exposed(i, row, list(map(min, bounds, still)))
                        if max(wanted) == -inf:
                            break
                    elif self._is_harmless(i, row, k, bounds, lows):
                        break
                    self._lower(lows, self._response(i, row, k, wanted))
                done[i, k] = errors[i, k]
            for (i, k), row in self._errors(lows).items():
                if row < errors.get((i, k), high[i]) and k < self.space.multiplicity:
                    errors[i, k] = row
        # No solution of any prolongation has a higher power of the logarithm.
        lows = {
            k: [low if low < bound else inf for low, bound in zip(own, bounds, strict=True)]
            for k, own in lows.items()
            if k < self.space.multiplicity
        }
        self._spreads[start] = lows, errors
        return lows, errors

    def _converges(self, errors: _Errors) -> bool:
        """Whether the rows can be cleared one by one, each without disturbing an earlier one."""
        profile, _ = self._limits([-inf] * self._size)
        while wrong := {i for (i, _), row in errors.items() if row < profile[i]}:
            bounds = self.spread.bounds(profile)
            cleared = [
                i
                for i in wrong
                if not any(
                    terms_below(self._response(i, profile[i] - 1, k, bounds), bounds)
                    for (e, k), row in errors.items()
                    if e == i and row < profile[i]
                    if not self._is_harmless(i, profile[i] - 1, k, bounds)
                )
            ]
            if not cleared:
                return False
            profile.update({i: profile[i] - 1 for i in cleared})
        return True

    def _leftovers(self, channels: LogVector, high: Profile) -> Iterator[tuple[int, LogSeries]]:
        """What each unknown series multiplies, within the profile."""
        firsts = [min(jet.first_term() for jet in series) for series in channels]
        for i, end in high.items():
            for series, first, shift in zip(channels, firsts, self.spread.shifts[i], strict=True):
                if first + shift < end:
                    yield i, [jet.truncated(end - shift).shifted(shift) for jet in series]

    def _sampled(self, start: LogVector, possible: Lows, cap: int) -> Lows:
        """Each round is homogeneous in the unknown series, so no other can cancel it."""
        field, index, random = self.space.field, self.space.system.frame.index, Random(0)
        seen: Lows = {}
        stops = [low for own in possible.values() for low in own[: self._size] if low < cap]
        end, step = max(stops, default=cap), 1
        while self._gaps(possible, seen, cap):
            end, step, channels = min(end + step, cap), 2 * step, start
            high, bounds = self._limits([end] * self._size)
            while self._gaps(possible, seen, cap):
                side: dict[int, LogSeries] = {}
                for i, series in self._leftovers(channels, high):
                    length = (high[i] - min(jet.valuation() for jet in series)) // index + 1
                    unknown = Jet.of_list(field, [random.randint(1, 10**6) for _ in range(length)])
                    unknown = unknown.substituted(field.one(), index)
                    side[i] = add_lists(
                        side.get(i, []), [(unknown * jet).truncated(high[i]) for jet in series]
                    )
                if not side:
                    break
                (channels,) = self._responses([side], bounds)
                self._lower(seen, channels)
            found = (
                self.low(seen, k, j)
                for k in possible
                for j in range(self._size)
                if possible[k][j] < cap
            )
            if end == cap or max(found) < end:
                break
        return seen

    def _responses(self, sides: Sequence[Forcing], bounds: list[Precision]) -> list[LogVector]:
        """Their channels, as far as they are right although the sides were cut."""
        views = map(self._view, self.space.responses(sides, self.spread.end(bounds)))
        return [
            [
                [jet.truncated(b) if b != -inf else Jet.zero(jet.field) for jet in series]
                for series, b in zip(view, bounds, strict=True)
            ]
            for view in views
        ]

    def _spanned(self, channels: LogVector, ends: Sequence[int]) -> Lows:
        high, bounds = self._limits(ends)
        index, newest = self.space.system.frame.index, [channels]
        lows: Lows = {}
        spans: dict[int, dict] = {i: {} for i in high}
        while newest:
            sides = []
            for i, series in (pair for v in newest for pair in self._leftovers(v, high)):
                # If it is in the span, so are its multiples by the variable.
                while _enlarges(spans[i], terms_below([series], [high[i]])):
                    sides.append({i: series})
                    series = [jet.shifted(index).truncated(high[i]) for jet in series]
            newest = self._responses(sides, bounds) if sides else []
            for response in newest:
                self._lower(lows, response)
        return lows


def _enlarges(span: dict, row: Row) -> bool:
    """Add a row to an echelon basis, which is kept by pivots."""
    while row and (pivot := min(row)) in span:
        subtract_multiple(row, row[pivot] / span[pivot][pivot], span[pivot])
    if row:
        span[min(row)] = row
    return bool(row)
