"""Conditions as equations, in each system's spelling, and matrices as text."""

from decimal import Decimal

import pytest
from prompt import x, y
from sage.all import QQ, RBF, RR, SR, Infinity, e, euler_gamma, exp, limit, pi, sin, sqrt

from sage_truncseries import DifferentialSystem, DiffOperatorRing, desolve_series
from sage_truncseries.reading import tree
from sage_truncseries.reading.conditions import all_conditions, points_of, values_in
from sage_truncseries.reading.initial_values import as_ics
from sage_truncseries.reading.problems import read_problem, read_value

a, t = SR.var("a,t")
y1 = y.diff(x)
OSCILLATOR = y.diff(x, 2) + y == 0
SPELLINGS = [
    ("{diff(y(x),x,x) + y(x) = 0, y(0) = 2, D(y)(0) = 3}", None),
    ("ode := diff(y(x),x$2) + y(x):\nc := y(0) = 2, eval(diff(y(x),x), x=0) = 3:\n{ode, c};", None),
    ("k := 2; ode := (D@@2)(y)(x) = -y(x); [ode, y(0) = k, D(y)(0) = k + 1]", None),
    ("{y''[x] + y[x] == 0, y[0] == 2, y'[0] == 3}", None),
    ("eqs = {{y[0] == 2, Derivative[1][y][0] == 3}, Derivative[2][y][x] == -y[x]}", None),
    (r"(y^\[Prime]\[Prime])[x] + y[x] == 0 && y[0] == 2 && y\[Prime][0] \[Equal] 3", None),
    (r"{y''[x] == -y[x], y[0] + 1 == y'[0] == 0.3*^1}", None),
    ("y'' + y = 0, y(0) = 2 and y'(0) = 3.", None),
    ("e := {diff(y(x),x,x) = -y(x)}; c := {y(0) = 2, D(y)(0) = 3}; e union c;", None),
    ("{Derivative[2][y] == -y, y[0] == 2.`, y'[0] == 0.3`20.*^1}", None),
    (OSCILLATOR, [y(x=0) - 2, y1(x=0) == 3]),
    ("y'' + y = 0; y(0) = 2; dy/dx(0) = 3", None),
    ("y'(0) = 3, y(0) = 2, y^(2) + y = 0", None),
    ("y'' + y, y'(0) + 2y(0) = 7, y(0) - y^(1)(0) = -1", None),
    ("y'' + y, y'(0) = y(0)^2 - 1, 2 = y(log(1))", None),
    ("diff(y, x, 2) == -y, y(x=0) == 2, diff(y, x)(x=0) == 3", None),
    (["y''[x] + y[x] == 0", "y[0] == 2", "y'[0] == 3"], None),
    ([OSCILLATOR, y(x=0) == 2, y1(x=0) == 3], None),
    ([OSCILLATOR, "y[0] == 2", y1.subs(x == 0) == 3], None),
    (OSCILLATOR, [y(x=0) == 2, y1(x=0) == 3]),
    (OSCILLATOR, {y(x=0): 2, "y'(0)": 3}),
    (OSCILLATOR, "{y[0] == 2, y'[0] == 3}"),
    ("y'' + y", ["y(0) = 2", y1(x=0) - y(x=0) == 1]),
    ("y'' + y, y(0) = 2", "D(y)(0) = 3"),
]


@pytest.mark.parametrize("de, ics", SPELLINGS)
def test_every_spelling_gives_the_same_start(de, ics):
    problem = read_problem(de, ics=ics)
    assert (problem.variable, problem.unknowns, problem.is_system) == ("x", ("y",), False)
    assert as_ics(problem) == [0, 2, 3]


@pytest.mark.parametrize(
    "text, variable, ics",
    [
        ("y'' + y = 0, y(a) = 1, y'(a) = 0", "x", [a, 1, 0]),
        ("y'(a) = sin(y(a)), y''(s) + y(s) = 0, y(a) = 1", "s", [a, 1, sin(1)]),
        ("ty'' + y = 0, y'(pi/2) = 1", "t", [pi / 2, None, 1]),
        ("y' = e^x, y(1) = e", "x", [1, e]),
        ("{diff(y(t),t) = y(t), D(y)(0) = gamma}", "t", [0, None, euler_gamma]),
        (r"{\[Theta]'[t] == 1, \[Theta][0] == \[Omega]c E}", "t", [0, SR.var("omegac") * e]),
        ("{y'[x] == 1, y[0] == Subscript[v, 0]}", "x", [0, SR.var("v_0")]),
        ("y' = -y, limit(y(x), x = infinity) = 0", "x", [Infinity, 0]),
        ("{y'[x] == y[x], Limit[y[x], x -> -Infinity] == 0}", "x", [-Infinity, 0]),
        ("{x'[t] == y[t], y'[t] == -x[t], y[0] == 2, x[0] == 1}", "t", [0, 1, 2]),
        ("u'' = v, v' = u, u'(1) = 2", "x", [1, [None, 2], None]),
    ],
)
def test_points_and_values(text, variable, ics):
    problem = read_problem(text)
    found = [SR(v) if hasattr(v, "_symbolic_") else v for v in as_ics(problem)]
    assert (problem.variable, str(found)) == (variable, str(ics))


def test_a_constraint_is_an_equation_and_a_list_of_one_is_a_system():
    problem = read_problem("u'' = -p*u, v'' = -p*v - 1, u^2 + v^2 = f(0), u(0) = 1", "{u, v, p}")
    assert (len(problem.equations), len(problem.conditions)) == (3, 1)
    assert len(read_problem(["u' = v", "v'(s) = u(s)"]).equations) == 2
    assert read_problem(["y' = y"], ics="y(0) = 1").is_system
    assert read_problem("w' = z*w", ["w", "z"], ics="w(0) = 1").variable == "z"


def test_conditions_at_several_points():
    for de, ics in [
        ("y'' + y, y(0) = y(1), y'(oo) = 0, y(2/2)^2 = 1", None),
        (OSCILLATOR, [y(x=0) == y(x=1), limit(y1, x=Infinity) == 0, y(x=1) ** 2 == 1]),
    ]:
        problem = read_problem(de, ics=ics)
        assert points_of(problem.conditions) == [0, 1, Infinity]
        assert [[v.order for v in values_in(c)] for c in problem.conditions] == [[0, 0], [1], [0]]
        with pytest.raises(ValueError, match="desolve_certified"):
            as_ics(problem)


def test_a_plain_list_as_conditions():
    def written(de, ics):
        return [c.source for c in all_conditions(read_problem(de, ics=ics))]

    assert written("y'' + y", [0, 1, 2, 3]) == ["y(0) = 1", "y(2) = 3"]
    assert written("y''' + y", [0, 1, None, 3]) == ["y(0) = 1", "y''(0) = 3"]
    assert written("u'' = v, v' = u", [1, [2, 3], 4]) == ["u(1) = 2", "u'(1) = 3", "v(1) = 4"]
    problem = read_problem("u'' = E*v, v' = u")
    value = read_value("v'(0)", problem)
    assert (value.order, value.place, read_value("E", problem)) == (1, 1, None)


def test_uncertain_numbers_stay_as_they_are():
    def uncertain(node):
        return [n.value for n in node.walk() if isinstance(n, tree.Number) and n.is_uncertain]

    ball, long = RBF(1, 0.25), RR(2).sqrt()
    problem = read_problem(y1 == sin(ball * a) * y, ics=[y(x=0) == long])
    assert uncertain(problem.equations[0].tree)[0].identical(ball) and as_ics(problem)[1] == long
    digits = "1." + "23456789" * 5
    problem = read_problem(f"y' = y^{digits} + 0.5, y(0) = -{digits}")
    assert uncertain(problem.equations[0].tree) == [Decimal(digits)]
    assert as_ics(problem) == [0, Decimal("-" + digits)]


@pytest.mark.parametrize(
    "de, ics, message",
    [
        ("y' = 1,5*y", None, "1.5 for a decimal"),
        ("y' = 2 y(0) = 1", None, "lack a comma"),
        ("y'' = y, y(0) = 1 y'(0) = 0", None, "lack a comma"),
        ("y'' = y, y(0) = a y'(0) = 0", None, "lack a comma"),
        ("y' = y(x) = 1", None, "lack a comma"),
        ("y' = y\ny(0) = 1", None, "a comma"),
        ("y' = y, y(0) = 1,", None, "position 17.*expected an equation"),
        ("y' = y, y(0) = 1 +", None, "position 18"),
        ("y' = y, z(0) = 1", None, "no value of the unknown"),
        ("y' = y, y(0) = x", None, "cannot have the variable"),
        ("y' = y", "y = 1", r"as in y\(0\)"),
        ("y' = y, y(0) = 1, 2y(0) = 1", None, "cannot hold"),
        ("y'' = y, y(0) + y'(0) = 1", None, "desolve_certified"),
        ("y' = y, y(0)^2 = 1", None, "desolve_certified"),
        ("y' = y, y(y(0)) = 1", None, "must be a constant"),
        ("y(0) = 1, y'(0) = 2", None, "no differential equation"),
        ("y' = y, y(0) = 1", [0, 1], "write all of them as equations"),
        ("a := 1; y' = y, y(0) = 1", None, "a is defined but not used"),
        ("DSolve[{y'[x] == y[x], y[0] == 1}, y[x], x]", None, "only the first argument"),
        (r"{y'[x] == \[Phi], y[0] == \[CurlyPhi]}", None, "the same name"),
        (OSCILLATOR, [y == 1], "cannot have the variable"),
        (OSCILLATOR, [0, y(x=0) == 1], "only conditions"),
        (OSCILLATOR, [y.operator()(0, 1) == 1], "one constant point"),
    ],
)
def test_refusals_name_the_cause(de, ics, message):
    with pytest.raises((ValueError, TypeError), match=message):
        as_ics(read_problem(de, ics=ics))


@pytest.mark.parametrize(
    "text",
    [
        "{{0, E^x}, {a x/2, Sqrt[1 + x]}}",
        "h = 1/2;\nm = {{0, Exp[x]},\n {h a x, (1 + x)^h}};",
        "A := Matrix(2, 2, [[0, exp(x)], [a*x/2, sqrt(1 + x)]]);",
        "Matrix([[0, exp(x)], [a*x/2, (1 + x)**(1/2)]])",
        "<<0 | exp(x)>, <a*x/2 | sqrt(1 + x)>>",
        "<<0, a*x/2> | <exp(x), sqrt(1 + x)>>",
        "<0, exp(x); a*x/2, sqrt(1 + x)>",
        "[[0, e^x], [a*x/2, sqrt(1 + x)]]",
    ],
)
def test_a_matrix_as_text(text):
    derivation = DiffOperatorRing(SR["x"]).gen()
    expected = DifferentialSystem.first_order(derivation, [[0, exp(x)], [a * x / 2, sqrt(1 + x)]])
    assert repr(DifferentialSystem.first_order(derivation, text)) == repr(expected)


@pytest.mark.parametrize(
    "text, message",
    [
        ("{{1, 2}, {3}}", "square"),
        ("{{1, 2}, {3, 4 +}}", "position 16"),
        ("{1, 2}", "expected a matrix"),
        ("", "expected a matrix"),
        ("Matrix(3, 3, [[1]])", "size that is stated"),
        ("<<1, 2> | <3>>", "differ in length"),
        ("{{eps/x}}", "unknown name eps"),
    ],
)
def test_what_is_no_matrix_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        DifferentialSystem.first_order(DiffOperatorRing(QQ["x"]).gen(), text)


def test_desolve_series_takes_conditions():
    expected = desolve_series(OSCILLATOR, ics=[0, 2, 3], top=3)
    for de, ics in SPELLINGS[::3]:
        assert (
            desolve_series(de, ics=ics, top=3).list() == expected.list() == [2, 3, -1, -QQ(1) / 2]
        )
    u, v = desolve_series("{u'[t] == v[t]^2, v'[t] == u[t], v[1] == 2, u[1] == 3}", top=1)
    assert (u.list(), v.list()) == ([3, 4], [2, 3])
    with pytest.raises(ValueError, match="desolve_certified"):
        desolve_series("y'' + y = 0, y(0) = 0, y(1) = 1")
