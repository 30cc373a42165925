"""Operators at other points."""

from __future__ import annotations

from functools import reduce
from typing import TYPE_CHECKING, cast

from sage.rings.number_field.number_field_base import NumberField
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient, Exact, Move
from ..coefficients.translated import Translation
from ..constants.conversions import as_constant, field_holding
from ..constants.fields import OutsideField, common_field, rational_value
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..kernels.jets import Jet, in_working_field
from ..printing.notation import Plain
from ..reading.coefficient_trees import coefficient_tree
from ..reading.coefficients import tree_coefficient
from ..reading.symbolic import SymbolicReader
from ..reading.symbolic_output import as_symbolic
from ..reading.tree import Node
from ..support.aliases import Field, Number
from ..support.interrupts import guarded, text_of

if TYPE_CHECKING:
    from .operator import Operator


@in_working_field
def _translated(jet: Jet, offset: Number) -> Jet:
    polynomial = jet.poly.shift(jet.shift)
    return Jet(polynomial.parent()(polynomial(polynomial.parent()([offset, 1]))))


def _translation(field: Field, offset: Number) -> Move:
    """``x + offset`` in place of ``x``."""

    def exact(value: Exact) -> Exact:
        top, bottom = (_translated(Jet(part), offset) for part in value.polynomials())
        return Exact.fraction(top, bottom, is_reduced=True)

    return Move(exact, Exact.term(field, 1))


def _inversion(field: Field, sign: int) -> Move:
    """``sign/x`` in place of ``x``."""

    def invert(jet: Jet) -> Jet:
        jet = jet.substituted(field(sign))
        return Jet(jet.poly.reverse(), -jet.shift - int(jet.poly.degree()))

    return Move(
        lambda value: Exact.fraction(invert(value.top), invert(value.denominator), is_reduced=True),
        Exact.term(field, -sign, 2),
    )


def _moves(field: Field, old: Chart, new: Chart) -> list[Move]:
    offset = as_constant(new.point or 0, field) - as_constant(old.point or 0, field)
    return [
        *[_inversion(field, old.sign)] * old.at_infinity,
        *[_translation(field, offset)] * bool(offset),
        *[_inversion(field, new.sign)] * new.at_infinity,
    ]


@guarded
def moved(operator: Operator, chart: Chart) -> Operator:
    """The operator at another point, over larger constants if its coefficients need them there."""
    if (algebraic := _at_algebraic_point(operator, chart)) is not None:
        return algebraic
    operator = operator.parent()._holding([chart.point or 0])(operator)
    try:
        return _moved_over_own_field(operator, chart)
    except OutsideField:
        ring = operator.parent()
        wide = _moved_over_own_field(ring._over(CONSTANTS)(operator), chart)
        needed = field_holding(n for c in wide._coefficients for n in c.constants())
        return ring._over(common_field(ring.base_ring(), needed))._at(chart)(wide)


def _at_algebraic_point(operator: Operator, chart: Chart) -> Operator | None:
    """The common case that deserves speed: rational coefficients over QQ, from the origin."""
    ring, point = operator.parent(), chart.point
    field = ring._holding([point or 0]).base_ring()
    is_algebraic = field in (AA, QQbar) or isinstance(field, NumberField)
    if (
        not (is_algebraic and ring._chart.is_origin)
        or rational_value(field(point or 0)) is not None
    ):
        return None
    if not all(isinstance(c, Exact) for c in operator._coefficients):
        return None
    try:
        rational = ring._over(QQ)(operator)
    except OutsideField:
        return None
    return translated(rational, field, chart)


def translated(rational: Operator, field: Field, chart: Chart) -> Operator:
    """An exact operator over QQ, at an irrational point of ``field``."""
    ring = rational.parent()
    coefficients = cast(list[Exact], ring._with_derivatives()(rational)._coefficients)
    target = ring._over(field)._at(chart)
    translation = Translation(coefficients, target._chart.point, ring._derivatives)
    return target._of(translation.coefficients())


def _moved_over_own_field(operator: Operator, chart: Chart) -> Operator:
    ring, field = operator.parent(), operator.base_ring()
    target, moves = ring._at(chart), _moves(field, ring._chart, chart)
    # The old generator is `factor` times d/dx, for whichever variable x is current.
    factor = Exact.term(field, 1, 0 if ring._derivatives else 1)
    for move in moves:
        factor = factor.moved(move).times(move.slope)
    coefficients = [_moved(c, moves, ring._chart, target._chart) for c in operator._coefficients]
    return target._substitute(coefficients, target._of([factor]) * target._derivative())


def _moved(coefficient: Coefficient, moves: list[Move], old: Chart, new: Chart) -> Coefficient:
    """Move by move; but from or to a branch point, the formula is read again."""
    try:
        return reduce(lambda c, move: c.moved(move), moves, coefficient)
    except NoExpansion as error:
        local = SymbolicReader(old.name).node(old.symbolic())
        if (formula := coefficient_tree(coefficient, local)) is None:
            raise error.in_formula("a coefficient", Plain(new).local_variable()) from None
    return read_again(formula, coefficient.field, new)


def read_again(formula: Node, field: Field, chart: Chart) -> Coefficient:
    """The tree of a coefficient has no text of its own, which an error could quote."""
    try:
        return tree_coefficient(formula, field, chart)
    except NoExpansion as error:
        text = text_of(as_symbolic(formula, chart))
        raise error.in_formula(text, Plain(chart).local_variable()) from None
