"""Exponentials and principal powers as symbolic expressions, where Sage's rules are wrong."""

from __future__ import annotations

import operator
import re

from sage.functions.log import exp
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.operators import add_vararg, mul_vararg

from ..support.aliases import Symbolic

_AREAS = re.compile(r"arc(sin|cos|tan|cot|sec|csc)h")


def symbolic_exp(exponent: Symbolic) -> Symbolic:
    """Sage takes ``exp(2*arccosh(x))`` for ``(x + sqrt(x^2 - 1))^2``, also for a negative x."""
    heads = (factor.operator() for factor in _factors(exponent))
    return exp(exponent, hold=any(_AREAS.fullmatch(str(head)) for head in heads))


def _factors(formula: Symbolic) -> list[Symbolic]:
    return formula.operands() if formula.operator() is mul_vararg else [formula]


def symbolic_power(base: Symbolic, exponent: Symbolic) -> Symbolic:
    """Sage takes ``sqrt(exp(4*I))`` for ``exp(2*I)``, and
    ``sqrt(1/(x - 1))`` for ``1/sqrt(x - 1)``. Symbols count as positive."""
    formula = base**exponent
    if exponent.is_numeric() and exponent.is_integer():
        return formula
    if all(_takes_any_root(factor) or formula.has(factor) for factor in _factors(base)):
        return formula
    return exp(exponent * base.log(hold=True), hold=True)


def _takes_any_root(factor: Symbolic) -> bool:
    """Whether Sage's rules for a power of it are right."""
    head, operands = factor.operator(), factor.operands()
    if head is operator.pow and operands[1].is_integer() and operands[1].is_negative():
        return _is_plain(operands[0], is_positive=True)
    return head != exp or _is_plain(operands[0], is_positive=False)


def _is_plain(formula: Symbolic, is_positive: bool) -> bool:
    """Whether it is real, and positive if that is asked, as a rational function of its symbols."""
    head, operands = formula.operator(), formula.operands()
    if formula.is_numeric():
        return parent(formula.pyobject()) in (int, ZZ, QQ) and (
            not is_positive or formula.pyobject() > 0
        )
    if head is operator.pow:
        return _is_plain(operands[1], False) and _is_plain(
            operands[0], is_positive or not operands[1].is_integer()
        )
    is_rational = head in (None, add_vararg, mul_vararg)
    return is_rational and all(_is_plain(operand, is_positive) for operand in operands)
