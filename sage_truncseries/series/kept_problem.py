"""A solution that initial values fix keeps its problem, to go back to it on demand."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import Any, Protocol, TypeVar

from ..storage import restore, stored_function
from ..support.limits import as_integer, checked_top
from .evaluation import Evaluable

_Result = TypeVar("_Result")


class Problem(Protocol):
    """Equations with initial values, and which of the unknowns a result is."""

    def counterexample(self, solution: Any) -> tuple[Any, Any]:
        """Two prolongations whose solutions differ in the first term that this one lacks."""

    def required_precision(self, top: int) -> list: ...

    def with_values(self, values: Mapping[str, Any]) -> Problem | None:
        """With values for parameters; None if the equations have no meaning for them."""


def keeping(result: _Result, problem: Problem | None) -> _Result:
    """For a result that was just made, which nobody else has yet."""
    result._problem = problem  # type: ignore[attr-defined]
    return result


def problem_of(result: object, wanted: str) -> Any:
    """The problem that a result keeps; else an error that names what is ``wanted``."""
    if (problem := getattr(result, "_problem", None)) is None:
        raise ValueError(
            f"{wanted} needs the problem that this solves, but it keeps none: a solution with "
            "initial values does, and what arithmetic or calculus makes of one does not; ask the "
            "solution, or the list of solutions, that the solver returned"
        )
    return problem


@stored_function("result with its problem")
def _restored(saved: tuple, problem: Problem | None) -> Any:
    return keeping(restore(*saved), problem)


class KeepsProblem(Evaluable):
    """For a ``stored`` class. Saving, copying and ``subs`` keep the problem, and nothing else."""

    _problem: Problem | None = None

    def __dir__(self) -> list[str]:
        hidden = ("counterexample", "required_precision") if self._problem is None else ()
        return [name for name in super().__dir__() if name not in hidden]

    def __reduce_ex__(self, protocol: Any) -> Any:
        plain = self.__reduce__()
        return plain if self._problem is None else (_restored, (plain[1], self._problem))

    def __copy__(self) -> Any:
        return _restored(self.__reduce__()[1], self._problem)

    def _with_parameters(self, given: dict[str, Any]) -> Any:
        result = super()._with_parameters(given)
        if self._problem is None or not given:
            return result
        problem = self._problem.with_values(given)  # it may have more parameters than the terms
        return keeping(copy(self) if result is self else result, problem)

    def counterexample(self) -> tuple[Any, Any]:
        r"""
        Return two prolongations of the equation which show that no further term holds.

        With the same initial values, their solutions differ in the first term that this one lacks.
        They have no O-term, and are of the kind that was given: symbolic equations or lists of
        them, operators, or systems. If the ``rhs`` of ``series_solution`` had an O-term, each
        comes in a pair with its right side.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: f = desolve_series("y' = (1 + O(x^2))*y", ics=[0, 1]); f
            1 + x + 1/2*x^2 + O(x^3)
            sage: [desolve_series(P, ics=[0, 1], top=3)[3] for P in f.counterexample()]
            [1/6, 1/2]
        """
        return problem_of(self, "a counterexample").counterexample(self)

    def required_precision(self, top: Any) -> list:
        r"""
        Return the O-exponents up to which the equation must be known for the terms up to ``top``.

        That much is enough however the missing terms are supplied, and a generic way needs no less.

        OUTPUT:

        - for a linear equation or system, a number for each coefficient, arranged as by
          ``required_precision`` of an operator or a system. If a right side has an O-term, a
          number for the right side ends the list of each equation.
        - for a nonlinear one, the exponent that each O-term must have, from left to right. It is
          never below the present one.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("(1 + O(x))*y' = (x^2 + O(x^3))*y", ics=[0, 1]).required_precision(6)
            [6, 4]
            sage: desolve_series("y'' = -y + y^3/6 + O(y^5)", ics=[0, 0, 1]).required_precision(9)
            [8]
        """
        top = checked_top(as_integer(top, "top"))
        assert top is not None
        return problem_of(self, "required_precision()").required_precision(top)
