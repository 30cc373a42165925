"""The polynomials and fractions that come from a series, as from ``truncate`` and ``pade``.

They print as Sage's do, in the name of the local variable. At the origin over numbers and
parameters they are just Sage's own.
"""

from __future__ import annotations

from typing import Any

from sage.rings.fraction_field import FractionField_generic
from sage.rings.fraction_field_element import FractionFieldElement
from sage.rings.polynomial.polynomial_element import Polynomial, Polynomial_generic_dense
from sage.rings.polynomial.polynomial_ring import PolynomialRing_integral_domain
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.symbolic.expression import Expression

from ..constants.embeddings import conversion
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet, renamed
from ..storage import stored
from ..support.aliases import Number, Ring, Symbolic
from .local_element import LocalElement, in_chart, passing_on
from .local_rings import LocalRing, local_ring
from .sage_forms import Form, variable_of
from .substitution import Substitution
from .symbolic_operands import depends_on, formula_of


@stored("local polynomial ring")
class _LocalPolynomialRing(LocalRing, PolynomialRing_integral_domain):
    _sage_ring_over = staticmethod(PolynomialRing)

    def _initialise(self, ring: Ring) -> None:
        PolynomialRing_integral_domain.__init__(
            self, ring.base_ring(), ring.variable_name(), element_class=self.element_class
        )

    def _sage_element(self, terms: Any = None, *arguments: Any, **options: Any) -> Form:
        is_generator = options.get("is_gen") or (arguments[1:2] and arguments[1])
        return self._sage_ring.gen() if is_generator else self._sage_ring(terms)


@stored("local fraction field")
class _LocalFractionField(LocalRing, FractionField_generic):
    def _initialise(self, ring: Ring) -> None:
        polynomials = local_ring(_LocalPolynomialRing, ring.ring(), self._chart)
        FractionField_generic.__init__(self, polynomials, self.element_class)

    def _sage_element(self, top: Any, bottom: Any = 1, **options: Any) -> Form:
        return self._sage_ring(top, bottom)

    @staticmethod
    def _sage_ring_over(numbers: Ring, name: str) -> Ring:
        return PolynomialRing(numbers, name).fraction_field()


class _RationalFunction(LocalElement):
    def _parts(self) -> list[Jet]:
        """The numerator and, of a fraction, the denominator."""
        raise NotImplementedError

    def _state(self) -> tuple:
        return self._chart, self._parts(), self._is_shown

    @staticmethod
    def _from_state(chart: Chart, parts: list[Jet], is_shown: bool) -> Any:
        top, *bottom = (renamed(jet.poly.shift(jet.shift), chart.variable) for jet in parts)
        return in_chart(top / bottom[0] if bottom else top, chart, is_shown)

    def __copy__(self) -> Any:
        return self

    def _repr_(self) -> str:
        return repr(self._visible)

    def __repr__(self) -> str:
        return self._repr_()

    def _latex_(self, *name: Any) -> str:
        return str(self._visible._latex_(*name))

    def _known_terms(self) -> Symbolic:
        top, *bottom = map(self._chart.known_terms, self._parts())
        return top / bottom[0] if bottom else top

    def _numbers(self) -> list[Number]:
        return [number for jet in self._parts() for number in jet.poly]

    def _substituted(self, put: Substitution) -> Any:
        parts = put.jets(self._parts())
        if parts[1:] and not parts[1].poly:
            raise put.pole()
        if self._is_shown:
            parts = [jet.mapped(conversion(jet.field, CONSTANTS)) for jet in parts]
        return self._from_state(put.chart(self._chart), parts, self._is_shown)

    def _beside(self, other: Any) -> tuple[Any, Any]:
        """With a formula it becomes one, as Sage's polynomials over numbers do."""
        is_formula = variable_of(other) != self._chart.variable and depends_on(
            other, self._chart.name
        )
        if is_formula or (isinstance(other, Expression) and not self._is_shown):
            return self._known_terms(), formula_of(other)
        return super()._beside(other)

    def _compared(self, relation: Any, other: Any) -> Any:
        found = super()._compared(relation, other)
        is_undecided = isinstance(found, Expression) and not isinstance(other, Expression)
        return bool(found) if is_undecided else found

    def _in_own_variable(self, value: Any) -> Any:
        """It is printed in the local variable anyway."""
        return self._lifted(value)

    def specialization(self, D: Any = None) -> Any:
        r"""
        Return this with values for some parameters, which are given as a dictionary.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: a = var('a')
            sage: SR(desolve_series("y' = y", ics=[a, 1], top=1).truncate().specialization({a: 3}))
            x - 2
        """
        return self.subs(D)

    __pow__ = passing_on("__pow__", None)
    diff = differentiate = LocalElement.derivative


@stored("local polynomial")
class LocalPolynomial(_RationalFunction, Polynomial_generic_dense):
    r"""
    A Sage polynomial in the local variable, with ``SR``, ``value`` and ``diff`` in the user's.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: p = desolve_series("y' = y", ics=[1, 1], top=2).truncate(); p
        1/2*x_minus_1^2 + x_minus_1 + 1
        sage: p.value(2), p(1), SR(diff(p, x))
        (5/2, 5/2, x)
    """

    _sage_class, _ring_class, _rank = Polynomial, _LocalPolynomialRing, 0

    def _store(self, ring: LocalRing, form: Form) -> None:
        Polynomial_generic_dense.__init__(self, ring, form.list(), check=False)

    def _parts(self) -> list[Jet]:
        return [Jet.of_polynomial(self._exact)]

    def _polynomial_(self, ring: Ring) -> Any:
        return ring(self._visible)


@stored("local fraction")
class LocalFraction(_RationalFunction, FractionFieldElement):
    r"""
    A Sage fraction in the local variable, with ``SR``, ``value`` and ``diff`` in the user's.

    EXAMPLES::

        sage: from sage_truncseries import desolve_series
        sage: r = desolve_series("y' = y", ics=[1, 1], top=2).pade(1, 1)
        sage: SR(r), r.derivative(x).value(1)
        (-(x + 1)/(x - 3), 1)
    """

    _sage_class, _ring_class, _rank = FractionFieldElement, _LocalFractionField, 1

    def _store(self, ring: Any, form: Form) -> None:
        parts = (ring.ring()._element(part) for part in (form.numerator(), form.denominator()))
        FractionFieldElement.__init__(self, ring, *parts, coerce=False, reduce=False)

    def _parts(self) -> list[Jet]:
        return [Jet.of_polynomial(p) for p in (self._exact.numerator(), self._exact.denominator())]
