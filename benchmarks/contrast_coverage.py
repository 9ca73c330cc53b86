"""Coverage on normal data of the approximate 95% intervals for changes and differences.

Run as `python benchmarks/contrast_coverage.py [samples per cell]`. Each cell shows its
coverage, then how often the truth lay below the interval and above it, and the coverage
of the interval that other tools give. `real_coverage.py` has real populations.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import warnings
import zlib
from itertools import product
from multiprocessing import Pool

import numpy as np
import pandas as pd
import peers

import exactcorr as ec

# The public functions take one data set at a time; these take all the samples at once.
from exactcorr._numerics import approximations, contrasts, laws, scales
from exactcorr._numerics.ellipse import Unknown

TARGET = 0.93


def root(rng, samples, nobs, size):
    """Draw triangles whose columns have the inner products of centred standard normal data."""
    triangle = np.triu(rng.normal(size=(samples, size, size)), 1)
    diagonal = np.sqrt(rng.chisquare(nobs - 1 - np.arange(size), (samples, size)))
    return triangle + diagonal[:, None] * np.eye(size)


def regression(rng, samples, nobs, slopes):
    """Return the response's coordinates along each predictor in turn, and then its residual."""
    return root(rng, samples, nobs, len(slopes) + 1) @ [*slopes, 1]


def nested(rng, samples, nobs, k, k_controls, controls, partial):
    """Return the response's coordinates, and the R² of the full and of the reduced model."""
    slopes = np.zeros(k_controls + k)
    slopes[0] = np.sqrt(controls / (1 - controls) / (1 - partial))
    slopes[-1] = np.sqrt(partial / (1 - partial))
    y = regression(rng, samples, nobs, slopes)
    shares = np.cumsum(y**2, axis=1) / np.sum(y**2, axis=1, keepdims=True)
    return y, shares[:, -2], shares[:, k_controls - 1]


def change(rng, samples, nobs, k, k_controls, controls, partial):
    _, full, reduced = nested(rng, samples, nobs, k, k_controls, controls, partial)
    found = ec.r2_change(full, reduced, nobs, k, k_controls=k_controls)
    return partial * (1 - controls), found[1:3], peers.alf_graf(full, reduced, nobs)


def semipartial(rng, samples, nobs, k_controls, controls, partial):
    y, _, reduced = nested(rng, samples, nobs, 1, k_controls, controls, partial**2)
    first = Unknown(laws.Pearson(nobs - k_controls - 2.0), y[:, -2] / y[:, -1])
    second = Unknown(
        laws.Mixture.random(k_controls, nobs - k_controls - 1), reduced / (1 - reduced)
    )
    return (
        partial * np.sqrt(1 - controls),
        contrasts.semipartial(first, second).limits(peers.Z),
        None,
    )


def two_r2(rng, samples, sizes, k, effects):
    first, second = (
        nested(rng, samples, n, k, 0, 0, e)[1] for n, e in zip(sizes, effects, strict=True)
    )
    unknowns = (
        Unknown(laws.Mixture.random(k, n - k - 1), x / (1 - x))
        for n, x in zip(sizes, (first, second), strict=True)
    )
    limits = contrasts.difference(scales.PROPORTION, *unknowns, 0.0).limits(peers.Z)
    return effects[0] - effects[1], limits, None


def correlations(rng, samples, nobs, matrix):
    rows = root(rng, samples, nobs, len(matrix)) @ np.linalg.cholesky(matrix).T
    rows /= np.linalg.norm(rows, axis=1, keepdims=True)
    return rows.transpose(0, 2, 1) @ rows


def two_r(rng, samples, design, nobs, effects, link):
    """`link` is the other group's size over nobs, or how closely the rivals correlate."""
    (a, b), nobs_other, c = effects, nobs, 0.0
    if design == "independent":
        nobs_other = nobs * link
        r, other = (
            correlations(rng, samples, n, [[1, e], [e, 1]])[:, 0, 1]
            for n, e in ((nobs, a), (nobs_other, b))
        )
    else:
        # Two variables, each with a part that the other pair shares.
        own = np.sqrt(1 - link**2)
        loadings = [[1, 0, 0, 0], [a, np.sqrt(1 - a * a), 0, 0]]
        first = [1, 0, 0, 0] if design == "overlapping" else [link, 0, 0, own]
        second = b * np.array(first) + np.sqrt(1 - b * b) * np.array([0, link, own, 0])
        loadings = np.array([*loadings, second, first][: 3 if design == "overlapping" else 4])
        found = correlations(rng, samples, nobs, loadings @ loadings.T)
        pair = 2, 0 if design == "overlapping" else 3
        r, other, c = found[:, 0, 1], found[:, *pair], peers.pearson_filon(found, (0, 1), pair)
    unknowns = (
        Unknown(approximations.Fisher(n - 2.0), scales.CORRELATION.encode(x))
        for n, x in ((nobs, r), (nobs_other, other))
    )
    limits = contrasts.difference(scales.CORRELATION, *unknowns, c).limits(peers.Z)
    return a - b, limits, peers.zou(r, nobs, other, nobs_other, c)


def validity(rng, samples, nobs, k, rho2):
    """The bound depends on the sample through R² alone, so it is interpolated in that."""
    triangle = root(rng, samples, nobs, k + 1)
    y = triangle @ [np.sqrt(rho2 / (1 - rho2)), *[0] * (k - 1), 1]
    slopes = np.linalg.solve(triangle[:, :k, :k], y[:, :k, None])[..., 0]
    r2 = 1 - y[:, -1] ** 2 / np.sum(y**2, axis=1)

    def bounds(r2):
        matrix = np.eye(k + 1)
        matrix[0, 1] = matrix[1, 0] = np.sqrt(r2)
        result = ec.from_corr(matrix, nobs, 0)
        return [result.cross_validity(method=method) for method in ("normal", "plug-in")]

    grid = np.linspace(r2.min(), r2.max(), 100)
    ours, plug_in = ((np.interp(r2, grid, b), 1) for b in np.transpose([*map(bounds, grid)]))
    return rho2 * slopes[:, 0] ** 2 / np.sum(slopes**2, axis=1), ours, plug_in


R_EFFECTS = (0, 0), (0.5, 0.2), (0.9, 0.8), (0.6, -0.6)
GRIDS = {
    change: product((20, 50, 200), (1, 4), (1, 4, 5), (0, 0.3, 0.8), (0.005, 0.1, 0.5, 0.95)),
    semipartial: product((20, 100), (1, 4), (0, 0.3, 0.8), (0, 0.3, 0.7, 0.95)),
    two_r2: [
        (sizes, k, effects)
        for sizes, k in (((20, 20), 3), ((20, 300), 3), ((60, 100), 20), ((300, 300), 8))
        for effects in ((0.01, 0.01), (0.3, 0.3), (0.5, 0.1), (0.2, 0.9))
    ],
    two_r: [
        *product(["independent"], (20, 100), R_EFFECTS, (1, 10)),
        *product(("overlapping", "separate"), (20, 100), R_EFFECTS, (0, 0.6, 0.99)),
    ],
    validity: product((30, 100, 500), (2, 5, 15), (0.05, 0.3, 0.85)),
}


def cell(quantity, design, samples):
    """Return a row of the table: the shares of samples that are covered, and missed each way."""
    rng = np.random.default_rng(zlib.crc32(repr((quantity.__name__, design)).encode()))
    with warnings.catch_warnings(action="ignore", category=ec.ExactCorrWarning):
        truth, (low, high), peer = quantity(rng, samples, *design)
    return {
        "quantity": quantity.__name__,
        "design": design,
        "coverage": np.mean((low <= truth) & (truth <= high)),
        "below": np.mean(truth < low),
        "above": np.mean(truth > high),
        "peer": np.mean((peer[0] <= truth) & (truth <= peer[1])) if peer else np.nan,
    }


def main(samples):
    cells = [(quantity, design, samples) for quantity, grid in GRIDS.items() for design in grid]
    with Pool() as pool:
        table = pd.DataFrame(pool.starmap(cell, cells, chunksize=1))
    print(table.to_string(index=False), end="\n\n")
    ranges = table.drop(columns="design").groupby("quantity", sort=False).agg(["min", "max"])
    ranges["cells", ""] = table.quantity.value_counts()
    print(ranges.to_string())
    return 0 if table.coverage.min() >= TARGET else f"A cell covers less than {TARGET}."


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000))
