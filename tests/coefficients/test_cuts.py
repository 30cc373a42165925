"""Branch cuts, functions of real arguments, and formulas for derivatives that are false."""

import pytest
from prompt import x, y
from sage.all import QQ, SR, I, arcsec, factorial, gamma, legendre_P, pi, sin, sqrt, struve_L
from sage.symbolic.function_factory import function_factory

from sage_truncseries import desolve_series
from sage_truncseries.coefficients import derivative_rules


def second_term(de, point, value):
    return complex(SR(desolve_series(de, ics=[point, value], top=2)[2]).n())


def test_derivatives_that_sage_has_wrong():
    assert second_term("y' = arcsec(y)", 0, -2) == pytest.approx(float(pi / 6 / sqrt(3)))
    assert second_term("y' = arcsec(x)", -2, 0) == pytest.approx(float(1 / sqrt(48)))
    assert second_term("y' = struve_L(1, y)", 0, QQ(5) / 2) == pytest.approx(2.203, abs=1e-3)
    a = SR.var("a")
    generic = desolve_series(y.diff(x) == arcsec(y), ics=[0, a], top=2)[2]
    assert SR(generic).subs(a=-2).n() == pytest.approx(float(pi / 6 / sqrt(3)))


@pytest.mark.parametrize("de", [y.diff(x) == struve_L(2, y), y.diff(x) == struve_L(2, x + 3)])
def test_a_false_formula_is_refused(monkeypatch, de):
    monkeypatch.setitem(
        derivative_rules._RULES, ("struve_L", 2, 1), lambda n, z: struve_L(n - 1, z)
    )
    with pytest.raises(ValueError, match="formula for the derivative of struve_L"):
        desolve_series(de, ics=[0, 7], top=3)


def test_a_users_own_rule_is_checked_if_the_function_has_values():
    def own(name, slope):
        return function_factory(
            name,
            1,
            evalf_func=lambda f, z, **_: z.sin(),
            derivative_func=lambda f, z, **_: slope(z),
        )

    right, wrong = own("right_sine", lambda z: z.cos()), own("wrong_sine", lambda z: z.cosh())
    assert second_term(y.diff(x) == right(y), 0, 1) == pytest.approx(float(sin(2) / 4))
    with pytest.raises(ValueError, match="formula for the derivative"):
        second_term(y.diff(x) == wrong(y), 0, 1)


def test_functions_that_sage_cannot_evaluate_or_differentiate():
    n = SR.var("n")
    assert SR(desolve_series(y.diff(x) == factorial(n) * y, y, ics=[0, 1])[1]) == gamma(n + 1)
    assert second_term("y' = surd(y, 3)", 0, -8) == pytest.approx(-1 / 12)
    assert second_term(y.diff(x) == factorial(y), 0, 1) == pytest.approx(0.2113921675)
    for de in ("y' = legendre_P(1/3, y)", y.diff(x) == legendre_P(QQ(1) / 3, y)):
        assert second_term(de, 0, QQ(1) / 2) == pytest.approx(0.12204329874036)


@pytest.mark.parametrize(
    "de, values",
    [
        ("y' = abs(1 + I*x^2)", [0]),
        ("y' = abs(1 + I*x^3 + O(x^9))", [0]),
        ("y' = abs(cos(x) + I*sin(x)^3)", [0]),
        (
            "y' = sgn(1 + Sum(I^(k*(k - 1)*(k - 2)*(k - 3)*(k - 4)/120)*x^k, k = 1 .. infinity))",
            [0],
        ),
        ("I*y'' = abs(y)*y", [1, 0]),
        ("y' = abs(y) + I*x^5", [1]),
        (["u' = abs(v)", "v' = I*x^5"], [1, 1]),
        ("y' = surd(1 + I*x^2, 3)", [0]),
    ],
)
def test_functions_of_a_real_argument_refuse_a_complex_one(de, values):
    with pytest.raises(ValueError, match="complex|I is not"):
        desolve_series(de, ics=[0, *values], top=9)


def test_a_real_argument_may_have_parameters_and_be_negative():
    series = desolve_series("y' = abs(a*sin(x) - 2)", ics=[0, 0], top=2)
    assert [SR(c) for c in series.list()] == [0, 2, -SR.var("a") / 2]
    assert desolve_series("y' = abs(y)", ics=[0, -sqrt(2)], top=1)[1] == sqrt(2)


@pytest.mark.parametrize(
    "formula, value",
    [
        ("sqrt(-1 - I*x{})", -I),
        ("sqrt(-1 + x + I*x^2{})", I),
        ("sqrt(-1 + a*x - I*x^2{})", -I),
        ("log(-1 + x - I*x^2{})", -I * pi),
        ("(-1 - I*x{})^(1/3)", (1 - sqrt(3) * I) / 2),
    ],
)
@pytest.mark.parametrize("rest", ["", " + O(x^3)", " + sin(x)^3"])
@pytest.mark.parametrize("more", ["", " + y^2"])
def test_the_side_of_a_cut_is_the_same_with_an_o_term(formula, value, rest, more):
    series = desolve_series("y' = " + formula.format(rest) + more, ics=[0, 0], top=1)
    assert complex(SR(series[1]).n()) == pytest.approx(complex(value))


def test_a_late_term_decides_the_side():
    assert desolve_series("y' = sqrt(-1 - I*x^50)", ics=[0, 0], top=1)[1] == -I
    for rest in ("", " + O(x^9)"):
        below, above = (f"y' = arcsin(2 + x {sign} I*x^5{rest})" for sign in "-+")
        assert SR(desolve_series(below, ics=[0, 0], top=1)[1]).n().imag() < 0
        with pytest.raises(ValueError, match="branch cut"):
            desolve_series(above, ics=[0, 0], top=1)


@pytest.mark.parametrize("formula", ["sqrt(-1 + I*a*x)", "log(-1 - I*a*x)", "arcsin(2 - I*a*x)"])
def test_a_side_that_depends_on_a_parameter_is_refused(formula):
    with pytest.raises(ValueError, match="branch cut"):
        desolve_series("y' = " + formula, ics=[0, 0], top=1)


def test_a_function_of_the_unknown_is_continued_from_its_principal_value():
    series = desolve_series("y' = -sqrt(y)", ics=[0, -1], top=6)
    assert [SR(c) for c in series.list()] == [-1, -I, QQ(1) / 4]


def test_the_side_is_seen_in_a_late_term_of_a_formula_or_a_sum():
    for small in ("I*sin(x)^9", "Sum(I^binomial(i, 9)*x^i, i = 1 .. infinity)"):
        terms = [desolve_series(f"y' = sqrt(-1 {s} {small})", ics=[0, 0], top=1)[1] for s in "+-"]
        assert [*map(complex, terms)] == [1j, -1j]


@pytest.mark.parametrize(
    "formula", ["arcsin(-1 + O(x^3))", "arccosh(1 + O(x))", "arccoth(O(x))", "arctan(2*I + O(x^2))"]
)
def test_an_o_term_alone_does_not_hide_a_branch_point_or_a_jump(formula):
    """With ``x^3`` for its O-term, the first has a term in ``x^(3/2)``."""
    with pytest.raises(ValueError, match="analytic|branch cut"):
        desolve_series(f"y' = {formula}", ics=[0, 0])


def test_an_o_term_alone_where_the_function_is_analytic_or_stays_on_its_cut():
    assert str(desolve_series("y' = gamma(1 + O(x^2))", ics=[0, 0])) == "x + O(x^3)"
    assert desolve_series("y' = arccosh(-2 + O(x^2))", ics=[0, 0]).prec() == 3
