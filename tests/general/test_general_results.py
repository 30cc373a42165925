"""What families with modes and corrected solutions do, leave open, and refuse."""

import pytest
from general_checks import SYMBOLS, x
from sage.all import QQ, SR, Infinity, dumps, function, latex, loads

from sage_truncseries import AlgebraicODE, desolve_series

a, n = SYMBOLS["a"], SYMBOLS["n"]


def _formal(equation, **options):
    return desolve_series(equation, formal=True, **{"top": 2, **options})


def test_a_family_has_values_graphs_and_notations():
    family = _formal("x*y' = a*y + y^2", ics=[0, 0])[0]
    member = family.subs(a=SR(2).sqrt(), C1=1)
    assert abs(member.value(0.25) - (0.25**2**0.5 + 0.25**8**0.5 / 2**0.5)) < 1e-12
    assert member.assumptions() == [] and len(member.plot((0, 1))) == 1
    assert family.maple_text() == "[C1*x^a + C1^2/a*x^(2*a) + O(x^(3*a)), {Re(a) > 0}]"
    assert r"\operatorname{Re}\left(a\right) > 0" in latex(family)
    with pytest.raises(ValueError, match=r"the assumption Re\(a\) > 0 fails"):
        family.subs(a=-1)


def test_a_system_has_an_entry_for_each_unknown():
    (family,) = _formal(["x*u' = u + x", "v' = u^2"], ics=[0, 0, 0])
    member = family.specialize(u_1=2)
    assert member.value(1) == [2, QQ((26, 27))] and member.series()["u"] == x * (x.log() + 2)
    assert len(member.plot((0.1, 1))) == 2


@pytest.mark.parametrize(
    "make",
    [
        lambda: _formal("x*y' = a*y + y^2 + x"),
        lambda: _formal("x*y' = y^2"),
        lambda: _formal(["x*u' = u + x", "v' = u^2 + O(x^4)"], ics=[0, 0, 0]),
        lambda: desolve_series("y'' + x^n*y = log(x)", top=1),
        lambda: desolve_series(["u' = v", "v' = log(x)*u"], top=2),
        lambda: desolve_series("y' = y^2 + x^n", ics=[0, 1], top=1),
    ],
)
def test_results_are_saved_whole(make):
    result = make()
    again = loads(dumps(result))
    assert again == result and repr(again) == repr(result)
    assert latex(again) == latex(result) and again.maple_text() == result.maple_text()


def test_conditions_that_exclude_each_other_give_separate_families():
    found = [
        f for f in _formal("y'' + y'/x - n^2*y/x^2 + y - y^3", top=0, depth=1) if f.exponent() != -1
    ]
    assert sorted((len(f.parameters()), str(f.assumptions())) for f in found) == [
        (1, "[real_part(n) < 1]"),
        (1, "[real_part(n) > -1]"),
        (2, "[real_part(n) > -1, real_part(n) < 1]"),
    ]


def test_initial_values_are_a_condition_too():
    assert str(desolve_series("y' = y^2 + x^n")[0].assumptions()) == "[real_part(n) > -2]"
    y = desolve_series("y' = y^2 + x^n", ics=[0, 1])
    assert str(y.assumptions()) == "[real_part(n) > -1]"
    with pytest.raises(ValueError, match="assumption"):
        y.subs(n=-QQ((3, 2)))


def test_a_family_that_another_includes_is_left_out():
    (family,) = _formal(["x*u' = u", "x*v' = 2*v + u^2 - x^2"], ics=[0, 0, 0])
    assert family.specialize(u_1=3, v_2=1).series()["v"] == x**2 * (8 * x.log() + 1)


def test_each_factor_of_a_reducible_equation_counts():
    found = _formal("(x*y' - y - x - y^2)^2*(y' - 1) = 0", ics=[0, 0])
    (expected,) = _formal("x*y' = y + x + y^2", ics=[0, 0])
    assert [f.series() for f in found] == [expected.series(), x] and found.is_complete()
    roots = desolve_series("y^2 = 1 + x^n", "y", depth=1)
    assert sorted(str(f.series()) for f in roots) == [
        "-1 - 1/2*x^n + O(x^(2*n))",
        "1 + 1/2*x^n + O(x^(2*n))",
    ]


def test_the_warning_of_a_linear_equation_names_the_right_call():
    (family,) = _formal("2*x*y' = 3*y", ics=[0, 0])
    assert family.subs(c3_2=2).series() == 2 * x ** QQ((3, 2))
    assert list(_formal("x*y'' + y' + x*y")) == list(desolve_series("x*y'' + y' + x*y", top=2))


@pytest.mark.parametrize(
    ("equation", "options", "reason"),
    [
        ("x*y' = y^2", {}, "border"),
        ("x*y' = y^2", {"ics": [0, 0]}, "border"),
        ("x*y*y' = 1", {}, "logarithm may lead"),
        ("x^2*y*y'' + x*y*y' + x^2*y'^2 = x*y^3", {}, "logarithm may lead"),
        ("y*y'' = y'^2", {"at": Infinity}, "exponential"),
        ("y'^2 = 4*y", {}, None),
        ("y' = y^2 + log(x)", {}, None),
        ("x*y*y' = 1 + y + x*log(x)", {}, "logarithm may lead"),
        ("x*y' = y^2 + y^3 + 1/y", {}, None),
        ("y'' = exp(y)", {}, "logarithm"),
        ("y'' + y'/x + y = y^3", {"ics": [Infinity, 0]}, "border"),
        ("x^2*(y*y'' + y'^2) = 2*y^2 + x^3*y^3", {}, "no rational"),
        (["x*u' = v", "x*v*v' = 1"], {}, "logarithm"),
    ],
)
def test_what_is_not_reached_is_open(equation, options, reason):
    found = _formal(equation, **options)
    assert found.is_complete() == (reason is None)
    assert reason is None or any(reason in case.reason() for case in found.undetermined())


@pytest.mark.parametrize("equation", ["y' = log(x)*y/x", "x*y' = log(x)*y^2", "y' = y/log(x)"])
def test_without_a_dominant_part_the_refusal_says_so(equation):
    with pytest.raises(ValueError, match="no dominant part"):
        desolve_series(equation)


def test_bad_options():
    for depth, error in ((0, ValueError), (-1, ValueError), (1.5, TypeError), (10**6, ValueError)):
        with pytest.raises(error, match="depth"):
            desolve_series("y' = y^2", formal=True, depth=depth)
    with pytest.raises(ValueError, match="as many equations as unknowns"):
        _formal(["u' = v", "v' = -u", "u^2 + v^2 = 1"])


def test_an_algebraic_ode_gives_the_same_families():
    y = function("y")(x)
    equation = y * y.diff(x) ** 2 == y - 1
    found = AlgebraicODE(equation, y).formal_solutions(Infinity, 2)
    assert found == _formal(equation, at=Infinity) and len(found) == 3


def test_the_names_of_the_user_are_not_taken():
    family = _formal("x*y' = sqrt(2)*y + C1*y^2", ics=[0, 0])[0]
    assert str(family.parameters()) == "(K1,)"
