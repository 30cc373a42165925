"""The solutions of the known part in one class of exponents, and its responses to right sides."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from ..constants.factoring import integer_roots
from ..kernels.jets import Jet, Precision
from ..kernels.matrices import Matrix, Row, echelon, from_entries, from_rows, identity
from ..kernels.matrix_recurrence import LogVector, MatrixRecurrence
from ..kernels.pencils import SimpleForm
from ..kernels.theta_forms import LogSeries, add_lists
from ..linear.equation import check_root_gap
from ..support.aliases import Number
from .system import System

Forcing = Mapping[int, LogSeries]  # right sides, by the equation


class Position(NamedTuple):
    """Of the coefficient of ``t^power log(t)^log / log!`` in one series of a vector."""

    power: int
    log: int
    series: int


class Order(NamedTuple):
    """Positions go by power, falling logarithm, and component.

    Before all others come those with a logarithm, if ``logs_first``, and then those of the
    components ``leaders``. A solution that is not zero in these shows it below the power
    ``window``; if that is None, none is zero there.
    """

    logs_first: bool = False
    leaders: frozenset[int] = frozenset()
    window: Precision | None = -inf

    def key(self, position: Position) -> tuple:
        power, log, j = position
        return self.logs_first and not log, j not in self.leaders, power, -log, j


def terms_below(vector: Sequence[Sequence[Jet]], bounds: Sequence[Precision]) -> Row:
    """The nonzero coefficients, by position, with a bound on the power for each series."""
    return {
        Position(n, k, j): c
        for j, (series, bound) in enumerate(zip(vector, bounds, strict=False))
        for k, jet in enumerate(series)
        if jet.first_term() < bound
        for n, c in jet.truncated(bound).terms()
    }


def plus_multiple(vector: LogVector, factor: Number, other: LogVector) -> LogVector:
    return [
        add_lists(mine, [jet.scaled(factor) for jet in theirs])
        for mine, theirs in zip(vector, other, strict=True)
    ]


def without_empty_logs(vector: LogVector, least: int = 1) -> LogVector:
    """Right if the vector reaches past the window: its highest logarithm multiplies a solution."""
    logs = max([least, *(k + 1 for s in vector for k, jet in enumerate(s) if jet.poly)])
    return [series[:logs] for series in vector]


class Space:
    """A basis in reduced echelon form; its leading positions are the ``pivots``.

    It spans all solutions, or those that the columns of ``weights`` give in the recurrence.
    """

    def __init__(
        self, system: System, recurrence: MatrixRecurrence, order: Order, weights: Matrix = None
    ) -> None:
        self.system, self.recurrence, self.order = system, recurrence, order
        self.field, self.roots = system.field, recurrence.roots
        self.multiplicity = sum(self.roots.values())
        self._spanning = identity(self.field, self.multiplicity) if weights is None else weights
        self.outer: Space | None = None  # responses are zero in its leading components
        self.pins = True  # responses are zero at the pivots
        self._basis: tuple[Precision, list[LogVector]] = -inf, []
        self._rows: dict[tuple[int, int], tuple[int, dict[int, LogVector]]] = {}

    @classmethod
    def of(cls, system: System, form: SimpleForm, roots: Mapping[int, int], order: Order) -> Space:
        check_root_gap(roots)
        return cls(system, MatrixRecurrence(form, roots, system.size), order)

    @classmethod
    def at_integers(cls, system: System, order: Order) -> Space:
        """The solutions whose exponents are integers."""
        return cls.of(system, system.simple, integer_roots(system.simple.polynomial), order)

    def _require(self, start: Precision, end: int) -> None:
        self.system.require(end + self.recurrence.lag - start - self.recurrence.form.pencil.prec)

    def _solutions(self, weights: Matrix, end: Precision) -> list[LogVector]:
        if not weights.ncols():
            return []
        self._require(min(self.roots), end)
        return [without_empty_logs(v) for v in self.recurrence.solutions(weights, end)]

    @cached_property
    def _echelon(self) -> tuple[list[Position], Matrix, Precision]:
        count, order = self._spanning.ncols(), self.order
        if not count:
            return [], self._spanning, -inf
        window, step = max(max(self.roots) + 1, -inf if order.window is None else order.window), 1
        while True:
            bounds = [window] * self.system.size
            rows = [terms_below(v, bounds) for v in self._solutions(self._spanning, window)]
            places = sorted({place for row in rows for place in row}, key=order.key)
            matrix = from_rows(self.field, rows, places).augment(identity(self.field, count))
            columns, reduced = echelon(matrix)
            if columns[-1] < len(places):
                pivots = [places[column] for column in columns]
                if order.window is not None or all(p.series in order.leaders for p in pivots):
                    change = reduced.matrix_from_columns(range(len(places), matrix.ncols()))
                    return pivots, self._spanning * change.transpose(), window
            window, step = window + step, 2 * step

    @property
    def pivots(self) -> list[Position]:
        return self._echelon[0]

    @property
    def window(self) -> Precision:
        """A power past all roots and pivots, below which the solutions are independent."""
        return max(self._echelon[2], max(self.roots, default=-inf) + 1)

    def _weights(self, rows: Sequence[Row]) -> Matrix:
        return self._echelon[1] * from_rows(self.field, rows, range(len(self.pivots))).transpose()

    def subspace(self, rows: Sequence[Row]) -> Space:
        """Spanned by these combinations of the basis."""
        return Space(self.system, self.recurrence, self.order, self._weights(rows))

    def unpinned(self) -> Space:
        space = Space(self.system, self.recurrence, self.order, self._spanning)
        space.outer, space.pins = self.outer, False
        return space

    def from_root(self, first: int, end: Precision) -> list[LogVector]:
        """All solutions that begin at this root of the simple form, or later."""
        skipped = sum(multiplicity for root, multiplicity in self.roots.items() if root < first)
        weights = identity(self.field, self.multiplicity)
        return self._solutions(weights.matrix_from_columns(range(skipped, self.multiplicity)), end)

    def combinations(self, rows: Sequence[Row], end: int) -> list[LogVector]:
        return self._solutions(self._weights(rows), max(end, self.window))

    def basis(self, end: Precision) -> list[LogVector]:
        """To ``O(t^end)`` at least."""
        if self.pivots and (end := max(end, self.window)) > self._basis[0]:
            self._basis = end, self._solutions(self._echelon[1], end)
        return self._basis[1]

    def responses(self, sides: Sequence[Forcing], end: Precision) -> list[LogVector]:
        """A solution for each right side, to ``O(t^end)`` at least."""
        logs = max([1, *(len(series) for side in sides for series in side.values())])
        entries: list[list[Any]] = [[] for _ in range(logs)]
        for column, side in enumerate(sides):
            for i, series in side.items():
                for k, jet in enumerate(series):
                    entries[k] += [(n, i, column, c) for n, c in jet.terms()]
        forcing = [from_entries(self.field, self.system.size, len(sides), e) for e in entries]
        start = min((n for terms in forcing for n in terms), default=inf)
        end = max(end, self.window, self.outer.window if self.outer else -inf)
        self._require(start + min(self.recurrence.form.left), end)
        vectors = self.recurrence.responses(forcing, len(sides), end)
        if self.outer is not None:
            vectors = [self.outer._pinned(v, end, self.outer.order.leaders) for v in vectors]
        components = range(self.system.size if self.pins else 0)
        return [without_empty_logs(self._pinned(v, end, components), logs) for v in vectors]

    def _pinned(self, vector: LogVector, end: int, components: Container[int]) -> LogVector:
        for index, (n, k, j) in enumerate(self.pivots):
            if j in components and k < len(vector[j]) and (value := vector[j][k][n]):
                vector = plus_multiple(vector, -value, self.basis(end)[index])
        return vector

    def row_responses(
        self, equations: Iterable[int], row: int, log: int, end: int, view: Callable
    ) -> dict[int, LogVector]:
        """The ``view`` of the response to ``t^row log(t)^log / log!`` in each equation."""
        known, found = self._rows.get((row, log), (None, {}))
        if known is None or known < end:
            end = end if known is None else max(end, known + abs(known - row))
            term = [*[Jet.zero(self.field)] * log, Jet.term(self.field, 1, row)]
            vectors = self.responses([{i: term} for i in equations], end)
            found = {i: view(vector) for i, vector in zip(equations, vectors, strict=True)}
            self._rows[row, log] = end, found
        return found
