"""Probabilities as normal scores.

The *score* of a value x is the z for which ``Phi(z) = P(X <= x)``. This one number
holds both tails to full relative precision, never underflows, and is nearly linear in
whatever is being searched for.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .arrays import Floats, clip, where

#: With Halley's cubic convergence, the step from this score error leaves about 1e-14.
HALLEY_TOLERANCE = 3e-5
#: The same for the secant method.
SECANT_TOLERANCE = 1e-10

_SQRT_HALF = 0.5**0.5
_SQRT_HALF_PI = (np.pi / 2) ** 0.5


class Tail(NamedTuple):
    """The smaller tail and two derivatives of the cdf, in units of exp(log_unit)."""

    side: Floats  # +1 for the upper tail, -1 for the lower
    log_unit: Floats
    area: Floats
    first: Floats
    second: Floats


def tail_score(side: Floats, log_unit: Floats, area: Floats) -> Floats:
    """Return the score of the point that cuts off a `Tail`."""
    return -side * special.ndtri_exp(log_unit + np.log(area))


def score_derivatives(tail: Tail) -> tuple[Floats, Floats, Floats]:
    """Return the score, its slope, and its second derivative over its slope."""
    side, log_unit, area, first, second = tail
    score = tail_score(side, log_unit, area)
    mills_ratio = _SQRT_HALF_PI * special.erfcx(side * score * _SQRT_HALF)
    slope = first / area * mills_ratio
    return score, slope, second / first + score * slope


def halley(value: Floats, slope: Floats, bend: Floats) -> tuple[Floats, Floats]:
    """Return `value` and the slope that turns a Newton step into Halley's."""
    return value, slope * clip(1 - 0.5 * value * bend / slope, 0.5, 2.0)


def score_between(low: Floats, high: Floats) -> Floats:
    """Return the score of the probability between two scores."""
    mirror = low > -high
    low, high = where(mirror, -high, low), where(mirror, -low, high)
    log_low, log_high = special.log_ndtr(low), special.log_ndtr(high)
    outside = np.logaddexp(log_low, special.log_ndtr(-high))
    inside = log_high + np.log(-np.expm1(clip(log_low - log_high, -np.inf, 0.0)))
    inside = where(high == -np.inf, -np.inf, inside)
    return where(outside < inside, -special.ndtri_exp(outside), special.ndtri_exp(inside))
