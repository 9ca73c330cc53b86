"""Growth of time and memory from 100,000 to 1,000,000 rows: `python benchmarks/rows.py`."""

import tracemalloc
from functools import partial

import speed  # Before NumPy, since it limits the threads.

# isort: split
import numpy as np
import statsmodels.api as sm

import exactcorr as ec

X = list(range(20))
JOBS = {
    "from_data, summary": lambda data, fit: ec.from_data(data, 0, X[1:]).summary(),
    "from_ols, summary": lambda data, fit: ec.from_ols(fit).summary(),
    "from_data, robust terms": lambda data, fit: ec.from_data(data, 0, X[1:]).terms(
        method="robust"
    ),
    "R² interval, clusters": lambda data, fit: ec.from_data(
        data, 0, X[1:], cluster="id"
    ).conf_int(),
    "R² interval, weights": lambda data, fit: ec.from_data(data, 0, X[1:], weights="w").conf_int(),
    "corr_table": lambda data, fit: ec.corr_table(data, X),
    "corr_table, controls": lambda data, fit: ec.corr_table(data, X[2:], controls=X[:2]),
    "corr_table, robust": lambda data, fit: ec.corr_table(data, X, method="robust"),
    "corr_table, Spearman": lambda data, fit: ec.corr_table(data, X, method="spearman"),
    "One pair, Kendall": lambda data, fit: ec.corr_table(data, 0, 1, method="kendall"),
    "One pair, within clusters": lambda data, fit: ec.corr_table(
        data, 0, 1, controls="id", cluster="id"
    ),
}


def sample(rows):
    """Return 20 columns in clusters of 20 rows, with weights, and their fit."""
    data = speed.clustered(rows // 20, 20, 20).assign(w=1.0 + np.arange(rows) % 8)
    return data, sm.OLS(data[0], sm.add_constant(data[X[1:]])).fit()


def megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    samples = sample(10**5), sample(10**6)
    print(f"{'':26}{'100,000 rows':>18}{'at 1,000,000: time':>22}{'memory':>8}")
    for name, job in JOBS.items():
        small, large = (partial(job, *each) for each in samples)
        peak, seconds, growth = megabytes(small), speed.best(small), speed.ratio(large, small, 3)
        print(
            f"{name:26}{seconds:8.2f} s{peak:5.0f} MB{growth:21.1f}x{megabytes(large) / peak:7.1f}x"
        )
