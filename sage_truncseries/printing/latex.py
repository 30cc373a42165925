"""Formulas in LaTeX."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.misc.latex import latex, latex_variable_name
from sage.symbolic.expression import Expression

from ..support.aliases import Symbolic
from ..support.interrupts import unbroken
from .plain import Plain


class Latex(Plain):
    reads_back = is_sages = False
    unequal = r"\neq"
    dots = r"\cdots"
    imaginary_unit = "i"

    def name(self, name: str) -> str:
        stem, *indices = name.split("_")
        if stem == "U" and len(indices) == 2:
            return f"U_{{{','.join(indices).replace('m', '-')}}}"
        return str(latex_variable_name(name))

    def words(self, text: str) -> str:
        return text.replace("^", "**").replace("_", " ")

    def higher_derivative(self, function: str, order: int) -> str:
        return f"{function}^{{({order})}}"

    def operator_name(self, name: str) -> str:
        return rf"\operatorname{{{name}}}"

    def hypergeometric(self, upper: Sequence[str], lower: Sequence[str], argument: str) -> str:
        above, below = (", ".join(row) or "-" for row in (upper, lower))
        rows = rf"\begin{{matrix}} {above} \\ {below} \end{{matrix}}"
        return rf"\, {{}}_{{{len(upper)}}}F_{{{len(lower)}}}" + self.bracket(f"{rows} ; {argument}")

    def affine_space(self, particular: str, homogeneous: str) -> str:
        return rf"{particular} + \operatorname{{span}}{homogeneous}"

    def _times(self, first: str, second: str) -> str:
        """Two numerals side by side would read as one, or as a mixed number."""
        is_joined = second[0].isdigit() or (first[-1].isdigit() and second.startswith(r"\frac"))
        return rf"{first} \cdot {second}" if is_joined else f"{first} {second}"

    def bracket(self, text: str) -> str:
        return rf"\left({text}\right)"

    def call(self, function: str, *arguments: str) -> str:
        inner = ", ".join(arguments)
        if function == "sqrt":
            return rf"\sqrt{{{inner}}}"
        head = function if function == "O" else rf"\operatorname{{{function}}}".replace("_", r"\_")
        return head + self.bracket(inner)

    def raised(self, base: str, exponent: str) -> str:
        return base if exponent == "1" else f"{self._tight(base)}^{{{exponent}}}"

    def _tight(self, text: str) -> str:
        return self.bracket(text) if text.startswith(r"\frac") else super()._tight(text)

    def quotient(self, top: str, bottom: str) -> str:
        if bottom == "1":
            return top
        if top.startswith("-") and self.factor(top) == top:
            return rf"-\frac{{{top[1:]}}}{{{bottom}}}"
        return rf"\frac{{{top}}}{{{bottom}}}"

    def as_sage_does(self, value: Any) -> str:
        return str(unbroken(latex, value) if isinstance(value, Expression) else latex(value))

    def constant(self, constant: Symbolic) -> str:
        return str(latex(constant))

    def sentence(self, *pieces: str) -> str:
        return "".join(p if k % 2 else rf"\text{{{p}}}" for k, p in enumerate(pieces) if p)

    def with_remarks(self, text: str, remarks: Sequence[str]) -> str:
        rows = r" \\ ".join([text, *remarks])
        return rf"\begin{{array}}{{l}} {rows} \end{{array}}" if remarks else text

    def listed(self, entries: Sequence[str]) -> str:
        rows = r" \\ ".join(entries)
        return rf"\left[\begin{{array}}{{l}} {rows} \end{{array}}\right]"
