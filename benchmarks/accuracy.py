"""Worst error of the six distributions by region, against 50-digit arithmetic.

Run as `python benchmarks/accuracy.py [points per cell]`. The points are seeded and
spread over the whole domain, and many lie where the kernels change course: at the
centre, where the tail and the pole's correction switch, and at small residual df,
where the sums lengthen.
"""

import sys
from multiprocessing import Pool

import high_precision
import mpmath as mp
import numpy as np
from scipy import special

import exactcorr as ec

NAMES = [
    "sample_r",
    "sample_r2",
    "sample_r2_fixed",
    "two_stage_t",
    "two_stage_f",
    "cross_validity",
]
# The range of the residual df, and the relative error to reach in it.
REGIONS = [((1, 40), 1e-10), ((40, 1e6), 1e-10), ((1e6, 1e9), 1e-8), ((1e9, 9e11), None)]


def draw_shapes(name, df_range, size, rng):
    """Draw shapes from the whole domain, with effects near both of its ends."""
    df = np.exp(rng.uniform(*np.log(df_range), size))
    df = np.where(rng.random(size) < 0.8, np.round(df), df)
    k = np.round(10 ** (rng.random(size) * rng.choice([1, 1, 6], size)))
    k += name == "cross_validity" and k == 1
    small = 10 ** rng.uniform(-3, 3, size) / df
    choices = [rng.random(size), small / (1 + small), 1 - 10 ** rng.uniform(-14, 0, size)]
    rho2 = np.choose(rng.integers(0, 3, size), choices)
    if name != "cross_validity":
        rho2[rng.random(size) < 0.08] = 0
    sign = rng.choice([-1, 1], size)
    return {
        "sample_r": (sign * np.sqrt(rho2), df + 2),
        "two_stage_t": (df, sign * np.sqrt(rho2 / (1 - rho2))),
        "two_stage_f": (k, df, rho2 / (1 - rho2)),
    }.get(name, (rho2, df + k + 1, k))


def draw_points(name, df_range, size, rng):
    """Draw rows of x and shapes, with tails down to 1e-300."""
    dist, shapes = getattr(ec, name), draw_shapes(name, df_range, size, rng)
    score = rng.uniform(-1, 1, size) * rng.choice([0.3, 4, 4, 12, 37], size)
    tail = special.ndtr(-abs(score))
    x = np.where(score < 0, dist.ppf(tail, *shapes), dist.isf(tail, *shapes))
    low, high = dist.support(*shapes)
    return np.column_stack([x, *shapes])[(x > low) & (x < high)]


def errors(name, x, *shapes):
    """Return the errors of the tails and density, of their logs, and of the quantile."""
    dist = getattr(ec, name)
    cdf, sf, _ = exact = getattr(high_precision, name)(x, *shapes)
    plain = logs = quantile = 0.0
    with mp.workdps(high_precision.DIGITS):
        for method, value in zip(["cdf", "sf", "pdf"], exact, strict=True):
            if 1e-300 < value < 1e300:
                plain = np.maximum(plain, float(abs(getattr(dist, method)(x, *shapes) / value - 1)))
            else:
                ours = getattr(dist, "log" + method)(x, *shapes)
                logs = np.maximum(logs, float(abs(ours / mp.log(value) - 1)))
        if min(cdf, sf) > 1e-300:
            back = dist.ppf(float(cdf), *shapes) if cdf < sf else dist.isf(float(sf), *shapes)
            quantile = abs(back - x) / max(1, abs(x))
    return plain, logs, quantile


def underflowing(name, points, rng):
    """Pair points with other rows' shapes, which puts most of them very far out."""
    mixed = np.column_stack([rng.permutation(points[:, 0]), points[:, 1:]])
    return mixed[mixed[:, 0] < getattr(ec, name).support(*mixed[:, 1:].T)[1]]


def main(size):
    rng, met = np.random.default_rng(20), True
    print(
        "distribution     residual df     points  cdf, sf, pdf  target  underflown logs  ppf, isf"
    )
    with Pool() as pool:
        for name in NAMES:
            for df_range, target in REGIONS:
                points = draw_points(name, df_range, size, rng)
                points = np.vstack([points, underflowing(name, points[: size // 5], rng)])
                found = pool.starmap(errors, [(name, *point) for point in points])
                plain, logs, quantile = np.max(found, axis=0)
                met &= plain <= (target or np.inf) and logs <= 1e-10 and quantile <= 1e-10
                region = "{:g} to {:g}".format(*df_range)
                print(
                    f"{name:17}{region:16}{len(points):6}{plain:14.0e}{target or '':>8}"
                    f"{logs:17.0e}{quantile:10.0e}",
                    flush=True,
                )
    return 0 if met else "A target was missed."


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 200))
