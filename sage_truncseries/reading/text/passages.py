"""A text that holds several things, cut into passages: equations, conditions, a matrix's entries."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from .notations import NAMES, kinds_at
from .setting import Dialect
from .tokens import ReadError, Token, ambiguous, check_text_limit, closing_brackets

_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_JOINING = ("&&", "and", "union")
_SOLVERS = ("dsolve", "desolve", "DSolve", "DSolveValue", "NDSolve", "NDSolveValue")


class Passage(str):
    """Part of a text. Its ``tokens`` keep their places in the ``whole``, and begin with the
    definitions that it uses. Only the whole shows the ``dialect``."""

    whole: str
    tokens: list[Token]
    dialect: Dialect | None = None
    is_chained = False  # cut from a = b = c


def cut(tokens: Sequence[Token], *separators: str) -> list[list[Token]]:
    """At the separators outside all brackets. Each part ends in a token "end"."""
    parts: list[list[Token]] = [[]]
    depth = 0
    for token in tokens:
        depth += (token.kind in _OPENING) - (token.kind in _CLOSING)
        if token.kind in separators and not depth:
            parts[-1].append(token._replace(kind="end", text=""))
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def inside(tokens: list[Token]) -> list[Token] | None:
    """What one pair of brackets round the whole holds."""
    if closing_brackets(tokens).get(0) != len(tokens) - 2:
        return None
    if _OPENING.index(tokens[0].kind) != _CLOSING.index(tokens[-2].kind):
        return None
    return [*tokens[1:-2], tokens[-2]._replace(kind="end", text="")]


class Statements:
    """The definitions in a text, and its ``bodies``: the other statements, and the last one.

    With ``assigns``, a plain ``=`` after the first name of a statement defines it.
    """

    def __init__(self, text: str, tokens: list[Token], assigns: bool) -> None:
        self.text, self.bodies = text, list[list[Token]]()
        self._definitions: list[tuple[Token, list[Token]]] = []
        self._used: set[int] = set()
        statements = [part for part in cut(tokens, ";", ":") if len(part) > 1]
        for part in statements:
            if assigns and kinds_at(part, 0, 2) == ("name", "=") and part[1].text == "=":
                part[1] = part[1]._replace(kind=":=")
            sides = cut(part, ":=")
            if len(sides) == 1 or part is statements[-1]:
                self.bodies.append(part[len(sides[0]) :] if len(sides) > 1 else part)
            else:
                self._definitions.append((part[0], part))

    def expanded(self, tokens: list[Token]) -> list[Token]:
        """What a lone name was defined to be."""
        for name, statement in reversed(self._definitions):
            is_plain = statement[1].kind == ":=" and name.position < tokens[0].position
            if len(tokens) == 2 and tokens[0].text == name.text and is_plain:
                self._used.add(name.position)
                return self.expanded(statement[2:])
        return tokens

    def passage(self, tokens: list[Token]) -> Passage:
        passage = Passage(self.text[tokens[0].position : tokens[-1].position].strip())
        names = {token.text for token in tokens if token.kind in NAMES}
        for name, statement in reversed(self._definitions):
            if name.text in names:
                self._used.add(name.position)
                names.update(token.text for token in statement if token.kind in NAMES)
                tokens = [*statement[:-1], statement[-1]._replace(kind=";"), *tokens]
        passage.whole, passage.tokens = self.text, tokens
        return passage

    def check_all_used(self, advice: str) -> None:
        for name, _ in self._definitions:
            if name.position not in self._used:
                raise ReadError(f"{name.text} is defined but not used; {advice}", name.position)


def members(text: str, tokens: list[Token]) -> list[Passage]:
    """The equations and conditions in a text; ``a = b = c`` is two."""
    tokens = [t._replace(kind=",") if t.text in _JOINING else t for t in tokens]
    statements = Statements(text, tokens, any(token.text == "==" for token in tokens))
    found: list[Passage] = []

    def collect(part: list[Token], depth: int) -> None:
        check_text_limit("max_text_nesting", depth, "the nesting", part[0].position)
        check_text_limit("max_text_length", len(found), "the expanded length", part[0].position)
        if len(part) == 1:
            raise ReadError("expected an equation", part[0].position)
        part = statements.expanded(part)
        _check_not_a_command(part)
        entries, inner = cut(part, ",", ";"), inside(part)
        if len(entries) > 1:
            _check_not_decimal(entries)
            for entry in entries:
                collect(entry, depth + 1)
        elif inner is not None and (part[0].kind != "(" or len(cut(inner, ",", "=")) > 1):
            collect(inner, depth + 1)
        elif len(sides := cut(part, "=")) > 2:
            for side in sides[1:-1]:
                _check_lone_value(side)
            sign = next(token for token in part if token.position == sides[0][-1].position)
            for side in sides[:-1]:
                found.append(statements.passage([*side[:-1], sign, *sides[-1]]))
                found[-1].is_chained = True
        else:
            found.append(statements.passage(part))

    for body in statements.bodies:
        collect(body, 0)
    statements.check_all_used("end the text with all that belongs to the problem, as in {ode, ics}")
    return found


def _check_not_a_command(tokens: list[Token]) -> None:
    if tokens[0].text in _SOLVERS and tokens[1].kind in _OPENING:
        raise ReadError(
            f"give only the first argument of {tokens[0].text}: the equations and the conditions",
            tokens[0].position,
        )


def _check_lone_value(tokens: list[Token]) -> None:
    """For the middle of a chain; ``y(0) = 1 y'(0) = 0`` lacks a comma."""
    closed, at, outer = closing_brackets(tokens), 0, []
    while at < len(tokens) - 1:
        outer.append(tokens[at])
        at = closed.get(at, at) + 1
    if not outer or outer[0].kind == "number" or any(t.gap or t.kind in "+-*" for t in outer[1:]):
        raise ReadError(
            "between two '=' only one value may stand, as in y(0) = y(1) = 0; the text may lack a comma",
            tokens[0].position,
        )


def _check_not_decimal(entries: list[list[Token]]) -> None:
    for before, after in pairwise(entries):
        if kinds_at(before, len(before) - 2, 1) == ("number",) == kinds_at(after, 0, 1):
            if not after[0].gap and after[0].position == before[-1].position + 1:
                whole, part = before[-2].text, after[0].text
                first, second = f"{whole}.{part} for a decimal", "a space after the comma"
                raise ambiguous(f"{whole},{part}", first, second, before[-2].position)
