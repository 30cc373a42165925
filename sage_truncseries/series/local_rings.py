"""Sage's rings in the local variable, as subclasses that know their point.

So the point survives an operand on the left, and an entry of a vector or a matrix. Two such rings
have a common one only if their points have the same value.
"""

from __future__ import annotations

import operator
from functools import lru_cache
from typing import Any, ClassVar

from sage.categories.action import Action
from sage.categories.commutative_rings import CommutativeRings
from sage.categories.homset import Hom
from sage.categories.morphism import Morphism, SetMorphism
from sage.categories.pushout import ConstructionFunctor
from sage.categories.rings import Rings
from sage.misc.classcall_metaclass import typecall
from sage.structure.coerce_exceptions import CoercionException
from sage.structure.element import parent
from sage.structure.parent import Parent
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from ..constants.fields import is_polynomial_ring
from ..constants.formulas import to_formula
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..reading.sage_series import series_ring
from ..support.aliases import Ring
from ..support.interrupts import guarded
from .formal_ring import FormalRing
from .sage_forms import (
    Form,
    exact,
    is_series,
    mapped,
    numbers_below,
    shown,
    variable_names,
    variable_of,
)
from .symbolic_operands import depends_on, joined

OPERATIONS = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "truediv": operator.truediv,
}


def is_ring_of_operands(other: Any, ring: Ring) -> bool:
    """Whether its elements are numbers or functions; the others know how to take a series."""
    if not isinstance(other, Parent) or isinstance(other, FormalRing):
        return False
    is_built_on_series = isinstance(other.base_ring(), (LocalRing, FormalRing))
    return other is ring or (other in CommutativeRings() and not is_built_on_series)


class LocalRing:
    """For a subclass of one of Sage's rings, which ``_initialise`` sets up like ``_sage_ring``.

    At the origin it *stands in* for that ring: it is equal to it, and its elements name that one as
    their parent. Only coercion tells the two apart, or ``exp(-x)*f`` would be left to Sage.
    """

    element_class: ClassVar[Any]
    _sage_ring_over: ClassVar[Any]  # takes the constants and the name of the variable

    def __init__(self, ring: Ring, chart: Chart) -> None:
        self._sage_ring, self._chart, self._named_parent = ring, chart, self
        self._initialise(ring)
        if _stands_in(ring, chart):
            self._unset_coercions_used()  # type: ignore[attr-defined]
            to_plain = SetMorphism(Hom(self, ring, Rings()), operator.attrgetter("_exact"))
            self.register_embedding(to_plain)  # type: ignore[attr-defined]
            ring.coerce_map_from(self)  # Sage keeps the map; it seeks none from an equal ring
            self._named_parent = ring

    def _initialise(self, ring: Ring) -> None:
        raise NotImplementedError

    def __eq__(self, other: object) -> bool:
        return self._named_parent is getattr(other, "_named_parent", other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        """Not that of Sage's ring, or Sage's caches would hand out modules over one for the other."""
        return id(self)

    def _state(self) -> tuple:
        return self._sage_ring, self._chart

    @classmethod
    def _from_state(cls, ring: Ring, chart: Chart) -> Ring:
        return local_ring(cls, ring, chart)

    def _sage_element(self, *arguments: Any, **options: Any) -> Form:
        return self._sage_ring.element_class(self._sage_ring, *arguments, **options)

    def _unit(self) -> Any:
        return self._element(self._sage_ring.one())

    def _element(self, form: Form) -> Any:
        return self.element_class._of(form, self._chart, self._sage_ring.base_ring() is SR, self)

    def _element_constructor_(self, value: Any = 0, *more: Any, **options: Any) -> Any:
        ring, chart, unit = self._sage_ring, self._chart, self._unit()
        numbers, given = ring.base_ring(), value
        value = unit._lowered(value)
        if variable_of(value) != chart.variable and depends_on(value, chart.name):
            value = unit._beside(value)[1]
        if variable_of(value) == chart.variable and parent(value) is not numbers:
            if numbers is SR and (terms := exact(value)).base_ring() is not SR:
                terms = mapped(terms, joined(terms.base_ring(), CONSTANTS)[0])
                if terms.base_ring() is CONSTANTS:
                    return self._from_constants(terms, given, *more, **options)
            into = joined(value.base_ring(), numbers)[0]
            value = shown(value) if numbers is SR else value
            value = mapped(value, into) if into.codomain is numbers is not SR else value
        elif numbers in (CONSTANTS, SR) and variable_names(parent(value)):
            value = numbers(value)  # Sage would take its parameter for the local variable
        return self._element(ring(value, *more, **options))._ended_like(given)

    def _from_constants(self, terms: Form, given: Any, *more: Any, **options: Any) -> Any:
        """An element of a ring over ``SR``, whose terms are never tested for zero there."""
        ring = self._over(CONSTANTS)
        is_pole = is_series(terms) and terms.valuation() < 0 and not ring.is_field()
        if not is_pole or not isinstance(given, Expression):
            return self._element(ring(terms, *more, **options))
        # Coercion from SR must not fail. A pole fits no power series, but arithmetic finds it.
        element = self._element(ring.zero())
        element._set(self, self._sage_ring([given]), terms)
        return element

    def _over(self, numbers: Ring) -> Ring:
        return self._sage_ring_over(numbers, self._chart.variable)

    def _coerce_map_from_base_ring(self) -> Morphism:
        """Through the constructor, which tells a formula in x from a constant."""
        numbers = self._sage_ring.base_ring()
        return SetMorphism(Hom(numbers, self, Rings()), self._element_constructor_)

    def _coerce_map_from_(self, other: Any) -> bool | None:
        if other is int or other is self._sage_ring.base_ring():
            return True
        try:
            common = self._pushout_(other)
        except CoercionException:
            return False
        return common is not None and getattr(common, "_sage_ring", None) is self._sage_ring

    def _pushout_(self, other: Any) -> Ring | None:
        """The parent of a sum with a typical element."""
        if not is_ring_of_operands(other, self):
            return None
        if other is SR:
            return local_ring(self.element_class._ring_class, self._over(SR), self._chart)
        try:
            return parent(self._unit() + _typical(other, self._chart))
        except (TypeError, ValueError, ArithmeticError, NotImplementedError) as error:
            raise CoercionException(str(error)) from None

    def construction(self) -> tuple[ConstructionFunctor, Ring]:
        r"""
        Return how this ring is built from its constants; Sage's own way would lose the point.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: F, K = desolve_series("y' = y", ics=[1, 1]).parent().construction()
            sage: F(QQbar).gen()
            (x - 1)
        """
        return _AtPoint(self), self._sage_ring.base_ring()

    def change_ring(self, R: Ring) -> Ring:
        r"""
        Return the ring at the same point over other constants.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: desolve_series("y' = y", ics=[1, 1]).parent().change_ring(QQbar).gen()
            (x - 1)
        """
        return local_ring(self.element_class._ring_class, self._over(R), self._chart)

    def fraction_field(self) -> Ring:
        r"""
        Return the field of fractions, at the same point.

        EXAMPLES::

            sage: from sage_truncseries import desolve_series
            sage: 1/desolve_series("y' = y", ics=[1, 1]).parent().fraction_field().gen()
            1/(x - 1)
        """
        return parent(self._unit()._lifted(self._sage_ring.fraction_field().one()))

    def _get_action_(self, other: Any, operation: Any, self_on_left: bool) -> Action | None:
        is_arithmetic = operation in OPERATIONS.values()
        if not is_arithmetic or other is self or not is_ring_of_operands(other, self):
            return None
        return _KeepsThePoint(other, self, not self_on_left, operation)


def _stands_in(ring: Ring, chart: Chart) -> bool:
    return chart.is_origin and ring.base_ring() is not SR


def _typical(ring: Ring, chart: Chart) -> Any:
    """An element that needs all that the ring has."""
    functions = series_ring(ring)
    if functions is not None:
        is_local = isinstance(ring, LocalRing) or functions.name == chart.variable
        if is_local or functions.kind in ("series", "lazy"):
            return ring.gen()
    if not depends_on(ring.one(), chart.name):
        return ring.one()
    numbers = numbers_below(ring)
    number = to_formula(numbers.gen()) if numbers.ngens() == 1 else 1
    pole = 0 if is_polynomial_ring(ring) else 1 / chart.symbolic() ** 2
    return number * sum(map(SR.symbol, variable_names(ring))) + pole


class _KeepsThePoint(Action):
    def _act_(self, other: Any, own: Any) -> Any:
        return own._combined(self.operation(), other, self.is_left())


class _AtPoint(ConstructionFunctor):
    rank = 9.5  # after polynomials in parameters, and before vectors and matrices

    def __init__(self, ring: Ring) -> None:
        super().__init__(Rings(), Rings())
        self.ring = ring

    def _apply_functor(self, numbers: Ring) -> Ring:
        functions = series_ring(numbers)
        is_series_ring = functions is not None and functions.kind in ("series", "lazy")
        is_operand = is_ring_of_operands(numbers, self.ring) and not is_series_ring
        if not is_operand or depends_on(numbers.one(), self.ring._chart.name):
            raise CoercionException(f"{numbers} is no ring of constants")
        return self.ring.change_ring(numbers)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, _AtPoint)
            and self.ring.element_class is other.ring.element_class
            and self.ring._chart.is_same(other.ring._chart)
        )

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.ring.element_class)

    def merge(self, other: ConstructionFunctor) -> ConstructionFunctor | None:
        if not isinstance(other, _AtPoint):
            return None
        return _AtPoint(self.ring._pushout_(other.ring))


def local_ring(kind: Any, ring: Ring, chart: Chart) -> Ring:
    return _local_ring(kind, ring, parent(chart.point), chart)


@lru_cache(maxsize=512)
@guarded
def _local_ring(kind: Any, ring: Ring, home: Any, chart: Chart) -> Ring:
    """``home``, the field of the point, tells equal points in different fields apart."""
    if _stands_in(ring, chart):  # in ``ring == other``, Python asks only a subclass first
        kind = type(kind.__name__, (kind, type(ring)), {})
    return typecall(kind, ring, chart)
