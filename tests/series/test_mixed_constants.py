"""Series over different constants combine term by term, also if one of them is over ``SR``."""

from itertools import product
from operator import add, mul, sub, truediv

import pytest
from sage.all import (
    CC,
    QQ,
    SR,
    PolynomialRing,
    QQbar,
    diff,
    dumps,
    loads,
    matrix,
    pi,
    sin,
    sqrt,
    vector,
)

from sage_truncseries import DiffOperatorRing, desolve_series

x, a, b = SR.var("x,a,b")
RATES = [SR(1), sqrt(2), a, b, sin(a), pi]
POINTS = [0, 1]


def exponential(rate, point):
    return desolve_series(f"y' = ({rate})*y", ics=[point, 1], top=3), (rate * (x - point)).exp()


def assert_is_expansion(series, formula, point, count=4):
    assert count <= series.prec() < 6
    for n in range(count):
        expected = formula.derivative(x, n).subs(x=point) / SR(n).factorial()
        assert abs(CC((SR(series[n]) - expected).subs(a=QQ(3) / 7, b=2))) < 1e-10


@pytest.mark.parametrize("point", POINTS)
def test_arithmetic_between_any_two(point):
    cases = [exponential(rate, point) for rate in RATES]
    for (f, one), (g, two), operation in product(cases, cases, [add, sub, mul, truediv]):
        assert_is_expansion(operation(f, g), operation(one, two), point)


@pytest.mark.parametrize("point", POINTS)
def test_a_function_of_x_is_no_constant(point):
    f, formula = exponential(sin(a), point)
    t = QQ["x"].gen()
    for other, operation in product([x + 2, t + 2, 1 / (x + 2), 1 / (t + 2)], [add, mul, truediv]):
        assert_is_expansion(operation(f, other), operation(formula, SR(other)), point)
        assert_is_expansion(operation(other, f), operation(SR(other), formula), point)
    assert_is_expansion((x * vector([f, f]))[1], x * formula, point)
    for entry in (vector([f, x])[1], vector([f, t])[1], vector([f.laurent_series(), x])[1]):
        assert (entry[0], entry[1]) == (point, 1)
    assert (vector([f, f]) * (1 / (x - point)))[0][-1] == 1 and f != 1 / (x - point)
    assert f.parent()(f.polynomial(), 2).prec() == 2
    assert_is_expansion(diff(x * f, x), diff(x * formula, x), point, 3)
    assert_is_expansion(sin(x + 1) * f, sin(x + 1) * formula, point)


@pytest.mark.parametrize("point", POINTS)
@pytest.mark.parametrize("rate", RATES[:3])
def test_conversions_keep_the_terms_apart(rate, point):
    (f, one), (g, two) = exponential(sin(a), point), exponential(rate, point)
    converted = [
        g.change_ring(SR),
        g.base_extend(SR),
        loads(dumps(f)).parent()(g),
        vector([f, g])[1],
        vector([g.laurent_series(), f])[0],
    ]
    for series in converted:
        assert_is_expansion(series, two, point)
        assert series == g and g == series and series != f
    assert_is_expansion(matrix([[f, g], [g, 2]]).det(), 2 * one - two**2, point)
    assert_is_expansion(f(g - 1), one.subs(x=two - 1 + point), point)
    assert_is_expansion(g(f - 1), two.subs(x=one - 1 + point), point)


def test_sage_own_series_beside_one_over_the_symbolic_ring():
    f, formula = exponential(sin(a), 0)
    for field in (QQ, SR):
        ring = field[["x"]]
        assert_is_expansion(ring([1, 2]) * f, (1 + 2 * x) * formula, 0)
        assert_is_expansion(f - ring([1, 2]), formula - 1 - 2 * x, 0)
    assert f == SR[["x"]](f.list(), 4) and f in SR[["x"]]


@pytest.mark.parametrize("point", POINTS)
@pytest.mark.parametrize("rate", RATES)
def test_an_operator_over_the_rationals_takes_any_of_them(rate, point):
    f, formula = exponential(rate, point)
    operator = DiffOperatorRing(QQ["x"])("y' - x*y").at(point)
    assert_is_expansion(operator(f), diff(formula, x) - x * formula, point, 3)
    assert_is_expansion((f * operator)[1], formula, point)


@pytest.mark.parametrize("numbers", [QQ, QQbar])
def test_one_parameter_in_a_ring_for_several(numbers):
    text = "x*y' = a*y + x*y/(a + 1)" if numbers is QQ else "x*y' = a*y + x*y/(a + sqrt(2))"
    rings = PolynomialRing(numbers, 1, "a"), PolynomialRing(numbers, "a")
    one, two = (DiffOperatorRing(r.fraction_field()["x"])(text).formal_solutions(3) for r in rings)
    assert repr(one[0].subs(a=2)) == repr(two[0].subs(a=2))


def test_a_family_with_one_constant_takes_symbolic_factors():
    family = desolve_series("x*y' + y^2 - y = x^2", top=2)[1].series()
    assert (family * x).subs(c1=3) == family.subs(c1=3).shift(1)
    assert (family * exponential(a, 0)[0]).subs(c1=3, a=2).list() == [0, 3, -2]


def test_keywords_reach_the_point_and_the_variable():
    f = desolve_series("y' = y", ics=[a, 1], top=1)
    assert repr(f(a=2)) == "1 + (x - 2) + O((x - 2)^2)" and f(a=2, x=5) == 4


@pytest.mark.parametrize("point", [0, 1, "sqrt(2)"])
@pytest.mark.parametrize("is_shown", [False, True])
def test_a_polynomial_in_a_parameter_is_not_taken_for_the_local_variable(point, is_shown):
    f = DiffOperatorRing(SR["x"])("y' = log(2)*y").at(SR(point)).series_solution([1], 2)
    f, a = f.change_ring(SR) if is_shown else f, QQ["a"].gen()
    for found in (a / f.truncate(), vector([a, f])[0], vector([f.truncate(), a])[1]):
        assert found.subs(a=5)(0) == 5
