"""The problem that a solution without initial values keeps: its equations, and its place in their list."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from ..constants.element import Constant
from ..kernels.chart import Chart
from ..series.substitution import Substitution
from ..storage import stored
from ..support.aliases import Number
from .kept_functions import Certifiable, Equations, start_of_expansion

if TYPE_CHECKING:
    from ..numerics.paths.starts import Start


@stored("listed solution")
@dataclass(frozen=True, eq=False)
class ListedSolution(Certifiable):
    """Implements ``series.kept_problem.Problem``. The result is the unknown number ``place`` of
    ``factor`` times that solution, after each of the ``values`` in turn.

    The equations stay generic: with the values, their list might be another.
    """

    equations: Equations
    chart: Chart
    kind: str  # which list; ``Equations.listed`` knows the names
    position: int
    place: int = 0
    values: tuple[Mapping[str, Constant], ...] = ()
    factor: Number = 1

    def _state(self) -> tuple:
        listed = self.equations, self.chart, self.kind, self.position
        return *listed, self.place, self.values, self.factor

    def is_beside(self, other: object) -> bool:
        return (
            isinstance(other, ListedSolution)
            and self.equations is other.equations
            and (self.kind, self.position, self.values)
            == (other.kind, other.position, other.values)
        )

    def with_values(self, values: Mapping[str, Any]) -> ListedSolution | None:
        try:
            return replace(self, values=(*self.values, Substitution(values, self.chart).values))
        except (ValueError, TypeError):  # the known terms need not have that parameter
            return None

    def _solved(self, top: int) -> list[Any]:
        solutions = self.equations.listed(self.kind, self.position, top)
        if self.values and any(b.is_open for y in solutions for b in getattr(y, "_blocks", ())):
            raise ValueError(
                "with these values, terms that were left out may tell this solution from others; "
                "set the parameters in the equation, and solve that"
            )
        solutions = [y if self.factor == 1 else y * self.factor for y in solutions]
        for values in self.values:
            solutions = [y.subs(values) for y in solutions]
        return solutions

    def start(self, bound: object) -> Start:
        equations, chart = self.equations, self.chart
        for values in self.values:
            put = Substitution(values, chart)
            equations, chart = equations.with_values(put), put.chart(chart)
        return start_of_expansion(equations.for_numerics(bound), chart, self._solved)
