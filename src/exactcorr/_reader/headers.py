"""Telling a header from titles and rows, and dividing it into the headings over the values."""

import re
from itertools import pairwise, takewhile

from .cells import is_empty, is_fraction, is_unit, is_value, is_value_like
from .names import COEFFICIENT, Names, bare_number, is_corner, is_statistic, resembles
from .rows import Row
from .source import MAX_WIDTH

# The most lines of text between a header and the first row of numbers.
_MAX_GAP = 12
# The types that a tibble and polars print under their headings.
_TYPE = re.compile(r"<\w+>|f32|f64|str")


def possible_names(rows: list[Row], spaced: bool) -> Names:
    """Return every text that might turn out to be a row's name."""
    labels = {row.label for row in rows}
    if spaced:
        labels |= {row.with_number().label for row in rows if row.label and row.at(0).isdecimal()}
    else:
        labels |= {part for row in rows for part in row.parts}
    return Names(sorted(labels | {COEFFICIENT.sub("", label).strip() for label in labels}))


def _corner_length(words: list[str]) -> int:
    return next((n for n, word in enumerate(words[:3], 1) if is_corner(word)), 0)


def _numbers_columns(row: Row, names: Names) -> bool:
    """Tell whether a line numbers the columns, as "Variable M SD 1 2 3" does."""
    cells = list(filter(None, row.line.cells))
    if any(map(is_fraction, cells)):
        return False
    found = {i: n for i, cell in enumerate(cells) if (n := bare_number(cell)) is not None}
    if not found or max(found) - min(found) >= len(found):
        return False
    numbers, corner = list(found.values()), _corner_length(cells[: min(found)])
    known = len(names.numbers.keys() & numbers)
    # "N 1" and "Age 0 1" are rows, and "Study 1" is a title.
    cornered = corner > 0 or not row.line.cells[0] or row.line.text[:1].isspace()
    if len(numbers) == 1:
        plain = sum(not (is_statistic(cell) or is_corner(cell)) for cell in cells[corner:]) == 1
        due = (
            known > 0
            or numbers == [2]
            or (numbers == [1] and len(cells) > 1 + bool(row.line.cells[0]))
        )
        return plain and cornered and due
    if numbers == [0, 1] and not cornered and 0 not in found:
        return False
    # pandas counts from 0, but a later line "0 1" may be the second row of an unnamed triangle.
    starts = (0, 1, 2) if len(numbers) > 2 or row.line.place == "Line 1" else (1, 2)
    counts = numbers[0] in starts and all(b == a + 1 for a, b in pairwise(numbers))
    return counts or known >= max(len(numbers) - 1, 2)


def rows_named(row: Row, names: Names, spaced: bool) -> int:
    """Count the rows that a line names, where numbered columns count as two."""
    if row.is_prose:
        return 0
    if _numbers_columns(row, names):
        return 2
    cells = names.phrases(row.line.cells) if spaced else row.line.cells
    # A row ends in its diagonal, or has numbers that name nothing.
    numbers = filter(is_value_like, cells[1:]) if row.is_solid else filter(is_unit, cells[-1:])
    if not all(names.find(cell) for cell in numbers if cell):
        return 0
    return len({names.find(cell) for cell in cells if bare_number(cell) is None} - {None})


def opens_table(row: Row, names: Names, spaced: bool) -> bool:
    """Tell whether a line is so plainly a header that it ends the table above it."""
    wide = not spaced and sum(not is_value_like(cell) for cell in row.line.cells) > 2
    return wide or rows_named(row, names, spaced) > 1


def _merit(row: Row, below: list[Row], spaced: bool) -> int:
    """Return 3 for a line that is surely a header, 2 or 1 for one that may be, and else 0."""
    cells = list(filter(None, row.line.cells))
    solid = [other for other in below if other.is_solid] or below
    if not spaced and row.is_like(solid[0]):
        return 0
    named = rows_named(row, possible_names(below, spaced), spaced)
    if named > 1 or (sum(map(is_statistic, cells)) > 2 and not row.is_prose):
        return 3
    if cells[-1] == "1" and all(map(is_corner, cells[:-1])) and not below[0].is_solid:
        return 2  # Over two variables; otherwise, "Scale 1" is a first row.
    is_row = row.number is not None or not (spaced or any(row.line.cells[1:]))
    if is_row or row.is_prose or all(map(_TYPE.fullmatch, cells)):
        return 0
    if named or is_value(cells[-1]):
        return 2 * named
    # Headings that name no row: one for each column, and between spaces unlike a title.
    set_off = row.line.text[:1].isspace() or is_corner(cells[0]) or not solid[0].label
    unlike_title = not spaced or set_off or any(resembles(cells[0], r.label) for r in below)
    return unlike_title and len(cells) >= max(len(other.sample) for other in solid)


def find_header(gap: list[Row], body: list[Row], spaced: bool) -> int | None:
    """Return the place of the likeliest header above a body, and of two alike the nearer."""
    # A block of a wrapped triangle may open with many rows that hold nothing.
    hollow = (all(map(is_empty, row.sample)) and (row.sample or row.number) for row in gap)
    places = [at for at, is_row in enumerate(hollow) if not is_row or len(gap) - at < 3][-_MAX_GAP:]
    merits = [(_merit(gap[at], (gap[at + 1 :] + body)[:MAX_WIDTH], spaced), at) for at in places]
    merit, at = max(merits, default=(0, 0))
    return at if merit else None


def spaced_headings(header: Row, rows: list[Row]) -> list[str]:
    """Return the headings over the values of spaced rows, without the one over their names."""
    names = Names(row.label for row in rows)
    single = names.phrases(header.line.cells[header.line.cells[0] == "#" :])
    headed = set(map(names.find, single))
    lengths = [
        len(row.cells)
        for row in rows
        if row.label in headed
        or (row.cells and is_value(row.at(0)) and not is_statistic(row.label))
    ] or [0]
    in_words = any(names.find(word) for word in single if bare_number(word) is None)

    def is_known(word: str) -> bool:
        is_number = not in_words and bare_number(word) is not None
        return is_number or is_statistic(word) or names.find(word) is not None

    corner = _corner_length(list(takewhile(lambda word: not is_known(word), single)))
    single = single[corner:]
    # Unknown words that stand close together are one heading, if enough headings remain.
    merged = single[:1]
    for last, word in pairwise(single):
        if is_known(last) or is_known(word) or f"{last} {word}" not in header.line.text:
            merged.append(word)
        else:
            merged[-1] += f" {word}"
    headings = merged if len(merged) >= max(lengths) else single
    if len(headings) < 2 or is_known(headings[0]):
        return headings
    # A first heading that names no row is a column only if the rows are long enough to need it.
    is_stair = 0 < lengths[0] < max(lengths) and bare_number(headings[1]) is None
    room = max(lengths) + (is_stair and names.find(headings[1]) is not None)
    return headings if len(headings) <= room else headings[1:]


def delimited_headings(header: Row, rows: list[Row], start: int) -> list[str]:
    """Return the headings over the values; R, and text taken from a PDF, have no corner."""
    cells = [header.line.cells[0].removeprefix("# "), *header.line.cells[1:]]
    found = list(map(Names(row.label for row in rows).find, cells))
    early = (j for j, label in enumerate(found[:start]) if label and found.count(label) == 1)
    return cells[next(early, start) :]
