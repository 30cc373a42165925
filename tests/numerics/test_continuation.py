"""Transition matrices and monodromy, of operators and of systems."""

from functools import reduce
from random import Random

import pytest
from sage.all import (
    QQ,
    SR,
    ComplexBallField,
    ComplexField,
    I,
    Infinity,
    PolynomialRing,
    QQbar,
    binomial,
    matrix,
    pi,
    prod,
)

from sage_truncseries import DifferentialSystem, DiffOperatorRing, ThetaOperatorRing

C = ComplexBallField(400)
R = PolynomialRing(QQ, "x")
x, Dx, theta = R.gen(), DiffOperatorRing(R).gen(), ThetaOperatorRing(R).gen()
HALF = QQ(1) / 2
QUINTIC = theta**4 - 5 * x * prod(5 * theta + k for k in range(1, 5))
first_order = DifferentialSystem.first_order


def agree(first, second, digits=12):
    first, second = (matrix(C, each) for each in (first, second))
    size = max(abs(entry.mid()) for entry in second.list())
    pairs = zip(first.list(), second.list(), strict=True)
    return all(a.overlaps(b) and (a - b).rad() <= size / 10**digits for a, b in pairs)


def identity(size):
    return matrix.identity(C, size)


def random_equation(random):
    """With a regular singular point at 0, and some others."""

    def polynomial(degree):
        return R([random.randint(-4, 4) for _ in range(degree + 1)])

    lead = (1 + x * polynomial(1)) * random.choice([1, 2, 3])
    if random.random() < 0.5:
        order = random.randint(1, 3)
        return lead * theta**order + sum(polynomial(2) * theta**k for k in range(order))
    return first_order(theta, [[polynomial(1) / lead for _ in range(2)] for _ in range(2)])


@pytest.mark.parametrize("seed", range(12))
def test_closed_paths_give_the_identity_and_paths_compose(seed):
    random = Random(seed)
    L, a, b, c = random_equation(random), (1 + I) / 17, (2 + I) / 19, (1 + 2 * I) / 18
    there = L.transition_matrix([0, a], 25)
    assert agree(L.transition_matrix([a, b, c, a], 25), identity(there.nrows()), 24)
    assert agree(L.transition_matrix([0, a, b, 0], 20), identity(there.nrows()), 19)
    assert agree(L.transition_matrix([a, b], 25) * there, L.transition_matrix([0, b], 25))


@pytest.mark.parametrize(
    "equation",
    [
        QUINTIC,
        theta**2 * (theta - 2) + x,
        theta**2 + 2 + x,
        (theta**2 + x * theta - 1).companion_system(),
        first_order(Dx, [[0, 1 / x**3], [x**2, 1 / (2 * x)]]),
        DifferentialSystem([[theta**2, x], [1, theta + HALF]]),
        DifferentialSystem([[Dx, Dx + 1], [Dx + 1 / x, Dx]]),
    ],
)
@pytest.mark.parametrize("point", [QQ(1) / 10**6, -QQ(1) / 10**6, (I - 1) / 10**6])
def test_the_bases_are_the_formal_solutions_with_principal_branches(equation, point):
    """Both bases are summed close to their points, where a few terms give many digits."""
    beside = point * (1 + QQ(1) / 1000)

    def values(at):
        found = equation.at(at).formal_solutions(top=9)
        vectors = [s if hasattr(s, "list") else [s] for s in found]
        return matrix(
            C, [[C(entry.value(ComplexField(300)(beside))) for entry in v] for v in vectors]
        ).transpose()

    true, found = values(0), values(point) * matrix(C, equation.transition_matrix([0, point], 60))
    assert all(
        abs(a - b).mid() <= 1e-15 * abs(a).mid() + 1e-40
        for a, b in zip(true.list(), found.list(), strict=True)
    )


def test_an_algebraic_end_and_infinity():
    L = (x**2 - 2) * Dx - x  # the square root of x^2 - 2
    root = QQbar(2).sqrt()
    assert agree(L.transition_matrix([root, 2]), [[(C(2) / (2 * C(root))).sqrt()]])
    assert agree(L.transition_matrix([2, Infinity]), [[1 / C(2).sqrt()]])
    assert agree(L.transition_matrix([-Infinity, -2, I, 2, Infinity]), [[-1]])
    cubic = (x**3 - x - 1) * Dx - (3 * x**2 - 1) / 3
    for z in (x**3 - x - 1).roots(QQbar, False):
        (entry,) = cubic.transition_matrix([z, 2]).list()
        assert (C(entry) ** 3 * (3 * C(z) ** 2 - 1)).overlaps(C(5))


def test_an_irregular_end_needs_solutions_that_are_alike():
    L = x**2 * Dx**2 + x * Dx - x**2
    sizes = [abs(z) ** -2 for z in L.transition_matrix([0, I, Infinity]).column(0)]
    assert all(C(size).overlaps(2 * C.pi()) for size in sizes)
    with pytest.raises(ValueError, match=r"any multiple of the one with exp\(-x\)"):
        L.transition_matrix([1, Infinity])
    airy = first_order(Dx, [[0, 1], [x, 0]]).transition_matrix([0, -Infinity])
    assert C(abs(matrix(C, airy).determinant())).overlaps(C(HALF))


def test_coefficients_that_are_formulas():
    L = DiffOperatorRing(SR["x"])("Dx - cos(x)")
    assert agree(L.transition_matrix([0, pi / 2 + I]), [[C(1).cosh().exp()]])


def test_the_quintic_has_its_known_monodromy():
    M = QUINTIC.monodromy(0, 40)
    assert [*M] == [0, QQ(1) / 3125, Infinity]
    at_zero, conifold, far = (matrix(C, each) for each in M.values())
    one, turn = identity(4), 2 * C.pi() * C(0, 1)
    assert agree(
        at_zero, [[binomial(j, i) * turn ** (j - i) for j in range(4)] for i in range(4)], 39
    )
    assert agree((conifold - one) ** 2 + one, one, 30) and agree(far**5, one, 25)
    assert C(abs(conifold[0, 0] - 1)).overlaps(200 * C(3).zeta() / (2 * C.pi()) ** 3)


@pytest.mark.parametrize(
    "points, base",
    [
        ([-2, -1, 1, 2, 3], 0),  # each is in the way of the next
        ([I, 2 * I, -I, 1 + I, 2 + 2 * I], 0),
        ([0, 1, QQ(1) / 1000, 5 + I], QQ(1) / 3 + I / 7),
        ([0, 1, -1], 1),
        ([0, 1, -1], Infinity),
    ],
)
def test_the_loops_compose_to_the_identity(points, base):
    """The matrix at infinity is also found on its own, by a large square."""
    random, ring = Random(len(points)), PolynomialRing(I.parent(), "x")
    z, D = ring.gen(), DiffOperatorRing(ring).gen()
    L = (
        prod(z - p for p in points) * D**2
        + ring([random.randint(-2, 2) for _ in points]) / 5 * D
        + QQ(1) / 3
    )
    M = {key: matrix(C, value) for key, value in L.monodromy(base, 30).items()}
    assert len(M) == len(points) + 1 and [*M][-1] == Infinity
    assert agree(reduce(lambda before, each: each * before, M.values()), identity(2), 10)
    square = matrix(C, L.transition_matrix([9, -9 * I, -9, 9 * I, 9], 30))
    assert M[Infinity].trace().overlaps(square.trace())
    for point, each in M.items():
        exponents = [s.exponent() for s in L.at(point).formal_solutions(top=0)]
        assert each.trace().overlaps(sum(C(2 * QQbar(e)).exppii() for e in exponents))


def test_a_loop_passes_above_a_point_in_its_way():
    L = (x - 1) * (x - 2) * Dx**2 + x * Dx / 3 + QQ(1) / 5
    loop = [0, 1 + I, 2 + I / 2, 3 * HALF, 2 - I / 2, 3, 2 + I / 2, 1 + I, 0]
    assert agree(L.monodromy(0)[2], L.transition_matrix(loop))


def test_monodromy_of_a_system_and_round_an_irregular_point():
    S = first_order(Dx, [[1 / (3 * x), 1 / x**2], [1 / (x - 1), -1 / (4 * x)]])
    M = S.monodromy(HALF)
    assert agree(M[0], S.transition_matrix([HALF, I / 2, -HALF, -I / 2, HALF]))
    assert matrix(C, M[0]).determinant().overlaps(C(QQ(1) / 6).exppii())
    assert (Dx**2 + 1).monodromy(0).keys() == {Infinity}


@pytest.mark.parametrize(
    "equation, path, message",
    [
        (QUINTIC, [0, 1], "singular point 1/3125"),
        (QUINTIC, [-1, 0, I], "corner at the singular point 0"),
        (QUINTIC, [1, Infinity, 2], "no corner there"),
        (QUINTIC, [1], "at least two points"),
        (theta + QQ[["x"]](1, 3), [0, 1], "without O-terms"),
        (DiffOperatorRing(QQ["a"].fraction_field()["x"])("Dx - a"), [0, 1], "parameter a"),
        (0 * Dx, [0, 1], "zero operator"),
        (0 * Dx + x, [0, 1], "no derivative"),
    ],
)
def test_refusals(equation, path, message):
    with pytest.raises(ValueError, match=message):
        equation.transition_matrix(path)
