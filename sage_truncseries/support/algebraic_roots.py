"""QQbar's own exact form of its numbers: a number field with a chosen complex root."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import cached_property

from sage.rings import qqbar
from sage.rings.polynomial.complex_roots import complex_roots
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.structure.element import FieldElement

from .aliases import Field, Number
from .interrupts import in_degree, released


class _UnenclosedNumber(qqbar.AlgebraicNumber):
    """An exact element of QQbar whose numerical enclosure is computed when first used.

    Sage computes one for each new element, which takes longer than solving for that term.
    """

    @classmethod
    def of(cls, description: qqbar.ANDescr) -> _UnenclosedNumber:
        number = cls.__new__(cls)
        FieldElement.__init__(number, QQbar)
        number._descr = description
        return number

    def __bool__(self) -> bool:
        return "_value" not in vars(self) or bool(super().__bool__())  # ``of`` takes no rational

    @cached_property
    def _value(self) -> Number:
        return qqbar.AlgebraicNumber(self._descr)._value


def _spare_integral_basis(generator: qqbar.AlgebraicGenerator) -> qqbar.AlgebraicGenerator:
    """Let PARI work with the field's polynomial alone, which it does in polynomial time.

    Sage would give it the ring of integers, and so have it factor the discriminant.
    """
    if not generator.is_trivial():
        generator._pari_field = generator.field().pari_polynomial("y")
    return generator


def _union(generator: qqbar.AlgebraicGenerator, number: Number) -> qqbar.AlgebraicGenerator:
    """The generator of a field that also holds the number. PARI may take any time for it."""
    is_exact = isinstance(number._descr, qqbar.ANExtensionElement)
    other = number._descr._generator if is_exact else released(number._exact_field)
    if other is generator or other.is_trivial() or generator.is_trivial():
        return generator.union(other)
    degree = generator.field().degree() * other.field().degree()
    before = [(own, own._pari_field) for own in (generator, other)]
    try:
        pair = _spare_integral_basis(generator), _spare_integral_basis(other)
        return _spare_integral_basis(in_degree(degree, pair[0].union, pair[1]))
    finally:
        for own, pari_field in before:  # they may be the user's
            own._pari_field = pari_field


def principal_root(rational: Number, index: int) -> Number:
    """Of a rational number, as an element of QQbar that is exact, and cheap to combine."""
    root = QQbar(rational) ** QQ((1, index))
    if (generator := in_degree(index, root._exact_field)) is not qqbar.QQbar_I_generator:
        _spare_integral_basis(generator)
    return root


class AlgebraicRoot:
    """A number field whose generator is a chosen complex root: QQbar's own exact form.

    Going through it converts an element in microseconds, where a ring homomorphism would build
    an expression tree to be made exact again later.
    """

    def __init__(self, generator: qqbar.AlgebraicGenerator) -> None:
        self._generator = generator
        self.field = generator.field()

    @classmethod
    def containing(cls, numbers: Iterable[Number]) -> AlgebraicRoot:
        generator = qqbar.qq_generator
        for number in numbers:
            if not isinstance(number._descr, qqbar.ANRational):
                generator = _union(generator, number)
        return cls(generator)

    @classmethod
    def all_of(cls, field: Field) -> list[AlgebraicRoot]:
        """The embeddings of a field whose polynomial is monic and integral."""
        polynomial = qqbar.QQx(field.polynomial().list())
        roots = in_degree(field.degree(), complex_roots, polynomial)
        intervals = [qqbar.conjugate_shrink(box) for box, _ in roots]
        found = (qqbar.AlgebraicGenerator(field, qqbar.ANRoot(polynomial, z)) for z in intervals)
        return [cls(_spare_integral_basis(generator)) for generator in found]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AlgebraicRoot) and self._generator is other._generator

    def __hash__(self) -> int:
        return id(self._generator)

    def is_real(self) -> bool:
        return not self._generator.is_complex()

    def pull(self, number: Number) -> Number:
        if isinstance(number._descr, qqbar.ANRational):
            return self.field(number._descr._value)
        if _union(self._generator, number) is self._generator:
            return self._generator(number._exact_value())
        # The number lies in this field, but Sage holds it in a larger one.
        push = self.pusher()
        return next(r for r, _ in number.minpoly().roots(self.field) if push(r) == number)

    def pusher(self, target: Field = QQbar) -> Callable[[Number], Number]:
        """The embedding into QQbar or AA, as a function."""
        wrap = qqbar.AlgebraicNumber if target is QQbar else qqbar.AlgebraicReal
        generator, rational = self._generator, qqbar.ANRational
        if self.field is QQ:
            return lambda value: wrap(rational(value))
        if self.field.polynomial().list() == [1, 0, 1]:
            # Gaussian rationals print exactly when they use Sage's own generator.
            sign = 1 if generator.root_as_algebraic().imag() > 0 else -1
            return lambda value: QQbar(qqbar.QQbar_I_nf([value[0], sign * value[1]]))

        def push(value: Number) -> Number:
            if value.is_rational():
                return wrap(rational(value[0]))
            description = qqbar.ANExtensionElement(generator, value)
            return _UnenclosedNumber.of(description) if target is QQbar else wrap(description)

        return push
