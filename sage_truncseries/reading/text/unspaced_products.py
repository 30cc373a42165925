"""Names that are products written without a space, as in ``xy'' + y``."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from itertools import islice
from string import ascii_letters

from ...printing.function_names import CONSTANT_NAMES, MATHEMATICA, NOT_IN_SAGE
from .functions import is_function
from .parser import ELEMENTARY
from .roles import NAMED, Survey
from .setting import Dialect
from .tokens import GREEK_NAMES, ReadError, Token, ambiguous

_LONGEST = 16
_MOST_CUTS = 50
_PIECES = frozenset([*ascii_letters, *GREEK_NAMES, *ELEMENTARY])


def _cuts(name: str, pieces: Collection[str]) -> Iterator[list[str]]:
    if not name:
        yield []
    for length in range(len(name), 0, -1):
        if name[:length] in pieces:
            yield from ([name[:length], *rest] for rest in _cuts(name[length:], pieces))


def _is_letter(name: str) -> bool:
    return len(name) == 1 or name in GREEK_NAMES


class _Cutting:
    """Decides, for each name in a text, whether it is a product.

    It is one for ``certain`` if all its parts have a role, as x and y do. If only some have, as in
    ``ky``, that is ``possible``: the writer must show a habit of it, or the text is refused.
    """

    def __init__(self, survey: Survey, dialect: Dialect) -> None:
        self.survey, self.dialect, self.setting = survey, dialect, survey.setting
        setting, differentiated = survey.setting, set(survey.differentiated)
        self.primed = set(survey.names("prime")) if dialect.is_typed else set()
        stated = {setting.variable or "", *(n.text for n in survey.stated_variables)} - {""}
        self.variables = stated or {"x", "t"}
        self.kept = {*setting.names, *setting.unknowns, *stated, *(differentiated - self.primed)}
        self.kept |= survey.operators(setting.variable)
        self.unknowns = set(setting.unknowns)
        if not setting.unknowns and not setting.is_coefficient:
            self.unknowns = {*filter(_is_letter, differentiated), *self._hidden_unknowns()} - stated
        self.known = {*self.variables, *self.unknowns, *setting.names}
        if not setting.is_open:
            self.known |= {"I", "theta", f"D{setting.variable}"}
        self.bases = {n.children[0].text for n in survey.nodes if n.kind in ("^", "raised")}

    def _hidden_unknowns(self) -> Iterator[str]:
        """The y of ``xy''`` or ``ay'``; but in ``vx' = -vx``, the unknown is vx."""
        survey, factors = self.survey, {*self.variables, *self.setting.names}
        for name in self.primed - GREEK_NAMES:
            before, last = name[:-1], name[-1]
            is_usual = last in "uvwxyf" or last in survey.mentioned
            if before in factors and before != last and is_usual:
                yield last
            elif name in survey.bare and last not in survey.mentioned:
                self.kept.add(name)
            elif _is_letter(before) or (last == "y" and len(name) < 5):
                yield last
        if not survey.differentiated and (not self.setting.is_open or "y" in survey.unknowns()):
            yield "y"

    def products(self) -> dict[str, list[str]]:
        survey, certain, possible = self.survey, {}, {}
        for name in survey.names(*NAMED):
            if 1 < len(name) <= _LONGEST and name not in self.kept and not _is_word(name):
                self._check_not_derivative(name)
                if parts := self._certain(name):
                    certain[name] = parts
                elif self.setting.is_open and (parts := self._possible(name)):
                    possible[name] = parts
        if self.setting.is_open and self.dialect.is_program and not self.dialect.is_typed:
            self._refuse(certain)
        if self.dialect.has_stars or not (certain or self._show_a_habit(possible)):
            self._refuse(possible)
        return {**certain, **possible}

    def _show_a_habit(self, possible: dict[str, list[str]]) -> bool:
        primed = self.primed.intersection(possible) - {"vx", "vy", "vz"}
        is_evident = self.unknowns & {*self.survey.mentioned, *self.setting.unknowns}
        if primed and (len(possible) > 1 or is_evident):
            return True
        seen = self.survey.bare | self.known
        return all(seen.issuperset(parts) for parts in possible.values())

    def _position(self, name: str) -> int:
        return next(n.position for n in self.survey.nodes if n.kind in NAMED and n.text == name)

    def _refuse(self, products: dict[str, list[str]]) -> None:
        for name, parts in products.items():
            other = f"{name}1" if parts[0] in self.unknowns else f"{parts[0]}_{''.join(parts[1:])}"
            first, second = f"{'*'.join(parts)} for a product", f"{other} for one name"
            raise ambiguous(name, first, second, self._position(name))

    def _check_not_derivative(self, name: str) -> None:
        """``y_xx``, ``dy`` and ``D2y`` must not pass for parameters."""
        if self.setting.chart is not None and not self.unknowns:
            return
        stem, _, below = name.partition("_")
        is_derivative = name[0] == "d" and name[1:] in self.known and not self.dialect.is_program
        if not self.survey.has_derivatives:
            is_derivative |= name in ("dy", "du") or bool(re.fullmatch(r"D\d*[yuvw]", name))
            is_derivative |= stem in ("y", "u") and bool(below) and set(below) <= self.variables
        if is_derivative:
            raise ReadError(
                f"{name} is no derivative here; write y' or dy/dx for one, and give a parameter "
                "another name",
                self._position(name),
            )

    def _can_end(self, name: str, parts: list[str]) -> bool:
        if name in self.primed:
            return parts[-1] in self.unknowns and not ELEMENTARY.intersection(parts)
        return not ELEMENTARY.intersection(parts[:-2])

    def _certain(self, name: str) -> list[str] | None:
        pieces = {*self.known, *ELEMENTARY, *(["e"] if name in self.bases else [])}
        cuts = [cut for cut in islice(_cuts(name, pieces), _MOST_CUTS) if self._can_end(name, cut)]
        is_repeated = len(cuts) == 1 == len(set(cuts[0])) and name not in self.primed
        return cuts[0] if len(cuts) == 1 and not is_repeated else None

    def _possible(self, name: str) -> list[str] | None:
        """A few letters, of which one has a role or all stand alone too; or with a function."""
        if not (self.dialect.is_typed and name.isalpha()):
            return None
        parts = min(islice(_cuts(name, _PIECES), _MOST_CUTS), key=len, default=[])
        if not 1 < len(set(parts)) <= len(parts) <= 3 or not self._can_end(name, parts):
            return None
        roles = self.known
        if "x" in self.survey.mentioned - self.unknowns and len(self.variables) > 1:
            roles = roles - {"t"}
        is_likely = parts[-1] in roles or self.survey.bare.issuperset(parts)
        if len(parts) == 2:
            is_likely |= len(name) == 2 and parts[0] in roles
            is_likely |= bool(ELEMENTARY.intersection(parts))
            is_likely |= parts[-1] == "e" and name in self.bases
        return parts if is_likely else None


def _is_word(name: str) -> bool:
    is_known = is_function(name) or (name not in ("re", "im") and bool(NOT_IN_SAGE.fullmatch(name)))
    return is_known or name in GREEK_NAMES or name in CONSTANT_NAMES


def with_names_cut(tokens: list[Token], products: dict[str, list[str]]) -> list[Token]:
    result = []
    for token in tokens:
        parts, offset = products.get(token.text) if token.kind == "name" else None, 0
        for part in parts or [token.text]:
            gap = "" if offset else token.gap
            result.append(token._replace(text=part, position=token.position + offset, gap=gap))
            offset += len(part)
    return result


def unspaced_products(survey: Survey, dialect: Dialect) -> dict[str, list[str]]:
    return {} if dialect.system == MATHEMATICA else _Cutting(survey, dialect).products()
