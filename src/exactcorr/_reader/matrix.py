"""`read_corr`: trying the ways to read the lines, and choosing the table that is the matrix."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import IO, Literal

import pandas as pd

from .._inference.arguments import choose
from .._inference.warning import warn
from .grid import Grid, aligned, locate
from .markup import unstacked
from .members import find_members, names_of
from .names import is_statistic
from .source import Line, decode, load, workbook_lines
from .square import Square
from .tables import Table, find_tables, unwrapped
from .text import split_lines, with_signs_attached

_P_OR_N = re.compile(r"(?i)\W*+(?:[pn]\W*$|p.?val|probabilit|significance|sample size)")
# The most notes that a warning spells out.
_MAX_NOTES = 12


def _is_known(table: Table) -> bool:
    """Tell whether a table is titled as one of p-values or counts, or headed by statistics."""
    titled = any(_P_OR_N.match(" ".join(row.line.cells)) for row in table.above[-3:])
    others = [heading for heading in table.headings if not is_statistic(heading)]
    return titled or (3 * len(others) < len(table.headings) and "1" not in others)


def _choose(tables: list[Table], packed: bool, notes: list[str]) -> Grid:
    """Return the table that is the matrix, and account for the others."""
    found = [(locate(table, packed), table) for table in tables if table.rows]
    if not found:
        raise ValueError("The source has a header, but no rows of a matrix under it.")
    grids = [grid for grid, table in found if grid.shown or not _is_known(table)] or [found[0][0]]
    shown = [grid for grid in grids if grid.shown and len(grid.own) > 1]
    square = [grid for grid in grids if len({r.label for r in grid.rows} & {*grid.headings}) > 1]
    best, *rivals = shown or square or [max(grids, key=lambda grid: len(grid.own))]
    for first in (grid.rows[0] for grid in rivals):
        verb = "repeats the" if first.label == best.rows[0].label else "follows that from"
        first.refuse(f"a second matrix {verb} {best.rows[0]}. Keep one in the source.")
    notes += [f"Left out: the table from {grid.rows[0]} on." for grid in grids if grid is not best]
    return best


def _readings(lines: list[Line], spaced: bool) -> Iterator[tuple[list[Table], bool, list[str]]]:
    """Yield the ways to read the lines, likeliest first: tables, whether packed, and notes.

    Packed rows have no blanks to hold their cells in place, so that the cells are counted.
    """
    notes: list[str] = []
    tables = find_tables(lines, spaced, notes)
    yield tables, spaced, list(notes)
    if spaced:
        more: list[str] = []
        if (attached := with_signs_attached(lines, more)) != lines:
            yield find_tables(attached, spaced, more), True, more
        yield list(map(aligned, tables)), False, notes
    elif all(all(row.cells) for table in tables for row in table.rows):
        yield tables, True, notes


def _read(lines: list[Line], spaced: bool, kind: str | None) -> tuple[pd.DataFrame, list[str]]:
    """Return the first reading that gives a matrix, or raise the first one's error."""
    errors = []
    try:
        for tables, packed, notes in _readings(lines, spaced):
            try:
                grid = _choose(unwrapped(tables, packed), packed, notes)
                members = find_members(grid, notes)
                names = names_of(grid, members, notes)
                matrix = Square(grid, members, names).matrix(kind, notes)
                return pd.DataFrame(matrix, index=names, columns=names), notes
            except ValueError as error:
                errors.append(error)
    except ValueError as error:
        errors.append(error)
    raise errors[0]


def read_corr(
    source: str | bytes | os.PathLike[str] | IO[str] | IO[bytes],
    *,
    encoding: str | None = None,
    kind: Literal["correlation", "covariance"] | None = None,
) -> pd.DataFrame:
    """Read a correlation matrix as it was saved, printed, or pasted from a paper.

    The matrix is found by its diagonal and its names. Other numbers are left out if they
    are known statistics, such as p-values and means, and otherwise a warning names them.
    It reads delimited and spaced text, Markdown, LaTeX, HTML, .xlsx workbooks, lists of
    pairs, and the output of SPSS, Stata, SAS, JASP, jamovi, R, pandas and NumPy. The limits
    are 1,000 variables and 32 MB.

    Parameters
    ----------
    source : path, file object, bytes or str
        A string with a line break is the text itself.
    encoding : str, optional
        That of a file which is not UTF-8 or UTF-16. Without it, such a file is read as
        Windows-1252, with a warning if its letters suggest another code page.
    kind : {"correlation", "covariance"}, optional
        What the numbers are, where the diagonal is not 1. "correlation" puts 1 in place of
        reliabilities, and restores decimal points that were left out.

    Returns
    -------
    DataFrame
        Square and symmetric, labelled by the variables' names. What the source gives as
        undefined is NaN.

    Raises
    ------
    ValueError
        If a cell is wrong or ambiguous; the message names it and the cause.

    Warns
    -----
    ExactCorrWarning
        If numbers were left out, or something was read in one of two possible ways.

    Examples
    --------
    >>> import exactcorr as ec
    >>> ec.read_corr('''
    ... Variable    M    SD     1      2
    ... 1. Sleep   7.1   1.2    —
    ... 2. Stress  3.4   0.8  −.31**   —
    ... ''')
            Sleep  Stress
    Sleep    1.00   -0.31
    Stress  -0.31    1.00
    """
    if kind is not None:
        choose("kind", kind, ("correlation", "covariance"))
    content, notes = load(source), list[str]()
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        lines, spaced = list(unstacked(workbook_lines(content))), False
    else:
        text = decode(content, encoding, notes) if isinstance(content, bytes) else content
        lines, spaced = split_lines(text)
    try:
        matrix, more = _read(lines, spaced, kind)
    except ValueError as error:  # A code page that was guessed may be the cause.
        raise ValueError(" ".join([str(error), *notes])) from None
    if notes := list(dict.fromkeys(notes + more)):
        rest = [f"And {len(notes) - _MAX_NOTES} more."] * (len(notes) > _MAX_NOTES)
        warn(" ".join(notes[:_MAX_NOTES] + rest))
    return matrix
