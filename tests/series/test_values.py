"""Values, graphs, symbolic forms and values for parameters, on every kind of result."""

import math

import pytest
from prompt import prompt_over, q, symbolic, terms, x, y
from sage.all import (
    CC,
    CDF,
    QQ,
    SR,
    I,
    Infinity,
    QQbar,
    RealField,
    cos,
    dumps,
    exp,
    fast_callable,
    loads,
    numerical_integral,
    parametric_plot,
    pi,
    plot,
    vector,
)

from sage_truncseries import DiffOperatorRing, desolve_series
from sage_truncseries.solutions.pochhammer import pochhammer

a, b = SR.var("a b")
HALF = QQ(1) / 2
D = DiffOperatorRing(SR["x"]).gen()


def solve(formula, **options):
    return desolve_series(symbolic(formula), y, **options)


KINDS = {
    "power series": lambda a: _by(a, "y1 - a*y", ics=[0, 1]),
    "at a point": lambda a: _by(a, "y1 - a*y^2", ics=[2, 1]),
    "over SR": lambda a: _by(a, "y1 - a*sin(x)*y", ics=[1, 1]),
    "laurent": lambda a: (x * D + 1 + a * x).laurent_solutions(4).basis()[0],
    "laurent at infinity": lambda a: (x**2 * D + a).at(Infinity).laurent_solutions(4).basis()[0],
    "formal": lambda a: _by(a, "(x - 1)*y1 - (a + x)*y", at=1)[0],
    "at minus infinity": lambda a: _by(a, "y1 - (a + 1/(3*x) + 1/x^2)*y", at=-Infinity)[0],
    "closed form": lambda a: (x * D**2 + (a + 1) * D - 1).hypergeometric_solutions()[0],
    "family": lambda a: _by(a, "y*y1 - a")[0].specialize(c0=1),
    "generic family": lambda a: _by(a, "y1 - a*sin(y)")[0].specialize(c0=1),
}


def _by(value, formula, **options):
    return desolve_series(symbolic(formula, a=value), y, top=4, **options)


@pytest.mark.parametrize("value", [SR(-1) / 3, -SR(2).sqrt() / 2, -SR(1).sin()])
@pytest.mark.parametrize("kind", KINDS)
def test_a_parameter_may_be_set_before_or_after_solving(kind, value):
    after, before = KINDS[kind](a).subs(a=value), KINDS[kind](value)
    point = QQ(-7) / 2 if "infinity" in kind else QQ(3) / 2
    number = CC(SR(before.value(point)).n())
    assert abs(after.value(float(point)) - number) < 1e-12 * abs(number)
    assert abs(CC(SR(after).truncate().subs(x=point).n()) - number) < 1e-12 * abs(number)
    assert abs(CC(KINDS[kind](a).value(point).subs(a=value).n()) - number) < 1e-12 * abs(number)


@pytest.mark.parametrize("interval", [[(2, 3)], [(x, 2, 3)], [2, 3], [(q("x"), 2, 3)]])
def test_a_graph_is_in_the_users_variable(interval):
    for result in (solve("y1 - y", ics=[2, 1], top=12), solve("y1 - y", at=2, top=12)[0]):
        (line,) = plot(result, *interval, plot_points=5, adaptive_recursion=0)
        assert all(abs(height - CC(place - 2).exp()) < 1e-8 for place, height in line)
        assert min(line.xdata) == 2 and max(line.xdata) == 3
    assert len(plot(q("D^2 + 1").laurent_solutions(), *interval, plot_points=3)) == 2
    with pytest.raises(ValueError, match="needs a value for a"):
        plot(solve("y1 - a*y", ics=[0, 1]), *interval)


def test_values():
    series = solve("y1 + y", ics=[0, 1], top=300)
    assert abs(series.value(50.0) / CC(-50).exp() - 1) < 1e-14  # in spite of the cancellation
    assert series.value(RealField(200)(1)).precision() == 200
    assert solve("y1 - y", ics=[1, 1], top=2).value(2).parent() is QQ
    (s,) = q("3*T - 2").formal_solutions(0)
    assert QQbar(s(-8)) == QQbar(-8) ** (QQ(2) / 3) and s(0) == 0 and s(x=8) == 4
    with pytest.raises(ValueError, match="no value at x = 0"):
        q("T + 1").formal_solutions()[0](0)
    with pytest.raises(ValueError, match=r"solve L\.subs\(a=0\)"):
        solve("a*y1 - y", ics=[0, 1]).subs(a=0)
    with pytest.raises(ValueError, match="cannot depend on the variable"):
        solve("a*y1 - y", ics=[0, 1]).subs(a=x)


def test_the_point_may_be_a_parameter():
    series = solve("y1 - x*y", ics=[a, 1], top=3)
    for point in (0, 2):
        assert repr(series.subs(a=point)) == repr(solve("y1 - x*y", ics=[point, 1], top=3))
    with pytest.raises(TypeError, match="cannot be combined"):
        series + solve("y1 - x*y", ics=[b, 1], top=3)


@pytest.mark.parametrize("laurent", [False, True])
def test_a_series_keeps_its_point(laurent):
    f = solve("y1 - y", ics=[1, 1], top=3)
    f = f.laurent_series() if laurent else f
    results = [f + 1, 1 - f, 2 * f, f * f, 1 / f, f**3, -f, f / (f - 1), f.derivative(), a * f]
    results += [I * f, QQbar(2).sqrt() * f, x * f, f / x, (2 * vector([f]))[0], loads(dumps(f))]
    for result in results:
        assert "x - 1" in repr(result) and "minus" not in repr(result) + str(SR(result))
    assert terms(x * f) == terms(f * (1 + f.parent().gen()))


def test_sages_meanings_stay():
    f = solve("y1 - y", ics=[0, 1], top=2)
    assert f.parent() is QQ[["x"]] and str(SR(f)) == "1 + 1*x + 1/2*x^2 + Order(x^3)"
    assert f.subs(x=f.parent().gen() ** 2) == f(f.parent().gen() ** 2)
    (g,) = q("x^2*D - 1").at(Infinity).laurent_solutions(4).basis()
    assert (SR(g.derivative(x)) - SR(g).diff(x)).is_trivial_zero()


def test_general_solutions_take_values_for_their_constants():
    operator = D**2 + a * SR(1).sin()
    wanted = operator.subs(a=2).series_solution([3, b], top=3)
    assert operator.laurent_solutions(3)[0].subs(a=2, c1=3, c2=b) == wanted
    assert operator.formal_solutions(3).general_solution().subs(a=2, c1=3, c2=b) - wanted == 0


def test_families_take_symbolic_constants():
    family = solve("y1^2 + y^2 - a^2", top=5)[0]
    member = family.subs(a=1, c0=SR(1).sin(), c1=SR(1).cos())
    assert abs(member(0.01) - CC(1.01).sin()) < 1e-14
    with pytest.raises(ValueError, match="not in the family"):
        family.subs(a=1).specialize(c0=SR(1).sin(), c1=SR(1).sin())


def test_a_closed_form_is_the_whole_function():
    gauss = x * (1 - x) * D**2 + (b - (a + 2) * x) * D - a
    form = gauss.hypergeometric_solutions()[0]
    assert abs(form.subs(a=1, b=2)(-9.0) - CC(10).log() / 9) < 1e-14
    assert repr(form.subs(a=-1, b=2)) == "1 - 1/2*x"
    with pytest.raises(ValueError, match="denominator vanishes"):
        form.subs(b=-2)
    n = SR.var("n")
    form = ((1 - SR(1).sin() * x) * D - (4 + n**2).sqrt()).hypergeometric_solutions()[0]
    assert bool(form.radius_of_convergence() == 1 / abs(SR(1).sin()))
    assert bool(form.coefficient().subs(k=1) == (4 + n**2).sqrt())
    rational = prompt_over(QQ["a"].fraction_field())("T - x*(T + a)").hypergeometric_solutions()[0]
    assert abs(rational.subs(a=HALF)(0.75) - 2) < 1e-14


def test_pochhammer_takes_any_number():
    assert pochhammer(HALF, 3) == QQ(15) / 8 and pochhammer(5, -2) == QQ(1) / 12
    assert abs(pochhammer(0.5, 2.5) - 2 / CC.pi().sqrt()) < 1e-14
    assert abs(pochhammer(HALF, HALF).n(100) ** -2 - RealField(100).pi()) < 1e-28
    assert pochhammer(I, 2) == I - 1


@pytest.mark.parametrize("start", [0, 2])
def test_parametric_and_list_plots_are_in_the_users_variable(start):
    u, v = desolve_series(["u' = v", "v' = -u"], ics=[start, 1, 0], top=14)
    for interval in ((start, start + 1), (SR.var("x"), start, start + 1)):
        (curve,) = parametric_plot([u, v], interval, plot_points=5)
        assert all(abs(a * a + b * b - 1) < 1e-9 for a, b in curve)
        assert abs(curve[-1][1] + math.sin(1)) < 1e-9
        first, second = plot([u, v], interval, plot_points=5)
        assert abs(first[-1][1] - math.cos(1)) < 1e-9 and first[-1][0] == start + 1
    s = desolve_series("2*x*y' = y", top=1)[0]
    assert abs(fast_callable(s, vars=["x"], domain=CDF)(-4) - CDF(0, 2)) < 1e-12


def test_a_numerical_integral_is_never_a_false_zero():
    assert math.isnan(numerical_integral(desolve_series("y' = I*y", ics=[0, 1]), 0, 1)[0])
    assert (
        abs(numerical_integral(desolve_series("y' = y", ics=[0, 1]), 0, 1)[0] - math.e + 1) < 1e-8
    )


@pytest.mark.parametrize("text", ["2*(x - {0})*y' = y", "(x - {0})*y'' + y' = 0"])
def test_a_value_on_a_cut_whose_end_is_not_plainly_real(text):
    def value(point):
        return desolve_series(text.format(f"({point})"), at=point, top=0)[-1].value(0.5)

    assert abs(value(exp(I) + exp(-I)) - value(2 * cos(1))) < 1e-14 < value(2 * cos(1)).imag()


def test_calling_a_series_at_a_number_names_value():
    for f in (desolve_series("y' = y", ics=[0, 1]), (D - 1).series_solution([1], lazy=True)):
        with pytest.raises((TypeError, ValueError), match=r"value\(\) sums the known terms"):
            f(0.5)


def test_arithmetic_with_pi_gives_terms_that_have_a_numerical_value():
    f = desolve_series("y' = y", ics=[0, 1], top=2)
    lazy = DiffOperatorRing(QQ["x"])("y' = y").series_solution([1], lazy=True)
    terms = (
        (pi * f)[0],
        (f + pi * x)[1] - 1,
        4 * f.arctan()[0],
        (lazy * pi)[1],
        (lazy * (pi * x))[1],
    )
    assert all(abs(term.n() - math.pi) < 1e-15 for term in terms)


def test_each_sum_of_known_terms_warns_where_they_diverge():
    general = desolve_series("x^2*y'' + (3*x - 1)*y' + y", top=12).general_solution()
    family = desolve_series("x^2*y' = y - x + y^2", top=12, formal=True)[0]
    for result in (general, family):
        with pytest.warns(UserWarning, match="do not decrease"):
            result.value(1)


def test_a_particular_solution_and_a_basis_have_values_at_a_point():
    assert desolve_series("y' = a*y + a", top=1).subs(a=2, x=1) == (2, [3])


def test_a_systems_general_solution_keeps_its_assumptions():
    general = desolve_series(["u' = x^n*v", "v' = u"], top=1, depth=1).general_solution()
    with pytest.raises(ValueError, match=r"the assumption Re\(n\) > -2 fails"):
        general.subs(n=QQ(-22) / 7)


def test_later_terms_are_not_computed_without_a_value_that_was_given():
    (exact,) = desolve_series("y' = b*x^5*y", top=2)
    (cut,) = desolve_series("y' = (b*x^3 + O(x^4))*y", top=3)
    assert exact.subs(a=2).log_coefficients(lazy=True)[0][6] == exact.log_coefficients(True)[0][6]
    assert abs(exact.subs(b=6).as_function()(1).mid() - math.e) < 1e-14
    for later in (lambda: exact.subs(b=2).log_coefficients(lazy=True), cut.subs(b=2).with_literals):
        with pytest.raises(ValueError, match="only the basis solutions"):
            later()
