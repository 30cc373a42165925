"""Inputs at the edges, on which a ball could miss its value or a list its zero."""

import warnings
from contextlib import suppress
from random import Random

import pytest
from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm
from sage.all import (
    CBF,
    QQ,
    RBF,
    SR,
    ComplexBallField,
    I,
    Infinity,
    PolynomialRing,
    QQbar,
    cos,
    pi,
    sin,
    sqrt,
)

from sage_truncseries import DiffOperatorRing, desolve_certified, desolve_series
from sage_truncseries.constants.powers import power
from sage_truncseries.constants.symbolic_field import CONSTANTS
from sage_truncseries.numerics.enclosures.numbers import Numbers
from sage_truncseries.support.interrupts import guarded

R = PolynomialRing(QQ, "x")
x = R.gen()
Dx = DiffOperatorRing(R).gen()


def solved(de, ics, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return desolve_certified(de, ics=ics, **options)


@pytest.mark.parametrize("start", [pi, sqrt(2), RBF(1, 1e-9)])
def test_zeros_on_both_sides_of_a_start_that_is_not_rational(start):
    found = solved("y'' = -y", [start, 1, 0]).roots(-10, 10)
    true = [RBF(start) + (2 * k + 1) * RBF.pi() / 2 for k in range(-6, 6)]
    true = [z for z in true if abs(z) < 10]
    assert len(found) == len(true)
    assert all(z.overlaps(w) for z, w in zip(found, true, strict=True))


def test_a_ball_round_an_irrational_start():
    ball = solved("y' = y", [pi, 1])(RBF(3, 0.5))
    assert all((RBF(end) - RBF.pi()).exp() in ball for end in (2.51, 3.49))


@pytest.mark.parametrize("ball", [RBF(0.01, 0.1), RBF(0.125, 0.75)])
def test_a_ball_round_a_singular_start(ball):
    with pytest.raises(ValueError, match="holds the singular point 0"):
        solved("x*(1 - x)*y'' + (1 - 2*x)*y' - y/4", [0, 1])(ball)


def test_equal_balls_are_different_points():
    assert RBF(0.0019).exp() in solved("y' = y", [RBF(1, 1e-3), 1])(RBF(1, 1e-3))


def test_an_o_term_that_changes_a_slope_at_a_singular_start():
    f = solved("x*y'' + y' + O(1)*y", [0, 1], bound=1)  # y'(0) = -U(0)
    assert f(0) == 1
    with pytest.raises(ValueError, match="leave y' open"):
        f.derivative()(0)
    assert solved("x*y'' + y' + O(x)*y", [0, 1], bound=1).derivative()(0) == 0


def test_an_o_term_on_the_right_that_adds_a_zero_beside_a_singular_start():
    bound = QQ((1, 10**6))
    with pytest.raises(ValueError, match="zeros cannot be told apart"):  # x^2/3 - bound*x/2
        solved("x*y' + y = x^2 + O(x)", [0, 0], bound=bound).roots(0, 1)
    assert solved("x*y' + y = x^2 + O(x^3)", [0, 0], bound=bound).roots(0, 1) == [0]


def test_a_ray_to_the_left_from_an_irrational_point():
    point = sqrt(2) * I
    M = ((x**2 + 2) * Dx - x).transition_matrix([point, point - 1])
    assert M[0, 0].overlaps(CBF(I) * CBF((2 * point - 1) / (2 * point)).sqrt())


def test_a_cut_that_is_crossed_close_to_a_singular_start():
    with pytest.raises(ValueError, match="go round it"):
        solved("y' = sqrt(x - I*x^2)", [0, 0])(-1 + I / 1000)


@pytest.mark.parametrize(
    ("de", "value"),
    [
        ("y' = sgn(y)", RBF(0.01, 0.1)),
        ("y' = heaviside(y)", RBF(0.01, 0.1)),
        ("y' = log(y)", CBF(RBF(-1), RBF(1e-4, 1e-3))),
    ],
)
def test_ball_data_across_a_jump_or_a_cut(de, value):
    with pytest.raises(ValueError, match="too uncertain"):
        solved(de, [0, value])(QQ((1, 100)))


def test_one_complex_step_with_an_absolute_value():
    with pytest.raises(ValueError, match="abs is not analytic"):
        solved("y' = abs(y)", [0, 1])(I / 10)


def test_a_complex_ball_round_zero():
    assert CBF(-1.0009).exp() in solved("y' = y", [1, 1])(CBF(0).add_error(1e-3))


def test_a_complex_power_on_the_right_of_a_boundary_problem():
    f, half = solved("x*y'' + y'/2 = x^I, y(0) = 0, y(1) = 1", None), CBF(0.5)
    factor = ~CBF((1 + I) * (1 + 2 * I) / 2)
    assert f(0.5).overlaps(factor * half ** CBF(1, 1) + (1 - factor) * half.sqrt())


def test_a_complex_wave_on_the_right_of_a_boundary_problem():
    f = solved("y'' - y = exp(I*x)/x^3, y(oo) = 0, y(1000) = 1", None)
    assert f.derivative()(1000).imag().is_nonzero()


def test_an_o_term_that_changes_a_limit_in_a_condition():
    with pytest.raises(ValueError, match="with O-terms, a condition"):  # y(0) = 1/(1 - U(0))
        solved("x*y'' + y' + O(1)*y = 0, y(0) + y'(0) = 1", None, bound=QQ((1, 10)))


def test_a_row_whose_first_terms_an_exponential_part_cancels():
    de = ["u' = (2/(7*x) - 3*x)*u", "v' = (3/2 + 1/(7*x))*v"]
    found = desolve_series(de, at=-Infinity, top=2)
    u, _ = next(s for s in found if "-3/2*x^2" in str(s)).as_function()
    assert u(-1).overlaps(RBF(-1.5).exp())


def test_from_a_finite_irregular_point_to_minus_infinity():
    """The solution is ``sqrt(pi) erfc(1/x)``; another is the small one on the negative axis."""
    found = desolve_series("x^3*y'' + (2*x^2 - 2)*y' = 0", top=2)
    f = next(s for s in found if "exp" in str(s)).as_function()
    assert CBF(f(-Infinity)).overlaps(CBF.pi().sqrt())


def test_a_high_derivative_of_a_nonlinear_solution_to_one_digit():
    de = "y'' = (y')^3/36 + 2/3*(y')^2 - cos(x)^3/288 - cos(x)^2/6 - sin(x)/2"
    start = QQ((1, 3))
    f = solved(de, [start, 2 + sin(start) / 2, cos(start) / 2])
    assert f.derivative(4)(start - I / 10, 1).overlaps(CBF(start - I / 10).sin() / 2)


def test_a_series_whose_rest_is_larger_than_the_next_power():
    with pytest.raises(ValueError, match="finite limit"):
        solved("x*y' = 5/2*y", [1, 1]).series(0, 2)
    assert solved("x*y' = 7/2*y", [1, 1]).series(0, 2).is_zero()


def test_an_interrupt_while_an_algebraic_number_becomes_a_ball():
    """Sage's own conversion drops it, and gives 0."""
    balls, root, random = ComplexBallField(1280), QQbar(2).sqrt(), Random(1)
    true = balls(2).sqrt()

    @guarded
    def convert():
        alarm(random.uniform(1e-3, 2e-3))
        for _ in range(200):
            assert Numbers().ball(root, balls).overlaps(true)

    for _ in range(30):
        with suppress(AlarmInterrupt):
            try:
                convert()
            finally:
                cancel_alarm()


def test_a_root_in_the_equation_that_needs_another_power_in_the_solution():
    f = desolve_series("y' = (1/(2*x) + (x^2)^(1/3))*y", top=2)[0].as_function()
    assert f(1).overlaps(RBF(QQ((3, 5))).exp())
    with pytest.raises(ValueError, match="root or logarithm"):  # not the principal sqrt(-1)
        f(-1)


@pytest.mark.parametrize(
    "text, exact",
    [
        ("diff(arcsec(x - 2), x)", lambda z: (~(z - 2)).arccos()),
        ("sqrt(exp(x + 4*I))", lambda z: 2 * (z + CBF(0, 4)).exp().sqrt()),
    ],
)
def test_an_operator_keeps_the_formulas_that_it_was_given(text, exact):
    found = DiffOperatorRing(SR["x"])(f"Dx - {text}").transition_matrix([0, QQ((1, 2))])
    assert CBF(found[0, 0]).overlaps((exact(CBF(0.5)) - exact(CBF(0))).exp())


def test_the_root_of_an_inverse_is_not_the_inverse_of_the_root():
    a = Numbers({"a": RBF(-4, 1e-9)})
    root = power(~CONSTANTS(SR.var("a")), CONSTANTS(QQ((1, 2))))
    assert a.ball(root, CBF).overlaps(CBF(0, 0.5))


@pytest.mark.parametrize("start", [0, 1 - QQ(10) ** -25])
def test_zeros_that_agree_in_all_the_digits_get_balls_of_their_own(start):
    gap = QQ(10) ** -25
    f = desolve_certified("y'' = 2", ics=[start, (start - 1) ** 2 - gap**2, 2 * (start - 1)])
    first, second = f.roots(0, 3, digits=5)
    assert 1 - gap in first and 1 + gap in second and not first.overlaps(second)
    (alone,) = f.roots(1, 3, digits=5)
    assert 1 + gap in alone and 1 - gap not in alone


def test_a_coefficient_without_an_expansion_is_not_blamed_on_the_guess():
    well = "-y'' + abs(x)*y = E*y, y(-oo) = 0, y(oo) = 0, y(1) = 1"
    with pytest.raises(ValueError, match=r"^a certified solution can begin .* abs\(x\) has no"):
        desolve_certified(well, guess={"E": 1})
