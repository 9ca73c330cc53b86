"""Placing a table's cells in a square matrix."""

import operator
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..cells import is_bracketed, is_placeholder, number
from ..matrices import complete
from .rows import Row, readings
from .table import Table, find_table
from .text import load, split_lines

# Which columns a row fills: either triangle or both, with or without the diagonal.
_SHAPES = (operator.le, operator.lt, operator.ge, operator.gt, lambda j, i: True, operator.ne)
_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}")


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _layouts(table: Table) -> Iterator[list[list[int | None]]]:
    """Yield each row's columns, for every shape that the table might have."""
    columns = list(table.columns)
    last = len(table.names) - 1
    # A header may leave out the last variable although its row shows the diagonal.
    for heads in [columns] if last in columns else [columns, [*columns, last]]:
        for shape in _SHAPES:
            yield [[j for j in heads if j is None or shape(j, i)] for i, _ in table.rows]


def _columns_of_rows(table: Table, delimited: bool) -> list[list[int | None]]:
    """Return the variable under each cell, by count where no blanks show the position."""
    cells = [_trimmed(row.cells) for _, row in table.rows]
    if not all(all(row) for row in cells):
        return [[*table.columns, i] for i, _ in table.rows]

    def misfits(layout: list[list[int | None]]) -> list[int]:
        return [i for i, row in enumerate(cells) if len(row) != len(layout[i])]

    best = min(_layouts(table), key=lambda layout: len(misfits(layout)))
    if not misfits(best):
        return best
    if delimited:
        return [[*table.columns, i] for i, _ in table.rows]
    at = misfits(best)[0]
    row = table.rows[at][1]
    raise ValueError(
        f"Line {row.line.number}: row {row.label!r} has {len(cells[at])} values where the other "
        f"rows call for {len(best[at])}, so its columns are ambiguous. Put a dash in each empty "
        "cell, or separate the cells with tabs or commas."
    )


def _values(table: Table, delimited: bool) -> np.ndarray:
    size = len(table.names)
    values = np.full((size, size), np.nan)
    texts: dict[tuple[int, int], tuple[Row, str]] = {}

    def refuse(i: int, j: int, problem: str) -> None:
        row, cell = texts[i, j]
        where = f"Line {row.line.number}: row {table.names[i]!r}, column {table.names[j]!r}"
        raise ValueError(f"{where} holds {cell!r}, {problem}")

    for (i, row), columns in zip(table.rows, _columns_of_rows(table, delimited), strict=True):
        for position, cell in enumerate(row.cells):
            j = columns[position] if position < len(columns) else -1
            if j is None or is_placeholder(cell):
                continue
            if j < 0 or (i, j) in texts or (position >= len(table.columns) and number(cell) != 1):
                raise ValueError(
                    f"Line {row.line.number}: row {table.names[i]!r} has {cell!r} beyond its last "
                    "column. Head or delete that column, and quote any decimal comma in a "
                    "comma-separated file."
                )
            texts[i, j] = row, cell
            value = 1.0 if i == j and is_bracketed(cell) else number(cell)
            if value is None:
                refuse(i, j, "which is not a plain number. Correct it.")
            values[i, j] = value

    odd = np.flatnonzero(abs(np.diag(values) - 1) > 1e-6)
    if len(odd):
        off_diagonal = values[~np.eye(size, dtype=bool)]
        if len(odd) < 2 or not (abs(off_diagonal) > 1).any():
            refuse(
                odd[0],
                odd[0],
                "on the diagonal, where a correlation is 1. Delete it if it is a reliability or a "
                "standard deviation. If these are covariances, pass them to from_corr as a DataFrame.",
            )
        commas = [at for at, (_, cell) in texts.items() if "," in cell]
        points = any("." in cell for _, cell in texts.values())
        grouped = [at for at in commas if _THOUSANDS.fullmatch(texts[at][1])]
        if grouped and (points or grouped == commas):
            refuse(*grouped[0], "whose comma may be decimal or may mark thousands. Remove it.")
    return complete(values, table.names)


def read_corr(source: Any) -> pd.DataFrame:
    """Read a correlation matrix as it was saved, or pasted from a paper.

    It may have either triangle or both; a blank, dashed or missing diagonal; numbered
    rows; stars; a title and a note; means and standard deviations beside or below it;
    decimal commas; and commas, semicolons, tabs, bars or spaces between cells. The
    limits are 1,000 variables and 32 MB.

    Parameters
    ----------
    source : path, file object or str
        A string with a line break is the text itself. Bytes may be UTF-8, UTF-16 or
        Windows-1252.

    Returns
    -------
    DataFrame
        Square and symmetric, labelled by the variables' names.

    Raises
    ------
    ValueError
        If a cell is wrong or ambiguous; the message names it and the cause.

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
    lines, delimited = split_lines(load(source))
    errors = []
    for rows in readings(lines, delimited):
        try:
            table = find_table(rows, delimited)
            return pd.DataFrame(_values(table, delimited), index=table.names, columns=table.names)
        except ValueError as error:
            errors.append(error)
    raise errors[0]
