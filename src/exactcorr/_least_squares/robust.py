"""Effective degrees of freedom for data that are not normal.

The exact laws are kept, at the degrees of freedom under which their variance is the
one that the jackknife finds. These are never more than the real ones. Deleting a row
changes a residual sum of products in closed form, so the cost is linear in the rows.
"""

from typing import NamedTuple

import numpy as np

from .._numerics.arrays import quiet
from .regression import Comparison, RowFit

#: Why the jackknife can fail.
UNSTABLE = "deleting one row leaves a perfect fit or a constant variable"

# A jackknife variance is itself uncertain, most of all with heavy tails. It is raised
# by this multiple of its squared coefficient of variation. Student's t would call for
# 1.2 at the 5% level; benchmarks/robust_coverage.py is what the rest was measured on.
_CAUTION = 1.5
# A share of a sum of squares below this is rounding error.
_NOTHING = 1e-10


def require_stable(df: float) -> None:
    """Refuse effective degrees of freedom from a jackknife that failed."""
    if np.isnan(df):
        raise ValueError(f"method='robust' is undefined here: {UNSTABLE}. Use more rows.")


class Jackknife(NamedTuple):
    """The effective degrees of freedom; `df` is NaN if the jackknife fails."""

    k: float
    df: float
    #: The statistic with each row deleted in turn, on a scale that rises with it.
    replicates: np.ndarray

    def correlation(self, other: "Jackknife") -> float:
        """Return the correlation of two statistics from the same rows; 0 if one is constant."""
        u, v = (each.replicates - each.replicates.mean() for each in (self, other))
        scale = np.sqrt((u @ u) * (v @ v))
        return 0.0 if scale == 0 else float(np.clip(u @ v / scale, -1, 1))

    def most_influential(self) -> tuple[int, float]:
        """Return the row that contributes most to the variance, and its share of that."""
        squares = (self.replicates - self.replicates.mean()) ** 2
        return int(squares.argmax()), float(squares.max() / squares.sum()) if squares.any() else 0


def _deleted(u: np.ndarray, v: np.ndarray, leverage: np.ndarray | float) -> np.ndarray:
    """Return the residuals' sum of products with each row deleted in turn."""
    # A row that has a parameter to itself has no residual, and changes nothing.
    return u @ v - np.where(1 - leverage > _NOTHING, u * v / (1 - leverage), 0.0)


def _deleted_squares(u: np.ndarray, leverage: np.ndarray | float) -> np.ndarray:
    squares = _deleted(u, u, leverage)
    return np.where(squares > _NOTHING * (u @ u), squares, np.nan)


def _shrunk_df(df: float, replicates: np.ndarray, normal_variance: float) -> float:
    """Return the effective residual df; NaN if a replicate is undefined."""
    squares = (replicates - replicates.mean()) ** 2
    total = squares.sum()
    if total == 0:
        return df
    variance = (1 - 1 / len(squares)) * (total + _CAUTION * (squares @ squares) / total)
    return float(np.clip(df * normal_variance / variance, 1, df))


@quiet
def jackknife_r(x: np.ndarray, y: np.ndarray, leverage: np.ndarray | float, df: float) -> Jackknife:
    """Jackknife the correlation of two residuals, as Fisher's z."""
    r = _deleted(x, y, leverage) / np.sqrt(
        _deleted_squares(x, leverage) * _deleted_squares(y, leverage)
    )
    if 1 - abs(x @ y) / np.sqrt((x @ x) * (y @ y)) < 1e-14:
        return Jackknife(1, df, 0 * x)  # A perfect correlation has no variance.
    z = np.where(1 - abs(r) > 1e-14, np.arctanh(r), np.nan)
    return Jackknife(1, _shrunk_df(df, z, 1 / (df - 1) if df > 1 else np.nan), z)


@quiet
def jackknife_r2(fit: Comparison, reduced: RowFit, full: RowFit) -> Jackknife:
    """Jackknife a partial R², as ``-log(1 - R²)``."""
    (h0, e0), (h1, e1) = reduced, full
    k, n = fit.k_predictors, len(e0)
    df = n - k - fit.k_controls - 1
    if fit.r2 == 1:
        return Jackknife(k, df, 0 * e0)
    replicates = -np.log(_deleted_squares(e1, h1) / _deleted_squares(e0, h0))
    # The second term is what remains of a normal sample's jackknife variance at R² = 0.
    effective = _shrunk_df(df, replicates, 4 * fit.r2 / df + 2 * k * (k + 3) / n**3)
    # Fewer df alone would also raise k / df, the bias of R². Keep that at its estimate:
    # the error variance where the tested predictors have leverage, over its average.
    noise = (h1 - h0) @ (e1 @ e1 - _deleted(e1, e1, h1)) / (e1 @ e1 / df)
    return Jackknife(float(np.clip(max(noise, k) * effective / df, 1, k)), effective, replicates)
