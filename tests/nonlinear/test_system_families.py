"""Families of systems: published expansions, constraints, poles, and what is left out."""

import warnings

import pytest
from prompt import laurent, terms, x
from sage.all import QQ, SR, I, Infinity, dumps, latex, loads, sqrt

from sage_truncseries import desolve_series

a, b = SR.var("a,b")
LORENZ = ["u' = 10*(v - u)", "v' = u*(28 - w) - v", "w' = u*v - 8/3*w"]
COSMOS = ["A'^2 = A^2*(f'^2 + f^2)", "A'' = A*(f^2 - 2*f'^2)", "f'' + 3*f'*A'/A + f = 0"]


def same(first, second):
    pairs = zip(first, second, strict=True)
    return all((SR(one) - other).expand().is_trivial_zero() for one, other in pairs)


def test_the_centre_of_a_monopole():
    found = desolve_series(
        ["x^2*K'' = K*(K^2 - 1 + H^2)", "x^2*H'' = 2*H*K^2"], ics=[0, 1, 0], top=4
    )
    (family,) = found
    member = family.specialize(K_2=2 * a, H_2=2 * b)
    wanted = [1 + a * x**2 + (3 * a**2 + b**2) * x**4 / 10, b * x**2 + 2 * a * b * x**4 / 5]
    assert found.is_complete() and same(member.value(x), wanted)
    assert member.series()["H"].prec() == 5 and family.exponent() == [0, 2]
    assert loads(dumps(found)) == found and latex(found) and "K = " in family.maple_text()


def test_limits_at_infinity():
    u, v = desolve_series(["x^2*u' = v", "x^2*v' = u*v"], ics=[Infinity, 1, 1], top=2)
    assert [terms(u), terms(v)] == [
        laurent("1 - x + x^2/2 + O(x^3)"),
        laurent("1 - x + x^2 + O(x^3)"),
    ]
    assert desolve_series("x^2*y' = y^2", ics=[Infinity, 1, 1]) == []
    (line,) = desolve_series("x^2*y'' = 1/y", ics=[-Infinity, None, 2], top=1)
    assert same([SR(line)], [2 * x + SR.var("c0") + 1 / (4 * x)])
    assert terms(desolve_series("x^2*y' = y", ics=[Infinity, 1], top=1)) == laurent(
        "1 - x + O(x^2)"
    )


def test_a_symbol_is_solved_for():
    (family,) = found = desolve_series(["x*u' = v - u^2", "v' = u"], ics=[0, 1, b], top=1)
    assert found.is_complete() and repr(family).endswith("with b = 1") and not family.parameters()
    assert same(family.value(x), [1 + x / 3, 1 + x])
    with pytest.raises(ValueError, match="it has b = 1"):
        family.subs(b=2)


def test_a_later_resonance_fixes_an_earlier_constant():
    found = desolve_series(["x*u' = u", "x*v' = 2*v + u^2 - x^2"], ics=[0, 0, 0], top=3)
    assert found.is_complete() and len(found) == 2
    for family, sign in zip(found, (-1, 1), strict=True):
        assert same(family.specialize(v_2=2 * a).value(x), [sign * x, a * x**2])
    assert [str(o.condition()) for o in found.obstructions()] == ["u_1^2 - 1"]


def test_the_poles_of_lorenz_need_logarithms():
    found = desolve_series(LORENZ, top=1, puiseux=True)
    assert found.is_complete() and [f.exponent() for f in found] == [[0, 0, 0]]
    for o, i in zip(found.obstructions(), (I, -I), strict=True):
        assert same(o.leading_term(), [2 * i / x, -i / (5 * x**2), -1 / (5 * x**2)])
        assert (o.exponent(), o.resonance(), o.resonances()) == ([-1, -2, -2], 2, [-1, 2, 4])


def test_lorenz_passes_the_test_where_it_is_integrable():
    """Segur's case, with the numbers 1/2, 0 and 1."""
    system = ["u' = (v - u)/2", "v' = -u*w - v", "w' = u*v - w"]
    found = desolve_series(system, at=a, top=0, puiseux=True)
    assert found.is_complete() and not found.obstructions()
    assert [(len(f.parameters()), f.resonances()) for f in found[:2]] == [(2, [-1, 2, 4])] * 2


def test_the_poles_of_henon_and_heiles():
    found = desolve_series(["u'' = -u - 2*u*v", "v'' = -v - u^2 + v^2"], top=-2, puiseux=True)
    assert found.is_complete() and "formal=True" in repr(found)
    for family, sign in zip(found[:2], (1, -1), strict=True):
        assert same(family.value(x), [sign * 3 * sqrt(3) / x**2, -3 / x**2])
        assert same(family.resonances(), [-1, 6, (5 - I * sqrt(47)) / 2, (5 + I * sqrt(47)) / 2])
    # An integrable case, in which u begins with a free multiple of a square root.
    found = desolve_series(["u'' = -2*u*v", "v'' = -u^2 - 16*v^2"], top=0, puiseux=True)
    (weak,) = [f for f in found if f.exponent() == [QQ((-1, 2)), -2]]
    assert weak.resonances() == [-1, 0, 2, 6] and len(weak.parameters()) == 3


def test_a_pendulum_in_cartesian_coordinates():
    system = ["u'' = -p*u", "v'' = -p*v - 1", "u^2 + v^2 = 1"]
    found = desolve_series(system, ["u", "v", "p"], ics=[0, a, b], top=5)
    assert found.is_complete() and same(found[0].equations(), [a**2 + b**2 - 1])
    u, v, p = found[0].specialize(a=QQ((3, 5)), b=QQ((4, 5)), u_1=2).series()
    assert u**2 + v**2 == 1 and u.derivative(2) == -p * u and v.derivative(2) == -p * v - 1


@pytest.mark.parametrize(
    "system, unknowns, ics, equations",
    [
        (COSMOS, "Af", [0, 1], ["A_1^2 - f_0^2 - f_1^2"]),
        (COSMOS, "Af", None, ["A_1^2 - A_0^2*(f_0^2 + f_1^2)"]),
        (["u' = v", "v' = -u", "u^2 + v^2 = 1"], "uv", None, ["u_0^2 + v_0^2 - 1"]),
        (["u'' = -sin(u)", "u'^2/2 = cos(u) + 1"], "u", [0, 0, 2], None),
        (["x*u' = 30*u", "v' = u^2", "u = 0"], "uv", None, []),
    ],
)
def test_constraints_that_the_other_equations_preserve(system, unknowns, ics, equations):
    found = desolve_series(system, [*unknowns], ics=ics, top=3)
    if equations is None:
        assert terms(found[0]) == laurent("2*x - x^3/3 + O(x^4)")
        return
    (family,) = found
    assert found.is_complete() and "u_30" not in repr(family)
    assert same([p**2 for p in family.equations()], [SR(p) ** 2 for p in equations])


def test_constraints_that_fail_late():
    for constraint in ("u^2 + 2*v^2 = 1", "u^2 + v^2 = 1 + x^9"):
        found = desolve_series(["u' = v", "v' = -u", constraint], top=2)
        assert found == [] and found.is_complete()
    # This one holds further than it is checked, and must not be certified.
    found = desolve_series(["u' = v", "v' = -u", "u^2 + v^2 = 1 + x^40"], top=2)
    assert not any(family.is_certified() for family in found)


@pytest.mark.parametrize(
    "second, residual",
    [
        ("u' + v' = u + x", lambda u, v, t: u * v - u - t),
        ("u*(u' + v') = v + x", lambda u, v, t: u * u * v - v - t),
        ("u'' + v'' = u", lambda u, v, t: (u * v).derivative() - u),
    ],
)
def test_highest_derivatives_that_cancel(second, residual):
    found = desolve_series(["u' + v' = u*v", second], ics=[0, 1], top=7)
    assert found and (not hasattr(found, "is_complete") or found.is_complete())
    for family in found if hasattr(found, "is_complete") else [None]:
        member = family and family.specialize(dict.fromkeys(family.parameters(), 3))
        u, v = member.series() if member else found
        assert (u + v).derivative() == u * v and residual(u, v, u.parent().gen()) == 0


def test_one_unknown_may_be_a_singular_solution():
    found = desolve_series(["u'^2 = u^3", "v' = u + v"], ics=[0, 0, 1], top=2)
    assert [*map(terms, found)] == [laurent("O(x^3)"), laurent("1 + x + x^2/2 + O(x^3)")]


def test_a_horizon_from_more_equations_than_unknowns():
    """Schwarzschild's: f = 1 - 2/x, and g is any multiple of it but zero."""
    vacuum = [
        "x*f' + f - 1 = 0",
        "x*f*g'/g + f - 1 = 0",
        "f*(2*g''/g - g'^2/g^2 + 2*g'/(x*g)) + f'*(g'/g + 2/x) = 0",
    ]
    found = desolve_series(vacuum, ["f", "g"], ics=[2, 0, 0], top=5)
    (family,) = found
    f, g = family.specialize(g_1=3).series()
    assert found.is_complete() and g == 6 * f and f * (2 + f.parent().gen()) == f.parent().gen()


def test_an_unknown_that_was_read_as_a_parameter_is_named():
    assert "to solve for v too" in repr(desolve_series(["u' = v", "v^2 = u^3"], ics=[0, 0]))


def test_leading_coefficients_of_high_degree():
    found = desolve_series(
        ["u' = v*w", "v' = w*p", "w' = p*q", "p' = q*u", "q' = u*v"], top=-1, puiseux=True
    )
    poles = [[y[-1] for y in f.series()] for f in found if f.exponent() == [-1] * 5]
    assert len(poles) == len(set(map(tuple, poles))) == 11
    assert all(c[k] == -c[(k + 1) % 5] * c[(k + 2) % 5] for c in poles for k in range(5))


def test_no_member_is_lost_to_a_denominator_that_cancels():
    for problem, values in (
        ("y' = 1/(y + sqrt(y))", {"c0": 1}),
        (["u' = 1/(u + sqrt(u))", "v' = u*v"], {"u_0": 1}),
    ):
        assert "1 + 1/2*x" in repr(desolve_series(problem, top=2)[0].specialize(values))


def test_o_terms_in_a_family_of_a_system():
    (family,) = desolve_series(["u'' = u*v", "v' = u^2 + O(1)"], top=6)
    assert [y.prec() for y in family.series()] == [3, 1] and len(family.parameters()) == 3
    member = family.specialize(u_0=0, u_1=1, v_0=2)
    assert [y.prec() for y in member.series()] == [4, 1]
    first, second = (desolve_series(s, ics=[0, [0, 1], 2], top=4) for s in member.counterexample())
    assert [(y - z).valuation() for y, z in zip(first, second, strict=True)] == [4, 1]


@pytest.mark.parametrize(
    "side, start, certified, wanted",
    [("1", QQ((1, 2)), [], ["2", "-2"]), ("0", QQ((2, 3)), [False], ["c2_3"])],
)
def test_a_moving_resonance_may_be_any_rational_number(side, start, certified, wanted):
    equation = f"x^2*y''' + (2 - y)*x*y'' = {side}"
    found = desolve_series(equation, puiseux=True, top=2)
    assert not found.is_complete() and "no solution" not in repr(found)
    assert "c0 + C*x^r + ... with 0 < r <= 1" in repr(found.undetermined())
    assert [f.is_certified() for f in found] == certified
    members = desolve_series(equation, ics=[0, start], puiseux=True, top=0)
    assert [str(f.series()[int(start * f.ramification_index())]) for f in members][:2] == wanted


def test_an_inequation_does_not_depend_on_top():
    for top in (0, 2, 3):
        for equation in ("y' = x^2/(x^(3/2) + y)", "y' = x^4*sqrt(y)"):
            assert [*map(str, desolve_series(equation, top=top)[0].inequations())] == ["c0"]


def test_roots_of_the_unknown():
    equation = "sqrt(x)*y'' = y^(3/2)"
    assert desolve_series(equation, top=2)[0].ramification_index() == 2
    found = desolve_series(equation, at=Infinity, top=4, puiseux=True)
    assert found.is_complete() and same(found, [144 / x**3, 0])
    # Only the principal root counts: x^2/4 has the derivative sqrt(y), and not its negative.
    assert same(desolve_series("y' = sqrt(y)", ics=[0, 0], puiseux=True), [x**2 / 4, 0])
    assert same(desolve_series("y' = -sqrt(y)", ics=[0, 0], puiseux=True), [0])
    assert same(
        desolve_series("y'' = -2/(9*sqrt(y)^4)", ics=[0, 0], puiseux=True, top=0)[:1],
        [x ** QQ((2, 3))],
    )


@pytest.mark.parametrize(
    "problem, said",
    [
        (["2*x*u' = 3*u", "v' = u^2"], r"x\^\(3/2\); puiseux=True"),
        (["x*u' = sqrt(2)*u + v^2", "v' = u + 1"], r"x\^\(sqrt\(2\)\); formal=True"),
        (["x^2*u' = u + v^2", "v' = u + 1"], "exponentially small terms; formal=True"),
        (["x*u' = a*u + u^2 + x"], r"x\^a; formal=True"),
    ],
)
def test_initial_values_that_fit_other_solutions_warn(problem, said):
    with pytest.warns(UserWarning, match=said):
        desolve_series(problem, ics=[0] * (1 + len(problem)))


def test_nothing_is_said_where_nothing_is_left_out():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        desolve_series("y'' + 2*y'/x + y^3", ics=[0, 1])
        desolve_series(["2*x*u' = -3*u + x", "v' = u^2"], ics=[0, 0, 0])
        desolve_series(LORENZ, ics=[0, 1, 1, 1])
    assert "formal" not in repr(desolve_series("y = x*y' + y'^2", ics=[0, 0]))


def test_a_list_says_what_it_leaves_out():
    assert "x^n" in repr(desolve_series("y'' + y'/x - n^2*y/x^2 + y - y^3 = 0"))
    assert "logarithms" in repr(desolve_series("x^2*y'' - x*y' + y = y^2", ics=[0, 0]))
    assert "logarithms" in repr(desolve_series(["x*u' = u + x", "v' = u^2"], ics=[0, 0, 0]))
    assert "logarithms" in repr(desolve_series(["x*u' = u + x", "v' = u^2"], puiseux=True))
    assert desolve_series("x*y' = y + x", puiseux=True).obstructions()[0].exponent() == 1


def test_first_terms_that_two_quadrics_fix():
    found = desolve_series(["x*u' = u^2 + v^2 - 5", "x*v' = u*v - 2"], top=0, puiseux=True)
    points = {tuple(y[0] for y in family.series()) for family in found}
    assert points == {(1, 2), (2, 1), (-1, -2), (-2, -1)}


def test_a_resonance_whose_matrix_depends_on_a_constant():
    system = ["x*u' = u + x*z", "x*v' = v + w*u + x", "w' = 0", "z' = 0"]
    (family,) = desolve_series(system, top=1)
    u, _, w, z = family.specialize(v_1=0, w_0=4).series()
    assert (u[1] * w[0], z[0]) == (-1, 0)
