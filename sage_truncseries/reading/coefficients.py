"""Coefficients of operators from anything that a user gives, and the field that they need."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import reduce
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient
from ..coefficients.ramified import ramified
from ..coefficients.singular_terms import Terms
from ..constants.conversions import field_holding
from ..constants.embeddings import conversion
from ..constants.fields import (
    OutsideField,
    constant_field,
    has_parameters,
    is_polynomial_ring,
    numbers_of,
)
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.theta_forms import add_lists
from ..support.aliases import Field, Number
from . import tree
from .evaluation import Evaluator, with_enough_roots
from .linear_forms import linear_equation
from .sage_series import series_coefficient, series_ring
from .symbolic import SymbolicReader


def as_tree(value: Any, chart: Chart) -> tree.Node:
    """A formula, a series, a function of n, or a number."""
    own = chart.name, chart.variable
    home = parent(value)
    if isinstance(value, Expression):
        names = [] if home is SR else [str(argument) for argument in value.arguments()]
        if len(names) != 1 or names[0] in own:
            return SymbolicReader(chart.name, local=chart.variable).node(SR(value))
    elif (is_polynomial_ring(home) or has_parameters(home)) and series_ring(home) is None:
        if chart.variable in home.variable_names():
            constant_field(home.base_ring())
            return as_tree(SR(value), chart)
    return tree.Series(value)


def _over_field(field: Field, read: Callable[[Field], list[Coefficient]]) -> list[Coefficient]:
    """Coefficients over ``field``; numbers outside it may occur on the way, if they cancel."""
    if field is CONSTANTS or not QQbar.has_coerce_map_from(numbers_of(field)):
        return read(field)
    # Sage's arithmetic is slow with parameters and in QQbar, so these fields are not tried first.
    quick = QQ if has_parameters(field) or field in (AA, QQbar) else field
    try:
        return [c if quick is field else c.mapped(conversion(QQ, field)) for c in read(quick)]
    except OutsideField as error:
        first = error
    coefficients = read(CONSTANTS)
    try:
        return [c.mapped(conversion(CONSTANTS, field)) for c in coefficients]
    except OutsideField as error:
        if hasattr(first, "culprit"):
            error.culprit = first.culprit  # type: ignore[attr-defined]
        raise


def tree_coefficient(node: tree.Node, field: Field, chart: Chart) -> Coefficient:
    if isinstance(node, tree.Series):
        return series_coefficient(node.value, field, chart)

    def read(evaluator: Evaluator) -> list[Coefficient]:
        return [ramified(evaluator.plain(node), evaluator.root)]

    return _over_field(field, lambda over: with_enough_roots(chart, over, read))[0]


def as_coefficient(value: Any, field: Field, chart: Chart) -> Coefficient:
    return tree_coefficient(as_tree(value, chart), field, chart)


def operator_coefficients(
    root: tree.Node, field: Field, chart: Chart, derivatives: bool, may_cancel: bool = True
) -> list[Coefficient]:
    """Of a homogeneous linear equation. A common factor is cancelled if it cannot be kept, unless
    an operator is meant rather than its equation."""

    def read(cancel: bool) -> list[Coefficient]:
        def coefficients(evaluator: Evaluator) -> list[Coefficient]:
            equation = linear_equation(root, evaluator, derivatives, cancel)
            if not equation.rhs.is_zero():
                raise NotHomogeneous(
                    "a term lacks the unknown function, so the equation is not homogeneous; use "
                    "desolve_series, or give the right-hand side to series_solution"
                )
            if evaluator.root > 1 and not cancel:
                with suppress(NoExpansion):
                    return _term_by_term(root, evaluator.field, chart, derivatives)
            return equation.coefficients

        return _over_field(field, lambda over: with_enough_roots(chart, over, coefficients))

    try:
        return read(False)
    except (NoExpansion, OutsideField) as error:
        if not may_cancel:
            raise
        try:
            return read(True)
        except NoExpansion:
            raise error from None


def _term_by_term(
    root: tree.Node, field: Field, chart: Chart, derivatives: bool
) -> list[Coefficient]:
    """So that a fractional power in one coefficient does not put the others in a root too."""
    if isinstance(root, tree.Sum):
        terms = (_term_by_term(term, field, chart, derivatives) for term in root.terms)
        return reduce(add_lists, terms)
    return with_enough_roots(
        chart, field, lambda evaluator: linear_equation(root, evaluator, derivatives, False)
    ).coefficients


class NotHomogeneous(ValueError):
    pass


def field_for_reading(root: tree.Node, chart: Chart) -> Field:
    """QQ if that plainly holds all its values, since it is quicker; else the symbolic constants."""

    def is_rational(node: tree.Node) -> bool:
        if isinstance(node, tree.Power):
            return isinstance(node.exponent, tree.Number) and _plain_number(node.exponent) in ZZ
        if isinstance(node, tree.Number):
            return _plain_number(node) is not None
        return not isinstance(node, (tree.Call, tree.Series))

    is_at_rational = chart.point is None or parent(chart.point) is QQ
    return QQ if is_at_rational and all(map(is_rational, root.walk())) else CONSTANTS


def _plain_number(node: tree.Number) -> Number | None:
    value = node.value
    if isinstance(value, Expression) and value.is_numeric():
        value = value.pyobject()
    return value if parent(value) in (int, ZZ, QQ) else None


def field_of_formula(node: tree.Node, chart: Chart) -> Field:
    """The least field for its value at the point."""
    value = with_enough_roots(chart, CONSTANTS, lambda evaluator: evaluator(node))
    return field_holding(constants_of([value]))


def constants_of(values: Iterable[Terms]) -> list[Number]:
    return [
        number
        for value in values
        for head, coefficient in value.terms
        for number in (*head.exponential.poly, head.exponent, *coefficient.constants())
    ]
