"""Kendall's tau-b, from each row's share of the concordant, discordant and untied pairs.

Deleting a row takes away just its own pairs, so these counts give the replicates exactly.
Order the rows by x and then y, and again by y and then x: two rows change places if and only
if they are discordant. A radix sort from one order to the other counts those changes.
"""

import numpy as np

from .._numerics.arrays import quiet
from .pairs import BLOCK, Pairs, Rows
from .ranks import Block, Estimate, Wanted, dot, masked, r_from_sums, take, tie_runs, unsort


def _partition(values: np.ndarray, goals: np.ndarray, moved: np.ndarray, bits: range) -> None:
    """Partition `values` stably by each bit, from the highest, and add up how far they move.

    `goals` are the same values in their final order. A value moves by one place for each
    inversion of its own that is undone.
    """
    places, source = np.arange(len(values)), np.empty(len(values), np.intp)
    for bit in reversed(bits):
        is_high, gets_high = values & (1 << bit) > 0, goals & (1 << bit) > 0
        source[gets_high] = np.flatnonzero(is_high)
        source[~gets_high] = np.flatnonzero(~is_high)
        values[:] = values.take(source)
        np.add(moved.take(source), abs(source - places), out=moved)


def _inversions(lines: np.ndarray) -> np.ndarray:
    """Count the inversions that each value takes part in, in a block of permutations."""
    count, n = lines.shape
    values, goals = lines.ravel().astype(np.int32), np.tile(np.arange(n, dtype=np.int32), count)
    moved = np.zeros_like(values)
    # Once a long line is in order by its high bits, each stretch of it is finished in cache.
    bits, low = range((n - 1).bit_length()), (BLOCK - 1).bit_length()
    _partition(values, goals, moved, bits[low:])
    for start in range(0, count * n, BLOCK):
        part = slice(start, start + BLOCK)
        _partition(values[part], goals[part], moved[part], bits[:low])
    return moved.reshape(count, n)


def _tied_less_discordant(block: Block) -> np.ndarray:
    """Count the rows equal to each row in both columns, less twice those discordant with it."""
    # The rows are taken in x's order, which leaves little for the first sort to do.
    rows = block.x.order
    x, y = block.x.start, take(unsort(block.y.start, block.y.order), rows)
    n = x.shape[1]
    if block.present is not None:
        # Above all others in both columns, an absent row is discordant with none.
        x, y = np.where(take(block.present, rows), [x, y], n)
    bits = n.bit_length()
    low = (1 << bits) - 1
    keys = x << bits | y
    order = np.argsort(keys, axis=1)
    keys = take(keys, order)
    start, stop = tie_runs(keys)
    # A stable argsort by y, at a fraction of its cost.
    by_y = np.sort((keys & low) << bits | np.arange(n), axis=1) & low
    return unsort(stop - start - 2 * _inversions(by_y), take(rows, order))


def _estimate(block: Block) -> Estimate:
    n, present = block.nobs, block.present
    # Each row's untied pairs, and its concordant less its discordant ones. Sums over the rows
    # count every pair twice.
    x, y = (masked(n - each.ties(present), present) for each in (block.x, block.y))
    net = masked(x + y - n + _tied_less_discordant(block), present)
    xx, yy, xy = (each.sum(axis=1, keepdims=True) for each in (x, y, net))
    r = r_from_sums(xy, xx, yy)
    left = (xx - 2 * x) * (yy - 2 * y)
    replicates = np.where(left > 0, (xy - 2 * net) / np.sqrt(left), 0.0)

    # Kendall's variance under independence, from the pairs and triples that are not all tied.
    # The usual form subtracts those that are, and cancels when most of them are.
    x_triples, y_triples = dot(x, 2 * n - 3 - x), dot(y, 2 * n - 3 - y)
    null_variance = (2 + 4 * x_triples * y_triples / (9 * (n - 2) * xx * yy)) / (n * (n - 1))
    null_score = abs(r) / np.sqrt(null_variance)
    least = null_variance * (1 - r * r / 2) * (n - 1) / (n - 3)
    return Estimate(r, replicates, xx > 0, yy > 0, null_score, least, 2 * block.spacing(r) / xx)


@quiet
def kendall(rows: Rows, first: np.ndarray, second: np.ndarray) -> Pairs:
    """Return tau-b of each pair, on its complete rows."""
    return Wanted.of(rows.variables, first, second).correlate(_estimate, rows.sampling)
