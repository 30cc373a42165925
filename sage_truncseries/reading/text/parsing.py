"""From text to syntax with meanings.

A text is parsed up to three times: only the whole of it shows which names are products of letters,
and which brackets are products rather than calls.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from .brackets import products
from .meanings import Meanings
from .notations import rewritten
from .parser import Parser
from .roles import Roles, Survey
from .setting import Dialect, Setting
from .syntax import Syntax
from .tokens import ReadError, tokenize
from .unspaced_products import glued_names, unglued


@contextmanager
def located(text: str) -> Iterator[None]:
    """An error that has a place in the text shows it."""
    try:
        yield
    except ReadError as error:
        raise error.located_in(text) from None
    except RecursionError:
        raise ReadError("the nesting is too deep for Python").located_in(text) from None
    except (ValueError, ArithmeticError) as error:
        source = getattr(getattr(error, "culprit", None), "source", None)
        raise ReadError(str(error), getattr(source, "position", 0)).located_in(text) from None


@dataclass(frozen=True)
class Meant:
    """The names are the user's, however they were spelled."""

    syntax: Syntax
    variable: str
    unknowns: tuple[str, ...]


class ParsedText:
    def __init__(self, text: str, setting: Setting) -> None:
        self.text, self.setting = text, setting
        tokens = tokenize(text, {*setting.names, *setting.unknowns, setting.variable or ""})
        self.tokens = rewritten(tokens, setting.variable, setting.constants)
        self._parse()
        self.dialect = Dialect.of(self.tokens, self.survey.nodes, setting)

    def _parse(self, multiplying: Sequence[int] | set[int] = ()) -> None:
        self.root = Parser(self.tokens, self.setting.names, multiplying).equation()
        self.survey = Survey([self.root], self.setting)

    def unglue(self, setting: Setting) -> None:
        """``setting`` may know more than it did at first."""
        self.setting, self.survey = setting, Survey([self.root], setting)
        if glued := glued_names(self.survey, self.dialect):
            self.tokens = unglued(self.tokens, glued)
            self._parse()

    def meant(self, variable: str, unknowns: Sequence[str]) -> Meant:
        roles = Roles.of(self.survey, variable, unknowns)
        for node in self.survey.derivatives:
            if node.children[2:] and any(part.text in unknowns for part in node.walk()):
                if (by := node.children[2]).text != variable:
                    raise ReadError(f"expected the variable {variable}", by.position)
        if multiplying := products(self.survey, roles, self.dialect):
            self._parse(multiplying)
        letters = {token.position for token in self.tokens if token.kind == "letter"}
        meanings = Meanings(self.survey, roles, self.dialect, letters)
        names = tuple(map(meanings.plain, unknowns))
        return Meant(meanings(self.root), meanings.plain(variable), names)


def meant_in_ring(text: str, setting: Setting) -> Meant:
    parsed = ParsedText(text, setting)
    parsed.unglue(setting)
    unknowns = parsed.survey.unknowns()
    return parsed.meant(parsed.survey.variable(unknowns), unknowns)
