"""Solutions that are a power of x times a hypergeometric series."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import Any

from sage.functions.hypergeometric import hypergeometric
from sage.functions.other import binomial, factorial
from sage.misc.misc_c import prod
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.structure.element import parent
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..constants.conversions import as_constant
from ..constants.embeddings import Descent, conversion
from ..constants.factoring import integer_roots, monic_factors
from ..constants.fields import (
    complex_embedding,
    integer_value,
    parameter_free,
    parameter_names,
    unused_name,
)
from ..constants.formulas import to_formula
from ..constants.ordering import size
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..kernels.recurrence import solve
from ..kernels.theta_forms import ThetaForm
from ..printing.notation import Plain
from ..series.blocks import Block
from ..series.evaluation import CalledAsFunction
from ..series.kept_problem import KeepsProblem
from ..series.local_series import power_series
from ..series.substitution import Substitution
from ..storage import stored
from ..support.aliases import Number, Polynomial, Series, Symbolic
from ..support.limits import as_natural, checked_top, top_or_default
from .base import Result, ResultList
from .formal import FormalSolution
from .pochhammer import pochhammer


@stored("closed form")
class ClosedForm(KeepsProblem, CalledAsFunction, Result):
    r"""
    The solution `x^e \sum_n c_n x^{mn}`, where `c_0 = 1` and `c_{n+1}/c_n` is rational in `n`.

    ``SR(h)`` is a power of `x` times Sage's ``hypergeometric``, or times a polynomial if the
    series terminates. ``h(x0)``, ``h.value(x0)`` and ``plot(h)`` use this whole function.

    EXAMPLES::

        sage: from sage_truncseries import DiffOperatorRing
        sage: R.<x> = QQ[]
        sage: B.<Dx> = DiffOperatorRing(R)
        sage: h = (Dx^2 - x).hypergeometric_solutions()[1]; h
        x*0F1(; 4/3; 1/9*x^3)
        sage: SR(h)
        x*hypergeometric((), (4/3,), 1/9*x^3)
        sage: latex(h)
        x \, {}_{0}F_{1}\left(\begin{matrix} - \\ \frac{4}{3} \end{matrix} ; \frac{1}{9} x^{3}\right)
    """

    def __init__(
        self, chart: Chart, exponent: Number, step: int, below: Polynomial, above: Polynomial
    ) -> None:
        # below(n + 1) c[n + 1] + above(n) c[n] = 0, and below(0) = 0.
        self._chart, self._exponent, self._step = chart, exponent, step
        self._below, self._above = below, above
        self._descent = Descent(below.base_ring(), below.list() + above.list())

    def _state(self) -> tuple:
        return self._chart, self._exponent, self._step, self._below, self._above

    @cached_property
    def _degree(self) -> int | None:
        """The number of the last term, if the series terminates."""
        above = self._descent.down.polynomial(self._above)
        return min((n for n in integer_roots(above) if n >= 0), default=None) if above else 0

    @cached_property
    def _parameters(self) -> tuple[list[Any], list[Any], Number]:
        """The upper and lower parameters, and the factor of ``x^m`` in the argument."""
        below, above = (self._descent.down.polynomial(p) for p in (self._below, self._above))
        n = below.parent().gen()
        below = (below // n)(n + 1) + 0 * n
        common = above.gcd(below)
        if self._degree is not None:
            common //= common.gcd((n - self._degree) ** common.degree())
        scale = -self._above.leading_coefficient() / self._below.leading_coefficient()
        return self._negated_roots(above // common), self._negated_roots(below // common), scale

    def _negated_roots(self, polynomial: Polynomial) -> list[Any]:
        factors = monic_factors(polynomial)
        return sorted((-z for f, k in factors for z in self._descent.roots(f) * k), key=size)

    def _terms(self, end: int) -> Jet:
        """The series in x, to ``O(x^end)``."""
        down, count = self._descent.down, -(-end // self._step)
        below, above = (down.polynomial(p) for p in (self._below, self._above))
        columns = range(max(below.degree(), above.degree()) + 1)
        form = ThetaForm(Jet.of_list(down.codomain, [below[i], above[i]]) for i in columns)
        if self._degree is not None:
            count = min(count, self._degree + 1)
        jet = solve(form, 0, count, {(0, 0): 1}, logarithms=False)[0].known_part()
        return (
            jet.substituted(down.codomain.one(), self._step).mapped(self._descent.up).truncated(end)
        )

    def _polynomial(self) -> Jet:
        assert self._degree is not None
        return self._terms(self._step * self._degree + 1).known_part()

    def _formal(self, terms: Jet) -> FormalSolution:
        return FormalSolution._of(
            self._chart, Block(1, Jet.zero(terms.field), self._exponent, [terms])
        )

    def _render(self, style: Plain) -> str:
        if self._degree is not None:
            return self._formal(self._polynomial())._render(style)
        upper, lower, scale = self._parameters
        above, below = ([*map(style.number, row)] for row in (upper, lower))
        series = style.hypergeometric(above, below, style.term(scale, self._step))
        return style.product(style.power(self._exponent), series)

    def _as_formal_solution(self, length: int) -> FormalSolution:
        return self._formal(self._terms(length) if self._degree is None else self._polynomial())

    def _numbers(self) -> list[Number]:
        return [self._exponent, *self._below, *self._above]

    def _substituted(self, put: Substitution) -> ClosedForm:
        bottom, top = map(
            conversion(self._below.base_ring(), CONSTANTS).polynomial, (self._below, self._above)
        )
        n = bottom.parent().gen()
        # A factor that cancels in the printed form must not end the series.
        if self._degree is None:
            common = top.gcd((bottom // n)(n + 1) + 0 * n)
            bottom, top = bottom // (common(n - 1) + 0 * n), top // common
        exponent, *jets = put.jets(
            [Jet.term(CONSTANTS, as_constant(self._exponent, CONSTANTS)), Jet(bottom), Jet(top)]
        )
        bottom, top = (jet.poly.shift(jet.shift) for jet in jets)
        if not bottom:
            raise put.pole()
        form = ClosedForm(put.chart(self._chart), exponent[0], self._step, bottom, top)
        last = inf if form._degree is None else form._degree
        if any(0 < root <= last for root in integer_roots(form._descent.down.polynomial(bottom))):
            raise put.pole()
        return form

    def _known_terms(self) -> Symbolic:
        base, sign = self._chart.symbolic_base()
        power = SR(self._formal(Jet.term(self._below.base_ring(), 1)))
        if self._degree is not None:
            return power * self._chart.known_terms(self._polynomial())
        upper, lower, scale = self._symbolic_parameters()
        return power * hypergeometric(upper, lower, scale * base ** (sign * self._step))

    def _symbolic_parameters(self) -> tuple[list[Symbolic], list[Symbolic], Symbolic]:
        upper, lower, scale = self._parameters
        return [*map(to_formula, upper)], [*map(to_formula, lower)], to_formula(scale)

    def _index(self, n: Any) -> Symbolic:
        if n is None:
            taken = {*self._parameter_names(), *parameter_names(self._below.base_ring())}
            return SR.symbol(unused_name(["n", "k", "n_"], {*taken, self._chart.name}))
        return n if isinstance(n, Expression) else SR(as_natural(n, "n"))

    def exponent(self) -> Number:
        r"""
        Return `e`, the power of `x` in front of the series.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: [h.exponent() for h in (theta^2 + x^2 - 1/9).hypergeometric_solutions()]
            [-1/3, 1/3]
        """
        return self._exponent

    def symmetry_number(self) -> Number:
        r"""
        Return `m`, the step between the powers of `x`; 1 for a recurrence with one term.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: (Dx^2 - x).hypergeometric_solutions()[0].symmetry_number()
            3
        """
        return ZZ(self._step)

    def series(self, top: Any = None) -> Series:
        r"""
        Return the power series that multiplies `x^e`, to ``O(x^(top + 1))``.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: (Dx^2 - x).hypergeometric_solutions()[1].series(6)
            1 + 1/12*x^3 + 1/504*x^6 + O(x^7)
        """
        top = checked_top(top)
        return power_series(self._terms(top_or_default(top) + 1), self._chart)

    def coefficient(self, n: Any = None) -> Symbolic:
        r"""
        Return the formula for `c_n`, the coefficient of `x^{e + mn}`.

        INPUT:

        - ``n`` -- a nonnegative integer or a symbolic expression (default: the symbol ``n``, or
          ``k`` if a parameter has that name)

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: h = (Dx^2 - x).hypergeometric_solutions()[1]
            sage: h.coefficient()
            (1/9)^n/(factorial(n)*pochhammer(4/3, n))
            sage: h.coefficient(2)
            1/504
        """
        n = self._index(n)
        if self._degree == 0:
            return binomial(0, n)
        upper, lower, scale = self._symbolic_parameters()
        value = scale**n / factorial(n)
        for b in lower:
            zero = integer_value(b.pyobject()) if b.is_numeric() else None
            if zero is not None and zero <= 0:
                # (b)_n vanishes only after the series has ended; this form has no pole there.
                value *= (-1) ** n * factorial(abs(zero + n)) / factorial(-zero)
            else:
                value /= _rising(b, n)
        return value * prod(_rising(a, n) for a in upper)

    def term_ratio(self, n: Any = None) -> Symbolic:
        r"""
        Return `c_{n+1}/c_n`; the argument is as for :meth:`coefficient`.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: (Dx^2 - x).hypergeometric_solutions()[1].term_ratio()
            1/3/((3*n + 4)*(n + 1))
        """
        n = self._index(n)
        if self._degree == 0 or (
            self._degree is not None and n.is_numeric() and n.pyobject() >= self._degree
        ):
            return SR.zero()
        upper, lower, scale = self._symbolic_parameters()
        return scale * prod(n + a for a in upper) / prod((n + b for b in lower), n + 1)

    def radius_of_convergence(self) -> Any:
        r"""
        Return the radius of convergence in the local variable; 0 for a divergent series.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: operators = [theta - x, theta - 4*x^2*(theta + 1), theta - x*(theta + 1)^2]
            sage: [L.hypergeometric_solutions()[0].radius_of_convergence() for L in operators]
            [+Infinity, 1/2, 0]
        """
        excess = self._above.degree() - self._below.degree()
        if self._degree is not None or excess < 0:
            return Infinity
        if excess > 0:
            return ZZ.zero()
        scale = self._above.leading_coefficient() / self._below.leading_coefficient()
        if (number := parameter_free(scale)) is None:
            return abs(to_formula(scale)) ** (-1 / ZZ(self._step))
        return to_formula(abs(complex_embedding(parent(number))(number)) ** (-1 / ZZ(self._step)))


def _rising(start: Symbolic, n: Symbolic) -> Symbolic:
    integer = integer_value(start.pyobject()) if start.is_numeric() else None
    if integer is not None and integer > 0:
        return factorial(n + integer - 1) / factorial(integer - 1)
    return pochhammer(start, n)


@stored("closed forms")
class ClosedForms(ResultList, list):
    r"""
    A list of closed forms, which also says what it leaves out.

    EXAMPLES::

        sage: from sage_truncseries import ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R)
        sage: (theta^2 + x^2 - 1).hypergeometric_solutions()
        [x*0F1(; 2; -1/4*x^2)]
        a solution with exponent -1 needs a logarithm
    """

    def __init__(
        self, chart: Chart, forms: Sequence[ClosedForm], logarithmic: list[Number], irregular: int
    ) -> None:
        list.__init__(self, forms)
        self._chart = chart
        self._logarithmic, self._irregular = logarithmic, irregular

    def _state(self) -> tuple:
        return self._chart, list(self), self._logarithmic, self._irregular

    def _remarks(self, style: Plain) -> list[str]:
        remarks = [
            style.sentence("a solution with exponent ", style.number(e), " needs a logarithm")
            for e in self._logarithmic
        ]
        if self._irregular:
            verb = "solution has" if self._irregular == 1 else "solutions have"
            remarks.append(style.sentence(f"{self._irregular} {verb} an exponential part"))
        return remarks

    def logarithmic_exponents(self) -> list[Number]:
        r"""
        Return the exponents of the regular solutions that are left out as they need a logarithm.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (theta^2 + x^2 - 1).hypergeometric_solutions().logarithmic_exponents()
            [-1]
        """
        return list(self._logarithmic)
