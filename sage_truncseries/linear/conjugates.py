"""From one computation in a number field to all its conjugate solutions, in the user's numbers."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import factorial

from sage.rings.rational_field import QQ

from ..constants.embeddings import FieldMap, adjoin_root
from ..constants.factoring import monic_factors
from ..constants.fields import jet_ring
from ..constants.ordering import size
from ..kernels.jets import Jet
from ..kernels.theta_forms import LogSeries
from ..series.blocks import Block
from ..support.aliases import Number
from .equation import Equation


@dataclass(frozen=True)
class Conjugate:
    """The equation's variable is ``twist * x^(1/q)``, over a field with a given embedding."""

    equation: Equation
    inclusion: FieldMap
    twist: Number
    embedding: FieldMap

    def number(self, value: Number, power: int = 0) -> Number:
        """The coefficient that ``value * t^power`` has as a power of ``x^(1/q)``."""
        return self.embedding(self.inclusion(value) * self.twist**power)

    def jet(self, jet: Jet) -> Jet:
        return jet.mapped(self.inclusion).substituted(self.twist).mapped(self.embedding)

    @cached_property
    def exponential(self) -> Jet:
        return self.jet(self.equation.exponential)

    def exponent(self, start: int) -> Number:
        return self.number((self.equation.exponent + start) / self.equation.ramification)

    def weight(self, k: int, log: int) -> Number:
        """From ``log(t)^k / k!`` to ``log(x)^k``; it is 1 for the power ``log``."""
        index = self.equation.ramification
        return QQ((factorial(log) * index**log, factorial(k) * index**k))

    def block(self, series: LogSeries, start: int, log: int) -> Block:
        """In the user's numbers, counted from ``t^start``, and with 1 for ``t^start log(t)^log``."""
        parts = [
            self.jet(w.shifted(-start).scaled(self.weight(k, log))) for k, w in enumerate(series)
        ]
        return Block(self.equation.ramification, self.exponential, self.exponent(start), parts)

    def rank(self, start: int = 0) -> tuple:
        """A key to sort by, which does not depend on how the fields were built."""
        terms = [(n / self.equation.ramification, size(-c)) for n, c in self.exponential.terms()]
        return -terms[0][0] if terms else 0, terms, size(self.exponent(start))


def conjugates(equation: Equation) -> list[Conjugate]:
    z = jet_ring(equation.field).gen()
    found = []
    for factor, _ in monic_factors(z**equation.index - ~equation.scale):
        inclusion, twist = adjoin_root(factor)
        roots = [twist, equation.exponent, *equation.exponential.poly]
        for embedding in equation.data.descent.conjugates(
            equation.inclusion.then(inclusion), roots
        ):
            found.append(Conjugate(equation, inclusion, twist, embedding))
    return found
