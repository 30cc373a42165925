"""A branch of the search by Newton polygons, and how it goes on once its lowest point is linear."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from math import floor

from sage.rings.rational_field import QQ

from ..constants.embeddings import FieldMap, conversion
from ..constants.fields import OutsideField
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..kernels.theta_forms import ThetaForm
from ..support.aliases import Number
from .cases import Case
from .lifting import doubled
from .shifted import Point, Shifted
from .stopping import Stop, first_unknown_term


@dataclass(frozen=True, kw_only=True)
class Sprout(Case):
    """The solutions ``head + z``, where z has only powers of t above ``after``, or any if that is
    None. ``equation`` is shifted by the head. While its lowest point stays the same, further terms
    are kept in ``rest``, whose precision says how far they go."""

    equation: Shifted
    head: Jet
    after: Number | None = None
    rest: Jet | None = None
    depth: int = 0

    def _mapped(self, put: FieldMap) -> Sprout:
        return replace(
            self,
            equation=self.equation.termwise(lambda c: c.mapped(put)),
            head=self.head.mapped(put),
            rest=None if self.rest is None else self.rest.mapped(put),
        )

    @property
    def index(self) -> int:
        return self.equation.index

    def ramified(self, factor: int) -> Sprout:
        if factor == 1:
            return self
        one, rest = CONSTANTS.one(), self.rest
        if rest is not None:  # its last known term is the bound, not its O-term
            rest = rest.substituted(one, factor).truncated((rest.prec - 1) * factor + 1)
        return replace(
            self,
            equation=self.equation.ramified(factor),
            head=self.head.substituted(one, factor),
            after=None if self.after is None else self.after * factor,
            rest=rest,
        )

    def with_term(self, coefficient: Number, power: Number) -> Sprout:
        """One step down the polygon; the power may be a fraction, and the coefficient zero."""
        if not coefficient:
            return replace(self, after=power)
        finer = self.ramified(int(QQ(power).denominator()))
        term = Jet.term(CONSTANTS, coefficient, int(QQ(power).numerator()))
        return replace(
            finer,
            equation=finer.equation.shifted(term),
            head=finer.head + term,
            after=QQ(term.shift),
            depth=self.depth + 1,
        )

    @cached_property
    def pivot(self) -> Point:
        """The point that is lowest for the powers just above ``after``."""
        points, after = self.equation.points, self.after
        if after is None:
            return points[-1]
        return min(points, key=lambda point: point.height + point.degree * after)

    def next_edge(self) -> tuple[Number | None, list[Point]]:
        """The power at which points of lower degree catch up with the pivot, and those points."""
        pivot = self.pivot
        lower = [point for point in self.equation.points if point.degree < pivot.degree]
        powers = [QQ((p.height - pivot.height, pivot.degree - p.degree)) for p in lower]
        first = min(powers, default=None)
        return first, [point for point, power in zip(lower, powers, strict=True) if power == first]

    @property
    def later_terms(self) -> Jet:
        assert self.after is not None
        return Jet.zero(CONSTANTS, floor(self.after) + 1) if self.rest is None else self.rest

    @property
    def beginning(self) -> Jet:
        return self.head + self.later_terms

    def lifted(self, end: int) -> Jet:
        """z to ``O(t^end)``, for the known part; the pivot is linear and has no root on the way."""
        z = self._lifted(end)
        return z.mapped(conversion(z.field, CONSTANTS))

    def solution(self, end: int) -> Jet:
        """With the head. It stays over the rationals if it can, since it may be long."""
        z = self._lifted(end)
        try:
            return self.head.mapped(conversion(CONSTANTS, z.field)) + z
        except OutsideField:
            return self.head + z.mapped(conversion(z.field, CONSTANTS))

    def _lifted(self, end: int) -> Jet:
        z, level = self.later_terms, self.pivot.height
        if end <= z.prec:
            return z.truncated(end)
        assert self.after is not None
        known, loss = z.prec, floor(self.after)

        def over(equation: Shifted, start: Jet) -> Jet:
            def step(z: Jet, rows: int, target: int) -> tuple[ThetaForm, Jet]:
                form = equation.linearised(z, level + rows)
                residual = equation.known_value(z, level + target)
                return form.map(lambda column: column.shifted(-level)), residual.shifted(-level)

            return doubled(step, start.known_part(), known, end, loss).truncated(end)

        try:
            down = conversion(CONSTANTS, QQ)
            start, exact = z.mapped(down), Shifted({(): self.equation.parts[()]}, self.index)
            rational = replace(exact.termwise(lambda c: c.mapped(down)), field=QQ)
            return over(rational, start)
        except OutsideField:
            return over(self.equation, z)

    def stop(self, end: int) -> Stop | None:
        """The first term below ``end`` that depends on an O-term."""
        parts = {tail: part for tail, part in self.equation.parts.items() if tail and part}
        tails = replace(self.equation, parts=parts)

        def values(length: int) -> Mapping[tuple, Jet]:
            found = tails.values(self.lifted(length)).items() if parts else ()
            last = self.pivot.height + end
            return {t: c.expand(min(c.precision, last)) for t, c in found if not c.is_zero()}

        return first_unknown_term(values, self.later_terms.prec, self.pivot.height, end)
