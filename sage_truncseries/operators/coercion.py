"""How operators meet Sage's other objects: coercions, pushouts, and errors that name the cause."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from types import FunctionType
from typing import Any

from sage.categories.action import Action
from sage.categories.commutative_rings import CommutativeRings
from sage.rings.number_field.number_field_base import NumberField
from sage.structure.coerce_exceptions import CoercionException
from sage.structure.element import parent
from sage.structure.parent import Parent
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR, SymbolicRing

from ..constants.fields import (
    OutsideField,
    coerces,
    common_field,
    constant_field,
    has_parameters,
    parameter,
    parameter_names,
)
from ..constants.floats import exact_value, is_float
from ..constants.symbolic_field import CONSTANTS
from ..kernels.chart import Chart
from ..reading.coefficients import as_tree, field_of_formula, tree_coefficient
from ..reading.sage_series import series_ring
from ..series.sage_forms import is_series
from ..support.aliases import Field, Ring
from .operator import Operator


class Coercion:
    """The part of an operator ring that Sage's coercion model calls."""

    _chart: Chart
    _derivatives: bool
    _element_constructor_: Callable[..., Operator]
    _over: Callable[..., Any]
    base_ring: Callable[[], Field]
    has_coerce_map_from: Callable[[Any], bool]
    variable_names: Callable[[], tuple[str, ...]]

    def _constants_in(self, other: Any) -> Ring | None:
        """The ring of constants that ``other`` would bring, if its elements belong here at all."""
        if isinstance(other, Coercion):
            alike = other._chart == self._chart and other._derivatives == self._derivatives
            alike = alike and other.variable_names() == self.variable_names()
            return other.base_ring() if alike else None
        functions = series_ring(other)
        if functions is not None and functions.name == self._chart.variable:
            return functions.base
        if functions is not None and functions.name not in parameter_names(self.base_ring()):
            # Only a field of fractions in another name counts as one of parameters.
            is_constant = functions.kind == "fraction" and functions.name != self._chart.name
            return other if is_constant else None
        return other

    def _coerce_map_from_(self, other: Any) -> bool:
        constants = self._constants_in(other)
        if self.base_ring() is CONSTANTS and constants is not None and has_parameters(constants):
            constants = constants.base_ring()
        return constants is not None and coerces(constants, self.base_ring())

    def _common_ring(self, other: Any) -> Coercion | None:
        constants = self._constants_in(other)
        if (
            constants is SR
            or not isinstance(constants, Parent)
            or not hasattr(constants, "characteristic")
        ):
            return None
        try:
            return self._over(common_field(self.base_ring(), constant_field(constants)))
        except (TypeError, ValueError, AttributeError, NotImplementedError):
            return None

    def _pushout_(self, other: Any) -> Coercion | None:
        common = self._common_ring(other)
        if common is None and series_ring(other) is not None:
            # Left alone, Sage would build series whose coefficients are operators.
            raise CoercionException(f"there is no common ring for {self} and {other}")
        return common

    def _get_action_(self, other: Any, operation: Any, self_on_left: bool) -> Action | None:
        if operation not in (operator.add, operator.sub, operator.mul, operator.truediv):
            return None
        is_foreign = other in (float, complex, FunctionType) or isinstance(
            other, (SymbolicRing, Coercion)
        )
        is_foreign |= isinstance(other, Parent) and other in CommutativeRings()
        # Left alone, Sage would take any number field for scalars of a field of parameters.
        is_misjudged = isinstance(other, NumberField) and not coerces(other, self.base_ring())
        if not (is_misjudged and has_parameters(self.base_ring())):
            if (
                not is_foreign
                or self.has_coerce_map_from(other)
                or self._common_ring(other) is not None
            ):
                return None
        return _MixedArithmetic(other, self, not self_on_left, operation)

    def _joined_with(self, value: Any) -> Any:
        """The ring in which an operator of this one and ``value`` can be combined."""
        if isinstance(value, Operator) and value.parent()._derivatives != self._derivatives:
            raise TypeError(
                "theta- and Dx-operators do not mix, as passing between them can lose terms; "
                "convert one explicitly, with A(L)"
            )
        if (common := self._common_ring(parent(value))) is not None:
            return common
        if is_float(value) or _is_series_over_formulas(value):
            return self._holding([value])
        if not isinstance(value, Expression):
            return self
        ring = self._holding([value])
        if self.base_ring() is not CONSTANTS and value.parent() is SR:
            own = self._chart.name, self._chart.variable
            for name in sorted(set(map(str, value.variables())) - set(own)):
                parameter(self.base_ring(), name)  # arithmetic makes no symbol a parameter
        return ring

    def _holding(self, values: Iterable[Any], constants: bool = False) -> Any:
        """This ring, with its constants enlarged to hold those in the values; symbols too.

        With ``constants``, the values must be such.
        """
        ring = self
        for value in values:
            value = exact_value(value) if is_float(value) else value
            if _is_series_over_formulas(value):
                is_held = ring._holding(value.coefficients()) is ring
                ring = ring if is_held else ring._over(CONSTANTS)
                continue
            if not isinstance(value, Expression):
                ring = ring._common_ring(parent(value)) or ring
                continue
            node = as_tree(value, self._chart)
            if constants and not node.is_constant:
                raise ValueError(
                    f"{value} is no constant: it depends on the variable {self._chart.name}"
                )
            try:
                tree_coefficient(node, ring.base_ring(), self._chart)
            except OutsideField:
                needed = field_of_formula(node, self._chart)
                ring = ring._over(common_field(ring.base_ring(), needed))
        return ring


def _is_series_over_formulas(value: Any) -> bool:
    """``SR`` holds too much to be coerced from, so its terms decide the constants."""
    return is_series(value) and value.base_ring() is SR


class _MixedArithmetic(Action):
    """Arithmetic with what has no coercion: its value decides the ring, or the error.

    A symbolic expression may or may not be a series, so no coercion can exist; and for floats
    and other variables, Sage's own message would not name the cause.
    """

    def _act_(self, other: Any, own: Operator) -> Operator:
        ring = own.parent()._joined_with(other)
        is_formula = isinstance(other, Expression)  # even f'(x) is a coefficient here
        operands = ring([other] if is_formula else other), ring(own)
        return self.operation()(*(operands if self.is_left() else reversed(operands)))
