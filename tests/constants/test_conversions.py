"""Symbolic constants on their way out: to floats, balls and symbolic expressions."""

import mpmath
import pytest
from sage.all import (
    CBF,
    CC,
    CDF,
    CIF,
    QQ,
    RBF,
    RDF,
    RIF,
    SR,
    ComplexBallField,
    I,
    RealBallField,
    erf,
    pi,
    sin,
)

from sage_truncseries import desolve_series
from sage_truncseries.constants.roots import root_of
from sage_truncseries.constants.symbolic_field import CONSTANTS


@pytest.mark.parametrize("field", [RBF, CBF, RIF, CIF, RealBallField(300)])
def test_a_ball_or_an_interval_contains_the_constant(field):
    balls = ComplexBallField(1000)
    enclosure = balls(field(CONSTANTS(sin(1) + pi)))
    assert enclosure.contains_exact(balls(1).sin() + balls.pi())
    assert enclosure.accuracy() > field.precision() - 8


def test_floats_and_what_has_none():
    number = CONSTANTS(1 - erf(10))
    assert float(number) == RDF(number) == pytest.approx(float(mpmath.erfc(10)), 1e-14, 0)
    assert complex(number * I) == CDF(number * CONSTANTS(I)) == 1j * float(number)
    for field, value in [(RBF, pi * I), (RIF, pi * I), (CBF, SR.var("a")), (float, SR.var("a"))]:
        with pytest.raises(TypeError):
            field(CONSTANTS(value))


def test_values_are_given_as_to_a_symbolic_expression():
    a, b = SR.var("a,b")
    number = CONSTANTS(sin(a) + b)
    assert (
        number.subs(a == 0, b=2) == number.subs([a == 0, b == 2]) == number.subs({a: 0, b: 2}) == 2
    )


@pytest.mark.parametrize(
    "text, value",
    [
        ("sqrt(exp(4*I))", mpmath.sqrt(mpmath.exp(4j))),
        ("(2*exp(5*I + x))^(-1/3)", (2 * mpmath.exp(5j)) ** (-mpmath.mpf(1) / 3)),
        ("exp(4*I)^pi", mpmath.exp(4j) ** mpmath.pi),
        ("sqrt(1/(a - 1))", mpmath.sqrt(-0.5)),
        ("sqrt(exp(-4*I*a))", mpmath.sqrt(mpmath.exp(4j))),
    ],
)
def test_a_power_is_shown_on_its_principal_branch(text, value):
    term = desolve_series(f"y' = {text}", ics=[0, 0], top=1)[1]
    assert complex(CONSTANTS(SR(term)).subs(a=-1)) == pytest.approx(complex(value))


@pytest.mark.parametrize("scale", [QQ(1), QQ((1, 10**15)), QQ((1, 10**40))])
def test_roots_of_any_size_have_one_numbering(scale):
    coefficients = [-pi * scale**5, scale**4, 0, 2 * scale**2, 0]
    for k in range(5):
        formula = root_of(k, *coefficients)
        assert abs(CC(CONSTANTS(formula).n()) / CC(formula.n()) - 1) < 1e-10


@pytest.mark.parametrize("name", ["sinh", "cosh", "tanh", "coth", "sech", "csch"])
@pytest.mark.parametrize("point", ["1/3", "2", "-2", "-1/3", "2*I", "-2*I", "-1/2*I", "-1 - I"])
def test_the_exponential_of_an_inverse_hyperbolic_function(name, point):
    """Also on the cuts, it agrees with the value that the function has there."""

    def term(text):
        return CONSTANTS(SR(desolve_series(f"y' = {text}", ics=[0, 0], top=1)[1]))

    value = complex(term(f"arc{name}({point})"))
    for k in ("1", "-1/2", "pi"):
        expected = mpmath.exp(complex(SR(k)) * value)
        assert complex(term(f"exp({k}*arc{name}({point}))")) == pytest.approx(complex(expected))


def test_a_value_that_sages_rules_send_in_a_circle():
    term = desolve_series("y' = sin(exp(-x) - pi)", ics=[1, 0], top=1)[1]
    assert float(term) == pytest.approx(-float(mpmath.sin(mpmath.exp(-1))))
