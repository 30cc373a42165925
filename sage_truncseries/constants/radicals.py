"""Algebraic numbers as sums of radicals, or else as polynomials in one root.

Sage holds an element of QQbar in a number field. All numbers of that field are written over one
basis of it, so a long series needs one minimal polynomial and not one for each coefficient.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from math import lcm, pi
from typing import NamedTuple

from sage.matrix.constructor import matrix
from sage.misc.misc_c import prod
from sage.rings.complex_mpfr import ComplexField
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..support.algebraic_roots import AlgebraicRoot
from ..support.aliases import Field, Number, Polynomial, Symbolic
from .powers import prime_powers

_LARGEST_SEARCHED = 32  # the degree of a field whose square roots are looked for
_LARGEST_IN_SR = 12  # each number is looked at alone there
_MOST_TRIES = 4  # for radicals, in one field
_SPARE_CHARACTERS = 20  # by which a root's polynomial may be longer than that of the field


class Radical(NamedTuple):
    """``radicand^exponent * (-1)^turn``; both powers lie in [0, 1)."""

    radicand: Number
    exponent: Number
    turn: Number


class Span:
    """The rational combinations of elements of a number field; dependent ones are left out."""

    def __init__(self, elements: Sequence[Number]) -> None:
        rows = matrix(QQ, [element.list() for element in elements])
        is_basis = rows.nrows() <= rows.ncols() and rows.rank() == rows.nrows()
        self.kept = range(len(elements)) if is_basis else rows.pivot_rows()
        self._rows = rows.matrix_from_rows(self.kept)
        self._columns = range(rows.ncols()) if self._rows.is_square() else self._rows.pivots()
        inverse = ~self._rows.matrix_from_columns(self._columns)
        self._inverse = [column.list() for column in inverse.columns()]
        self._others = [
            (k, self._rows.column(k).list()) for k in range(rows.ncols()) if k not in self._columns
        ]
        self.coordinates = lru_cache(maxsize=64)(self._coordinates)  # conjugates share elements

    def _coordinates(self, element: Number) -> list[Number] | None:
        entries = element.list()
        chosen = [entries[k] for k in self._columns]
        found = [_dot(chosen, column) for column in self._inverse]
        return (
            found if all(_dot(found, column) == entries[k] for k, column in self._others) else None
        )


def _dot(first: Sequence[Number], second: Sequence[Number]) -> Number:
    return sum((a * b for a, b in zip(first, second, strict=True) if b), QQ.zero())


@lru_cache(maxsize=64)
def _square_roots(field: Field) -> list[Number]:
    """One for each quadratic subfield."""
    if field.degree() == 2:
        return [2 * field.gen() - field.gen().trace()]
    if field.degree() % 2 or field.degree() > _LARGEST_SEARCHED:
        return []
    ring = field.polynomial().parent()
    subfields = field.polynomial().__pari__().nfsubfields(2)
    roots = [
        field(ring(root).list() + [0] * (field.degree() - 1 - ring(root).degree()))
        for _, root in subfields
    ]
    return [root - root.trace() / field.degree() for root in roots]


@lru_cache(maxsize=256)
def _minimal_polynomial(field: Field, element: Number) -> Polynomial:
    return element.minpoly()


@lru_cache(maxsize=64)
def _powers(field: Field, element: Number) -> Span:
    return Span([element**k for k in range(_minimal_polynomial(field, element).degree())])


@lru_cache(maxsize=256)
def _radical_part(field: Field, element: Number) -> tuple[Number, int] | None:
    """The element, or it less a rational, if some power of that is rational; and that power."""
    minimal = _minimal_polynomial(field, element)
    z, degree = minimal.parent().gen(), minimal.degree()
    for mean in (0, -minimal[degree - 1] / degree):
        shifted = minimal(z + mean)
        power = z
        for order in range(2, 4 * degree + 1 if degree <= 12 else degree + 1):
            if (power := power * z % shifted).is_constant():
                return element - mean, order
    return None


def _direction(element: Number) -> tuple:
    """The same for all rational multiples of it."""
    entries = element.list()
    first = next((c for c in entries if c), 1)
    return tuple(c / first for c in entries)


class Presentation:
    """Learns, from the numbers that it is shown, how those of one embedded field are best written."""

    def __init__(self, root: AlgebraicRoot) -> None:
        self.root, self.field = root, root.field
        self._radicals = [(self.field.one(), 1), *((w, 2) for w in _square_roots(self.field))]
        self._bases = [self._basis(self._radicals)]
        self._multiples: dict[tuple, tuple[Number, int]] = {}
        self._generators: list[Number] = []
        self._tries = 0

    def _basis(
        self, radicals: list[tuple[Number, int]]
    ) -> tuple[Span, list[tuple[Number, Radical]]]:
        """From elements, each with the order of a power of it that is rational."""
        span = Span([element for element, _ in radicals])
        return span, [self._form(*radicals[k]) for k in span.kept]

    def _form(self, element: Number, order: int) -> tuple[Number, Radical]:
        """The element as a rational multiple of a radical."""
        powers = [(p, QQ((k, order))) for p, k in prime_powers(abs(QQ(element**order)))]
        scale = prod((QQ(p) ** e.floor() for p, e in powers), QQ.one())
        rests = [(p, e - e.floor()) for p, e in powers if e.denominator() > 1]
        index = lcm(*(int(e.denominator()) for _, e in rests))
        whole = prod(p ** int(e * index) for p, e in rests), QQ((1, index)) if rests else QQ.zero()
        angle = float(ComplexField()(self.root.pusher()(element / scale)).argument())
        turn = QQ((round(angle / pi * order) % (2 * order), order))
        radical = Radical(*(rests[0] if len(rests) == 1 else whole), turn - turn.floor())
        return (scale if turn < 1 else -scale), radical

    def in_radicals(self, element: Number) -> list[tuple[Number, Radical]] | None:
        terms = self._in_known_radicals(element)
        for candidate in (element, self.field.gen()):
            if terms is None and not self._generators and self._learns(candidate):
                terms = self._in_known_radicals(element)
        return terms

    def _in_known_radicals(self, element: Number) -> list[tuple[Number, Radical]] | None:
        if self._multiples and (found := self._multiples.get(_direction(element))):
            scale, radical = self._form(*found)
            return [(QQ(element / found[0]) * scale, radical)]
        for span, forms in self._bases:
            is_possible = len(forms) > 1 or element.is_rational()
            if is_possible and (coordinates := span.coordinates(element)) is not None:
                terms = [
                    (c * s, form) for c, (s, form) in zip(coordinates, forms, strict=True) if c
                ]
                return sorted(terms, key=lambda term: (term[1].turn, *term[1]))
        return None

    def _learns(self, element: Number) -> bool:
        self._tries += 1
        found = _radical_part(self.field, element) if self._tries <= _MOST_TRIES else None
        if found is not None:
            radical, order = found
            products = [
                (known * radical**k, lcm(order, own) if k else own)
                for known, own in self._radicals
                for k in range(order)
            ]
            self._multiples = {_direction(product[0]): product for product in products}
            self._bases.append(self._basis(products))
            self._radicals = [products[k] for k in self._bases[-1][0].kept]
        return found is not None

    def in_generator(self, element: Number, is_wanted: bool = False) -> tuple[Number, list[Number]]:
        """A root, and the coefficients of the element as a polynomial in it, from the lowest.

        The first element is that root itself, if it ``is_wanted`` or its polynomial is short.
        """
        own = self.field.gen()
        for generator in self._generators:
            found = (
                element.list()
                if generator == own
                else _powers(self.field, generator).coordinates(element)
            )
            if found is not None:
                return generator, found
        longest = len(str(self.field.polynomial())) + _SPARE_CHARACTERS
        is_first = not self._generators
        is_fit = is_first and (is_wanted or len(str(self.polynomial(element))) <= longest)
        self._generators.append(element if is_fit else own)
        return self.in_generator(element)

    def polynomial(self, element: Number) -> Polynomial:
        """Its minimal polynomial, with integer coefficients."""
        return _minimal_polynomial(self.field, element).numerator()


def symbolic_radicals(number: Number) -> Symbolic | None:
    """An element of QQbar or AA as a symbolic sum of radicals, if it is found to be one."""
    root = AlgebraicRoot.containing([number])
    element = root.pull(number)
    if root.field is QQ or element.is_rational():
        return SR(QQ(element))
    terms = (
        Presentation(root).in_radicals(element) if root.field.degree() <= _LARGEST_IN_SR else None
    )
    if terms is None:
        return None
    return sum(c * SR(r.radicand) ** r.exponent * SR(-1) ** r.turn for c, r in terms)
