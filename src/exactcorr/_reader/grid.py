"""Giving every cell its column, and finding where each row meets its own: the diagonal."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from .cells import is_dash, is_empty, is_unit
from .names import Names, bare_number, is_statistic, resembles
from .rows import Row
from .tables import Table

# The most rows or columns of statistics between the diagonal and where it is looked for.
_REACH = 15
# So many rows tell where the diagonal is.
_VOTERS = 60


class Grid(NamedTuple):
    """A table whose cells stand under their headings, and whose diagonal is known."""

    headings: list[str]
    rows: list[Row]
    #: The column of each row that has one.
    own: dict[int, int]
    #: Whether the diagonal shows itself, by ones, dashes or brackets.
    shown: bool
    #: Where no blanks held the cells in place: how many each row had, and the step between rows.
    lengths: list[int]
    slope: int

    def heading(self, j: int) -> str:
        """Return a heading, which is blank beyond the header's end."""
        return self.headings[j] if j < len(self.headings) else ""


def _shows(row: Row, j: int) -> bool:
    """Tell whether a cell marks the diagonal; a run of dashes only fills a triangle."""
    filler = is_dash(row.at(j)) and (is_dash(row.at(j - 1)) or is_dash(row.at(j + 1)))
    return is_unit(row.at(j)) and not filler


def _shift(rows: list[Row], columns: dict[int, int], among: int | None = None) -> int | None:
    """Return how far to the right of `columns` the diagonal shows, if in most of `among` rows."""
    voters = list(columns.items())[:_VOTERS]
    shifts = sorted(range(-_REACH, _REACH + 1), key=abs)
    votes = {shift: sum(_shows(rows[i], j + shift) for i, j in voters) for shift in shifts}
    best = max(shifts, key=votes.__getitem__)
    return best if votes[best] > max(min(among or _VOTERS, len(voters)) / 2, best != 0) else None


def _anchors(table: Table) -> dict[int, int]:
    """Return the columns of the rows that exactly one heading names."""
    place = {row.label: i for i, row in enumerate(table.rows)}
    found = list(map(Names(place).find, table.headings))
    counts = Counter(found)
    return dict(sorted((place[x], j) for j, x in enumerate(found) if x and counts[x] == 1))


def _direction(own: dict[int, int]) -> int:
    """Return -1 if the columns run against the rows, as in easystats' summary, and else 1."""
    return -1 if len(own) > 1 and all(a > b for a, b in pairwise(own.values())) else 1


def _counted(rows: list[Row]) -> list[int]:
    """Return the rows that have a number, if most have one."""
    counted = [i for i, row in enumerate(rows) if row.number is not None]
    return counted if 2 * len(counted) > len(rows) else []


def _span(headings: list[str], anchors: dict[int, int]) -> list[int]:
    """Return the columns that the header seems to give to variables."""
    numbers = [j for j, heading in enumerate(headings) if bare_number(heading) is not None]
    others = [j for j, heading in enumerate(headings) if heading and not is_statistic(heading)]
    return sorted({*anchors.values(), *(numbers if len(numbers) > 1 else others)})


def _steps(rows: list[Row], anchors: dict[int, int]) -> list[int]:
    """Return the rows that seem to be variables, before their cells have columns."""
    likely = [
        i
        for i, row in enumerate(rows)
        if i in anchors or not is_statistic(row.label) or any(map(is_unit, row.sample))
    ] or [0]
    return _counted(rows) or list(anchors if len(anchors) > 2 else range(likely[0], likely[-1] + 1))


def _spread(table: Table, anchors: dict[int, int]) -> tuple[list[Row], list[int], int]:
    """Put back the blanks of a staircase, between its steps and any statistics beside it."""
    rows, headings, steps = list(table.rows), table.headings, _steps(table.rows, anchors)
    rises = (len(rows[b].cells) - len(rows[a].cells) for a, b in pairwise(steps))
    signs = Counter((rise > 0) - (rise < 0) for rise in rises)
    slope = max((1, -1, 0), key=signs.__getitem__) if signs else 0
    # A row that is too long by a whole number has that number in its name.
    excess = {i: len(rows[i].cells) - slope * t for t, i in enumerate(steps)}
    usual = Counter(sorted(excess.values())).most_common(1)[0][0]
    for i in steps:
        named = i in anchors and bare_number(headings[anchors[i]]) is None
        if excess[i] == usual + 1 and rows[i].label and rows[i].at(0).isdecimal() and not named:
            rows[i] = rows[i].with_number()

    lengths, span = [len(row.cells) for row in rows], _span(headings, anchors)
    longest = max(lengths[i] for i in steps)
    width = max(longest, len(headings))
    # Statistics are counted from the header, or from the diagonal where some are unknown.
    if slope > 0:
        trail = len(headings) - 1 - span[-1] if span else 0
        found = _shift(rows, {i: lengths[i] - 1 for i in steps})
        if found is not None and not (anchors and span[-1] in anchors.values()):
            trail = -found
        cuts = [max(length - trail, 0) for length in lengths]
    elif slope < 0 and _direction(anchors) > 0:
        lead = min(anchors.values(), default=min(span, default=0))
        found = _shift(rows, dict.fromkeys(steps, 0))
        if found is not None or not span:
            lead, width = found or 0, longest + (not lengths[steps[-1]])
        cuts = [lead] * len(rows)
    else:  # Both triangles may have nothing between them.
        own, width = (
            anchors or dict(zip(steps, span or range(len(steps)), strict=False)),
            len(headings or steps),
        )
        closed = not slope and longest == width - 1 and _shift(rows, own) is None
        closed = closed and not any(is_dash(rows[i].at(j)) for i, j in own.items())
        cuts = [own.get(i, length) if closed else length for i, length in enumerate(lengths)]
    rows = [
        row.holding(row.cells[:cut] + [""] * (width - len(row.cells)) + row.cells[cut:])
        for row, cut in zip(rows, cuts, strict=True)
    ]
    return rows, lengths, slope


def aligned(table: Table) -> Table:
    """Give spaced cells the columns in which they are printed, if they are printed in any."""
    spans: list[dict[tuple[int, int], str]] = [{} for _ in table.rows]
    for row, found in zip(table.rows, spans, strict=True):
        start = len(row.line.text)
        for cell in reversed(row.cells):
            word = cell.partition(" ")[0]
            start = row.line.text.rfind(word, 0, start)
            found[start, start + len(word)] = cell
    column, count, reach = {}, 0, -1
    for start, end in sorted(set().union(*spans)):
        count += start >= reach
        column[start, end], reach = count - 1, max(reach, end)
    rows, widest = [], table.width + (not table.headings)
    for row, found in zip(table.rows, spans, strict=True):
        cells = {column[span]: cell for span, cell in found.items()}
        if len(cells) < len(row.cells) or count > widest:
            row.refuse("the columns are not aligned.")
        rows.append(row.holding([cells.get(j, "") for j in range(max(cells, default=-1) + 1)]))
    return table._replace(rows=rows)


def _by_position(rows: list[Row], headings: list[str]) -> tuple[dict[int, int], bool]:
    """Pair rows with columns where no heading names a row, and say if the diagonal shows."""
    steps = _counted(rows) or list(range(len(rows)))
    columns = _span(headings, {}) or list(range(max(len(row.cells) for row in rows))) or [0]
    diagonal = {i: t for t, i in enumerate(steps)}
    if (shift := _shift(rows, diagonal, len(columns))) is not None:
        hits = [i for i, t in diagonal.items() if _shows(rows[i], t + shift)]
        return {i: t + shift for i, t in diagonal.items() if hits[0] <= i <= hits[-1]}, True
    # A line of text opens the matrix only where the next row has a cell in its column.
    is_title = steps[1:] and not rows[steps[0]].is_solid and is_empty(rows[steps[1]].at(columns[0]))
    from_two = headings and bare_number(headings[min(columns[0], len(headings) - 1)]) == 2
    return dict(zip(steps[bool(is_title or from_two) :], columns, strict=False)), False


def _continues(grid: Grid, i: int, j: int, between: bool) -> bool:
    """Tell whether a row and a column, next in line on the diagonal, are one variable."""
    row, heading = grid.rows[i], grid.heading(j)
    if is_statistic(heading) or is_statistic(row.label):
        return _shows(row, j) and is_statistic(row.label)
    if _shows(row, j) or between:
        return True
    if not heading or bare_number(heading) is not None:
        return row.number is None if heading else bool(row.at(j)) and row.is_solid
    return resembles(heading, row.label) and (not grid.shown or is_empty(row.at(j)))


def _extended(grid: Grid) -> dict[int, int]:
    """Follow the diagonal from the rows that have a column to their neighbours."""
    own, taken, way = dict(grid.own), set(grid.own.values()), _direction(grid.own)
    queue = list(own)
    for start in queue:
        for step in 1, -1:
            i, j = start + step, own[start] + step * way
            free = i not in own and j not in taken and j >= 0 and 0 <= i < len(grid.rows)
            if free and _continues(grid, i, j, between=own.get(i + step) == j + step * way):
                own[i] = j
                taken.add(j)
                queue.append(i)
    return dict(sorted(own.items()))


def locate(table: Table, packed: bool) -> Grid:
    """Find the diagonal: headings pair rows with columns, and the cells say where those are."""
    anchors, headings = _anchors(table), table.headings
    rows, lengths, slope = _spread(table, anchors) if packed else (table.rows, [], 0)
    if anchors:
        found = _shift(rows, anchors)
        shift, shown = max(found or 0, -min(anchors.values())), found is not None
        own = {i: j + shift for i, j in anchors.items()}
    else:
        own, shown = _by_position(rows, headings)
        numbers = [j for j, heading in enumerate(headings) if bare_number(heading) is not None]
        shift = min(own.values()) - numbers[0] if own and numbers else 0
    grid = Grid([""] * shift + headings[max(-shift, 0) :], rows, own, shown, lengths, slope)
    return grid._replace(own=_extended(grid))
