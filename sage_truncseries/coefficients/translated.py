"""An operator over QQ(x) at an algebraic point, written out only when that is asked for.

Its terms there are huge, since each denominator is scaled to begin with 1. A solver never needs
them: it clears the denominators first, over QQ, and moves the polynomials that result.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import comb
from typing import cast

from sage.matrix.matrix_space import MatrixSpace
from sage.rings.rational_field import QQ

from ..constants.arithmetic import fast_conversion, inverse_of
from ..constants.embeddings import Descent
from ..constants.fields import jet_ring
from ..kernels.jets import Jet
from ..kernels.theta_forms import ThetaForm, falling_factorial_terms
from ..support.aliases import Number, Polynomial
from .kinds import Coefficient, Exact, without_denominators


def _at_number(polynomials: Sequence[Polynomial], point: Number) -> list[Jet]:
    """``p(point + x)`` for rational polynomials and a point of an absolute number field."""
    field, size = point.parent(), max(p.degree() for p in polynomials) + 1
    powers = [field.one()]
    while len(powers) < size:
        powers.append(powers[-1] * point)
    lists, weights = [polynomial.list() for polynomial in polynomials], []
    for terms in lists:
        for k in range(len(terms)):
            row = [comb(k + j, k) * c for j, c in enumerate(terms[k:])]
            weights += row + [0] * (size - len(row))
    degree, element = field.degree(), fast_conversion(field)
    coordinates = MatrixSpace(QQ, size, degree)([c for power in powers for c in power.list()])
    entries = (MatrixSpace(QQ, sum(map(len, lists)), size)(weights) * coordinates).list()
    numbers = (
        element(jet_ring(QQ)(entries[k : k + degree])) for k in range(0, len(entries), degree)
    )
    return [Jet(jet_ring(field)([next(numbers) for _ in terms], check=False)) for terms in lists]


@dataclass(frozen=True, eq=False)
class Translation:
    """``sum(originals[i] * Dx^i)`` at the point: in Dx, or else in the theta of that point."""

    originals: Sequence[Exact]
    point: Number
    derivatives: bool

    def coefficients(self) -> list[Coefficient]:
        return [_Translated(self, order) for order in range(len(self.originals))]

    @staticmethod
    def behind(coefficients: Sequence[Coefficient]) -> Translation | None:
        """The one whose coefficients these are."""
        own = getattr(coefficients[0], "translation", None)
        places = [(c.translation, c.order) for c in coefficients if isinstance(c, _Translated)]
        is_whole = own is not None and len(coefficients) == len(own.originals)
        return own if is_whole and places == [(own, k) for k in range(len(coefficients))] else None

    def cleared(self, descent: Descent) -> tuple[Jet, list[Jet]]:
        """A common denominator of valuation 0, and the numerators, over the working field."""
        cleared = without_denominators([Exact.term(QQ, 1), *self.originals])
        polynomials = [cast(Exact, c).polynomials()[0] for c in cleared]
        moved = _at_number(polynomials, descent.down(self.point))
        multiplier, *jets = (jet.shifted(-moved[0].shift) for jet in moved)
        return multiplier, jets if self.derivatives else ThetaForm.of_derivatives(jets).columns

    @cached_property
    def written_out(self) -> list[Exact]:
        descent = Descent(self.point.parent(), [self.point])
        moved = [_moved(c, descent.down(self.point)) for c in self.originals]
        if not self.derivatives:
            sums = [Exact.term(descent.field, 0)] * len(moved)
            for order, c in enumerate(moved):
                for k, weight in enumerate(falling_factorial_terms(order)):
                    if weight and not c.is_zero():
                        sums[k] = sums[k].plus(c.times(Exact.term(descent.field, weight, -order)))
            moved = sums
        return [c.mapped(descent.up) for c in moved]


def _moved(fraction: Exact, point: Number) -> Exact:
    top, bottom = _at_number(fraction.polynomials(), point)
    scale = inverse_of(bottom.poly[0])
    below = bottom.scaled(scale).poly
    return Exact(top.scaled(scale).shifted(-bottom.shift), below if below.degree() > 0 else None)


class _Translated(Exact):
    def __init__(self, translation: Translation, order: int) -> None:
        self.translation, self.order, self.field = translation, order, translation.point.parent()

    def is_zero(self) -> bool:
        originals = self.translation.originals
        if self.translation.derivatives or self.order in (0, len(originals) - 1):
            return originals[self.order].is_zero()
        return super().is_zero()

    @property
    def top(self) -> Jet:  # type: ignore[override]
        return self.translation.written_out[self.order].top

    @property
    def bottom(self) -> Polynomial | None:  # type: ignore[override]
        return self.translation.written_out[self.order].bottom
