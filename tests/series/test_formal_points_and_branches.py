"""A formal solution is its point and its exact terms, and its values are those that it prints."""

import operator
import warnings

import pytest
from prompt import symbolic, x
from sage.all import CC, QQ, RR, SR, I, Infinity, LaurentSeriesRing, sage_eval, vector

from sage_truncseries import desolve_series

POINTS = [*map(symbolic, ["0", "1", "sqrt(2)", "sqrt(3)", "a", "b"]), Infinity, -Infinity]
OPERATIONS = [operator.add, operator.sub, operator.mul, operator.truediv]


def _one_at(point):
    return desolve_series("y' = 0", at=point, top=2)[0]


def test_solutions_at_different_points_never_combine_and_are_never_equal():
    solutions = [_one_at(point) for point in POINTS]
    for i, s in enumerate(solutions):
        for t in solutions[:i]:
            assert s != t and not s == t and vector([s]) != vector([t])
            for operation in OPERATIONS:
                with pytest.raises(TypeError):
                    operation(s, t)


def test_a_point_is_its_value():
    assert _one_at(symbolic("log(6)")) == _one_at(symbolic("log(2) + log(3)"))
    assert _one_at(symbolic("sqrt(8)/2")) - _one_at(symbolic("sqrt(2)")) == 0


@pytest.mark.parametrize("point", [1, Infinity])
def test_a_series_at_the_origin_is_refused_elsewhere(point):
    s, f = _one_at(point), desolve_series("y' = y", ics=[0, 1], top=2)
    plain = LaurentSeriesRing(QQ, "x")([1, 1]).add_bigoh(3)
    for other in (f, f.laurent_series(), plain, x.exp().series(x, 3)):
        for operation in OPERATIONS:
            with pytest.raises((TypeError, ValueError)):
                operation(s, other)
    for other in (f.laurent_series(), plain):
        with pytest.raises(TypeError):
            other * s
    with pytest.raises((TypeError, ValueError)):
        x.exp().series(x, 3) + s


def test_zero_is_decided_in_the_field_of_constants():
    (s,) = desolve_series("y' = y", top=2)
    assert 2 * (s * symbolic("1 - erf(10)")) != 0
    assert (1 / (s * symbolic("log(6)") - symbolic("log(2) + log(3)"))).exponent() == -1
    assert s * symbolic("sin(1)^2 + cos(1)^2 - 1") == 0


@pytest.mark.parametrize("point", [0, 1, Infinity, -Infinity])
def test_values_are_those_of_the_printed_formula(point):
    (s,) = desolve_series("y' = 0", at=point, top=1)
    t = s * (x - (point if point in (0, 1) else 0))
    for result in (t.log() * t.sqrt(), (-t) ** QQ((2, 3)), (I * t).log() ** 2, (-t).log()):
        for z in (RR(-2), RR(3), CC(-1, -1), RR(0.5)):
            printed = sage_eval(str(result), {"x": z, "O": lambda _: 0, "I": CC(0, 1)})
            assert abs(CC(printed) - CC(result.value(z))) < 1e-12, (result, z)
        assert abs(CC(result.value(-2)) - CC(result.value(CC(-2)))) < 1e-12


def test_roots_and_logarithms_are_principal_to_the_right_of_the_point():
    z = CC(1e-4)
    for rate in ("I", "-I", "1"):
        (s,) = desolve_series(f"y' = {rate}*y", top=2)
        for t in (-s, I * s, s * symbolic("(pi - 4)^2")):
            assert abs(t.sqrt().value(z) - CC(t.value(z)).sqrt()) < 1e-9
            assert abs(t.log().value(z) - CC(t.value(z)).log()) < 1e-9


@pytest.mark.parametrize(
    ("equation", "ics", "missing"),
    [
        ("2*x*y' = 3*y", [0, 0], r"x\^\(3/2\)"),
        (["2*x*u' = 3*u", "v' = u"], [0, 0, 0], r"x\^\(3/2\)"),
        ("2*(x - 1)*y'' + y' + y", [1, 1], r"\(x - 1\)\^\(1/2\)"),
        ("x^2*y' = y", [0, 0], r"exp\(-1/x\)"),
        ("x^2*y'' - x*y' + 2*y", [0, 0], r"x\^\(1 \+ I\)"),
        ("x*y' = a*y", [0, 0], r"for some values of a.* x\^a"),
    ],
)
def test_solutions_that_initial_values_leave_out_are_named(equation, ics, missing):
    with pytest.warns(UserWarning, match=missing + ".*formal=True"):
        desolve_series(equation, ics=ics, top=2)


@pytest.mark.parametrize(
    ("equation", "ics"),
    [
        ("y'' = x*y", [0, 1, 0]),
        ("x*y'' + y' + x*y", [0, 1]),
        ("2*x*y'' + y' + y", [0, 1, -1]),
        ("x^2*y'' - x*y' + y", [0, 0, 0]),
        ("x^2*y' = -y", [0, 0]),
        ("x^2*y' = I*y", [0, 0]),
        (["2*x*u' = u", "v' = u"], [0, [0, 0], 0]),
        (["u' + v' = u", "u' - v' = v"], [0, 1, SR(2)]),
    ],
)
def test_no_warning_where_the_solution_is_the_only_one(equation, ics):
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        desolve_series(equation, ics=ics, top=2)
