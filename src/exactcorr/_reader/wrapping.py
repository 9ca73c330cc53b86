"""Joining the blocks of a table that was too wide for its page."""

from .blocks import Table
from .names import is_statistic
from .reading import Reading, require_few
from .rows import TableRow


def _by_name(table: Table) -> dict[int | str, TableRow]:
    return {row.number or row.label: row for row in table.rows}


def _padded(cells: list[str], width: int) -> list[str]:
    return cells + [""] * (width - len(cells))


def _continues(table: Table, block: Table) -> bool:
    """Tell whether a block has some of a table's rows, under further headings.

    ::

              Grit  Focus              Mood
        Grit  1.00   0.31       Grit  -0.42
        ...                     ...
    """
    rows, more = _by_name(table), _by_name(block)
    names_repeat = len(rows) < len(table.rows) or len(more) < len(block.rows)
    if names_repeat or rows.keys().isdisjoint(more):
        return False

    def of_variables(headings: list[str]) -> list[str]:
        return [text for text in headings if text and (text in more or not is_statistic(text))]

    old, new = of_variables(table.headings), of_variables(block.headings)
    if not old or not new or old[0] == new[0]:
        return False
    return len(old) + len(new) <= len(rows | more)


def _joined(table: Table, block: Table, reading: Reading) -> Table:
    rows, more = _by_name(table), _by_name(block)
    require_few(max(table.width + block.width, len(rows | more)))
    width = 0 if reading.packed else table.width
    for name, row in more.items():
        start = rows.get(name) or row.holding([])
        rows[name] = start.holding(_padded(start.cells, width) + row.cells)
    headings = _padded(table.headings, width) + block.headings
    return Table(headings, list(rows.values()), table.is_known)


def unwrapped(tables: list[Table], reading: Reading) -> list[Table]:
    """Join each block to the table that it continues."""
    joined = tables[:1]
    for block in tables[1:]:
        if _continues(joined[-1], block):
            joined[-1] = _joined(joined[-1], block, reading)
        else:
            joined.append(block)
    return joined
