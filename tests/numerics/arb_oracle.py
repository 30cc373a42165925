"""Random problems whose solutions are Arb's own functions.

``python tests/numerics/arb_oracle.py 3000 1`` compares that many balls, from that seed.
"""

import sys
import warnings
from random import Random
from unittest.mock import patch

from sage.all import QQ, SR, ComplexBallField, I, Infinity, PolynomialRing

from sage_truncseries import DiffOperatorRing, desolve_certified
from sage_truncseries.numerics.enclosures import digits as precision

C = ComplexBallField(900)
R = PolynomialRing(QQ, "x")
x = R.gen()
Dx = DiffOperatorRing(R).gen()
HALF = QQ(1) / 2


def fraction(random, size=3):
    denominator = random.choice([1, 2, 3, 4, 5, 7])
    return QQ((random.randint(-size * denominator, size * denominator), denominator))


def no_integer(random, size=3):
    return next(q for q in iter(lambda: fraction(random, size), None) if q.denominator() > 1)


def point(random, size):
    """Off the real axis half the time; now and then irrational, or a float."""
    z = fraction(random, size) + I * random.choice([0, fraction(random, size)])
    kind = random.random()
    return z * SR(2).sqrt() / QQ((3, 2)) if kind < 0.1 else complex(z) if kind < 0.2 else z


def ball(z):
    return C(z.real, z.imag) if isinstance(z, complex) else C(z)


def off_cut(random, size, is_on_cut):
    return next(z for z in iter(lambda: point(random, size), None) if not is_on_cut(ball(z)))


def _negative(z):
    return z.imag().contains_zero() and not z.real() > 0


def _from_zero(de, ics):
    with warnings.catch_warnings():  # the solution with the other power has these values too
        warnings.simplefilter("ignore")
        return desolve_certified(de, ics=[0, *ics])


def gauss(random, digits):
    a, b, c = fraction(random), fraction(random), no_integer(random)
    z = off_cut(random, 3, lambda z: _negative(1 - z))
    f = _from_zero(f"x*(1 - x)*y'' + ({c} - ({a + b + 1})*x)*y' - ({a * b})*y", [1])
    true = ball(z).hypergeometric([a, b], [c])
    return [] if true.is_NaN() else [(f(z, digits), true)]  # Arb fails if a - b is whole


def connection(random, digits):
    """Gauss's formula, from one regular singular point to another."""
    a, b, c = (no_integer(random, 2) for _ in range(3))
    if any(q.denominator() == 1 for q in (c - a - b, c - a, c - b)):
        return []
    L = x * (1 - x) * Dx**2 + (c - (a + b + 1) * x) * Dx - a * b
    M, s = L.transition_matrix([0, 1], digits), c - a - b
    column, row = int(c > 1), int(s < 0)  # of the exponent 0
    plain = C(c).gamma() * C(s).gamma() * C(c - a).rgamma() * C(c - b).rgamma()
    other = C(c).gamma() * C(-s).gamma() * C(a).rgamma() * C(b).rgamma() * C(-s).exppii()
    return [(M[row, column], plain), (M[1 - row, column], other)]


def kummer(random, digits):
    a, b, z = fraction(random), no_integer(random), point(random, 12)
    f = _from_zero(f"x*y'' + ({b} - x)*y' - ({a})*y", [1])
    slope = a / b * ball(z).hypergeometric([a + 1], [b + 1])
    return [(f(z, digits), ball(z).hypergeometric([a], [b])), (f.derivative()(z, digits), slope)]


def bessel(random, digits):
    """From 0, with a logarithm if the order is whole."""
    nu, z = abs(fraction(random)), off_cut(random, 12, _negative)
    M = (x**2 * Dx**2 + x * Dx + x**2 - nu**2).transition_matrix([0, z], digits)
    return [(M[0, int(nu > 0)], ball(z).bessel_J(nu) * C(nu + 1).gamma() * C(2) ** nu)]


def macdonald(random, digits):
    """From the irregular point at infinity."""
    nu, z = abs(fraction(random)), off_cut(random, 6, _negative)
    L = x**2 * Dx**2 + x * Dx - x**2 - nu**2
    f = L.at(Infinity).formal_solutions(top=1)[1].as_function()
    return [(f(z, digits), ball(z).bessel_K(nu) * (2 / C.pi()).sqrt())]


def hankel(random, digits):
    """To an irregular point, where J has the phase and the amplitude that Hankel found."""
    nu = abs(no_integer(random))
    M = (x**2 * Dx**2 + x * Dx + x**2 - nu**2).transition_matrix([0, Infinity], digits)
    size = C(nu + 1).gamma() * C(2) ** nu / (2 * C.pi()).sqrt()
    return [(M[0, 1], size * C(-nu / 2 - HALF / 2).exppii())]


def airy(random, digits):
    start, z = fraction(random), point(random, 8)
    M = (Dx**2 - x).transition_matrix([start, z], digits)
    (ai, slope, bi, other), there = C(start).airy(), ball(z).airy()
    first, last = other * there[0] - slope * there[2], ai * there[3] - bi * there[1]
    return [(M[0, 0], C.pi() * first), (M[1, 1], C.pi() * last)]


def error_function(random, digits):
    """With a right side that is a formula."""
    a, z = abs(no_integer(random, 2)), point(random, 2)
    f = desolve_certified(f"y' = exp(-({a})^2*x^2)", ics=[0, 0])
    return [(f(z, digits), (a * ball(z)).erf() * C.pi().sqrt() / (2 * a))]


def formulas(random, digits):
    """``y'' = (g'' + g'^2) y`` for ``y = exp(g)``."""
    a, b, z = fraction(random, 2), fraction(random, 1), point(random, 2)
    f = desolve_certified(f"y'' = ((({a})*cos(x) + ({b}))^2 - ({a})*sin(x))*y", ics=[0, 1, a + b])
    return [(f(z, digits), (a * ball(z).sin() + b * ball(z)).exp())]


def exponential(random, digits):
    """So near the start that the terms vanish, and only rounding is left."""
    a, z = abs(no_integer(random)), abs(no_integer(random)) / 1000
    return [(desolve_certified(f"y' = ({a})*y", ics=[0, 1])(z, digits), C(a * z).exp())]


def system(random, digits):
    """Bessel functions of two orders, from the singular point."""
    n, z = random.randint(0, 3), point(random, 6)
    de = [f"x*u' = {n}*u - x*v", f"x*v' = x*u - {n + 1}*v"]
    u, v = _from_zero(de, [[0] * n + [HALF**n], 0])
    return [(u(z, digits), ball(z).bessel_J(n)), (v(z, digits), ball(z).bessel_J(n + 1))]


KINDS = [
    gauss,
    connection,
    kummer,
    bessel,
    macdonald,
    hankel,
    airy,
    error_function,
    formulas,
    exponential,
    system,
]


def comparisons(kind, seed):
    """Pairs of a certified ball and Arb's, with the digits that were asked for."""
    random = Random(f"{kind.__name__} {seed}")
    digits = random.choice([1, 1, 2, 3, 5, 8, 15, 30, 60])
    with patch.object(precision, "SHOWN_BITS", 500):  # or rounding would hide a wrong bound
        return [(found, true, digits) for found, true in kind(random, digits)]


def misses(found, true):
    assert true.rad() < 1e-150
    return not C(found).overlaps(true)


if __name__ == "__main__":
    wanted, seed, count, missed = int(sys.argv[1]), 10**6 * int(sys.argv[2]), 0, 0
    while count < wanted:
        for kind in KINDS:
            for found, true, _ in comparisons(kind, seed):
                count += 1
                if misses(found, true):
                    missed += 1
                    print("missed:", kind.__name__, seed, found, true)
        seed += 1
    print(f"{count} balls, {missed} missed")
