"""From the problem that a result keeps to its certified functions. The numerics load on first use."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Protocol

from sage.rings.infinity import Infinity

from ..kernels.chart import Chart
from ..series.kept_problem import keeping
from ..series.substitution import Substitution
from ..storage import stored_function
from ..support.aliases import Number
from ..support.interrupts import guarded

if TYPE_CHECKING:
    from ..numerics.enclosures.points import Point
    from ..numerics.function import CertifiedFunction
    from ..numerics.paths.starts import Start
    from ..numerics.stepping.equations import Equation

Initial = Sequence[Sequence[Number | None]]  # for each unknown, its derivatives at the point


class Equations(Protocol):
    """One equation or a system: trees, or operators with right sides."""

    @property
    def tail_count(self) -> int:
        """The number of O-terms."""

    def solutions(self, chart: Chart, initial: Initial, top: int) -> Sequence[Any]:
        """One for each unknown; a ValueError unless the values fix them."""

    def prolonged(self, tails: Sequence[Sequence[int]], index: int) -> Equations:
        """Each O-term is its size times a polynomial in the ``index``-th root of the variable."""

    def presented(self, chart: Chart) -> Any:
        """As a user would give them."""

    def with_values(self, put: Substitution) -> Equations: ...

    def places(self) -> list:
        """Nested lists of the places at which ``with_big_ohs`` can put an O-term."""

    def with_big_ohs(self, tails: Sequence[Sequence[int]], ends: Mapping[Any, Number]) -> Equations:
        """A prolongation by these tails, which is known up to an exponent at some places."""

    def least_exponent(self, place: Any) -> Number | None:
        """If an O-term at this place cannot have a lower one."""

    def listed(self, kind: str, position: int, top: int) -> list[Any]:
        """A solution without initial values, with an entry for each unknown."""

    def for_numerics(self, bound: object) -> Equation: ...

    def start(self, chart: Chart, initial: Initial, bound: object) -> Start | None:
        """None if the values are to be read from the expansion of the solution."""


class Certifiable:
    """A problem that can say what fixes its solution."""

    def start(self, bound: object) -> Start:
        raise NotImplementedError

    def kept_by(self: Any, solutions: Sequence[Any]) -> list[Any]:
        """The solutions, one for each unknown; a subclass has that as its field ``place``."""
        return [keeping(y, replace(self, place=j)) for j, y in enumerate(solutions)]

    def functions(self, bound: object) -> list[CertifiedFunction]:
        return named_functions(_start, self, bound)


@guarded
def named_functions(start: Callable[..., Start], *arguments: Any) -> list[CertifiedFunction]:
    """One for each unknown. ``start`` is a ``stored_function``."""
    from ..numerics.function import Recipe
    from ..numerics.named_functions import NamedFunctions

    recipe = Recipe(start, arguments)
    return NamedFunctions(recipe.functions(), recipe.solution.equation.statement.unknowns)


@stored_function("start of a kept problem")
def _start(problem: Certifiable, bound: object) -> Start:
    return problem.start(bound)


def point_of(chart: Chart) -> Point:
    from ..numerics.enclosures.points import Point

    return Point.of(chart.sign * Infinity if chart.at_infinity else chart.point or 0)


def start_of_expansion(
    equation: Equation, chart: Chart, solved: Callable[[int], Sequence[Any]]
) -> Start:
    """``solved(top)`` has the solution for each unknown, as far as the O-terms allow."""
    from ..numerics.paths.expansion_starts import expansion_of
    from ..numerics.stepping.equations import LinearEquation
    from ..numerics.stepping.formal_solutions import Blocks, blocks_of
    from ..numerics.taylor.nonlinear_equations import NonlinearEquation
    from ..numerics.taylor.nonlinear_starts import SeriesStart

    if isinstance(equation, NonlinearEquation):
        return SeriesStart(equation, point_of(chart), lambda top: blocks_of(solved(top)))

    def solution(top: int) -> Blocks:
        blocks = blocks_of(solved(top))
        ends = [w.prec for own in blocks for block in own for w in block.parts]
        if equation.bounds and top > 4 * max([2, *(abs(n) for n in ends if n < Infinity)]):
            raise ValueError(
                "the O-terms end this series before the terms that tell it from other solutions"
            )
        return blocks

    assert isinstance(equation, LinearEquation)
    return expansion_of(equation, point_of(chart), solution)
