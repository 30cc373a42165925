"""The meaning of each name in a text. After this step, nothing depends on who wrote it."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection
from decimal import Decimal

from ...constants.floats import exact_value, is_uncertain
from ...printing.function_names import (
    CAPITALISED_WORD,
    CONSTANT_NAMES,
    MAPLE,
    MATHEMATICA,
    NOT_IN_SAGE,
)
from .calls import repeated
from .conventions import known_call
from .functions import in_other_case, is_function, may_be_a_symbol
from .roles import Roles, Survey
from .setting import EITHER, Dialect
from .syntax import Syntax, number
from .tokens import GREEK_NAMES, ReadError, ambiguous, as_count

_CONSTANTS = {spelling: name for name, row in CONSTANT_NAMES.items() for spelling in (name, *row)}
_CONSTANTS.update({name: name for name in ("khinchin", "glaisher", "mertens", "twinprime")})
INFINITIES = ("infinity", "Infinity", "oo")


class Meanings:
    """The names at the positions ``letters`` were typed as Greek letters, so they are no functions."""

    def __init__(
        self, survey: Survey, roles: Roles, dialect: Dialect, letters: Collection[int]
    ) -> None:
        self.survey, self.setting, self.roles = survey, survey.setting, roles
        self.dialect, self.letters = dialect, letters
        powers = (node.children for node in survey.nodes if node.kind in ("^", "raised"))
        self.bases = {
            p[0].text for p in powers if p[0].kind == "name" and self._is_exponential(*p[:2])
        }

    def _is_exponential(self, base: Syntax, exponent: Syntax) -> bool:
        """``e^2`` may be the square of a charge, and ``E^n`` a power of an energy."""
        if base.text == "e":
            return exponent.has("name", "index", "prime")
        return any(n.text in (self.roles.variable, *self.roles.unknowns) for n in exponent.walk())

    def plain(self, name: str) -> str:
        """The user's name for what is so written."""
        setting = self.setting
        stem = self.dialect.unescaped(name, setting.chart is not None)
        is_own = name in (*setting.names, *setting.unknowns, setting.variable)
        return name if is_own and not (self.dialect.is_program and stem in setting.names) else stem

    def __call__(self, node: Syntax) -> Syntax:
        kind = node.kind
        if kind == "number" and not node.text.isdigit():
            meant = _fraction(node)
        elif kind in _METHODS:
            meant = _METHODS[kind](self, node)
        else:
            meant = node.changed(*map(self, node.children))
        if meant.kind == "^":
            base, exponent = meant.children
            if base.kind == "constant" and base.text == "e":
                meant = Syntax("function", meant.position, exponent, text="exp")
        meant.lacks_star, meant.is_bracketed = node.lacks_star, node.is_bracketed
        return meant

    def _name(self, node: Syntax) -> Syntax:
        name, roles, setting = node.text, self.roles, self.setting
        plain = self.plain(name)
        if name == roles.variable and roles.at_points:
            raise ReadError(f"a condition cannot have the variable {name}", node.position)
        if name == roles.variable:
            return node.changed(kind="variable", text=plain)
        if name in roles.unknowns or name in roles.functions:
            return self._call(node)
        if setting.chart is not None and name == setting.chart.variable:
            return node.changed(kind="local")
        if name in roles.operators:
            if setting.chart is None and self.survey.has_derivatives:
                first, second = f"{name}_ for a parameter", f"d/d{name[1:]} for the derivation"
                raise ambiguous(name, first, second, node.position)
            return node.changed(kind="operator")
        is_escaped = (
            self.dialect.is_program and f"{name}_" in self.survey.mentioned and plain == name
        )
        if "pi" in setting.constants and name == "Pi":
            plain = "pi"
        if plain in setting.constants and not (is_escaped and name in _CONSTANTS):
            return node.changed(kind="parameter", text=plain)
        if node.position not in self.letters or name == "pi":
            if (constant := self._constant(node)) is not None:
                return node.changed(kind="constant", text=constant)
            if not may_be_a_symbol(name):
                raise ReadError(f"{name} is a function; write {name}(...)", node.position)
        if name in (*INFINITIES, "NaN", "undefined"):
            raise ReadError(f"{name} is not a finite number", node.position)
        if not setting.is_open:
            raise ReadError(
                f"unknown name {name}: the variable is {roles.variable}, and the constants are "
                f"{setting.field}; a ring made from SR['{roles.variable}'] takes any parameter",
                node.position,
            )
        if name == "theta" and not self.survey.is_in_formula(name):
            x = roles.variable
            first, second = "theta_ for a parameter", f"{x}*d/d{x} for the derivation"
            raise ambiguous("theta beside other derivatives", first, second, node.position)
        return node.changed(kind="parameter", text=plain)

    def _constant(self, node: Syntax) -> str | None:
        """Sage's name of the number that this is, or None for a parameter."""
        name, system, setting = node.text, self.dialect.system, self.setting
        is_printed = setting.chart is not None and not self.dialect.is_program
        is_base, is_foreign = name in self.bases, system in (MAPLE, MATHEMATICA)
        if name == "e":
            is_number = (is_base or is_printed) and not is_foreign
            is_clear = is_number or (is_foreign and not is_base)
        elif name == "E":
            is_number = system == MATHEMATICA
            is_clear = is_number or not is_base or (is_printed and not self.dialect.is_typed)
        elif name == "i":
            is_number, is_clear = False, is_foreign or (is_printed and not self.dialect.is_typed)
        elif name == "gamma":
            is_number, is_clear = system == MAPLE, system != EITHER
        else:
            return _CONSTANTS.get(name)
        constant = {"i": "I", "gamma": "euler_gamma"}.get(name, "e")
        if not setting.is_open:
            return constant if is_number or (name == "e" and is_base) else None
        if not is_clear:
            spelled = "exp(1)" if constant == "e" else constant
            first, second = f"{spelled} for that number", f"{name}_ for a parameter {name}"
            raise ambiguous(name, first, second, node.position)
        return constant if is_number else None

    def _call(self, node: Syntax) -> Syntax:
        """Also for a function that stands without its argument."""
        name, roles = node.text, self.roles
        if name == roles.variable:
            raise ReadError(f"{name} is the variable, and not a function", node.position)
        if roles.at_points and not node.children:
            example = name + "'" * len(node.orders)
            raise ReadError(f"a condition needs the point, as in {example}(0)", node.position)
        if name in roles.unknowns and roles.at_points:
            return node.changed(
                self._point(*node.arguments(1)), kind="value", text=self.plain(name)
            )
        if name in roles.unknowns:
            if node.children:
                self._check_variable(*node.arguments(1))
            unknown = Syntax("unknown", node.position, text=self.plain(name))
            return unknown.changed(orders=node.orders)
        arguments = [*map(self, node.children)] or [self._variable(node)]
        if (base := re.fullmatch(r"log_(\d+)", name)) and not node.orders:
            node, name = node.changed(text="log", opening="("), "log"
            arguments.append(number(base[1], node.position))
        is_letter = node.position in self.letters and name != "Gamma"
        if is_function(name) and not is_letter and name not in roles.functions:
            if (meant := known_call(node, arguments, self.dialect.system)) is not None:
                return meant
        self._check_arbitrary(node)
        if any(place >= len(arguments) for place in node.orders):
            raise ReadError(f"{name} has too few arguments for this derivative", node.position)
        if len(arguments) > 1 and node.kind == "prime" and self.dialect.is_typed:
            raise ReadError(f"say by which argument: write D[0]({name})(...)", node.position)
        orders = tuple(sorted(node.orders))
        return node.changed(*arguments, kind="arbitrary", text=self.plain(name), orders=orders)

    def _point(self, node: Syntax) -> Syntax:
        end = node.children[0] if node.kind == "neg" else node
        if end.kind != "name" or end.text not in (*INFINITIES, "inf"):
            return self(node)
        return end.changed(kind="infinity", text="infinity" if end is node else "-infinity")

    def _check_arbitrary(self, node: Syntax) -> None:
        name, unknowns = node.text, self.roles.unknowns
        if NOT_IN_SAGE.fullmatch(name):
            reason = f"{name} is not a known function: Sage has none that means the same"
        elif (other := in_other_case(name)) not in (None, name):
            reason = f"{name} is not a known function, but {other} is"
        elif "[" in node.opening and CAPITALISED_WORD.fullmatch(name) and not self._is_own(node):
            reason = (
                f"{name} is not a known function, but is spelled like one of "
                f"Mathematica's own; write {name[0].lower()}{name[1:]}_ for an arbitrary function"
            )
        elif name == "D" and node.sole_name in unknowns:
            y = node.sole_name
            raise ambiguous(
                f"D({y})", f"{y}' for a derivative", f"D_({y}) for a function", node.position
            )
        elif not self.setting.is_open:
            reason = f"{name} is not a known function"
            reason += f"; the unknown is {unknowns[0]}" if unknowns else ""
            reason += ". Arbitrary functions need a ring over SR, or desolve_series"
        else:
            return
        raise ReadError(reason, node.position)

    def _is_own(self, node: Syntax) -> bool:
        return node.position in self.letters or node.text in GREEK_NAMES

    def _slots(self, node: Syntax) -> Syntax:
        """Sage counts the arguments from 0, and Maple from 1."""
        system = self.dialect.system
        if 0 in node.orders or max(node.orders) == len(node.children):
            first = 0 if 0 in node.orders else 1
        elif system == EITHER:
            raise ambiguous(
                f"D{list(node.orders)}({node.text})",
                "the equation with == for Sage, which counts arguments from 0",
                "with a final ; for Maple, which counts from 1",
                node.position,
            )
        else:
            first = int(system == MAPLE)
        return self._call(node.changed(orders=tuple(place - first for place in node.orders)))

    def _raised(self, node: Syntax) -> Syntax:
        base, order, *arguments = node.children
        is_function = base.text in (*self.roles.unknowns, *self.roles.functions) or bool(arguments)
        if not is_function or base.kind != "name" or "." in order.text:
            return Syntax("^", node.position, self(base), self(order))
        if order.kind == "name":
            first, second = (
                f"{base}^{order} for a power",
                f"a number, as in {base}^(4), for a derivative",
            )
            raise ambiguous(f"{base}^({order})", first, second, node.position)
        function = self._call(base.changed(*arguments))
        if function.kind == "value":
            return function.changed(orders=repeated([(0, as_count(order.text))], order.position))
        if function.kind != "unknown" and arguments and arguments[0].text != self.roles.variable:
            raise ReadError(f"write primes for this derivative of {base}", node.position)
        return Syntax("derived", node.position, function, self(order), self._variable(node))

    def _variable(self, beside: Syntax) -> Syntax:
        return Syntax("variable", beside.position, text=self.plain(self.roles.variable))

    def _check_variable(self, node: Syntax) -> None:
        if node.kind != "name" or node.text != self.roles.variable:
            raise ReadError(f"expected the variable {self.roles.variable}", node.position)

    def _derivative(self, node: Syntax) -> Syntax:
        count = 1 if node.kind == "leibniz" else 2
        parts, by = [*map(self, node.children[:count])], node.children[count:]
        if by and by[0].text != self.roles.variable and node.kind == "derived":
            if (meant := self._by_parameter(parts[0], parts[1], by[0])) is not None:
                return meant
        for variable in by:
            self._check_variable(variable)
        return node.changed(*parts, self._variable(node))

    def _by_parameter(self, function: Syntax, order: Syntax, by: Syntax) -> Syntax | None:
        """``diff(f(a), a)``, as Sage prints the derivative of f at a."""
        name = self.plain(by.text)
        uses = [k for k, a in enumerate(function.children) if any(n.text == name for n in a.walk())]
        if function.kind != "arbitrary" or len(uses) != 1 or function.children[uses[0]].children:
            return None
        if order.kind != "number":
            return None
        more = repeated([(uses[0], as_count(order.text))], order.position)
        return function.changed(orders=tuple(sorted(function.orders + more)))

    def _sum(self, node: Syntax) -> Syntax:
        term, first, last = node.children
        if node.text in (*self.setting.names, self.roles.variable, *self.roles.unknowns):
            raise ReadError(
                f"{node.text} has a meaning already, so it cannot be the index", node.position
            )
        is_infinite = last.kind == "name" and last.text in INFINITIES
        end = last.changed(kind="infinity", text="infinity") if is_infinite else self(last)
        return node.changed(self(term), self(first), end)


_METHODS: dict[str, Callable[[Meanings, Syntax], Syntax]] = {
    "name": Meanings._name,
    "call": Meanings._call,
    "prime": Meanings._call,
    "slots": Meanings._slots,
    "raised": Meanings._raised,
    "sum": Meanings._sum,
    **dict.fromkeys(("derived", "euler", "leibniz"), Meanings._derivative),
}


def _fraction(decimal: Syntax) -> Syntax:
    position = decimal.position
    try:
        if is_uncertain(Decimal(decimal.text)):
            return decimal.changed(kind="decimal")
        value = exact_value(decimal.text)
    except (ValueError, ArithmeticError) as error:
        raise ReadError(str(error), position) from None
    top, bottom = (number(part, position) for part in (value.numerator(), value.denominator()))
    return (
        top
        if bottom.text == "1"
        else Syntax("*", position, top, Syntax("inverse", position, bottom))
    )
