"""The correlation of every pair of variables, plain or partial."""

from typing import NamedTuple

import numpy as np

from .._numerics.arrays import quiet
from .factor import Columns, Factor, Span
from .robust import Jackknife, jackknife_r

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
            pairs.robust_df[p] = jackknife_r(u, v, 1 / len(u), len(u) - 2).df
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
            pairs.robust_df[p] = jackknife_r(by_column[i], by_column[j], leverage, df).df
    return pairs


class Pair(NamedTuple):
    """What some controls leave of two columns, as unit vectors; zero if they leave nothing."""

    x: np.ndarray
    y: np.ndarray
    jackknife: Jackknife | None

    @property
    def r(self) -> float:
        """The partial correlation."""
        plus, minus = (self.x + self.y) @ (self.x + self.y), (self.x - self.y) @ (self.x - self.y)
        return float((plus - minus) / (plus + minus))

    @quiet
    def correlation(self, other: "Pair") -> float:
        """Return the correlation of two r from the same rows.

        Without a jackknife it is Pearson and Filon's, for normal variables. That is written
        here in each pair's sum and difference, since their formula cancels as r nears 1.
        """
        if self.jackknife and other.jackknife:
            return self.jackknife.correlation(other.jackknife)
        if 1 in (abs(self.r), abs(other.r)):
            return 0.0
        one, two = (np.array([p.x + p.y, p.x - p.y]) for p in (self, other))
        squares = (one @ two.T) ** 2 / np.outer((one * one).sum(axis=1), (two * two).sum(axis=1))
        return float(np.clip((squares * [[1, -1], [-1, 1]]).sum() / 2, -1, 1))


def one_pair(factor: Factor, controls: Span, columns: Columns, robust: bool) -> Pair:
    """Return the pair of two columns."""
    left = [factor.residual(controls, column) for column in columns]
    x, y = (each / (np.linalg.norm(each) or 1.0) for each in left)
    if not robust:
        return Pair(x, y, None)
    leverage, rows = factor.row_fit(controls, columns)
    return Pair(x, y, jackknife_r(rows[:, 0], rows[:, 1], leverage, len(rows) - controls.rank - 2))
