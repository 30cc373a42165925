"""Published and hand-made expansions with logarithms, any powers and exponentials."""

import pytest
from general_checks import SYMBOLS, assert_solves, entries, solved, x
from sage.all import QQ, SR, Infinity, sage_eval

from sage_truncseries import desolve_series

K = "((sqrt(73) - 7)/2)"
Z = "exp(-2*x^(3/2)/3)"
# The equations, the options, all terms with c for the constant, and the top that gives these.
ROWS = [
    (["x*u1 - u - x - u^2"], {}, ["x*(L + c) + x^2*((L + c)^2 - 2*(L + c) + 2)"], 1),
    (["x*u1 - a*u - u^2"], {}, ["c*x^a + c^2*x^(2*a)/a"], 5),
    (
        ["u2 + u1/x - n^2*u/x^2 + u - u^3"],
        {"depth": 3, "ics": [0, 0]},
        ["c*x^n*(1 - x^2/(4*n + 4)) + c^3*x^(3*n + 2)*(1 - x^2*W)/(4*(n + 1)*(2*n + 1))"],
        2,
    ),
    (["2*x*u1 - 3*u", "v1 - u^2"], {"ics": [0, 0, 0]}, ["c*x^(3/2)", "c^2*x^4/4"], 5),
    (
        ["x*u1 - u - x", "v1 - u^2"],
        {"ics": [0, 0, 0]},
        ["x*(L + c)", "x^3*((L + c)^2/3 - 2*(L + c)/9 + 2/27)"],
        5,
    ),
    (["u*u1^2 - u + 1"], {"at": Infinity}, ["x - L/2 + c + (L/4 - c/2 + 3/8)/x"], 2),
    (
        ["u2 - 2*u^3 - x*u"],
        {"at": Infinity, "depth": 3},
        [f"c*{Z}*x^(-1/4)*(1 - 5/(48*x^(3/2))) + c^3*{Z}^3*x^(-7/4)*(1 - 23/(16*x^(3/2)))/4"],
        1,
    ),
]


def _formula(text, **values):
    names = {**SYMBOLS, "L": x.log(), **values}
    return SR(sage_eval(text, {**names, "W": sage_eval("(3*n + 2)/(4*(n + 1)*(n + 2))", names)}))


def _is_among(families, formulas):
    """With 7/3 for the one constant, as functions of x and the parameters."""
    point = {x: QQ((5, 7)), SYMBOLS["a"]: QQ((3, 11)), SYMBOLS["n"]: QQ((4, 13))}
    wanted = [_formula(text, c=QQ((7, 3))).subs(point).n(100) for text in formulas]
    for family in (f for f in families if len(f.parameters()) == 1):
        member = family.subs({family.parameters()[0]: QQ((7, 3))})
        values = [SR(y).subs(point).n(100) for y in entries(member)]
        if all(abs(value - w) < 1e-25 for value, w in zip(values, wanted, strict=True)):
            return family
    return None


@pytest.mark.parametrize(("texts", "options", "formulas", "top"), ROWS)
def test_families_with_the_flag(texts, options, formulas, top):
    family = _is_among(solved(texts, formal=True, top=top, **options), formulas)
    assert family is not None
    assert_solves(texts, entries(family))


def test_a_symbolic_exponent_is_small_on_a_condition():
    found = solved(["x*u1 - a*u - u^2"], formal=True)
    assert str(_is_among(found, ["c*x^a + c^2*x^(2*a)/a"]).assumptions()) == "[real_part(a) > 0]"
    other = _is_among(found, ["-a + c*x^(-a) - c^2*x^(-2*a)/a"])
    assert str(other.assumptions()) == "[real_part(a) < 0]"
    assert [f.series() for f in found if not f.parameters()] == [-SYMBOLS["a"], 0]


def test_thomas_and_fermi():
    found = desolve_series("sqrt(x)*y'' = y^(3/2)", at=Infinity, formal=True, depth=1)
    assert _is_among(found, [f"144/x^3 + c*x^(-3 - {K})"])


def test_a_power_in_a_linear_equation():
    found = desolve_series("y'' + x^n*y")
    first = "1 - x^(n + 2)/((n + 1)*(n + 2)) + x^(2*n + 4)/((n + 1)*(n + 2)*(2*n + 3)*(2*n + 4))"
    assert found[0] == _formula(first) and found[0] != 1
    assert len(found) == 2 and found.is_complete()
    assert str(found.assumptions()) == str(found[0].assumptions()) == "[real_part(n) > -2]"


def test_a_logarithm_in_a_linear_equation():
    first, _ = desolve_series("y'' + log(x)*y", top=3)
    assert (SR(first) - _formula("1 + x^2*(3/4 - L/2)")).expand().is_trivial_zero()


def test_a_logarithm_in_a_nonlinear_equation():
    found = desolve_series("y' = y^2 + log(x)", top=2)
    assert len(found) == 1 and _is_among(found, ["c + x*(L - 1 + c^2) + x^2*(c*L - 3*c/2 + c^3)"])


def test_painleve_two_deep():
    """The first coefficient of degree 2k + 1 is that of the solution z/(1 - z^2/4) of y'' = y + 2y^3."""
    found = desolve_series("y'' = 2*y^3 + x*y", ics=[Infinity, 0], formal=True, depth=7, top=20)
    y = found[0].subs(C1=1).series()
    assert [s.log_coefficients()[0][0] for s in y.summands() if s] == [
        QQ(4) ** -k for k in range(4)
    ]
    assert all(s.log_coefficients()[0].prec() == 42 for s in y.summands() if s)
    assert not y.diff(x, 2) - 2 * y**3 - x * y
