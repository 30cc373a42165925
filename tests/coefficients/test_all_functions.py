"""The expansion of every function that is taken, against mpmath, in all four quadrants."""

import re
from contextlib import suppress

import mpmath
import pytest
from mpmath import mp
from sage.all import QQ, SR, I

from sage_truncseries import DiffOperatorRing
from sage_truncseries.reading.text.functions import _of_sage

RING = DiffOperatorRing(SR["x"])
TERMS = 5
THIRD = mpmath.fraction(1, 3)
CIRCULAR = [name + h for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")]
JACOBI = [p + q for p in "scdn" for q in "scdn" if p != q]


def _spherical(cylindrical):
    return lambda z: mp.sqrt(mp.pi / 2) / mp.sqrt(z) * cylindrical(THIRD + 0.5, z)


def _with_third(function):
    return lambda z: function(+THIRD, z)


def _amplitude(z):
    return mp.findroot(lambda phi: mp.ellipf(phi, +THIRD) - z, z)


# The text of each function, and what it is in mpmath.
FUNCTIONS = {
    **{f"{name}(x)": getattr(mp, name) for name in CIRCULAR},
    **{f"arc{name}(x)": getattr(mp, "a" + name) for name in CIRCULAR},
    **{
        f"{n}(x)": getattr(mp, n) for n in "exp log sqrt erf erfc erfi gamma factorial zeta".split()
    },
    **{f"bessel_{k}(1/3, x)": _with_third(getattr(mp, "bessel" + k.lower())) for k in "JYIK"},
    **{f"struve_{k}(1/3, x)": _with_third(getattr(mp, "struve" + k.lower())) for k in "HL"},
    **{f"hankel{k}(1/3, x)": _with_third(getattr(mp, "hankel" + k)) for k in "12"},
    **{f"spherical_hankel{k}(1/3, x)": _spherical(getattr(mp, "hankel" + k)) for k in "12"},
    **{
        f"spherical_bessel_{k}(1/3, x)": _spherical(getattr(mp, "bessel" + k.lower())) for k in "JY"
    },
    **{f"jacobi_{k}(x, 1/3)": lambda z, k=k: mp.ellipfun(k, z, +THIRD) for k in JACOBI},
    **{f"airy_{k}i(x)": getattr(mp, f"airy{k}i") for k in "ab"},
    **{f"airy_{k}i_prime(x)": lambda z, k=k: getattr(mp, f"airy{k}i")(z, 1) for k in "ab"},
    "jacobi_am(x, 1/3)": _amplitude,
    "elliptic_eu(x, 1/3)": lambda z: mp.ellipe(_amplitude(z), +THIRD),
    "x^(1/3)": mp.cbrt,
    "Ei(x)": mp.ei,
    "sin_integral(x)": mp.si,
    "cos_integral(x)": mp.ci,
    "sinh_integral(x)": mp.shi,
    "cosh_integral(x)": mp.chi,
    "log_integral(x)": mp.li,
    "log_integral_offset(x)": lambda z: mp.li(z, offset=True),
    "exp_integral_e1(x)": mp.e1,
    "exp_integral_e(1/3, x)": _with_third(mp.expint),
    "exp_integral_e(2, x)": lambda z: mp.expint(2, z),
    "fresnel_sin(x)": mp.fresnels,
    "fresnel_cos(x)": mp.fresnelc,
    "erfinv(x)": mp.erfinv,
    "log_gamma(x)": mp.loggamma,
    "psi(x)": mp.digamma,
    "psi(2, x)": lambda z: mp.psi(2, z),
    "gamma(1/3, x)": _with_third(mp.gammainc),
    "gamma_inc_lower(1/3, x)": lambda z: mp.gamma(+THIRD) - mp.gammainc(+THIRD, z),
    "beta(1/3, x)": _with_third(mp.beta),
    "binomial(1/3, x)": _with_third(mp.binomial),
    "harmonic_number(x)": mp.harmonic,
    "harmonic_number(x, 2)": lambda z: mp.zeta(2) - mp.zeta(2, z + 1),
    "hurwitz_zeta(3, x)": lambda z: mp.zeta(3, z),
    "zetaderiv(1, x)": lambda z: mp.zeta(z, 1, 1),
    "dilog(x)": lambda z: mp.polylog(2, z),
    "polylog(3, x)": lambda z: mp.polylog(3, z),
    "lambert_w(x)": mp.lambertw,
    "lambert_w(-1, x)": lambda z: mp.lambertw(z, -1),
    "elliptic_kc(x)": mp.ellipk,
    "elliptic_ec(x)": mp.ellipe,
    "elliptic_f(x, 1/3)": lambda z: mp.ellipf(z, +THIRD),
    "elliptic_f(1/3, x)": _with_third(mp.ellipf),
    "elliptic_e(x, 1/3)": lambda z: mp.ellipe(z, +THIRD),
    "elliptic_e(1/3, x)": _with_third(mp.ellipe),
    "elliptic_pi(1/2, x, 1/3)": lambda z: mp.ellippi(0.5, z, +THIRD),
    "hypergeometric([1/3, 1/2], [2], x)": lambda z: mp.hyp2f1(+THIRD, 0.5, 2, z),
    "hypergeometric_M(1/3, 1/2, x)": lambda z: mp.hyp1f1(+THIRD, 0.5, z),
    "hypergeometric_U(1/3, 1/2, x)": lambda z: mp.hyperu(+THIRD, 0.5, z),
    "hermite(3, x)": lambda z: mp.hermite(3, z),
    "laguerre(1/3, x)": lambda z: mp.laguerre(+THIRD, 0, z),
    "gen_laguerre(1/3, 1/2, x)": lambda z: mp.laguerre(+THIRD, 0.5, z),
    "gegenbauer(3, 1/3, x)": lambda z: mp.gegenbauer(3, +THIRD, z),
    "jacobi_P(3, 1/3, 1/2, x)": lambda z: mp.jacobi(3, +THIRD, 0.5, z),
    "legendre_P(1/3, x)": _with_third(mp.legendre),
    "legendre_Q(1, x)": lambda z: z / 2 * (mp.log(1 + z) - mp.log(1 - z)) - 1,
    "chebyshev_T(3, x)": lambda z: mp.chebyt(3, z),
    "chebyshev_U(3, x)": lambda z: mp.chebyu(3, z),
    "legendre_Q(1/3, x)": lambda z: mp.legenq(+THIRD, 0, z),
    "gen_legendre_P(2, 1, x)": lambda z: -3 * z * mp.sqrt(1 - z**2),
    "gen_legendre_P(1/3, 1/2, x)": lambda z: mp.legenp(+THIRD, 0.5, z),
    "gen_legendre_Q(1/3, 1/4, x)": lambda z: mp.legenq(+THIRD, 0.25, z),
    "spherical_harmonic(2, 2, x, 1/3)": lambda z: mp.spherharm(2, 2, z, +THIRD),
    "arctan2(x, 2)": lambda z: mp.atan(z / 2),
    "abs(x)": abs,
    "sgn(x)": mp.sign,
    "heaviside(x)": lambda z: (1 + mp.sign(z)) / 2,
    "unit_step(x)": lambda z: (1 + mp.sign(z)) / 2,
    "real_nth_root(x, 3)": lambda z: mp.sign(z) * mp.cbrt(abs(z)),
}
REAL = [QQ(5) / 4, QQ(-5) / 4, QQ(-3) / 8]
COMPLEX = [a * QQ(3) / 4 + b * I / 2 for a in (1, -1) for b in (1, -1)]
# These are not analytic elsewhere, or Sage has no values for them there.
ONLY_AT = dict.fromkeys(
    "abs sgn heaviside unit_step real_nth_root jacobi_am elliptic_eu".split(), REAL
) | {"erfinv": REAL[2:]}
# Other names of tested functions; polynomials that Sage writes out; and the package's own constant.
SAME_AS_TESTED = "abs_symbolic ln gamma_inc ultraspherical hahn krawtchouk meixner root_of".split()
SLOW = ("legendre_Q", "gen_legendre_Q", "elliptic_pi", "spherical_harmonic")


def _terms(text, point, count):
    moved = re.sub(r"\bx\b", f"(x + ({point}))", text)
    series = RING([moved]).truncate(count)[0]
    return [complex(series[n]._ball().mid()) for n in range(count)]


@pytest.mark.parametrize("text", FUNCTIONS)
def test_against_mpmath(text):
    name = text.partition("(")[0]
    count = TERMS - 2 * (name in SLOW)
    for point in ONLY_AT.get(name, REAL[name in SLOW :] + COMPLEX):
        z = mp.mpc(complex(point))
        expected = mp.taylor(FUNCTIONS[text], z if z.imag else z.real, count - 1)
        assert _terms(text, point, count) == pytest.approx([*map(complex, expected)], 1e-9), point


@pytest.mark.parametrize("kind", JACOBI)
def test_inverse_jacobi_functions_invert(kind):
    point = QQ(round(64 * float(mp.ellipfun(kind, -0.5 if kind[0] == "s" else 0.5, +THIRD)))) / 64
    value, slope = _terms(f"inverse_jacobi_{kind}(x, 1/3)", point, 2)
    composed = mp.taylor(lambda z: mp.ellipfun(kind, value + slope * z, +THIRD), 0, 1)
    assert [*map(complex, composed)] == pytest.approx([point, 1], abs=1e-7)


@pytest.mark.parametrize("kind, point", [("sn", 3), ("cd", -3), ("ds", 2), ("nc", -7)])
def test_jacobi_functions_in_their_parameter_beyond_a_quarter_period(kind, point):
    expected = mp.taylor(lambda m: mp.ellipfun(kind, 5, m), point / 8, 3)
    found = _terms(f"jacobi_{kind}(5, x)", QQ(point) / 8, 4)
    assert found == pytest.approx([*map(complex, expected)], 1e-7)


def test_every_other_function_is_refused():
    def function(text):
        return _of_sage().get(text.partition("(")[0])

    tested = {id(function(text)) for text in (*FUNCTIONS, *(f"inverse_jacobi_{k}" for k in JACOBI))}
    taken = {}
    for name, other in _of_sage().items():
        if id(other) not in tested and name not in SAME_AS_TESTED:
            indices = "2, " * (max(getattr(other, "number_of_arguments", int)(), 1) - 1)
            with suppress(ValueError):
                taken[name] = _terms(f"{name}({indices}x)", QQ(3) / 8, 3)
    assert not taken, taken
