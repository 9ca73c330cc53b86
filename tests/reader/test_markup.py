"""LaTeX, HTML and Markdown inside numbers and names."""

import numpy as np
import pandas as pd
import pytest

import exactcorr as ec

TEMPLATES = {
    "latex": "\\begin{tabular}{lrr}\n & NAME & b \\\\\nNAME & 1 & \\\\\nb & CELL & 1 \\\\",
    "html": "<table><tr><td><td>NAME<td>b<tr><td>NAME<td>1<tr><td>b<td>CELL</td><td>1</table>",
    "markdown": "| | NAME | b |\n|-|-|-|\n| NAME | 1 | |\n| b | CELL | 1 |",
}


def read(form, cell=".31", name="a"):
    return ec.read_corr(TEMPLATES[form].replace("NAME", name).replace("CELL", cell))


HARMLESS_LATEX = {
    0.31: [
        *(r"\phantom-.31", r"\phantom{-}.31", r"$\hphantom{-}.31$", r"\phantom\textminus.31"),
        *(r".31\phantom{1}", r".31\textcolor{white}{**}", r".31\signif{**}", r"0{,}31"),
        *(r".31\footnotemark[1]", r".31\tnote{1}", r".31$^{1}$", r"\,.31", r"\hspace{1em}.31"),
        *(r"$.31^{\circ}$", r"0$\cdot$31"),
    ],
    -0.31: [
        *(r"-.31\footnote{1}", r"\textcolor{red}{$-$.31}", r"{\color{red}-.31}", r"\llap{$-$}.31"),
        *(r"\textbf{-}.31", r"\num{-0.31}", r"{\small -.31}", r"\textminus.31", r"$\mathbf{-.31}$"),
        *(r"\cellcolor{red!10}-.31", r"\multicolumn{1}{c}{-.31}", r"{\bfseries -.31}"),
    ],
}
HARMLESS_HTML = {
    0.31: [".31<sup>1</sup>", ".31<sub>a</sub>", ".31<span hidden>**</span>", "<b>.3</b>1"],
    -0.31: [
        *('<span class="negative">-.31</span>', '<font color="red">&minus;.31</font>'),
        '<p class="Normal"><span style="font-family:Symbol;color:black">-</span>.31</p>',
        *('<a title="p < .05">-.31</a>', "<math><mo>-</mo><mn>.31</mn></math>", "$-.31^{*}$"),
    ],
}
UNREAD_LATEX = [
    *(r"\mn.31", r"\neg{.31}", r".31\pct", r".31\e{-2}", r"\sout{-}.31", r".31$_{1}$"),
    *(r"\textcolor{white}{-}.31", r"{\color{white}-}.31", r"\color{white}-\color{black}.31"),
    *(r".31\textsubscript{1}", r".31{\tiny 1}", r"$\mn 0.31^{**}$"),
]
UNREAD_HTML = [
    *(".31<sub>1</sub>", "<span hidden>-</span>.31", '<span class="pad">&minus;</span>0.31'),
    *('<span style="visibility: hidden">-</span>.31', '<font color="#fff">-</font>.31'),
    *('<b style="display:none">0</b>.31', "<del>-</del>.31", "<s>1</s>-.31"),
    '<img src="minus.gif">.31',
    *('.31<span style="vertical-align: super">1</span>', "<sup>-</sup>.31", r"$\mn.31$"),
    '<div class="cell"><span style="opacity:0"><b>-</b></span>.31</div>',
]


@pytest.mark.parametrize(
    ("form", "cells"),
    [("latex", HARMLESS_LATEX), ("html", HARMLESS_HTML), ("markdown", HARMLESS_HTML)],
)
def test_harmless_markup_is_dropped(form, cells):
    for number, written in cells.items():
        for cell in written:
            assert read(form, cell).loc["b", "a"] == number, cell


@pytest.mark.parametrize(
    ("form", "cell"),
    [("latex", cell) for cell in UNREAD_LATEX]
    + [(form, cell) for form in ("html", "markdown") for cell in UNREAD_HTML],
)
def test_other_markup_in_a_number_is_refused_with_its_cell(form, cell):
    with pytest.raises(ValueError, match=r"^Line \d: row 'b', column 'a' holds '.*31"):
        read(form, cell)


def test_markup_in_a_statistic_does_no_harm():
    text = " & M & a & b \\\\\na & \\mn 3.1 & 1 \\\\\nb & 2.9 & .31 & 1 \\\\"
    assert ec.read_corr(text).loc["b", "a"] == 0.31


@pytest.mark.parametrize(
    ("form", "written", "name"),
    [
        ("latex", r"$\lambda$", "λ"),
        ("latex", r"$\Lambda_{\varepsilon}$", "Λ_ε"),
        ("latex", r"$\log x$", "log x"),
        ("latex", r"$\sqrt x$", "sqrt x"),
        ("latex", r"\rot{Age}", "Age"),
        ("latex", r"\hline \textsc{Age}\footnote{In years}", "Age"),
        ("latex", "\\myrulecommand\n Age", "Age"),
        ("latex", r"Age $\geq$ 65", "Age ≥ 65"),
        ("html", "PM<sub>2.5</sub>", "PM2.5"),
        ("html", "x&lt;br&gt;y", "x<br>y"),
        ("markdown", r"\<b\>x\</b\>", "<b>x</b>"),
        ("markdown", "Sales&region &lt; 5", "Sales&region < 5"),
    ],
)
def test_names(form, written, name):
    assert list(read(form, name=written)) == [name, "b"]


@pytest.mark.parametrize("suffix", ["xlsx", "csv", "md", "tex", "html"])
def test_names_that_write_corr_escapes(tmp_path, suffix):
    if suffix == "xlsx":
        pytest.importorskip("openpyxl")
    names = ["=1+1", "-2+3 @x", r"\input{x} 5% & $_#", "<b>a|b</b> ~^", "[a](b) *c* `d`"]
    names += ["[0, 1) η² ≥ ü--", "a<br>b &amp;", "$5$", "λ_1"]
    rng = np.random.default_rng(7)
    data = pd.DataFrame(rng.normal(size=(40, len(names))), columns=names)
    path = tmp_path / f"table.{suffix}"
    ec.write_corr(ec.format_corr(ec.corr_table(data), data), path, title="Table 1\n2 samples")
    pd.testing.assert_frame_equal(ec.read_corr(path), data.corr().round(2))
