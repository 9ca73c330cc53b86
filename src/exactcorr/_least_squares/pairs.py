"""The correlation of every pair of variables, plain or partial."""

from typing import NamedTuple

import numpy as np

from .._numerics.arrays import quiet
from .factor import Columns, Factor
from .robust import correlation_df

# Sums of squares about the column's overall mean serve a pair's own rows unless the
# rows' variance is a smaller share of them than this.
_CANCELLATION = 1e-3
_CONSTANT = 1e-13


class Pairs(NamedTuple):
    """Arrays over the pairs, in the order of `numpy.triu_indices`."""

    r: np.ndarray
    nobs: np.ndarray
    k_controls: np.ndarray
    #: The effective residual df; NaN unless it was asked for.
    robust_df: np.ndarray
    #: A column that does not vary in the pair's rows, or -1.
    constant: np.ndarray


def known_pairs(r: np.ndarray, nobs: np.ndarray | float, k_controls: int = 0) -> Pairs:
    """Return the pairs of a correlation matrix."""
    index = np.triu_indices(len(r), 1)
    size = len(index[0])
    nobs = np.broadcast_to(nobs, r.shape)[index].astype(float)
    blank = np.full(size, np.nan)
    return Pairs(
        np.clip(r[index], -1, 1), nobs, np.full(size, k_controls), blank, np.full(size, -1)
    )


def _centred(x: np.ndarray) -> np.ndarray:
    """Return x about its mean and scaled to at most 2; zeros if it is constant."""
    size = abs(x).max()
    return (x - x.mean()) / size if np.ptp(x) > _CONSTANT * size else np.zeros_like(x)


@quiet
def plain_pairs(values: np.ndarray, robust: bool) -> Pairs:
    """Correlate each pair of columns on the rows in which both are present."""
    present = ~np.isnan(values)
    x, weights = np.where(present, values, 0.0), present.astype(float)
    size = np.maximum(x.max(axis=0, initial=0), -x.min(axis=0, initial=0))
    nobs = weights.T @ weights
    x -= x.sum(axis=0) / np.maximum(np.diag(nobs), 1)
    x *= weights
    x /= np.where(size > 0, size, 1)
    sums, products = x.T @ weights, x.T @ x
    squares = np.square(x, out=x).T @ weights
    spread = squares - sums * sums / nobs
    pairs = known_pairs((products - sums * sums.T / nobs) / np.sqrt(spread * spread.T), nobs)

    sound = (spread > _CANCELLATION * squares) & (spread > nobs * (10 * _CONSTANT) ** 2)
    first, second = np.triu_indices(len(nobs), 1)
    again = (pairs.nobs >= 3) & (robust | ~(sound & sound.T)[first, second])
    for p in np.flatnonzero(again):
        i, j = first[p], second[p]
        both = present[:, i] & present[:, j]
        u, v = _centred(values[both, i]), _centred(values[both, j])
        pairs.r[p] = np.clip(u @ v / np.sqrt((u @ u) * (v @ v)), -1, 1)
        pairs.constant[p] = i if not u.any() else j if not v.any() else -1
        if robust:
            pairs.robust_df[p] = correlation_df(u, v, 1 / len(u), len(u) - 2)
    return pairs


@quiet
def partial_pairs(
    factor: Factor, controls: Columns, columns: Columns, nobs: float, robust: bool
) -> Pairs:
    """Correlate what the controls leave of each pair of columns."""
    span = factor.span(controls)
    left = np.column_stack([factor.residual(span, column) for column in columns])
    flat = np.count_nonzero(left, axis=0) == 0
    left /= np.linalg.norm(left, axis=0)
    pairs = known_pairs(left.T @ left, nobs, span.rank)
    first, second = np.triu_indices(len(columns), 1)
    pairs.constant[:] = np.where(flat[first], first, np.where(flat[second], second, -1))
    if robust:
        leverage, residuals = factor.row_fit(span, columns)
        by_column, df = np.ascontiguousarray(residuals.T), nobs - span.rank - 2
        for p, (i, j) in enumerate(zip(first, second, strict=True)):
            pairs.robust_df[p] = correlation_df(by_column[i], by_column[j], leverage, df)
    return pairs
