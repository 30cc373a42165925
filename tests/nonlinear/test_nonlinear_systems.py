from random import Random

import pytest
from prompt import laurent, symbolic, terms, x
from sage.all import QQ, SR, PowerSeriesRing, function, pi, prod

from sage_truncseries import desolve_series

UNKNOWNS = {name: function(name)(x) for name in "yzuv"}
NAMES = {f"{n}{k or ''}": f.diff(x, k) for n, f in UNKNOWNS.items() for k in range(3)}
g, p, rho = SR.var("g,p,rho")


def solve(formulas, values, top=None, at=0):
    equations = symbolic(f"[{formulas}]", **NAMES, g=g, rho=rho, O=lambda size: SR(size).Order())
    return desolve_series(
        equations, [*UNKNOWNS.values()][: len(equations)], ics=[at, *values], top=top
    )


LORENZ = "y1 == 10*(z - y), z1 == y*(28 - u) - z, u1 == y*z - 8/3*u"
TOV = "y1 == 4*pi*rho*x^2, z1 == -(rho + z)*(y + 4*pi*x^3*z)/(x*(x - 2*y))"


@pytest.mark.parametrize(
    "formulas, values, top, wanted",
    [
        (
            LORENZ,
            [1, 1, 1],
            3,
            "1 + 130*x^2 - 4265*x^3/9 + O(x^4); 1 + 26*x - 73*x^2/6 + 63125*x^3/54 + O(x^4);"
            "1 - 5*x/3 + 137*x^2/9 + 4171*x^3/162 + O(x^4)",
        ),
        (
            "y1 == y*(1 - z), z1 == z*(y - 1)",
            [2, 1],
            3,
            "2 - x^2 - x^3/3 + O(x^4); 1 + x + x^2/2 - x^3/6 + O(x^4)",
        ),
        (
            "y1 == z + O(x^4), z1 == y*z + O(x^2)",
            [1, 1],
            9,
            "1 + x + x^2/2 + x^3/3 + O(x^4); 1 + x + x^2 + O(x^3)",
        ),
        ("y1 == z^2, z1 == O(x^2)", [0, 0], 9, "O(x^7); O(x^3)"),
        # The O-term reaches y along two paths, which cancel.
        (
            "y1 == z - u + y^2, z1 == v, u1 == v, v1 == 1 + O(x)",
            [1, 0, 0, 0],
            6,
            "1/(1 - x) + O(x^7); x^2/2 + O(x^3); x^2/2 + O(x^3); x + O(x^2)",
        ),
        # Lane-Emden of index 3, from the centre; then a pendulum in Cartesian coordinates.
        (
            "y1 == x^2*z^3, z1 == -y/x^2",
            [0, 1],
            5,
            "x^3/3 - x^5/10 + O(x^6); 1 - x^2/6 + x^4/40 + O(x^6)",
        ),
        (
            "y2 == -u*y, z2 == -u*z - 1, y^2 + z^2 == 1",
            [[1, 0], [0, 0], 0],
            4,
            "1 - x^4/8 + O(x^5); -x^2/2 + O(x^5); 3*x^2/2 + O(x^5)",
        ),
        (
            "y1^2 == z, z1 == -y^3",
            [[1, -1], 1],
            2,
            "1 - x + x^2/4 + O(x^3); 1 - x + 3*x^2/2 + O(x^3)",
        ),
    ],
)
def test_known_answers(formulas, values, top, wanted):
    found = solve(formulas, values, top)
    assert [*map(terms, found)] == [laurent(formula.strip()) for formula in wanted.split(";")]


def test_a_star_from_its_centre():
    mass, pressure = solve(TOV, [0, p], 3)
    wanted = -2 * pi / 3 * (rho + p) * (rho + 3 * p)
    assert mass.exponents() == [3] and pressure.exponents() == [0, 2]
    for term, value in ((mass[3], 4 * pi * rho / 3), (pressure[2], wanted)):
        assert (SR(term) - value).expand().is_trivial_zero()
    truncated = solve(TOV.replace("rho*x^2", "(rho + O(x^2))*x^2"), [0, p])
    assert [f.prec() for f in truncated] == [5, 4]


def test_long_series_keep_the_invariants_of_kepler_and_the_double_pendulum():
    kepler = "y2 == -y/(y^2 + z^2)^(3/2), z2 == -z/(y^2 + z^2)^(3/2)"
    y, z = solve(kepler, [[3, 1], [4, QQ((1, 2))]], 70, at=2)
    assert terms(y * z.derivative() - z * y.derivative()) == ({0: QQ((-5, 2))}, 70)
    energy = (y.derivative() ** 2 + z.derivative() ** 2) / 2 - 1 / (y**2 + z**2).sqrt()
    assert terms(energy) == ({0: QQ((17, 40))}, 70)
    pendulum = "2*y2 + z2*cos(y - z) + z1^2*sin(y - z) + 2*sin(y), z2 + y2*cos(y - z) - y1^2*sin(y - z) + sin(z)"
    y, z = (PowerSeriesRing(QQ, "t")(f.list(), 61) for f in solve(pendulum, [[0, 1], [0, 3]], 60))
    v, w = y.derivative(), z.derivative()
    energy = v**2 + w**2 / 2 + v * w * (y - z).cos(61) - 2 * y.cos(61) - z.cos(61)
    assert terms(energy) == ({0: QQ((11, 2))}, 60)


def test_parameters_may_be_set_before_or_after():
    formulas = "y2 == g*y*z, z1 == y1^2 - g*x"
    later = [f.subs(g=3, p=2) for f in solve(formulas, [[p, 1], 5], 6)]
    assert [*map(terms, later)] == [*map(terms, solve(formulas.replace("g", "3"), [[2, 1], 5], 6))]


@pytest.mark.parametrize(
    "formulas, values, constants",
    [
        ("y1 == z, z1 == -y^3", [[1, 2], 1], []),
        ("y2 == z^2, z1 == -y^3", [1, 1], [["y_1"]]),
        ("y2 == z^2, z1 == -y^3", [1], [["z_0", "y_1"]]),
        ("y1 == y*(1 - z), z1 == z*(y - 1)", [None, 2], [["y_0"]]),
        ("y1^2 == z, z1 == -y^3", [1, 1], [[], []]),
        ("x*y1 == 3*y + z^2, z1 == 1 + y", [0, 0], [["y_3"]]),
        ("x*y1 == 2*y + z^2, z1 == 1 + y", [0, 0], []),
        (TOV, [1, 1], []),
    ],
)
def test_a_start_that_fixes_no_single_solution(formulas, values, constants):
    found = solve(formulas, values)
    assert found.is_complete()
    assert [{*map(str, f.parameters())} for f in found] == [*map(set, constants)]


def test_a_start_that_is_not_decided():
    found = solve("x*y1 == 2*y + z^3 + O(x^2), z1 == 1 + y", [0, 0])
    assert found == [] and "depends on the O-terms" in found.undetermined()[0].reason()
    with pytest.raises(ValueError, match="base vanishes.*puiseux=True"):
        solve("y1 == sqrt(z), z1 == y", [0, 0])


def test_each_series_stops_exactly_where_prolongations_differ():
    random, unknowns, stopped = Random(3), [*UNKNOWNS.values()][:3], 0
    for _ in range(10):
        factors = [1, x, *unknowns, *unknowns]
        sides = [
            sum(random.randint(-2, 2) * prod(random.choices(factors, k=2)) for _ in range(3))
            + random.choice(unknowns) ** 2 * x
            for _ in unknowns
        ]
        # A weight x makes the start singular.
        lefts = [x * f.diff(x) + 2 * f if random.random() < 0.3 else f.diff(x) for f in unknowns]
        weights = [
            x if left.has(x * f.diff(x)) else 1 for left, f in zip(lefts, unknowns, strict=True)
        ]
        tails = [(random.choice([1, 2, 3, 30]), random.choice(factors)) for _ in unknowns]
        values = [0 if weight is x else random.randint(0, 1) for weight in weights]

        def solved(series, rows=(lefts, weights, sides, tails), values=values):
            equations = [
                left == weight * (side + series(n) * size)
                for left, weight, side, (n, size) in zip(*rows, strict=True)
            ]
            return desolve_series(equations, unknowns, ics=[0, *values], top=7)

        found = solved(lambda n: (x**n).Order())
        first, second = (solved(lambda n: x**n * random.randint(1, 10**6)) for _ in range(2))
        for f, one, other in zip(found, first, second, strict=True):
            assert f == one and f.prec() == min((one - other).valuation(), 8)
            stopped += f.prec() < 8
    assert stopped > 10
