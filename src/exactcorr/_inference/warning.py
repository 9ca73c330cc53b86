"""The library's warning class, and a way to aim it at the user's line."""

import inspect
import warnings


class ExactCorrWarning(UserWarning):
    """A result is returned, but something about it needs your attention."""


def warn(message: str) -> None:
    """Warn, attributing the warning to the first caller outside the library."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("exactcorr."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ExactCorrWarning, stacklevel=level)
