"""What is known about a text before it is read, and what its style says about its origin."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from ...constants.fields import named_constants
from ...constants.symbolic_field import CONSTANTS
from ...kernels.chart import Chart
from ...printing.function_names import (
    FUNCTION_NAMES,
    MAPLE,
    MATHEMATICA,
    SAGE,
    SWAPPED_IN_SYMPY,
    from_maple_name,
    maple_name,
)
from ...support.aliases import Field, Number
from .notations import is_mathematica
from .syntax import Syntax
from .tokens import GREEK_NAMES, Token

EITHER = "Maple or Sage"
_SPECIAL = ("e", "E", "i", "I", "Pi", "theta")
_ONLY_MAPLE = FUNCTION_NAMES[MAPLE] - FUNCTION_NAMES[SAGE]
_ONLY_SAGE = FUNCTION_NAMES[SAGE] - FUNCTION_NAMES[MAPLE] - GREEK_NAMES


@dataclass(frozen=True)
class Setting:
    """For a ring, its field, chart and generator; for an equation without one, any names given."""

    field: Field = CONSTANTS
    chart: Chart | None = None
    generator: str | None = None
    derivatives: bool = True
    variable: str | None = None
    unknowns: tuple[str, ...] = ()
    is_coefficient: bool = False

    @property
    def is_open(self) -> bool:
        """Whether any other name is a parameter or an arbitrary function."""
        return self.field is CONSTANTS

    @cached_property
    def constants(self) -> dict[str, Number]:
        return named_constants(self.field)

    @cached_property
    def names(self) -> set[str]:
        own = [self.chart.name, self.chart.variable, self.generator] if self.chart else []
        return {*filter(None, own), *self.constants}


@dataclass(frozen=True)
class Dialect:
    """``system`` decides the names that mean one thing here and another there.

    Text with ``diff(y(x), x)`` is a ``program``'s. It is ``typed`` if it has primes, ``dy/dx`` or
    products without ``*``.
    """

    system: str = SAGE
    is_program: bool = False
    is_typed: bool = False
    has_stars: bool = True

    @classmethod
    def if_mathematica(cls, tokens: list[Token], functions: Collection[str] = ()) -> Dialect | None:
        return cls(MATHEMATICA, True) if is_mathematica(tokens, functions) else None

    @classmethod
    def of(cls, tokens: list[Token], nodes: list[Syntax], setting: Setting) -> Dialect:
        if (dialect := cls.if_mathematica(tokens)) is not None:
            return dialect
        kinds, words = {t.kind for t in tokens}, {t.text for t in tokens}
        calls = [node for node in nodes if node.kind == "call"]
        called = {n.text for n in calls if (n.text, len(n.children)) not in SWAPPED_IN_SYMPY}
        has_primes = bool(kinds & {"'", "quotient", "leibniz"})
        is_ring = setting.chart is not None
        bodies = [n.children[0] for n in nodes if n.kind in ("derived", "euler")]
        applied = [n for n in nodes if n.kind == "prime"] + [n for n in bodies if n.sole_name]
        if is_ring:  # an operator prints derivatives too: of Sage's functions, and by parameters
            own = setting.variable, maple_name(setting.variable or "")
            applied = [
                n for n in applied if n.sole_name in own and n.text not in FUNCTION_NAMES[SAGE]
            ]
            applied += [n for n in nodes if n.kind == "call" and n.text == "y"]
        is_program = bool(applied) and not has_primes
        is_maple = bool(
            kinds & {":=", "$", "@@", "->", ";", ":"}
            or called & _ONLY_MAPLE
            or words & {"Pi", "Catalan"}
            or any(n.kind == "euler" or (n.kind == "prime" and not has_primes) for n in nodes)
            or any(from_maple_name(word) != word for word in words if is_program)
        )
        is_sage = bool(
            words & {"==", "pi", "oo", "euler_gamma", "Derivative"}
            or called & _ONLY_SAGE
            or any(n.kind == "slots" and 0 in n.orders for n in nodes)
            or _has_order_after_comma(tokens, nodes)
        )
        if is_maple and not is_sage and not has_primes:
            system = MAPLE if is_program or not is_ring else EITHER
        else:
            system = EITHER if is_maple or (is_program and not is_sage) else SAGE
        is_typed = has_primes or any(node.lacks_star for node in nodes)
        return cls(system, is_program, is_typed, "*" in kinds)

    def unescaped(self, name: str, is_ring: bool) -> str:
        """``gamma_`` is a parameter gamma, which Maple would take for a number; likewise ``e_``."""
        if name.endswith("_") and name[:-1] in _SPECIAL:
            return name[:-1]
        return from_maple_name(name) if self.is_program or not is_ring else name


def _has_order_after_comma(tokens: list[Token], nodes: list[Syntax]) -> bool:
    """As in Sage's ``diff(y, x, 2)``."""
    after_commas = {t.position for k, t in enumerate(tokens) if tokens[k - 1].kind == ","}
    orders = (node.children[1:] for node in nodes if node.kind == "derived" and node.text)
    return any(n.position in after_commas and n.position != x.position for n, x in orders)
