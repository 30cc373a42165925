"""Derivatives of Sage's functions, where Sage's own formula is wrong somewhere, or is missing."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import permutations

from sage.functions import all as sage
from sage.symbolic.constants import pi
from sage.symbolic.function_factory import SymbolicFunction
from sage.symbolic.ring import SR

from ..support.aliases import Symbolic
from ..support.interrupts import text_of

_Rule = Callable[..., Symbolic]
# The functions whose derivative is a sign times another of them.
ELEMENTARY_SLOPES = {
    "exp": (1, "exp"),
    "sin": (1, "cos"),
    "cos": (-1, "sin"),
    "sinh": (1, "cosh"),
    "cosh": (1, "sinh"),
}


def _struve_l(n: Symbolic, z: Symbolic) -> Symbolic:
    power = z**n / (2**n * pi.sqrt() * sage.gamma(n + SR(3) / 2))
    return (sage.struve_L(n - 1, z) + sage.struve_L(n + 1, z) + power) / 2


def _spherical(name: str) -> _Rule:
    function = getattr(sage, name)
    return lambda n, z: n * function(n, z) / z - function(n + 1, z)


def _by_parameter(u: Symbolic, m: Symbolic) -> dict[str, Symbolic]:
    """The derivatives by m of am, sn, cn, dn and eu. Sage's hold only for a small u."""
    sn, cn, dn = (getattr(sage, f"jacobi_{letter}n")(u, m) for letter in "scd")
    eu = sage.elliptic_eu(u, m)
    am = (((1 - m) * u - eu) * dn + m * sn * cn) / (2 * m * (1 - m))
    of_dn = sn * (cn * (eu - (1 - m) * u) - dn * sn) / (2 * (1 - m))
    return {"am": am, "s": cn * am, "c": -sn * am, "d": of_dn, "eu": (eu - u) / (2 * m) + dn * am}


def _jacobi(above: str, below: str) -> _Rule:
    """By m, as a quotient of two of sn, cn, dn and 1."""

    def rule(u: Symbolic, m: Symbolic) -> Symbolic:
        slopes = _by_parameter(u, m)
        top, bottom = (
            1 if p == "n" else getattr(sage, f"jacobi_{p}n")(u, m) for p in (above, below)
        )
        return (slopes.get(above, 0) * bottom - top * slopes.get(below, 0)) / bottom**2

    return rule


def _inverse_jacobi(kind: str) -> _Rule:
    """One over the derivative of the function itself."""

    def rule(z: Symbolic, m: Symbolic) -> Symbolic:
        u = SR.symbol()
        slope = getattr(sage, f"jacobi_{kind}")(u, m).derivative(u)
        return 1 / slope.subs({u: getattr(sage, f"inverse_jacobi_{kind}")(z, m)})

    return rule


# By the name, the number of arguments, and the one that varies.
_RULES: dict[tuple[str, int, int], _Rule] = {
    ("arcsec", 1, 0): lambda z: 1 / (z**2 * (1 - z**-2).sqrt()),
    ("arccsc", 1, 0): lambda z: -1 / (z**2 * (1 - z**-2).sqrt()),
    ("arccsch", 1, 0): lambda z: -1 / (z**2 * (1 + z**-2).sqrt()),
    ("arcsech", 1, 0): lambda z: -1 / (z**2 * (1 / z - 1).sqrt() * (1 / z + 1).sqrt()),
    ("struve_L", 2, 1): _struve_l,
    ("polylog", 2, 1): lambda s, z: sage.polylog(s - 1, z) / z,
    ("exp_integral_e", 2, 1): lambda n, z: -sage.exp_integral_e(n - 1, z),
    ("gamma", 2, 1): lambda a, z: -(z ** (a - 1)) * (-z).exp(),
    ("real_nth_root", 2, 0): lambda z, n: sage.real_nth_root(z, n) / (n * z),
    ("factorial", 1, 0): lambda z: sage.factorial(z) * sage.psi(z + 1),
    ("binomial", 2, 0): lambda n, k: sage.binomial(n, k) * (sage.psi(n + 1) - sage.psi(n - k + 1)),
    ("binomial", 2, 1): lambda n, k: sage.binomial(n, k) * (sage.psi(n - k + 1) - sage.psi(k + 1)),
    ("elliptic_eu", 2, 0): lambda u, m: sage.jacobi_dn(u, m) ** 2,
    ("elliptic_eu", 2, 1): lambda u, m: _by_parameter(u, m)["eu"],
    ("jacobi_am", 2, 1): lambda u, m: _by_parameter(u, m)["am"],
    **{(f"jacobi_{p}{q}", 2, 1): _jacobi(p, q) for p, q in permutations("scdn", 2)},
    **{
        (f"spherical_{kind}", 2, 1): _spherical(f"spherical_{kind}")
        for kind in ("bessel_J", "bessel_Y", "hankel1", "hankel2")
    },
    **{
        (f"inverse_jacobi_{p}{q}", 2, 0): _inverse_jacobi(p + q) for p, q in permutations("scdn", 2)
    },
}


def _ruled(formula: Symbolic, symbol: Symbolic) -> Iterator[tuple[Symbolic, Symbolic]]:
    """The outermost calls that have a rule here, each with its derivative."""
    head, operands = formula.operator(), formula.operands()
    if hasattr(head, "name") and not isinstance(head, SymbolicFunction):
        places = [k for k, operand in enumerate(operands) if operand.has(symbol)]
        rules = [_RULES.get((head.name(), len(operands), place)) for place in places]
        if rules and rules[0] is not None and len(rules) == 1:
            yield formula, SR(rules[0](*operands)) * derivative(operands[places[0]], symbol)
            return
    for operand in operands:
        yield from _ruled(operand, symbol)


def derivative(formula: Symbolic, symbol: Symbolic) -> Symbolic:
    found = {text_of(call): (call, slope) for call, slope in _ruled(formula, symbol)}
    if not found:
        return formula.derivative(symbol)
    named = [(SR.symbol(), call, slope) for call, slope in found.values()]
    plain = formula.subs({call: name for name, call, _ in named})
    terms = (plain.derivative(name) * slope for name, _, slope in named)
    return sum(terms, plain.derivative(symbol)).subs({name: call for name, call, _ in named})
