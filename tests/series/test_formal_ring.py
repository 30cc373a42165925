"""Formal solutions as a ring, checked by Abel's formula and by symbolic arithmetic."""

from random import Random

import pytest
from prompt import prompt_over, q, symbolic, x, y
from sage.all import (
    AA,
    CC,
    QQ,
    SR,
    Infinity,
    QQbar,
    QuadraticField,
    dumps,
    loads,
    matrix,
    vector,
    wronskian,
)
from sage.all import TestSuite as SageSuite

from sage_truncseries import desolve_series

a = SR.var("a")
X = q("x")
FIELDS = [
    (QQ, 2),
    (QQbar, QQbar(-2).sqrt()),
    (AA, AA(3).sqrt()),
    (QuadraticField(5, "w"), QuadraticField(5, "w").gen()),
    (QQ["a"].fraction_field(), QQ["a"].fraction_field().gen()),
]


def _random_operator(random, truncated):
    """In theta, with a leading coefficient that may vanish at 0."""
    order, parts = random.choice([2, 2, 3]), []
    for i in range(order + 1):
        terms = [random.randint(-2, 2) for _ in range(3)]
        terms[0] = terms[0] or int(i in (0, order))
        part = X.parent()(terms) * X ** (random.randint(0, 1) if i == order else 0)
        parts.append(q("p + O(x^n)", p=part, n=random.randint(4, 6)) if truncated else part)
    return q("A")(parts)


@pytest.mark.parametrize("truncated", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_abels_formula(seed, truncated):
    random = Random(seed)
    while True:
        operator = _random_operator(random, truncated)
        solutions = operator.formal_solutions(3)
        if solutions.is_complete() and all(QQbar(s.exponent()).degree() < 3 for s in solutions):
            break
    order, determinant = operator.order(), wronskian(*solutions)
    # theta^n is x^n D^n + n(n - 1)/2 x^(n - 1) D^(n - 1) + ...
    lead, second = operator[order], operator[order - 1] + order * (order - 1) / 2 * operator[order]
    abel = q("A")([second, lead])
    assert determinant and abel(determinant) == 0
    assert q("A")([second + lead, lead])(determinant) != 0
    if truncated:  # every printed term is one of any prolongation's Wronskian
        longer = q("A")([c.polynomial() + random.randint(1, 9) * X ** c.prec() for c in operator])
        assert wronskian(*longer.formal_solutions(8)) - determinant == 0


@pytest.mark.parametrize("point", [0, 2, Infinity, -Infinity])
@pytest.mark.parametrize(("field", "number"), FIELDS)
def test_arithmetic_at_any_point_over_any_field(field, number, point):
    s, t = prompt_over(field)("D^2 - z*x^2 - 1", z=number).at(point).formal_solutions(3)
    determinant = matrix([[s, t], [s.derivative(), t.derivative()]]).det()
    assert determinant and determinant.derivative() == 0 and determinant == wronskian(s, t, x)
    assert (s + t) * (s - t) - (s**2 - t**2) == 0 and s * t / t - s == 0 and s**-2 * s**2 == 1
    assert (x * s).derivative() - s - x * s.derivative() == 0 and (number * s) / s == number
    assert loads(dumps(s + t)) == s + t and hash(s * t / s - t) == hash(0) and s != t


def test_the_ring_passes_sages_tests():
    s, t = q("D^2 - x").at(Infinity).formal_solutions(1)
    for value in (
        s.parent(),
        s,
        s + t,
        q("D - 1").at(QQbar(2).sqrt()).formal_solutions()[0].parent(),
    ):
        SageSuite(value).run(raise_on_failure=True)


def test_a_point_is_the_same_in_any_field():
    s = q("D - 1").at(1).formal_solutions(2)[0]
    t = desolve_series(symbolic("y1 == a*y"), y, at=1, top=2)[0]
    assert s.parent() is t.parent() and s * t - t.subs(a=a + 1) == 0
    with pytest.raises(TypeError, match="cannot be combined"):
        s + q("D - 1").at(2).formal_solutions(2)[0]


def test_formulas_and_series_cost_no_precision():
    (s,) = q("D - 1").formal_solutions(30)
    assert repr(s / x.exp()) == "1 + O(x^31)" == repr(s * (1 - X) * (1 / (1 - X)) / s)
    assert repr(s + 1 / (x**9 * (1 - x))).endswith("O(x^31)")
    assert repr(s * q("1 + O(x^2)")) == "1 + x + O(x^2)"
    assert repr(s.parent()(x.log() ** 2 * x**a)) == "x^a*log(x)^2"
    assert (s ** (QQ(1) / 3)) ** 3 == s and (s**a).subs(a=2) == s * s


def test_logarithms_and_exponentials():
    for s in q("D^2 - x").at(Infinity).formal_solutions(4):
        assert (2 * s).log().exp() == 2 * s and s.log().derivative() - s.derivative() / s == 0
    plain, logarithmic = q("T^2 + x").regular_solutions(3)
    assert (2**plain).log() - SR(2).log() * plain == 0
    assert q("T^2 + x").hypergeometric_solutions()[0] / plain == 1
    with pytest.raises(ArithmeticError, match="log_coefficients"):
        (logarithmic / plain).exp()


def test_what_has_no_inverse():
    plain, logarithmic = q("T^2 + x").regular_solutions(3)
    assert repr((logarithmic / plain).log_coefficients()[1]) == "1 + O(x^4)"
    for divisor, reason in [
        (logarithmic, "logarithm"),
        (plain + (1 / x).exp(), "exponential parts"),
        (plain - plain, "no term is known"),
    ]:
        assert not divisor.is_unit()
        with pytest.raises(ArithmeticError, match=reason):
            plain / divisor
    assert (plain + x.sqrt()) / (plain + x.sqrt()) == 1


def test_matrices_keep_entries_that_are_only_an_o_term():
    (s,) = q("D - 1").formal_solutions(1)
    rest = s - s
    for size in (2, 5):
        square = matrix(s.parent(), size, size, lambda i, j: rest if i == j == 0 else int(i == j))
        assert repr(square.det()) == "O(x^2)" == repr((square * vector([1] * size))[0])
    assert repr((~matrix([[1, rest], [0, 1]]))[0, 1]) == "O(x^2)"


def test_a_particular_solution_with_several_summands():
    side = x**a + x.log() + (1 / x).exp()
    particular, _ = desolve_series(symbolic("y2 + y") == side, y, top=6)
    assert len(particular.summands()) == 3 and q("D^2 + 1")(particular) - side == 0
    assert q("D^2 + 1")(particular) != 0
    with pytest.raises(ValueError, match="summands"):
        particular.exponent()
    with pytest.raises(ValueError, match=r"solve L\.subs\(a=-1\)"):
        particular.subs(a=-1)


def test_ramified_operators_apply_to_solutions():
    operator = q("D^2") + x.sqrt()
    for s in operator.formal_solutions(5):
        assert operator(s) == 0 and q("D^2")(s) != 0


@pytest.mark.parametrize("formula", ["T^2 - 2 + x", "T^3 - 2 + x", "T^3 - T - 1 + x"])
def test_symbolic_forms_with_algebraic_exponents_solve_the_equation(formula):
    operator = q(formula)
    for s in operator.formal_solutions(4):
        powers = [SR(s)]
        for _ in range(operator.order()):
            powers.append(x * powers[-1].diff(x))
        residual = sum(SR(c) * power for c, power in zip(operator, powers, strict=True))
        assert abs(CC((residual / SR(s)).subs(x=QQ(1) / 100).n(100))) < 1e-9
        assert abs(CC(s(QQ(-8) / 5)) - s(-1.6)) < 1e-10


def test_a_matrix_plus_a_bare_o_term_keeps_it():
    s = desolve_series("y'' + y", top=4)[0]
    unknown = s - desolve_series("y'' + y", top=1)[0]
    for total in (matrix([[s, s], [s, s]]) + unknown, unknown - matrix(QQ, [[1, 2], [3, 4]])):
        assert [total[k, k].series().prec() for k in range(2)] == [2, 2]
    assert (matrix([[s, s], [s, s]]) - s)[0, 1] == s


def test_an_index_on_a_solution_points_to_its_series():
    with pytest.raises(TypeError, match=r"series\(\)\[n\]"):
        desolve_series("y'' + y")[0][2]
