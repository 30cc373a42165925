"""What an operator and a system have in common as the sources of their results."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from math import inf
from typing import TYPE_CHECKING, Any, ClassVar

from ..coefficients.kinds import Coefficient
from ..coefficients.ramified import common_index
from ..constants.conversions import names_in
from ..constants.fields import parameter_names
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..series.lazy import lazy_series
from ..series.local_series import power_series
from ..solutions.formal import FormalSolution
from ..support.aliases import Number
from .initial_value_problem import InitialValueProblem
from .listed_solutions import ListedSolution
from .stated_operators import StatedOperators

if TYPE_CHECKING:
    from .operator import Operator
    from .system.differential_system import DifferentialSystem


class SourceBase:
    """``index`` is the root of the local variable that all coefficients are series in."""

    noun: ClassVar[str]  # for errors

    def __init__(self, left: Operator | DifferentialSystem, entries: Sequence[Operator]) -> None:
        ring, self._left = entries[0].parent(), left
        self.chart, self.field, self.derivatives = ring._chart, ring.base_ring(), ring._derivatives
        self._coefficients = [c for entry in entries for c in entry._coefficients]
        self.index = common_index(self._coefficients)

    def _state(self) -> tuple:
        return (self._left,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self._left == other._left

    def __hash__(self) -> int:
        return hash(self._left)

    @property
    def names(self) -> set[str]:
        numbers = [] if self.chart.point is None else [self.chart.point]
        if self.field is CONSTANTS:
            numbers += [n for c in self._coefficients for n in c.constants()]
        return {*names_in(numbers), *parameter_names(self.field), self.chart.name}

    def require_whole_powers(self, wanted: str) -> None:
        if self.index > 1:
            raise ValueError(
                f"{wanted} needs coefficients without fractional powers; formal_solutions() takes any"
            )

    def require_no_tails(self, wanted: str, *more: Coefficient) -> None:
        if any(c.precision != inf for c in (*self._coefficients, *more)):
            raise ValueError(f"{wanted} needs {self.noun} without O-terms")

    @cached_property
    def _stated(self) -> StatedOperators:
        return StatedOperators.of(self._left)

    def kept(self, entries: Sequence[Any], kind: str, position: int) -> list[Any]:
        return ListedSolution(self._stated, self.chart, kind, position).kept_by(entries)

    def with_initial_values(
        self,
        jets: Sequence[Jet],
        index: int,
        values: list[list[Number]],
        rhs: Sequence[Coefficient],
        longer: Sequence[partial[Jet]],
    ) -> list[Any]:
        """The results for series in the ``index``-th root that solve this problem.

        They are lazy if ``longer`` has a function for each, as ``lazy_series`` takes it.
        """
        if index > 1 and longer:
            raise ValueError(f"a lazy series needs {self.noun} without fractional powers")
        if index > 1:
            entries = [FormalSolution._of_series(self.chart, jet, index) for jet in jets]
        elif longer:
            entries = [lazy_series(y, self.chart, f) for y, f in zip(jets, longer, strict=True)]
        else:
            entries = [power_series(jet, self.chart) for jet in jets]
        problem = InitialValueProblem(StatedOperators.of(self._left, rhs), self.chart, values)
        return problem.kept_by(entries)
