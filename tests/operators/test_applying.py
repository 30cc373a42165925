"""An operator applied to a result is right in the user's variable, or refuses."""

import pytest
from prompt import x
from sage.all import QQ, SR, Infinity, diff, sin

from sage_truncseries import DiffOperatorRing, desolve_series

Dx = DiffOperatorRing(QQ["x"]).gen()


@pytest.mark.parametrize("factor", [x, sin(1 / (x + 2)), 1 / (x + 3)])
@pytest.mark.parametrize("point", [1, Infinity])
def test_the_image_of_a_polynomial_or_a_fraction_keeps_its_point(factor, point):
    f = desolve_series("x^2*y' = y", at=point, top=3)[0].series().power_series()
    for rational in (f.truncate(), f.pade(1, 1)):
        found = SR(diff((factor * Dx)(rational), x))
        assert abs((found - diff(factor * diff(SR(rational), x), x)).subs(x=2).n()) < 1e-14


def test_a_series_with_constants_and_no_o_term():
    general = (Dx - 1).laurent_solutions(2)[0].truncate(2)
    assert SR(Dx(general)) == SR("c1") and (sin(x) * Dx)(general) == SR("c1") * sin(x)


def test_a_solution_in_another_variable_is_refused():
    L = DiffOperatorRing(QQ["t"])("y' = t*y")
    basis = L.formal_solutions()
    for s in (basis[0], basis.general_solution(), L.hypergeometric_solutions()[0]):
        with pytest.raises(ValueError, match="two different variables"):
            (Dx - x)(s)


def test_a_family_is_not_taken_for_a_function_that_gives_terms():
    with pytest.raises(TypeError, match=r"family's series\(\)"):
        Dx(desolve_series("y' = y^2")[0])


def test_the_constants_of_a_basis_avoid_the_names_in_the_point():
    L = DiffOperatorRing(SR["x"])("y''").at(SR.var("c1"))
    assert str(L.formal_solutions(1).general_solution().constants()) == "(C1, C2)"
    assert L.laurent_solutions(1)[0].base_ring().variable_names() == ("C1", "C2")
