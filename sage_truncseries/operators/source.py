"""An operator as an equation to solve: the source that its results keep."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import factorial, lcm
from typing import TYPE_CHECKING, TypeVar

from ..coefficients.kinds import Coefficient
from ..coefficients.ramified import ramified
from ..coefficients.singular_terms import Head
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
from .source_base import SourceBase

if TYPE_CHECKING:
    from .operator import Operator

_Result = TypeVar("_Result")


@stored("operator source")
class OperatorSource(SourceBase):
    """Implements ``solutions.source.Source``."""

    noun = "an equation"

    def __init__(self, operator: Operator) -> None:
        super().__init__(operator, [operator])
        self.operator = operator
        self.coefficients = [c.in_root(self.index) for c in operator._coefficients]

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

    def monomial_text(self, i: int, style: Plain) -> str:
        return self.operator._monomial_name(i, style)

    def big_oh_text(self, i: int, style: Plain) -> str:
        return style.big_oh(self.operator._coefficients[i].precision)

    def laurent_solutions(self, top: int | None) -> LaurentSolutions:
        self.require_whole_powers("laurent_solutions()")
        return self.solve(lambda equation: laurent.laurent_solutions(self, equation, top))

    def formal_solutions(self, top: int | None, irregular: bool) -> FormalSolutions:
        found = self.solve(lambda equation: formal.formal_solutions(self, equation, top, irregular))
        for position, solution in enumerate(found):
            self.kept([solution], "formal" if irregular else "regular", position)
        return found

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
