"""Roots, logarithms and jumps in a coefficient, on the first step from a singular point.

The solution of ``x y' = y + x g y`` with slope 1 is ``x exp(integral of g)``, which mpmath finds
from the principal values of g alone.
"""

import mpmath
import pytest
from sage.all import QQ, I

from sage_truncseries import desolve_certified

FORMULAS = [
    "sqrt(x - 1)",
    "sqrt(-1 - I*x)",
    "sqrt(x^2 + x^3)",
    "sqrt(-x)",
    "sqrt(I*x^3)",
    "(x^3)^(1/3)",
    "(-x^2)^(2/3)",
    "sqrt(sqrt(x)^3)",
    "sqrt(x)*sqrt(I*x)",
    "log(I - x^2)",
    "log(x^2) - 2*log(x)",
    "(I - 1 - 3*I*x)^pi",
    "abs(1 - 3*x)",
]
ENDS = [QQ((1, 2)) * z for z in (1, -1 + I / 4, I, -1 - I / 4)]
NAMES = {**vars(mpmath), "I": 1j}


def by_mpmath(formula, end):
    code = compile(formula.replace("^", "**").replace("/3", "/mpf(3)"), "", "eval")
    end = mpmath.mpc(complex(end))
    area = mpmath.quad(lambda s: eval(code, NAMES, {"x": s * end}), [0, 1])
    return complex(end * mpmath.exp(end * area))


@pytest.mark.parametrize("de", ["x*y' = y + x*({})*y", "x*y' = y + x*({})*y + y^2/10^30"])
def test_a_value_from_a_singular_start_has_the_principal_branches(de):
    answered = 0
    for formula in FORMULAS:
        try:
            f = desolve_certified(de.format(formula), ics=[0, 0, 1])
        except ValueError:
            assert "y^2" in de
            continue
        for end in ENDS[:: 2 if "y^2" in de else 1]:
            try:
                value = f(end, 9)
            except ValueError:
                continue
            answered += 1
            assert abs(complex(value.mid()) - by_mpmath(formula, end)) < 1e-8, (formula, end)
    assert answered >= (9 if "y^2" in de else 25)


@pytest.mark.parametrize("function", ["abs", "sgn", "heaviside"])
@pytest.mark.parametrize(
    "de",
    [
        "x*y' = y + x*{0}((1 - 3*x)*(1 - 4*x))*y",
        "x*y' = y + x^2*{0}((1 - 3*x)*(1 - 4*x))",
        "x*y' = y + x*({0}(1 - 4*x) - {0}(1 + 4*x) + {0}(1 + 8*x) - 1)*y^2",
    ],
)
def test_a_jump_close_to_a_singular_start_is_not_stepped_over(function, de):
    f = desolve_certified(de.format(function), ics=[0, 0, 1])
    with pytest.raises(ValueError, match="a jump or a corner"):
        f(1)
    assert f(QQ((1, 5))) > 0


def test_a_formula_whose_expansion_vanishes_is_not_taken_for_zero():
    f = desolve_certified("x*y' = y + x*(abs(1 - 4*x) - (1 - 4*x))*y^2", ics=[0, 0, 1])
    with pytest.raises(ValueError, match="a jump or a corner"):
        f(1)
    assert QQ((1, 5)) in f(QQ((1, 5)))


def test_a_small_term_on_another_branch_is_seen():
    f = desolve_certified("x*y' = y*(1 + sqrt(x^2)/10^80)", ics=[0, 0, 1])
    with pytest.raises(ValueError, match="root or logarithm"):
        f(-1)


def test_a_jump_before_a_singular_end_is_not_stepped_over():
    f = desolve_certified("x*y' = x*sgn((1 - 30*x)*(1 - 31*x))*y/sqrt(x)", ics=[1, 1])
    with pytest.raises(ValueError, match="a jump or a corner"):
        f(0)
