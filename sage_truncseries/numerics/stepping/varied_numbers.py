"""Constants that have unknown numbers in them, as analytic functions of those.

Arb gives a ball for a root or a logarithm across its cut too, but Cauchy's estimate fails there.
"""

from __future__ import annotations

import operator
from collections.abc import Collection, Mapping, Sequence
from functools import reduce

from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ...constants.conversions import names_in
from ...constants.fields import has_parameters
from ...constants.values import Function
from ...reading import tree
from ...support.aliases import Field, Number
from ..enclosures.balls import ROUGH, TooWide, ball_polynomials
from ..enclosures.numbers import PIECEWISE, Numbers, principal
from ..enclosures.special_functions import enclosed, is_whole, varying_and_others
from .equations import Equation

_SECTOR = 10  # its slope below the negative axis, as a negative power of 2


def _names(value: Number) -> set[str]:
    """As it is written: a parameter that cancels counts, and an uncertain number has none."""
    return {*map(str, value.variables())} if isinstance(value, Expression) else names_in([value])


def parameters_of(root: tree.Node) -> set[str]:
    return {name for n in root.walk() if isinstance(n, tree.Number) for name in _names(n.value)}


class VariedNumbers(Numbers):
    """Raises ``TooWide`` where a constant may not be analytic in the numbers ``varied``.

    With ``moves_cut``, a root is continued from above to a little below the negative axis. That is
    for the roots in formal solutions, of which any branch will do.
    """

    def __init__(
        self, values: Mapping[str, Number], varied: Collection[str], moves_cut: bool = False
    ) -> None:
        super().__init__(values)
        self.varied, self.moves_cut = {*varied}, moves_cut

    def _of_number(self, value: Number, balls: Field) -> ComplexBall:
        """The many terms of an expansion are mostly rational functions of one parameter."""
        home = parent(value)
        if not (has_parameters(home) and home.base_ring() is QQ and home.ngens() == 1):
            return super()._of_number(value, balls)
        z, ring = self._of_formula(SR.symbol(home.variable_name()), balls), ball_polynomials(balls)
        top, bottom = (
            ring((p.univariate_polynomial() if hasattr(p, "univariate_polynomial") else p).list())
            for p in (value.numerator(), value.denominator())
        )
        return top(z) / bottom(z)

    def _moves(self, part: Number | tree.Node) -> bool:
        if isinstance(part, tree.Node):
            return part.has_unknown or not self.varied.isdisjoint(parameters_of(part))
        return not self.varied.isdisjoint(_names(part))

    def raised(self, base: Number, value: ComplexBall, exponent: ComplexBall) -> ComplexBall:
        real, imaginary = value.real(), value.imag()
        is_clear = is_whole(exponent) or real > 0 or imaginary > 0 or imaginary < real >> _SECTOR
        if is_clear or not self._moves(base):
            return super().raised(base, value, exponent)
        if self.moves_cut and real < 0 and imaginary > real >> _SECTOR:
            return principal(-value, exponent) * exponent.exppii()
        raise TooWide("a branch cut of a root of an unknown number")

    def called(
        self,
        function: Function,
        arguments: Sequence[Number],
        values: Sequence[ComplexBall],
        source: object,
    ) -> ComplexBall:
        if self._moves(varying_and_others(function, arguments)[0]):
            if function.name in PIECEWISE:
                raise ValueError(
                    f"an unknown number stands in {function.name}, which is not analytic"
                )
            z, others = varying_and_others(function, values)
            if enclosed(function, others).meets_cut(z):
                raise TooWide(f"a branch cut of {function.name}")
        return super().called(function, arguments, values, source)

    def of_tree(
        self, node: tree.Node, balls: Field, leaves: Mapping[tree.Node, ComplexBall] | None = None
    ) -> ComplexBall:
        """For a constant tree, or a condition with balls for the values in it."""
        if isinstance(node, tree.Number):
            return self.ball(node.value, balls)
        if not node.children:
            return balls((leaves or {})[node])
        values = [self.of_tree(child, balls, leaves) for child in node.children]
        if isinstance(node, tree.Power):
            return self.raised(node.base, *values)
        if isinstance(node, tree.Call):
            return self.called(node.function, node.arguments, values, node.source)
        return reduce(operator.add if isinstance(node, tree.Sum) else operator.mul, values)


class VariedEquation:
    """An equation for any values of its unknown parameters."""

    def __init__(self, equation: Equation, names: Collection[str]) -> None:
        self.equation, self.names = equation, names
        nodes = [node for root in equation.statement.roots for node in root.walk()]

        def is_varied(node: tree.Node) -> bool:
            return not parameters_of(node).isdisjoint(names)

        self._constants = [node for node in nodes if node.is_constant and is_varied(node)]
        powers = [n for n in nodes if isinstance(n, tree.Power) and not n.is_constant]
        self._bases = [n.base for n in powers if n.base.is_constant and is_varied(n.base)]
        roots = [n.base for n in powers if not _is_whole_number(n.exponent)]
        calls = [n for n in nodes if isinstance(n, tree.Call) and not n.is_constant]
        # The expansion of such a formula may have roots whose branch matters.
        self._moves_cut = not any(map(is_varied, [*roots, *calls]))

    def at(self, values: Mapping[str, ComplexBall]) -> tuple[Equation, VariedNumbers]:
        """Also what gives balls for the constants that the user wrote."""
        equation = self.equation.with_values(values) if values else self.equation
        numbers = VariedNumbers(equation.numbers.values, values)
        for node in self._constants:
            numbers.of_tree(node, ROUGH)
        for node in self._bases:
            numbers.raised(node, numbers.of_tree(node, ROUGH), ROUGH(0.5))
        if values:
            equation.numbers = VariedNumbers(numbers.values, values, self._moves_cut)
        return equation, numbers


def _is_whole_number(node: tree.Node) -> bool:
    is_plain = node.is_constant and not parameters_of(node)
    return is_plain and is_whole(VariedNumbers({}, ()).of_tree(node, ROUGH))
