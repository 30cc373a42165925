"""Equations as they were read, brought into the form ``lead * (highest derivative) + rest = 0``."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.symbolic.ring import SR

from ...constants.floats import is_uncertain
from ...kernels.chart import Chart
from ...reading import tree
from ...reading.calculus import (
    derivation_factor,
    order_of,
    partial_derivative,
    written_out,
)
from ...reading.evaluation import quoted
from ...reading.rewriting import rewritten, with_children, with_each_o_term
from ...support.aliases import Number, Polynomial
from ..enclosures.balls import ROUGH, Bound, above, is_finite
from ..enclosures.formulas import Tail
from ..enclosures.numbers import Numbers

_NOTHING = tree.Number(0)
_LARGEST_COUPLING = 8  # equations that share their highest derivatives


@dataclass
class Statement:
    """Trees in the user's x alone, with the derivatives of the unknowns carried out.

    Each O-term has a ``Tail``, and each uncertain number is a parameter, with that as its value.
    """

    variable: str
    unknowns: tuple[str, ...]
    roots: list[tree.Node] = field(default_factory=list)
    values: dict[str, Number] = field(default_factory=dict)
    tails: list[tree.BigOh] = field(default_factory=list)

    @classmethod
    def of(cls, roots: Sequence[tree.Node], unknowns: Sequence[str], chart: Chart) -> Statement:
        """``chart`` says what the local variable is, where the trees have it."""
        if len(roots) != len(unknowns):
            raise ValueError(
                "a certified solution needs as many equations as unknowns, but there are "
                f"{len(roots)} for {', '.join(unknowns)}"
            )
        statement, origin = cls(chart.name, tuple(unknowns)), Chart(chart.name)
        statement.roots = [written_out(statement.plain(root, chart), origin) for root in roots]
        return statement

    def parameter(self, value: Number) -> Number:
        """A symbol for an uncertain number, so that the exact solvers can take it."""
        if not is_uncertain(value):
            return value
        name = f"uncertain_{len(self.values) + 1}"
        self.values[name] = value
        return SR.symbol(name)

    def plain(self, root: tree.Node, chart: Chart) -> tree.Node:
        """In x alone, with a ``Tail`` for each O-term and a parameter for each uncertain number."""
        local = local_variable(chart)

        def tail(node: tree.BigOh) -> tree.Node:
            self.tails.append(node)
            return tree.Product((node.size, Tail(len(self.tails) - 1)), source=node.source)

        def changed(node: tree.Node) -> tree.Node:
            match node:
                case tree.Number() if node.is_uncertain:
                    return replace(node, value=self.parameter(node.value))
                case tree.Variable(is_local=True):
                    return local
                case tree.Power() if _is_written(node.exponent, 1):
                    return node.base  # or an unknown in it would count as nonlinear
                case tree.Power() if node.has_unknown and _is_written(node.exponent, 0):
                    return tree.Number(1)
                case tree.Derived() if node.is_theta or node.is_local:
                    factor = rewritten(derivation_factor(node, chart), changed)
                    return tree.Product((factor, tree.Derived(node.inner, source=node.source)))
            return node

        return rewritten(with_each_o_term(root, tail), changed)

    def bounds(self, bound: object) -> list[Bound]:
        """One for each O-term, from the user's ``bound``."""
        if bound is None and self.tails:
            name = "its O-term" if self.tails[0].source is None else quoted(self.tails[0])
            raise ValueError(
                f"a certified value needs a bound for {name}: with bound=M, an "
                "O-term is its argument times any function U with |U(x)| <= M on the path"
            )
        is_list = isinstance(bound, (list, tuple))
        given = list(bound) if isinstance(bound, (list, tuple)) else [bound] * len(self.tails)
        if is_list and len(given) != len(self.tails):
            raise ValueError(f"there are {len(self.tails)} O-terms, but {len(given)} bounds")
        balls = [Numbers().ball(value, ROUGH) for value in given]
        for value, ball in zip(given, balls, strict=True):
            if not (ball.imag().is_zero() and ball.real() >= 0 and is_finite(ball)):
                raise ValueError(
                    f"a bound must be a real number, and not negative, but it is {value}"
                )
        return [*map(above, balls)]

    @cached_property
    def orders(self) -> list[int]:
        orders = [max(order_of(root, j) for root in self.roots) for j in range(len(self.unknowns))]
        if -1 in orders:
            raise ValueError(f"{self.unknowns[orders.index(-1)]} occurs in no equation")
        return orders

    def derivative_name(self, unknown: int, order: int) -> str:
        return self.unknowns[unknown] + ("'" * order if order < 4 else f"^({order})")


def _is_written(node: tree.Node, whole: int) -> bool:
    return isinstance(node, tree.Number) and str(node.value) == str(whole)


def local_variable(chart: Chart) -> tree.Node:
    if chart.at_infinity:
        return tree.Product((tree.Number(chart.sign), tree.reciprocal(tree.Variable())))
    if chart.point is None:
        return tree.Variable()
    return tree.Sum((tree.Variable(), tree.Number(-chart.point)))


def without(root: tree.Node, is_zero: Callable[[tree.Node], bool]) -> tree.Node | None:
    """With zero for some leaves; None if nothing is left."""

    @cache
    def kept_of(node: tree.Node) -> tree.Node | None:
        if not node.children:
            return None if is_zero(node) else node
        children = [*map(kept_of, node.children)]
        if all(new is old for new, old in zip(children, node.children, strict=True)):
            return node
        if isinstance(node, tree.Sum):
            kept = tuple(child for child in children if child is not None)
            return with_children(node, kept) if kept else None
        if isinstance(node, (tree.Product, tree.Derived)) and None in children:
            return None
        return with_children(node, tuple(_NOTHING if c is None else c for c in children))

    return kept_of(root)


def without_tails(root: tree.Node) -> tree.Node:
    return without(root, lambda leaf: isinstance(leaf, Tail)) or _NOTHING


def solved_rows(statement: Statement) -> list[tuple[tree.Node, tree.Node | None]]:
    """For each unknown, ``lead`` and ``rest``; neither has the highest derivative of any."""
    orders = statement.orders

    def is_highest(node: tree.Node) -> bool:
        return isinstance(node, tree.Unknown) and node.order == orders[node.place]

    leads = []
    for root in statement.roots:
        places = sorted({node.place for node in root.walk() if is_highest(node)})  # type: ignore[attr-defined]
        slopes = {j: partial_derivative(root, orders[j], j) for j in places}
        leads.append({j: slope for j, slope in slopes.items() if slope is not None})
        for j, slope in leads[-1].items():
            if any(map(is_highest, slope.walk())):
                raise ValueError(
                    "a certified solution needs equations that are linear in the highest "
                    f"derivatives; solve for {statement.derivative_name(j, orders[j])} first"
                )
    rests = [without(root, is_highest) for root in statement.roots]
    solved: dict[int, tuple[tree.Node, tree.Node | None]] = {}
    for rows, places in _coupled(leads):
        if len(rows) != len(places):
            raise NotSolved
        solved.update(
            zip(
                places,
                _by_cramer([leads[i] for i in rows], places, [rests[i] for i in rows]),
                strict=True,
            )
        )
    return [solved[j] for j in range(len(orders))]


class NotSolved(ValueError):
    def __init__(self) -> None:
        super().__init__(
            "a certified solution needs equations that can be solved for the highest derivative "
            "of each unknown; differentiate the constraints, or eliminate an unknown"
        )


def _coupled(leads: Sequence[dict[int, tree.Node]]) -> list[tuple[list[int], list[int]]]:
    """Groups of equations, each with the unknowns whose highest derivatives only they have."""
    groups: list[tuple[list[int], set[int]]] = []
    for i, lead in enumerate(leads):
        met = [group for group in groups if group[1] & set(lead)]
        groups = [group for group in groups if group not in met]
        groups.append(
            ([*(k for rows, _ in met for k in rows), i], set(lead).union(*(p for _, p in met)))
        )
    return [(rows, sorted(places)) for rows, places in groups]


def _by_cramer(
    leads: Sequence[dict[int, tree.Node]], places: Sequence[int], rests: Sequence[tree.Node | None]
) -> list[tuple[tree.Node, tree.Node | None]]:
    if len(places) == 1:
        return [(leads[0][places[0]], rests[0])]
    if len(places) > _LARGEST_COUPLING:
        raise ValueError(
            f"{len(places)} equations share their highest derivatives, and at most "
            f"{_LARGEST_COUPLING} may; solve the system for those first"
        )
    entries = [node for lead in leads for node in lead.values()]
    ring = PolynomialRing(ZZ, len(entries), "a")
    symbols = iter(ring.gens())
    named = [{j: next(symbols) for j in lead} for lead in leads]
    leading = matrix(ring, [[row.get(j, 0) for j in places] for row in named])

    def written(polynomial: Polynomial) -> tree.Node:
        terms = (
            tree.Product((tree.Number(c), *(e for e, k in zip(entries, powers, strict=True) if k)))
            for powers, c in polynomial.dict().items()
        )
        return tree.Sum(tuple(terms))

    if not (determinant := leading.determinant()):
        raise NotSolved
    lead = written(determinant)
    rows: list[tuple[tree.Node, tree.Node | None]] = []
    for factors in leading.adjugate():
        pairs = zip(factors, rests, strict=True)
        terms = tuple(
            tree.Product((written(f), rest)) for f, rest in pairs if f and rest is not None
        )
        rows.append((lead, tree.Sum(terms) if terms else None))
    return rows
