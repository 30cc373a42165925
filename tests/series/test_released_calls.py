"""Calls that earlier releases took from Sage's classes and Python's lists."""

import pytest
from sage.all import QQ, SR, ZZ, FreeModule, QQbar, exp, matrix, parent, vector

from sage_truncseries import DiffOperatorRing, desolve_series


def test_a_systems_solutions_repeat_as_a_list_does():
    solutions = desolve_series(["u' = v", "v' = -u*v"], ics=[0, 1, 1], top=1)
    assert solutions * ZZ(2) == ZZ(2) * solutions == [*solutions, *solutions]


def test_arguments_keep_sages_names():
    f = desolve_series("y' = y", ics=[1, 1], top=1)
    assert f.change_ring(R=SR).base_ring() is SR and f.base_extend(R=QQbar).base_ring() is QQbar
    assert f.parent().change_ring(R=QQ) is f.parent()


_EXPONENTIAL = DiffOperatorRing(QQ["x"])("y' = y")
AT_THE_ORIGIN = {
    "power series": lambda: desolve_series("y' = y", ics=[0, 1], top=3),
    "with a parameter": lambda: desolve_series("y' = a*y", ics=[0, 1], top=3),
    "family": lambda: desolve_series("y' = y^2", top=2)[0].series(),
    "laurent": lambda: _EXPONENTIAL.laurent_solutions(3).basis()[0],
    "lazy": lambda: _EXPONENTIAL.series_solution([1], lazy=True),
    "polynomial": lambda: _EXPONENTIAL.series_solution([SR("log(2)")], 2).truncate(),
}


@pytest.mark.parametrize("kind", AT_THE_ORIGIN)
def test_at_the_origin_sages_function_parent_gives_a_ring_equal_to_sages(kind):
    f = AT_THE_ORIGIN[kind]()
    ring = f.parent()
    assert type(ring).__module__.startswith("sage.")
    for found in (parent(f), parent(1 + f), vector([f, f]).base_ring(), matrix([[f]]).base_ring()):
        assert found == ring and ring == found and found in [ring]
        assert not found != ring and not ring != found
    assert vector([f, f]).parent() == ring**2
    assert list(vector([ring.gen(), f])) == list(vector([f, ring.gen()]))[::-1] == [ring.gen(), f]
    assert FreeModule(ring, 2).base_ring() is ring


def test_the_equal_ring_still_keeps_the_variable_and_tells_points_apart():
    f, x = desolve_series("y' = y", ics=[0, 1], top=3), SR.symbol("x")
    assert parent(f) == QQ[["x"]] != parent(desolve_series("y' = y", ics=[1, 1]))
    assert parent(f) != QQbar[["x"]] and parent(f) != QQ[["t"]]
    assert (exp(-x) * f).value(5) == 1 and (vector([f, f]) * 2)[0].value(1) == QQ(16) / 3
