"""Telling a header from titles and rows, and dividing it into the headings over the values."""

import re
from itertools import pairwise, takewhile

from .cells import is_empty, is_fraction, is_unit, is_value, is_value_like
from .names import COEFFICIENT, Names, bare_number, is_corner, is_statistic, numbered, resembles
from .reading import MAX_WIDTH, Line, Reading
from .rows import TableRow

# The most lines of text between a header and the first row of numbers, or above a header.
MAX_GAP = 12
# The types that a tibble and polars print under their headings.
_DTYPE = re.compile(r"<\w+>|f32|f64|str")


def with_whole_headings(line: Line, below: Line) -> Line:
    """Undo the decimals that a program gave to the numbers of the columns.

    ::

        Variable   1.0   2.0   3.0
        1. Grit    1.0
    """
    has_corner = not line.cells[0] or is_corner(line.cells[0]) or numbered(below.cells[0])[0] == 1
    if has_corner and re.search(r"(^| )1[.,]0+ 2[.,]0+( |$)", " ".join(line.cells[:20])):
        return line._replace(cells=[re.sub(r"^(\d+)[.,]0+$", r"\1", c) for c in line.cells])
    return line


def possible_names(rows: list[TableRow], reading: Reading) -> Names:
    """Return every text that might turn out to be a row's name."""
    with_numbers = (f"{r.label} {r.at(0)}" for r in rows if r.label and r.at(0).isdecimal())
    parts = (part for row in rows for part in row.parts)
    labels = {row.label for row in rows}.union(with_numbers if reading.spaced else parts)
    return Names(sorted(labels | {COEFFICIENT.sub("", label).strip() for label in labels}))


def _corner_length(words: list[str]) -> int:
    return next((n for n, word in enumerate(words[:3], 1) if is_corner(word)), 0)


def _numbers_columns(row: TableRow, names: Names) -> bool:
    """Tell whether a line numbers the columns, with one run of whole numbers.

    The run must count up, or be the rows' own numbers. A short one needs a corner::

        Variable M SD 1 2 3      Variable M SD 1       headers
        Age 0 1                  Study 1               a row, and a title
    """
    cells = list(filter(None, row.line.cells))
    found = {i: n for i, cell in enumerate(cells) if (n := bare_number(cell)) is not None}
    if not found or max(found) - min(found) >= len(found) or any(map(is_fraction, cells)):
        return False
    numbers, corner = list(found.values()), _corner_length(cells[: min(found)])
    known = len(names.numbers.keys() & numbers)
    has_corner = corner > 0 or not row.line.cells[0] or row.line.text[:1].isspace()
    if len(numbers) == 1:
        is_alone = sum(not (is_statistic(cell) or is_corner(cell)) for cell in cells[corner:]) == 1
        follows_headings = numbers == [1] and len(cells) > (2 if row.line.cells[0] else 1)
        return is_alone and has_corner and (known > 0 or numbers == [2] or follows_headings)
    if numbers == [0, 1] and not has_corner and 0 not in found:
        return False
    # pandas counts from 0, but a later line "0 1" may be the second row of an unnamed triangle.
    starts = (0, 1, 2) if len(numbers) > 2 or row.line.place == "Line 1" else (1, 2)
    counts = numbers[0] in starts and all(b == a + 1 for a, b in pairwise(numbers))
    return counts or known >= max(len(numbers) - 1, 2)


def rows_named(row: TableRow, names: Names, reading: Reading) -> int:
    """Count the rows that a line names, where numbered columns count as two."""
    if row.is_prose:
        return 0
    if _numbers_columns(row, names):
        return 2
    cells = names.phrases(row.line.cells) if reading.spaced else row.line.cells
    # A row ends in its diagonal, or has numbers that name nothing.
    numbers = filter(is_value_like, cells[1:]) if row.is_numeric else filter(is_unit, cells[-1:])
    if not all(names.find(cell) for cell in numbers if cell):
        return 0
    return len(names.named_by(cell for cell in cells if bare_number(cell) is None))


def opens_table(row: TableRow, names: Names, reading: Reading) -> bool:
    """Tell whether a line is so plainly a header that it ends the table above it."""
    is_wide = not reading.spaced and sum(not is_value_like(cell) for cell in row.line.cells) > 2
    return is_wide or rows_named(row, names, reading) > 1


def _is_surely_header(row: TableRow, below: list[TableRow], reading: Reading) -> bool:
    """Tell whether a line names several rows, or several statistics: "Mean SD N"."""
    of_statistics = sum(map(is_statistic, row.line.cells)) > 2 and not row.is_prose
    return of_statistics or rows_named(row, possible_names(below, reading), reading) > 1


def _may_head(row: TableRow, reading: Reading) -> bool:
    """Rule out a numbered row, prose, a single cell and a line of dtypes as a header."""
    is_single = not reading.spaced and not any(row.line.cells[1:])
    of_types = all(map(_DTYPE.fullmatch, filter(None, row.line.cells)))
    return row.number is None and not (row.is_prose or is_single or of_types)


def _names_one_row(row: TableRow, below: list[TableRow], reading: Reading) -> bool:
    """Tell whether a line heads a single column, as over two variables.

    ::

                Grit        Variable    1
        Grit                Grit
        Mood    .31         Mood      .31
    """
    *corner, last = filter(None, row.line.cells)
    if last == "1" and all(map(is_corner, corner)) and not below[0].is_numeric:
        return True
    return rows_named(row, possible_names(below, reading), reading) > 0 and _may_head(row, reading)


def _fits_columns(row: TableRow, below: list[TableRow], reading: Reading) -> bool:
    """Tell whether a line that names no row has a word for each column, and is no title.

    ::

        Measure V1 V2            R =
        Grit    1                1.00  0.31
        Mood   .31  1            0.31  1.00
    """
    cells = list(filter(None, row.line.cells))
    numeric = [other for other in below if other.is_numeric] or below
    ends_as_row = is_value(cells[-1]) and (cells[-1] != "NA" or numeric[0].label)
    if not _may_head(row, reading) or ends_as_row or "=" in cells:
        return False
    set_off = row.line.text[:1].isspace() or is_corner(cells[0]) or not numeric[0].label
    unlike_title = not reading.spaced or set_off or any(resembles(cells[0], r.label) for r in below)
    return unlike_title and len(cells) >= max(len(other.sample) for other in numeric)


def find_header(gap: list[TableRow], body: list[TableRow], reading: Reading) -> int | None:
    """Return the place of the likeliest header above a body, and of two alike the nearer.

    Rows that hold nothing are passed over: a block of a wrapped triangle may open with many.
    """
    hollow = (all(map(is_empty, row.sample)) and (row.sample or row.number) for row in gap)
    places = [at for at, is_row in enumerate(hollow) if not is_row or len(gap) - at < 3]
    places = [at for at in places[-MAX_GAP:] if reading.spaced or not gap[at].is_like(body[0])]
    for is_header in _is_surely_header, _names_one_row, _fits_columns:
        for at in reversed(places):
            if is_header(gap[at], (gap[at + 1 :] + body)[:MAX_WIDTH], reading):
                return at
    return None


def _may_be_title(header: Line, rows: list[TableRow]) -> bool:
    """Tell whether the words over unnamed rows may be a title.

    Headings are numbers, are quoted, follow NumPy's "#" or line up with the columns::

        Grit  Mood           First study
        1.00  0.31           1.00 0.31
    """
    last = next(row.line.text for row in reversed(rows) if row.is_numeric)
    over, under = ([x.span() for x in re.finditer(r"\S+", text)] for text in (header.text, last))
    line_up = any([x[edge] for x in over] == [x[edge] for x in under] for edge in (0, 1))
    is_marked = re.match(r'\s*#(?!.*(?i:matrix|correlations))|.*"', header.text)
    return not (line_up or is_marked or all(bare_number(x) is not None for x in header.cells))


def spaced_headings(header: Line, rows: list[TableRow], reading: Reading) -> list[str]:
    """Return the headings over the values of spaced rows, without the corner.

    Unknown words that stand close together are one heading, if enough headings remain. An
    unknown first heading is a column only if the rows are long enough to need it::

        Trait  Item count  Grit  Mood    gives    Item count|Grit|Mood
        Grit   12          1
        Mood   8           .31   1
    """
    if not any(row.label for row in rows if row.is_numeric) and _may_be_title(header, rows):
        reading.note(f"The words of {header.place.lower()} were read as names, but may be a title.")
    names = Names(row.label for row in rows)
    single = names.phrases(header.cells[1:] if header.cells[0] == "#" else header.cells)
    headed = names.named_by(single)
    in_words = any(names.find(word) for word in single if bare_number(word) is None)

    def is_variable(row: TableRow) -> bool:
        has_values = bool(row.cells) and is_value_like(row.at(0))
        return row.label in headed or (has_values and not is_statistic(row.label))

    def is_known(word: str) -> bool:
        is_number = not in_words and bare_number(word) is not None
        return is_number or is_statistic(word) or names.find(word) is not None

    lengths = [len(row.cells) for row in rows if is_variable(row)] or [0]
    single = single[_corner_length(list(takewhile(lambda word: not is_known(word), single))) :]
    merged = single[:1]
    for last, word in pairwise(single):
        if is_known(last) or is_known(word) or f"{last} {word}" not in header.text:
            merged.append(word)
        else:
            merged[-1] += f" {word}"
    headings = merged if len(merged) >= max(lengths) else single
    if len(headings) < 2 or is_known(headings[0]):
        return headings
    is_staircase = 0 < lengths[0] < max(lengths) and bare_number(headings[1]) is None
    room = max(lengths) + 1 if is_staircase and names.find(headings[1]) else max(lengths)
    return headings if len(headings) <= room else headings[1:]


def delimited_headings(header: Line, rows: list[TableRow], start: int) -> list[str]:
    """Return the headings over the values, whose columns begin at `start`.

    R, and text taken from a PDF, have no corner, so that a name comes before that::

        Grit,Mood
        Grit,1,.31
    """
    cells = [header.cells[0].removeprefix("# "), *header.cells[1:]]
    found = list(map(Names(row.label for row in rows).find, cells))
    early = (j for j, label in enumerate(found[:start]) if label and found.count(label) == 1)
    return cells[next(early, start) :]
