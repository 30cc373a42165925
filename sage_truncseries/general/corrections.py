"""Equations with ``x^n`` and ``log(x)``: a dominant part that is free of them, and corrections.

Any one class of terms with the same factors may be dominant, and the equation is divided by those.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import product

from ..coefficients.errors import NoExpansion
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..printing.notation import Plain
from ..reading import tree
from ..reading.calculus import order_of
from ..reading.denominators import cleared
from ..reading.evaluation import Evaluator, quoted, with_enough_roots
from ..reading.rewriting import rewritten, with_children
from ..support.limits import check_limit
from .factors import ZERO, Classes, Factor, Sorter, corrections_in, factors_in

Side = tuple[Factor, tuple[tree.Node, ...]]  # a factor, and what it multiplies in each equation


def _is_factor(node: tree.Node) -> bool:
    return isinstance(node, Factor)


def _without(root: tree.Node, is_zero: Callable[[tree.Node], bool]) -> tree.Node:
    """With 0 for some leaves."""

    def rule(node: tree.Node) -> tree.Node:
        if is_zero(node) or (isinstance(node, tree.Product) and ZERO in node.factors):
            return ZERO
        if isinstance(node, tree.Sum) and ZERO in node.terms:
            terms = tuple(term for term in node.terms if term is not ZERO)
            return with_children(node, terms) if terms else ZERO
        return node

    return rewritten(root, rule)


@dataclass(frozen=True)
class Split:
    """Equations whose terms without a ``Factor`` are taken for dominant. No solution makes one of
    the ``divisors`` zero; each is given by the coefficients of its factors."""

    roots: tuple[tree.Node, ...]
    root: int
    divisors: tuple[tuple[tree.Node, ...], ...] = ()
    sides: tuple[Side, ...] = ()  # if they are kept apart

    @cached_property
    def dominant(self) -> tuple[tree.Node, ...]:
        return tuple(_without(root, _is_factor) for root in self.roots)

    @cached_property
    def factors(self) -> list[Factor]:
        return factors_in(self.roots)


def _terms_with(root: tree.Node, is_unknown: Callable[[tree.Node], bool]) -> tree.Node:
    """Of an equation that is linear in some leaves, the terms that have one."""

    @cache
    def has_one(node: tree.Node) -> bool:
        return is_unknown(node) or any(map(has_one, node.children))

    @cache
    def kept(node: tree.Node) -> tree.Node:
        if isinstance(node, tree.Sum):
            return tree.Sum(tuple(kept(term) for term in node.terms if has_one(term)))
        children = tuple(kept(child) if has_one(child) else child for child in node.children)
        return with_children(node, children) if children else node

    return kept(root) if has_one(root) else ZERO


def no_dominant_part(
    roots: Sequence[tree.Node], chart: Chart, reasons: Sequence[Exception]
) -> NoExpansion:
    """The refusal, which names the first factor. A reason that blames an unknown's function is better."""
    for reason in reasons:
        culprit = getattr(reason, "culprit", ZERO)
        if isinstance(reason, NoExpansion) and isinstance(culprit, (tree.Call, tree.Power)):
            if culprit.has_unknown:
                return reason
    factor = corrections_in(roots, chart)[0]
    error = NoExpansion(
        f"it has {factor.head.fault()} there, and the equation has no dominant part that is free "
        "of such terms, of which they would be small corrections"
    )
    return error.in_formula(quoted(factor), Plain(chart).local_variable())


def splits(
    roots: Sequence[tree.Node], chart: Chart, count: int, sides_apart: bool = False
) -> list[list[Split]]:
    """The ways to choose a dominant part of trees ``with_tails`` in ``count`` unknowns: first
    those that keep the order of each equation, and then the others."""

    def is_unknown(node: tree.Node) -> bool:
        return isinstance(node, tree.Unknown) and node.place < count  # the others are O-terms

    def found(evaluator: Evaluator) -> list[list[Split]]:
        sorter = Sorter(evaluator)
        marked = [sorter.marked(root) for root in roots]
        if not factors_in(marked):
            return [[Split(tuple(roots), evaluator.root)]]
        tops, below = zip(*(cleared(root, sorter.whole_exponent) for root in marked), strict=True)
        divisors = tuple(tuple(sorter.classes(node).values()) for own in below for node in own)
        sides = [_without(top, is_unknown) if sides_apart else ZERO for top in tops]
        own = [sorter.classes(_terms_with(top, is_unknown) if sides_apart else top) for top in tops]
        choices = [_choices(classes, count) for classes in own]
        groups: list[list[Split]] = [[], []]
        for number, chosen in enumerate(product(*choices)):
            check_limit("max_branches", number, "the number of possible dominant parts")
            keys = [key for key, _ in chosen]
            equations = (sorter.over(c, *key) for c, key in zip(own, keys, strict=True))
            forcing = [sorter.over(sorter.classes(s), *k) for s, k in zip(sides, keys, strict=True)]
            split = Split(
                tuple(map(sorter.joined, equations)), sorter.root, divisors, _sides(sorter, forcing)
            )
            groups[not all(is_full for _, is_full in chosen)].append(split)
        return groups

    return with_enough_roots(chart, CONSTANTS, found)


def _choices(classes: Classes, count: int) -> list[tuple[tuple[int, int], bool]]:
    """The classes with an unknown and the fewest logarithms, and whether each has the order."""
    fewest = min((logs for _, logs in classes), default=0)
    orders = {
        key: max(order_of(_without(part, _is_factor), place) for place in range(count))
        for key, part in classes.items()
    }
    highest = max(orders.values(), default=0)
    return [(key, n == highest) for key, n in sorted(orders.items()) if n >= 0 and key[1] == fewest]


def _sides(sorter: Sorter, forcing: Sequence[Classes]) -> tuple[Side, ...]:
    if any(logs < 0 for classes in forcing for _, logs in classes):
        raise NoExpansion("the right side has a logarithm in a denominator")
    return tuple(
        (
            Factor(sorter.heads[number], sorter.root),
            tuple(
                sorter.joined({(0, k): part for (i, k), part in classes.items() if i == number})
                for classes in forcing
            ),
        )
        for number in sorted({i for classes in forcing for i, _ in classes})
    )
