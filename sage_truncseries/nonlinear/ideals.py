"""Implicit conditions on free constants, by Singular. Ideals are reduced Gröbner bases.

Every generator of the constants is a variable over the rationals. What is derived so holds for
their true values too, as long as each polynomial that counts as nonzero is certified to be.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import lru_cache
from math import prod
from typing import Any

from sage.libs.singular.option import opt_verb_ctx
from sage.rings.polynomial.multi_polynomial_ideal import MPolynomialIdeal
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ

from ..constants.element import Constant
from ..constants.frames import Frame, frame_of
from ..constants.generators import Generator, Parameter
from ..constants.symbolic_field import CONSTANTS
from ..support.aliases import Polynomial, Ring
from ..support.interrupts import dense_size, released, unbroken

# Singular is quick up to these, so an interrupt can wait for it.
_LARGEST_SIZE, _LARGEST_DEGREE, _MOST_TERMS = 20000, 16, 100


def _is_small(ideal: MPolynomialIdeal) -> bool:
    higher = [g for g in ideal.gens() if g.total_degree() > 1]
    return (
        prod(g.total_degree() for g in higher) <= _LARGEST_DEGREE
        and sum(g.number_of_terms() for g in ideal.gens()) <= _MOST_TERMS
        and dense_size(higher) <= _LARGEST_SIZE
    )


def _call(function: Callable[..., Any], ideal: MPolynomialIdeal, *arguments: Any) -> Any:
    if _is_small(ideal):
        return unbroken(function, ideal, *arguments)
    try:
        return released(function, ideal, *arguments)
    except KeyboardInterrupt:
        unbroken(_clear_interpreter, ideal.ring())
        raise


def _clear_interpreter(ring: Ring) -> None:
    """A procedure that was stopped leaves its variables behind, and fails the next call."""
    with opt_verb_ctx(redefine=False):
        for _ in range(2):
            with suppress(RuntimeError):
                ring.ideal(ring.gen()).minimal_associated_primes()


def _basis(ideal: MPolynomialIdeal) -> list[Polynomial]:
    return [g for g in ideal.groebner_basis("libsingular:std") if g]


def _minimal_primes(ideal: MPolynomialIdeal) -> list[list[Polynomial]]:
    basis = _basis(ideal)
    if basis[0].is_constant():
        return []
    return [_basis(prime) for prime in ideal.ring().ideal(basis).minimal_associated_primes()]


def minimal_primes(ideal: MPolynomialIdeal) -> list[list[Polynomial]]:
    return _call(_minimal_primes, ideal)


@lru_cache(maxsize=256)
def _frame(generators: tuple[Generator, ...]) -> Frame:
    names = [f"v{k}" for k in range(len(generators))]
    return Frame(generators, PolynomialRing(QQ, len(names), names, order="lex"))


class Ideal:
    """Of the numerators of some constants. ``free`` is from the oldest on, and the newest is the
    greatest variable; ``others`` are the numbers that it will meet."""

    def __init__(
        self,
        generators: Sequence[Constant],
        free: Sequence[str],
        others: Iterable[Constant] = (),
    ) -> None:
        first = [Parameter.named(name) for name in reversed(free)]
        used = frame_of(g for number in (*generators, *others) for g in number._generators())
        rest = [g for g in reversed(used.generators) if g not in first]
        rest.sort(key=lambda g: (g.is_parameter, min(g.parameters) if g.is_parameter else ""))
        self._frame, self._count = _frame((*first, *rest)), len(first)
        relations = [relation.polynomial for relation in self._frame.relations]
        self._generators = [*map(self._polynomial, generators), *relations]

    def _polynomial(self, number: Constant) -> Polynomial:
        frame, top, _ = number._fraction
        return self._frame.polynomial(frame.terms(top))

    def _number(self, polynomial: Polynomial) -> Constant:
        return CONSTANTS._of_terms(self._frame.terms(polynomial))

    def _ideal(self) -> MPolynomialIdeal:
        return self._frame.ring.ideal(self._generators)

    def components(self) -> list[tuple[Constant, ...]]:
        """The minimal primes; an only generator must be irreducible as a polynomial."""
        first, *more = self._generators
        primes = minimal_primes(self._ideal()) if more else [[first * ~first.lc()]]
        return [tuple(filter(None, map(self._number, prime))) for prime in primes]

    def monic(self, number: Constant) -> Constant:
        return number / self._polynomial(number).lc()

    def remainder(self, number: Constant) -> Constant:
        """Of a polynomial, if the generators are a Gröbner basis."""
        polynomial = self._polynomial(number)
        rest = polynomial.reduce(self._generators)
        return number if rest == polynomial else self._number(rest)

    def eliminant(self, name: str) -> list[Constant]:
        """What it has in one free constant alone."""
        kept = self._frame.variable(Parameter.named(name))
        dropped = [v for v in self._frame.variables[: self._count] if v != kept]
        found = _call(
            lambda whole: _basis(whole.elimination_ideal(dropped) if dropped else whole),
            self._ideal(),
        )
        return [*filter(None, map(self._number, found))]

    def cofactors(self, number: Constant) -> list[Constant] | None:
        """What multiplies each generator in a polynomial; None if that is not in the ideal."""
        polynomial = self._polynomial(number)
        found = _call(lambda whole: polynomial in whole and polynomial.lift(whole), self._ideal())
        return [*map(self._number, found)] if found else None
