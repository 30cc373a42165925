"""Roots that are no radicals, and algebraic numbers as symbolic constants."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cached_property, lru_cache

from sage.misc.latex import latex
from sage.misc.misc_c import prod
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
from ..support.interrupts import in_degree, released, unbroken
from .arbitrary import unlisted
from .certify import BITS, enclosure
from .element import Constant
from .frames import Monomial
from .generators import Generator
from .powers import power, prime_powers
from .radicals import Span, symbolic_radicals

_LARGEST_RETRACED, _MOST_ORIGINS = 32, 256
_TELLING_BITS = (40, 150)
_origins: dict[AlgebraicRoot, Mapping[Monomial, Number]] = {}


def place_in_plane(value: Number) -> tuple:
    """The key by which the roots of one polynomial are numbered: real part, then imaginary part.

    Those that agree to 12 decimals, as all tiny ones do, are told apart by their leading bits.
    """
    z = ComplexField(BITS)(value)
    scale = QQ(2) ** int((abs(z) * 5 / 7).log2().floor()) if z else 1  # no power of 2 is a border
    finer = ((part / scale * 2**bits).round() * scale for bits in _TELLING_BITS for part in z)
    return *(round(float(part), 12) for part in z), *finer


@lru_cache(maxsize=64)
def _numerical_roots(coefficients: tuple, bits: int) -> list[Number]:
    """PARI's precision is absolute, so tiny roots need more of it."""
    sizes = (abs(ComplexField()(c)).log2().abs().ceil() for c in coefficients if c)
    finer = ComplexField(bits + 2 * max(sizes, default=0))
    found = PolynomialRing(finer, "Z")([*coefficients, 1]).roots()
    roots = sorted((z for z, times in found for _ in range(times)), key=place_in_plane)
    return [*map(ComplexField(bits), roots)]


def _isolated_roots(terms: Sequence[ComplexBall]) -> list[ComplexBall]:
    """Of a monic polynomial without its leading 1. Arb gives up on roots far from its first guess,
    so the variable is scaled to make the largest about 1."""
    degree = len(terms)
    sizes = (abs(c.mid()).log2() / (degree - k) for k, c in enumerate(terms) if c.is_nonzero())
    scale = QQ(2) ** int(max(sizes, default=0))
    scaled = [c / scale ** (degree - k) for k, c in enumerate(terms)]
    polynomial = PolynomialRing(terms[0].parent(), "Z")([*scaled, 1])
    return [root * scale for root in polynomial.roots(multiplicities=False)]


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
        found = _isolated_roots(terms)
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
        return _equal_pair([(root, self) for root, _ in found])[0]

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
    d = prod((p for p, times in prime_powers(abs(square)) if times % 2), ZZ(square.sign()))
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
    pairs = [(number, Root.of(coefficients, k)) for k in range(len(coefficients))]
    return field._of_generator(_equal_pair(pairs)[1])


def _equal_pair(pairs: list[tuple[Number, Root]]) -> tuple[Number, Root]:
    """In just one of them, the element of QQbar is that root; so balls show in which."""
    bits = BITS
    while len(pairs) > 1:
        balls = ComplexBallField(bits)
        pairs = [(z, root) for z, root in pairs if unbroken(balls, z).overlaps(root.ball(bits))]
        bits *= 2
    return pairs[0]
