"""Down from the user's constants to a working field, out to its extensions, and back."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial

from sage.libs.pari import pari
from sage.rings.complex_interval_field import ComplexIntervalField
from sage.rings.number_field.number_field import NumberField
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import AA, QQbar
from sage.rings.rational_field import QQ

from ..support.algebraic_roots import AlgebraicRoot
from ..support.aliases import Field, Number, Polynomial, Ring
from ..support.interrupts import in_degree
from .conversions import as_constant
from .element import Constant
from .fields import (
    OutsideField,
    common_field,
    complex_embedding,
    constant_field,
    has_parameters,
    jet_ring,
    map_numbers,
    numbers_of,
)
from .frames import borrowed_frame
from .narrowing import narrow_field
from .symbolic_field import CONSTANTS


@dataclass(frozen=True)
class FieldMap:
    """A homomorphism of fields; without a function it is the identity."""

    domain: Field
    codomain: Field
    function: Callable[[Number], Number] | None = None

    @classmethod
    def identity(cls, field: Field) -> FieldMap:
        return cls(field, field)

    @classmethod
    def on_numbers(cls, domain: Field, numbers: Field, function: Callable) -> FieldMap:
        """The map that sends algebraic numbers into ``numbers`` and keeps the parameters."""
        if not has_parameters(domain):
            return cls(domain, numbers, function)
        codomain = domain.ring().change_ring(numbers).fraction_field()
        return cls(domain, codomain, lambda value: map_numbers(value, function, codomain))

    def __call__(self, value: Number) -> Number:
        return value if self.function is None else self.function(value)

    def polynomial(self, polynomial: Polynomial) -> Polynomial:
        if self.function is None:
            return polynomial
        ring = jet_ring(self.codomain)
        return ring([self.function(c) for c in polynomial.list()], check=self.codomain is CONSTANTS)

    def then(self, outer: FieldMap) -> FieldMap:
        if self.function is None or outer.function is None:
            return self if outer.function is None else outer
        return FieldMap(self.domain, outer.codomain, lambda value: outer(self(value)))


def conversion(source: Field, field: Field) -> FieldMap:
    """The map that changes no number; it raises an error for one that ``field`` does not hold."""
    if source is field:
        return FieldMap.identity(field)
    return FieldMap(source, field, lambda value: as_constant(value, field))


def into_least_field(values: Iterable[Constant]) -> FieldMap:
    """From the symbolic constants to the least field that holds these."""
    return conversion(CONSTANTS, narrow_field(values))


def into_closure(field: Field) -> FieldMap:
    """The embedding into QQbar; a number field without one gets its first."""
    numbers = numbers_of(field)
    if numbers is QQbar or numbers is CONSTANTS:
        return FieldMap.identity(field)
    return FieldMap.on_numbers(field, QQbar, complex_embedding(numbers))


def into_common_field(first: Field, second: Field) -> tuple[FieldMap, FieldMap]:
    """Maps of two constant fields into one."""
    if first is second:
        return FieldMap.identity(first), FieldMap.identity(first)
    first, second = constant_field(first), constant_field(second)
    maps = [FieldMap.identity(first), FieldMap.identity(second)]
    try:
        common = common_field(first, second)
    except TypeError:
        common = None
    if common is None or common is CONSTANTS:
        maps = [into_closure(first), into_closure(second)]
        common = common_field(maps[0].codomain, maps[1].codomain)
    convert = FieldMap(None, common, lambda value: as_constant(value, common))
    one, other = (m if m.codomain is common else m.then(convert) for m in maps)
    return one, other


class Descent:
    """The working field for some constants: QQ, one number field, or the symbolic constants."""

    def __init__(self, constants: Field, values: Iterable[Number], name: str | None = None) -> None:
        """With ``name``, the generator of a number field is called so."""
        self.constants = constants
        if has_parameters(constants):
            self.down = FieldMap(constants, CONSTANTS, partial(_in_own_ring, constants.ring()))
            self.up = conversion(CONSTANTS, constants)
        elif constants is QQbar or constants is AA:
            root = AlgebraicRoot.containing(values)
            self.down = FieldMap(constants, root.field, root.pull)
            self.up = FieldMap(root.field, constants, root.pusher(constants))
        elif constants is not CONSTANTS and not constants.is_absolute():
            absolute = in_degree(constants.absolute_degree(), constants.absolute_field, "absolute_")
            to_relative, to_absolute = absolute.structure()
            self.down = FieldMap(constants, absolute, to_absolute)
            self.up = FieldMap(absolute, constants, to_relative)
        else:
            self.down = self.up = FieldMap.identity(constants)
        if name is not None and (old := self.down.codomain) is not QQ:
            new = NumberField(old.polynomial(), name, check=False)
            self.down = self.down.then(FieldMap(old, new, lambda c: new(c.list())))
            self.up = FieldMap(new, old, lambda c: old(c.list())).then(self.up)
        self.field = self.down.codomain

    def conjugates(self, inclusion: FieldMap, roots: Iterable[Number] = ()) -> list[FieldMap]:
        """All ways to read an extension of the working field as the user's numbers.

        The symbolic constants need no extension; ``roots`` are those that were taken there.
        """
        if self.field is CONSTANTS:
            return [conversion(CONSTANTS, self._holding(list(roots)))]
        if inclusion.function is None:
            return [self.up]
        small, large = self.field, inclusion.codomain
        embeddings = AlgebraicRoot.all_of(large)
        if small.degree() > 1:
            count = large.degree() // small.degree()
            embeddings = self._above_generator(embeddings, inclusion(small.gen()), count)
        targets = [AA if self.constants is AA and e.is_real() else QQbar for e in embeddings]
        return [FieldMap(large, t, e.pusher(t)) for e, t in zip(embeddings, targets, strict=True)]

    def roots(self, factor: Polynomial) -> list[Number]:
        """Of a monic irreducible polynomial over the working field, as the user's numbers."""
        inclusion, root = adjoin_root(factor)
        return [embed(root) for embed in self.conjugates(inclusion, [root])]

    def _holding(self, roots: list[Number]) -> Field:
        for field in (self.constants, into_closure(self.constants).codomain):
            if numbers_of(field) is QQbar and narrow_field(roots) is CONSTANTS:
                break
            with suppress(OutsideField):
                for root in roots:
                    as_constant(root, field)
                return field
        return CONSTANTS

    @cached_property
    def _generator_value(self) -> Number:
        return complex_embedding(self.constants)(self.up(self.field.gen()))

    def _above_generator(
        self, roots: list[AlgebraicRoot], generator: Number, count: int
    ) -> list[AlgebraicRoot]:
        # Exactly `count` embeddings agree with the user's, so intervals decide which.
        bits = 64
        while len(roots) > count:
            boxes = ComplexIntervalField(bits)
            wanted = self._generator_value.interval(boxes)
            roots = [r for r in roots if r.pusher()(generator).interval(boxes).overlaps(wanted)]
            bits *= 2
        return roots


def _in_own_ring(ring: Ring, value: Number) -> Number:
    """As a symbolic constant that computes in this ring of parameters, if it can."""
    constant, frame = as_constant(value, CONSTANTS), borrowed_frame(ring)
    if frame is None or not set(constant._generators()) <= set(frame.generators):
        return constant
    return constant._new(constant._fraction.relabelled(frame))


def adjoin_root(polynomial: Polynomial) -> tuple[FieldMap, Number]:
    """Extend the field of a monic irreducible polynomial by a root: the inclusion, the root."""
    field = polynomial.base_ring()
    if polynomial.degree() == 1:
        return FieldMap.identity(field), -polynomial[0]
    if field is QQ:
        large, root = _small_presentation(polynomial)
        return FieldMap(QQ, large, large), root
    degree = polynomial.degree() * field.degree()
    # On polynomials: Sage's relative fields would have the discriminant factored.
    relative = pari.Polrev([c.__pari__("y") for c in polynomial.list()], "x")
    absolute, below, k = in_degree(degree, field.pari_polynomial("y").rnfequation, relative, 1)
    ring = PolynomialRing(QQ, "x")
    large, generator = _small_presentation(ring(absolute))
    integral = large(ring(below.lift())(generator))
    old = large(ring(field.gen().__pari__("x").lift())(integral))
    root = generator - QQ(k) * integral
    return FieldMap(field, large, lambda value: large(value.polynomial()(old))), root


def _small_presentation(polynomial: Polynomial) -> tuple[Field, Number]:
    ring = PolynomialRing(QQ, "x")
    integral = ring(polynomial.list()).numerator()
    best, root = in_degree(integral.degree(), integral.__pari__().polredbest, 1)
    field = NumberField(ring(best), "alpha_", check=False)
    return field, field(ring(root.lift())(field.gen()))
