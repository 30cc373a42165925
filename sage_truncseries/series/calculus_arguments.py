"""The arguments that Sage's ``diff`` and ``integrate`` pass on to a series."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from sage.rings.integer import Integer


def _variable_name(variable: Any, default: str) -> str:
    if variable is not None and not str(variable).isidentifier():
        raise TypeError(f"expected a variable, not {variable}")
    return default if variable is None else str(variable)


def integration_variable(variable: Any, limits: Sequence[Any], default: str) -> str:
    """From arguments as Sage's ``integrate`` passes them on."""
    if limits or isinstance(variable, (list, tuple)):
        raise ValueError(
            "a series has no definite integral; for that of its known terms, integrate "
            "SR(f).truncate()"
        )
    return _variable_name(variable, default)


def differentiations(arguments: Sequence[Any], default: str) -> list[str]:
    """The variables in turn, from arguments as Sage's ``diff`` takes them: ``x, 2`` or ``2``."""
    names: list[str] = []
    is_repeatable = False
    for entry in arguments[0] if arguments and isinstance(arguments[0], list) else arguments or [1]:
        if not isinstance(entry, (int, Integer)):
            names.append(_variable_name(entry, default))
        elif entry < 0:
            raise ValueError(f"cannot differentiate {entry} times")
        else:
            names += [names.pop() if is_repeatable else default] * entry
        is_repeatable = not isinstance(entry, (int, Integer))
    return names
