"""`read_corr` beside `pandas.read_csv`, on 1,000 variables: `python benchmarks/reading.py`.

It also times a matrix in HTML, a list of pairs, and the refusal of a large page of raw data.
"""

import tempfile
import time
import tracemalloc
import warnings
from contextlib import suppress
from functools import partial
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


def others():
    """Yield the name and the text of sources that `read_csv` has no counterpart for."""
    rng, names = np.random.default_rng(0), [f"v{i}" for i in range(300)]
    full = pd.DataFrame(np.corrcoef(rng.normal(size=(300, 600))), names, names).round(3)
    yield "HTML, 300 variables", full.to_html()
    yield "Pairs, 300 variables", full.stack().to_csv()
    row = "<tr>\n" + "      <td>0.123456</td>\n" * 20 + "</tr>\n"
    yield "Raw data in HTML, refused", "<table>" + row * 59_000


def seconds(*calls, repeats=5):
    """Return the least processor time of each call, taking them in turns."""
    times = np.empty((repeats, len(calls)))
    for i, j in np.ndindex(times.shape):
        start = time.process_time()
        calls[j]()
        times[i, j] = time.process_time() - start
    return times.min(axis=0)


def read_or_refuse(text):
    with suppress(ValueError):
        ec.read_corr(text)


if __name__ == "__main__":
    print(
        f"{'':30}{'file':>8}{'read_corr':>11}{'read_csv':>10}{'ratio':>7}{'target':>8}{'peak':>9}"
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "matrix.txt"
        for name, text, sep in forms():
            path.write_text(text)
            unit = partial(pd.read_csv, path, sep=sep, index_col=0)
            ours, theirs = seconds(partial(ec.read_corr, path), unit)
            tracemalloc.start()
            ec.read_corr(path)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            times = f"{ours:9.2f} s{theirs:8.2f} s{ours / theirs:7.1f}{TARGET:8}"
            print(f"{name:30}{len(text) / 1e6:5.0f} MB{times}{peak:6.0f} MB")
    for name, text in others():
        (ours,) = seconds(partial(read_or_refuse, text), repeats=2)
        print(f"{name:30}{len(text) / 1e6:5.0f} MB{ours:9.2f} s")
