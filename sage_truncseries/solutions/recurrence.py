"""The recurrence that an operator induces on the coefficients of a series."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..constants.fields import unused_name
from ..kernels.chart import Chart
from ..printing.notation import Plain
from ..series.substitution import parameters_in
from ..storage import stored
from ..support.aliases import Polynomial
from .base import Result


@stored("recurrence")
class Recurrence(Result):
    r"""
    The relation `u_0(n) c_n + u_1(n) c_{n-1} + \cdots = 0`, as the sequence of the `u_j`.

    It ends in dots if it has more terms than are known or were asked for.

    EXAMPLES::

        sage: from sage_truncseries import ThetaOperatorRing
        sage: R.<x> = QQ[]
        sage: A.<theta> = ThetaOperatorRing(R)
        sage: u = ((-1 + x + O(x^2))*theta^2 - 2*theta).induced_recurrence(); u
        (-n^2 - 2*n)*c(n) + (n^2 - 2*n + 1)*c(n - 1) + ... = 0
        sage: list(u)
        [-n^2 - 2*n, n^2 - 2*n + 1]
    """

    def __init__(self, terms: list[Polynomial], goes_on: bool) -> None:
        self._terms, self._goes_on = terms, goes_on
        self._chart = Chart(terms[0].variable_name())

    def _state(self) -> tuple:
        return self._terms, self._goes_on

    def __len__(self) -> int:
        return len(self._terms)

    def __getitem__(self, index: Any) -> Polynomial:
        return self._terms[index]

    def __iter__(self) -> Iterator[Polynomial]:
        return iter(self._terms)

    def _render(self, style: Plain) -> str:
        n = style.name(self._chart.name)
        taken = {self._chart.name, *parameters_in(c for u in self._terms for c in u)}
        c, u, j = (style.name(unused_name([wish], taken)) for wish in "cuj")
        terms = [
            style.product(style.polynomial(factor), c + style.bracket(f"{n} - {k}" if k else n))
            for k, factor in enumerate(self._terms)
            if factor
        ]
        rest = style.infinite_sum(f"{u}[{j}]({n})*{c}({n} - {j})", j, len(self))
        return style.sum(terms + [rest] * self._goes_on) + " = 0"
