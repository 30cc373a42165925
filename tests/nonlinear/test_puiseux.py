from random import Random

import pytest
from differential_polynomials import (
    JETS,
    is_negligible,
    numerical_member,
    random_polynomial,
    residual,
)
from prompt import laurent, symbolic, terms, x, y
from sage.all import QQ, SR, Infinity, LaurentSeriesRing, PolynomialRing, dumps, function, loads

from sage_truncseries import AlgebraicODE, desolve_series, limits

x0, a, b, c, d = SR.var("x0,a,b,c,d")


def solutions(formula, at=None, top=None):
    return AlgebraicODE(symbolic(formula, c=c, d=d, f=function("f")), y).puiseux_solutions(at, top)


def poles(found):
    return [family for family in found if family.exponent() < 0]


def agrees(family, formula):
    """With a formula in t, the variable of the series, and h, the first parameter."""
    t, series = SR.var("t"), family.series()
    h = [SR(p) for p in family.parameters()] or [SR.var("h")]
    difference = sum(SR(series[n]) * t**n for n in series.exponents())
    return (difference - symbolic(formula, t=t, h=h[0], x0=x0)).expand().is_trivial_zero()


@pytest.mark.parametrize(
    "formula, at, top, index, wanted, resonances",
    [
        (
            "y2 == 6*y^2 + x",
            x0,
            7,
            1,
            "t^-2 - x0*t^2/10 - t^3/6 + h*t^4 + x0^2*t^6/300 + x0*t^7/150",
            [-1, 6],
        ),
        (
            "y2 == 2*y^3 + x*y + a",
            x0,
            4,
            1,
            "1/t - x0*t/6 - (a + 1)*t^2/4 + h*t^3 + x0*(3*a + 1)*t^4/72",
            [-1, 4],
        ),
        (
            "y2 == 6*y^2 - 6*x",
            Infinity,
            7,
            2,
            "(1 - t^5/48 - 49*t^10/4608 - 1225*t^15/55296)/t",
            [],
        ),
        (
            "y2 == 6*y^2 - 6*x",
            Infinity,
            7,
            2,
            "-(1 + t^5/48 - 49*t^10/4608 + 1225*t^15/55296)/t",
            [],
        ),
        ("y1 + y^2 == x", Infinity, 2, 2, "1/t - t^2/4 - 5*t^5/32", []),
        ("y1 + y^2 == x", Infinity, 2, 2, "-1/t - t^2/4 + 5*t^5/32", []),
        ("y1^2 == 4*y^3 + 1", 0, 10, 1, "t^-2 - t^4/28 + t^10/10192", [-1]),
        ("y3 == 2*y*y2 - 3*y1^2", 0, 5, 1, "-6/t", [-3, -2, -1]),
        ("y3 == 2*y*y2 - 3*y1^2", 0, 5, 1, "h/t^2 - 6/t", [-1, 0]),  # from a vertex
        ("x*y1 == y/2 + y^3", 0, 1, 2, "h*t + h^3*t^3", [0]),
        ("y^2 == x^3 + x^4", 0, 2, 2, "t^3 + t^5/2", []),
    ],
)
def test_known_families(formula, at, top, index, wanted, resonances):
    found = solutions(formula, at, top)
    (family,) = [f for f in found if agrees(f, wanted)]
    assert family.ramification_index() == index and family.series().prec() == index * (top + 1)
    assert family.resonances() == resonances and found.is_complete()


def test_initial_values_at_a_branch_point():
    found = desolve_series(symbolic("x*y2^2 == y^3"), y, ics=[0, 1], top=3, puiseux=True)
    wanted = "1 + h*t^2 + 4*t^3/3 + 2*h*t^5/5 + t^6/3 + 3*h^2*t^7/70"
    assert [agrees(f, wanted) for f in found] == [True, False] and found.is_complete()
    (same,) = desolve_series(symbolic("y2 == y^2/sqrt(x)"), y, ics=[0, 1, 0], top=2, puiseux=True)
    assert terms(same.series()) == laurent("1 + 4*t^3/3 + O(t^6)")


def test_the_painleve_test():
    found = solutions("y2 == 6*y^2 + x^2", x0, 2)
    (failure,) = found.obstructions()
    assert not poles(found) and found.is_complete()
    assert (failure.exponent(), failure.resonance()) == (-2, 6)
    assert (failure.leading_term() * (x - x0) ** 2 - 1).is_trivial_zero()
    (failure,) = solutions("y2 == 6*y^2 + f(x)", x0, 0).obstructions()
    assert str(failure.condition()) == str(function("f")(x0).diff(x0, 2))
    # At one point the condition holds.
    assert poles(solutions("y2 == 6*y^2 + x^3", 0, 0)) and not poles(
        solutions("y2 == 6*y^2 + x^3", 1, 0)
    )


@pytest.mark.parametrize(
    "side, square, resonance",
    [
        ("6*y^2 + x", None, 6),
        ("2*y^3 + x*y + a", "1", 4),
        ("y1^2/y - y1/x + (a*y^2 + b)/x + c*y^3 + d/y", "1/c", 2),
        ("y1^2/(2*y) + 3*y^3/2 + 4*x*y^2 + 2*(x^2 - a)*y + b/y", "1", 3),
        (
            "(1/(2*y) + 1/(y-1))*y1^2 - y1/x + (y-1)^2/x^2*(a*y + b/y) + c*y/x + d*y*(y+1)/(y-1)",
            "x^2/(2*a)",
            1,
        ),
        (
            "(1/y + 1/(y-1) + 1/(y-x))*y1^2/2 - (1/x + 1/(x-1) + 1/(y-x))*y1 + y*(y-1)*(y-x)"
            "/(x^2*(x-1)^2)*(a + b*x/y^2 + c*(x-1)/(y-1)^2 + d*x*(x-1)/(y-x)^2)",
            "x^2*(x-1)^2/(2*a)",
            1,
        ),
    ],
)
def test_the_six_equations_of_painleve_have_their_movable_poles(side, square, resonance):
    """``square`` is that of the residue, which balances the terms with a triple pole."""
    found = solutions(f"y2 == {side}", x0, 0)
    assert found.is_complete() and not found.obstructions()
    assert [f.exponent() for f in poles(found)] == ([-1, -1] if square else [-2])
    for family in poles(found):
        assert family.resonances() == [-1, resonance] and len(family.parameters()) == 1
        if square:
            error = SR(family.series()[-1]) ** 2 - SR(symbolic(square, c=c)).subs({x: x0})
            assert abs(error.subs({a: 3, c: 5, x0: 7}).n()) < 1e-9


def test_a_condition_on_a_free_constant_leaves_a_smaller_family():
    found = solutions("x*y2 == y1 + x*y^2 - x", top=1)
    assert sorted(f.series()[0] for f in found if not f.exponent()) == [-1, 1]
    assert "c0^2 - 1" in [str(failure.condition()) for failure in found.obstructions()]


def test_what_is_open_is_said():
    every_power = solutions("x*y*y2 + y*y1 - x*y1^2")  # C x^r for all r
    assert not every_power.is_complete() and "infinitely many" in repr(every_power)
    assert not solutions("x*y2 + y*y1 - x", top=2).is_complete()
    truncated = desolve_series("y'' = 6*y^2 + x + O(x^2)", puiseux=True)
    assert not poles(truncated) and not truncated.obstructions() and truncated.undetermined()
    (pole,) = poles(desolve_series("y'' = 6*y^2 + x + O(x^5)", puiseux=True))
    assert pole.series().prec() == 7 and len(pole.counterexample()) == 2
    saved, limits.max_branches = limits.max_branches, 4
    try:
        stopped = solutions("y1^2 == 4*y^3 + 1", top=0)
    finally:
        limits.max_branches = saved
    assert poles(stopped) and not stopped.is_complete() and "max_branches" in repr(stopped)


def test_factors_denominators_and_late_beginnings():
    assert [f.exponent() for f in solutions("(y1 - y)^2*(y1 - y^2)", top=1)] == [-1, 0, 0]
    (family,) = solutions("y1/y == 1", top=1)
    with pytest.raises(ValueError, match="c0 != 0"):
        family.specialize(c0=0)
    late = solutions("x*y1 + 2*y == x^20 + y^2", top=3)[-1]
    assert (late.exponent(), late.resonances()) == (20, [-22])
    assert solutions("x*y1 + 2*y == y^2", top=3)[-1].exponent() is Infinity


def test_the_answer_does_not_depend_on_spelling():
    general = solutions("y2 == 2*y^3 + x*y + a", x0, 5)
    assert loads(dumps(general)) == general
    later = loads(dumps(general))[0].subs(x0=2, a=3, c3=7)
    moved = solutions("y2 == 2*y^3 + (x + 2)*y + 3", 0, 5)[0].specialize(c3=7)
    assert terms(later.series()) == terms(moved.series()) and later.resonances() == [-1, 4]
    taken = desolve_series("y'' = 6*y^2 + c4*x", top=4, puiseux=True)[0]
    assert [str(p) for p in taken.parameters()] == ["C4"]


def _planted(random):
    """A sum of powers of t, and an equation that it solves if ``t^index`` is x."""
    index, first = random.choice([1, 2, 3]), random.randint(-3, 3)
    numbers = [random.choice([1, -1, 2]), *(random.randint(-1, 1) for _ in range(2))]
    ring = PolynomialRing(QQ, "t,x,y0,y1,y2")
    t, u, v, *_ = ring.gens()
    power = max(-first, 0)
    curve = t**power * v - sum(c * t ** (first + power + k) for k, c in enumerate(numbers))
    curve = JETS(curve.resultant(t**index - u, t))
    u, v, slope, _ = JETS.gens()
    derived = curve.derivative(u) + curve.derivative(v) * slope
    factors = [random_polynomial(random, random.randint(0, 2), 2) for _ in range(2)]
    series = LaurentSeriesRing(QQ, "t")(numbers).shift(first)
    return series, index, factors[0] * curve + factors[1] * derived


def _holds(family, series, index):
    known = {QQ((n, index)): series[n] for n in series.exponents()}
    powers = {c: QQ(str(c)[1:].replace("m", "-").replace("_", "/")) for c in family.parameters()}
    try:
        member = family.specialize({c: known.get(power, 0) for c, power in powers.items()})
    except ValueError:
        return False
    found, q = member.series(), member.ramification_index()
    return {QQ((n, q)): found[n] for n in found.exponents()} == {
        r: c for r, c in known.items() if r < 3
    }


def test_planted_solutions_are_recovered_and_all_families_solve_the_equation():
    random, recovered = Random(7), 0
    for _ in range(14):
        series, index, polynomial = _planted(random)
        found = AlgebraicODE(polynomial).puiseux_solutions(top=2)
        for family in found:
            member = numerical_member(family, random)
            assert is_negligible(residual(polynomial, member, family.ramification_index()))
        is_found = any(_holds(family, series, index) for family in found)
        assert is_found or not found.is_complete()
        recovered += is_found
    assert recovered >= 12
