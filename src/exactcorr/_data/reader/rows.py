"""Telling a table's rows from its title and notes, and each row's name from its values."""

import re
from collections import Counter
from typing import NamedTuple

from ..cells import is_fraction, is_value, number
from .text import Line, words

_NUMBERED = re.compile(r"[(\[]?(\d{1,4})(?:[.)\]:]\s*|\s+|$)(?!\d)(.*)")
_PROSE = re.compile(r"(notes?|sources?)\s*[.:]|tab(le|elle|\.)\s*\w?\d|[*†‡]|#\s", re.IGNORECASE)


class Row(NamedTuple):
    """A line read as a row. Its `cells` follow the name, from the line's cell `start` on."""

    line: Line
    label: str
    cells: list[str]
    start: int

    @property
    def has_numbers(self) -> bool:
        """Whether the row is mostly values, and does not read as a sentence."""
        filled = [cell for cell in self.cells if cell]
        if self.is_prose or not filled or self.label.endswith(("=", "<", ">", "≤", "≥")):
            return False
        return 2 * sum(map(is_value, filled)) >= len(filled)

    @property
    def is_prose(self) -> bool:
        """Whether the line opens as a title or a note does."""
        return _PROSE.match(self.line.text.lstrip(' \t,;|"')) is not None


def numbered(label: str) -> tuple[int | None, str]:
    """Split "3. Age" or "(3) Age" into 3 and "Age"; a bare number has an empty name."""
    match = _NUMBERED.fullmatch(label)
    return (int(match[1]), match[2].strip()) if match else (None, label)


def _is_index(cell: str) -> bool:
    return numbered(cell)[0] is not None and not numbered(cell)[1]


def _name_length(line: Line, delimited: bool, indexed: bool) -> int:
    """Return how many of the line's cells make its name."""
    cells = line.cells
    lead = int(
        _is_index(cells[0]) and len(cells) > 1 and (cells[1] == "NA" or not is_value(cells[1]))
    )
    if lead and cells[1] == "NA" and not indexed:
        lead = 0
    if not lead and is_value(cells[0]) and cells[0] != "NA":
        return int(indexed and _is_index(cells[0]))
    if delimited:
        return lead + 1
    # The values start at the first fraction, or else they are those that end the line.
    start = next((i for i, cell in enumerate(cells) if i > lead and is_fraction(cell)), len(cells))
    while start > lead + 1 and is_value(cells[start - 1]):
        start -= 1
    return start


def _is_indexed(lines: list[Line]) -> bool:
    """Tell whether the first cells of the lines count upwards."""
    numbers = [numbered(line.cells[0])[0] for line in lines if _is_index(line.cells[0])]
    last = [n for n in numbers if n is not None][-2:]
    return len(last) == 2 and last[1] > max(last[0], 0) and (len(numbers) > 2 or last[1] > 1)


def _row(line: Line, start: int) -> Row:
    return Row(line, " ".join(line.cells[:start]), line.cells[start:], start)


def readings(lines: list[Line], delimited: bool) -> list[list[Row]]:
    """Return the ways to divide the lines into names and values, the likeliest first.

    Between spaces, a name such as "Time 1" ends in what could be a value.
    """
    indexed = _is_indexed(lines)
    plain = [_row(line, _name_length(line, delimited, indexed)) for line in lines]
    if delimited:
        # A blank name is still a cell, and a column of row numbers is one throughout.
        width = Counter(row.start for row in plain if row.has_numbers or row.start).most_common(1)
        named = sum(bool(row.start) for row in plain if row.has_numbers) * 2 >= sum(
            row.has_numbers for row in plain
        )
        start = width[0][0] if width and named else 0
        start = max(start, int(named))
        return [
            [
                _row(row.line, start)._replace(label=" ".join(row.line.cells[:start]).strip())
                for row in plain
            ]
        ]

    def at_gap(row: Row) -> Row:
        head = re.match(r"\s*(?:\S+\s+)??\S*[^\d\s.()]\S*(?: \S+)*", row.line.text)
        count = len(words(head[0])) if head and row.start else 0
        extra = row.line.cells[row.start : count]
        return _row(row.line, count) if extra and not any(map(is_fraction, extra)) else row

    stems = Counter(numbered(row.label)[1] for row in plain)

    def with_suffix(row: Row) -> Row:
        repeated = row.start and stems[numbered(row.label)[1]] > 1
        whole = row.cells and row.cells[0].isdecimal() and number(row.cells[0]) is not None
        return _row(row.line, row.start + 1) if repeated and whole else row

    found = [plain, [at_gap(row) for row in plain], [with_suffix(row) for row in plain]]
    return [rows for i, rows in enumerate(found) if rows not in found[:i]]
