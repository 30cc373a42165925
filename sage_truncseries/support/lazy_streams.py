"""Mend Sage's lazy series after an error or an interrupt within one of their terms.

A dense stream of terms draws on a generator, which an exception ends, or puts out of step. The
kinds that are known here are restarted. Any other is *spoiled*: it is never asked again.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from types import CellType, CodeType, FunctionType, MethodType
from typing import Any
from weakref import WeakValueDictionary

from sage.misc.cachefunc import CachedFunction

# The generators that begin at the stream's first term, and need nothing but other streams.
_RESTARTABLE = ("Stream_inexact", "Stream_function", "Stream_cauchy_invert", "Stream_uninitialized")
# The kinds whose only state is a cache of terms, and such a generator.
_KNOWN = frozenset(
    "Stream_" + kind
    for kind in """exact zero function taylor uninitialized add sub neg lmul rmul shift truncated
    cauchy_mul cauchy_mul_commutative cauchy_invert cauchy_compose map_coefficients derivative
    integral""".split()
)
_LAZY_MODULES = ("sage.data_structures.stream", "sage.rings.lazy_series")
_SPECIES_MODULE = "sage.combinat.species.series"
_EMPTY_CELL = CellType()
_spoiled: WeakValueDictionary[int, Any] = WeakValueDictionary()  # streams compare by their terms


def globals_used(function: FunctionType) -> dict[str, Any]:
    def names_in(code: CodeType) -> set[str]:
        inner = (names_in(c) for c in code.co_consts if isinstance(c, CodeType))
        return set(code.co_names).union(*inner)

    scope = function.__globals__
    return {name: scope[name] for name in sorted(names_in(function.__code__)) if name in scope}


def _parts(value: Any) -> list[Any]:
    kind = type(value)  # isinstance would resolve Sage's lazy imports
    if kind in (list, tuple, dict):
        return list(value.values() if kind is dict else value)
    if kind is FunctionType:
        is_library = (value.__module__ or "").startswith(("sage.", "sage_truncseries."))
        parts = [] if is_library and value.__qualname__ != "<lambda>" else [globals_used(value)]
        cells = (cell for cell in value.__closure__ or () if cell != _EMPTY_CELL)
        return [*parts, value.__defaults__, *(cell.cell_contents for cell in cells)]
    if kind is MethodType:
        return [value.__self__]
    if kind is partial:
        return [value.func, value.args, value.keywords]
    if kind is CachedFunction:
        return [value.f]
    if str(kind.__module__).startswith(_LAZY_MODULES):
        return [part for name, part in vars(value).items() if name != "_cache"]
    return []


def _reached(start: Any) -> Iterator[Any]:
    """What a function or a lazy series may ask for terms."""
    seen, waiting = {}, [start]
    while waiting:
        if id(value := waiting.pop()) not in seen:
            seen[id(value)] = value
            waiting += _parts(value)
            yield value


def _is_dense(value: Any) -> bool:
    return type(value).__module__ == _LAZY_MODULES[0] and not getattr(value, "_is_sparse", True)


def _can_restart(stream: Any) -> bool:
    owner = stream.iterate_coefficients.__qualname__.removesuffix(".iterate_coefficients")
    return owner in _RESTARTABLE and getattr(stream, "_eqs", None) is None


def _is_fragile(value: Any) -> bool:
    kind = type(value)
    if not any(
        base.__module__ == _LAZY_MODULES[0] and base.__name__ == "Stream" for base in kind.__mro__
    ):
        return bool(kind.__module__ == _SPECIES_MODULE)
    if kind.__module__ != _LAZY_MODULES[0] or kind.__name__ not in _KNOWN:
        return True
    return _is_dense(value) and hasattr(value, "iterate_coefficients") and not _can_restart(value)


def fragile_streams(source: Any) -> list[Any]:
    """Those behind a function or a lazy series that cannot be restarted."""
    return [value for value in _reached(source) if _is_fragile(value)]


def spoil(streams: list[Any]) -> None:
    _spoiled.update({id(stream): stream for stream in streams})


def is_spoiled(streams: list[Any]) -> bool:
    return any(id(stream) in _spoiled for stream in streams)


def restart_streams(source: Any) -> list[Any]:
    """Returns what was discarded, to be kept until the interrupt is over.

    Until then, old versions of cysignals collect all garbage for each integer that is freed.
    """
    discarded = []
    for stream in _reached(source):
        if _is_dense(stream) and hasattr(stream, "_iter") and _can_restart(stream):
            if hasattr(stream, "_offset"):
                stream._offset = stream._approximate_order
            discarded += [stream._cache, stream._iter]
            stream._cache, stream._iter = [], stream.iterate_coefficients()
    return discarded
