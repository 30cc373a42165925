"""Families of nonlinear solutions with logarithms, any powers and exponentials."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import lcm
from typing import Any, NoReturn

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ

from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..printing.notation import Plain
from ..series.assumptions import with_values
from ..series.blocks import Block
from ..series.substitution import Substitution
from ..storage import stored
from ..support.aliases import Number, Symbolic
from .families import Families
from .family import Family
from .formal import FormalSolution
from .named_solutions import NamedSolutions
from .open_cases import in_order


@stored("formal family")
class FormalFamily(Family):
    r"""
    Solutions in the ring of formal solutions, with free constants and perhaps assumptions.

    The constants of powers are named as in other families. ``C1, C2, ...`` multiply the modes that
    have a logarithm, an exponential, or a power that is not rational.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: f = desolve_series("x*y' = a*y + y^2", ics=[0, 0], formal=True)[0]; f
        C1*x^a + C1^2/a*x^(2*a) + O(x^(3*a)) for any C1 with Re(a) > 0
        sage: f.subs(a=1/2, C1=3)
        x^(1/2)*(3 + 18*x^(1/2) + O(x))
    """

    def __init__(
        self,
        chart: Chart,
        solutions: Sequence[FormalSolution],
        conditions: Sequence,
        assumptions: Sequence[Constant],
        open_question: str | None,
        unknowns: Sequence[str],
        exponents: Sequence[Constant],
    ) -> None:
        # The exponents are those of the modes that have no exponential.
        super().__init__(chart, (), 1, conditions, open_question, None, True, unknowns)
        self._solutions, self._assumptions = list(solutions), list(assumptions)
        self._exponents = list(exponents)

    def _state(self) -> tuple:
        return *self._content(), self._exponents

    def _content(self) -> tuple:
        conditions, question, unknowns = super()._content()[3:]
        return self._chart, self._solutions, conditions, self._assumptions, question, unknowns

    def _series_texts(self, style: Plain) -> list[str]:
        return [
            style.sum(self._block_text(block, style, len(y._blocks) > 1) for block in y._blocks)
            for y in self._solutions
        ]

    def _block_text(self, block: Block, style: Plain, is_among_others: bool) -> str:
        """With the constants that all its terms share in front."""
        shared = CONSTANTS.one()
        has_terms = block.has_terms() and not block.is_one_term()
        if block.field is CONSTANTS and block.has_head() and has_terms:
            numbers = [c for part in block.parts for _, c in part.terms()]
            for name in self._names:
                shared *= CONSTANTS._parameter(name) ** min(_power_of(name, c) for c in numbers)
        text = block.scaled(~shared).render(style) if shared != 1 else block.render(style)
        text = style.product(style.number(shared), text)
        return style.factor(text) if is_among_others and block.precision() in ZZ else text

    def _known_terms(self) -> Symbolic:
        return super()._known_terms() if self._unknowns else self._solutions[0]._known_terms()

    def _numbers(self) -> list[Number]:
        terms = (number for y in self._solutions for number in y._numbers())
        return [*super()._numbers(), *terms, *self._assumptions]

    def _truncated_series(self) -> list[tuple[Jet, int]]:
        return [series for y in self._solutions for series in y._truncated_series()]

    def _entries(self) -> list[Any]:
        return self._solutions

    def _shown(self, number: Constant) -> Symbolic:
        return to_formula(number)

    def series(self) -> Any:
        r"""
        Return the element of the ring of formal solutions; for a system, one for each unknown.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: y = desolve_series("x*y' = a*y + y^2", ics=[0, 0], formal=True)[0].series()
            sage: x*diff(y, x) - var('a')*y - y^2
            O(x^(3*a)) + O(x^(4*a)) + O(x^(5*a)) + O(x^(6*a))
        """
        if self._unknowns:
            return NamedSolutions(self._chart, self._solutions, self._unknowns)
        return self._solutions[0]

    def ramification_index(self) -> Number:
        r"""
        Return the `q` for which each summand is a series in the `q`-th root of the local variable.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y'' = 2*y^3 + x*y", ics=[oo, 0], formal=True)[0].ramification_index()
            2
        """
        return ZZ(lcm(*(block.index for y in self._solutions for block in y._blocks)))

    def _leading_powers(self) -> list[Constant | None]:
        powers: list[Constant | None] = []
        for y in self._solutions:
            block = next((block for block in y._blocks if block.has_terms()), None)
            if block is None or block.exponential.poly:
                powers.append(None)
            else:
                powers.append(as_constant(block.normalised().exponent, CONSTANTS))
        return powers

    def exponent(self) -> Any:
        r"""
        Return the power of the local variable in the first term; for a system, one for each unknown.

        It is infinite if there is no term, or an exponentially small one.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: [f.exponent() for f in desolve_series("x*y' = a*y + y^2", formal=True)]
            [0, 0, a, +Infinity]
        """
        return self._each(
            [Infinity if r is None else in_order([r])[0] for r in self._leading_powers()]
        )

    def resonances(self) -> list[Number]:
        r"""
        Return the exponents of the modes without an exponential, counted from the leading power.

        For a system that is the least of the rational ones. They are counted from 0 if there is
        none, and the rational ones come first.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y'' = 6*y^2 + x^2", formal=True)[0].resonances()
            [-1, 6]
        """
        leading = (r._rational() for r in self._leading_powers() if r is not None)
        rational = [r for r in leading if r is not None]
        first = CONSTANTS(min(rational, default=0))
        return in_order([exponent - first for exponent in self._exponents])

    def counterexample(self) -> NoReturn:
        r"""
        Raise an error: only families in rational powers have a counterexample.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y^2 + log(x) + O(x)")[0].counterexample()
            Traceback (most recent call last):
            ...
            ValueError: no counterexample is sought for a family with logarithms or modes; its terms hold for every prolongation, and a later one might too
        """
        raise ValueError(
            "no counterexample is sought for a family with logarithms or modes; its terms hold for "
            "every prolongation, and a later one might too"
        )

    def as_function(self, bound: Any = None) -> NoReturn:
        r"""
        Raise an error: certified values start from a power series of a nonlinear equation.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("x*y' = y + x + y^2", formal=True, top=1)[0].as_function()
            Traceback (most recent call last):
            ...
            ValueError: a family with logarithms or modes has no certified values; if this member is a power series, solve for it without formal=True
        """
        raise ValueError(
            "a family with logarithms or modes has no certified values; if this member is a power "
            "series, solve for it without formal=True"
        )

    def _with_values(self, values: Mapping[str, Constant], chart: Chart) -> FormalFamily:
        conditions = self._conditions.with_values(values, Plain(chart))
        put = Substitution(values, self._chart)
        put.advice = "; solve the equation with these values instead"
        assumptions = with_values(self._assumptions, put, Plain(self._chart))
        solutions = [y._substituted(put) for y in self._solutions]
        rest = self._open_question, self._unknowns, [*map(put, self._exponents)]
        return FormalFamily(chart, solutions, conditions, assumptions, *rest)


def _power_of(name: str, number: Constant) -> int:
    """The highest power of a parameter that divides the numerator."""
    frame, top, _ = number._fraction
    return min(
        sum(
            k
            for generator, k in monomial
            if generator.is_parameter and name in generator.parameters
        )
        for monomial, _ in frame.terms(top)
    )


@stored("formal families")
class FormalFamilies(Families):
    r"""
    A list of families with logarithms, any powers and exponentials, and what is not reached.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: desolve_series("x*y' = y^2", formal=True)
        [0]
        incomplete; undetermined: solutions ...: a change by 1 is on the border of being small
    """

    def _remarks(self, style: Plain) -> list[str]:
        remarks = super()._remarks(style)
        if not self and self._is_ramified and self.is_complete():
            remarks[0] = style.sentence("there is no solution that begins with a rational power")
        return remarks
