"""The one loop: subtract from y the dominant linear operator's response to the residual.

In degree 0 this is Newton's method, which brings a logarithm at each resonance that fails. In each
higher degree the lower ones give the right side of the linearisation.

EXAMPLES::

    sage: from sage_truncseries import desolve_series
    sage: desolve_series("y'' + x^n*y", depth=1)[0]
    1 - 1/((n + 1)*(n + 2))*x^(n + 2) + O(x^(2*n + 4)) for Re(n) > -2
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from math import inf

from ..coefficients.singular_terms import Head
from ..kernels.jets import Precision
from .grading import Degree, Graded, Grading, total
from .linearisation import PLAIN, Linearisation, Vector
from .log_jets import LogJet
from .substituting import Equations, NotSmall


def _valuation(vector: Vector) -> Precision:
    return min(series.valuation() for series in vector)


def _next_terms(respond: Callable[[int], Vector], start: int, window: int, last: int) -> Vector:
    """A response, in the first window from ``start`` on that has terms."""
    while True:
        end = min(start + window, last)
        if _valuation(response := respond(end)) != inf or end == last:
            return response
        start, window = end, 2 * window


class _Progress:
    """Each step must begin later than those before, but a term may pass through each unknown once."""

    def __init__(self, size: int) -> None:
        self.size, self.best, self.stalls = size, -inf, 0

    def note(self, first: Precision) -> None:
        self.best, self.stalls = max(self.best, first), 0 if first > self.best else self.stalls + 1
        if self.stalls > self.size:
            raise NotSmall("the corrections do not become smaller")


def _response(linear: Linearisation, head: Head, sides: Vector, end: int) -> Vector:
    """The terms below ``end`` of the response of the whole linearisation, as far as it is known.

    Where it has logarithms, the dominant operator gets only a few powers right at a time.
    """
    if (gain := linear.gain_of_logarithms(head)) == inf:
        return linear.response(head, sides, end)
    rows = [end - min(gains) for gains in linear.gains(head.exponential)]
    found, progress = [LogJet()] * linear.size, _Progress(linear.size)
    while (start := min(linear.reached(head, [side.first_term() for side in sides]))) < end:
        step = _next_terms(partial(linear.response, head, sides), start, max(gain, 1), end)
        if (first := _valuation(step)) == inf:
            break
        progress.note(first)
        found = [a + b for a, b in zip(found, step, strict=True)]
        pairs = zip(sides, linear.applied(step, head, rows), strict=True)
        sides = [(a.known_part() - b).known_part() for a, b in pairs]
    return found


def _known_response(
    linear: Linearisation, sides: Vector, ends: list[Precision], end: int
) -> Vector:
    pairs = zip(_response(linear, PLAIN, sides, end), ends, strict=True)
    return [series.truncated(last).known_part() for series, last in pairs]


def _ending(
    y: Vector, linear: Linearisation, head: Head, ends: list[Precision], logs: int
) -> Vector:
    pairs = zip(y, linear.closed(head, ends), strict=True)
    return [series.truncated(end, logs + linear.further_logs(head, end)) for series, end in pairs]


def _newton(equations: Equations, y: Vector) -> Vector:
    """From exact first terms on, as far as the length and the O-terms of the residual allow."""
    grading = Grading(equations.generators, [1] * len(equations.generators))
    window, limit = 2 * equations.root, _valuation(y) + equations.length
    progress = _Progress(len(y))
    while True:
        graded = [total([{grading.zero: series}]) for series in y]
        values = equations.at(graded, grading, grading.zero.__eq__).residuals()
        sides = [value.get(grading.zero, LogJet()) for value in values]
        window = max(window, min(series.span() for series in y))
        linear = Linearisation.of(equations, y, window)
        ends = linear.reached(PLAIN, [side.prec for side in sides])
        starts = linear.reached(PLAIN, [side.first_term() for side in sides])
        limit = min(limit, min(starts) + equations.length)

        respond = partial(_known_response, linear, sides, ends)
        last = min(limit, max(ends))
        step = _next_terms(respond, min(starts), window, last) if min(starts) < last else []
        if not any(series.has_terms() for series in step):
            ends = [min(end, max(limit, start)) for end, start in zip(ends, starts, strict=True)]
            logs = max(max(side.logs, side.leading_logs()) for side in sides)
            return _ending(y, linear, PLAIN, ends, logs)
        progress.note(_valuation(step))
        y, window = [a - b for a, b in zip(y, step, strict=True)], min(2 * window, equations.length)


def degree_zero(equations: Equations, start: Vector) -> Linearisation:
    """The linearisation at the solution with these first terms, without the generators."""
    y = _newton(equations, start)
    while True:  # at the series with their O-terms, it is that of all that they stand for
        linear, ends = Linearisation.of(equations, y, 2 * equations.root), [w.prec for w in y]
        if linear.closed(PLAIN, ends) != ends:
            linear = linear.whole
        if linear.closed(PLAIN, ends) == ends:
            return linear
        y = _ending(y, linear, PLAIN, ends, max(series.logs for series in y))


class Expansion:
    """A solution in the graded ring, as far as it has been computed."""

    def __init__(self, linear: Linearisation, grading: Grading) -> None:
        self.linear, self.grading, self.equations = linear, grading, linear.equations
        self.y: list[Graded] = [total([{grading.zero: series}]) for series in linear.centre]
        self.done = {grading.zero}

    def solve(self, degree: Degree, seed: Vector, forcing: Vector) -> None:
        """One degree, in which the equations are linear; the seed is a mode, or zero."""
        linear, head = self.linear, self.grading.head(degree)
        firsts = linear.reached(head, [side.valuation() for side in forcing])
        firsts = linear.closed(
            head, [min(n, w.valuation()) for n, w in zip(firsts, seed, strict=True)]
        )
        limit, vector = min(firsts) + self.equations.length, [w.known_part() for w in seed]
        ends = linear.reached(head, [side.prec for side in forcing])
        sides = forcing
        if any(w.has_terms() for w in seed) and linear.gain_of_logarithms(head) != inf:
            rows = [limit - min(gains) for gains in linear.gains(head.exponential)]
            sides = linear.applied(vector, head, rows)
        response = _response(linear, head, sides, min(limit, max(ends)))
        vector = [a - b for a, b in zip(vector, response, strict=True)]
        if not self._is_exact(vector, head, forcing):
            ends = [min(end, max(limit, first)) for end, first in zip(ends, firsts, strict=True)]
            known = [w.truncated(end) for w, end in zip(vector, ends, strict=True)]
            errors = linear.errors(known, head)
            ends = [*map(min, ends, linear.reached(head, [error.prec for error in errors]))]
            logs = max(w.logs for w in (*forcing, *errors))
            if min(ends) >= limit:  # the next terms were not computed, and any logarithm may enter
                entries = (w.most_logs() for row in linear.entries for w in row.values())
                passed = max(entries) + max(w.most_logs() for w in vector)
                logs = max(logs, passed, *(w.most_logs() for w in forcing))
            vector = _ending(vector, linear, head, ends, logs)
        self.y = [total([own, {degree: w}]) for own, w in zip(self.y, vector, strict=True)]
        self.done.add(degree)

    def _is_exact(self, vector: Vector, head: Head, forcing: Vector) -> bool:
        """Tried only for a few terms."""
        if any(2 * w.span() >= self.equations.length for w in vector):
            return False
        if any(w.prec != inf for w in (*forcing, *self.linear.errors(vector, head))):
            return False
        pairs = zip(self.linear.applied(vector, head, [inf] * len(vector)), forcing, strict=True)
        return all((a + b).is_exact_zero() for a, b in pairs)

    def complete(self, wanted: Collection[Degree]) -> None:
        """These degrees, with which come all their divisors."""
        nothing = [LogJet()] * self.linear.size
        waiting = set(wanted) - self.done
        while waiting:
            least = min(map(sum, waiting))
            due = {degree for degree in waiting if sum(degree) == least}
            is_kept = (self.done | due).__contains__
            residuals = [
                *map(self.equations.at(self.y, self.grading, is_kept), self.equations.couplings)
            ]
            for degree in sorted(due):
                forcing = [residual.get(degree, LogJet()) for residual in residuals]
                if not all(side.is_exact_zero() for side in forcing):
                    self.solve(degree, nothing, forcing)
            self.done |= due
            waiting -= due

    def vector(self, degree: Degree) -> Vector:
        return [own.get(degree, LogJet()) for own in self.y]

    def degrees(self) -> Sequence[Degree]:
        """Those that are present, from the lowest on."""
        present = {degree for own in self.y for degree in own}
        return sorted(present, key=lambda d: (self.grading.weight(d), [-k for k in d]))
