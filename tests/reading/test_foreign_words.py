"""Words and numbers that could pass for something else."""

import pytest
from prompt import x, y
from sage.all import QQ, RDF, RR, SR, sage_eval

from sage_truncseries import desolve_series
from sage_truncseries.printing.function_names import (
    FUNCTION_NAMES,
    IN_SAGE_OR_MAPLE,
    MAPLE,
    SAGE,
    SWAPPED_IN_SYMPY,
    SYMPY,
    sage_formula,
)


def slope(de, point=0):
    return complex(SR(desolve_series(de, ics=[point, 0], top=1)[1]).n())


@pytest.mark.parametrize(
    "de, point, value",
    [
        ("y'[x] == RealAbs[x]", -2, 2),
        ("y'[x] == Ramp[x] + 3 Ramp[-x]", -2, 6),
        ("y'[x] == Zeta[3, -1/2]", 0, 16.41439832),
        ("y'[x] == Zeta[3, -1]", 0, 2.2020569),
        ("y'[x] == Zeta[3, 1/2]", 0, 8.41439832),
        ("y'[x] == HurwitzZeta[3, -1/2]", 0, 0.41439832),
        ("y' = LambertW(5/2, -1) - LambertW(-1, 5/2) + 1", 0, 1),
        ("diff(y(x), x) = LambertW(-1, 2);", 0, -0.83431037 - 4.530266j),
    ],
)
def test_each_system_keeps_its_meaning(de, point, value):
    assert slope(de, point) == pytest.approx(value)


@pytest.mark.parametrize(
    "de, message",
    [
        ("y'[x] == RealAbs[x] y[x]", "not analytic at 0"),
        ("y'[x] == Ramp[x] y[x]", "not analytic at 0"),
        ("y'[x] == Mod[x, 2] y[x]", "not a known function"),
        ("y'[x] == FractionalPart[x] y[x]", "Mathematica's own"),
        ("y'[x] == Fibonacci[x] y[x]", "write fibonacci_"),
        ("diff(y(x), x) = trunc(x)*y(x)", "not a known function"),
        ("diff(y(x), x) = round(x)*y(x)", "not a known function"),
        ("y' = re^x*y", "ambiguous"),
        ("y'[x] == Zeta[3, x - 1/2]", "HurwitzZeta"),
        ("Eq(Derivative(y(x), x), LambertW(2, -1))", r"lambert_w\(-1, 2\) for what it is in SymPy"),
        ("diff(y(x), x) - LambertW(2, -1)", "ambiguous"),
    ],
)
def test_a_systems_own_word_is_no_arbitrary_function(de, message):
    with pytest.raises(ValueError, match=message):
        desolve_series(de, ics=[0, 1])


def test_short_capitals_and_greek_letters_stay_the_users():
    series = desolve_series(r"y'[x] == V[x] Vx[x] \[CapitalPhi][x]", ics=[0, 0], top=1)
    assert str(series[1]) == "Phi(0)*V(0)*Vx(0)"


def test_every_name_with_two_meanings_in_round_brackets_is_known_as_such():
    for name in set().union(*FUNCTION_NAMES.values()):
        for count in range(1, 5):
            formulas = {sage_formula(system, name, count) for system in (SAGE, MAPLE, SYMPY)}
            if len(formulas - {None}) > 1:
                assert (name, count) in SWAPPED_IN_SYMPY or (
                    name in IN_SAGE_OR_MAPLE and count == 1
                )


@pytest.mark.parametrize(
    "value",
    [*map(sage_eval, ["1.000000000000001", "9.000000000000001", "1 + 1e-15", "0.9999999999999999"])]
    + [1.000000000000001, RDF(1.000000000000001), RR(1.000000000000001)],
)
def test_a_float_that_only_prints_short_is_not_exact(value):
    for de, start in ((y.diff(x) == y, value), (y.diff(x) == value * y, 1)):
        assert desolve_series(de, ics=[0, start], top=1)[1].rad() > 0
    with pytest.raises(ValueError, match="not exact"):
        desolve_series(y.diff(x) == value * y)


def test_long_decimals_in_text_are_not_exact_but_rounding_in_a_product_is_forgiven():
    for de in (
        "y' = 1.000000000000001*y",
        "y' = y^1.000000000000001",
        "y' = y, y(0.1234567890123) = 1",
    ):
        with pytest.raises(ValueError, match="not exact"):
            desolve_series(de)
    assert desolve_series("y' = y", ics=[0, sage_eval("9.81/2.5")])[0] == QQ(981) / 250


def test_sympys_floats_are_judged_by_all_their_digits():
    sympy = pytest.importorskip("sympy")
    t = sympy.Symbol("t")
    u = sympy.Function("u")(t)
    assert desolve_series(u.diff(t) + 0.1 * u, ics=[0, 1])[1] == -QQ(1) / 10
    with pytest.raises(ValueError, match="not exact"):
        desolve_series(u.diff(t) - 1.000000000000001 * u)
