"""The functions that Arb encloses, each with the places where it is not analytic.

Poles need no entry: Arb's value is not finite on a ball that holds one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from sage.rings.complex_arb import ComplexBall

from ...constants.enclosures import BY_ARB
from ...constants.values import Function
from .balls import ROUGH

_T = TypeVar("_T")
Region = Callable[[ComplexBall], bool]  # whether a ball may meet it


def _nowhere(z: ComplexBall) -> bool:
    return False


def _left_of(end: int) -> Region:
    return lambda z: z.imag().contains_zero() and not z.real() > end


def _right_of_one(z: ComplexBall) -> bool:
    return z.imag().contains_zero() and not z.real() < 1


def _real_rays(z: ComplexBall) -> bool:
    return z.imag().contains_zero() and not z.real().above_abs() < 1


def _imaginary_rays(z: ComplexBall) -> bool:
    return z.real().contains_zero() and not z.imag().above_abs() < 1


def _of_inverse(cut: Region) -> Region:
    return lambda z: z.contains_zero() or cut(~z)


NEGATIVE_AXIS = _left_of(0)


def is_whole(number: ComplexBall) -> bool:
    return bool(number.is_exact() and number.imag().is_zero() and number.contains_integer())


def _unless_whole(order: ComplexBall) -> Region:
    return _nowhere if is_whole(order) else NEGATIVE_AXIS


def _of_lambert(branch: ComplexBall) -> Region:
    return (
        (lambda z: NEGATIVE_AXIS(z + z.parent()(-1).exp())) if branch.is_zero() else NEGATIVE_AXIS
    )


def _of_hypergeometric(upper: Sequence[ComplexBall], lower: Sequence[ComplexBall]) -> Region:
    if len(upper) > len(lower) + 1:
        raise LookupError
    return _right_of_one if len(upper) > len(lower) else _nowhere


def _of_amplitude(m: ComplexBall) -> Region:
    """For other m, there are cuts between the periods too."""
    if not (m.imag().is_zero() and m.real() < 1):
        raise LookupError
    return lambda z: NEGATIVE_AXIS(1 - m * z.sin() ** 2)


_MEROMORPHIC = """exp sin cos tan cot sec csc sinh cosh tanh coth sech csch erf erfc erfi gamma
    factorial psi zeta airy_ai airy_bi airy_ai_prime airy_bi_prime sin_integral sinh_integral
    fresnel_sin fresnel_cos""".split()
_CUTS: dict[str, Region] = {
    **dict.fromkeys(_MEROMORPHIC, _nowhere),
    **dict.fromkeys(
        "log log_gamma Ei cos_integral cosh_integral exp_integral_e1".split(), NEGATIVE_AXIS
    ),
    **dict.fromkeys(("arcsin", "arccos", "arctanh"), _real_rays),
    **dict.fromkeys(("arctan", "arcsinh"), _imaginary_rays),
    **dict.fromkeys(("arccsc", "arcsec", "arccoth"), _of_inverse(_real_rays)),
    **dict.fromkeys(("arccot", "arccsch"), _of_inverse(_imaginary_rays)),
    **dict.fromkeys(("arccosh", "log_integral", "log_integral_offset"), _left_of(1)),
    **dict.fromkeys(("elliptic_kc", "elliptic_ec", "dilog"), _right_of_one),
    "arcsech": _of_inverse(_left_of(1)),
}
_JACOBI = [f"jacobi_{p}{q}" for p in "scdn" for q in "scdn" if p != q]
# These take the other arguments of a function that has several.
_CUTS_FOR: dict[str, Callable[..., Region]] = {
    **dict.fromkeys(
        "bessel_Y bessel_K hankel1 hankel2 exp_integral_e gamma hypergeometric_U".split(),
        lambda *others: NEGATIVE_AXIS,
    ),
    **dict.fromkeys(
        "bessel_J bessel_I struve_H struve_L psi gamma_inc_lower".split(), _unless_whole
    ),
    **dict.fromkeys([*_JACOBI, "hypergeometric_M", "zetaderiv", "beta"], lambda *others: _nowhere),
    **dict.fromkeys(("elliptic_f", "elliptic_e"), _of_amplitude),
    "polylog": lambda order: _right_of_one,
    "legendre_P": lambda degree: _left_of(-1),
    "lambert_w": _of_lambert,
    "hypergeometric": _of_hypergeometric,
}
_IN_FIRST_ARGUMENT = {*_JACOBI, "elliptic_f", "elliptic_e"}


class Enclosed(NamedTuple):
    """A function of one ball; its other arguments have been given."""

    value: Callable[[ComplexBall], ComplexBall]
    meets_cut: Region = _nowhere


def varying_and_others(function: Function, arguments: Sequence[_T]) -> tuple[_T, list[_T]]:
    """The one argument in which a function need not be constant, and the rest."""
    others = list(arguments)
    return others.pop(0 if function.name in _IN_FIRST_ARGUMENT else -1), others


def not_enclosed(function: Function) -> ValueError:
    place = "first" if function.name in _IN_FIRST_ARGUMENT else "last"
    return ValueError(
        f"no certified value can be had, as {function.name} is enclosed only as a function of "
        f"its {place} argument"
    )


def enclosed(function: Function, others: Sequence[ComplexBall]) -> Enclosed:
    """The function of its varying argument, with these other arguments."""
    name, is_first, flat = function.name, function.name in _IN_FIRST_ARGUMENT, iter(others)
    if function.is_arbitrary:
        raise ValueError(f"a certified value needs a formula for the function {name}")
    groups = function.groups[1:] if is_first else function.groups[:-1]
    given = [next(flat) if n is None else [next(flat) for _ in range(n)] for n in groups]
    if name == "exp":
        return Enclosed(ComplexBall.exp)
    try:
        if name == "lambert_w" and not given:
            return Enclosed(ComplexBall.lambert_w, _of_lambert(ROUGH.zero()))
        method = BY_ARB[name, len(function.groups)]
        cut = _CUTS_FOR[name](*given) if given else _CUTS[name]
    except LookupError:
        raise ValueError(
            f"no certified value can be had, as Arb does not enclose {name} with these arguments"
        ) from None
    return Enclosed(lambda z: z.parent()(method(z, *given) if is_first else method(*given, z)), cut)
