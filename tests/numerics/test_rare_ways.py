"""Problems that take the less travelled ways to a ball, each against a closed form from Arb."""

import pytest
from sage.all import QQ, RBF, ComplexBallField, Infinity, PolynomialRing, RealBallField

from sage_truncseries import (
    DifferentialSystem,
    DiffOperatorRing,
    desolve_certified,
    desolve_series,
)

BALLS = ComplexBallField(120)
R = PolynomialRing(QQ, "x")
x = R.gen()
Dx = DiffOperatorRing(R).gen()
HALF = QQ((1, 2))


def agrees(ball, exact, digits=14):
    return BALLS(ball).overlaps(BALLS(exact)) and ball.rad() < abs(exact.mid()) / 10**digits


@pytest.mark.parametrize(
    "de, exact",
    [
        ("x*y' = y + x*diff(erf(x), x)*y", lambda z: z * z.erf().exp()),
        ("x*y' = y + x*diff(bessel_J(0, x), x)*y", lambda z: z * (z.bessel_J(0) - 1).exp()),
        ("x*y' = y + sin(x^2)*y", lambda z: z * ((z * z).sin_integral() / 2).exp()),
        ("x*y' = y + log(1 + x^2)*y", lambda z: z * (-(-z * z).polylog(2) / 2).exp()),
        ("x*y' = y + x*exp(x)/(1 + exp(x))*y", lambda z: z * (1 + z.exp()) / 2),
        ("x*y' = y + x*diff(erf(x), x)*y^2/x", lambda z: z / (1 - z.erf())),
        ("x*y' - y = x^2/diff(erf(x), x)*diff(erf(x), x)", lambda z: z + z * z),
    ],
)
def test_formulas_at_a_singular_start(de, exact):
    z = BALLS(QQ((1, 8)))
    value = desolve_certified(de, ics=[0, 0, 1])(QQ((1, 8)))
    assert agrees(value, exact(z))


def test_a_special_function_of_the_unknown_at_a_singular_start():
    """The solution is x^2."""
    f = desolve_certified("x*y' + y = 3*x^2 + x*(erf(y) - erf(x^2))", ics=[0, 0])
    assert agrees(f(HALF), BALLS(HALF**2))


def test_the_right_side_of_an_operator_at_a_singular_start():
    f = (x * Dx + 1).series_solution([1], 4, 1 / (1 - x)).as_function()
    assert agrees(f(HALF), 2 * BALLS(2).log())
    assert agrees(f.derivative()(0), BALLS(HALF))


def test_the_right_sides_of_a_system_at_a_singular_start():
    system = DifferentialSystem([[x * Dx + 1, 0], [-x, x * Dx + 2]])
    u, v = system.series_solution([[1], [0]], 4, [1 / (1 - x), x]).as_function()
    assert agrees(u(HALF), 2 * BALLS(2).log())
    # x^2 v is the integral of x^2 - x log(1 - x).
    assert agrees(v(HALF), 4 * (QQ((1, 24)) + QQ((5, 16)) - 3 * BALLS(2).log() / 8))


def test_a_nonlinear_condition_on_a_linear_equation_that_is_shot_from_a_singular_point():
    problem = "x*y'' + y' + x*y = 0, y'(0) = 0, y(1)^3 = 2"
    found = desolve_certified(problem, guess={"y(0)": 1.5}).constants()["y(0)"]
    assert agrees(found, BALLS(2) ** QQ((1, 3)) / BALLS(1).bessel_J(0))


def test_many_uncertain_values_are_carried_as_balls():
    ics = [0, *(RealBallField(80)(k, 1e-20) for k in (1, 1, 1, 1))]
    series = desolve_series("y'''' = y'*y'''/y", ics=ics, top=14)
    assert all(1 in series[n] * RBF(n).gamma() * n for n in range(1, 15))
    assert series[14].rad() < 1e-20


@pytest.mark.parametrize(
    "de, ics, zeros",
    [
        ("x*y'' + y' = 1 - 8*x", [0, 0], [0, HALF]),
        ("2*x*y' + y = 3*x - 4*sqrt(x)^3", [0, 0], [0, 1]),
    ],
)
def test_zeros_beside_a_singular_start_with_a_right_side(de, ics, zeros):
    found = desolve_certified(de, ics=ics).roots(0, 2)
    assert all(zero in ball for zero, ball in zip(zeros, found, strict=True))


def test_the_zeros_of_a_derivative_above_the_order():
    found = desolve_certified("y'' = -y", ics=[0, 1, 0]).derivative(4).roots(1, 8)
    assert len(found) == 3
    assert all(agrees(z, BALLS.pi() * (k + HALF)) for k, z in enumerate(found))


@pytest.mark.parametrize(
    "g, integral",
    [
        ("2^(-x)", lambda: 1 / BALLS(2).log()),
        ("erfc(x)", lambda: 1 / BALLS.pi().sqrt()),
        ("exp(-x)*cos(x)", lambda: BALLS(HALF)),
        ("exp(-x)/sqrt(1 + exp(-x))", lambda: 2 * BALLS(2).sqrt() - 2),
        ("exp(-x)*exp(exp(-x))", lambda: BALLS(1).exp() - 1),
        ("(exp(-x) + exp(-2*x))^2", lambda: BALLS(QQ((17, 12)))),
        ("x*exp(-x^2)*sqrt(1 + x^2)", lambda: BALLS(1).exp() * BALLS(3 * HALF).gamma_inc(1) / 2),
    ],
)
def test_flat_coefficients_at_infinity(g, integral):
    assert agrees(desolve_certified(f"y' = {g}*y", ics=[0, 1])(Infinity), integral().exp())
