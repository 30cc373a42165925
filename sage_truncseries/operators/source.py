"""An operator as an equation to solve: the source that its results keep."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from math import factorial, inf, lcm
from typing import TYPE_CHECKING, Any, TypeVar

from ..coefficients.kinds import Coefficient
from ..coefficients.ramified import common_index, ramified
from ..coefficients.singular_terms import Head
from ..constants.conversions import names_in
from ..constants.fields import parameter_names
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..linear import formal, initial_values, laurent
from ..linear.equation import Equation, with_enough_terms
from ..linear.lowering import lowering
from ..linear.precision import stopping_coefficients
from ..printing.notation import Plain
from ..solutions.base import Solutions
from ..solutions.formal import FormalSolution
from ..solutions.formal_basis import FormalSolutions
from ..solutions.laurent import LaurentSolutions
from ..storage import stored
from ..support.aliases import Number
from ..support.interrupts import guarded
from .counterexamples import counterexample
from .listed_solutions import ListedSolution
from .stated_operators import StatedOperators

if TYPE_CHECKING:
    from .operator import Operator

_Result = TypeVar("_Result")


@stored("operator source")
class OperatorSource:
    """Implements ``solutions.source.Source``."""

    def __init__(self, operator: Operator) -> None:
        ring = operator.parent()
        self.operator, self.index = operator, common_index(operator._coefficients)
        self.chart, self.field, self.derivatives = ring._chart, ring.base_ring(), ring._derivatives
        self.coefficients = [c.in_root(self.index) for c in operator._coefficients]

    @property
    def names(self) -> set[str]:
        numbers = (
            (n for c in self.coefficients for n in c.constants()) if self.field is CONSTANTS else ()
        )
        return {*names_in(numbers), *parameter_names(self.field), self.chart.name}

    def _state(self) -> tuple:
        return (self.operator,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, OperatorSource) and self.operator == other.operator

    def __hash__(self) -> int:
        return hash(self.operator)

    def with_coefficients(self, coefficients: Sequence[Coefficient]) -> OperatorSource:
        return OperatorSource(
            self.operator.parent()._of([ramified(c, self.index) for c in coefficients])
        )

    @guarded
    def solve(
        self,
        compute: Callable[[Equation], _Result],
        rhs: Coefficient | None = None,
        numbers: Sequence[Number] = (),
        root: int | None = None,
    ) -> _Result:
        """Run a solver, with as many terms of the coefficients as it turns out to need.

        The right side is a series in the ``root``-th root of the variable.
        """
        root = root or self.index
        coefficients = [c.in_root(root // self.index) for c in self.coefficients]
        return with_enough_terms(
            lowering(coefficients, self.derivatives, rhs, numbers, root), compute
        )

    def require_whole_powers(self, wanted: str) -> None:
        if self.index > 1:
            raise ValueError(
                f"{wanted} needs coefficients without fractional powers; formal_solutions() takes any"
            )

    def monomial_text(self, i: int, style: Plain) -> str:
        return self.operator._monomial_name(i, style)

    def big_oh_text(self, i: int, style: Plain) -> str:
        return style.big_oh(self.operator._coefficients[i].precision)

    def require_no_tails(self, wanted: str, *more: Coefficient) -> None:
        if any(c.precision != inf for c in (*self.coefficients, *more)):
            raise ValueError(f"{wanted} needs an equation without O-terms")

    def laurent_solutions(self, top: int | None) -> LaurentSolutions:
        self.require_whole_powers("laurent_solutions()")
        return self.solve(lambda equation: laurent.laurent_solutions(self, equation, top))

    def formal_solutions(self, top: int | None, irregular: bool) -> FormalSolutions:
        found = self.solve(lambda equation: formal.formal_solutions(self, equation, top, irregular))
        for position, solution in enumerate(found):
            self.kept([solution], "formal" if irregular else "regular", position)
        return found

    @cached_property
    def _stated(self) -> StatedOperators:
        return StatedOperators.of(self.operator)

    def kept(self, entries: Sequence[Any], kind: str, position: int) -> list[Any]:
        return ListedSolution(self._stated, self.chart, kind, position).kept_by(entries)

    def multiple(self, irregular: bool, position: int, factor: Number) -> ListedSolution | None:
        """None if there are O-terms, whose bounds may be meant for another spelling of them."""
        if self._stated.tail_count:
            return None
        kind = "formal" if irregular else "regular"
        return ListedSolution(self._stated, self.chart, kind, position, factor=factor)

    def series_solution(
        self, values: list[Number], rhs: Coefficient, top: int | None
    ) -> tuple[Jet, int]:
        """With these derivatives at the point: a series in a root of the variable, and its index."""
        root = lcm(self.index, rhs.index)

        def compute(equation: Equation) -> Jet:
            terms = [equation.data.descent.down(c) / factorial(k) for k, c in enumerate(values)]
            beginning = Jet.of_list(equation.field, terms).substituted(equation.field.one(), root)
            given = max(root * (len(terms) - 1) + 1, 0)
            return initial_values.series_solution(equation, beginning, given, top)

        return self.solve(compute, rhs.in_root(root), values, root), root

    def particular_solution(
        self, head: Head, rhs: Coefficient, root: int, top: int | None
    ) -> FormalSolution:
        """For ``head * rhs``, which are in the ``root``-th root of the variable."""
        compute = partial(formal.formal_particular_solution, self.chart, head=head, top=top)
        return self.solve(compute, rhs, [head.exponent, *head.exponential.poly], root)

    def threshold(self, solutions: LaurentSolutions) -> Number | None:
        return self.solve(partial(laurent.threshold, solutions=solutions))

    def blockers(self, solutions: FormalSolutions) -> list[list[list[int]]]:
        def compute(equation: Equation) -> list[list[list[int]]]:
            members, _ = formal.local_basis(equation, solutions._irregular)
            return [stopping_coefficients(member, solutions._top) for member in members]

        return self.solve(compute)

    def with_literals(self, irregular: bool, position: int, ends: list[int]) -> FormalSolution:
        def compute(equation: Equation) -> FormalSolution:
            member = formal.local_basis(equation, irregular)[0][position]
            return formal.with_literals(self.chart, member, ends)

        return self.solve(compute)

    @guarded
    def counterexample(
        self, solutions: Solutions, position: int | None
    ) -> tuple[Operator, Operator]:
        first, second = counterexample(self, solutions, position)
        return first.operator, second.operator
