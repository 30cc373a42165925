"""Equations that are rational in the unknown and its derivatives, as differential polynomials."""

from __future__ import annotations

import operator
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, reduce
from itertools import starmap, zip_longest
from math import inf
from typing import Any

from sage.arith.power import generic_power
from sage.symbolic.ring import SR

from ..coefficients.algorithmic import common_atoms
from ..coefficients.errors import NoExpansion
from ..coefficients.kinds import Coefficient, Exact, without_denominators
from ..coefficients.singular_terms import Terms, without_common_head
from ..constants.embeddings import FieldMap
from ..constants.fields import constant_field, integer_value, monomials
from ..kernels.chart import Chart
from ..kernels.jets import Jet
from ..storage import stored
from ..support.aliases import Field, Number, Polynomial, Symbolic
from . import tree
from .evaluation import Evaluator, blame_heads, quoted
from .sage_series import series_coefficient, series_ring
from .symbolic import SymbolicReader

Powers = tuple[int, ...]  # of y, y', y'', ...
Sum = Mapping[Powers, Coefficient]
# A product of the arbitrary series in O-terms, as the place and the derivative of each factor.
Tail = tuple[tuple[int, int], ...]
Tailed = Mapping[Tail, Sum]  # the empty product has the known part


class NotAlgebraic(ValueError):
    """An equation that is not rational in the unknown."""


@stored("differential polynomial")
@dataclass(frozen=True)
class DifferentialPolynomial:
    """``F = 0``, where no divisor is the zero series. Derivatives are by the local variable, all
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
            raise ValueError("the equation does not contain the unknown function")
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

    def symbolic(self, x: Symbolic, derivatives: Sequence[Symbolic]) -> Symbolic:
        """The known part, over the divisors."""

        def term(powers: Powers, c: Coefficient) -> Symbolic:
            return _formula(c, x).mul(*(d**k for d, k in zip(derivatives, powers, strict=True)))

        top, *below = (
            sum(starmap(term, p.items()), SR.zero()) for p in (self.terms, *self.divisors)
        )
        return reduce(operator.truediv, below, top)

    def coefficients(self) -> list[Coefficient]:
        return [c for whole in self.wholes() for part in whole.values() for c in part.values()]

    def constants(self) -> list[Number]:
        return [number for c in self.coefficients() for number in c.constants()]

    def mapped(self, embedding: FieldMap) -> DifferentialPolynomial:
        if embedding.function is None:
            return self
        return self._of_wholes([termwise(w, lambda c: c.mapped(embedding)) for w in self.wholes()])

    def prolonged(self, series: Mapping[int, Coefficient]) -> DifferentialPolynomial:
        """The exact equation with these series in the O-terms, by place; the others are zero."""
        wholes: list[Tailed] = []
        for whole in self.wholes():
            total: dict[Powers, Coefficient] = {}
            for tail, part in whole.items():
                if all(place in series for place, _ in tail):
                    factors = [_derived(series[place], order) for place, order in tail]
                    for powers, c in part.items():
                        add_term(total, powers, reduce(operator.mul, factors, c))
            wholes.append({(): total})
        return self.of(wholes)


def _formula(coefficient: Coefficient, x: Symbolic) -> Symbolic:
    if (formula := coefficient.symbolic(x)) is None:
        raise ValueError(
            "a coefficient given term by term has no formula, and is known only at the point 0"
        )
    return SR(formula)


def as_tree(equation: DifferentialPolynomial, variable: str) -> tree.Node:
    """An exact equation at the origin, so that it can be read at another point."""
    reader, x = SymbolicReader(variable), SR.symbol(variable)

    def term(powers: Powers, c: Coefficient) -> tree.Node:
        factors = (tree.Unknown(i) for i, k in enumerate(powers) for _ in range(k))
        return tree.Product((reader.node(_formula(c, x)), *factors))

    top, *below = (
        tree.Sum((*starmap(term, p.items()),)) for p in (equation.terms, *equation.divisors)
    )
    return tree.Product((top, *(tree.Power(node, tree.Number(-1)) for node in below)))


def _derived(series: Coefficient, order: int) -> Coefficient:
    return _derived(series.derivative(), order - 1) if order else series


def add_term(total: dict[Any, Any], key: Any, term: Any) -> None:
    total[key] = total[key] + term if key in total else term


def termwise(whole: Tailed, function: Callable[[Coefficient], Coefficient]) -> Tailed:
    images = {t: {p: function(c) for p, c in part.items()} for t, part in whole.items()}
    return {t: {p: c for p, c in part.items() if not c.is_zero()} for t, part in images.items()}


class _Polynomial:
    def __init__(self, terms: Mapping[tuple[Tail, Powers], Terms]) -> None:
        self.terms = {monomial: c for monomial, c in terms.items() if not c.is_zero()}

    @classmethod
    def constant(cls, value: Terms) -> _Polynomial:
        return cls({((), ()): value})

    def __add__(self, other: _Polynomial) -> _Polynomial:
        total = dict(self.terms)
        for monomial, c in other.terms.items():
            add_term(total, monomial, c)
        return _Polynomial(total)

    def __mul__(self, other: _Polynomial) -> _Polynomial:
        total: dict[tuple[Tail, Powers], Terms] = {}
        for (mine, first), a in self.terms.items():
            for (theirs, second), b in other.terms.items():
                powers = tuple(map(sum, zip_longest(first, second, fillvalue=0)))
                add_term(total, (tuple(sorted(mine + theirs)), powers), a * b)
        return _Polynomial(total)


_Fraction = tuple[_Polynomial, dict[tree.Node, int]]  # over powers of the numerators of nodes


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
    """Of a tree that is ``with_tails``, in the evaluator's variable."""
    if (culprit := irrational_part(root, evaluator)) is not None:
        raise NotAlgebraic(
            f"the equation is not rational in the unknown: it has {quoted(culprit)}; "
            "desolve_series takes such equations"
        )
    unit = Terms.number(evaluator.field, 1)
    one = _Polynomial.constant(unit)
    divisors: dict[tree.Node, None] = {}

    @cache
    def derivative(place: int, order: int) -> _Polynomial:
        if not order:
            return _Polynomial({(((place, 0),), ()) if place else ((), (1,)): unit})
        before = derivative(place, order - 1).terms
        raised: dict[tuple[Tail, Powers], Terms] = {
            (((place, tail[0][1] + 1),), ()) if place else ((), (0, *powers)): c
            for (tail, powers), c in before.items()
        }
        total = _Polynomial(raised) + _Polynomial(
            {key: c.derivative() for key, c in before.items()}
        )
        return total * _Polynomial.constant(Terms.of(evaluator.slope))

    def expanded(factors: Mapping[tree.Node, int]) -> _Polynomial:
        powers = (generic_power(fraction(node)[0], k) for node, k in factors.items() if k)
        return reduce(operator.mul, powers, one)

    def inverse(node: tree.Node) -> _Fraction:
        if not node.has_unknown:
            return _Polynomial.constant(evaluator(node).inverse()), {}
        if isinstance(node, tree.Product):
            return product([*map(inverse, node.factors)])
        if isinstance(node, tree.Power) and (k := whole_exponent(node, evaluator) or 0) > 0:
            return product([inverse(node.base)] * k)
        if not fraction(node)[0].terms:
            raise ZeroDivisionError(f"division by zero: {quoted(node)}")
        divisors[node] = None
        return expanded(fraction(node)[1]), {node: 1}

    def product(parts: list[_Fraction]) -> _Fraction:
        below = {node: sum(p[1].get(node, 0) for p in parts) for part in parts for node in part[1]}
        return reduce(operator.mul, (part[0] for part in parts), one), below

    @cache
    def fraction(node: tree.Node) -> _Fraction:
        if not node.has_unknown:
            return _Polynomial.constant(evaluator(node)), {}
        if isinstance(node, tree.Unknown):
            return derivative(node.place, node.order), {}
        with evaluator.blaming(node):
            if isinstance(node, tree.Power):
                k = whole_exponent(node, evaluator) or 0
                return product([fraction(node.base) if k > 0 else inverse(node.base)] * abs(k))
            parts = [*map(fraction, node.children)]
            if isinstance(node, tree.Product):
                return product(parts)
            below = {n: max(p[1].get(n, 0) for p in parts) for part in parts for n in part[1]}
            tops = (
                top * expanded({n: below[n] - own.get(n, 0) for n in below}) for top, own in parts
            )
            return reduce(operator.add, tops), below

    def plain(polynomial: _Polynomial) -> Tailed:
        try:
            _, coefficients = without_common_head(
                [*polynomial.terms.values(), Terms(evaluator.field)]
            )
        except NoExpansion as error:
            raise blame_heads(evaluator, root, error) from None
        scale = common_atoms(coefficients).inverse()
        whole: dict[Tail, dict[Powers, Coefficient]] = {}
        for (tail, powers), c in zip(polynomial.terms, coefficients, strict=False):
            whole.setdefault(tail, {})[powers] = scale * c
        return whole

    top = plain(fraction(root)[0])
    return DifferentialPolynomial.of([top, *(plain(fraction(node)[0]) for node in divisors)])


def from_sage_polynomial(
    polynomial: Polynomial, unknown: Any
) -> tuple[DifferentialPolynomial, str, str]:
    """With the names of the variable and the unknown. The coefficients may be series in x."""
    generators = list(polynomial.parent().gens())
    functions = series_ring(polynomial.base_ring())
    has_series = functions is not None and functions.kind in ("series", "lazy")
    if isinstance(unknown, (list, tuple)):
        derivatives = list(unknown)
    else:
        first = generators.index(unknown) if unknown in generators else int(not has_series)
        derivatives = generators[first:] if unknown is None or unknown in generators else [unknown]
    others = [g for g in generators if g not in derivatives]
    if (
        not derivatives
        or len(others) + has_series > 1
        or len(others) + len(derivatives) != len(generators)
    ):
        raise ValueError("the variables of the polynomial must be x, y, y', y'', ... in this order")
    x = functions.name if functions and has_series else str(others[0]) if others else "x"
    field = constant_field(functions.base if functions and has_series else polynomial.base_ring())
    terms: dict[Powers, Coefficient] = {}
    for exponents, c in monomials(polynomial):
        powers = tuple(exponents[generators.index(g)] for g in derivatives)
        shift = exponents[generators.index(others[0])] if others else 0
        value = (
            series_coefficient(c, field, Chart(x))
            if has_series
            else Exact(Jet.term(field, c, shift))
        )
        add_term(terms, powers, value)
    whole: dict[Tail, Sum] = {(): terms}
    for powers, c in list(terms.items()):
        if c.precision != inf:
            whole[(len(whole), 0),] = {powers: Exact.term(field, 1, c.precision)}
            terms[powers] = Exact(c.expand(c.precision).known_part())
    y = str(derivatives[0]).removesuffix("0").removesuffix("_")
    return DifferentialPolynomial.of([whole]), x, y
