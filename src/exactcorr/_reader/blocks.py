"""Finding the tables among the lines, and joining the blocks of one that was wrapped."""

import re
from collections.abc import Iterator
from itertools import compress, pairwise, zip_longest
from typing import NamedTuple

from . import headers
from .body import account_for_text, own_rows
from .cells import is_fraction
from .long_form import rows_from_pairs
from .names import COEFFICIENT, is_statistic
from .reading import HIDDEN, MAX_WIDTH, Line, Reading, require_few
from .rows import TableRow, divide, in_columns, with_whole_names, without_sub_rows

# The title of a table that is no matrix: "P", "n", "Probability values", "Sample Size".
_P_OR_N = re.compile(r"(?i)\W*+(?:[pn]\W*$|p.?val|probabilit|significance|sample size)")


class Table(NamedTuple):
    """Rows, and the headings over their cells.

    It `is_known` to be no matrix if its title says p-values or counts, or its headings statistics.
    """

    headings: list[str]
    rows: list[TableRow]
    is_known: bool = False

    @property
    def width(self) -> int:
        """The number of columns, with or without a heading."""
        return max(len(self.headings), 0, *(len(row.cells) for row in self.rows))


def _blocks(rows: list[TableRow], reading: Reading) -> Iterator[tuple[list[TableRow], ...]]:
    """Yield each run of rows with the text before it, and at last the text after them all.

    A run ends at a header, or where a name comes again after some text::

        Mood   .31   1
        Women
        Mood   .25   1
    """
    names = headers.possible_names([row for row in rows if row.sample][: 5 * MAX_WIDTH], reading)
    before, body, gap, seen = list[TableRow](), list[TableRow](), list[TableRow](), set[str]()
    for row in rows:
        whole = not any(map(is_fraction, row.sample))
        if not row.is_numeric or (whole and headers.opens_table(row, names, reading)):
            gap.append(row)
            continue
        name = row.label if reading.spaced else next(filter(None, row.parts), "")
        if reading.spaced and re.fullmatch(r"[2-9]|\d\d", row.at(0)):
            name += row.at(0)  # "Time 2" is not "Time 1" again.
        text = [x for x in gap if not x.is_like(row) or (reading.spaced and not x.cells)]
        restarts = text and name in seen and not (is_statistic(name) or COEFFICIENT.match(name))
        if body and (restarts or any(headers.opens_table(x, names, reading) for x in text)):
            yield before, body
            body, seen = [], set()
        if not body:
            before, gap = gap, []
        body += [*gap, row]
        gap = []
        seen |= {name} - {""}
    yield before, body
    yield gap, []


def _without_spacers(table: Table) -> Table:
    """Leave out a spreadsheet's empty columns, and those of stars alone.

    With no header, the first column stays, since a variable's may be blank.
    Where JASP's header has no cells over its stars, the headings go to the other columns::

        Variable | Grit | Focus | Mood
        Mood     | -.42 | ***   | .18  |    | —
    """
    if all(table.headings) and len(table.headings) == table.width:
        return table
    texts = ["".join(cells) for cells in zip_longest(*(r.cells for r in table.rows), fillvalue="")]
    used = [bool(text.strip("*")) for text in texts]
    headings, has_stars = table.headings, sum(used) < sum(map(bool, texts))
    if not (has_stars and sum(used) == len(headings) < len(used)):
        used = list(map(any, zip_longest(used, headings or ["first"])))
        headings = list(compress(headings, used))
    return Table(headings, [row.holding(list(compress(row.cells, used))) for row in table.rows])


def _refuse_dots(header: list[str], numeric: list[TableRow]) -> None:
    """Refuse a column of dots, which pandas and NumPy print for the columns that they skip."""
    for dots in "...", "…":
        places = {row.cells.index(dots) if dots in row.cells else -1 for row in numeric[-3:]}
        if -1 not in places and (dots in header or (len(places) == 1 and not header)):
            raise ValueError(HIDDEN)


def _table(header: TableRow | None, rows: list[TableRow], reading: Reading) -> Table:
    """Make a table of a header, if there is one, and the lines from there to the next."""
    cells = header.line.cells if header else []
    numeric = [row for row in rows if row.is_numeric]
    _refuse_dots(cells, numeric)
    rows = rows if reading.spaced else in_columns(rows)
    names = headers.possible_names(numeric[:MAX_WIDTH], reading)
    is_square = header and headers.rows_named(header, names, reading) > 1
    if not is_square and (square := rows_from_pairs(cells, rows, reading)):
        return Table([row.label for row in square], square)
    start, rows = len(rows[0].parts), with_whole_names(rows, cells) if reading.spaced else rows
    rows = without_sub_rows(rows, cells, reading)
    require_few(len(rows))
    if reading.spaced:
        headings = headers.spaced_headings(header.line, rows, reading) if header else []
        return Table(headings, own_rows(rows, headings, reading))
    headings = headers.delimited_headings(header.line, rows, start) if header else []
    return _without_spacers(Table(headings, own_rows(rows, headings, reading)))


def find_tables(lines: list[Line], reading: Reading) -> list[Table]:
    """Return every table of numbers among the lines.

    They are made from the last one up, since the text above a header goes to the table before.
    With no header, the last line of text above the numbers may be a first row that has none.
    """
    top = [headers.with_whole_headings(*two) for two in pairwise(lines[: headers.MAX_GAP])]
    blocks = list(_blocks(divide(top + lines[len(top) :], reading), reading))
    require_few(len(blocks))
    tables, after = list[Table](), blocks[-1][0]
    for (gap, body), (following, _) in reversed(list(pairwise(blocks)) if blocks[0][1] else []):
        at = headers.find_header(gap, body + following[:3], reading)
        above, below = (gap[:-1], gap[-1:]) if at is None else (gap[:at], gap[at + 1 :])
        table = _table(None if at is None else gap[at], below + body + after, reading)
        titled = any(_P_OR_N.match(" ".join(row.line.cells)) for row in above[-3:])
        others = [heading for heading in table.headings if not is_statistic(heading)]
        of_statistics = 3 * len(others) < len(table.headings) and "1" not in others
        tables.insert(0, table._replace(is_known=titled or of_statistics))
        after = above
    for row in after:
        account_for_text(row, reading)
    return tables


def unwrapped(tables: list[Table], reading: Reading) -> list[Table]:
    """Join each block that continues a table too wide for its page.

    It has some of the same rows under other headings, and no more headings than rows in all::

              Grit  Focus              Mood
        Grit  1.00   0.31       Grit  -0.42
        ...                     ...
    """
    joined = tables[:1]
    for table in tables[1:]:
        last = joined[-1]
        rows, more = ({row.number or row.label: row for row in t.rows} for t in (last, table))
        old = [h for h in last.headings if h and (h in more or not is_statistic(h))]
        new = [h for h in table.headings if h and (h in more or not is_statistic(h))]
        distinct = len(rows) + len(more) == len(last.rows) + len(table.rows)
        has_room = old and new and old[0] != new[0] and len(old + new) <= len(rows | more)
        if not (distinct and has_room and rows.keys() & more.keys()):
            joined.append(table)
            continue
        require_few(max(last.width + table.width, len(rows | more)))
        width = 0 if reading.packed else last.width
        for name, row in more.items():
            first = rows.get(name) or row.holding([])
            rows[name] = first.holding(first.cells + [""] * (width - len(first.cells)) + row.cells)
        headings = last.headings + [""] * (width - len(last.headings)) + table.headings
        joined[-1] = Table(headings, list(rows.values()), last.is_known)
    return joined
