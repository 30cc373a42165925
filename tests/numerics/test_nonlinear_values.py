"""Certified values of nonlinear equations: published numbers, data that are not exact, and errors."""

import mpmath
import pytest
from sage.all import CBF, QQ, RBF, I, Infinity, RealBallField, dumps, loads, pi, sage_eval, sqrt

from sage_truncseries import desolve_certified, desolve_series

REALS = RealBallField(400)
LORENZ = ["u' = 10*(v - u)", "v' = u*(28 - w) - v", "w' = u*v - 8/3*w"]
PENDULUM = "y'' + sin(y) = 0"


def has_digits(ball, text):
    """The text is rounded in its last place."""
    unit = QQ(10) ** -len(text.partition(".")[2])
    return ball.rad() < unit and REALS(text).add_error(unit).overlaps(REALS(ball))


def test_pendulum():
    f = desolve_certified(PENDULUM, ics=[0, 1, 0])
    assert has_digits(f(10, 30), "-0.9989498146238506517306678702")
    quarter = CBF((RBF(1) / 2).sin() ** 2).elliptic_k().real()
    assert all(z.overlaps(k * quarter) for z, k in zip(f.roots(0, 9), (1, 3, 5), strict=True))


def test_lorenz():
    u = desolve_certified(LORENZ, ics=[0, 1, 1, 1])["u"]
    assert has_digits(u(10, 30), "-4.902687541134645731903939294")


def test_chaos_is_met_with_more_bits():
    """Back in time, errors grow by 21 bits in each unit."""
    there = [f(QQ((1, 2)), 60) for f in desolve_certified(LORENZ, ics=[0, 1, 1, 1])]
    back = desolve_certified(LORENZ, ics=[QQ((1, 2)), *there])[2](0, 40)
    assert 1 in back and back.rad() < 1e-40
    u = desolve_certified("u' = 2*u*(1 - u)*30", ics=[0, 1 - QQ(2) ** -170])
    true = 1 / (1 + REALS(120).exp() / (2**170 - 1))
    assert u(-2).overlaps(true) and u(-2).accuracy() >= 50


def test_lane_emden():
    f = desolve_certified("y'' + 2*y'/x + y^3 = 0", ics=[0, 1, 0])
    (zero,) = f.roots(0, 7, 30)
    assert has_digits(zero, "6.896848619376960375454528187")
    assert f(0) == 1 and QQ((1, 40)) in f.series(0, 4)[4]


def test_a_fractional_index_up_to_the_first_zero():
    f = desolve_certified("(x^2*y')'/x^2 + y^(3/2) = 0", ics=[0, 1, 0])
    assert 0 < f(QQ((365375, 100000)), 5) < QQ((1, 10**6))
    with pytest.raises(ValueError, match=r"only to x = 3\.65375"):
        f(4, 5)


def test_a_star_of_constant_density():
    """Schwarzschild's interior solution of Tolman, Oppenheimer and Volkoff's equations."""
    mass, pressure = desolve_certified(
        ["m' = 4*pi*r^2", "p' = -(1 + p)*(m + 4*pi*r^3*p)/(r*(r - 2*m))"], ivar="r", ics=[0, 0, 1]
    )
    root = (1 - 8 * REALS.pi() / 3 / 25).sqrt()
    assert pressure(QQ((1, 5))).overlaps((root - REALS(1) / 2) / (REALS(3) / 2 - root))
    assert mass(QQ((1, 5))).overlaps(4 * REALS.pi() / 375)


def test_a_vortex_agrees_with_mpmath():
    f = desolve_certified("y'' + y'/x - y/x^2 + y - y^3", ics=[0, 0, 0.58])
    c, start = mpmath.mpf(58) / 100, mpmath.mpf(1) / 500
    other = mpmath.odefun(
        lambda x, y: [y[1], y[0] ** 3 - y[0] + y[0] / x**2 - y[1] / x],
        start,
        [c * start * (1 - start**2 / 8), c * (1 - 3 * start**2 / 8)],
        tol=1e-12,
    )
    assert abs(float(f(1)) - other(1)[0]) < 1e-10


def test_a_start_where_the_solution_makes_the_equation_singular():
    f = desolve_certified("y*y' = x + 2*x^3", ics=[0, 0, 1])
    assert f(2).overlaps(REALS(20).sqrt()) and QQ((1, 2)) in f.series(0, 3)[3]


def test_starts_at_a_pole_and_at_infinity():
    pole = desolve_series("y' = 1 + y^2", ics=[0], puiseux=True)[0].as_function()
    assert pole(1).overlaps(-REALS(1).cot())
    far = desolve_series("x^2*y' = -1 - y^2", ics=[-Infinity, 0]).as_function()
    assert far.derivative()(-1).overlaps(-1 / REALS(1).cos() ** 2)


def test_a_small_unknown_keeps_its_digits():
    ball = desolve_certified(["u' = -100*u*v", "v' = v - v^2"], ics=[0, 1, 1])[0](3, 5)
    assert ball.overlaps(REALS(-300).exp()) and ball.accuracy() >= 16


def test_an_o_term_is_at_most_twice_as_wide_as_its_range():
    f = desolve_certified("y'' = -y + y^3/6 + O(y^5)", ics=[0, 0, 1], bound=QQ((1, 120)))
    low, high = f(1).real().endpoints()
    assert low < 0.847797381 and 0.848042882 < high < low + 2 * (0.848042883 - 0.847797380)


def test_an_o_term_from_a_singular_start():
    text = "y'' + 2*y'/x + y^3 + {}"
    ball = desolve_certified(text.format("O(y^5)"), ics=[0, 1, 0], bound=0.01)(1, 3).real()
    low, high = (
        desolve_certified(text.format(f"({u})*y^5"), ics=[0, 1, 0])(1) for u in (0.01, -0.01)
    )
    assert low in ball and high in ball and ball.rad() < (high - low).mid()


def test_balls_stay_as_wide_as_the_data_make_them():
    """A box would grow with each turn."""
    f = desolve_certified(PENDULUM, ics=[0, RBF(1, 1e-9), 0])
    ends = (desolve_certified(PENDULUM, ics=[0, 1 + QQ((s, 10**9)), 0])(20) for s in (-1, 1))
    low, high = sorted(ends, key=float)
    assert low in f(20) and high in f(20) and f(20).rad() < (high - low).mid()


@pytest.mark.parametrize("scale", [QQ(10) ** -40, QQ(10) ** 40])
def test_units_do_not_matter(scale):
    f = desolve_certified(f"y' = {scale} + y^2/({scale})", ics=[0, 0])
    g = desolve_certified(f"y'' = 2*({scale})^2/y^(-3)", ics=[0, 1, scale])
    for ball, true in ((f(1), REALS(1).tan() * scale), (g(1 / (2 * scale)), REALS(2))):
        assert ball.overlaps(true) and ball.accuracy() >= 50


def test_irrational_points_and_lines():
    f = desolve_certified("y' = 1 + y^2", ics=[pi, 0])
    assert 1 in f(5 * pi / 4, 30) and 2 in f.derivative(3)(pi)
    assert f(pi + 1 + sqrt(2) * I).overlaps(CBF(1 + sqrt(2) * I).tan())


def test_a_pole_says_how_far_and_how_to_go_on():
    f = desolve_certified("y' = 1 + y^2", ics=[0, 0])
    for digits in (15, 300):
        with pytest.raises(ValueError, match=r"only to x = 1\.570796.*path=\[.*I") as error:
            f(3, digits)
    path = sage_eval(str(error.value).partition("path=")[2])
    assert f(3, path=path).overlaps(CBF(3).tan())


def test_a_corner_is_not_continued_off_the_real_axis():
    with pytest.raises(ValueError, match="not analytic"):
        desolve_certified("y' = abs(y)", ics=[0, 1])(I / 10)


def test_large_exponents_and_cancelling_terms_at_a_start():
    f = desolve_certified("x^2*y'' + x*y' + 900*y + y^2 = 901*x + x^2", ics=[0, 0])
    assert 1 in f(QQ((1, 100)), 3) * 100
    system = ["x^2*K'' = K*(K^2 - 1 + H^2)", "x^2*H'' = 2*H*K^2"]
    ics = [0, [1, 0, -QQ((1, 3))], [0, 0, QQ((2, 3))]]
    assert desolve_certified(system, ["K", "H"], ics)[0](1).overlaps(1 / REALS(1).sinh())


def test_a_function_is_saved():
    f = loads(dumps(desolve_certified("y'' + 2*y'/x + y^5 = 0", ics=[0, 1, 0])))
    assert QQ((1, 2)) in f(3)


@pytest.mark.parametrize(
    ("text", "ics", "message"),
    [
        ("y'^2 = 1 + y", [0, 0], "linear in the highest"),
        ("y'' = y^2", [0, 1], "too few initial values"),
        ("y' = a*y^2", [0, 1], "parameter a"),
        ("y' = f(y)", [0, 1], "formula for the function f"),
        ("y' = bessel_J(y, 1)", [0, 1], "its last argument"),
        ("y' = -1 + abs(y)/2", [0, 1], "a jump or a corner"),
        ("y' = abs(y)", [0, CBF(RBF(1), RBF(0, 0.1))], "not analytic"),
        ("y' = sgn(y)", [0, RBF(0.01, 0.1)], "too uncertain"),
        ("y' = I*abs(y)", [0, 1], "not analytic"),
        ("y' = y^2/(x - 1)", [0, 0.1], "meets the singular point 1"),
        ("y' = y^2*sqrt(1 - x)", [0, 0.1], "branch cut|singular point"),
        ("y' = y^2", [0, RBF(0.3, 0.1)], "too uncertain"),
        ("y' = y^2 + O(x)", [0, 0], "needs a bound"),
        ("x*y' = y + y^2", [0, 0], "more than one series"),
        ("x*y' = 1 + y^2", [0, 0], "no series"),
        ("x^2*y' = x - y + y^2", [0, 0], "regular singular"),
    ],
)
@pytest.mark.filterwarnings("ignore:these initial values")
def test_refusals(text, ics, message):
    with pytest.raises(ValueError, match=message):
        desolve_certified(text, ics=ics)(3, 5)
