"""Algebraic ordinary differential equations."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.multi_polynomial_ring_base import MPolynomialRing_base
from sage.structure.element import parent
from sage.symbolic.expression import Expression

from ..coefficients.singular_terms import NeedsRoot
from ..constants.conversions import field_holding
from ..constants.embeddings import conversion, into_closure
from ..constants.fields import parameter_names
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..nonlinear.old_formats import loads_as, polygon_problem
from ..nonlinear.problem import Problem
from ..nonlinear.results import families
from ..nonlinear.search import outcomes
from ..nonlinear.separants import JetPolynomial
from ..nonlinear.vanishing import global_order, local_order
from ..printing.notation import Plain
from ..reading.equations import read_equation
from ..reading.evaluation import Evaluator
from ..reading.polynomial_text import equation_text
from ..reading.polynomials import DifferentialPolynomial, differential_polynomial, polynomial_tree
from ..reading.sage_polynomials import from_sage_polynomial
from ..reading.tails import with_tails
from ..reading.tree import Equation, Node, Series
from ..solutions.base import Result
from ..solutions.families import Families
from ..storage import stored
from ..support.aliases import Number, Polynomial
from ..support.interrupts import guarded
from ..support.limits import as_natural, checked_initial, checked_top, top_or_default
from .family_functions import family_functions
from .general_route import checked_depth, formal_families
from .nonlinear_route import checked_values, numbers_among, solve_puiseux
from .starts import chart_at


class _Saved(NamedTuple):
    equation: DifferentialPolynomial
    variable: str
    unknown: str


@stored("algebraic ode")
class AlgebraicODE(Result):
    r"""
    The equation `F(x, y, y', \ldots, y^{(n)}) = 0`, where `F` is a polynomial.

    INPUT:

    - ``equation`` -- a symbolic equation or expression, polynomial in `y` and its derivatives
      and rational in `x`; or a Sage polynomial whose variables are `x, y, y', \ldots` in this
      order. Other symbols are parameters, and results hold for generic values of them.
      ``(x^3).Order()`` and ``(y^5).Order()`` are O-terms; results then hold whatever they stand for.
    - ``y`` -- the unknown, as in ``y = function('y')(x)``; it may be left out

    Methods that return differential polynomials write ``y0, y1, ...`` for `y, y', \ldots`.

    EXAMPLES::

        sage: from sage_truncseries import AlgebraicODE
        sage: y = function('y')(x)
        sage: F = AlgebraicODE(diff(y, x) + (y^2 - y)/x == x, y); F
        -x^2 + x*y' + y^2 - y = 0
        sage: R.<x, y0, y1> = QQ[]
        sage: AlgebraicODE(x*y1 + y0^2 - y0 - x^2) == F
        True
    """

    def __init__(self, equation: Any, y: Any = None) -> None:
        if isinstance(equation, _Saved):
            self._equation, x, self._unknown = equation
        elif isinstance(parent(equation), MPolynomialRing_base):
            self._equation, x, self._unknown = from_sage_polynomial(equation, y)
        else:
            given = read_equation(equation, [] if y is None else [y])
            x, (self._unknown,) = given.variable, given.unknowns
            self._equation = _at_origin(given)
        self._chart = Chart(x)

    def _state(self) -> tuple:
        return self._equation, self._chart.name, self._unknown

    @classmethod
    def _from_state(cls, *state: Any) -> AlgebraicODE:
        return cls(*state) if len(state) == 1 else cls(_Saved(*state))  # format 1 has a polynomial

    def _check_exact(self) -> None:
        if self._equation.tails:
            raise ValueError("this needs an equation without O-terms")

    def _problem(
        self, chart: Chart, initial: Sequence[Any], top: Any, is_ramified: bool, bound: Any = None
    ) -> Problem:
        equation = self._equation.mapped(into_closure(self._equation.field))
        root = polynomial_tree(equation.mapped(conversion(equation.field, CONSTANTS)), chart.name)
        if not chart.is_origin and equation.tails:
            raise ValueError(
                "the O-terms of this equation are about the point 0; for O-terms at another point, "
                "use desolve_series with at= and puiseux=True"
            )
        if not chart.is_origin and any(isinstance(node, Series) for node in root.walk()):
            raise ValueError(
                "a coefficient given term by term has no formula, and is known only at the point 0"
            )
        values = checked_values(checked_initial(initial), chart)
        return _Problem(
            (root,),
            chart,
            (self._unknown,),
            (values,),
            top_or_default(checked_top(top, negative=is_ramified)),
            is_ramified,
            given_bound=bound if bound is None else as_natural(bound, "bound"),
            reserved=frozenset(parameter_names(equation.field)),
            certifier=family_functions,
            numbers=numbers_among([self._equation.field.one(), *initial]),
        )

    @cached_property
    def _polynomial(self) -> JetPolynomial:
        self._check_exact()
        return JetPolynomial(self._equation, self._chart.name, self._unknown)

    def _render(self, style: Plain) -> str:
        return equation_text(self._equation, self._unknown, style)

    def order(self) -> Number:
        r"""
        Return the order of the highest derivative.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(diff(y, x, 2) - 6*y^2 - x, y).order()
            2
        """
        return ZZ(self._equation.order)

    def polynomial(self) -> Polynomial:
        r"""
        Return `F`.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(diff(y, x, 2) - 6*y^2 - x, y).polynomial()
            -6*y0^2 - x + y2
        """
        return self._polynomial.polynomial

    def total_derivative(self, k: Any = 1) -> Polynomial:
        r"""
        Return `F^{(k)}`, the `k`-th derivative of `F` by `x`.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(diff(y, x) - y^2, y).total_derivative(2)
            -2*y1^2 - 2*y0*y2 + y3
        """
        return self._polynomial.total_derivative(as_natural(k, "k"))

    def separant(self) -> Polynomial:
        r"""
        Return the partial derivative of `F` by the highest derivative of `y`.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(diff(y, x)^2 + diff(y, x) - 2*y - x, y).separant()
            2*y1 + 1
        """
        return self._polynomial.separant_entry(0, 0, 0)

    def generalized_separant(self, k: Any, i: Any) -> Polynomial:
        r"""
        Return `S_{F,k,i}`, which multiplies `y^{(n+k-i)}` in `F^{(k)}` when `k > 2i`.

        ``k`` is an integer, or a symbol or name to get a polynomial in it.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: F = AlgebraicODE(x*diff(y, x) + y^2 - y - x^2, y)
            sage: F.generalized_separant('k', 1), F.generalized_separant(3, 1)
            (k + 2*y0 - 1, 2*y0 + 2)
        """
        i = as_natural(i, "i")
        is_name = isinstance(k, str) or (isinstance(k, Expression) and k.is_symbol())
        return self._polynomial.generalized_separant(str(k) if is_name else as_natural(k, "k"), i)

    def separant_matrix(self, m: Any) -> Any:
        r"""
        Return the `m`-th separant matrix.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(x*diff(y, x) + y^2 - y - x^2, y).separant_matrix(1)
            [       x 2*y0 - 1]
            [       0        1]
        """
        return self._polynomial.separant_matrix(as_natural(m, "m"))

    def jet_ideal(self, m: Any) -> Any:
        r"""
        Return the ideal of `F, F', \ldots, F^{(m)}` at `x = 0`, in `c_k = y^{(k)}(0)`.

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(x*diff(y, x) + y^2 - y - x^2, y).jet_ideal(1).gens()
            [c0^2 - c0, 2*c0*c1]
        """
        return self._polynomial.jet_ideal(as_natural(m, "m"))

    def vanishing_order(self, initial: Sequence[Any] | None = None, bound: Any = None) -> Any:
        r"""
        Return the vanishing order: the first `m` whose separant matrix is not zero on a jet.

        Without ``initial`` it is the largest over all jets. It is ``Infinity`` only if a common
        solution of `F` and its partial derivatives was found: a polynomial, or a solution of a
        repeated factor. If the search ends at its bound with no such proof, that is an error.

        INPUT:

        - ``initial`` -- `[y(0), y'(0), \ldots]`, enough to decide the order there
        - ``bound`` -- the highest order tried (default: ``limits.max_vanishing_order``); the
          number of initial values is added

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: F = AlgebraicODE(x*(diff(y, x, 2) - 1)^2 + (y - x)*(diff(y, x) - 1), y)
            sage: F.vanishing_order(), F.vanishing_order([0, 0, 1 - I])
            (2, 1)
            sage: AlgebraicODE(diff(y, x)^2 - y^3, y).vanishing_order()
            +Infinity
        """
        self._check_exact()
        problem = self._problem(self._chart, () if initial is None else initial, 0, False, bound)
        return global_order(problem) if initial is None else local_order(problem.with_symbols())

    def series_solutions(
        self, initial: Sequence[Any] = (), top: Any = None, bound: Any = None
    ) -> Families:
        r"""
        Return all power series solutions with the given initial values, as a list of families.

        The empty list is a proof that there is none, whatever ``top`` is, unless O-terms leave some
        solutions ``undetermined()``.

        INPUT:

        - ``initial`` -- `[y(0), y'(0), \ldots]`, of any length; an entry is an algebraic number,
          an expression in symbols that are to be solved for or left free, or ``None``
        - ``top`` -- the highest power of `x` computed (default: 10)
        - ``bound`` -- as for :meth:`vanishing_order`; past it a family is left uncertified

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y = function('y')(x)
            sage: AlgebraicODE(x*diff(y, x) + y^2 - y - x^2, y).series_solutions(top=2)
            [1 + 1/3*x^2 + O(x^3), c1*x + (-c1^2 + 1)*x^2 + O(x^3) for any c1]
            sage: AlgebraicODE(x*diff(y, x) - 12*y - x^12, y).series_solutions(top=8)
            []
            there is no power series solution; puiseux=True also finds poles and branch points
            formal=True also lists solutions with logarithms
        """
        problem = self._problem(self._chart, initial, top, False, bound).with_symbols()
        return families(problem, outcomes(problem))

    def puiseux_solutions(self, at: Any = None, top: Any = None) -> Families:
        r"""
        Return the solutions in rational powers of the local variable, poles included.

        First terms that would need a logarithm are among the ``obstructions()`` of the list. At a
        symbolic point, this is the Painlevé test.

        INPUT:

        - ``at`` -- a number, a symbol, or ``Infinity`` (default: 0)
        - ``top`` -- the highest power of the local variable computed (default: 10)

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y, x0 = function('y')(x), var('x0')
            sage: S = AlgebraicODE(diff(y, x, 2) == 6*y^2 + x, y).puiseux_solutions(at=x0, top=4)
            sage: S[0]
            1/(x - x0)^2 - 1/10*x0*(x - x0)^2 - 1/6*(x - x0)^3 + c4*(x - x0)^4 + O((x - x0)^5) for any c4
            sage: S[0].resonances(), S.obstructions(), S.is_complete()
            ([-1, 6], [], True)
        """
        return solve_puiseux(self._problem(chart_at(self._chart.name, at), (), top, True))

    def formal_solutions(self, at: Any = None, top: Any = None, depth: Any = 2) -> Families:
        r"""
        Return the families with logarithms, any powers and exponentials (see :doc:`general`).

        INPUT:

        - ``at`` -- a number, a symbol, or ``Infinity`` (default: 0)
        - ``top`` -- the powers computed in each summand, from its first on (default: 10)
        - ``depth`` -- the highest degree in the constants of modes that are no rational powers

        EXAMPLES::

            sage: from sage_truncseries import AlgebraicODE
            sage: y, a = function('y')(x), var('a')
            sage: AlgebraicODE(x*diff(y, x) == a*y + y^2, y).formal_solutions()[2]
            C1*x^a + C1^2/a*x^(2*a) + O(x^(3*a)) for any C1 with Re(a) > 0
        """
        problem = self._problem(chart_at(self._chart.name, at), (), top, False)
        return formal_families(problem, checked_depth(depth))


@guarded
def _at_origin(given: Equation) -> DifferentialPolynomial:
    chart = Chart(given.variable)
    try:
        (root,) = with_tails([given.tree], chart)
        equation = differential_polynomial(root, Evaluator(chart, CONSTANTS))
    except NeedsRoot:
        raise ValueError(
            f"the equation has fractional powers of {chart.name}; desolve_series takes those"
        ) from None
    return _narrowed(equation)


def _narrowed(equation: DifferentialPolynomial) -> DifferentialPolynomial:
    return equation.mapped(conversion(CONSTANTS, field_holding(equation.constants())))


@stored("problem of an algebraic ode")
class _Problem(Problem):
    def presented(self, roots: Sequence[Node]) -> AlgebraicODE:
        equation = differential_polynomial(roots[0], Evaluator(self.chart, CONSTANTS))
        return AlgebraicODE(_Saved(_narrowed(equation), self.chart.name, self.unknowns[0]))


loads_as("algebraic problem")(partial(polygon_problem, kind=_Problem))
