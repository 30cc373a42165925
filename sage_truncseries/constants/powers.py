"""Principal powers of constants: radicals, ``2^n`` and ``exp(a)``.

An exponent is taken apart into rational multiples of monomials, so the laws of exponents hold as
identities of polynomials. The base is only split where no branch can change.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property

from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.cyclotomic import cyclotomic_coeffs
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.constants import pi

from ..storage import stored
from ..support.aliases import Field, Number, Symbolic
from .certify import accurate_ball, enclosure
from .element import Constant
from .frames import LONGEST_FACTORED, Fraction, irreducible_factors, product
from .generators import Generator, cached_root
from .symbolic_powers import symbolic_exp, symbolic_power

# Powers of one number share a generator while its exponents stay small enough for Singular.
_LARGEST_MULTIPLE, _COMMON_DENOMINATOR = 20, 120
_LARGEST_ROOT = 1000
_TRIAL_DIVISORS = 10**5


@stored("power of a constant")
class Power(Generator):
    """``base^(unit/index)``, where the base None stands for e. With unit 1, it is a radical."""

    def __init__(self, base: Constant | None, unit: Constant, index: int) -> None:
        super().__init__(*([unit] if base is None else [base, unit]))
        self.base, self.unit, self.index = base, unit, index
        if index > 1:
            self._first = Power.of(base, unit, 1)  # it keeps the family's serial number alive
            self.serial = self._first.serial
        if base is not None and unit._fraction.top == 1 and not unit._fraction.factors:
            field = unit.parent()
            rational = base._rational()
            if rational is not None and rational > 0 and rational in ZZ:
                self.radicand = rational
            if rational == -1:
                self.relation = tuple(map(field, cyclotomic_coeffs(2 * index, sparse=False)[:-1]))
            else:
                self.relation = (-base, *[field.zero()] * (index - 1))
            self.has_branches = bool(self.parameters)
        else:
            self.as_power = None if base is None else base._key(), unit._scaled(QQ((1, index)))

    def _state(self) -> tuple:
        return self.base, self.unit, self.index

    @classmethod
    def of(cls, base: Constant | None, unit: Constant, index: int) -> Power:
        base, unit = None if base is None else base._trimmed(), unit._trimmed()
        key = None if base is None else base._key(), unit._key(), index
        return cls.unique(key, base, unit, index)

    _from_state = of

    def refined(self, index: int) -> Power:
        return Power.of(self.base, self.unit, index)

    def _enclosure(self, balls: ComplexBallField) -> ComplexBall:
        exponent = enclosure(self.unit._fraction, balls.precision()) / self.index
        if self.base is None:
            return exponent.exp()
        base = enclosure(self.base._fraction, balls.precision())
        return base.sqrt() if self.relation and self.index == 2 else base**exponent

    def algebraic(self) -> Number:
        return self._algebraic

    @cached_property
    def _algebraic(self) -> Number:
        assert self.base is not None
        if (rational := self.base._rational()) is not None:
            return cached_root(rational, self.index)
        return QQbar(self.base) ** QQ((1, self.index))

    def symbolic(self, power: int = 1) -> Symbolic:
        exponent = self.unit._symbolic_() * power / self.index
        return (
            symbolic_exp(exponent)
            if self.base is None
            else symbolic_power(self.base._symbolic_(), exponent)
        )

    def rebuilt(self, field: Field, convert: Callable[[Constant], Constant]) -> Constant:
        exponent = convert(self.unit) / self.index
        return exp(exponent) if self.base is None else power(convert(self.base), exponent)

    def in_basic_terms(self, field: Field) -> Constant:
        rational = None if self.base is None else self.base._rational()
        if rational is None or rational < 0:
            return super().in_basic_terms(field)
        exponent = self.unit._in_basic_terms() / self.index
        return prod(power(field(p), exponent * k) for p, k in prime_powers(rational))


def prime_powers(rational: Number) -> Iterator[tuple[Number, int]]:
    """Of a positive number. A cofactor without small divisors is treated as a prime."""
    for part, sign in ((rational.numerator(), 1), (rational.denominator(), -1)):
        for factor, multiplicity in part.factor(limit=_TRIAL_DIVISORS):
            root, times = ZZ(factor).perfect_power()
            yield root, sign * int(multiplicity * times)


def is_positive(number: Constant) -> bool:
    """True only for a number without parameters that a ball shows to be real and positive."""
    if not number._is_number():
        return False
    ball = accurate_ball(number)
    return bool(ball.imag().is_zero() and ball.real() > 0)


def summands(exponent: Constant) -> Iterator[tuple[Number, Constant]]:
    """Rational multiples of units, which sum to the exponent."""
    frame, top, factors = exponent._fraction
    whole, rest = top.quo_rem(frame.ring(product(factors))) if factors else (top, top - top)
    for part, below in ((whole, {}), (rest, factors)):
        for coefficient, monomial in zip(part.coefficients(), part.monomials(), strict=True):
            yield coefficient, exponent._new(Fraction(frame, monomial, below).reduced())


def _generated(base: Constant | None, multiple: Number, unit: Constant) -> Constant:
    field = unit.parent()
    if base is not None and unit._rational() == 1:
        if multiple.denominator() > _LARGEST_ROOT:
            raise ValueError(
                f"the root in ({base})^({multiple}) has a degree above {_LARGEST_ROOT}"
            )
        whole, multiple = base ** multiple.floor(), multiple - multiple.floor()
    else:
        whole = field.one()
        if abs(multiple) > _LARGEST_MULTIPLE or _COMMON_DENOMINATOR % multiple.denominator():
            multiple, unit = QQ(multiple.sign()), unit * abs(multiple)
    if not multiple:
        return whole
    generator = Power.of(base, unit, int(multiple.denominator()))
    return whole * field._of_generator(generator) ** multiple.numerator()


def exp(exponent: Constant) -> Constant:
    field, total = exponent.parent(), exponent.parent().one()
    half_turn = field(pi) * power(field(-1), field(QQ((1, 2))))
    for multiple, unit in summands(exponent):
        found = [generator for generator in unit._generators() if generator.is_logarithmic]
        if len(found) == 1 and _is_linear_in(unit, found[0]):
            rest = unit * multiple / field._of_generator(found[0])
            total *= prod(power(base, rest * k) for k, base in found[0].logarithms())
        elif _is_linear_in(unit, *half_turn._generators()):
            total *= power(field(-1), unit * multiple / half_turn)
        else:
            total *= _generated(None, multiple, unit)
    return total


def _is_linear_in(unit: Constant, *generators: Generator) -> bool:
    frame, top, factors = unit._fraction
    below = frame.used(factors) if factors else []
    return all(
        g in frame.generators and g not in below and top.degree(frame.variable(g)) == 1
        for g in generators
    )


def power(base: Constant, exponent: Constant) -> Constant:
    """``exp(exponent * log(base))``, with the principal logarithm."""
    field = base.parent()
    if (whole := exponent._integer()) is not None:
        return base**whole
    if not base:
        if is_positive(exponent):
            return base
        raise ZeroDivisionError(f"0^({exponent}) has no value")
    if (rational := exponent._rational()) is not None:
        exponent = field(rational)
    total = field.one()
    for part, times in _pieces(base):
        for multiple, unit in summands(exponent * times):
            rational = None if part is None else part._rational()
            if rational is not None and rational > 0 and unit._rational() == 1:
                primes = prime_powers(rational)
                total *= prod(_generated(field(p), multiple * k, unit) for p, k in primes)
            else:
                total *= _generated(part, multiple, unit)
    return total


def _pieces(base: Constant) -> Iterator[tuple[Constant | None, Constant]]:
    """Bases and exponents whose powers multiply to ``base``; all but one base are positive."""
    field, rational = base.parent(), base._rational()
    base = base._cancelled() if rational is None else field(rational)
    frame, top, factors = base._fraction
    content = abs(top.content()) / prod(f.content() ** k for f, k in factors.items())
    if content != 1:
        yield field(max(content, ~content)), field(1 if content > 1 else -1)
        base = base._scaled(~content)
    for generator in base._generators() if top.is_monomial() or top.is_term() else ():
        z = frame.variable(generator)
        if isinstance(generator, Power) and _is_positive_power(generator):
            times = int(top.degree(z)) - factors.get(z, 0)
            yield generator.base, generator.unit * times / generator.index
            base /= field._of_generator(generator) ** times
    for part, times in _repeated_positive_factors(base):
        yield part, field(times)
        base /= part**times
    if base._rational() is None and is_positive(-base):
        yield field(-1), field.one()
        base = -base
    if base != 1:
        yield base, field.one()


def _repeated_positive_factors(number: Constant) -> Iterator[tuple[Constant, int]]:
    """So that ``sqrt((pi - 4)^2)`` is ``4 - pi``. A parameter's sign is not known."""
    _, top, factors = number._fraction
    if number._is_number() and top.number_of_terms() <= LONGEST_FACTORED:
        for factor, times in [*irreducible_factors(top), *((f, -k) for f, k in factors.items())]:
            part = number._of_polynomial(factor)
            if abs(times) > 1:
                yield from ((own, times) for own in (part, -part) if is_positive(own))


def _is_positive_power(generator: Power) -> bool:
    base, unit = generator.base, generator.unit
    return (base is None or is_positive(base)) and is_positive(unit * unit)


def some_root(number: Constant, degree: int) -> Constant:
    """One of the roots, on whichever branch leaves the least under the radical."""
    field = number.parent()
    frame, top, factors = number._fraction
    decomposition = irreducible_factors(top)
    content = top.lc() / prod(factor.lc() ** times for factor, times in decomposition)
    outside, inside = field.one(), field(content)
    for factor, times in [*decomposition, *((f, -k) for f, k in factors.items())]:
        outside *= number._of_polynomial(factor) ** (times // degree)
        inside *= number._of_polynomial(factor) ** (times % degree)
    if degree % 2 and accurate_ball(inside).real() < 0:
        outside, inside = -outside, -inside
    return outside * power(inside, field(QQ((1, degree))))
