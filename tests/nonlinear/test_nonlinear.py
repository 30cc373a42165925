from random import Random

import pytest
from cysignals.alarm import AlarmInterrupt, alarm
from prompt import laurent, symbolic, terms, y
from sage.all import (
    QQ,
    SR,
    I,
    Infinity,
    PolynomialRing,
    PowerSeriesRing,
    QQbar,
    factorial,
    latex,
    prod,
    sage_eval,
)

from sage_truncseries import AlgebraicODE, desolve_series
from sage_truncseries.nonlinear import ideals

i = QQbar(I)


def ode(formula):
    return AlgebraicODE(symbolic(formula), y)


def solutions(formula, initial, top):
    families = ode(formula).series_solutions(initial, top)
    assert all(f.is_certified() and not f.parameters() for f in families)
    return [terms(f.series()) for f in families]


# Zhang, Falkensteiner and Vo (2019), with its errors corrected; then classical equations.
SINGLE = [
    ("x*y1 + y^2 - y - x^2", [1], 6, ["1 + x^2/3 - x^4/45 + 2*x^6/945"]),
    ("y1^2 + y1 - 2*y - x", [QQ(-1) / 8, QQ(-1) / 2], 5, ["-1/8 - x/2 + x^2/2", "-1/8 - x/2"]),
    ("x*(y2-1)^2 + (y-x)*(y1-1)", [QQ(100) / 9, 1, QQ(-1) / 9, 0], 3, []),
    (
        "x*(y2-1)^2 + (y-x)*(y1-1)",
        [0, 0, 1 - I],
        6,
        ["(1-i)*x^2/2 + (1+i)*x^3/8 - (3-4*i)*x^4/192 - (2+9*i)*x^5/7680 + (47-11*i)*x^6/38400"],
    ),
    ("(y1+y)^2/2 + x^2", [0, 0], 3, ["r*(x^2/2 - x^3/6)", "-r*(x^2/2 - x^3/6)"]),
    ("y2 - 6*y^2 - x", [1, 1], 6, ["1 + x + 3*x^2 + 13*x^3/6 + 7*x^4/2 + 31*x^5/10 + 61*x^6/15"]),
    ("x*y2 + 2*y1 + x*y^3", [1], 6, ["1 - x^2/6 + x^4/40 - 19*x^6/5040"]),
    ("x*y2 + 2*y1 + x*y^5", [1], 6, ["1 - x^2/6 + x^4/24 - 5*x^6/432"]),  # (1 + x^2/3)^(-1/2)
    ("y1 - 1 - y^2", [0], 7, ["x + x^3/3 + 2*x^5/15 + 17*x^7/315"]),  # Riccati: tan
    ("y1 - x^2 - y^2", [0], 11, ["x^3/3 + x^7/63 + 2*x^11/2079"]),
    ("y - x*y1 - y1^2", [0], 4, ["-x^2/4", "0"]),  # Clairaut: the envelope and a tangent
    ("x*y1 + y - x - y^2", [0], 3, ["x/2 + x^2/12 + x^3/48"]),  # Briot-Bouquet
    ("x*y1 - y - x", [], 3, []),
    (
        "2*y3 + y*y2",
        [0, 0, 1],
        11,
        ["x^2/2 - x^5/240 + 11*x^8/161280 - 375*x^11/(8*factorial(11))"],
    ),  # Blasius
    ("x*(1 + y)*y1 - y", [0, 1], 5, ["x - x^2 + 3*x^3/2 - 8*x^4/3 + 125*x^5/24"]),  # Lambert
    ("x*y^2 - y + 1", [], 4, ["1 + x + 2*x^2 + 5*x^3 + 14*x^4"]),  # order 0: Catalan
    ("x*y1 - 12*y - x^12", [], 8, []),
    ("y1 - y", [1, 1, 1, 1, 1, 2], 2, []),
    ("y1 - y", [None, None, 2], 2, ["2 + 2*x + x^2"]),
    ("y^2 - x", [], 3, []),
]


@pytest.mark.parametrize("formula, initial, top, wanted", SINGLE)
def test_single_solutions(formula, initial, top, wanted):
    names = {"i": i, "r": QQbar(-2).sqrt()}
    assert solutions(formula, initial, top) == [
        laurent(f"{w} + O(x^{top + 1})", QQbar, **names) for w in wanted
    ]


def test_weierstrass():
    """x^2 times Weierstrass's elliptic function, with g2 = a, g3 = b."""
    (f,) = ode("(x*y1 - 2*y)^2 - 4*y^3 + a*x^4*y + b*x^6").series_solutions([1, 0], top=10)
    a, b = f.series().base_ring().gens()
    assert terms(f.series()) == (
        {0: 1, 4: a / 20, 6: b / 28, 8: a**2 / 1200, 10: 3 * a * b / 6160},
        11,
    )
    generic, *special = ode("y1^2 - 4*y^3 + 4*y").series_solutions(top=3)
    assert repr(generic.series()) == "c0 + c1*x + (3*c0^2 - 1)*x^2 + 2*c0*c1*x^3 + O(x^4)"
    assert len(special) == 6


def test_families():
    (f,) = ode("x*y1 + y^2 - y - x^2").series_solutions([0], top=2)
    (c1,) = f.parameters()
    assert (
        terms(f.series()) == ({1: c1, 2: 1 - c1**2}, 3) and f.equations() == f.inequations() == []
    )
    (f,) = ode("x*y2 - 3*y1 + x^2*y^2").series_solutions(top=10)
    c0, c4 = f.parameters()
    wanted = {
        0: c0,
        3: c0**2 / 3,
        4: c4 / 24,
        6: -(c0**3) / 18,
        7: -c0 * c4 / 252,
        10: -(c0**2) * c4 / 3024,
    }
    assert terms(f.series()) == (wanted, 11)
    member = f.specialize({c0: 1}).specialize(c4=QQbar(2).sqrt())
    assert member.parameters() == () and member.series()[7] == -QQbar(2).sqrt() / 252
    (late,) = ode("x*y1 - 12*y").series_solutions(top=3)
    assert [str(c) for c in late.parameters()] == ["c12"]


def test_symbols_in_initial_values():
    a = SR.var("a")
    assert repr(ode("y1 - y^2").series_solutions([a, 4], top=1)) == (
        "[-2 + 4*x + O(x^2) with a = -2, 2 + 4*x + O(x^2) with a = 2]"
    )
    (f,) = ode("y1 - y^2").series_solutions([1 / a], top=1)
    assert [str(p) for p in f.inequations()] == ["a"]
    with pytest.raises(ValueError, match="a != 0 fails"):
        f.specialize(a=0)
    (f,) = ode("y1 - a*y").series_solutions([a], top=1)
    assert not f.parameters() and str(f.series()) == "a + a^2*x + O(x^2)"


@pytest.mark.parametrize(
    "formula, order",
    [
        ("x*y1 + y^2 - y - x^2", 1),
        ("x*y2 - 3*y1 + x^2*y^2", 1),
        ("y1^2 + y1 - 2*y - x", 1),
        ("x*(y2-1)^2 + (y-x)*(y1-1)", 2),
        *((f"(y1+y)^2/2 + x^{2 * m}", m) for m in range(4)),
        ("x*y*y2 - y*y1 + x*y1^2", Infinity),
        ("(y1 - y)^2", Infinity),
        ("(y1 - 2*x)^2 - (y - x^2)^3", Infinity),
    ],
)
def test_vanishing_order(formula, order):
    assert ode(formula).vanishing_order() == order


def test_vanishing_order_at_initial_values_and_its_bound():
    equation = ode("y1^2 + y1 - 2*y - x")
    assert equation.vanishing_order([0, 0]) == 0
    assert equation.vanishing_order([QQ(-1) / 8, QQ(-1) / 2, 0]) == 1
    with pytest.raises(ValueError, match="do not decide"):
        equation.vanishing_order([])
    with pytest.raises(ValueError, match="no zero of the jet ideal"):
        equation.vanishing_order([1, 0])
    with pytest.raises(ValueError, match="bound was reached"):
        ode("(y1+y)^2/2 + x^24").vanishing_order()
    assert ode("(y1+y)^2/2 + x^24").vanishing_order(bound=12) == 12


def test_what_is_open_is_said():
    families = ode("x*y*y2 + y*y1 - x*y1^2").series_solutions([0], top=12)
    assert any(not f.is_certified() and "not certified" in repr(f) for f in families)
    (f,) = ode("x*y*y2 + y*y1 - x*y1^2").series_solutions([0] * 12 + [factorial(12)], top=14)
    assert f.is_certified() and terms(f.series()) == ({12: 1}, 15)
    *special, generic = ode("x*y2 + y*y1 - x").series_solutions([None, 0], top=4)
    assert "c0 + j - 1 = 0 for an integer j >= 5" in generic.open_question()
    assert all(f.is_certified() for f in special) and [f.series()[0] for f in special] == [-2]


def test_objects_of_the_paper():
    equation = ode("x*(y2-1)^2 + (y-x)*(y1-1)")
    for m in range(3):
        for k in (2 * m + 1, 2 * m + 3):
            derivative = equation.total_derivative(k)
            highest = derivative.parent().gens()[::-1]
            rest = derivative - sum(
                equation.generalized_separant(k, j) * highest[j] for j in range(m + 1)
            )
            assert not any(rest.degree(v) for v in highest[: m + 1])  # Theorem 3.2
            assert equation.generalized_separant("k", m)(k) == equation.generalized_separant(k, m)
    assert equation.separant_matrix(2)[0, 0] == equation.separant()
    point = [0, 0, 1 - I, 3 * (1 + I) / 4, (-3 + 4 * I) / 8, (-2 - 9 * I) / 64, 5]
    assert not any(g(*point) for g in equation.jet_ideal(4).gens())
    assert latex(ode("y4 - y*y1^2/2")) == r"-\frac{1}{2} y y'^{2} + y^{(4)} = 0"


def test_polynomial_input():
    ring = PolynomialRing(QQbar, "t,u,v")
    t, u, v = ring.gens()
    (f,) = AlgebraicODE(v - QQbar(2).sqrt() * t * u).series_solutions([1], top=2)
    assert terms(f.series()) == ({0: 1, 2: QQbar(2).sqrt() / 2}, 3) and f.series().variable() == "t"
    assert AlgebraicODE(u - t**2, t).order() == 1


def _residual(equation, series):
    ring = series.parent()
    derivatives = [series.derivative(k) if k else series for k in range(equation.order() + 1)]
    terms_of = equation.polynomial().dict().items()
    return sum(
        ring(c) * prod(v**k for v, k in zip([ring.gen(), *derivatives], e, strict=True) if k)
        for e, c in terms_of
    )


def _assert_residual_vanishes(equation, family):
    residual = _residual(equation, family.series())
    for c in residual.list():
        if family.equations():
            numerator = c.numerator() if c.parent().is_field() else c
            assert numerator in numerator.parent().ideal(family.equations())
        else:
            assert not c


def _holds(family, planted):
    values = {c: planted[int(str(c)[1:])] * factorial(int(str(c)[1:])) for c in family.parameters()}
    try:
        series = family.specialize(values).series()
    except ValueError:
        return False
    return all(series[n] == planted[n] for n in range(series.prec()))


def test_planted_solutions_are_found():
    random, top, singular = Random(12), 5, 0
    for _ in range(60):
        order = random.randint(0, 2)
        ring = PolynomialRing(QQ, ["x", *(f"y{k}" for k in range(order + 1))])
        t, *jets = ring.gens()
        planted = QQ["x"]([random.randint(-2, 2) for _ in range(4)])
        shape = t ** random.randint(0, 2) * jets[-1] * random.choice([1, *jets]) + sum(
            random.randint(-2, 2) * prod(random.choice([1, t, *jets]) for _ in range(2))
            for _ in range(3)
        )
        polynomial = shape - shape(t, *(planted.derivative(k)(t) for k in range(order + 1)))
        if not any(polynomial.degree(v) > 0 for v in jets):
            continue
        equation = AlgebraicODE(polynomial)
        given = [
            planted[k] * factorial(k) if random.random() < 0.8 else None
            for k in range(random.randint(0, 3))
        ]
        families = equation.series_solutions(given, top)
        assert any(_holds(f, planted) for f in families)
        for family in families:
            if family.is_certified():
                _assert_residual_vanishes(equation, family)
        singular += len(families) > 1
    assert singular > 10


def test_newton_doubling_at_a_singular_point():
    equation = ode("x*y2 + 2*y1 + x*y^5")
    (f,) = equation.series_solutions([1], top=200)
    z = PowerSeriesRing(QQ, "x", default_prec=201).gen()
    assert terms(f.series()) == terms(1 / (1 + z**2 / 3).sqrt())


def test_an_interrupt_in_singular_leaves_it_usable():
    ring = PolynomialRing(QQ, 9, "z")
    hard = ring.ideal(
        [sum(g**7 for g in ring.gens()) - 1, prod(ring.gens()) - sum(ring.gens()) ** 3]
    )
    with pytest.raises(AlarmInterrupt):
        alarm(0.3)
        ideals.minimal_primes(hard)
    assert len(ode("y1^2 + y^2 - 1").series_solutions(top=2)) == 5


def test_parameters_are_generic():
    # c0*c1 = a and c0 = 0 meet only for a = 0, and c0^2 = a has no root in the field.
    (f,) = ode("y*y1 - a").series_solutions(top=1)
    assert repr(f) == "c0 + a/c0*x + O(x^2) for any c0 with c0 != 0"
    (f,) = ode("y^2 - a - x").series_solutions(top=1)
    (c0,) = f.parameters()
    assert f.equations() == [c0**2 - c0.base_ring().gen()] and f.inequations() == []
    assert ode("x*y1 + y^2 - a").series_solutions([None, 1]) == []


def test_a_polynomial_that_solves_two_factors_is_listed_once():
    assert solutions("(y - x)*(y1 - 1)", [0], 3) == [laurent("x + O(x^4)")]


def test_only_zero_begins_like_zero_whatever_the_coefficients():
    families = desolve_series(symbolic("y*y2 == exp(x)*y1^2/2"), y, top=2)
    assert families.is_complete() and not families[-1].series()


def test_roots_of_symbolic_constants_are_written_down():
    families = desolve_series(symbolic("y1^2 == sin(x)*y"), y, ics=[1, 1], top=1)
    assert [str(f.series()[1]) for f in families] == ["sqrt(sin(1))", "-sqrt(sin(1))"]


def test_painleve_five_at_its_fixed_singular_point():
    side = "(1/(2*y) + 1/(y-1))*y1^2 - y1/x + (y-1)^2/x^2*(a*y + b/y) + k*y/x + nu*y*(y+1)/(y-1)"
    families = desolve_series(symbolic(f"y2 == {side}"), y, top=3)
    assert families.is_complete() and len(families) == 3
    values = {"a": QQ((2, 49)), "b": QQ((-50, 49)), "k": 3, "nu": 7}
    ring = PolynomialRing(QQ, "x,y,y1,y2")
    cleared = sage_eval(f"y2 - ({side})", {**ring.gens_dict(), **values}).numerator()
    by_loci = [terms(f.series()) for f in AlgebraicODE(cleared).series_solutions(top=3)]
    assert all(terms(f.subs(**values).series()) in by_loci for f in families)
