"""Series over balls hold the terms of each exact problem within the data."""

from random import Random

import pytest
from prompt import symbolic, x, y
from sage.all import CBF, QQ, RBF, SR, ComplexBallField, RealField, dumps, loads

from sage_truncseries import desolve_series

RADIUS = QQ(1) / 1000
# The equation, and the list ics; a and b are the uncertain numbers, which lie near 3/2 and 1/3.
PROBLEMS = [
    ("y2 + a*sin(y)", "[0, b, 0]", 6),
    ("y2 + x*y - exp(a*x)", "[1, b, a*pi]", 20),
    ("y1 - y^2/(a + x)", "[0, b]", 17),
    ("x*y2 + 2*y1 + b*x*y^a", "[0, 1, 0]", 6),
    ("x*y2 + (1 + b)*y1 + a*x*y", "[0, 1]", 6),
    ("y1 - abs(y - a)", "[0, b]", 4),
    ("y1 - sqrt(y + I*a)", "[0, b]", 3),
    ("y1 - (a + (x^3).Order())*y^2", "[0, b]", 8),
]


@pytest.mark.filterwarnings("ignore:.*other solutions")
@pytest.mark.parametrize("de, ics, top", PROBLEMS)
def test_the_balls_hold_the_terms_of_exact_problems(de, ics, top):
    def solved(a, b):
        return desolve_series(symbolic(de, a=a, b=b), ics=symbolic(ics, a=a, b=b), top=top)

    random, middles = Random(de), (QQ(3) / 2, QQ(1) / 3)
    found = solved(*(SR(RBF(middle).add_error(RADIUS)) for middle in middles))
    for _ in range(2):
        exact = solved(*(m + RADIUS * random.choice([-1, 1]) * 9 / 10 for m in middles))
        assert found.prec() == exact.prec()
        for n in range(exact.prec()):
            term, ball = ComplexBallField(200)(SR(exact[n])), CBF(found[n])
            assert term in ball and ball.rad() < (1 + abs(term.mid())) / 10


def test_systems_conditions_and_long_decimals():
    digits = "1.41421356237309504880168872420969807856967"
    S = desolve_series(f"u' = v^2, v' = u, u(1) + v(1) = {digits}, v(1) = 1", top=2)
    root = ComplexBallField(300)(2).sqrt().real()
    assert root - 1 in S["u"][2] and S["u"][2].rad() < 1e-39 and "(x - 1)" in repr(S["v"])
    assert loads(dumps(S))["u"][0].overlaps(S["u"][0])
    with pytest.raises(TypeError, match="cannot be combined"):
        S["u"] * desolve_series("y' = y", ics=[2, 1])


def test_a_rounded_float_keeps_its_precision():
    series = desolve_series(y.diff(x) == y**2, ics=[0, RealField(200)(2).sqrt()], top=1)
    assert 2 in series[1] and 0 < series[1].rad() < 1e-55
    series = desolve_series("y' = y", ics=[0, 1.000000000000001], top=0)
    assert not series[0].is_exact() and QQ(1.000000000000001) in series[0]


@pytest.mark.parametrize(
    "de, ics, message",
    [
        ("x*y1 - 20*a*y - x", "[0, 0]", "fix one solution"),
        ("x*y2 - 1000*a*y1 + x*y", "[0, 1]", "fix one solution"),
        ("b*y1 - y", "[0, 0]", "fix one solution"),
        ("y*y1 - x", "[0, b]", "fix one solution"),
        ("y2 - a*y", "[0, 1]", "fix one solution"),
        ("y1 - x^12/(b + x^5)", "[0, 0]", "has a power series"),
        ("y1 - sqrt(y)", "[0, -a]", "has a power series"),
        ("y1 - abs(y)", "[0, b]", "has a power series"),
        ("y1 - abs(y)", "[0, a + I]", "has a power series"),
        ("y1 - tan(y)", "[0, a*pi/2]", "has a power series"),
        ("y1 - x^12*cot(b*x)", "[0, 0]", "has a power series"),
        ("y1 - x^a*y", "[0, 1]", "has a power series"),
        ("y1 - y", "[b*y(x=0) == 0]", "conditions fix"),
        ("y1 - k*y", "[0, a]", "parameter k"),
        ("y1 - a*y", "None", "not exact"),
        ("y1 - y", "[a, 1]", "not exact"),
        ("x^2*y1 - y", "[Infinity, a]", "finite point"),
    ],
)
def test_what_the_balls_cannot_decide_is_refused(de, ics, message):
    names = {"a": SR(RBF(1, 1e-9)), "b": SR(RBF(0, 1e-9))}
    with pytest.raises(ValueError, match=message):
        desolve_series(symbolic(de, **names), ics=symbolic(ics, **names))


@pytest.mark.parametrize("other", ["pi*y", "I*pi*y + log(2)", "arccosh(-2)*y", "y"])
def test_exact_constants_become_balls_beside_balls(other):
    uncertain, exact = (
        desolve_series("y' = y^2", ics=[0, start], top=3)
        for start in (RBF(2).add_error(RADIUS), 2 + RADIUS / 2)
    )
    g = desolve_series(f"y' = {other}", ics=[0, SR(1).sin()], top=3)
    for combine in (
        lambda f: f * g,
        lambda f: g / f,
        lambda f: 1 / (f + g),
        lambda f: g[1] / f,
        lambda f: f / (SR.pi() * x).exp(),
    ):
        found, wanted = combine(uncertain), combine(exact).change_ring(SR)
        assert found.base_ring() in (RBF, CBF) and found.prec() == 4
        assert all(CBF(found[n]).overlaps(CBF(wanted[n].n(100))) for n in range(4))


def test_balls_refuse_a_series_with_a_parameter():
    f = desolve_series("y' = y^2", ics=[0, RBF(2).add_error(RADIUS)], top=2)
    with pytest.raises(TypeError, match="give values to parameters"):
        f * desolve_series("y' = sin(a)*y", ics=[0, 1], top=2)


@pytest.mark.parametrize("rest", ["", " + x*y^2"])
def test_a_warning_shows_the_users_number(rest):
    with pytest.warns(UserWarning, match=r"x\^\(1.2345678901234567\)") as caught:
        desolve_series(f"x*y' = 1.2345678901234567*y{rest}", ics=[0, 0], top=2)
    assert "uncertain" not in str(caught[0].message)


def test_late_terms_keep_their_digits_beside_an_uncertain_coefficient():
    f = desolve_series("y'' + 1.2345678901234567*y", ics=[0, 1.1234567890123456, 0], top=30)
    assert f[30].accuracy() > 40
