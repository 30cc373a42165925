"""Conditions at several points, against closed forms, Arb's functions and published values."""

from random import Random

import pytest
from sage.all import (
    QQ,
    RBF,
    SR,
    ComplexBallField,
    I,
    Infinity,
    RealBallField,
    diff,
    dumps,
    function,
    loads,
    pi,
)
from sage.rings.real_arb import RealBall

from sage_truncseries import desolve_certified as D
from sage_truncseries.numerics.boundary.krawczyk import Zero
from sage_truncseries.numerics.boundary.newton import NoZero, Search
from sage_truncseries.numerics.enclosures.balls import ROUGH, TooWide, ball_field, widened
from sage_truncseries.numerics.stepping.varied_numbers import VariedNumbers

R, C = RealBallField(400), ComplexBallField(400)
x = SR.var("x")
y = function("y")(x)
RADIAL = "y(0) = 0, y'(0) = 1, y(oo) = 0"
WHOLE_LINE = "y(-oo) = 0, y(oo) = 0"
BRATU = "y'' + exp(y) = 0, y(0) = y(1) = 0"


def holds(ball, true, digits=15):
    true = C(true)
    return C(ball).overlaps(true) and C(ball).rad() <= true.above_abs().upper() / 10**digits


def rounds_to(ball, text):
    unit = QQ(10) ** -len(text.partition(".")[2])
    return isinstance(ball, RealBall) and abs(R(ball) - R(text)) < unit / 2


def found(problem, digits=15, **guess):
    return D(problem, guess=guess).constants(digits)[next(iter(guess))]


@pytest.mark.parametrize(
    ("problem", "name", "guess", "value"),
    [
        (BRATU, "y'(0)", 0.5, "0.5493527287752708190186831942"),
        (BRATU, "y'(0)", 10, "10.84689901938945239484031479"),
        ("y''' + y*y''/2 = 0, y(0) = y'(0) = 0, y'(20) = 1", "y''(0)", 0.332, "0.3320573362151962989371800620"),
        ("-y'' + x^4*y = E*y, y(0) = 1, y'(0) = 0, y(oo) = 0", "E", 1, "1.060362090484182899647046017"),
        ("y'' + (a - 2*cos(2*x))*y = 0, y(0) = 1, y'(0) = y'(pi/2) = 0", "a", 0, "-0.4551386041074135482326331875"),
    ],
    ids=["Bratu", "Bratu again", "Blasius", "quartic well", "Mathieu"],
)  # fmt: skip
def test_published_values(problem, name, guess, value):
    assert rounds_to(D(problem, guess={name: guess}).constants(30)[name], value)


@pytest.mark.parametrize(
    ("problem", "point", "value"),
    [
        ("y'' + y = 0, y(0) = 0, y(1) = 1", 3, R(3).sin() / R(1).sin()),
        ("y'' = y, y'(0) = y(0), y(1) + y'(1) = 2", -1, R(-2).exp()),
        ("y'' - y = cos(x), y(0) = y(2*pi), y'(0) = y'(2*pi)", 1, -R(1).cos() / 2),
        ("y'' + y = x, y''(0) = 1, y'''(pi) = 0", 1, 1 - R(1).cos()),
        ("y''' = 6, y(0) = 0, y(1) = 1, y(2) = 8", 3, 27),
        ("y'' = 10000*y, y(0) = y(1) = 1", 0.5, 1 / R(50).cosh()),
        ("y'' = -y, y(0) = 0, y(I) = I", 1, R(1).sin() / R(1).sinh()),
        ("y'' = x*y, y(0) = 1, y(oo) = 0", 200, C(200).airy_ai() / C(0).airy_ai()),
        ("y'' = -x*y, y(0) = 1, y(-oo) = 0", -9, C(9).airy_ai() / C(0).airy_ai()),
        ("x*y'' + y' = x*y, y'(0) = 0, y(1) = 1", 0, 1 / C(1).bessel_I(0)),
        ("x^2*y'' = 2*y, y(0) = 0, y(2) = 1", 0.25, QQ(1) / 64),
        ("x^2*y'' = 2*y, y(oo) = 0, y(2) = 1", 1000, QQ(1) / 500),
        ("y'' + 2*x*y' = 0, y(-oo) = -1, y(oo) = 1", 1, R(1).erf()),
        ("y'' - y = 1/3, y(0) = 2/3, y(oo) = -1/3", 2, R(-2).exp() - QQ(1) / 3),
        ("y'''' - 5*y'' + 4*y = 0, y(0) = 2, y'(0) = -3, y(oo) = 0", 30, R(-30).exp() + R(-60).exp()),
        ("y'''' + 4*y = 0, y(0) = 1, y'(0) = -1, y(oo) = 0", 99, R(-99).exp() * R(99).cos()),
        ("y''' + 3*y'' + 2*y' = 0, y(0) = 7, y'(0) = -3, y(oo) = 5", 1, 5 + R(-1).exp() + R(-2).exp()),
        ("y'' + 2*I*y' = -2*sech(x)^2*y, y(oo) = 1", 1, (C(1).tanh() - I) / (1 - I)),
        ("y'' = exp(-x)*y, y(oo) = 1", 0, C(2).bessel_I(0)),
        ("y' = I*exp(-x^2)*y, y(-oo) = 1", 0, (C(pi).sqrt() * I / 2).exp()),
        ("y' = 2^(-x)*cos(x)*y, y(oo) = 1", 0, (-R(2).log() / (1 + R(2).log() ** 2)).exp()),
        ("y' = (1 - erf(x))*y, y(oo) = 1", 0, (-R(pi).rsqrt()).exp()),
        ("(1 + exp(x))*y' = y, y(oo) = 1", 0, QQ(1) / 2),
        ("y'' - y = -2*sech(x)^3, y'(0) = 0, y(oo) = 0", 3, 1 / R(3).cosh()),
    ],
)  # fmt: skip
def test_linear_problems(problem, point, value):
    ball = D(problem)(point, 20)
    assert holds(ball, value, 20)
    assert isinstance(ball, RealBall) == ("I" not in problem)


def test_linear_problems_made_from_polynomials():
    random = Random(5)

    def polynomial(degree):
        return sum(random.randint(-3, 3) * x**k for k in range(degree + 1))

    for _ in range(12):
        order, true = random.randint(2, 3), polynomial(4) + x**5
        factors = [polynomial(1) for _ in range(order)] + [1]
        points = [QQ(k) / 2 for k in random.sample(range(-3, 4), 3)]
        weights = [
            [(random.randint(1, 9), p, random.randrange(order)) for p in points]
            for _ in range(order)
        ]
        equation = sum(c * diff(y - true, x, k) for k, c in enumerate(factors))
        conditions = [sum(w * diff(y - true, x, k)(x=p) for w, p, k in own) == 0 for own in weights]
        digits = random.choice([2, 8, 40])
        assert holds(D(equation, y, conditions)(QQ(7) / 3, digits), true(x=QQ(7) / 3), digits)


@pytest.mark.parametrize(
    ("problem", "guess", "value"),
    [
        (f"-y'' + x^2*y = E*y, {WHOLE_LINE}, y(1/3) = 1", 5.7, 5),
        (f"-y'' - 2*y/x = E*y, {RADIAL}", -0.2, -QQ(1) / 4),
        ("(1 - x^2)*y'' - 2*x*y' + E*y = 0, y(1) = 1, 2*y'(-1) = -E*y(-1)", 11, 12),
        ("y'' + sqrt(E)*y = 0, y(0) = y(1) = 0, y'(0) = 1", 90, pi**4),
        ("y'''' = E*y, y(0) = y''(0) = y(1) = y''(1) = 0, y'(0) = 1", 1500, 16 * pi**4),
        ("y'' + E^2*y = 0, y(0) = 0, y'(0) = 1, 2*y'(1) = I*E*y(1)", 1.5 - 0.5j, C(pi) / 2 - R(3).log() * C(I) / 2),
        ("y'' + y = 0, y(0) = 1, y'(0) = 0, y(E) = 0", 1, pi / 2),
    ],
)  # fmt: skip
def test_exact_eigenvalues(problem, guess, value):
    ball = found(problem, E=guess)
    assert holds(ball, value)
    assert isinstance(ball, RealBall) == ("I" not in problem)


def test_zeros_of_airy_and_bessel_functions():
    level = C(found(f"y'' = (x - E)*y, {RADIAL}", 40, E=4))
    assert (
        (-level).airy_ai().contains_zero() and level.accuracy() > 130 and level.real().floor() == 4
    )
    k = C(found("x*y'' + y' + k^2*x*y = 0, y(0) = 1, y(1) = 0", 40, k=5))
    assert k.bessel_J(0).contains_zero() and k.accuracy() > 130 and k.real().floor() == 5


def test_the_nearest_level_is_found_beside_far_walls():
    problem = "-y'' + x^2*y = E*y, y(-10) = y(10) = 0, y'(-10) = 1"
    assert [found(problem, E=guess).mid().round() for guess in (1.7, 2.3, 3.8)] == [1, 3, 3]


def test_an_eigenfunction_keeps_its_digits_far_out():
    f = D(f"-y'' + x^2*y = E*y, {WHOLE_LINE}, y'(0) = 1", guess={"E": 3})
    for point in (-1000, 30, 1, I):
        assert holds(f(point), C(point) * (-(C(point) ** 2) / 2).exp())
    assert f(Infinity).is_zero() and f.derivative()(-Infinity).is_zero()
    assert holds(f.series(20, 1)[1], -399 * R(-200).exp())
    (node,) = f.roots(-6, 6)
    assert node.contains_zero()


def test_given_values_are_exact_and_count_as_zeros():
    f = D("y'' + E*y = 0, y(0) = y(pi) = 0, y'(0) = 1", guess={"E": 3.5})
    assert f(pi).is_zero()
    first, middle, last = f.roots(0, pi)
    assert first.is_zero() and holds(middle, pi / 2) and holds(last, pi)


def test_systems_and_two_parameters():
    u, v = D("u' = v, v' = 4*u, u(0) = 1, v(oo) = 0")
    assert holds(v(20), -2 * R(-40).exp())
    pair = "u'' = -a*u, v'' = (a - b)*v, u(0) = u(1) = v(0) = v(2) = 0, u'(0) = v'(0) = 1"
    constants = D(pair, guess={"a": 10, "b": 12})[0].constants()
    assert holds(constants["a"], pi**2) and holds(constants["b"], 5 * pi**2 / 4)


def test_nonlinear_problems_with_known_solutions():
    f = D("y'' = 3*y^2/2, y(0) = 4, y(1) = 1", guess={"y'(0)": -7})
    assert holds(f.constants(40)["y'(0)"], -8, 40) and holds(f(3), QQ(1) / 4)
    f = D("y'' = c*y^3, y'(0) = -y(0), y(1) = 1/2, y(3) = 1/4", guess={"c": 1.8, "y(0)": 0.9})
    assert holds(f.constants()["c"], 2) and holds(f(7), QQ(1) / 8)
    f = D("y'' = y, y(0) = y'(0), log(y(1)) = 1", guess={"y(0)": 3})
    assert holds(f(2), R(2).exp())
    f = D("y'' + 2*y'/x + y^5 = 0, y'(0) = 0, y(3) = 1/2", guess={"y(0)": 1.01})
    assert holds(f(0), 1)


def test_symbolic_spelling_and_saving():
    f = D(diff(y, x, 2) + y.exp(), y, [0, 0, 1, 0], guess={diff(y, x)(x=0): 0.5})
    assert rounds_to(loads(dumps(f)).constants()["y'(0)"], "0.549352728775271")
    g = D(diff(y, x, 2) + y, y, [0, 0, pi / 2, 3], guess={"y'(0)": 1})
    assert holds(g.constants()["y'(0)"], 3)


def test_uncertain_data_give_a_ball_for_all_their_values():
    f = D(diff(y, x, 2) + y, y, [0, RBF(1).add_error(1e-3), pi / 2, 0])
    assert all(R(f(1)).overlaps(R(1 + e) * R(1).cos()) for e in (-1e-3, 1e-3)) and f(1).rad() < 1e-2
    E, mass = SR.var("E"), RBF(1).add_error(1e-8)
    conditions = [y(x=0) == 0, y(x=pi) == 0, diff(y, x)(x=0) == 1]
    level = D(mass * diff(y, x, 2) + E * y, y, conditions, guess={E: 1.2}).constants()["E"]
    assert 1 - 1e-8 in level and 1 + 1e-8 in level and level.rad() < 1e-6
    middle = D("y'' = (1 + O(1))*y, y(0) = y(2) = 1", bound=QQ(1) / 100)(1)
    assert (
        all(C(middle).overlaps(1 / C(c).sqrt().cosh()) for c in (0.99, 1.01)) and middle.rad() < 0.1
    )


@pytest.mark.parametrize(
    ("problem", "guess", "message"),
    [
        ("y'' + y = 0, y(0) = 0, y(pi) = 1", None, "no single solution"),
        ("y'' + y = 0, y(0) = y(pi) = 0", None, "no single solution"),
        ("y'' + y = 0, y(0) = 1, y(oo) = 0", None, "no solution but zero has a limit"),
        ("y'' = y, y(0) = 1, y(oo) = 1", None, "none has the limit"),
        ("y'' = y + x, y(0) = 1, y(oo) = 0", None, "right side leaves none"),
        ("y'' + 3*y' + 2*y = 0, y(0) = 1, y(oo) = 0", None, "too few"),
        ("y'' = y, y(0) + y'(0) = 1", None, "too few"),
        ("y'' = y, y(0) = y(1) = y(2) = 1", None, "too many"),
        ("y'' = y/x, y(-1) = y(1) = 1", None, "meets the singular point 0$"),
        ("y'' = (3 + cos(x))*y, y(0) = 1, y(oo) = 0", None, "essential singularity"),
        ("y'' = exp(x)*y, y(0) = 1, y(oo) = 0", None, "essential singularity"),
        ("u'' = u, v'' = v, u(0) = v(0) = 1, v(1) = 2, u(oo) = 0", None, "do not show which"),
        ("y'' + E*y = 0, y(0) = y(1) = 0, y'(0) = 1", None, "guess={'E': 1}"),
        ("y'' + E*y = 0, y(0) = y(1) = 0", {"E": 9}, "fixes its scale"),
        ("y'' + E*y = 0, y(0) = y(1) = y'(0) = 0", {"E": 9}, "fix the scale"),
        ("y'' + E*y = 0, y(-1) = y(1) = 0, y(0) = 1", {"E": 9.8}, "scale may be zero"),
        ("y'' + E*y = 0, y(0) = y(1) = 0, y'(0) = 1", {"E": 9, "F": 1}, "F, which is no parameter"),
        ("y'' + abs(E)*y = 0, y(0) = y(1) = 0, y'(0) = 1", {"E": 9}, "not analytic"),
        ("y'' + I*sqrt(E)*y = 0, y(0) = y(1) = 0, y'(0) = 1", {"E": -90}, "branch cut"),
        ("y'' + E*y = 0, y(0) = 1, y'(0) = 0, y(oo) = 0", {"E": -1}, "leads to no solution"),
        (BRATU, None, "needs a guess"),
        (BRATU, {"y'(0)": 1, "y'(1)": -1}, "from one point"),
        ("y'' + 4*exp(y) = 0, y(0) = y(1) = 0", {"y'(0)": 3}, "leads to no solution"),
        ("y' = y^2, y(1) = 1", {"y(0)": 2}, "followed only to x = 0.[45]"),
        ("y'' = 0, y(0) = 0, (y(1) - 1)^2 = 0", {"y'(0)": 2}, "leads to no solution"),
        ("y'' = y^2, y(0) = 1, y(oo) = 0", {"y'(0)": -1}, "finite end points"),
        ("y'' = y^(3/2), y(0) = 1, y(1) = 0", {"y'(0)": -1.2}, "not analytic for the values"),
    ],
)
def test_refusals(problem, guess, message):
    with pytest.raises(ValueError, match=message):
        D(problem, guess=guess)


def test_o_terms_may_not_decide_a_limit():
    with pytest.raises(ValueError, match="with O-terms"):
        D("x*y'' + y' + O(1)*y = 0, y'(0) = 0, y(1) = 1", bound=1)


def test_a_cut_that_is_crossed_next_to_a_singular_start_is_seen():
    with pytest.raises(ValueError, match="cut"):
        D("y' = sqrt(x - I*x^2)", ics=[0, 0])(-1 + I / 10**9)


def test_a_guess_must_be_a_dict_of_numbers():
    for guess in (0.5, [0.5], {"y'(0)": "steep"}):
        with pytest.raises(TypeError):
            D(BRATU, guess=guess)


def proved(function, guess):
    def residuals(point, bits):
        return [function(ball_field(bits + 64)(point[0]))], True

    return Zero(Search(residuals, [ball_field(64)(guess)], False))


def test_a_ball_holds_one_of_two_near_zeros():
    gap = QQ(2) ** -40
    zero = proved(lambda z: (z - 1) * (z - 1 - gap), 2)
    assert QQ(2) ** (2 - zero.separation) < gap and C(zero.refined(200)[0]).overlaps(C(1 + gap))


def test_what_only_looks_like_a_zero_is_not_proved():
    with pytest.raises(NoZero):
        proved(lambda z: (z - 1) ** 2 + QQ(2) ** -200, 2)


def test_roots_of_unknown_numbers_are_analytic_or_refused():
    root, across = SR.var("E").sqrt(), {"E": widened(ROUGH(-4), ROUGH(1e-9))}
    with pytest.raises(TooWide):
        VariedNumbers(across, ["E"]).ball(root, ROUGH)
    assert holds(VariedNumbers(across, ["E"], moves_cut=True).ball(root, ROUGH), 2 * I, 8)


def test_a_guess_may_spell_its_parameter_as_the_text_does():
    problem = "u''(s) + λ*u(s) = 0, u(0) = 0, u'(0) = 1, u(1) = 0"
    for name in ("λ", "lambda"):
        (value,) = D(problem, guess={name: 9}).constants().values()
        assert R(value).overlaps(R.pi() ** 2)


def test_four_ics_at_one_point_say_how_they_were_read():
    bessel = "x^2*y'' + x*y' + (x^2 - 4)*y = 0"
    with pytest.raises(ValueError, match="both points are 0"):
        D(bessel, ics=[0, 0, 0, 1])
    assert C(D(f"{bessel}, y(0) = 0, y'(0) = 0, y''(0) = 1/4")(1)).overlaps(C(1).bessel_J(2))
