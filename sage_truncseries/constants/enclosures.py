"""Balls round the values of Sage's functions: Arb's, or else a wide estimate from Sage's numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import methodcaller

from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.ring import SR

from ..support.aliases import Number, Symbolic
from .certify import enclosure
from .element import Constant

Formula = Callable[[Sequence[Symbolic]], Symbolic]  # the function at some exact numbers
# Sage computes some functions in doubles, whatever is asked, so no more bits than these are trusted.
_TRUSTED_BITS = 40
_ESTIMATE_BITS = (128, 192)
_NUDGE = QQ((1, 2**50))


class NoValue(ValueError):
    """A function at a point where it has no finite value, or none that Sage can compute."""


def is_narrow(ball: ComplexBall) -> bool:
    """Whether it shows that the value is finite, and on which side of a jump it lies."""
    return bool(ball.rad() < 2.0**-32 * (1 + abs(ball.mid())))


def value_ball(
    name: str,
    groups: Sequence[int | None],
    arguments: Sequence[Constant],
    formula: Formula,
    balls: ComplexBallField,
) -> ComplexBall:
    """For Sage's function of this name; ``groups`` has the lengths of its tuples of arguments."""
    method = BY_ARB.get((name, len(groups)))
    for bits in (balls.precision(), 4 * balls.precision()) if method else ():
        flat = (enclosure(argument._fraction, bits) for argument in arguments)
        values = [next(flat) if n is None else [next(flat) for _ in range(n)] for n in groups]
        try:
            ball = balls(method(*values))  # type: ignore[misc]
        except (TypeError, ValueError):  # an order that must be an integer, and is not
            break
        if is_narrow(ball):
            return ball
    return estimate(formula, arguments, balls)


def estimate(
    formula: Formula, arguments: Sequence[Constant], balls: ComplexBallField
) -> ComplexBall:
    """No proof, so made wide: a zero in disguise must never seem to lie outside.

    It covers Sage's values at two precisions, and on both sides of each inexact argument.
    """
    rough, fine = _ESTIMATE_BITS
    points = [list(_points_near(argument)) for argument in arguments]
    middle = [own[0] for own in points]
    nearby = [[*middle[:k], z, *middle[k + 1 :]] for k, own in enumerate(points) for z in own[1:]]
    try:
        value = ComplexField(fine)(formula(middle).n(fine))
        others = [ComplexField(rough)(formula(point).n(rough)) for point in (middle, *nearby)]
        error = 4 * sum(abs(value - z) for z in others) + (1 + abs(value)) / 2**_TRUSTED_BITS
        spread = balls.base()(error.exact_rational())
    except (TypeError, ValueError, ArithmeticError, RuntimeError, AttributeError):
        raise NoValue("Sage has no numerical value for it") from None
    real, imaginary = balls.base()(value.real()), balls.base()(value.imag())
    is_real = not any(z.imag() for z in (value, *others))
    return balls(real.add_error(spread), imaginary if is_real else imaginary.add_error(spread))


def _points_near(number: Constant) -> Iterator[Symbolic]:
    """The middle of its ball; then points beyond the ball, in each direction that is uncertain."""
    if (rational := number._rational()) is not None:
        yield SR(rational)
        return
    ball = enclosure(number._fraction, 2 * _ESTIMATE_BITS[1])
    if not is_narrow(ball):
        raise NoValue("its argument is not known well enough")
    middle = ball.real().mid().exact_rational() + I * ball.imag().mid().exact_rational()
    step = 2 * ball.rad().exact_rational() + _NUDGE * abs(ball.mid()).exact_rational()
    yield SR(middle)
    for part, direction in ((ball.real(), 1), (ball.imag(), I)):
        if not part.is_exact():
            yield from (SR(middle + sign * step * direction) for sign in (1, -1))


def _of_last(name: str, *values: ComplexBall) -> ComplexBall:
    """Arb's method of the last argument, to which the others are passed."""
    return getattr(values[-1], name)(*values[:-1])


def _of_inverse(name: str, z: ComplexBall) -> ComplexBall:
    return getattr(~z, name)()


def _integer(ball: ComplexBall) -> Number:
    if not ball.is_exact():
        raise ValueError
    return ZZ(ball)


def _real_if(is_real: bool, ball: ComplexBall) -> ComplexBall:
    return ball.parent()(ball.real()) if is_real else ball


def _erfi(z: ComplexBall) -> ComplexBall:
    i = z.parent().gen(0)
    return -i * (i * z).erf()


def _fresnel(sign: int, z: ComplexBall) -> ComplexBall:
    """C for the sign 1, and S for -1."""
    i, scale = z.parent().gen(0), z * z.parent().pi().sqrt() / 2
    total = ((1 + i) * scale).erf() + sign * i * ((1 - i) * scale).erf()
    return _real_if(z.is_real(), (1 - sign * i) / 4 * total)


def _hankel(sign: int, order: ComplexBall, z: ComplexBall) -> ComplexBall:
    return z.bessel_J(order) + sign * z.parent().gen(0) * z.bessel_Y(order)


def _struve(sign: int, order: ComplexBall, z: ComplexBall) -> ComplexBall:
    """L for the sign 1, and H for -1."""
    lower = [z.parent()(QQ((3, 2))), order + QQ((3, 2))]
    series = (sign * z * z / 4).hypergeometric([1], lower)
    return (z / 2) ** (order + 1) * series * lower[0].rgamma() * lower[1].rgamma()


def _jacobi(above: str, below: str, u: ComplexBall, m: ComplexBall) -> ComplexBall:
    """As a quotient of Neville's theta functions."""
    quarter = m.elliptic_k()
    tau = m.parent().gen(0) * (1 - m).elliptic_k() / quarter
    at_u, at_zero = (u / (2 * quarter)).jacobi_theta(tau), m.parent().zero().jacobi_theta(tau)
    neville = {letter: at_u[k] / at_zero[k] for k, letter in enumerate("cdn", 1)}
    neville["s"] = at_u[0] * at_zero[2] / (at_zero[1] * at_zero[3])
    return _real_if(u.is_real() and m.is_real(), neville[above] / neville[below])


_SAME_NAMES = (
    "log sin cos tan cot sec csc sinh cosh tanh coth sech csch arcsin arccos arctan arcsinh arccosh "
    "arctanh erf erfc gamma log_gamma psi zeta Ei airy_ai airy_bi airy_ai_prime airy_bi_prime "
    "sin_integral cos_integral sinh_integral cosh_integral log_integral log_integral_offset "
    "conjugate arg"
)
_INVERSES = {"arccot": "arctan", "arcsec": "arccos", "arccsc": "arcsin"}
# By the name and the number of arguments. Each means what Sage's function does.
BY_ARB: dict[tuple[str, int], Callable[..., ComplexBall]] = {
    **{(name, 1): methodcaller(name) for name in _SAME_NAMES.split()},
    **{(f"bessel_{kind}", 2): partial(_of_last, f"bessel_{kind}") for kind in "JYIK"},
    **{
        (name + h, 1): partial(_of_inverse, other + h)
        for name, other in _INVERSES.items()
        for h in ("", "h")
    },
    **{(f"jacobi_{p}{q}", 2): partial(_jacobi, p, q) for p in "scdn" for q in "scdn" if p != q},
    **{(name, 2): partial(_of_last, name) for name in ("polylog", "psi", "exp_integral_e")},
    ("abs", 1): abs,
    ("real_part", 1): methodcaller("real"),
    ("imag_part", 1): methodcaller("imag"),
    ("elliptic_kc", 1): methodcaller("elliptic_k"),
    ("elliptic_ec", 1): methodcaller("elliptic_e"),
    ("elliptic_f", 2): lambda z, m: z.elliptic_f(m),
    ("elliptic_e", 2): lambda z, m: z.elliptic_e_inc(m),
    ("erfi", 1): _erfi,
    ("fresnel_cos", 1): partial(_fresnel, 1),
    ("fresnel_sin", 1): partial(_fresnel, -1),
    ("hankel1", 2): partial(_hankel, 1),
    ("hankel2", 2): partial(_hankel, -1),
    ("struve_L", 2): partial(_struve, 1),
    ("struve_H", 2): partial(_struve, -1),
    ("dilog", 1): lambda z: z.polylog(2),
    ("exp_integral_e1", 1): lambda z: z.exp_integral_e(1),
    ("factorial", 1): lambda z: (z + 1).gamma(),
    ("binomial", 2): lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    ("beta", 2): lambda p, q: p.gamma() * q.gamma() * (p + q).rgamma(),
    ("gamma", 2): lambda a, z: a.gamma_inc(z),
    ("gamma_inc_lower", 2): lambda a, z: z**a / a * (-z).hypergeometric([a], [a + 1]),
    ("hurwitz_zeta", 2): lambda s, a: s.zeta(a),
    ("zetaderiv", 2): lambda n, s: s.zetaderiv(_integer(n)),
    ("lambert_w", 2): lambda n, z: z.lambert_w(_integer(n)),
    ("legendre_P", 2): lambda n, z: z.legendre_P(n),
    ("hypergeometric", 3): lambda above, below, z: z.hypergeometric(above, below),
    ("hypergeometric_M", 3): lambda a, b, z: z.hypergeometric([a], [b]),
    ("hypergeometric_U", 3): lambda a, b, z: z.hypergeometric_U(a, b),
}
