"""The exponential parts of the known part, from the Newton polygon of its determinant.

That determinant is never written down. The simple form at a slope gives the polygon's face of that
slope, and its polynomial. The chord between two vertices has either an edge or a new vertex below it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from sage.arith.misc import xgcd
from sage.rings.rational_field import QQ

from ..constants.embeddings import adjoin_root
from ..constants.factoring import monic_factors
from ..kernels.jets import Jet
from ..kernels.pencils import SimpleForm
from ..support.aliases import Number
from ..support.limits import undecided
from .error_spread import ErrorSpread
from .orders import order_bound
from .system import System

_Vertex = tuple[int, Number]  # a power of theta, and the valuation of its coefficient
_STEEPEST_SEARCH = 32  # with algorithmic entries, nothing bounds the last slope


class _Face(NamedTuple):
    """``system`` is in the root of the variable in which the slope is an integer."""

    slope: Number
    system: System
    form: SimpleForm

    @classmethod
    def of(cls, system: System, slope: Number) -> _Face:
        ramified = system.ramified(system.field.one(), int(slope.denominator()))
        return cls(slope, ramified, ramified.simple_at(int(slope.numerator())))

    def vertices(self) -> list[_Vertex]:
        level, polynomial = self.form.valuation / self.slope.denominator(), self.form.polynomial
        return [
            (int(n), level + self.slope * n) for n in (polynomial.valuation(), polynomial.degree())
        ]


@dataclass(frozen=True)
class Branch:
    """A system whose regular solutions are those with one class of conjugate exponential parts."""

    system: System
    faces: tuple[_Face, ...] = ()

    @property
    def count(self) -> int:
        return self.system.simple.degree

    def certain_pole(self) -> Number | None:
        """Q is proved to begin alike in all prolongations down to this power of 1/x."""
        for face in reversed(self.faces):
            if ErrorSpread(face.system).spares_slope(face.form, int(face.slope.numerator())):
                return face.slope.numerator() / face.system.frame.ramification
        return None


def branches(system: System) -> tuple[list[Branch], bool]:
    """All of them, and whether no prolongation has more solutions than the known part."""
    last, slope = _last_vertex(system)
    is_fixed = not system.tails or last[0] >= order_bound(system, True)
    return list(_branches(Branch(system), last, slope + 1)), is_fixed


def is_regular(system: System) -> bool:
    return _last_vertex(system)[0][0] == Branch(system).count


def _last_vertex(system: System) -> tuple[_Vertex, Number]:
    """Its power of theta is the number of solutions; no edge is steeper than the slope with it."""
    last, slope = _regular_vertex(system), QQ.zero()
    most, pencil = order_bound(system, False), system.pencil
    while last[0] < most and (pencil.prec != inf or last[1] + slope < pencil.degree_bound()):
        slope = max(2 * slope, QQ.one())
        if pencil.prec != inf and slope > _STEEPEST_SEARCH + 2 * _highest_known_power(system):
            raise undecided("the order of the system")
        last = _Face.of(system, slope).vertices()[1]
    return last, slope


def _highest_known_power(system: System) -> int:
    """The sum over the equations of the power at which a derivative first appears."""
    return sum(
        max((n for f in row.values() if (n := f.columns[-1].first_term()) != inf), default=0)
        for row in system.forms
    )


def _regular_vertex(system: System) -> _Vertex:
    return system.simple.degree, QQ(system.simple.valuation)


def _branches(branch: Branch, last: _Vertex, steepest: Number) -> Iterator[Branch]:
    system = branch.system
    if branch.count:
        yield branch
    for face in _edges(system, _regular_vertex(system), last, QQ.zero(), steepest):
        p, q = int(face.slope.numerator()), int(face.slope.denominator())
        _, u, v = xgcd(q, p) if q > 1 else (1, 1, 0)
        polynomial = face.form.polynomial
        terms = polynomial.list()[polynomial.valuation() :: q]
        edge = polynomial.parent()([c * q ** (q * n) for n, c in enumerate(terms)])
        for factor, multiplicity in monic_factors(edge):
            # Duval's choice of the new variable keeps the term of Q in the field of the root.
            inclusion, root = adjoin_root(factor)
            term = Jet.term(inclusion.codomain, root**u * QQ((-q, p)), -p)
            moved = system.extended(inclusion).ramified(root**v, q).times_exponential(term)
            vertex = multiplicity, QQ(face.form.valuation + p * multiplicity)
            yield from _branches(Branch(moved, (*branch.faces, face)), vertex, QQ(p))


def _edges(
    system: System, left: _Vertex, right: _Vertex, low: Number, high: Number
) -> Iterator[_Face]:
    """Those between two vertices; their slopes lie strictly between ``low`` and ``high``."""
    if left[0] == right[0]:
        return
    chord = (right[1] - left[1]) / (right[0] - left[0])
    whole = [QQ(n) for n in (chord.floor(), chord.ceil()) if low < n < high]
    face = _Face.of(system, whole[0] if whole else chord)  # a whole slope needs no new variable
    first, last = face.vertices()
    yield from _edges(system, left, first, low, face.slope)
    if first != last:
        yield face
    yield from _edges(system, last, right, face.slope, high)
