"""Derivatives and integrals of series agree with those of the formula that they spell."""

import pytest
from sage.all import CC, QQ, SR, Infinity, dumps, loads, sin, sqrt

from sage_truncseries import DiffOperatorRing, desolve_series

x, a = SR.var("x"), SR.var("a")
WAYS = [(x,), (a,), (x, a), (a, x), (a, 2), (x, 2, a)]


def exponential(rate, point, top, **options):
    """The series, and the function that it is of."""
    equation = DiffOperatorRing(SR["x"])(f"y' = ({rate})*y")
    return equation.at(point).series_solution([1], top=top, **options), (rate * (x - point)).exp()


def assert_is_expansion(series, formula, point, count):
    for n in range(count):
        expected = formula.derivative(x, n).subs(x=point) / SR(n).factorial()
        assert abs(CC((SR(series[n]) - expected).subs(a=QQ(3) / 7))) < 1e-10


@pytest.mark.parametrize("rate", [a, sin(a), sqrt(2) * a])
@pytest.mark.parametrize("point", [0, 1, a, a**2 + 1])
def test_by_the_variable_and_a_parameter_in_any_order(rate, point):
    short, formula = exponential(rate, point, 4)
    lazy, _ = exponential(rate, point, 1, lazy=True)
    for how in WAYS:
        found = short.derivative(*how)
        assert found.prec() >= 2
        assert_is_expansion(found, formula.derivative(*how), point, found.prec())
    assert_is_expansion(loads(dumps(lazy.derivative(a, x))), formula.derivative(a, x), point, 4)


def test_after_a_value_for_another_parameter():
    f = desolve_series("y' = b*y", ics=[1, 1], top=3).subs(b=sin(a))
    assert_is_expansion(f.derivative(a), (sin(a) * (x - 1)).exp().derivative(a), 1, 4)


@pytest.mark.parametrize("rate", [a, sin(a)])
@pytest.mark.parametrize("point", [0, 1, a])
def test_integral_by_the_variable(rate, point):
    f, formula = exponential(rate, point, 3)
    assert f.integral(x).prec() == 5
    assert_is_expansion(f.integral(x), (formula - 1) / rate, point, 5)
    lazy, _ = exponential(rate, point, 1, lazy=True)
    assert_is_expansion(lazy.integral(x), (formula - 1) / rate, point, 5)


def test_integral_by_a_parameter_gains_no_term():
    f = desolve_series("y' = sin(a)*y", ics=[1, 1], top=1)
    assert f.integral(a).prec() == 2 and f.integral(a)[1] == -a.cos()
    for other in (exponential(sin(a), a, 1)[0], desolve_series("y' = a*y", ics=[0, 1])):
        with pytest.raises(ValueError, match="cannot integrate this series by a"):
            other.integral(a)


@pytest.mark.parametrize("end", [Infinity, -Infinity])
def test_at_infinity(end):
    f = desolve_series("x^2*y' = a*y", at=end, top=4)[0].series()
    assert (SR(f.derivative(a, x)) - SR(f).derivative(a, x)).expand().is_trivial_zero()
    assert f.derivative(x).integral(x) == f - 1
    with pytest.raises(ArithmeticError, match=r"a term in log\(x\)"):
        f.integral(x)


def test_a_lazy_series_at_infinity():
    solutions = DiffOperatorRing(QQ["x"])("x^3*y' = y").at(Infinity).laurent_solutions(8)
    (lazy,), (plain,) = solutions.basis(lazy=True), solutions.basis()
    for image in (lambda f: f.derivative(x), lambda f: f.integral(x), lambda f: f.integral()):
        assert all(image(lazy)[n] == image(plain)[n] for n in range(-2, 8))
    with pytest.raises(ArithmeticError, match=r"a term in log\(x\)"):
        lazy.shift(1).integral(x)


def test_limits_and_formulas_are_not_taken_for_a_variable():
    f = desolve_series("y'' + sin(y) = 0", ics=[0, 1, 0], top=2)
    for series in (f, exponential(sin(a), 1, 2, lazy=True)[0]):
        for how in ([(x, 0, 1)], [x, 0, 1], [0, 1]):
            with pytest.raises(ValueError, match="no definite integral"):
                series.integral(*how)
        for method in (series.derivative, series.integral):
            with pytest.raises(TypeError, match="expected a variable"):
                method(x**2)
    assert (SR(f).truncate().integral(x, 0, 1) - 1 + sin(SR(1)) / 6).is_trivial_zero()
    assert f.integral(var=x) == f.integral()


def test_an_unknown_constant_term_drops_out():
    f = desolve_series("y' = y", ics=[1, 1], top=0)
    assert f.derivative(x).prec() == 0 and f.derivative(x, 2).prec() == 0
