"""Formulas as Laurent polynomials in their parts, so that repeated derivatives collect their terms.

A *part* is a call, a root, a denominator or a constant. It has a symbol, a value and derivatives.
"""

from __future__ import annotations

import operator
from collections.abc import Sequence

from sage.symbolic.operators import add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..constants.element import Constant
from ..constants.powers import power
from ..constants.symbolic_field import CONSTANTS, evaluate
from ..constants.values import Function, value_of
from ..support.aliases import Symbolic
from ..support.interrupts import text_of
from .derivative_rules import derivative


class FlatFormulas:
    """In some ``variables``, which have the values ``centre``."""

    def __init__(self, variables: Sequence[Symbolic], centre: Sequence[Constant]) -> None:
        self.variables = list(variables)
        # By their text, since comparing expressions could start Maxima.
        self._symbols = {text_of(v): v for v in variables}
        self._parts = dict(self._symbols)
        self._values = dict(zip(self._symbols, centre, strict=True))
        self._slopes: dict[tuple[str, int], Symbolic] = {}

    def _varies(self, formula: Symbolic) -> bool:
        return any(formula.has(variable) for variable in self.variables)

    def _symbol(self, part: Symbolic) -> Symbolic:
        if (text := text_of(part)) not in self._symbols:
            symbol = SR.symbol()
            self._parts[text_of(symbol)] = part
            self._symbols[text] = symbol
        return self._symbols[text]

    def flat(self, formula: Symbolic) -> Symbolic:
        head, operands = formula.operator(), formula.operands()
        if formula.is_numeric() and CONSTANTS(formula)._rational() is not None:
            return formula
        if not self._varies(formula):
            return self._symbol(formula)
        if head is operator.pow and operands[1].is_numeric() and operands[1].is_integer():
            base, k = operands
            return (self._symbol(base) if k.pyobject() < 0 else self.flat(base)) ** k
        if head is add_vararg or head is mul_vararg:
            return SR(head(*map(self.flat, operands)))
        return self._symbol(formula)

    def derivative(self, flat: Symbolic, k: int) -> Symbolic:
        """By variable number k."""
        terms = (flat.derivative(s) * self._slope(s, k) for s in flat.variables())
        return SR(0).add(*terms).expand()

    def _slope(self, symbol: Symbolic, k: int) -> Symbolic:
        if (key := (text_of(symbol), k)) not in self._slopes:
            part, variable = self._parts[key[0]], self.variables[k]
            if part.operator() is operator.pow and not part.operands()[1].has(variable):
                base, exponent = part.operands()
                slope = self.flat(derivative(base, variable))
                if not slope.is_trivial_zero():
                    slope *= self.flat(exponent) * symbol / self._symbol(base)
            else:
                slope = self.flat(derivative(part, variable))
            self._slopes[key] = slope.expand()
        return self._slopes[key]

    def value(self, flat: Symbolic) -> Constant:
        """Not by ``subs``: Sage takes another branch of ``(-3/8)^(1/3)``."""
        return evaluate(flat, self._leaf)

    def _leaf(self, symbol: Symbolic) -> Constant:
        if symbol.is_numeric():
            return CONSTANTS(symbol)
        if (name := text_of(symbol)) not in self._values:
            self._values[name] = self._value_of_part(self._parts[name])
        return self._values[name]

    def _value_of_part(self, part: Symbolic) -> Constant:
        if not self._varies(part):
            return CONSTANTS(part)
        head = part.operator()
        if head is add_vararg or head is mul_vararg:
            return self.value(self.flat(part))
        if head is operator.pow:
            return power(*(self.value(self.flat(operand)) for operand in part.operands()))
        function, operands = Function.applied_in(part)
        return value_of(function, [self.value(self.flat(operand)) for operand in operands])
