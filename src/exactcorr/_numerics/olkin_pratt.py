"""Olkin and Pratt's (1958) unbiased estimators of rho and rho²."""

import numpy as np
from scipy import special

from .arrays import Floats, quiet, where

# From this c on, so many terms give 2F1 to 1e-16 on all of [0, 1]. SciPy's hyp2f1 is
# kept for smaller c only: for large c it overflows near 1.
_SERIES = 30
# Below this x, 1 - x has lost the digits that a singularity at x = 0 depends on.
_NEAR_SINGULARITY = 1e-9


def _hypergeometric(a: float, c: Floats, x: Floats) -> Floats:
    """Return ``2F1(a, a; c; 1 - x)``, for a of at most 1."""
    series = 1.0
    for j in reversed(range(_SERIES)):
        series = 1 + series * (1 - x) * (a + j) ** 2 / ((c + j) * (j + 1))
    value = where(c < _SERIES, special.hyp2f1(a, a, np.minimum(c, _SERIES), 1 - x), series)

    # The leading terms of the expansion about x = 0, which is logarithmic if g is 0.
    g, rgamma2 = c - 2 * a, special.rgamma(a) ** 2
    power = special.gamma(g) * special.rgamma(c - a) ** 2 + x**g * special.gamma(-g) * rgamma2
    logarithm = (2 * (special.digamma(1) - special.digamma(a)) - np.log(x)) * rgamma2
    singular = special.gamma(c) * where(g == 0, logarithm, power)
    return where((x < _NEAR_SINGULARITY) & (g < 0.9), singular, value)


@quiet
def unbiased_r(r: Floats, df: Floats) -> Floats:
    """Estimate rho from r and its residual degrees of freedom; at df = 1 it is the sign."""
    factor = _hypergeometric(0.5, df / 2, np.maximum(r * r, np.finfo(float).tiny))
    return where(df == 1, np.sign(r), r * factor)


@quiet
def unbiased_r2(r2: Floats, k: Floats, df: Floats) -> Floats:
    """Estimate rho² from R²; NaN for three observations, where no estimator exists."""
    estimate = 1 - (df + k - 2) / df * (1 - r2) * _hypergeometric(1.0, df / 2 + 1, r2)
    return where(df + k > 2, estimate, np.nan)
