"""Symbolic expressions into trees, by their structure; nothing is compared, so no Maxima starts."""

from __future__ import annotations

import operator
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from sage.functions.other import Function_limit
from sage.rings.infinity import Infinity
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.expression import Expression
from sage.symbolic.function_factory import SymbolicFunction
from sage.symbolic.operators import FDerivativeOperator, add_vararg, mul_vararg
from sage.symbolic.ring import SR

from ..constants.arbitrary import is_arbitrary
from ..constants.floats import is_uncertain
from ..constants.values import Function
from ..support.aliases import Symbolic
from ..support.interrupts import text_of
from . import tree
from .errors import several_unknowns, unknown_is_absent
from .uses import Use


def subexpressions(expression: Symbolic) -> Iterator[Symbolic]:
    yield expression
    for part in expression.operands():
        yield from subexpressions(part)


def _derivative_order(expression: Symbolic) -> tuple[str, int] | None:
    """The name and order, if the expression is a function without rules or a derivative of one."""
    head, order = expression.operator(), 0
    if isinstance(head, FDerivativeOperator):
        head, order = head.function(), len(head.parameter_set())
    return (head.name(), order) if is_arbitrary(head) else None


def differentiated_functions(expression: Symbolic) -> list[str]:
    found = filter(None, map(_derivative_order, subexpressions(expression)))
    return sorted({name for name, order in found if order})


def functions_in(expression: Symbolic) -> list[str]:
    return sorted(
        {found[0] for found in map(_derivative_order, subexpressions(expression)) if found}
    )


def sides(equation: Any) -> list[Symbolic]:
    """The two sides of an equation, or the one expression that is to be zero."""
    if isinstance(equation, bool):
        raise TypeError(f"the equation is just {equation}; both its sides must be symbolic")
    if not isinstance(equation, Expression):
        raise TypeError(f"expected a symbolic equation or text, not {equation!r}")
    if not equation.is_relational():
        return [SR(equation)]
    if equation.operator() is not operator.eq:
        raise ValueError(f"{equation} is not an equation")
    return [SR(equation.lhs()), SR(equation.rhs())]


def unknown_name(unknown: Any) -> str:
    if isinstance(unknown, SymbolicFunction):
        return str(unknown.name())
    if isinstance(unknown, str) and unknown.isidentifier():
        return unknown
    found = _derivative_order(unknown) if isinstance(unknown, Expression) else None
    if found is None or found[1]:
        raise TypeError(f"the unknown must be a function such as function('y')(x), not {unknown}")
    return found[0]


def _only_function(expression: Symbolic) -> str:
    names = differentiated_functions(expression) or functions_in(expression)
    if len(names) > 1:
        raise several_unknowns(names)
    if not names:
        raise unknown_is_absent()
    return names[0]


def _variable_of(uses: Sequence[Symbolic], variable: str | None) -> str:
    arguments = {tuple(str(a) if a.is_symbol() else "" for a in use.operands()) for use in uses}
    first, *more = next(iter(arguments)) or ("",)
    if len(arguments) > 1 or more or not first or variable not in (None, first):
        shown = ", ".join(sorted({str(use) for use in uses}))
        wanted = "one and the same variable" if variable is None else f"{variable} alone"
        raise ValueError(f"the unknown must be a function of {wanted}: {shown}")
    return first


def read_symbolic(
    equation: Any, unknowns: Sequence[Any] = (), variable: str | None = None
) -> tree.Equation:
    """Without ``unknowns``, the one function that is differentiated is the unknown."""
    parts = sides(equation)
    whole = parts[0].add(*parts[1:], hold=True)
    names = tuple(map(unknown_name, unknowns)) or (_only_function(whole),)
    uses = [e for e in subexpressions(whole) if (_derivative_order(e) or ("",))[0] in names]
    if not uses:
        raise unknown_is_absent(names)
    variable = _variable_of(uses + [u for u in unknowns if isinstance(u, Expression)], variable)
    return tree.Equation(SymbolicReader(variable, names).difference(equation), variable, names)


def read_symbolic_condition(condition: Any, variable: str, unknowns: Sequence[str]) -> tree.Node:
    return _ConditionReader(variable, unknowns).difference(condition)


def symbolic_uses(equation: Any) -> list[Use]:
    uses, waiting = [], sides(equation)
    while waiting:
        part = _limit_as_value(waiting.pop())
        operands = part.operands()
        if found := _derivative_order(part):
            names = frozenset(map(str, part.variables()))
            uses.append(Use(*found, names, len(operands) == 1 and operands[0].is_symbol()))
        waiting += operands
    return uses


def _limit_as_value(expression: Symbolic) -> Symbolic:
    """``limit(y(x), x=oo)`` is ``y(oo)``."""
    if isinstance(expression.operator(), Function_limit):
        inner, variable, point, *_ = expression.operands()
        if _derivative_order(inner) and [*map(str, inner.operands())] == [str(variable)]:
            return inner.operator()(point)
    return expression


class SymbolicReader:
    """``local`` is the name under which the local variable may occur beside the user's."""

    def __init__(
        self, variable: str, unknowns: Sequence[str] = (), local: str | None = None
    ) -> None:
        self.variable, self.unknowns, self.local = variable, unknowns, local
        self._seen: dict[Hashable, tree.Node] = {}

    def difference(self, equation: Any) -> tree.Node:
        # Symbolically, Order(x) - Order(x) is 0; read side by side, both O-terms survive.
        left, *right = map(self.node, sides(equation))
        return tree.Sum((left, *map(tree.negated, right)), source=equation)

    def node(self, expression: Symbolic) -> tree.Node:
        """Equal subtrees are shared. Comparing expressions could compare algebraic numbers."""
        node = self._new_node(expression)
        if expression.is_numeric() and parent(expression.pyobject()) in (ZZ, QQ):
            label: Hashable = expression.pyobject()
        elif isinstance(node, tree.ValueAt):
            label = node.order, node.place, node.point
        elif isinstance(node, tree.Number):
            is_plain = all(
                parent(part.pyobject()) in (ZZ, QQ)
                for part in subexpressions(expression)
                if part.is_numeric()
            )
            label = (text_of(expression), hash(expression)) if is_plain else node
        elif isinstance(node, tree.Unknown):
            label = node.order, node.place
        else:
            label = (
                node.function.key
                if isinstance(node, tree.Call)
                else getattr(node, "is_local", None)
            )
        return self._seen.setdefault((type(node).__name__, label, node.children), node)

    def _new_node(self, expression: Symbolic) -> tree.Node:
        head = expression.operator()
        if expression.is_relational():
            raise TypeError(f"{expression} is a relation, not a coefficient")
        if expression.is_symbol() and str(expression) in (self.variable, self.local):
            return tree.Variable(str(expression) != self.variable, source=expression)
        if expression.is_numeric() and is_uncertain(expression.pyobject()):
            return tree.Number(expression.pyobject(), source=expression)
        if head is None:
            return tree.Number(expression, source=expression)
        if (found := _derivative_order(expression)) and found[0] in self.unknowns:
            return tree.Unknown(found[1], self.unknowns.index(found[0]), source=expression)
        node = self._branch(expression)
        is_number = node.is_constant and not node.is_uncertain
        return tree.Number(expression, source=expression) if is_number else node

    def _branch(self, expression: Symbolic) -> tree.Node:
        head = expression.operator()
        if head in (add_vararg, mul_vararg, operator.pow):
            children = tuple(map(self.node, expression.operands()))
            if head is operator.pow:
                return tree.Power(*children, source=expression)
            return (tree.Sum if head is add_vararg else tree.Product)(children, source=expression)
        if not isinstance(head, FDerivativeOperator) and not hasattr(head, "name"):
            raise TypeError(f"{expression} cannot stand in an equation")
        function, operands = Function.applied_in(expression)
        if function.is_sages("Order"):
            return tree.BigOh(self.node(operands[0]), source=expression)
        return tree.Call(function, tuple(map(self.node, operands)), source=expression)


class _ConditionReader(SymbolicReader):
    def _new_node(self, expression: Symbolic) -> tree.Node:
        expression = _limit_as_value(expression)
        if expression.is_symbol() and str(expression) == self.variable:
            y, x = self.unknowns[0], self.variable
            raise ValueError(
                f"a condition cannot have the variable {x}; put the point in, as in {y}({x}=0) == 1"
            )
        found = _derivative_order(expression)
        if found is None or found[0] not in self.unknowns:
            return super()._new_node(expression)
        points = [*map(self._point, expression.operands())]
        if len(points) != 1 or not points[0].is_constant:
            raise ValueError(f"the unknown must be taken at one constant point: {expression}")
        return tree.ValueAt(found[1], self.unknowns.index(found[0]), points[0], source=expression)

    def _point(self, point: Symbolic) -> tree.Node:
        if not point.is_infinity():
            return self.node(point)
        if not (point.is_positive_infinity() or point.is_negative_infinity()):
            raise ValueError("a condition at infinity needs a direction: write oo or -oo")
        return tree.Number(Infinity if point.is_positive_infinity() else -Infinity, source=point)
