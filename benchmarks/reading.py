"""`read_corr` beside `pandas.read_csv`, on 1,000 variables: `python benchmarks/reading.py`."""

import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import speed  # noqa: F401  Before NumPy, since it limits the threads.

# isort: split
import numpy as np
import pandas as pd

import exactcorr as ec

SIZE, TARGET = 1000, 10
warnings.simplefilter("ignore", pd.errors.DtypeWarning)


def forms():
    """Yield each form's name, its text, and the separator that pandas needs for it."""
    rng = np.random.default_rng(0)
    names = [f"v{i}" for i in range(SIZE)]
    full = pd.DataFrame(np.corrcoef(rng.normal(size=(SIZE, 2 * SIZE))), names, names)
    lower = full.where(np.tri(SIZE, dtype=bool))
    stars = np.where(abs(full) > 0.044, "*", "")
    starred = pd.DataFrame(np.char.add(np.char.mod("%.3f", full), stars), names, names)
    yield "CSV, every digit", full.to_csv(), ","
    yield "CSV, 2 decimals", full.round(2).to_csv(), ","
    yield "Lower triangle, every digit", lower.to_csv(), ","
    yield "Lower triangle, stars, tabs", starred.where(lower.notna()).to_csv(sep="\t"), "\t"
    yield "Spaces, 4 decimals", full.to_csv(sep=" ", float_format="%.4f"), r"\s+"


def seconds(func, *args, **options):
    """Return the least processor time of five calls."""
    times = []
    for _ in range(5):
        start = time.process_time()
        func(*args, **options)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    print(
        f"{'':30}{'file':>8}{'read_corr':>11}{'read_csv':>10}{'ratio':>7}{'target':>8}{'peak':>9}"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "matrix.txt"
        for name, text, sep in forms():
            path.write_text(text)
            ours = seconds(ec.read_corr, path)
            theirs = seconds(pd.read_csv, path, sep=sep, index_col=0)
            tracemalloc.start()
            ec.read_corr(path)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            times = f"{ours:9.2f} s{theirs:8.2f} s{ours / theirs:7.1f}{TARGET:8}"
            print(f"{name:30}{len(text) / 1e6:5.0f} MB{times}{peak:6.0f} MB")
