"""An equation as the steps need it: what all have, and the linear ones."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from copy import copy
from functools import cached_property
from math import ceil, inf
from typing import Any, TypeVar

from ...reading import tree
from ...reading.calculus import partial_derivative
from ...support.aliases import Number, Polynomial
from ..enclosures.balls import ROUGH, Bound, TooWide, ball_field
from ..enclosures.formulas import Formulas, Written
from ..enclosures.models import Divisor, Model
from ..enclosures.numbers import Numbers
from ..enclosures.points import Disc, Gaussian, Point, as_complex
from .formal_solutions import Expansions, LocalSolver
from .linear_steps import Row, linear_step
from .polynomial_rows import (
    Singularity,
    VanishingLead,
    as_polynomials,
    divisors_in,
    polynomial_factors,
    singularities,
)
from .statements import NotSolved, Statement, solved_rows, without
from .states import State
from .steps import Place, Step, places_of

_Self = TypeVar("_Self", bound="Equation")
TreeRow = dict[Place | None, tree.Node]
_PROBE_BITS = 10
_SPANS_KEPT = 64
_GROWTH_WITH_TAILS, _GROWTH_WITH_FORMULAS, _GROWTH_IF_KEPT = 0.15, 20, 24  # bits in one step


class Equation:
    """``bounds`` has one for each O-term."""

    is_affine = True  # whether a state ends in the constant 1
    divisors: list[Polynomial]  # in x, at whose zeros a coefficient is singular

    def __init__(self, statement: Statement, bounds: Sequence[Bound]) -> None:
        self.statement, self.bounds, self.orders = statement, bounds, statement.orders
        self.numbers, self.places = Numbers(statement.values), places_of(self.orders)
        self.remembered: dict[Hashable, Any] = {}  # what serves for any values of the parameters
        if not self.places:
            raise ValueError("the equation has no derivative of an unknown")

    def with_values(self: _Self, values: Mapping[str, Number]) -> _Self:
        """With balls for parameters. What was computed exactly is shared."""
        other = copy(self)
        other.numbers = Numbers({**self.numbers.values, **values})
        vars(other).pop("singularities", None)
        return other

    @cached_property
    def singularities(self) -> list[Singularity]:
        """Those that are known beforehand."""
        return singularities(self.divisors, self.numbers)

    def clearance(self, point: Point) -> float:
        """The size of the local variable at the nearest other one of those."""
        if point.sign:
            sizes = (1 / abs(as_complex(z.near)) for z in self.singularities if z.near)
        else:
            others = (z.near for z in self.singularities if not z.is_at(point))
            sizes = (abs(as_complex(z - point.near)) for z in others)
        return min(sizes, default=inf)

    def require_numbers(self) -> None:
        """An error now, if a parameter has no value."""
        for node in {node for root in self.statement.roots for node in root.walk()}:
            if isinstance(node, tree.Number):
                self.numbers.ball(node.value, ROUGH)
            elif isinstance(node, Written):
                self.numbers.kept(node, node.polynomial, ROUGH)

    def spare_bits(self, bits: int) -> float:
        """How many more than so many the data have."""
        return -bits if self.bounds else self.numbers.accuracy(2 * bits + 512) - bits

    def capacity(self, bits: int, is_exact: bool) -> int:
        """That of a ``State``, for a path at this precision from data that are exact or not."""
        return 0 if is_exact else _SPANS_KEPT

    def step(self, disc: Disc, state: State, bits: int, keep: bool) -> Step:
        """For the solutions with this state at the entry; or ``TooWide``."""
        raise NotImplementedError

    def stopped(self, failure: TooWide, place: str, bits: int, corner: Gaussian) -> Exception:
        """What to raise if no step from there will do; ``TooWide`` asks for more bits."""
        cause = "; the data may be too uncertain" if self.spare_bits(bits) < 0 else ""
        return ValueError(
            f"the solution could be followed only to {place}: in the way is {failure.reason}{cause}"
        )

    @property
    def has_unseen_singularities(self) -> bool:
        """Whether ``probe`` can fail away from the ``singularities``."""
        return False

    def probe(self, disc: Disc) -> None:
        """Quickly raise ``TooWide`` if the coefficients would."""


class LinearEquation(Equation):
    """Row i is ``sum(rows[i][j, k] * y_j^(k)) + rows[i][None] = 0``, and only it has the highest
    derivative of unknown i."""

    def __init__(self, statement: Statement, bounds: Sequence[Bound], solver: LocalSolver) -> None:
        super().__init__(statement, bounds)
        self.rows = linear_rows(statement)
        self.is_affine = any(None in row for row in self.rows)
        self.expansions = Expansions(solver)
        entries = [node for row in self.rows for node in row.values()]
        self.degree = max(
            (n.polynomial.degree() for n in entries if isinstance(n, Written)), default=0
        )
        self._is_polynomial = all(isinstance(node, Written) for node in entries)
        leads = map(self.lead, range(len(self.rows)))
        self.divisors = [p for lead in leads for p in polynomial_factors(lead)] + divisors_in(
            entries
        )

    def lead(self, i: int) -> tree.Node:
        return self.rows[i][i, self.orders[i]]

    @property
    def has_unseen_singularities(self) -> bool:
        return not self._is_polynomial

    def _models(self, disc: Disc, bits: int) -> list[Row]:
        """By the variable of the disc. Near a zero of a polynomial, its terms cancel."""
        balls = ball_field(
            bits + 32 + (self.degree + 2) * (min(disc.height, 64) + 2) + 2 * disc.height
        )
        radius = balls(disc.radius)
        x = Model.of(balls, [balls(disc.centre), radius], bits)
        formulas = Formulas(x, self.numbers, self.bounds)
        rows: list[Row] = []
        for row in self.rows:
            top = max(place[1] for place in row if place)
            rows.append({
                place: formulas(node).scaled(radius ** (top - (place[1] if place else 0)))
                for place, node in row.items()
            })  # fmt: skip
        return rows

    def probe(self, disc: Disc) -> None:
        for i, row in enumerate(self._models(disc, _PROBE_BITS)):
            Divisor(row[i, self.orders[i]], _PROBE_BITS)

    def _most_growth(self, bits: int) -> float:
        """Errors in the data grow too, and no precision mends that."""
        usual = 64 + bits / 4 if self._is_polynomial else _GROWTH_WITH_FORMULAS + bits / 16
        return _GROWTH_WITH_TAILS if self.bounds else min(usual, max(self.spare_bits(bits) / 2, 1))

    def step(self, disc: Disc, state: State, bits: int, keep: bool) -> Step:
        growth = self._most_growth(bits)
        growth = min(growth, _GROWTH_IF_KEPT + bits / 8) if keep else growth
        if self.bounds and state.is_vague():  # short steps could not make the ball useful
            growth = _GROWTH_IF_KEPT
        rows = self._models(disc, bits + ceil(2 * growth) + (160 if self._is_polynomial else 16))
        multipliers = [
            disc.denominator ** (self.degree + max(place[1] for place in row if place))
            if isinstance(self.lead(i), Written)
            else None
            for i, row in enumerate(self.rows)
        ]
        return linear_step(self.orders, rows, multipliers, disc, bits, growth, keep)


def linear_rows(statement: Statement) -> list[TreeRow]:
    rows: list[TreeRow] = []
    for i, (lead, rest) in enumerate(solved_rows(statement)):
        place = i, statement.orders[i]
        row = {place: lead, **_coefficients(rest)}
        try:
            rows.append(as_polynomials(row, place) or row)
        except VanishingLead:
            raise NotSolved from None
    return rows


def _coefficients(rest: tree.Node | None) -> TreeRow:
    if rest is None:
        return {}
    places = sorted({(n.place, n.order) for n in rest.walk() if isinstance(n, tree.Unknown)})
    row: dict[Place | None, tree.Node | None] = {
        (j, k): partial_derivative(rest, k, j) for j, k in places
    }
    row[None] = without(rest, lambda leaf: isinstance(leaf, tree.Unknown))
    return {place: node for place, node in row.items() if node is not None}
