"""Judging the numbers of a matrix that has been found."""

import re
from itertools import compress
from typing import NoReturn

import numpy as np

from .._sources.matrices import AGREEMENT, complete
from .cells import FRACTION, is_bracketed, is_empty, values
from .grid import Grid
from .members import Member, cells_of

_THOUSANDS = re.compile(r"\D?[1-9]\d{0,2},\d{3}")
_NO_POINTS = "If they are correlations with the decimal points left out, pass kind='correlation'"


class Square:
    """The cells in which the variables meet, and the numbers in them."""

    def __init__(self, grid: Grid, members: list[Member], names: list[str]) -> None:
        self._rows, self._names = [grid.rows[max(m.row, 0)] for m in members], names
        self._cells = cells_of(grid, members)
        self._values = np.array([values(row) for row in self._cells])
        self._off = ~np.eye(len(names), dtype=bool)
        self._check_cells(grid.shown)
        self._clear_zeros()
        self._settle_rounding()

    def _refuse(self, i: int, j: int, problem: str) -> NoReturn:
        cell = f"row {self._names[i]!r}, column {self._names[j]!r}"
        self._rows[i].refuse(f"{cell} holds {self._cells[i][j][:60]!r}, {problem}")

    def _check_cells(self, has_diagonal: bool) -> None:
        for i, (cells, numbers) in enumerate(zip(self._cells, self._values, strict=True)):
            if is_bracketed(cells[i]):
                cells[i], numbers[i] = "1", 1
            unread = ~np.isfinite(numbers)
            others = set(compress(cells, unread.tolist())) if unread.any() else set()
            if bad := [cells.index(cell) for cell in others if not is_empty(cell)]:
                self._refuse(i, min(bad), "which is not a plain number. Correct it.")
            if has_diagonal and not cells[i] and 1 in numbers:
                problem = "which may be a correlation or the diagonal. Complete the row."
                self._refuse(i, int(np.argmax(numbers == 1)), problem)

    def _clear_zeros(self) -> None:
        """Empty a triangle of zeros, as `numpy.tril` leaves one, and a diagonal of them."""
        for empty in np.triu(self._off), np.tril(self._off):
            if not self._values[empty].any() and (abs(self._values[empty.T]) > 0).any():
                self._values[empty if np.diag(self._values).any() else ~empty.T] = np.nan

    def _settle_rounding(self) -> None:
        """Where a cell is its mirror image rounded, as R prints columns, keep the longer."""
        gaps = abs(self._values - self._values.T)
        for i, j in np.argwhere(gaps > AGREEMENT):
            found = (re.search(r"[.,](\d+)", c) for c in (self._cells[i][j], self._cells[j][i]))
            here, there = (len(match[1]) if match else 0 for match in found)
            if gaps[i, j] > 0.5001 * 0.1 ** max(min(here, there), 2):
                return
            if here < there:
                self._values[i, j] = self._values[j, i]

    def _settle_kind(self, kind: str | None, notes: list[str]) -> None:
        """Tell correlations from covariances, and from correlations with no decimal points."""
        diagonal = np.diag(self._values)
        odd = np.flatnonzero(abs(diagonal - 1) > AGREEMENT).tolist()
        largest = np.nanmax(abs(self._values[self._off]), initial=0)
        whole = 1 < largest < 1000 and not any(FRACTION.search(" ".join(r)) for r in self._cells)
        if kind == "correlation":
            self._values /= (1000 if largest > 100 else 100) if whole else 1
            np.fill_diagonal(self._values, diagonal * 0 + 1)
            return
        if kind is None and odd and (len(odd) < 2 or largest <= 1):
            self._refuse(
                odd[0],
                odd[0],
                "on the diagonal, where a correlation is 1. Pass kind='correlation' if it holds "
                "reliabilities or the like, or kind='covariance' if it holds variances.",
            )
        if kind is None and whole and np.isnan(diagonal).all():
            i, j = np.argwhere(abs(self._values) > 1)[0]
            self._refuse(i, j, f"and all the cells are whole numbers. {_NO_POINTS}.")
        if kind is None and whole and odd and np.nanmax(diagonal) <= 1000:
            notes.append(f"The whole numbers were read as covariances. {_NO_POINTS}.")
        if odd and any("," in "".join(row) for row in self._cells):
            self._check_commas()

    def _check_commas(self) -> None:
        cells = self._cells
        commas = [(i, j) for i, row in enumerate(cells) for j, c in enumerate(row) if "," in c]
        grouped = [(i, j) for i, j in commas if _THOUSANDS.fullmatch(cells[i][j])]
        if grouped and (grouped == commas or any("." in "".join(row) for row in cells)):
            self._refuse(
                *grouped[0], "whose comma may be decimal or may mark thousands. Remove it."
            )

    def _undefined(self, given: np.ndarray, absent: np.ndarray, notes: list[str]) -> np.ndarray:
        """Return the pairs that have no value, unless a triangle may have lost theirs."""
        missing = ~(given | given.T) & self._off
        single = np.argwhere(np.tril(missing & ~absent[:, None] & ~absent)).tolist()
        stated = ("na" in (self._cells[i][j] + self._cells[j][i]).lower() for i, j in single)
        if not ((given == given.T).all() or all(stated)):
            return missing & (absent[:, None] | absent)
        for i, j in single[:1]:
            pair = f"{self._names[i]!r} and {self._names[j]!r}"
            notes.append(f"NaN stands for {len(single)} missing pair(s), such as {pair}.")
        return missing

    def matrix(self, kind: str | None, notes: list[str]) -> np.ndarray:
        """Return both triangles, with NaN for what the source leaves undefined."""
        self._settle_kind(kind, notes)
        given = ~np.isnan(self._values) & self._off
        absent = ~(given | given.T).any(axis=1)
        if absent.all():
            self._rows[0].refuse("the table holds no correlation between two of its variables.")
        undefined = self._undefined(given, absent, notes)
        filled = np.where(undefined, 0, self._values)
        filled[absent, absent] = 1
        matrix = np.where(undefined, np.nan, complete(filled, self._names))
        matrix[absent, absent] = self._values[absent, absent]
        return matrix
