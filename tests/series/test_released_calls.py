"""Calls that earlier releases took from Sage's classes and Python's lists."""

from sage.all import QQ, SR, ZZ, QQbar

from sage_truncseries import desolve_series


def test_a_systems_solutions_repeat_as_a_list_does():
    solutions = desolve_series(["u' = v", "v' = -u*v"], ics=[0, 1, 1], top=1)
    assert solutions * ZZ(2) == ZZ(2) * solutions == [*solutions, *solutions]


def test_arguments_keep_sages_names():
    f = desolve_series("y' = y", ics=[1, 1], top=1)
    assert f.change_ring(R=SR).base_ring() is SR and f.base_extend(R=QQbar).base_ring() is QQbar
    assert f.parent().change_ring(R=QQ) is f.parent()
