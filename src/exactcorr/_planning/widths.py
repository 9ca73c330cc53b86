"""The width of the exact interval as a random variable: its mean and its quantiles."""

from functools import partial

import numpy as np
from scipy import special

from .._inference.models import Model
from .._numerics.arrays import Floats, against, blockwise, clip, where
from .._numerics.scores import SECANT_TOLERANCE
from .._numerics.search import find_root

# Normal scores beyond this carry a probability of 3e-14.
_REACH = 7.5
# Against 400 nodes, these err by 1e-8 at one residual df and by 1e-10 from two on.
_NODES, _WEIGHTS = special.roots_legendre(80)
_SIGNS = np.array([-1.0, 1.0])
_BLOCK = 128


def _expected(model: Model, effect: Floats, cut: Floats, *design: Floats) -> Floats:
    """Integrate each limit over the normal score of the estimate.

    A limit for rho² stays at 0 until the estimate passes a critical value, so its
    integral starts at that kink.
    """
    law, scale = model.law(*design), model.scale
    cuts = against(_SIGNS, cut) * cut
    start, flat = np.full(cuts.shape, -_REACH), 0.0
    if law.floor == 0:
        start = clip(law.score(law.quantile(cuts, 0 * effect), effect), -_REACH, _REACH)
        flat = scale.subtract(0 * effect, effect) * special.ndtr(start)
    half = (_REACH - start) / 2
    scores = start + half * (1 + against(_NODES, start))
    offsets = scale.subtract(law.limit(law.quantile(scores, effect), cuts), effect)
    density = np.exp(-scores * scores / 2) / np.sqrt(2 * np.pi)
    upper, lower = flat + half * np.tensordot(_WEIGHTS, offsets * density, 1)
    return upper - lower


def _assured(
    model: Model, assurance: Floats, effect: Floats, cut: Floats, *design: Floats
) -> Floats:
    """Find the two estimates that have equal widths and `assurance` beyond them.

    The width has a single peak in the estimate, so it is smaller on both far sides.
    """

    def widths(
        split: Floats, assurance: Floats, effect: Floats, cut: Floats, *design: Floats
    ) -> Floats:
        law, signs = model.law(*design), against(_SIGNS, split)
        x = law.quantile(-signs * special.ndtri(assurance * special.ndtr(-signs * split)), effect)
        return model.scale.subtract(*law.limit(x, against(_SIGNS, x) * cut))

    def imbalance(*args: Floats) -> Floats:
        left, right = widths(*args)
        # Where both intervals are [0, 0], the peak is still further right.
        return where(right == 0, where(left == 0, -1.0, 1.0), (left - right) / (left + right))

    args = assurance, effect, cut, *design
    start = 0 * sum(args)
    split = find_root(
        imbalance, start, -_REACH, _REACH, args, tolerance=SECANT_TOLERANCE, probe=1.0
    )
    return widths(split, *args).min(axis=0)


def exact_width(
    model: Model,
    nobs: Floats,
    k: Floats,
    k_controls: Floats,
    effect: Floats,
    cut: Floats,
    *assurance: Floats,
) -> Floats:
    """Return the expected width or, given an assurance, that quantile of the width."""
    func = partial(_assured if assurance else _expected, model)
    return blockwise(func, *assurance, effect, cut, nobs, k, k_controls, size=_BLOCK)
