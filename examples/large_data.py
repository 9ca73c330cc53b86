"""How do we get intervals from data too large for one machine? Needs `dask[dataframe]`.

Exact inference needs only a covariance matrix and a count, and Dask gathers both in one
pass. The data here are simulated with rho² = 0.2; yours would come from `dd.read_parquet`.
"""

import dask
import dask.dataframe as dd
import numpy as np
import pandas as pd

import exactcorr as ec


def partition(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(200_000, 3)), columns=["x1", "x2", "x3"])
    frame["y"] = 0.4 * frame.x1 + 0.3 * frame.x2 + rng.normal(size=len(frame))
    return frame


def with_limits(studies):
    return studies.assign(**ec.r2_confint(studies.r2, studies.nobs, 3)._asdict())


# Incomplete rows go first, so that one nobs stands behind the whole matrix.
data = dd.from_map(partition, range(10)).dropna()
covariance, nobs = dask.compute(data.cov(), data.shape[0])
low, high = ec.from_corr(covariance, nobs, y="y").conf_int()
print(f"From {nobs:,} rows, rho2 is between {low:.4f} and {high:.4f}.")

# Many results, one to a row: the functions are vectorised, so map them over partitions.
sizes = np.random.default_rng(0).integers(100, 1000, 100_000)
studies = pd.DataFrame({"r2": ec.sample_r2.rvs(0.4, sizes, 3, random_state=0), "nobs": sizes})
columns = {"r2": float, "nobs": int, "low": float, "high": float}
limits = dd.from_pandas(studies, npartitions=8).map_partitions(with_limits, meta=columns)
covered = ((limits.low <= 0.4) & (limits.high >= 0.4)).mean().compute()
print(f"Of {len(studies):,} simulated studies, {covered:.1%} have an interval that covers rho2.")
