"""Olkin and Pratt's (1958) unbiased estimators of rho and rho²."""

import numpy as np
from scipy import special

from .arrays import Floats, quiet, where

# From this c on, so many terms give 2F1 to 1e-16 on all of [0, 1]. SciPy's hyp2f1 is
# kept for smaller c only: for large c it overflows near 1.
_SERIES = 30


def _hypergeometric(a: float, c: Floats, z: Floats) -> Floats:
    """Return ``2F1(a, a; c; z)``, for a of at most 1."""
    total = 1.0
    for j in reversed(range(_SERIES)):
        total = 1 + total * z * (a + j) ** 2 / ((c + j) * (j + 1))
    return where(c < _SERIES, special.hyp2f1(a, a, np.minimum(c, _SERIES), z), total)


@quiet
def unbiased_r(r: Floats, df: Floats) -> Floats:
    """Estimate rho from r and its residual degrees of freedom."""
    # 1 - r**2 loses a tiny r. That matters only at df = 1, where the estimate is +-1.
    z = np.minimum((1 - r) * (1 + r), np.nextafter(1, 0))
    return where(df == 1, np.sign(r), r * _hypergeometric(0.5, df / 2, z))


@quiet
def unbiased_r2(r2: Floats, k: Floats, df: Floats) -> Floats:
    """Estimate rho² from R²; NaN for three observations, where no estimator exists."""
    series = _hypergeometric(1.0, df / 2 + 1, 1 - r2)
    # With few df the series is singular at R² = 0, where 1 - r2 loses the digits that count.
    g = df / 2 - 1
    singular = df / 2 * where(g == 0, -np.log(r2), (1 - r2**g / np.sinc(g)) / g)
    series = where((df < 3) & (r2 < 1e-9), singular, series)
    estimate = 1 - (df + k - 2) / df * (1 - r2) * series
    return where(df + k > 2, estimate, np.nan)
