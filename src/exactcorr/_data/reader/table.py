"""Finding the header and the rows, and the variable that each of them stands for."""

import re
from collections import Counter
from itertools import groupby
from typing import NamedTuple

from ..cells import is_fraction, is_value, number
from .rows import Row, numbered

#: The most variables that are read.
MAX_VARIABLES = 1000

_STATISTIC = re.compile(
    r"(m|means?|mw|avg|average|mdn|median|sds?|st(an)?d(ard)?(dev(iations?)?)?|stdev|se|var(iance)?"
    r"|n|obs|min(imum)?|max(imum)?|range|skew(ness)?|kurt(osis)?|(cronbachs)?(α|alpha)|ω|omega"
    r"|reliability|cr|ave|(m|mean)sd)"
)
_CORNER = re.compile(r"(variables?|measures?|scales?|items?|constructs?|factors?|names?|no|)")
_LONGEST_NAME = 12


class Table(NamedTuple):
    """The variables' names, and the variable of each row and column; None for an extra."""

    names: list[str]
    rows: list[tuple[int, Row]]
    columns: list[int | None]


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def _is_statistic(text: str) -> bool:
    return _STATISTIC.fullmatch(_key(text)) is not None


def _column_numbers(row: Row) -> list[int]:
    """Return the numbers in a header such as "Variable M SD 1 2 3"; empty if it is none."""
    cells = [cell for cell in row.line.cells if cell]
    numbers = [n for n, name in map(numbered, cells) if n is not None and not name]
    if row.is_prose or not numbers or any(map(is_fraction, cells)):
        return []
    if len(numbers) == 1:
        bare = all(_CORNER.fullmatch(_key(c)) or _is_statistic(c) or is_value(c) for c in cells)
        return (
            numbers
            if bare and numbers[0] in (1, 2) and any(row.line.cells[:-1]) + (not row.line.cells[0])
            else []
        )
    return numbers if numbers == list(range(numbers[0], numbers[0] + len(numbers))) else []


class _Names:
    """Looks a header's cell up among the names of the rows."""

    def __init__(self, rows: list[Row]) -> None:
        labels = [row.label for row in rows if row.label]
        self._exact = {numbered(x)[1]: x for x in labels} | {x: x for x in labels}
        keys = Counter(_key(numbered(x)[1]) for x in set(labels))
        self._loose = {_key(numbered(x)[1]): x for x in labels if keys[_key(numbered(x)[1])] == 1}

    def find(self, cell: str) -> str | None:
        """Return the label of the row that `cell` names."""
        if not _key(cell) or (is_value(cell) and cell not in self._exact):
            return self._exact.get(cell) if cell else None
        return self._exact.get(cell) or self._loose.get(_key(cell))

    def group(self, tokens: list[str]) -> list[str]:
        """Join a header's words into names: known ones first, then what is left."""
        cells: list[tuple[bool, str]] = []
        while tokens:
            phrases = (" ".join(tokens[:n]) for n in range(min(len(tokens), _LONGEST_NAME), 0, -1))
            known = next(
                (
                    p
                    for p in phrases
                    if self.find(p)
                    or (_is_statistic(p) and not _key(p).endswith(("msd", "meansd")))
                ),
                None,
            )
            size = next(
                n for n in range(1, len(tokens) + 1) if known in (None, " ".join(tokens[:n]))
            )
            cells.append(
                (
                    known is not None or bool(_CORNER.fullmatch(_key(tokens[0]))),
                    " ".join(tokens[:size]),
                )
            )
            tokens = tokens[size:]
        joined = []
        for alone, run in groupby(cells, key=lambda cell: cell[0]):
            texts = [text for _, text in run]
            joined += texts if alone else [" ".join(texts)]
        return joined


def _find_header(rows: list[Row], delimited: bool) -> tuple[int | None, int]:
    """Return the position of the header, if any, and of the first row with a correlation."""
    data = [i for i, row in enumerate(rows) if row.has_numbers and not _column_numbers(row)]
    first = next((i for i in data if any(map(is_fraction, rows[i].cells))), None)
    if first is None:
        first = next((i for i in data if sum(number(c) is not None for c in rows[i].cells)), None)
    if first is None:
        raise ValueError("The source holds no rows of numbers, so there is no matrix to read.")
    for i in range(first - 1, max(first - 12, -1), -1):
        row, names = rows[i], _Names(rows[i + 1 :])
        if _column_numbers(row):
            return i, first
        if row.is_prose or (
            row.has_numbers
            and all(number(c) in (1, None) for c in row.cells)
            and not any(map(names.find, row.line.cells[1:]))
        ):
            continue
        cells = row.line.cells if delimited else names.group(row.line.cells)
        if any(map(names.find, cells)):
            return i, first
    return None, first


def _body(rows: list[Row], wanted: set[str], keep_bare_ends: bool) -> list[Row]:
    """Return the lines that are rows, leaving out headings and notes."""

    def has_entries(row: Row) -> bool:
        values = [number(cell) for cell in row.cells if cell and is_value(cell)]
        small = any(v is None or abs(v) <= 1 for v in values) or any(map(is_fraction, row.cells))
        return row.has_numbers and (small or len(values) > 1)

    kept, in_notes, due = [], False, None
    for i, row in enumerate(rows):
        index = numbered(row.label)[0]
        in_notes |= row.is_prose and bool(kept)
        if in_notes:
            is_row = (
                row.has_numbers
                and sum(map(is_fraction, row.cells)) > 1
                and all(map(is_value, row.cells))
            )
        else:
            named = row.label in wanted or (index is not None and due in (None, index))
            is_row = not row.is_prose and (named or has_entries(row))
        if is_row:
            kept.append(i)
            due = due if index is None else index + 1
    # With a blank diagonal, the first or the last variable has a name and nothing else.
    if keep_bare_ends and kept and numbered(rows[kept[0]].label)[0] is None:
        ends = [i for i in (kept[0] - 1, kept[-1] + 1) if 0 <= i < len(rows)]
        bare = [i for i in ends if not any(rows[i].cells) and not rows[i].is_prose]
        kept = sorted(kept + bare[:1])
    if len(kept) > MAX_VARIABLES + 20:
        raise ValueError(
            f"The source has {len(kept)} rows, and read_corr takes at most {MAX_VARIABLES} "
            "variables. Pass raw data to from_data, or a larger matrix to from_corr."
        )
    return [rows[i] for i in kept]


def _display_names(rows: list[Row]) -> list[str]:
    """Return the rows' names, without their numbers if they are numbered in order."""
    parts = [numbered(row.label) for row in rows]
    in_order = all(n is not None and n - i == parts[0][0] for i, (n, _) in enumerate(parts))
    return [
        name or row.label if in_order else row.label
        for row, (_, name) in zip(rows, parts, strict=True)
    ]


def _aligned(header: Row, body: list[Row], is_column: list[bool]) -> int:
    """Return the header's first cell that lies over values; R omits the corner cell."""
    start = body[0].start
    return 0 if any(is_column[:start]) else start


def _numbered_table(header: Row, rows: list[Row], delimited: bool) -> Table:
    numbers = _column_numbers(header)
    body = _body(rows, set(), keep_bare_ends=True)
    if any(numbered(row.label)[0] is not None for row in body):
        body = [r for r in body if numbered(r.label)[0] is not None or not _is_statistic(r.label)]
        indices = [numbered(row.label)[0] for row in body]
    else:
        base = min(numbers[0], 1)
        while len(body) > numbers[-1] - base + 1 and (
            _is_statistic(body[-1].label) or not any(body[-1].cells)
        ):
            dropped = body.pop()
            if (
                len(body) == numbers[-1]
                and any(dropped.cells)
                and not any(body[0].cells)
                and all(abs(number(c) or 0) <= 1 for c in dropped.cells)
            ):
                raise ValueError(
                    f"Line {dropped.line.number}: {dropped.label!r} could be a variable or a "
                    "statistic. Number the rows that are variables."
                )
        indices = list(range(base, base + len(body)))
    for row, index in zip(body, indices, strict=True):
        if index is None:
            raise ValueError(
                f"Line {row.line.number}: row {row.label!r} has no number, as the others do."
            )
    order = {n: i for i, n in enumerate(sorted({*numbers, *(n for n in indices if n is not None)}))}
    names = [str(n) for n in order]
    placed = [(order[n], row) for n, row in zip(indices, body, strict=True) if n is not None]
    for i, row in placed:
        names[i] = numbered(row.label)[1] or names[i]

    cells = header.line.cells
    if not delimited:
        first = next(i for i, cell in enumerate(cells) if numbered(cell) == (numbers[0], ""))
        before, after = cells[:first], cells[first + len(numbers) :]
        group = _Names([]).group
        extras = [cell for cell in group(before) if _is_statistic(cell)]
        return Table(
            names,
            placed,
            [None] * len(extras) + [order[n] for n in numbers] + [None] * len(group(after)),
        )
    columns = [order[n] if n is not None and not name else None for n, name in map(numbered, cells)]
    return Table(names, placed, columns[_aligned(header, body, [c is not None for c in columns]) :])


def _named_table(header: Row, rows: list[Row], delimited: bool) -> Table:
    lookup = _Names(rows)
    cells = header.line.cells if delimited else lookup.group(header.line.cells)
    labels = [lookup.find(cell) for cell in cells]
    body = _body(rows, {label for label in labels if label}, keep_bare_ends=False)
    if not body:
        raise ValueError(f"Line {header.line.number} looks like a header, but no rows follow it.")
    if delimited:
        start = _aligned(header, body, [label is not None for label in labels])
    else:
        start = int(labels[0] is None and bool(_CORNER.fullmatch(_key(cells[0]))))
    cells, labels = cells[start:], labels[start:]
    # A triangle with no diagonal has one column that is no row, and one row that is no column.
    heads = [
        label or (None if not cell or _is_statistic(cell) else cell)
        for cell, label in zip(cells, labels, strict=True)
    ]
    body = [row for row in body if row.label in heads or not _is_statistic(row.label)]
    shown = dict(zip((row.label for row in body), _display_names(body), strict=True))
    variables = [head for head in heads if head is not None]
    strays = [head for head in variables if head not in shown]
    if len(strays) > 1 or (strays and strays[0] not in (variables[0], variables[-1])):
        raise ValueError(
            f"Line {header.line.number}: column {strays[-1]!r} names no row. Give rows and "
            "columns the same names, or delete the column if it is not a variable."
        )
    if len(set(variables)) < len(variables):
        twice = Counter(variables).most_common(1)[0][0]
        raise ValueError(f"Line {header.line.number}: two columns are named {twice!r}; rename one.")
    order = [*strays, *shown] if strays == variables[:1] else [*shown, *strays]
    index = {label: i for i, label in enumerate(order)}
    placed = [(index[row.label], row) for row in body]
    return Table(
        [shown.get(x, x) for x in order], placed, [None if h is None else index[h] for h in heads]
    )


def _headless_table(rows: list[Row], first: int) -> Table:
    """Read rows under no header, or unnamed rows under a line of names."""
    top = first
    above = rows[top - 1] if top else None
    if above and not above.is_prose and bool(above.label) == bool(rows[first].label):
        lone = [cell for cell in above.cells if cell]
        diagonal = (
            lone
            and all(is_value(c) and number(c) in (None, 1, 0) for c in lone)
            and above.has_numbers
        )
        top -= bool(diagonal or numbered(above.label)[0] == 1)
    body = _body(rows[top:], set(), keep_bare_ends=False)
    names = _display_names(body)
    if not any(names):
        heads = (
            [cell for cell in rows[top - 1].line.cells if cell]
            if top and not rows[top - 1].is_prose
            else []
        )
        names = heads if len(heads) == len(body) else [str(i + 1) for i in range(len(body))]
    return Table(names, list(enumerate(body)), list(range(len(body))))


def find_table(rows: list[Row], delimited: bool) -> Table:
    """Work out which variable each row and column holds."""
    at, first = _find_header(rows, delimited)
    if at is None:
        table = _headless_table(rows, first)
    else:
        build = _numbered_table if _column_numbers(rows[at]) else _named_table
        table = build(rows[at], rows[at + 1 :], delimited)
    seen: set[object] = set()
    for index, row in table.rows:
        name = table.names[index]
        if not name:
            raise ValueError(
                f"Line {row.line.number} has values but no name; name it or delete it."
            )
        if name in seen:
            raise ValueError(
                f"Line {row.line.number} repeats the row {name!r}. Keep one matrix in the "
                "source, with one line and a name of its own for each variable."
            )
        seen.add(name)
    if not 2 <= len(table.names) <= MAX_VARIABLES:
        raise ValueError(f"A matrix has 2 to {MAX_VARIABLES} variables; found {len(table.names)}.")
    return table
