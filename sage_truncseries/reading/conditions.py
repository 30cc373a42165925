"""Conditions on the unknowns: their values, and the points at which they stand."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from sage.symbolic.expression import Expression

from ..constants.conversions import as_constant, is_infinite
from ..constants.element import Constant
from ..constants.floats import is_uncertain
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from . import tree
from .calculus import order_of, written_out
from .coefficients import tree_coefficient
from .problems import Problem
from .symbolic import SymbolicReader


def values_in(condition: tree.Node) -> list[tree.ValueAt]:
    return [node for node in condition.walk() if isinstance(node, tree.ValueAt)]


def signed(node: tree.Node) -> tuple[int, tree.Node]:
    """A sign, and what is left without it and without sums of one term."""
    if isinstance(node, tree.Sum) and len(node.terms) == 1:
        return signed(node.terms[0])
    if isinstance(node, tree.Product) and len(node.factors) == 2:
        first, rest = node.factors
        if isinstance(first, tree.Number) and str(first.value) == "-1":
            sign, core = signed(rest)
            return -sign, core
    return 1, node


def number_tree(value: Any) -> tree.Node:
    """In which each uncertain number is a leaf of its own, also one inside a symbolic expression."""
    is_formula = isinstance(value, Expression) and not value.is_relational()
    return SymbolicReader("").node(value) if is_formula else tree.Number(value, source=value)


def has_uncertain_start(problem: Problem) -> bool:
    """Whether it has initial values, and an uncertain number in them or in its equations."""
    entries = (problem.ics or [])[1:]
    values = [v for e in entries for v in (e if isinstance(e, (list, tuple)) else [e])]
    start = [*problem.conditions, *map(number_tree, values)]
    return bool(start) and any(
        n.is_uncertain for n in [*start, *(e.tree for e in problem.equations)]
    )


def exact_constant(node: tree.Node) -> Constant:
    return as_constant(tree_coefficient(node, CONSTANTS, Chart("x")).constant(), CONSTANTS)


def constant_value(node: tree.Node, sign: int = 1) -> Any:
    """A constant tree as a Sage value. A lone number, such as a ball or infinity, is untouched."""
    own, core = signed(node)
    if not isinstance(core, tree.Number):
        return plain_value(exact_constant(node) * sign)
    if own == sign:
        return core.value
    return core.value.copy_negate() if isinstance(core.value, Decimal) else -core.value


def plain_value(number: Constant) -> Any:
    """As a user would give it: a rational number or a symbol, if it is one."""
    if (rational := number._rational()) is not None:
        return rational
    symbolic = number._symbolic_()
    return symbolic if symbolic.is_symbol() else number


def same_point(first: Any, second: Any) -> bool:
    """For values of constant trees. An uncertain number equals only one that is written alike."""
    if is_infinite(first) or is_infinite(second):
        return is_infinite(first) and is_infinite(second) and bool(first > 0) == bool(second > 0)
    if is_uncertain(first) or is_uncertain(second):
        return first is second or (
            type(first) is type(second) and _digits(first) == _digits(second)
        )
    return not as_constant(first, CONSTANTS) - as_constant(second, CONSTANTS)


def _digits(number: Any) -> object:
    return (number.mid(), number.rad()) if hasattr(number, "rad") else number


def points_of(conditions: Iterable[tree.Node]) -> list[Any]:
    """The distinct points, in the order in which they occur."""
    points: list[Any] = []
    for condition in conditions:
        for value in values_in(condition):
            point = constant_value(value.point)
            if not any(same_point(point, other) for other in points):
                points.append(point)
    return points


def all_conditions(problem: Problem) -> tuple[tree.Node, ...]:
    """With a plain list of values as conditions too. As in ``desolve``, four numbers for one
    equation of order 2 are two points, each with its value."""
    if not problem.ics:
        return problem.conditions
    point, *entries = problem.ics
    if problem.is_system:
        if entries and len(entries) != len(problem.unknowns):
            raise ValueError(
                f"after the point, ics needs one entry for each of the {len(problem.unknowns)} "
                f"unknowns, but has {len(entries)}; for a higher order, an entry is a list"
            )
        rows = [entry if isinstance(entry, (list, tuple)) else [entry] for entry in entries]
        given = [(k, p, point, v) for p, row in enumerate(rows) for k, v in enumerate(row)]
    elif len(entries) == 3 and _order(problem.equations[0]) == 2:
        if same_point(entries[1], point):
            raise ValueError(
                f"four ics are read as [x0, y(x0), x1, y(x1)], but both points are {point}; to give "
                "the second derivative, write the conditions as equations"
            )
        given = [(0, 0, point, entries[0]), (0, 0, entries[1], entries[2])]
    else:
        given = [(k, 0, point, value) for k, value in enumerate(entries)]
    return tuple(_fixing(problem, *entry) for entry in given if entry[-1] is not None)


def _order(equation: tree.Equation) -> int:
    return order_of(written_out(equation.tree, Chart(equation.variable)))


def _fixing(problem: Problem, order: int, place: int, point: Any, value: Any) -> tree.Node:
    name = problem.unknowns[place] + "'" * order + f"({point})"
    left = tree.ValueAt(order, place, tree.Number(point, source=point), source=name)
    return tree.Sum((left, tree.negated(number_tree(value))), source=f"{name} = {value}")
