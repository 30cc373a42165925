"""An algebraic equation as one of Sage's polynomials, with its total derivatives and separants."""

from __future__ import annotations

from itertools import pairwise
from math import factorial

from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.ideal import Ideal_generic
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..coefficients.kinds import Exact
from ..constants.fields import parameter_names
from ..kernels.matrices import Matrix
from ..reading.polynomials import DifferentialPolynomial
from ..series.made_up_names import constant_names
from ..support.aliases import Number, Polynomial, Ring


class JetPolynomial:
    """In ``x, y0, y1, ...``; the methods are those of ``AlgebraicODE``."""

    def __init__(self, equation: DifferentialPolynomial, variable: str, unknown: str) -> None:
        self.field, self.order = equation.field, equation.order
        self.variable, self.unknown = variable, unknown
        terms: dict[tuple[int, ...], Number] = {}
        for powers, c in equation.terms.items():
            if not isinstance(c, Exact):
                raise ValueError(f"this needs coefficients that are polynomials in {variable}")
            terms |= {(n, *powers[: self.order + 1]): a for n, a in c.top.terms()}
        self.polynomial = self._ring(0)(terms)

    def _ring(self, more: int) -> Ring:
        """With so many more derivatives than the equation has; those with fewer coerce into it."""
        names = (f"{self.unknown}{k}" for k in range(self.order + more + 1))
        return PolynomialRing(self.field, [self.variable, *names])

    def total_derivative(self, k: int) -> Polynomial:
        return _derivatives(self._ring(k)(self.polynomial), k)[-1]

    def separant_entry(self, row: int, column: int, m: int) -> Polynomial:
        i = self.order - column + row
        if row > column or i < 0:
            return self._ring(m).zero()
        partial = self.polynomial.derivative(self.polynomial.parent().gen(i + 1))
        return _derivatives(self._ring(m)(partial), row)[-1]

    def generalized_separant(self, k: int | str, i: int) -> Polynomial:
        top = PolynomialRing(self._ring(i), k).gen() if isinstance(k, str) else ZZ(k)
        binomials = (
            prod((top - a for a in range(j)), top**0) * ~ZZ(factorial(j)) for j in range(i + 1)
        )
        return sum(b * self.separant_entry(j, i, i) for j, b in enumerate(binomials))

    def separant_matrix(self, m: int) -> Matrix:
        places = range(m + 1)
        return matrix(
            [[self.separant_entry(row, column, m) for column in places] for row in places]
        )

    def jet_ideal(self, m: int) -> Ideal_generic:
        count = self.order + m + 1
        names = constant_names(count, parameter_names(self.field), 0)
        ring = PolynomialRing(self.field, count, names)
        derivatives = _derivatives(self._ring(m)(self.polynomial), m)
        return ring.ideal([ring(f(ring.zero(), *ring.gens())) for f in derivatives])


def _derivatives(polynomial: Polynomial, count: int) -> list[Polynomial]:
    """Itself and so many total ones, in its own ring, whose last ``count`` variables it lacks."""
    x, *jets = polynomial.parent().gens()
    found = [polynomial]
    for _ in range(count):
        terms = (found[-1].derivative(y) * after for y, after in pairwise(jets))
        found.append(sum(terms, found[-1].derivative(x)))
    return found
