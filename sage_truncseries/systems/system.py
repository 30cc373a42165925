"""A square system as a known part and tails, over a working field."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from math import inf
from random import Random
from typing import NamedTuple, TypeVar

from ..coefficients.kinds import Coefficient, Exact
from ..coefficients.singular_terms import Head
from ..constants.embeddings import Descent, FieldMap, conversion
from ..constants.factoring import coprime
from ..constants.fields import has_parameters
from ..constants.symbolic_field import CONSTANTS
from ..kernels.graphs import heaviest_matching, reachable
from ..kernels.jets import Jet, Precision
from ..kernels.matrices import from_entries, inverse
from ..kernels.pencils import LowerRank, OutOfTerms, Pencil, SimpleForm, simple_form
from ..kernels.theta_forms import ThetaForm
from ..linear.equation import Data, Equation, TooShort
from ..linear.lowering import known_terms
from ..support.aliases import Field, Number, Polynomial
from ..support.interrupts import held
from ..support.limits import check_length

Place = tuple[int, int, int]  # (i, j, k): in equation i, the coefficient of derivative k of y_j
Entries = Sequence[Sequence[Sequence[Coefficient]]]  # by equation, unknown and derivative
_Result = TypeVar("_Result")
_FIRST_ROWS, _SAMPLE_POINT = 4, 37


def lower_rank(size: int, rank: int) -> ValueError:
    return ValueError(
        f"the system has {size} unknowns but rank {rank}: its equations are dependent, so its "
        "solutions hold an arbitrary function"
    )


class RightSide(NamedTuple):
    """``head`` times a coefficient for each equation."""

    head: Head
    coefficients: Sequence[Coefficient]


@dataclass(frozen=True)
class System:
    """The user's system after the substitutions of ``frame``, a scalar equation that records them.

    ``pencil`` is the known part in first order; its first unknowns and equations are the user's.
    The coefficient at a place in ``precisions`` has an unknown series of that valuation added.
    Equation i was divided by ``x^levels[i]``, and multiplied by the unit ``multipliers[i]``. These
    and ``forms`` are as before the substitutions. A right side is a last unknown, with an equation of
    its own.
    """

    frame: Equation
    pencil: Pencil
    forms: Sequence[Mapping[int, ThetaForm]]
    precisions: Mapping[Place, int]
    levels: Sequence[int]
    multipliers: Sequence[Jet]

    @property
    def field(self) -> Field:
        return self.frame.field

    @property
    def size(self) -> int:
        return len(self.forms)

    @cached_property
    def tails(self) -> dict[Place, int]:
        """The power of the present variable by which each tail multiplies its derivative."""
        index = self.frame.index
        return {place: index * (p - self.levels[place[0]]) for place, p in self.precisions.items()}

    def entry(self, i: int, j: int) -> ThetaForm:
        return reduce(lambda form, step: step(form), self.frame.steps, self.forms[i][j])

    @cached_property
    def sources(self) -> list[set[int]]:
        """For each unknown, the equations of the known part whose right sides can reach it."""
        partners = heaviest_matching([dict.fromkeys(row, 0) for row in self.forms])
        assert partners is not None  # the rank is full
        equation_of = {j: i for i, j in enumerate(partners)}
        paths = reachable([self.forms[equation_of[j]] for j in range(self.size)])
        return [{equation_of[j] for j in ends} for ends in paths]

    @cached_property
    def simple(self) -> SimpleForm:
        return self.simple_at(0)

    def simple_at(self, slope: int) -> SimpleForm:
        try:
            return simple_form(self.pencil, slope)
        except OutOfTerms:
            self.frame.search_further("the rank of the system")

    def require(self, missing: Precision) -> None:
        """Start again if so many more rows must be expanded."""
        if missing > 0:
            check_length(missing)
            raise TooShort(self.frame.data.rows + 2 - (-missing // self.frame.index))

    def extended(self, inclusion: FieldMap) -> System:
        if inclusion.function is None:
            return self
        return replace(
            self, frame=self.frame.extended(inclusion), pencil=self.pencil.mapped(inclusion)
        )

    def ramified(self, scale: Number, index: int) -> System:
        if index == 1 and scale == 1:
            return self
        frame = self.frame.ramified(scale, index)
        return replace(self, frame=frame, pencil=self.pencil.ramified(scale, index))

    def times_exponential(self, term: Jet) -> System:
        frame = self.frame.times_exponential(term)
        return replace(self, frame=frame, pencil=self.pencil.translated(term.theta()))

    def times_power(self, exponent: Number) -> System:
        pencil = self.pencil.translated(Jet.term(self.field, exponent))
        return replace(self, frame=self.frame.times_power(exponent), pencil=pencil)


@dataclass(frozen=True)
class Problem:
    """The user's coefficients, as series in the ``root``-th root of the variable."""

    field: Field
    entries: Entries
    derivatives: bool
    root: int = 1
    side: RightSide | None = None
    numbers: Sequence[Number] = ()  # the working field must hold these too

    def solve(self, compute: Callable[[System], _Result]) -> _Result:
        """Run a solver, with as many terms of the coefficients as it turns out to need."""
        coefficients = self._coefficients()
        has_tails = any(c.precision != inf for c in coefficients.values())
        rows, filled = _FIRST_ROWS, False
        while True:
            try:
                system = self._lowered(coefficients, rows, filled)
                system.simple  # noqa: B018  (this checks the rank)
                return compute(system)
            except TooShort as request:
                rows = request.rows
            except LowerRank as fault:
                # Any prolongation can stand for the known part, and most may have full rank.
                if filled or not has_tails:
                    size = len(self.entries)
                    raise lower_rank(size, size - fault.defect) from None
                filled = True

    def shows_full_rank(self) -> bool:
        """True is a proof, and comes quickly: from the leading matrix, or from the first terms."""
        pencil = self._lowered(self._coefficients(), _FIRST_ROWS, False).pencil
        point = pencil.field(_SAMPLE_POINT)
        if pencil.lead and inverse(sum(m * point**n for n, m in pencil.lead.items())) is not None:
            return True
        try:
            return bool(simple_form(replace(pencil, prec=_FIRST_ROWS)))
        except OutOfTerms:
            return False

    def _coefficients(self) -> dict[Place, Coefficient]:
        found = {
            (i, j, k): coefficient
            for i, row in enumerate(self.entries)
            for j, entry in enumerate(row)
            for k, coefficient in enumerate(entry)
        }
        if self.side is not None:
            found |= {(i, len(self.entries), 0): -c for i, c in enumerate(self.side.coefficients)}
        found = {place: c for place, c in found.items() if not c.is_zero()}
        if has_parameters(self.field):  # expand where the arithmetic is fast
            down = conversion(self.field, CONSTANTS)
            return {place: c.mapped(down) for place, c in found.items()}
        return found

    def _lowered(self, coefficients: dict[Place, Coefficient], rows: int, filled: bool) -> System:
        drop = self.root * self.derivatives
        lowest = [inf] * len(self.entries)
        for (i, _, k), c in coefficients.items():
            lowest[i] = min(lowest[i], c.low() - k * drop)
        levels = [0 if level == inf else int(level) for level in lowest]
        jets = {
            (i, j, k): known_terms(c, levels[i] + k * drop + rows)
            for (i, j, k), c in coefficients.items()
        }
        bottoms = {
            p: c.bottom for p, c in coefficients.items() if isinstance(c, Exact) and c.bottom
        }
        head = (
            [] if self.side is None else [self.side.head.exponent, *self.side.head.exponential.poly]
        )
        parts = [*(jet.poly for jet in jets.values()), *bottoms.values(), self.numbers, head]
        descent = Descent(self.field, (value for part in parts for value in part))
        one = Jet.term(descent.field, 1)
        frame = Equation.of(Data(descent, self.derivatives, [one], {}, one, rows, self.root))
        precisions = {p: c.precision for p, c in coefficients.items() if c.precision != inf}
        random = Random(0)
        equations: list[dict[Place, Jet]] = [{} for _ in levels]
        for place, jet in jets.items():
            jet = jet.mapped(descent.down)
            if filled and place in precisions:
                jet += Jet.term(descent.field, random.randint(1, 10**6), precisions[place])
            equations[place[0]][place] = jet.shifted(-levels[place[0]])
        bottoms = {place: descent.down.polynomial(bottom) for place, bottom in bottoms.items()}
        cleared = [_cleared(equation, bottoms, one) for equation in equations]
        forms = [_forms(frame.data, equation) for equation, _ in cleared]
        if self.side is not None:
            forms.append({len(forms): _annihilator(self.side.head, descent)})
        pencil, multipliers = _first_order(descent.field, forms), [unit for _, unit in cleared]
        return System(frame, pencil, forms, precisions, levels, multipliers)


@held
def _cleared(
    equation: dict[Place, Jet], bottoms: Mapping[Place, Polynomial], one: Jet
) -> tuple[dict[Place, Jet], Jet]:
    """Times the common denominator, and that. It is a unit, so the tails stay as they are."""
    distinct: list[Polynomial] = []
    for place in equation:
        if place in bottoms and bottoms[place] not in distinct:
            distinct.append(bottoms[place])
    if not distinct:
        return equation, one
    distinct.sort(key=lambda bottom: -bottom.degree())
    common = reduce(lambda a, b: a if not a % b else a * coprime(a, b)[1], distinct)
    common *= ~common[0]
    factors = [Jet(common // bottom) for bottom in distinct]
    return {
        place: jet * (factors[distinct.index(bottoms[place])] if place in bottoms else Jet(common))
        for place, jet in equation.items()
    }, Jet(common)


def _forms(data: Data, equation: dict[Place, Jet]) -> dict[int, ThetaForm]:
    zero = Jet.zero(data.descent.field)
    entries: dict[int, list[Jet]] = {}
    for (_, j, k), jet in sorted(equation.items(), key=lambda item: item[0]):
        if not jet.is_exact_zero():
            entry = entries.setdefault(j, [])
            entry += [*[zero] * (k - len(entry)), jet]
    return {j: data.form(e) if len(e) > 1 else ThetaForm(e) for j, e in entries.items()}


def _annihilator(head: Head, descent: Descent) -> ThetaForm:
    field = descent.field
    power = ThetaForm([*[Jet.zero(field)] * (head.logarithms + 1), Jet.term(field, 1)])
    offset = head.exponential.mapped(descent.down).theta()
    return power.translated(-offset - Jet.term(field, descent.down(head.exponent)))


@held
def _first_order(field: Field, forms: Sequence[Mapping[int, ThetaForm]]) -> Pencil:
    """With a new unknown for each power of theta of an unknown, below the highest."""
    orders = [1] * len(forms)
    for row in forms:
        for j, form in row.items():
            orders[j] = max(orders[j], len(form.columns) - 1)
    column = {(j, 0): j for j in range(len(forms))}
    lead, rest = [], []
    for j, order in enumerate(orders):
        for k in range(1, order):
            new = column[j, k] = len(column)
            lead.append((0, new, column[j, k - 1], field.one()))
            rest.append((0, new, new, -field.one()))
    prec = min((form.horizon() for row in forms for form in row.values()), default=inf)
    for i, row in enumerate(forms):
        for j, form in row.items():
            for k, jet in enumerate(form.columns):
                part, place = (lead, column[j, k - 1]) if k == orders[j] else (rest, column[j, k])
                part += [(n, i, place, c) for n, c in jet.truncated(prec).terms()]
    size = len(column)
    first, second = (from_entries(field, size, size, part) for part in (lead, rest))
    return Pencil(field, size, first, second, prec)
