"""Messages: warnings that point at the user's line, and quotes that fit into one."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from contextvars import ContextVar
from types import FrameType

# Set by a caller that has put names of its own into the user's problem.
rewording: ContextVar[Callable[[str], str]] = ContextVar("rewording", default=str)
_LONGEST_QUOTE = 200


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def warn(message: str) -> None:
    message, level = rewording.get()(message), 2
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("sage_truncseries"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
