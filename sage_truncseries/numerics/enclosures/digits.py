"""Raising the working precision until the balls have the digits that were asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil, inf, log2
from typing import Any

from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.real_arb import RealBall

from ...support.limits import as_integer, check_limit, limit_advice, limits
from .balls import TooWide, below, largest, radius, size_in_bits

Groups = Sequence[Sequence[ComplexBall]]  # each is to be right beside its largest ball
_SPARE_BITS = 6
SHOWN_BITS = 12  # beyond those that were asked for
_BITS_TO_ZERO = 256  # a ball round zero is made smaller by at least so many than the digits ask


def bits_for(digits: Any) -> int:
    if (digits := as_integer(digits, "digits")) < 1:
        raise ValueError(f"digits must be at least 1, but it is {digits}")
    check_limit("max_digits", digits, "the number of digits")
    return ceil(digits * log2(10)) + 2


def _lacking(group: Sequence[ComplexBall], wanted: int, bits: int) -> tuple[float, float]:
    """How many more bits are needed, and the size of the error."""
    error = size_in_bits(largest(map(radius, group)))
    if not error < inf:
        return bits, inf
    if (size := largest(map(below, group))) > 0:
        return error - size_in_bits(size) + wanted, error
    # Terms of this size cancelled; what is left of them is seldom below their inverse square.
    cancelled = error + bits
    least = min(cancelled, -2 * cancelled) - wanted - max(wanted, _BITS_TO_ZERO)
    return (min(error - least, bits + 64) if error > -inf else 0), error


def delivered(
    compute: Callable[[int], tuple[Groups, int]], wanted: int, is_exact: bool, size: int = 2
) -> Groups:
    """``compute(bits)`` works with at least so many, and says with how many, or raises ``TooWide``.

    For data that are not exact, this ends when more bits no longer help. The larger the
    ``size`` of the system, the more are lost as a rule.
    """
    bits, before = wanted + _SPARE_BITS + 7 * min(size, 10), None
    while True:
        try:
            groups, used = compute(bits)
        except TooWide as failure:
            if not is_exact and before is not None:
                raise ValueError(
                    f"the data are too uncertain for a finite ball: in the way is {failure.reason}"
                ) from None
            lacking, errors, used = float(bits), [inf], bits
        else:
            pairs = [_lacking(group, wanted, used) for group in groups]
            lacking = max((lack for lack, _ in pairs), default=0)
            errors = [error for _, error in pairs]
            if lacking <= 0:
                return groups
            if (
                not is_exact
                and before is not None
                and (len(before) == len(errors) or inf in errors)
            ):
                pairs_of_errors = zip(pairs, errors, before, strict=False)
                if all(lack <= 0 or not new < old - 1 for (lack, _), new, old in pairs_of_errors):
                    return groups
        before = errors
        bits = used + ceil(lacking * 1.05) + 12 if is_exact else 2 * bits
        if bits > wanted + limits.max_digits * log2(10):
            raise ValueError(
                f"more than {limits.max_digits} digits are lost on this path; {limit_advice('max_digits')}"
            )


def presented(ball: ComplexBall, wanted: int, is_real: bool) -> ComplexBall | RealBall:
    """With no more bits than are of use."""
    rounded = ComplexBallField(max(wanted + SHOWN_BITS, 53))(ball).round()
    return rounded.real() if is_real else rounded
