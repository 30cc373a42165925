"""A result is its point, its variable and its exact terms, and can be substituted back."""

import warnings
from operator import add, eq, mul, sub, truediv

import mpmath
import pytest
from prompt import terms, x
from sage.all import (
    QQ,
    RBF,
    SR,
    Infinity,
    QQbar,
    RealField,
    arctan,
    cos,
    diff,
    dumps,
    erf,
    exp,
    latex,
    loads,
    log,
    matrix,
    pi,
    sin,
    sqrt,
    tanh,
    vector,
)

from sage_truncseries import DiffOperatorRing, desolve_series

a, b = SR.var("a,b")
HALF = QQ(1) / 2


def exponential(point=0, start=1, top=2):
    return desolve_series("y' = y", ics=[point, start], top=top)


def lazy(point=0, top=3):
    return DiffOperatorRing(SR["x"])("y' = y").at(point).series_solution([1], top=top, lazy=True)


def is_zero(formula):
    return SR(formula).simplify_rational().is_trivial_zero()


def test_what_a_series_over_sr_returns_is_differentiated_by_x():
    f = desolve_series("y'' + sin(y)", ics=[0, 1, 0], top=4)
    s, c = sin(SR(1)), cos(SR(1))
    assert is_zero(SR(diff(f.truncate(), x)) + s * x - s * c * x**3 / 6)
    assert is_zero(SR(f.pade(2, 2).derivative(x)) - diff(SR(f.pade(2, 2)), x))
    assert SR(f.pade(2, 2).derivative(x)).has(x)
    composed = diff(f(desolve_series("y' = y + 1", ics=[0, 0])), x)
    assert is_zero(composed[1] + s) and is_zero(composed[2] + 3 * s / 2) and composed.prec() == 4
    assert is_zero(SR(desolve_series("y' = pi*y", ics=[0, 1], top=1).truncate()) - 1 - pi * x)


KINDS = [
    exponential,
    lazy,
    lambda point: exponential(point).laurent_series(),
    lambda point: exponential(point, log(SR(2))),
    lambda point: desolve_series("y' = y", at=point, top=2)[0],
]


@pytest.mark.parametrize(("one", "two"), [(a, b), (sqrt(2), sqrt(3)), (0, 1), (pi, log(SR(2)))])
def test_results_at_different_points_never_combine(one, two):
    firsts, seconds = ([kind(point) for kind in KINDS] for point in (one, two))
    for f in firsts:
        for g in seconds:
            assert f != g and not eq(f, g)
            for operation in (add, sub, mul, truediv, lambda *pair: vector(pair)):
                with pytest.raises(TypeError):
                    operation(f, g)
    f, g = firsts[0], seconds[0]
    assert vector([f]) != vector([g]) and f.truncate() != g.truncate()
    for mixture in (
        lambda: matrix([[f, 1], [1, g]]),
        lambda: vector([f, 1]) + vector([g, 1]),
        lambda: vector([f, 1]) * vector([g, 1]),
        lambda: matrix([[f]]) * g,
        lambda: g.truncate() * f,
    ):
        with pytest.raises(TypeError):
            mixture()
    with pytest.raises((TypeError, ValueError), match="cannot be combined|two different variables"):
        DiffOperatorRing(SR["x"])("y'").at(one).series_solution([1], rhs=g)


def test_equal_points_combine_however_they_are_written():
    f, g, h = (exponential(p) for p in (sqrt(2), sqrt(8) / 2, QQbar(2).sqrt()))
    assert f == g == h and terms(f * g / h) == terms(f) and vector([f, h])[1] == f
    total = vector([f * a, 1]) + vector([h * sqrt(3), 1])
    assert is_zero(total[0].value(sqrt(2)) - a - sqrt(3))


def test_a_plain_series_is_at_the_origin():
    far = desolve_series("x^2*y' = y", at=Infinity, top=3)[0].series()
    for f in (far, exponential(1)):
        for other in (QQ[["x"]]([1, 1], 3), exp(x).series(x, 3)):
            with pytest.raises((TypeError, ValueError)):
                other + f
    assert terms(exp(x).series(x, 2) + exponential()) == ({0: 2, 1: 2}, 2)


def test_small_numbers_are_not_zero_and_zeros_are():
    f = exponential(start=1 - erf(10), top=1)
    for g in (2 * f, f * f, f.laurent_series() * 2, vector([f]) * vector([2]), loads(dumps(f))):
        assert g.valuation() == 0 and g and "erf(10)" in str(g) and g != 0
    assert (2 * f.truncate()).degree() == 1 and (1 / f).valuation() == 0
    pole = 1 / (exponential(start=log(6)) - log(2) - log(3))
    assert pole.valuation() == -1 and is_zero(pole[-1] - 1 / log(6))


def test_values_have_all_their_digits():
    with mpmath.workdps(100):
        expected = [float(1.5 * (1 - mpmath.tanh(60))), float(mpmath.erfc(10) / 2)]
    found = [
        exponential(start=1 - tanh(60), top=1).value(0.5),
        desolve_series("y' = 1 - erf(x)", ics=[10, 0], top=1).value(10.5),
    ]
    assert all(abs(value / right - 1) < 1e-14 for value, right in zip(found, expected, strict=True))
    hidden = exponential(start=(1 - tanh(60)) * 10**60 + 1, top=0).value(RealField(100)(1))
    assert abs(hidden / (expected[0] / 1.5 * 1e60 + 1) - 1) < 1e-14
    assert desolve_series("y' = 1/3", ics=[0, -1]).value(3.0) == 0


def test_a_root_is_the_principal_one_before_and_after_a_value_is_set():
    f = exponential(start=(a - 4) ** 2, top=1)
    for root in (sqrt(f.subs(a=pi)), sqrt(f).subs(a=pi), f.subs(a=pi) ** HALF):
        assert abs(root.value(0.0) - (4 - pi).n()) < 1e-14


def test_latex_puts_no_two_numerals_side_by_side():
    assert r"2 \cdot 2^{2/5}" in latex(desolve_series("y' = y^1.4", ics=[0, 2], top=1))
    assert r"\sqrt{2} \cdot 3^{1/3}" in latex(exponential(1, sqrt(2) * 3 ** QQ("1/3") * sin(a)))


@pytest.mark.parametrize("point", [0, 1])
def test_a_lazy_series_sums_the_terms_that_follow_from_those_asked_for(point):
    s, f = lazy(point), exponential(point, top=3).laurent_series()
    for image in (
        lambda f: f.shift(5),
        lambda f: f.shift(-2),
        lambda f: 1 / f,
        lambda f: 1 + f,
        lambda f: (x - point) ** 3 * f,
        lambda f: (f - 1) ** 2,
        lambda f: 1 / (f - 1),
        lambda f: sin(f),
        lambda f: f(f - 1),
    ):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert is_zero(image(s).value(point + HALF) - image(f).value(point + HALF))
    assert (s * exponential(point, top=30)).prec() == 31
    assert terms(f(s - 1)) == terms(s(f - 1)) == terms(f(f - 1)) and f(f - 1).prec() == 4


@pytest.mark.parametrize("point", [0, 1, a])
@pytest.mark.parametrize(
    ("text", "residual"),
    [
        ("y'' + sin(y)", lambda f: diff(f, x, 2) + sin(f)),
        ("y'' = x*y + exp(-x)*y'", lambda f: x * f + exp(-x) * diff(f, x) - diff(f, x, 2)),
        (
            "y'' = sqrt(1 + y'^2)/(3 + x)",
            lambda f: sqrt(1 + diff(f, x) ** 2) / (3 + x) - diff(f, x, 2),
        ),
        ("y'' = b*log(y) + arctan(y)", lambda f: b * log(f) + arctan(f) - diff(f, x, 2)),
        ("y'' = y^b + 2^y", lambda f: f**b + 2**f - diff(f, x, 2)),
    ],
)
def test_a_solution_can_be_substituted_back(text, residual, point):
    f = desolve_series(text, ics=[point, 2, 1], top=4)
    assert terms(residual(f)) == ({}, 3)
    assert terms(residual(f + (x - point) ** 4))[0].keys() == {2}


def test_a_general_solution_can_be_substituted_back():
    f = desolve_series("y' = 1/y", top=3)[0].series()
    assert terms(diff(f, x) - 1 / f) == ({}, 3)
    for field in (QQ, SR):
        g = DiffOperatorRing(field["x"])("y' = x*y").laurent_solutions(4)[0]
        assert terms(diff(g, x) / g - x) == terms(g**-1 * diff(g, x) - x) == ({}, 4)
        assert terms(g - SR.var("c1") * exp(x**2 / 2)) == ({}, 5)


def test_a_formula_may_replace_the_variable_at_the_origin():
    f = exponential(top=3)
    assert terms(f(-x) * f) == ({0: 1}, 4) and terms(f(log(1 + x))) == ({0: 1, 1: 1}, 4)
    assert f(x**2).prec() == 8 and lazy()(2 * x)[5] == QQ(32) / 120
    with pytest.raises(ValueError, match="positive valuation"):
        f(x + 1)


def test_terms_that_are_balls_give_a_ball():
    value = (exponential() * RBF(1).add_error(0.25)).value(1.0)
    assert value.contains_exact(RBF(2.5).add_error(0.6)) and value.rad() < 0.7


def test_no_term_is_lost_to_the_default_precision():
    f = exponential(top=40)
    assert terms(f * exp(-x)) == ({0: 1}, 41) and terms(log(f)) == ({1: 1}, 41)
    assert (f / (1 - x)).prec() == (f * (1 / (1 - QQ["x"].gen()))).prec() == 41


@pytest.mark.parametrize(
    ("name", "point"), [("x_local", sqrt(2)), ("x_minus_1", 1), ("x_local", a)]
)
def test_a_parameter_may_have_the_name_of_the_local_variable(name, point):
    symbol, expected = SR.var(name), desolve_series("y' = 3*y", ics=[point, 1], top=2)
    f = desolve_series(f"y' = {name}*y", ics=[point, 1], top=2)
    assert f.subs(**{name: 3}) == expected and (symbol * f).subs({symbol: 3}) == 3 * expected
    assert f.derivative(symbol).subs({symbol: 3}) == (x - point) * expected
    assert desolve_series("y' = b*y", ics=[point, 1], top=2).subs(b=symbol) == f
    assert desolve_series(f"y' = {name}*y", at=point, top=2)[0].subs({symbol: 3}) == expected


def test_a_sum_that_visibly_diverges_warns():
    f = desolve_series("(1 + x^2)*y' = 1", ics=[0, 0])
    far = desolve_series("x^2*y' = y", at=Infinity, top=8)[0].series()
    for series, point in [(f, 2.0), (f, -2), (f, 2 * QQbar.gen()), (lazy(1, 8), 20), (far, 0.01)]:
        with pytest.warns(UserWarning, match=r"do not decrease.*as_function\(\)"):
            series.value(point)
    hermite = desolve_series("y'' - 2*x*y' + 16*y", ics=[0, 1, 0])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert abs(f.value(0.5) - arctan(0.5)) < 1e-4 and far.value(2) > 0
        assert hermite.value(5) * 1680 == mpmath.hermite(8, 5) and f.value(a).has(a)
        assert exponential(1, top=8).truncate().value(20) > 0


def test_the_parent_at_the_origin_is_sages_own():
    f, ring = exponential(), QQ[["x"]]
    assert (1 / f).parent() is (ring.gen() + f).parent() is ring and f in ring
    assert ring(f) == f and ring([1, 1, HALF], 3) == f and QQ["x"](f) == f.truncate()
    assert (1 / f).value(1) == HALF and (f * vector([1, 2]))[1].value(1) == 5
    assert (matrix(QQ, [[1, 2], [3, 4]]) + f)[1, 1] == f + 4 and f.truncate().parent() is QQ["x"]


@pytest.mark.parametrize("point", [0, 1])
def test_terms_have_numbers_after_pi_is_put_for_a_parameter(point):
    after = desolve_series("y' = y*(1 - y/a)", ics=[point, 1], top=2).subs(a=pi)
    before = desolve_series("y' = y*(1 - y/pi)", ics=[point, 1], top=2)
    assert after[1].n() == pytest.approx(float(1 - 1 / pi))
    assert after == before
