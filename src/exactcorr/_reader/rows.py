"""Dividing lines into a label and values."""

import re
from collections import Counter
from itertools import groupby, islice, pairwise
from typing import NoReturn

from .cells import NO_LABEL, is_fraction, is_value, is_value_like, opens_as_fraction, value
from .names import bare_number, is_statistic, numbered
from .reading import Line, Reading

_TITLE = r"tab(le|elle|\.)\s*\w?\d|correlation(s |s?:)"  # "Table 2", "Correlations of"
_NOTE = r"(notes?|sources?)[.:](?!\d)|[*†‡]|\d+ ?=(?![a-z])"  # "Note.", "* p", "1 = dry"
_COMMAND = r"[.>] [a-z]|>>+ "  # ". pwcorr", "> cor(d)", ">> corrcoef(X)"
_PROSE = re.compile(f"(?i){_TITLE}|{_NOTE}|{_COMMAND}")
# The first gap of two spaces that follows a letter.
_FIRST_GAP = re.compile(r"[\W\d]*+\S++(?: \S++)*+( {2,}+)\S")
# So many cells tell whether a line has values, and the most words or cells in its label.
_SAMPLE, _LABEL_WORDS, _LABEL_CELLS = 10, 24, 6


def _opening(line: Line) -> list[str]:
    """Return the first two cells that are not blank."""
    return list(islice(filter(None, line.cells), 2))


def _is_prose(line: Line, sample: list[str]) -> bool:
    if not _PROSE.match(" ".join(_opening(line))):
        return False
    is_row_of_fractions = all(map(is_value, sample)) and sum(map(is_fraction, sample)) > 1
    return not is_row_of_fractions


def _holds_numbers(sample: list[str]) -> bool:
    are_mostly_values = 2 * sum(map(is_value_like, sample)) >= len(sample)
    if not are_mostly_values:
        return False
    return any(map(opens_as_fraction, sample)) or sum(value(x) is not None for x in sample) > 1


class TableRow:
    """A line divided into the cells that name it and those that follow.

    Attributes
    ----------
    line, parts, cells
        The line, the cells or words of its label, and the rest.
    label, number
        "3. Age", and its 3.
    sample
        The first of the cells that are not blank.
    is_prose
        Whether it opens as a title, a note or a command, and is no row of fractions.
    is_numeric
        Whether it holds numbers as no title does: a fraction, or several whole ones.
    """

    def __init__(self, line: Line, parts: list[str], cells: list[str]) -> None:
        self.line, self.parts, self.cells = line, parts, cells
        self.label = " ".join(filter(None, parts))
        self.number = numbered(self.label)[0]
        self.sample = list(islice(filter(None, cells), _SAMPLE))
        self.is_prose = _is_prose(line, self.sample)
        self.is_numeric = not self.is_prose and _holds_numbers(self.sample)

    def is_like(self, other: "TableRow") -> bool:
        """Tell whether a line with hardly a number has another's shape, as pairs of names do."""
        same_shape = len(self.parts) == len(other.parts) > 1
        return same_shape and not self.is_numeric and all(map(is_value, self.cells))

    def at(self, j: int) -> str:
        """Return a cell, which is blank beyond either end."""
        return self.cells[j] if 0 <= j < len(self.cells) else ""

    def holding(self, cells: list[str]) -> "TableRow":
        """Return the row with other cells."""
        return self if cells == self.cells else TableRow(self.line, self.parts, cells)

    def with_number(self) -> "TableRow":
        """Return the row with its first cell in its label, as the 2 of "Wave 2"."""
        return TableRow(self.line, self.parts + self.cells[:1], self.cells[1:])

    def refuse(self, problem: str) -> NoReturn:
        """Raise an error that names the line."""
        raise ValueError(f"{self.line.place}: {problem}")

    def __str__(self) -> str:
        where = self.line.place[0].lower() + self.line.place[1:]
        return f"row {self.label[:60]!r} ({where})" if self.label else where


def _which_are_text(cells: list[str], numbers_are_names: bool) -> list[bool]:
    """Tell for each of a line's first cells whether it could belong to a label.

    ::

        NA     .31   1         a name, in this place
        3      Mood  -.42      a number that counts the rows
        Grit   -     Mood      the dash between JASP's pair of names
    """
    is_text = [not is_value_like(cell) for cell in cells]
    first, second, *_ = *cells, ""
    is_text[0] = first == "NA" or not (is_value(first) or NO_LABEL.fullmatch(first))
    if bare_number(first) is not None and second:
        if numbers_are_names:
            is_text[0] = True
        elif is_text[1] or second == "NA":
            is_text[0] = is_text[1] = True
    elif second == "-" and is_text[2:3] == [True]:
        is_text[1] = True
    return is_text


def _delimited_label(cells: list[str], numbers_are_names: bool) -> int:
    """Return how many delimited cells are a label, which ends before the first value."""
    margin = cells.index(next(filter(None, cells)))
    cells = cells[margin : margin + _LABEL_CELLS]
    length = 0
    for i, is_text in enumerate(_which_are_text(cells, numbers_are_names)):
        if is_text:
            length = margin + i + 1
        elif cells[i]:
            break
    return length


def _spaced_label(cells: list[str], numbers_are_names: bool) -> int:
    """Return how many spaced words are a label. The values are the longest run of them.

    A whole number with words after it is no value::

        Top 10 share   .31  .18  1
        Top 10 share
    """
    margin = cells.index(next(filter(None, cells)))
    cells = cells[margin : margin + _LABEL_WORDS]
    is_text = _which_are_text(cells, numbers_are_names)
    runs = [list(run) for text, run in groupby(range(len(cells)), is_text.__getitem__) if not text]
    if not runs:
        return len(cells)
    longest = max(reversed(runs), key=len)
    start = longest[0]
    is_lone_whole_number = len(longest) == 1 and not is_fraction(cells[start])
    if is_lone_whole_number and start < len(cells) - 1:
        return len(cells)
    return start


def _divided(line: Line, n: int) -> TableRow:
    return TableRow(line, (line.cells[:n] + [""] * n)[:n], line.cells[n:])


def _numbers_are_names(lines: list[Line]) -> bool:
    """Tell whether whole numbers open most rows and rise, as no column of correlations does.

    ::

        0   1.00   .31
        1    .31  1.00
    """
    numeric = [line for line in lines if any(map(opens_as_fraction, filter(None, line.cells)))]
    numbers = []
    for opening in map(_opening, numeric):
        value_follows = is_value_like(opening[-1]) and opening[-1] != "NA"
        if value_follows and (number := bare_number(opening[0])) is not None:
            numbers.append(number)
    if 2 * len(numbers) <= len(numeric):
        return False
    return max(numbers) > 1 or numbers == [0, 1]


def divide(lines: list[Line], reading: Reading) -> list[TableRow]:
    """Divide each line as it would be divided if it stood alone."""
    label_length = _spaced_label if reading.spaced else _delimited_label
    are_names = _numbers_are_names(lines)
    return [_divided(line, label_length(line.cells, are_names)) for line in lines]


def in_columns(rows: list[TableRow]) -> list[TableRow]:
    """Divide delimited rows again, so that labels fill the same columns throughout."""
    lengths = Counter(len(row.parts) for row in rows if row.is_numeric)
    if 4 * lengths[0] < 3 * lengths.total():  # Sub-rows have no label; nor has an unnamed matrix.
        del lengths[0]
    n = max(lengths, key=lambda n: (lengths[n], n))
    return [row if len(row.parts) == n else _divided(row.line, n) for row in rows]


def with_whole_names(rows: list[TableRow], header: list[str]) -> list[TableRow]:
    """Give spaced rows the whole numbers that end their names.

    The header may have the same name, other rows the same stem with other numbers, or the
    number may end before the first column of values::

        Time 1      1
        Time 2    .31      1
    """
    stems = Counter(numbered(row.label)[1] for row in rows)
    endings = {(numbered(row.label)[1], row.at(0)) for row in rows if row.at(0).isdecimal()}
    variants = Counter(stem for stem, _ in endings)
    headed = {pair for pair in pairwise(header) if bare_number(pair[0]) is None}
    gaps = {row: _FIRST_GAP.match(row.line.text) for row in rows}
    edge = min(gap.end() if gap else 0 for row, gap in gaps.items() if row.is_numeric)

    def ends_name(row: TableRow) -> bool:
        stem, gap = numbered(row.label)[1], gaps[row]
        if not (stem and row.at(0).isdecimal()):
            return False
        ending = row.parts[-1], row.at(0)
        before_gap = row.line.text[: gap.start(1) if gap else None].rstrip()
        if len(before_gap) < edge and before_gap.endswith(" ".join(ending)):
            return True
        others_have_numbers = stems[stem] == variants[stem] > 1
        return (ending in headed or others_have_numbers) and not is_statistic(stem)

    return [row.with_number() if ends_name(row) else row for row in rows]
