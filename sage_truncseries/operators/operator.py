"""A linear differential operator: an element of one of the two operator rings."""

from __future__ import annotations

import builtins
from collections.abc import Sequence
from typing import Any

from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import AlgebraElement
from sage.structure.richcmp import op_EQ, op_NE

from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..constants.conversions import as_constant, is_infinite
from ..constants.embeddings import conversion, into_least_field
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.theta_forms import add_lists
from ..printing.display import Typeset
from ..printing.notation import Latex, Plain
from ..reading.sage_series import to_sage
from ..storage import stored
from ..support.aliases import Number
from ..support.compat import is_ore_ring
from ..support.limits import as_integer, check_limit, undecided
from . import applying, moving, ore, singular_points
from .algebra import OperatorAlgebra
from .continuing import Continuing
from .maple_equations import left_sides
from .solving import Solving

_LONGEST_WITH_ROOT_OF = 400


@stored("operator")
class Operator(Typeset, OperatorAlgebra, AlgebraElement, Solving, Continuing):
    r"""
    An operator `\sum_i a_i(x) \theta^i` or `\sum_i a_i(x) D^i`.

    Each coefficient is exact, algorithmic or truncated. Sums and products keep every O-term, and
    hold for all prolongations of their operands. Operators are equal if they have the same
    terms, O-terms and formulas.

    EXAMPLES::

        sage: from sage_truncseries import ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R)
        sage: theta*(1 + x + O(x^2)) + O(x^4)*theta^2
        O(x^4)*theta^2 + (1 + x + O(x^2))*theta + (x + O(x^2))
        sage: L = sin(x)*theta - x*cos(x); L
        sin(x)*theta - x*cos(x)
        sage: L(x - x^3/6 + O(x^5))
        O(x^6)
    """

    def __init__(self, parent: Any, coefficients: Sequence[Coefficient]) -> None:
        AlgebraElement.__init__(self, parent)
        length = len(coefficients)
        while length and coefficients[length - 1].is_zero():
            length -= 1
        self._coefficients = tuple(coefficients[:length])

    def _state(self) -> tuple:
        return self.parent(), self._coefficients

    @classmethod
    def _from_state(cls, parent: Any, coefficients: Sequence[Coefficient]) -> Operator:
        return parent._of(coefficients)

    def _coefficient(self, i: int) -> Coefficient:
        inside = 0 <= i < len(self._coefficients)
        return self._coefficients[i] if inside else Exact.term(self.base_ring(), 0)

    def _monomial_name(self, i: int, style: Plain) -> str:
        return style.raised(self.parent()._generator_text(style), str(i))

    def _render(self, style: Plain) -> str:
        terms = []
        for i, coefficient in reversed(list(enumerate(self._coefficients))):
            text = coefficient.render(style)
            if i and text != "0":
                text = style.product(text, self._monomial_name(i, style))
            terms.append(style.factor(text) if len(self._coefficients) > 1 else text)
        return style.sum(terms)

    def _repr_(self) -> str:
        """A short one has no line under it, so that it reads back."""
        ring = self.parent()
        text = Plain(ring._chart).written(self._render, ring._names_in_use())
        is_short = "\n" in text and text.index("\n") < _LONGEST_WITH_ROOT_OF
        return self._render(Plain(ring._chart, exact=True)) if is_short else text

    def _latex_(self) -> str:
        return Latex(self.parent()._chart).written(self._render)

    def __hash__(self) -> int:
        """Of order 0, it hashes as the number or the series that it equals."""
        only = self._coefficient(0)
        if len(self._coefficients) > 1 or not isinstance(only, (Exact, Truncated)):
            return hash(self._coefficients)
        if only.field is not QQ:
            only = only.mapped(conversion(only.field, CONSTANTS))
            only = only.mapped(into_least_field(only.constants()))
        constant = only.constant()
        return hash(to_sage(only, self.parent()._chart.variable) if constant is None else constant)

    def __bool__(self) -> bool:
        return bool(self._coefficients)

    def _richcmp_(self, other: Operator, relation: int) -> Any:
        if relation not in (op_EQ, op_NE):
            return NotImplemented
        return (self._coefficients == other._coefficients) == (relation == op_EQ)

    def _add_(self, other: Operator) -> Operator:
        return self.parent()._of(add_lists(self._coefficients, other._coefficients))

    def _neg_(self) -> Operator:
        return self.parent()._of([-c for c in self._coefficients])

    def _sub_(self, other: Operator) -> Operator:
        return self._add_(other._neg_())

    def _lmul_(self, scalar: Number) -> Operator:
        factor = Exact.term(self.base_ring(), scalar)
        return self.parent()._of([factor * c for c in self._coefficients])

    def _mul_(self, other: Operator) -> Operator:
        ring = self.parent()
        total: Sequence[Coefficient] = []
        right: Sequence[Coefficient] = other._coefficients
        for i, coefficient in enumerate(self._coefficients):
            if i:
                right = add_lists([ring._derive(c) for c in right], [self._coefficient(-1), *right])
            if not coefficient.is_zero():
                total = add_lists(total, [coefficient * c for c in right])
        return ring._of(total)

    def __invert__(self) -> Operator:
        if len(self._coefficients) > 1:
            raise ZeroDivisionError("only operators of order 0 have an inverse")
        return self.parent()._of([self._coefficient(0).inverse()])

    def _div_(self, other: Operator) -> Operator:
        return self._mul_(~other)

    def __call__(self, series: Any) -> Any:
        r"""
        Apply this operator to a series or a solution; the terms hold for all prolongations.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: ((1 + O(x^2))*Dx)(x^2 + x^3 + x^4 + O(x^5))
            2*x + 3*x^2 + O(x^3)
        """
        return applying.apply(self, series)

    def __getitem__(self, i: Any) -> Any:
        return to_sage(self._coefficient(as_integer(i, "the index")), self.parent()._chart.variable)

    def __iter__(self) -> Any:
        return iter(self.list())

    def order(self) -> Number:
        r"""
        Return the highest power that has a coefficient, be it only an O-term; -1 for zero.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (O(x^3)*theta^2 + theta).order()
            2
        """
        return ZZ(len(self._coefficients) - 1)

    def list(self) -> builtins.list[Any]:
        r"""
        Return the coefficients `a_0, a_1, \ldots`; ``L[i]`` gives one.

        They are polynomials, rational functions, power or Laurent series, symbolic expressions,
        or, if given term by term, lazy series.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (sin(x)*theta^2 + O(x^3)*theta + 1/(1 + x)).list()
            [1/(x + 1), O(x^3), sin(x)]
        """
        return [self[i] for i in range(len(self._coefficients))]

    def truncate(self, precision: Any) -> Operator:
        r"""
        Return this operator with ``O(x^precision)`` added to each coefficient.

        ``precision`` may be a list, with one integer, or ``Infinity``, for each coefficient.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: (sin(x)*theta - x*cos(x)).truncate(2)
            (x + O(x^2))*theta + (-x + O(x^2))
            sage: (sin(x)*theta - x*cos(x)).truncate([Infinity, 4])
            (x - 1/6*x^3 + O(x^4))*theta - x*cos(x)
        """
        count = len(self._coefficients)
        precisions = precision if isinstance(precision, (list, tuple)) else [precision] * count
        if len(precisions) != count:
            raise ValueError(f"there are {count} coefficients, but {len(precisions)} precisions")
        cut = []
        for coefficient, end in zip(self._coefficients, precisions, strict=True):
            if end is not Infinity:
                end = as_integer(end, "a precision")
                check_limit("max_terms", end, "the precision")
                coefficient = coefficient.truncated(end)
            cut.append(coefficient)
        return self.parent()._of(cut)

    def is_prolongation_of(self, other: Any) -> bool:
        r"""
        Return whether this operator is ``other`` with its O-terms filled in, wholly or in part.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: L = (x + O(x^2))*theta - x + O(x^2)
            sage: (sin(x)*theta - x*cos(x)).is_prolongation_of(L)
            True
            sage: ((x + O(x))*theta - x).is_prolongation_of(L)
            False
        """
        ring = self.parent()._joined_with(other)
        mine, theirs = ring(self), ring(other)
        differences = []
        for i in range(max(len(mine._coefficients), len(theirs._coefficients))):
            own, given = mine._coefficient(i), theirs._coefficient(i)
            if own.precision < given.precision:
                return False
            differences.append(own - given)
        verdicts = [_vanishes(difference) for difference in differences]
        if None in verdicts and False not in verdicts:
            raise undecided("whether two coefficients are equal")
        return all(verdicts)

    def at(self, point: Any) -> Operator:
        r"""
        Return this operator in the local variable ``x - point``.

        At ``Infinity`` the local variable is ``1/x``, and at ``-Infinity`` it is ``-1/x``.
        The point is a value of `x`, also if the operator was moved before. Operators and
        solutions print in `x`; in Sage's rings the local variable has a name of its own, such as
        ``x_minus_1`` or ``x_inverse``. The generator is renamed if its meaning changes.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: L = (x*Dx - 1/2).at(1); L
            (1 + (x - 1))*Dx - 1/2
            sage: L.laurent_solutions(top=2).basis()
            [1 + 1/2*(x - 1) - 1/8*(x - 1)^2 + O((x - 1)^3)]
            sage: (Dx^2 - x).at(Infinity).formal_solutions(top=1)
            [exp(2/3*x^(3/2))*x^(-1/4)*(1 + 5/(48*x^(3/2)) + O(1/x^2)),
             exp(-2/3*x^(3/2))*x^(-1/4)*(1 - 5/(48*x^(3/2)) + O(1/x^2))]
        """
        ring = self.parent()
        if is_infinite(point):
            return self._in_chart(Chart.infinite(ring._chart.name, point))
        value = as_constant(point, ring._holding([point], constants=True).base_ring())
        return self._in_chart(Chart(ring._chart.name, value or None))

    def _in_chart(self, chart: Chart) -> Operator:
        ring = self.parent()
        if chart == ring._chart or chart.name != ring._chart.name:
            return self
        return moving.moved(self, chart)

    def singular_points(self) -> builtins.list[tuple[Any, str]]:
        r"""
        Return the singular points, ``Infinity`` too, each with ``'regular'`` or ``'irregular'``.

        The coefficients must be rational functions. An apparent singularity counts as regular.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: ((1 + x^2)*Dx^2 + x^2).singular_points()
            [(-I, 'regular'), (I, 'regular'), (+Infinity, 'irregular')]
        """
        self._require_rational("singular points")
        if not self:
            raise ValueError("the zero operator has no singular points to speak of")
        at_origin = self.at(0)
        return singular_points.of_operator(at_origin.parent()._with_derivatives()(at_origin))

    def to_ore(self, ring: Any = None) -> Any:
        r"""
        Return this operator as an Ore polynomial; ``A(p)`` converts one back.

        INPUT:

        - ``ring`` -- an ``OrePolynomialRing`` with a derivation, or a ring of differential
          operators of ore_algebra; by default one of the first kind is made

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: W.<d> = OrePolynomialRing(R, R.derivation())
            sage: (theta^2 + x).to_ore(W)
            x^2*d^2 + x*d + x
            sage: A(x^2*d^2 + x*d + x)
            theta^2 + x
        """
        self._require_rational("Ore polynomials")
        if ring is not None and not is_ore_ring(ring):
            raise TypeError(f"{ring} is not a ring of Ore polynomials")
        return ore.to_ore(self, ring)

    def maple_text(self) -> str:
        r"""
        Return the left side of the equation in Maple notation; ``A(text)`` reads it back.

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing, DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: ((1 + O(x))*theta^2 - x).maple_text()
            '(1 + O(x))*theta(y(x), x, 2) - x*y(x)'
            sage: DiffOperatorRing(R)(theta^2).maple_text()
            'x^2*diff(y(x), x$2) + x*diff(y(x), x)'
        """
        return left_sides([[self]])[0]


def _vanishes(difference: Coefficient) -> bool | None:
    difference = difference.in_root(difference.index)
    if isinstance(difference, Truncated):
        return not difference.jet.poly
    return None if difference.valuation() is None else difference.is_zero()
