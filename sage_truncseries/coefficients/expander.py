"""The one expander: any function or power of jets, at any point where it is analytic."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import product

from sage.rings.rational_field import QQ

from ..constants.conversions import as_constant
from ..constants.fields import integer_value
from ..constants.powers import power
from ..constants.values import Function
from ..kernels.jets import Jet
from ..support.aliases import Field, Number
from .elementary import (
    AT_ZERO,
    BY_THEIR_VALUE,
    FLINT,
    by_flint,
    compose,
    exponential,
    logarithm,
    sine_and_cosine,
    substituted_in,
)
from .errors import NoExpansion
from .sides import directions, first_complex, symbolic_constant
from .taylor import Orders, Taylor

_WAVES = ("sin", "cos", "sinh", "cosh")
STEPS = ("sgn", "heaviside", "unit_step")
OF_REAL_ARGUMENTS = ("abs", *STEPS, "real_nth_root")
_TERMS_THAT_SHOW_THE_FIELD = 4


class Expansion:
    """A function at the constant terms of its arguments, of which those at ``places`` vary."""

    def __init__(self, function: Function, centre: Sequence[Number], places: Sequence[int]) -> None:
        self.function, self.centre, self.places = function, list(centre), list(places)
        self.field: Field = centre[0].parent()
        is_plain = not function.is_arbitrary and not function.orders
        self.name = function.name if is_plain and self.places == [len(centre) - 1] else None
        self.indices = [integer_value(index) for index in centre[:-1]] if self.name else []
        is_indexed = self.name in ("bessel_J", "bessel_I", "polylog")
        self.is_tabled = (
            self.name in AT_ZERO
            and not centre[-1]
            and None not in self.indices
            and len(self.indices) == is_indexed
        )

    @cached_property
    def _taylor(self) -> Taylor:
        return Taylor(self.function, [*map(symbolic_constant, self.centre)], self.places)

    def _term(self, orders: Orders) -> Number:
        return as_constant(self._taylor.term(orders), self.field)

    def _first_orders(self) -> list[Orders]:
        """Of terms that are enough to raise any error, and to show which constants the series has."""
        if self.is_tabled:
            return [(0,)] if self.name in BY_THEIR_VALUE else []
        if self.name == "log" and self.centre == [1]:
            return []
        count = 2 if self.name in ("exp", "log", *_WAVES) else _TERMS_THAT_SHOW_THE_FIELD
        if self.function.is_arbitrary or self.name in ("abs", *STEPS):
            count = 1
        later = [
            tuple(n * (j == k) for j in self.places) for k in self.places for n in range(1, count)
        ]
        return [(0,) * len(self.places), *later]

    def first_terms(self) -> list[Number]:
        return [*map(self._term, self._first_orders())]

    def check_analytic(self) -> None:
        """For arguments so short that no derivative is needed: ``arccos(1 + O(x^2))`` has x."""
        for orders in self._first_orders():
            self._taylor.term(orders)

    def check_branch(self, arguments: Callable[[], Sequence[Jet]]) -> None:
        """The arguments' terms after the constant one say from which side they reach the centre."""
        if self.is_tabled or self.name in ("exp", "log", *_WAVES, "abs", *STEPS) or not self.places:
            return
        if self.function.is_arbitrary or not all(c._is_number() for c in self._taylor.centre):
            return
        inner = [jet for k, jet in enumerate(arguments()) if k in self.places]
        for direction in product(*(directions(jet.poly.list()) for jet in inner)):
            self._taylor.check_branch(direction)

    def check_real(self, numbers: Iterable[Number]) -> None:
        """For some numbers of the arguments."""
        if self.places and self.function.is_sages(*OF_REAL_ARGUMENTS):
            if first_complex(numbers) is not None:
                name = self.function.name
                raise NoExpansion(f"{name} is not analytic where its argument is complex")

    def __call__(self, arguments: Sequence[Jet], prec: int) -> Jet:
        """To ``O(x^prec)`` at most."""
        if prec <= 0:
            return Jet.zero(self.field, prec)
        inner = [arguments[place].from_power(1).truncated(prec) for place in self.places]
        self.check_real(c for jet in arguments for c in jet.truncated(prec).poly)
        if self.name == "abs":
            return arguments[0].truncated(prec).scaled(self._term((0,)) / self.centre[0])
        if self.name in STEPS:
            return Jet.term(self.field, self._term((0,))).truncated(prec)
        if self.name == "log":
            constant = Jet.term(self.field, 0 if self.centre == [1] else self._term((0,)))
            return constant + logarithm(arguments[0], prec)
        if self.name == "exp":
            return exponential(inner[0], prec).scaled(1 if self.is_tabled else self._term((0,)))
        if self.name in _WAVES:
            sine, cosine = sine_and_cosine(inner[0], prec, self.name.endswith("h"))
            if self.is_tabled:
                return sine if self.name.startswith("sin") else cosine
            return cosine.scaled(self._term((0,))) + sine.scaled(self._term((1,)))
        if self.is_tabled:
            return self._from_table(inner[0], prec)
        return self._by_derivatives((), inner, prec)

    def _from_table(self, inner: Jet, prec: int) -> Jet:
        assert self.name is not None
        if self.field is QQ and self.name in FLINT:
            return by_flint(self.name, inner, min(prec, inner.prec))
        table = AT_ZERO[self.name]
        series = substituted_in(lambda length: table(length, *self.indices).list(), inner, prec)
        return series.scaled(self._term((0,))) if self.name in BY_THEIR_VALUE else series

    def _by_derivatives(self, orders: Orders, inner: Sequence[Jet], prec: int) -> Jet:
        """Horner's rule in each argument in turn, the earlier ones being at ``orders``."""
        if not inner:
            return Jet.term(self.field, self._term(orders)).truncated(prec)
        if len(inner) == 1:
            return substituted_in(
                lambda length: [self._term((*orders, k)) for k in range(length)], inner[0], prec
            )
        step = inner[0].valuation()
        return compose(
            lambda k: self._by_derivatives((*orders, k), inner[1:], prec - k * step), inner[0], prec
        )


def power_of_number(base: Number, exponent: Number) -> Number:
    """The principal power, which must lie in the field of ``base``."""
    if (whole := integer_value(exponent)) is not None or base == 1:
        return base ** (whole or 0)
    return as_constant(power(symbolic_constant(base), symbolic_constant(exponent)), base.parent())
