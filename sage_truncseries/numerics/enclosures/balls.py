"""Arb's balls as they are used here: their rings, and upper bounds at a low precision."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import inf, log
from typing import TypeAlias

from gmpy2 import mpz
from sage.matrix.matrix_space import MatrixSpace
from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.integer import Integer
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.real_arb import RealBall

from ...support.aliases import Field, Ring

Bound: TypeAlias = RealBall  # of BOUNDS; only its upper end counts
Matrix = Ring  # over complex balls; those over real balls are generic and slow
ROUGH = ComplexBallField(53)
BOUNDS = ROUGH.base()
ZERO, ONE = BOUNDS.zero(), BOUNDS.one()


class TooWide(Exception):
    """No enclosure was found on this disc. One that is smaller by ``factor`` may do.

    If none does, ``culprit`` is the formula that is in the way, and ``reason`` says why.
    """

    def __init__(self, reason: str = "a singular point", factor: float = 0.5) -> None:
        self.reason, self.factor = reason, factor
        self.culprit: object = None


@lru_cache(maxsize=64)
def ball_field(bits: int) -> Field:
    """Sage keeps each ring for ever, so there are few: the precision is rounded up."""
    unit = max(64 if bits < 256 else 128, 1 << max(int(bits).bit_length() - 4, 0))
    return ComplexBallField(-(-bits // unit) * unit)


@lru_cache(maxsize=64)
def ball_polynomials(balls: Field) -> Ring:
    return PolynomialRing(balls, "t")


@lru_cache(maxsize=256)
def _space(balls: Field, rows: int, columns: int) -> Ring:
    return MatrixSpace(balls, rows, columns)


def matrix_of(balls: Field, rows: Sequence[Sequence[object]]) -> Matrix:
    return _space(balls, len(rows), len(rows[0]))([entry for row in rows for entry in row])


def column_of(balls: Field, entries: Sequence[object]) -> Matrix:
    return _space(balls, len(entries), 1)(list(entries))


def unit_matrix(balls: Field, size: int) -> Matrix:
    return _space(balls, size, size)(1)


def rows_of(matrix: Matrix) -> list[list[ComplexBall]]:
    entries, width = matrix.list(), matrix.ncols()
    return [entries[k : k + width] for k in range(0, len(entries), width)]


def over(balls: Field, matrix: Matrix) -> Matrix:
    return matrix if matrix.base_ring() is balls else matrix_of(balls, rows_of(matrix))


def above(number: ComplexBall | RealBall) -> Bound:
    """An upper bound on the absolute value."""
    return ROUGH(number).above_abs()


def below(number: ComplexBall | RealBall) -> Bound:
    return ROUGH(number).below_abs()


def norm(numbers: Iterable[ComplexBall]) -> Bound:
    """The sum of the absolute values; of a polynomial's terms, it bounds that on the unit disc."""
    return sum(map(ComplexBall.above_abs, map(ROUGH, numbers)), ZERO)


def largest(bounds: Iterable[Bound]) -> Bound:
    return ZERO.max(*bounds).above_abs()


def radius(number: ComplexBall) -> Bound:
    """Of a disc round the midpoint that holds the ball."""
    return above(number - number.squash())


def magnitudes(matrix: Matrix) -> Matrix:
    return matrix_of(ROUGH, [[*map(above, row)] for row in rows_of(matrix)])


def widened(number: ComplexBall, error: Bound | ComplexBall) -> ComplexBall:
    return number.add_error(number.parent().base()(above(error)))


def widened_matrix(matrix: Matrix, errors: Matrix) -> Matrix:
    return matrix.parent()([*map(widened, matrix.list(), errors.list())])


def is_finite(number: ComplexBall) -> bool:
    return bool(above(number).is_finite())


def are_real(numbers: Iterable[ComplexBall]) -> bool:
    return all(number.imag().is_zero() for number in numbers)


def real_part(number: ComplexBall) -> ComplexBall:
    return number.parent()(number.real())


def inverse_of(matrix: Matrix) -> Matrix:
    try:
        return ~matrix
    except ZeroDivisionError:
        raise TooWide("a matrix that could not be inverted") from None


def size_in_bits(number: ComplexBall | RealBall) -> float:
    """About its binary logarithm. This steers a search, and never enters a bound."""
    bound = above(number)
    if bound.is_zero() or not bound.is_finite():
        return -inf if bound.is_zero() else inf
    return complex(ROUGH(bound.log())).real / log(2)


def nearest_integer(number: RealBall) -> mpz:
    sign, mantissa, exponent = number.mid().sign_mantissa_exponent()
    if not mantissa or exponent < -mantissa.nbits() - 1:
        return mpz(0)
    whole, exponent = mpz(mantissa), int(exponent)
    return int(sign) * (
        whole << exponent if exponent >= 0 else ((whole >> (-exponent - 1)) + 1) >> 1
    )


def ball_of_integers(balls: Field, real: mpz, imaginary: mpz | int = 0) -> ComplexBall:
    return balls(Integer(real), Integer(imaginary)) if imaginary else balls(Integer(real))


def bound_of(integer: mpz | int, shift: int = 0) -> Bound:
    """``integer / 2^shift``"""
    return BOUNDS(Integer(integer)) >> shift
