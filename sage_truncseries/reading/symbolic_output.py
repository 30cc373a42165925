"""Trees back into symbolic expressions, on the branches that the trees mean."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import cache, reduce

from sage.symbolic.ring import SR

from ..coefficients.derivative_rules import derivative
from ..constants.conversions import as_constant, to_symbolic
from ..constants.symbolic_field import CONSTANTS
from ..constants.symbolic_powers import symbolic_exp, symbolic_power
from ..kernels.chart import Chart
from ..support.aliases import Symbolic
from . import tree
from .calculus import derivation_factor


def as_symbolic(
    root: tree.Node, chart: Chart, functions: Callable[[int], Symbolic] = SR
) -> Symbolic | None:
    """With ``functions(place)`` for each unknown; None if some series in it has no formula."""
    if any(isinstance(node, tree.Series) for node in root.walk()):
        return None
    x = SR.symbol(chart.name)

    @cache
    def written(node: tree.Node) -> Symbolic:
        parts = [*map(written, node.children)]
        if isinstance(node, tree.Number):
            return to_symbolic(as_constant(node.value, CONSTANTS))
        if isinstance(node, tree.Variable):
            return chart.symbolic() if node.is_local else x
        if isinstance(node, tree.Unknown):
            return SR(functions(node.place)).diff(x, node.order)
        if isinstance(node, tree.Derived):
            return written(derivation_factor(node, chart)) * derivative(parts[0], x)
        if isinstance(node, tree.Call):
            is_exponential = node.function.is_sages("exp")
            return symbolic_exp(*parts) if is_exponential else node.function.symbolic(parts)
        if isinstance(node, tree.Power):
            return symbolic_power(*parts)
        return reduce({tree.Sum: operator.add, tree.Product: operator.mul}[type(node)], parts)

    return written(root)
