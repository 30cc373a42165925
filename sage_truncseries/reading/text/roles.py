"""Which names are the unknowns and the variable."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ...printing.function_names import CONSTANT_NAMES, maple_name
from ...support.notices import warn
from .functions import is_function, may_be_a_symbol
from .setting import Setting
from .syntax import Syntax
from .tokens import GREEK_NAMES, ambiguous

NAMED = ("name", "call", "prime", "slots")
_VARIABLES_OR_PARAMETERS = ("r", "rho", "s", "tau", "eta", "zeta", "theta", "phi")


def _distinct(names: Iterable[str | None]) -> list[str]:
    return list(dict.fromkeys(filter(None, names)))


def _last_factors(node: Syntax, values: Collection[str]) -> Iterator[Syntax]:
    """Of each term; the ``values`` multiply what they seem to call."""
    if node.kind in ("+", "=", "neg") or (node.kind == "call" and node.text in values):
        for child in node.children:
            yield from _last_factors(child, values)
    elif node.kind in ("*", "^", "raised"):
        yield from _last_factors(node.children[-1 if node.kind == "*" else 0], values)
    else:
        yield node


def _is_raised_to_whole(node: Syntax) -> bool:
    return node.kind == "raised" and node.children[1].text.isdigit()


@dataclass
class Survey:
    """The names in one equation, or in those of a system."""

    roots: Sequence[Syntax]
    setting: Setting

    @cached_property
    def nodes(self) -> list[Syntax]:
        return [node for root in self.roots for node in root.walk()]

    def names(self, *kinds: str) -> list[str]:
        return _distinct(node.text for node in self.nodes if node.kind in kinds)

    @cached_property
    def mentioned(self) -> set[str]:
        return set(self.names(*NAMED))

    @cached_property
    def bare(self) -> set[str]:
        return set(self.names("name"))

    @cached_property
    def derivatives(self) -> list[Syntax]:
        return [node for node in self.nodes if node.kind in ("derived", "euler")]

    @cached_property
    def stated_variables(self) -> list[Syntax]:
        """The x in ``diff(y, x)`` and ``d/dx``."""
        stating = [n for n in self.nodes if n.kind == "leibniz"]
        return [n.children[-1] for n in stating + [n for n in self.derivatives if n.children[2:]]]

    @cached_property
    def differentiated(self) -> list[str]:
        """The functions that are differentiated as the unknown would be."""
        is_ring = self.setting.chart is not None
        uses = [n for n in self.nodes if n.kind == "prime" or (n.kind == "slots" and not is_ring)]
        for node in self.derivatives:
            body, _, *by = node.children
            if body.kind in ("name", "call") and may_be_a_symbol(body.text):
                if not (is_ring and by and self.written(self.setting.variable) != by[0].text):
                    uses += [] if by and body.text == by[0].text else [body]
        uses = [use for use in uses if use.text not in self.setting.names]
        plain = [use for use in uses if use.sole_name or not use.children or use.text == "y"]
        plain = plain or [use for use in uses if use.kind == "prime"]
        own = {use.text for use in plain if use.kind != "call" or not is_function(use.text)}
        if not own and not is_ring:
            own = {use.text for use in plain}
        return _distinct(
            use.text
            for use in plain
            if use.text in own and (use.sole_name not in own or use.sole_name == use.text)
        )

    def written(self, name: str | None) -> str | None:
        """Maple's spelling of a name, if the text has that."""
        return maple_name(name) if name and maple_name(name) in self.mentioned else name

    @cached_property
    def has_derivatives(self) -> bool:
        """Written otherwise than by the name of an operator."""
        return bool(self.names("prime") or self.stated_variables or self.derivatives)

    def operators(self, variable: str | None) -> set[str]:
        """The names that are derivations here."""
        setting = self.setting
        by = f"D{variable}" if variable else "" if self.has_derivatives else "D[^\\W\\dA-Zuvwy_]"
        names = {name for name in self.mentioned if re.fullmatch(by, name)}
        names |= {setting.generator or ""} & self.mentioned
        if not setting.is_open or not (names or self.has_derivatives):
            names |= ({"theta"} if setting.chart else {"theta", "D"}) & self.mentioned
        if setting.is_open and setting.generator != "theta" and self.is_in_formula("theta"):
            names.discard("theta")
        return names - {*setting.constants, *setting.unknowns, variable}

    def is_in_formula(self, name: str) -> bool:
        """Whether it stands where no operator can: in a denominator or an argument."""
        outer = (
            n
            for n in self.nodes
            if n.kind == "inverse" or (n.kind == "call" and is_function(n.text))
        )
        return any(part.text == name for node in outer for part in node.walk())

    def unknowns(self) -> list[str]:
        setting = self.setting
        if setting.unknowns or setting.is_coefficient:
            return _distinct(map(self.written, setting.unknowns))
        operators, is_ring = self.operators(setting.variable), setting.chart is not None
        values = operators | setting.names
        last = [n for root in self.roots for n in _last_factors(root, values) if n.text != "0"]
        variables = {setting.variable, *(node.text for node in self.stated_variables)}
        has_y = "y" in self.mentioned - setting.names - variables
        if any(node.kind == "leibniz" or node.text in operators for node in last):
            return ["y"] if has_y and not (is_ring and setting.is_open) else []
        found, is_applied = self.differentiated, bool(operators or self.names("leibniz"))
        inside = _distinct(
            part.text
            for node in self.derivatives
            for part in node.children[0].walk()
            if part.kind in NAMED and not part.orders
        )
        ends_in_y = is_ring and all(node.text == "y" for node in last)
        if has_y and (not found or "y" in found + inside or is_applied or ends_in_y):
            found = _distinct(["y", *found])
        if found:
            return found[:1] if is_ring else found
        # Nothing is plainly differentiated, so these are the next best.
        raised = [n.children[0].text for n in self.nodes if _is_raised_to_whole(n)]
        ends = [node.text for node in last if node.kind in NAMED] if is_applied else []
        called = [n.text for n in self.nodes if n.kind == "call" and n.sole_name]
        taken = {*variables, *values, *CONSTANT_NAMES, "Pi", *([] if any(variables) else ["x"])}
        inside, raised, ends, called = (
            [name for name in _distinct(names) if name not in taken and not is_function(name)]
            for names in (inside, raised, ends, called)
        )
        if not is_ring:
            return inside or raised or ends or called
        names = _distinct([*inside, *raised, *ends, *(called if "y" in setting.names else [])])
        return self._only_called(names, last, is_applied)

    def _only_called(self, names: list[str], last: list[Syntax], is_applied: bool) -> list[str]:
        """In a ring: an unknown function must not be lost by being taken for the unknown."""
        if len(names) != 1 or not (len(names[0]) <= 2 or names[0] in GREEK_NAMES):
            return []
        uses = [node for node in self.nodes if node.kind in NAMED and node.text == names[0]]
        if not self.setting.is_open:
            is_usual = names[0] in ("u", "v", "w", "z") or "y" in self.setting.names
            return names if len(uses) > 1 or is_usual else []
        if is_applied and len(last) > 1 and all(node in uses for node in last):
            first, second = "y for the unknown", f"a list of coefficients if {names[0]} is one"
            raise ambiguous(f"{names[0]} at the end of each term", first, second, uses[0].position)
        return []

    def variable(self, unknowns: Sequence[str]) -> str:
        if (given := self.written(self.setting.variable)) is not None:
            return given
        uses = (n for n in self.nodes if n.kind in NAMED and n.text in unknowns)
        stated = _distinct(use.sole_name for use in uses if use.sole_name not in unknowns)
        stated += [node.text for node in self.stated_variables]
        stated += [name[1:] for name in sorted(self.operators(None)) if re.fullmatch("D.", name)]
        if stated:
            return stated[0]
        # In t(1 - t) the bracket may be a factor, so that is no sign of a function.
        applied = {n.text for n in self.nodes if n.kind == "call" and n.sole_name} - self.bare
        free = self.mentioned.difference(unknowns, applied, self.names("prime"))
        free -= self.operators(None)
        likely = [name for name in "xt" if name in free]
        arguments = (
            n.sole_name for n in self.nodes if n.kind == "call" and not is_function(n.text)
        )
        likely = likely or [name for name in _distinct(arguments) if name in free]
        if not likely and "x" not in unknowns:
            usual = ("z", "xi") if "y" in unknowns else ("z", "xi", "r", "s")
            likely = [*(name for name in usual if name in free), "x"]
            if len(likely) == 1:
                self._warn_of_other_variables(free)
        if len(likely) > 1:
            a, b = likely[:2]
            y, place = unknowns[0] if unknowns else "y", next(n for n in self.nodes if n.text == a)
            first, second = f"{y}'({a}) or ivar='{a}'", f"{y}'({b}) or ivar='{b}'"
            raise ambiguous("the variable", first, second, place.position)
        return next(name for name in [*likely, "t", "s"] if name not in unknowns)

    def _warn_of_other_variables(self, free: Collection[str]) -> None:
        """One plain factor, as the r of ``y' = r*y``, gives no cause."""
        bases = {node.children[0].text for node in self.nodes if node.kind in ("^", "raised")}
        for name in (name for name in _VARIABLES_OR_PARAMETERS if name in free):
            uses = sum(node.kind in NAMED and node.text == name for node in self.nodes)
            if uses > 1 or name in bases or self.is_in_formula(name):
                warn(
                    f"the text names no variable, so it is solved in x, with {name} as a parameter; "
                    f"say which is meant with ivar='{name}' or ivar='x'"
                )
                return


@dataclass(frozen=True)
class Roles:
    """The names as they are written. ``functions`` are arbitrary ones that are differentiated."""

    variable: str
    unknowns: tuple[str, ...]
    operators: frozenset[str]
    functions: frozenset[str]
    at_points: bool = False  # as in a condition

    @classmethod
    def of(cls, survey: Survey, variable: str, unknowns: Sequence[str]) -> Roles:
        operators = survey.operators(variable) - set(unknowns)
        primed = [name for name in survey.names("prime", "slots") if may_be_a_symbol(name)]
        bare = [n.children[0] for n in survey.derivatives if n.children[0].kind == "name"]
        functions = {*primed, *(node.text for node in bare)} - survey.setting.names
        return cls(
            variable, tuple(unknowns), frozenset(operators), frozenset(functions - {variable})
        )
