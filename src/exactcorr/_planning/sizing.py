"""The sample size at which a criterion is met.

A criterion is a function ``excess(nobs, *args)`` that is not negative where it is met.
Each is written to grow about linearly in the square root of nobs.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np

from .._numerics import MAX_NOBS
from .._numerics.arrays import Floats, any_of, blockwise, where
from .._numerics.laws import SEARCH_BLOCK
from .._numerics.scores import SECANT_TOLERANCE
from .._numerics.search import find_root, least_integer

Excess: TypeAlias = Callable[..., Floats]

# A criterion that fails by less than its own rounding error is met, so that asking for
# the power of a sample size gives that size back.
_SLACK = 1e-13
# A root this rough is nearly always within one of the whole answer.
_ROUGH = 1e-3
_RUNGS, _ZOOMS = 48, 4


def _root(excess: Excess, least: Floats, args: Sequence[Floats], tolerance: float) -> Floats:
    def on_root_scale(t: Floats, least: Floats, *args: Floats) -> Floats:
        return excess(least + (t * t - 1), *args)

    top = np.sqrt(MAX_NOBS - least + 1)
    t = find_root(
        on_root_scale, 8 + 0 * least, 1.0, top, (least, *args), tolerance=tolerance, probe=3.0
    )
    return where(t == top, np.inf, least + (t * t - 1))


def _whole(excess: Excess, least: Floats, args: Sequence[Floats]) -> Floats:
    start = _root(excess, least, args, _ROUGH)
    return least_integer(lambda *a: excess(*a) >= -_SLACK, start, least, MAX_NOBS, args)


def _last_failure(excess: Excess, least: Floats, start: Floats, args: Sequence[Floats]) -> Floats:
    """Look for the greatest nobs above `start` that fails; NaN if none is found.

    Climbs a geometric ladder up to the limit, and then zooms in on its deepest dip.
    """
    columns, origin = np.arange(len(start)), least - 1
    low, high, found = start, MAX_NOBS, np.full(len(start), np.nan)
    for _ in range(_ZOOMS):
        ladder = np.round(origin + np.geomspace(low - origin, high - origin, _RUNGS))
        values = excess(ladder, *args)
        found = np.fmax(found, np.fmax.reduce(np.where(values < -_SLACK, ladder, np.nan)))
        falling = values[1:] < values[:-1]
        if not falling.any():
            break
        dip = np.where(falling, values[1:], np.inf).argmin(axis=0)
        low, high = ladder[dip, columns], ladder[np.minimum(dip + 2, _RUNGS - 1), columns]
    return found


def real_nobs(excess: Excess, least: Floats, args: Sequence[Floats]) -> Floats:
    """Return the unrounded nobs at which an increasing criterion is first met."""

    def solve(least: Floats, *args: Floats) -> Floats:
        return _root(excess, least, args, SECANT_TOLERANCE)

    return blockwise(solve, least, *args, size=SEARCH_BLOCK)


def whole_nobs(excess: Excess, least: Floats, args: Sequence[Floats], distrust: float) -> Floats:
    """Return the least whole nobs from which a criterion is met for good.

    An answer within `distrust` of `least` is checked for a later relapse. An answer
    above the limit on nobs means that there is none.
    """

    def solve(least: Floats, *args: Floats) -> Floats:
        nobs = _whole(excess, least, args)
        doubtful = (nobs - least <= distrust) & (nobs < MAX_NOBS)
        if not any_of(doubtful):
            return nobs
        answers, rows = np.array(nobs, ndmin=1), np.flatnonzero(doubtful)
        least, *rest = (np.atleast_1d(a)[rows] for a in (least, *args))
        failure = _last_failure(excess, least, answers[rows], rest)
        late = ~np.isnan(failure)
        if late.any():
            answers[rows[late]] = _whole(excess, failure[late], [a[late] for a in rest])
        return answers.reshape(nobs.shape)[()]

    return blockwise(solve, least, *args, size=SEARCH_BLOCK // 4)
