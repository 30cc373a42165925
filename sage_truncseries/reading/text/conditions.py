"""Conditions as text: how to know one, and its tree."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property

from ...printing.function_names import CONSTANT_NAMES
from .. import tree
from ..uses import Use
from .functions import may_be_a_symbol
from .meanings import INFINITIES
from .parsing import ParsedText, located
from .passages import Passage, members
from .reader import built
from .roles import NAMED
from .setting import Dialect, Setting
from .syntax import Syntax
from .tokens import ReadError, as_count, tokenize

_NUMBERS = {*INFINITIES, *CONSTANT_NAMES, "Pi"} - {"e", "I"}


def passages_of(text: str, setting: Setting) -> list[str]:
    """The equations and conditions in a text, each of which has the dialect of the whole."""
    with located(text):
        tokens = tokenize(text, {*setting.unknowns, setting.variable or ""})
        found = members(text, tokens)
        if len(found) < 2:
            return [text]
        for passage in found:
            passage.dialect = Dialect.if_mathematica(tokens)
        parsed = [ParsedText(passage, setting, at_points=True) for passage in found]
    nodes = [node for each in parsed for node in each.survey.nodes]
    dialect = Dialect.of([*tokens, *(t for each in parsed for t in each.tokens)], nodes, setting)
    for passage in found:
        passage.dialect = dialect
    return list(found)


def uses_in(texts: Sequence[str], setting: Setting, functions: Collection[str]) -> list[list[Use]]:
    """For each text. ``functions`` are those that the rest of the problem has."""

    def parsed(functions: Collection[str]) -> Iterator[ParsedText]:
        for text in texts:
            with located(text):
                yield ParsedText(text, setting, at_points=True, functions=functions)

    # Only now is it known that y[0] is a value, and y^(4) a derivative.
    first = [use for each in parsed(()) for use in _uses(each.root, ())]
    functions = {*functions, *setting.unknowns, *(use.name for use in first if use.order)}
    applied = functions | {use.name for use in first if use.names is not None}
    return [list(_uses(each.root, applied)) for each in parsed(functions)]


def _uses(root: Syntax, applied: Collection[str]) -> Iterator[Use]:
    waiting: list[tuple[Syntax, int]] = [(root, 0)]
    while waiting:
        node, order = waiting.pop()
        children = node.children
        if node.kind in ("derived", "euler"):
            body, times, *_ = children
            order += as_count(times.text) if times.text.isdigit() else 1
            if body.kind in (*NAMED, "derived"):
                waiting.append((body, order))
                continue
            yield Use("", order)
        elif node.kind == "leibniz" or (node.kind == "name" and re.fullmatch("D[xt]", node.text)):
            yield Use("", 1)
        elif node.kind == "raised" and children[1].text.isdigit():
            if children[2:] or children[0].text in applied:
                yield _use(children[0].text, as_count(children[1].text), children[2:])
                continue
        elif node.kind in NAMED and may_be_a_symbol(node.text):
            yield _use(node.text, order + len(node.orders), children)
        waiting.extend((child, 0) for child in reversed(children))


def _use(name: str, order: int, arguments: Sequence[Syntax]) -> Use:
    if not arguments:
        return Use(name, order)
    names = {n.text for a in arguments for n in a.walk() if n.kind in NAMED} - _NUMBERS
    is_sole = len(arguments) == 1 and arguments[0].kind == "name" and bool(names)
    return Use(name, order, frozenset(names), is_sole)


class ConditionTexts:
    """Reads conditions; a name such as ``gamma`` means what it does in the ``equations``."""

    def __init__(
        self, variable: str, unknowns: Sequence[str], equations: Sequence[str] = ()
    ) -> None:
        self.variable, self.unknowns, self._texts = variable, tuple(unknowns), equations
        self._setting = Setting(variable=variable, unknowns=self.unknowns)

    @cached_property
    def _equations(self) -> list[ParsedText]:
        return [ParsedText(text, self._setting) for text in self._texts]

    def __call__(self, text: str) -> tree.Node:
        with located(text):
            parsed = ParsedText(text, self._setting, at_points=True, functions=self.unknowns)
            if self._equations:
                parsed.beside(self._equations)
            parsed.cut_products(self._setting)
            meant = parsed.meant(self.variable, parsed.survey.unknowns())
            node = built(meant, self._setting).node
            if node is None:
                raise ReadError("an operator is no condition", meant.syntax.position)
        return tree.Sum((node,), source=meant.syntax if isinstance(text, Passage) else text.strip())
