r"""The start of a nonlinear solution at a singular point, from its exact series.

The solution is the first terms plus an error that vanishes to a high order. Where the linearisation
is regular singular, integrating from the point is a contraction for that error, and bounds it.

EXAMPLES::

    sage: from sage_truncseries import desolve_certified
    sage: desolve_certified("y'' + 2*y'/x + y^3 = 0", ics=[0, 1, 0]).roots(0, 7, digits=25)
    [[6.89684861937696037545452...]]
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from functools import cache
from math import ceil, inf
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ

from ...constants.fields import rational_value
from ..enclosures.balls import (
    ONE,
    ROUGH,
    ZERO,
    Bound,
    TooWide,
    above,
    are_real,
    ball_field,
    below,
    column_of,
    inverse_of,
    matrix_of,
    norm,
    radius,
    size_in_bits,
)
from ..enclosures.models import Model
from ..enclosures.numbers import Numbers
from ..enclosures.points import Point
from ..paths.starts import Start, crowded, no_limit
from ..singular.rays import Ray
from ..stepping.formal_solutions import Blocks
from ..stepping.states import State
from ..stepping.steps import Place
from .local_formulas import LocalFormulas, Orders, PowerSum
from .nonlinear_equations import NonlinearEquation

_FIRST_TOP, _MOST_TOP, _MOST_SYMBOLIC_TOP = 12, 384, 24
_MOST_TRIES, _TRIES_TO_CONTRACT = 40, 8
_NO_CONTRACTION = "a linearisation that is too large"
_BOUND_BITS = 24
_SHARE_WITH_TAILS = 1 / 32  # of the way, on which an O-term is bounded by its maximum


class _Weak(Exception):
    """The error does not vanish to a high enough order for a contraction."""


class _Exact:
    """What does not depend on the values of the parameters."""

    def __init__(
        self, equation: NonlinearEquation, point: Point, solution: Callable[[int], Blocks]
    ) -> None:
        self.chart, self._equation = point.chart(equation.statement.variable), equation
        self.whole = cache(lambda top: [PowerSum.of(own, top + 1) for own in solution(top)])
        roots = [*equation.solved, *(node for row in equation.partials for node in row.values())]
        series = self.whole(_FIRST_TOP)
        for _ in range(len(series) + 1):
            self.orders, self._first = Orders(self.chart, series, roots), series
            series = self._balanced(series)
            if all(new.end == old.end for new, old in zip(series, self._first, strict=True)):
                break
        else:
            raise _irregular()
        terms = (c for own in series for c in own.terms.values())
        self.is_rational = all(rational_value(c) is not None for c in terms)

    def _balanced(self, series: Sequence[PowerSum]) -> list[PowerSum]:
        """Cut so that no error brings a larger one into another unknown."""
        equation, index, ends = self._equation, self.orders.index, [own.end for own in series]
        sign = -1 if self.chart.at_infinity else 1
        gaps = [
            (i, j, QQ((self.orders.lowest(node), index)) + sign * (equation.orders[i] - k))
            for i, row in enumerate(equation.partials)
            for (j, k), node in row.items()
            if self.orders.lowest(node) != inf
        ]
        for _ in range(len(ends) + 1):
            before = ends[:]
            for i, j, gap in gaps:
                ends[i] = min(ends[i], ends[j] + gap)
            if ends == before:
                return [own.truncated(end) for own, end in zip(series, ends, strict=True)]
        raise _irregular()

    def series(self, top: int) -> list[PowerSum]:
        """None ends before the first ones, for which the ``orders`` hold."""
        return self._balanced(self.whole(top)) if top > _FIRST_TOP else list(self._first)


def _irregular() -> ValueError:
    return ValueError(
        "no certified solution can start at this point: along the series, the linearised equation "
        "is not seen to be regular singular there"
    )


class _Near(NamedTuple):
    """Models that hold the solution between the point and t = 1."""

    point: Point
    formulas: LocalFormulas
    models: dict[Place, Model]
    is_real: bool


class SeriesStart(Start):
    """``solution(top)`` has the terms of the one formal solution, as far as O-terms leave them fixed.

    Its parameters have the values of the equation's.
    """

    _equation: NonlinearEquation

    def __init__(
        self, equation: NonlinearEquation, point: Point, solution: Callable[[int], Blocks]
    ) -> None:
        super().__init__(equation.singular_at(point), point)
        self._exact = _Exact(equation, point, solution)

    def with_numbers(self, numbers: Numbers) -> SeriesStart:
        """With balls for parameters. The exact series is shared."""
        other = copy(self)
        other._equation, other.is_exact = self._equation.with_values(numbers.values), False
        other._equation.numbers = numbers
        return other

    def first(self, toward: Point, bits: int) -> tuple[Point, State, bool]:
        near, equation = self._near(Ray(self.point, toward), bits), self._equation
        balls = near.formulas.scale.parent()
        entries = [near.models[place](balls.one()) for place in equation.places]
        state = State.of(balls, [*entries, 1], equation.capacity(bits, self.is_exact))
        return near.point, state, near.is_real

    def _near(self, ray: Ray, bits: int) -> _Near:
        most = _MOST_TOP if self._exact.is_rational else _MOST_SYMBOLIC_TOP
        top = _FIRST_TOP
        while top < min(bits / (6 * self._exact.orders.index), most) and not self._equation.bounds:
            top *= 2
        while True:
            try:
                return self._largest(ray, self._exact.series(top), bits)
            except _Weak:
                if self._equation.bounds or top >= _MOST_TOP:
                    raise ValueError(
                        "too few terms of the series are fixed to certify a start at this singular "
                        "point"
                    ) from None
                top *= 2

    def _largest(self, ray: Ray, series: Sequence[PowerSum], bits: int) -> _Near:
        size, failure = self._first_size(ray, series, bits), TooWide()
        for tries in range(_MOST_TRIES):
            try:
                near = self._enclosed(ray, ray.at(size), series, bits)
            except TooWide as error:
                if error.reason == _NO_CONTRACTION and tries >= _TRIES_TO_CONTRACT:
                    raise _Weak from None
                size, failure = size / 4, error
                continue
            if self._equation.bounds or (shrink := _lacking(near, series, bits)) <= 0:
                return near
            size *= 2.0 ** -min(shrink + 0.25, 64)
        raise ValueError(
            f"no certified solution can start at {self.point}: in the way is {failure.reason}"
        )

    def _first_size(self, ray: Ray, series: Sequence[PowerSum], bits: int) -> float:
        """Of the local variable, where the last terms are negligible."""
        size = min(ray.longest, 1.0, self._equation.clearance(self.point) / 4)
        if self._equation.bounds:
            return size * _SHARE_WITH_TAILS
        for own in series:
            powers = sorted(own.terms)
            sizes = {
                n: size_in_bits(self._equation.numbers.ball(own.terms[n], ROUGH))
                for n in (*powers[:1], *powers[1:][-2:])
            }
            for n in powers[1:][-2:]:
                if abs(growth := sizes[n] - sizes[powers[0]]) < inf:
                    bound = growth / float(n - powers[0]) + bits / float(own.end - powers[0])
                    size = min(size, 2.0 ** -min(max(bound, 0), 600))
        return size

    def _enclosed(self, ray: Ray, point: Point, series: Sequence[PowerSum], bits: int) -> _Near:
        equation, orders, chart = self._equation, self._exact.orders, self._exact.chart
        bits += bits // 2 + 64
        index, balls = orders.index, ball_field(bits + 64)
        local = ray.local(point, balls)
        scale = local if index == 1 else (local.log() / index).exp()

        def model(own: PowerSum) -> Model:
            first = int(min(own.terms, default=own.end) * index)
            terms = [balls.zero()] * (int(own.end * index) - first)
            for n, c in own.terms.items():
                power = int(n * index)
                terms[power - first] = equation.numbers.ball(c, balls) * scale**power
            return Model.of(balls, terms, bits, first)

        known = {(j, k): model(series[j].derivative(k, chart)) for j, k in equation.places}
        formulas = LocalFormulas(equation, orders, scale, bits, known)
        ends = [int(own.end * index) for own in series]
        residuals = []
        for i, (side, order) in enumerate(zip(equation.solved, equation.orders, strict=True)):
            left = formulas(side) - model(series[i].derivative(order, chart))
            residuals.append((left * formulas.offset**order).from_power(ends[i]))
        forcing = [residuals[j].bound() if k + 1 == equation.orders[j] else ZERO for j, k in known]
        least = min((above(own.terms[0]) for own in known.values() if own.terms), default=ONE)
        tube = [ZERO] * len(known)
        rough = min(bits, _BOUND_BITS + ceil(8 * abs(size_in_bits(local))))  # terms may cancel
        for _ in range(4):
            models = {
                (j, k): replace(own, slack=width * above(formulas.offset.terms[0] ** -k))
                for ((j, k), own), width in zip(known.items(), tube, strict=True)
            }
            around = LocalFormulas(equation, orders, scale, rough, models)
            for side in equation.solved:  # its slopes need not show a cut in the tube
                around(side)
            bounds, rates = self._linearised(around, ends)
            if _contracts(bounds, rates, forcing, tube):
                is_real = all(
                    own.is_real for own in (*known.values(), *residuals, formulas.variable)
                )
                return _Near(point, around, models, is_real)
            tube = _widths(bounds, rates, [r + (least >> (2 * bits)) for r in forcing])
        raise TooWide

    def _linearised(
        self, formulas: LocalFormulas, ends: Sequence[int]
    ) -> tuple[list[list[Bound]], list[Bound]]:
        """The error's derivative of order k, times ``offset^k``, obeys a linear system in theta.

        This has bounds on its entries, once their constant parts are taken from the diagonal, and
        lower bounds on what those leave of each exponent.
        """
        equation, offset = self._equation, formulas.offset
        sign, index = (1 if offset.shift > 0 else -1), abs(offset.shift)
        bounds, rates = [], []
        for i, k in equation.places:
            diagonal, order = ROUGH(k), equation.orders[i]
            row = {} if k + 1 == order else {(i, k + 1): ONE}
            for (j, n), node in equation.partials[i].items() if k + 1 == order else ():
                entry = formulas(node) * offset ** (order - n)
                if (j, n) == (i, k) and not entry.shift:
                    first = entry.polynomial[0].squash()
                    diagonal, entry = diagonal + ROUGH(first), entry - entry.number(first)
                row[j, n] = entry.bound()
            bounds.append([row.get(place, ZERO) for place in equation.places])
            rate = (ROUGH(QQ((ends[i], index))) - sign * diagonal).real()
            if not rate > 0:
                raise _Weak
            rates.append(below(rate))
        return bounds, rates

    def own_value(self, place: Place, bits: int) -> tuple[ComplexBall, bool]:
        equation, (unknown, order), top = self._equation, place, _FIRST_TOP
        while True:
            own = self._exact.whole(top)[unknown].derivative(order, self._exact.chart)
            if any(n < 0 for n in own.terms):
                raise no_limit(self.point)
            if equation.bounds and (own.end <= 0 or order >= equation.orders[unknown]):
                raise ValueError("at a singular start, the O-terms leave this derivative open")
            if own.end > 0:
                value = equation.numbers.ball(own.terms.get(0, 0), ball_field(bits + 32))
                return value, are_real([value])
            top *= 2

    def without_zero(self, place: Place, toward: Point, bits: int) -> Point | None:
        """Near the point, the first term outweighs all the others."""
        ray, (unknown, order) = Ray(self.point, toward), place
        for _ in range(_MOST_TRIES if order <= self._equation.orders[unknown] else 0):
            near = self._near(ray, bits)
            own = near.models.get(place) or near.formulas(self._equation.solved[unknown])
            if not own.terms:
                break
            if below(own.terms[0]) > norm(own.terms[1:]) + own.slack:
                return near.point
            ray = Ray(self.point, near.point).halved()
        raise crowded(self.point)


def _contracts(
    bounds: Sequence[Sequence[Bound]],
    rates: Sequence[Bound],
    forcing: Sequence[Bound],
    tube: Sequence[Bound],
) -> bool:
    return all(
        sum((b * width for b, width in zip(row, tube, strict=True)), r) < rate * own
        for row, rate, r, own in zip(bounds, rates, forcing, tube, strict=True)
    )


def _widths(
    bounds: Sequence[Sequence[Bound]], rates: Sequence[Bound], forcing: Sequence[Bound]
) -> list[Bound]:
    """Of a tube that may do."""
    margin = 1 + ONE / 16
    rows = [
        [rate * (p == q) - margin * bound for q, bound in enumerate(row)]
        for p, (row, rate) in enumerate(zip(bounds, rates, strict=True))
    ]
    inverse = inverse_of(matrix_of(ROUGH, [[ROUGH(z).squash() for z in row] for row in rows]))
    if not all(z.real() > 0 for z in (inverse * column_of(ROUGH, [1] * len(rates))).list()):
        raise TooWide(_NO_CONTRACTION)
    return [above(margin * z) for z in (inverse * column_of(ROUGH, forcing)).list()]


def _lacking(near: _Near, series: Sequence[PowerSum], bits: int) -> float:
    """By how many bits the local variable should be smaller, for the errors to be negligible."""
    lacking = 0.0
    for j, own in enumerate(series):
        if (model := near.models.get((j, 0))) is not None and own.terms:
            value = model.polynomial(model.balls.one())
            allowed = max(size_in_bits(model.terms[0]) - bits, size_in_bits(radius(value)) + 4)
            span = float(own.end - min(own.terms))
            lacking = max(lacking, (size_in_bits(model.slack) - allowed - 4) / span)
    return lacking
