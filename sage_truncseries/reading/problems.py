"""A problem in any form that a user gives it: its equations, and its conditions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from sage.symbolic.expression import Expression

from ..support.interrupts import guarded
from ..support.limits import checked_initial
from . import tree
from .equations import given_names, native, read_equation, read_equations
from .symbolic import functions_in, read_symbolic_condition, symbolic_uses
from .text.conditions import ConditionTexts, passages_of, uses_in
from .text.passages import Passage
from .text.setting import Setting
from .uses import are_conditions

_COLLECTIONS = (list, tuple, set, frozenset)


@dataclass(frozen=True)
class Problem:
    """Each condition is a tree that is to be zero, whose leaves are numbers and ``ValueAt``.

    ``ics`` is a plain list of a point and values, if the user gave one instead.
    """

    equations: tuple[tree.Equation, ...]
    is_system: bool
    conditions: tuple[tree.Node, ...] = ()
    ics: list[Any] | None = None

    @property
    def variable(self) -> str:
        return self.equations[0].variable

    @property
    def unknowns(self) -> tuple[str, ...]:
        return self.equations[0].unknowns


@guarded
def read_problem(de: Any, unknowns: Any = None, variable: Any = None, ics: Any = None) -> Problem:
    """The arguments are those of ``desolve_series``; a problem that was read stays as it is."""
    if isinstance(de, Problem):
        return de
    is_list = isinstance(de, (list, tuple))
    if isinstance(unknowns, str):
        unknowns = [name.strip() for name in _without_braces(unknowns).split(",")]
    elif not isinstance(unknowns, (list, tuple)):
        unknowns = [] if unknowns is None else [unknowns]
    unknowns, variable = [*map(native, unknowns)], _variable_name(variable)
    parts = [*_parts(de if is_list else [de], _setting(unknowns, variable))]
    if len(unknowns) == 2 and _is_with_variable(unknowns[1], parts):
        unknowns, variable = unknowns[:1], _variable_name(unknowns[1])  # as desolve takes them
    given, stated = _equations_and_conditions(parts, _setting(unknowns, variable))
    is_system = len(given) > 1 or len(unknowns) > 1 or (is_list and not stated)
    if is_system:
        equations = read_equations(given, unknowns, variable)
    else:
        equations = [read_equation(given[0], unknowns, variable)]
    variable, names = equations[0].variable, equations[0].unknowns
    listed, more = _in_ics(ics, Setting(variable=variable, unknowns=names))
    if stated and listed:
        raise ValueError(
            "there are conditions among the equations, and a list of values in ics; write all of "
            "them as equations, such as y(0) = 1"
        )
    texts = ConditionTexts(variable, names, [part for part in given if isinstance(part, str)])
    conditions = tuple(_condition(part, texts) for part in [*stated, *more])
    return Problem(tuple(equations), is_system, conditions, None if conditions else listed)


def read_value(value: Any, problem: Problem) -> tree.ValueAt | None:
    """What ``"y'(0)"`` or ``y(x=0)`` names; None for anything else, such as a parameter."""
    value = native(value)
    if not isinstance(value, (str, Expression)) or str(value).strip().isidentifier():
        return None
    node = _condition(value, ConditionTexts(problem.variable, problem.unknowns))
    while isinstance(node, tree.Sum) and len(node.terms) == 1:
        node = node.terms[0]
    return node if isinstance(node, tree.ValueAt) else None


def _without_braces(text: str) -> str:
    text = text.strip()
    return text[1:-1] if text[:1] + text[-1:] in ("{}", "[]") else text


def _variable_name(ivar: Any) -> str | None:
    ivar = native(ivar)
    is_name = isinstance(ivar, str) or (isinstance(ivar, Expression) and ivar.is_symbol())
    if ivar is not None and not is_name:
        raise TypeError(f"the variable must be a symbol, not {ivar}")
    return None if ivar is None else str(ivar)


def _setting(unknowns: Sequence[Any], variable: str | None) -> Setting:
    names, variable = given_names(unknowns, variable)
    return Setting(variable=variable, unknowns=tuple(names))


def _parts(entries: Iterable[Any], setting: Setting) -> Iterator[Any]:
    for entry in entries:
        entry = native(entry)
        if isinstance(entry, _COLLECTIONS):
            yield from _parts(entry, setting)
        else:
            yield from passages_of(entry, setting) if isinstance(entry, str) else [entry]


def _is_with_variable(second: Any, parts: Sequence[Any]) -> bool:
    """Whether the second of two unknowns is rather the variable of one equation."""
    is_name = isinstance(second, str) and second.isidentifier()
    is_name |= isinstance(second, Expression) and second.is_symbol()
    return is_name and len(_equations_and_conditions(parts, Setting())[0]) == 1


def _equations_and_conditions(
    parts: Sequence[Any], setting: Setting
) -> tuple[list[Any], list[Any]]:
    if not parts:
        raise ValueError("the list of equations is empty")
    if len(parts) == 1:
        return list(parts), []
    symbolic = [symbolic_uses(part) for part in parts if not isinstance(part, str)]
    functions = {use.name for uses in symbolic for use in uses if use.order}
    texts = uses_in([part for part in parts if isinstance(part, str)], setting, functions)
    uses = [(texts if isinstance(part, str) else symbolic).pop(0) for part in parts]
    flags = are_conditions(uses, setting.unknowns, setting.variable)
    if all(flags):
        raise ValueError("there are only conditions, and no differential equation")
    pairs = list(zip(parts, flags, strict=True))
    for part, flag in pairs:
        if isinstance(part, Passage) and part.is_chained and not flag:
            raise ValueError(f"only conditions may have several '=' signs; {part} may lack a comma")
    return [part for part, flag in pairs if not flag], [part for part, flag in pairs if flag]


def _in_ics(ics: Any, setting: Setting) -> tuple[list[Any] | None, list[Any]]:
    """A plain list of values, or else conditions; a pair is a value's name and its number."""
    if ics is None:
        return None, []
    if isinstance(ics, Mapping):
        return None, [(native(key), native(value)) for key, value in ics.items()]
    if isinstance(ics, (set, frozenset)):
        entries = sorted(ics, key=str)
    else:
        entries = [ics] if _is_equation(ics) else checked_initial(ics, "ics")
    kinds = {_is_equation(entry) for entry in entries}
    if kinds == {True} or (entries and _has_unknown(entries[0], setting)):
        return None, [*_parts(entries, setting)]
    if True in kinds or isinstance(ics, (set, frozenset)):
        raise TypeError(
            "ics must be a list of values [x0, y(x0), ...], or else hold only conditions such as "
            f'y(x=0) == 1 or "y(0) = 1", not {ics!r}'
        )
    return entries, []


def _has_unknown(entry: Any, setting: Setting) -> bool:
    """Then it is no point, but an expression that is to be zero."""
    return isinstance(entry, Expression) and bool({*functions_in(entry)} & {*setting.unknowns})


def _is_equation(entry: Any) -> bool:
    entry = native(entry)
    return isinstance(entry, str) or (isinstance(entry, Expression) and entry.is_relational())


def _condition(part: Any, texts: ConditionTexts) -> tree.Node:
    def side(value: Any) -> tree.Node:
        if isinstance(value, str):
            return texts(value)
        if isinstance(value, Expression):
            return read_symbolic_condition(value, texts.variable, texts.unknowns)
        return tree.Number(value, source=value)

    if isinstance(part, tuple):
        left, right = map(side, part)
        node: tree.Node = tree.Sum((left, tree.negated(right)), source="{} = {}".format(*part))
    else:
        node = side(part)
    if not node.has_unknown:
        raise ValueError(
            f"the condition {node.source} has no value of the unknown, such as {texts.unknowns[0]}(0)"
        )
    if any(isinstance(inner, (tree.BigOh, tree.Series, tree.Derived)) for inner in node.walk()):
        raise ValueError(f"the condition {node.source} must hold only numbers and values at points")
    return node
