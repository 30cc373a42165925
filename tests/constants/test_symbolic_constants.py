"""The field of symbolic constants, against numerical values."""

from random import Random

import pytest
from prompt import symbolic
from sage.all import QQ, SR, ComplexField, CyclotomicField, QQbar, dumps, function, loads, prod
from sage.misc import sage_unittest

from sage_truncseries.constants import splitting
from sage_truncseries.constants.certify import UndecidedNumber
from sage_truncseries.constants.conversions import as_constant, field_holding
from sage_truncseries.constants.fields import OutsideField, integer_value
from sage_truncseries.constants.products import truncated_product
from sage_truncseries.constants.symbolic_field import CONSTANTS as K

Z = K["Z"].gen()
C = ComplexField(150)


def number(formula):
    return K(symbolic(formula, f=function("f")))


def numerical(value, **parameters):
    # With floats, since Sage takes the wrong branch for exact powers such as (-8/5)^(2/3).
    return C(SR(value).subs(**{k: ComplexField(200)(v) for k, v in parameters.items()}).n(200))


def test_sage_test_suite():
    sage_unittest.TestSuite(K).run(raise_on_failure=True)


ATOMS = (
    "a b I pi sqrt(2) 2^(1/3) sqrt(a) sqrt(a/(b+1)) (a-b)^(2/3) sin(1) cos(a) exp(a/2) exp(a/3) "
)
ATOMS += "log(b) 2^a a^b (-1)^(1/3) sqrt(1+sqrt(2)) erf(1) cos(pi/7)"


@pytest.mark.parametrize("a, b", [(QQ(7) / 5, 3), (-2, QQ(-7) / 2)], ids=["positive", "negative"])
def test_arithmetic_agrees_with_numerical_values(a, b):
    random = Random(21)
    atoms = [(number(text), numerical(symbolic(text), a=a, b=b)) for text in ATOMS.split()]
    for _ in range(60):
        exact, rough = random.choice(atoms)
        for _ in range(4):
            other, value = random.choice(atoms)
            shift, step = random.randint(1, 4), random.choice(["__add__", "__mul__", "__truediv__"])
            exact, rough = getattr(exact, step)(other + shift), getattr(rough, step)(value + shift)
        assert abs(numerical(exact, a=a, b=b) - rough) < 1e-30 * (1 + abs(rough))
        assert abs(numerical(exact.subs(a=a, b=b)) - rough) < 1e-30 * (1 + abs(rough))


@pytest.mark.parametrize(
    "zero",
    [
        "sin(1)^2 + cos(1)^2 - 1",
        "sin(2*a) - 2*sin(a)*cos(a)",
        "cosh(a) + sinh(a) - exp(a)",
        "tan(1)*cot(1) - 1",
        "sqrt(6) - sqrt(2)*sqrt(3)",
        "sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)",
        "log(6) - log(2) - log(3)",
        "6^a - 2^a*3^a",
        "8*cos(pi/7)^3 - 4*cos(pi/7)^2 - 4*cos(pi/7) + 1",
        "f(sin(1)^2 + cos(1)^2) - f(1)",
        "exp(a*log(b)) - b^a",
    ],
)
def test_a_zero_in_disguise_is_found(zero):
    assert not number(zero) and integer_value(number(zero) + 3) == 3
    assert number(zero) + QQ(1) / 10**200 and integer_value(number(zero) + QQ(1) / 10**200) is None
    with pytest.raises(ZeroDivisionError):
        ~number(zero)


@pytest.mark.parametrize(
    "formula",
    ["arctan(1/2) + arctan(1/3) - pi/4", "sqrt(a^2) - a", "log(a*b) - log(a) - log(b)"],
)
def test_what_is_not_proved_is_refused_by_name(formula):
    with pytest.raises(UndecidedNumber, match=formula[:3]):
        bool(number(formula))
    with pytest.raises(UndecidedNumber):
        integer_value(number(formula) + 2)


@pytest.mark.parametrize(
    "roots",
    [
        "[2 + sqrt(4 + a^2), 2 - sqrt(4 + a^2)]",
        "[I*a, I*a, -I*a, -I*a, b]",
        "[sqrt(a), 1 - sqrt(a)]",
        "[sin(1)^2, 1 - cos(1)^2, 3]",
        "[sqrt(2)*f(0), -sqrt(2)*f(0), exp(1)]",
    ],
)
def test_polynomials_split_into_their_roots(roots):
    planted = [K(root) for root in symbolic(roots, f=function("f"))]
    found = splitting.roots(prod(Z - root for root in planted))
    assert all(planted.count(root) == times for root, times in found)
    assert sum(times for _, times in found) == len(planted)


def test_the_product_of_series_is_that_of_polynomials():
    random = Random(5)
    atoms = [number(text) for text in ATOMS.split()]

    def term():
        one, two = random.sample(atoms, 2)
        return random.randint(0, 3) * one / (2 * two + random.randint(1, 2))

    long = number("(a/2 + b/3 + sqrt(a) + 1)^5")
    for length, scale in ((1, 1), (3, long), (4, 1), (9, 1)):
        first, second = (Z.parent()([term() * scale for _ in range(size)]) for size in (3, 4))
        assert truncated_product(first, second, length) == (first * second).truncate(length)


def test_roots_without_radicals():
    polynomial = Z**3 + number("a") * Z + 1
    roots = [root for root, _ in splitting.roots(polynomial)]
    assert not sum(roots) and prod(roots) == -1 and not any(map(polynomial, roots))
    values = [numerical(root, a=2) for root in roots]
    assert all(abs(z**3 + 2 * z + 1) < 1e-30 for z in values) and abs(sum(values)) < 1e-30
    assert 1 in [root.subs(a=-2) for root in roots]


def test_integer_roots_are_certified():
    one = number("sin(1)^2 + cos(1)^2")
    assert splitting.integer_roots((Z - one) * (Z**2 - number("sin(1)")) * (Z - 3) ** 2) == {
        1: 1,
        3: 2,
    }
    assert splitting.integer_roots(Z**2 - 4 * one) == {-2: 1, 2: 1}


@pytest.mark.parametrize(
    "formula, field",
    [
        ("1/2", QQ),
        ("sqrt(2) + I", QQbar),
        ("cos(pi/7)", QQbar),
        ("a/(b + pi)", QQ["a,b,pi"].fraction_field()),
        ("(a^2 + 1)/(a + I)/b", QQbar["a,b"].fraction_field()),
        ("sqrt(a)", K),
        ("sin(1)", K),
    ],
)
def test_numbers_and_parameters_keep_sages_fields(formula, field):
    value = number(formula)
    assert field_holding([value]) is field and as_constant(as_constant(value, field), K) == value


def test_number_fields():
    field = CyclotomicField(12)
    assert as_constant(number("sqrt(3) + I"), field) == 2 * field.gen()
    with pytest.raises(OutsideField, match="does not lie in"):
        as_constant(number("sqrt(2)"), field)


def test_short_decimals_are_fractions():
    assert [as_constant(v, QQ) for v in (0.1, symbolic("2.5e-7"), 123456789012.0)] == [
        QQ(1) / 10,
        QQ(1) / 4000000,
        123456789012,
    ]
    assert number("0.25*a + 1.5*I") == number("a/4 + 3*I/2")
    for rounded in (0.1 + 0.2, 1234567890123.0, SR(2).sqrt().n(), SR(2).sqrt().n(20), float("nan")):
        with pytest.raises(ValueError, match="not exact"):
            as_constant(rounded, QQ)


def test_saving():
    value = number("f(0)/(sqrt(a) + 1) + pi*exp(a/2)*log(a) + jacobi_sn(1, a) + diff(f(b), b)")
    assert loads(dumps(value)) == value and loads(dumps(K)) is K
