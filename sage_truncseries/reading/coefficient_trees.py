"""Coefficients back into trees, to be read at another point or to be continued along a path.

A symbolic expression would not do between the two: Sage takes ``sqrt(1/u)`` for ``1/sqrt(u)``.
"""

from __future__ import annotations

from functools import partial

from sage.rings.rational_field import QQ

from ..coefficients.algorithmic import Algorithmic, Group
from ..coefficients.formulas import Applied, Derivative, Power
from ..coefficients.kinds import Coefficient, Exact, Truncated
from ..coefficients.ramified import Ramified
from ..kernels.jets import Jet
from ..support.aliases import Number
from . import tree


def coefficient_tree(coefficient: Coefficient, variable: tree.Node) -> tree.Node | None:
    """With ``variable`` for the one that it is a series in; None if some part has no formula."""
    return _tree(variable, coefficient) if coefficient.is_formula else None


def _tree(variable: tree.Node, part: Coefficient) -> tree.Node:
    of = partial(_tree, variable)
    match part:
        case Exact() if part.bottom is None:
            return _known_terms(variable, part.top)
        case Exact():
            above, below = (_known_terms(variable, jet) for jet in (part.top, part.denominator))
            return tree.Product((above, tree.reciprocal(below)))
        case Truncated():
            size = _power(variable, part.precision)
            return tree.Sum((_known_terms(variable, part.jet), tree.BigOh(size)))
        case Ramified():
            return _tree(_power(variable, QQ((1, part.index))), part.inner)
        case Algorithmic():
            terms = (
                tree.Product((of(factor), *(_power(of(atom), k) for atom, k in monomial)))
                for monomial, factor in part.terms.items()
            )
            return tree.Sum(tuple(terms))
        case Group():
            return of(part.inner)
        case Applied():
            return tree.Call(part.function, tuple(map(of, part.arguments)))
        case Power():
            return _power(of(part.base), part.exponent)
        case Derivative():
            return _derivative(of(part.inner), variable)
    raise TypeError(f"a {type(part).__name__} has no formula")


def _power(base: tree.Node, exponent: Number) -> tree.Node:
    """A whole power of a power is one power."""
    if isinstance(base, tree.Power) and isinstance(base.exponent, tree.Number):
        if isinstance(exponent, int):
            return _power(base.base, base.exponent.value * exponent)
    return base if exponent == 1 else tree.Power(base, tree.Number(exponent))


def _known_terms(variable: tree.Node, jet: Jet) -> tree.Node:
    terms = tuple(
        tree.Product((tree.Number(c), _power(variable, int(n)))) if n else tree.Number(c)
        for n, c in jet.terms()
    )
    return tree.Sum(terms) if terms else tree.Number(0)


def _derivative(inner: tree.Node, variable: tree.Node) -> tree.Node:
    if isinstance(variable, tree.Variable):
        return tree.Derived(inner, is_local=variable.is_local)
    return tree.Product((tree.Derived(inner), tree.reciprocal(tree.Derived(variable))))
