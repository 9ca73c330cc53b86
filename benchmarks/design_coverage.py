"""Coverage, size and power of the methods for clusters and weights, in simulated studies.

Run as `python benchmarks/design_coverage.py [samples per cell]`. A study draws so many units, with
a slope of y on x or with none. Its truth is the value in 200,000 units. A second table counts
the small p-values in screens of independent columns.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import sys
import warnings
import zlib
from collections.abc import Callable
from itertools import product
from multiprocessing import Pool
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import signal, stats

import exactcorr as ec

POPULATION = 200_000


def layout(units, size):
    """Return each row's unit, and its place in the unit."""
    return np.divmod(np.arange(units * size), size)


def serial(units, size, rho, rng):
    """Return a stationary autoregressive series for each unit, end to end."""
    shocks = rng.normal(size=(units, size))
    shocks[:, 1:] *= np.sqrt(1 - rho**2)
    return signal.lfilter([1], [1, -rho], shocks).ravel()


def pairs(units, slope, rng):
    """One of each pair is treated, and the two correlate 0.8."""
    ids, x = layout(units, 2)
    return pd.DataFrame({"id": ids, "x": x, "y": slope * x + serial(units, 2, 0.8, rng)})


def independent_rows(units, slope, rng):
    """Half of the clusters are treated, but their rows have nothing else in common."""
    ids, _ = layout(units, 10)
    return pd.DataFrame(
        {"id": ids, "x": ids % 2, "y": slope * (ids % 2) + rng.normal(size=len(ids))}
    )


def stepped_wedge(units, slope, rng):
    """Clinics cross to treatment in one of four waves; 4 patients in each of 5 periods."""
    ids, place = layout(units, 20)
    period = place // 4
    x = period > rng.permutation(units)[ids] % 4
    clinic = serial(units, 5, 0.8, rng).repeat(4) / 2
    y = slope * x + period / 5 + clinic + rng.normal(size=len(ids))
    return pd.DataFrame({"id": ids, "x": x, "y": y, "time": pd.Categorical(period)})


def policy(units, slope, rng):
    """A difference in differences: one state in six adopts a policy, halfway through 10 years."""
    ids, year = layout(units, 10)
    x = (ids % 6 == 0) & (year >= 5)
    y = slope * x + 2 * rng.normal(size=units)[ids] + serial(units, 10, 0.8, rng)
    return pd.DataFrame({"id": ids, "x": x, "y": y, "time": pd.Categorical(year)})


def diary(units, slope, rng):
    """Two five-point scales on up to 14 days, with dropout and a slope for each person."""
    ids, day = layout(units, 14)
    x = serial(units, 14, 0.4, rng)
    y = (slope + rng.normal(size=units)[ids] / 4) * x + serial(units, 14, 0.4, rng)
    x, y = (np.clip(np.round(v + rng.normal(size=units)[ids]), -2, 2) for v in (x, y))
    return pd.DataFrame({"id": ids, "x": x, "y": y})[day < rng.integers(3, 15, units)[ids]]


def twins(units, slope, rng):
    """Each pair is entered twice, once in each order."""
    y = serial(units, 2, slope, rng)
    return pd.DataFrame({"id": layout(units, 2)[0], "x": y.reshape(-1, 2)[:, ::-1].ravel(), "y": y})


def telling_sizes(units, slope, rng):
    """Firms that are high in both x and y have far more rows."""
    own_x, own_y = rng.normal(size=(2, units))
    sizes = np.ceil(5 * np.exp((own_x + own_y) / np.sqrt(2)))
    ids = np.repeat(np.arange(units), sizes.astype(int))
    x, e = rng.normal(size=(2, len(ids))) + np.array([own_x[ids], own_y[ids]])
    return pd.DataFrame({"id": ids, "x": x, "y": slope * x + e})


class Study(NamedTuple):
    draw: Callable
    units: int
    slope: float
    controls: tuple[str, ...] = ()


STUDIES = {
    "pairs": Study(pairs, 30, 2 * np.sqrt(0.03 / 0.97)),
    "independent rows": Study(independent_rows, 30, 0.35),
    "stepped wedge": Study(stepped_wedge, 24, 0.5, ("id", "time")),
    "policy": Study(policy, 30, 1.0, ("id", "time")),
    "diary": Study(diary, 40, 0.25, ("id",)),
    "twins": Study(twins, 40, 0.45),
    "telling sizes": Study(telling_sizes, 30, 0.4),
}


def generator(*key):
    return np.random.default_rng(zlib.crc32(repr(key).encode()))


def truths(study, rng):
    """Return each quantity in a vast study. One with two controls is balanced, so means suffice."""
    data = study.draw(POPULATION, study.slope, rng)
    left = data[["x", "y"]].astype(float)
    for control in study.controls:
        left -= left.groupby(data[control], observed=True).transform("mean")
    r = left.x.corr(left.y)
    return {"r": r, "R²": r**2, "Spearman": stats.spearmanr(left.x, left.y).statistic}


def results(data, controls):
    """Return the limits and the p-value of each quantity. Ranks have none within clusters."""
    design = {"controls": list(controls), "cluster": "id"}
    result = ec.from_data(data, "y", "x", **design)
    found = {"R²": [*result.conf_int(), result.test().pvalue]}
    methods = {"r": "robust"} if controls else {"r": "robust", "Spearman": "spearman"}
    for quantity, method in methods.items():
        row = ec.corr_table(data, "y", "x", method=method, **design).iloc[0]
        found[quantity] = [row.low, row.high, row.pvalue]
    return found


def study_cell(name, samples):
    """Return the coverage, power and size of each quantity."""
    study, rng = STUDIES[name], generator(name)
    with warnings.catch_warnings(action="ignore"):
        effect, none = (
            [results(study.draw(study.units, slope, rng), study.controls) for _ in range(samples)]
            for slope in (study.slope, 0)
        )
    true, rows = truths(study, rng), {}
    for quantity in effect[0]:
        low, high, pvalue = np.transpose([each[quantity] for each in effect])
        rows[name, quantity] = {
            "truth": true[quantity],
            "coverage": np.mean((low <= true[quantity]) & (true[quantity] <= high)),
            "power": np.mean(pvalue < 0.05),
            "size": np.mean([each[quantity][2] < 0.05 for each in none]),
        }
    return pd.DataFrame(rows).T


def size_with_weights(k, nobs, samples):
    """Return the size of the 5% test of R², with lognormal weights whose logs have an SD of 1.5."""
    rng, pvalues = generator(k, nobs), []
    for _ in range(samples):
        data = pd.DataFrame(rng.normal(size=(nobs, k + 1))).assign(w=rng.lognormal(0, 1.5, nobs))
        pvalues.append(ec.from_data(data, 0, weights="w").test().pvalue)
    return np.mean(np.less(pvalues, 0.05))


SCREENS = {
    "r": {},
    "r within": {"controls": "id"},
    "r with a treatment": {},
    "Spearman": {"method": "spearman"},
}


def screen_cell(name, clusters, screens):
    """Return the null p-values below 1e-3 per 1,000, and below 1e-4 per 10,000.

    A screen has 2,500 pairs. Clusters have 10 rows, and account for half of the variance.
    """
    rng, ids, pvalues = generator(name, clusters), layout(clusters, 10)[0], []
    left = 1 if "treatment" in name else 50
    columns = range(left + 2500 // left)
    for _ in range(screens):
        values = rng.normal(size=(clusters, len(columns)))[ids]
        values += rng.normal(size=values.shape)
        if "treatment" in name:
            values[:, 0] = ids % 2
        data = pd.DataFrame(values).assign(id=ids)
        with warnings.catch_warnings(action="ignore"):
            table = ec.corr_table(
                data, columns[:left], columns[left:], cluster="id", **SCREENS[name]
            )
        pvalues.append(table.pvalue)
    return [np.mean(np.less(pvalues, level)) / level for level in (1e-3, 1e-4)]


def main(samples):
    weighted, screens = [(5, 200), (20, 500)], list(product(SCREENS, (10, 20, 50)))
    with Pool() as pool:
        studies = pool.starmap(study_cell, product(STUDIES, [samples]), chunksize=1)
        print(pd.concat(studies).round(3), end="\n\n", flush=True)
        sizes = pool.starmap(size_with_weights, [(*each, samples) for each in weighted])
        for (k, nobs), size in zip(weighted, sizes, strict=True):
            print(f"Size with lognormal weights, {k} predictors and nobs {nobs}: {size:.3f}")
        small = pool.starmap(screen_cell, [(*each, samples // 20) for each in screens], chunksize=1)
    index = pd.MultiIndex.from_tuples(screens, names=["screen", "clusters"])
    print(pd.DataFrame(small, index, ["below 1e-3, per 1,000", "below 1e-4, per 10,000"]).round(2))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 4000)
