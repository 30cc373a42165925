"""The solutions of a linear equation or system that has ``x^n`` or ``log(x)`` in its coefficients."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from ..constants.element import Constant
from ..kernels.chart import Chart
from ..printing.notation import Plain
from ..printing.plain import clause
from ..series.assumptions import as_relation, condition_text
from ..storage import stored
from ..support.aliases import Symbolic
from .base import Result
from .formal import FormalSolution
from .formal_basis import FormalSolutions
from .formal_vectors import FormalVectors

UNCORRECTED = "for which the other terms are no small corrections of the dominant part"


@stored("corrected equations")
@dataclass(frozen=True)
class CorrectedSource:
    """What the lists ask of their equations, which no operator can write."""

    chart: Chart
    names: frozenset[str]
    size: int
    conditions: tuple[Constant, ...]

    def _state(self) -> tuple:
        return self.chart, self.names, self.size, self.conditions

    def counterexample(self, *_: object) -> NoReturn:
        raise ValueError(
            "that needs the operator of the equation, and one with x^n or log(x) has none; a "
            "solution with initial values has a counterexample, and plot takes an interval"
        )

    blockers = counterexample


@stored("unreached solutions")
class Unreached(Result):
    r"""
    Solutions of a kind that the method does not reach.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: desolve_series("x^(1 + pi)*y'' + y' = 0", top=1).undetermined()
        [solutions for which the other terms are no small corrections of the dominant part]
    """

    def __init__(self, chart: Chart, reason: str) -> None:
        self._chart, self._reason = chart, reason

    def _state(self) -> tuple:
        return self._chart, self._reason

    def _render(self, style: Plain) -> str:
        return style.sentence(f"solutions {style.words(self._reason)}")

    def reason(self) -> str:
        r"""
        Return what sets these solutions apart, in words.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("x^(1 + pi)*y'' + y' = 0").undetermined()[0].reason()
            'for which the other terms are no small corrections of the dominant part'
        """
        return self._reason


class _Corrected:
    """The assumptions, which each solution has too, are written once."""

    _source: Any

    def _remarks(self, style: Plain) -> list[str]:
        texts = [condition_text(condition, style) for condition in self._source.conditions]
        own = [style.sentence(*clause("for ", texts))] if texts else []
        return own + super()._remarks(style)  # type: ignore[misc]

    def assumptions(self) -> list[Symbolic]:
        r"""
        Return the conditions under which the terms with powers such as `x^n` are small.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y'' + x^n*y").assumptions()
            [real_part(n) > -2]
        """
        return [as_relation(condition) for condition in self._source.conditions]


@stored("corrected solutions")
class CorrectedSolutions(_Corrected, FormalSolutions):
    r"""
    A basis of an equation with `x^n` or `\log(x)`: that of its dominant part, with corrections.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: desolve_series("y' = x^n*y", depth=1)
        [1 + 1/(n + 1)*x^(n + 1) + O(x^(2*n + 2))]
        for Re(n) > -1
    """


@stored("corrected vectors")
class CorrectedVectors(_Corrected, FormalVectors):
    r"""
    A basis of a system with `x^n` or `\log(x)`: that of its dominant part, with corrections.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: desolve_series(["u' = v", "v' = log(x)*u"], top=1)[0][1]
        (-1 + log(x))*x + O(x^2*log(x))
    """


def corrected_solutions(
    source: CorrectedSource,
    vectors: Sequence[Sequence[FormalSolution]],
    top: int | None,
    unreached: Sequence[Unreached],
    is_system: bool,
) -> CorrectedSolutions | CorrectedVectors:
    vectors = [[entry._assuming(source.conditions) for entry in vector] for vector in vectors]
    stand_in: Any = source
    if is_system:
        return CorrectedVectors(stand_in, top, True, vectors, [], [], unreached)
    return CorrectedSolutions(stand_in, top, True, [vector[0] for vector in vectors], [], unreached)
