"""Sage's lazy series from a function for their terms, in a form that can be saved."""

from __future__ import annotations

from collections.abc import Callable

from ..storage import stored
from ..support.aliases import Field, Number, Series
from ..support.compat import FunctionStream


@stored("lazy terms")
class _Stream(FunctionStream):
    def _state(self) -> tuple:
        return self.field, self.function, int(self._approximate_order)


def lazy_from_function(
    field: Field, name: str, function: Callable[[int], Number], start: int
) -> Series:
    return _Stream(field, function, start).series(name)
