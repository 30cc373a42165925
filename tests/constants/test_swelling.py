"""Textbook inputs whose constants could swell: radicals, horizons, matrices with a parameter."""

import pytest
from prompt import symbolic
from sage.all import QQ, SR, ComplexField, I, Infinity, QQbar, sqrt

from sage_truncseries import DifferentialSystem, ThetaOperatorRing, desolve_series
from sage_truncseries.constants.arithmetic import inverse_of_pivot
from sage_truncseries.constants.conversions import as_constant
from sage_truncseries.constants.fields import OutsideField
from sage_truncseries.constants.symbolic_field import CONSTANTS as K

C = ComplexField(100)
x, a, M, Q, q, w = SR.var("x a M Q q w")


def constant(value, **values):
    return as_constant(value, K).subs(**values)


def are_alike(found, wanted):
    """Two lists of lists of numbers, in any order."""

    def is_near(one, two):
        return all(
            abs(C(u) - C(v)) < 1e-20 * (1 + abs(C(v))) for u, v in zip(one, two, strict=True)
        )

    is_each_met = all(sum(is_near(one, two) for one in found) == 1 for two in wanted)
    return is_each_met and len(found) == len(wanted) > 0


@pytest.mark.parametrize(
    "equation, degree, power",
    [
        ("y'' = y^6", 5, QQ(14) / 25),
        ("y'' = 7*y^12", 11, QQ(26) / 847),
        ("y^2*y' = 70", 3, 210),
        ("y^3*y' = 30 + x", 4, 120),
    ],
)
def test_leading_coefficients_with_several_primes(equation, degree, power):
    series = [family.series() for family in desolve_series(equation, puiseux=True, top=2)]
    leads = [SR(s[s.valuation()]) for s in series if s and s.valuation()]
    leads = [K(lead) for lead in leads if not lead.variables()]
    assert len(set(leads)) == degree and all(lead**degree == power for lead in leads)


@pytest.mark.parametrize(
    "factor, exponent, start",
    [
        ("6.674e-11*1.989e30", QQ(-1) / 2, "1.496e11"),
        ("6626/9109/10^3", QQ(1) / 3, "1.602e-19"),
        ("1", QQ(1) / 2, "10^200 + 1"),
    ],
)
def test_physical_constants_under_a_root(factor, exponent, start):
    k, y0 = (K(symbolic(text)) for text in (factor, start))
    series = desolve_series(f"y' = ({k})^({abs(exponent)})*y^({exponent})", ics=[0, SR(y0)], top=2)
    slope = C(k) ** abs(exponent) * C(y0) ** exponent
    wanted = [slope, exponent * slope**2 / C(y0) / 2]
    assert all(abs(C(series[n]) / c - 1) < 1e-25 for n, c in enumerate(wanted, 1))


def test_the_root_of_a_huge_number_joins_others():
    root = SR(10**200 + 1).sqrt()
    series = desolve_series("y' = sqrt(10^200 + 1)*y + I", ics=[0, 1], top=2)
    assert constant(series[2]) == K(root * (root + I) / 2)
    solutions = desolve_series("y'' = sqrt(10^200 + 1)*y", at=Infinity, top=1)
    assert [s.exponential_part()[-1] ** 4 for s in solutions] == [10**200 + 1] * 2


def test_a_rational_number_in_disguise_is_not_called_irrational():
    disguised = K(symbolic("(sqrt(3 + 2*sqrt(2)) - sqrt(2))/100003"))
    assert as_constant(disguised, QQ) == QQ(1) / 100003
    with pytest.raises(OutsideField):
        as_constant(disguised + K(sqrt(SR(2))) / 10**400, QQ)
    assert as_constant(K(sqrt(SR(30030)) + 1), QQbar).minpoly().list() == [-30029, -2, 1]


def test_parameters_beside_the_imaginary_unit_print():
    (family,) = desolve_series("y'' + y'^2 + I*w*y' = a/x^2 + 1/x^3", at=Infinity, top=20)
    assert "c0 + I*a/w/x + " in str(family) and "/x^20" in str(family)
    series = family.subs(a=2, w=3, c0=0).series()
    y = sum(SR(constant(series[n])) / x**n for n in range(21))
    residual = (y.diff(x, 2) + y.diff(x) ** 2 + 3 * I * y.diff(x) - 2 / x**2 - 1 / x**3).expand()
    assert residual.degree(x) == -22


def wave(f, potential):
    return f"({f})^2*y'' + ({f})*({f.diff(x)})*y' + ({potential})*y"


def terms_of(solution, top, **values):
    (series,) = solution.log_coefficients()
    terms = [solution.exponent(), *(series[n] for n in range(top + 1))]
    return [constant(term, **values) for term in terms]


def reissner_nordstroem(M, Q):
    f = 1 - 2 * M / x + Q**2 / x**2
    return wave(f, (w - q * Q / x) ** 2 - f * a / x**2), M + sqrt(SR(M**2 - Q**2))


def kerr(M, Q):
    f = x**2 - 2 * M * x + Q**2
    return wave(f, ((x**2 + Q**2) * w - Q * q) ** 2 - a * f), M - sqrt(SR(M**2 - Q**2))


def de_sitter(M, Q):
    f = 1 - M / x**2 - x**2 / Q**3
    return wave(f, w**2 - f * a / x**2), sqrt((Q**3 + sqrt(SR(Q**6 - 4 * M * Q**3))) / 2)


@pytest.mark.parametrize(
    "problem, mass, charge",
    [(reissner_nordstroem, 5, 3), (reissner_nordstroem, 2, 0), (kerr, 5, 4), (de_sitter, 5, 3)],
)
def test_a_horizon_with_symbols_is_the_horizon_with_numbers(problem, mass, charge):
    def terms(equation, horizon):
        values = {"M": mass, "Q": charge, "a": 2, "q": 3, "w": QQ(1) / 7}
        return [terms_of(s, 1, **values) for s in desolve_series(equation, at=horizon, top=1)]

    assert are_alike(terms(*problem(M, Q)), terms(*problem(QQ(mass), QQ(charge))))


def test_the_exponents_at_a_charged_horizon():
    equation, r = reissner_nordstroem(M, Q)
    wanted = K(I * r * (w * r - q * Q) / (2 * sqrt(M**2 - Q**2)))
    found = [s.exponent() for s in desolve_series(equation, at=r, top=1)]
    assert found in ([wanted, -wanted], [-wanted, wanted])


@pytest.mark.parametrize(
    "rows",
    [
        "[[a/x, 1/x, 1], [1, 0, 1/x], [1/x, 2/x, 1]]",
        "[[1/x, a/x, 1], [a/x, 0, 1/x], [1, 1/x, 2/x]]",
        "[[a/x, 1/x, 1], [1/x, a^2/x, 1/x], [1, 1/x, 2/x]]",
        "[[a, 1, x], [x, 0, 1], [1, 2, x]]",
        "[[a/x, 1/x + 1], [2/x + 1, 1/x]]",
    ],
)
def test_a_matrix_with_a_parameter_is_the_matrix_with_a_number(rows):
    def terms(value):
        theta = ThetaOperatorRing(SR["x"]).gen()
        system = DifferentialSystem.first_order(theta, symbolic(rows, a=value))
        vectors = system.formal_solutions(top=2)
        return [[c for entry in v for c in terms_of(entry, 2, a=3)] for v in vectors]

    assert are_alike(terms(a), terms(3))


def test_painleve_six_with_four_symbols():
    equation = (
        "-y2 + (1/y + 1/(y - 1) + 1/(y - x))*y1^2/2 - (1/x + 1/(x - 1) + 1/(y - x))*y1"
        " + y*(y - 1)*(y - x)/(x^2*(x - 1)^2)"
        "*(a + b*x/y^2 + k*(x - 1)/(y - 1)^2 + nu*x*(x - 1)/(y - x)^2)"
    )
    values = {"a": QQ(2) / 3, "b": QQ(-2) / 9, "k": QQ(3) / 98, "nu": QQ(12) / 25}
    families = desolve_series(symbolic(equation), top=5)
    assert len(families) == 4
    t = QQ["t"].fraction_field().gen()
    for family in families:
        y = sum(QQ(constant(family.series()[n], **values)) * t**n for n in range(6))
        names = {"x": t, "y": y, "y1": y.derivative(), "y2": y.derivative().derivative()}
        assert symbolic(equation, **names, **values).valuation(t.numerator()) >= 4


@pytest.mark.parametrize("formula", ["sqrt(a^2) + a", "sqrt(a)*sqrt(b) + sqrt(a*b)"])
def test_a_divisor_that_is_zero_for_other_signs_stays_in_sight(formula):
    number = K(symbolic(formula))
    for inverse in (~number, inverse_of_pivot(number)):
        assert inverse.subs(a=4, b=4) == QQ(1) / 8
        with pytest.raises(ZeroDivisionError):
            inverse.subs(a=-1, b=-1)


@pytest.mark.parametrize(
    "formula", ["a^2 + sqrt(a)", "a + a^(1/3)", "1 + b*sqrt(a)", "sqrt(a) + sqrt(b)"]
)
def test_an_inverse_gets_no_new_pole(formula):
    assert SR(~K(symbolic(formula))).subs(a=1, b=1) == QQ(1) / 2
