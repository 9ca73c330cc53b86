"""A table as LaTeX floats that need only booktabs and graphicx, and lose nothing in any class."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import groupby, zip_longest
from math import ceil

from .._inference.warning import listed, warn
from .latex_text import latex, needing_fonts
from .printing import (
    LEAST_POINTS,
    NAME_EMS,
    PADDING,
    column_ems,
    for_print,
    groups_named_once,
    text_ems,
)
from .sheet import Sheet, plain

Row = list[str]

# The text of the class article, which is the smallest in common use: its width in points and in
# ems of a note, the lines that it holds beside a title and a head, and its size.
_WIDTH, _NOTE_EMS, _LINES, _POINTS = 345, 42, 40, 10
# LaTeX keeps only so many floats waiting for their pages.
_FLOATS_AT_ONCE = 12
# "Table 1", "Table S2:" or "Table 3.1.", on a line of its own or before the title.
_NUMBER = re.compile(
    r"Table\s+([A-Z]{0,2}[-.]?\d+(\.\d+)*[a-z]?|[IVX]+)(\s*$|[.:]\s+)", re.IGNORECASE
)
# A class may double the spacing, or have a smaller page. So the table is single-spaced, and is
# shrunk to the width, and then with its title and note to the height, if it must be.
_OPENING = r"\begin{table}[htbp]\centering\sbox2{\begin{minipage}{\linewidth}\centering"
_SPACING = r"\def\baselinestretch{1}\selectfont\def\arraystretch{1}\setlength{\tabcolsep}{5pt}"
_TO_WIDTH = r"\ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi"
_ROOM = r"\dimexpr\textheight-2em\relax"
_TO_HEIGHT = (
    rf"\ifdim\dimexpr\ht2+\dp2>{_ROOM}\resizebox*{{!}}{{{_ROOM}}}{{\usebox2}}\else\usebox2\fi"
)


def _lines_of(row: Row) -> Iterator[str]:
    for cells in zip_longest(*(cell.split("\n") for cell in row), fillvalue=""):
        # After a line break or a rule, [ and * would start its options.
        yield re.sub(r"^(?=\s*[\[*])", "{}", " & ".join(map(latex, cells))) + r" \\"


def _height(rows: list[Row], stubs: int) -> int:
    """Count the lines of some rows, allowing for names that are wrapped."""
    wrapped = sum(int(max(map(text_ems, row[:stubs])) / NAME_EMS) for row in rows)
    return wrapped + sum(1 + max(cell.count("\n") for cell in row) for row in rows)


def _blocks(sheet: Sheet) -> list[list[Row]]:
    """Return the runs of rows that belong on one page: each group, or a regression's foot."""
    if sheet.stubs > 1:
        return [list(rows) for _, rows in groupby(sheet.body, lambda row: row[: sheet.stubs - 1])]
    above = len(sheet.body) - sheet.foot
    return [[row] for row in sheet.body[:above]] + [sheet.body[above:]]


def _pages(sheet: Sheet) -> list[list[Row]]:
    """Split the rows into pages, between blocks if one of those fits a page."""
    lines = max(_LINES - ceil(text_ems(sheet.note) / _NOTE_EMS), _LINES // 2)
    shrinkage = max(_POINTS * sum(column_ems(sheet)) / _WIDTH, 1)
    room = lines * min(shrinkage, _POINTS / LEAST_POINTS)
    pages: list[list[Row]] = [[]]
    for block in _blocks(sheet):
        fits = _height(block, sheet.stubs) <= room
        for rows in [block] if fits else [[row] for row in block]:
            if pages[-1] and _height(pages[-1] + rows, sheet.stubs) > room:
                pages.append([])
            pages[-1] += rows
    return pages


def _columns(sheet: Sheet) -> str:
    """Return the preamble of a tabular, in which a column of long names wraps."""
    found = ""
    for j, width in enumerate(column_ems(sheet)[: sheet.stubs]):
        wraps = any(text_ems(row[j]) + PADDING > width for row in (sheet.head, *sheet.body))
        found += f"p{{{NAME_EMS}em}}" if wraps else "l"
    return found + "c" * (len(sheet.head) - sheet.stubs)


def _tabular(sheet: Sheet, page: list[Row]) -> Iterator[str]:
    yield from (rf"\begin{{tabular}}{{{_columns(sheet)}}}", r"\toprule")
    yield from (*_lines_of(sheet.head), r"\midrule")
    ruled = None if sheet.rule_above is None else sheet.body[sheet.rule_above]
    for row, shown in zip(page, groups_named_once(page, sheet.stubs), strict=True):
        if row is ruled and row is not page[0]:
            yield r"\midrule"
        yield from _lines_of(shown)
    yield from (r"\bottomrule", r"\end{tabular}%")


def _heading(sheet: Sheet, is_first: bool) -> str:
    """Return the caption, with no number of its own, or else the sign of a continuation."""
    if not is_first:
        number = r"\tablename~\thetable{} " if sheet.title else ""
        return rf"\noindent{number}\textit{{(continued)}}\par"
    if not sheet.title:
        return "%"
    first, *others = sheet.title
    if given := _NUMBER.match(first):
        first = first[given.end() :]
    label = re.sub(r"[^A-Za-z0-9_.]+", "-", sheet.name)
    return rf"\caption{{{latex(' '.join([first, *others]).strip())}}}\label{{tab:{label}}}"


def _warn_of_fonts(sheet: Sheet) -> None:
    texts = [*sheet.title, *sheet.head, *(cell for row in sheet.body for cell in row), sheet.note]
    if words := needing_fonts(plain(" ".join(texts))):
        warn(
            f"LaTeX's default fonts cannot print {listed(words)}: pdflatex will stop, and other "
            r"engines leave letters out. Use xelatex or lualatex, with \usepackage{fontspec} and a "
            r"font that has them, as in \setmainfont{DejaVu Serif}."
        )


def as_latex(sheet: Sheet) -> bytes:
    """Return a table environment, or several if one would not fit a page."""
    _warn_of_fonts(sheet)
    floats = [(part, page) for part in for_print(sheet, _WIDTH) for page in _pages(part)]
    lines = [r"% Needs \usepackage{booktabs,graphicx}."]
    for count, (part, page) in enumerate(floats, 1):
        lines += [_OPENING, _heading(part, count == 1), _SPACING, r"\sbox0{%"]
        lines += [*_tabular(part, page), r"}\smallskip" + _TO_WIDTH]
        if part.note and count == len(floats):
            lines.append(rf"\par\smallskip\raggedright\footnotesize {latex(part.note)}\par")
        lines += [r"\end{minipage}}%", _TO_HEIGHT, r"\end{table}"]
        if count % _FLOATS_AT_ONCE == 0:
            lines.append(r"\clearpage")
    return "".join(f"{line}\n" for line in lines).encode()
