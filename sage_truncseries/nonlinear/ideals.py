"""The calls to Singular. Results are reduced Gröbner bases."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import prod
from typing import Any

from sage.libs.singular.option import opt_verb_ctx

from ..support.aliases import Polynomial, Ring
from ..support.interrupts import dense_size, released, unbroken

# Singular is quick up to these, so an interrupt can wait for it.
_LARGEST_SIZE, _LARGEST_DEGREE, _MOST_TERMS = 20000, 16, 100


def _is_small(ideal: Any) -> bool:
    higher = [g for g in ideal.gens() if g.total_degree() > 1]
    return (
        prod(g.total_degree() for g in higher) <= _LARGEST_DEGREE
        and sum(g.number_of_terms() for g in ideal.gens()) <= _MOST_TERMS
        and dense_size(higher) <= _LARGEST_SIZE
    )


def _call(function: Callable[..., Any], ideal: Any, *arguments: Any) -> Any:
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


def _basis(ideal: Any) -> list[Polynomial]:
    return [g for g in ideal.groebner_basis("libsingular:std") if g]


def _minimal_primes(ideal: Any) -> list[list[Polynomial]]:
    basis = _basis(ideal)
    if basis[0].is_constant():
        return []
    return [_basis(prime) for prime in ideal.ring().ideal(basis).minimal_associated_primes()]


def minimal_primes(ideal: Any) -> list[list[Polynomial]]:
    return _call(_minimal_primes, ideal)


def eliminated(ideal: Any, variables: Sequence[Polynomial]) -> list[Polynomial]:
    return _call(lambda whole: _basis(whole.elimination_ideal(list(variables))), ideal)
