"""A solution with initial values keeps its problem: counterexamples, precision, subs and saving."""

import pickletools
from copy import copy
from pickle import dumps as pickled

import pytest
from prompt import q, x
from sage.all import QQ, SR, dumps, function, latex, loads, sin

from sage_truncseries import DifferentialSystem, DiffOperatorRing, desolve_series

a = SR.var("a")
TRUNCATED = [
    ("y' = (1 + O(x^2))*y", [0, 1]),
    ("y'' + sin(x + O(x^3))*y = exp(x) + O(x^4)", [0, 0, 1]),
    ("y'' + (a + O((x - 1)^2))*y = 0", [1, 1, 0]),
    ("(x + O(x^3))*y'' + (1 + O(x^2))*y' + y = 0", [0, 1]),
    ("y'' = -y + y^3/6 + O(y^5)", [0, 0, 1]),
    ("y' = sin(y) + O(x^2)", [0, 1]),
    ("y' = y^2 + O(x^2) - O(x^2)", [0, 1]),
    ("y' = diff(O(x^3), x)*y^2 + 1", [0, 1]),
]


def assert_refutes(short, solutions):
    """Both continue the series, and differ in its first unknown term."""
    end = short.prec()
    for longer in solutions:
        assert longer.prec() > end and (longer - short).valuation() >= end
    first, second = solutions
    assert (first - second).valuation() == end


@pytest.mark.parametrize(("equation", "ics"), TRUNCATED)
def test_a_counterexample_of_one_equation(equation, ics):
    f = desolve_series(equation, ics=ics)
    for kept in (f, loads(dumps(f))):
        pair = kept.counterexample()
        assert "Order" not in str(pair)
        assert_refutes(f, [desolve_series(P, ics=ics, top=f.prec()) for P in pair])


@pytest.mark.parametrize("first", ["u' = v*(1 + O(x))", "u' = v^2 + O(x^2)*u"])
def test_counterexamples_of_a_system(first):
    ics = [0, 1, 2]
    solutions = desolve_series([first, "v' = u"], ics=ics)
    for pair, names in [(solutions.counterexample(), "uv"), (solutions["v"].counterexample(), "v")]:
        unknowns = [function(name)(x) for name in "uv"]
        longer = [desolve_series(P, unknowns, ics=ics, top=6) for P in pair]
        for name in names:
            assert_refutes(solutions[name], [other[name] for other in longer])


def test_counterexamples_of_operators_and_their_systems():
    operator = q("(1 + O(x^3))*D^2 + x*D + 1 + O(x^2)")
    f = operator.series_solution([1, 2])
    assert_refutes(f, [P.series_solution([1, 2]) for P in f.counterexample()])
    f = q("D^2 + 1").series_solution([0, 1], rhs=q("x + O(x^3)"))
    assert_refutes(f, [P.series_solution([0, 1], rhs=g) for P, g in f.counterexample()])
    vector = loads(dumps(operator.companion_system().series_solution([1, 2])))
    longer = [P.series_solution([1, 2]) for P in vector.counterexample()]
    for j in (0, 1):
        assert_refutes(vector[j], [other[j] for other in longer])


@pytest.mark.parametrize("equation", ["y' = (sqrt(x) + O(x^2))*y", "y' = (1 + O(x))*y + x*log(x)"])
def test_a_counterexample_of_a_formal_solution(equation):
    s = loads(dumps(desolve_series(equation, ics=[0, 1])))
    first, second = (desolve_series(P, ics=[0, 1], top=4) for P in s.counterexample())
    assert first - s == 0 and second - s == 0
    gap, known = (first - second).log_coefficients()[0], s.log_coefficients()[0]
    lead = (first - second).exponent() * s.ramification_index() + gap.valuation()
    assert lead == known.prec()


def test_no_counterexample_is_made_up():
    with pytest.raises(ValueError, match="has no O-term"):
        desolve_series("y' = y", ics=[0, 1]).counterexample()
    with pytest.raises(ValueError, match="has no O-term"):
        q("D - 1").series_solution([1], lazy=True).counterexample()
    with pytest.raises(ValueError, match="did not stop for lack of data"):
        desolve_series("y' = (1 + O(x^5))*y", ics=[0, 1], top=2).counterexample()
    s = desolve_series("y'' + x^n*(1 + O(x))*y", ics=[0, 1, 0], top=2)
    for question in (s.counterexample, lambda: s.required_precision(3)):
        with pytest.raises(ValueError, match="powers that are not rational"):
            question()


def test_arithmetic_keeps_no_problem():
    f = desolve_series("y' = (1 + O(x^2))*y", ics=[0, 1])
    vector = q("D^2 + O(x)").companion_system().series_solution([1, 1])
    for made in (2 * f, f * f, f.derivative(), f.add_bigoh(1), 2 * vector):
        with pytest.raises(ValueError, match="what arithmetic or calculus makes of one does not"):
            made.counterexample()
    assert str(copy(f).counterexample()) == str(f.counterexample())


def test_values_for_parameters_reach_the_problem():
    # b is in no known term, and the point is a parameter too.
    f = desolve_series("y' = (2 + O(x - a) + b*(x - a)^2)*y", ics=[a, 1])
    g = loads(dumps(f.subs(a=1).subs(b=3)))
    assert {str(v) for P in g.counterexample() for v in P.variables()} == {"x"}
    assert_refutes(g, [desolve_series(P, ics=[1, 1]) for P in g.counterexample()])
    assert "b" in str(f.counterexample())
    g = DiffOperatorRing(SR["x"])("y' = (a + O(x))*y").series_solution([a]).subs(a=2)
    assert_refutes(g, [P.series_solution([2]) for P in g.counterexample()])
    lazy = DiffOperatorRing(SR["x"])("y'' = a*y").series_solution([1, 0], lazy=True)
    assert lazy.required_precision(4) == [3, 2, 3] and lazy.subs(a=0).required_precision(4)[0] == 3


def test_an_infinite_sum_is_saved_and_takes_values():
    f = desolve_series("y' = Sum(a^i*x^i, i = 0 .. infinity)*y", ics=[0, 1], top=2)
    assert f.required_precision(5) == [5, 5]
    assert loads(dumps(f.subs(a=2))).required_precision(5) == [5, 5]


@pytest.mark.parametrize(
    ("template", "ics"),
    [
        ("(1 + O(x^{2}))*y'' + (x + O(x^{1}))*y' + (x + O(x^{0}))*y = 0", [0, 0, 1]),
        ("(x + O(x^{2}))*y'' + (1 + O(x^{1}))*y' + (x + O(x^{0}))*y = 2*x + O(x^{3})", [0, 1]),
        ("y' = (1 + O(x^{0}))*y^2 + x + O(x^{1})", [0, 0]),
        ("y'' = -y + O(y^{0})", [0, 0, 1]),
    ],
)
def test_the_required_precision_is_enough_and_no_less_is(template, ics):
    needed = desolve_series(template.format(3, 3, 3, 3), ics=ics).required_precision(9)
    assert len(needed) == template.count("{")
    assert desolve_series(template.format(*needed), ics=ics, top=9).prec() == 10
    for i in range(len(needed)):
        less = [n - (j == i) for j, n in enumerate(needed)]
        assert desolve_series(template.format(*less), ics=ics, top=9).prec() == 9


def test_the_required_precision_does_not_depend_on_the_spelling():
    text = "(1 + O(x^2))*y'' + (x + O(x^2))*y = 0"
    operator = DiffOperatorRing(QQ["x"])(text)
    needed = operator.series_solution([0, 1]).required_precision(7)
    assert needed == desolve_series(text, ics=[0, 0, 1]).required_precision(7) == [5, 6, 4]
    system = DifferentialSystem(q("[[D, -1], [1 + O(x), D]]")).series_solution([0, 1])
    named = desolve_series(["u' - v", "v' + (1 + O(x))*u"], ics=[0, 0, 1])
    assert system.required_precision(4) == named.required_precision(4)
    assert named.required_precision(4)[1][0] == [3] and named["u"].required_precision(4)[1][0] == [
        2
    ]


def test_a_system_prints_its_unknowns_and_is_a_list():
    solutions = desolve_series(["u*z' = 1", "u' = z*u"], ics=[0, 2, 3], top=0)
    for named in (solutions, loads(dumps(solutions))):
        assert repr(named) == "[z = 2 + O(x), u = 3 + O(x)]" and "u = 3" in latex(named)
        z, u = named
        assert isinstance(named, list) and named == [z, u] and named[::-1] == [u, z]
        assert named["u"] is named[function("u")] is named[function("u")(x)] is named[SR(1)] is u
    with pytest.raises(KeyError, match="w is not among the unknowns z, u"):
        solutions["w"]
    solutions.reverse()
    assert repr(solutions) == "[u = 3 + O(x), z = 2 + O(x)]" and solutions["z"][0] == 2


def test_a_saved_problem_names_only_the_storage_module():
    y = function("y")(x)
    f = desolve_series(y.diff(x) == sin(a * y) + (x**2).Order(), y, ics=[0, a])
    names = [text for _, text, _ in pickletools.genops(pickled(f, 2)) if "sage_trunc" in str(text)]
    assert names and all(name.startswith("sage_truncseries.storage ") for name in names)


def test_a_solution_without_an_o_term_has_no_counterexample():
    f = desolve_series("y' = (log(x) + O(x))*y", ics=[0, 0])
    with pytest.raises(ValueError, match="did not stop for lack of data"):
        f.counterexample()
