"""A list has each family once, whatever the spelling, and no sum claims to be exact unless it is."""

import pytest
from general_checks import assert_solves, entries, solved, x
from sage.all import Infinity, function

from sage_truncseries import desolve_series


def texts(found):
    return sorted(str(family.series()) for family in found)


@pytest.mark.parametrize(("first", "second"), [("u1 - u", "u1 - u - x^8"), ("u1", "u1 - x^9")])
def test_factors_whose_solutions_begin_alike_keep_their_families(first, second):
    both = solved([f"({first})*({second})"], formal=True, top=1)
    longer = solved([f"({first})*({second})"], formal=True, top=9)
    assert len(both) == len(set(texts(longer))) == 2


def test_a_polynomial_of_one_factor_is_left_out_if_the_other_has_it():
    assert len(solved(["(u - x)*(u1 - 1)"], formal=True, top=1)) == 1


def test_a_constant_is_not_added_for_a_mode_that_two_constants_share():
    unknowns = [function(name)(x) for name in "uvw"]
    (family,) = desolve_series(["u = v + w", "v' = v^2 + log(x)", "w' = u"], unknowns, top=1)
    assert sorted(map(str, family.parameters())) == ["v_0", "w_0"]


@pytest.mark.parametrize(
    ("cleared", "divisor", "at"),
    [
        ("x*u1 - u*(a + u)", "u", 0),
        ("u1 - u*(u - 1)", "u", Infinity),
        ("u1 - u*(1 - u)", "u*(1 - u)", Infinity),
        ("u2 - u - u^2", "u", Infinity),
    ],
)
def test_solutions_near_a_zero_of_a_denominator(cleared, divisor, at):
    plain = solved([cleared], at=at, formal=True, top=1)
    found = solved([f"({cleared})/({divisor})"], at=at, formal=True, top=1)
    zeros = ["0", "1"] if "1" in divisor else ["0"]
    assert texts(found) == [text for text in texts(plain) if text not in zeros]
    (near,) = (f for f in found if f.inequations())
    assert str(near.inequations()) == "[C1]"
    assert_solves([cleared], entries(near))


def test_a_denominator_of_a_system_stays_nonzero():
    options = {"ics": [Infinity, 0, 0], "formal": True, "top": 0, "depth": 1}
    (family,) = solved(["u1/u - v + 1", "v1 + 2*v"], **options)
    assert str(family.inequations()) == "[C1]"
    assert not solved(["u1/u - v - 1", "v1 + 2*v"], **options)
    assert not solved(["x*u1/u - v + 1", "x*v1 - v - x"], ics=[0, 0, 0], formal=True, top=1)
    (family,) = solved(["(u1 - u - v^3)/u", "v1 + 2*v"], **options)  # u begins in degree 3
    assert "denominator" in family.open_question()


def test_a_list_of_power_series_names_what_is_near_a_zero_of_a_denominator():
    assert "x^(1/2); puiseux=True" in str(desolve_series("x*y'/y = 1/2 + y", top=1))


def test_a_special_value_is_not_taken_for_a_member_of_the_generic_family():
    found = desolve_series("(y' - y)/(y - exp(x) + x^20)", formal=True, top=1)
    assert texts(found) == ["1 + x + O(x^2)", "c0 + c0*x + O(x^2)"]


@pytest.mark.parametrize(
    ("equation", "options", "size", "depth"),
    [
        ("x*y' = a*y + (1 - cos(y))^3", {"ics": [0, 0], "formal": True}, "x^(6*a)", 6),
        ("y' = sin(y) + sinh(y) - 3*y", {"ics": [Infinity, 0], "formal": True}, "exp(-5*x)", 5),
        ("y' = (1 - cos(x^n))^3*y", {}, "x^(6*n + 1)", 6),
    ],
)
def test_functions_whose_first_terms_cancel_leave_an_o_term(equation, options, size, depth):
    short, long = (str(desolve_series(equation, top=0, depth=d, **options)[0]) for d in (2, depth))
    assert f"O({size})" in short
    assert f"*{size}" in long


@pytest.mark.parametrize(
    ("equation", "ics"),
    [
        ("y*y' = 1 + log(x)", [0, 1]),
        ("cos(y)*y' = log(x)", [0, 0]),
        ("y'*y'' = 1 + x*log(x)", [0, 0, 1]),
        (["u*v' = 1 + log(x)", "v*u' = 1"], [0, 1, 1]),
    ],
)
def test_an_initial_value_in_the_leading_coefficient_is_on_no_border(equation, ics):
    found = desolve_series(equation, ics=ics, top=1, formal=True)
    assert len(found) == 1 and found.is_complete()


@pytest.mark.parametrize(
    "equation",
    [
        "x*y' = y^3 + x*y*y'",
        "x^2*y'' + x*y' + x*y*y'",
        "x*y' = sin(y) + sinh(y) - 2*y",
        ["x*u' = u*v", "x*v' = u*v"],
    ],
)
def test_a_border_with_reciprocal_logarithms_stays_open(equation):
    ics = [0, 0] if isinstance(equation, str) else [0, 0, 0]
    assert "border" in str(desolve_series(equation, ics=ics, top=1, formal=True))


def test_a_dominant_part_that_divides_by_zero_is_refused():
    with pytest.raises(ValueError, match="no dominant part"):
        desolve_series("y' = csc(sinh(gamma(x))^3)", ics=[0, 0])


def test_an_o_term_has_the_logarithms_of_what_it_stands_for():
    system = ["u1 + u - v + u/x^2", "v1 + 2*v + v^2/x^2 + log(x)*u/x^3"]
    (short,), (long,) = (solved(system, ics=[Infinity, 0, 0], formal=True, top=n) for n in (0, 4))
    assert "exp(-3*x)*x^(-5)*(" in str(long) and "O(exp(-3*x)*x^(-5)*log(x)" in str(short)


def test_a_root_inside_a_function_of_the_dominant_part():
    found = desolve_series("y' = y^2 + sin(x^(1/3)) + log(x)", ics=[0, 0], top=1)
    assert str(found).startswith("(-1 + log(x))*x + 3/4*x^(4/3) + O(")


@pytest.mark.parametrize(
    ("short", "long", "ics"),
    [
        ("(x^n*y')' + x^(2*n)*y", "x^n*y'' + n*x^(n - 1)*y' + x^(2*n)*y", None),
        (
            "(x^2*log(x)*y)' + y' = y^2",
            "x^2*log(x)*y' + (2*x*log(x) + x)*y + y' = y^2",
            [0, 1],
        ),
    ],
)
def test_a_derivative_of_a_factor_is_its_product_rule(short, long, ics):
    first, second = (desolve_series(text, ics=ics, top=2, depth=1) for text in (short, long))
    assert str(first) == str(second)


def test_a_logarithm_that_changes_the_initial_value_is_refused():
    with pytest.raises(ValueError, match="change these initial values"):
        desolve_series("y' = y^2 + log(x)/x", ics=[0, 1])
