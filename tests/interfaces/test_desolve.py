"""``desolve_series`` and ``series_solution``."""

from random import Random

import oracle
import pytest
from prompt import laurent, q, symbolic, terms, x, y
from sage.all import (
    QQ,
    SR,
    Infinity,
    QQbar,
    cos,
    e,
    factorial,
    function,
    latex,
    matrix,
    pi,
    sin,
    vector,
)

from sage_truncseries import desolve_series

a, b = SR.var("a,b")


def solve(formula, **options):
    return desolve_series(symbolic(formula), y, **options)


@pytest.mark.parametrize(
    "formula, options, printed",
    [
        (
            "y2 + (1 + x + x^2)*y",
            {"top": 3},
            "[1 - 1/2*x^2 - 1/6*x^3 + O(x^4), x*(1 - 1/6*x^2 - 1/12*x^3 + O(x^4))]",
        ),
        (
            "x*y2 + y1 - y",
            {"top": 1},
            "[1 + x + O(x^2), (-2*x + O(x^2)) + (1 + x + O(x^2))*log(x)]",
        ),
        ("y1 == a*y", {"top": 2}, "[1 + a*x + 1/2*a^2*x^2 + O(x^3)]"),
        ("x*y1 == (a + x)*y", {"top": 1}, "[x^a*(1 + x + O(x^2))]"),
        ("y1 == y/(a - x)", {"top": 2}, "[1 + 1/a*x + 1/a^2*x^2 + O(x^3)]"),
        (
            "x^2*y2 + x*y1 + x^2*y",
            {"at": 1, "top": 2},
            "[1 - 1/2*(x - 1)^2 + O((x - 1)^3), (x - 1)*(1 - 1/2*(x - 1) + 1/6*(x - 1)^2 + O((x - 1)^3))]",
        ),
        ("y1", {"top": 2}, "[1 + O(x^3)]"),
        ("y1 == (1 + (x^2).Order())*y", {}, "[1 + x + 1/2*x^2 + O(x^3)]"),
        ("y1 + (x^2).Order()*y == (x^2).Order()*y", {}, "[1 + O(x^3)]"),
        (
            "y1 == (1 + ((x - 2)^2).Order())*y",
            {"at": 2},
            "[1 + (x - 2) + 1/2*(x - 2)^2 + O((x - 2)^3)]",
        ),
        ("y1 == (1 + 1/x + (1/x^3).Order())*y", {"at": Infinity}, "[exp(x)*x*(1 + O(1/x^2))]"),
        ("y2 + y", {"ics": [0, a, b], "top": 2}, "a + b*x - 1/2*a*x^2 + O(x^3)"),
        ("y1 == y", {"ics": [pi, pi], "top": 1}, "pi + pi*(x - pi) + O((x - pi)^2)"),
        ("y1 == sqrt(x)*y", {"ics": [2, 1], "top": 1}, "1 + sqrt(2)*(x - 2) + O((x - 2)^2)"),
        ("y1 == y", {"ics": [a, 1], "top": 1}, "1 + (x - a) + O((x - a)^2)"),
        ("y1 == y^2", {"ics": [0, a], "top": 1}, "a + a^2*x + O(x^2)"),
        ("y1 == y^2", {"top": 1}, "[c0 + c0^2*x + O(x^2) for any c0]"),
        (
            "y1^2 == y",
            {"ics": [1, 1], "top": 1},
            "[1 - (x - 1) + O((x - 1)^2), 1 + (x - 1) + O((x - 1)^2)]",
        ),
        ("y1 == y^2", {"ics": [0, a, 1], "top": 0}, "[-1 + O(x) with a = -1, 1 + O(x) with a = 1]"),
        ("x^2*y1 == y^2", {"at": Infinity, "top": 1}, "[c0 - c0^2/x + O(1/x^2) for any c0]"),
        (
            "y1 - y == x",
            {"top": 3},
            "particular: x^2*(1/2 + 1/6*x + O(x^2))\nhomogeneous: [1 + x + 1/2*x^2 + 1/6*x^3 + O(x^4)]",
        ),
        ("y2 + sin(y)", {"ics": [0, 0, 1], "top": 5}, "x - 1/6*x^3 + 1/60*x^5 + O(x^6)"),
        ("y1 == exp(-y)", {"ics": [0, 0], "top": 3}, "x - 1/2*x^2 + 1/3*x^3 + O(x^4)"),
        ("y1 == x/y", {"ics": [0, 1], "top": 4}, "1 + 1/2*x^2 - 1/8*x^4 + O(x^5)"),
        ("y1 == sqrt(y)", {"ics": [0, 2], "top": 3}, "2 + sqrt(2)*x + 1/4*x^2 + O(x^4)"),
        ("y1 == y^2*sin(x)/x", {"ics": [0, 1], "top": 3}, "1 + x + x^2 + 17/18*x^3 + O(x^4)"),
    ],
)
def test_printed_answers(formula, options, printed):
    result = solve(formula, **options)
    assert " ".join(repr(result).split()) == " ".join(printed.split())
    assert latex(result)


def test_other_names():
    t = SR.var("t")
    u = function("theta")(t)
    assert (
        str(desolve_series(u.diff(t) == t * u, [u, t], ics=[0, 1], top=2)) == "1 + 1/2*t^2 + O(t^3)"
    )


def test_series_in_a_local_variable():
    series = solve("y1 == y", ics=[1, 2], top=2)
    assert terms(series) == ({0: 2, 1: 2, 2: 1}, 3)
    assert str(series * series).startswith("4 + 8*(x - 1)") and "x - 1" in latex(series)
    assert terms(q("D - 1")(series)) == ({}, 2)


def test_transcendental_values():
    series = solve("y2 + sin(y)", ics=[0, 1, 0], top=4)
    assert [
        (series[n] - c).is_trivial_zero() for n, c in [(2, -sin(1) / 2), (4, sin(1) * cos(1) / 24)]
    ] == [True] * 2
    series = solve("y1 == exp(x)*y", ics=[1, 1], top=2)
    assert (series[2] - (e + e**2) / 2).expand().is_trivial_zero()
    assert (solve("y2 + sin(y)", ics=[0, a, 0], top=2)[2] + sin(a) / 2).is_trivial_zero()


@pytest.mark.parametrize(
    "formula, options, message",
    [
        ("y1 == (x^2).Order()*y", {"at": 1}, "O-term must be a power of x - 1"),
        ("y1 == sqrt(y)", {"ics": [0, 0]}, r"sqrt\(y\(x\)\) .* base vanishes"),
        ("y1 == log(y)", {"ics": [0, 0]}, r"^log\(y\(x\)\) .* logarithm"),
        ("y1 == tan(y)", {"ics": [0, pi / 2]}, "singular at these initial values"),
        ("y1 == 1/(sin(y)^2 + cos(y)^2 - 1)", {"ics": [0, 1]}, "divides by a series"),
        ("y1 == abs(y)", {"ics": [0, 0]}, "abs is not analytic at 0"),
        ("y1 == y^2*log(x)/x", {}, r"^log\(x\) .* no dominant part"),
        ("y1*exp(y1) == y", {"ics": [0, 1]}, r"needs c1\*e\^c1 - 1 = 0"),
        ("y1 == floor(x)*y", {"ics": [1, 1]}, "floor is not expanded"),
        ("y2 == 6*y^2 + x", {"ics": [b, Infinity]}, "puiseux=True"),
        ("y1 == y", {"ics": [0, 1], "at": 1}, "initial values are at 0"),
        ("y1 == y", {"ics": [Infinity, 1]}, "infinity"),
        ("y1 == y/3.0", {}, "fraction 1/3"),
        ("y2 == y", {"ics": [0, 1]}, "several solutions"),
        ("x*y1 == y", {"ics": [0, 1]}, "no solution"),
        ("(1 + (1/x).Order())*y2 == y", {"at": Infinity}, "would lose terms"),
    ],
)
def test_errors(formula, options, message):
    with pytest.raises(ValueError, match=message):
        solve(formula, **options)


def test_particular_solutions():
    for formula, rhs in [
        ("x^2*y2 + x*y1 + x^2*y", "1/x^2"),
        ("x^2*y1 + y", "x"),
        ("x*y1 - 2*y", "cos(x)"),
    ]:
        particular, homogeneous = solve(f"{formula} == {rhs}", top=4)
        operator = q("B")(symbolic(formula))
        residual = SR(operator(particular)) - symbolic(rhs).taylor(x, 0, 4)
        assert (
            abs(residual.subs(x=QQ(1) / 1000).n(100)) < 1e-13
            and len(homogeneous) == operator.order()
        )
    particular, _ = solve("x*y1 - 2*y == x + (x^2).Order()")
    assert repr(particular) == "x*((-1 + O(x^2)) + O(x)*log(x))"


def test_series_solution():
    assert terms(q("(D^2 + 1).series_solution([0, 1], 7, rhs=x + O(x^3))")) == laurent("x + O(x^5)")
    assert terms(q("(D - 1).series_solution([0], 3, rhs=exp(x))")) == laurent(
        "x + x^2 + x^3/2 + O(x^4)"
    )
    assert terms(q("D.series_solution([1], 2, rhs=lambda n: n + 1)")) == laurent(
        "1 + x + x^2 + O(x^3)"
    )
    assert terms(q("(T + 1).series_solution([], 1, rhs=1/(1 - x))")) == laurent("1 + x/2 + O(x^2)")
    assert terms(q("((1+O(x))*D^2 + D - 1).series_solution([1, 1])")) == laurent(
        "1 + x + x^3/6 + O(x^4)"
    )
    assert terms(q("(D + O(x)).series_solution([0])")) == ({}, 11)
    assert q("(D - 1).series_solution([sqrt(2)], 1)").base_ring() is QQbar
    assert q("(D - 1).series_solution([1], rhs=x, lazy=True)")[30] == 2 / factorial(30)


@pytest.mark.parametrize(
    "formula, message",
    [
        ("(D - 1).series_solution([1, 2])", "no solution"),
        ("T.series_solution([0], rhs=1)", "no solution"),
        ("D.series_solution([0], rhs=1/x)", "no solution"),
        ("(T - 30).series_solution([0], 3, rhs=x^30)", "no solution"),
        ("(D^2).series_solution([1])", "several solutions: the derivative of order 1"),
        ("(T*(T - 30)).series_solution([1], 3)", "several solutions"),
        ("(D + O(x^0)).series_solution([1, 0])", "depends on the unknown terms"),
        ("(T - 3).series_solution([0], rhs=O(x^2))", "depends on the unknown terms"),
        ("(T + O(x^0)).series_solution([1])", "depends on the prolongation"),
    ],
)
def test_series_solution_errors(formula, message):
    with pytest.raises(ValueError, match=message):
        q(formula)


@pytest.mark.parametrize("derivatives", [False, True], ids=["theta", "Dx"])
def test_series_solution_is_sound_and_maximal(derivatives):
    random, top = Random(13), 8
    for _ in range(40):
        order = random.randint(1, 3)
        roots = list(range(order)) if random.random() < 0.6 else [-1] * order
        equation = oracle.random_equation(random, roots, derivatives)
        given = [random.randint(-1, 1) for root in roots if root >= 0]
        right = (
            oracle.R([random.randint(-1, 1) for _ in range(2)]).shift(order),
            random.choice([None, order + 3]),
        )
        operator, rhs = oracle.build(equation, derivatives), oracle.build([right], derivatives)[0]
        samples = [
            _by_linear_algebra(random, equation, right, derivatives, given, top) for _ in range(3)
        ]
        if None in samples:
            with pytest.raises(ValueError, match="no solution"):
                operator.series_solution(given, top, rhs)
            continue
        series = operator.series_solution(given, top, rhs)
        stop = next(
            (n for n in range(top + 1) if len({sample[n] for sample in samples}) > 1), top + 1
        )
        assert (series.prec(), series.padded_list(stop)) == (stop, list(samples[0][:stop]))


def _by_linear_algebra(random, equation, right, derivatives, given, top):
    *polynomials, rhs = oracle.prolong(random, [*equation, right], bound=1000)
    powers = range(top + 1)
    rows = [
        [oracle.row(polynomials, derivatives, n - m)(m) if n >= m else 0 for m in powers]
        for n in powers
    ]
    rows += [[factorial(k) * (m == k) for m in powers] for k in range(len(given))]
    try:
        return tuple(matrix(QQ, rows).solve_right(vector([*(rhs[n] for n in powers), *given])))
    except ValueError:
        return None
