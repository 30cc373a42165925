"""Coefficients with fractional powers: series in a root of the local variable."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from math import gcd, inf, lcm

from sage.rings.rational_field import QQ

from ..constants.embeddings import FieldMap
from ..kernels.jets import Jet, Precision
from ..printing.notation import Plain
from ..storage import stored
from ..support.aliases import Number
from .errors import NoExpansion
from .kinds import Coefficient, Exact, Move, Truncated


def common_index(coefficients: Iterable[Coefficient]) -> int:
    return lcm(*(coefficient.index for coefficient in coefficients))


def ramified(inner: Coefficient, index: int) -> Coefficient:
    """The coefficient that is ``inner`` in the ``index``-th root of the local variable."""
    if isinstance(inner, Exact) and index > 1:
        jets = inner.top, inner.denominator
        step = gcd(index, *(n for jet in jets for n, _ in jet.terms()))
        top, bottom = (Jet.of_list(j.field, j.poly.list()[::step], j.shift // step) for j in jets)
        inner, index = Exact(top, None if inner.bottom is None else bottom.poly), index // step
    return inner if index == 1 else Ramified(inner, index)


@stored("ramified coefficient")
class Ramified(Coefficient):
    """Its precision and valuation are fractions. An O-term here hides powers of the root too."""

    def __init__(self, inner: Coefficient, index: int) -> None:
        self.inner, self.index, self.field = inner, index, inner.field
        self.precision, self.is_formula = self._in_x(inner.precision), inner.is_formula

    def _state(self) -> tuple:
        return self.inner, self.index

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ramified) and self._state() == other._state()

    def __hash__(self) -> int:
        return hash(self._state())

    def _in_x(self, power: Precision | None) -> Precision | None:
        return power if power in (inf, None) else QQ((power, self.index))

    def in_root(self, index: int) -> Coefficient:
        return self.inner.in_root(index // self.index)

    def _combined(
        self, other: Coefficient, operation: Callable[[Coefficient, Coefficient], Coefficient]
    ) -> Coefficient:
        index = common_index([self, other])
        return ramified(operation(self.in_root(index), other.in_root(index)), index)

    def low(self) -> Precision:
        return self._in_x(self.inner.low())

    def valuation(self) -> Precision | None:
        return self._in_x(self.inner.valuation())

    def expand(self, prec: Precision) -> Jet:
        raise NoExpansion("a coefficient with fractional powers is no Laurent series")

    def truncated(self, prec: Precision) -> Coefficient:
        return Ramified(Truncated(self.inner.expand(int(prec * self.index))), self.index)

    def constants(self) -> Iterator[Number]:
        return self.inner.constants()

    def derivative(self) -> Coefficient:
        slope = Exact.term(self.field, QQ((1, self.index)), 1 - self.index)
        return ramified(self.inner.derivative() * slope, self.index)

    def inverse(self) -> Coefficient:
        return Ramified(self.inner.inverse(), self.index)

    def mapped(self, embedding: FieldMap) -> Coefficient:
        return ramified(self.inner.mapped(embedding), self.index)

    def moved(self, move: Move) -> Coefficient:
        raise NoExpansion("it has a branch point")

    def render(self, style: Plain) -> str:
        return self.inner.render(style.in_root(self.index))
