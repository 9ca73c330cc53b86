"""Closed-form approximations from which the exact searches start.

They decide how many sums a search takes, and nothing else. They must be NaN only where
an argument is.
"""

import numpy as np

from .arrays import Floats, clip

# Odds and means are cut here, so that their cubes are finite.
_HUGE = 1e80


def _reach(score: Floats, df: Floats) -> Floats:
    """Approximate z at this score when rho is 0, by Cornish and Fisher's series."""
    return score / np.sqrt(df) * (1 + (score * score + 3) / (12 * df + abs(score) * 5))


def pearson_z(score: Floats, effect: Floats, df: Floats) -> Floats:
    """Approximate the atanh(r) that has this score."""
    zeta = np.arcsinh(effect)
    return zeta + np.tanh(zeta) / (2 * df + 2) + _reach(score, df)


def pearson_zeta(x: Floats, score: Floats, df: Floats) -> Floats:
    """Approximate the atanh(rho) under which `x` has this score."""
    start = np.arcsinh(x) - _reach(score, df)
    return start - np.tanh(start) / (2 * df + 2)


def mixture_log_quantile(score: Floats, mean: Floats, a: Floats, b: Floats, c: Floats) -> Floats:
    """Approximate the log of a quantile, as that of a central F; `mean` is that of I."""
    centre, mean = np.log((a + mean) / b), clip(mean, 0.0, _HUGE)
    spread = (a + mean * (2 + mean / c)) / ((a + mean) * (a + mean))
    return centre + score * np.sqrt(spread + 1 / b) + (1 / b - spread) * (score * score + 2) / 6


def mixture_mean(x: Floats, score: Floats, a: Floats, b: Floats, c: Floats) -> Floats:
    """Approximate the mean of I under which `x` has this score.

    The root of ``Gamma(a + I)`` less that of ``x Gamma(b)`` is nearly normal, and its
    variance and skewness hardly depend on the mean, so a few substitutions settle it.
    """
    x = clip(x, 0.0, _HUGE)
    centre, x_variance = np.sqrt(x * b * (b / (b + 0.25))), x / 4
    x_third, bend = x * np.sqrt(x / b) / 2, (score * score - 1) / 48
    mean = clip(x * b - a, 0.0, _HUGE)
    for _ in range(3):
        total, odds = a + mean, mean / c
        second = a + mean * (2 + odds)
        third = 2 * (a + mean * (3 + odds * (3 + odds)))
        own = second / (4 * total)
        variance = own + x_variance
        skew = (third - 6 * second * own) / (total * np.sqrt(total)) - x_third
        root = centre - score * np.sqrt(variance) - bend * skew / variance
        mean = clip(root * abs(root) + own - a, 0.0, _HUGE)
    return mean
