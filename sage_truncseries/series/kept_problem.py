"""A solution keeps its problem, to go back to it on demand."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from typing import Any, Protocol, TypeVar

from ..storage import restore, stored_function
from ..support.limits import as_integer, checked_top
from .evaluation import Evaluable

_Result = TypeVar("_Result")
_WITH_INITIAL_VALUES = "counterexample", "required_precision"


class Problem(Protocol):
    """Equations, what singles out one solution, and which of the unknowns a result is.

    One with initial values also has ``counterexample(solution)`` and ``required_precision(top)``.
    """

    @property
    def place(self) -> int: ...

    def functions(self, bound: Any) -> list[Any]:
        """The certified function for each unknown."""

    def is_beside(self, other: object) -> bool:
        """Whether the other is this problem, perhaps for another unknown."""

    def with_values(self, values: Mapping[str, Any]) -> Problem | None:
        """With values for parameters; None if the equations have no meaning for them."""


def keeping(result: _Result, problem: Problem | None) -> _Result:
    """For a result that was just made, which nobody else has yet."""
    result._problem = problem  # type: ignore[attr-defined]
    return result


def problem_of(result: object, method: str) -> Any:
    """The problem that a result keeps; else an error that names the method which wants it."""
    problem = result._kept_problem() if isinstance(result, KeepsProblem) else None
    if problem is None:
        raise ValueError(
            f"{method}() needs the problem that this solves, but it keeps none: a solution from a "
            "solver does, and what arithmetic or calculus makes of one does not; nor does a family's "
            "series(), so ask the family"
        )
    if method in _WITH_INITIAL_VALUES and not hasattr(problem, method):
        raise ValueError(
            "this solution has no initial values; ask the list of solutions for a counterexample(), "
            "and the operator or system for the required_precision()"
        )
    return problem


@stored_function("result with its problem")
def _restored(saved: tuple, problem: Problem | None) -> Any:
    return keeping(restore(*saved), problem)


class KeepsProblem(Evaluable):
    """For a ``stored`` class. Saving, copying and ``subs`` keep the problem, and nothing else."""

    _problem: Problem | None = None

    def _kept_problem(self) -> Problem | None:
        return self._problem

    def __dir__(self) -> list[str]:
        hidden = [name for name in _WITH_INITIAL_VALUES if not hasattr(self._problem, name)]
        return [name for name in super().__dir__() if name not in hidden]

    def __reduce_ex__(self, protocol: Any) -> Any:
        plain = self.__reduce__()
        return plain if self._problem is None else (_restored, (plain[1], self._problem))

    def __copy__(self) -> Any:
        return _restored(self.__reduce__()[1], self._problem)

    def _with_parameters(self, given: dict[str, Any]) -> Any:
        result = super()._with_parameters(given)
        if not given or (problem := self._kept_problem()) is None:
            return result
        problem = problem.with_values(given)  # it may have more parameters than the terms
        return keeping(copy(self) if result is self else result, problem)

    def as_function(self, bound: Any = None) -> Any:
        r"""
        Return the solution whose expansion this is, as a function with certified values.

        At an irregular point, there is one such solution only if no other is exponentially smaller.

        INPUT:

        - ``bound`` -- for an equation with O-terms: each is its argument times a function whose
          size on the path is at most this number; or a list, with a bound for each

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("(1 + x^2)*y' = 1", ics=[0, 0]).as_function()(2)
            [1.10714871779409...]
            sage: s = desolve_series("x^2*y'' + x*y' = (x^2 + nu^2)*y", at=oo, top=1)[1]
            sage: s.subs(nu=1/2).as_function()(1)   # exp(-1)
            [0.36787944117144...]
        """
        problem = problem_of(self, "as_function")
        return problem.functions(bound)[problem.place]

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
        return problem_of(self, "counterexample").counterexample(self)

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
        return problem_of(self, "required_precision").required_precision(top)
