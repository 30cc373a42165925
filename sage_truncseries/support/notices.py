"""Warnings that point at the user's line, however deep in the package they arise."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from types import FrameType

# Set by a caller that has put names of its own into the user's problem.
rewording: ContextVar[Callable[[str], str]] = ContextVar("rewording", default=str)


def warn(message: str) -> None:
    message, level = rewording.get()(message), 2
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("sage_truncseries"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
