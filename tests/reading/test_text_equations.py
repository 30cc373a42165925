"""Text without a ring, and SymPy: they must give what the symbolic equation gives."""

from random import Random

import pytest
from prompt import q, symbolic, y
from sage.all import QQ, SR, function

from sage_truncseries import AlgebraicODE, desolve_series
from sage_truncseries.reading.equations import read_equation, read_equations
from sage_truncseries.reading.text.tokens import ReadError


def _terms(equation, order, **options):
    ics = [1, 3, QQ(1) / 2][: order + 1]
    return [SR(c) for c in desolve_series(equation, ics=ics, top=order + 1, **options).list()]


def _agree(first, second):
    return len(first) == len(second) and all(
        (a - b).expand().is_trivial_zero() for a, b in zip(first, second, strict=True)
    )


@pytest.mark.parametrize(
    "text, formula",
    [
        ("y'' + sin(y) = a*x", "y2 + sin(y) == a*x"),
        ("y'' + xy = 0", "y2 + x*y"),
        ("yy'' = y'^2 + 0.5", "y*y2 == y1^2 + 1/2"),
        ("ay'' + by' + ky = 0", "a*y2 + b*y1 + k*y"),
        ("(2 - x^2)y'' - 2xy' + ν(ν + 1)y = 0", "(2 - x^2)*y2 - 2*x*y1 + nu*(nu + 1)*y"),
        ("y' = y(1 - y)", "y1 == y*(1 - y)"),
        ("y'' = a (1 - y^2) y'", "y2 == a*(1 - y^2)*y1"),
        ("dy/dx = F(y/x) + f'(x)", "y1 == F(y/x) + f(x).diff(x)"),
        ("(f(x) y')' = y^(2) + y^2", "(f(x)*y1).diff(x) == y2 + y^2"),
        ("y' = e^x y + π + I", "y1 == exp(x)*y + pi + I"),
        ("y' = |x| + √y", "y1 == abs(x) + sqrt(y)"),
        ("y'[x] == E a (x + 1) y[x]^k", "y1 == e*a*(x + 1)*y^k"),
        ("D(y)(x) = gamma*Pi*y(x)^2;", "y1 == euler_gamma*pi*y^2"),
        ("diff(y(x), x, 1) - hermite(2, x)*y(x)", "y1 == (4*x^2 - 2)*y"),
        ("θ^2 y + x y", "x^2*y2 + x*y1 + x*y"),
        ("Dx^2 + a*x", "y2 + a*x*y"),
    ],
)
def test_text_is_the_symbolic_equation(text, formula):
    order = 1 + ("y2" in formula)
    wanted = _terms(symbolic(formula, f=function("f"), F=function("F")), order, y=y)
    assert _agree(_terms(text, order, y="y"), wanted)


@pytest.mark.parametrize(
    "text, unknown, variable",
    [
        ("y' = a", "y", "x"),
        ("x'' + x = cos(t)", "x", "t"),
        ("mx'' + cx' + kx = 0", "x", "t"),
        ("ty'' + y", "y", "t"),
        ("θ'' + sin θ = 0", "theta", "x"),
        ("ψ'' + (E - x^2)ψ", "psi", "x"),
        ("diff(psi(r), r, r) = psi(r)", "psi", "r"),
        ("u'' + V(r) u", "u", "r"),
        ("dN/dt = r N", "N", "t"),
        ("I' = -k I", "I", "x"),
        ("w^(4) + w", "w", "x"),
        ("uu' + u = x", "u", "x"),
        ("vx' = -vx", "vx", "x"),
        ("th'' + sin(th)", "th", "x"),
        ("y' = Da*y", "y", "x"),
        ("Dz^2 w + z w", "w", "z"),
        ("diff(gamma_(D_), D_$2) = gamma_(D_)", "gamma", "D"),
    ],
)
def test_the_unknown_and_the_variable_are_found(text, unknown, variable):
    equation = read_equation(text)
    assert (equation.unknowns, equation.variable) == ((unknown,), variable)


def test_they_may_be_given():
    t = SR.var("t")
    for given in (["u(t)"], [function("u")(t)]):
        equation = read_equation("u' = t*x*u + f'", given)
        assert (equation.unknowns, equation.variable) == (("u",), "t")
    assert desolve_series("w' = z*w", function("w"), [0, 1], top=2, ivar="z").list() == [1, 0, 0.5]
    with pytest.raises(ValueError, match="more than one unknown function: y, z"):
        read_equation("y' = z'")
    with pytest.raises(ValueError, match="one and the same variable"):
        read_equation("y' = y", [y], "t")
    with pytest.raises(ValueError, match="does not contain the unknown function u"):
        read_equation("y = x", ["u"])


def test_a_system_has_one_variable():
    first, second = read_equations(["y' = vy", "vy' = -t*y"])
    assert first.unknowns == second.unknowns == ("y", "vy") and first.variable == "t"
    lacking = read_equation("I' = -I", ["S", "I"])
    assert {node.place for node in lacking.tree.walk() if hasattr(node, "place")} == {1}


@pytest.mark.parametrize(
    "text, first, second",
    [
        ("y' = e*y", "exp(1)", "e_"),
        ("y' = i*y", "write I", "i_"),
        ("y' = E^x", "exp(1)", "E_"),
        ("diff(y(x), x) = gamma*y(x)", "euler_gamma", "gamma_"),
        ("y' = theta*y", "theta_", "x*d/dx"),
        ("y'' + ky = 0", "k*y", "k_y"),
        ("y' = ksin(y)", "k*sin", "k_sin"),
        ("diff(y(x), x) = xy", "x*y", "x_y"),
        ("y'' - mu(1 - y^2)y' + y", "mu*(1 - y^2)", "f(1 - y^2)"),
        ("y'' + k(y')^2", "k*(y')", "f(y')"),
        ("y' = p y + p(x)", "p*(x)", "in every place"),
        ("y'' + y^(n)", "y^n", "derivative"),
        ("y' = t*x", "ivar='x'", "ivar='t'"),
        ("psi'' + (2n + 1 - xi^2) psi", "ivar='xi'", "ivar='x'"),
        ("y'' + xi*y", "ivar='xi'", "ivar='x'"),
        ("w'' + z*w", "ivar='z'", "ivar='x'"),
        ("z(1 - z) w'' + (c - (a + b + 1) z) w' - a b w", "ivar='z'", "ivar='x'"),
        ("r(r - 2 M) u'' + u", "ivar='r'", "ivar='x'"),
        ("x(1 - x) y'' + t y", "ivar='x'", "ivar='t'"),
        ("y' = 2E-1", "2*10^(-1)", "2*E - 1"),
        ("(D(y) y')' = 1", "y'", "D_(y)"),
    ],
)
def test_ambiguous_equations(text, first, second):
    with pytest.raises(ReadError, match="is ambiguous") as caught:
        read_equation(text)
    assert first in str(caught.value) and second in str(caught.value)


@pytest.mark.parametrize("text", ["t(1 - t) y'' + y", "y' = t(y + 1)", "(t + 1) y' = t(t - 2) y"])
def test_a_variable_before_a_bracket_is_the_variable(text):
    assert read_equation(text).variable == "t"


@pytest.mark.parametrize(
    "text, message",
    [
        ("y' = y(x - 1)", "another point"),
        ("y_xx + y", "no derivative"),
        ("D2y + y", "no derivative"),
        ("x dy + y dx", "no derivative"),
        ("y' = int(f(x), x)", "Sage has none"),
        ("y' = WeierstrassP(x, a, b)", "Sage has none"),
        ("y' = Besselj(0, x)", "but besselj is|but BesselJ is"),
        ("y' = sin 2x", "in brackets"),
        ("y' = exp", "is a function"),
        ("y' != y", "no equation"),
        ("y' = y, y(0) = 1", "are for desolve_series"),
        ("dy/dx = dy/dt", "expected the variable x"),
        ("Dx^2 + 1 = x", "lacks the unknown"),
    ],
)
def test_what_would_pass_for_a_parameter_is_refused(text, message):
    with pytest.raises(ReadError, match=message):
        read_equation(text)


def test_the_advice_for_special_names_works():
    (constant,) = _terms("y' = e_ + 2 i_ + 3 theta_ + 5 gamma_ + 7 E", 1)[1:2]
    assert sorted(map(str, constant.variables())) == ["E", "e", "gamma", "i", "theta"]


def test_a_sum_is_a_series_at_the_origin_only():
    text = "y' = y^2*Sum(a^k*x^k, k = 0 .. infinity)"
    series, wanted = (desolve_series(e, ics=[0, 1], top=3) for e in (text, "y' = y^2/(1 - a*x)"))
    assert series.list() == wanted.list()
    with pytest.raises(ValueError, match="only at the origin"):
        desolve_series(text, ics=[1, 1])


def test_algebraic_equations_from_text():
    equation = AlgebraicODE(symbolic("x*y1^2 + a*y^2 - y*y.diff(x, 4) == 1"), y)
    assert AlgebraicODE("xy'^2 + a y^2 - y y^(4) = 1") == equation == AlgebraicODE(repr(equation))


def test_sympy():
    sympy = pytest.importorskip("sympy")
    t, u, psi = sympy.Symbol("x"), sympy.Function("y"), sympy.Function("psi")
    right = (
        sympy.erf(t) * u(t) ** 2
        + psi(t).diff(t) * sympy.E
        + sympy.Float("0.25") * sympy.Symbol("I")
    )
    formula = "y2 == erf(x)*y^2 + g(x).diff(x)*e + SR.symbol('I')/4"
    wanted = _terms(symbolic(formula, g=function("psi")), 2, y=y)
    assert _agree(_terms(sympy.Eq(u(t).diff(t, 2), right), 2, y=u(t)), wanted)
    linear = u(t).diff(t, 2) + sympy.besselj(0, t) * u(t)
    assert q("B")(linear) == q("B")(str(linear)) == q("D^2 + bessel_J(0, SR(x))")
    with pytest.raises(ValueError, match="SymPy's Integral"):
        read_equation(u(t).diff(t) - sympy.Integral(u(t), t))


def test_mangled_equations_give_only_clear_errors():
    random, read = Random(3), 0
    texts = [
        "xy'' + n(n + 1)y^(4) = F(y/x) + |x|",
        "D[y[x], {x, 2}] + Derivative[1][y][x] == Hypergeometric2F1[a, b, c, x]",
        "p := x: (D@@2)(y)(x) + D[1](f)(x, p)*hypergeom([a], [b], x);",
        "d^2y/dx^2 + d/dx(x y) + Sum(x^k/k!, k = 0 .. oo) + binomial(a, 2) + sin^2(x)",
    ]
    pieces = ["", *"()[]{}|+-*/^!,=;:$'. 01xyDdeθ²", "..", "@@", "diff", "sin", "O", "RootOf"]
    for _ in range(1200):
        text = random.choice(texts)
        for _ in range(random.randint(1, 3)):
            at = random.randrange(len(text) + 1)
            text = text[:at] + random.choice(pieces) + text[at + random.choice([0, 1, 1, 4]) :]
        try:
            read += bool(read_equation(text).tree.has_unknown)
        except ValueError as error:
            assert isinstance(error, ReadError) or "unknown" in str(error)
    assert 50 < read < 1000


@pytest.mark.parametrize(
    "text, name",
    [
        ("y'' + 2/r*y' + y", "r"),
        ("u'' + (1 - 2*eta/rho)*u", "rho"),
        ("y'' + cos(tau)*y", "tau"),
        ("s^2*y'' + y", "s"),
        ("eta*y'' + (1 - eta)*y'", "eta"),
    ],
)
def test_a_name_that_may_be_the_variable_draws_a_warning(text, name):
    with pytest.warns(UserWarning, match=f"ivar='{name}' or ivar='x'") as caught:
        desolve_series(text, top=1)
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.filterwarnings("error")
def test_a_plain_factor_or_a_named_variable_draws_no_warning():
    assert desolve_series("y' = r*y*(1 - y)", ics=[0, 2], top=1).variable() == "x"
    assert desolve_series("y' = -y/tau", ics=[0, 2], top=1, ivar="t").variable() == "t"
    assert desolve_series("y' = x*y/rho", ics=[0, 2], top=1).variable() == "x"
