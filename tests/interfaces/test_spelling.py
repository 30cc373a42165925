"""The answer does not depend on how an equation is spelled."""

import ast
import keyword
import re
from pathlib import Path
from random import Random

import pytest
from prompt import prompt_over, q, symbolic, x, y
from residuals import same
from sage.all import QQ, RR, SR, I, Infinity, NumberField, PolynomialRing, QQbar, latex, sqrt
from sage.symbolic.function_factory import function_factory

import sage_truncseries
from sage_truncseries import AlgebraicODE, desolve_series

a, b = SR.var("a,b")


def solve(formula, **options):
    return desolve_series(symbolic(formula), y, **options)


def test_a_parameter_is_not_taken_for_the_generator_of_a_number_field():
    series = solve("y1 == a*y^2", ics=[0, sqrt(2)], top=2)
    wanted = [sqrt(2), 2 * a, 2 * sqrt(2) * a**2]
    assert all(abs((SR(series[n]) - c).subs(a=7).n()) < 1e-12 for n, c in enumerate(wanted))
    with_a, with_b = (repr(solve(f"y1^2 == {p}*y^2 + sqrt(2)", top=3)) for p in "ab")
    assert with_a == with_b.replace("b", "a") and with_a.count("O(x^4)") == 3


@pytest.mark.parametrize("name", ["c0", "root_", "symbol_0", "derivative_1", "z0"])
def test_the_generator_of_a_number_field_may_have_any_name(name):
    field = NumberField(QQ["z"]([-2, 0, 1]), name)
    t, u, v = PolynomialRing(field, "t,u,v").gens()
    (family,) = AlgebraicODE(v - field.gen() * u**2).series_solutions(top=2)
    (c,) = family.parameters()
    assert family.series().list() == [c, field.gen() * c**2, 2 * c**3]


def test_minus_infinity_is_its_own_point():
    (s,) = solve("sqrt(x^2 + 1)*y1 == y", at=-Infinity, top=4)
    assert (SR(s) + (1 - 1 / (4 * x**2) + 1 / (8 * x**4)) / x).expand().is_trivial_zero()
    assert repr(s) == "(-x)^(-1)*(1 - 1/(4*x^2) + 1/(8*x^4) + O(1/x^5))"
    operator = q("B")(symbolic("sqrt(x^2 + 1)*y1 - y"))
    assert (
        operator.at(-Infinity).formal_solutions(4)
        == [s]
        != operator.at(Infinity).formal_solutions(4)
    )
    assert operator(s).is_zero() and (SR(s.derivative()) - SR(s).diff(x)).expand().is_trivial_zero()


@pytest.mark.parametrize("formula", ["y2 - x*y", "x*y2 + y1 + (x + 1)*y", "x^2*y1 - y^2"])
def test_minus_infinity_is_infinity_for_the_reflected_equation(formula):
    reflected = symbolic(formula, x=-x, y1=-y.diff(x))
    pairs = zip(
        solve(formula, at=-Infinity, top=2),
        desolve_series(reflected, y, at=Infinity, top=2),
        strict=True,
    )
    for left, right in pairs:
        if hasattr(left, "parameters"):
            assert left.series().list() == right.series().list()
        else:
            assert abs((SR(left).subs(x=-3) - SR(right).subs(x=3)).n()) < 1e-9


def test_operators_come_back_from_minus_infinity():
    for operator in (q("x*T^2 + 1/(1 + x)"), q("x*D^2 - 3 + x^3*D")):
        moved = operator.at(-Infinity)
        assert moved.at(0) == operator and moved.at(Infinity) == operator.at(Infinity)
        assert moved.parent()(repr(moved)) == moved == moved.parent()(moved.maple_text())


def _made_up_names():
    """Every identifier in a string of the source, with and without numbers after it."""
    words = {"a", "t", "tt", "n", "nn", "j", "k", "z", "Z", "Dx", "x_minus_1", "x_local", "x_"}
    for path in Path(sage_truncseries.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and re.fullmatch(
                r"[A-Za-z]\w{0,14}", str(node.value)
            ):
                words.add(str(node.value))
    short = {word for word in words if len(word) < 3 or word.endswith("_") or "_local" in word}
    names = short | {word + digit for word in short for digit in "012"}
    names |= {"theta", "theta_local", "D_local", "x_inverse", "x_minus_1", "U_0_2", "pi", "gamma"}
    return sorted(name for name in names if not keyword.iskeyword(name))


RENAMED = [
    ("y1 == p*y^2 + q", {"ics": [0, "sqrt(2)"]}),
    ("y1^2 == p*y^2 + sqrt(2)", {}),
    ("y1^2 == y + p", {"ics": [1, "q"]}),
    ("x*y2 + y*y1 == p*x + q*x^2", {}),
    ("y2 + p*sin(y) == q*x", {}),
    ("y1*y == exp(p*x) + q", {"at": 1}),
    ("x^2*y2 + x*y1 == (p + q*x)*y", {}),
    ("x^3*y2 == (p + I*q*x)*y", {}),
    ("y2 + (p + q/x)*y == 1", {"at": "oo"}),
    ("y2 + p*y == q*exp(x)", {"ics": [1, "p", "q"]}),
    ("(x - p)*y2 + q*y", {"at": "p"}),
]


def _numbers_of(result, values):
    """All the numbers in a result, at these values of the parameters; free constants are 5, 6..."""
    if hasattr(result, "particular"):
        return _numbers_of(result.particular, values) + _numbers_of(result.homogeneous, values)
    if hasattr(result, "log_coefficients"):
        parts = [result.exponential_part(), *result.log_coefficients()]
        numbers = [result.exponent(), *(c for part in parts for c in part.list())]
    elif hasattr(result, "inequations"):
        values = values | {str(c): 5 + k for k, c in enumerate(result.parameters())}
        numbers = [*result.series().list(), len(result.equations()), int(result.is_certified())]
    elif hasattr(result, "prec"):
        numbers = result.list()
    else:
        return sorted(number for entry in result for number in _numbers_of(entry, values))
    exact = (SR(c).subs({SR.symbol(k): v for k, v in values.items()}) for c in numbers)
    return [(round(z.real, 8) + 0.0, round(z.imag, 8) + 0.0) for z in map(complex, exact)]


def _solved_with_names(formula, options, variable, unknown, p, q):
    t = SR.symbol(variable)
    u = function_factory(unknown)(t)
    names = {
        "x": t,
        "y": u,
        "y1": u.diff(t),
        "y2": u.diff(t, 2),
        "p": SR.symbol(p),
        "q": SR.symbol(q),
    }

    def value(entry):
        return [*map(value, entry)] if isinstance(entry, list) else symbolic(str(entry), **names)

    given = {key: value(entry) for key, entry in options.items()}
    result = desolve_series(symbolic(formula, **names), u, top=2, **given)
    assert repr(result) and latex(result)
    return _numbers_of(result, {p: 2, q: 3})


@pytest.mark.parametrize("formula, options", RENAMED)
def test_no_name_changes_an_answer(formula, options):
    random, names = Random(formula), _made_up_names()
    assert {"c0", "C1", "absolute_", "g0", "v1"} <= set(names)
    wanted = _solved_with_names(formula, options, "x", "y", "p", "q")
    likely = ["a", "t", "c0", "c1", "C0", "Dx", "x_minus_1", "x_local", "x_", "j", "n", "pi", "g0"]
    for pool in [likely] * 6 + [names] * 4:
        chosen = random.sample(pool, 4)
        assert _solved_with_names(formula, options, *chosen) == wanted, chosen


UNITS = [
    "I",
    "SR(I)",
    "QQbar(I)",
    "sqrt(-1)",
    "CyclotomicField(4).gen()",
    "sqrt(2)",
    "AA(2).sqrt()",
]
PLACES = [
    ("y1 == {z}*a*y + b*x*y", "[0, 1]"),
    ("y1 + a*y/(x - b - {z})", "[0, 1]"),
    ("y1 + a*y/(x - b)", "[{z}, 1]"),
    ("y1 == (a + b*x)*y", "[0, {z}]"),
    ("y1 == a*y + {z}*b*exp(x)", "[0, 1]"),
    ("y1 + {z}*a*y/(x - b) == I*sqrt(3)", "[{z}*a, {z}/b]"),
    ("y1 == {z}*a*y^2/(x + b + sqrt(3))", "[{z}, {z} + b]"),
    ("y1 == a*sin(y)/(b + {z}*x)", "[0, {z}]"),
]


@pytest.mark.parametrize("formula, ics", PLACES)
@pytest.mark.parametrize("unit", UNITS)
def test_numbers_and_parameters_mix(formula, ics, unit):
    equation, start = symbolic(formula.format(z=unit)), symbolic(ics.format(z=unit))
    series = desolve_series(equation, y, ics=start, top=2)
    # The Taylor coefficients, by differentiating y' = f(x, y).
    u, left = SR.var("u"), equation.lhs() - equation.rhs() if equation.is_relational() else equation
    slope = -left.subs({y.diff(x): 0}).subs({y: u})
    wanted = [u, slope, (slope.diff(x) + slope.diff(u) * slope) / 2]
    at = {x: SR(start[0]), u: SR(start[1])}
    assert same(series.padded_list(3), [term.subs(at) for term in wanted])


@pytest.mark.parametrize("unit, numbers", [*((unit, QQ) for unit in UNITS), ("I", QQbar)])
def test_numbers_and_parameters_mix_in_operators(unit, numbers):
    field = numbers["a,b"].fraction_field()
    at_prompt, z = prompt_over(field), symbolic(unit)
    operator = at_prompt("D^2 + z*(a*D)/(x - b) + (z*D + a*x)*(1/(x + b))", z=z)
    equation = symbolic("y2 + z*a*diff(y/(x - b), x) + z*diff(y/(x + b), x) + a*x*y/(x + b)", z=z)
    assert operator.parent()(equation) == operator
    for point in (z, b):
        solutions = operator.at(point).formal_solutions(1)
        assert all(operator(s).is_zero() for s in solutions)
        assert same(map(SR, solutions), map(SR, desolve_series(equation, y, at=point, top=1)))


@pytest.mark.parametrize("sign", [1, -1])
def test_each_spelling_of_infinity_is_the_same_point(sign):
    expected = desolve_series("y'' = x*y", at=sign * Infinity, top=2)
    for point in (sign * float("inf"), sign * RR(Infinity), SR(sign * Infinity)):
        assert repr(desolve_series("y'' = x*y", at=point, top=2)) == repr(expected)
    with pytest.raises(ValueError, match="not on the real axis"):
        desolve_series("y'' = x*y", at=sign * I * Infinity)


def test_the_unknown_may_stand_in_a_list():
    expected = repr(desolve_series("u' = t*u", top=4))
    for unknown in (["u"], ["u", "t"]):
        assert repr(desolve_series("u' = t*u", unknown, top=4)) == expected
