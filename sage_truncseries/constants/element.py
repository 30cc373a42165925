"""An element of the field of symbolic constants."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from sage.arith.numerical_approx import digits_to_bits
from sage.misc.latex import latex
from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.rational_field import QQ
from sage.structure.element import FieldElement
from sage.structure.richcmp import op_EQ, op_NE
from sage.symbolic.ring import SR

from ..storage import stored
from ..support.aliases import Field, Number, Polynomial, Ring, Symbolic
from ..support.folding import sum_in_pairs
from ..support.interrupts import text_of, unbroken
from . import certify, inverses
from .frames import EMPTY, Fraction, Monomial, conjugate_in, frame_of, radicals_in
from .generators import Generator, radical_product
from .given_values import by_name

_LARGEST_GUESSED_DENOMINATOR = 1000
_LARGEST_TIDIED_PRODUCT = 20000  # terms; past it, a factor that only roots cancel may stay


@stored("constant")
class Constant(FieldElement):
    r"""
    An exact number, made of parameters, values of functions, and roots.

    Unlike a symbolic expression, it compares reliably: ``==`` is backed by a proof or by ball
    arithmetic, and raises an error if neither decides. ``SR`` converts it.

    EXAMPLES::

        sage: from sage_truncseries import DiffOperatorRing
        sage: K = DiffOperatorRing(SR['x']).base_ring()
        sage: s, c = K(sin(1)), K(cos(1))
        sage: s^2 + c^2 == 1, s == c
        (True, False)
        sage: SR(s/c)
        sin(1)/cos(1)
    """

    def __init__(self, parent: Field, fraction: Fraction, ball: ComplexBall | None = None) -> None:
        FieldElement.__init__(self, parent)
        if not fraction.factors and fraction.frame is not EMPTY and fraction.top.is_constant():
            fraction, ball = Fraction(EMPTY, EMPTY.ring(fraction.top.lc()), {}), None
        self._fraction, self._known_ball = fraction, ball
        self._inverse: Constant | None = None

    if TYPE_CHECKING:  # Sage's coercion supplies these

        def __truediv__(self, other: Number) -> Constant: ...
        def __mul__(self, other: Number) -> Constant: ...

    def _state(self) -> tuple:
        frame, top, factors = self._fraction
        return self.parent(), frame.terms(top), [(frame.terms(f), k) for f, k in factors.items()]

    @classmethod
    def _from_state(cls, parent: Field, top: list, factors: list) -> Constant:
        below = (parent._of_terms(terms) ** -power for terms, power in factors)
        return prod(below, parent._of_terms(top))

    def _new(self, fraction: Fraction, ball: ComplexBall | None = None) -> Constant:
        return type(self)(self.parent(), fraction, ball)

    def _of_polynomial(self, polynomial: Polynomial) -> Constant:
        return self.parent()._of_polynomial(self._fraction.frame, polynomial)

    def _generators(self) -> list[Generator]:
        frame, top, factors = self._fraction
        return frame.used([top, *factors]) if frame is not EMPTY else []

    def _parameters(self) -> frozenset[str]:
        return frozenset().union(*(generator.parameters for generator in self._generators()))

    def _is_number(self) -> bool:
        """Whether it has one value: no parameter occurs, nor any arbitrary function."""
        return not self._parameters() and all(g.is_closed_form for g in self._generators())

    def _trimmed(self) -> Constant:
        """In the least frame."""
        return self._new(self._fraction.relabelled(frame_of(self._generators())))

    def _key(self) -> Hashable:
        """Equal for numbers that are written alike; no decision is needed to compare two."""
        frame, top, factors = self._fraction

        def key(polynomial: Polynomial) -> frozenset:
            return frozenset(
                (tuple((g.serial, QQ((k, g.index))) for g, k in monomial), c)
                for monomial, c in frame.terms(polynomial)
            )

        return key(top), frozenset((key(f), k) for f, k in factors.items())

    def _ball(self) -> ComplexBall:
        if self._known_ball is None:
            self._known_ball = certify.enclosure(self._fraction, certify.BITS)
        return self._known_ball

    def _add_(self, other: Constant) -> Constant:
        if not self._fraction.top or not other._fraction.top:
            return self if self._fraction.top else other
        total = self._fraction.plus(other._fraction)
        return self._new(total, None if total.frame.is_generic else self._ball() + other._ball())

    def _neg_(self) -> Constant:
        return self._scaled(-QQ.one())

    def _sub_(self, other: Constant) -> Constant:
        return self._add_(other._neg_())

    def _scaled(self, scale: Number) -> Constant:
        if not scale or scale == 1:
            return self if scale else self.parent().zero()
        frame, top, factors = self._fraction
        ball = None if self._known_ball is None else self._known_ball * scale
        return self._new(Fraction(frame, top * scale, factors), ball)

    def _mul_(self, other: Constant) -> Constant:
        if other._fraction.frame is EMPTY:
            return self._scaled(other._fraction.top.lc())
        if self._fraction.frame is EMPTY:
            return other._scaled(self._fraction.top.lc())
        total = self._fraction.times(other._fraction)
        return self._new(total, None if total.frame.is_generic else self._ball() * other._ball())

    def _div_(self, other: Constant) -> Constant:
        return self._mul_(~other)

    def __invert__(self) -> Constant:
        if self._inverse is None:
            self._inverse = inverses.inverse(self)
        return self._inverse

    def _cancelled(self) -> Constant:
        """Also without the factors that divide the numerator only by the relations of roots."""
        number = self
        for factor in self._fraction.factors if self._fraction.frame.relations else ():
            divisor = self._of_polynomial(factor)
            if any(g.relation for g in divisor._generators()):
                inverse = inverses.rationalised_inverse(divisor)
                while inverse is not None and factor in number._fraction.factors:
                    size = number._fraction.top.number_of_terms()
                    if size * inverse._fraction.top.number_of_terms() > _LARGEST_TIDIED_PRODUCT:
                        break
                    quotient = number._of_polynomial(number._fraction.top) * inverse
                    if quotient._fraction.factors:
                        break
                    frame, _, factors = number._fraction
                    rest = {f: k - (f == factor) for f, k in factors.items()}
                    number = quotient * self._new(Fraction(frame, frame.ring.one(), rest).reduced())
        return number

    def __bool__(self) -> bool:
        if self._fraction.top and certify.is_zero(self):
            self._fraction = self.parent().zero()._fraction
        return bool(self._fraction.top)

    def _richcmp_(self, other: Constant, relation: int) -> bool:
        if relation not in (op_EQ, op_NE):
            return NotImplemented
        return bool(self._sub_(other)) == (relation == op_NE)

    def __hash__(self) -> int:
        if (rational := self._rational()) is not None:
            return hash(rational)
        ball = certify.accurate_ball(self)
        rounded = ComplexField(24)((ball * (1 + ball.parent().gen(0) / 3) / 7).mid())
        return hash(rounded.real())

    def _rational(self) -> Number | None:
        """The rational number that this is known to be, or None."""
        frame, top, _ = self._fraction
        if frame.is_generic:
            return top.lc() if frame is EMPTY else None
        try:
            if not self:
                return QQ.zero()
            guess = certify.rational_candidate(self, _LARGEST_GUESSED_DENOMINATOR)
            return guess if guess is not None and self == guess else None
        except certify.UndecidedNumber:
            return None

    def _integer(self) -> int | None:
        """The integer that this is, or None if it is certain to be none."""
        frame, top, _ = self._fraction
        if frame.is_generic:
            return int(top.lc()) if frame is EMPTY and top.lc() in ZZ else None
        guess = certify.rational_candidate(self, 1) if self else 0
        return int(guess) if guess is not None and self == guess else None

    def _rational_(self) -> Number:
        if (rational := self._rational()) is None:
            raise TypeError(f"{self} is not a rational number")
        return rational

    def _integer_(self, ring: Ring = None) -> Number:
        return ZZ(self._rational_())

    def _algebraic_(self, field: Field) -> Number:
        if not all(generator.is_algebraic for generator in self._generators()):
            raise TypeError(f"{self} is not known to be an algebraic number")
        frame, top, factors = self._fraction

        def term(monomial: Monomial, coefficient: Number) -> Number:
            others = (g.algebraic() ** k for g, k in monomial if g.radicand is None)
            return prod(others, radical_product(radicals_in(monomial)) * coefficient)

        def polynomial(p: Polynomial) -> Number:
            return sum_in_pairs([term(*entry) for entry in frame.terms(p)]) if p else QQ.zero()

        return field(prod((polynomial(f) ** -k for f, k in factors.items()), polynomial(top)))

    def _evaluated(self, value: Callable[[Generator], Number], convert: Callable) -> Number:
        """With ``value`` for each generator, and the rational numbers converted."""
        frame, top, factors = self._fraction
        values = {generator: value(generator) for generator in self._generators()}
        powers: dict[tuple[Generator, int], Number] = {}

        def power(generator: Generator, k: int) -> Number:
            if (generator, k) not in powers:
                powers[generator, k] = values[generator] ** k
            return powers[generator, k]

        def polynomial(p: Polynomial) -> Number:
            terms = [prod((power(*f) for f in m), convert(c)) for m, c in frame.terms(p)]
            return sum_in_pairs(terms) if terms else convert(0)

        return prod((polynomial(f) ** -k for f, k in factors.items()), polynomial(top))

    def _in_basic_terms(self) -> Constant:
        field = self.parent()
        return self._evaluated(lambda generator: generator.in_basic_terms(field), field)

    def _substituted(self, values: Mapping[str, Constant]) -> Constant:
        """With values for parameters, by name; ZeroDivisionError if a denominator vanishes."""
        field = self.parent()

        def value(generator: Generator) -> Constant:
            if not generator.parameters & set(values):
                return field._of_generator(generator)
            if generator.is_parameter:
                return values[min(generator.parameters)]
            return generator.rebuilt(field, lambda argument: argument._substituted(values))

        if not self._parameters() & set(values):
            return self
        try:
            return self._evaluated(value, field)
        except ZeroDivisionError:
            for above, below in self._with_a_root_below():
                with suppress(ZeroDivisionError):
                    return above._evaluated(value, field) / below._evaluated(value, field)
            raise

    def _with_a_root_below(self) -> Iterator[tuple[Constant, Constant]]:
        """As other quotients: ``(a - sqrt(a^2 - b))/b`` has a value at b = 0, and one shows it."""
        frame, top, factors = self._fraction
        for root in frame.parametric_roots:
            z = frame.variable(root)
            if root.is_square_root and top.degree(z) > 0:
                conjugate = conjugate_in(top, z)
                above = Fraction(frame, top * conjugate, factors).reduced()
                yield self._new(above), self._of_polynomial(conjugate)

    def _symbolic_(self, ring: Ring = SR) -> Symbolic:
        frame, top, factors = self._cancelled()._fraction
        powers: dict[tuple[Generator, int], Symbolic] = {}

        def term(monomial: Monomial, coefficient: Number) -> Symbolic:
            for factor in monomial:
                if factor not in powers:
                    powers[factor] = factor[0].symbolic(factor[1])
            return prod((powers[factor] for factor in monomial), SR(coefficient))

        def polynomial(p: Polynomial) -> Symbolic:
            return SR.zero().add(*(term(*entry) for entry in frame.terms(p)))

        total = polynomial(top)
        for factor, power in factors.items():
            whole = factor * factor.denominator()
            # The frame's order depends on what was computed before; the text must not.
            sign = -1 if text_of(polynomial(whole)).startswith("-") else 1
            total *= SR(sign * factor.denominator()) ** power / polynomial(sign * whole) ** power
        return total

    def _repr_(self) -> str:
        return text_of(self._symbolic_())

    def _latex_(self) -> str:
        return str(unbroken(latex, self._symbolic_()))

    def _accurate(self, bits: int) -> ComplexBall:
        return certify.relative_ball(self, int(bits))

    def _rounded(self, bits: int) -> Number | None:
        """With all its bits right, and real if it may be; None if no ball gives them."""
        if not self._is_number() or (ball := self._accurate(bits + 8)).accuracy() < bits:
            return None
        numbers = ComplexField(bits)
        real, imaginary = (0 if p.contains_zero() else p.mid() for p in (ball.real(), ball.imag()))
        return numbers(real, imaginary) if imaginary else numbers(real).real()

    def _mpfr_(self, field: Field) -> Number:
        rounded = self._rounded(field.precision())
        return field(self._symbolic_() if rounded is None else rounded)

    _complex_mpfr_field_ = _real_double_ = _complex_double_ = _mpfr_

    def __float__(self) -> float:
        return float(self.numerical_approx())

    def __complex__(self) -> complex:
        return complex(self.numerical_approx())

    def _acb_(self, field: Field) -> Number:
        """Without this, Sage would round the number, and take that for an exact ball or interval."""
        if not self._is_number():
            raise TypeError(f"no ball is known for {self}")
        return field(self._accurate(field.precision()))

    def _arb_(self, field: Field) -> Number:
        ball = self._acb_(ComplexBallField(field.precision()))
        if not ball.imag().contains_zero():
            raise TypeError(f"{self} is not real")
        return field(ball.real())

    _complex_mpfi_, _real_mpfi_ = _acb_, _arb_

    def numerical_approx(self, prec: Any = None, digits: Any = None, algorithm: Any = None) -> Any:
        r"""
        Return a numerical value; there must be no parameter.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: DiffOperatorRing(SR['x']).base_ring()(erf(1)).n(digits=5)
            0.84270
            sage: DiffOperatorRing(SR['x']).base_ring()(1 - erf(10)).n(digits=5)
            2.0885e-45
        """
        rounded = self._rounded(digits_to_bits(digits) if prec is None else prec)
        if rounded is None:
            return self._symbolic_().numerical_approx(prec, digits, algorithm)
        return rounded

    def subs(self, *values: Any, **named: Any) -> Constant:
        r"""
        Return this constant with values for some parameters: by name, in a dict, or as equations.

        EXAMPLES::

            sage: from sage_truncseries import DiffOperatorRing
            sage: m = var('m')
            sage: DiffOperatorRing(SR['x']).base_ring()(sqrt(4 + m^2) + sin(m)).subs(m=0)
            2
        """
        given = by_name(values, named)
        return self._substituted({name: self.parent()(value) for name, value in given.items()})

    substitute = subs
