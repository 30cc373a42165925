"""A matrix of operators as a system to solve: the source that its results keep."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import lcm
from typing import TYPE_CHECKING, Any, TypeVar

from ...coefficients.kinds import Coefficient, Exact
from ...coefficients.ramified import common_index
from ...coefficients.singular_terms import Head
from ...kernels.jets import Jet
from ...printing.notation import Plain
from ...solutions.formal import FormalSolution
from ...solutions.formal_vectors import FormalVectors
from ...solutions.laurent_vectors import LaurentVectors
from ...solutions.vector_remarks import Gap, UndeterminedVectors
from ...storage import stored
from ...support.aliases import Number
from ...support.interrupts import guarded
from ...systems import formal, initial_values, laurent
from ...systems.spaces import Order
from ...systems.system import Problem, RightSide, System, lower_rank
from ..source_base import SourceBase
from .counterexamples import counterexample
from .rows import reduced_rows

if TYPE_CHECKING:
    from .differential_system import DifferentialSystem

_Result = TypeVar("_Result")


@stored("system source")
class MatrixSource(SourceBase):
    """Implements ``solutions.source.SystemSource``."""

    noun = "a system"

    def __init__(self, system: DifferentialSystem) -> None:
        super().__init__(system, [entry for row in system._rows for entry in row])
        self.system, self.size = system, len(system._rows)
        self.order = Order(False, frozenset([0]), None) if system._is_companion else Order()

    def _problem(self, side: RightSide | None, numbers: Sequence[Number], root: int) -> Problem:
        entries = [
            [[c.in_root(root) for c in entry._coefficients] for entry in row]
            for row in self.system._rows
        ]
        return Problem(self.field, entries, self.derivatives, root, side, numbers)

    @guarded
    def solve(
        self,
        compute: Callable[[System], _Result],
        side: RightSide | None = None,
        numbers: Sequence[Number] = (),
        root: int | None = None,
    ) -> _Result:
        """The right side is in the ``root``-th root of the variable."""
        return self._problem(side, numbers, root or self.index).solve(compute)

    @guarded
    def check_rank(self) -> None:
        """For rational entries; solving would find a lower rank too, but slowly."""
        is_rational = all(isinstance(c, Exact) for c in self._coefficients)
        if is_rational and not self._problem(None, (), 1).shows_full_rank():
            if (rank := len(reduced_rows(self.system._rows, False))) < self.size:
                raise lower_rank(self.size, rank)

    def tail_text(self, place: Sequence[int], style: Plain) -> str:
        i, j, k = place
        entry = self.system._rows[i][j]
        big_oh = style.big_oh(entry._coefficients[k].precision)
        return style.product(big_oh, entry._monomial_name(k, style)) if k else big_oh

    def described(self, gaps: Sequence[Gap]) -> list[UndeterminedVectors]:
        return [UndeterminedVectors(self, *gap) for gap in gaps]  # type: ignore[arg-type]

    def laurent_solutions(self, top: int | None) -> LaurentVectors:
        self.require_whole_powers("laurent_solutions()")

        def compute(system: System) -> LaurentVectors:
            found, gaps = laurent.laurent_basis(system, self.order, top)
            up = system.frame.data.descent.up
            basis = [[jet.mapped(up) for jet in vector.series] for vector in found]
            pivots = [(vector.pivot.power, vector.pivot.series) for vector in found]
            stopped = [vector.stopped for vector in found]
            return LaurentVectors(self, top, basis, pivots, stopped, self.described(gaps))

        return self.solve(compute)

    @guarded
    def formal_solutions(self, top: int | None, irregular: bool) -> FormalVectors:
        found, gaps = self.solve(
            partial(formal.local_basis, order=self.order, top=top, irregular=irregular)
        )
        vectors = [
            [FormalSolution._of(self.chart, block) for block in blocks] for _, blocks in found
        ]
        for position, vector in enumerate(vectors):
            self.kept(vector, "formal" if irregular else "regular", position)
        stopped = [member.stopped for member, _ in found]
        unproved = [i for i, (member, _) in enumerate(found) if not member.is_sharp]
        return FormalVectors(self, top, irregular, vectors, stopped, unproved, self.described(gaps))

    def series_solution(
        self, values: list[list[Number]], rhs: Sequence[Coefficient], top: int | None
    ) -> tuple[list[Jet], int]:
        """With these derivatives at the point: series in a root of the variable, and its index."""
        root, side = lcm(self.index, common_index(rhs)), None
        if not all(c.is_zero() for c in rhs):
            side = RightSide(Head.one(self.field), [c.in_root(root) for c in rhs])
        compute = partial(initial_values.series_solution, values=values, top=top)
        return self.solve(compute, side, [c for own in values for c in own], root), root

    def particular_solution(
        self, side: RightSide, root: int, top: int | None
    ) -> list[FormalSolution]:
        compute = partial(formal.particular_solution, side=side, top=top)
        return [FormalSolution._of(self.chart, b) for b in self.solve(compute, side, (), root)]

    @guarded
    def counterexample(
        self, solutions: Any, position: int | None
    ) -> tuple[DifferentialSystem, DifferentialSystem]:
        return counterexample(self, solutions, position)
