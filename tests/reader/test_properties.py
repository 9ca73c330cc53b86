"""Seeded matrices, written by pandas and `format_corr`, or littered with other numbers."""

import io
import warnings
from collections import Counter
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import exactcorr as ec

PLAIN = ["Age", "Grit", "Self esteem", "Mood", "x_1", "Job satisfaction", "BMI (kg/m²)", "Größe"]
AWKWARD = [
    *("NA", "N", "Time 1", "Time 2", "Note", "Alpha", "SE", "Wave 3", "# of children", "PM2.5"),
    *("Age squared", "Scale", "p", "Table use", "2nd grade", "Age > 65", "r", "Range", "5-HT"),
    *("R&D", "Fat %", "Correlation"),
]
# The package that each writer needs, and the writer.
WRITERS = {
    "csv": ("pandas", lambda frame: frame.to_csv()),
    "tabs": ("pandas", lambda frame: frame.to_csv(sep="\t", decimal=",")),
    "string": ("pandas", lambda frame: frame.to_string()),
    "wrapped": ("pandas", lambda frame: frame.to_string(line_width=70)),
    "html": ("pandas", lambda frame: frame.to_html()),
    "markdown": ("tabulate", lambda frame: frame.to_markdown()),
    "latex": ("jinja2", lambda frame: frame.to_latex(escape=True)),
    "excel": ("openpyxl", lambda frame: (frame.to_excel(file := io.BytesIO()), file.getvalue())[1]),
}


def sample(rng, sizes=(2, 3, 4, 7)):
    size = rng.choice(sizes)
    names = rng.choice(PLAIN + AWKWARD * rng.integers(2), size, replace=False).tolist()
    values = rng.normal(size=(30, size)) + rng.integers(2) * rng.normal(size=(30, 1))
    return pd.DataFrame(values + rng.choice([0, 20]), columns=names)


@pytest.mark.parametrize("writer", WRITERS)
def test_what_pandas_and_format_corr_write_is_read_back(writer):
    package, write = WRITERS[writer]
    if not find_spec(package):
        pytest.skip(f"needs {package}")
    rng = np.random.default_rng(41)
    for _ in range(15):
        data = sample(rng)
        expected, table = data.corr().round(3), ec.corr_table(data)
        options = {"digits": 3, "intervals": bool(rng.integers(2))}
        frames = [expected, ec.format_corr(table, data if rng.integers(2) else None, **options)]
        frames.append(expected.where(np.tri(len(expected), dtype=bool)))
        # A list of pairs loses its names when it is wrapped, and has NA for a missing value.
        if writer != "wrapped" and "NA" not in data:
            frames += [table.round(3), expected.rename_axis("x").reset_index().melt("x")]
        for frame in frames:
            found = ec.read_corr(text := write(frame))
            assert list(found) == list(data), text
            assert_allclose(found, expected, atol=1e-12, rtol=0, err_msg=str(text))


def littered(rng):
    """Return a matrix, and its text with marks and with rows and columns that are no variables."""

    def pick(*options):
        return options[rng.integers(len(options))]

    matrix = sample(rng, (3, 4, 5, 7)).corr().round(2) + 0.0
    names, size = list(matrix), len(matrix)
    numbering, part = pick("", "", "{}. ", "({}) "), pick("lower", "lower", "upper", "both")
    diagonal, marks = pick("1", "1.00", "—", "", "(.85)"), pick([""], ["", "*", "**", "a", "†"])

    def cell(i, j):
        if i == j or {"lower": j > i, "upper": j < i, "both": False}[part]:
            return diagonal * (i == j)
        return f"{matrix.iloc[i, j]:.2f}{pick(*marks)}"

    # With no diagonal and no numbers, one more row and column can make a valid, larger triangle.
    numbering = numbering or "{}. " * (not diagonal)
    columns = range(size - (part == "lower" and pick(0, 1)))
    in_words = pick(True, not numbering)
    table = [[pick("", "Variable"), *(names[j] if in_words else str(j + 1) for j in columns)]]
    table += [
        [numbering.format(i + 1) + name, *(cell(i, j) for j in columns)]
        for i, name in enumerate(names)
    ]
    extras = ["Mean", "Cronbach alpha", "VIF", "CA", "Loading", "H index", "Cohen's d", "Total"]
    for name in rng.choice(extras, pick(1, 1, 2, 3), replace=False):
        low, high = (0.6, 0.95) if "alpha" in name else pick((0.6, 0.95), (-0.3, 0.3), (1, 30))
        cells = [name, *(f"{v:.2f}" for v in rng.uniform(low, high, 20))]
        if pick(True, False):
            table.insert(pick(1, 2, len(table), len(table)), cells[: len(table[0])])
        else:
            at = pick(1, 1, 2, len(table[0]))
            table = [[*row[:at], new, *row[at:]] for row, new in zip(table, cells, strict=False)]
    delimiter, width = pick((",", 0), ("\t", 0), (" | ", 0), (" ", 0), (" ", 22))
    return matrix, "\n".join(delimiter.join(c.ljust(width) for c in row) for row in table)


def test_other_numbers_never_change_the_matrix_in_silence():
    rng, outcomes = np.random.default_rng(42), Counter()
    for _ in range(600):
        matrix, text = littered(rng)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ec.ExactCorrWarning)
            try:
                found = ec.read_corr(text)
            except ValueError:
                outcomes["refused"] += 1
                continue
        same = list(found) == list(matrix) and np.array_equal(found, matrix)
        assert same or caught, text
        outcomes["right" if same else "warned"] += 1
    assert outcomes["right"] > 400
