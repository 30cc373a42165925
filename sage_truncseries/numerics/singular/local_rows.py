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
from ...coefficients.kinds import Coefficient
from ...coefficients.singular_terms import Head, NeedsRoot, Terms
from ...constants.conversions import as_constant
from ...constants.fields import rational_value
from ...constants.symbolic_field import CONSTANTS
from ...kernels.chart import Chart
from ...reading import tree
from ...reading.evaluation import Evaluator, with_enough_roots
from ...support.aliases import Number, Polynomial
from ..enclosures.balls import ONE, Bound, TooWide, ball_field, norm, size_in_bits, widened
from ..enclosures.formulas import Formulas, Tail, Written, polynomial_at, readable
from ..enclosures.models import Model
from ..enclosures.numbers import Numbers, principal
from ..enclosures.special_functions import NEGATIVE_AXIS
from ..stepping.equations import LinearEquation
from ..stepping.formal_solutions import Exponential
from ..stepping.polynomial_rows import whole_exponent
from ..stepping.statements import without, without_tails
from ..stepping.steps import Place
from .coefficient_models import CoefficientModels
from .flat_parts import Rest, Size, flat_row

_FLAT_BITS = 24
# The later ones are seldom zeros of anything; the small ones see a cut that the ray crosses early.
_SAMPLES = QQ.one(), *(QQ((709, 997)) / 2**k for k in (0, 8, 24))


class OtherBranch(Exception):
    """On this ray, the expansion of a root or logarithm is not its principal value."""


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

    def __init__(self, equation: LinearEquation, chart: Chart) -> None:
        self.equation, self.chart = equation, chart
        self.index = 1
        self._valuations: dict[Written, int] = {}
        self._terms: dict[int, list[dict]] = {}
        self._radicands: dict[int, list[Coefficient]] = {}
        values, orders = equation.statement.values, equation.orders
        flats = [
            flat_row(row, (i, orders[i]), chart, values) for i, row in enumerate(equation.rows)
        ]
        self._known = [f.known if f else row for f, row in zip(flats, equation.rows, strict=True)]
        self._rests = [flat.rests if flat else {} for flat in flats]
        self.largest = 1.0 if any(flats) else 2.0**100
        if equation.has_unseen_singularities:
            self.index = with_enough_roots(chart, CONSTANTS, self._expanded)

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
        nodes = {inner for row in self._known for node in row.values() for inner in node.walk()}
        values = (evaluator(readable(z)) for z in map(_radicand, nodes) if z is not None)
        self._radicands[evaluator.root] = [z.plain() for z in values if z.terms and z.is_plain()]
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
        root = scale if index == 1 else (log / index).exp()
        series = CoefficientModels(numbers, root, bits)
        for radicand in self._radicands.get(index, ()):
            _check_clear(
                CoefficientModels(numbers, ball_field(128)(root), _FLAT_BITS).first(radicand)
            )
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
            if expanded:
                for t in _SAMPLES:
                    self._check_branches(
                        i, local, numbers, scale * t**index, log, scale.parent()(t), index
                    )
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
        x = Model.of(balls, [self.chart.sign / balls(scale), balls.one() >> 64], _FLAT_BITS)

        def size(evaluator: Evaluator) -> Size:
            series = CoefficientModels(
                numbers, principal(balls(scale), ~balls(evaluator.root)), _FLAT_BITS
            )

            @cache
            def model(node: tree.Node) -> Model:
                own = evaluator(node).plain()
                found = series(own) if own.is_zero() else series.first(own)
                if not found(balls.one()).overlaps(Formulas(x, numbers)(node)(balls.zero())):
                    raise OtherBranch
                return found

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

    def _check_branches(
        self,
        i: int,
        row: LocalRow,
        numbers: Numbers,
        local: ComplexBall,
        log: ComplexBall,
        t: ComplexBall,
        index: int,
    ) -> None:
        """The expander takes the branches that hold for positive values of the local variable."""
        balls, chart, trees = local.parent(), self.chart, self._known[i]
        x = (
            chart.sign / local
            if chart.at_infinity
            else local + numbers.ball(chart.point or 0, balls)
        )
        bits = balls.precision()
        formulas = Formulas(Model.of(balls, [x, local >> (bits // 2)], bits), numbers)
        expanded: dict[Place | None, ComplexBall] = {p: model(t) for p, model in row.models.items()}
        log += index * t.log()
        for side in row.sides:
            powers = (numbers.ball(c, balls) * (n * log).exp() for n, c in side.exponential.items())
            head = sum(powers, numbers.ball(side.exponent, balls) * log).exp()
            term = head * (log / index) ** side.logarithms * side.model(t)
            expanded[None] = expanded.get(None, 0) + term
        true = {place: formulas(without_tails(trees[place]))(balls.zero()) for place in expanded}
        lead = i, self.equation.orders[i]
        if not all((expanded[p] * true[lead]).overlaps(true[p] * expanded[lead]) for p in true):
            raise OtherBranch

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


def _radicand(node: tree.Node) -> tree.Node | None:
    """The argument of a root or a logarithm, if it varies and has no O-term."""
    is_root = isinstance(node, tree.Power) and whole_exponent(node) is None
    if not (is_root or (isinstance(node, tree.Call) and node.function.name == "log")):
        return None
    inner = node.children[0]
    return None if inner.is_constant or any(isinstance(n, Tail) for n in inner.walk()) else inner


def _check_clear(radicand: Model) -> None:
    """One that begins off the cut must stay off it, so that a sample shows its branch everywhere."""
    first, *later = radicand.terms
    if not NEGATIVE_AXIS(first) and NEGATIVE_AXIS(widened(first, norm(later) + radicand.slack)):
        raise TooWide("a root or logarithm that comes near its cut")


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
