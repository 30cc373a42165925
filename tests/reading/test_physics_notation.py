"""Equations as books of physics print them mean what they do with every sign written."""

import pytest

from sage_truncseries import desolve_series


@pytest.mark.parametrize(
    "printed, spelled",
    [
        ("1/r d/dr (r dT/dr) = -q", "diff(r*diff(T(r), r), r)/r = -q"),
        ("1/xi^2 d/dxi (xi^2 du/dxi) = u", "diff(xi^2*diff(u(xi), xi), xi)/xi^2 = u(xi)"),
        ("y'' + 2/x dy/dx + y = 0", "y'' + 2*y'/x + y = 0"),
        ("-ħ^2/(2m) ψ''(x) + x ψ(x) = 0", "-hbar^2*psi''(x)/(2*m) + x*psi(x) = 0"),
        ("y' = 1/(1 + x) y", "y' = y/(1 + x)"),
        ("ẍ + 2γẋ + x = cos(t)", "x''(t) + 2*gamma*x'(t) + x(t) = cos(t)"),
        ("θ\u0308 + sin(θ) = 0, θ(0) = 1, θ\u0307(0) = 2", "u''(t) + sin(u) = 0, u(0)=1, u'(0)=2"),
        ("mr\u0308 = r\u0307^2", "m*r''(t) = r'(t)^2"),
        ("ẋ = y, ẏ = -x^2, x(0) = 1, y(0) = 0", "x'(t) = y, y'(t) = -x^2, x(0) = 1, y(0) = 0"),
    ],
)
def test_the_same_solutions(printed, spelled):
    assert repr(desolve_series(printed, top=3)) == repr(desolve_series(spelled, top=3))


@pytest.mark.parametrize(
    "text, message",
    [
        ("y' = 1/x y", "ambiguous"),
        ("y' = 1/(1 + x)y", "ambiguous"),
        ("y' = y/(1 + x) (1 - x)", "ambiguous"),
        ("y' = Länge*y", "unexpected character"),
        ("x\u0307_1 = x_1", "unexpected character"),
    ],
)
def test_what_stays_refused(text, message):
    with pytest.raises(ValueError, match=message):
        desolve_series(text)
