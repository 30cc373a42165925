"""What operators share with Sage's polynomials: division, the adjoint, and other constants."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, cast

from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..constants.fields import constant_field
from ..constants.given_values import by_name
from ..reading.sage_series import series_ring
from ..series.completion import TidyTabCompletion
from ..support.aliases import Number, Ring
from .substituting import substituted

if TYPE_CHECKING:
    from .operator import Operator


class OperatorAlgebra(TidyTabCompletion):
    """Each result holds for every prolongation of the operands."""

    _coefficients: tuple[Coefficient, ...]
    parent: Callable[[], Any]
    order: Callable[[], Number]

    def subs(self: Any, *values: Any, **named: Any) -> Operator:
        r"""
        Return this operator with values for some parameters.

        INPUT: keywords, a dictionary, or symbolic equations; a value may be any constant

        EXAMPLES::

            sage: from sage_truncseries import ThetaOperatorRing
            sage: K.<nu> = FractionField(QQ['nu'])
            sage: R.<x> = K[]
            sage: A.<theta> = ThetaOperatorRing(R)
            sage: L = (theta^2 + x^2 - nu^2 + O(x^4)).subs(nu=1); L
            theta^2 + (-1 + x^2 + O(x^4))
            sage: L.base_ring()
            Rational Field
        """
        return substituted(self, by_name(values, named))

    substitute = subs

    def change_ring(self, ring: Ring) -> Operator:
        r"""
        Return this operator over other constants, given alone or as a ring such as ``QQbar['x']``.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: B.<Dx> = DiffOperatorRing(QQ['x'])
            sage: (Dx^2 + 1).change_ring(QQbar).base_ring()
            Algebraic Field
        """
        own, functions = self.parent(), series_ring(ring)
        if not hasattr(ring, "characteristic"):
            raise TypeError(f"expected a field of constants, not {ring!r}")
        if functions is not None and functions.name in (own._chart.name, own._chart.variable):
            ring = functions.base
        return own._over(constant_field(ring))(self)

    def degree(self) -> Number:
        r"""
        Return the degree in the generator, which is the :meth:`order`.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: DiffOperatorRing(QQ['x'])("x^5*y'' + y").degree()
            2
        """
        return self.order()

    def leading_coefficient(self) -> Any:
        r"""
        Return the coefficient of the highest power of the generator, be it only an O-term.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: DiffOperatorRing(QQ['x'])("(x + O(x^3))*y'' + y").leading_coefficient()
            x + O(x^3)
        """
        return cast("Operator", self)[self.order()]

    def _leading_inverse(self) -> Coefficient:
        if not self._coefficients:
            raise ZeroDivisionError("the operator is zero")
        lead = self._coefficients[-1]
        if isinstance(inner := lead.in_root(lead.index), Truncated) and not inner.jet.poly:
            raise ZeroDivisionError(
                "no term of the leading coefficient is known, so the order depends on the "
                "prolongation; more terms of it are needed"
            )
        return lead.inverse()

    def is_unit(self) -> bool:
        r"""
        Return whether every prolongation has an inverse: the order is 0, and a term is known.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: B = DiffOperatorRing(QQ['x'])
            sage: B("x + O(x^2)").is_unit(), B("O(x)").is_unit(), B.gen().is_unit()
            (True, False, False)
        """
        try:
            return len(self._coefficients) == 1 and self._leading_inverse() is not None
        except ZeroDivisionError:
            return False

    def is_nilpotent(self) -> bool:
        r"""
        Return whether this is the zero operator, as no other has a power that is zero.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: DiffOperatorRing(QQ['x']).gen().is_nilpotent()
            False
        """
        return not self._coefficients

    def monic(self) -> Operator:
        r"""
        Return this operator divided, on the left, by its leading coefficient.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: DiffOperatorRing(QQ['x'])("(x + x^2 + O(x^3))*y'' + x*y").monic()
            Dx^2 + (1 - x + O(x^2))
        """
        ring, inverse = self.parent(), self._leading_inverse()
        lower = [inverse * c for c in self._coefficients[:-1]]
        return ring._of([*lower, Exact.term(ring.base_ring(), 1)])

    def adjoint(self) -> Operator:
        r"""
        Return the formal adjoint, which reverses products and sends `d/dx` to `-d/dx`.

        The derivative is by `x` also for an operator at infinity.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing, ThetaOperatorRing
            sage: DiffOperatorRing(QQ['x'])("x^2*y'' + (x + O(x^3))*y'").adjoint()
            x^2*Dx^2 + (3*x + O(x^3))*Dx + (1 + O(x^2))
            sage: ThetaOperatorRing(QQ['x']).gen().adjoint()
            -theta - 1
        """
        ring = self.parent()
        field, weight = ring.base_ring(), 2 if ring._chart.at_infinity else 0
        rest = Exact.term(field, weight, -1) if ring._derivatives else Exact.term(field, weight - 1)
        image, total = ring._of([rest, Exact.term(field, -1)]), ring.zero()
        for coefficient in reversed(self._coefficients):
            total = image * total + ring._of([coefficient])
        return total

    def quo_rem(self, divisor: Any) -> tuple[Operator, Operator]:
        r"""
        Return ``Q, R`` with ``self == Q*divisor + R``, where R has a lower order than the divisor.

        ``L // M`` and ``L % M`` give one of them.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: R.<x> = QQ[]
            sage: B.<Dx> = DiffOperatorRing(R)
            sage: (Dx^2).quo_rem(Dx - x + O(x^3))
            (Dx + (x + O(x^3)), 1 + O(x^2))
        """
        ring = self.parent()._joined_with(divisor)
        rest, divisor = list(ring(self)._coefficients), ring(divisor)
        inverse, order = divisor._leading_inverse(), int(divisor.order())
        multiples = [divisor]
        while len(multiples) < len(rest) - order:
            multiples.append(ring.gen() * multiples[-1])
        quotient = []
        while len(rest) > order:
            # In every prolongation the leading terms cancel, so no O-term is left of them.
            quotient.append(factor := rest.pop() * inverse)
            multiple = multiples[len(rest) - order]._coefficients
            rest = [c - factor * m for c, m in zip(rest, multiple, strict=False)]
        return ring._of(quotient[::-1]), ring._of(rest)

    def __floordiv__(self, divisor: Any) -> Operator:
        return self.quo_rem(divisor)[0]

    def __mod__(self, divisor: Any) -> Operator:
        return self.quo_rem(divisor)[1]
