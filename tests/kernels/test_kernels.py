"""The arithmetics and schedules of the recurrence engine, against each other."""

from random import Random

import pytest
from prompt import q
from sage.all import QQ, NumberField, PolynomialRing, QuadraticField, prod, set_verbose

from sage_truncseries.constants.fields import jet_ring
from sage_truncseries.kernels import recurrence
from sage_truncseries.kernels.jets import Jet
from sage_truncseries.kernels.theta_forms import ThetaForm, add_lists

FIELDS = [QQ, QuadraticField(-3), NumberField(QQ["z"]([-1, 1, 0, 2]), "w")]


def _random_system(random, field):
    def number():
        return sum(
            QQ((random.randint(-3, 3), random.randint(1, 4))) * field.gen() ** k
            for k in range(field.degree())
        )

    roots = [random.choice([0, 0, 1, 3, 20, QQ(1) / 2]) for _ in range(random.randint(1, 3))]
    indicial = prod(jet_ring(field).gen() - root for root in roots) * (number() or 1)
    reach, step = random.choice([0, 1, 2, 5, 30]), random.choice([1, 1, 3])
    operator = ThetaForm(
        Jet.of_list(field, [c, *(number() * (j % step == step - 1) for j in range(reach))])
        for c in indicial
    )
    free = {
        (root, k): number() for root in roots if root in range(99) for k in range(roots.count(root))
    }
    rhs = [
        Jet.of_list(field, [number() for _ in range(40)])
        for _ in range(random.choice([0, 0, 1, 2]))
    ]
    return operator, free, rhs


def _in_polynomials(operator, free, rhs, end):
    """The plainest arithmetic, which literals use: every term is reduced at once."""
    ring = PolynomialRing(operator.field, 1, "u")

    def lifted(jet):
        return Jet.of_list(ring, jet.poly.list(), jet.shift)

    parts = recurrence.solve(operator.map(lifted), 0, end, free, [lifted(part) for part in rhs])
    return [
        Jet.of_list(operator.field, [c.constant_coefficient() for c in p.poly], p.shift, end)
        for p in parts
    ]


@pytest.mark.parametrize("field", FIELDS, ids=str)
def test_all_kernels_agree_and_solve_the_equation(field, monkeypatch):
    random, end = Random(16), 36
    for _ in range(60 if field is QQ else 12):
        operator, free, rhs = _random_system(random, field)
        wanted = _in_polynomials(operator, free, rhs, end)
        assert not any(part.poly for part in add_lists(operator(wanted), [-part for part in rhs]))
        assert all(wanted[k][n] == value for (n, k), value in free.items() if k < len(wanted))
        for longest, block, bits in [(10**6, 16, 0), (10**6, 16, 999), (-1, 16, 999), (-1, 1, 0)]:
            monkeypatch.setattr(recurrence, "MOST_BITS_OF_SHORT_INVERSE", bits)
            monkeypatch.setattr(recurrence, "LONGEST_SHORT_RECURRENCE", longest)
            monkeypatch.setattr(recurrence, "BLOCK_ROWS", block)
            assert recurrence.solve(operator, 0, end, free, rhs) == wanted


def test_apery_numbers():
    (f,) = q("T^3 - x*(2*T+1)*(17*T^2+17*T+5) + x^2*(T+1)^3").laurent_solutions(300).basis()
    assert f[300] == q("sum(binomial(300, k)^2 * binomial(300 + k, k)^2 for k in range(301))")


def test_progress_is_reported_only_when_asked(capsys):
    q("D - 1").laurent_solutions(1200)
    assert not capsys.readouterr().out
    set_verbose(1)
    try:
        q("D - 1").laurent_solutions(1200)
    finally:
        set_verbose(0)
    assert "term 1000 of 1201" in capsys.readouterr().out
