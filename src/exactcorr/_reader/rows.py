"""Dividing lines into a name and values, and setting sub-rows of p and N aside."""

import re
from collections import Counter
from itertools import groupby, islice, pairwise
from typing import NamedTuple

from .cells import (
    FRACTION,
    is_bracketed,
    is_fraction,
    is_value,
    is_value_like,
    opens_as_fraction,
    value,
)
from .names import Names, bare_number, is_statistic, numbered
from .source import Line

_PROSE = re.compile(r"(?i)(notes?|sources?)[.:](?!\d)|tab(le|elle|\.)\s*\w?\d|[*†‡]|[.>] [a-z]")
# How SPSS, JASP and jamovi label a row of correlations: "Pearson Correlation", "Spearman's rho".
_COEFFICIENT_WORD = r"(?:pearson|spearman|kendall|[ck]orr?[eé]la)\S*"
_COEFFICIENT = (
    rf"{_COEFFICIENT_WORD}(?: (?:{_COEFFICIENT_WORD}|coefficient|r|rho|tau\S*|b|de|nach))"
)
_BEFORE = re.compile(rf"(?i)({_COEFFICIENT}+|sig\. \S+|N) (.+)")
_AFTER = re.compile(rf"(?i)(.*?) ?\b({_COEFFICIENT}*)")
# So many cells tell where a line's values start, and whether it has any.
_SAMPLE = 60


class Row(NamedTuple):
    """A line divided into the cells that name it and those that follow."""

    line: Line
    parts: list[str]
    cells: list[str]

    @property
    def label(self) -> str:
        """The name, with its number if it has one."""
        return " ".join(filter(None, self.parts))

    @property
    def sample(self) -> list[str]:
        """The first of the cells that are not blank."""
        return list(islice(filter(None, self.cells), _SAMPLE))

    @property
    def is_prose(self) -> bool:
        """Whether the line opens as a title, a note or a command, and is no row of fractions."""
        if not _PROSE.match(" ".join(islice(filter(None, self.line.cells), 2))):
            return False
        return not (all(map(is_value, self.sample)) and sum(map(is_fraction, self.sample)) > 1)

    @property
    def is_solid(self) -> bool:
        """Whether the line holds numbers as no title does: a fraction, or several."""
        sample = self.sample
        enough = (
            any(map(opens_as_fraction, sample)) or sum(value(c) is not None for c in sample) > 1
        )
        return enough and 2 * sum(map(is_value_like, sample)) >= len(sample) and not self.is_prose

    def with_number(self) -> "Row":
        """Return the row with its first cell in its name, as the 2 of "Wave 2"."""
        return Row(self.line, [f"{self.label} {self.cells[0]}"], self.cells[1:])

    def __str__(self) -> str:
        where = self.line.place[0].lower() + self.line.place[1:]
        return f"row {self.label[:60]!r} ({where})" if self.label else where


def _name_length(cells: list[str], spaced: bool, numbers_are_names: bool) -> int:
    cells = cells[:_SAMPLE]
    is_text = [not is_value_like(cell) for cell in cells]
    indexed = bare_number(cells[0]) is not None
    is_text[0] = (
        not (is_value(cells[0]) or re.fullmatch(r"[<>] ?0?[.,]\d+", cells[0]))
        or cells[0] == "NA"
        or (indexed and numbers_are_names)
    )
    if indexed and len(cells) > 1 and (is_text[1] or (cells[1] == "NA" and not numbers_are_names)):
        is_text[:2] = True, True
    if not spaced:
        if cells[1:2] == ["-"] and is_text[2:3] == [True]:  # JASP parts a pair's names so.
            is_text[1] = True
        end = next((i for i, cell in enumerate(cells) if cell and not is_text[i]), len(cells))
        return max((i + 1 for i in range(end) if is_text[i]), default=0)
    # Between spaces, the values are the longest run of them.
    runs = [list(run) for text, run in groupby(range(len(cells)), is_text.__getitem__) if not text]
    runs = [
        run
        for run in runs
        if len(run) > 1 or run[0] == len(cells) - 1 or is_fraction(cells[run[0]])
    ]
    return max(reversed(runs), key=len)[0] if runs else len(cells)


def divide(lines: list[Line], spaced: bool) -> list[Row]:
    """Divide each line as it would be divided if it stood alone."""
    opening = [line.cells for line in lines if any(map(FRACTION.search, line.cells))]
    numbers = [bare_number(c[0]) for c in opening if len(c) > 1 and is_value_like(c[1])]
    numbers = [n for n in numbers if n is not None]
    # No column of correlations is made of whole numbers that rise.
    named = 2 * len(numbers) > len(opening) and (max(numbers) > 1 or numbers == [0, 1])
    starts = (_name_length(line.cells, spaced, named) for line in lines)
    return [Row(x, x.cells[:n], x.cells[n:]) for x, n in zip(lines, starts, strict=True)]


def in_columns(rows: list[Row]) -> list[Row]:
    """Divide delimited rows again, so that names fill the same columns throughout."""
    starts = Counter(len(row.parts) for row in rows if row.is_solid)
    if 4 * starts[0] < 3 * starts.total():  # Sub-rows have no name; nor has an unnamed matrix.
        del starts[0]
    n = max(starts, key=lambda n: (starts[n], n))
    return [Row(x, (x.cells + [""] * n)[:n], x.cells[n:]) for x, _, _ in rows]


def _with_whole_names(rows: list[Row], header: list[str]) -> list[Row]:
    """Give spaced rows the whole numbers that end their names, as in "Time 1"."""
    stems = Counter(numbered(row.label)[1] for row in rows)
    endings = {
        (numbered(r.label)[1], r.cells[0]) for r in rows if r.cells and r.cells[0].isdecimal()
    }
    distinct = Counter(stem for stem, _ in endings)
    phrases = {pair for pair in pairwise(header) if bare_number(pair[0]) is None}
    # In aligned text, what ends before the first column of values is part of a name.
    gaps = {id(row): re.search(r"(?<=[^\s.)]) {2,}(?=\S)", row.line.text) for row in rows}
    solid = [gaps[id(row)] for row in rows if row.is_solid]
    edge = min(gap.end() if gap else 0 for gap in solid)

    def ends_name(row: Row) -> bool:
        if not (row.parts and row.cells and row.cells[0].isdecimal()):
            return False
        name, gap = numbered(row.label)[1], gaps[id(row)]
        before = row.line.text[: gap.start() if gap else None].rstrip()
        aligned = len(before) < edge and before.endswith(f"{row.parts[-1]} {row.cells[0]}")
        headed = (row.parts[-1], row.cells[0]) in phrases or stems[name] == distinct[name] > 1
        return bool(name) and (aligned or (headed and not is_statistic(name)))

    return [row.with_number() if ends_name(row) else row for row in rows]


def _spaced_parts(rows: list[Row], names: list[str]) -> list[tuple[str, str, str]]:
    """Return what stands before each spaced row's name, the name, and what follows it."""
    labels = [re.sub(r"^\d+ (?=\d+\. )", "", row.label[:500]) for row in rows]
    after = [_AFTER.fullmatch(label) for label in labels]
    tagged = sum(match is not None and bool(match[1]) for match in after) > 1
    first = next(label for label, row in zip(labels, rows, strict=True) if row.is_solid)
    sectioned = (match := _BEFORE.fullmatch(first)) is not None and match[1] != "N"
    parts = []
    for label, match in zip(labels, after, strict=True):
        name, tag = label, ""
        if tagged and label not in names:
            name, tag = (match[1], match[2]) if match else ("", label)
        section = _BEFORE.fullmatch(name) if sectioned else None
        parts.append((section[1], section[2], tag) if section else ("", name, tag))
    return parts


def _delimited_parts(rows: list[Row], headings: list[str]) -> list[tuple[str, str, str]]:
    """Return the same of delimited rows, whose names are in the column that is most varied."""

    def merit(at: int) -> tuple[bool, int, int]:
        counts = Counter(row.parts[at] for row in rows if row.parts[at] and row.cells)
        words = Names(text for text in counts if bare_number(text) is None)
        return (
            any(bare_number(text) is None for text in counts),
            sum(bool(words.find(h)) for h in headings if bare_number(h) is None),
            sum(count == 1 and not is_statistic(text) for text, count in counts.items()),
        )

    at = max(range(len(rows[0].parts)), key=merit, default=0)
    parts = []
    for row in rows:
        before, name = " ".join(filter(None, row.parts[:at])), "".join(row.parts[at : at + 1])
        if name and (n := bare_number(before)) is not None and not re.match(r"\d+\. ", name):
            before, name = "", f"{n}. {name}"
        parts.append((before, name, " ".join(filter(None, row.parts[at + 1 :]))))
    return parts


def _is_p_or_n(row: Row) -> bool:
    """Tell whether a row holds only probabilities, only counts or only bracketed figures."""
    cells = [cell for cell in row.sample if value(cell) is not None or is_bracketed(cell)]
    kinds = (r"0?[.,]\d+|[01]([.,]0*)?|[\d.]+[eE]-\d+", r"\d[\d,]*(\.0+)?", r"[(\[].*")
    return any(all(re.fullmatch(kind, cell) for cell in cells) for kind in kinds)


def named_rows(rows: list[Row], header: list[str], spaced: bool, notes: list[str]) -> list[Row]:
    """Return one row for each name, having accounted for the sub-rows under it."""
    if spaced:
        rows = _with_whole_names(rows, header)
    if not any(row.label for row in rows if row.is_solid):
        return rows
    one = spaced or len(rows[0].parts) == 1
    parts = _spaced_parts(rows, header) if one else _delimited_parts(rows, header)
    counts = Counter(name for _, name, _ in parts)
    once = sum(count == 1 for count in counts.values())
    lookup = Names(counts)
    headed = set(map(lookup.find, lookup.phrases(header) if spaced else header))
    kept: list[Row] = []
    section = last_tag = ""
    for row, (before, name, tag) in zip(rows, parts, strict=True):
        section = before or section
        if is_statistic(section) and counts[name] > 1:
            continue  # SPSS's regression has all the r, then all the p, then all the N.
        if name and 1 < counts[name] <= once and name not in headed and numbered(name)[0] is None:
            name, tag = "", name
        if name or not kept:
            kept.append(Row(row.line, [name], row.cells))
            last_tag = tag
        elif _AFTER.fullmatch(tag) and (is_statistic(last_tag) or not kept[-1].sample):
            kept[-1], last_tag = Row(row.line, kept[-1].parts, row.cells), tag
        elif row.is_solid and not is_statistic(tag):
            regular = (not tag and 2 * counts[""] >= len(counts) > 2) or (
                not tag and len(counts) == 3
            )
            if not (regular and _is_p_or_n(row)):
                notes.append(f"Left out: {Row(row.line, [tag], [])}, under {kept[-1].label!r}.")
    return kept
