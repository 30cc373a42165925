"""Singular points: the poles that are left once equations are solved for their highest derivatives."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, cast

from sage.rings.infinity import Infinity

from ..coefficients.kinds import Exact
from ..constants.embeddings import Descent
from ..constants.factoring import monic_factors
from ..constants.ordering import size
from ..support.aliases import Field, Number, Polynomial
from ..support.interrupts import guarded
from ..systems.branches import is_regular
from .system.rows import leader, reduced_rows

if TYPE_CHECKING:
    from .operator import Operator
    from .system.differential_system import DifferentialSystem


@guarded
def of_operator(operator: Operator) -> list[tuple[Number, str]]:
    """For an exact, nonzero Dx-operator at the origin. Fuchs's bound tells the regular ones."""

    def meets_bound(orders: Sequence[int]) -> bool:
        return all(order <= len(orders) - i for i, order in enumerate(orders))

    poles = _poles(_ratios(operator), operator.base_ring())
    far = [-ratio.low() for ratio in _ratios(operator.at(Infinity))]
    at_infinity = meets_bound(far) if any(order > 0 for order in far) else None
    return _listed(((points, meets_bound(orders)) for points, orders in poles), at_infinity)


@guarded
def of_system(system: DifferentialSystem) -> list[tuple[Number, str]]:
    """For an exact system at the origin. It is solved at each point, as it has no such bound."""
    poles = _poles(_solved_coefficients(system), system._ring.base_ring())
    kinds = [(points, system.at(points[0])._source.solve(is_regular)) for points, _ in poles]
    far = system.at(Infinity)
    is_singular = any(coefficient.low() < 0 for coefficient in _solved_coefficients(far))
    return _listed(kinds, far._source.solve(is_regular) if is_singular else None)


def _poles(fractions: Sequence[Exact], field: Field) -> list[tuple[list[Number], list[int]]]:
    """Each set of conjugate poles, with its order in each of the fractions."""
    bottoms = [fraction.polynomials()[1] for fraction in fractions]
    descent = Descent(field, (c for bottom in bottoms for c in bottom))
    poles: list[tuple[Polynomial, list[int]]] = []
    for i, bottom in enumerate(bottoms):
        for factor, power in monic_factors(descent.down.polynomial(bottom)):
            if (orders := next((own for known, own in poles if known == factor), None)) is None:
                poles.append((factor, orders := [0] * len(bottoms)))
            orders[i] = power
    return [(descent.roots(factor), orders) for factor, orders in poles]


def _listed(
    poles: Iterable[tuple[list[Number], bool]], at_infinity: bool | None
) -> list[tuple[Number, str]]:
    """From whether each is regular; None if infinity is not singular."""
    pairs = [(point, regular) for points, regular in poles for point in points]
    pairs.sort(key=lambda pair: size(pair[0]))
    pairs += [] if at_infinity is None else [(Infinity, at_infinity)]
    return [(point, "regular" if regular else "irregular") for point, regular in pairs]


def _ratios(operator: Operator) -> list[Exact]:
    *lower, leading = cast(list[Exact], operator._coefficients)
    return [coefficient.times(leading.inverse()) for coefficient in lower]


def _solved_coefficients(system: DifferentialSystem) -> list[Exact]:
    ring, found = system._ring._with_derivatives(), []
    for row in reduced_rows([[ring(entry) for entry in row] for row in system._rows], True):
        unit = row[leader(row)[1]]._coefficients[-1].inverse()
        found += [c * unit for entry in row for c in entry._coefficients if not c.is_zero()]
    return cast(list[Exact], found)
