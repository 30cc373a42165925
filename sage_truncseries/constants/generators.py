"""The generators of the field of symbolic constants, and the simplest kind: parameters.

A generator is known by what it is, never by a name that the package gave it. Each has a value at
one fixed random choice of the parameters, as a ball; all claims of "not zero" rest on that.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property, lru_cache
from itertools import count
from math import lcm
from random import Random
from typing import TYPE_CHECKING, TypeVar, cast
from weakref import WeakValueDictionary

from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBall, ComplexBallField
from sage.rings.rational_field import QQ
from sage.symbolic.ring import SR

from ..storage import stored
from ..support.algebraic_roots import principal_root
from ..support.aliases import Field, Number, Symbolic
from ..support.interrupts import held_if

if TYPE_CHECKING:
    from .element import Constant

_Kind = TypeVar("_Kind", bound="Generator")
_existing: WeakValueDictionary[tuple, Generator] = WeakValueDictionary()
_serials = count()
_MOST_HELD_BITS = 1024  # beyond, Arb may take seconds for a special function


def sample(label: str) -> Number:
    """A random number between 1/4 and 3/4, the same for the same label."""
    return QQ((Random(label).getrandbits(120), 2**121)) + QQ((1, 4))


class Generator:
    """A variable of the polynomials that constants are made of."""

    index = 1  # of a family of roots of one number, this is the index-th
    relation: tuple[Constant, ...] = ()  # of a root: its monic polynomial, without the leading 1
    radicand: Number | None = None  # of a root of a positive integer
    as_power: tuple[Hashable, Constant] | None = None  # a key for the base, and the exponent
    is_parameter = False
    logarithm_of: Constant | None = None
    is_logarithmic = False  # whether it is a sum of ``logarithms``
    has_branches = False  # whether algebraic identities in it depend on the parameters' signs
    is_closed_form = True  # whether Sage has a number for it once the parameters have one

    def __init__(self, *arguments: Constant) -> None:
        self.arguments, self.serial = arguments, next(_serials)
        self.parameters: frozenset[str] = frozenset().union(*(a._parameters() for a in arguments))
        self.is_closed_form &= all(g.is_closed_form for a in arguments for g in a._generators())
        self._balls: dict[int, ComplexBall] = {}

    @classmethod
    def unique(cls: type[_Kind], key: Hashable, *arguments: object) -> _Kind:
        """The one generator with this key; it is made from the arguments if there is none."""
        if (generator := _existing.get((cls, key))) is None:
            generator = _existing[cls, key] = cls(*arguments)  # type: ignore[arg-type]
        return cast(_Kind, generator)

    @property
    def is_square_root(self) -> bool:
        return len(self.relation) == 2 and not self.relation[1]

    @cached_property
    def is_algebraic(self) -> bool:
        return bool(self.relation) and all(
            g.is_algebraic for c in self.relation for g in c._generators()
        )

    def ball(self, bits: int) -> ComplexBall:
        if bits not in self._balls:
            balls = ComplexBallField(bits)
            self._balls[bits] = held_if(bits <= _MOST_HELD_BITS, self._enclosure, balls)
        return self._balls[bits]

    def _enclosure(self, balls: ComplexBallField) -> ComplexBall:
        raise NotImplementedError

    def refined(self, index: int) -> Generator:
        """The member of the same family with a multiple of this index."""
        return self

    def logarithms(self) -> list[tuple[Number, Constant]]:
        """Rational multiples, each with the number whose principal logarithm it multiplies."""
        raise NotImplementedError

    def algebraic(self) -> Number:
        """An algebraic generator as an element of QQbar."""
        raise NotImplementedError

    def symbolic(self, power: int = 1) -> Symbolic:
        raise NotImplementedError

    def rebuilt(self, field: Field, convert: Callable[[Constant], Constant]) -> Constant:
        """The same function of other arguments."""
        return field._of_generator(self)

    def in_basic_terms(self, field: Field) -> Constant:
        """Written with exponentials, and powers and logarithms of primes, as far as it can be."""
        return self.rebuilt(field, lambda argument: argument._in_basic_terms())


def radical_product(powers: Iterable[tuple[Generator, int]]) -> Number:
    """Of roots of positive integers, as one root in QQbar; they alone may span a huge field."""
    exponents = [(QQ(g.radicand), QQ((k, g.index))) for g, k in powers]
    index = lcm(*(int(e.denominator()) for _, e in exponents))
    return cached_root(prod(base ** int(e * index) for base, e in exponents), index)


cached_root = lru_cache(maxsize=256)(principal_root)  # Sage remembers the joins of one object only


@stored("parameter")
class Parameter(Generator):
    is_parameter = True

    def __init__(self, name: str) -> None:
        super().__init__()
        self.name, self.parameters = name, frozenset([name])

    def _state(self) -> tuple:
        return (self.name,)

    @classmethod
    def _from_state(cls, name: str) -> Parameter:
        return cls.named(name)

    @classmethod
    def named(cls, name: str) -> Parameter:
        return cls.unique(name, name)

    def _enclosure(self, balls: ComplexBallField) -> ComplexBall:
        return balls(sample(self.name))

    def symbolic(self, power: int = 1) -> Symbolic:
        return SR.symbol(self.name) ** power
