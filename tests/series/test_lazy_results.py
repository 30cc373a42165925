"""Lazy results take what the other series take."""

import pytest
from prompt import prompt_over
from sage.all import QQ, SR, Infinity, QQbar, dumps, loads, plot, sqrt

from sage_truncseries import DifferentialSystem, DiffOperatorRing

FIELDS = [QQ["a,b"].fraction_field(), SR]


def operator(field, text="y'' = a*y + b*x*y'"):
    return DiffOperatorRing(field["x"])(text)


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("point", [0, 1])
@pytest.mark.parametrize("value", [2, sqrt(2), SR.var("b")])
def test_setting_a_parameter_commutes_with_solving(field, point, value):
    moved = operator(field).at(point)
    after = moved.series_solution([1, 2], top=3, lazy=True).subs(a=value)
    before = moved.subs(a=value).series_solution([1, 2], top=9)
    for series in (after, loads(dumps(after))):
        assert SR(series[9]).has(SR.var("b"))
        difference = (SR(series[9]) - SR(before[9])).subs(b=3)
        assert QQbar(difference) == 0


def test_values_use_the_terms_up_to_top_also_after_arithmetic():
    moved = operator(QQ, "y'' = x*y").at(1)
    lazy, plain = (moved.series_solution([1, 2], top=4, lazy=flag) for flag in (True, False))
    for image in (lambda f: f, lambda f: f * f, lambda f: 1 / f, lambda f: 3 - 2 * f):
        assert image(lazy).value(QQ(3) / 2) == image(plain).value(QQ(3) / 2)
        assert "(x - 1)^2" in repr(image(lazy))
    assert lazy.derivative(SR.var("x")).value(2) == plain.derivative().value(2)
    assert SR(lazy).subs(x=2) == plain.value(2) and repr(0 * lazy) == "0"
    assert len(plot(lazy, (1, 2))) == 1


def test_at_infinity_and_in_a_system():
    (f,) = operator(QQ, "x^2*y' + y").at(Infinity).laurent_solutions(3).basis(lazy=True)
    assert f.value(2) == QQ(79) / 48 and f.derivative(SR.var("x"))[2] == -1
    q = prompt_over(FIELDS[0])
    system = DifferentialSystem.first_order(q("D"), [[0, q("a")], [1, 0]])
    assert system.series_solution([1, 0], top=2, lazy=True)[0].subs(a=2)[4] == QQ(1) / 6


def test_a_pole_in_a_later_term_is_an_error_at_that_term():
    (f,) = operator(FIELDS[0], "x*y'' + a*y' + y").laurent_solutions(2).basis(lazy=True)
    special = f.subs(a=-5)
    assert special[1] == QQ(1) / 5
    with pytest.raises(ValueError, match="a denominator vanishes"):
        special[6]


def test_a_parameter_that_only_later_terms_have_gets_its_value():
    f = operator(SR, "y' = b*x^5*y").series_solution([1], top=2, lazy=True)
    assert [g.subs(b=2)[6] for g in (f, f.change_ring(SR))] == [QQ(1) / 3] * 2
    g = operator(QQ, "y' = y").series_solution([1], top=2, lazy=True)
    assert (g + QQ["b"].gen() * g.shift(5)).subs(b=2)[5] == 2 + QQ(1) / 120


@pytest.mark.parametrize("point", [0, 1])
def test_an_integral_by_x_takes_constants(point):
    f = operator(QQ, "y' = y").at(point).series_solution([1], top=2, lazy=True)
    assert f.integral(SR.var("x"), constants=[5]).value(point + 1) == 6 + QQ(2) / 3
    for twice in (f.integral([3, 7]), f.integral(2, constants=[3, 7])):
        assert [twice[n] for n in range(4)] == [3, 7, QQ(1) / 2, QQ(1) / 6]


@pytest.mark.parametrize("field", [QQ, SR])
@pytest.mark.parametrize("point", [0, 1, Infinity])
def test_a_lazy_series_combines_with_a_polynomial(field, point):
    moved = operator(field, "x^2*y' = y" if point is Infinity else "y' = y").at(point)
    lazy, long = moved.series_solution([1], 2, lazy=True), moved.series_solution([1], 9)
    p = long.truncate(2)
    for combined in (lambda f: f + p, lambda f: p * f, lambda f: p / f, lambda f: f + (p - p)):
        assert [combined(lazy)[n] for n in range(9)] == combined(long).padded_list(9)


def test_the_rings_generator_names_the_local_variable():
    moved = operator(QQ, "y' = 2*y").at(1)
    lazy = moved.series_solution([1], 2, lazy=True)
    for f in (lazy, moved.series_solution([1], 2)):
        t = f.parent().gen()
        assert (f.derivative(t)[1], f.integral(t)[2]) == (4, 1)
    assert lazy.integral(lazy.parent().gen(), constants=[3]).value(1) == 3
