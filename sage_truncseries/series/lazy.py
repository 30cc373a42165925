"""Lazy series that solve again when they are asked for more terms, and that can be saved."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..constants.embeddings import conversion
from ..kernels.jets import Jet
from ..storage import stored
from ..support.aliases import Field, Number, Series
from ..support.compat import FunctionStream
from ..support.interrupts import guarded


@stored("lazy terms")
class _Stream(FunctionStream):
    def _state(self) -> tuple:
        return self.field, self.function, int(self._approximate_order)


def lazy_from_function(
    field: Field, name: str, function: Callable[[int], Number], start: int
) -> Series:
    return _Stream(field, function, start).series(name)


@stored("terms of a solution")
class _Extender:
    """Coefficients on demand; ``compute(top)`` solves again, with twice the terms."""

    def __init__(self, known: Jet, compute: partial[Jet]) -> None:
        self.known, self.compute = known, compute

    def _state(self) -> tuple:
        return self.known, self.compute

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Extender) and self._problem() == other._problem()

    def _problem(self) -> tuple:
        return self.compute.func, self.compute.args, self.compute.keywords

    @guarded
    def __call__(self, n: int) -> Number:
        field = self.known.field
        if n >= self.known.prec:
            longer = self.compute(max(int(n), 2 * self.known.prec))
            self.known = longer.mapped(conversion(longer.field, field))
        return self.known[int(n)]


def lazy_series(known: Jet, name: str, compute: partial[Jet]) -> Series:
    """``compute`` is a ``stored_function`` with all its arguments but ``top``."""
    return lazy_from_function(known.field, name, _Extender(known, compute), known.valuation())
