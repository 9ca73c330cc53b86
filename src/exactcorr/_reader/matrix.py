"""`read_corr`: choosing the table that is the matrix, and judging its numbers."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from typing import IO, Literal, NoReturn

import numpy as np
import pandas as pd

from .._inference.arguments import choose
from .._inference.warning import warn
from .._sources.matrices import AGREEMENT, complete
from .cells import FRACTION, is_bracketed, is_empty, values
from .grid import Grid, aligned, locate
from .markup import unstacked
from .members import Member, cells_of, find_members, names_of
from .names import is_statistic
from .source import MAX_VARIABLES, Line, decode, load, workbook_lines
from .tables import Table, find_tables, unwrapped
from .text import split_lines, with_signs_attached

_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}")
_P_OR_N = re.compile(r"(?i)\W*(?:[pn]\W*$|p.?val|probabilit|significance|sample size)")
_SAYS_COVARIANCE = re.compile(r"(?i)covariance|\bcov\(")
_SAYS_CORRELATION = re.compile(r"(?i)correlation|\bcorr?\(")
# The most notes that a warning spells out.
_MAX_NOTES = 12


def _choose_table(tables: list[Table], packed: bool, notes: list[str]) -> Grid:
    """Return the table that is the matrix, and account for the others."""
    grids = [(locate(table, packed), table) for table in tables if table.rows]
    unknown = [
        (grid, table)
        for n, (grid, table) in enumerate(grids)
        if grid.shown
        or not (
            (n and any(map(_P_OR_N.match, table.above[-4:])))
            or 3 * sum(map(is_statistic, grid.headings)) > 2 * len(grid.headings)
        )
    ] or grids
    shown = [pair for pair in unknown if pair[0].shown and len(pair[0].own) > 1]
    square = [(g, t) for g, t in unknown if len({r.label for r in g.rows} & set(g.headings)) > 1]
    found = shown or square or [max(unknown, key=lambda pair: len(pair[0].own))]
    if len(found) > 1:
        first, second = (grid.rows[0] for grid, _ in found[:2])
        verb = "repeats the" if first.label == second.label != "" else "follows the one from"
        raise ValueError(f"{second.line.place}: a second matrix {verb} {first}. Keep one only.")
    best = found[0][0]
    notes += [f"Left out: the table from {g.rows[0]} on." for g, _ in unknown if g is not best]
    return best


class _Square:
    """The cells in which the variables meet, and the numbers in them."""

    def __init__(self, grid: Grid, members: list[Member], names: list[str]) -> None:
        self.grid, self.members, self.names = grid, members, names
        self.cells = cells_of(grid, members)
        self.values = np.array([values(row) for row in self.cells])
        self.off = ~np.eye(len(names), dtype=bool)

    def refuse(self, i: int, j: int, problem: str) -> NoReturn:
        place = self.grid.rows[self.members[i].row or 0].line.place
        cell = f"row {self.names[i]!r}, column {self.names[j]!r}"
        raise ValueError(f"{place}: {cell} holds {self.cells[i][j]!r}, {problem}")

    def check_cells(self) -> None:
        """Refuse a cell that is neither a number nor empty, or a diagonal out of its place."""
        for i, row in enumerate(self.cells):
            if is_bracketed(row[i]):
                row[i], self.values[i, i] = "1", 1
            if np.isnan(self.values[i]).any():
                texts = set(np.array(row, dtype=object)[np.isnan(self.values[i])])
                if bad := [row.index(text) for text in texts if not is_empty(text)]:
                    self.refuse(i, min(bad), "which is not a plain number. Correct it.")
            if (
                self.grid.shown
                and not row[i]
                and (ones := np.flatnonzero(self.values[i] == 1)).size
            ):
                self.refuse(
                    i, ones[0], "which may be a correlation or the diagonal. Complete the row."
                )

    def clear_zeros(self) -> None:
        """Empty a triangle of zeros, as `numpy.tril` leaves one."""
        upper = np.triu(self.off)
        for empty in upper, upper.T:
            if not self.values[empty].any() and (abs(self.values[empty.T]) > 0).any():
                zero_diagonal = not np.diag(self.values).any()
                self.values[empty | (~self.off & zero_diagonal)] = np.nan
                return

    def settle_rounding(self) -> None:
        """Where one triangle is the other rounded, as R prints columns, keep the longer."""
        for i, j in np.argwhere(abs(self.values - self.values.T) > AGREEMENT):
            here, there = (
                len("".join(re.findall(r"[.,](\d+)", self.cells[a][b])[:1]))
                for a, b in ((i, j), (j, i))
            )
            if abs(self.values[i, j] - self.values[j, i]) > 0.5001 * 10.0 ** -max(
                min(here, there), 2
            ):
                return
            if here < there:
                self.values[i, j] = self.values[j, i]

    def settle_scale(self, kind: str | None, text: str, notes: list[str]) -> None:
        """Tell correlations from covariances, and from correlations with no decimal points."""
        odd = np.flatnonzero(abs(np.diag(self.values) - 1) > AGREEMENT).tolist()
        largest = np.nanmax(abs(self.values[self.off]), initial=0)
        whole = largest > 1 and not any(FRACTION.search(cell) for row in self.cells for cell in row)
        whole = whole and np.nanmax(abs(self.values)) <= 1000
        if kind is None and odd and largest <= 1:
            kind = _stated_kind(text, notes)
        if kind == "correlation":
            self.values /= (1000 if largest > 100 else 100) if whole else 1
            np.fill_diagonal(self.values, np.where(np.isnan(np.diag(self.values)), np.nan, 1))
            return
        if kind is None and odd and (len(odd) < 2 or largest <= 1):
            self.refuse(
                odd[0],
                odd[0],
                "on the diagonal, where a correlation is 1. Pass kind='correlation' if the diagonal "
                "holds reliabilities or the like, or kind='covariance' if it holds variances.",
            )
        if kind is None and whole and (odd or np.isnan(np.diag(self.values)).all()):
            hint = (
                "If they are correlations with the decimal points left out, pass kind='correlation'"
            )
            if not odd:
                i, j = np.argwhere(abs(self.values) > 1)[0]
                self.refuse(i, j, f"and all the cells are whole numbers. {hint}.")
            notes.append(
                f"The whole numbers were read as covariances. {hint}; if not, kind='covariance'."
            )
        if odd and any("," in "".join(row) for row in self.cells):
            commas = [
                (i, j) for i, row in enumerate(self.cells) for j, c in enumerate(row) if "," in c
            ]
            grouped = [(i, j) for i, j in commas if _THOUSANDS.fullmatch(self.cells[i][j])]
            if grouped and (grouped == commas or any("." in "".join(row) for row in self.cells)):
                self.refuse(
                    *grouped[0], "whose comma may be decimal or may mark thousands. Remove it."
                )

    def completed(self, notes: list[str]) -> np.ndarray:
        """Return both triangles, with NaN for what the source gives as undefined."""
        given = ~np.isnan(self.values) & self.off
        if not given.any():
            raise ValueError("The source holds no correlation between two of its variables.")
        missing = ~(given | given.T) & self.off
        absent = (missing | ~self.off).all(axis=1)
        undefined = missing & (absent[:, None] | absent)
        is_full = (given == given.T).all()
        for i, j in np.argwhere(np.tril(missing & ~undefined)):
            if not (is_full or re.search("(?i)na", self.cells[i][j] + self.cells[j][i])):
                break
            undefined[i, j] = undefined[j, i] = True
            if len(notes) <= _MAX_NOTES:
                notes.append(f"{self.names[i]!r} has no correlation with {self.names[j]!r}: NaN.")
        diagonal = np.diag(self.values).copy()
        filled = np.where(undefined, 0, self.values)
        filled[absent, absent] = 1
        matrix = np.where(undefined, np.nan, complete(filled, self.names))
        matrix[absent, absent] = diagonal[absent]
        return matrix


def _stated_kind(text: str, notes: list[str]) -> str | None:
    """Return what a title or a note says of a diagonal that is not 1."""
    covariance, correlation = _SAYS_COVARIANCE.search(text), _SAYS_CORRELATION.search(text)
    if covariance and not correlation:
        notes.append("The matrix was read as covariances, as its text says. Confirm it with kind.")
        return "covariance"
    if (
        not covariance
        and re.search(r"(?i)diagonal", text)
        and re.search(r"(?i)alpha|α|reliab|\bAVE|variance extracted", text)
    ):
        notes.append(
            "Left out: the diagonal, which a note describes. Confirm it with kind='correlation'."
        )
        return "correlation"
    return None


def _readings(lines: list[Line], spaced: bool) -> Iterator[tuple[list[Table], bool, list[str]]]:
    """Yield the ways to read the lines, likeliest first: tables, whether packed, and notes."""
    notes: list[str] = []
    tables = find_tables(lines, spaced, notes)
    yield tables, spaced, list(notes)
    if not spaced:
        if all(all(row.cells) for table in tables for row in table.rows):
            yield tables, True, notes
        return
    signs: list[str] = []
    attached = with_signs_attached(lines, signs)
    if attached != lines:
        yield find_tables(attached, True, signs), True, signs
    yield list(map(aligned, tables)), False, notes


def _read(lines: list[Line], spaced: bool, kind: str | None) -> tuple[pd.DataFrame, list[str]]:
    text = " ".join(
        cell
        for line in lines
        if len(line.cells) < 99
        for cell in line.cells
        if not cell[:1].isdigit()
    )
    readings, errors = _readings(lines, spaced), []
    while True:
        try:
            tables, packed, notes = next(readings)
            grid = _choose_table(unwrapped(tables, packed), packed, notes)
            members = find_members(grid, notes)
            if not 2 <= len(members) <= MAX_VARIABLES:
                raise ValueError(
                    f"A matrix has 2 to {MAX_VARIABLES} variables; found {len(members)}."
                )
            square = _Square(grid, members, names_of(grid, members, notes))
            square.check_cells()
            square.clear_zeros()
            square.settle_rounding()
            square.settle_scale(kind, text, notes)
            return pd.DataFrame(square.completed(notes), square.names, square.names), notes
        except ValueError as error:
            errors.append(error)
        except StopIteration:
            raise errors[0] from None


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
    matrix, more = _read(lines, spaced, kind)
    if notes := list(dict.fromkeys(notes + more)):
        rest = [f"And {len(notes) - _MAX_NOTES} more."] * (len(notes) > _MAX_NOTES)
        warn(" ".join(notes[:_MAX_NOTES] + rest))
    return matrix
