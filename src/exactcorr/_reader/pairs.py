"""A long table, with a line for each pair of variables, as the rows of a square one."""

import re

from .cells import is_dash, is_value, value
from .names import bare_number, is_statistic, key
from .rows import Row
from .source import require_few

_COEFFICIENT = re.compile(
    r"(pearson|spearman|kendall|sample)?s?(r|rho|taub?|corr?(elation)?s?(coef\w*)?)|pearson"
    r"|spearman|kendall|coef(ficient)?|estimate|cov(ariance)?"
)
# What pingouin puts between the names and the numbers.
_METHOD = re.compile(r"(?i)pearson|spearman|kendall|two-sided|greater|less")
# "x y", "Var1 Var2" and the like, which show that a single line is a pair.
_PAIR_HEADINGS = re.compile(r"(?i)\b(?:x y|row col(?:umn)?|([a-z_]{1,12} ?)1 \1[2])\b")


def _names(row: Row, by_gaps: bool) -> list[str]:
    """Return a row's names, without its number and without JASP's dash between them."""
    parts = row.parts
    if by_gaps and parts:
        rest = len(row.line.text.split()) - len(row.label.split())
        parts = re.split(r"\s{2,}", row.line.text.rsplit(None, rest)[0].strip())
    parts = [part for part in parts if part and not is_dash(part)]
    parts = parts[len(parts) > 1 and bare_number(parts[0]) is not None :]
    return parts[:2] + [part for part in parts[2:] if not _METHOD.fullmatch(part)]


def _is_pair(row: Row, spaced: bool) -> bool:
    """Tell whether a line has values, or in a delimited file blanks, where a pair has them."""
    return row.is_solid or (all(map(is_value, row.cells)) and bool(row.cells or not spaced))


def _column(header: list[str], rows: list[Row], spaced: bool, notes: list[str]) -> int:
    """Return the position of the correlations among the rows' cells."""
    longest = max(rows, key=lambda row: len(row.cells))
    lacks_corner = len(header) < len(longest.line.cells)
    headings = header[2 if spaced else len(longest.parts) - lacks_corner :]
    numeric = {j for row in rows[:99] for j, c in enumerate(row.cells) if value(c) is not None}
    titles = {j: "".join(headings[j : j + 1]) for j in sorted(numeric)}
    found = [j for j in titles if _COEFFICIENT.fullmatch(key(titles[j]))]
    unknown = [j for j in titles if not is_statistic(titles[j])]
    if not found and len(unknown) != 1:
        rows[0].refuse("no column of this list of pairs is plainly the correlation. Head it 'r'.")
    notes += [f"Left out: the column {titles[j]!r}, after {titles[found[0]]!r}." for j in found[1:]]
    return (found or unknown)[0]


def as_square(header: list[str], rows: list[Row], spaced: bool, notes: list[str]) -> list[Row]:
    """Return a row for each variable if the rows are pairs, and otherwise nothing."""
    width = len(header) - 2 if header else min(len(row.cells) for row in rows if row.is_solid)
    if width > 1 and not header:
        return []
    if spaced:  # A row with a cell too many has a name such as "Time 1" or "NA".
        rows = [r.with_number() if r.cells[width:] and r.at(0).isalnum() else r for r in rows]
    # Where names have spaces in them, only wider gaps can part them.
    by_gaps = spaced and any(len(_names(row, False)) > 2 for row in rows if _is_pair(row, spaced))
    pairs: list[tuple[str, str, Row]] = []
    for row in rows:
        names, is_pair = _names(row, by_gaps), _is_pair(row, spaced)
        indented = row.line.text[:1].isspace() or not row.line.cells[0]
        if len(names) == 1 and pairs and is_pair and row.cells and indented:
            names = [pairs[-1][0], *names]  # pandas prints a repeated first name once.
        if len(names) > 1 and is_pair:
            pairs.append((names[-2], names[-1], row))
        elif row.is_solid:
            return []
    known = {name for *names, row in pairs if row.is_solid for name in names}
    known |= {name for *names, _ in pairs if known & {*names} for name in names}
    pairs = [pair for pair in pairs if known & {*pair[:2]}]
    firsts, seconds = [x for x, _, _ in pairs], [y for _, y, _ in pairs]
    place = {name: i for i, name in enumerate(dict.fromkeys(firsts + seconds))}
    distinct = {frozenset((x, y)) for x, y, _ in pairs if x != y}
    linked = set(firsts) & set(seconds) and 4 * len(distinct) > len(place) * (len(place) - 1)
    if not (linked or (len(distinct) == 1 and _PAIR_HEADINGS.search(" ".join(header[:6])))):
        return []
    require_few(len(place))
    column = _column(header, [row for _, _, row in pairs], spaced, notes)
    square = {name: Row(row.line, [name], []) for x, y, row in pairs[::-1] for name in (x, y)}
    cells = {name: [""] * len(place) for name in place}
    for x, y, row in pairs:
        if cells[x][place[y]]:
            row.refuse(f"this repeats the pair {x!r} and {y!r}. Keep the pairs of one group only.")
        if spaced and row.is_solid and len(row.cells) != len(pairs[0][2].cells):
            row.refuse("the pairs differ in their number of cells. Save them as CSV.")
        cells[x][place[y]] = row.at(column) or "NaN"
    return [square[name].holding(cells[name]) for name in place]
