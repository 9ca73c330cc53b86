"""A list of pairs, with a line for each two variables, as the rows of a square table."""

import re

from .cells import is_dash, is_value, value
from .names import bare_number, is_statistic, key
from .reading import Reading, require_few
from .rows import TableRow

_AUTHOR = "pearson|spearman|kendall"
_NAME_OF_R = rf"({_AUTHOR}|sample)?s?(r|rho|taub?|corr?(elation)?s?(coef\w*)?)"
# The heading over the correlations, as `key` spells it: "r", "Pearson's r", "Correlation".
_R_HEADING = re.compile(rf"{_NAME_OF_R}|{_AUTHOR}|coef(ficient)?|estimate|cov(ariance)?")
# What pingouin puts between the names and the numbers.
_METHOD = re.compile(rf"(?i){_AUTHOR}|bicor|percbend|two-sided|greater|less")
# "x y", "Var1 Var2" and the like, which show that a single line is a pair.
_PAIR_HEADINGS = re.compile(r"(?i)\b(?:x y|row col(?:umn)?|([a-z_]{1,12} ?)1 \1[2])\b")


def _texts(row: TableRow, by_gaps: bool) -> list[str]:
    """Return the cells of a row's label, without its number and JASP's dash between names."""
    parts = row.parts
    if by_gaps and parts:
        rest = len(row.line.text.split()) - len(row.label.split())
        parts = re.split(r"\s{2,}", row.line.text.rsplit(None, rest)[0].strip())
    parts = [part for part in parts if part and not is_dash(part)]
    return parts[1:] if parts[1:] and bare_number(parts[0]) is not None else parts


def _names(row: TableRow, by_gaps: bool) -> list[str]:
    return [x for n, x in enumerate(_texts(row, by_gaps)) if n < 2 or not _METHOD.fullmatch(x)]


def _pairs(rows: list[TableRow], by_gaps: bool, reading: Reading) -> list[tuple]:
    """Return each line's two names and its row; nothing if a numeric line is no pair.

    pandas prints a repeated first name once, and a pair may lack its value if other pairs
    have its names::

        Grit   Focus   0.31
               Mood     NaN
    """
    pairs: list[tuple[str, str, TableRow]] = []
    for row in rows:
        names = _names(row, by_gaps)
        is_blank = all(map(is_value, row.cells)) and (row.cells or not reading.spaced)
        indented = row.line.text[:1].isspace() or not row.line.cells[0]
        if len(names) == 1 and pairs and row.cells and indented:
            names = [pairs[-1][0], *names]
        if len(names) > 1 and (row.is_numeric or is_blank):
            pairs.append((names[-2], names[-1], row))
        elif row.is_numeric:
            return []
    known = {name for *names, row in pairs if row.is_numeric for name in names}
    known |= {name for *names, _ in pairs if known & {*names} for name in names}
    return [pair for pair in pairs if known & {*pair[:2]}]


def _column(header: list[str], rows: list[TableRow], by_gaps: bool, reading: Reading) -> int:
    """Return the position of the correlations among the rows' cells."""
    longest = max(rows, key=lambda row: len(row.cells))
    if reading.spaced:  # "Sample 1" is one heading.
        header = re.sub(r" ([12]) ", r"\1 ", " ".join(header)).split()
        start = max(len(_texts(longest, by_gaps)), 2)
    else:  # R writes no heading over the rows' numbers.
        start = len(longest.parts) - (1 if len(header) < len(longest.line.cells) else 0)
    numeric = {j for row in rows[:99] for j, c in enumerate(row.cells) if value(c) is not None}
    titles = {j: "".join(header[start + j : start + j + 1]) for j in sorted(numeric)}
    found = [j for j in titles if _R_HEADING.fullmatch(key(titles[j]))]
    unknown = [j for j in titles if not is_statistic(titles[j])]
    if not found and len(unknown) != 1:
        rows[0].refuse("no column of this list of pairs is plainly the correlation. Head it 'r'.")
    reading.note(*(f"Left out: the column {titles[j]!r} of the pairs." for j in found[1:]))
    return (found or unknown)[0]


def rows_from_pairs(header: list[str], rows: list[TableRow], reading: Reading) -> list[TableRow]:
    """Return a row for each variable if the rows are pairs, and otherwise nothing.

    They are pairs if some name stands on both sides, and most of the possible pairs are there.
    """
    width = len(header) - 2 if header else min(len(row.cells) for row in rows if row.is_numeric)
    if width > 1 and not header:
        return []
    if reading.spaced:  # A row with a cell too many has a name such as "Time 1" or "NA".
        rows = [r.with_number() if r.cells[width:] and r.at(0).isalnum() else r for r in rows]
    # Where names have spaces in them, only wider gaps can part them.
    by_gaps = reading.spaced and any(len(_names(row, False)) > 2 for row in rows if row.cells)
    pairs = _pairs(rows, by_gaps, reading)
    firsts, seconds = [x for x, _, _ in pairs], [y for _, y, _ in pairs]
    place = {name: i for i, name in enumerate(dict.fromkeys(firsts + seconds))}
    distinct = {frozenset((x, y)) for x, y, _ in pairs if x != y}
    linked = set(firsts) & set(seconds) and 4 * len(distinct) > len(place) * (len(place) - 1)
    if not (linked or (len(distinct) == 1 and _PAIR_HEADINGS.search(" ".join(header[:6])))):
        return []
    require_few(len(place))
    column = _column(header, [row for _, _, row in pairs], by_gaps, reading)
    lines = {name: row.line for x, y, row in reversed(pairs) for name in (x, y)}
    cells = {name: [""] * len(place) for name in place}
    for x, y, row in pairs:
        if cells[x][place[y]]:
            row.refuse(f"this repeats the pair {x!r} and {y!r}. Keep the pairs of one group only.")
        if reading.spaced and row.is_numeric and len(row.cells) != len(pairs[0][2].cells):
            row.refuse("the pairs differ in their number of cells. Save them as CSV.")
        cells[x][place[y]] = row.at(column) or "NaN"
    return [TableRow(lines[name], [name], cells[name]) for name in place]
