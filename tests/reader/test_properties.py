"""Seeded matrices, written by pandas and `format_corr`, or littered with text and numbers."""

import html
import io
import re
import warnings
from collections import Counter
from functools import partial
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


def one_of(rng, *options):
    return options[rng.integers(len(options))]


def littered(rng, counts=(1, 1, 2, 3)):
    """Return a matrix, and its cells with marks and with rows and columns that are no variables."""
    pick = partial(one_of, rng)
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
    for name in rng.choice(extras, pick(*counts), replace=False):
        low, high = (0.6, 0.95) if "alpha" in name else pick((0.6, 0.95), (-0.3, 0.3), (1, 30))
        cells = [name, *(f"{v:.2f}" for v in rng.uniform(low, high, 20))]
        if pick(True, False):
            table.insert(pick(1, 2, len(table), len(table)), cells[: len(table[0])])
        else:
            at = pick(1, 1, 2, len(table[0]))
            table = [[*row[:at], new, *row[at:]] for row, new in zip(table, cells, strict=False)]
    return matrix, table


def as_text(rng, table):
    delimiter, width = one_of(rng, (",", 0), ("\t", 0), (" | ", 0), (" ", 0), (" ", 22))
    return "\n".join(delimiter.join(c.ljust(width) for c in row) for row in table)


TITLES = [
    *("Table 2", "Table 3. Correlations among 4 variables", "1. Introduction", "2 Results"),
    *("Study 2 (N = 120)", "Appendix B", "Descriptive statistics", "R =", "Wave 1 2019"),
]
FOOTNOTES = [
    *("Note. N = 120.", "* p < .05", "1 = dry, 2 = wet.", "1 Measured in kg.", "2. Logged"),
    *("(3) Self-report", "4 Not shown", "1 Range 0.5 to 2.5", "a Reverse coded", "N = 88"),
    *("1 0 = no, 1 = yes", "1: male, 2: female", "Grit: 8 items", "Page 12", "5 Up to 2.5"),
]
STATISTICS = {"M ± SD": "4.21 ± 0.75", "M (SD)": "4.21 (0.75)", "Range": "1–5", "Yes": "45%"}
# What each makes of a number's sign and digits. A reader sees the same number in all of them.
LATEX = [
    *(r"$%s%s$", r"\textbf{%s%s}", r"\phantom-%s%s", r"\textcolor{white}{-}%s%s", r"$%s$%s"),
    *(r"%s%s\footnote{1}", r"%s%s$^{1}$", r"%s%s$_{1}$", r"\textcolor{red}{%s%s}", r"%s%s\x{1}"),
]
HTML = [
    *("<b>%s%s</b>", "%s%s<sup>1</sup>", "%s%s<sub>1</sub>", "<span hidden>-</span>%s%s"),
    *('<span class="x">%s%s</span>', "<i>%s</i>%s", "%s%s<del>1</del>", "<s>1</s>%s%s"),
]


def as_markup(rng, table):
    """Return the table in LaTeX, HTML or Markdown, with markup in some of its numbers."""
    form, share = one_of(rng, "latex", "html", "markdown"), one_of(rng, 0.05, 0.3, 1)
    template = one_of(rng, *(LATEX if form == "latex" else HTML))

    def written(cell):
        if (number := re.fullmatch(r"(-?)(\d\.\d\d)(.*)", cell)) and rng.random() < share:
            if form == "latex" and number[1] and rng.random() < 0.05:
                return rf"\mn{number[2]}"
            return template % number.group(1, 2) + number[3]
        return re.sub("([&%#_])", r"\\\1", cell) if form == "latex" else html.escape(cell)

    rows = [list(map(written, row)) for row in table]
    if form == "latex":
        body = "".join(" & ".join(row) + " \\\\\n" for row in rows)
        return f"\\begin{{tabular}}{{lr}}\n{body}\\end{{tabular}}"
    if form == "html":
        return "<table>" + "".join("\n<tr><td>" + "<td>".join(row) for row in rows) + "</table>"
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def surrounded(rng):
    """Return a matrix, and its text with titles, footnotes, statistics and markup."""
    matrix, table = littered(rng, counts=(0, 0, 0, 1))
    if rng.random() < 0.3:
        heading = one_of(rng, *STATISTICS)
        cells = [heading] + [STATISTICS[heading]] * len(table)
        table = [[row[0], cell, *row[1:]] for row, cell in zip(table, cells, strict=False)]
    titles, notes = (rng.choice(x, rng.integers(3), replace=False) for x in (TITLES, FOOTNOTES))
    text = one_of(rng, as_text, as_markup)(rng, table)
    return matrix, one_of(rng, "\n", "\n\n").join([*titles, text, *notes])


def outcome(matrix, text):
    """Return "right", "warned", "refused", or what must never be: "wrong"."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ec.ExactCorrWarning)
        try:
            found = ec.read_corr(text)
        except ValueError:
            return "refused"
    if list(found) == list(matrix) and np.array_equal(found, matrix):
        return "right"
    return "warned" if caught else "wrong"


def test_other_numbers_never_change_the_matrix_in_silence():
    rng, outcomes = np.random.default_rng(42), Counter()
    for _ in range(600):
        matrix, table = littered(rng)
        outcomes[outcome(matrix, text := as_text(rng, table))] += 1
        assert not outcomes["wrong"], text
    assert outcomes["right"] > 400


def test_nor_do_titles_footnotes_and_markup():
    rng, outcomes = np.random.default_rng(43), Counter()
    for _ in range(1000):
        matrix, text = surrounded(rng)
        outcomes[outcome(matrix, text)] += 1
        assert not outcomes["wrong"], text
    assert outcomes["right"] > 650
