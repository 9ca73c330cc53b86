"""A long table, with a line for each pair of variables, as the rows of a square one."""

import re

from .cells import is_dash, is_value, value
from .names import bare_number, is_statistic, key
from .rows import Row
from .source import MAX_VARIABLES, TOO_MANY

_COEFFICIENT = re.compile(
    r"(pearson|spearman|kendall|sample)?s?(r|rho|taub?|corr?(elation)?s?(coef\w*)?)|pearson"
    r"|spearman|kendall|coef(ficient)?|estimate|cov(ariance)?"
)
_PAIR_HEADINGS = re.compile(r"\b(?:x y|row col(?:umn)?|([a-z_]+ ?)1 \1[2])\b")


def _names(row: Row, by_gaps: bool) -> list[str]:
    """Return a row's names, without its number and without JASP's dash between them."""
    parts = row.parts
    if by_gaps and parts:
        end = row.line.text.find(parts[-1], len(row.label) - len(parts[-1])) + len(parts[-1])
        parts = re.split(r"\s{2,}", row.line.text[:end].strip())
    parts = [part for part in parts if part and not is_dash(part)]
    return parts[len(parts) > 2 and bare_number(parts[0]) is not None :]


def _column(header: list[str], rows: list[Row], spaced: bool, notes: list[str]) -> int:
    """Return the position of the correlations among the rows' cells."""
    width, length = max(len(row.cells) for row in rows), max(len(row.line.cells) for row in rows)
    headings = header[2:] if spaced else header[len(rows[0].parts) - (len(header) < length) :]
    numeric = [
        j for j in range(width) if any(value("".join(r.cells[j : j + 1])) is not None for r in rows)
    ]
    titles = {j: "".join(headings[j : j + 1]) for j in numeric}
    found = [j for j in numeric if _COEFFICIENT.fullmatch(key(titles[j]))]
    unknown = [j for j in numeric if not is_statistic(titles[j])]
    if not found and len(unknown) != 1:
        raise ValueError(
            f"{rows[0].line.place}: this is a list of pairs, but none of its columns is plainly "
            "the correlation. Head that one 'r'."
        )
    notes += [f"Left out: column {titles[j]!r}, for {titles[found[0]]!r}." for j in found[1:]]
    return (found or unknown)[0]


def as_square(header: list[str], rows: list[Row], spaced: bool, notes: list[str]) -> list[Row]:
    """Return a row for each variable if the rows are pairs, and otherwise nothing."""
    pairs: list[tuple[str, str, Row]] = []
    # Where names have spaces in them, only wider gaps can part them.
    by_gaps = spaced and any(len(_names(row, False)) > 2 for row in rows if row.is_solid)
    for row in rows:
        names, solid = _names(row, by_gaps), row.is_solid
        if len(names) == 1 and pairs and solid:  # pandas prints a repeated first name once.
            names = [pairs[-1][0], *names]
        if len(names) > 1 and (
            solid or (all(map(is_value, row.cells)) and (row.cells or not spaced))
        ):
            pairs.append((names[-2], names[-1], row))
        elif solid:
            return []
    known = {name for x, y, row in pairs if row.is_solid for name in (x, y)}
    pairs = [pair for pair in pairs if known & {*pair[:2]}]
    firsts, seconds = ([pair[side] for pair in pairs] for side in (0, 1))
    place = {name: i for i, name in enumerate(dict.fromkeys(firsts + seconds))}
    distinct = {frozenset(pair[:2]) for pair in pairs if pair[0] != pair[1]}
    linked = set(firsts) & set(seconds) and 4 * len(distinct) > len(place) * (len(place) - 1)
    if not (pairs and (linked or _PAIR_HEADINGS.search(" ".join(header[:6]).lower()))):
        return []
    if len(place) > MAX_VARIABLES:
        raise ValueError(TOO_MANY)
    at = _column(header, [row for *_, row in pairs], spaced, notes)
    cells = [[""] * len(place) for _ in place]
    lines = {}
    for x, y, row in pairs:
        i, j = place[x], place[y]
        if cells[i][j]:
            raise ValueError(
                f"{row.line.place}: this repeats the pair {x!r} and {y!r}. Keep the pairs of one "
                "group only."
            )
        cells[i][j] = "".join(row.cells[at : at + 1]) or "NaN"
        lines[x], lines[y] = row.line, lines.get(y, row.line)
    return [Row(lines[name], [name], cells[i]) for name, i in place.items()]
