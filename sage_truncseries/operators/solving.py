"""The solvers, as methods of operators. The mathematics is in the package ``linear``."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from math import factorial, inf
from typing import TYPE_CHECKING, Any, cast

from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ

from ..coefficients.kinds import Coefficient, Exact
from ..constants.conversions import as_constant
from ..kernels.jets import Jet
from ..linear import formal, induced
from ..linear.equation import Equation
from ..linear.polygon import newton_polygon
from ..linear.precision import needed_precisions
from ..linear.two_terms import closed_forms
from ..solutions.closed_form import ClosedForms
from ..solutions.formal_basis import FormalSolutions
from ..solutions.laurent import LaurentSolutions
from ..solutions.recurrence import Recurrence
from ..solutions.undetermined import report_open_solutions
from ..storage import stored_function
from ..support.aliases import Number, Polynomial, Series
from ..support.limits import as_integer, checked_initial, checked_top
from .source import OperatorSource
from .system.differential_system import DifferentialSystem

if TYPE_CHECKING:
    from .operator import Operator


class Solving:
    """The methods of operators that find solutions."""

    _coefficients: tuple[Coefficient, ...]
    parent: Callable[[], Any]

    @property
    def _source(self) -> OperatorSource:
        return OperatorSource(cast("Operator", self))

    def _require_rational(self, wanted: str) -> None:
        for i, coefficient in enumerate(self._coefficients):
            if not isinstance(coefficient, Exact):
                fault = "truncated" if coefficient.precision != inf else "not rational"
                raise ValueError(
                    f"{wanted} need exact polynomial or rational coefficients, but coefficient "
                    f"number {i} is {fault}; formal_solutions() takes any coefficients"
                )

    def indicial_polynomial(self) -> Polynomial:
        r"""
        Return the polynomial whose roots are the exponents of the regular solutions.

        It is an error if an O-term reaches it.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: ((-1 + O(x))*theta^2 - 2*theta + x).indicial_polynomial()
            -n^2 - 2*n
        """
        return self._source.solve(induced.indicial_polynomial)

    def induced_recurrence(self, top: Any = None) -> Recurrence:
        r"""
        Return the recurrence for the coefficients `c_n` of a series solution.

        Denominators are cleared first. The terms go back to `c_{n - top}`; by default, as far
        as they are known, or to `c_{n-10}` for algorithmic coefficients.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: (Dx^2 - x).induced_recurrence()
            (n^2 - n)*c(n) - c(n - 3) = 0
        """
        self._source.require_whole_powers("the recurrence")
        return self._source.solve(partial(induced.induced_recurrence, top=checked_top(top)))

    def newton_polygon(self) -> Any:
        r"""
        Return the Newton polygon of the known terms, which tells its determined edges.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: ((x + O(x^2))*theta^3 + O(x)*theta^2 - theta).newton_polygon()
            Finite Newton polygon with 3 vertices: (0, 0), (1, 0), (3, 1)
            edge (0, 0) to (1, 0), slope 0: determined
            edge (1, 0) to (3, 1), slope 1/2: determined
        """
        self._source.require_whole_powers("the Newton polygon")
        return self._source.solve(newton_polygon)

    def laurent_solutions(self, top: Any = None) -> LaurentSolutions:
        r"""
        Return the Laurent solutions, with every term that holds for all prolongations.

        INPUT:

        - ``top`` -- the highest power of `x` computed, unless an integer indicial root is
          higher. By default the series go on until the data run out if the coefficient of order
          0 is truncated, and to `x^{10}` otherwise.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: L = (-1 + x + x^2 + O(x^3))*theta^2 + (-2 + O(x^3))*theta + x + 6*x^2
            sage: L.laurent_solutions(top=5).basis()
            [x^-2 - 5*x^-1 + O(x), 1 + 1/3*x + 5/6*x^2 + 13/30*x^3 + O(x^4)]
        """
        top = checked_top(top, negative=True)
        return self._source.laurent_solutions(top)

    def regular_solutions(self, top: Any = None) -> FormalSolutions:
        r"""
        Return a basis of the solutions `x^e \sum_k w_k(x) \log(x)^k`.

        Each series ends at its first term on which two prolongations differ.

        INPUT:

        - ``top`` -- the highest power of `x` computed, counted from `x^e`; the series always go
          through the last indicial root. The default is as for :meth:`laurent_solutions`.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: L = (-1 + x + x^2 + O(x^3))*theta^2 + (-2 + O(x^2))*theta + O(x^4)
            sage: L.regular_solutions()
            [x^(-2)*((1 - 4*x + O(x^3)) + O(x^2)*log(x)), 1 + O(x^4)]
        """
        return self._source.formal_solutions(checked_top(top), False)

    def formal_solutions(self, top: Any = None) -> FormalSolutions:
        r"""
        Return a basis of the solutions `e^{Q(t)} x^e \sum_k w_k(t) \log(x)^k`, `t = x^{1/q}`.

        An operator without O-terms has as many as its order. ``top`` is as for
        :meth:`regular_solutions`: it counts powers of `x`, not of `t`.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (x^2*theta^2 + 1).formal_solutions(top=2)
            [exp(I/x)*x^(1/2)*(1 - 1/8*I*x - 9/128*x^2 + O(x^3)),
             exp(-I/x)*x^(1/2)*(1 + 1/8*I*x - 9/128*x^2 + O(x^3))]
        """
        return self._source.formal_solutions(checked_top(top), True)

    def required_precision(self, top: Any) -> list[Number]:
        r"""
        Return, for each coefficient, the O-exponent up to which it must be known.

        With that much, ``formal_solutions(top)`` has all its terms, however the missing ones
        are supplied; a generic way needs no less. For an exact operator this says how many terms
        matter. Solutions whose `Q` or exponent is not determined yet are not covered: there is
        a warning if there are some, and an error if there are no others.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: L = (1 + O(x))*theta + x^2 + O(x^3)
            sage: L.required_precision(top=6)
            [7, 5]
        """
        top = checked_top(as_integer(top, "top"))

        def compute(equation: Equation) -> tuple[list[list[int]], list]:
            members, open_parts = formal.local_basis(equation, True)
            distinct = {id(m.pinned): m for m in members if m.exact is None}.values()
            needed = [needed_precisions(member, member.cap(top)) for member in distinct]
            if not members and not open_parts:  # order 0: only the first term matters
                needed = [[equation.level + 1]]
            return needed, formal.describe(self._source, open_parts)

        needed, undetermined = self._source.solve(compute)
        report_open_solutions(undetermined, bool(needed))
        ends, index = [ZZ(max(column)) for column in zip(*needed, strict=True)], self._source.index
        return ends if index == 1 else [QQ((end, index)) for end in ends]

    def companion_system(self) -> DifferentialSystem:
        r"""
        Return the system of first order for `y` and its derivatives by this ring's generator.

        The last equation has the coefficients as they are, each with its own O-term. The basis
        solutions are normalised by their first components, which are those of the operator.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: S = ((1 + O(x))*Dx^2 + Dx - 1).companion_system(); S
            [Dx                -1]
            [-1 (1 + O(x))*Dx + 1]
            sage: S.laurent_solutions().basis()
            [(1 + x + 1/6*x^3 + O(x^4), 1 + 1/2*x^2 + O(x^3)),
             (x - 1/2*x^2 + O(x^3), 1 - x + O(x^2))]
        """
        return DifferentialSystem._companion(cast("Operator", self))

    def hypergeometric_solutions(self) -> ClosedForms:
        r"""
        Return a basis of the regular solutions without logarithms, in closed form.

        The coefficients must be rational functions, and the recurrence must have at most two
        terms.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: (Dx^3 + x^2*Dx^2 + x*Dx - 1).hypergeometric_solutions()
            [1F1(-1/3; 2/3; -1/3*x^3), x, x^2*2F2(1/3, 1; 4/3, 5/3; -1/3*x^3)]
        """
        self._require_rational("closed forms")
        source = self._source
        forms = source.solve(partial(closed_forms, source.chart))
        for position, form in enumerate(forms):
            source.kept([form], "closed form", position)
        return forms

    def series_solution(
        self, initial: Sequence[Any], top: Any = None, rhs: Any = 0, lazy: bool = False
    ) -> Series:
        r"""
        Return the power series `y` with `L y` = ``rhs`` and the given initial values.

        It has exactly the terms that hold for every prolongation of both sides. Values that no
        solution takes, or that leave several, are an error.

        INPUT:

        - ``initial`` -- `[y(0), y'(0), \ldots]`, of any length; at another point, the
          derivatives are by the local variable
        - ``top`` -- the highest power computed; by default 10, or as far as the data go if
          ``rhs`` is truncated, or the coefficient of order 0 is and an initial value is not zero
        - ``rhs`` -- anything that can be a coefficient
        - ``lazy`` -- give a lazy series; the equation must have no O-term

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: (Dx^2 + 1).series_solution([0, 1], rhs=x + O(x^3))
            x + O(x^5)
            sage: (x*Dx^2 + Dx + x).series_solution([1], top=4)
            1 - 1/4*x^2 + 1/64*x^4 + O(x^5)
        """
        initial, top, ring = checked_initial(initial), checked_top(top), self.parent()
        operator: Any = ring._holding(initial, constants=True)._holding([rhs])(self)
        values = [as_constant(value, operator.base_ring()) for value in initial]
        right, source = operator.parent()._entry(rhs), operator._source
        if lazy:
            source.require_no_tails("a lazy series", right)
        series, index = source.series_solution(values, right, top)
        longer = [partial(_longer, source, values, right)] if lazy else []
        return source.with_initial_values([series], index, [values], [right], longer)[0]

    def _series_solution(self: Any, terms: list[Number], rhs: Coefficient, top: int) -> Jet:
        """Lazy series that Sage 9.5 saved in format 1 name this method."""
        values = [term * factorial(k) for k, term in enumerate(terms)]
        return _longer(self._source, values, rhs, top)


@stored_function("longer series solution")
def _longer(source: OperatorSource, values: list[Number], rhs: Coefficient, top: int) -> Jet:
    return source.series_solution(values, rhs, top)[0]
