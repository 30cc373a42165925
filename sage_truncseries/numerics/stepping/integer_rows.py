"""From an equation with models as coefficients to one with Gaussian integers, and what that costs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from math import ceil

from gmpy2 import gcd, mpz
from sage.rings.complex_arb import ComplexBall

from ..enclosures.balls import (
    Bound,
    TooWide,
    above,
    ball_of_integers,
    bound_of,
    is_finite,
    nearest_integer,
    norm,
    size_in_bits,
)
from ..enclosures.models import Model
from .recurrence import IntegerParts, Term
from .steps import Place


def rounded(model: Model, scale: ComplexBall) -> tuple[IntegerParts, Bound]:
    """The terms of a multiple, and a bound on the unit disc on how far they are from it."""
    balls, exact = model.balls, model.polynomial._lmul_(scale)
    terms = exact.list()
    if not is_finite(exact(balls.one())):
        raise TooWide("a division by a number that may be zero")
    real = [nearest_integer(term.real()) for term in terms]
    imaginary = (
        []
        if model.is_real and scale.imag().is_zero()
        else [nearest_integer(term.imag()) for term in terms]
    )
    if not any(imaginary):
        imaginary, back = [], [ball_of_integers(balls, a) for a in real]
    else:
        back = [ball_of_integers(balls, a, b) for a, b in zip(real, imaginary, strict=True)]
    difference = exact - exact.parent()(back)
    return (real, imaginary), norm(difference.list()) + model.slack * above(scale)


class IntegerRow:
    """The models times ``scale``, rounded so that each is right to ``bits`` beside the ``pivot``.

    If the ``multiplier`` makes integers of them, those are taken, since they are much shorter.
    """

    def __init__(
        self, models: Mapping[Place, Model], pivot: ComplexBall, multiplier: int | None, bits: int
    ) -> None:
        balls, size = pivot.parent(), size_in_bits(pivot)
        if multiplier is not None and size + multiplier.bit_length() < bits:
            self._round(models, ball_of_integers(balls, mpz(multiplier)))
            least = above(pivot * self.scale) >> bits
            if all(slack < least for slack in self.slacks.values()):
                self._reduce()
                return
        self._round(models, balls(1) << (bits - ceil(size)))

    def _round(self, models: Mapping[Place, Model], scale: ComplexBall) -> None:
        pairs = {key: rounded(model, scale) for key, model in models.items()}
        self.scale = scale
        self.terms = {key: terms for key, (terms, _) in pairs.items()}
        self.slacks = {key: slack for key, (_, slack) in pairs.items()}

    def _reduce(self) -> None:
        common = reduce(gcd, (c for parts in self.terms.values() for part in parts for c in part))
        self.scale /= ball_of_integers(self.scale.parent(), common)
        self.slacks = {key: slack / bound_of(common) for key, slack in self.slacks.items()}
        for parts in self.terms.values():
            for part in parts:
                part[:] = [c // common for c in part]

    @property
    def is_complex(self) -> bool:
        return any(imaginary for _, imaginary in self.terms.values())

    def by_lags(self, i: int, orders: Sequence[int], has_derivatives: bool) -> list[Term]:
        """As equation i of a recurrence. The places count derivatives, or else powers of theta."""

        def blank(j: int) -> IntegerParts:
            return [mpz(0)] * (orders[j] + 1), [mpz(0)] * (orders[j] + 1)

        lines = {(i, 0): blank(i)}
        for (j, k), parts in self.terms.items():
            for part, numbers in enumerate(parts):
                for lag, number in enumerate(numbers, (orders[j] - k) * has_derivatives):
                    if number:
                        if (j, lag) not in lines:
                            lines[j, lag] = blank(j)
                        lines[j, lag][part][k] = number
        return [Term(j, lag, *line) for (j, lag), line in lines.items()]
