"""Balls against equations that are made from known solutions, up to and round their poles.

Few digits are asked, since a wrong bound shows first there.
"""

from random import Random

import pytest
from gmpy2 import mpz
from sage.all import CBF, QQ, RBF, SR, ComplexBallField, I

from sage_truncseries import desolve_certified
from sage_truncseries.numerics.taylor import nonlinear_starts, tubes
from sage_truncseries.numerics.taylor.fixed_series import Measure

BALLS = ComplexBallField(400)
# An equation, and a solution with its derivatives, as functions of z = x - c. Each is singular at 0,
# and has its cut, if any, to the right of that.
AUTONOMOUS = [
    ("y' = -1 - y^2", [lambda z: z.cot()]),
    ("y' = 1 - y^2", [lambda z: z.coth()]),
    ("y'' = 2*y^3", [lambda z: 1 / z, lambda z: -1 / z**2]),
    ("y'' = 6*y^2 - 4*y", [lambda z: z.csc() ** 2, lambda z: -2 * z.cos() / z.sin() ** 3]),
    ("y''' = -6*y'^2", [lambda z: 1 / z, lambda z: -1 / z**2, lambda z: 2 / z**3]),
    ("y*y'' = 2*y'^2", [lambda z: 1 / z, lambda z: -1 / z**2]),
    ("y' = exp(y)", [lambda z: -(-z).log()]),
    ("2*y*y' = -1", [lambda z: (-z).sqrt()]),
    ("y' = y^3/2", [lambda z: 1 / (-z).sqrt()]),
    ("y' = 3*y^(4/3)", [lambda z: -1 / z**3]),
    ("y' = y*log(y)^2", [lambda z: (-1 / z).exp()]),
    ("y' = sinh(y)", [lambda z: (-z / 2).coth().log()]),
]
FORMULAS = [
    "sin({})", "cos({})*x", "exp(-{})", "cosh({})", "tan({}/4)", "tanh({})", "1/(3 + {})", "{}^3",
    "sqrt(3 + {})", "log(4 + {})", "(3 + {})^x", "2^{}", "(3 + {})^pi", "abs({} - 5)",
]  # fmt: skip
SPECIAL = [
    "arctan({})", "erf({})", "arcsin({}/4)", "gamma(3 + {})", "bessel_J(1, {})", "airy_ai({})",
    "lambert_w(2 + {})", "elliptic_kc({}/4)", "hankel1(0, 3 + {})",
]  # fmt: skip


def fraction(random, low, high):
    return QQ((random.randint(int(16 * low), int(16 * high)), 16))


def holds(ball, value):
    return BALLS(ball).overlaps(value)


def near_poles(seed, radius=0):
    """Whether each ball holds. With a radius, the true values are at the rim of the initial balls."""
    random = Random(seed)
    text, solution = AUTONOMOUS[seed % len(AUTONOMOUS)]
    pole, digits = fraction(random, 0.5, 1.5), random.choice([1, 1, 3, 20])
    values = [f(BALLS(-pole)).real() for f in solution]
    if radius:
        values = [(v + random.choice([-1, 1]) * radius).add_error(radius) for v in values]
    f = desolve_certified(text, ics=[0, *values])
    ends = [(pole * fraction(random, 0.1, 0.5), None)]
    if not radius:
        ends += [(pole - QQ((1, 3 if "log" in text else 50)), None)]
        if "(4/3)" not in text and "log" not in text:  # their principal values meet a cut
            ends += [(pole + QQ((1, 3)) + I / 9, [pole + I * fraction(random, 0.3, 1)])]
    for end, path in ends:
        for k, true in enumerate(solution):
            yield holds(f.derivative(k)(end, digits, path), true(BALLS(end - pole)))


def forced(formula, seed):
    """A formula of the unknown, less the same of a known solution."""
    random, x = Random(seed), SR.var("x")
    a, b, order = fraction(random, 0.3, 1), fraction(random, -1, 1), random.choice([1, 2])
    known = random.choice([(a * x + b).sin(), a / (x + 2), (-a * x).exp()])
    k = random.randrange(order)
    own, same = formula.format("(y" + "'" * k + ")"), formula.format(f"({known.diff(x, k)})")
    text = "y" + "'" * order + f" = {known.diff(x, order)} + {own} - {same}"
    f = desolve_certified(text, ics=[0, *(known.diff(x, n)(x=0) for n in range(order))])
    end = fraction(random, 0.5, 1.5) + I * fraction(random, -0.3, 0.3) * ("abs" not in formula)
    for n in range(order + 1):
        yield holds(f.derivative(n)(end, 1 + seed % 3), BALLS(known.diff(x, n)(x=end)))


def from_singular_points(seed):
    random = Random(seed)
    a, digits = fraction(random, 0.5, 2), random.choice([1, 1, 12])
    text, ics, true = [
        ("y'' + 2*y'/x + y^5", [a, 0], lambda x: a / (1 + a**4 * x**2 / 3).sqrt()),
        (f"y'' + y'/x + {8 * a}*exp(y)", [0, 0], lambda x: -2 * (1 + a * x**2).log()),
        ("x*y' = sin(y)", [0, 2 * a], lambda x: 2 * (a * x).arctan()),
        ("x*y' = 2*y - y^2", [0, 0, 4 * a], lambda x: 2 * a * x**2 / (1 + a * x**2)),
        ("2*sqrt(x)*y' = -y^2", [a], lambda x: a / (1 + a * x.sqrt())),
        (f"y'' + cot(x)*y' + {2 * a}*cos(x)*exp(y - {a}*cos(x))", [a, 0], lambda x: a * x.cos()),
    ][seed % 6]
    f = desolve_certified(text, ics=[0, *ics])
    for end in (QQ((1, 40)), fraction(random, 0.2, 1) + I / 8):
        yield holds(f(end, digits), true(BALLS(end)))


@pytest.mark.parametrize("seed", range(12))
def test_up_to_and_round_poles(seed):
    assert all(near_poles(seed))


@pytest.mark.parametrize("seed", range(12))
def test_wide_initial_values(seed):
    assert all(near_poles(seed, QQ((1, 500))))


@pytest.mark.parametrize("seed", range(len(FORMULAS) + len(SPECIAL)))
def test_functions_of_the_unknown(seed):
    assert all(forced([*FORMULAS, *SPECIAL][seed], seed))


@pytest.mark.parametrize("seed", range(6))
def test_singular_starts(seed):
    assert all(from_singular_points(seed))


def test_complex_balls_hold_their_corners():
    f = desolve_certified("y' = y^2", ics=[0, CBF(RBF(1, 2.0**-6), RBF(0, 2.0**-6))])
    corners = (1 + (a + b * I) / 64 for a in (-1, 1) for b in (-1, 1))
    assert all(holds(f(QQ((1, 2))), BALLS(z / (1 - z / 2))) for z in corners)


def test_it_fails_without_the_tails(monkeypatch):
    monkeypatch.setattr(Measure, "tail", lambda *_: mpz(0))
    assert not all(all(near_poles(seed)) for seed in range(12))


def test_it_fails_without_the_tube(monkeypatch):
    monkeypatch.setattr(tubes.Tube, "_widen", lambda *_: None)
    assert not all(all(near_poles(seed, QQ((1, 500)))) for seed in range(12))


def test_it_fails_without_the_error_of_the_start(monkeypatch):
    monkeypatch.setattr(nonlinear_starts, "_contracts", lambda *_: True)
    assert not all(all(from_singular_points(seed)) for seed in range(6))
