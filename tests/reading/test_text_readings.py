"""Text for a ring: each spelling means one operator, and what could mean two is refused."""

import pytest
from prompt import prompt_over, q, symbolic
from sage.all import QQ, SR, Infinity, QQbar, dumps, function, loads

from sage_truncseries import DiffOperatorRing, desolve_series, limits
from sage_truncseries.reading.text.sums import InfiniteSum
from sage_truncseries.reading.text.tokens import ReadError
from sage_truncseries.storage import restore

B, S = q("B"), DiffOperatorRing(SR["x"])


@pytest.mark.parametrize(
    "text, wanted",
    [
        ("y^(1) + y = 0", "D + 1"),
        ("y^(4) + y^(0)", "D^4 + 1"),
        ("y^(3)(x) + x^(2)*y(x)", "D^3 + x^2"),
        ("u⁽⁴⁾ - u", "D^4 - 1"),
        ("Sum(y^(k), k = 0 .. 2)", "D^2 + D + 1"),
        ("D(y)(x) + y(x)", "D + 1"),
        ("(D@@2)(y)(x) + ((D@@3)(y))(x) + (D(y))(x)", "D^3 + D^2 + D"),
        ("D(D(u))(x) + D[1, 1, 1](u)(x) + D[1$4](u)(x)", "D^4 + D^3 + D^2"),
        ("D[0](y)(x) + D[0, 0](y)(x)", "D^2 + D"),
        ("12\\\n34*y' + 5\\\r\n  6*y", "1234*D + 56"),
        ("di\\\nff(y(x), x) + \\\n y(x)", "D + 1"),
        ("(x*y')'", "x*D^2 + D"),
        ("(x y)'' + y(x)' + (x^2)' y", "x*D^2 + 3*D + 2*x"),
        ("p := x^2: (p y')' + p' y", "x^2*D^2 + 2*x*D + 2*x"),
        ("f(n) := n(n + 1): y'' + f(2) y", "D^2 + 6"),
        ("d²y/dx² + y", "D^2 + 1"),
        ("d^2 y/dx^2 + d^3y(x)/dx^3 + d4y/dx4 + xdy/dx", "D^4 + D^3 + D^2 + x*D"),
        ("d(x dy/dx)/dx", "x*D^2 + D"),
        ("d/dx x d/dx y", "x*D^2 + D"),
        ("d/dx (x^2 y) + diff(x^2, x) y", "x^2*D + 4*x"),
        ("ψ'' + xψ", "D^2 + x"),
        ("\\[Psi]''[x] + x \\[Psi][x] == 0", "D^2 + x"),
        ("𝑦″ + 𝑥 𝑦 = ０", "D^2 + x"),
        ("xy'' + y", "x*D^2 + 1"),
        ("xy'' + 2xy' + x^2y + xe^x y", "x*D^2 + 2*x*D + x^2 + x*exp(x)"),
        ("xu'' + xsin(x)u", "x*D^2 + x*sin(x)"),
        ("y''[x] + Sin[x] y[x] == 0", "D^2 + sin(x)"),
        ("D[y[x], {x, 2}] + 1/x Derivative[1][y][x] == E^x y[x]", "D^2 + (1/x)*D - exp(x)"),
        ("y'' + [1 - x]y' + sin^2(x) y", "D^2 + (1 - x)*D + sin(x)^2"),
        ("y'' + 0.25y + 1e-2 y'", "D^2 + D/100 + 1/4"),
        ("Dx(u(x)) + u(x)", "D + 1"),
        ("eq = diff(y, x, 2) == -y", "D^2 + 1"),
        ("y' -\n y", "D - 1"),
    ],
)
def test_spellings_of_other_systems_and_of_books(text, wanted):
    assert B(text) == q(wanted)


@pytest.mark.parametrize(
    "text, first, second",
    [
        ("y'' + d/dx(x^2) y", "diff(x^2, x)*y", "diff(x^2*y, x)"),
        ("y'' + d/dx x^2 y", "diff(x^2, x)*y", "diff(x^2*y, x)"),
        ("y'' + Dx(sin(x)) y", "diff(sin(x), x)*y", "diff(sin(x)*y, x)"),
        ("d/dx y x", "diff(y, x)*x", "diff(y*x, x)"),
        ("p := x + 1: y'' + p(x)*y", "p alone", "p*(x)"),
        ("p := x + 1: y'' + p(2*x)*y", "p alone", "p*(2*x)"),
        ("y'' -\n- y", "a - b", "a - (-b)"),
        ("y'' −\r\n> − y", "a - b", "a - (-b)"),
        ("y' + 1/2x y", "1/2*x", "1/(2*x)"),
        ("y' + e^2x y", "e^2*x", "e^(2*x)"),
        ("y^(2)^2", "(y^(2))^2", "y^(2^2)"),
        ("(y')(x) + y", "(y')*x", "y' for its value"),
        ("y' + 5!! y", "doublefactorial(5)", "factorial(factorial(5))"),
        ("y' + sin^-1(x) y", "(sin(x))^(-1)", "inverse function"),
        ("diff(y(x), x) + dilog(x)*y(x)", "polylog(2, x)", "polylog(2, 1 - (x))"),
        ("y' + Sum(k, k = 3 .. 0) y", "0 for an empty sum", "minus the sum from 1 to 2"),
    ],
)
def test_two_readings_are_both_shown(text, first, second):
    with pytest.raises(ReadError, match="is ambiguous") as caught:
        B(text)
    assert first in str(caught.value) and second in str(caught.value)


@pytest.mark.parametrize("formula", ["Foo(x)", "f(x)", "x*g(x)", "SIN(x)", "y(x)", "y'", "erf(x)"])
def test_an_unknown_function_is_never_dropped(formula):
    with pytest.raises(ReadError):
        B([formula, 0, 1])
    with pytest.raises(ReadError):
        B.gen().series_solution([0], rhs=formula)
    for text in (formula, f"Dx*{formula}", f"Dx + {formula}", f"y' + {formula}*y"):
        if "y" not in formula:
            with pytest.raises(ReadError):
                B(text)


def test_functions_in_lists_and_right_sides():
    assert B(["Sin(x)", 0, 1]) == q("D^2 + sin(x)")
    assert S(["erf(x)", "f(x)", 1]) == S([symbolic("erf(x)"), function("f")(SR.var("x")), 1])
    assert B.gen().series_solution([0], 3, rhs="Cos[x]").list() == [0, 1, 0, QQ(-1) / 6]
    assert prompt_over(QQbar)("B")("I^(2)*x") == q("B(-x)")


@pytest.mark.parametrize(
    "text", [r"\frac{d^2y}{dx^2} + y", "y^{(4)} + y", "$y'' + y$", "\frac{1}{x}"]
)
def test_latex_is_named(text):
    with pytest.raises(ReadError, match="LaTeX"):
        B(text)


def test_binomials_of_negative_integers_are_maples():
    series = B("Sum(binomial(2*i - 1, i - 1)*x^i, i = 0 .. infinity)")
    assert series.truncate(4) == q("B(1 + x + 3*x^2 + 10*x^3 + O(x^4))")
    values = {(-1, -1): 1, (-2, -3): -2, (-3, -5): 6, (-3, -2): 0, (2, -1): 0, (-2, 2): 3}
    assert all(B(f"binomial{pair}") == value for pair, value in values.items())


def test_algebraic_constants_cost_no_more_than_rational_ones():
    ring = prompt_over(QQbar)("B")
    assert ring("y' + y/(1 - x)^3000").truncate(2) == ring("(1 + O(x^2))*Dx + 1 + 3000*x + O(x^2)")
    with pytest.raises(ReadError, match="max_text_bits"):
        ring("y' + y/(1 - sqrt(2)*x)^2000")
    limits.max_zero_search = 300
    with pytest.raises(ValueError, match="cannot decide"):
        ring("(sin(x)^2 + cos(x)^2 - 1)*y'' + y").formal_solutions()


@pytest.mark.parametrize(
    "formula",
    [
        "sqrt(4 + a^2) + 2^(1/3) + pi*I + e + exp(a) + euler_gamma + 2^k + log(2)",
        "f(x) + f(a*x).diff(x, 2) + f(a).diff(a) + F(x, x^2)",
        "erf(x)*gamma(1 + x) + airy_ai(x) + lambert_w(x) + dilog(x)",
        "bessel_J(0, x)*jacobi('sn', x, k) + elliptic_kc(x) + hypergeometric([], [b], x)",
        "sqrt(x)*erf(sqrt(x)) + x^(2/3)/(1 + sqrt(x))",
        "(1 + x)^a + 2^x",
        "sum(map(SR.symbol, 'gamma E i D beta kx psi xy y'.split()))",
    ],
)
def test_symbolic_coefficients_read_back(formula):
    coefficient = symbolic(formula, f=function("f"), F=function("F"))
    operator = S.gen() * S([coefficient, symbolic("sin(x)")])
    assert S(repr(operator)) == operator


@pytest.mark.parametrize("point", [-Infinity, Infinity, SR.var("a"), symbolic("pi")])
def test_moved_operators_read_back(point):
    operator = S("x^2*Dx^2 + x^3*Dx + sqrt(1 + x^2) + 1/(1 + x)").at(point)
    for each in (operator, operator.truncate(3)):
        assert each.parent()(repr(each)) == each


def test_fractional_powers_stay_in_their_own_coefficient():
    wanted = B(["sqrt(x) + O(x^(3/2))", "sin(x)", "1 + O(x^2)"])
    assert B("(1 + O(x^2))*y'' + sin(x)*y' + (sqrt(x) + O(x^(3/2)))*y") == wanted == B(repr(wanted))


def test_names_that_maple_reserves():
    ring = DiffOperatorRing(QQ["gamma", "gamma_", "D"].fraction_field()["x"])
    gamma, other, d = ring.base_ring().gens()
    wanted = gamma * ring.gen() + 2 * other + d
    assert ring("gamma_*diff(y(x), x) + (2*gamma__ + D_)*y(x)") == wanted == ring(repr(wanted))
    both = S("diff(y(x), x$2) + (gamma + gamma_*Pi)*y(x)")
    assert both == S([symbolic("euler_gamma + SR.symbol('gamma')*pi"), 0, 1])


def _sum_in(operator):
    (((stream, _),),) = operator._coefficient(0).terms
    return stream.source.given


def test_a_sum_has_both_spellings():
    operator = S(
        "sum(bessel_J(k, 1)*gamma*pi*elliptic_kc(1/(k + 2))*0.5*x^k/gamma(k + 1), k, 0, oo)"
    )
    terms = _sum_in(operator)
    assert terms.maple_text == (
        "Sum(BesselJ(k, 1)*gamma_*Pi*EllipticK(sqrt(1/(k + 2)))*(1/2)*x^k/GAMMA(k + 1), "
        "k = 0 .. infinity)"
    )
    assert operator.maple_text() == f"{terms.maple_text}*y(x)"
    assert S(terms.text) == operator == loads(dumps(operator))
    assert S(f"{terms.maple_text}*y(x)").truncate(2) == operator.truncate(2)


def test_a_sum_of_format_1_holds_its_ring():
    terms = restore("infinite sum", 1, (q("A"), "Sum(x^(2*i)/GAMMA(i + 1), i = 1 .. oo)"))
    assert isinstance(terms, InfiniteSum)
    assert [terms(n) for n in range(2, 7)] == [1, 0, QQ(1) / 2, 0, QQ(1) / 6]


def test_two_stars_never_mean_a_derivative():
    assert desolve_series("y' = y**(2)", ics=[0, 1], top=3).list() == [1, 1, 1, 1]
