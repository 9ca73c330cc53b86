"""Finding the tables among the lines, each with its headings, and joining wrapped blocks."""

import re
from collections.abc import Iterator
from itertools import pairwise, takewhile
from typing import NamedTuple

from .cells import FRACTION, is_fraction, is_unit, is_value, is_value_like
from .names import Names, bare_number, is_corner, is_statistic, numbered, resembles
from .pairs import as_square
from .rows import Row, divide, in_columns, named_rows
from .source import MAX_WIDTH, TOO_MANY, Line
from .text import HIDDEN, words

# The most lines between a header and the first row of numbers.
_MAX_GAP = 12
# The types that a tibble and polars print under their headings.
_TYPE = re.compile(r"<\w+>|f32|f64|str")
_ELLIPSES = ("...", "…", "⋯")


class Table(NamedTuple):
    """Named rows, the headings over their cells, and the lines of text above them."""

    headings: list[str]
    rows: list[Row]
    above: list[str]


def _numbers_columns(row: Row, names: Names) -> bool:
    """Tell whether a line numbers the columns, as "Variable M SD 1 2 3" does."""
    cells = list(filter(None, row.line.cells))
    if any(map(is_fraction, cells)) or row.is_prose:
        return False
    found = {i: n for i, cell in enumerate(cells) if (n := bare_number(cell)) is not None}
    numbers = list(found.values())
    if not found or max(found) - min(found) >= len(found):
        return False
    # "N 1" and "Age 0 1" are rows, and "Study 1" is a title.
    corner = max((n for n, cell in enumerate(cells[:3], 1) if is_corner(cell)), default=0)
    plain = all(i in found or is_statistic(cell) for i, cell in enumerate(cells) if i >= corner)
    cornered = corner > 0 or not row.line.cells[0] or row.line.text[:1].isspace()
    known = len(set(numbers) & names.numbers.keys())
    if len(numbers) == 1:
        return (
            plain
            and cornered
            and (known > 0 or numbers == [2] or (numbers == [1] and len(cells) > 2))
        )
    counts = numbers[0] in (1, 2) and numbers == list(range(numbers[0], numbers[-1] + 1))
    return counts or (
        known >= max(len(numbers) - 1, 2) and (cornered or numbers[:2] != [0, 1] or 0 in found)
    )


def _count_named(row: Row, names: Names, spaced: bool) -> int:
    """Count the rows that a line names in words, unless it is a row or a note itself."""
    if row.is_prose or (
        row.is_solid and not all(names.find(c) or not is_value(c) for c in row.sample)
    ):
        return 0
    cells = names.phrases(row.line.cells) if spaced else row.line.cells
    if is_unit(cells[-1]) and not names.find(cells[-1]):
        return 0
    return len({names.find(cell) for cell in cells if bare_number(cell) is None} - {None})


def _labels(rows: list[Row], spaced: bool) -> Names:
    """Return every text that might turn out to be a row's name."""
    labels = [row.label for row in rows] + [p for row in rows if not spaced for p in row.parts]
    labels += [
        row.with_number().label
        for row in rows
        if spaced and row.label and "".join(row.cells[:1]).isdecimal()
    ]
    stems = (re.split(r"(?i) (?=pearson|spearman|kendall|correlation )", x)[0] for x in labels)
    return Names([*labels, *stems])


def _blocks(rows: list[Row], spaced: bool) -> Iterator[tuple[list[Row], list[Row]]]:
    """Yield each run of rows with the text before it, and at last the text after them all."""
    names = _labels([row for row in rows if row.is_solid], spaced)
    before: list[Row] = []
    body: list[Row] = []
    gap: list[Row] = []
    seen: set[str] = set()

    def is_header(row: Row) -> bool:
        wide = not spaced and sum(not is_value_like(cell) for cell in row.line.cells) > 2
        return wide or _numbers_columns(row, names) or _count_named(row, names, spaced) > 1

    for row in rows:
        whole = not any(map(is_fraction, row.sample))
        if not row.is_solid or (whole and is_header(row)):
            gap.append(row)
            continue
        name = row.label if spaced else next(filter(None, row.parts), "")
        if spaced and not whole and row.cells[0].isdecimal() and row.cells[0] not in "01":
            name += row.cells[0]
        restarts = gap and name in seen and name and not is_statistic(name)
        if body and (restarts or any(map(is_header, gap[-_MAX_GAP:]))):
            yield before, body
            body, seen = [], set()
        if body:
            body += gap
        else:
            before = gap
        body.append(row)
        gap = []
        seen.add(name)
    yield before, body
    yield gap, []


def _merit(row: Row, below: list[Row], spaced: bool) -> int:
    """Return 3 for a line that is surely a header, 2 or 1 for one that may be, and else 0."""
    names, cells = _labels(below, spaced), list(filter(None, row.line.cells))
    named = _count_named(row, names, spaced)
    if _numbers_columns(row, names) or named > 1:
        return 3
    if row.is_prose or (is_value(cells[-1]) and not named) or all(map(_TYPE.fullmatch, cells)):
        return 0
    if sum(map(is_statistic, cells)) > 2:
        return 3
    if numbered(row.label)[0] is not None or not (spaced or any(row.line.cells[1:])):
        return 0
    if named:
        return 2
    # Headings that name no row: one for each column, and in spaced text set off from a title.
    solid = [other for other in below if other.is_solid]
    set_off = row.line.text[:1].isspace() or is_corner(cells[0]) or not solid[0].label
    abbreviates = any(resembles(cells[0], other.label) for other in below[:MAX_WIDTH])
    wide = len(cells) >= max(len(other.sample) for other in solid)
    return int(wide and (not spaced or set_off or abbreviates))


def _find_header(gap: list[Row], body: list[Row], spaced: bool) -> int | None:
    """Return the place of the likeliest header, and of two alike the nearer."""
    places = range(len(gap))[-_MAX_GAP:]
    merits = [(_merit(gap[at], gap[at + 1 :] + body, spaced), at) for at in places]
    merit, at = max(merits, default=(0, 0))
    return at if merit else None


def _spaced_headings(header: Row, rows: list[Row]) -> list[str]:
    """Return the headings over the values of spaced rows, without the one over their names."""
    names = Names(row.label for row in rows)
    variables = [
        row for row in rows if not is_statistic(row.label) or row.label in header.line.cells
    ]
    lengths = [
        len(row.cells)
        for row in variables
        if row.cells or names.find(row.label) in map(names.find, header.line.cells)
    ] or [0]
    single = names.phrases(header.line.cells)
    opening = list(takewhile(lambda word: not names.is_known(word), single[:3]))
    single = single[
        max((n for n, word in enumerate(opening, 1) if is_corner(word) or word == "#"), default=0) :
    ]
    merged = single[:1]
    for last, word in pairwise(single):
        if names.is_known(last) or names.is_known(word) or f"{last} {word}" not in header.line.text:
            merged.append(word)
        else:
            merged[-1] += f" {word}"
    headings = merged if len(merged) >= max(lengths) else single
    if (
        len(headings) < 2
        or names.is_known(headings[0])
        or len(single) < len(names.phrases(header.line.cells))
    ):
        return headings
    # A first heading that names no row is a column only if the rows are long enough to need it.
    spare = len(headings) - max(lengths)
    stair = 0 < lengths[0] < max(lengths) and bare_number(headings[1]) is None
    return (
        headings
        if spare <= 0 or (spare == 1 and stair and names.find(headings[1]))
        else headings[1:]
    )


def _delimited_headings(header: Row, rows: list[Row], start: int) -> list[str]:
    """Return the headings over the values; R, and text taken from a PDF, have no corner."""
    names, cells = Names(row.label for row in rows), header.line.cells
    cells = [cells[0].removeprefix("# "), *cells[1:]]
    found = [names.find(cell) for cell in cells]
    first = (i for i in range(min(start, len(cells))) if found[i] and found.count(found[i]) == 1)
    return cells[next(first, start) :]


def _account_for_text(row: Row, notes: list[str]) -> None:
    """Note a line that is no row, if it holds fractions that no sentence explains."""
    tokens = (word for cell in row.line.cells[1:] for word in words(cell))
    loose = [word for word in tokens if re.match(r"\W?\d*[.,]\d", word) and word[0] not in "[(<>="]
    last = bool(loose) and row.line.cells[-1].startswith(loose[-1])
    if (len(loose) > 1 or last) and not row.is_prose and not is_statistic(row.label):
        notes.append(f"Left out: {row}, whose cells are not numbers.")


def _without_text(
    rows: list[Row], headings: list[str], spaced: bool, notes: list[str]
) -> list[Row]:
    """Leave out titles, sections and notes, but keep a variable that has little to show."""
    names = Names(row.label for row in rows)
    headed = set(map(names.find, headings))
    solid = [i for i, row in enumerate(rows) if row.is_solid]
    numbers = {numbered(rows[i].label)[0] for i in solid} - {None}
    by_position = bool(headings) and headed == {None}
    last = max((i for i in solid if not is_statistic(rows[i].label)), default=0)
    kept: list[Row] = []
    for i, row in enumerate(rows):
        n, bare = numbered(row.label)[0], all(map(is_value, row.sample))
        in_turn = n is not None and n not in numbers and bool({n - 1, n + 1} & numbers)
        beside = i in (solid[0] - 1, last + 1, solid[-1] + 1) and (bool(row.sample) or by_position)
        inside = solid[0] < i < solid[-1]
        blank = inside and len(row.sample) > 1 - by_position
        repeated = not row.sample and any(row.label == other.label for other in kept[:MAX_WIDTH])
        if (
            row.is_solid
            or (row.label in headed and not repeated)
            or (bare and not row.is_prose and (in_turn or blank or (beside and not numbers)))
        ):
            kept.append(row)
        elif (
            spaced
            and kept
            and kept[-1].label
            and row.label.islower()
            and not row.cells
            and (inside or (numbers and i == solid[-1] + 1))
            and not FRACTION.search(row.label)
        ):
            kept[-1] = kept[-1]._replace(parts=[kept[-1].label, row.label])
            notes.append(
                f"{row.line.place} was read as the end of a wrapped name, {kept[-1].label!r}."
            )
        else:
            _account_for_text(row, notes)
            if spaced and inside and row.label and not (row.cells or FRACTION.search(row.label)):
                notes.append(
                    f"{row.line.place}, {row.label!r}, was read as a section's title, but may "
                    "be the end of a wrapped name."
                )
    return kept


def _without_spacers(table: Table) -> Table:
    """Leave out a spreadsheet's empty columns."""
    width = max(len(table.headings), *(len(row.cells) for row in table.rows))
    unheaded = (j for j in range(width) if not "".join(table.headings[j : j + 1]))
    empty = {j for j in unheaded if not any(any(row.cells[j : j + 1]) for row in table.rows)}
    if not empty:
        return table

    def thinned(cells: list[str]) -> list[str]:
        return [cell for j, cell in enumerate(cells) if j not in empty]

    rows = [row._replace(cells=thinned(row.cells)) for row in table.rows]
    return table._replace(headings=thinned(table.headings), rows=rows)


def _table(header: Row | None, rows: list[Row], spaced: bool, notes: list[str]) -> Table:
    cells = header.line.cells if header else []
    solid = [row for row in rows if row.is_solid]
    if any(all(e in row.cells for row in solid) for e in _ELLIPSES if e in cells or not header):
        raise ValueError(HIDDEN)
    rows = rows if spaced else in_columns(rows)
    names = _labels(solid, spaced)
    is_wide = header and (
        _numbers_columns(header, names) or _count_named(header, names, spaced) > 1
    )
    if not is_wide and (square := as_square(cells, rows, spaced, notes)):
        return Table([row.label for row in square], square, [])
    if len(solid) > 5 * MAX_WIDTH:
        raise ValueError(TOO_MANY)
    start = len(rows[0].parts)
    rows = named_rows(rows, cells, spaced, notes)
    if len(rows) > MAX_WIDTH:
        raise ValueError(TOO_MANY)
    headings: list[str] = []
    if header and spaced:
        headings = _spaced_headings(header, [r for r in rows if all(map(is_value_like, r.sample))])
    elif header:
        headings = _delimited_headings(header, rows, start)
    if not any(row.is_solid for row in rows):
        return Table(headings, rows, [])
    table = Table(headings, _without_text(rows, headings, spaced, notes), [])
    return table if spaced or not headings else _without_spacers(table)


def find_tables(lines: list[Line], spaced: bool, notes: list[str]) -> list[Table]:
    """Return every table of numbers among the lines."""
    blocks = list(_blocks(divide(lines, spaced), spaced))
    if not blocks[0][1]:
        raise ValueError("The source holds no rows of numbers, so there is no matrix to read.")
    places = [_find_header(gap, body, spaced) if body else len(gap) for gap, body in blocks]
    # What stands above a header ends the table before it; with no header, a first row may be there.
    cuts = [
        max(len(gap) - 1, 0) if at is None else at
        for (gap, _), at in zip(blocks, places, strict=True)
    ]
    for row in blocks[0][0][: cuts[0]]:
        _account_for_text(row, notes)
    tables = []
    for n, ((gap, body), (after, _)) in enumerate(pairwise(blocks)):
        header = None if places[n] is None else gap[cuts[n]]
        rows = gap[cuts[n] + (header is not None) :] + body + after[: cuts[n + 1]]
        above = [" ".join(filter(None, row.line.cells)) for row in gap[: cuts[n] + 1]]
        tables.append(_table(header, rows, spaced, notes)._replace(above=above))
    return tables


def _identity(row: Row) -> int | str:
    n = numbered(row.label)[0]
    return row.label if n is None else n


def unwrapped(tables: list[Table], packed: bool) -> list[Table]:
    """Join each block that continues a table too wide for its page."""
    joined = tables[:1]
    for table in tables[1:]:
        last = joined[-1]
        old, new = ([h for h in t.headings if h and not is_statistic(h)] for t in (last, table))
        rows, more = ({_identity(row): row for row in t.rows} for t in (last, table))
        unique = len(rows) == len(last.rows) and len(more) == len(table.rows)
        fits = old and new and old[0] != new[0] and len(old + new) <= len(rows | more)
        if not (unique and fits and rows.keys() & more.keys()):
            joined.append(table)
            continue
        width = 0 if packed else max(len(last.headings), *(len(row.cells) for row in last.rows))
        for name, row in more.items():
            first = rows.get(name, row._replace(cells=[]))
            padding = [""] * (width - len(first.cells))
            rows[name] = first._replace(cells=first.cells + padding + row.cells)
        headings = last.headings + [""] * (width - len(last.headings)) + table.headings
        joined[-1] = Table(headings, list(rows.values()), last.above)
        if len(rows) > MAX_WIDTH:
            raise ValueError(TOO_MANY)
    return joined
