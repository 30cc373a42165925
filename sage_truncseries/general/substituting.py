"""The value of equations at elements of the graded ring, and their Taylor polynomials there."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial, reduce
from math import inf

from sage.rings.rational_field import QQ

from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..coefficients.singular_terms import Terms
from ..constants.symbolic_field import CONSTANTS
from ..kernels.jets import Jet
from ..kernels.theta_forms import ThetaForm
from ..nonlinear.system import polynomial_degree
from ..reading import tree
from ..reading.calculus import order_of, partial_derivative
from ..reading.denominators import cleared
from ..reading.evaluation import Evaluator
from ..reading.polynomials import whole_exponent
from .corrections import Split
from .factors import Factor
from .grading import Degree, Graded, Grading, least_generators, times, total, unit
from .log_jets import LogJet

Channel = tuple[int, int]  # an unknown, and a power of theta


class NotSmall(NoExpansion):
    """Terms that were taken for corrections are not smaller than what they correct."""


class Equations:
    """A split system in the evaluator's root t, with series of ``length`` terms.

    The ``generators`` of its factors come first in each grading.
    """

    def __init__(self, split: Split, count: int, evaluator: Evaluator, length: int) -> None:
        self.split, self.count, self.evaluator, self.length = split, count, evaluator, length
        self.root = evaluator.root
        exponent = partial(whole_exponent, evaluator=evaluator)
        fractions = [cleared(root, exponent) for root in split.roots]
        self.roots = [top for top, _ in fractions]
        self.divisors = [divisor for _, own in fractions for divisor in own]
        self.orders = [max(0, *(order_of(root, j) for root in self.roots)) for j in range(count)]
        self.channels = [(j, k) for j, order in enumerate(self.orders) for k in range(order + 1)]
        heads = (factor.in_root(self.root) for factor in split.factors)
        self.generators, self._products = least_generators(h for h in heads if not h.logarithms)
        self.nodes = [node for root in self.roots for node in root.walk()]
        self.has_tails = any(isinstance(n, tree.Unknown) and n.place >= count for n in self.nodes)
        self.fixed, self.in_theta = cache(self._fixed), cache(self._in_theta)
        self.outer = cache(self._outer)

    def series(self, value: Terms, length: int) -> LogJet:
        """Of a value that has no other heads than logarithms."""
        found = LogJet()
        for head, coefficient in value.terms:
            plain = Terms(CONSTANTS, [(head._replace(logarithms=0), coefficient)]).plain()
            if head.logarithms < 0:
                raise NotSmall("a logarithm stands in a denominator")
            found += LogJet.of(plain.relative(length), head.logarithms)
        return found

    def _fixed(self, node: tree.Node) -> LogJet:
        """A part without unknowns, or a derivative of the series in an O-term."""
        if not isinstance(node, tree.Unknown):
            with self.evaluator.blaming(node):
                return self.series(self.evaluator(node), self.length)
        tail: Coefficient = Truncated(Jet.zero(CONSTANTS, 0))
        for _ in range(node.order):
            tail = tail.derivative() * self.evaluator.slope
        return LogJet.big_oh(tail.precision)

    def _in_theta(self, order: int) -> list[LogJet]:
        """The coefficients of a derivative by x, as a polynomial in theta."""
        monomial = [*[Jet.zero(CONSTANTS)] * order, Jet.term(CONSTANTS, 1)]
        return [
            *map(LogJet.of, ThetaForm.of_derivatives(monomial, self.evaluator.slope.top).columns)
        ]

    def factor(self, node: Factor, size: int) -> Graded:
        head = node.in_root(self.root)
        if head.logarithms:
            return {(0,) * size: LogJet.of(Jet.term(CONSTANTS, self.root // node.root), 1)}
        places = next(places for known, places in self._products if known == head)
        return {tuple(map(places.count, range(size))): LogJet.number(1)}

    def _outer(self, node: tree.Node, orders: tuple[int, ...]) -> tree.Node | None:
        """A derivative of a function or power, with an unknown for each argument that varies."""
        if any(orders):
            place = max(k for k, order in enumerate(orders) if order)
            lower = self.outer(node, tuple(n - (k == place) for k, n in enumerate(orders)))
            return lower and partial_derivative(lower, 0, place)
        arguments = tuple(
            tree.Unknown(0, k) if child.has_unknown else child
            for k, child in enumerate(node.children)
        )
        if isinstance(node, tree.Call):
            return tree.Call(node.function, arguments, source=node.source)
        return tree.Power(*arguments, source=node.source)

    @cached_property
    def couplings(self) -> list[tree.Node]:
        """The equations without the terms that are plainly linear, which keep each degree apart."""

        @cache
        def kept(node: tree.Node) -> tree.Node | None:
            if not node.has_unknown or isinstance(node, tree.Unknown):
                return None
            inner = [child for child in node.children if child.has_unknown]
            if isinstance(node, tree.Sum):
                terms = tuple(filter(None, map(kept, inner)))
                return tree.Sum(terms, source=node.source) if terms else None
            if isinstance(node, tree.Product) and len(inner) == 1:
                others = (child for child in node.children if not child.has_unknown)
                return (rest := kept(inner[0])) and tree.Product((rest, *others))
            return node

        return [kept(root) or tree.Number(0) for root in self.roots]

    def polynomial_degree(self) -> int:
        """In the unknowns and the factors."""

        def weight(leaf: tree.Node) -> int:
            if isinstance(leaf, Factor):
                return sum(*self.factor(leaf, len(self.generators)))
            return int(isinstance(leaf, tree.Unknown) and leaf.place < self.count)

        return polynomial_degree(self.roots, self.evaluator, weight)

    def at(
        self,
        y: Sequence[Graded],
        grading: Grading,
        is_kept: Callable[[Degree], bool],
        is_rough: bool = False,
    ) -> Substitution:
        @cache
        def channel(j: int, k: int) -> Graded:
            if not k:
                return {degree: series for degree, series in y[j].items() if is_kept(degree)}
            lower = channel(j, k - 1).items()
            return total({degree: w.theta(grading.offset(degree))} for degree, w in lower)

        return Substitution(self, channel, len(grading.zero), is_kept, self.length, is_rough)

    def near(
        self, y: Sequence[LogJet], most: int, length: int | None = None, is_rough: bool = False
    ) -> Substitution:
        """At y plus a small change. A degree counts the generators of the factors, and then the
        channels of the change; ``most`` bounds their sum."""
        first, zero = len(self.generators), Jet.zero(CONSTANTS)
        size = first + len(self.channels)

        def channel(j: int, k: int) -> Graded:
            series, place = y[j], first + self.channels.index((j, k))
            for _ in range(k):
                series = series.theta(zero)
            return total([{(0,) * size: series, unit(place, size): LogJet.number(1)}])

        def is_kept(degree: Degree) -> bool:
            return sum(degree) <= most

        return Substitution(self, cache(channel), size, is_kept, length or self.length, is_rough)


class Substitution:
    """Trees with values for the unknowns, in the degrees that are kept.

    ``margins`` are the changes of the arguments of the functions that were met, each with the
    power that it must be smaller than. If it ``is_rough``, each derivative of a function counts as
    an O-term, so that nothing cancels.
    """

    def __init__(
        self,
        equations: Equations,
        channel: Callable[[int, int], Graded],
        size: int,
        is_kept: Callable[[Degree], bool],
        length: int,
        is_rough: bool = False,
    ) -> None:
        self.is_rough = is_rough
        self.equations, self.channel, self.size = equations, channel, size
        self.is_kept, self.length, self.zero = cache(is_kept), length, (0,) * size
        self.margins: list[tuple[Graded, int]] = []
        self._values: dict[tree.Node, Graded] = {}

    def residuals(self) -> list[Graded]:
        return [*map(self, self.equations.roots)]

    def __call__(self, node: tree.Node) -> Graded:
        if node not in self._values:
            with self.equations.evaluator.blaming(node):
                self._values[node] = self._value(node)
        return self._values[node]

    def _times(self, first: Graded, second: Graded) -> Graded:
        return times(first, second, self.is_kept, self.length)

    def _plain(self, series: LogJet) -> Graded:
        return total([{self.zero: series}])

    def _value(self, node: tree.Node) -> Graded:
        equations = self.equations
        if isinstance(node, Factor):
            return {d: w for d, w in equations.factor(node, self.size).items() if self.is_kept(d)}
        if isinstance(node, tree.Unknown) and node.place < equations.count:
            return total(
                self._times(self._plain(weight), self.channel(node.place, k))
                for k, weight in enumerate(equations.in_theta(node.order))
                if not weight.is_exact_zero()
            )
        if not node.has_unknown or not node.children:
            return self._plain(equations.fixed(node))
        if isinstance(node, tree.Sum):
            return total(map(self, node.terms))
        if isinstance(node, tree.Product):
            return reduce(self._times, sorted(map(self, node.factors), key=len))
        if isinstance(node, tree.Power):
            if (power := whole_exponent(node, equations.evaluator)) is not None and power >= 0:
                return self._power(self(node.base), power)
        return self._function(node)

    def _power(self, base: Graded, power: int) -> Graded:
        if power < 2:
            return base if power else self._plain(LogJet.number(1))
        half = self._power(base, power // 2)
        square = self._times(half, half)
        return self._times(square, base) if power % 2 else square

    def _function(self, node: tree.Node) -> Graded:
        """By Taylor's formula about the terms of degree 0 that have no logarithm."""
        scales_with_first = isinstance(node, tree.Power) or (
            isinstance(node, tree.Call) and node.function.is_sages("log")
        )
        centres, powers = {}, {}
        for place, child in enumerate(node.children):
            if child.has_unknown:
                is_relative = scales_with_first and not place
                centres[place], powers[place] = self._apart(self(child), is_relative)
        evaluator = self.equations.evaluator.with_unknowns(lambda leaf: centres[leaf.place])

        def expanded(orders: tuple[int, ...], is_rest: bool) -> Graded:
            """The terms with these orders in the first arguments; for the rest, only their size."""
            if len(orders) == len(node.children):
                outer = self.equations.outer(node, orders)
                is_rest |= self.is_rough and any(orders)
                if is_rest and not scales_with_first:
                    return self._plain(LogJet.big_oh(0))
                value = (
                    LogJet()
                    if outer is None
                    else self.equations.series(evaluator(outer), self.length)
                )
                return self._plain(value.truncated(value.valuation()) if is_rest else value)
            own, is_endless = powers.get(len(orders), ([self._plain(LogJet.number(1))], False))
            return total(
                self._times(power, expanded((*orders, k), is_rest or is_last))
                for k, power in enumerate(own)
                for is_last in [is_endless and k == len(own) - 1]
            )

        return expanded((), False)

    def _apart(self, value: Graded, is_relative: bool) -> tuple[Coefficient, tuple[list, bool]]:
        """The centre, and the powers of the change over their factorials. Of endless ones, the
        last stands for all further."""
        plain = value.get(self.zero, LogJet())
        jet = plain.plain_part()
        scale = jet.first_term() if is_relative else 0
        if scale == inf:
            raise NotSmall("its base vanishes in the dominant part")
        logarithmic = plain - LogJet.of(jet)
        change = {degree: series for degree, series in value.items() if degree != self.zero}
        self.margins.append((dict(change), scale))
        steps = 0
        if logarithmic.has_terms() or (plain.logs and plain.prec != inf):
            if (gain := logarithmic.valuation() - scale) <= 0:
                raise NotSmall("the logarithm in it is no small correction")
            steps = self.length // gain + 1
        higher, powers = change, [self._plain(LogJet.number(1))]
        change = total([change, {self.zero: logarithmic}]) if steps else change
        sizes = {degree: LogJet.big_oh(0) for degree in higher}
        reached = dict(sizes)
        while reached:
            steps, reached = steps + 1, self._times(reached, sizes)
        ends = {self.zero: self.length}
        for k in range(1, steps + 1):
            ends = {degree: end + scale for degree, end in ends.items()}
            power = times(powers[-1], change, self.is_kept, self.length, ends)
            ends = {degree: w.valuation() + self.length for degree, w in power.items()} | ends
            powers.append({degree: w.scaled(QQ((1, k))) for degree, w in power.items()})
        is_exact = plain.prec == inf and jet.poly.degree() < 1
        end = min(plain.prec, max(scale, jet.from_power(scale + 1).first_term()) + self.length)
        end = min(end, scale + 2 * self.length)
        centre = Exact(jet) if is_exact else Truncated(jet.truncated(end))
        return centre, (powers, self.zero in change)
