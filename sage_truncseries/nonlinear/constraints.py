"""Equations beyond the number of unknowns: a proof that their first rows make all rows vanish.

The derivatives of the constraints G are divided by the other equations and their derivatives, and
then by the G. If nothing remains, ``G' = A G`` on every solution of the others at which no divisor
of those divisions is zero. Unless its point is irregular, a solution of that linear system which
vanishes beyond the integer exponents is zero.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sage.matrix.constructor import matrix

from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..kernels.matrices import characteristic_polynomial
from ..reading import tree
from ..reading.calculus import written_out
from ..support.aliases import Polynomial
from .conditions import as_polynomial, numerator_of
from .formulas import as_number, derivatives_in
from .system import Equation

_FURTHER_DERIVATIVES = 2  # beyond those that the orders call for
_MOST_TERMS = 1000


class Propagation(NamedTuple):
    """The derivatives of the ``constraints`` are their sums with these ``weights``, and the other
    constraints are such sums too, wherever no divisor is zero."""

    constraints: list[int]
    weights: list[list[Constant]]
    divisors: list[Constant]


class _Divisor(NamedTuple):
    """A polynomial in one derivative, and the sum of constraints that it is equal to."""

    name: str
    polynomial: Polynomial
    weights: list[Constant]


class _GivenUp(Exception):
    pass


class _Division:
    """``quality`` is 0 for a number that may be the zero series at the solution, 2 for one that is
    zero for no member, and else 1."""

    def __init__(self, orders: Sequence[int], quality: Callable[[Constant], int]) -> None:
        self.orders, self.quality = orders, quality
        self.divisors: list[_Divisor] = []

    def reduced(self, number: Constant, weights: list[Constant]) -> tuple[Constant, list[Constant]]:
        """The remainder of a number that is equal to a sum of constraints, and the sum for that."""
        for name, polynomial, own in self.divisors:
            if name in derivatives_in(number):
                scale, variable = number / numerator_of(number), CONSTANTS._parameter(name)
                quotient, rest = as_polynomial(number, name).quo_rem(polynomial)
                number, factor = rest(variable) * scale, quotient(variable) * scale
                weights = [a - factor * b for a, b in zip(weights, own, strict=True)]
                if number._fraction.top.number_of_terms() > _MOST_TERMS:
                    raise _GivenUp
        return number, weights

    def add(self, number: Constant, weights: list[Constant]) -> bool:
        """Whether something remains of it, to divide by."""
        number, weights = self.reduced(number, weights)
        if not number:
            return False
        variables = {n: v for n, v in derivatives_in(number).items() if v[0] < len(self.orders)}
        names = sorted(variables, key=lambda n: (self.orders[variables[n][0]] - variables[n][1], n))
        polynomials = {name: as_polynomial(number, name) for name in names}
        qualities = {n: self.quality(p.leading_coefficient()) for n, p in polynomials.items()}
        # An equation gives its highest derivative; a constraint whatever has the safest lead.
        name = max(
            names, key=lambda n: qualities[n] if any(weights) else qualities[n] > 0, default=None
        )
        if name is None or not qualities[name]:
            raise _GivenUp
        scale = numerator_of(number) / number
        self.divisors.append(_Divisor(name, polynomials[name], [a * scale for a in weights]))
        return True


def propagation(
    others: Sequence[Equation],
    constraints: Sequence[Equation],
    chart: Chart,
    quality: Callable[[Constant], int],
) -> Propagation | None:
    """None if no proof was found; ``quality`` is as for ``_Division``."""

    def number(node: tree.Node, times: int) -> Constant:
        for _ in range(times):
            node = written_out(tree.Derived(node), chart)
        if (found := as_number(node, chart)) is None:
            raise _GivenUp
        return found

    orders = [*map(max, zip(*(equation.orders for equation in others), strict=True))]
    excess = max(
        k + 1 - order for g in constraints for k, order in zip(g.orders, orders, strict=True)
    )
    zero = [CONSTANTS.zero()] * len(constraints)
    base = _Division(orders, quality)
    try:
        for depth in range(max(excess, 0) + _FURTHER_DERIVATIVES + 1):
            for equation in others:
                base.add(number(equation.tree, depth), zero)
            if depth < excess:
                continue
            division, kept = _Division(orders, quality), []
            division.divisors = list(base.divisors)
            for k, g in enumerate(constraints):
                unit = [*zero[:k], CONSTANTS.one(), *zero[k + 1 :]]
                kept += [k] * division.add(number(g.tree, 0), unit)
            rows = [division.reduced(number(constraints[k].tree, 1), zero) for k in kept]
            if not any(rest for rest, _ in rows):
                leads = [divisor.polynomial.leading_coefficient() for divisor in division.divisors]
                return Propagation(
                    kept, [[-weights[k] for k in kept] for _, weights in rows], leads
                )
    except _GivenUp:
        pass
    return None


def indicial_polynomial(weights: Sequence[Sequence[Jet]], slope: Jet) -> Polynomial | None:
    """``d/dx`` is ``slope`` times the derivative; None if the point may be irregular."""
    level = slope.shift - 1
    if any(w.valuation() < level or w.prec <= level for row in weights for w in row):
        return None
    entries = [[weight[level] / slope.poly[0] for weight in row] for row in weights]
    return characteristic_polynomial(matrix(CONSTANTS, len(entries), len(entries), entries))
