"""Giving every cell its column, and finding where each row meets its own: the diagonal."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from .cells import is_dash, is_empty, is_unit
from .names import Names, bare_number, is_statistic, numbered, resembles
from .rows import Row
from .tables import Table

# The most rows or columns of statistics that may stand between the diagonal and where
# the headings put it.
_REACH = 15


class Grid(NamedTuple):
    """A table whose cells stand under their headings, and whose diagonal is known."""

    headings: list[str]
    rows: list[Row]
    #: The column of each row that has one.
    own: dict[int, int]
    #: Whether the diagonal shows itself, by ones, dashes or brackets.
    shown: bool
    #: Where no blanks held the cells in place: how many each row had, and how many more the next.
    lengths: list[int]
    slope: int

    def cell(self, i: int, j: int) -> str:
        """Return a cell, which is blank beyond the row's end."""
        return _at(self.rows[i].cells, j)

    def heading(self, j: int) -> str:
        """Return a heading, which is blank beyond the header's end."""
        return _at(self.headings, j)


def _at(cells: list[str], j: int) -> str:
    return cells[j] if 0 <= j < len(cells) else ""


def _shows(row: Row, j: int) -> bool:
    """Tell whether a cell marks the diagonal; a run of dashes only fills a triangle."""
    cell = _at(row.cells, j)
    filler = is_dash(cell) and (is_dash(_at(row.cells, j - 1)) or is_dash(_at(row.cells, j + 1)))
    return bool(cell) and is_unit(cell) and not filler


def _best_shift(rows: list[Row], own: dict[int, int], among: int) -> int | None:
    """Return how far to the right of `own` the diagonal shows in most of `among` rows."""
    shifts = sorted(range(-_REACH, _REACH + 1), key=abs)
    sample = list(own.items())[: 5 * _REACH]
    votes = {s: sum(_shows(rows[i], j + s) for i, j in sample) for s in shifts}
    best = max(shifts, key=votes.__getitem__)
    return best if votes[best] > max(min(among, len(sample)) / 2, best != 0) else None


def _anchors(table: Table) -> dict[int, int]:
    """Return the columns of the rows that exactly one heading names."""
    place = {row.label: i for i, row in enumerate(table.rows)}
    found = list(map(Names(place).find, table.headings))
    counts = Counter(found)
    return dict(sorted((place[x], j) for j, x in enumerate(found) if x and counts[x] == 1))


def _counted(rows: list[Row]) -> list[int]:
    """Return the rows that have a number, if most have one."""
    counted = [i for i, row in enumerate(rows) if numbered(row.label)[0] is not None]
    return counted if 2 * len(counted) > len(rows) else []


def _steps(rows: list[Row], anchors: dict[int, int]) -> list[int]:
    """Return the rows that are likely to be variables."""
    if counted := _counted(rows):
        return counted
    if len(anchors) > 2:
        return list(anchors)
    steps = [
        i
        for i, row in enumerate(rows)
        if i in anchors or not is_statistic(row.label) or any(map(is_unit, row.sample))
    ]
    return list(range(steps[0], steps[-1] + 1)) if steps else list(range(len(rows)))


def _span(headings: list[str], anchors: dict[int, int]) -> list[int]:
    """Return the columns that the header gives to variables."""
    numbers = [j for j, heading in enumerate(headings) if bare_number(heading) is not None]
    others = [j for j, heading in enumerate(headings) if heading and not is_statistic(heading)]
    return sorted({*anchors.values(), *(numbers if len(numbers) > 1 else others)})


def _slope(rows: list[Row]) -> int:
    """Return 1 for a staircase that widens, -1 for one that narrows, and 0 for a square."""
    lengths = [len(row.cells) for row in rows]
    signs = Counter((b > a) - (b < a) for a, b in pairwise(lengths))
    return max((1, -1, 0), key=signs.__getitem__) if signs else 0


def _spread(table: Table, anchors: dict[int, int]) -> tuple[list[Row], list[int], int]:
    """Put back the blanks of a staircase, between its steps and any statistics beside it."""
    rows, headings = list(table.rows), table.headings
    steps = _steps(rows, anchors)
    slope = _slope([rows[i] for i in steps])
    # A row that is too long by a whole number has that number in its name.
    extra = {i: len(rows[i].cells) - slope * t for t, i in enumerate(steps)}
    usual = Counter(sorted(extra.values())).most_common(1)[0][0]
    for i in steps:
        named = i in anchors and bare_number(headings[anchors[i]]) is None
        if (
            extra[i] == usual + 1
            and rows[i].label
            and _at(rows[i].cells, 0).isdecimal()
            and not named
        ):
            rows[i] = rows[i].with_number()
    lengths = [len(row.cells) for row in rows]
    longest, span = max(lengths[i] for i in steps), _span(headings, anchors)
    width = max(longest, len(headings))
    if _direction(anchors) < 0 and slope:
        return rows, lengths, slope

    def unit_at(end: bool) -> int | None:
        places = {i: lengths[i] - 1 if end else 0 for i in steps}
        return _best_shift(rows, places, len(steps))

    if slope > 0:
        trail = len(headings) - 1 - span[-1] if span else 0
        if not (span and all(map(is_statistic, headings[span[0] :][len(anchors) :]))):
            trail = trail if (found := unit_at(end=True)) is None else -found
        cuts = [max(length - trail, 0) for length in lengths]
    elif slope < 0:
        lead, found = min(anchors.values(), default=span[0] if span else 0), unit_at(end=False)
        if (
            found is not None and (found <= lead or not all(map(is_statistic, headings[:lead])))
        ) or not span:
            lead, width = found or 0, longest + (not lengths[steps[-1]])
        cuts = [lead] * len(rows)
    else:  # Both triangles, perhaps with nothing between them.
        hidden = longest == len(headings) - 1 and _best_shift(rows, anchors, len(anchors)) is None
        cuts = [anchors.get(i, n) if hidden else n for i, n in enumerate(lengths)]
    for i, (row, cut) in enumerate(zip(rows, cuts, strict=True)):
        blanks = [""] * (width - lengths[i])
        rows[i] = row._replace(cells=row.cells[:cut] + blanks + row.cells[cut:])
    return rows, lengths, slope


def aligned(table: Table) -> Table:
    """Give spaced cells the columns in which they are printed, if they are printed in any."""
    spans = []
    for row in table.rows:
        end, found = len(row.line.text), []
        for cell in reversed(row.cells):
            end = row.line.text.rfind(word := cell.split()[0], 0, end)
            found.append((end, end + len(word)))
        spans.append(found[::-1])
    column, count, reach = {}, 0, -1
    for start, end in sorted({span for found in spans for span in found}):
        count += start >= reach
        column[start, end], reach = count - 1, max(reach, end)
    rows = []
    for row, found in zip(table.rows, spans, strict=True):
        cells = {column[span]: cell for span, cell in zip(found, row.cells, strict=True)}
        if len(cells) < len(found):
            raise ValueError(f"{row.line.place}: the columns are not aligned.")
        rows.append(
            row._replace(cells=[cells.get(j, "") for j in range(max(cells, default=-1) + 1)])
        )
    return table._replace(rows=rows)


def _direction(own: dict[int, int]) -> int:
    """Return -1 if the columns run against the rows, as in easystats' summary, and else 1."""
    return -1 if len(own) > 1 and all(a > b for a, b in pairwise(own.values())) else 1


def _by_position(rows: list[Row], headings: list[str]) -> tuple[dict[int, int], bool]:
    """Pair rows with columns where no heading names a row."""
    steps, span = _counted(rows) or list(range(len(rows))), _span(headings, {})
    width = max(len(row.cells) for row in rows)
    diagonal = {i: t for t, i in enumerate(steps)}
    shift = _best_shift(rows, diagonal, min(len(steps), len(span) or width))
    if shift is not None:
        hits = [i for i, t in diagonal.items() if _shows(rows[i], t + shift)]
        return {i: t + shift for i, t in diagonal.items() if hits[0] <= i <= hits[-1]}, True
    columns = span or list(range(width))
    if span and bare_number(headings[span[0]]) == 2:
        return dict(zip(steps[1:], columns, strict=False)), False
    # A line of text opens the matrix only where the next row has a cell in its column.
    if (
        len(steps) > 1
        and not rows[steps[0]].is_solid
        and (is_empty(_at(rows[steps[1]].cells, columns[0])) or _shows(rows[steps[1]], columns[0]))
    ):
        steps = steps[1:]
    return dict(zip(steps, columns, strict=False)), False


def _extend(grid: Grid) -> None:
    """Follow the diagonal from the rows that have a column to their neighbours."""
    own, taken, way = grid.own, set(grid.own.values()), _direction(grid.own)
    todo = list(own.items())
    for at, column in todo:
        for step in 1, -1:
            i, j = at + step, column + step * way
            if i in own or j in taken or j < 0 or not 0 <= i < len(grid.rows):
                continue
            row, heading = grid.rows[i], grid.heading(j)
            if is_statistic(heading) != is_statistic(row.label) and not (
                _shows(row, j) and not is_statistic(heading)
            ):
                continue
            if is_statistic(heading) and not _shows(row, j):
                continue
            unheaded = not heading and bool(grid.cell(i, j))
            counted = bare_number(heading) is not None and numbered(row.label)[0] is None
            between = own.get(i + step) == j + step * way
            if (
                _shows(row, j)
                or between
                or (unheaded and row.is_solid)
                or counted
                or (resembles(heading, row.label) and (not grid.shown or is_empty(grid.cell(i, j))))
            ):
                own[i] = j
                taken.add(j)
                todo.append((i, j))


def locate(table: Table, packed: bool) -> Grid:
    """Find the diagonal: headings pair rows with columns, and the cells say where those are."""
    anchors, headings = _anchors(table), table.headings
    rows, lengths, slope = _spread(table, anchors) if packed else (table.rows, [], 0)
    if anchors:
        found = _best_shift(rows, anchors, len(anchors))
        shift, shown = found or 0, found is not None
        own = {i: j + shift for i, j in anchors.items() if j + shift >= 0}
        if shown:  # Means may have both a row and a column, but no diagonal.
            own = {
                i: j
                for i, j in own.items()
                if _shows(rows[i], j)
                or not is_statistic(rows[i].label)
                or numbered(rows[i].label)[0] is not None
                or i < len(own) - 2
            }
    else:
        own, shown = _by_position(rows, headings)
        numbers = [j for j, heading in enumerate(headings) if bare_number(heading) is not None]
        shift = min(own.values()) - numbers[0] if own and numbers else 0
    headings = [""] * shift + headings[max(-shift, 0) :]
    grid = Grid(headings, rows, own, shown, lengths, slope)
    _extend(grid)
    return grid._replace(own=dict(sorted(own.items())))
