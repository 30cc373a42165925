"""Which Laurent solutions of the known part every prolongation has, and how far.

This is the criterion of the manual's mathematics page: lower a high profile while a last row is
absorbable, and keep the solutions on which all tails vanish within what is left.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf

from ..kernels.jets import Precision
from ..kernels.matrices import Row, relations
from ..kernels.matrix_recurrence import LogVector
from .error_spread import ErrorSpread, Profile
from .spaces import Space, terms_below

Ends = tuple[int, ...]  # the precision of each component


class Absorption:
    """For a space whose solutions with logarithms come first."""

    def __init__(self, space: Space, spread: ErrorSpread) -> None:
        self.space, self.spread, self._late = space, spread, spread.late_rows(space)
        self.indices = [index for index, pivot in enumerate(space.pivots) if not pivot.log]
        self._profiles: dict[Ends, Profile] = {}
        self._allowed: dict[tuple, dict[int, Row]] = {}
        self._channels: tuple[Precision, dict[int, LogVector]] = -inf, {}

    def view(self, vector: LogVector) -> LogVector:
        return self.spread.view(vector, self.space)

    def channels(self, end: Precision) -> dict[int, LogVector]:
        """Of the Laurent solutions."""
        known = self._channels[0]
        if self.indices and (end > known or known == -inf):
            if known != -inf:
                end = max(end, known + (known - self.space.window) // 2)
            basis = self.space.basis(end := max(end, self.space.window))
            self._channels = end, {index: self.view(basis[index]) for index in self.indices}
        return self._channels[1]

    def high_profile(self, ends: Ends) -> Profile:
        return self.spread.high_profile(self._late, ends)

    def profile(self, ends: Ends) -> Profile:
        if ends not in self._profiles:
            profile = self.high_profile(ends)
            bounds, stuck = self.spread.bounds(profile, ends), set[int]()
            while (i := next((i for i in profile if i not in stuck), None)) is not None:
                if self._is_absorbable(i, profile[i] - 1, bounds):
                    profile[i] -= 1
                    if (lower := self.spread.bounds(profile, ends)) != bounds:
                        bounds, stuck = lower, set()
                else:
                    stuck.add(i)
            self._profiles[ends] = profile
        return self._profiles[ends]

    def _is_absorbable(self, i: int, row: int, bounds: list[Precision]) -> bool:
        wanted = self.spread.exposed(i, row, bounds) if row >= self._late[i] else bounds
        if (end := self.spread.end(wanted)) == -inf:
            return True
        response = self.space.row_responses(self.spread.equations, row, 0, end, self.view)[i]
        if len(response[0]) > 1:
            return False
        if all(series[0].first_term() >= b for series, b in zip(response, wanted, strict=True)):
            return True
        # A solution whose pivot is out of sight may be added.
        pivots = self.space.pivots
        free = [k for k in self.indices if pivots[k].power >= bounds[pivots[k].series]]
        if not free:
            return False
        channels = self.channels(self.spread.end(bounds))
        rows = [terms_below(response, wanted), *(terms_below(channels[k], bounds) for k in free)]
        return 0 in relations(self.space.field, rows)

    def allowed(self, ends: Ends) -> dict[int, Row]:
        """The combinations of the basis that hold to these ends, by their first member."""
        bounds = tuple(self.spread.bounds(self.profile(ends)))
        if bounds not in self._allowed:
            channels = self.channels(self.spread.end(bounds))
            rows = [terms_below(channels[index], bounds) for index in self.indices]
            self._allowed[bounds] = {
                self.indices[first]: {self.indices[k]: c for k, c in row.items()}
                for first, row in relations(self.space.field, rows).items()
            }
        return self._allowed[bounds]

    def first_doubt(self, channels: LogVector) -> Precision:
        """A guess at the first power of a solution that an unknown term changes."""
        size, errors = self.space.system.size, self.spread.first_errors(channels)
        return min(
            (row + min(self.spread.gains[i][:size]) for i, row in errors.items()), default=inf
        )


def raised(
    ends: Ends, components: Sequence[int], cap: int, holds: Callable[[Ends], bool], guess: Precision
) -> Ends:
    """Give the components one more term each, in turn, for as long as that ``holds``."""
    size, active = len(ends), set(components)

    def up_to(position: int) -> Ends:
        return tuple(
            max(end, (position - j) // size + 1) if j in active else end
            for j, end in enumerate(ends)
        )

    last = cap * size - 1
    while active:
        good, step = min(ends[j] * size + j for j in active) - 1, 1
        if good < (jump := min(guess * size - 1, last)) and holds(up_to(jump)):
            good = jump
        guess = -inf
        while good < last and holds(up_to(trial := min(good + step, last))):
            good, step = trial, 2 * step
        if good >= last:
            return up_to(last)
        while trial - good > 1:
            middle = (good + trial) // 2
            good, trial = (middle, trial) if holds(up_to(middle)) else (good, middle)
        ends = up_to(good)
        active.remove(trial % size)
    return ends
