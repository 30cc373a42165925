"""Newton doubling, once the linearisation is settled and no resonance is in the way.

One more term of the solution fixes one more row of the linearisation, so one linear system takes
J steps to ``2 J + 1``.

    sage: from sage_truncseries import desolve_series
    sage: desolve_series("y' = 1 + y^2", ics=[0, 0], top=199)[199] == bernoulli(200)*(4^100 - 16^100)/factorial(200)
    True
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ

from ..coefficients.errors import NotEnoughTerms
from ..constants.arithmetic import has_parametric_roots
from ..constants.element import Constant
from ..constants.embeddings import Descent, FieldMap, conversion
from ..constants.fields import OutsideField
from ..constants.narrowing import narrow_field
from ..constants.symbolic_field import CONSTANTS
from ..kernels.block_recurrence import Operator, solve_blocks
from ..kernels.jets import Jet
from ..kernels.recurrence import solve
from ..support.aliases import Number
from ..support.interrupts import released
from .layouts import Layout
from .system import Equation, Place, value_below

_FEW_STEPS = 8


@dataclass(frozen=True)
class Settled:
    """As many equations as unknowns, with their layout, for series in a ``root``. They are
    equivalent to the problem's equations whose numbers are ``chosen``."""

    equations: Sequence[Equation]
    layout: Layout
    place: Place
    root: int
    chosen: Sequence[int]
    free: Sequence[str]
    _lost: Counter[str] = field(default_factory=Counter)  # to cancellation, in each evaluation

    def steps_in(self, series: Sequence[Jet]) -> int:
        return series[0].prec - self.layout.known[0]

    def truncated(self, series: Sequence[Jet], steps: Sequence[int]) -> list[Jet]:
        return [
            y.truncated(k + n) for y, k, n in zip(series, self.layout.known, steps, strict=True)
        ]

    def step(self, series: Sequence[Jet], steps: int, end: int) -> tuple[Operator, list[Jet]]:
        """Without the O-terms, at polynomials, and aligned: the linearisation for so many steps,
        and the values below step ``end``."""
        layout, polynomials = self.layout, [y.known_part() for y in series]
        shorter = steps + self._lost["rows"]
        longer = max(end + self._lost["terms"], shorter)
        while True:
            at, near = (
                self.place.at(self.truncated(polynomials, [n] * len(series)), self.root)
                for n in (longer, shorter)
            )
            try:
                found = [
                    e.known.linearised(at, at if shorter == longer else near, longer, shorter)
                    for e in self.equations
                ]
            except NotEnoughTerms:
                longer, shorter = max(longer, 2 * shorter), 2 * shorter
                continue
            operator = layout.aligned([forms for forms, _ in found])
            values = [v.shifted(-row) for (_, v), row in zip(found, layout.rows, strict=True)]
            few_rows = steps - min(form.horizon() for forms in operator for form in forms.values())
            few_terms = end - min(value.prec for value in values)
            if max(few_rows, few_terms) <= 0:
                return operator, values
            self._lost.update(rows=max(few_rows, 0), terms=max(few_terms, 0))
            shorter += max(few_rows, 0)
            longer = max(longer + max(few_terms, 0), shorter)

    def values(self, series: Sequence[Jet], end: int) -> list[Jet]:
        """Without the O-terms, at polynomials, and aligned: the values below step ``end``."""
        return [
            value_below(equation.known.root, self.place, series, self.root, row + end).shifted(-row)
            for equation, row in zip(self.equations, self.layout.rows, strict=True)
        ]

    def lifted(self, series: Sequence[Jet], end: int) -> list[Jet]:
        """The solution without the O-terms, through the steps below ``end``. It is over the
        rationals if it can be."""
        if end <= self.steps_in(series):
            return self.truncated(series, [end] * len(series))
        if not any(c._generators() for y in series if y.field is CONSTANTS for c in y.poly):
            with suppress(OutsideField):
                return self._doubled([y.mapped(conversion(y.field, QQ)) for y in series], end)
        return self._doubled(over_constants(series), end)

    def over_algebraic_numbers(
        self, series: Sequence[Jet], end: int, constants: Sequence[Constant]
    ) -> Sequence[Jet]:
        """As ``lifted``, in one number field, if the equations are polynomials with such constants
        and that pays; else the series as they are."""
        numbers = [*constants, *(c for y in series if y.field is CONSTANTS for c in y.poly)]
        if end < self.steps_in(series) + _FEW_STEPS or narrow_field(numbers) is not QQbar:
            return series
        algebraic = {g: g.algebraic() for number in numbers for g in number._generators()}
        descent = released(Descent, QQbar, algebraic.values())
        images = {generator: descent.down(value) for generator, value in algebraic.items()}

        def lowered(number: Constant) -> Number:
            if not images.keys() >= set(number._generators()):
                raise OutsideField.of(number, descent.field)
            return number._evaluated(images.__getitem__, descent.field)

        down = FieldMap(CONSTANTS, descent.field, lowered)
        try:
            start = [y.mapped(down) for y in over_constants(series)]
            found = replace(self, place=self.place.over(down))._doubled(start, end)
        except OutsideField:
            return series
        return [y.mapped(descent.up) for y in found]

    def _doubled(self, series: list[Jet], end: int) -> list[Jet]:
        start, known, targets = self.steps_in(series), self.layout.known, [end]
        while targets[-1] // 2 > start:
            targets.append(targets[-1] // 2)
        for target in reversed(targets):
            operator, values = self.step(series, target - start, target)
            operator, values = self._without_roots_in_lead(operator, values)
            if len(series) > 1:
                errors = solve_blocks(operator, known, values, start, target)
            else:  # the recurrence for one unknown has faster arithmetic
                right = values[0].from_power(start).shifted(known[0])
                span = known[0] + start, known[0] + target
                errors = solve(operator[0][0], *span, {}, [right], logarithms=False)
            series = [y.known_part() - e.known_part() for y, e in zip(series, errors, strict=True)]
            start = target
        return self.truncated(series, [end] * len(series))

    def _without_roots_in_lead(
        self, operator: Operator, values: Sequence[Jet]
    ) -> tuple[Operator, list[Jet]]:
        """The kernels take roots out of a denominator, which gives it zeros among the members."""
        rows, sides = list(operator), list(values)
        for i, j in enumerate(self.layout.partner):
            lead = self.layout.leading[i][j].leading_coefficient()
            if has_parametric_roots([lead]) and lead._parameters() & set(self.free):
                unit = Jet.term(CONSTANTS, ~lead)
                rows[i], sides[i] = {k: f.times(unit) for k, f in rows[i].items()}, sides[i] * unit
        return rows, sides


def over_constants(series: Sequence[Jet]) -> list[Jet]:
    return [y.mapped(conversion(y.field, CONSTANTS)) for y in series]
