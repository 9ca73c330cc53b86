"""What Spearman's and Kendall's correlations share: sorted columns, and the law's parameters.

Each column is sorted once. A pair's ranks, ties and replicates are then cumulative sums in
that order, in which an incomplete row has no weight. Pairs go through in blocks, as arrays
with a line for each pair and a place for each row of the data.

The variance is the jackknife's for r itself, carried to Fisher's scale, and never less than
a floor that each method sets. A cluster's replicate is the sum of its rows'. With clusters
the larger of the two variances counts, and serves at 0 too, where the customary test fails.

Two kinds of sample defeat the jackknife. If deleting a row leaves a constant column, no
correlation is left, and that replicate is 0. If the correlation is perfect, every replicate
is too, though few rows are weak evidence. Its inner limit is then found as if one row had
moved to the next value, and its outer limit is ±1.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._numerics.rank_law import RankLaw
from .pairs import Pairs, blocks
from .robust import CAUTION, cautious_variance
from .sampling import Sampling

# Nearer to ±1 than this, the replicates of r differ by rounding error alone.
_PERFECT = 1e-12
# The variance of z when one row accounts for all of 1 - r.
_ONE_ROW_VARIANCE = (1 + CAUTION) / 4
# For three rows the floor is infinite. This is as wide, but keeps a limit on its side of 0.
_MAX_VARIANCE = 1e6


def _flat(lines: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Turn places within each line into places in the whole array, which NumPy finds sooner."""
    if len(lines) == 1:
        return places
    return places + lines.shape[1] * np.arange(len(lines))[:, None]


def take(lines: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Pick from each line, as `numpy.take_along_axis` does."""
    return lines.take(_flat(lines, places))


def unsort(lines: np.ndarray, order: np.ndarray) -> np.ndarray:
    """Undo ``take(lines, order)``."""
    result = np.empty(lines.size, lines.dtype)
    result[_flat(lines, order).ravel()] = lines.ravel()
    return result.reshape(lines.shape)


def tie_runs(lines: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return where each element's run of equal values starts and stops, in sorted lines."""
    count, n = lines.shape
    begins = np.ones((count, n), bool)
    begins[:, 1:] = lines[:, 1:] != lines[:, :-1]
    if begins.all():
        places = np.broadcast_to(np.arange(n + 1), (count, n + 1))
        return places[:, :-1], places[:, 1:]
    start = np.flatnonzero(begins)
    sizes = np.diff(start, append=count * n)
    start %= n
    return start.repeat(sizes).reshape(count, n), (start + sizes).repeat(sizes).reshape(count, n)


def dot(u: np.ndarray, v: np.ndarray) -> np.ndarray:
    """Return the inner product of each pair of lines, as a column."""
    return (u[:, None, :] @ v[:, :, None])[:, 0]


class Sorted(NamedTuple):
    """Some variables, a line for each."""

    #: The rows from the least value to the greatest, and then those that have none.
    order: np.ndarray
    #: For each place in that order, where its run of equal values starts and stops.
    start: np.ndarray
    stop: np.ndarray

    @classmethod
    def of(cls, lines: np.ndarray) -> "Sorted":
        """Sort each line."""
        order = np.argsort(lines, axis=1)
        return cls(order, *tie_runs(take(lines, order)))

    def pick(self, which: np.ndarray) -> "Sorted":
        """Return these lines; one alone may be long, and is not copied."""
        index = slice(which[0], which[0] + 1) if len(which) == 1 else which
        return Sorted(*(each[index] for each in self))

    def ranks(self) -> np.ndarray:
        """Return the mid-ranks of complete lines, about their mean."""
        return unsort((self.start + self.stop - self.order.shape[1]) / 2, self.order)

    def _totals(self, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the weight up to the start of each place's run, and up to its stop."""
        totals = np.zeros((len(weights), weights.shape[1] + 1))
        np.cumsum(take(weights, self.order), axis=1, out=totals[:, 1:])
        return take(totals, self.start), take(totals, self.stop)

    def below(self, weights: np.ndarray) -> np.ndarray:
        """Return the weight of the rows below each row, with half of those tied with it."""
        start, stop = self._totals(weights)
        return unsort((start + stop) / 2, self.order)

    def ties(self, present: np.ndarray | None) -> np.ndarray:
        """Return how many of the rows that are present have each row's value."""
        start, stop = (self.start, self.stop) if present is None else self._totals(present)
        return unsort(stop - start, self.order)


class Block(NamedTuple):
    """Some pairs. What has one number for each pair is a column."""

    #: The pairs' positions among the sorted lines, and those lines.
    first: np.ndarray
    second: np.ndarray
    x: Sorted
    y: Sorted
    #: Each pair's complete rows; None if all are.
    present: np.ndarray | None
    nobs: np.ndarray

    def spacing(self, r: np.ndarray) -> np.ndarray:
        """Return the usual distance between distinct ranks where r is ±1, and NaN elsewhere."""
        if not (abs(r) == 1).any():
            return np.full_like(r, np.nan)
        shares = [masked(1 / each.ties(self.present), self.present) for each in (self.x, self.y)]
        levels = np.mean(shares, axis=0).sum(axis=1, keepdims=True)
        return np.where(abs(r) == 1, self.nobs / levels, np.nan)


class Estimate(NamedTuple):
    """What a method finds in a `Block`."""

    r: np.ndarray
    #: r with each row deleted in turn.
    replicates: np.ndarray
    x_varies: np.ndarray
    y_varies: np.ndarray
    #: The size of the customary test's normal score.
    null_score: np.ndarray
    #: The floor for the variance of z.
    least_variance: np.ndarray
    #: How far a perfect r would fall if one row moved to the next value.
    step: np.ndarray


def masked(lines: np.ndarray, present: np.ndarray | None) -> np.ndarray:
    """Return the lines with 0 for the rows that are absent."""
    return lines if present is None else np.where(present, lines, 0.0)


def r_from_sums(xy: np.ndarray, xx: np.ndarray, yy: np.ndarray) -> np.ndarray:
    """Return r from its sums of products; exactly ±1 if it is perfect."""
    r = xy / np.sqrt(xx * yy)
    return np.where(1 - abs(r) < _PERFECT, np.sign(r), r)


def _centred(replicates: np.ndarray, present: np.ndarray | None, count: np.ndarray) -> np.ndarray:
    mean = masked(replicates, present).sum(axis=1, keepdims=True) / count
    return masked(replicates - mean, present)


def _variance(centred: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Return the variance from `count` replicates, among zeros for the units that are absent."""
    return cautious_variance(centred)[:, None] * (1 - 1 / count) / (1 - 1 / centred.shape[1])


def _jackknife(
    block: Block, replicates: np.ndarray, clusters: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Return the variance of r, and the number of independent units."""
    n = block.nobs
    centred = _centred(replicates, block.present, n)
    variance = _variance(centred, n)
    if clusters is None:
        return variance, n
    count = clusters.max() + 1
    cells = (clusters + count * np.arange(len(n))[:, None]).ravel()
    weights = None if block.present is None else block.present.ravel()
    sizes = np.bincount(cells, weights).reshape(-1, count)
    sums = np.bincount(cells, centred.ravel()).reshape(-1, count)
    units = np.count_nonzero(sizes, axis=1, keepdims=True)
    between = _variance(_centred(sums * (n - 1) / (n - sizes), sizes > 0, units), units)
    return np.maximum(variance, between), units


def _finish(
    block: Block, found: Estimate, clusters: np.ndarray | None, k_controls: int
) -> tuple[np.ndarray, ...]:
    """Return the units, r, and the parameters of the law."""
    variance, units = _jackknife(block, found.replicates, clusters)
    r, perfect = found.r, abs(found.r) == 1
    variance = np.where(perfect, _ONE_ROW_VARIANCE, variance / (1 - r * r) ** 2)
    variance = np.minimum(np.maximum(variance, found.least_variance), _MAX_VARIANCE)
    # With clusters it is a whole cluster that moves. No step takes r more than halfway to 0.
    step = np.minimum(found.step * block.nobs / units, 0.5)
    perfect_z = np.log(2 / step - 1) / 2
    null_score = found.null_score
    if clusters is not None:
        null_score = np.where(perfect, perfect_z, np.arctanh(abs(r))) / np.sqrt(variance)
    defined = found.x_varies & found.y_varies & (units >= 3) & (block.nobs - k_controls >= 3)
    return units, *np.where(defined, [r, null_score, variance, perfect_z], np.nan)


class Wanted(NamedTuple):
    """The columns that some pairs use, sorted, and each pair's two lines among them."""

    columns: np.ndarray
    lines: Sorted
    present: np.ndarray
    first: np.ndarray
    second: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray, first: np.ndarray, second: np.ndarray) -> "Wanted":
        """Sort the columns of `values` that are in `first` or `second`."""
        columns, places = np.unique(np.concatenate([first, second]), return_inverse=True)
        lines = values.T[columns]
        return cls(columns, Sorted.of(lines), ~np.isnan(lines), *places.reshape(2, -1))

    def block(self, part: slice) -> Block:
        """Return some of the pairs."""
        first, second = self.first[part], self.second[part]
        present = self.present[first] & self.present[second]
        nobs = np.count_nonzero(present, axis=1, keepdims=True).astype(float)
        x, y = self.lines.pick(first), self.lines.pick(second)
        return Block(first, second, x, y, None if present.all() else present, nobs)

    def correlate(
        self, method: Callable[[Block], Estimate], sampling: Sampling, k_controls: int = 0
    ) -> Pairs:
        """Apply a method to every pair."""
        size, n = len(self.first), self.present.shape[1]
        nobs, units = np.zeros((2, size))
        fitted, constant = np.full((4, size), np.nan), np.full(size, -1)
        for part in blocks(size, n):
            block = self.block(part)
            found = method(block)
            finished = np.hstack(_finish(block, found, sampling.clusters, k_controls)).T
            nobs[part], units[part], fitted[:, part] = block.nobs[:, 0], finished[0], finished[1:]
            flat = np.where(found.y_varies[:, 0], -1, self.columns[block.second])
            constant[part] = np.where(found.x_varies[:, 0], flat, self.columns[block.first])
        constant[nobs < 3] = -1
        r, *params = fitted
        return Pairs(r, nobs, np.full(size, k_controls), units, constant, RankLaw(*params))
