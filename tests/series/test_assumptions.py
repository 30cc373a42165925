"""The bounds in conditions on real parts are exact."""

import pytest
from sage.all import SR, I, cos, exp, pi, real_part

from sage_truncseries import desolve_series
from sage_truncseries.constants.symbolic_field import CONSTANTS
from sage_truncseries.series.assumptions import can_hold


def family(exponent):
    return desolve_series(f"x*y' = ({exponent})*y + y^2", ics=[0, 0], formal=True, depth=1)[0]


@pytest.mark.parametrize(
    "rest, bound", [("pi + I", -pi), ("exp(I)", -cos(1)), ("(1 + sqrt(-3))/2", -SR(1) / 2)]
)
def test_a_complex_number_gives_its_exact_real_part(rest, bound):
    (condition,) = family(f"a + {rest}").assumptions()
    assert (condition.rhs() - bound).is_trivial_zero()
    assert condition.lhs().is_trivially_equal(real_part(SR.var("a"), hold=True))


def test_a_narrow_range_is_not_taken_for_empty():
    a, tiny, edge = map(CONSTANTS, (SR.var("a"), exp(-70), pi + I))
    assert can_hold([a - edge, edge + tiny - a])
    assert not can_hold([a - edge, edge - a]) and not can_hold([a - edge, edge - tiny - a])
    assert can_hold([], [a - edge, edge - a])
    assert family("a - pi").subs(a=pi + exp(-70)).assumptions() == []
