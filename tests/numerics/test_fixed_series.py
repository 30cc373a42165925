"""Each series in fixed point is within its error of its function, with few bits and few terms."""

from random import Random

import pytest
from gmpy2 import mpz
from sage.all import QQ, ComplexBallField

from sage_truncseries.numerics.enclosures.balls import TooWide
from sage_truncseries.numerics.enclosures.models import Model
from sage_truncseries.numerics.enclosures.special_functions import Enclosed
from sage_truncseries.numerics.taylor import fixed_series
from sage_truncseries.numerics.taylor.applied_series import (
    Composed,
    Exponential,
    Inverse,
    Logarithm,
)
from sage_truncseries.numerics.taylor.fixed_point import FixedPoint
from sage_truncseries.numerics.taylor.fixed_series import Derivative, Dot, Known, Measure, Rounded

BALLS = ComplexBallField(128)


def erf_around(centre):
    return Model.of(BALLS, [BALLS(centre), BALLS(2)], 14).inside(Enclosed(type(centre).erf)), 1


def with_functions(a, b):
    """Series of two others, each with its function of their values."""
    inverse, sine, sinh = Inverse(a), Exponential(a, "sin"), Exponential(b, "sinh")
    return [
        (Dot(a.fixed, [(a, b), (a, a)]), lambda u, v: u * v + u * u),
        (inverse, lambda u, v: 1 / u),
        (Logarithm(a, inverse), lambda u, v: u.log()),
        (Exponential(a, "exp"), lambda u, v: u.exp()),
        (sine, lambda u, v: u.sin()),
        (sine.partner, lambda u, v: u.cos()),
        (sinh, lambda u, v: v.sinh()),
        (sinh.partner, lambda u, v: v.cosh()),
        (Composed(a, erf_around), lambda u, v: u.erf()),
    ]


def misses(seed):
    random = Random(seed)
    is_complex, count = random.random() < 0.5, random.choice([2, 4, 12, 30])
    fixed = FixedPoint(random.choice([14, 20, 40]), 16, is_complex)
    one, decay = int(fixed.one), random.choice([5, 8, 50])
    slack = random.choice([0, 0, one // 200])

    def terms(first):
        sizes = (one // decay**n for n in range(1, random.randint(2, 40)))
        return [mpz(first), *(mpz(random.randint(-size, size)) for size in sizes)]

    def parts(first):
        real = terms(first)
        return real, [random.randint(-1, 1) * c // 2 for c in real] if is_complex else []

    def value(numbers, t):
        return sum(BALLS(fixed.ball(c)) * t**n for n, c in enumerate(numbers))

    a = Known(fixed, Rounded(*parts(random.randint(one, 2 * one)), mpz(slack), True))
    polynomial = Known(fixed, Rounded(*parts(one), mpz(0), True)).given + [mpz(0)] * 32
    b = Derivative(fixed, polynomial, 1, QQ((3, 7)))
    b.tube = mpz(slack)
    pairs = [(a, lambda u, v: u), (b, lambda u, v: v), *with_functions(a, b)]
    for n in range(count):
        for series, _ in pairs:
            if series.needs_work(n + 1):
                series.extend(n)
    try:
        for series, _ in pairs:
            series.measure(Measure(count))
    except TooWide:
        return None
    found = set()
    for k in range(4):
        t, off = BALLS(QQ((k, 2))).exppii(), random.choice([-1, 1]) * BALLS(slack) / one
        slope = value([n * c for n, c in enumerate(polynomial)][1:], t)
        u, v = value(a.given, t) + off, (slope + off) * 7 / 3
        for number, (series, function) in enumerate(pairs):
            distance = abs(function(u, v) - value(series.terms[:count], t))
            if distance * one > int(series.error) + QQ((1, 1000)):
                found.add(number)
    return found


def test_errors_hold_on_the_circle():
    results = [*map(misses, range(60))]
    assert results.count(set()) >= 50 and not any(results)


@pytest.mark.parametrize("part", ["tails", "rounding"])
def test_a_bound_that_is_left_out_shows(monkeypatch, part):
    if part == "tails":
        monkeypatch.setattr(Measure, "tail", lambda *_: mpz(0))
    else:
        monkeypatch.setattr(fixed_series, "ROUNDING", 0)
    assert any(map(misses, range(60)))
