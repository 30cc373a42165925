"""Equations as symbolic constants, in which x and each derivative are parameters, and back."""

from __future__ import annotations

import re
from collections.abc import Sequence

from sage.symbolic.ring import SR

from ..constants.element import Constant
from ..constants.frames import irreducible_factors
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..reading import tree
from ..reading.rewriting import rewritten
from ..reading.symbolic import SymbolicReader
from ..reading.symbolic_output import as_symbolic
from ..support.aliases import Symbolic
from .conditions import primitive

_DERIVATIVE = re.compile(r"unknown (\d+) (\d+)")


def as_number(root: tree.Node, chart: Chart) -> Constant | None:
    """None if some series in it has no formula."""

    def symbol(node: tree.Node) -> tree.Node:
        if not isinstance(node, tree.Unknown):
            return node
        return tree.Number(SR.symbol(f"unknown {node.place} {node.order}"))

    formula = as_symbolic(rewritten(root, symbol), chart)
    return None if formula is None else CONSTANTS(formula)


def derivatives_in(number: Constant) -> dict[str, tuple[int, int]]:
    """Those in which it is a polynomial, by their names: the place and the order of each."""
    frame, top, _ = number._fraction
    inner = {name for g in number._generators() if not g.is_parameter for name in g.parameters}
    names = {name for g in frame.used([top]) for name in g.parameters} - inner
    found = filter(None, map(_DERIVATIVE.fullmatch, names))
    return {match[0]: (int(match[1]), int(match[2])) for match in found}


class _Reader(SymbolicReader):
    def node(self, expression: Symbolic) -> tree.Node:
        if expression.is_symbol() and (found := _DERIVATIVE.fullmatch(str(expression))):
            unknown = tree.Unknown(int(found[2]), int(found[1]))
            return self._seen.setdefault(found[0], unknown)
        return super().node(expression)


def as_node(number: Constant, chart: Chart) -> tree.Node:
    return _Reader(chart.name).node(SR(number))


def factors(
    root: tree.Node, divisors: Sequence[tree.Node], chart: Chart
) -> list[tuple[tree.Node, int]]:
    """Of a polynomial: each irreducible factor that has an unknown and divides no divisor, and its
    multiplicity."""
    number, *below = (as_number(node, chart) for node in (root, *divisors))
    if not number:
        return [(root, 1)]
    parts = ((number._of_polynomial(f), k) for f, k in irreducible_factors(number._fraction.top))
    found = [(f, k) for f, k in parts if any(map(_DERIVATIVE.fullmatch, f._parameters()))]
    kept = [
        (f, k) for f, k in found if not any(_divides(f, divisor) for divisor in below if divisor)
    ]
    if [k for _, k in found] == [1] and kept:
        return [(root, 1)]
    kept = [(primitive(*f._fraction[:2]), k) for f, k in kept]  # signs depend on the frame
    kept.sort(key=lambda entry: (entry[0]._fraction.top.degree(), str(entry[0])))
    return [(as_node(factor, chart), k) for factor, k in kept]


def _divides(factor: Constant, number: Constant) -> bool:
    return not (number._of_polynomial(number._fraction.top) / factor)._fraction.factors
