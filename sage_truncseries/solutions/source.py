"""What a result may ask of the equation that it came from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

from sage.structure.element import Element

from ..kernels.chart import Chart
from ..printing.notation import Plain
from ..series.kept_problem import Problem
from ..support.aliases import Field, Number

if TYPE_CHECKING:
    from .base import Solutions
    from .formal import FormalSolution
    from .formal_basis import FormalSolutions
    from .laurent import LaurentSolutions


class Source(Protocol):
    """A linear equation that solves on demand. Its coefficients are numbered from order 0."""

    chart: Chart
    field: Field

    @property
    def names(self) -> set[str]:
        """Those of the variable and the parameters."""

    def monomial_text(self, i: int, style: Plain) -> str:
        """The power of the generator that coefficient i multiplies."""

    def big_oh_text(self, i: int, style: Plain) -> str:
        """The O-term of coefficient i."""

    def require_no_tails(self, wanted: str) -> None:
        """Raise an error that names ``wanted`` if there is an O-term."""

    def laurent_solutions(self, top: int | None) -> LaurentSolutions: ...

    def formal_solutions(self, top: int | None, irregular: bool) -> FormalSolutions: ...

    def kept(self, entries: Sequence[Any], kind: str, position: int) -> list[Any]:
        """A solution in a list, with the problem; for one equation it has one entry."""

    def multiple(self, irregular: bool, position: int, factor: Number) -> Problem | None:
        """The problem of a multiple of a basis solution."""

    def threshold(self, solutions: LaurentSolutions) -> Number | None: ...

    def blockers(self, solutions: FormalSolutions) -> list[list[list[int]]]:
        """For each series of each solution, the coefficients that stop it."""

    def with_literals(self, irregular: bool, position: int, ends: list[int]) -> FormalSolution:
        """A basis solution with the terms at ``ends`` as polynomials in the unknown numbers."""

    def counterexample(self, solutions: Solutions, position: int | None) -> tuple[Element, Element]:
        """Two operators that differ in the next terms of the solutions."""
