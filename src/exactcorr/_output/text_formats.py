"""A table as CSV, Markdown, HTML or LaTeX, in which every name stays text."""

from __future__ import annotations

import csv
import html
import io
import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import zip_longest

from .sheet import PAGE_EMS, Sheet, runs

# Where commas are decimal marks, a spreadsheet starts a new cell at each semicolon.
_FORMULA = re.compile(r'(^|;)(?=[\s"]*[-=+@])')
# Left as they are: an interval, since some dialects read \[ as mathematics, and the _ of a_b.
_HARMLESS = r"\[-?[\d.]+, -?[\d.]+\](?![(\[{:])|(?<=[^\W_])_(?=[^\W_])"
_MARKDOWN = re.compile(rf"({_HARMLESS})|[\\`*_|<>\[\]{{}}&~$^@#]|:(?=//)")
_STYLE = """\
table.correlations { border-collapse: collapse; font-family: serif }
.correlations caption { text-align: left; font-style: italic; padding: 0.5em 0 }
.correlations th, .correlations td { padding: 0.2em 0.6em; font-weight: normal }
.correlations thead, .correlations tbody { border-top: 1px solid; border-bottom: 1px solid }
.correlations tbody td { text-align: center; white-space: nowrap }
.correlations .name { text-align: left }"""
# pdfLaTeX stops at a Greek letter, and its default fonts have others in the place of < > |.
_GREEK = {
    letter: unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
}
_LATEX = str.maketrans(
    {
        **{sign: "\\" + sign for sign in "&%$#_{}"},
        **{k: f"$\\{name.title() if k.isupper() else name}$" for k, name in _GREEK.items()},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "−": "$-$",
        "≤": r"$\leq$",
        "≥": r"$\geq$",
    }
)
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=[!?`])(?=`)|(?<=')(?=')")
_FITTED = r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi"
# The lines of a table that fit a page of LaTeX's article, beside a title and a note.
_LATEX_LINES = 44


def _marked(text: str, escape: Callable[[str], str], italic: str) -> str:
    """Escape a text, and put its symbols in the template `italic`."""
    return "".join(italic % escape(part) if symbol else escape(part) for part, symbol in runs(text))


def _encoded(lines: list[str]) -> bytes:
    return ("\n".join(lines).strip() + "\n").encode()


def as_csv(sheet: Sheet) -> bytes:
    """Return CSV, in which no cell starts as a formula does."""
    rows = [[line] for line in sheet.title] + [sheet.head, *sheet.with_minus_signs().body]
    if sheet.note:
        rows.append([sheet.note])
    out = io.StringIO()
    for row in rows:
        padding = [""] * (len(sheet.head) - len(row))
        csv.writer(out).writerow([_FORMULA.sub(r"\1'", cell) for cell in row] + padding)
    return out.getvalue().encode("utf-8-sig")  # Excel knows UTF-8 only by its mark.


def as_markdown(sheet: Sheet) -> bytes:
    """Return a pipe table, between its title and its note."""

    def escape(text: str) -> str:
        return _MARKDOWN.sub(lambda found: found[1] or "\\" + found[0], text)

    rows = [list(map(escape, row)) for row in (sheet.head, *sheet.body)]
    widths = [max(3, *map(len, column)) for column in zip(*rows, strict=True)]
    rule = [":" + "-" * (w - 2) + ("-" if j < sheet.stubs else ":") for j, w in enumerate(widths)]
    rows.insert(1, rule)
    title = [f"*{escape(line)}*\n" for line in sheet.title]
    table = [f"| {' | '.join(map(str.ljust, row, widths))} |" for row in rows]
    return _encoded([*title, *table, "", _marked(sheet.note, escape, "*%s*")])


def as_html(sheet: Sheet) -> bytes:
    """Return a page that holds the table and its note."""

    def text(words: str) -> str:
        return _marked(words, html.escape, "<i>%s</i>")

    def row(cells: list[str], tag: str) -> str:
        names = [f'<th class="name">{text(cell)}</th>' for cell in cells[: sheet.stubs]]
        others = [f"<{tag}>{text(cell)}</{tag}>" for cell in cells[sheet.stubs :]]
        return f"<tr>{''.join(names + others)}</tr>"

    title = list(map(html.escape, sheet.title))
    lines = ["<!DOCTYPE html>", '<meta charset="utf-8">']
    lines += [f"<title>{' '.join(title) or 'Correlations'}</title>", f"<style>\n{_STYLE}\n</style>"]
    lines.append('<table class="correlations">')
    if title:
        lines.append(f"<caption>{'<br>'.join(title)}</caption>")
    lines += ["<thead>", row(sheet.head, "th"), "</thead>", "<tbody>"]
    lines += [row(cells, "td") for cells in sheet.with_minus_signs().body]
    return _encoded([*lines, "</tbody>", "</table>", f"<p>{text(sheet.note)}</p>"])


def _latex(text: str) -> str:
    return _marked(text, lambda part: _LIGATURE.sub("{}", part.translate(_LATEX)), r"\textit{%s}")


def _latex_rows(rows: list[list[str]]) -> Iterator[str]:
    for row in rows:
        for cells in zip_longest(*(cell.split("\n") for cell in row), fillvalue=""):
            # After a line break or a rule, [ and * would start its options.
            yield re.sub(r"^(?=\s*[\[*])", "{}", " & ".join(map(_latex, cells))) + r" \\"


def _pages(sheet: Sheet) -> list[list[list[str]]]:
    """Split the rows into pages, between groups if one of those fits a page."""
    shrinkage = max(sum(sheet.ems()) / PAGE_EMS, 1)
    depth = 1 + max(cell.count("\n") for row in sheet.body for cell in row)
    size = int(_LATEX_LINES * shrinkage / depth)
    groups = sum(any(row[: sheet.stubs - 1]) for row in sheet.body)
    if groups and (group := len(sheet.body) // groups) <= size:
        size -= size % group
    return [sheet.body[start : start + size] for start in range(0, len(sheet.body), size)]


def as_latex(sheet: Sheet) -> bytes:
    """Return a table environment, or several if one would not fit a page."""
    sheet = sheet.for_print()
    columns = "l" * sheet.stubs + "c" * (len(sheet.head) - sheet.stubs)
    lines, pages = [r"% Needs \usepackage{booktabs,graphicx}."], _pages(sheet)
    for page in pages:
        lines.append(r"\begin{table}[htbp]\centering")
        if page is not pages[0]:
            lines.append(r"\textit{(continued)}\par")
        elif sheet.title:
            lines.append(rf"\caption{{{_latex(' '.join(sheet.title))}}}")
        lines += [r"\sbox0{%", rf"\begin{{tabular}}{{{columns}}}", r"\toprule"]
        lines += [*_latex_rows([sheet.head]), r"\midrule", *_latex_rows(page), r"\bottomrule"]
        lines += [r"\end{tabular}}\smallskip", _FITTED]
        if sheet.note and page is pages[-1]:
            lines.append(rf"\par\smallskip\raggedright\footnotesize {_latex(sheet.note)}")
        lines.append(r"\end{table}")
    return _encoded(lines)
