"""The root finder that serves every caller."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .arrays import Floats, Mask, all_of, clip, is_nan, where

_MAX_STEPS = 200
# From this error in a score, one more step of the secant method leaves about 1e-15.
_SECANT_TOLERANCE = 1e-10
_RESOLUTION = 4 * np.finfo(float).eps
_INF = np.float64(np.inf)


class Unfinished:
    """Collects answers as they come, so that only unfinished elements are evaluated."""

    def __init__(self, like: Floats) -> None:
        self.answers = like.copy()
        self._index = np.arange(like.size) if like.ndim else None

    def retire(self, done: Mask, answers: Floats, state: Sequence[Any]) -> Any:
        """Store the answers that are `done`; return the rest of `state`, or None."""
        if self._index is None:
            self.answers = answers
            return None if done else state
        self.answers[self._index] = answers
        if done.all():
            return None
        if not done.any():
            return state
        keep = np.flatnonzero(~done)
        self._index = self._index[keep]
        return [a[keep] if type(a) is np.ndarray else a for a in state]


def find_root(
    func: Callable[..., Any],
    start: Floats,
    low: Floats,
    high: Floats,
    args: Sequence[Floats] = (),
    *,
    tolerance: float = _SECANT_TOLERANCE,
    probe: Floats = None,
) -> Floats:
    """Find where ``func(x, *args)`` crosses zero upwards, for x in [low, high].

    Takes Newton or secant steps inside a bracket, and bisects when they stall.

    Parameters
    ----------
    func
        Returns ``(value, slope)``, or the value alone if `probe` is given. A third
        item may mark the steps that are known to land on the root.
    start, low, high, args
        Scalars, or 1-D arrays as long as `start`.
    tolerance
        Once ``abs(value)`` is below this, one last step is taken unchecked.
    probe
        Length of the first step of the secant method.

    Returns
    -------
    The root; the nearer limit if it lies outside them; NaN where `func` is NaN.
    """
    x = clip(start, low, high)
    rows = Unfinished(x)
    left, right, last_x, last_value = -_INF, _INF, x, _INF
    for count in range(_MAX_STEPS):
        if probe is None:
            value, slope, *lands = func(x, *args)
        else:
            value, lands = func(x, *args), []
            slope = (value - last_value) / (x - last_x) if count else abs(value) / probe
        step = x - value / slope
        close = abs(value) <= tolerance
        if lands:
            close = close | lands[0]
            if count == 0 and all_of(lands[0] & (abs(step) < _INF)):
                return clip(step, low, high)
        left, right = where(value < 0, x, left), where(value > 0, x, right)
        sound = (left < step) & (step < right)
        if count > 3:
            sound = sound & (close | (abs(value) < 0.5 * abs(last_value)))
        elif count == 0 and probe is not None:
            sound = sound & (abs(value) > tolerance)
        if not all_of(sound):
            # Bisect on the asinh scale, since a bracket may span many magnitudes.
            middle = np.sinh((np.arcsinh(left) + np.arcsinh(right)) / 2)
            middle = where(right - left < 1, (left + right) / 2, middle)
            step = where(sound, step, where(close, x, middle))
            step = where(is_nan(value), value, step)
        step = clip(step, low, high)
        tight = right - left <= _RESOLUTION * (1 + abs(x))
        done = close | tight | (step == x) | is_nan(value)
        state = rows.retire(done, step, (step, x, value, left, right, low, high, *args))
        if state is None:
            return rows.answers
        x, last_x, last_value, left, right, low, high, *args = state
    raise RuntimeError(
        f"A root search did not converge in {_MAX_STEPS} steps. This is a defect in "
        "exactcorr; please report it with the call that raised it."
    )
