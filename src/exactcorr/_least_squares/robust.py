"""Effective degrees of freedom for data that are not independent normal rows.

The exact laws are kept, at the degrees of freedom under which their variance is the
one that the jackknife finds. These are never more than the real ones. The units that
the jackknife deletes are those of `sampling`.
"""

from typing import NamedTuple

import numpy as np

from .._numerics.arrays import Floats, quiet
from .regression import Comparison
from .sampling import RowFit

#: Why the jackknife can fail.
UNSTABLE = "deleting one row or cluster leaves a perfect fit or a constant variable"

#: A jackknife variance is itself uncertain, most of all with heavy tails. It is raised
#: by this multiple of its squared coefficient of variation. Student's t would call for
#: 1.2 at the 5% level; benchmarks/robust_coverage.py is what the rest was measured on.
CAUTION = 1.5
# A correlation this near to ±1 is perfect.
_PERFECT = 1e-14
# Below this, x + x³/3 is arctanh(x) to a relative 2e-13.
_SERIES = 1e-3


def require_stable(df: float) -> None:
    """Refuse effective degrees of freedom from a jackknife that failed."""
    if np.isnan(df):
        raise ValueError(f"method='robust' is undefined here: {UNSTABLE}. Use more data.")


class Jackknife(NamedTuple):
    """The effective degrees of freedom; `df` is NaN if the jackknife fails."""

    k: float
    df: Floats
    #: The statistic with each unit deleted in turn, on a scale that rises with it.
    replicates: np.ndarray

    @property
    def deviations(self) -> np.ndarray:
        """The replicates about their mean."""
        return self.replicates - self.replicates.mean()

    def most_influential(self) -> tuple[int, float]:
        """Return the unit that contributes most to the variance, and its share of that."""
        squares = self.deviations**2
        return int(squares.argmax()), float(squares.max() / squares.sum()) if squares.any() else 0


def joint_correlation(u: np.ndarray, v: np.ndarray) -> float:
    """Return the correlation of two statistics, from their `deviations`; 0 if one is constant."""
    scale = np.sqrt((u @ u) * (v @ v))
    return 0.0 if scale == 0 else float(np.clip(u @ v / scale, -1, 1))


def cautious_variance(replicates: np.ndarray) -> np.ndarray:
    """Return the jackknife variance over the last axis, raised for its own uncertainty."""
    squares = replicates - replicates.mean(axis=-1, keepdims=True)
    squares *= squares
    total = squares.sum(axis=-1)
    caution = CAUTION * np.einsum("...i,...i", squares, squares) / np.where(total > 0, total, 1)
    return (1 - 1 / replicates.shape[-1]) * (total + caution)


def _shift_of_z(r: np.ndarray, whole: np.ndarray) -> np.ndarray:
    """Return ``arctanh(r) - arctanh(whole)``, overwriting `r`."""
    z = r * -whole
    z += 1
    r -= whole
    r /= z  # Now the tanh of the shift.
    # In a long sample nearly all shifts are small, and a series costs a tenth of arctanh.
    np.multiply(r, r, out=z)
    large = z > _SERIES**2
    z *= r
    z *= 1 / 3
    z += r
    z[large] = np.arctanh(r[large])
    return z


@quiet
def jackknife_r(fit: RowFit, first: Floats, second: Floats, df: float) -> Jackknife:
    """Jackknife the correlation of two residuals, as the shift in Fisher's z.

    `first` and `second` are their positions, or arrays of these for many pairs. A table
    spends its time here, so the long arrays are changed in place.
    """
    u = fit.residuals[first]
    products = np.einsum("...i,...i", u, fit.residuals[second])
    whole = products / np.sqrt(fit.squares[first] * fit.squares[second])
    r = fit.sampling.sums(u * fit.held_out[second])
    np.subtract(products[..., None], r, out=r)
    r *= fit.deleted_scales[first]
    r *= fit.deleted_scales[second]
    sound = np.maximum(r.max(axis=-1), -r.min(axis=-1)) < 1 - _PERFECT
    z = _shift_of_z(r, whole[..., None])
    normal_variance = 1 / (df - 1) if df > 1 else np.nan
    effective = np.where(sound, np.clip(df * normal_variance / cautious_variance(z), 1, df), np.nan)
    perfect = 1 - abs(whole) < _PERFECT
    z[perfect] = 0  # Such a correlation has no variance.
    return Jackknife(1, np.where(perfect, df, effective)[()], z)


@quiet
def jackknife_r2(fit: Comparison, reduced: RowFit, full: RowFit) -> Jackknife:
    """Jackknife a partial R², as ``-log(1 - R²)``."""
    k, e = fit.k_predictors, full.residuals
    n, units = len(e), len(full.deleted_squares)
    df = n - k - fit.k_controls - 1
    if fit.r2 == 1:
        return Jackknife(k, df, np.zeros(units))
    replicates = -np.log(full.deleted_squares / reduced.deleted_squares)
    # The second term is what remains of a normal sample's jackknife variance at R² = 0.
    normal_variance = 4 * fit.r2 / df + 2 * k * (k + 3) / (n**2 * units)
    effective = df * normal_variance / cautious_variance(replicates)
    # The bias of R² is k / df for normal rows. In place of k, `noise` has the error variance
    # where the tested predictors have leverage, over its average.
    leverage = full.hat.own_fit(e) - reduced.hat.own_fit(e)
    noise = max(leverage @ full.held_out / (full.squares / df), k)
    if units < n:  # k cannot rise, so the df must fall far enough to allow for that bias.
        effective = np.minimum(effective, df * k / noise)
    effective = float(np.clip(effective, 1, df))
    # Fewer df alone would also raise k / df. Keep that at its estimate.
    return Jackknife(float(np.clip(noise * effective / df, 1, k)), effective, replicates)
