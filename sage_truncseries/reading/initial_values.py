"""Conditions at one point, solved for the values that a series starts from."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..support.interrupts import guarded
from . import tree
from .conditions import constant_value, exact_constant, plain_value, points_of, signed
from .problems import Problem
from .rewriting import rewritten

_Key = tuple[int, int]  # which unknown, and which derivative
_Form = dict[_Key | None, Constant]  # a linear form; None is the key of its constant term


@guarded
def as_ics(problem: Problem, divisors: list[Constant] | None = None) -> list[Any] | None:
    """The list ``[x0, y(x0), ...]``, or a system's; a value that is not given is None.

    The numbers by which the conditions were divided are added to ``divisors``.
    """
    if not problem.conditions:
        return problem.ics
    point, *others = points_of(problem.conditions)
    if others:
        raise ValueError(
            f"the conditions stand at {point} and at {others[0]}, but a series starts from one "
            "point; desolve_certified takes conditions at several"
        )
    known = _solved(problem.conditions, [] if divisors is None else divisors)
    rows = [
        [known.get((place, k)) for k in range(1 + max([0, *(k for p, k in known if p == place)]))]
        for place in range(len(problem.unknowns))
    ]
    if not problem.is_system:
        return [point, *rows[0]] if known else [point]
    return [point, *(row[0] if len(row) == 1 else row for row in rows)]


def _key(value: tree.ValueAt) -> _Key:
    return value.place, value.order


def _solved(conditions: Sequence[tree.Node], divisors: list[Constant]) -> dict[_Key, Any]:
    known: dict[_Key, Any] = {}
    waiting = []
    for condition in conditions:
        stated = _stated(condition)
        if stated is None or stated[0] in known:
            waiting.append(condition)
        else:
            known[stated[0]] = stated[1]
    while waiting:
        forms = {c: _linear(_substituted(c, known)) for c in waiting}
        found = _determined({c: form for c, form in forms.items() if form is not None}, divisors)
        waiting = [c for c, form in forms.items() if form is None or form]
        if waiting and not found:
            raise ValueError(
                f"the condition {waiting[0].source} does not fix each value that it has, as a "
                "series needs; give all but one of them, as symbols if they are free, or use "
                "desolve_certified, which takes any conditions that fix one solution"
            )
        known.update(found)
    return known


def _stated(condition: tree.Node) -> tuple[_Key, Any] | None:
    """For ``y(0) = value``; the value is not converted, so it may be a ball."""
    _, core = signed(condition)
    if not isinstance(core, tree.Sum) or len(core.terms) != 2:
        return None
    first, second = sorted(core.terms, key=lambda term: term.is_constant)
    sign, value = signed(first)
    if not isinstance(value, tree.ValueAt) or not second.is_constant:
        return None
    return _key(value), constant_value(second, -sign)


def _substituted(condition: tree.Node, known: dict[_Key, Any]) -> tree.Node:
    def value(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.ValueAt) and _key(node) in known:
            return tree.Number(known[_key(node)], source=node.source)
        return node

    return rewritten(condition, value)


def _combined(first: _Form, second: _Form, factor: Constant) -> _Form:
    total = dict(first)
    for key, c in second.items():
        total[key] = total.get(key, CONSTANTS.zero()) + factor * c
    return {key: c for key, c in total.items() if c}


def _linear(node: tree.Node) -> _Form | None:
    """None if it is not linear in the values."""
    one = CONSTANTS.one()
    if isinstance(node, tree.ValueAt):
        return {_key(node): one}
    if node.is_constant:
        return _combined({}, {None: exact_constant(node)}, one)
    form: _Form = {}
    if isinstance(node, tree.Sum):
        for part in map(_linear, node.terms):
            if part is None:
                return None
            form = _combined(form, part, one)
        return form
    varying = [child for child in node.children if not child.is_constant]
    if not isinstance(node, tree.Product) or len(varying) > 1:
        return None
    factor = CONSTANTS.prod(exact_constant(child) for child in node.factors if child.is_constant)
    inner = _linear(varying[0]) if factor else form
    return None if inner is None else _combined(form, inner, factor)


def _determined(forms: dict[tree.Node, _Form], divisors: list[Constant]) -> dict[_Key, Any]:
    """The values that linear conditions fix, by Gauss-Jordan elimination."""
    rows: dict[_Key, _Form] = {}
    for condition, form in forms.items():
        for key, row in rows.items():
            form = _combined(form, row, -form[key]) if key in form else form
        pivot = next((key for key in form if key is not None), None)
        if pivot is None and form:
            raise ValueError(f"the condition {condition.source} cannot hold beside the others")
        if pivot is not None:
            divisors.append(form[pivot])
            form = _combined({}, form, ~form[pivot])
            rows = {k: _combined(r, form, -r[pivot]) if pivot in r else r for k, r in rows.items()}
            rows[pivot] = form
    return {
        key: plain_value(-row.get(None, CONSTANTS.zero()))
        for key, row in rows.items()
        if set(row) <= {key, None}
    }
