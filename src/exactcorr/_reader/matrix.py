"""Placing a table's cells in a square matrix."""

import operator
import re
from collections.abc import Iterator
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd

from .._sources.cells import is_bracketed, is_placeholder, number
from .._sources.matrices import AGREEMENT, complete
from .rows import readings
from .table import Table, find_table
from .text import load, split_lines

# Which columns a row fills: either triangle or both, with or without the diagonal.
_SHAPES = (operator.le, operator.lt, operator.ge, operator.gt, lambda j, i: True, operator.ne)
_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}")


class _Entry(NamedTuple):
    line: int
    text: str
    value: float | None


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
    by_position = [[*table.columns, i] for i, _ in table.rows]
    cells = [row.cells for _, row in table.rows]
    if not all(map(all, cells)):
        return by_position

    def misfits(layout: list[list[int | None]]) -> list[int]:
        return [i for i, row in enumerate(cells) if len(row) != len(layout[i])]

    best = min(_layouts(table), key=lambda layout: len(misfits(layout)))
    if misfits(best) and delimited:
        return by_position
    for (i, row), values, columns in zip(table.rows, cells, best, strict=True):
        if len(values) != len(columns):
            problem = f"has {len(values)} values where the other rows call for {len(columns)}"
        elif i not in columns and any(
            number(cell) == 1 for cell, j in zip(values, columns, strict=True) if j is not None
        ):
            problem = "has a 1 that may be a correlation or the diagonal"
        else:
            continue
        raise ValueError(
            f"Line {row.line.number}: row {row.label!r} {problem}, so its columns are ambiguous. "
            "Put a dash in each empty cell."
        )
    return best


def _entries(table: Table, delimited: bool) -> dict[tuple[int, int], _Entry]:
    """Return the cells that hold something, by row and column."""
    entries = {}
    for (i, row), columns in zip(table.rows, _columns_of_rows(table, delimited), strict=True):
        for position, cell in enumerate(row.cells):
            j = columns[position] if position < len(columns) else -1
            if j is None or is_placeholder(cell):
                continue
            value = 1.0 if i == j and is_bracketed(cell) else number(cell)
            if j < 0 or (position >= len(table.columns) and (value != 1 or i in table.columns)):
                raise ValueError(
                    f"Line {row.line.number}: row {table.names[i]!r} has {cell!r} beyond its last "
                    "column. Head or delete that column, and quote any decimal comma in a "
                    "comma-separated file."
                )
            entries[i, j] = _Entry(row.line.number, cell, value)
    return entries


def _values(table: Table, delimited: bool) -> np.ndarray:
    entries, size = _entries(table, delimited), len(table.names)

    def refuse(i: int, j: int, problem: str) -> NoReturn:
        line, text, _ = entries[i, j]
        cell = f"row {table.names[i]!r}, column {table.names[j]!r}"
        raise ValueError(f"Line {line}: {cell} holds {text!r}, {problem}")

    values = np.full((size, size), np.nan)
    for at, entry in entries.items():
        if entry.value is None:
            refuse(*at, "which is not a plain number. Correct it.")
        values[at] = entry.value

    # Any other diagonal than 1 is read only where the rest cannot be correlations.
    odd = np.flatnonzero(abs(np.diag(values) - 1) > AGREEMENT).tolist()
    if odd and (len(odd) < 2 or not (abs(values[~np.eye(size, dtype=bool)]) > 1).any()):
        refuse(
            odd[0],
            odd[0],
            "on the diagonal, where a correlation is 1. Delete it if it is a reliability or a "
            "standard deviation. If these are covariances, pass them to from_corr as a DataFrame.",
        )
    if odd:
        commas = [at for at, entry in entries.items() if "," in entry.text]
        grouped = [at for at in commas if _THOUSANDS.fullmatch(entries[at].text)]
        if grouped and (grouped == commas or any("." in e.text for e in entries.values())):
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
