"""Coefficients at infinity as a part with an expansion, plus a *flat* one that decays exponentially.

Each formula is brought into the form ``exp(G) * (known + rest)``, where only a bound is kept of the
rest. The formal solutions are those of the known parts, and the certificate takes the bounds.

EXAMPLES::

    sage: from sage_truncseries import desolve_certified
    sage: well = "-y'' - 6*sech(x)^2*y = E*y, y(0) = 0, y'(0) = 1, y(oo) = 0"
    sage: -1 in desolve_certified(well, guess={'E': -0.8}).constants()['E']
    True
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce
from typing import NamedTuple

from sage.rings.rational_field import QQ

from ...coefficients.errors import NoExpansion
from ...constants.symbolic_field import CONSTANTS
from ...constants.values import named
from ...kernels.chart import Chart
from ...reading import tree
from ...reading.evaluation import Evaluator, with_enough_roots
from ...support.aliases import Number
from ..enclosures.balls import BOUNDS, ONE, ROUGH, ZERO, Bound, TooWide, above
from ..enclosures.formulas import Tail, readable
from ..enclosures.models import Divisor, Model
from ..enclosures.numbers import Numbers
from ..stepping.equations import TreeRow
from ..stepping.polynomial_rows import whole_exponent
from ..stepping.statements import Statement
from ..stepping.steps import Place
from ..stepping.varied_numbers import parameters_of

_ONE, _MINUS_ONE, _HALF = tree.Number(1), tree.Number(-1), tree.Number(QQ((1, 2)))
# The powers of sinh and cosh.
_HYPERBOLIC = {
    "sinh": (1, 0), "cosh": (0, 1), "tanh": (1, -1), "coth": (-1, 1), "sech": (0, -1), "csch": (-1, 0)
}  # fmt: skip
_BOUND_BITS = 8
_MOST_POWER = 2**20


class Size(NamedTuple):
    """Of a function on the ray: at most ``bound * t^power``, for ``0 < t <= 1``."""

    bound: Bound
    power: int
    is_real: bool

    def times(self, other: Size) -> Size:
        return Size(
            self.bound * other.bound, self.power + other.power, self.is_real & other.is_real
        )

    def plus(self, other: Size) -> Size:
        power = min(self.power, other.power)
        return Size(self.bound + other.bound, power, self.is_real & other.is_real)

    def through(self, slope: Bound) -> Size:
        """Of ``exp(z) - 1``, where z is at most this times the slope, and at most 1."""
        if self.power < 0 or not slope * self.bound < 1:
            raise TooWide("a part of a coefficient that is not yet small")
        return self._replace(bound=2 * slope * self.bound)


Models = Callable[[tree.Node], Model]  # on the ray, each beginning with its first term
Rest = Callable[[Models], Size]


@dataclass(frozen=True)
class Part:
    """``exp(exponent) * (known + rest)``; None stands for zero. A rest that ``is_rough`` is bounded,
    as a cosine is, but not flat."""

    known: tree.Node | None
    rest: Rest | None = None
    exponent: tree.Node | None = None
    is_rough: bool = False

    def size(self, models: Models) -> Size:
        sizes = [_size(models(self.known))] if self.known else []
        return reduce(Size.plus, sizes + ([self.rest(models)] if self.rest else []))


def _size(model: Model) -> Size:
    return Size(model.bound(), _MOST_POWER if model.is_zero() else model.shift, model.is_real)


def _least(model: Model) -> Bound:
    """Below the real part on the ray, over the power of t."""
    first, *later = (BOUNDS(c.real()) for c in model.terms)
    return first + sum((c.min(ZERO) for c in later), -model.slack)


def _decay(model: Model) -> Size:
    """Of its exponential. The real part is below ``-a t^-m``, and so below ``-a + a m log(t)``."""
    if not (model.shift < 0 and (rate := _least(-model)) > 0):
        raise TooWide("an exponential that is not seen to decay")
    power = min(int(BOUNDS(-model.shift * rate).lower().floor()), _MOST_POWER)
    return Size(above((-rate).exp()), power, model.is_real)


def _real(models: Models, node: tree.Node, is_positive: bool = False) -> None:
    model = models(node)
    if not model.is_real:
        raise ValueError(
            "at infinity, a function in a coefficient has an argument that is not real"
        )
    if is_positive and not _least(model) > 0:
        raise TooWide("an argument that is not seen to be positive")


def _sum(*terms: tree.Node | None) -> tree.Node | None:
    kept = tuple(term for term in terms if term is not None)
    return tree.Sum(kept) if len(kept) > 1 else next(iter(kept), None)


def _times(*factors: tree.Node | None) -> tree.Node | None:
    return None if None in factors else tree.Product(factors)  # type: ignore[arg-type]


def _exp(node: tree.Node | None) -> tree.Node:
    return _ONE if node is None else tree.Call(named("exp"), (node,))


def _added(*rests: Rest | None) -> Rest | None:
    kept = [rest for rest in rests if rest]
    return (lambda models: reduce(Size.plus, (rest(models) for rest in kept))) if kept else None


def _product(a: Part, b: Part) -> Part:
    def first(models: Models) -> Size:
        return a.rest(models).times(b.size(models))  # type: ignore[misc]

    def second(models: Models) -> Size:
        return Part(a.known).size(models).times(b.rest(models))  # type: ignore[misc]

    rest = _added(first if a.rest else None, second if a.known and b.rest else None)
    is_flat = any(not (part.known or part.is_rough) for part in (a, b))
    is_rough = (a.is_rough or b.is_rough) and not is_flat
    return Part(_times(a.known, b.known), rest, _sum(a.exponent, b.exponent), is_rough)


def _power(base: Part, exponent: tree.Node, is_whole: bool) -> Part:
    known = base.known
    if known is None or base.is_rough:
        raise NoExpansion("it has a power of a function that is only bounded")
    raised = tree.Power(known, exponent)

    def rest(models: Models) -> Size:
        own, power = models(known), models(exponent)
        if not is_whole:
            _real(models, known, True)
            _real(models, base.exponent or _ONE)
        inverse = Size(Divisor(own, _BOUND_BITS).bound(), -own.shift, own.is_real and power.is_real)
        ratio = base.rest(models).times(inverse)  # type: ignore[misc]
        return ratio.through(2 * power.bound().max(ONE)).times(_size(models(raised)))

    if not (base.rest or is_whole):
        raise NoExpansion("it has a root of an exponential")
    return Part(raised, rest if base.rest else None, _times(exponent, base.exponent))


class _Splitter:
    """Which exponentials decay is decided with 1 for each unknown number; ``_decay`` proves it."""

    def __init__(self, chart: Chart, values: Mapping[str, Number]) -> None:
        self.chart, self.values, self.part = chart, values, cache(self._part)

    def _growth(self, node: tree.Node | None) -> int | None:
        """The sign of the real part of its first term, if that is a pole, or else 0."""

        def first_term(evaluator: Evaluator) -> Number:
            series = evaluator(node).plain()  # type: ignore[arg-type]
            has_pole = not series.is_zero() and (series.valuation() or 0) < 0
            return series.relative(1).poly[0] if has_pole else None

        if node is None or node.is_constant:
            return 0
        if (first := with_enough_roots(self.chart, CONSTANTS, first_term)) is None:
            return 0
        numbers = Numbers({**dict.fromkeys(parameters_of(node), 1), **self.values})
        real = numbers.ball(first, ROUGH).real()
        return 1 if real > 0 else -1 if real < 0 else None

    def over(self, part: Part, exponent: tree.Node | None) -> Part:
        """With this exponent, which must not be smaller than its own."""
        gap = _sum(part.exponent, _times(_MINUS_ONE, exponent))
        if part.exponent is exponent or gap is None:
            return part
        if (growth := self._growth(gap)) == 0:
            return replace(_product(part, Part(_exp(gap))), exponent=exponent)
        if growth != -1:
            raise NoExpansion("it has an exponential that does not decay")
        return Part(None, lambda models: _decay(models(gap)).times(part.size(models)), exponent)

    def _plus(self, a: Part, b: Part) -> Part:
        is_larger = self._growth(_sum(b.exponent, _times(_MINUS_ONE, a.exponent))) == 1
        a, b = (self.over(part, (b if is_larger else a).exponent) for part in (a, b))
        rest, is_rough = _added(a.rest, b.rest), a.is_rough or b.is_rough
        return Part(_sum(a.known, b.known), rest, a.exponent, is_rough)

    def _part(self, node: tree.Node) -> Part:
        if node.is_constant or not node.children:
            return Part(node)
        if isinstance(node, tree.Power) and not node.exponent.is_constant:
            logarithm = tree.Call(named("log"), (node.base,))
            if node.base.is_constant:
                return self.part(_exp(_times(node.exponent, logarithm)))
        parts = [*map(self.part, node.children)]
        if isinstance(node, tree.Call) and len(parts) == 1:
            if (found := self._applied(node, parts[0])) is not None:
                return found
        if not any(part.rest or part.exponent for part in parts):
            return Part(node)
        if isinstance(node, (tree.Sum, tree.Product)):
            return reduce(self._plus if isinstance(node, tree.Sum) else _product, parts)
        if isinstance(node, tree.Power) and node.exponent.is_constant:
            whole = whole_exponent(node)
            if whole is not None and 0 < whole < 9:
                return reduce(_product, parts[:1] * whole)
            return _power(parts[0], node.exponent, whole is not None)
        raise NoExpansion("it has a function of an exponential")

    def _applied(self, call: tree.Call, inner: Part) -> Part | None:
        function, (argument,) = call.function, call.arguments
        name = function.name if function.is_sages(function.name) else ""
        if name == "exp":
            own = self.over(inner, None)
            if own.is_rough:
                raise NoExpansion("it has an exponential of a function that is only bounded")
            rest = (lambda models: own.rest(models).through(ONE)) if own.rest else None  # type: ignore[misc]
            if self._growth(own.known):
                return Part(_ONE, rest, own.known)
            return _product(Part(_exp(own.known)), Part(_ONE, rest))
        if inner.rest or inner.exponent or name not in (*_HYPERBOLIC, "sin", "cos", "erf", "erfc"):
            return None
        if not (sign := self._growth(argument)):
            return None
        negated = tree.negated(argument)
        if name in _HYPERBOLIC:
            rising, falling = _exp(argument), _exp(negated)
            pair = (
                tree.Sum((rising, tree.negated(falling))),
                tree.Sum((rising, falling)),
            )
            powers = zip(pair, _HYPERBOLIC[name], strict=True)
            halves = (tree.Power(tree.Product((_HALF, z)), tree.Number(k)) for z, k in powers if k)
            return self.part(tree.Product(tuple(halves)))

        def unit(models: Models) -> Size:
            _real(models, argument if sign > 0 else negated, name.startswith("erf"))
            return Size(ONE, 0, True)

        if name in ("sin", "cos"):
            return Part(None, unit, is_rough=True)
        # For positive z, erfc(z) is below exp(-z^2).
        tail = Part(None, unit, tree.Product((negated, argument)), True)
        limit = sign if name == "erf" else 1 - sign
        return self._plus(Part(tree.Number(limit)), tail)


class FlatRow(NamedTuple):
    """Divided by its leading coefficient."""

    known: TreeRow
    rests: dict[Place | None, Rest]


def flat_row(
    row: TreeRow, lead: Place, chart: Chart, values: Mapping[str, Number]
) -> FlatRow | None:
    """None if it has no flat part, or something that is neither flat nor has an expansion."""
    nodes = [node for root in row.values() for node in root.walk()]
    has_exponential = any(
        isinstance(n, tree.Call) or (isinstance(n, tree.Power) and not n.exponent.is_constant)
        for n in nodes
    )
    if not (chart.at_infinity and has_exponential) or any(isinstance(n, Tail) for n in nodes):
        return None
    splitter, found = _Splitter(chart, values), FlatRow({lead: _ONE}, {})
    inverse = tree.reciprocal(readable(row[lead]))
    try:
        for place in (place for place in row if place != lead):
            node = tree.Product((readable(row[place]), inverse))
            is_exact = place is None and _has_expansion(node, chart)
            part = Part(node) if is_exact else splitter.over(splitter.part(node), None)
            if part.is_rough:
                return None
            if part.known:
                found.known[place] = part.known
            if part.rest:
                found.rests[place] = part.rest
    except NoExpansion:
        return None
    return found if found.rests else None


def _has_expansion(node: tree.Node, chart: Chart) -> bool:
    try:
        with_enough_roots(chart, CONSTANTS, lambda evaluator: evaluator(node))
    except NoExpansion:
        return False
    return True


def without_flat_parts(
    statement: Statement, rows: Sequence[TreeRow], chart: Chart
) -> Sequence[tree.Node]:
    """The linear equations that have the same formal solutions."""
    orders = statement.orders
    flats = [flat_row(row, (i, orders[i]), chart, statement.values) for i, row in enumerate(rows)]
    if not any(flats):
        return statement.roots

    def term(place: Place | None, node: tree.Node) -> tree.Node:
        return tree.Product((readable(node), tree.Unknown(*place[::-1]) if place else _ONE))

    known = (flat.known if flat else row for flat, row in zip(flats, rows, strict=True))
    return [tree.Sum(tuple(term(*entry) for entry in row.items())) for row in known]
