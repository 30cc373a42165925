"""The names that saved files refer to. This module and its functions must never move.

An object is saved as a tag, a format version and a state of plain Sage objects, so classes can be
renamed and moved. To change a state, raise ``FORMAT_VERSION`` and convert old ones in ``restore``.
"""

from __future__ import annotations

import builtins
import io
import marshal
import pickle
import sys
from collections.abc import Callable
from functools import lru_cache, reduce
from importlib import import_module
from importlib.util import MAGIC_NUMBER
from operator import getitem
from pkgutil import walk_packages
from types import CellType, FunctionType, ModuleType
from typing import Any, TypeVar

from sage.misc.cachefunc import CachedFunction, cached_function
from sage.misc.lazy_import import LazyImport
from sage.symbolic.expression import Expression
from sage.symbolic.ring import SR

from .support import compat
from .support.lazy_streams import globals_used

FORMAT_VERSION = 3
_constructors: dict[str, Callable[..., Any]] = {}
_Class = TypeVar("_Class", bound=type)
_Memoized: Any = type(lru_cache(len))


def stored(tag: str) -> Callable[[_Class], _Class]:
    """Pickle a class by ``_state()``, which ``_from_state`` or else the class itself takes back."""

    def register(cls: Any) -> Any:
        _constructors[tag] = getattr(cls, "_from_state", cls)
        cls.__reduce__ = lambda self: (restore, (tag, FORMAT_VERSION, self._state()))
        return cls

    return register


def stored_function(tag: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Pickle a function by its tag, as when a lazy series holds it in a ``partial``."""

    def register(function: Callable[..., Any]) -> Callable[..., Any]:
        tagged = _TaggedFunction(tag, function)
        _constructors[tag] = lambda: tagged
        return tagged

    return register


class _TaggedFunction:
    def __init__(self, tag: str, function: Callable[..., Any]) -> None:
        self.tag, self.function = tag, function

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.function(*arguments, **options)

    def __reduce__(self) -> tuple:
        return restore, (self.tag, FORMAT_VERSION, ())


def restore(tag: str, version: int, state: tuple) -> Any:
    if tag not in _constructors:  # classes register when their modules are first used
        for module in walk_packages(import_module(__package__).__path__, f"{__package__}."):
            import_module(module.name)
    if version > FORMAT_VERSION or tag not in _constructors:
        raise ValueError("this object was saved by a later release of sage_truncseries; upgrade")
    return _constructors[tag](*(_from_format_1(tag, state) if version == 1 else state))


def _from_format_1(tag: str, state: tuple) -> tuple:
    """There, a result held its operator where it now holds a source."""

    def source(operator: Any) -> Any:
        return restore("operator source", FORMAT_VERSION, (operator,))

    if tag in ("laurent solutions", "formal solutions", "undetermined"):
        return source(state[0]), *state[1:]
    if tag == "formal solution" and (origin := state[5]) is not None:
        return *state[:5], (source(origin[0]), *origin[1:]), state[6]
    return state


def pack_code(value: Any) -> tuple[tuple[bytes, bytes] | None, str | None]:
    """Pickle an object with the lambdas and prompt-defined functions in it, by their code.

    Also returns why a new process could not load it, if that is so.
    """
    buffer = io.BytesIO()
    pickler = _CodePickler(buffer, protocol=4)
    try:
        pickler.dump(value)
        pickle.loads(buffer.getvalue())
    except Exception as error:  # any object may be reached, and each fails in its own way
        return None, str(error)
    return (MAGIC_NUMBER, buffer.getvalue()), pickler.fault


def unpack_code(packed: tuple[bytes, bytes]) -> Any:
    magic, data = packed
    # Byte code is tied to one Python version; under another it could crash the interpreter.
    if magic != MAGIC_NUMBER and blank_function.__name__.encode() in data:
        raise ValueError("it was saved under another version of Python")
    return pickle.loads(data)


def blank_function(code: bytes, name: str, cells: int) -> FunctionType:
    closure = tuple(CellType() for _ in range(cells))
    return FunctionType(
        marshal.loads(code), {"__builtins__": builtins, "__name__": "__main__"}, name, None, closure
    )


def fill_function(function: FunctionType, state: tuple) -> None:
    names, function.__defaults__, function.__kwdefaults__, contents, *attributes = state
    vars(function).update(*attributes)  # format 1 has none
    function.__globals__.update(names)
    for cell, content in zip(function.__closure__ or (), contents, strict=True):
        cell.cell_contents = content


def fill_cache(function: Any, values: dict) -> None:
    function.cache.update(values)


def restart_stream(stream: Any, state: dict) -> None:
    compat.restart_recursive_stream(stream, state)


def restore_callable(formula: Any, arguments: tuple) -> Any:
    return formula.function(*arguments)


def restore_sage_name(name: str) -> Any:
    return getattr(import_module("sage.all"), name)


def restore_cached(function: FunctionType) -> Any:
    return cached_function(function)


def restore_memoized(function: FunctionType, options: dict) -> Any:
    return lru_cache(**options)(function)


class _SageName(str):
    """A global of Sage's prompt. Some cannot be pickled, and others move between versions."""

    def __reduce__(self) -> tuple:
        return restore_sage_name, (str(self),)


def _globals_of(function: FunctionType) -> dict[str, Any]:
    prompt = vars(sys.modules["sage.all"]) if "sage.all" in sys.modules else {}
    return {
        name: _SageName(name) if name in prompt and _is_same(value, prompt[name]) else value
        for name, value in globals_used(function).items()
    }


def _is_same(value: Any, sages: Any) -> bool:
    """A lazy import replaces itself, but only in the namespace that it was made for."""
    if value is sages or type(value) is not LazyImport:
        return value is sages
    return value._get_object() is sages


def _is_importable(value: Any) -> bool:
    name = getattr(value, "__qualname__", None) or value.__name__
    module = None if value.__module__ == "__main__" else sys.modules.get(value.__module__)
    found = reduce(lambda home, part: getattr(home, part, None), name.split("."), module)
    # Sage runs some scripts in the namespace of sage.all.
    return found is value and value.__module__ not in ("sage.all", "sage.all_cmdline")


class _CodePickler(pickle.Pickler):
    fault: str | None = None

    def reducer_override(self, value: Any) -> Any:
        if type(value) is LazyImport:
            return getitem, ([value._get_object()], 0)
        if isinstance(value, ModuleType):
            return import_module, (value.__name__,)
        if isinstance(value, Expression) and value.parent() is not SR:
            return restore_callable, (SR(value), value.arguments())  # Sage drops the arguments
        if (stream := compat.recursive_stream_state(value)) is not None:
            return object.__new__, (type(value),), stream, None, None, restart_stream
        if isinstance(value, type) and value.__module__ == "__main__":
            self.fault = f"only this session has the class {value.__name__}"
        if type(value) not in (FunctionType, CachedFunction, _Memoized) or _is_importable(value):
            return NotImplemented
        if type(value) is CachedFunction:
            return restore_cached, (value.f,), dict(value.cache), None, None, fill_cache
        if type(value) is _Memoized:
            return restore_memoized, (value.__wrapped__, value.cache_parameters())
        cells = [cell.cell_contents for cell in value.__closure__ or ()]
        state = _globals_of(value), value.__defaults__, value.__kwdefaults__, cells, vars(value)
        # Filled in afterwards, so that a function may refer to itself.
        blank = marshal.dumps(value.__code__), value.__name__, len(cells)
        return blank_function, blank, state, None, None, fill_function
