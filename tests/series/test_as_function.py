"""Each kind of result gives the function whose expansion it is. The values are Arb's."""

import pytest
from prompt import q
from sage.all import QQ, SR, ComplexBallField, Infinity, dumps, loads, sqrt

from sage_truncseries import (
    AlgebraicODE,
    DifferentialSystem,
    DiffOperatorRing,
    desolve_certified,
    desolve_series,
)

C = ComplexBallField(200)
TWO, THIRD = C(2), QQ(1) / 3
BESSEL = "x^2*y'' + x*y' + (x^2 - nu^2)*y"
J = TWO.bessel_J(THIRD) * C(1 + THIRD).gamma() * TWO**THIRD  # it begins with x^(1/3)
K = TWO.bessel_K(THIRD) * (2 / C.pi()).sqrt()  # it begins with exp(-x)/sqrt(x)


def operator(text):
    return DiffOperatorRing(SR["x"])(text)


def rotation():
    return DifferentialSystem.first_order(q("D"), [[0, 1], [-1, 0]])


# How to get the result, and its value at 2.
CASES = {
    "initial values": (lambda: desolve_series("(1 + x^2)*y' = 1", ics=[0, 0]), TWO.arctan()),
    "over SR": (
        lambda: desolve_series("y' = cos(x)*y", ics=[1, sqrt(2)], top=1),
        (TWO.sin() - C(1).sin()).exp() * TWO.sqrt(),
    ),
    "singular start": (lambda: desolve_series("x*y'' + y' + x*y", ics=[0, 1]), TWO.bessel_J(0)),
    "ramified": (
        lambda: desolve_series("y' = 3*sqrt(x)*y/2", ics=[0, 1], top=2),
        (TWO.sqrt() ** 3).exp(),
    ),
    "limit": (lambda: desolve_series("x^2*y' = y", ics=[Infinity, 3]), 3 / (1 / TWO).exp()),
    "operator": (lambda: q("D - 1").at(1).series_solution([0], rhs=1), C(1).exp() - 1),
    "lazy": (lambda: q("x*D^2 + D + x").series_solution([3], lazy=True), 3 * TWO.bessel_J(0)),
    "value of a parameter": (
        lambda: desolve_series("y' = a*y", ics=[SR.var("b"), 1]).subs(a=3, b=1),
        C(3).exp(),
    ),
    "basis": (lambda: desolve_series(BESSEL, top=0)[1].subs(nu=THIRD), J),
    "regular": (lambda: q("T^2 + x^2 - 1/9").regular_solutions(0)[1], J),
    "multiple": (lambda: (operator(BESSEL).formal_solutions(1)[1] * 5).subs(nu=THIRD), 5 * J),
    "logarithm": (lambda: q("T^2").formal_solutions()[1], TWO.log()),
    "irregular": (lambda: q("x^2*D^2 + x*D - x^2 - 1/9").at(Infinity).formal_solutions()[1], K),
    "particular": (lambda: desolve_series("x*y' = 1 + x", top=2).particular, TWO.log() + 2),
    "beside a particular": (lambda: desolve_series("y' = y + 1", top=2).homogeneous[0], TWO.exp()),
    "beside a particular, in brackets": (
        lambda: desolve_series("diff(y + x, x) = 2*(y + sin(x))", top=2).homogeneous[0],
        C(4).exp(),
    ),
    "laurent": (lambda: q("x*D + 1 - x").laurent_solutions(0).basis()[0], TWO.exp() / 2),
    "lazy laurent": (lambda: q("D^2 + 1").laurent_solutions(0).basis(lazy=True)[1], TWO.sin()),
    "general laurent": (
        lambda: q("D^2 + 1").laurent_solutions(1)[0].subs(c1=2, c2=3),
        2 * TWO.cos() + 3 * TWO.sin(),
    ),
    "closed form": (
        lambda: operator("(1 + x)*y' = a*y").hypergeometric_solutions()[0].subs(a=THIRD),
        C(3) ** THIRD,
    ),
    "family": (
        lambda: desolve_series("y'' = -a*y", ics=[0, None, 0])[0].subs(a=1, c0=3),
        3 * TWO.cos(),
    ),
    "singular family": (
        lambda: desolve_series("x*y' = 3*y + x^4", puiseux=True, top=1)[0].specialize(c3=1),
        C(24),
    ),
    "nonlinear": (lambda: desolve_series("y' = 1 - y^2", ics=[0, 0], top=1), TWO.tanh()),
    "nonlinear family": (
        lambda: AlgebraicODE("y' = a - y^2").series_solutions(top=1)[0].subs(a=1, c0=0),
        TWO.tanh(),
    ),
    "pole": (lambda: desolve_series("y' = 1 - y^2", puiseux=True, top=1)[0], TWO.coth()),
    "branch point": (
        lambda: max(
            desolve_series("2*y*y' = 1 + x", ics=[0, 0], puiseux=True, top=1),
            key=lambda family: family.value(0.1),
        ),
        C(2),
    ),
    "entry of a list": (lambda: desolve_series(["u' = v", "v' = -u"], ics=[0, 0, 1])[1], TWO.cos()),
    "entry of a vector": (lambda: rotation().formal_solutions(1)[0][1], -TWO.sin()),
}
SYSTEMS = {
    "list": lambda: desolve_series(["u' = v", "v' = -a*u"], ics=[0, 1, 0]).subs(a=1),
    "initial values": lambda: rotation().series_solution([1, 0], lazy=True),
    "formal": lambda: rotation().formal_solutions(0)[0],
    "formal, with a value": lambda: desolve_series(["u' = v", "v' = -a*u"], top=1)[0].subs(a=1),
    "beside a particular": lambda: desolve_series(["u' = v + 1", "v' = -u"], top=1)[1][0],
    "family": lambda: desolve_series(["u' = v", "v' = -u"], ics=[0, None, 0])[0].subs(u_0=1),
    "laurent": lambda: rotation().laurent_solutions(0).basis()[0],
    "general laurent": lambda: rotation().laurent_solutions(1)[0].subs(c1=1, c2=0),
}


def assert_is(function, value):
    ball = function(2)
    assert C(ball).overlaps(value) and ball.rad() < 1e-13


@pytest.mark.parametrize("kind", CASES)
def test_one_solution(kind):
    make, value = CASES[kind]
    result = make()
    assert_is(loads(dumps(result)).as_function(), value)
    assert_is(loads(dumps(result.as_function())), value)


@pytest.mark.parametrize("kind", SYSTEMS)
def test_a_solution_of_a_system(kind):
    first, second = loads(dumps(loads(dumps(SYSTEMS[kind]())).as_function()))
    assert_is(first, TWO.cos())
    assert_is(second, -TWO.sin())


def test_a_particular_solution_of_a_system():
    u, v = desolve_series(["u' = v", "v' = 1 - u"], top=1).particular.as_function()
    assert_is(u, 1 - TWO.cos())
    assert_is(v, TWO.sin())


def test_conditions_are_saved_with_a_function():
    function = loads(dumps(desolve_certified("y' = y, y(0) = 1.2345678901234567")))
    assert C(function(2)).overlaps(TWO.exp() * C("1.2345678901234567"))


def test_a_bound_is_for_the_o_term_as_it_is_written():
    text = "y' = (1 + 5*O(x))*y"
    for result in (desolve_series(text, ics=[0, 1]), desolve_series(text)[0]):
        ball = result.as_function(bound=QQ(1) / 10)(1)
        assert all(C(ball).contains_exact(C(1 + s / C(4)).exp()) for s in (1, -1))
        with pytest.raises(ValueError, match="needs a bound"):
            result.as_function()
    with pytest.raises(ValueError, match="keeps none"):
        (2 * desolve_series(text)[0]).as_function(bound=1)


def test_what_fixes_no_function_is_refused():
    s, t = q("D^2 + 1").formal_solutions()
    rows = rotation().formal_solutions()
    for made in (s + t, s.derivative(), 2 * q("D - 1").series_solution([1]), rows[0] + rows[1]):
        with pytest.raises(ValueError, match="keeps none"):
            made.as_function()
    mixed = rows[0]
    mixed[1] = rows[1][1]
    with pytest.raises(ValueError, match="the entries of one solution"):
        mixed.as_function()
    with pytest.raises(ValueError, match="nu"):
        desolve_series(BESSEL)[0].as_function()
    with pytest.raises(ValueError, match="denominator vanishes"):  # only in a later term
        desolve_series(BESSEL, top=1)[0].subs(nu=3).as_function()
    with pytest.raises(ValueError, match="has no initial values"):
        s.counterexample()
