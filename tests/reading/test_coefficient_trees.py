"""A coefficient that is read again keeps its branches and its true derivatives."""

import mpmath
import pytest
from sage.all import QQ, SR

from sage_truncseries import AlgebraicODE, DiffOperatorRing, desolve_series
from sage_truncseries.constants.symbolic_field import CONSTANTS

# Sage's rules give each another value at 0.
CASES = {
    "diff(arcsec(x - 2), x)": 1 / mpmath.sqrt(12),
    "diff(struve_L(1, x + 2), x)": mpmath.diff(lambda z: mpmath.struvel(1, z), 2),
    "sqrt(1/(x - 1))": 1j,
    "exp(2*arccosh(x - 2 + I))": mpmath.exp(2 * mpmath.acosh(-2 + 1j)),
    "(1/(x - 2)^3)^(-1/3)": 2 * mpmath.expjpi(-mpmath.mpf(1) / 3),
    "sqrt(exp(x + 4*I))": mpmath.sqrt(mpmath.exp(4j)),
}


@pytest.mark.parametrize("text", CASES)
def test_the_formula_of_an_operators_coefficient(text):
    (formula,) = DiffOperatorRing(SR["x"])(text).list()
    assert complex(CONSTANTS(formula).subs(x=0)) == pytest.approx(complex(CASES[text]))


@pytest.mark.parametrize("text", CASES)
def test_the_coefficient_of_an_algebraic_equation(text):
    (family,) = AlgebraicODE(f"y' = ({text})*y^2").series_solutions([1], top=1)
    assert complex(SR(family.series()[1]).n()) == pytest.approx(complex(CASES[text]))


def test_a_derivative_in_a_root_of_the_variable():
    ring = DiffOperatorRing(SR["x"])
    (formula,) = ring("diff(arctan(sqrt(x)), x)").list()
    assert float(formula.subs(x=QQ((1, 4)))) == pytest.approx(0.8)


@pytest.mark.parametrize("text", [text for text in CASES if "struve" not in text])
def test_sympys_formulas_do_not_pass_through_sages_rules(text):
    sympy = pytest.importorskip("sympy")
    x = sympy.Symbol("x")
    names = {"arcsec": sympy.asec, "arccosh": sympy.acosh, "diff": sympy.Derivative}
    slope = sympy.sympify(text, names)
    term = desolve_series(sympy.Function("y")(x).diff(x) - slope, ics=[0, 0], top=1)[1]
    assert complex(CONSTANTS(term)) == pytest.approx(complex(CASES[text]))
