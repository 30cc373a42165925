"""Infinite sums, ``Sum(term, i = first .. infinity)``, as series that are computed term by term."""

from __future__ import annotations

from typing import Any

from ...coefficients.kinds import Exact
from ...constants.fields import integer_value
from ...kernels.chart import Chart
from ...printing.function_names import CONSTANT_NAMES, maple_call, maple_name
from ...storage import stored
from ...support.aliases import Field, Number
from ...support.limits import check_limit
from .. import tree
from .building import Builder
from .parsing import meant_in_ring
from .pieces import Piece
from .setting import Setting
from .sizes import Size
from .syntax import Syntax, Writer
from .tokens import ReadError

_SHAPE_OF_SUM = "the term of an infinite sum must be a number times x^(a*i + b), with a > 0"


@stored("infinite sum")
class InfiniteSum:
    """The function that gives the coefficient of ``x^n``; ``start`` is the first n."""

    def __init__(self, builder: Builder, node: Syntax) -> None:
        self.builder, self.node = builder, node
        self.term, first, _ = node.children
        if not builder.chart.is_origin:
            raise ValueError("an infinite sum is read only at the origin")
        if self.term.has("unknown", "operator", "leibniz"):
            raise ValueError(_SHAPE_OF_SUM)
        try:
            self.step, self.offset = self._degree(self.term)
        except ReadError as error:
            raise ValueError(str(error)) from None
        if self.step <= 0:
            raise ValueError(_SHAPE_OF_SUM)
        self.start = self.step * builder.integer(first) + self.offset
        check_limit("max_text_exponent", abs(self.start), "the first exponent")
        self.text = _SageWriter(builder.setting.is_open).text(node)
        self(self.start)  # a fault in the general term shows now, with its position

    @property
    def maple_text(self) -> str:
        return _MapleWriter().text(self.node)

    def _state(self) -> tuple:
        return self.builder.variable, self.builder.setting.field, self.text

    @classmethod
    def _from_state(cls, *state: Any) -> InfiniteSum:
        if len(state) == 2:  # format 1 has a ring in place of its variable and field
            _, field, chart, _ = state[0]._state()
            state = chart.name, field, state[1]
        return cls._of_text(*state)

    @classmethod
    def _of_text(cls, variable: str, field: Field, text: str) -> InfiniteSum:
        setting = Setting(field, Chart(variable), variable=variable, is_coefficient=True)
        return cls(Builder(setting, variable, (), cls), meant_in_ring(text, setting).syntax)

    def __call__(self, n: int) -> Number:
        i, off_step = divmod(int(n) - self.offset, self.step)
        if off_step:
            return 0
        bound = {self.node.text: Piece.number(i), self.builder.variable: Piece.number(1)}
        try:
            constant = self.builder.binding(bound).coefficient(self.term).constant()
        except (ValueError, ArithmeticError) as error:
            raise ValueError(f"for {self.node.text} = {i}, {error}") from None
        if constant is None:
            raise ValueError(_SHAPE_OF_SUM)
        return constant

    def _degree(self, node: Syntax) -> tuple[int, int]:
        """The a and b with which a term is a number times ``x^(a*index + b)``."""
        if not node.has("variable"):
            return 0, 0
        if node.kind == "variable":
            return 0, 1
        if node.kind in ("*", "neg", "inverse", "+"):
            degrees = [self._degree(child) for child in node.children]
            sign = -1 if node.kind == "inverse" else 1
            if node.kind != "+":
                return sign * sum(a for a, _ in degrees), sign * sum(b for _, b in degrees)
            if len(set(degrees)) == 1:
                return degrees[0]
        elif node.kind == "^" and not node.children[1].has("variable"):
            a, b = self._degree(node.children[0])
            index = {self.node.text: Piece(tree.Variable(True), Size(degree=1))}
            exponent = self.builder.binding(index).coefficient(node.children[1])
            if isinstance(exponent, Exact) and exponent.bottom is None:
                steps = {n: integer_value(c) for n, c in exponent.top.terms()}
                slope, offset = steps.pop(1, 0), steps.pop(0, 0)
                if not steps and slope is not None and offset is not None and not a * slope:
                    return a * offset + b * slope, b * offset
        raise ValueError(_SHAPE_OF_SUM)


class _SageWriter(Writer):
    """Text that is read back with the same meaning; ``is_open`` as in the setting."""

    def __init__(self, is_open: bool) -> None:
        self.is_open = is_open

    def name(self, node: Syntax) -> str:
        if node.kind == "constant" and node.text == "e":
            return "exp(1)"
        is_special = node.kind == "parameter" and node.text in ("e", "I", "Pi", "theta")
        return node.text + "_" * (is_special and self.is_open)


class _MapleWriter(Writer):
    def name(self, node: Syntax) -> str:
        if node.kind == "constant" or (node.kind == "parameter" and node.text == "pi"):
            if node.text not in CONSTANT_NAMES:
                raise ValueError(f"Maple has no name for the number {node.text}")
            return CONSTANT_NAMES[node.text][0]
        return node.text if node.kind == "infinity" else maple_name(node.text)

    def call(self, node: Syntax, arguments: list[str]) -> str:
        if node.kind == "function":
            return maple_call(node.text, arguments)
        return super().call(node.changed(orders=tuple(k + 1 for k in node.orders)), arguments)
