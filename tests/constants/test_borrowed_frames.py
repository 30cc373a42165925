"""With several parameters, the solvers compute in the user's own ring of polynomials."""

import pytest
from sage.all import QQ, SR, PolynomialRing

from sage_truncseries import DifferentialSystem, DiffOperatorRing

EQUATIONS = [
    "x*(1 - x)*y'' + (c - (a + b + 1)*x)*y' - a*b*y",
    "x^2*y'' + x*y' + (x/(2*b - 3*a^2) + x^2*c)*y",  # logarithms, and a leading term by order
    "x^2*y'' + x*y' - (a + b*x/(c + 2*a*b))*y",  # the exponents need a root
    "x^3*y'' + (a + b*x)*x*y' + c*y",
]
VALUES = {"a": QQ(4) / 9, "b": QQ(2) / 7, "c": QQ(5) / 11}


@pytest.mark.parametrize("text", EQUATIONS)
@pytest.mark.parametrize(
    "names, order", [("a,b,c", "degrevlex"), ("c,d,b,a", "lex"), ("b,a,c", "neglex")]
)
def test_the_order_of_the_parameters_does_not_matter(text, names, order):
    field = PolynomialRing(QQ, names, order=order).fraction_field()
    operator = DiffOperatorRing(field["x"])(text)
    after = operator.formal_solutions(4).subs(VALUES)
    before = DiffOperatorRing(SR["x"])(text).subs(VALUES).formal_solutions(4)
    assert sorted(map(str, after)) == sorted(map(str, before))


def test_a_system_over_the_users_ring():
    field = QQ["b,a"].fraction_field()
    b, a = field.gens()
    ring = DiffOperatorRing(field["x"])
    x = field["x"].gen()
    system = DifferentialSystem.first_order(x * ring.gen(), [[0, x / (a - 2 * b)], [a * x, b]])
    y, z = system.laurent_solutions(5).basis()[0]
    assert y[2] == a / (a - 2 * b) / (2 - 2 * b) and y[2].parent() is field
    assert not (x * z.derivative() - a * x * y - b * z)
