"""Warnings that point at the user's line, however deep in the package they arise."""

from __future__ import annotations

import sys
import warnings
from types import FrameType


def warn(message: str) -> None:
    level = 2
    frame: FrameType | None = sys._getframe(1)
    while frame is not None and str(frame.f_globals.get("__name__")).startswith("sage_truncseries"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
