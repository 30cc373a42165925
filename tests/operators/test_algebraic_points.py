"""At an algebraic point, an operator over QQ(x) is solved without being written out there."""

from random import Random

import pytest
from prompt import q, x, y
from sage.all import AA, QQ, SR, QQbar, QuadraticField, dumps, loads

from sage_truncseries import DiffOperatorRing, ThetaOperatorRing, desolve_series

R = QQ["x"]
POINTS = [QQbar(2).sqrt(), q("x^3 - x - 1").roots(QQbar, False)[1], AA(3).sqrt()]


def random_operator(seed, point):
    """Singular there or not, with denominators, and with a coefficient that may be zero."""
    random, factor = Random(seed), R(point.minpoly())

    def fraction(power):
        top = R([random.randint(-3, 3) for _ in range(2)] + [1]) * random.randint(0, 3)
        return top * factor**power / (R.gen() + random.randint(1, 3))

    drop = random.randint(0, 2)
    return DiffOperatorRing(R)([fraction(0), fraction(min(drop, 1)), factor**drop * (R.gen() - 7)])


def by_hand(operator, point):
    t = QQbar["x"].gen()
    moved = [
        c.numerator()(t + point) / c.denominator()(t + point)
        for c in map(R.fraction_field(), operator)
    ]
    return DiffOperatorRing(t.parent())(moved)


def described(solutions):
    return [(s.exponent(), [w.list() for w in s.log_coefficients()]) for s in solutions]


@pytest.mark.parametrize("seed", range(6))
def test_all_ways_in_agree_with_moving_by_hand(seed):
    point = POINTS[seed % 3]
    operator = random_operator(seed, point)
    wanted = described(by_hand(operator, point).formal_solutions(2))
    equation = sum(SR(c) * y.diff(x, k) for k, c in enumerate(operator))
    assert described(operator.at(point).formal_solutions(2)) == wanted
    assert described(ThetaOperatorRing(R)(operator).at(point).formal_solutions(2)) == wanted
    assert described(desolve_series(equation, y, at=point, top=2)) == wanted
    assert described(desolve_series(operator.maple_text(), at=point, top=2)) == wanted


@pytest.mark.parametrize("ring", [DiffOperatorRing, ThetaOperatorRing])
@pytest.mark.parametrize("seed", range(4))
def test_the_operator_is_the_same_once_it_is_written_out(ring, seed):
    point = QuadraticField(2).gen()
    operator = ring(R)(random_operator(seed, point))
    moved = operator.at(point)
    written = moved.parent()(moved.list())
    assert moved == written == loads(dumps(moved)) and moved.at(0) == operator
    assert moved.indicial_polynomial().monic() == written.indicial_polynomial().monic()
    assert moved.required_precision(3) == written.required_precision(3)
    assert moved.newton_polygon() == written.newton_polygon()


@pytest.mark.parametrize("values", [[1, 2], [SR(3).sqrt(), 1], [SR.var("a"), 1]])
def test_initial_values_at_an_algebraic_point(values):
    point = SR(2).sqrt()
    series = desolve_series((x + 1) * y.diff(x, 2) - x * y, y, ics=[point, *values], top=2)
    difference = SR(series[2]) - point * values[0] / (2 * point + 2)
    assert QQbar(difference.subs(a=5)) == 0
