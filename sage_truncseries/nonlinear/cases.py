"""First terms with free constants, and the cases into which a condition on those splits them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from ..constants.element import Constant
from ..constants.embeddings import FieldMap
from ..constants.symbolic_field import CONSTANTS
from ..constants.values import NoValue
from .conditions import Unsolved, solved, vanishing_factors

SPARE_CONSTANTS = 3  # beyond the order; with more of them, a search is going nowhere
_Case = TypeVar("_Case", bound="Case")


@dataclass(frozen=True, kw_only=True)
class Case:
    """The ``free`` constants, from the oldest on, take all values at which no number in
    ``nonzero`` vanishes. ``fixed`` has the values of those that were solved for."""

    free: tuple[str, ...] = ()
    nonzero: Mapping[str, Constant] = field(default_factory=dict)  # by their text
    fixed: Mapping[str, Constant] = field(default_factory=dict)

    def _mapped(self: _Case, put: FieldMap) -> _Case:
        """With a substitution applied to all that a subclass holds."""
        raise NotImplementedError

    def has_free(self, *numbers: Constant) -> bool:
        return any(number._parameters() & set(self.free) for number in numbers)

    def _open_factors(self, value: Constant) -> dict[str, Constant]:
        factors = {str(factor): factor for factor in vanishing_factors(value, self.free)}
        return {text: factor for text, factor in factors.items() if text not in self.nonzero}

    def never_vanishes(self, value: Constant) -> bool:
        return bool(value) and not self._open_factors(value)

    def excluding(self: _Case, value: Constant) -> _Case:
        """The part where a value, which is not zero throughout, is not zero."""
        new = self._open_factors(value)
        return replace(self, nonzero={**self.nonzero, **new}) if new else self

    def imposing(self: _Case, value: Constant) -> Iterator[_Case]:
        """All parts where a value is zero; ``Unsolved`` if they cannot be written down."""
        if not value:
            yield self
            return
        rest = self
        for factor in self._open_factors(value).values():
            name, lead, roots = solved(factor, self.free)
            try:
                for root in roots:
                    yield from rest.excluding(lead).setting({name: root})
                for special in rest.imposing(lead):
                    yield from special.imposing(factor._substituted(special.fixed))
            except (NoValue, ZeroDivisionError):
                raise Unsolved(factor) from None
            rest = rest.excluding(factor)

    def setting(self: _Case, values: Mapping[str, Constant]) -> list[_Case]:
        """The part, if any, where some constants have these values."""
        put = FieldMap(CONSTANTS, CONSTANTS, lambda number: number._substituted(values))
        images = [put(number) for number in self.nonzero.values()]
        if not all(images):
            return []
        fixed = {**{name: put(value) for name, value in self.fixed.items()}, **values}
        free = tuple(name for name in self.free if name not in values)
        case = replace(self._mapped(put), free=free, nonzero={}, fixed=fixed)
        for image in images:
            case = case.excluding(image)
        return [case]
