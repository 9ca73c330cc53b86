"""Coverage of the 95% intervals, and size of the 5% tests, on data that are not normal.

Run as `python benchmarks/robust_coverage.py [samples per cell]`. Each cell shows
exact -> robust. Only the first predictor has an effect. The partial statistics have two
controls that are drawn like the predictors.

A second table is for a change in R² beyond one control, which alone may be other than normal.
It shows how often the summary has its note on the controls, and the coverage of the normal
interval, of the robust one, and of whichever the notes advise.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import zlib
from itertools import product
from multiprocessing import Pool

import numpy as np
import pandas as pd
from scipy import stats

import exactcorr as ec

STATISTICS = ["R²", "partial R²", "r", "partial r"]
DATA = ["normal", "t, 8 df", "exponential", "binary predictors", "unequal variance"]
# nobs, predictors and rho². Those with no effect measure the size of the test.
DESIGNS = [(50, 3, 0.3), (200, 5, 0.1), (200, 5, 0.5), (1000, 3, 0.5)]
DESIGNS += [(50, 3, 0), (200, 5, 0), (1000, 3, 0)]
# Each control's distribution and slope, in y = slope * z + 0.55 x + 0.45 e.
CONTROLS = {
    "normal": (stats.norm(), 0.7),
    "lognormal": (stats.lognorm(1), 0.33),
    "binary, 5% ones": (stats.bernoulli(0.05), 3.2),
}


def draw(kind, nobs, k, rho2, rng):
    """Return columns for the response and then k predictors."""
    shape = nobs, k + 1
    z = rng.exponential(size=shape) - 1 if kind == "exponential" else rng.normal(size=shape)
    if kind == "t, 8 df":
        z *= np.sqrt(6 / rng.chisquare(8, (nobs, 1)))
    if kind == "binary predictors":
        z[:, 1:] = np.sign(z[:, 1:])
    if kind == "unequal variance":
        z[:, 0] *= np.sqrt((1 + z[:, 1] ** 2) / 2)
    z[:, 0] += np.sqrt(rho2 / (1 - rho2)) * z[:, 1]
    return z


def cell(statistic, kind, design, samples):
    """Return the coverage, or the size if rho2 is 0, of the exact and the robust method."""
    nobs, k, rho2 = design
    rng = np.random.default_rng(zlib.crc32(repr((statistic, kind, design)).encode()))
    k = k if statistic.endswith("R²") else 1
    controls = [k + 1, k + 2] if statistic.startswith("partial") else []
    draws = (draw(kind, nobs, k + len(controls), rho2, rng) for _ in range(samples))
    methods = "exact", "robust"
    # An interval covers the truth just when the two-sided test accepts it.
    if statistic.endswith("R²"):
        side = "two-sided" if rho2 else "larger"
        results = (ec.from_data(rows, 0, controls=controls) for rows in draws)
        p = [[r.test(rho2, alternative=side, method=m).pvalue for m in methods] for r in results]
    else:
        data = pd.DataFrame(np.vstack(list(draws))).assign(sample=np.repeat(range(samples), nobs))
        options = {"by": "sample", "controls": controls, "null": np.sqrt(rho2)}
        p = np.transpose([ec.corr_table(data, method=m, **options).pvalue for m in methods])
    rejected = np.mean(np.array(p) < 0.05, axis=0)
    return 1 - rejected if rho2 else rejected


def change_cell(control, nobs, samples):
    """Return the rate of the note on the controls, and the three coverages of the change."""
    rng = np.random.default_rng(zlib.crc32(repr((control, nobs)).encode()))
    law, slope = CONTROLS[control]
    truth = 0.55**2 / (slope**2 * law.var() + 0.55**2 + 0.45**2)
    found = []
    while len(found) < samples:
        z, (x, e) = law.rvs(nobs, random_state=rng), rng.normal(size=(2, nobs))
        if np.count_nonzero(z) < 2:  # No robust interval exists.
            continue
        result = ec.from_data(
            {"y": slope * z + 0.55 * x + 0.45 * e, "x": x, "z": z}, "y", controls="z"
        )
        notes = " ".join(str(result.summary()).lower().split())
        changes = (result.change(method=m) for m in ("normal", "robust"))
        normal, robust = (change.low <= truth <= change.high for change in changes)
        advised = robust if "report the robust" in notes else normal
        found.append(["tails in the controls" in notes, normal, robust, advised])
    return np.mean(found, axis=0)


def change_table(samples):
    cells = list(product(CONTROLS, (50, 200, 2000)))
    with Pool() as pool:
        found = pool.starmap(change_cell, [(*cell, samples) for cell in cells], chunksize=1)
    index = pd.MultiIndex.from_tuples(cells, names=["control", "nobs"])
    return pd.DataFrame(found, index, ["note", "normal", "robust", "advised"]).round(3)


def main(samples):
    with Pool() as pool:
        found = pool.starmap(cell, product(STATISTICS, DATA, DESIGNS, [samples]), chunksize=1)
    found = np.reshape(found, (-1, len(DESIGNS), 2))
    print(f"{'nobs, k, rho2':30}" + "".join(f"{str(d)[1:-1]:>14}" for d in DESIGNS))
    for (statistic, kind), row in zip(product(STATISTICS, DATA), found, strict=True):
        cells = "".join(f"  {a:.3f}->{b:.3f}" for a, b in row)
        print(f"{statistic:12}{kind:18}{cells}")
    robust = found[..., 1]
    least, large, size = robust[:, :4].min(), robust[:, 3].min(), robust[:, 4:].max()
    print(f"Least robust coverage {least:.4f} (target 0.92); at nobs 1,000 {large:.4f} (0.94)")
    print(f"Greatest robust size {size:.4f} (target 0.07)")
    print(change_table(max(samples // 10, 1)))
    return 0 if least >= 0.92 and large >= 0.94 and size <= 0.07 else "A target was missed."


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1]) if len(sys.argv) > 1 else 10_000))
