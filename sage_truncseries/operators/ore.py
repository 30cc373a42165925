"""To and from Sage's Ore polynomials and those of ore_algebra, which is never imported."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing

from ..coefficients.kinds import Coefficient, Exact
from ..reading.coefficients import as_coefficient
from ..reading.sage_series import to_sage

if TYPE_CHECKING:
    from .operator import Operator
    from .rings import OperatorRing


def _derivative_of_variable(ore_ring: Any, ring: OperatorRing) -> Coefficient:
    """The f with which the generator of ``ore_ring`` is ``f d/dx``."""
    generator, x = ore_ring.gen(), ore_ring(ore_ring.base_ring().gen())
    commutator = (generator * x - x * generator).list() if ore_ring.ngens() == 1 else []
    if len(commutator) != 1:
        raise TypeError(f"{ore_ring} is not a ring of differential operators in one variable")
    as_coefficient(ore_ring.base_ring().gen(), ring.base_ring(), ring._chart)  # the same variable?
    return as_coefficient(commutator[0], ring.base_ring(), ring._chart)


def from_ore(value: Any, ring: OperatorRing) -> Operator:
    generator = ring._of([_derivative_of_variable(value.parent(), ring)]) * ring._derivative()
    coefficients = [as_coefficient(c, ring.base_ring(), ring._chart) for c in value.list()]
    return ring._substitute(coefficients, generator)


def to_ore(operator: Operator, ore_ring: Any) -> Any:
    ring = operator.parent()
    name = ring._chart.variable
    if ore_ring is None:
        from sage.rings.polynomial.ore_polynomial_ring import OrePolynomialRing

        base = PolynomialRing(ring.base_ring(), name)
        if not all(
            isinstance(c, Exact) and c.bottom is None and c.low() >= 0
            for c in operator._coefficients
        ):
            base = base.fraction_field()
        try:
            derivation = base.derivation(base.gen()) * (1 if ring._derivatives else base.gen())
        except NotImplementedError:
            raise ValueError(
                f"Sage has no Ore polynomials with a derivation over {ring.base_ring()}; work over "
                "a number field, or give a ring of ore_algebra"
            ) from None
        ore_ring = OrePolynomialRing(base, derivation, ring.variable_name())
    # Divide by powers of the other generator, from the top, so that no denominator is made up.
    generator = ring._of([_derivative_of_variable(ore_ring, ring)]) * ring._derivative()
    rest = operator
    coefficients: list[Any] = []
    for order in reversed(range(len(operator._coefficients))):
        power = generator**order
        factor = rest._coefficient(order) * power._coefficients[order].inverse()
        coefficients.insert(0, to_sage(factor, name))
        rest -= ring._of([factor]) * power
    try:
        return ore_ring([ore_ring.base_ring()(c) for c in coefficients])
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"the coefficients do not lie in {ore_ring.base_ring()}: {error}"
        ) from None
