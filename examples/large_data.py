"""How do we get intervals from data too large for one machine? Needs `dask[dataframe]`.

Each partition is reduced to a small matrix where it lives, so the rows are never collected. The
data here are simulated with rho² = 0.2; yours would come from `dd.read_parquet`.
"""

import dask.dataframe as dd
import numpy as np
import pandas as pd

import exactcorr as ec


def partition(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.normal(size=(200_000, 3)), columns=["x1", "x2", "x3"])
    frame["y"] = 0.4 * frame.x1 + 0.3 * frame.x2 + rng.normal(size=len(frame))
    return frame


result = ec.from_data(dd.from_map(partition, range(10)), "y")
low, high = result.conf_int()
print(f"From {result.nobs:,} rows, rho2 is between {low:.4f} and {high:.4f}.")
