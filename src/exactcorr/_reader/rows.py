"""Dividing each line into a name and values, and telling rows from titles and notes."""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from .._sources.cells import is_fraction, is_value
from .text import Line, words

_NUMBERED = re.compile(r"[(\[]?(\d{1,4})(?:[.)\]:](?!\d)\s*|\s+|$)(.*)")
_PROSE = re.compile(r"(notes?|sources?)[.:](?!\d)|tab(le|elle|\.)\s*\w?\d|[*†‡]|#\s", re.IGNORECASE)
# A decimal fraction, however mistyped: it must be refused, not taken for part of a name.
_FRACTION_LIKE = re.compile(r".?[\d.,]*[.,]\d.*|\?+")
# The words of a line up to the first gap of two spaces that follows a letter.
_BEFORE_GAP = re.compile(r"[\W\d]*[^\W\d]\S*(?: \S+)*")
# So many cells tell whether a line holds values.
_SAMPLE = 50


class Row(NamedTuple):
    """A line read as a row, whose first `start` cells are its name."""

    line: Line
    start: int

    @property
    def label(self) -> str:
        """The name, with its number if it has one."""
        return " ".join(self.line.cells[: self.start]).strip()

    @property
    def cells(self) -> list[str]:
        """The cells after the name."""
        return self.line.cells[self.start :]

    @property
    def is_prose(self) -> bool:
        """Whether the line reads as a title or a note."""
        opening = _PROSE.match(self.line.text.lstrip(' \t,;|"'))
        if opening is None and not self.label.endswith(("=", "<", ">", "≤", "≥")):
            return False
        # A variable may be named like one, as "# of children" is. Its values show it.
        return not (all(map(is_value, self.cells)) and sum(map(is_fraction, self.cells)) > 1)

    @property
    def has_values(self) -> bool:
        """Whether the cells are mostly values."""
        filled = list(islice(filter(None, self.cells), _SAMPLE))
        return bool(filled) and 2 * sum(map(is_value, filled)) >= len(filled) and not self.is_prose


def numbered(label: str) -> tuple[int | None, str]:
    """Split "3. Age" or "(3) Age" into 3 and "Age"; a bare number has an empty name."""
    match = _NUMBERED.fullmatch(label)
    return (int(match[1]), match[2].strip()) if match else (None, label)


def bare_number(cell: str) -> int | None:
    """Return the 3 of "3", "3." or "(3)"; None if the cell holds anything else."""
    index, name = numbered(cell)
    return None if name else index


def _is_indexed(lines: list[Line]) -> bool:
    """Tell whether the lines open with rising numbers, as no column of correlations does."""
    numbers = [n for line in lines if (n := bare_number(line.cells[0])) is not None]
    return len(numbers) > 1 and numbers[-1] > numbers[-2] and max(numbers[-1], len(numbers) - 1) > 1


def _name_length(cells: list[str], delimited: bool, indexed: bool) -> int:
    def is_name(cell: str) -> bool:
        return not is_value(cell) or (cell == "NA" and (indexed or cell == cells[0]))

    has_index = bare_number(cells[0]) is not None
    least = 2 if has_index and len(cells) > 1 and is_name(cells[1]) else int(is_name(cells[0]))
    if delimited or not least:
        return least or int(has_index and indexed)
    # Between spaces, the values start at the first fraction or are those that end the line.
    fractions = (i for i in range(least, len(cells)) if _FRACTION_LIKE.fullmatch(cells[i]))
    start = next(fractions, len(cells))
    while start > least and is_value(cells[start - 1]):
        start -= 1
    return start


def _head(row: Row) -> str:
    """Return the line up to the first wide gap after the name."""
    head = _BEFORE_GAP.match(row.line.text)
    return head[0] if head and row.start else ""


def _up_to_gap(row: Row) -> Row:
    """Add to a name the whole numbers that stand before that gap."""
    end = len(words(_head(row)))
    suffix = row.line.cells[row.start : end]
    return row._replace(start=end) if suffix and all(map(str.isdecimal, suffix)) else row


def _spaced_readings(plain: list[Row]) -> list[list[Row]]:
    """Settle names such as "Time 1", which end in what could be a value."""
    gapped = [_up_to_gap(row) for row in plain]
    body = [
        row for row in gapped if row.start and row.has_values and any(map(is_fraction, row.cells))
    ]
    if body and all(len(words(_head(row))) == row.start for row in body):
        # What ends before the first column of values is certainly part of the name.
        edge = min(len(r.line.text) - len(r.line.text[len(_head(r)) :].lstrip()) for r in body)
        return [[_up_to_gap(row) if len(_head(row)) < edge else row for row in plain], gapped]
    stems = Counter(numbered(row.label)[1] for row in plain)
    repeated = [
        row._replace(start=row.start + 1)
        if row.start and stems[numbered(row.label)[1]] > 1 and "".join(row.cells[:1]).isdecimal()
        else row
        for row in plain
    ]
    return [plain, repeated]


def readings(lines: list[Line], delimited: bool) -> list[list[Row]]:
    """Return the ways to divide the lines into names and values, the likeliest first."""
    indexed = _is_indexed(lines)
    plain = [Row(line, _name_length(line.cells, delimited, indexed)) for line in lines]
    if delimited:
        # Names fill the same columns throughout, even where one is blank.
        starts = Counter(row.start for row in plain if row.has_values)
        start = max(starts, key=lambda n: (starts[n], n), default=1)
        return [[Row(line, start) for line in lines]]
    first, second = _spaced_readings(plain)
    return [first] if second == first else [first, second]
