"""No ball misses Arb's own value; and one would, if a part of its bound were left out."""

import pytest
from arb_oracle import KINDS, C, comparisons, connection, error_function, exponential, misses
from gmpy2 import mpz
from sage.all import QQ, SR, ComplexBallField, ComplexField, I
from sage.functions import all as functions
from sage.functions.error import erfi, fresnel_cos, fresnel_sin

from sage_truncseries import desolve_certified
from sage_truncseries.constants.values import Function
from sage_truncseries.numerics.enclosures.balls import TooWide, ball_field
from sage_truncseries.numerics.enclosures.formulas import applied
from sage_truncseries.numerics.enclosures.models import Model
from sage_truncseries.numerics.enclosures.special_functions import _CUTS, _CUTS_FOR
from sage_truncseries.numerics.stepping.recurrence import Recurrence

SEEDS = range(8)


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: kind.__name__)
def test_each_ball_holds_the_value_with_its_digits(kind):
    found = [entry for seed in SEEDS for entry in comparisons(kind, seed)]
    assert found
    for ball, true, digits in found:
        assert not misses(ball, true), (ball, true)
        assert C(ball).rad() <= max(abs(true.mid()), 1000) / 10**digits


def _missed(kind):
    return sum(misses(ball, true) for seed in SEEDS for ball, true, _ in comparisons(kind, seed))


@pytest.mark.parametrize("kind", [error_function, connection], ids=["ordinary", "singular"])
def test_balls_miss_without_the_bound_on_the_tail(kind, monkeypatch):
    whole = Recurrence.residuals
    monkeypatch.setattr(
        Recurrence, "residuals", lambda self, rest: whole(self, [[0] * len(row) for row in rest])
    )
    assert _missed(kind)


def test_balls_miss_without_the_bound_on_rounding(monkeypatch):
    whole = Recurrence.residuals

    def residuals(self, left_out):
        self._divisors = [mpz(0)] * self.size
        return whole(self, left_out)

    monkeypatch.setattr(Recurrence, "residuals", residuals)
    assert _missed(exponential)


def _calls():
    z, third = SR.var("z"), QQ(1) / 3
    known = {
        **vars(functions),
        "erfi": erfi,
        "fresnel_cos": fresnel_cos,
        "fresnel_sin": fresnel_sin,
    }
    known.update(
        factorial=lambda z: functions.factorial(z, hold=True),
        log_integral_offset=lambda z: functions.Li(z, hold=True),
    )
    known.update(log=lambda z: z.log(), gamma=lambda *a: functions.gamma(*a))
    special = {
        "hypergeometric": lambda: functions.hypergeometric([third, 1], [2 + third], z),
        "hypergeometric_M": lambda: functions.hypergeometric_M(third, 2, z),
        "hypergeometric_U": lambda: functions.hypergeometric_U(third, 2 * third, z),
        "lambert_w": lambda: functions.lambert_w(z),
    }
    for name in _CUTS:
        yield name, known[name](z)
    for name in _CUTS_FOR:
        if name in special:
            yield name, special[name]()
        elif name.startswith(("jacobi", "elliptic")):
            yield (
                name,
                known[name](z, third) if name in known else functions.jacobi(name[7:], z, third),
            )
        else:
            yield name, known[name](2 if name in ("psi", "polylog", "zetaderiv") else third, z)


@pytest.mark.parametrize("name, call", [*_calls()], ids=[name for name, _ in _calls()])
def test_the_model_of_each_function_holds_its_values_or_sees_a_cut(name, call):
    """The discs lie across both axes, where the cuts are. Sage's own numbers are the oracle."""
    balls, (function, arguments), made = ball_field(96), Function.applied_in(call), 0
    (z,), radius = call.variables(), QQ(1) / (8192 if name in ("elliptic_f", "elliptic_e") else 64)
    for centre in (QQ(2) / 5, QQ(-2) / 5, QQ(7) / 3, QQ(-7) / 3, 2 * I / 5, -7 * I / 3):
        line = Model.of(balls, [balls(centre), balls(radius)], 30)
        try:
            models = [line if a.is_symbol() else line.number(balls(a)) for a in arguments]
            model = applied(function, models, call)
        except TooWide:
            continue
        made += 1
        for t in (1 + I) / 2, (-1 - I) / 2:
            true = ComplexBallField(53)(
                ComplexField(53)(
                    (functions.gamma(z + 1) if name == "factorial" else call)
                    .subs({z: centre + radius * t})
                    .n(80)
                )
            )
            assert model(balls(t)).overlaps(true.add_error(abs(true).mid() * 1e-13)), (centre, t)
            assert model.slack < (1 + abs(true)) / 10**5
    assert made


def test_special_functions_as_coefficients():
    f = desolve_certified("y' = bessel_J(1, x)*y + erf(x)*exp(1 - bessel_J(0, x))", ics=[0, 0])
    z = C(3, 1)
    integral = z * z.erf() + ((-z * z).exp() - 1) / C.pi().sqrt()
    assert not misses(f(3 + I, 25), integral * (1 - z.bessel_J(0)).exp())
