"""Finding the tables among the lines, and joining the blocks of one that was wrapped."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from .cells import is_fraction, is_value, opens_as_fraction, value
from .headers import (
    delimited_headings,
    find_header,
    opens_table,
    possible_names,
    rows_named,
    spaced_headings,
)
from .names import COEFFICIENT, Names, is_statistic
from .pairs import as_square
from .rows import Row, divide, in_columns, with_whole_names, without_sub_rows
from .source import MAX_WIDTH, Line, require_few
from .text import HIDDEN, words


class Table(NamedTuple):
    """Named rows, the headings over their cells, and the lines of text above them."""

    headings: list[str]
    rows: list[Row]
    above: list[Row]

    @property
    def width(self) -> int:
        """The number of columns, with or without a heading."""
        return max(len(self.headings), 0, *(len(row.cells) for row in self.rows))


def _blocks(rows: list[Row], spaced: bool) -> Iterator[tuple[list[Row], list[Row]]]:
    """Yield each run of rows with the text before it, and at last the text after them all."""
    names = possible_names([row for row in rows if row.sample][: 5 * MAX_WIDTH], spaced)
    before: list[Row] = []
    body: list[Row] = []
    gap: list[Row] = []
    seen: set[str] = set()
    for row in rows:
        whole = not any(map(is_fraction, row.sample))
        if not row.is_solid or (whole and opens_table(row, names, spaced)):
            gap.append(row)
            continue
        name = row.label if spaced else next(filter(None, row.parts), "")
        name += row.at(0) if spaced and re.fullmatch(r"[2-9]|\d\d", row.at(0)) else ""
        text = [x for x in gap[-MAX_WIDTH:] if not (x.is_like(row) and (x.cells or not spaced))]
        restarts = text and name in seen and not (is_statistic(name) or COEFFICIENT.match(name))
        if body and (restarts or any(opens_table(x, names, spaced) for x in text)):
            yield before, body
            body, seen = [], set()
        if not body:
            before, gap = gap, []
        body += [*gap, row]
        gap = []
        seen |= {name} - {""}
    yield before, body
    yield gap, []


def _account_for_text(row: Row, notes: list[str]) -> None:
    """Note a line that is no row, if it holds fractions that no sentence explains."""
    loose = [word for cell in row.line.cells for word in words(cell) if opens_as_fraction(word)]
    if len(loose) > 1 and not row.is_prose and not is_statistic(row.label):
        notes.append(f"Left out: {row}, where numbers stand among text.")


def _without_text(
    rows: list[Row], headings: list[str], spaced: bool, notes: list[str]
) -> list[Row]:
    """Leave out titles, sections and notes, but keep a variable that has little to show."""
    headed = set(map(Names(row.label for row in rows).find, headings))
    solid = [i for i, row in enumerate(rows) if row.is_solid]
    if not solid:
        return []
    last = max((i for i in solid if not is_statistic(rows[i].label)), default=0)
    numbers = {rows[i].number for i in solid} - {None}
    by_position = headed == {None}

    def is_variable(i: int, row: Row) -> bool:
        if row.is_prose or not all(map(is_value, row.sample)):
            return False
        if row.number is not None and numbers:
            return row.number not in numbers and bool({row.number - 1, row.number + 1} & numbers)
        if i in (solid[0] - 1, last + 1, solid[-1] + 1) and not numbers:
            return bool(row.sample) or by_position
        return solid[0] < i < solid[-1] and len(row.sample) + by_position > 1

    kept: list[Row] = []
    seen: set[str] = set()
    for i, row in enumerate(rows):
        if row.label in seen and not row.is_solid:
            continue  # The last block of a wrapped triangle may hold no number.
        inside = bool(kept) and i <= solid[-1] + bool(numbers)
        if row.is_solid or row.label in headed or is_variable(i, row):
            kept.append(row)
            seen |= {row.label} - {""}
        elif not (
            spaced
            and inside
            and not row.cells
            and re.fullmatch(r"[^\W\d][\w ()/-]*", row.line.text.strip())
        ):
            _account_for_text(row, notes)
        elif row.label[:1].islower():
            kept[-1] = Row(kept[-1].line, [kept[-1].label, row.label], kept[-1].cells)
            notes.append(
                f"{row.line.place} was read as the end of a wrapped name, {kept[-1].label!r}."
            )
        elif i < solid[-1]:
            notes.append(
                f"Left out: {row}, which is a section's title or the end of a wrapped name."
            )
    return kept


def _without_spacers(table: Table) -> Table:
    """Leave out a spreadsheet's empty columns."""
    headings = table.headings + [""] * (table.width - len(table.headings))
    used = [
        j
        for j, h in enumerate(headings)
        if h or not (j or table.headings) or any(row.at(j) for row in table.rows)
    ]
    if len(used) == table.width:
        return table
    rows = [row.holding([row.cells[j] for j in used if j < len(row.cells)]) for row in table.rows]
    return Table([headings[j] for j in used if j < len(table.headings)], rows, table.above)


def _table(
    above: list[Row], header: Row | None, rows: list[Row], spaced: bool, notes: list[str]
) -> Table:
    cells = header.line.cells if header else []
    solid = [row for row in rows if row.is_solid]
    for dots in "...", "…":
        places = {row.cells.index(dots) if dots in row.cells else -1 for row in solid[-3:]}
        if -1 not in places and (dots in cells or (len(places) == 1 and not header)):
            raise ValueError(HIDDEN)
    rows = rows if spaced else in_columns(rows)
    is_wide = header and rows_named(header, possible_names(solid[:MAX_WIDTH], spaced), spaced) > 1
    if not is_wide and (square := as_square(cells, rows, spaced, notes)):
        return Table([row.label for row in square], square, above)
    start = len(rows[0].parts)
    rows = without_sub_rows(with_whole_names(rows, cells) if spaced else rows, cells, spaced, notes)
    require_few(len(rows))
    headings = []
    if header and spaced:
        headings = spaced_headings(header, rows)
    elif header:
        headings = delimited_headings(header, rows, start)
    table = Table(headings, _without_text(rows, headings, spaced, notes), above)
    return table if spaced else _without_spacers(table)


def find_tables(lines: list[Line], spaced: bool, notes: list[str]) -> list[Table]:
    """Return every table of numbers among the lines."""
    # Raw data, whose many lines open with numbers, are refused before the slower steps.
    require_few(sum(None not in map(value, line.cells[:3]) for line in lines), 5 * MAX_WIDTH)
    blocks = list(_blocks(divide(lines, spaced), spaced))
    require_few(len(blocks))
    if not blocks[0][1]:
        raise ValueError("The source holds no rows of numbers, so there is no matrix to read.")
    # Text above a header belongs to the table before. With no header, its last line may be a row.
    parts: list[tuple[list[Row], Row | None, list[Row]]] = []
    for (gap, body), (following, _) in pairwise([*blocks, ([], [])]):
        at = find_header(gap, body + following[:3], spaced) if body else None
        cut = max(len(gap) - bool(body), 0) if at is None else at
        header = None if at is None else gap.pop(at)
        parts.append((gap[:cut], header, gap[cut:] + body))
    for row in parts[0][0]:
        _account_for_text(row, notes)
    return [
        _table(above, header, rows + after, spaced, notes)
        for (above, header, rows), (after, _, _) in pairwise(parts)
    ]


def unwrapped(tables: list[Table], packed: bool) -> list[Table]:
    """Join each block that continues a table too wide for its page."""
    joined = tables[:1]
    for table in tables[1:]:
        last = joined[-1]
        rows, more = ({row.number or row.label: row for row in t.rows} for t in (last, table))
        old, new = (
            [h for h in t.headings if h and (h in more or not is_statistic(h))]
            for t in (last, table)
        )
        distinct = len(rows) + len(more) == len(last.rows) + len(table.rows)
        has_room = old and new and old[0] != new[0] and len(old + new) <= len(rows | more)
        if not (distinct and has_room and rows.keys() & more.keys()):
            joined.append(table)
            continue
        require_few(max(last.width + table.width, len(rows | more)))
        width = 0 if packed else last.width
        for name, row in more.items():
            first = rows.get(name, row.holding([]))
            rows[name] = first.holding(first.cells + [""] * (width - len(first.cells)) + row.cells)
        headings = last.headings + [""] * (width - len(last.headings)) + table.headings
        joined[-1] = Table(headings, list(rows.values()), last.above)
    return joined
