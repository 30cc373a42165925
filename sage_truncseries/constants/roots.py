"""Roots that are no radicals, and algebraic numbers as symbolic constants."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache

from sage.misc.latex import latex
from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.complex_mpfr import ComplexField
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.qqbar import QQbar
from sage.rings.rational_field import QQ
from sage.symbolic.function import BuiltinFunction
from sage.symbolic.ring import SR

from ..storage import stored
from ..support.algebraic_roots import AlgebraicRoot
from ..support.aliases import Field, Number, Polynomial, Symbolic
from ..support.interrupts import in_degree, released
from .arbitrary import unlisted
from .certify import BITS, enclosure
from .element import Constant
from .frames import Monomial
from .generators import Generator
from .powers import power
from .radicals import Span, symbolic_radicals

_LARGEST_RETRACED, _MOST_ORIGINS = 32, 256
_origins: dict[AlgebraicRoot, Mapping[Monomial, Number]] = {}


def place_in_plane(value: Number) -> tuple[float, float]:
    """The key by which the roots of one polynomial are numbered."""
    z = complex(ComplexField()(value))
    return round(z.real, 12), round(z.imag, 12)


@lru_cache(maxsize=64)
def _numerical_roots(coefficients: tuple, bits: int) -> list[Number]:
    found = PolynomialRing(ComplexField(bits), "Z")([*coefficients, 1]).roots()
    return sorted((z for z, times in found for _ in range(times)), key=place_in_plane)


@stored("root of")
class _RootOf(BuiltinFunction):
    """``root_of(k, c0, ..., c(n-1))``: root number k of ``c0 + c1 Z + ... + Z^n``, from 0."""

    def __init__(self) -> None:
        with unlisted():
            super().__init__("root_of", nargs=0)

    def _state(self) -> tuple:
        return ()

    def _evalf_(self, position: Number, *coefficients: Number, **options: object) -> Number:
        field = ComplexField(getattr(options.get("parent"), "precision", lambda: 53)())
        root = _numerical_roots(coefficients, field.precision())[int(field(position).real())]
        return root if root.imag() else root.real()

    def _print_latex_(self, position: Symbolic, *coefficients: Symbolic) -> str:
        terms = ", ".join(map(latex, coefficients))
        return rf"\operatorname{{root}}_{{{position}}}\left({terms}\right)"


root_of = _RootOf()


@stored("root")
class Root(Generator):
    """One root of a monic polynomial with distinct roots, by its place at the sample values."""

    def __init__(self, coefficients: Sequence[Constant], position: int) -> None:
        super().__init__(*coefficients)
        self.relation, self.position = self.arguments, position
        self.is_closed_form &= self.is_algebraic
        self.has_branches = any(g.has_branches for c in coefficients for g in c._generators())

    def _state(self) -> tuple:
        return self.relation, self.position

    @classmethod
    def of(cls, coefficients: Sequence[Constant], position: int) -> Root:
        coefficients = [c._trimmed() for c in coefficients]
        return cls.unique((position, *(c._key() for c in coefficients)), coefficients, position)

    _from_state = of

    def _enclosure(self, balls: ComplexBallField) -> ComplexBall:
        bits = 2 * max(balls.precision(), BITS)
        terms = [enclosure(c._fraction, bits) for c in self.relation]
        found = PolynomialRing(ComplexBallField(bits), "Z")([*terms, 1]).roots(multiplicities=False)
        if all(term.imag().is_zero() for term in terms):  # then a lone root on the axis is real
            found = [
                z.parent()(z.real())
                if sum(z.conjugate().overlaps(w) for w in found) == 1 and z.imag().contains_zero()
                else z
                for z in found
            ]
        return balls(sorted(found, key=lambda z: place_in_plane(z.mid()))[self.position])

    def algebraic(self) -> Number:
        return self._algebraic

    @cached_property
    def _algebraic(self) -> Number:
        polynomial = PolynomialRing(QQbar, "Z")([*map(QQbar, self.relation), 1])
        if all(c._rational() is not None for c in self.relation):
            found = in_degree(polynomial.degree(), polynomial.change_ring(QQ).roots, QQbar)
        else:
            found = released(polynomial.roots, QQbar)
        roots, bits = [root for root, _ in found], BITS
        while len(roots) > 1:
            roots = [z for z in roots if ComplexBallField(bits)(z).overlaps(self.ball(bits))]
            bits *= 2
        return roots[0]

    def symbolic(self, power: int = 1) -> Symbolic:
        if self.is_algebraic:
            number = self.algebraic() ** power
            formula = symbolic_radicals(number)
            return SR(number) if formula is None else formula
        return root_of(self.position, *(c._symbolic_() for c in self.relation)) ** power

    def rebuilt(self, field: Field, convert: Callable[[Constant], Constant]) -> Constant:
        return numbered_root([convert(c) for c in self.relation], self.position)

    def in_basic_terms(self, field: Field) -> Constant:
        coefficients = [c._in_basic_terms() for c in self.relation]
        return field._of_generator(Root.of(coefficients, self.position))


def numbered_root(coefficients: Sequence[Constant], position: int) -> Constant:
    """As ``root_of``; the polynomial may have repeated roots and factors."""
    field = coefficients[0].parent()
    found = field._roots(PolynomialRing(field, "Z")([*coefficients, 1]))
    roots = [root for root, times in found for _ in range(times)]
    return sorted(roots, key=lambda root: place_in_plane(root._ball().mid()))[position]


def algebraic_formula(number: Number) -> Symbolic:
    """An element of QQbar or AA in radicals, or as a polynomial in one ``root_of``."""
    if (radicals := symbolic_radicals(number)) is not None:
        return radicals
    root = AlgebraicRoot.containing([number])
    generator = _symbolic_generator(root)
    return SR.zero().add(*(c * generator**k for k, c in enumerate(root.pull(number).list())))


@lru_cache(maxsize=64)
def _symbolic_generator(root: AlgebraicRoot) -> Symbolic:
    *coefficients, _ = root.field.polynomial().list()
    own = ComplexField(BITS)(root.pusher()(root.field.gen()))
    distances = [abs(z - own) for z in _numerical_roots(tuple(coefficients), BITS)]
    return root_of(distances.index(min(distances)), *coefficients)


def quadratic_form(number: Number) -> tuple[Number, Number, Number] | None:
    """Rationals ``(a, b, d)`` with ``number = a + b*sqrt(d)``, or None if there are none."""
    minimal = number.minpoly()
    if minimal.degree() != 2:
        return (-minimal[0], QQ.zero(), ZZ.one()) if minimal.degree() == 1 else None
    a = -minimal[1] / 2
    square = a * a - minimal[0]
    d = ZZ(square.sign())
    # Coefficients can be huge; full factoring is not needed to find the usual small d.
    for base, times in abs(square.numerator() * square.denominator()).factor(limit=10**5):
        if times % 2 and not base.is_square():
            d *= base
    b = (square / d).sqrt()
    offset = QQbar(number) - a
    return a, (b if (offset.real() if d > 0 else offset.imag()) > 0 else -b), d


def from_algebraic_number(number: Number, field: Field) -> Constant:
    """An element of QQbar, as a polynomial in the generator of the field that Sage holds it in."""
    root = AlgebraicRoot.containing([number])
    if root.field is QQ:
        return field(root.pull(number))
    if root.field.degree() > 2 and number.degree() <= 2:
        return _primitive(number, field)
    polynomial: Polynomial = root.pull(number).polynomial()
    return field(polynomial(_generator_of(root, field)))


@lru_cache(maxsize=64)
def _generator_of(root: AlgebraicRoot, field: Field) -> Constant:
    is_retraced = root in _origins and 2 < root.field.degree() <= _LARGEST_RETRACED
    if is_retraced and (found := _in_origins(root, field)) is not None:
        return found
    return _primitive(root.pusher()(root.field.gen()), field)


def _in_origins(root: AlgebraicRoot, field: Field) -> Constant | None:
    """The generator; None if Sage holds those numbers in a larger field than they span."""
    elements, constants = [root.field.one()], [field.one()]
    for monomial, value in _origins[root].items():
        constant, step = field._of_terms([(monomial, QQ.one())]), len(elements)
        while Span(elements).coordinates(elements[-step] * value) is None:
            elements += [element * value for element in elements[-step:]]
            constants += [own * constant for own in constants[-step:]]
    if (coordinates := Span(elements).coordinates(root.field.gen())) is None:
        return None
    return field.sum(c * own for c, own in zip(coordinates, constants, strict=True))


def remember_origin(root: AlgebraicRoot, values: Mapping[Monomial, Number]) -> None:
    """The field was built for these. Its numbers come back in them, and not in one more generator,
    whose relations with them would be hidden."""
    _origins.setdefault(root, values)
    if len(_origins) > _MOST_ORIGINS:
        del _origins[next(iter(_origins))]


def _primitive(number: Number, field: Field) -> Constant:
    if form := quadratic_form(number):
        return form[0] + form[1] * power(field(form[2]), field(QQ((1, 2))))
    coefficients = [field(c) for c in number.minpoly().list()[:-1]]
    roots, bits = [Root.of(coefficients, k) for k in range(len(coefficients))], BITS
    while len(roots) > 1:
        roots = [z for z in roots if ComplexBallField(bits)(number).overlaps(z.ball(bits))]
        bits *= 2
    return field._of_generator(roots[0])
