"""Spearman's correlation, plain or partial: Pearson's, of the mid-ranks.

A replicate has two parts. One deletes the row with the other ranks held fixed, in closed
form. But deleting row i also moves rank j by ``-sign(x[j] - x[i]) / 2`` about the mean. The
other part is the gradient of r times those moves, in each ranked column, the controls' too.
Without it the interval is too narrow; with it, it covers as well as ranking again would.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg

from .._numerics.arrays import quiet
from .._numerics.laws import Pearson
from .._numerics.scales import CORRELATION
from .pairs import Pairs, Rows
from .ranks import Block, Estimate, Sorted, Wanted, dot, masked, r_from_sums
from .sampling import NOTHING, deletion_gain


class _Fit(NamedTuple):
    """The ranks of complete columns, regressed on those of the controls."""

    rank: int
    residuals: np.ndarray
    leverage: np.ndarray
    #: The controls that have more than two values, and each column's slopes on them. With
    #: only two, moving the ranks changes the control's scale and nothing else.
    controls: Sorted
    slopes: np.ndarray


def _regress(lines: Sorted, controls: Sorted) -> _Fit:
    ranks, given = lines.ranks(), controls.ranks()
    n = ranks.shape[1]
    if not given.any():
        return _Fit(0, ranks, np.ones(n) / n, controls, np.empty((len(ranks), 0)))
    basis = linalg.orth(given.T, NOTHING)
    along = ranks @ basis
    residuals = ranks - along @ basis.T
    residuals *= dot(residuals, residuals) > NOTHING**2 * dot(ranks, ranks)
    leverage = 1 / n + np.einsum("ij,ij->i", basis, basis)
    graded = np.flatnonzero(((controls.start > 0) & (controls.stop < n)).any(axis=1))
    slopes = along @ np.linalg.pinv(given @ basis)
    return _Fit(basis.shape[1], residuals, leverage, controls.pick(graded), slopes[:, graded])


def _estimate(fit: _Fit, block: Block) -> Estimate:
    n, present = block.nobs, block.present
    if present is None:
        x, y, leverage = fit.residuals[block.first], fit.residuals[block.second], fit.leverage
    else:
        x, y = (masked(each.below(present) - n / 2, present) for each in (block.x, block.y))
        leverage = 1 / n
    xx, yy, xy = dot(x, x), dot(y, y), dot(x, y)
    r, scale = r_from_sums(xy, xx, yy), np.sqrt(xx * yy)

    gain = deletion_gain(leverage)
    gained = gain * x
    x_left, y_left = xx - gained * x, yy - gain * y * y
    replicates = (xy - gained * y) / np.sqrt(x_left * y_left)

    by_x, by_y = (y - xy / xx * x) / scale, (x - xy / yy * y) / scale
    # A gradient sums to 0, so its product with the moves is its sum below the deleted row.
    replicates += block.x.below(by_x)
    replicates += block.y.below(by_y)
    for c, slopes in enumerate(fit.slopes.T):
        by_control = slopes[block.first, None] * by_x + slopes[block.second, None] * by_y
        replicates -= fit.controls.pick(np.full(len(n), c)).below(by_control)
    replicates[(x_left <= NOTHING * xx) | (y_left <= NOTHING * yy)] = 0

    df = np.maximum(n - fit.rank - 2, 1)
    null_score = abs(Pearson(df).score(CORRELATION.encode(abs(r)), 0.0))
    step = block.spacing(r) ** 2 / (2 * scale)
    return Estimate(r, replicates, xx > 0, yy > 0, null_score, 1 / (df - 1), step)


@quiet
def spearman(rows: Rows, first: np.ndarray, second: np.ndarray) -> Pairs:
    """Correlate the ranks of each pair on its complete rows. The controls are ranked too."""
    wanted = Wanted.of(rows.variables, first, second)
    fit = _regress(wanted.lines, Sorted.of(np.ascontiguousarray(rows.controls.T)))
    return wanted.correlate(partial(_estimate, fit), rows.sampling, fit.rank)
