"""What Sage, Maple, Mathematica and SymPy call functions and constants, and what they mean by it.

A formula here is text in which ``_0, _1, ...`` stand for the arguments.
"""

from __future__ import annotations

import re
from collections.abc import Sequence

SAGE, MAPLE, MATHEMATICA, SYMPY = "Sage", "Maple", "Mathematica", "SymPy"
_CIRCULAR = [name + h for name in ("sin", "cos", "tan", "cot", "sec", "csc") for h in ("", "h")]
_JACOBI = [p + q for p in "scdn" for q in "scdn" if p != q]

# Sage's name, the number of arguments, and the names under which Maple, Mathematica and SymPy take
# the same arguments. A dash: not under any name.
_ALIKE = [
    *(f"{name} 1 {name} {name.title()} {name}" for name in _CIRCULAR),
    *(f"arc{n} 1 {'-' if n == 'cot' else 'arc' + n} Arc{n.title()} a{n}" for n in _CIRCULAR),
    *(f"bessel_{k} 2 Bessel{k} Bessel{k} bessel{k.lower()}" for k in "JYIK"),
    *(f"spherical_bessel_{k} 2 - SphericalBessel{k} {k.lower()}n" for k in "JY"),
    *(f"hankel{k} 2 HankelH{k} HankelH{k} hankel{k}" for k in "12"),
    *(f"spherical_hankel{k} 2 - SphericalHankelH{k} hn{k}" for k in "12"),
    *(f"struve_{k} 2 Struve{k} Struve{k} -" for k in "HL"),
    *(f"chebyshev_{k} 2 Chebyshev{k} Chebyshev{k} chebyshev{k.lower()}" for k in "TU"),
    *(f"jacobi_{pq} 2 - Jacobi{pq.upper()} -" for pq in _JACOBI),
    *(f"inverse_jacobi_{pq} 2 - InverseJacobi{pq.upper()} -" for pq in _JACOBI),
    *"""exp 1 exp Exp exp
    log 1 ln Log log
    sqrt 1 sqrt Sqrt sqrt
    abs 1 abs Abs Abs
    sgn 1 signum Sign sign
    heaviside 1 Heaviside HeavisideTheta Heaviside
    unit_step 1 - UnitStep -
    arctan2 2 arctan - atan2
    real_nth_root 2 surd Surd -
    factorial 1 factorial Factorial factorial
    doublefactorial 1 doublefactorial Factorial2 -
    binomial 2 binomial Binomial binomial
    pochhammer 2 pochhammer Pochhammer RisingFactorial
    gamma 1 GAMMA Gamma gamma
    gamma 2 GAMMA Gamma uppergamma
    gamma_inc_lower 2 - - lowergamma
    log_gamma 1 lnGAMMA LogGamma loggamma
    psi 1 Psi PolyGamma digamma
    psi 2 Psi PolyGamma polygamma
    beta 2 Beta Beta beta
    harmonic_number 1 harmonic HarmonicNumber harmonic
    harmonic_number 2 harmonic HarmonicNumber harmonic
    zeta 1 Zeta Zeta zeta
    zetaderiv 2 Zeta - -
    hurwitz_zeta 2 - HurwitzZeta zeta
    stieltjes 1 gamma StieltjesGamma stieltjes
    polylog 2 polylog PolyLog polylog
    lambert_w 1 LambertW ProductLog LambertW
    lambert_w 2 LambertW ProductLog -
    erf 1 erf Erf erf
    erfc 1 erfc Erfc erfc
    erfi 1 erfi Erfi erfi
    erfinv 1 - InverseErf erfinv
    fresnel_sin 1 FresnelS FresnelS fresnels
    fresnel_cos 1 FresnelC FresnelC fresnelc
    Ei 1 Ei ExpIntegralEi Ei
    exp_integral_e 2 Ei ExpIntegralE expint
    log_integral 1 Li LogIntegral li
    log_integral_offset 1 - - Li
    sin_integral 1 Si SinIntegral Si
    cos_integral 1 Ci CosIntegral Ci
    sinh_integral 1 Shi SinhIntegral Shi
    cosh_integral 1 Chi CoshIntegral Chi
    airy_ai 1 AiryAi AiryAi airyai
    airy_bi 1 AiryBi AiryBi airybi
    airy_ai_prime 1 - AiryAiPrime airyaiprime
    airy_bi_prime 1 - AiryBiPrime airybiprime
    hypergeometric 3 hypergeom HypergeometricPFQ hyper
    hypergeometric_M 3 KummerM Hypergeometric1F1 -
    hypergeometric_U 3 KummerU HypergeometricU -
    hermite 2 HermiteH HermiteH hermite
    laguerre 2 LaguerreL LaguerreL laguerre
    gen_laguerre 3 LaguerreL LaguerreL assoc_laguerre
    legendre_P 2 LegendreP LegendreP legendre
    legendre_Q 2 - LegendreQ -
    gen_legendre_P 3 - LegendreP assoc_legendre
    gen_legendre_Q 3 - LegendreQ -
    gegenbauer 3 GegenbauerC GegenbauerC gegenbauer
    jacobi_P 4 JacobiP JacobiP jacobi
    elliptic_kc 1 - EllipticK elliptic_k
    elliptic_ec 1 - EllipticE elliptic_e
    elliptic_f 2 - EllipticF elliptic_f
    elliptic_e 2 - EllipticE elliptic_e
    elliptic_pi 3 - EllipticPi elliptic_pi
    jacobi_am 2 - JacobiAmplitude -""".splitlines(),
]

# Further names of Sage's, and those that books use.
_ALIASES = dict(
    pair.split("=")
    for pair in """dilog=dilog exp_integral_e1=exp_integral_e1 ln=log Si=sin_integral Ci=cos_integral
    Shi=sinh_integral Chi=cosh_integral li=log_integral Li=log_integral_offset Ai=airy_ai Bi=airy_bi
    tg=tan ctg=cot cotg=cot cosec=csc arctg=arctan arsinh=arcsinh arcosh=arccosh
    artanh=arctanh""".split()
)

# Other systems' functions that take other arguments than Sage's, or that Sage has as a formula.
# Maple's elliptic functions take the modulus k and the sine of the amplitude; all others, k^2.
_IN_SAGE: dict[str, dict[tuple[str, int], str]] = {
    SAGE: {
        **{(alias, 1): f"{name}(_0)" for alias, name in _ALIASES.items()},
        ("log", 2): "log(_0)/log(_1)",
        ("log10", 1): "log(_0)/log(10)",
        ("log2", 1): "log(_0)/log(2)",
        ("gamma_inc", 2): "gamma(_0, _1)",
    },
    MAPLE: {
        **{(f"Jacobi{pq.upper()}", 2): f"jacobi_{pq}(_0, _1^2)" for pq in [*_JACOBI, "am"]},
        **{(f"InverseJacobi{pq.upper()}", 2): f"inverse_jacobi_{pq}(_0, _1^2)" for pq in _JACOBI},
        ("InverseJacobiAM", 2): "elliptic_f(_0, _1^2)",
        ("EllipticK", 1): "elliptic_kc(_0^2)",
        ("EllipticE", 1): "elliptic_ec(_0^2)",
        ("EllipticCK", 1): "elliptic_kc(1 - _0^2)",
        ("EllipticCE", 1): "elliptic_ec(1 - _0^2)",
        ("EllipticF", 2): "elliptic_f(arcsin(_0), _1^2)",
        ("EllipticE", 2): "elliptic_e(arcsin(_0), _1^2)",
        ("EllipticPi", 2): "elliptic_pi(_0, pi/2, _1^2)",
        ("EllipticPi", 3): "elliptic_pi(_1, arcsin(_0), _2^2)",
        ("dilog", 1): "dilog(1 - _0)",
        ("arccot", 1): "pi/2 - arctan(_0)",
        ("log", 1): "log(_0)",
        ("log10", 1): "log(_0)/log(10)",
        ("log2", 1): "log(_0)/log(2)",
        ("dawson", 1): "sqrt(pi)/2*exp(-_0^2)*erfi(_0)",
        ("WhittakerM", 3): "exp(-_2/2)*_2^(_1 + 1/2)*hypergeometric_M(_1 - _0 + 1/2, 1 + 2*_1, _2)",
        ("WhittakerW", 3): "exp(-_2/2)*_2^(_1 + 1/2)*hypergeometric_U(_1 - _0 + 1/2, 1 + 2*_1, _2)",
    },
    MATHEMATICA: {
        ("Log", 2): "log(_1)/log(_0)",
        ("Log10", 1): "log(_0)/log(10)",
        ("Log2", 1): "log(_0)/log(2)",
        ("ArcTan", 2): "arctan2(_1, _0)",
        ("Zeta", 2): "Zeta(_0, _1)",  # not Hurwitz's left of 0
        ("RealAbs", 1): "abs(_0)",
        ("RealSign", 1): "sgn(_0)",
        ("Ramp", 1): "_0*unit_step(_0)",
        ("LogisticSigmoid", 1): "1/(1 + exp(-_0))",
        ("Power", 2): "_0^_1",
        ("Rational", 2): "_0/_1",
        ("CubeRoot", 1): "real_nth_root(_0, 3)",
        ("Sinc", 1): "sin(_0)/_0",
        ("Erf", 2): "erf(_1) - erf(_0)",
        ("EllipticPi", 2): "elliptic_pi(_0, pi/2, _1)",
        ("Hypergeometric0F1", 2): "hypergeometric([], [_0], _1)",
        ("Hypergeometric2F1", 4): "hypergeometric([_0, _1], [_2], _3)",
    },
    SYMPY: {("LambertW", 2): "lambert_w(_1, _0)", ("sinc", 1): "sin(_0)/_0"},
}
_IN_SAGE[MATHEMATICA].update({("DawsonF", 1): _IN_SAGE[MAPLE]["dawson", 1]})
_IN_SAGE[MATHEMATICA].update({k: v for k, v in _IN_SAGE[MAPLE].items() if "Whittaker" in k[0]})

# Calls that Maple tells apart by a first argument, which is given here.
MAPLE_SELECTED = {
    ("AiryAi", 2): ("1", "airy_ai_prime(_1)"),
    ("AiryBi", 2): ("1", "airy_bi_prime(_1)"),
    ("Zeta", 3): ("0", "hurwitz_zeta(_1, _2)"),
}

# Maple's have their cut between -1 and 1, and those of the other systems outside it.
OTHER_IN_MAPLE = {("LegendreP", 3), ("LegendreQ", 2), ("LegendreQ", 3)}

SWAPPED_IN_SYMPY = {("LambertW", 2)}

# The names that mean one thing in Sage and another in Maple, and a clear spelling of each.
IN_SAGE_OR_MAPLE = {
    "dilog": ("polylog(2, {0})", "polylog(2, 1 - ({0}))"),
    "arccot": ("arctan(1/({0}))", "Pi/2 - arctan({0})"),
    "gamma": ("GAMMA({0})", "stieltjes({0})"),
    "Li": ("log_integral_offset({0})", "log_integral({0})"),
    "psi": ("Psi({0})", "a name such as f"),
    "zeta": ("Zeta({0})", "a name such as f"),
}

_IN_MAPLE: dict[tuple[str, int], str] = {
    **{(f"jacobi_{pq}", 2): f"Jacobi{pq.upper()}(_0, sqrt(_1))" for pq in [*_JACOBI, "am"]},
    **{(f"inverse_jacobi_{pq}", 2): f"InverseJacobi{pq.upper()}(_0, sqrt(_1))" for pq in _JACOBI},
    **{
        (f"spherical_bessel_{k}", 2): f"(sqrt(Pi/2)/sqrt(_1)*Bessel{k}(_0 + 1/2, _1))" for k in "JY"
    },
    **{
        (f"spherical_hankel{k}", 2): f"(sqrt(Pi/2)/sqrt(_1)*HankelH{k}(_0 + 1/2, _1))" for k in "12"
    },
    ("elliptic_kc", 1): "EllipticK(sqrt(_0))",
    ("elliptic_ec", 1): "EllipticE(sqrt(_0))",
    ("elliptic_f", 2): "InverseJacobiAM(_0, sqrt(_1))",
    # Maple's own incomplete integrals agree with these only for amplitudes up to Pi/2.
    ("elliptic_e", 2): "Int(sqrt(1 - _1*sin(_t)^2), _t = 0 .. _0)",
    ("elliptic_pi", 3): "Int(1/(1 - _0*sin(_t)^2)/sqrt(1 - _2*sin(_t)^2), _t = 0 .. _1)",
    ("dilog", 1): "polylog(2, _0)",
    ("arccot", 1): "arctan(1/_0)",
    ("airy_ai_prime", 1): "AiryAi(1, _0)",
    ("airy_bi_prime", 1): "AiryBi(1, _0)",
    ("hurwitz_zeta", 2): "Zeta(0, _0, _1)",
    ("exp_integral_e1", 1): "Ei(1, _0)",
    ("log_integral_offset", 1): "(Li(_0) - Li(2))",
    ("gamma_inc_lower", 2): "(GAMMA(_0) - GAMMA(_0, _1))",
    ("O", 1): "O(_0)",
}

# Functions of other systems that Sage lacks, or has only with other branch cuts. As arbitrary
# functions they would be taken for analytic, and integrals for functions of their arguments.
NOT_IN_SAGE = re.compile(
    r"Weierstrass\w+|Heun[A-Z]\w*|Mathieu\w+|Kelvin\w+|Coulomb\w+|Cylinder[DUV]|ParabolicCylinderD"
    r"|JacobiTheta\d|EllipticTheta|JacobiZeta|MeijerG|LerchPhi|Lommel\w+|AngerJ|WeberE|Dirac\w*"
    r"|[iI]nt|[iI]ntegra(te|l)|[lL]imit|[pP]iecewise|[pP]rod(uct)?|mul|[sS]eries|taylor|Root|root"
    r"|[eE]val\w?|[sS]ubs|DSolve|dsolve|desolve|[mM]ax|[mM]in|m(ax|in)_symbolic|Floor|Ceiling|Conjugate|Re|Im|csgn"
    r"|cases|complex_root_of|Legendre[PQ]|trunc|round|Round|ceiling|[mM]od|mod[ps]|irem|iquo|igcd"
    r"|gcd|lcm|argument|Arg|re|im|If|Which|Boole|Clip|Ramp|rand|shake|Wrightomega|euler|bernoulli"
    r"|fibonacci|lucas|subfactorial|factorial2|dirichlet_eta|lerchphi|meijerg|mathieu[cs]\w*"
    r"|SingularityFunction|KroneckerDelta|Unit(Box|Triangle)|(Square|Triangle|Sawtooth)Wave"
)
# Before a square bracket, such a word is one of Mathematica's own.
CAPITALISED_WORD = re.compile(r"[A-Z][A-Za-z]{2,}[A-Za-z\d]*")

# Sage's name of a constant, and Maple's and Mathematica's.
CONSTANT_NAMES = {
    "pi": ("Pi", "Pi"),
    "e": ("exp(1)", "E"),
    "I": ("I", "I"),
    "euler_gamma": ("gamma", "EulerGamma"),
    "catalan": ("Catalan", "Catalan"),
    "golden_ratio": ("((1 + sqrt(5))/2)", "GoldenRatio"),
}

_COLUMNS = (MAPLE, MATHEMATICA, SYMPY)
for _sage, _count, *_others in map(str.split, _ALIKE):
    _places = ", ".join(f"_{k}" for k in range(int(_count)))
    for _system, _name in zip((SAGE, *_COLUMNS), (_sage, *_others), strict=True):
        if _name != "-":
            _IN_SAGE[_system][_name, int(_count)] = f"{_sage}({_places})"
    if _others[0] != "-":
        _IN_MAPLE[_sage, int(_count)] = f"{_others[0]}({_places})"

FUNCTION_NAMES = {system: {name for name, _ in table} for system, table in _IN_SAGE.items()}
FUNCTION_NAMES[MAPLE].add("LegendreQ")

MAPLE_RESERVED = frozenset(
    """gamma D I Pi O Catalan infinity undefined true false FAIL Digits Order NULL constants
    diff Diff int Int sum Sum add mul RootOf and assuming break by catch description do done elif
    else end error export fi finally for from global if implies in intersect local minus mod module
    next not od option options or proc quit read return save stop subset then to try union until
    use uses while xor""".split()
).union(FUNCTION_NAMES[MAPLE])


def sage_formula(system: str, name: str, count: int) -> str | None:
    """What a system means by a function of so many arguments, in Sage's names."""
    return _IN_SAGE[system].get((name, count))


def maple_call(name: str, arguments: Sequence[str]) -> str:
    """One of Sage's functions, of arguments that are Maple text already, as a factor in Maple."""
    formula = _IN_MAPLE.get((name, len(arguments)))
    if formula is None:
        raise ValueError(f"Maple has no function that means the same as Sage's {name}")

    def filled(place: re.Match[str]) -> str:
        text = arguments[int(place[2])]
        is_safe = (place[1] and place[3]) or text.isalnum()
        return (place[1] or "") + (text if is_safe else f"({text})")

    return re.sub(r"(\(|, )?_(\d)(?=([,)])?)", filled, formula)


def maple_name(name: str) -> str:
    """For a parameter, a variable or an arbitrary function. One that Maple reserves, be it followed
    by underscores, gets one more underscore."""
    return name + "_" if name.rstrip("_") in MAPLE_RESERVED else name


def from_maple_name(name: str) -> str:
    """The inverse of ``maple_name``."""
    return name[:-1] if name.endswith("_") and name.rstrip("_") in MAPLE_RESERVED else name
