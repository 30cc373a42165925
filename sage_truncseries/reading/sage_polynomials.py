"""A differential polynomial from one of Sage's polynomials in x, y, y', ..."""

from __future__ import annotations

from math import inf
from typing import Any

from ..coefficients.kinds import Coefficient, Exact
from ..constants.fields import constant_field, monomials
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..support.aliases import Polynomial
from .polynomials import DifferentialPolynomial, Powers, Sum, Tail
from .sage_series import series_coefficient, series_ring


def from_sage_polynomial(
    polynomial: Polynomial, unknown: Any
) -> tuple[DifferentialPolynomial, str, str]:
    """With the names of the variable and the unknown. The coefficients may be series in x."""
    generators = list(polynomial.parent().gens())
    functions = series_ring(polynomial.base_ring())
    has_series = functions is not None and functions.kind in ("series", "lazy")
    if isinstance(unknown, (list, tuple)):
        derivatives = list(unknown)
    else:
        first = generators.index(unknown) if unknown in generators else int(not has_series)
        derivatives = generators[first:] if unknown is None or unknown in generators else [unknown]
    others = [g for g in generators if g not in derivatives]
    if (
        not derivatives
        or len(others) + has_series > 1
        or len(others) + len(derivatives) != len(generators)
    ):
        raise ValueError("the variables of the polynomial must be x, y, y', y'', ... in this order")
    x = functions.name if functions and has_series else str(others[0]) if others else "x"
    field = constant_field(functions.base if functions and has_series else polynomial.base_ring())
    terms: dict[Powers, Coefficient] = {}
    for exponents, c in monomials(polynomial):
        powers = tuple(exponents[generators.index(g)] for g in derivatives)
        shift = exponents[generators.index(others[0])] if others else 0
        value = (
            series_coefficient(c, field, Chart(x))
            if has_series
            else Exact(Jet.term(field, c, shift))
        )
        terms[powers] = terms[powers] + value if powers in terms else value
    whole: dict[Tail, Sum] = {(): terms}
    for powers, c in list(terms.items()):
        if c.precision != inf:
            whole[(len(whole), 0),] = {powers: Exact.term(field, 1, c.precision)}
            terms[powers] = Exact(c.expand(c.precision).known_part())
    y = str(derivatives[0]).removesuffix("0").removesuffix("_")
    return DifferentialPolynomial.of([whole]), x, y
