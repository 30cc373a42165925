"""The exact expander's series as models, near the point at which they were expanded."""

from __future__ import annotations

from dataclasses import replace

from sage.rings.complex_arb import ComplexBall

from ...coefficients.algorithmic import Algorithmic, Group, nonzero_valuation
from ...coefficients.formulas import Applied, Derivative, Power
from ...coefficients.kinds import Coefficient, Exact
from ...kernels.jets import Jet
from ..enclosures.formulas import applied
from ..enclosures.models import Model
from ..enclosures.numbers import Numbers


class CoefficientModels:
    """Models in t of coefficients that are series in ``scale * t``."""

    def __init__(self, numbers: Numbers, scale: ComplexBall, bits: int) -> None:
        self.numbers, self.scale, self.bits = numbers, scale, bits

    def first(self, coefficient: Coefficient) -> Model:
        """Beginning with its first term."""
        return self(coefficient).from_power(nonzero_valuation(coefficient))

    def _jet(self, jet: Jet) -> Model:
        balls = self.scale.parent()
        terms = [
            self.numbers.ball(c, balls) * self.scale ** (n + jet.shift)
            for n, c in enumerate(jet.poly)
        ]
        return Model.of(balls, terms, self.bits, jet.shift)

    def __call__(self, series: Coefficient) -> Model:
        if isinstance(series, Exact):
            top = self._jet(series.top)
            return top if series.bottom is None else top * self._jet(series.denominator).inverse()
        if isinstance(series, Algorithmic):
            total = None
            for monomial, factor in series.terms.items():
                term = self(factor)
                for atom, power in monomial:
                    term *= (self(atom) if power > 0 else self.first(atom)) ** power
                total = term if total is None else total + term
            assert total is not None
            return total
        if isinstance(series, Group):
            return self(series.inner)
        if isinstance(series, Applied):
            arguments = [self(argument).from_power(0) for argument in series.arguments]
            return applied(series.function, arguments, series.function.name)
        if isinstance(series, Power):
            base, balls = self.first(series.base), self.scale.parent()
            first = (
                self.numbers.ball(series.base.relative(1).poly[0], balls) * self.scale**base.shift
            )
            unit = replace(base, shift=0).scaled(~first)
            lead = self.numbers.ball(series.lead, balls) * self.scale**series.shift
            return (
                unit.power(self.numbers.ball(series.exponent, balls))
                .scaled(lead)
                .shifted(series.shift)
            )
        if isinstance(series, Derivative):
            larger = CoefficientModels(self.numbers, 2 * self.scale, self.bits)(series.inner)
            return larger.derivative_inside().scaled(~self.scale)
        raise ValueError(
            "a certified value needs formulas as coefficients, not series term by term"
        )
