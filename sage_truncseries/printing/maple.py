"""Formulas as input for Maple, in its own names and conventions."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from sage.rings.integer_ring import ZZ
from sage.rings.number_field.number_field_base import NumberField
from sage.rings.rational_field import QQ
from sage.structure.element import parent
from sage.symbolic.ring import SR

from ..constants.embeddings import into_closure
from ..constants.values import Function
from ..kernels.chart import Chart
from ..support.aliases import Symbolic
from .function_names import CONSTANT_NAMES, maple_call, maple_name
from .plain import Plain, grouped


class Maple(Plain):
    unequal = "<>"
    has_root_of, is_sages = True, False

    def __init__(self, chart: Chart) -> None:
        super().__init__(chart, exact=True)

    def written(self, render: Callable[[Plain], str], taken: Iterable[str] = ()) -> str:
        return render(self)

    def name(self, name: str) -> str:
        return "Pi" if name == "pi" else maple_name(name)

    def constant(self, constant: Symbolic) -> str:
        if str(constant) not in CONSTANT_NAMES:
            raise ValueError(f"Maple has no constant that means the same as Sage's {constant}")
        return CONSTANT_NAMES[str(constant)][0]

    def with_remarks(self, text: str, remarks: Sequence[str]) -> str:
        return "\n".join([text, *(f"# {remark}" for remark in remarks)])

    def vector(self, entries: Iterable[str]) -> str:
        return f"Vector([{', '.join(entries)}])"

    def listed(self, entries: Sequence[str]) -> str:
        return f"[{', '.join(entries)}]"

    def derivative(self, function: str, order: int) -> str:
        x = self.name(self.chart.name)
        return f"diff({function}({x}), {x}${order})" if order else f"{function}({x})"

    def hypergeometric(self, upper: Sequence[str], lower: Sequence[str], argument: str) -> str:
        return f"hypergeom({self.listed(upper)}, {self.listed(lower)}, {argument})"

    def infinite_sum(self, term: str, index: str, first: int) -> str:
        return f"Sum({term}, {index} = {first} .. infinity)"

    def given_by_terms(self, source: Any, first_terms: Callable[[], str]) -> str:
        if (text := getattr(source, "text", None)) is None:
            raise ValueError("a coefficient given term by term has no formula; truncate it first")
        return str(getattr(source, "maple_text", text))

    def affine_space(self, particular: str, homogeneous: str) -> str:
        first, *remarks = homogeneous.split("\n")
        return "\n".join([self.listed([particular, first]), *remarks])

    def family(
        self, series: str, names: Sequence[str], conditions: Sequence[str], doubt: str | None = None
    ) -> str:
        if not conditions and not doubt:
            return series
        mark = ['"certified" = false'] if doubt else []
        return self.listed([series, f"{{{', '.join(conditions)}}}", *mark])

    def assuming(self, text: str, conditions: Sequence[str]) -> str:
        return f"{text} assuming {', '.join(conditions)}" if conditions else text

    def record(self, pieces: Sequence[str], facts: Mapping[str, str]) -> str:
        return self.listed([f'"{name}" = {fact}' for name, fact in facts.items()])

    def call(self, function: str, *arguments: str) -> str:
        if function in ("diff", "RootOf"):
            return super().call(function, *arguments)
        return maple_call(function, arguments)

    def applied(self, function: Function, arguments: Sequence[str]) -> str:
        if not function.is_arbitrary:
            if function.orders:
                raise ValueError(f"this derivative of {function.name} has no formula in Maple")
            return maple_call(function.name, grouped(function, arguments))
        head = maple_name(function.name)
        if function.orders and len(arguments) == 1:
            times = len(function.orders)
            head = f"D({head})" if times == 1 else f"(D@@{times})({head})"
        elif function.orders:
            head = f"D{[place + 1 for place in function.orders]}({head})"
        return super().call(head, *grouped(function, arguments))

    def as_sage_does(self, value: Any) -> str:
        home = parent(value)
        if home is not QQ and isinstance(home, NumberField):
            return self.numerals.algebraic(into_closure(home)(value))
        if home is SR and not (value.is_numeric() and value.is_real()):
            raise ValueError(f"{value} is no exact constant, so it has no Maple text")
        return str(value) if home in (QQ, ZZ, int, SR) else self.as_sage_does(SR(value))
