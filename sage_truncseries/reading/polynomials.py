"""Equations that are rational in the unknown and its derivatives, as differential polynomials."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial, reduce
from itertools import zip_longest

from sage.arith.power import generic_power
from sage.rings.rational_field import QQ

from ..coefficients.algorithmic import common_atoms
from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient, Exact, without_denominators
from ..coefficients.ramified import ramified
from ..coefficients.singular_terms import Terms, without_common_head
from ..constants.embeddings import FieldMap
from ..constants.fields import integer_value
from ..storage import stored
from ..support.aliases import Field, Number
from . import tree
from .coefficient_trees import coefficient_tree
from .denominators import cleared
from .errors import unknown_is_absent
from .evaluation import Evaluator, blame_heads, quoted
from .sage_series import CoefficientTerms

Powers = tuple[int, ...]  # of y, y', y'', ...
Sum = Mapping[Powers, Coefficient]
# A product of the arbitrary series in O-terms, as the place and the derivative of each factor.
Tail = tuple[tuple[int, int], ...]
Tailed = Mapping[Tail, Sum]  # the empty product has the known part
Monomial = Tail  # in the unknowns too


@stored("differential polynomial")
@dataclass(frozen=True)
class DifferentialPolynomial:
    """``F = 0``, where no divisor is the zero series. Its
    coefficients are power series, and the exact ones are polynomials. None is truncated: ``tails``
    has what the O-terms multiply, in F and then in each divisor, or is empty."""

    terms: Sum
    divisors: tuple[Sum, ...] = ()
    tails: tuple[Tailed, ...] = ()

    def _state(self) -> tuple:
        return self.terms, self.divisors, self.tails

    @classmethod
    def of(cls, wholes: Sequence[Tailed]) -> DifferentialPolynomial:
        """From F and the divisors, with Laurent series, and exponents of any length."""
        flat = [
            {(t, p): c for t, part in whole.items() for p, c in part.items() if not c.is_zero()}
            for whole in wholes
        ]
        length = max(
            (k + 1 for whole in flat for _, p in whole for k, e in enumerate(p) if e), default=0
        )
        if not any(any(powers) for _, powers in flat[0]):
            raise unknown_is_absent()
        cleared: list[dict[Tail, dict[Powers, Coefficient]]] = [{} for _ in flat]
        for whole, target in zip(flat, cleared, strict=True):
            for (tail, p), c in zip(whole, without_denominators([*whole.values()]), strict=True):
                target.setdefault(tail, {})[(p + (0,) * length)[:length]] = c
        return cls._of_wholes(cleared)

    @classmethod
    def _of_wholes(cls, wholes: Sequence[Tailed]) -> DifferentialPolynomial:
        terms, *divisors = (whole.get((), {}) for whole in wholes)
        tails = tuple({tail: part for tail, part in whole.items() if tail} for whole in wholes)
        return cls(terms, tuple(divisors), tails if any(tails) else ())

    def wholes(self) -> list[Tailed]:
        """F and the divisors, each with its tails."""
        parts = zip_longest((self.terms, *self.divisors), self.tails)
        return [{(): known, **(tails or {})} for known, tails in parts]

    @property
    def field(self) -> Field:
        return self.coefficients()[0].field

    @property
    def order(self) -> int:
        exponents = (powers for part in self.wholes()[0].values() for powers in part)
        return max(k for powers in exponents for k, power in enumerate(powers) if power)

    @property
    def length(self) -> int:
        """Of each tuple of exponents."""
        return next(len(powers) for part in self.wholes()[0].values() for powers in part)

    def coefficients(self) -> list[Coefficient]:
        return [c for whole in self.wholes() for part in whole.values() for c in part.values()]

    def constants(self) -> list[Number]:
        return [number for c in self.coefficients() for number in c.constants()]

    def mapped(self, embedding: FieldMap) -> DifferentialPolynomial:
        if embedding.function is None:
            return self

        def image(part: Sum) -> Sum:
            terms = ((powers, c.mapped(embedding)) for powers, c in part.items())
            return {powers: c for powers, c in terms if not c.is_zero()}

        return self._of_wholes([{t: image(part) for t, part in w.items()} for w in self.wholes()])


def polynomial_tree(
    equation: DifferentialPolynomial, variable: str, root: int | None = None
) -> tree.Node:
    """A tree ``with_tails``. The equation is in x, or else in a ``root`` of the local variable."""
    one = tree.Number(1)
    exponent = QQ((1, root or 1))
    t = tree.Power(tree.Variable(root is not None), tree.Number(exponent))
    slope = tree.Product((tree.Number(~exponent), tree.Power(t, tree.Number((root or 1) - 1))))

    def derivative(order: int, place: int = 0) -> tree.Node:
        if root is None or not order:
            return tree.Unknown(order, place)
        return tree.Product((slope, tree.Derived(derivative(order - 1, place), is_local=True)))

    def leaf(c: Coefficient) -> tree.Node:
        return coefficient_tree(c, t) or tree.Series(CoefficientTerms(ramified(c, root or 1)))

    def term(tail: Tail, powers: Powers, c: Coefficient) -> tree.Node:
        factors = (tree.Power(derivative(i), tree.Number(k)) for i, k in enumerate(powers) if k)
        return tree.Product((leaf(c), *factors, *(derivative(k, place) for place, k in tail), one))

    top, *below = (
        tree.Sum(tuple(term(tail, *e) for tail, part in whole.items() for e in part.items()))
        for whole in equation.wholes()
    )
    return tree.Product((top, *map(tree.reciprocal, below)))


def _add_term(total: dict[Monomial, Terms], key: Monomial, term: Terms) -> None:
    total[key] = total[key] + term if key in total else term


class _Polynomial:
    def __init__(self, terms: Mapping[Monomial, Terms]) -> None:
        self.terms = {monomial: c for monomial, c in terms.items() if not c.is_zero()}

    def __add__(self, other: _Polynomial) -> _Polynomial:
        total = dict(self.terms)
        for monomial, c in other.terms.items():
            _add_term(total, monomial, c)
        return _Polynomial(total)

    def __mul__(self, other: _Polynomial) -> _Polynomial:
        total: dict[Monomial, Terms] = {}
        for mine, a in self.terms.items():
            for theirs, b in other.terms.items():
                _add_term(total, tuple(sorted(mine + theirs)), a * b)
        return _Polynomial(total)


def expanded(
    root: tree.Node, evaluator: Evaluator, centre: Callable[[tree.Unknown], tuple[Terms, bool]]
) -> dict[Monomial, Coefficient]:
    """Of a tree that is a polynomial in the unknowns, up to a factor. ``centre`` gives the value of
    each, and whether a variable is added to that."""
    unit = Terms.number(evaluator.field, 1)

    @cache
    def value(node: tree.Node) -> _Polynomial:
        if not node.has_unknown:
            return _Polynomial({(): evaluator(node)})
        if isinstance(node, tree.Unknown):
            constant, varies = centre(node)
            variable: dict[Monomial, Terms] = {((node.place, node.order),): unit} if varies else {}
            return _Polynomial({(): constant, **variable})
        with evaluator.blaming(node):
            if isinstance(node, tree.Power):
                k = whole_exponent(node, evaluator)
                return generic_power(value(node.base), k) if k else _Polynomial({(): unit})
            operation = operator.mul if isinstance(node, tree.Product) else operator.add
            return reduce(operation, map(value, node.children))

    terms = value(root).terms
    try:
        _, coefficients = without_common_head([*terms.values(), Terms(evaluator.field)])
    except NoExpansion as error:
        raise blame_heads(evaluator, root, error) from None
    return dict(zip(terms, coefficients, strict=False))


def whole_exponent(node: tree.Power, evaluator: Evaluator) -> int | None:
    if not node.exponent.is_constant:
        return None
    return integer_value(evaluator.plain(node.exponent).constant())


def irrational_part(root: tree.Node, evaluator: Evaluator) -> tree.Node | None:
    """The outermost node that is not rational in the unknown, if there is one."""
    for node in root.walk():
        if node.has_unknown and not isinstance(node, (tree.Sum, tree.Product, tree.Unknown)):
            if not isinstance(node, tree.Power) or whole_exponent(node, evaluator) is None:
                return node
    return None


def differential_polynomial(root: tree.Node, evaluator: Evaluator) -> DifferentialPolynomial:
    """Of a tree that is ``with_tails``, at the origin."""
    if (culprit := irrational_part(root, evaluator)) is not None:
        raise ValueError(
            f"the equation is not rational in the unknown: it has {quoted(culprit)}; "
            "desolve_series takes such equations"
        )

    def plain(node: tree.Node) -> Tailed:
        terms = expanded(node, evaluator, lambda _: (Terms(evaluator.field), True))
        scale = common_atoms([*terms.values(), Exact.term(evaluator.field, 0)]).inverse()
        whole: dict[Tail, dict[Powers, Coefficient]] = {}
        for monomial, c in terms.items():
            orders = [order for place, order in monomial if not place]
            powers = tuple(map(orders.count, range(max(orders, default=-1) + 1)))
            whole.setdefault(monomial[len(orders) :], {})[powers] = scale * c
        return whole

    top, divisors = cleared(root, partial(whole_exponent, evaluator=evaluator))
    if not all(below := [*map(plain, divisors)]):
        raise ZeroDivisionError(f"division by zero: {quoted(divisors[below.index({})])}")
    return DifferentialPolynomial.of([plain(top), *below])
