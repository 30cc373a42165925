"""The equations of ``series_solution``: a matrix of operators, and right sides."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from math import inf, lcm
from typing import TYPE_CHECKING, Any

from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..coefficients.ramified import ramified
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..reading.sage_series import to_sage
from ..series.substitution import Substitution
from ..storage import stored
from ..support.aliases import Number
from .kept_functions import Initial, point_of

if TYPE_CHECKING:
    from ..numerics.paths.starts import Start
    from ..numerics.stepping.equations import LinearEquation
    from .operator import Operator
    from .system.differential_system import DifferentialSystem

# The equation, the unknown and the power of the generator; the right side has only the first.
Place = tuple[int, ...]


def linear_places(orders: Sequence[Sequence[int]], has_sides: bool, is_system: bool) -> list:
    """Arranged as ``required_precision`` has them, from the order of each entry."""
    rows: list[list] = [
        [[(i, j, k) for k in range(max(order, 0) + 1)] for j, order in enumerate(row)]
        for i, row in enumerate(orders)
    ]
    rows = rows if is_system else [rows[0][0]]
    rows = [[*row, *[(i,)] * has_sides] for i, row in enumerate(rows)]
    return rows if is_system else rows[0]


@stored("stated operators")
@dataclass(frozen=True, eq=False)
class StatedOperators:
    """Implements ``Equations``. The right sides are operators of order 0, in the same ring."""

    left: Operator | DifferentialSystem
    sides: Sequence[Operator]
    shows_sides: bool = False  # whether they were given with an O-term

    @classmethod
    def of(
        cls, left: Operator | DifferentialSystem, sides: Sequence[Coefficient] = ()
    ) -> StatedOperators:
        rows: Any = getattr(left, "_rows", [[left]])
        ring = rows[0][0].parent()
        sides = sides or [Exact.term(ring.base_ring(), 0)] * len(rows)
        return cls(left, [ring._of([c]) for c in sides], any(c.precision != inf for c in sides))

    def _state(self) -> tuple:
        return self.left, list(self.sides), self.shows_sides

    @property
    def is_system(self) -> bool:
        return hasattr(self.left, "_rows")

    @property
    def rows(self) -> Sequence[Sequence[Operator]]:
        left: Any = self.left
        return left._rows if self.is_system else [[left]]

    @property
    def right_sides(self) -> list[Coefficient]:
        return [_coefficients(side)[0] for side in self.sides]

    @property
    def tail_count(self) -> int:
        entries = (*(entry for row in self.rows for entry in row), *self.sides)
        return sum(c.precision != inf for entry in entries for c in entry._coefficients)

    def with_entries(self, rows: list[list[Operator]], sides: list[Operator]) -> StatedOperators:
        left: Any = self.left
        return replace(self, left=left._with(rows) if self.is_system else rows[0][0], sides=sides)

    def _mapped(self, change: Callable[[Place, Coefficient], Coefficient]) -> StatedOperators:
        def changed(entry: Operator, *place: int) -> Operator:
            own = enumerate(_coefficients(entry))
            return entry.parent()._of(
                [change((*place, k)[: 2 * len(place) - 1], c) for k, c in own]
            )

        rows = [[changed(e, i, j) for j, e in enumerate(row)] for i, row in enumerate(self.rows)]
        return self.with_entries(rows, [changed(side, i) for i, side in enumerate(self.sides)])

    def solutions(self, chart: Chart, initial: Initial, top: int) -> Sequence[Any]:
        left: Any = self.left
        if self.is_system:
            return list(left.series_solution(initial, top, list(self.sides)))
        return [left.series_solution(initial[0], top, self.sides[0])]

    def prolonged(self, tails: Sequence[Sequence[int]], index: int) -> StatedOperators:
        waiting: Iterator[Sequence[int]] = iter(tails)

        def prolonged(place: Place, coefficient: Coefficient) -> Coefficient:
            if coefficient.precision == inf:
                return coefficient
            root = lcm(index, coefficient.index)
            inner = coefficient.in_root(root)
            added = Jet.of_list(inner.field, list(next(waiting)), inner.precision)
            return ramified(Exact(inner.expand(inner.precision).known_part() + added), root)

        return self._mapped(prolonged)

    def presented(self, chart: Chart) -> Any:
        if not self.shows_sides:
            return self.left
        sides = [to_sage(side, chart.variable) for side in self.right_sides]
        return self.left, sides if self.is_system else sides[0]

    def with_values(self, put: Substitution) -> StatedOperators:
        rows = [[entry.subs(put.values) for entry in row] for row in self.rows]
        return self.with_entries(rows, [side.subs(put.values) for side in self.sides])

    def places(self) -> list:
        orders = [[len(entry._coefficients) - 1 for entry in row] for row in self.rows]
        return linear_places(orders, self.shows_sides, self.is_system)

    def with_big_ohs(
        self, tails: Sequence[Sequence[int]], ends: Mapping[Place, Number]
    ) -> StatedOperators:
        def cut(place: Place, coefficient: Coefficient) -> Coefficient:
            if (end := ends.get(place)) is None:
                return coefficient
            big_oh = Truncated(Jet.zero(coefficient.field, int(end.numerator())))
            return coefficient + ramified(big_oh, int(end.denominator()))

        return self.prolonged(tails, 1)._mapped(cut)

    def least_exponent(self, place: Place) -> None:
        return None

    def listed(self, kind: str, position: int, top: int) -> list[Any]:
        left: Any = self.left
        if kind == "closed form":
            return [left.hypergeometric_solutions()[position]._as_formal_solution(top + 1)]
        if kind in ("regular", "formal"):
            found = left._source.formal_solutions(top, kind == "formal")[position]
        else:
            solutions = left.laurent_solutions(top)
            found = (solutions.basis() if kind == "laurent basis" else solutions)[position]
        return list(found) if self.is_system else [found]

    def for_numerics(self, bound: object) -> LinearEquation:
        from .certified import equation_of  # it takes long to load

        return equation_of(self, bound)

    def start(self, chart: Chart, initial: Initial, bound: object) -> Start | None:
        from ..numerics.paths.obstacles import is_singular
        from ..numerics.paths.starts import InitialValues

        equation, point = self.for_numerics(bound), point_of(chart)
        given = {(j, k): value for j, own in enumerate(initial) for k, value in enumerate(own)}
        if chart.at_infinity or set(equation.places) - set(given) or is_singular(equation, point):
            return None
        return InitialValues(equation, point, [given[place] for place in equation.places])


def _coefficients(entry: Operator) -> Sequence[Coefficient]:
    return entry._coefficients or [Exact.term(entry.base_ring(), 0)]
