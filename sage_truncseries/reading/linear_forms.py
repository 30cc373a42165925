"""Linear equations: from a tree to the coefficients of an operator, and a right side."""

from __future__ import annotations

import operator
from dataclasses import dataclass, replace
from functools import cache, reduce
from math import inf

from ..coefficients.algorithmic import common_atoms
from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient, Exact
from ..coefficients.ramified import ramified
from ..coefficients.singular_terms import Terms, without_common_head
from ..constants.conversions import names_in
from ..kernels.theta_forms import add_lists
from ..support.folding import sum_in_pairs
from . import tree
from .calculus import derivation_factor
from .evaluation import Evaluator, blame_heads, quoted


class NotLinear(ValueError):
    def __init__(self, culprit: tree.Node) -> None:
        super().__init__(f"the equation is not linear in the unknown: it has {quoted(culprit)}")
        self.culprit = culprit


class LossyConversion(ValueError):
    """One O-term would be spread over several coefficients, which forgets that it is one."""

    def __init__(self, evaluator: Evaluator, derivatives: bool) -> None:
        written, home = ("theta", "Theta") if derivatives else ("derivatives", "Diff")
        super().__init__(
            "at infinity, an O-term at a second or higher derivative would lose terms; divide the "
            "equation by its leading coefficient, or write it in the variable 1/x"
            if evaluator.chart.at_infinity
            else f"a truncated equation written with {written} would lose terms in this ring; it "
            f"belongs in {home}OperatorRing, from where it can be converted explicitly"
        )


def nonlinear_part(root: tree.Node) -> tree.Node | None:
    """The outermost node that is not linear in the unknowns, if there is one."""
    for node in root.walk():
        inner = [child for child in node.children if child.has_unknown]
        if inner and not isinstance(node, (tree.Sum, tree.Derived)):
            if not isinstance(node, tree.Product) or len(inner) > 1:
                return node
    return None


@dataclass(frozen=True)
class LinearForm:
    """``sum(rows[j][i] * generator^i (y_j)) + rest``. A ``converted`` one was written in another
    derivation than the generator."""

    rows: dict[int, list[Terms]]
    rest: Terms
    converted: bool = False

    def __add__(self, other: LinearForm) -> LinearForm:
        places = {*self.rows, *other.rows}
        rows = {j: add_lists(self.rows.get(j, []), other.rows.get(j, [])) for j in places}
        return LinearForm(rows, self.rest + other.rest, self.converted or other.converted)

    def times(self, factor: Terms) -> LinearForm:
        rows = {j: [factor * entry for entry in row] for j, row in self.rows.items()}
        return replace(self, rows=rows, rest=factor * self.rest)

    def big_ohs(self) -> int:
        return sum(_is_truncated(entry) for row in self.rows.values() for entry in row)


def _is_truncated(value: Terms) -> bool:
    return any(coefficient.precision != inf for _, coefficient in value.terms)


def linear_form(root: tree.Node, evaluator: Evaluator, derivatives: bool) -> LinearForm:
    """In the generator of a ring at the evaluator's point: the derivative by the local variable,
    or else that times the variable."""
    if (culprit := nonlinear_part(root)) is not None:
        raise NotLinear(culprit)
    field, chart, slope = evaluator.field, evaluator.chart, Terms.of(evaluator.slope)
    zero, one = Terms(field), Terms.number(field, 1)
    generator = evaluator(derivation_factor(tree.Derived(root, not derivatives, True), chart))

    def derived(form: LinearForm, factor: Terms) -> LinearForm:
        """``factor * d/dx`` of it."""
        scale, step = factor * generator.inverse(), factor * slope
        rows = {
            j: add_lists([step * c.derivative() for c in row], [zero, *(scale * c for c in row)])
            for j, row in form.rows.items()
        }
        converted = form.converted or not (scale + -one).is_zero()
        result = LinearForm(rows, step * form.rest.derivative(), converted)
        if converted and form.big_ohs():
            raise LossyConversion(evaluator, derivatives)
        return result

    @cache
    def unknown(order: int, place: int) -> LinearForm:
        if not order or (derivatives and not chart.at_infinity):  # the generator is d/dx
            return LinearForm({place: [*[zero] * order, one]}, zero)
        return derived(unknown(order - 1, place), one)

    @cache
    def value(node: tree.Node) -> LinearForm:
        if not node.has_unknown:
            return LinearForm({}, evaluator(node))
        if isinstance(node, tree.Unknown):
            return unknown(node.order, node.place)
        with evaluator.blaming(node):
            if isinstance(node, tree.Sum):
                return sum_in_pairs(map(value, node.terms))
            if isinstance(node, tree.Derived):
                return derived(value(node.inner), evaluator(derivation_factor(node, chart)))
            (inner,) = (value(child) for child in node.children if child.has_unknown)
            factors = (evaluator(child) for child in node.children if not child.has_unknown)
            factor = reduce(operator.mul, factors, one)
            product = inner.times(factor)
            if inner.converted and _is_truncated(factor) and product.big_ohs() > len(inner.rows):
                raise LossyConversion(evaluator, derivatives)
            return product

    return value(root)


@dataclass(frozen=True)
class LinearEquation:
    """``sum(coefficients[i] * generator^i) y = rhs``; ``rhs`` is in the ``root``-th root."""

    coefficients: list[Coefficient]
    rhs: Terms
    root: int

    def names(self) -> set[str]:
        """The parameters that the operator has."""
        return names_in(number for c in self.coefficients for number in c.constants())


def linear_equation(
    root: tree.Node, evaluator: Evaluator, derivatives: bool, cancel: bool
) -> LinearEquation:
    """For one unknown. With ``cancel``, a factor that all coefficients share is divided out."""
    form = linear_form(root, evaluator, derivatives)
    row, rhs = form.rows.get(0, [Terms(evaluator.field)]), -form.rest
    try:
        if cancel:
            head, coefficients = without_common_head(row)
            inverse = common_atoms(coefficients).inverse()
            coefficients = [inverse * c for c in coefficients]
            rhs = rhs.over(head) * Terms.of(inverse)
        else:
            coefficients = [entry.plain() for entry in row]
    except NoExpansion as error:
        raise blame_heads(evaluator, root, error) from None
    coefficients = coefficients or [Exact.term(evaluator.field, 0)]
    return LinearEquation([ramified(c, evaluator.root) for c in coefficients], rhs, evaluator.root)
