"""Warnings that point at the line which called the library."""

import sys
import warnings

from mod2vqls.errors import InputWarning


def warn(message: str, category: type[Warning] = InputWarning) -> None:
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("mod2vqls."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
