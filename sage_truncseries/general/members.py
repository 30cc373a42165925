"""The families that were found: which includes which, and the order in which they are listed."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf

from sage.rings.rational_field import QQ

from ..coefficients.singular_terms import Head
from ..constants.element import Constant
from ..constants.symbolic_field import CONSTANTS
from ..nonlinear.beginnings import Beginning
from ..series.assumptions import (
    can_hold,
    holds_for_large_parameters,
)
from ..solutions.formal import FormalSolution
from .linearisation import Vector
from .substituting import Equations

Place = tuple[int, int, int]  # a power, one of the logarithm, and an unknown


@dataclass(frozen=True)
class Member:
    """A family, whose ``beginning`` has all its constants and the conditions on them.

    Its part of degree 0, in the ``root``-th root, has each constant of ``places``
    times a number at its place; the other constants multiply the ``heads``."""

    beginning: Beginning
    solutions: list[FormalSolution]
    conditions: list[Constant]
    equations: Equations
    degree_zero: Vector
    places: dict[str, tuple[Place, Constant]]
    heads: list[Head]
    exponents: list[Constant]  # of the modes without an exponential, in the local variable
    question: str | None

    @property
    def names(self) -> tuple[str, ...]:
        return self.beginning.free

    @property
    def root(self) -> int:
        return self.equations.root


def _solves_equations_of(member: Member, other: Member) -> bool:
    """Solutions of different factors of an equation may agree in any number of terms."""
    if member.equations.split is other.equations.split or other.equations.split.factors:
        return True
    y = member.degree_zero
    is_in_root = member.root == other.root or not any(series.has_terms() for series in y)
    if member.heads or not is_in_root or any(series.prec != inf for series in y):
        return False
    return not any(other.equations.near(y, 0).residuals())


def includes(large: Member, small: Member) -> bool:
    """Whether some values of the constants of the first family give the second."""
    values = {}
    for name, ((power, logs, j), factor) in large.places.items():
        place = QQ((power * small.root, large.root))
        term = small.degree_zero[j].coefficient(int(place), logs) if place.is_integer() else 0
        values[name] = CONSTANTS(term) * QQ((large.root, small.root)) ** logs / factor

    def put(number: Constant) -> Constant:
        return number._substituted(values)

    def terms(member: Member, j: int) -> dict[tuple, Constant]:
        own, end = (
            member.degree_zero[j],
            min(m.degree_zero[j].prec / m.root for m in (large, small)),
        )
        return {
            (QQ((n, member.root)), k): image / member.root**k
            for n, k, c in own.terms()
            if n / member.root < end and (image := put(c) if member is large else c)
        }

    def heads(member: Member) -> list[tuple]:
        image = put if member is large else CONSTANTS
        return [
            (
                [(QQ((n, member.root)), image(c)) for n, c in head.exponential.terms()],
                image(head.exponent) / member.root,
            )
            for head in member.heads
        ]

    try:
        return (
            all(small.beginning.never_vanishes(put(c)) for c in large.beginning.nonzero.values())
            and all(terms(large, j) == terms(small, j) for j in range(len(small.solutions)))
            and all(head in heads(large) for head in heads(small))
            and all(q or e._rational() is None for q, e in heads(large))
            and not any(can_hold(small.conditions, [put(c)]) for c in large.conditions)
            and _solves_equations_of(small, large)
        )
    except (ValueError, ZeroDivisionError):
        return False


def rank(member: Member) -> tuple:
    """By the first power; then first those that hold for large parameters, with most constants."""
    first = min(series.first_term() for series in member.degree_zero)
    power = inf if first == inf else QQ((first, member.root))
    is_typical = holds_for_large_parameters(member.conditions)
    return power, not member.names, not is_typical, -len(member.names)
