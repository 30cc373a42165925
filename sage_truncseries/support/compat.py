"""Everything that differs between Sage versions or reaches past Sage's public interface."""

from __future__ import annotations

import sys
from collections.abc import Callable
from functools import lru_cache
from inspect import signature
from types import FrameType
from typing import Any

from sage.data_structures.stream import Stream_exact, Stream_function, Stream_zero
from sage.rings import lazy_series_ring
from sage.rings.polynomial import polynomial_ring

from .aliases import Field, Number, Polynomial, Ring, Series

UnivariateRing = (
    getattr(polynomial_ring, "PolynomialRing_generic", None)
    or polynomial_ring.PolynomialRing_general
)


def _is_species_series(value: Any) -> bool:
    # Up to Sage 9.6, LazyPowerSeriesRing was an unrelated class of the species code.
    return type(value).__module__ == "sage.combinat.species.series"


def is_lazy_ring(ring: Ring) -> bool:
    names = ("LazyLaurentSeriesRing", "LazyPowerSeriesRing")
    classes = tuple(getattr(lazy_series_ring, n) for n in names if hasattr(lazy_series_ring, n))
    return isinstance(ring, classes) or _is_species_series(ring)


def lazy_variable(ring: Ring) -> str | None:
    """The name of the variable of a lazy series ring; None if there are several."""
    if _is_species_series(ring):
        return str(ring._name or "x")
    return str(ring.variable_name()) if len(ring.variable_names()) == 1 else None


@lru_cache(maxsize=256)
def _class_names(cls: Any) -> frozenset[str]:
    return frozenset(base.__name__ for base in cls.__mro__)


def _is_a(value: Any, class_name: str) -> bool:
    # By name, for classes that have moved between modules.
    cls: Any = type(value)
    return class_name in _class_names(cls)


def is_rational_function_field(ring: Ring) -> bool:
    return _is_a(ring, "RationalFunctionField")


def is_laurent_polynomial_ring(ring: Ring) -> bool:
    return _is_a(ring, "LaurentPolynomialRing_univariate")


def is_ore_ring(ring: Ring) -> bool:
    """Sage's own Ore polynomials, or those of the package ore_algebra."""
    return _is_a(ring, "OrePolynomialRing") or _is_a(ring, "OreAlgebra_generic")


def is_notebook(display: Any) -> bool:
    return _is_a(display._backend, "BackendIPythonNotebook")


def is_displaying() -> bool:
    """Whether Sage is writing the value of an input at the prompt."""
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__") != "sage.repl.display.pretty_print":
        frame = frame.f_back
    return frame is not None


def lazy_terms(series: Series) -> tuple[Callable[[int], Number], int]:
    """The coefficient function of a lazy series, and an index below which it is zero."""
    if _is_species_series(series):
        return series.coefficient, 0
    return series.__getitem__, int(series._coeff_stream._approximate_order)


def stream_of(series: Series) -> Any:
    return series._coeff_stream


def is_lazy_zero(series: Series) -> bool:
    return isinstance(series._coeff_stream, Stream_zero)


def lazy_degree(series: Series) -> int | None:
    """The last power of a lazy series that Sage knows to end; -1 for zero."""
    stream = series._coeff_stream
    if isinstance(stream, Stream_zero):
        return -1
    is_finite = isinstance(stream, Stream_exact) and not stream._constant
    return int(stream._degree) - 1 if is_finite else None


def lazy_as_fraction(series: Series, x: Polynomial) -> Any:
    """The rational function that Sage knows a lazy series to be, or None."""
    stream = getattr(series, "_coeff_stream", None)
    if isinstance(stream, Stream_zero):
        return x.parent().zero()
    if not isinstance(stream, Stream_exact):
        return None
    head = x.parent()(list(stream._initial_coefficients)) * x ** stream.order()
    if not stream._constant:
        return head
    return head + x.parent()(stream._constant) * x**stream._degree / (1 - x)


class FunctionStream(Stream_function):
    """The terms of a lazy Laurent series, from a function that is kept as it was given."""

    def __init__(self, field: Field, function: Callable[[int], Number], start: int) -> None:
        self.field, self.function = field, function
        if "ring" in signature(Stream_function.__init__).parameters:
            super().__init__(function, field, True, start)
        else:
            super().__init__(function, True, start)

    def series(self, name: str) -> Series:
        ring = lazy_series_ring.LazyLaurentSeriesRing(self.field, name)
        return ring.element_class(ring, self)


def function_behind(series: Series) -> Any:
    """The function of a lazy series that came from a ``FunctionStream``, or None."""
    stream = getattr(series, "_coeff_stream", None)
    return stream.function if isinstance(stream, FunctionStream) else None


def recursive_stream_state(value: Any) -> dict | None:
    """For a lazy series defined by recursion, such as ``exp``: a state that can be pickled."""
    if not _is_a(value, "Stream_uninitialized") or getattr(value, "_target", None) is None:
        return None
    return {name: entry for name, entry in vars(value).items() if name not in ("_iter", "_cache")}


def restart_recursive_stream(stream: Any, state: dict) -> None:
    vars(stream).update(state, _cache=[])
    stream._iter = stream.iterate_coefficients()
