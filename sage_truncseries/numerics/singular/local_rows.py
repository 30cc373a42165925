"""A linear equation near a singular point, with models as coefficients.

The variable is t, where the local variable is ``scale * t^index``. The exact expander says with
which power of t each coefficient begins, which no ball could.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ
from sage.structure.element import parent

from ...coefficients.errors import NoExpansion
from ...coefficients.singular_terms import Head, NeedsRoot, Terms
from ...constants.conversions import as_constant
from ...constants.fields import rational_value
from ...constants.symbolic_field import CONSTANTS
from ...kernels.chart import Chart
from ...reading import tree
from ...reading.evaluation import Evaluator, with_enough_roots
from ...support.aliases import Number, Polynomial
from ..enclosures.balls import ONE, Bound, TooWide, ball_field, size_in_bits
from ..enclosures.formulas import Tail, Written, polynomial_at, readable
from ..enclosures.models import Model
from ..enclosures.numbers import Numbers, principal
from ..enclosures.points import Point
from ..stepping.equations import LinearEquation
from ..stepping.formal_solutions import Exponential
from ..stepping.statements import without, without_tails
from ..stepping.steps import Place
from .branches import Branches
from .coefficient_models import CoefficientModels
from .flat_parts import Rest, Size, flat_row

_FLAT_BITS = 24


class Side(NamedTuple):
    """A term of ``row[None]``: ``exp(Q) x^exponent log(x^(1/index))^logarithms`` times a model."""

    exponential: Exponential
    exponent: Number
    logarithms: int
    model: Model


class Small(NamedTuple):
    """A part of a coefficient that is only bounded: by ``bound * t^power`` for ``0 < t <= 1``."""

    place: Place | None
    bound: Bound
    power: Number


@dataclass
class LocalRow:
    """The model of the leading coefficient begins with its first term."""

    models: dict[Place, Model] = field(default_factory=dict)
    sides: list[Side] = field(default_factory=list)
    small: list[Small] = field(default_factory=list)


class LocalRows:
    """What is exact of the rows at one point. The local variable is to be at most ``largest``."""

    @classmethod
    def of(cls, equation: LinearEquation, point: Point) -> LocalRows:
        if (key := ("rows", point.key)) not in equation.remembered:
            equation.remembered[key] = cls(equation, point.chart(equation.statement.variable))
        return equation.remembered[key]

    def __init__(self, equation: LinearEquation, chart: Chart) -> None:
        self.equation, self.chart = equation, chart
        self.index = 1
        self._valuations: dict[Written, int] = {}
        self._terms: dict[int, list[dict]] = {}
        self._flat_evaluators: dict[int, Evaluator] = {}
        self._flat_branches = cache(lambda node: Branches(chart, [node]))
        values, orders = equation.statement.values, equation.orders
        flats = [
            flat_row(row, (i, orders[i]), chart, values) for i, row in enumerate(equation.rows)
        ]
        self._known = [f.known if f else row for f, row in zip(flats, equation.rows, strict=True)]
        self._rests = [flat.rests if flat else {} for flat in flats]
        self.largest = 1.0 if any(flats) else 2.0**100
        if equation.has_unseen_singularities:
            self.index = with_enough_roots(chart, CONSTANTS, self._expanded)
        entries = (node for row in self._known for node in row.values())
        formulas = (node for node in entries if not isinstance(node, Written))
        self._branches = Branches(chart, (part for node in formulas for _, part in _by_tails(node)))

    def _expanded(self, evaluator: Evaluator) -> int:
        """Each row that has formulas, over the head of its leading coefficient."""
        rows: list[dict] = []
        for i, row in enumerate(self._known):
            if all(isinstance(node, Written) for node in row.values()):
                rows.append({})
                continue
            head, _ = evaluator(readable(without_tails(row[i, self.equation.orders[i]]))).single()
            own = {}
            for place, node in row.items():
                for tail, part in _by_tails(node):
                    own[place, tail] = terms = evaluator(readable(part)).over(head)
                    if place is not None or tail is not None:
                        terms.plain()
                    elif needed := next(
                        (n for h, _ in terms.terms if (n := h.root_needed() or 1) > 1), 0
                    ):
                        raise NeedsRoot(needed)
            rows.append(own)
        self._terms[evaluator.root] = rows
        return evaluator.root

    def at(
        self,
        numbers: Numbers,
        scale: ComplexBall,
        log: ComplexBall,
        index: int,
        bits: int,
        goal: int = 0,
    ) -> list[LocalRow]:
        """``log`` is a logarithm of the scale, and ``index`` a multiple of this one's.

        Raises ``TooWide`` unless the flat parts are below ``2^-goal``.
        """
        if self.equation.has_unseen_singularities and index not in self._terms:
            self._expanded(Evaluator(self.chart, CONSTANTS, index))
        self._branches.check(numbers, scale, log)
        root = scale if index == 1 else (log / index).exp()
        series = CoefficientModels(numbers, root, bits)
        rows = []
        for i, row in enumerate(self._known):
            local, expanded = LocalRow(), self._terms[index][i] if self._terms else {}
            if not expanded:
                for place, node in row.items():
                    model = self._polynomial(node, numbers, scale, index, bits)  # type: ignore[arg-type]
                    if place is None:
                        local.sides.append(Side({}, QQ.zero(), 0, model))
                    else:
                        local.models[place] = model
            for (place, tail), terms in expanded.items():
                self._add(local, place, tail, terms, series, index)
            for place, rest in self._rests[i].items():
                self._add_flat(local, i, place, rest, numbers, scale, index, goal)
            rows.append(local)
        return rows

    def _add_flat(
        self,
        row: LocalRow,
        i: int,
        place: Place | None,
        rest: Rest,
        numbers: Numbers,
        scale: ComplexBall,
        index: int,
        goal: int,
    ) -> None:
        if not (scale.imag().is_zero() and scale.real() > 0):
            raise ValueError(
                "with an exponential in a coefficient, a path must reach infinity along the real axis"
            )
        balls = ball_field(_FLAT_BITS + 64)

        def size(evaluator: Evaluator) -> Size:
            evaluator = self._flat_evaluators.setdefault(evaluator.root, evaluator)
            series = CoefficientModels(
                numbers, principal(balls(scale), ~balls(evaluator.root)), _FLAT_BITS
            )

            @cache
            def model(node: tree.Node) -> Model:
                own = evaluator(node).plain()
                self._flat_branches(node).check(numbers, scale, scale.log())
                return series(own) if own.is_zero() else series.first(own)

            found = rest(model)
            return found._replace(power=found.power * index // evaluator.root)

        found = with_enough_roots(self.chart, CONSTANTS, size)
        if not found.bound < ONE >> goal:
            share = -size_in_bits(found.bound) / (goal + 8)  # of the way, if it decays like exp(-x)
            raise TooWide(
                "a part of a coefficient that decays too slowly", min(max(share, 0.5), 0.9)
            )
        row.small.append(Small(place, found.bound, found.power))
        if not found.is_real:  # so that the equation is not taken for real
            lead = i, self.equation.orders[i]
            row.models[lead] = replace(row.models[lead], is_real=False)

    def _add(
        self,
        row: LocalRow,
        place: Place | None,
        tail: int | None,
        terms: Terms,
        series: CoefficientModels,
        index: int,
    ) -> None:
        for head, coefficient in terms.terms:
            is_first = tail is not None or (
                place is not None and place[1] == self.equation.orders[place[0]]
            )
            model = series.first(coefficient) if is_first else series(coefficient)
            if tail is not None:
                row.small.append(
                    Small(place, model.bound() * self.equation.bounds[tail], model.shift)
                )
            elif place is not None:
                row.models[place] = model
            else:
                row.sides.append(_side(head, model, index))

    def _polynomial(
        self, node: Written, numbers: Numbers, scale: ComplexBall, index: int, bits: int
    ) -> Model:
        balls, chart = scale.parent(), self.chart
        terms = numbers.kept(node, node.polynomial, balls)
        if chart.at_infinity:
            model = polynomial_at(
                terms[::-1], Model.of(balls, [0 * scale, chart.sign * scale], bits)
            )
            model = model.scaled((chart.sign / scale) ** (len(terms) - 1)).shifted(1 - len(terms))
        else:
            x = Model.of(balls, [numbers.ball(chart.point or 0, balls), scale], bits)
            model = polynomial_at(terms, x).from_power(self._valuation(node, numbers))
        spread = [c for term in model.terms for c in (term, *[balls.zero()] * (index - 1))]
        return replace(
            model, polynomial=model.polynomial.parent()(spread), shift=model.shift * index
        )

    def _valuation(self, node: Written, numbers: Numbers) -> int:
        if node not in self._valuations:
            polynomial, count = node.polynomial, 0
            while self._vanishes(polynomial, numbers):
                polynomial, count = polynomial.derivative(), count + 1
            self._valuations[node] = count
        return self._valuations[node]

    def _vanishes(self, polynomial: Polynomial, numbers: Numbers) -> bool:
        point, balls = self.chart.point or QQ.zero(), ball_field(256)
        if parent(point) is polynomial.base_ring():
            return not polynomial(point)
        z = numbers.ball(point, balls)
        if balls.sum(numbers.ball(c, balls) * z**n for n, c in enumerate(polynomial)).is_nonzero():
            return False
        if polynomial.base_ring() is QQ and hasattr(point, "minpoly"):
            return not polynomial % polynomial.parent()(point.minpoly().list())
        exact = as_constant(point, CONSTANTS)
        return not sum(as_constant(c, CONSTANTS) * exact**n for n, c in enumerate(polynomial))


def _side(head: Head, model: Model, index: int) -> Side:
    if head.logarithms < 0:
        raise NoExpansion("the right side has a logarithm in a denominator")
    exponential = {QQ((n, index)): c for n, c in head.exponential.terms()}
    exponent = rational_value(head.exponent)
    return Side(
        exponential,
        (head.exponent if exponent is None else exponent) / index,
        head.logarithms,
        model,
    )


def _by_tails(node: tree.Node) -> Iterator[tuple[int | None, tree.Node]]:
    """The known part of a coefficient, and the factor of each O-term in it."""
    if (known := without(node, lambda leaf: isinstance(leaf, Tail))) is not None:
        yield None, known
    for tail in (inner for inner in node.walk() if isinstance(inner, Tail)):
        yield tail.number, _factor(node, tail)


def _factor(node: tree.Node, tail: Tail) -> tree.Node:
    if node is tail:
        return tree.Number(1)
    holding = [child for child in node.children if tail in child.walk()]
    if isinstance(node, tree.Sum):
        return tree.Sum(tuple(_factor(child, tail) for child in holding))
    others = [child for child in node.children if child not in holding]
    is_plain = not any(isinstance(inner, Tail) for other in others for inner in other.walk())
    if not isinstance(node, tree.Product) or len(node.factors) != len(others) + 1 or not is_plain:
        raise ValueError(
            "at a singular point, an O-term must be added to a coefficient, and may not stand in a "
            "denominator, a function, a derivative or beside another O-term"
        )
    return tree.Product((*others, _factor(holding[0], tail)))
