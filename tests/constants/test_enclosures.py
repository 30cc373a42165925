"""Balls round values of functions, and numbers whose terms cancel."""

import mpmath
import pytest
from prompt import symbolic
from sage.all import CC, QQ, SR, ComplexBallField, ComplexField, I, RealField, function
from sage.functions import all as functions
from sage.symbolic.expression import symbol_table

from sage_truncseries import desolve_series
from sage_truncseries.constants import enclosures
from sage_truncseries.constants.certify import UndecidedNumber
from sage_truncseries.constants.symbolic_field import CONSTANTS as K

BALLS = ComplexBallField(128)
POINTS = [QQ(n) / 7 for n in (3, -3, 17, -17)] + [(p + q * I) / 5 for p in (2, -8) for q in (7, -3)]
WITH_INTEGER_ORDER = ("psi", "zetaderiv", "lambert_w")


def number(formula):
    return K(symbolic(formula))


def sages_function(name):
    # Sage has no number for these at fractions, or none on the cuts.
    if name in ("binomial", "factorial") or name.startswith("arc"):
        function = getattr(mpmath, name.replace("arc", "a"))
        return lambda *points: CC(complex(function(*(complex(z) for z in points))))
    if name.startswith("jacobi"):
        return lambda u, m: functions.jacobi(name[-2:], u, m)
    if name == "hypergeometric":
        return lambda a, b, z: functions.hypergeometric([a, a + 1], [b], z)
    return getattr(functions, name, None) or symbol_table["functions"][name]


@pytest.mark.parametrize("name, count", sorted(enclosures.BY_ARB))
def test_arbs_function_is_sages_also_on_the_cuts(name, count):
    orders = [QQ(1)] if name in WITH_INTEGER_ORDER else [QQ(2) / 3, QQ(9) / 4][: count - 1]
    compared = 0
    for point in POINTS:
        arguments = [*orders[: count - 1], point]
        values = [BALLS(SR(a)) for a in arguments]
        if name == "hypergeometric":
            values = [[values[0], values[0] + 1], [values[1]], values[2]]
        ball = BALLS(enclosures.BY_ARB[name, count](*values))
        if enclosures.is_narrow(ball):
            wanted = CC(SR(sages_function(name)(*map(SR, arguments))).n(53))
            assert abs(CC(ball.mid()) - wanted) < 1e-12 * (1 + abs(wanted)), point
            compared += 1
    assert compared >= 4


def test_a_function_that_is_computed_in_doubles_hides_no_zero():
    def in_doubles(self, z, parent=None, algorithm=None):
        return RealField(53)(z).exp()

    rounded = function("exponential_in_doubles", nargs=1, evalf_func=in_doubles)
    assert K(rounded(1)) != 2 and K(rounded(1)) != K(rounded(2))
    with pytest.raises(UndecidedNumber):
        bool(K(rounded(1) - SR(1).exp()))


def test_a_jump_at_a_number_in_disguise_is_not_guessed():
    def step(self, z, parent=None, algorithm=None):
        return parent(int(z.real() > 0))

    jump = function("step_at_zero", nargs=1, evalf_func=step)
    assert K(jump(symbolic("sin(1)"))) != 0
    with pytest.raises(ValueError):
        bool(K(jump(symbolic("arctan(1/2) + arctan(1/3) - pi/4"))))


@pytest.mark.parametrize(
    "formula, wanted",
    [
        ("1 - erf(10)", lambda: mpmath.erfc(10)),
        ("1 - erf(300)", lambda: mpmath.erfc(300)),
        ("1 - tanh(60)", lambda: 2 / (mpmath.exp(120) + 1)),
        ("1 - tanh(60000)", lambda: 2 / (mpmath.exp(120000) + 1)),
        ("1/(cosh(50) - sinh(50))", lambda: mpmath.exp(50)),
        ("sqrt(10^200 + 1) - 10^100", lambda: mpmath.mpf(10) ** -100 / 2),
        ("exp(1/10^90) - 1", lambda: mpmath.mpf(10) ** -90),
        ("I*(1 - cos(1/10^40))", lambda: 1j * mpmath.mpf(10) ** -80 / 2),
        ("log(6) - log(2) - log(3)", lambda: mpmath.mpf(0)),
    ],
)
def test_cancelling_terms_lose_no_digits(formula, wanted):
    numbers = ComplexField(200)
    with mpmath.workprec(300):
        exact = mpmath.mpc(wanted())
        exact = numbers(str(exact.real), str(exact.imag))
    value = number(formula)
    assert bool(value) == bool(exact)
    for rounded, bits in (
        (value.n(), 53),
        (ComplexField(150)(value), 150),
        (value.n(digits=30), 99),
    ):
        assert abs(numbers(rounded) - exact) <= abs(exact) / 2 ** (bits - 2)


@pytest.mark.parametrize(
    "base, first, second",
    [("e", "11", "11"), ("e", "10^6", "1"), ("e", "1/7", "6/7"), ("e", "15*I", "20*I"), ("2", "11*a", "13*a")],
)  # fmt: skip
def test_the_law_of_exponents_holds_at_any_size(base, first, second):
    one, two, both = (number(f"{base}^({e})") for e in (first, second, f"{first} + {second}"))
    assert one * two == both and one * two != 2 * both and one * two != both * one
    assert number("sin(22)") == 2 * number("sin(11)") * number("cos(11)")


@pytest.mark.parametrize("power", ["22", "1/60", "100*a"])
def test_the_root_of_a_large_exponential(power):
    x = SR.var("x")
    solutions = desolve_series(f"y'' = exp({power})*y", at=SR("oo"), top=0)
    rates = [SR(s.exponential_part()).diff(x) for s in solutions]
    root = symbolic(f"exp({power}/2)")
    assert sorted(QQ(K(rate / root)) for rate in rates) == [-1, 1]


@pytest.mark.parametrize("square, root", [("-a^2", "I*a"), ("2*(a + 1)^2", "sqrt(2)*(a + 1)")])
def test_an_exponent_is_an_ordinary_symbolic_expression(square, root):
    exponent = SR(desolve_series(f"x^2*y'' + x*y' + (x - ({square}))*y")[0].exponent())
    assert (exponent.factor() / symbolic(root)).expand().simplify_rational() in (1, -1)


@pytest.mark.parametrize(
    "square, root",
    [("(pi - 4)^2", "4 - pi"), ("pi^2/(1 - e)^4", "pi/(1 - e)^2"), ("-log(2)^3", "I*log(2)^(3/2)")],
)
def test_the_root_of_a_square_of_numbers_has_its_sign(square, root):
    assert str(K(symbolic(square).expand().sqrt(hold=True))) == str(number(root))
