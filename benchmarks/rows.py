"""Growth of time and memory from 100,000 to 1,000,000 rows: `python benchmarks/rows.py`."""

import tracemalloc
from functools import partial

import speed  # Before NumPy, since it limits the threads.

# isort: split
import numpy as np
import pandas as pd
import statsmodels.api as sm

import exactcorr as ec

JOBS = {
    "from_data, summary": lambda data, fit: ec.from_data(data, 0).summary(),
    "from_ols, summary": lambda data, fit: ec.from_ols(fit).summary(),
    "from_data, robust terms": lambda data, fit: ec.from_data(data, 0).terms(method="robust"),
    "corr_table": lambda data, fit: ec.corr_table(data),
    "corr_table, controls": lambda data, fit: ec.corr_table(data, controls=[1, 2]),
    "corr_table, robust": lambda data, fit: ec.corr_table(data, method="robust"),
}


def measure(rows):
    """Return each job's seconds and peak megabytes on 20 columns."""
    rng = np.random.default_rng(0)
    data = pd.DataFrame(rng.normal(size=(rows, 20)) + rng.normal(size=(rows, 1)))
    fit = sm.OLS(data[0], sm.add_constant(data.iloc[:, 1:])).fit()
    for job in JOBS.values():
        tracemalloc.start()
        job(data, fit)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        yield speed.best(partial(job, data, fit)), peak / 1e6


if __name__ == "__main__":
    print(f"{'':26}{'100,000 rows':>18}{'1,000,000 rows':>20}{'time':>8}{'memory':>8}")
    for name, (t, m), (t10, m10) in zip(JOBS, list(measure(10**5)), measure(10**6), strict=True):
        sizes = f"{t:8.2f} s{m:5.0f} MB{t10:10.2f} s{m10:5.0f} MB"
        print(f"{name:26}{sizes}{t10 / t:7.1f}x{m10 / m:7.1f}x")
