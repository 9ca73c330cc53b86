"""Probabilities as normal scores.

The *score* of a value x is the z for which ``Phi(z) = P(X <= x)``. This one number
holds both tails to full relative precision, never underflows, and is nearly linear in
whatever is being searched for.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from .arrays import Floats, Mask, clip, where

#: With Halley's cubic convergence, the step from this score error leaves about 1e-14.
HALLEY_TOLERANCE = 3e-5
#: The same for the secant method.
SECANT_TOLERANCE = 1e-10
#: Terms of the series that `series_step` solves; measured, as the fastest in bulk.
SERIES_ORDER = 12
# The last terms that are kept, as a score. Those left out are hundreds of times less.
_SERIES_TOLERANCE = 1e-12
_RECENTRE = special.comb(np.arange(1, SERIES_ORDER + 1), np.arange(4)[:, None])

_SQRT_HALF = 0.5**0.5
_SQRT_HALF_PI = (np.pi / 2) ** 0.5


class Tail(NamedTuple):
    """The smaller tail and the Taylor series of the cdf, in units of exp(log_unit)."""

    side: Floats  # +1 for the upper tail, -1 for the lower
    log_unit: Floats
    area: Floats
    series: Floats  # The coefficients, from that of the first power.


def tail_score(side: Floats, log_unit: Floats, area: Floats) -> Floats:
    """Return the score of the point that cuts off a `Tail`."""
    return -side * special.ndtri_exp(log_unit + np.log(area))


def halley(tail: Tail, score: Floats, curve: float = 0.0) -> tuple[Floats, Floats]:
    """Return the tail's score less `score`, and the slope that gives Halley's step.

    The series' variable is ``h + curve * h**2 / 2 + ...`` for a step of h.
    """
    side, log_unit, area, series = tail
    at = tail_score(side, log_unit, area)
    mills_ratio = _SQRT_HALF_PI * special.erfcx(side * at * _SQRT_HALF)
    value, slope = at - score, series[0] / area * mills_ratio
    bend = 2 * series[1] / series[0] + curve + at * slope
    return value, slope * clip(1 - 0.5 * value * bend / slope, 0.5, 2.0)


def series_step(tail: Tail, score: Floats) -> tuple[Floats, Floats, Mask]:
    """Improve on `halley` by solving the whole series, whose variable is ``expm1(h)``.

    Also tell whether the step lands on `score`, to full precision. Where the series
    does not reach that far, the step is Halley's.
    """
    value, slope = halley(tail, score, 1.0)
    side, log_unit, area, series = tail
    wanted = side * (area - np.exp(special.log_ndtr(-side * score) - log_unit))
    change = np.expm1(-value / slope)
    terms = series * np.multiply.accumulate(change + np.zeros(series.shape))
    # The series again, in the relative error of `change`, and its inverse.
    total, first, second, third = np.einsum("ij,j...->i...", _RECENTRE, terms)
    error, second, third = (wanted - total) / first, second / first, third / first
    cubic = (2 * second * second - third) * error * error * error
    step = np.log1p(change * (1 + error * (1 - second * error) + cubic))
    # Two terms, since one alone may vanish by chance.
    doubt = (abs(terms[-1]) + abs(terms[-2])) / abs(first) + abs(error * error * error)
    # Further off, even a series that ends would lose digits to cancellation.
    lands = (doubt * abs(value) < _SERIES_TOLERANCE) & (abs(value) * (1 + abs(score)) < 1)
    return value, where(lands & (abs(value) > HALLEY_TOLERANCE), -value / step, slope), lands


def score_between(low: Floats, high: Floats) -> Floats:
    """Return the score of the probability between two scores."""
    mirror = low > -high
    low, high = where(mirror, -high, low), where(mirror, -low, high)
    log_low, log_high = special.log_ndtr(low), special.log_ndtr(high)
    outside = np.logaddexp(log_low, special.log_ndtr(-high))
    inside = log_high + np.log(-np.expm1(clip(log_low - log_high, -np.inf, 0.0)))
    inside = where(high == -np.inf, -np.inf, inside)
    return where(outside < inside, -special.ndtri_exp(outside), special.ndtri_exp(inside))
