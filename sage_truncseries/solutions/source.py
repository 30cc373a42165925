"""What a result may ask of the equation or system that it came from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

from ..kernels.chart import Chart
from ..printing.notation import Plain
from ..series.kept_problem import Problem
from ..support.aliases import Field, Number

if TYPE_CHECKING:
    from .base import Solutions
    from .formal import FormalSolution
    from .formal_basis import FormalSolutions
    from .laurent import LaurentSolutions
    from .laurent_vectors import LaurentVectors


class LinearSource(Protocol):
    """A linear equation or system that solves on demand."""

    chart: Chart
    field: Field

    @property
    def names(self) -> set[str]:
        """Those of the variable and the parameters."""

    def require_no_tails(self, wanted: str) -> None:
        """Raise an error that names ``wanted`` if there is an O-term."""

    def kept(self, entries: Sequence[Any], kind: str, position: int) -> list[Any]:
        """A solution in a list, with an entry for each unknown, and each with the problem."""

    def counterexample(self, solutions: Solutions, position: int | None) -> tuple[Any, Any]:
        """Two operators, or two systems, that differ in the next terms of the solutions."""


class Source(LinearSource, Protocol):
    """One equation. Its coefficients are numbered from order 0."""

    def monomial_text(self, i: int, style: Plain) -> str:
        """The power of the generator that coefficient i multiplies."""

    def big_oh_text(self, i: int, style: Plain) -> str:
        """The O-term of coefficient i."""

    def laurent_solutions(self, top: int | None) -> LaurentSolutions: ...

    def formal_solutions(self, top: int | None, irregular: bool) -> FormalSolutions: ...

    def multiple(self, irregular: bool, position: int, factor: Number) -> Problem | None:
        """The problem of a multiple of a basis solution."""

    def threshold(self, solutions: LaurentSolutions) -> Number | None: ...

    def blockers(self, solutions: FormalSolutions) -> list[list[list[int]]]:
        """For each series of each solution, the coefficients that stop it."""

    def with_literals(self, irregular: bool, position: int, ends: list[int]) -> FormalSolution:
        """A basis solution with the terms at ``ends`` as polynomials in the unknown numbers."""


class SystemSource(LinearSource, Protocol):
    @property
    def size(self) -> int: ...

    def tail_text(self, place: Sequence[int], style: Plain) -> str:
        """The O-term in a row and a column, with the power of the generator that it multiplies."""

    def laurent_solutions(self, top: int | None) -> LaurentVectors: ...
