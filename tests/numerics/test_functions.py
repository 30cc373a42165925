"""A certified solution of a linear equation, as a user asks it for values, zeros and graphs."""

import pytest
from sage.all import (
    CBF,
    QQ,
    RBF,
    SR,
    ComplexBallField,
    I,
    Infinity,
    RealBallField,
    diff,
    dumps,
    exp,
    function,
    loads,
    numerical_integral,
    pi,
    plot,
    sqrt,
)
from sage.rings.real_arb import RealBall

from sage_truncseries import desolve_certified as D
from sage_truncseries import desolve_series, limits
from sage_truncseries.numerics.paths import trails
from sage_truncseries.numerics.stepping import covering

C, R = ComplexBallField(500), RealBallField(500)
BESSEL = "x*y'' + y' + x*y"


def holds(ball, true, digits=15):
    true = C(true)
    return C(ball).overlaps(true) and C(ball).rad() <= abs(true.mid()) / 10**digits


def test_mathieu_has_the_published_value():
    value = D("y'' + (1 - 2*cos(2*x))*y = 0", ics=[0, 1, 0])(10, digits=28)
    assert abs(R(value) - R("-65.07611687324302318896187011")) < R("1e-26")


@pytest.mark.parametrize(
    "de, ics, bound, low, high",
    [
        ("y' = (1 + O(x^2))*y", [0, 1], 1, R(exp(QQ(2) / 3)), R(exp(QQ(4) / 3))),
        ("y'' + (1 + O(x))*y = 0", [0, 1, 0], QQ(1) / 10, R("0.526843559"), R("0.553858816")),
    ],
)
def test_a_bounded_o_term_gives_the_true_range_and_at_most_twice_that(de, ics, bound, low, high):
    f = D(de, ics=ics, bound=bound)
    f(4)  # the steps that this keeps must be short enough for a near point too
    ball = f(1).real()
    assert R(ball.lower()) < low and high < R(ball.upper()) and R(ball.rad()) < high - low


@pytest.mark.parametrize("tail", ["1", "-1", "cos(20*x)", "exp(3*I*x)"])
@pytest.mark.parametrize(
    "de, ics",
    [
        ("(2 + O(x))*y'' + y' + (1 + O(x^2))*y = O(x)", [0, 1, 1]),
        ("x*y'' + y' + (x + O(x^3))*y = O(x^4)", [0, 1, 0]),
        ("(x + O(x^4))*y'' + (2 + O(x^3))*y' - y", [0, 2, 1]),
    ],
)
def test_the_ball_holds_each_prolongation_within_the_bound(de, ics, tail):
    ball = D(de, ics=ics, bound=QQ(1) / 8)(1)
    assert ball.rad() < 0.5 and C(D(de.replace("O(", f"({tail})/8*("), ics=ics)(1)) in C(ball)


def test_each_o_term_may_have_its_own_bound():
    f = D("y' = O(x) + O(x^2)", ics=[0, 0], bound=[0, 3])
    assert 1 <= f(1).real().rad() < 1.2
    with pytest.raises(ValueError, match="2 O-terms, but 1 bounds"):
        D("y' = O(x) + O(x^2)", ics=[0, 0], bound=[1])


@pytest.mark.parametrize(
    "de, ics, point, true",
    [
        ("y'' = y", [0, 1, -1], 300, exp(-300)),  # all but a few digits cancel
        ("y'' = -y", [0, 0, 1], QQ(1) / 10**30, C(QQ(1) / 10**30).sin()),
        ("y'' = -y", [0, 0, 1], 0.1, C(0.1).sin()),
        ("y'' = -y + 10^(-80)", [0, 0, 0], 1, (1 - C(1).cos()) / 10**80),
        ("y' = 10^50*y", [0, 1], QQ(1) / 10**50, exp(1)),
        ("y'' = -pi*y", [pi, 0, sqrt(pi)], 1 + I * pi, (C(1 + I * pi - pi) * C(pi).sqrt()).sin()),
        ("y' = 0.1*y", [0, 0.3], 1, 3 * exp(QQ(1) / 10) / 10),
        ("(1 - x)*y' = y", [0, 1], 1 - QQ(1) / 10**40, 10**40),
        ("(1 - x)*y' = y", [0, 1], 2 + I / 10**30, 1 / (-1 - I / 10**30)),
        ("y'' = -y", [0, 1, 0, -1, 0], 1, C(1).cos()),
        ("diff(exp(x)*diff(y(x), x), x) = 0", [0, 0, 1], 1, 1 - exp(-1)),
        ("y' = abs(x)*y", [-1, 1], -2, exp(-QQ(3) / 2)),
        ("y' = x^x*(log(x) + 1)", [1, 1], 3, 27),
        # points at which every solution is analytic
        ("(1 - x)*y' = -2*y", [0, 1], 3, 4),
        ("(2 - x^2)*y' = -4*x*y", [0, 4], 3, 49),
        ("(pi - x)*y' = -y", [0, pi], 4, pi - 4),
        ("y' = sin(x)/x", [-1, 0], 1, 2 * C(1).Si()),
        # singular starts
        (BESSEL, [0, 1, 0], -3, C(3).bessel_J(0)),
        (BESSEL, [0, 1, 0], 1e-20, C(1e-20).bessel_J(0)),
        ("sin(x)*y'' + cos(x)*y' + 2*sin(x)*y", [0, 1, 0], 2, C(2).cos()),
        ("y'' = log(x)", [0, 0, 0], 2, 2 * C(2).log() - 3),
        ("y' = sqrt(x)*y", [0, 1], I, (C(I) ** (QQ(3) / 2) * 2 / 3).exp()),
        ("y' = sqrt(1 - x)*y", [1, 1], 0, exp(-QQ(2) / 3)),
        # limits
        ("(1 + x^2)*y' = 1", [0, 0], Infinity, pi / 2),
        ("(1 + x^2)*y' = 1", [1, 0], -Infinity, -3 * pi / 4),
        ("y' = exp(-x^2)", [0, 0], Infinity, sqrt(pi) / 2),
        ("y' = 1/sqrt(1 - x^2)", [0, 0], 1, pi / 2),
        ("x*(1 - x)*y'' + (3/2 - 2*x)*y' - y/4", [0, 1, QQ(1) / 6], 1, pi / 2),
    ],
)
def test_values(de, ics, point, true):
    assert holds(D(de, ics=ics)(point, digits=20), true, 20)


def test_the_spelling_does_not_matter():
    t = SR.var("t")
    u = function("u")(t)
    values = [
        D("(1 + x^2)*y'' + y = x", ics=[1, 2, 3])(2),
        D(diff(u, t, 2) + (u - t) / (1 + t**2) == 0, u, ics=[1, 2, 3])(2),
        D("(2 + 2*x + x^2)*y'' + y = x + 1", ics=[0, 2, 3])(1),
        D(["u' = v", "(1 + x^2)*v' + u = x"], ics=[1, 2, 3])["u"](2),
        D(["u' + v' = v + (x - u)/(1 + x^2)", "u' - v' = v - (x - u)/(1 + x^2)"], ics=[1, 2, 3])[0](
            2
        ),
        D("{(1 + x^2) y''[x] + y[x] == x, y[1] == 2, y'[1] == 3}")(2),
    ]
    assert all(value.overlaps(values[0]) and value.rad() < 1e-14 for value in values)


def test_a_value_is_real_only_if_that_is_proved():
    f = D("x*y' = 1", ics=[1, 0])
    assert isinstance(f(2), RealBall) and isinstance(D(BESSEL, ics=[0, 1, 0])(-1), RealBall)
    assert holds(D(BESSEL, ics=[0, 1, 0])(2, path=[0, I, 2]), C(2).bessel_J(0))
    assert holds(f(-1, path=[I]), I * pi) and holds(f(1, path=[-I, -1, I]), -2 * I * pi)
    assert not isinstance(D("y' = (1 + O(x))*y", ics=[0, 1], bound=1)(1), RealBall)
    assert holds(D("y' = I*y", ics=[0, 1])(1), exp(I))


def test_sage_can_integrate_a_function():
    value, _ = numerical_integral(D("y' = y", ics=[0, 1]), 0, 1, max_points=21)
    assert abs(value - float(exp(1) - 1)) < 1e-12


def test_zero_is_a_tiny_ball():
    value = D("y'' = -y", ics=[0, 0, 1])(pi)
    assert value.contains_zero() and value.rad() < 1e-60


def test_uncertain_data_give_balls_that_are_hardly_too_wide():
    error = QQ(1) / 1000
    far = D("y'' = -y", ics=[0, RBF(1, error), 0])(1000)
    assert all(R(1000).cos() * (1 + e) in R(far) for e in (error, -error)) and far.rad() < 2 * error
    near = D("y'' = -y", ics=[0, 0, 1])(RBF(1, error))
    assert all(R(1 + e).sin() in R(near) for e in (error, -error)) and near.rad() < 2 * error
    x = SR.var("x")
    y = function("y")(x)
    value = D(diff(y, x, 2) + RBF(1, error) * y, y, ics=[0, 1, 0])(20)
    assert all((20 * R(1 + e).sqrt()).cos() in R(value) for e in (error, -error))
    assert value.rad() < 100 * error
    third = D("y' = y", ics=[0, 1 / 3.0])(1, digits=40)
    assert R(1).exp() / 3 in R(third) and 1e-17 < third.rad() < 1e-14
    assert holds(D("y'' = -y", ics=[0, 0, 1])(CBF(1, 1).add_error(RBF(1e-9))), C(1, 1).sin(), 8)


def test_derivatives_and_series():
    f = D("y'' = x*y", ics=[0, 1, 0])
    assert holds(f.derivative(3)(2), C(f(2, 40)) + 2 * C(f.derivative()(2, 40)))
    g = D("(1 + x^2)*y' = 1", ics=[0, 0]).derivative()
    terms = g.series(1, 30, digits=25)
    exact = (1 / QQ[["t"]]([2, 2, 1], 31)).list()
    assert terms.prec() == 31 and terms.variable() == "x_minus_1"
    assert all(
        holds(terms[n], c, 25) if c else terms[n].contains_zero() for n, c in enumerate(exact)
    )
    assert holds(D(BESSEL, ics=[0, 1, 0]).series(0, 4)[4], QQ(1) / 64)
    with pytest.raises(ValueError, match="bounds no derivative above"):
        D("y' = (1 + O(x))*y", ics=[0, 1], bound=1).derivative(2)(1)


def test_all_zeros_are_found_in_order():
    sine = D("y'' = -y", ics=[0, 0, 1])
    found = sine.roots(-4, 40, digits=30)
    assert len(found) == 14 and found[1].is_zero()
    assert all(holds(z, k * pi, 30) for k, z in enumerate(found, -1) if k)
    assert sine.roots(1, 3) == [] and holds(sine.derivative(3).roots(1, 2)[0], pi / 2)
    bessel = D(BESSEL, ics=[0, 1, 0])
    assert [C(z).bessel_J(0).contains_zero() for z in bessel.roots(-3, 6)] == [True] * 3
    assert [C(z).bessel_J(1).contains_zero() for z in bessel.derivative().roots(0, 8)] == [True] * 3
    close = D("y'' = 2", ics=[0, 1 - QQ(1) / 10**12, -2]).roots(0, 3)
    assert [holds(z, 1 + s * QQ(1) / 10**6) for z, s in zip(close, (-1, 1), strict=True)] == [
        True
    ] * 2
    (band,) = D("y'' = -(1 + O(1))*y", ics=[0, 1, 0], bound=QQ(1) / 100).roots(0, 2)
    assert all(R(pi / 2 / sqrt(1 + QQ(s) / 100)) in R(band) for s in (-1, 1)) and band.rad() < 0.02


@pytest.mark.parametrize(
    "de, ics, ends, message",
    [
        ("y'' = 2", [0, 1, -2], (0, 3), "multiple one"),
        ("y'' = -y", [0, 0, 1], (1, pi), "end of the interval"),
        ("y' = I*y", [0, 1], (0, 1), "proved real"),
        ("y' = y", [0, 1], (1, 0), "in order"),
    ],
)
def test_zeros_that_cannot_be_counted_are_an_error(de, ics, ends, message):
    with pytest.raises(ValueError, match=message):
        D(de, ics=ics).roots(*ends)


def test_graphs():
    (curve,) = plot(D(BESSEL, ics=[0, 1, 0]), (0, 10))
    assert len(curve) > 100 and all(abs(C(x).bessel_J(0).mid() - y) < 1e-5 for x, y in curve)
    band, _ = plot(D("y' = O(1)", ics=[0, 0], bound=1), (SR.var("x"), 0, 2))
    assert 2 <= max(band.ydata) < 2.2 and -2.2 < min(band.ydata) <= -2
    with pytest.raises(ValueError, match="not real"):
        plot(D("y' = I*y", ics=[0, 1]), (0, 1))


@pytest.mark.parametrize(
    "de, ics, point, message",
    [
        ("(1 - x)*y' = y", [0, 1], 2, r"meets the singular point 1; .* path=\["),
        ("(2 - x^2)*y' = y", [0, 1], 3, r"singular point sqrt\(2\)"),
        ("(1 + x^2)*y' = 1", [0, 0], 2 * I, "singular point I"),
        ("y' = tan(x)*y", [0, 1], 2, r"tan\(x\) at 1/2\*pi"),
        ("y' = exp(1/x)*y", [1, 1], -1, "meets the singular point 0"),
        ("y' = sqrt(1 - x)*y", [0, 1], 2, "branch cut"),
        ("y' = log(x)*y", [-1 + I, 1], -1 - I, "branch cut of the equation at -1"),
        ("y' = sqrt(x^2)*(x + 1/2)*y", [1, 1], -1, "branch cut of the equation at 0; give corners"),
        ("y' = abs(x)*y", [1, 1], -1, "each side"),
        ("(1 - x)*y' = y", [0, 1], 1, "not all solutions have a finite limit"),
        ("y'' = -y", [0, 0, 1], Infinity, "not all solutions have a finite limit"),
        ("y'' = -a*y", [0, 0, 1], 1, "parameter a"),
        ("y'' = -y", [0, 0, 1], SR.var("b"), "parameter b"),
        ("y'' = -f(x)*y", [0, 0, 1], 1, "formula for the function f"),
        ("y' = (1 + O(x))*y", [0, 1], 1, r"needs a bound for O\(x\)"),
        ("y'' = -y", [0, 1], 1, "give y' too"),
        ("y' = y", [0, 1], QQ(1) / 10**400, "apart"),
        (BESSEL, [0, 1, 0], RBF(0.01, 0.1), "holds the singular point 0"),
        ("x*y' = 20.000000000000001*y + x", [0, 0], 1, "may be an integer"),
        ("y'' = -y", [0, 1, 0, 2, 0], 1, "no solution"),
        ("y'' = -y", None, 1, "needs conditions"),
        ("y'' = -y", [0, 0, 1], 10**9, "max_steps"),
    ],
)
@pytest.mark.filterwarnings("ignore:for some values")
def test_refusals_name_their_cause(de, ics, point, message):
    with pytest.raises(ValueError, match=message):
        D(de, ics=ics)(point)


def test_an_error_leaves_the_function_usable():
    f = D("(1 - x)*y' = y", ics=[0, 1])
    limits.max_digits = 100
    for arguments in [(2,), (QQ(1) / 2, 101), (QQ(1) / 2, 0), (2, 15, [1])]:
        with pytest.raises(ValueError):
            f(*arguments)
    assert holds(f(QQ(1) / 2), 2) and holds(f(2, path=[1 + I]), -1)


def test_a_second_value_takes_no_step_and_few_steps_are_kept(monkeypatch):
    f = D("y'' = -y", ics=[0, 0, 1])
    f(300)
    with monkeypatch.context() as patched:
        patched.setattr(type(f._solution.equation), "step", None)
        assert holds(f(123), C(123).sin())
    monkeypatch.setattr(trails, "_MOST_BITS_KEPT", 3 * 10**6)
    g = D("y'' = -y", ics=[0, 0, 1])
    assert holds(g(500), C(500).sin()) and holds(g(250), C(250).sin())
    (trail,) = g._solution._trails.values()
    assert len(trail._legs) < 12 and len(g.roots(400, 410)) == 3


def test_long_work_reports_its_progress(monkeypatch, capsys):
    monkeypatch.setattr(covering, "_QUIET_SECONDS", -1)
    D("y'' = -y", ics=[0, 0, 1])(100)
    assert "on the way to 100" in capsys.readouterr().err


def test_functions_can_be_saved():
    f = D("y'' = -(1 + O(x))*y", ics=[0, RBF(1, 1e-3), 1], bound=QQ(1) / 10).derivative()
    assert loads(dumps(f))(1).identical(f(1))
    assert holds(loads(dumps(D(["u' = v", "v' = -u"], ics=[0, 0, 1])))["v"](1), C(1).cos())


def test_a_solutions_own_root_is_principal_or_refused():
    (series,) = desolve_series("y' = (1/(2*x) + (x^2)^(1/3))*y")
    assert holds(series.as_function()(1), (C(3) / 5).exp())
    with pytest.raises(ValueError, match="not the one that its expansion has"):
        series.as_function()(-1)


def test_a_series_at_a_singular_point_has_a_true_o_term():
    f = D("x*y' = 5/2*y", ics=[1, 1])
    with pytest.raises(ValueError, match="finite limit"):
        f.series(0, 2)
