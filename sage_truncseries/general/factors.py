"""The factors ``x^n``, ``exp(1/x)`` and ``log(x)`` of an equation, which no Puiseux series has.

Each becomes a leaf of the tree, and the terms are sorted into classes by these leaves.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

from sage.rings.rational_field import QQ
from sage.symbolic.constants import I

from ..coefficients.errors import NoExpansion
from ..coefficients.singular_terms import Head, Terms
from ..constants.powers import summands
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import named
from ..kernels.chart import Chart
from ..reading import tree
from ..reading.evaluation import Evaluator, with_enough_roots
from ..reading.polynomials import whole_exponent
from ..reading.rewriting import with_children

ZERO, _ONE, _LOCAL = tree.Number(0), tree.Number(1), tree.Variable(True)
_LOGARITHM = tree.Call(named("log"), (_LOCAL,))
_LARGEST_POWER = 64  # of a sum with factors that is multiplied out
# The terms of a tree, by the number of their head and their power of the logarithm.
Classes = dict[tuple[int, int], tree.Node]


@dataclass(frozen=True, eq=False)
class Factor(tree.Node):
    """``exp(Q) t^e``, or ``log(t)``, in the ``root``-th root t of the local variable."""

    head: Head
    root: int
    has_unknown = True  # so that it is carried along as the unknowns are

    def in_root(self, root: int) -> Head:
        ratio = root // self.root
        exponential = self.head.exponential.substituted(CONSTANTS.one(), ratio)
        return Head(exponential, self.head.exponent * ratio, self.head.logarithms)


def factors_in(roots: Sequence[tree.Node]) -> list[Factor]:
    return [node for root in roots for node in root.walk() if isinstance(node, Factor)]


def _without_rational_power(head: Head) -> Head:
    parts = (unit * c for c, unit in summands(head.exponent) if unit._rational() is None)
    exponent = CONSTANTS.zero() if head.exponent._rational() is not None else CONSTANTS.sum(parts)
    return head._replace(exponent=exponent)


class Sorter:
    """Sorts terms into classes, over an evaluator in whose root the exponentials are written."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator, self.root = evaluator, evaluator.root
        self.heads = [Head.one(CONSTANTS)]
        self.logarithm = Factor(self.heads[0]._replace(logarithms=1), self.root)
        self.marked, self.classes = cache(self._marked), cache(self._classes)

    def number(self, head: Head) -> int:
        if (head := _without_rational_power(head)) not in self.heads:
            self.heads.append(head)
        return self.heads.index(head)

    def _power(self, exponent: object) -> tree.Node:
        return tree.Power(_LOCAL, tree.Number(CONSTANTS(exponent) / self.root))

    def _formula(self, head: Head) -> tree.Node:
        terms = (
            tree.Product((tree.Number(c), self._power(n))) for n, c in head.exponential.terms()
        )
        exponential = tree.Call(named("exp"), (tree.Sum((ZERO, *terms)),))
        return tree.Product((exponential, self._power(head.exponent)))

    def _marked(self, node: tree.Node) -> tree.Node:
        """With a ``Factor`` for each power, exponential and logarithm that no Puiseux series has."""
        if node.is_constant or not node.children:
            return node
        value = None if node.has_unknown else self._value(node)
        if value is not None:
            heads = [head for head, _ in value.terms]
            if all(head.root_needed() for head in heads):
                return node
            if len(heads) == 1 and not heads[0].logarithms:
                head = self.heads[self.number(heads[0])]
                inverse = self._formula(self.heads[0].times(head, -1))
                source = next((n.source for n in node.walk() if n.source is not None), None)
                factor = Factor(head, self.root, source=source)
                return tree.Product((factor, tree.Product((node, inverse))))
            if isinstance(node, tree.Call) and node.function.is_sages("log"):
                (order,) = (c.expand(1)[0] for head, c in value.terms if head.logarithms)
                rest = tree.Product((tree.Number(-order / self.root), _LOGARITHM))
                factor = Factor(self.logarithm.head, self.root, source=node.source)
                return tree.Sum(
                    (tree.Product((tree.Number(order), factor)), tree.Sum((node, rest)))
                )
        if isinstance(node, tree.Derived):
            return self._derived(node)
        spelled = self._power_taken_out(node) if node.has_unknown else _by_exponentials(node, value)
        if spelled is not None:
            return self.marked(spelled)
        children = tuple(map(self.marked, node.children))
        return node if children == node.children else with_children(node, children)

    def _power_taken_out(self, node: tree.Node) -> tree.Node | None:
        """``(x*y)^n`` and ``log(x*y)``, written so that their factors show."""
        is_logarithm = isinstance(node, tree.Call) and node.function.is_sages("log")
        is_power = isinstance(node, tree.Power) and node.exponent.is_constant
        if is_power and self.evaluator.plain(node.children[1]).expand(1)[0]._rational() is not None:
            return None
        if not (is_logarithm or is_power) or not isinstance(base := node.children[0], tree.Product):
            return None
        free = tree.Product((_ONE, *(f for f in base.factors if not f.has_unknown)))
        value = self._value(free)
        if value is None or len(value.terms) != 1 or value.terms[0][0].logarithms:
            return None
        head, series = value.terms[0]
        order = head.exponent + (series.valuation() or 0)
        if head.exponential.poly or not order or (order._rational() or 0) < 0:  # y/x may be a unit
            return None
        others = (factor for factor in base.factors if factor.has_unknown)
        inner = tree.Product((tree.Product((free, self._power(-order))), *others))
        rest = with_children(node, (inner, *node.children[1:]))
        if is_logarithm:
            logarithm = with_children(node, (_LOCAL,))
            return tree.Sum((tree.Product((tree.Number(order / self.root), logarithm)), rest))
        exponent = tree.Product((tree.Number(order / self.root), node.children[1]))
        return tree.Product((tree.Power(_LOCAL, exponent, source=node.source), rest))

    def _value(self, node: tree.Node) -> Terms | None:
        try:
            return self.evaluator(node)
        except NoExpansion:  # such as sin(x^n); the error comes again if no factor is to blame
            return None

    def _derived(self, node: tree.Derived) -> tree.Node:
        """Of a part without unknowns, by the product rule."""

        def derived(inner: tree.Node) -> tree.Node:
            return with_children(node, (inner,))

        terms = []
        for (number, logs), part in self.classes(self.marked(node.inner)).items():
            if part.has_unknown:
                return node
            formula = self._formula(self.heads[number])
            rate = tree.Product((derived(formula), tree.reciprocal(formula)))
            slope = tree.Sum((derived(part), tree.Product((rate, part))))
            lower = tree.Product((tree.Number(QQ((logs, self.root))), derived(_LOGARITHM), part))
            terms.append(self.term((number, logs), slope))
            terms += [self.term((number, logs - 1), lower)] if logs else []
        return tree.Sum(tuple(terms))

    def term(self, key: tuple[int, int], part: tree.Node) -> tree.Node:
        factors = [Factor(self.heads[key[0]], self.root)] * bool(key[0]) + [self.logarithm] * key[1]
        return tree.Product((*factors, part)) if factors else part

    def _classes(self, node: tree.Node) -> Classes:
        """Sums, products and powers are multiplied out, as far as they have factors."""
        if isinstance(node, Factor):
            logs = node.head.logarithms
            return {(0 if logs else self.number(node.head), logs): _ONE}
        if not factors_in([node]):
            return {} if node is ZERO else {(0, 0): node}
        if isinstance(node, tree.Sum):
            return _collected(item for term in node.terms for item in self.classes(term).items())
        if isinstance(node, tree.Product):
            return self._product(node.factors)
        if isinstance(node, tree.Power) and (power := self.whole_exponent(node) or 0) > 0:
            if power <= _LARGEST_POWER:
                return self._product([node.base] * power)
        return {(0, 0): node}

    def _product(self, factors: Sequence[tree.Node]) -> Classes:
        first, *others = map(self.classes, factors)
        for second in others:
            first = _collected(
                ((self.number(self.heads[i].times(self.heads[j])), k + m), tree.Product((a, b)))
                for (i, k), a in first.items()
                for (j, m), b in second.items()
            )
        return first

    def whole_exponent(self, node: tree.Power) -> int | None:
        return whole_exponent(node, self.evaluator) if factors_in([node]) else None

    def over(self, classes: Classes, number: int, logs: int) -> Classes:
        return {
            (self.number(self.heads[i].times(self.heads[number], -1)), k - logs): part
            for (i, k), part in classes.items()
        }

    def joined(self, classes: Classes) -> tree.Node:
        return tree.Sum((ZERO, *(self.term(*item) for item in classes.items())))


def _by_exponentials(node: tree.Node, value: Terms | None) -> tree.Node | None:
    """``x^x`` and ``sin(log(x))``, written so that their factors show."""

    def exponential(*factors: tree.Node) -> tree.Node:
        return tree.Call(named("exp"), (tree.Product(factors),), source=node.source)

    if isinstance(node, tree.Power) and not node.exponent.is_constant:
        if isinstance(node.exponent, tree.Sum):
            parts = (tree.Power(node.base, e, source=node.source) for e in node.exponent.terms)
            return tree.Product(tuple(parts))
        return exponential(node.exponent, tree.Call(named("log"), (node.base,), source=node.source))
    name = node.function.name if isinstance(node, tree.Call) and value is not None else None
    if name not in ("sin", "cos", "sinh", "cosh"):
        return None
    turn = CONSTANTS(1 if name.endswith("h") else I)
    weights = (1, 1) if "cos" in name else (~turn, -~turn)
    return tree.Sum(
        tuple(
            tree.Product(
                (tree.Number(CONSTANTS(w) / 2), exponential(tree.Number(rate), *node.children))
            )
            for w, rate in zip(weights, (turn, -turn), strict=True)
        )
    )


def _collected(items: Iterator[tuple[tuple[int, int], tree.Node]]) -> Classes:
    groups: dict[tuple[int, int], list[tree.Node]] = {}
    for key, part in items:
        groups.setdefault(key, []).append(part)
    return {key: tree.Sum(tuple(own)) if own[1:] else own[0] for key, own in groups.items()}


def corrections_in(roots: Sequence[tree.Node], chart: Chart) -> list[Factor]:
    def found(evaluator: Evaluator) -> list[Factor]:
        return factors_in([*map(Sorter(evaluator).marked, roots)])

    return with_enough_roots(chart, CONSTANTS, found)
