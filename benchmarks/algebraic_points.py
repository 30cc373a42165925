"""Operators at algebraic singular points, and Heun's equation with its six parameters."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Any

from sage.all import QQ, SR, ComplexField, PolynomialRing, QQbar, function

from sage_truncseries import DiffOperatorRing, ThetaOperatorRing, desolve_series

from . import peers
from .workloads import Workload, same_power_series

_RING = PolynomialRing(QQ, "x")


def singular_operator(degree: int, order: int, is_monic: bool) -> tuple[list[Any], Any]:
    """Seeded coefficients, and an irreducible factor of the leading one.

    As for periods, the exponents at its roots are rational: 0, ..., order - 2, and 1/2.
    """
    random = Random(100 * degree + order)

    def polynomial(length: int) -> Any:
        return _RING([random.randint(-99, 99) for _ in range(length - 1)] + [random.randint(1, 99)])

    factor = next(p for p in iter(lambda: polynomial(degree + 1), None) if p.is_irreducible())
    other = polynomial(9)
    second = (order - QQ((3, 2))) * factor.derivative() * other + factor * polynomial(8)
    coefficients = [*(polynomial(degree + 7) for _ in range(order - 1)), second, factor * other]
    return [c / coefficients[-1] for c in coefficients] if is_monic else coefficients, factor


def _root(factor: Any) -> Any:
    """A new element of QQbar each time, so that neither side finds its field built already."""
    return factor.roots(QQbar, multiplicities=False)[-1]


def _in_derivatives(coefficients: list[Any], point: Any, top: int) -> Any:
    return DiffOperatorRing(_RING)(coefficients).at(point).formal_solutions(top)


def _in_theta(coefficients: list[Any], point: Any, top: int) -> Any:
    operator = ThetaOperatorRing(_RING)(DiffOperatorRing(_RING)(coefficients))
    return operator.at(point).formal_solutions(top)


def _symbolic(coefficients: list[Any], point: Any, top: int) -> Any:
    x = SR.var("x")
    y = function("y")(x)
    equation = sum(SR(c) * y.diff(x, k) for k, c in enumerate(coefficients))
    return desolve_series(equation, y, at=point, top=top)


def _ours(solve: Callable[..., Any], coefficients: list[Any], factor: Any, length: int) -> list:
    solutions = solve(coefficients, _root(factor), length - 1)
    return [(s.exponent(), s.log_coefficients()) for s in solutions]


def _theirs(coefficients: list[Any], factor: Any, length: int) -> list[Any]:
    ring = peers.ore_algebra.OreAlgebra(coefficients[0].parent(), "Dx")
    return ring(coefficients).local_basis_expansions(_root(factor), length)


_WAYS = {"": _in_derivatives, ", in theta": _in_theta, ", desolve_series": _symbolic}


def _agree(ours: list[Any], theirs: list[Any]) -> bool:
    """Numerically, since each side has its own number field; that is slow, so on six terms."""
    numbers = ComplexField(4000)
    mine = {QQ(exponent): parts[0] for exponent, parts in ours}
    for expansion in theirs:
        terms = {QQ(term.expo) + term.shift: c for c, term in expansion}
        series, first = mine[min(terms)], min(terms)
        for power in sorted(terms)[:4] + sorted(terms)[-2:]:
            wanted = numbers(terms[power])
            if abs(numbers(series[int(power - first)]) - wanted) > 1e-20 * abs(wanted):
                return False
    return len(ours) == len(theirs)


def _at_singular_point(
    degree: int, order: int, is_monic: bool, length: int, way: str = ""
) -> Workload:
    arguments = *singular_operator(degree, order, is_monic), length
    kind = "rational" if is_monic else "polynomial"
    return Workload(
        f"degree {degree}, order {order}, {kind}, {length} terms{way}",
        partial(_ours, _WAYS[way], *arguments),
        "local_basis_expansions",
        peers.ore_algebra and partial(_theirs, *arguments),
        _agree,
    )


def _heun() -> list[Any]:
    field = PolynomialRing(QQ, "a,q,alpha,beta,gamma,delta")
    (a, q, alpha, beta, gamma, delta), x = field.gens(), PolynomialRing(field, "x").gen()
    epsilon = alpha + beta + 1 - gamma - delta
    middle = gamma * (x - 1) * (x - a) + delta * x * (x - a) + epsilon * x * (x - 1)
    return [alpha * beta * x - q, middle, x * (x - 1) * (x - a)]


def at_singular_points() -> list[Workload]:
    return [
        _at_singular_point(degree, order, is_monic, length)
        for degree, order in ((4, 4), (9, 6), (25, 8))
        for is_monic in (False, True)
        for length in (8, 50)
    ] + [
        _at_singular_point(9, 6, is_monic, 8, way)
        for way in list(_WAYS)[1:]
        for is_monic in (False, True)
    ]


def with_parameters() -> list[Workload]:
    heun, ring = _heun(), _heun()[0].parent()
    return [
        Workload(
            "Heun with six parameters, 14 terms",
            lambda: DiffOperatorRing(ring)(heun).laurent_solutions(13).basis(),
            "power_series_solutions",
            peers.ore_algebra
            and (lambda: peers.ore_algebra.OreAlgebra(ring, "Dx")(heun).power_series_solutions(14)),
            partial(same_power_series, 14),
        )
    ]
