"""The general local solution against substitution, the other solvers, and prolongations."""

from random import Random

import pytest
from general_checks import (
    SYMBOLS,
    assert_begins,
    assert_solves,
    entries,
    evaluated,
    random_problem,
    solved,
    x,
)
from sage.all import QQ, SR, Infinity, O, PowerSeriesRing

from sage_truncseries import desolve_series

FACTORS = [(), (), ("log(x)",), ("x^n", "x^sqrt(3)")]


@pytest.mark.parametrize("seed", [1, 2, 3, 4, 8, 13, 14, 20, 22, 25, 32, 44])
def test_each_family_solves_its_equation_in_each_degree(seed):
    texts, point = random_problem(Random(seed), FACTORS[seed % 4])
    start = [point, *[0] * len(texts)]
    short, long = (solved(texts, ics=start, formal=True, top=k - 1, depth=k) for k in (2, 3))
    assert short and len(short) == len(long)
    for low, high in zip(short, long, strict=True):
        assert_solves(texts, entries(high))
        assert_begins(entries(low), entries(high))


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (["u2 - sin(u)"], {"ics": [Infinity, 0], "formal": True}),
        (["x*u1 - a*u - u^2/(1 - u)"], {"ics": [0, 0], "formal": True}),
        (["u1 - exp(u) - log(x)"], {"ics": [0, 0]}),
        (["u2 + sin(x^n)*u"], {}),
        (["u2 + x^(n + x)*u"], {}),
        (["u2 + x*sin(log(x))*u"], {}),
        (["u1 - log(x*u)"], {"ics": [0, 2]}),
        (["u1 - (2*x*u)^n"], {"ics": [0, 2]}),
        (["u1 - sqrt(1 + u + x*log(x))"], {"ics": [0, 0]}),
    ],
)
def test_functions_of_small_terms(texts, options):
    """Substituted as a formula, the rest is as small as the O-terms say."""
    found = solved(texts, top=3, depth=3, **options)
    y = entries(found[0] if hasattr(found, "is_complete") else found)[0]
    values = {SYMBOLS["a"]: QQ((9, 8)), SYMBOLS["n"]: QQ((9, 8)), SR.var("C1"): 1}
    (rest,) = evaluated(texts, [SR(y)])
    point = 14 if options.get("ics", [0])[0] else QQ((1, 10**8))
    assert 0 < abs(rest.subs(values).subs({x: point}).n(300)) < 1e-18


def _puiseux_terms(family):
    series, index = family.series(), family.ramification_index()
    return sum(SR(series[n]) * x ** QQ((n, index)) for n in series.exponents())


@pytest.mark.parametrize("value", [QQ((1, 2)), QQ((5, 4))])
@pytest.mark.parametrize(
    "equation", ["x*y' = ({0})*y + y^2 + x*y", "x^2*y'' + x*y' - ({0})^2*y + x*y^2 + y^3"]
)
def test_a_rational_exponent_agrees_with_puiseux(equation, value):
    found = desolve_series(equation.format("a"), ics=[0, 0], formal=True, top=3, depth=3)
    y = found[0].subs(a=value, C1=3).series()
    (other,) = desolve_series(equation.format(value), ics=[0, 0], puiseux=True, top=7)
    expected = _puiseux_terms(other.specialize({other.parameters()[0]: 3}))
    (summand,) = y.summands()
    end = summand.exponent() + summand.log_coefficients()[0].prec() / summand.ramification_index()
    assert y == expected and 3 * value < end <= 7


@pytest.mark.parametrize("value", [QQ((1, 2)), 1, -QQ((2, 3))])
def test_a_power_in_the_equation_may_be_set_before_or_after(value):
    late = desolve_series("y'' + y' + x^n*y = 1", ics=[0, 1, 2], top=4, depth=3).subs(n=value)
    early = desolve_series(f"y'' + y' + x^({value})*y = 1", ics=[0, 1, 2], top=8)
    assert not late - early and late != 1 + 2 * x


def test_bernoulli_is_linear_in_disguise():
    """With y = 1/w."""
    (family,) = desolve_series("x*y' = (a + x)*y + (1 + x)*y^2", ics=[0, 0], formal=True, top=3)[:1]
    particular, (mode,) = desolve_series("x*w' + (a + x)*w + 1 + x = 0", top=4)
    y = family.subs(C1=1).series()
    assert not y - (1 / mode - particular / mode**2)
    assert [s.log_coefficients()[0].prec() for s in y.summands()] == [4, 4, 0]


def test_riccati_is_linear_in_disguise():
    """With y = w'/w, for Airy's equation: the decaying solution is a small change of the other."""
    growing, decaying = desolve_series("w'' = x*w", at=Infinity, top=6)
    found = desolve_series("y' + y^2 = x", at=Infinity, formal=True, top=4)
    (family,) = (f for f in found if f.parameters())
    small = decaying / growing
    expected = growing.diff() / growing + (small - small**2 / 2).diff()
    y = family.subs(C1=-2).series()
    assert not y - expected and sum(map(bool, y.summands())) == 3
    assert any(not f.series() - decaying.diff() / decaying for f in found if not f.parameters())


def test_riccati_with_a_logarithm():
    """Bessel's equation of order 1 has one at its resonance."""
    first, second = desolve_series("x^2*w'' + x*w' + (x^2 - 1)*w", top=6)
    found = desolve_series("x*y' + y^2 + x^2 = 1", formal=True, top=5)
    (family,) = (f for f in found if f.parameters())
    y = family.subs(c2=QQ((-1, 2)) + 2 * 5).series()
    w = first + 5 * second
    assert not y * w - x * w.diff() and len(y.log_coefficients()) > 2


@pytest.mark.parametrize(
    ("template", "options"),
    [
        ("x*y' = y + x + y^2 + {0}*y", {"ics": [0, 0], "formal": True}),
        ("x*y' = 2*y + x + y^2 + {0}", {"ics": [0, 0], "formal": True}),
        ("x*y' = sqrt(2)*y + (1 + {0})*y^2 + x*{0}*y", {"ics": [0, 0], "formal": True}),
        ("y'' + (log(x) + {0})*y", {}),
        ("y'' + x^n*(1 + {0})*y + {0}*y'", {}),
        ("y' = y^2 + log(x)*(1 + {0})", {}),
    ],
)
def test_terms_hold_for_every_prolongation(template, options):
    options = {"top": 3 if options else 4, **options}
    random, found = Random(template), desolve_series(template.format("O(x^2)"), **options)
    assert found
    pair = []
    for _ in range(2):
        text = template
        while "{0}" in text:
            tail = f"({random.randint(1, 9)}*x^2 + {random.randint(1, 9)}*x^3)"
            text = text.replace("{0}", tail, 1)
        pair.append(desolve_series(text, **options))
        for low, high in zip(found, pair[-1], strict=True):
            assert_begins(entries(low), entries(high))
    # The first unknown term is one on which they differ.
    known, difference = entries(found[0])[0], entries(pair[0][0])[0] - entries(pair[1][0])[0]
    first = next(filter(None, difference.summands()))
    assert first + known - known == 0 and first / x + known - known != 0


def test_one_equation_and_its_system_agree():
    alone = desolve_series("y'' + x^n*y + log(x)*y' = 0", top=1)
    system = desolve_series(["u' = v", "v' + x^n*u + log(x)*v = 0"], top=1)
    assert alone.assumptions() == system.assumptions()
    for u, v in system:
        assert_solves(["u1 - v", "v1 + x^n*u + log(x)*v"], [u, v])
        assert sum(map(bool, u.summands())) == 3
    assert not alone[0] - system[0][0]


def test_the_spelling_does_not_matter():
    spellings = ["y'' + x^n*y", "x^(-n)*y'' + y", "y''/x^(n + 1) = -y/x", "y'' + exp(n*log(x))*y"]
    first, *others = (list(desolve_series(text)) for text in spellings)
    assert all(other == first for other in others)
    moved = desolve_series("y'' + (x - 1)^n*y", at=1)[0]
    assert (SR(moved) - SR(first[0]).subs({x: x - 1})).is_trivial_zero()


def test_a_higher_degree_in_the_same_summand_is_computed_or_cuts_it():
    """The square of the first mode, and its fourth power, have the exponentials of lower degrees."""
    texts = ["u2 + 3*u1 + 2*u - u^2"]
    low, high = (solved(texts, ics=[Infinity, 0], formal=True, depth=k)[0] for k in (2, 4))
    assert_begins(entries(low), entries(high))
    assert low.subs(C1=0, C2=1).series() == SR("exp(-2*x) + exp(-4*x)/6")
    assert len([s for s in low.series().summands() if s]) == 4


def test_products_of_open_series_have_no_false_logarithm():
    low, high = (desolve_series("y' = y^2 + log(x)", ics=[0, 1], top=top) for top in (1, 6))
    series = PowerSeriesRing(QQ, "x").gen()
    assert not low**4 - high**4 and not (low * x.log() + O(series**5)) * low - high**2 * x.log()
