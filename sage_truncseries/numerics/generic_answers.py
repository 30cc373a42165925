"""Whether the power series that solves a problem for generic parameters does so on given balls.

It does if every formula is analytic on the balls, and if the linearisation at the initial values
has a first row ``P(n)`` that these values settle and that is invertible for each later term n. Then
the terms are unique, and have no other denominators.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from math import factorial, inf

from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBall
from sage.rings.integer_ring import ZZ

from ..coefficients.errors import NoExpansion
from ..coefficients.expander import OF_REAL_ARGUMENTS
from ..coefficients.formulas import leading_power
from ..coefficients.kinds import Coefficient, Truncated
from ..constants.conversions import as_constant
from ..constants.element import Constant
from ..constants.fields import integer_value, jet_ring
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..reading import tree
from ..reading.calculus import order_of, partial_derivative
from ..reading.evaluation import Evaluator, quoted, with_enough_roots
from ..reading.tails import with_tails
from ..support.aliases import Field, Number, Polynomial
from .enclosures.balls import is_finite, norm
from .enclosures.numbers import Numbers, function_value
from .enclosures.special_functions import NEGATIVE_AXIS


class Undecided(ValueError):
    def __init__(self, question: str) -> None:
        super().__init__(
            f"with numbers that are not exact, it cannot be decided whether {question}; write "
            "exact numbers, or symbols"
        )


class Region:
    """The values that the parameters may have."""

    def __init__(self, numbers: Numbers, balls: Field) -> None:
        self.numbers, self.balls = numbers, balls
        self._is_real = all(self.ball(v).imag().is_zero() for v in numbers.values.values())

    def ball(self, number: Number) -> ComplexBall:
        return self.numbers.ball(number, self.balls)

    def check(
        self, roots: Sequence[tree.Node], chart: Chart, initial: Sequence[Sequence[Number]]
    ) -> None:
        """``initial`` has the first derivatives of each unknown."""
        roots = with_tails(roots, chart, len(initial))
        orders = [max(order_of(root, j) for root in roots) for j in range(len(initial))]
        needed = [own[: max(order, 1)] for own, order in zip(initial, orders, strict=True)]

        def checked(fixed: Evaluator) -> None:
            if fixed.root > 1:
                raise Undecided("a solution has fractional powers")
            self._check_formulas(roots, _near(fixed, initial))
            for given in (initial, needed):
                rows = _first_rows(roots, _near(fixed, given), [*map(len, given)])
                if rows is not None and not any(map(self._may_vanish, _factors(rows))):
                    return
            raise Undecided("these initial values fix one solution")

        with_enough_roots(chart, CONSTANTS, checked)

    def _check_formulas(self, roots: Sequence[tree.Node], evaluator: Evaluator) -> None:
        for node in {node: None for root in roots for node in root.walk()}:
            if isinstance(node, (tree.Power, tree.Call)):
                try:
                    is_analytic = self._is_analytic(node, evaluator)
                except NoExpansion:
                    is_analytic = False
                if not is_analytic:
                    name = "the equation" if node.source is None else quoted(node)
                    raise Undecided(f"{name} has a power series at the point")

    def _is_analytic(self, node: tree.Power | tree.Call, evaluator: Evaluator) -> bool:
        if isinstance(node, tree.Power):
            exponent = evaluator.plain(node.exponent).constant()
            whole = None if exponent is None else integer_value(exponent)
            if whole is not None and whole >= 0:
                return True
            evaluator.plain(node)
            lead = _lead(evaluator.plain(node.base))
            if self._is_exact([lead]):
                return True
            return self.ball(lead).is_nonzero() if whole else not NEGATIVE_AXIS(self.ball(lead))
        function, value = node.function, evaluator.plain(node)
        centre = [evaluator.plain(argument).expand(1)[0] for argument in node.arguments]
        if not any(c._parameters() for c in centre) and value.expand(0).poly:  # at a pole
            return is_finite(self.ball(_lead(value)))
        if self._is_exact(centre):
            return True
        balls = [*map(self.ball, centre)]
        if function.name in OF_REAL_ARGUMENTS:
            return self._is_real and balls[0].is_nonzero()
        if function.name == "log":
            return not NEGATIVE_AXIS(balls[0])
        return is_finite(function_value(function, balls, node.source))

    def _is_exact(self, numbers: Sequence[Constant]) -> bool:
        """Whether the expander decided rightly, which takes parameters for real."""
        return self._is_real and not any(number._parameters() for number in numbers)

    def _may_vanish(self, polynomial: Polynomial) -> bool:
        """At an integer that is not negative."""
        terms = [*map(self.ball, polynomial)]
        if not terms or not terms[-1].is_nonzero() or not all(map(is_finite, terms)):
            return True
        bound = norm(c / terms[-1] for c in terms)
        ranges = [(ZZ.zero(), bound.upper().ceil())]
        while ranges:
            low, high = ranges.pop()
            middle, values = (low + high) / 2, terms[::-1]
            for end in range(len(values), 1, -1):  # moved to the middle, by Horner's rule
                for k in range(1, end):
                    values[k] += values[k - 1] * middle
            spread = self.balls(self.balls.base()(0).add_error((high - low) / 2))
            if self.balls.sum(c * spread**k for k, c in enumerate(values[::-1])).contains_zero():
                if low == high:
                    return True
                ranges += [(low, middle.floor()), (middle.floor() + 1, high)]
        return False


def _lead(series: Coefficient) -> Constant:
    valuation = leading_power(series)
    return as_constant(series.expand(valuation + 1)[valuation], CONSTANTS)


def _near(fixed: Evaluator, initial: Sequence[Sequence[Number]]) -> Evaluator:
    """For all power series with these values. The unknowns for O-terms have none."""

    def value(unknown: tree.Unknown) -> Coefficient:
        own = initial[unknown.place][unknown.order :] if unknown.place < len(initial) else []
        terms = [as_constant(c, CONSTANTS) / factorial(k) for k, c in enumerate(own)]
        return Truncated(Jet.of_list(CONSTANTS, terms, 0, len(terms)))

    return fixed.with_unknowns(value)


def _first_rows(
    roots: Sequence[tree.Node], evaluator: Evaluator, counts: Sequence[int]
) -> list[dict[int, Polynomial]] | None:
    """How the first term of each equation that can change does so with term ``count + n`` of each
    unknown, as polynomials in n. None if the initial values do not settle that."""
    n, rows = jet_ring(CONSTANTS).gen(), []
    for root in roots:
        unknowns = (node for node in root.walk() if isinstance(node, tree.Unknown))
        slopes = []
        for j, order in {(u.place, u.order) for u in unknowns if u.place < len(counts)}:
            if (slope := partial_derivative(root, order, j)) is not None:
                try:
                    series = evaluator.plain(slope)
                except NoExpansion:
                    return None
                first = series.precision if isinstance(series, Truncated) else inf
                first = min(first, inf if (v := series.valuation()) is None else v)
                slopes.append((first + counts[j] - order, first, series, j, order))
        level, row = min((entry[0] for entry in slopes), default=inf), dict[int, Polynomial]()
        for _, first, series, j, order in (entry for entry in slopes if entry[0] == level):
            if first >= series.precision:
                return None
            falling = prod((n + counts[j] - k for k in range(order)), n**0)
            row[j] = row.get(j, 0) + falling * series.expand(first + 1)[int(first)]
        rows.append(row)
    return rows if len(rows) == len(counts) else None


def _factors(rows: list[dict[int, Polynomial]]) -> Iterator[Polynomial]:
    """Of the determinant. Most rows have one entry, once others are taken out."""
    ring, columns = jet_ring(CONSTANTS), set(range(len(rows)))
    while single := next((row for row in rows if len(row) == 1), None):
        ((j, entry),) = single.items()
        yield entry
        columns.remove(j)
        rows = [{k: p for k, p in row.items() if k != j} for row in rows if row is not single]
    if rows:
        entries = [[row.get(j, 0) for j in sorted(columns)] for row in rows]
        yield matrix(ring, entries).determinant(algorithm="df")
