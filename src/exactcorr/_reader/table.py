"""Which variable each row and each column of a table stands for."""

from collections import Counter
from collections.abc import Collection
from itertools import islice
from typing import NamedTuple, NoReturn

from .._sources.cells import is_fraction, is_value, number
from .header import Names, column_numbers, find_header, is_corner, is_statistic, may_be_variable
from .rows import Row, bare_number, numbered
from .text import MAX_VARIABLES


class Table(NamedTuple):
    """The variables' names, and the variable of each row and column; None for an extra."""

    names: list[str]
    rows: list[tuple[int, Row]]
    columns: list[int | None]


def _refuse(row: Row, problem: str) -> NoReturn:
    raise ValueError(f"Line {row.line.number}: {problem}")


def _has_entries(row: Row) -> bool:
    """Tell a row from a remark that ends in a count."""
    values = list(islice(filter(is_value, filter(None, row.cells)), 2))
    small = any(is_fraction(cell) or abs(number(cell) or 0) <= 1 for cell in values)
    return row.has_values and (small or len(values) > 1)


def _body(rows: list[Row], named: Collection[str | None] = ()) -> list[Row]:
    """Leave out section headings and notes. A row that the header has `named` stays."""
    body: list[Row] = []
    in_notes, due = False, None
    for row in rows:
        index = numbered(row.label)[0]
        in_notes |= row.is_prose and bool(body)
        if in_notes:  # A second matrix is kept, so that it is refused and not overlooked.
            is_row = row.has_values and sum(map(is_fraction, row.cells)) > 1
        else:
            expected = row.label in named or (index is not None and due in (None, index))
            is_row = not row.is_prose and (expected or _has_entries(row))
        if is_row:
            body.append(row)
            due = due if index is None else index + 1
    if not body:
        raise ValueError("The source has a header, but no rows of a matrix under it.")
    return body


def _display_names(rows: list[Row]) -> list[str]:
    """Return the rows' names, without their numbers if they are numbered in order."""
    parts = [numbered(row.label) for row in rows]
    in_order = all(n is not None and n - i == parts[0][0] for i, (n, _) in enumerate(parts))
    return [(numbered(row.label)[1] if in_order else "") or row.label for row in rows]


def _refuse_lone_statistic(line: Row, name: str, cells: list[str], count: int) -> None:
    """Refuse to drop a variable that is named like a statistic, as "N" or "SE" can be.

    A triangle with no diagonal names its first and last variables only once.
    """
    if may_be_variable(name, cells, count):
        _refuse(
            line,
            f"{name!r} could be a variable or a statistic. If it is a variable, give it both a "
            "row and a column; if not, delete it.",
        )


def _without_statistics(body: list[Row], is_extra: list[bool], count: int) -> list[Row]:
    """Drop the rows of statistics from under `count` columns."""
    if is_extra[-2:] == [False, True]:
        _refuse_lone_statistic(body[-1], body[-1].label, body[-1].cells, count)
    return [row for row, extra in zip(body, is_extra, strict=True) if not extra]


def _first_heading(body: list[Row], is_variable: list[bool]) -> int:
    """Return a delimited header's first cell over values; R writes no corner cell."""
    return 0 if any(is_variable[: body[0].start]) else body[0].start


def _counted_rows(rows: list[Row], body: list[Row], count: int) -> list[Row]:
    """Return the variables among rows that have no numbers, under `count` numbered columns."""
    # With a blank diagonal, the first or the last variable has a name and nothing else.
    before, after = rows[: rows.index(body[0])][-1:], rows[rows.index(body[-1]) + 1 :][:1]
    before, after = (
        [r for r in end if not any(r.cells) and not r.is_prose] for end in (before, after)
    )
    body = before + body
    extra = [i >= count and is_statistic(row.label) for i, row in enumerate(body)]
    body = _without_statistics(body, extra, count) if len(body) > count else body
    return body + after if len(body) < count else body


def _numbered_table(header: Row, rows: list[Row], delimited: bool) -> Table:
    numbers, body = column_numbers(header), _body(rows)
    indexed: list[tuple[int, Row]] = []
    if any(numbered(row.label)[0] is not None for row in body):
        for row in body:
            if (index := numbered(row.label)[0]) is not None:
                indexed.append((index, row))
            elif not is_statistic(row.label):
                _refuse(row, f"row {row.label!r} has no number, as the others do.")
    else:
        base = min(numbers[0], 1)
        indexed = list(enumerate(_counted_rows(rows, body, numbers[-1] - base + 1), base))
    labels = {n: numbered(row.label)[1] for n, row in indexed}
    order = {n: i for i, n in enumerate(sorted({*numbers, *labels}))}

    cells = header.line.cells
    columns = [None if (n := bare_number(cell)) is None else order[n] for cell in cells]
    if delimited:
        columns = columns[_first_heading(body, [c is not None for c in columns]) :]
    else:
        first = columns.index(order[numbers[0]])
        stop, group = first + len(numbers), Names([]).group
        before, after = sum(map(is_statistic, group(cells[:first]))), len(group(cells[stop:]))
        columns = [None] * before + columns[first:stop] + [None] * after
    names = [labels.get(n) or str(n) for n in order]
    return Table(names, [(order[n], row) for n, row in indexed], columns)


def _named_table(header: Row, rows: list[Row], delimited: bool) -> Table:
    lookup = Names(rows)
    cells = header.line.cells if delimited else lookup.group(header.line.cells)
    labels = [lookup.find(cell) for cell in cells]
    body = _body(rows, labels)
    if delimited:
        start = _first_heading(body, [label is not None for label in labels])
    else:
        start = int(labels[0] is None and is_corner(cells[0]))

    def is_extra(position: int, cell: str) -> bool:
        below = [c for row in body for c in row.cells[position : position + 1] if c]
        remarks = delimited and bool(below) and not any(map(is_value, below))
        return not cell or is_statistic(cell) or remarks

    heads = [
        label or (None if is_extra(i, cell) else cell)
        for i, (cell, label) in enumerate(zip(cells[start:], labels[start:], strict=True))
    ]
    variables = [head for head in heads if head is not None]
    extra = [row.label not in heads and is_statistic(row.label) for row in body]
    body = _without_statistics(body, extra, len(variables))
    shown = dict(zip((row.label for row in body), _display_names(body), strict=True))
    if len(set(variables)) < len(variables):
        twice = Counter(variables).most_common(1)[0][0]
        _refuse(header, f"two columns are named {twice!r}; rename one.")
    # A triangle with no diagonal lacks the row of its first column and the column of its
    # last row, or the other way round.
    strays = [head for head in variables if head not in shown]
    orphans, labelled = [label for label in shown if label not in variables], list(shown)
    for end, inner in ((0, 1), (-1, -2)) if orphans and len(heads) > 1 else ():
        if heads[end] is None and heads[inner] is not None:
            column = [row.cells[end] for row in body if row.cells]
            _refuse_lone_statistic(header, cells[start:][end], column, len(body))
    lower = strays == variables[:1] and orphans in ([], labelled[-1:])
    upper = strays == variables[-1:] and orphans in ([], labelled[:1])
    if strays and not (lower or upper):
        _refuse(
            header,
            f"column {strays[-1]!r} names no row. Give rows and columns the same names, or "
            "delete the column if it is not a variable.",
        )
    order = [*strays, *shown] if lower else [*shown, *strays]
    index = {label: i for i, label in enumerate(order)}
    return Table(
        [shown.get(label, label) for label in order],
        [(index[row.label], row) for row in body],
        [None if head is None else index[head] for head in heads],
    )


def _headless_table(rows: list[Row], first: int) -> Table:
    """Read named rows under no header, or unnamed rows under a line of names or none."""
    above = [row for row in rows[:first] if not row.is_prose]
    if above and bool(above[-1].label) == bool(rows[first].label):
        diagonal = above[-1].has_values and all(number(c) in (None, 0, 1) for c in above[-1].cells)
        if diagonal or numbered(above[-1].label)[0] == 1:
            first = rows.index(above.pop())
    body = _body(rows[first:])
    names = _display_names(body)
    if not any(names):
        heads = [cell for cell in above[-1].line.cells if cell] if above else []
        names = heads if len(heads) == len(body) else [str(i + 1) for i in range(len(body))]
    return Table(names, list(enumerate(body)), list(range(len(body))))


def find_table(rows: list[Row], delimited: bool) -> Table:
    """Work out which variable each row and column holds."""
    at, first = find_header(rows, delimited)
    if at is None:
        table = _headless_table(rows, first)
    else:
        build = _numbered_table if column_numbers(rows[at]) else _named_table
        table = build(rows[at], rows[at + 1 :], delimited)
    seen: set[str] = set()
    for index, row in table.rows:
        name = table.names[index]
        if not name:
            _refuse(row, "the row has values but no name; name it or delete it.")
        if name in seen:
            _refuse(
                row,
                f"this repeats the row {name!r}. Keep one matrix in the source, with one line "
                "and a name of its own for each variable.",
            )
        seen.add(name)
    if not 2 <= len(table.names) <= MAX_VARIABLES:
        raise ValueError(f"A matrix has 2 to {MAX_VARIABLES} variables; found {len(table.names)}.")
    return table
