"""Solutions are planted in random equations and systems; a list that calls itself complete has them."""

import operator
from random import Random

import pytest
from prompt import x
from sage.all import (
    QQ,
    SR,
    ComplexField,
    LaurentSeriesRing,
    PolynomialRing,
    factorial,
    function,
    prod,
)

from sage_truncseries import desolve_series
from sage_truncseries.constants.symbolic_field import CONSTANTS

NAMES = "uvw"
UNKNOWNS = [function(name)(x) for name in NAMES]
TOP = 3
pytestmark = pytest.mark.filterwarnings("ignore:these initial values fix one power series")


def theta(f):
    return x * f.diff(x)


def planted_system(random, size, is_ramified):
    """Each equation vanishes with the differences z from the planted sums of powers. Those begin
    with a resonance, which may be a fraction, and which moves with a value that is not given."""
    index = random.choice([2, 3]) if is_ramified else 1
    first = random.choice([0, 0, -index]) if is_ramified else 0
    wanted = [
        {
            QQ((n, index)): QQ(random.choice([-2, -1, 1, 2]))
            for n in random.sample(range(first, 2 * index + 2), 2)
        }
        for _ in range(size)
    ]
    unknowns = UNKNOWNS[:size]
    z = [u - sum(c * x**r for r, c in own.items()) for u, own in zip(unknowns, wanted, strict=True)]
    equations = []
    for j, own in enumerate(wanted):
        resonance = random.choice([*own, *own, -1])
        left = theta(z[j]) - resonance * z[j]
        kind = random.choice(["plain", "moving", "regular", "square", "second"])
        if kind == "moving":
            left = theta(left) + random.choice(z) * theta(z[j])
        elif kind != "plain":
            left = {"regular": z[j].diff(x), "square": left * (left + x), "second": theta(left)}[
                kind
            ]
        coupling = random.choice([x, x, random.choice(z)]) * random.choice(z)
        equations.append(left + random.randint(-1, 2) * coupling)
    return equations, unknowns, wanted


def holds(family, wanted, is_ramified):
    values = {}
    for name in map(str, family.parameters()):
        owner, _, power = name.partition("_") if len(wanted) > 1 else ("u", "", name[1:])
        r = QQ(power.replace("m", "-").replace("_", "/"))
        values[name] = wanted[NAMES.index(owner)].get(r, 0) * (1 if is_ramified else factorial(r))
    try:
        member = family.specialize(values)
    except ValueError:
        return False
    q = member.ramification_index()
    return all(
        {QQ((n, q)): y[n] for n in y.exponents()}
        == {r: c for r, c in own.items() if r * q < y.prec()}
        for y, own in zip(member.series(), wanted, strict=True)
    )


@pytest.mark.parametrize("is_ramified", [False, True], ids=["power series", "puiseux"])
def test_a_complete_list_has_the_planted_solution(is_ramified, seed=21, count=16):
    random, complete, incomplete = Random(seed), 0, 0
    for _ in range(count):
        size = random.choice([1, 1, 2, 2, 3 - is_ramified])
        equations, unknowns, wanted = planted_system(random, size, is_ramified)
        found = desolve_series(
            equations,
            unknowns,
            [0, *[None] * size],
            top=1 if is_ramified else TOP,
            puiseux=is_ramified,
        )
        is_found = any(holds(family, wanted, is_ramified) for family in found)
        assert is_found or not found.is_complete(), equations
        complete, incomplete = (
            complete + found.is_complete(),
            incomplete + (not found.is_complete()),
        )
        for family in (f for f in found if f.is_certified() and not f.equations()):
            assert_solves(family, equations, unknowns, random)
    assert complete >= count // 3 and incomplete


def assert_solves(family, equations, unknowns, random):
    """With Sage's own series, at random values of the constants."""
    field, q = ComplexField(200), family.ramification_index() * 6
    t = LaurentSeriesRing(field, "t").gen()
    values = {SR.var(str(c)): QQ(random.randint(18, 90)) / 17 for c in family.parameters()}
    jets = {}
    for unknown, y in zip(unknowns, family.series(), strict=True):
        terms = (field(SR(y[n]).subs(values).n(200)) * t ** (6 * n) for n in y.exponents())
        value = sum(terms, 0 * t).add_bigoh(6 * y.prec())
        for k in range(3):
            jets[str(unknown.diff(x, k))] = value
            # Sage's derivative of a bare O-term is an exact zero.
            value = value.derivative().add_bigoh(value.prec() - 1) * t ** (1 - q) / q

    def evaluated(formula):
        if str(formula) in jets:
            return jets[str(formula)]
        if formula.is_numeric() or formula.is_symbol():
            return t**q if formula.is_symbol() else t.parent()(QQ(formula))
        first, *others = formula.operands()
        if formula.operator() is operator.pow:
            return (
                t ** int(q * QQ(others[0]))
                if first.is_symbol()
                else evaluated(first) ** int(others[0])
            )
        return formula.operator()(*map(evaluated, formula.operands()))

    for equation in equations:
        assert all(abs(c) < 1e-30 for c in evaluated(equation).list()), (equations, family)


def test_an_equation_alone_in_a_list_and_as_a_system():
    random, (u, v), several = Random(5), UNKNOWNS[:2], 0
    ring = PolynomialRing(QQ, "x,y0,y1")
    for _ in range(10):
        factors = [1, *ring.gens()]
        side = sum(random.randint(-2, 2) * prod(random.choices(factors, k=2)) for _ in range(3))
        side += ring("y0^2") * random.choice(factors)
        lead, slope = ring(random.choice([1, "x", "x^2", "y0"])), random.randint(-3, 1)

        def written(first, second, lead=lead, side=side, slope=slope):
            return lead(x, u, first) * second + slope * first + side(x, u, first)

        equation = written(u.diff(x), u.diff(x, 2))
        alone = desolve_series(equation, u, top=TOP)
        listed = desolve_series([equation], [u], top=TOP)
        assert [f.series() for f in alone] == [f.series()[0] for f in listed]
        assert [f.inequations() for f in alone] == [f.inequations() for f in listed]
        system = desolve_series([u.diff(x) == v, written(v, v.diff(x))], [u, v], top=TOP)
        several += len(alone) > 1
        assert alone.is_complete() == system.is_complete(), equation
        for mine, theirs in ((listed, system), (system, listed)):
            for family in (f for f in mine if f.is_certified() and not f.equations()):
                values = {c: QQ(random.randint(18, 90)) / 17 for c in family.parameters()}
                y = family.specialize(values).series()[0]
                wanted = [{QQ(n): z[n] for n in z.exponents()} for z in (y, y.derivative())]
                assert any(begins(other, wanted) for other in theirs), equation
    assert several > 3


def begins(family, wanted):
    """Whether a member has these first terms of u; the constants of later ones are 0."""
    names = [str(c) for c in family.parameters()]
    places = {n: (int(n[0] == "v"), int(n.lstrip("cuv_"))) for n in names}
    try:
        member = family.specialize(
            {n: wanted[j].get(k, 0) * factorial(k) for n, (j, k) in places.items()}
        )
    except ValueError:
        return False
    y = member.series()[0]
    return {n: y[n] for n in y.exponents()} == wanted[0]


@pytest.mark.parametrize(
    ("equations", "first"),
    [
        (["x*{u}' = {u}*{v}", "x*{v}' = x + {u}*{v}"], "{u}_0 {v}_0"),
        (["({u}' - {a} + {b})*({u}' + {b} - {v})", "{v}' = 1"], "{a} {b}"),
    ],
)
def test_a_list_does_not_depend_on_what_was_computed_before(equations, first):
    """The field of constants orders its parameters as it meets them."""
    found, kept = [], []
    for tag, step in (("early", 1), ("later", -1)):
        names = {letter: f"{letter}{tag}" for letter in "uvab"}
        kept += [CONSTANTS(SR.var(name)) for name in first.format(**names).split()[::step]]
        unknowns = [function(names[letter])(x) for letter in "uv"]
        own = [equation.format(**names) for equation in equations]
        found.append(str(desolve_series(own, unknowns, top=1, puiseux=True)).replace(tag, ""))
    assert found[0] == found[1]


@pytest.mark.parametrize(
    ("equations", "names"),
    [(["2*x*u' = u", "x*u_1' = 2*u_1"], ["u", "u_1"]), (["u' = cu", "cu' = u_0"], ["u", "cu"])],
)
def test_the_constants_of_two_unknowns_have_two_names(equations, names):
    unknowns = [function(name)(x) for name in names]
    (family,) = desolve_series(equations, unknowns, top=2, puiseux=True)
    assert len(set(map(str, family.parameters())) - {"u_0"}) == 2
