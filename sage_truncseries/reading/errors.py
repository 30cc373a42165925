"""Faults in an equation's unknowns, whatever form it was given in."""

from __future__ import annotations

from collections.abc import Sequence


def several_unknowns(names: Sequence[str]) -> ValueError:
    return ValueError(
        f"the equation has more than one unknown function: {', '.join(names)}; say which is "
        "to be solved for, and the others are arbitrary"
    )


def unknown_is_absent(names: Sequence[str] = ()) -> ValueError:
    message = f"the equation does not contain the unknown function {', '.join(names)}"
    return ValueError(message.rstrip())
