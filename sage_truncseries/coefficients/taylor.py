"""The Taylor coefficients of any function that Sage can differentiate, or an arbitrary one.

A formula for a derivative is a claim: before one is used, the first terms that it gives are compared
with the function's values near the centre.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, product
from math import ceil, factorial, inf, isfinite, isnan

from sage.misc.misc_c import prod
from sage.rings.complex_arb import ComplexBall
from sage.rings.rational_field import QQ
from sage.symbolic.constants import I
from sage.symbolic.function_factory import SymbolicFunction
from sage.symbolic.ring import SR

from ..constants.certify import enclosure
from ..constants.element import Constant
from ..constants.enclosures import is_narrow
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import Function, NoValue, Value, value_of
from ..support.aliases import Number, Symbolic
from .errors import NoExpansion
from .flat_formulas import FlatFormulas

Orders = tuple[int, ...]  # one for each argument that varies
_DEGREE_CHECKED, _MOST_BITS = 3, 4096
_STEP_BITS = (32, 10)  # the longer step is for functions that Sage computes only roughly
_MOST_REMEMBERED = 64
# Sage differentiates some of these, but not as functions of a complex variable.
_NOT_ANALYTIC = (
    "conjugate real_part imag_part arg floor ceil frac max min dirac_delta kronecker_delta cases "
    "piecewise integrate sum product limit laplace ilt"
).split()


class Taylor:
    """A function at a centre, as a series in the arguments at ``places``."""

    def __init__(
        self, function: Function, centre: Sequence[Constant], places: Sequence[int]
    ) -> None:
        if function.name in _NOT_ANALYTIC and not function.is_arbitrary:
            raise NoExpansion(f"{function.name} is not expanded as an analytic function")
        self.function, self.centre, self.places = function, list(centre), list(places)
        self._symbols = {place: SR.symbol() for place in sorted({*places, *function.orders})}
        self._flat = FlatFormulas([*self._symbols.values()], [centre[k] for k in self._symbols])
        self._formulas: dict[Orders, Symbolic] = {}
        self._derivatives: dict[Orders, Constant] = {}
        self._terms: dict[Orders, Constant] = {}
        self._is_checked = function.is_arbitrary

    def term(self, orders: Orders) -> Constant:
        if orders not in self._terms:
            counts = Counter(self.function.orders) + Counter(
                dict(zip(self.places, orders, strict=True))
            )
            value = self._derivative(tuple(counts[place] for place in self._symbols))
            if counts and not self._is_checked:
                self._check_formulas()
                self._is_checked = True
            self._terms[orders] = value / prod(map(factorial, orders))
        return self._terms[orders]

    def _derivative(self, orders: Orders) -> Constant:
        """Of the function without its own ``orders``; there is one for each symbol."""
        if orders not in self._derivatives:
            try:
                self._derivatives[orders] = self._new_derivative(orders)
            except NoValue as error:
                raise NoExpansion(f"it is not known to be analytic there ({error})") from None
        return self._derivatives[orders]

    def _new_derivative(self, orders: Orders) -> Constant:
        function = self.function._replace(orders=())
        if function.is_arbitrary or not any(orders):
            places = (p for p, k in zip(self._symbols, orders, strict=True) for _ in range(k))
            return value_of(function._replace(orders=tuple(places)), self.centre)
        formula = self._formula(orders)
        try:
            return self._flat.value(formula)
        except (NoValue, ZeroDivisionError) as error:
            raise NoValue(f"a derivative of {function.name} is singular") from error

    def _formula(self, orders: Orders) -> Symbolic:
        if not self._formulas:
            arguments = [self._symbols.get(k, SR(c)) for k, c in enumerate(self.centre)]
            try:
                formula = self.function._replace(orders=()).symbolic(arguments)
            except (ValueError, TypeError, RuntimeError):
                raise NoValue(f"Sage has no formula for {self.function.name} there") from None
            self._formulas[(0,) * len(orders)] = self._flat.flat(formula)
        reached = [0] * len(orders)
        for k, place in enumerate(self._symbols):
            for _ in range(orders[k]):
                before = self._formulas[tuple(reached)]
                reached[k] += 1
                if tuple(reached) not in self._formulas:
                    self._formulas[tuple(reached)] = self._differentiated(before, place)
        return self._formulas[orders]

    def _differentiated(self, formula: Symbolic, place: int) -> Symbolic:
        try:
            return self._flat.derivative(formula, list(self._symbols).index(place))
        except (ValueError, TypeError, RuntimeError, NotImplementedError):
            raise NoValue(
                f"Sage cannot differentiate {self.function.name} by its argument {place + 1}"
            ) from None

    def _check_formulas(self) -> None:
        """Refuse unless the first terms give the function's values nearby, on some side."""
        key = (self.function._replace(orders=()).key, *self._symbols, *map(_label, self.centre))
        if key in _checked:
            return
        slopes = [CONSTANTS(QQ((2, 2 + k))) for k in range(len(self._symbols))]
        turns = (CONSTANTS(turn) for turn in (1, I, -1, -I))
        if not any(self._holds_towards([turn * slope for slope in slopes]) for turn in turns):
            raise NoExpansion(
                f"Sage's formula for the derivative of {self.function.name} does not give its "
                "values there; the point may lie on a branch cut"
            )
        if len(_checked) >= _MOST_REMEMBERED:
            _checked.clear()
        _checked[key] = self

    def check_branch(self, direction: Sequence[Constant]) -> None:
        """Refuse a point on a cut where the function's values leave the series in this direction."""
        steps = dict(zip(self.places, direction, strict=True))
        if not self._holds_towards([steps.get(k, CONSTANTS.zero()) for k in self._symbols]):
            self._check_formulas()
            raise NoExpansion(f"the point lies on a branch cut or a jump of {self.function.name}")

    def _holds_towards(self, direction: Sequence[Constant]) -> bool:
        """Whether, a small step away, the remainder is well below the last of the first terms."""
        degree = _DEGREE_CHECKED - (len(direction) > 1)
        terms = [CONSTANTS.zero()] * (degree + 1)
        for orders in product(range(degree + 1), repeat=len(direction)):
            if sum(orders) <= degree:
                powers = (d**k / factorial(k) for d, k in zip(direction, orders, strict=True) if k)
                terms[sum(orders)] += prod(powers, self._derivative(orders))
        # All sizes are logarithms to the base 2. The terms show how near a singularity may be.
        sizes = [(k, size) for k, c in enumerate(terms) if k and isfinite(size := _size(c._ball()))]
        near = ceil(max([0, *((b - a) / (k - j) for (j, a), (k, b) in pairwise(sizes))]))
        scale = max((size - k * near for k, size in sizes), default=0)
        for step in _STEP_BITS:
            allowed = scale - (degree + 1 / 2) * step
            bits = min(max(_size(terms[0]._ball()), scale) - allowed + near + 64, _MOST_BITS)
            try:
                rest = self._remainder(
                    terms, direction, QQ(2) ** -(near + step), 64 * ceil(bits / 64)
                )
            except NoValue:  # the user's own rule defines a function that has no values
                return isinstance(self.function.head, SymbolicFunction)
            is_below_all_bits = bits == _MOST_BITS and rest.contains_zero() and is_narrow(rest)
            if _size(rest) < allowed or is_below_all_bits:
                return True
            if not rest.contains_zero():
                break
        return False

    def _remainder(
        self, terms: Sequence[Constant], direction: Sequence[Constant], step: Number, bits: int
    ) -> ComplexBall:
        moved = list(self.centre)
        for place, slope in zip(self._symbols, direction, strict=True):
            moved[place] += slope * step
        function = self.function._replace(orders=())
        try:
            value = Value.of(function, moved).ball(bits)
        except NoValue:  # Sage may still write it in other functions
            value = enclosure(value_of(function, moved)._fraction, bits)
        return value - sum(enclosure(c._fraction, bits) * step**k for k, c in enumerate(terms))


def _size(ball: ComplexBall) -> float:
    size = float(abs(ball.mid()).log2())
    return inf if isnan(size) else size


def _label(number: Constant) -> object:
    return number._trimmed()._key()


_checked: dict[tuple, Taylor] = {}  # each step of Newton's method asks again
