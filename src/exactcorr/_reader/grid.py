"""Giving every cell its column, and finding where each row meets its own: the diagonal."""

from bisect import bisect
from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from .blocks import Table
from .cells import is_dash, is_empty, is_unit
from .names import MOMENT, Names, bare_number, is_statistic, key, resembles
from .reading import Reading
from .rows import TableRow

# How far statistics may have moved the diagonal from where it is looked for, nearest first.
_SHIFTS = sorted(range(-15, 16), key=abs)
# So many rows tell where the diagonal is.
_VOTERS = 60


class Grid(NamedTuple):
    """A table whose cells stand under their headings, and whose diagonal is known.

    Attributes
    ----------
    own
        By its place, the column of each row that has one.
    shown
        Whether the diagonal shows itself, by ones, dashes or brackets.
    lengths, slope
        For packed rows: how many cells each had, and how many more from one to the next.
    """

    headings: list[str]
    rows: list[TableRow]
    own: dict[int, int]
    shown: bool
    lengths: list[int]
    slope: int
    reading: Reading

    def heading(self, j: int) -> str:
        """Return a heading, which is blank beyond the header's end."""
        return self.headings[j] if j < len(self.headings) else ""


def _shows(row: TableRow, j: int) -> bool:
    """Tell whether a cell marks the diagonal; a run of dashes only fills a triangle."""
    filler = is_dash(row.at(j)) and (is_dash(row.at(j - 1)) or is_dash(row.at(j + 1)))
    return is_unit(row.at(j)) and not filler


def _shift(rows: list[TableRow], columns: dict[int, int], among: int = _VOTERS) -> int | None:
    """Return how far to the right of `columns` the diagonal shows, if in most of `among` rows.

    One row alone cannot move it.
    """
    voters = list(columns.items())[:_VOTERS]
    votes = {shift: sum(_shows(rows[i], j + shift) for i, j in voters) for shift in _SHIFTS}
    best = max(_SHIFTS, key=votes.__getitem__)
    is_majority = 2 * votes[best] > min(among, len(voters))
    return best if is_majority and (votes[best] > 1 or best == 0) else None


def _is_marked(row: TableRow) -> bool:
    return row.number is not None or any(map(is_unit, row.cells))


def _anchors(table: Table) -> dict[int, int]:
    """Return the columns of the rows that exactly one heading names.

    With two groups, M and SD may have rows and columns. They lack the others' number or diagonal::

                 M   SD   1    2
        1. Grit  3.4 0.5  —   .25
        2. Mood  4.0 0.8 .31   —
        M                3.1  3.9
        SD               0.6  0.7
    """
    moments = [r for r in table.rows if MOMENT.fullmatch(key(r.label)) and not _is_marked(r)]
    skipped = moments if len(moments) > 1 and _is_marked(table.rows[0]) else []
    place = {row.label: i for i, row in enumerate(table.rows) if row not in skipped}
    found = list(map(Names(place).find, table.headings))
    return dict(sorted((place[x], j) for j, x in enumerate(found) if x and found.count(x) == 1))


def _direction(own: dict[int, int]) -> int:
    """Return -1 if the columns run against the rows, as in easystats' summary, and else 1."""
    return -1 if len(own) > 1 and all(a > b for a, b in pairwise(own.values())) else 1


def _numbered(rows: list[TableRow]) -> list[int]:
    """Return the rows that have a number, if most have one."""
    numbered = [i for i, row in enumerate(rows) if row.number is not None]
    return numbered if 2 * len(numbered) > len(rows) else []


def _likely_columns(headings: list[str], anchors: dict[int, int]) -> list[int]:
    """Return the columns that the header seems to give to variables."""
    numbers = [j for j, heading in enumerate(headings) if bare_number(heading) is not None]
    others = [j for j, heading in enumerate(headings) if heading and not is_statistic(heading)]
    return sorted({*anchors.values(), *(numbers if len(numbers) > 1 else others)})


def _likely_rows(rows: list[TableRow], anchors: dict[int, int]) -> list[int]:
    """Return the rows that seem to be variables, before their cells have columns."""
    others = (i for i, row in enumerate(rows) if not is_statistic(row.label))
    likely = {*anchors, *others, *(i for i, r in enumerate(rows) if any(map(is_unit, r.sample)))}
    span = range(min(likely, default=0), max(likely, default=0) + 1)
    return _numbered(rows) or list(anchors if len(anchors) > 2 else span)


def _evened(table: Table, steps: list[int], anchors: dict[int, int]) -> tuple[list[TableRow], int]:
    """Return packed rows and their slope: 1 for a lower triangle, -1 for an upper, 0 for both.

    A row that is too long by a whole number has that number in its name::

        2. Focus .31 1
        3. Wave 2 -.42 .18 1
    """
    rows = list(table.rows)
    rises = [len(rows[b].cells) - len(rows[a].cells) for a, b in pairwise(steps)]
    signs = [max(-1, min(rise, 1)) for rise in rises]
    slope = max((1, -1, 0), key=signs.count) if signs else 0
    extra = {i: len(rows[i].cells) - slope * t for t, i in enumerate(steps)}
    usual = Counter(sorted(extra.values())).most_common(1)[0][0]
    for i in steps:
        named = i in anchors and bare_number(table.headings[anchors[i]]) is None
        if extra[i] == usual + 1 and rows[i].label and rows[i].at(0).isdecimal() and not named:
            rows[i] = rows[i].with_number()
    return rows, slope


def _unpacked(table: Table, anchors: dict[int, int]) -> tuple[list[TableRow], list[int], int]:
    """Put the blanks back into packed rows; return those, their old lengths and their slope.

    Each row's blanks go into one gap, shown here by dots. Statistics beside the triangle are
    counted from the header, or from the diagonal where some of their headings are unknown::

        lower: before the last ones    upper: after the first ones    both: on the diagonal
           1    .    .   SD               M   1   .31  -.42               .    .31  -.42
          .31   1    .   SD               M   .    1    .18              .31    .    .18
    """
    headings, steps = table.headings, _likely_rows(table.rows, anchors)
    rows, slope = _evened(table, steps, anchors)
    lengths, columns = [len(row.cells) for row in rows], _likely_columns(headings, anchors)
    longest = max(lengths[i] for i in steps)
    width = max(longest, len(headings))
    if slope > 0:
        after = len(headings) - 1 - columns[-1] if columns else 0
        from_end = _shift(rows, {i: lengths[i] - 1 for i in steps})
        if from_end is not None and not (anchors and columns[-1] in anchors.values()):
            after = -from_end
        gaps = [max(length - after, 0) for length in lengths]
    elif slope < 0 and _direction(anchors) > 0:
        before = min(anchors.values(), default=min(columns, default=0))
        from_start = _shift(rows, dict.fromkeys(steps, 0))
        if from_start is not None or not columns:
            before, width = from_start or 0, longest if lengths[steps[-1]] else longest + 1
        gaps = [before] * len(rows)
    else:
        own = anchors or dict(zip(steps, columns or range(len(steps)), strict=False))
        width = len(headings or steps)
        has_dashes = any(is_dash(rows[i].at(j)) for i, j in own.items())
        lacks_one = not (slope or has_dashes) and longest == width - 1 and _shift(rows, own) is None
        gaps = [own.get(i, length) if lacks_one else length for i, length in enumerate(lengths)]
    for i, (row, gap) in enumerate(zip(rows, gaps, strict=True)):
        rows[i] = row.holding(row.cells[:gap] + [""] * (width - lengths[i]) + row.cells[gap:])
    return rows, lengths, slope


def aligned(table: Table) -> Table:
    """Give spaced cells the columns in which they are printed, if they are printed in any.

    A column begins wherever a cell does that is not inside a cell of another line::

        1. Grit    3.41   .84     —
        2. Focus   2.90          .31     —
    """
    starts, inside = [list[int]() for _ in table.rows], set[int]()
    for row, found in zip(table.rows, starts, strict=True):
        for word in (cell.partition(" ")[0] for cell in reversed(row.cells)):
            found.insert(0, row.line.text.rfind(word, 0, found[0] if found else None))
            inside.update(range(found[0] + 1, found[0] + len(word)))
    edges = sorted(set().union(*starts) - inside)
    rows, widest = [], table.width if table.headings else table.width + 1
    for row, found in zip(table.rows, starts, strict=True):
        cells = {bisect(edges, at) - 1: cell for at, cell in zip(found, row.cells, strict=True)}
        if len(cells) < len(row.cells) or len(edges) > widest:
            row.refuse("the columns are not aligned.")
        rows.append(row.holding([cells.get(j, "") for j in range(max(cells, default=-1) + 1)]))
    return table._replace(rows=rows)


def _by_position(rows: list[TableRow], headings: list[str]) -> tuple[dict[int, int], bool]:
    """Pair rows with columns where no heading names a row, and say if the diagonal shows.

    If it does not, the first row has the first column, unless that is headed 2, or the row is
    bare text with nothing under it in that column.
    """
    steps = _numbered(rows) or list(range(len(rows)))
    columns = _likely_columns(headings, {}) or [*range(max(len(row.cells) for row in rows))] or [0]
    diagonal = {i: t for t, i in enumerate(steps)}
    if (shift := _shift(rows, diagonal, len(columns))) is not None:
        hits = [i for i, t in diagonal.items() if _shows(rows[i], t + shift)]
        return {i: t + shift for i, t in diagonal.items() if hits[0] <= i <= hits[-1]}, True
    is_bare = len(steps) > 1 and not rows[steps[0]].is_numeric
    is_title = is_bare and is_empty(rows[steps[1]].at(columns[0]))
    from_two = headings and bare_number(headings[min(columns[0], len(headings) - 1)]) == 2
    return dict(zip(steps[1:] if is_title or from_two else steps, columns, strict=False)), False


def _continues(grid: Grid, i: int, j: int, between: bool) -> bool:
    """Tell whether a row and a column, next in line on the diagonal, are one variable.

    They are if the diagonal shows there, if they lie `between` two variables, or if the heading
    abbreviates the label::

               Grit  Fcs
        Grit
        Focus  .31
    """
    row, heading = grid.rows[i], grid.heading(j)
    if is_statistic(heading) or is_statistic(row.label):
        return _shows(row, j) and is_statistic(row.label)
    if _shows(row, j) or between:
        return True
    if not heading or bare_number(heading) is not None:
        return row.number is None if heading else bool(row.at(j)) and row.is_numeric
    return resembles(heading, row.label) and (not grid.shown or is_empty(row.at(j)))


def _extended(grid: Grid) -> Grid:
    """Follow the diagonal from the rows that have a column to their neighbours."""
    own, queue, way = dict(grid.own), list(grid.own), _direction(grid.own)
    for start in queue:
        for step in 1, -1:
            i, j = start + step, own[start] + step * way
            free = i not in own and j not in own.values() and j >= 0 and 0 <= i < len(grid.rows)
            if free and _continues(grid, i, j, between=own.get(i + step) == j + step * way):
                own[i] = j
                queue.append(i)
    return grid._replace(own=dict(sorted(own.items())))


def locate(table: Table, reading: Reading) -> Grid:
    """Find the diagonal: headings pair rows with columns, and the cells say where those are.

    The header is moved if the diagonal shows elsewhere, as when it has lost a blank cell.
    """
    anchors, headings = _anchors(table), table.headings
    rows, lengths, slope = _unpacked(table, anchors) if reading.packed else (table.rows, [], 0)
    if anchors:
        found = _shift(rows, anchors)
        shift, shown = max(found or 0, -min(anchors.values())), found is not None
        own = {i: j + shift for i, j in anchors.items()}
    else:
        own, shown = _by_position(rows, headings)
        numbers = [j for j, heading in enumerate(headings) if bare_number(heading) is not None]
        shift = min(own.values()) - numbers[0] if own and numbers else 0
    headings = [""] * shift + headings if shift > 0 else headings[-shift:]
    return _extended(Grid(headings, rows, own, shown, lengths, slope, reading))
