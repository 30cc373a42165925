"""How large the value of a piece of text will be."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb, log2
from typing import NamedTuple

from ...support.aliases import Number
from ...support.limits import check_limit

_SYMBOL_COST = 100  # such a term is a Python object, not a machine word


class Size(NamedTuple):
    """An estimate, made before a value is computed, so that a huge one is refused at once."""

    bits: float = 0
    terms: int = 1
    degree: int = 0
    order: int = 0
    has_symbols: bool = False  # parameters or functions, whose terms do not collect by degree
    is_truncated: bool = False

    def checked(self) -> Size:
        check_limit("max_text_order", self.order, "the order")
        check_limit("max_terms", self.degree, "the degree")
        dense = (self.order + 1) * (self.degree + 1)
        terms = self.terms if self.has_symbols else min(self.terms, dense)
        weight = min(terms, 10**30) * max(self.bits, 1) * (_SYMBOL_COST if self.has_symbols else 1)
        check_limit("max_text_bits", int(weight), "the estimated size in bits")
        return self._replace(terms=terms)

    @classmethod
    def of_number(cls, rational: Number) -> Size:
        return cls(log2(int(max(rational.height(), 1))))

    @classmethod
    def of_sum(cls, sizes: Sequence[Size]) -> Size:
        return cls(
            max(size.bits for size in sizes) + log2(len(sizes)),
            sum(size.terms for size in sizes),
            max(size.degree for size in sizes),
            max(size.order for size in sizes),
            any(size.has_symbols for size in sizes),
            any(size.is_truncated for size in sizes),
        )

    def times(self, other: Size) -> Size:
        degree, order = self.degree + other.degree, self.order + other.order
        has_symbols = self.has_symbols or other.has_symbols
        terms = self.terms * other.terms * (self.order + 1 if other.degree else 1)
        is_truncated = self.is_truncated or other.is_truncated
        return Size(
            self.bits + other.bits, terms, degree, order, has_symbols, is_truncated
        ).checked()

    def power(self, n: int) -> Size:
        check_limit("max_text_order", self.order * n, "the order")
        terms = comb(n + self.terms - 1, min(n, self.terms - 1, 64))
        return self._replace(
            bits=self.bits * n, terms=terms, degree=self.degree * n, order=self.order * n
        ).checked()

    def of_function(self) -> Size:
        """A function of a truncated series is expanded at once; any other is one symbol."""
        if not self.is_truncated:
            return Size(8, 1, min(self.degree, 1), self.order, True)
        length = self.degree + 1
        return Size(length * log2(length), length, length, is_truncated=True).checked()
