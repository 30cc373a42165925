"""An equation given by any analytic formula: its value and its linearisation at a series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache, cached_property

from sage.rings.rational_field import QQ

from ..coefficients.errors import NoExpansion, NotEnoughTerms
from ..coefficients.kinds import Coefficient, Truncated
from ..coefficients.singular_terms import Terms, without_common_head
from ..constants.embeddings import conversion
from ..constants.fields import OutsideField
from ..kernels.jets import Jet
from ..kernels.theta_forms import ThetaForm
from ..printing.notation import Plain
from ..reading import tree
from ..reading.calculus import order_of, partial_derivative
from ..reading.evaluation import Evaluator, blame_heads, quoted
from ..reading.polynomials import whole_exponent
from ..reading.tails import known_part, tails_in
from .lifting import doubled
from .stopping import Stop, first_unknown_term

_ENTIRE = ("exp", "sin", "cos", "sinh", "cosh", "erf", "airy_ai", "airy_bi")


def at_series(evaluator: Evaluator, series: Sequence[Jet]) -> Evaluator:
    """With series for the first unknowns; the others, which come from O-terms, are ``O(1)``."""

    @cache
    def derivative(place: int, order: int) -> Coefficient:
        if order:
            return derivative(place, order - 1).derivative() * evaluator.slope
        return Truncated(series[place] if place < len(series) else Jet.zero(evaluator.field, 0))

    return evaluator.with_unknowns(lambda unknown: derivative(unknown.place, unknown.order))


def as_series(at: Evaluator, root: tree.Node, values: list[Terms]) -> list[Coefficient]:
    """Values that belong to one equation, without the factor that they have in common."""
    try:
        return without_common_head(values)[1]
    except NoExpansion as error:
        raise blame_heads(at, root, error) from None


def is_entire(root: tree.Node, evaluator: Evaluator) -> bool:
    """Whether no value of the unknowns or their derivatives makes a part of the tree singular."""
    return all(
        (whole_exponent(node, evaluator) or -1) > 0
        if isinstance(node, tree.Power)
        else node.function.name in _ENTIRE
        for node in root.walk()
        if node.has_unknown and isinstance(node, (tree.Power, tree.Call))
    )


def tail_factors(
    at: Evaluator, root: tree.Node, tails: Mapping[tuple, tree.Node], length: int
) -> dict[tuple, Jet]:
    """What the O-terms multiply, times the first power that each of them can have."""
    _, *factors = as_series(at, root, [*map(at, [root, *tails.values()])])
    return {
        (place, order): known_terms(c, length).shifted(at.plain(tree.Unknown(order, place)).low())
        for (place, order), c in zip(tails, factors, strict=True)
    }


def tail_partials(root: tree.Node, count: int) -> dict[tuple, tree.Node]:
    partials = {tail: partial_derivative(root, tail[1], tail[0]) for tail in tails_in(root, count)}
    return {tail: node for tail, node in partials.items() if node is not None}


class AnalyticEquation:
    """A tree that is ``with_tails``. Series are in the evaluator's root of the local variable.

    Values and linearisations hold for all prolongations; the lifting is that of the known part.
    """

    def __init__(self, root: tree.Node, evaluator: Evaluator) -> None:
        self.root, self.evaluator, self.order = root, evaluator, order_of(root)
        self.partials = [partial_derivative(root, i) for i in range(self.order + 1)]
        self.tails = tail_partials(root, 1)

    @cached_property
    def known(self) -> AnalyticEquation:
        return AnalyticEquation(known_part(self.root), self.evaluator) if self.tails else self

    def _at(self, y: Jet) -> Evaluator:
        return at_series(self.evaluator, [y])

    def stop(self, y: Jet, level: int, end: int) -> Stop | None:
        """The first term below ``end`` that depends on an O-term; y is as for ``lifted``."""

        def values(length: int) -> dict[tuple, Jet]:
            longer = self.lifted(y, level, length) if length > y.prec else y
            at = self._at(longer.mapped(conversion(longer.field, self.evaluator.field)))
            return tail_factors(at, self.root, self.tails, 1)

        return first_unknown_term(values, y.prec, level, end) if self.tails else None

    def has_fractional_powers(self) -> bool:
        """Whether a part without the unknown has some."""
        parts = (self.evaluator(n) for n in self.root.walk() if not n.has_unknown)
        return any((head.root_needed() or 1) > 1 for part in parts for head, _ in part.terms)

    def branch_point(self, y: Jet) -> NoExpansion:
        """The error for a series that brings fractional powers of its own."""
        at = self._at(y)
        for node in reversed(list(self.root.walk())):
            if isinstance(node, tree.Power) and not at(node).is_plain():
                break
        local = Plain(self.evaluator.chart).local_variable()
        return NoExpansion("its base vanishes at the point").in_formula(quoted(node), local)

    def value(self, y: Jet) -> Jet:
        """What F is for all series with the terms of y, up to a factor."""
        at = self._at(y)
        (value,) = as_series(at, self.root, [at(self.root)])
        return known_terms(value, y.prec)

    def linearised(self, y: Jet, shorter: int) -> tuple[ThetaForm, Jet]:
        """The derivative of F, from the terms below ``x^shorter`` only, and F itself."""
        at = self._at(y)
        near = at if shorter >= y.prec else self._at(y.truncated(shorter))
        zero = Terms(self.evaluator.field)
        slopes = [zero if partial is None else near(partial) for partial in self.partials]
        value, *partials = as_series(at, self.root, [at(self.root), *slopes])
        jets = [known_terms(partial, shorter) for partial in partials]
        return ThetaForm.of_derivatives(jets, self.evaluator.slope.top), known_terms(value, y.prec)

    def step(self, y: Jet, level: int, rows: int, end: int) -> tuple[ThetaForm, Jet]:
        """For a polynomial: so many rows from row ``level`` on, and F below row ``level + end``."""
        longer, shorter = end, min(end, rows + self.order * self.evaluator.root)
        while True:
            try:
                form, value = self.linearised(y.known_part().truncated(longer), shorter)
            except NotEnoughTerms:
                longer, shorter = max(longer, 2 * shorter), 2 * shorter
                continue
            missing = level + end - value.prec, level + rows - form.horizon()
            if max(missing) <= 0:
                return form.map(lambda column: column.shifted(-level)), value.shifted(-level)
            shorter += max(missing[1], 0)
            longer = max(longer + max(missing[0], 0), shorter)

    def lifted(self, y: Jet, level: int, end: int) -> Jet:
        """To ``O(x^end)``. The terms of y fix the indicial polynomial, which has no later root.

        One more term of y fixes one more row of the derivative, so J terms give ``2 J - prec + 1``.
        """
        known, field = y.prec, y.field

        def over(equation: AnalyticEquation, start: Jet) -> Jet:
            def step(y: Jet, rows: int, target: int) -> tuple[ThetaForm, Jet]:
                return equation.step(y, level, rows, target)

            return doubled(step, start.known_part(), known, end, known - 1).truncated(end)

        try:
            start = y.mapped(conversion(field, QQ))
            rational = Evaluator(self.evaluator.chart, QQ, self.evaluator.root)
            return over(AnalyticEquation(self.known.root, rational), start)
        except OutsideField:
            return over(self.known, y)


def known_terms(value: Coefficient, length: int) -> Jet:
    """An exact or algorithmic value has as many terms as the series that went in."""
    if isinstance(value, Truncated):
        return value.jet
    return Jet.zero(value.field) if value.is_zero() else value.expand(value.low() + max(length, 1))
