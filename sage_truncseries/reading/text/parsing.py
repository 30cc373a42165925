"""From text to syntax with meanings.

A text is parsed up to three times: only the whole of it shows which names are products of letters,
and which brackets are products rather than calls.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from ...printing.function_names import MATHEMATICA
from .brackets import products
from .meanings import Meanings
from .notations import rewritten
from .parser import Parser
from .passages import Passage
from .roles import Roles, Survey
from .setting import Dialect, Setting
from .syntax import Syntax
from .tokens import ReadError, tokenize
from .unspaced_products import unspaced_products, with_names_cut


@contextmanager
def located(text: str) -> Iterator[None]:
    """An error that has a place in the text shows it."""
    text = text.whole if isinstance(text, Passage) else text
    try:
        yield
    except ReadError as error:
        raise error.located_in(text) from None
    except RecursionError:
        raise ReadError("the nesting is too deep for Python").located_in(text) from None
    except (ValueError, ArithmeticError) as error:
        raise ReadError.of(error).located_in(text) from None


@dataclass(frozen=True)
class Meant:
    """The names are the user's, however they were spelled."""

    syntax: Syntax
    variable: str
    unknowns: tuple[str, ...]


class ParsedText:
    """With ``at_points`` it is a condition, in which the ``functions`` are taken at points."""

    def __init__(
        self, text: str, setting: Setting, at_points: bool = False, functions: Collection[str] = ()
    ) -> None:
        self.text, self.setting, self.at_points = text, setting, at_points
        self._neighbours: list[Syntax] = []
        if isinstance(text, Passage):
            tokens, dialect = text.tokens, text.dialect
        else:
            kept = {*setting.names, *setting.unknowns, setting.variable or ""}
            tokens, dialect = tokenize(text, kept), None
        dialect = Dialect.if_mathematica(tokens, functions) or dialect
        self._is_mathematica = dialect is not None and dialect.system == MATHEMATICA
        self.tokens = rewritten(tokens, setting.variable, setting.constants, self._is_mathematica)
        self._parse()
        self.dialect = dialect or Dialect.of(self.tokens, self.survey.nodes, setting)

    def beside(self, equations: Sequence[ParsedText]) -> None:
        """Let names mean what they do in these."""
        self.dialect = replace(self.dialect, system=equations[0].dialect.system)
        self._neighbours = [equation.root for equation in equations]

    def _parse(self, multiplying: Collection[int] = ()) -> None:
        names, style = self.setting.names, (self._is_mathematica, self.at_points)
        self.root = Parser(self.tokens, names, multiplying, *style).equation()
        self.survey = Survey([self.root], self.setting)

    def cut_products(self, setting: Setting) -> None:
        """``setting`` may know more than it did at first."""
        self.setting, self.survey = setting, Survey([self.root], setting)
        if cuts := unspaced_products(self.survey, self.dialect):
            self.tokens = with_names_cut(self.tokens, cuts)
            self._parse()

    def meant(self, variable: str, unknowns: Sequence[str]) -> Meant:
        roles = replace(Roles.of(self.survey, variable, unknowns), at_points=self.at_points)
        for node in self.survey.derivatives:
            if node.children[2:] and any(part.text in unknowns for part in node.walk()):
                if (by := node.children[2]).text != variable:
                    raise ReadError(f"expected the variable {variable}", by.position)
        if multiplying := products(self.survey, roles, self.dialect):
            self._parse(multiplying)
        letters = {token.position for token in self.tokens if token.kind == "letter"}
        survey = Survey([self.root, *self._neighbours], self.setting)
        meanings = Meanings(survey, roles, self.dialect, letters)
        names = tuple(map(meanings.plain, unknowns))
        return Meant(meanings(self.root), meanings.plain(variable), names)


def meant_in_ring(text: str, setting: Setting) -> Meant:
    parsed = ParsedText(text, setting)
    parsed.cut_products(setting)
    unknowns = parsed.survey.unknowns()
    return parsed.meant(parsed.survey.variable(unknowns), unknowns)
