"""O-terms in nonlinear equations: each one, as written, becomes one more unknown function.

``O(size)`` is ``size * U``, where U is an arbitrary power series. The U follow the true unknowns in
``Unknown.place``, so the rules for derivatives and for clearing denominators apply to them exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from math import inf

from sage.rings.rational_field import QQ

from ..coefficients.singular_terms import Terms
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from . import tree
from .calculus import written_out
from .evaluation import Evaluator, with_enough_roots
from .polynomials import whole_exponent
from .rewriting import rewritten, with_children


def with_tails(roots: Sequence[tree.Node], chart: Chart, count: int = 1) -> list[tree.Node]:
    """Trees in ``count`` unknowns, ``written_out`` and with a further unknown for each O-term."""

    def named(evaluator: Evaluator) -> list[tree.Node]:
        naming = _Naming(evaluator, count)
        return [written_out(naming.node(root), chart) for root in roots]

    return with_enough_roots(chart, CONSTANTS, named)


class _Naming:
    def __init__(self, evaluator: Evaluator, count: int) -> None:
        self.evaluator, self.count = evaluator, count
        self._is_truncated = cache(self._has_o_term)

    def _has_o_term(self, node: tree.Node) -> bool:
        if isinstance(node, tree.Series):
            return self.evaluator.plain(node).precision != inf
        return isinstance(node, tree.BigOh) or any(map(self._is_truncated, node.children))

    def _tail(self, size: tree.Node, source: object) -> tree.Node:
        self.count += 1
        return tree.Product((size, tree.Unknown(0, self.count - 1)), source=source)

    def node(self, node: tree.Node) -> tree.Node:
        """Not cached: equal O-terms may be one node, and are different series all the same."""
        if not self._is_truncated(node):
            return node
        if isinstance(node, tree.BigOh):
            self._check_size(node)
            return self._tail(self.node(node.size), node.source)
        is_rational = isinstance(node, (tree.Sum, tree.Product, tree.Derived)) or (
            isinstance(node, tree.Power) and whole_exponent(node, self.evaluator) is not None
        )
        if is_rational or node.has_unknown:
            return with_children(node, tuple(map(self.node, node.children)))
        return self._spelled(self.evaluator(node), node.source)

    def _check_size(self, node: tree.BigOh) -> None:
        factors = node.size.factors if isinstance(node.size, tree.Product) else (node.size,)
        fixed = tree.Product((tree.Number(1), *(f for f in factors if not f.has_unknown)))
        self.evaluator(tree.BigOh(fixed, source=node.source))

    def _spelled(self, value: Terms, source: object) -> tree.Node:
        """A truncated series, as its known terms and one tail."""
        series = value.plain()
        if series.precision == inf:  # the O-term was multiplied by zero
            raise ValueError(f"an O-term has no effect in {source}; leave it out")

        def power(n: int) -> tree.Node:
            return tree.Power(tree.Variable(True), tree.Number(QQ((n, self.evaluator.root))))

        known = series.expand(series.precision).terms()
        terms = (tree.Product((tree.Number(c), power(n))) for n, c in known)
        return tree.Sum((*terms, self._tail(power(series.precision), source)), source=source)


def tails_in(root: tree.Node, count: int = 1) -> list[tuple[int, int]]:
    """The place and order of each U and derivative of a U."""
    found = (n for n in root.walk() if isinstance(n, tree.Unknown) and n.place >= count)
    return sorted({(n.place, n.order) for n in found})


def known_part(root: tree.Node, count: int = 1) -> tree.Node:
    """The prolongation in which all O-terms are zero."""
    zero = tree.Number(0)

    def without_tail(node: tree.Node) -> tree.Node:
        is_tail = isinstance(node, tree.Unknown) and node.place >= count
        return (
            zero if is_tail or (isinstance(node, tree.Product) and zero in node.factors) else node
        )

    return rewritten(root, without_tail)
