"""Formulas as plain text, in Sage's way; the other notations change parts of it."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import reduce
from itertools import islice
from math import inf
from typing import Any

from sage.arith.misc import gcd
from sage.rings.integer_ring import ZZ
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..constants.fields import has_parameters, is_polynomial_ring, monomials, rational_value
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import Function
from ..kernels.chart import Chart
from ..kernels.jets import Jet, Precision
from ..support.aliases import Number, Polynomial, Symbolic
from ..support.interrupts import text_of
from .numerals import Numerals

LEFT_OUT = "<...>"
_BRACKET = re.compile(r"([(){}])")


def _outside_brackets(text: str) -> str:
    if "(" not in text and "{" not in text:
        return text
    depth, kept = 0, []
    for piece in _BRACKET.split(text):
        depth += piece in ("(", "{")
        if depth == 0:
            kept.append(piece)
        depth -= piece in (")", "}")
    return "".join(kept)


def grouped(function: Function, arguments: Sequence[str]) -> list[str]:
    """With lists for the arguments that are tuples."""
    flat = iter(arguments)
    return [
        next(flat) if length is None else f"[{', '.join(islice(flat, length))}]"
        for length in function.groups
    ]


def clause(word: str, conditions: Sequence[str]) -> list[str]:
    """The pieces of a sentence that put a word before conditions, and "and" between them."""
    return [
        p for k, condition in enumerate(conditions) for p in (" and " if k else word, condition)
    ]


class Plain:
    """Sage's way of writing.

    A root that is no radical gets a name inside ``written``. Elsewhere it is a ``RootOf`` if
    ``exact``, and otherwise a decimal.
    """

    reads_back = is_sages = True
    unequal = "!="
    dots = "..."
    imaginary_unit = "I"
    has_root_of = False  # whether RootOf takes a polynomial with symbolic coefficients
    root = 1  # jets are in this root of the local variable
    most_terms: Precision = inf  # of a series that are worth computing for this style

    def __init__(self, chart: Chart, exact: bool = False) -> None:
        self.chart, self.exact = chart, exact
        self.numerals = Numerals(self)

    def written(self, render: Callable[[Plain], str], taken: Iterable[str] = ()) -> str:
        """A whole result, with a line under it for the roots that it names."""
        return self.numerals.with_names(render, taken)

    def in_one_line(self, render: Callable[[Plain], str]) -> str:
        return self.written(render).replace("\n", ", ")

    def in_root(self, root: int) -> Plain:
        style = copy(self)
        style.root = root
        return style

    def name(self, name: str) -> str:
        return name

    def words(self, text: str) -> str:
        return text

    def sentence(self, *pieces: str) -> str:
        """Words and formulas in turn, beginning with words."""
        return "".join(pieces)

    def with_remarks(self, text: str, remarks: Sequence[str]) -> str:
        return "\n".join([text, *remarks])

    def vector(self, entries: Iterable[str]) -> str:
        return self.bracket(", ".join(entries))

    def listed(self, entries: Sequence[str]) -> str:
        separator = ", " if sum(map(len, entries)) < 76 else ",\n "
        return f"[{separator.join(entries)}]"

    def constant(self, constant: Symbolic) -> str:
        """One such as ``pi``."""
        return str(constant)

    def higher_derivative(self, function: str, order: int) -> str:
        return f"{function}^({order})"

    def derivative(self, function: str, order: int) -> str:
        """Of an unknown, by the user's variable."""
        return function + "'" * order if order < 4 else self.higher_derivative(function, order)

    def operator_name(self, name: str) -> str:
        """Of a function such as ``Re``."""
        return name

    def hypergeometric(self, upper: Sequence[str], lower: Sequence[str], argument: str) -> str:
        return f"{len(upper)}F{len(lower)}({', '.join(upper)}; {', '.join(lower)}; {argument})"

    def infinite_sum(self, term: str, index: str, first: int) -> str:
        """The terms that follow those that were written."""
        return self.dots

    def given_by_terms(self, source: Any, first_terms: Callable[[], str]) -> str:
        """A series from a function for its terms, which may have a ``text`` and a ``maple_text``."""
        if (text := getattr(source, "text", None)) is not None and self.reads_back:
            return str(text)
        return self.bracket(f"{first_terms()} + {self.dots}")

    def affine_space(self, particular: str, homogeneous: str) -> str:
        """One solution, and the list of those that may be added to it."""
        return f"particular: {particular}\nhomogeneous: {homogeneous}"

    def family(
        self, series: str, names: Sequence[str], conditions: Sequence[str], doubt: str | None = None
    ) -> str:
        """A solution with free constants, and why it is not certified if it is not."""
        pieces = ["", series]
        if names:
            pieces += [" for any ", ", ".join(names)]
        pieces += clause(" with ", conditions)
        if doubt:
            pieces += [f" (not certified: {self.words(doubt)})"]
        return self.sentence(*pieces)

    def assuming(self, text: str, conditions: Sequence[str]) -> str:
        """A formula that holds on these conditions."""
        return self.sentence("", text, *clause(" for ", conditions))

    def record(self, pieces: Sequence[str], facts: Mapping[str, str]) -> str:
        """The same facts as the pieces of a sentence, and by name for a notation that has none."""
        return self.sentence(*pieces)

    def bracket(self, text: str) -> str:
        return f"({text})"

    def call(self, function: str, *arguments: str) -> str:
        return f"{function}({', '.join(arguments)})"

    def applied(self, function: Function, arguments: Sequence[str]) -> str:
        head = f"D{list(function.orders)}({function.name})" if function.orders else function.name
        return self.call(head, *grouped(function, arguments))

    def raised(self, base: str, exponent: str) -> str:
        if exponent == "1":
            return base
        exponent = exponent if exponent.isalnum() else f"({exponent})"
        return f"{self._tight(base)}^{exponent}"

    def quotient(self, top: str, bottom: str) -> str:
        outer = _outside_brackets(bottom)
        bottom = f"({bottom})" if any(sign in outer for sign in "*/+-") else bottom
        return top if bottom == "1" else f"{self.factor(top)}/{bottom}"

    def _tight(self, text: str) -> str:
        outer = _outside_brackets(text)
        return self.bracket(text) if any(sign in outer for sign in "*/+-^ ") else text

    def factor(self, text: str) -> str:
        """In brackets if it is a sum."""
        outer = _outside_brackets(text)
        return self.bracket(text) if " + " in outer or " - " in outer else text

    def sum(self, terms: Iterable[str]) -> str:
        parts: list[str] = []
        for term in terms:
            if term != "0":
                joined = f" - {term[1:]}" if term.startswith("-") else f" + {term}"
                parts.append(joined if parts else term)
        return "".join(parts) or "0"

    def product(self, *factors: str) -> str:
        kept = [factor for factor in factors if factor != "1"]
        if len(kept) < 2 or kept[0] == "0":
            return kept[0] if kept else "1"
        first, *others = (self.factor(factor) for factor in kept)
        rest = reduce(self._times, (self.bracket(f) if f.startswith("-") else f for f in others))
        return f"-{rest}" if first == "-1" else self._times(first, rest)

    def _times(self, first: str, second: str) -> str:
        return f"{first}*{second}"

    def multiple(self, rational: Number, factor: str) -> str:
        """As ``product``, for a factor that needs no brackets; the number's text is not searched."""
        if rational in (0, 1, -1) and factor != "1":
            return {0: "0", 1: factor, -1: f"-{factor}"}[rational]
        text = self.as_sage_does(rational)
        return text if factor == "1" else self._times(text, factor)

    def number(self, value: Any) -> str:
        home = parent(value)
        if home is QQ:
            return self.as_sage_does(value)
        if has_parameters(home):
            return self._fraction(value.numerator(), value.denominator())
        if is_polynomial_ring(home):
            return self.polynomial(value)
        if home is QQbar or home is AA:
            return self.numerals.algebraic(value)
        if home is CONSTANTS:
            return self.numerals.constant(value)
        if home is SR and (constant := self.numerals.read(value)) is not None:
            return self.numerals.constant(constant)
        return self.as_sage_does(value)

    def as_sage_does(self, value: Any) -> str:
        return text_of(value)

    def _fraction(self, top: Polynomial, bottom: Polynomial) -> str:
        if bottom.is_constant():
            return self.polynomial(top * ~bottom.constant_coefficient())
        top, bottom = top * ~bottom.lc(), bottom * ~bottom.lc()
        values = map(rational_value, top.coefficients() + bottom.coefficients())
        scale = ~gcd([value for value in values if value is not None])
        return self.quotient(self.polynomial(top * scale), self.polynomial(bottom * scale))

    def polynomial(self, value: Polynomial, names: Sequence[str] = ()) -> str:
        shown = names or [self.name(name) for name in value.parent().variable_names()]
        return self.sum(
            self.product(
                self.number(coefficient),
                *(self.raised(name, str(k)) for name, k in zip(shown, powers, strict=True) if k),
            )
            for powers, coefficient in monomials(value)
        )

    def local_variable(self) -> str:
        x = self.name(self.chart.name)
        if self.chart.at_infinity:
            return self.quotient(str(self.chart.sign), x)
        return x if self.chart.point is None else self.sum([x, self.numerals.negated_point()])

    def power(self, exponent: Number) -> str:
        """A power of the local variable, written as a power even if it is negative."""
        if not exponent:
            return "1"
        if self.chart.at_infinity:
            base = self.product(str(self.chart.sign), self.name(self.chart.name))
            base, exponent = base if self.chart.sign > 0 else self.bracket(base), -exponent
        else:
            base = self.factor(self.local_variable())
        rational = rational_value(exponent)
        return self.raised(base, self.number(exponent) if rational is None else str(rational))

    def term(self, coefficient: Any, exponent: Any) -> str:
        """A number, or a text, times a rational power of the local variable."""
        exponent = QQ(exponent)
        if self.chart.sign < 0 and exponent in ZZ:  # whole powers of -x are written in x
            flipped = copy(self)
            flipped.chart = replace(self.chart, sign=1)
            keeps = isinstance(coefficient, str) or exponent % 2 == 0
            return flipped.term(coefficient if keeps else -coefficient, exponent)
        text = coefficient if isinstance(coefficient, str) else self.number(coefficient)
        if exponent == 0 or (exponent > 0) != self.chart.at_infinity:
            return self.product(text, self.power(exponent))
        power = self.power(-exponent)
        plain = None if isinstance(coefficient, str) else rational_value(coefficient)
        if plain is None:
            return self.quotient(text, power)
        return self.quotient(str(plain.numerator()), self.product(str(plain.denominator()), power))

    def big_oh(self, exponent: Any) -> str:
        return self.call("O", self.local_variable() if exponent == 1 else self.term("1", exponent))

    def _terms(self, jet: Jet, text: Callable[[int, Number], str]) -> list[str]:
        return [text(*term) for term in jet.terms()]

    def _ending(self, terms: list[str], jet: Jet, end: Precision | None) -> tuple[list, Precision]:
        if end is None or end == jet.prec:
            return terms, jet.prec
        return terms if LEFT_OUT in terms else [*terms, LEFT_OUT], end

    def series(self, jet: Jet, index: int = 1, end: Precision | None = None) -> str:
        """A series in the ``index``-th root of the local variable.

        With ``end``, the jet has only the first terms of one that goes so far.
        """
        index *= self.root
        terms = self._terms(jet, lambda power, c: self.term(c, QQ((power, index))))
        terms, end = self._ending(terms, jet, end)
        return self.sum([*terms, "0" if end == inf else self.big_oh(QQ((end, index)))])

    def sage_series(self, jet: Jet, end: Precision | None = None) -> str:
        """At the origin as Sage writes its series, with ``x^-1`` for ``1/x``."""
        if not self.is_sages or not self.chart.is_origin:
            return self.series(jet, end=end)

        def power(n: int) -> str:
            return {0: "1", 1: self.chart.name}.get(n, f"{self.chart.name}^{n}")

        terms = self._terms(jet, lambda n, c: self.product(self.number(c), power(n)))
        terms, end = self._ending(terms, jet, end)
        return self.sum([*terms, "0" if end == inf else f"O({power(end)})"])
