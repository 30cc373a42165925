"""What is printed, read back by Sage, is what was computed; and Maple's text is Maple's."""

import re

import pytest
import saved_objects
from prompt import q, symbolic, x, y
from sage.all import CC, QQ, SR, ComplexField, Infinity, QQbar, function, latex, sage_eval
from sage.repl.rich_output import get_display_manager
from sage.repl.rich_output.backend_base import BackendSimple

from sage_truncseries import DifferentialSystem, DiffOperatorRing, ThetaOperatorRing, desolve_series

a, b, gamma = SR.var("a b gamma")
T = ThetaOperatorRing(SR["x"]).gen()
S = DiffOperatorRing(SR["x"])


def solve(formula, **options):
    return desolve_series(symbolic(formula), y, **options)


def _read_back(result, point, **values):
    """The printed known terms at a point, with a named root taken from the line under them."""
    formula, *remarks = repr(result).split("\n")
    names = {"x": CC(point), "O": lambda _: 0, **values}
    for remark in remarks:
        name, polynomial, near = re.fullmatch(
            r"where (\w+) is the root of (.*) near (.*)", remark
        ).groups()
        roots = sage_eval(polynomial, {"Z": ComplexField(200)["Z"].gen()}).roots()
        names[name] = min((z for z, _ in roots), key=lambda z: abs(z - CC(sage_eval(near))))
    return CC(sage_eval(formula, names))


@pytest.mark.parametrize(
    ("formula", "radicals"),
    [
        ("T^2 - 2 + x", True),
        ("T^2 + T + 5 + QQbar(I)*x*T", True),
        ("T^3 - 10 + x", True),
        ("(T - 1)^3 + 1/4 + x", True),
        ("x^4*T^4 + 1", True),
        ("x*T^5 - 1", True),
        ("x*T^3 - 2 + x", True),
        ("T^3 - T - 1 + x", False),
        ("3*T^5 - T - 1 + x", False),
    ],
)
def test_algebraic_numbers_print_exactly(formula, radicals):
    solutions = q(formula).formal_solutions(2)
    assert "?" not in repr(solutions) + latex(solutions) + str(SR(solutions[0]))
    assert repr(solutions).count("where") == (not radicals)
    for s in solutions:
        assert abs(_read_back(s, 0.7) / s(0.7) - 1) < 1e-9


def test_the_point_is_the_named_root():
    polynomial = q("x^9 - 3*x^4 + x - 5")
    point = polynomial.roots(QQbar)[-1][0]
    s = q("p*D^2 + x*D + 1", p=polynomial).at(point).formal_solutions(2)[0]
    assert "(x - alpha)" in repr(s) and repr(s).count("Z^9 - 3*Z^4 + Z - 5") == 1
    assert abs(_read_back(s, 0.7) / s(0.7) - 1) < 1e-9


def test_symbolic_constants_print_as_fractions():
    s = (T**2 - 4 * T - a**2 - x**2).formal_solutions(2)[1]
    assert repr(s) == "x^(sqrt(a^2 + 4) + 2)*(1 + 1/(4*(sqrt(a^2 + 4) + 1))*x^2 + O(x^3))"
    for result in (
        (T**2 - 4 * T - a**2 - x * SR(1).sin() / (b - x)).formal_solutions(3)[0],
        solve("y1 == exp(x)*y^a + sqrt(b + x)/(I + pi)", ics=[1, 2], top=3),
    ):
        wanted = result.subs(a=QQ(1) / 3, b=5).value(0.7)
        assert abs(_read_back(result, 0.7, a=QQ(1) / 3, b=5) / wanted - 1) < 1e-9


def test_made_up_names_are_not_the_users():
    alpha, z, e, c = SR.var("alpha Z e c")
    remark = repr((T**3 + z * T + alpha + x).formal_solutions(0)).split("\n")[-1]
    assert remark == "where beta1, beta2, beta3 are the roots number 1, 2, 3 of W^3 + Z*W + alpha"
    series = desolve_series(y.diff(x) == e * x.exp() * y, y, ics=[1, 1], top=1)
    assert repr(series) == "1 + e*exp(1)*(x - 1) + O((x - 1)^2)"
    assert repr((T - c).induced_recurrence()) == "(n - c)*cc(n) = 0"


def test_a_long_result_is_shortened_at_the_prompt_only():
    display = get_display_manager()
    for result in (q("D - 1").formal_solutions(900), q("D - 1").series_solution([1], 150)):
        shown = result._rich_repr_(display).text.get_str()
        assert len(shown) < 5000 < len(repr(result)) and "print(_)" in shown and "O(x^" in shown
    for short in (q("D - 1").formal_solutions(10), q("D - 1").series_solution([1], 10)):
        assert short._rich_repr_(display).text.get_str() == repr(short)


def at_the_prompt(value):
    return BackendSimple().plain_text_formatter(value).text.get_str()


def test_long_results_in_lists_vectors_and_pairs_are_shortened_too():
    laurent = q("D^2 - x - 1").laurent_solutions(600)
    system = DifferentialSystem.first_order(q("D"), [[0, 1], [q("x + 1"), 0]])
    vectors, pair = system.laurent_solutions(600), desolve_series("y' = y + 1", top=600)
    for value in (laurent.basis(), [laurent], vectors.basis()[0], [vectors], [pair]):
        shown = at_the_prompt(value)
        assert len(shown) < 9000 < len(repr(value)) and "print(_)" in shown and "O(x^60" in shown
        assert "<" not in repr(value)
    shown, whole = at_the_prompt([laurent]), repr([laurent])
    assert whole.startswith(shown[: shown.index("<")])
    assert "print(_)" in pair._rich_repr_(get_display_manager()).text.get_str()
    assert at_the_prompt([q("D - 1").series_solution([1], 2)]) == "[1 + x + 1/2*x^2 + O(x^3)]"


def test_rings_and_closed_forms_have_no_decimals_for_roots():
    point = q("x^3 - x - 1").roots(QQbar, False)[0]
    for ring in (q("D").at(point).parent(), q("D").at(point).formal_solutions()[0].parent()):
        assert "x - alpha" in repr(ring) and "root of Z^3 - Z - 1" in repr(ring)
    closed = q("T^3 - T - 1 + x").hypergeometric_solutions()[0]
    assert "?" not in f"{closed.coefficient()} {closed.term_ratio()}"
    assert abs(closed.coefficient(2).n() - closed.series()[2].n()) < 1e-12


def test_a_power_in_a_denominator_is_one_power():
    assert "e^(1/4)" in repr(desolve_series("exp(x/8)*y' = y^2", ics=[1, 1], top=2))


def test_maple_text_has_maples_names():
    f, derivative = function("f"), SR.var("D")
    series = desolve_series(y.diff(x) == gamma * f(x) * y + derivative, y, ics=[0, 0], top=3)
    assert series.maple_text() == (
        "D_*x + 1/2*D_*gamma_*f(0)*x^2 + "
        "(1/6*D_*gamma_^2*f(0)^2 + 1/3*D_*gamma_*D(f)(0))*x^3 + O(x^4)"
    )
    assert "(-1/2*gamma + 1/2)" in solve("y1 == gamma(x)*y", ics=[1, 1], top=2).maple_text()
    assert "EllipticK(sqrt(1/3))" in solve("y1 == elliptic_kc(x/3)", ics=[1, 0], top=1).maple_text()
    assert S([SR.var("u") * SR.var("y"), 1]).maple_text() == "diff(v(x), x) + u*y*v(x)"
    with pytest.raises(ValueError, match="Maple has no"):
        solve("y1 == erfinv(x)", ics=[QQ(1) / 2, 0], top=1).maple_text()


def test_the_maple_text_of_a_system_reads_back():
    y1 = SR.var("y1")
    system = DifferentialSystem([[S.gen() ** 2 + y1, x], [1 - x, S.gen()]])
    equations = re.findall(r"(?:\[|, )(.*? = 0)", system.maple_text())
    assert equations[0] == "diff(u1(x), x$2) + y1*u1(x) + x*u2(x) = 0"
    read = desolve_series(equations, ["u1", "u2"], ics=[0, [1, 2], 3], top=5)
    solved = system.series_solution([[1, 2], 3], top=5)
    assert [*map(str, read)] == [*map(str, solved)]


def test_every_result_has_maple_text_without_words():
    results = saved_objects.make()
    results["undetermined"] = results["formal"].undetermined()[0]
    results["family"] = solve("y1^2 == y^3", top=2)
    results["series"] = solve("y1 == y", ics=[0, 1])
    results["far"] = q("D^2 - x").at(-Infinity).formal_solutions(1)
    results["component"] = results.pop("nonlinear system")[0]
    of_sage = {"ring", "coefficient", "solution vector"}
    of_sage |= {"polynomial at a point", "approximant at a point"}
    for name in results.keys() - of_sage - {name for name in results if "function" in name}:
        text = re.sub(r'#.*|"\w+"', "", results[name].maple_text())
        assert not re.search(r"[a-z]{2} [a-z]|\?|!=|\.\.\.|:", text), name
        assert all(text.count(one) == text.count(other) for one, other in ("()", "[]", "{}"))
    assert solve("y*y1 == 1", top=0).maple_text() == "[[c0 + O(x), {c0 <> 0}]]"
