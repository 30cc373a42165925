"""The singular points of a system: the poles that are left once it is solved for its leaders."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, cast

from sage.rings.infinity import Infinity

from ...coefficients.kinds import Exact
from ...constants.embeddings import Descent
from ...constants.factoring import monic_factors
from ...constants.ordering import size
from ...support.interrupts import guarded
from ...systems.branches import is_regular
from .rows import leader, reduced_rows

if TYPE_CHECKING:
    from .differential_system import DifferentialSystem


@guarded
def singular_points(system: DifferentialSystem) -> list[tuple[Any, str]]:
    """For an exact system at the origin."""
    field, bottoms = system._ring.base_ring(), []
    for coefficient in _solved_coefficients(system):
        bottom = coefficient.denominator.poly.shift(max(-coefficient.top.shift, 0))
        bottoms += [bottom] * (bottom not in bottoms)
    descent, factors = Descent(field, (c for bottom in bottoms for c in bottom)), []
    for bottom in bottoms:
        factors += [
            f for f, _ in monic_factors(descent.down.polynomial(bottom)) if f not in factors
        ]
    points = []
    for factor in factors:
        conjugates = descent.roots(factor)
        kind = _kind(system.at(conjugates[0]))
        points += [(point, kind) for point in conjugates]
    points.sort(key=lambda entry: size(entry[0]))
    far = system.at(Infinity)
    is_singular = any(coefficient.low() < 0 for coefficient in _solved_coefficients(far))
    return [*points, (Infinity, _kind(far))] if is_singular else points


def _kind(system: DifferentialSystem) -> str:
    return "regular" if system._source.solve(is_regular) else "irregular"


def _solved_coefficients(system: DifferentialSystem) -> Iterator[Exact]:
    ring = system._ring._with_derivatives()
    for row in reduced_rows([[ring(entry) for entry in row] for row in system._rows], True):
        unit = row[leader(row)[1]]._coefficients[-1].inverse()
        for entry in row:
            yield from (cast(Exact, c * unit) for c in entry._coefficients if not c.is_zero())
