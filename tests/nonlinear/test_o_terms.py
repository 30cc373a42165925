from random import Random

import pytest
from differential_polynomials import JETS, random_polynomial
from prompt import laurent, symbolic, terms, x, y
from sage.all import QQ, SR, PowerSeriesRing, dumps, factorial, loads

from sage_truncseries import AlgebraicODE, desolve_series


def equation(formula):
    return symbolic(formula, O=lambda size: SR(size).Order())


@pytest.mark.parametrize(
    "formula, values, wanted",
    [
        ("y1 == y^2 + x + O(x^3)", [1], "1 + x + 3*x^2/2 + 4*x^3/3 + O(x^4)"),
        ("y1 == 1 + (1 + O(x))*y^2", [0], "x + x^3/3 + O(x^4)"),
        ("y2 == -y + y^3/6 + O(y^5)", [0, 1], "x - x^3/6 + x^5/60 + O(x^7)"),
        # One O-term stays one series: spread over y and x, it would stop these two terms earlier.
        ("y1 == 1 + y^2 + O(x)*(y - x)", [0], "x + x^3/3 + O(x^5)"),
        ("y1 == 1 + y^2 + O(x)*y - O(x)*x", [0], "x + O(x^3)"),
        (
            "y1 == 1 + y^2 + (y - x)*exp(x + O(x^2))/(1 + x)",
            [0],
            "x + x^3/3 + x^4/12 + 3*x^5/20 + O(x^6)",
        ),
        ("y1 == 1/(y + O(x^2))", [1], "1 + x - x^2/2 + O(x^3)"),
        ("y1 == y^2 + O(1)", [1], "1 + O(x)"),
        ("x*y1 + y == y^2 + O(x^2)", [0], "O(x^2)"),
        ("y1 == O(y)", [0], "O(x^11)"),
        ("x*y2 + 2*y1 + x*y^3 + O(x^4)", [1], "1 - x^2/6 + x^4/40 + O(x^5)"),
    ],
)
def test_single_solutions_stop_where_prolongations_differ(formula, values, wanted):
    assert terms(desolve_series(equation(formula), y, ics=[0, *values])) == laurent(wanted)
    (family,) = AlgebraicODE(equation(formula), y).series_solutions(values)
    assert terms(family.series()) == laurent(wanted)
    if (end := family.series().prec()) < 11:
        pair = [F.series_solutions(values, top=end)[0].series() for F in family.counterexample()]
        assert (pair[0] - pair[1]).valuation() == end and pair[0] == family.series()


@pytest.mark.parametrize(
    "text, ics, wanted",
    [
        ("y'' + sin(y) + O(x^3)*y", [0, 0, 1], "x - x^3/6 + x^5/60 + O(x^6)"),
        ("y' = exp(y + O(x^2))", [0, 0], "x + x^2/2 + O(x^3)"),
        ("y'' + 2*y'/x = exp(-y) + O(y^2)", [0, 0, 0], "x^2/6 - x^4/120 + O(x^6)"),
        ("((1 + O(x^2))*y')' = y^2", [0, 1, 0], "1 + x^2/2 + O(x^4)"),
        ("y' = y^2 + O((x - 1)^2)", [1, 1], "1 + x + x^2 + O(x^3)"),
    ],
)
def test_other_equations_and_points(text, ics, wanted):
    assert terms(desolve_series(text, ics=ics)) == laurent(wanted)


def test_a_resonance_before_and_past_the_data():
    before = desolve_series(equation("x*y1 == 2*y + y^2 + x - x^2 + O(x^3)"), y, ics=[0, 0])
    (c2,) = before[0].parameters()
    assert len(before) == 1 and before.is_complete()
    assert terms(before[0].series()) == ({1: -1, 2: c2 / 2}, 3)
    for side in ("y^2", "2*sin(y) - 2*y + y^2"):
        past = desolve_series(equation(f"x*y1 == 2*y + {side} + x + O(x^2)"), y, ics=[0, 0])
        assert past == [] and not past.is_complete() and len(past.undetermined()) == 1
        assert "-x + O(x^2)" in repr(past) and "there is no" not in repr(past)
    never = desolve_series(equation("x*y1 == 2*y + y^2 + x + O(x^3)"), y, ics=[0, 0])
    assert never == [] and never.is_complete()


def test_a_branching_or_a_value_past_the_data_is_undetermined():
    assert AlgebraicODE(equation("y1^2 == O(x^2)"), y).series_solutions([1]).undetermined()
    found = AlgebraicODE(equation("y1 == y^2 + O(x)"), y).series_solutions([1, 1, 5])
    assert found == [] and found.undetermined()
    # The O-term misses the resonance of the members with y(0) = 0 only.
    found = AlgebraicODE(equation("x*y2 == y1 + O(x)*y + x^2*y^2"), y).series_solutions()
    assert [f.series()[0] for f in found] == [0] and len(found.undetermined()) == 1


def test_an_o_term_among_the_lowest_terms_leaves_poles_open():
    for forcing, certain in (("", ["O(x^2)"]), (" + O(x)", [])):
        found = desolve_series(f"x*y' = (1 + O(x^0))*y + y^2{forcing}", puiseux=True, top=1)
        assert [*map(repr, found)] == certain and "depends on the O-terms" in repr(found)


def test_a_member_may_know_more_than_its_family():
    (family,) = AlgebraicODE(equation("y1 == 1 + (a + O(x))*y^2"), y).series_solutions()
    assert family.series().prec() == 2
    for member in (family.subs(a=3, c0=0), loads(dumps(family)).specialize(c0=0).subs(a=3)):
        assert terms(member.series()) == laurent("x + x^3 + O(x^4)")
        assert member.counterexample()[0] == AlgebraicODE(symbolic("y1 == 1 + 3*y^2"), y)


def test_counterexamples_of_an_analytic_equation():
    (family,) = desolve_series(equation("y2 + sin(y) + O(x)*y"), y)
    first, second = (desolve_series(e, y, ics=[0, 1, 2], top=3) for e in family.counterexample())
    assert family.series().prec() == 3 and (first - second).valuation() == 3
    member = family.specialize(c0=0)
    first, second = (desolve_series(e, y, ics=[0, 0, 2], top=4) for e in member.counterexample())
    assert member.series().prec() == 4 and (first - second).valuation() == 4
    with pytest.raises(ValueError, match="did not stop"):
        AlgebraicODE(equation("y1 == y^2 + O(x^20)"), y).series_solutions()[0].counterexample()


def test_sage_series_as_coefficients():
    series = PowerSeriesRing(QQ, "x")
    y0, y1 = series["y0,y1"].gens()
    truncated = AlgebraicODE(y1 - 1 - series([1], 1) * y0**2)
    assert (
        repr(truncated) == "-y^2 + y' - 1 + O(x)*y^2 = 0" and loads(dumps(truncated)) == truncated
    )
    assert terms(truncated.series_solutions([0])[0].series()) == laurent("x + x^3/3 + O(x^4)")


def test_what_is_printed_holds_for_solved_prolongations():
    random, stopped, undetermined = Random(15), 0, 0
    t, *jets = JETS.gens()

    def written(polynomial):
        return SR(polynomial(x, y, y.diff(x), y.diff(x, 2)))

    for _ in range(25):
        order = random.randint(1, 2)
        known = t ** random.randint(0, 2) * jets[order] * random.choice([1, 1, jets[0]])
        known += random_polynomial(random, order - 1, 3)
        sizes = random.sample([t**0, *jets[:2], jets[0] ** 2, jets[0] - t, jets[1] - 1], 2)
        tails = [(random.randint(0, 4), size) for size in sizes]
        given = written(known) + sum((x**n).Order() * written(size) for n, size in tails)
        values = [random.randint(-1, 1) for _ in range(random.randint(0, order))]
        found = AlgebraicODE(given, y).series_solutions(values, top=5)
        undetermined += bool(found.undetermined())
        prolonged = AlgebraicODE(
            known + sum(t**n * size * (random.randint(5, 9) + 3 * t) for n, size in tails)
        )
        if found.is_complete() and not found:
            assert not prolonged.series_solutions(values, top=0)
        for family in filter(lambda f: f.is_certified(), found):
            numbers = {c: QQ((random.randint(3, 90), 17)) for c in family.parameters()}
            member = family.specialize(numbers)
            series = member.series()
            beginning = [series[k] * factorial(k) for k in range(series.prec())]
            assert prolonged.series_solutions(beginning, top=0)
            if series.prec() < 6:
                stopped += 1
                first, second = (
                    F.series_solutions(beginning, series.prec()) for F in member.counterexample()
                )
                assert first and second and first != second
    assert stopped > 10 and undetermined > 3
