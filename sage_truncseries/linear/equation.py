"""An equation as a known part and tails: ``(L_0 + sum(U_i T_i)) y = f``, over a working field."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import factorial, inf
from typing import NoReturn, TypeVar

from sage.rings.rational_field import QQ

from ..constants.embeddings import Descent, FieldMap
from ..kernels.jets import Jet, Precision
from ..kernels.theta_forms import LogSeries, ThetaForm
from ..support.aliases import Field, Number, Ring
from ..support.limits import check_length, check_limit, limits, undecided

RHS = -1  # stands for the right-hand side among the indices of the coefficients
Literal = tuple[int, int]  # (i, j): the unknown number at x^j in coefficient i
Values = Mapping[Literal, Number]
Lowering = Callable[[int], "Equation"]  # expands algorithmic coefficients to so many rows
_Result = TypeVar("_Result")


class TooShort(Exception):
    """The algorithmic coefficients must be expanded to ``rows`` rows."""

    def __init__(self, rows: int) -> None:
        self.rows = rows


def with_enough_terms(lower: Lowering, compute: Callable[[Equation], _Result]) -> _Result:
    """Run a computation, starting again with more terms whenever it finds that it needs them."""
    rows = 1
    while True:
        try:
            return compute(lower(rows))
        except TooShort as request:
            rows = request.rows


@dataclass(frozen=True)
class Data:
    """The user's equation, times the common denominator ``multiplier``, in the working field.

    Coefficient i is ``coefficients[i]`` plus, if i is in ``precisions``, ``multiplier`` times
    an unknown series of that valuation. A jet's own precision only says how far it was expanded.
    The variable of all these series is the ``root``-th root of the local one.
    """

    descent: Descent
    derivatives: bool
    coefficients: Sequence[Jet]
    precisions: Mapping[int, int]
    multiplier: Jet
    rows: int
    root: int = 1

    def form(self, coefficients: Sequence[Jet]) -> ThetaForm:
        step = QQ((1, self.root))
        if not self.derivatives:
            return ThetaForm(c.scaled(step**i) for i, c in enumerate(coefficients))
        slope = Jet.term(self.descent.field, step, 1 - self.root) if self.root > 1 else None
        return ThetaForm.of_derivatives(coefficients, slope)


@dataclass(frozen=True)
class Equation:
    """The data after ``x = scale * t^index`` and ``y = exp(exponential) t^exponent z``.

    ``steps`` lead from operators in x to operators in t; tails take them exactly as ``known``
    did. The lowest row that the known part or a tail has is row 0.
    """

    data: Data
    known: ThetaForm
    rhs: Jet | None
    inclusion: FieldMap
    exponential: Jet
    exponent: Number
    scale: Number
    index: int = 1
    level: int = 0
    steps: tuple[Callable[[ThetaForm], ThetaForm], ...] = ()
    rhs_logarithms: int = 0  # the right side is ``rhs`` times this power of log(t)

    @classmethod
    def of(cls, data: Data, rhs: Jet | None = None) -> Equation:
        field = data.descent.field
        known = data.form(data.coefficients)
        start = cls(
            data, known, rhs, FieldMap.identity(field), Jet.zero(field), field.zero(), field.one()
        )
        return start._normalised()

    @property
    def field(self) -> Field:
        return self.inclusion.codomain

    @property
    def ramification(self) -> int:
        """The local variable is a multiple of this power of t."""
        return self.index * self.data.root

    def with_logarithms(self, series: Jet) -> LogSeries:
        """A series on the right side, times its power of the logarithm."""
        k = self.rhs_logarithms
        return [*[Jet.zero(series.field)] * k, series.scaled(factorial(k))]

    def monomial(self, i: int) -> ThetaForm:
        """What the user's ``theta^i`` or ``Dx^i`` has become."""
        zero = Jet.zero(self.data.descent.field)
        form = self.data.form([zero] * i + [self.data.multiplier])
        for step in self.steps:
            form = step(form)
        return form

    def power_of_x(self, j: int) -> Jet:
        return Jet.term(self.field, self.scale**j, self.index * j)

    @cached_property
    def tails(self) -> dict[int, ThetaForm]:
        precisions = self.data.precisions.items()
        return {i: self.monomial(i).times(self.power_of_x(p)) for i, p in precisions if i != RHS}

    @cached_property
    def rhs_tail(self) -> Jet | None:
        # Equations with a right-hand side are never ramified or extended.
        precision = self.data.precisions.get(RHS)
        return None if precision is None else self.data.multiplier.shifted(precision - self.level)

    def first_tail_row(self) -> Precision:
        return min((tail.valuation() for tail in self.tails.values()), default=inf)

    def indicial_blockers(self) -> list[int]:
        """The coefficients whose tails reach the indicial polynomial."""
        self.require(1)
        return [i for i, tail in self.tails.items() if tail.valuation() == 0]

    def tail_errors(
        self, series: LogSeries, end: int, with_rhs: bool = False
    ) -> dict[int, LogSeries]:
        """For each unknown series, what it multiplies in ``L y - f``, at least below row ``end``."""
        needed = (
            [part.truncated(end - self.first_tail_row()) for part in series] if self.tails else []
        )
        errors = {i: tail(needed) for i, tail in self.tails.items()}
        if with_rhs and self.rhs_tail is not None:
            errors[RHS] = self.with_logarithms(-self.rhs_tail)
        return errors

    def require(self, rows: int, rhs_end: Precision = -inf) -> None:
        """Make sure that so many rows of the operator, and the right side so far, are expanded."""
        missing = max(
            rows - self.known.horizon(), 0 if self.rhs is None else rhs_end - self.rhs.prec
        )
        if missing > 0:
            check_length(rows)
            raise TooShort(self.data.rows - (-missing // self.index))

    def search_further(self, question: str) -> NoReturn:
        """Start again with more terms, unless the limit is reached."""
        if self.data.rows >= limits.max_zero_search:
            raise undecided(question)
        raise TooShort(min(2 * self.data.rows, limits.max_zero_search))

    def _after(self, step: Callable[[ThetaForm], ThetaForm], **changes: object) -> Equation:
        return replace(self, known=step(self.known), steps=(*self.steps, step), **changes)  # type: ignore[arg-type]

    def _normalised(self) -> Equation:
        level = min(self.known.valuation(), self.known.horizon(), self.first_tail_row())
        if level == 0:
            return self
        return self._after(
            lambda form: form.map(lambda column: column.shifted(-level)),
            rhs=None if self.rhs is None else self.rhs.shifted(-level),
            level=self.level + level,
        )

    def extended(self, inclusion: FieldMap) -> Equation:
        if inclusion.function is None:
            return self
        return self._after(
            lambda form: form.mapped(inclusion),
            inclusion=self.inclusion.then(inclusion),
            exponential=self.exponential.mapped(inclusion),
            exponent=inclusion(self.exponent),
            scale=inclusion(self.scale),
        )

    def ramified(self, scale: Number, index: int) -> Equation:
        if index == 1 and scale == 1:
            return self
        return self._after(
            lambda form: form.ramified(scale, index),
            exponential=self.exponential.substituted(scale, index),
            scale=self.scale * scale**self.index,
            index=self.index * index,
        )

    def times_exponential(self, term: Jet) -> Equation:
        """The equation for ``z``, where ``y = exp(term) z``."""
        moved = self._after(
            lambda f: f.translated(term.theta()), exponential=self.exponential + term
        )
        return moved._normalised()

    def times_power(self, exponent: Number) -> Equation:
        """The equation for ``z``, where ``y = t^exponent z``."""
        if not exponent:
            return self
        offset = Jet.term(self.field, exponent)
        return self._after(lambda form: form.translated(offset), exponent=self.exponent + exponent)

    def literals(self, rows: int, rhs_end: Precision = -inf) -> list[Literal]:
        """The unknown numbers in the first rows of the operator, and so far in the right side."""
        spans = {i: rows - tail.valuation() for i, tail in self.tails.items()}
        if self.rhs_tail is not None and rhs_end > self.rhs_tail.shift:
            spans[RHS] = rhs_end - self.rhs_tail.shift
        first = self.data.precisions
        return [(i, first[i] + j) for i, n in spans.items() for j in range(-(-n // self.index))]

    def prolonged(self, values: Values, ring: Ring = None) -> tuple[ThetaForm, Jet | None]:
        """The operator and right side with these values for the literals, and zero for the rest."""
        lift = FieldMap.identity(self.field) if ring is None else FieldMap(self.field, ring, ring)
        operator, rhs = self.known.mapped(lift), None if self.rhs is None else self.rhs.mapped(lift)
        for i, first in self.data.precisions.items():
            own = {j - first: value for (k, j), value in values.items() if k == i and value}
            if not own:
                continue
            terms = [own.get(j, 0) for j in range(max(own) + 1)]
            series = Jet.of_list(lift.codomain, terms).substituted(lift(self.scale), self.index)
            if i != RHS:
                operator += self.tails[i].mapped(lift).times(series)
            elif rhs is not None and self.rhs_tail is not None:
                rhs += series * self.rhs_tail.mapped(lift)
        return operator, rhs

    def completed(self, values: Values) -> Equation:
        """The exact equation with these values for the literals."""
        operator, rhs = self.prolonged(values)
        return replace(self, data=replace(self.data, precisions={}), known=operator, rhs=rhs)


def check_root_gap(roots: Sequence[int] | Mapping[int, int]) -> None:
    if roots:
        check_limit("max_root_gap", max(roots) - min(roots), "the gap between indicial roots")
