"""Dividing lines into a name and values, and setting sub-rows of p and N aside."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby, islice, pairwise
from typing import NoReturn

from .cells import FRACTION, is_bracketed, is_fraction, is_value, is_value_like, opens_as_fraction
from .cells import value as value_of
from .names import COEFFICIENT, Names, bare_number, is_statistic, numbered
from .source import Line

_PROSE = re.compile(
    r"(?i)(notes?|sources?)[.:](?!\d)|tab(le|elle|\.)\s*\w?\d|correlation(s |s?:)|[*†‡]|[.>] [a-z]"
)
# The first gap of two spaces that follows a letter.
_FIRST_GAP = re.compile(r"[\W\d]*+\S++(?: \S++)*+( {2,}+)\S")
# So many cells tell whether a line has values, and the most words or cells in its label.
_SAMPLE, _LABEL_WORDS, _LABEL_CELLS = 10, 24, 6


@dataclass(frozen=True, eq=False)
class Row:
    """A line divided into the cells that name it and those that follow."""

    line: Line
    parts: list[str]
    cells: list[str]

    @cached_property
    def label(self) -> str:
        """The name, with its number if it has one."""
        return " ".join(filter(None, self.parts))

    @cached_property
    def number(self) -> int | None:
        """The 3 of "3. Age"."""
        return numbered(self.label)[0]

    @cached_property
    def sample(self) -> list[str]:
        """The first of the cells that are not blank."""
        return list(islice(filter(None, self.cells), _SAMPLE))

    @cached_property
    def is_prose(self) -> bool:
        """Whether the line opens as a title, a note or a command, and is no row of fractions."""
        if not _PROSE.match(" ".join(islice(filter(None, self.line.cells), 2))):
            return False
        return not (all(map(is_value, self.sample)) and sum(map(is_fraction, self.sample)) > 1)

    @cached_property
    def is_solid(self) -> bool:
        """Whether the line holds numbers as no title does: a fraction, or several."""
        numbers = (cell for cell in self.sample if value_of(cell) is not None)
        enough = any(map(opens_as_fraction, self.sample)) or len(list(numbers)) > 1
        mostly = 2 * sum(map(is_value_like, self.sample)) >= len(self.sample)
        return enough and mostly and not self.is_prose

    def is_like(self, other: "Row") -> bool:
        """Tell whether a line with hardly a number has another's shape, as pairs of names do."""
        same = len(self.parts) == len(other.parts) > 1
        return same and not self.is_solid and all(map(is_value, self.cells))

    def at(self, j: int) -> str:
        """Return a cell, which is blank beyond either end."""
        return self.cells[j] if 0 <= j < len(self.cells) else ""

    def holding(self, cells: list[str]) -> "Row":
        """Return the row with other cells."""
        return Row(self.line, self.parts, cells)

    def with_number(self) -> "Row":
        """Return the row with its first cell in its name, as the 2 of "Wave 2"."""
        return Row(self.line, self.parts + self.cells[:1], self.cells[1:])

    def refuse(self, problem: str) -> NoReturn:
        """Raise an error that names the line."""
        raise ValueError(f"{self.line.place}: {problem}")

    def __str__(self) -> str:
        where = self.line.place[0].lower() + self.line.place[1:]
        return f"row {self.label[:60]!r} ({where})" if self.label else where


def _name_length(cells: list[str], spaced: bool, numbers_are_names: bool) -> int:
    margin = cells.index(next(filter(None, cells)))
    cells = cells[margin : margin + (_LABEL_WORDS if spaced else _LABEL_CELLS)]
    is_text = [not is_value_like(cell) for cell in cells]
    first, second, *_ = *cells, ""
    is_text[0] = first == "NA" or not (is_value(first) or re.fullmatch(r"< ?0?[.,]\d+", first))
    if bare_number(first) is not None and second:
        is_text[1] |= second == "NA" and not numbers_are_names
        is_text[0] |= is_text[1] or numbers_are_names
    elif second == "-" and is_text[2:3] == [True]:  # JASP parts a pair's names so.
        is_text[1] = True
    if not spaced:
        end = next((i for i, cell in enumerate(cells) if cell and not is_text[i]), len(cells))
        return max((margin + i + 1 for i in range(end) if is_text[i]), default=0)
    # Between spaces, the values are the longest run of them, unless that is a number in a name.
    runs = [list(run) for text, run in groupby(range(len(cells)), is_text.__getitem__) if not text]
    run = max(reversed(runs), key=len, default=[len(cells)])
    in_name = len(run) == 1 and run[0] < len(cells) - 1 and not is_fraction(cells[run[0]])
    return len(cells) if in_name else run[0]


def divide(lines: list[Line], spaced: bool) -> list[Row]:
    """Divide each line as it would be divided if it stood alone."""
    numeric = (x for x in lines if any(map(FRACTION.search, filter(None, x.cells))))
    openings = [list(islice(filter(None, line.cells), 2)) for line in numeric]
    firsts = (
        bare_number(cells[0])
        for cells in openings
        if is_value_like(cells[-1]) and cells[-1] != "NA"
    )
    numbers = [n for n in firsts if n is not None]
    # No column of correlations is made of whole numbers that rise.
    named = 2 * len(numbers) > len(openings) and (max(numbers) > 1 or numbers == [0, 1])
    starts = (_name_length(line.cells, spaced, named) for line in lines)
    return [Row(x, x.cells[:n], x.cells[n:]) for x, n in zip(lines, starts, strict=True)]


def in_columns(rows: list[Row]) -> list[Row]:
    """Divide delimited rows again, so that names fill the same columns throughout."""
    starts = Counter(len(row.parts) for row in rows if row.is_solid)
    if 4 * starts[0] < 3 * starts.total():  # Sub-rows have no name; nor has an unnamed matrix.
        del starts[0]
    n = max(starts, key=lambda n: (starts[n], n))
    return [
        row if len(row.parts) == n else Row(row.line, (cells + [""] * n)[:n], cells[n:])
        for row in rows
        for cells in [row.line.cells]
    ]


def with_whole_names(rows: list[Row], header: list[str]) -> list[Row]:
    """Give spaced rows the whole numbers that end their names, as in "Time 1"."""
    stems = Counter(numbered(row.label)[1] for row in rows)
    endings = {(numbered(row.label)[1], row.at(0)) for row in rows if row.at(0).isdecimal()}
    variants = Counter(stem for stem, _ in endings)
    headed = {pair for pair in pairwise(header) if bare_number(pair[0]) is None}
    # In aligned text, what ends before the first column of values is part of a name.
    gaps = {row: _FIRST_GAP.match(row.line.text) for row in rows}
    edge = min(gap.end() if gap else 0 for row, gap in gaps.items() if row.is_solid)

    def ends_name(row: Row) -> bool:
        stem, gap = numbered(row.label)[1], gaps[row]
        if not (stem and row.at(0).isdecimal()):
            return False
        before = row.line.text[: gap.start(1) if gap else None].rstrip()
        aligned = len(before) < edge and before.endswith(f"{row.parts[-1]} {row.at(0)}")
        told = (row.parts[-1], row.at(0)) in headed or stems[stem] == variants[stem] > 1
        return aligned or (told and not is_statistic(stem))

    return [row.with_number() if ends_name(row) else row for row in rows]


def _split_labels(rows: list[Row], header: list[str]) -> list[tuple[str, str, str]]:
    """Split "Age Pearson Correlation" into no section, a name and what the row holds."""
    labels = [re.sub(r"^\d+ (?=\d+\. )", "", row.label) for row in rows]  # A printout's count.
    headings, split, tagged = " ".join(header), [], 0
    for row, label in zip(rows, labels, strict=True):
        found = COEFFICIENT.search(label)
        if found is None or label in headings:
            split.append(("", "", label))
            continue
        name = re.sub(r"^(Spearman|Kendall)'s \S+ ", "", label[: found.start()].strip())
        split.append(("", name, found[0]))
        tagged += bool(numbered(name)[1] and row.cells and (" " in found[0] or name in headings))
    return split if tagged > 1 else [("", label, "") for label in labels]


def _split_columns(rows: list[Row], header: list[str]) -> list[tuple[str, str, str]]:
    """Return the same from several columns of text, of which the most varied has the names."""

    def merit(at: int) -> tuple[bool, int, int]:
        texts = Counter(row.parts[at] for row in rows if row.cells)
        words = [text for text in texts if text and bare_number(text) is None]
        unique = sum(texts[text] == 1 and not is_statistic(text) for text in words)
        return bool(words), len(set(map(Names(words).find, header)) - {None}), unique

    at = max(range(len(rows[0].parts)), key=merit)
    split = []
    for row in rows:
        before, name = " ".join(row.parts[:at]).strip(), row.parts[at]
        if name and bare_number(before) is not None and not re.match(r"\d+\. ", name):
            before, name = "", f"{before} {name}"
        split.append((before, name, " ".join(row.parts[at + 1 :]).strip()))
    return split


def _is_p_or_n(row: Row) -> bool:
    """Tell whether a row holds only probabilities, only counts or only bracketed figures."""
    cells = [cell for cell in row.sample if value_of(cell) is not None or is_bracketed(cell)]
    kinds = (r"0?[.,]\d+|[01]([.,]0*)?|[\d.]+[eE]-\d+", r"\d[\d,]*(\.0+)?", r"[(\[].*")
    return any(all(re.fullmatch(kind, cell) for cell in cells) for kind in kinds)


def without_sub_rows(
    rows: list[Row], header: list[str], spaced: bool, notes: list[str]
) -> list[Row]:
    """Return one row for each name, having accounted for the others under it."""
    if not any(row.label for row in rows if row.is_solid):
        return rows
    split = (_split_labels if spaced or len(rows[0].parts) == 1 else _split_columns)(rows, header)
    counts = Counter(name for _, name, _ in split)
    unique = sum(count == 1 for count in counts.values())
    names = Names(counts)
    headed = set(map(names.find, names.phrases(header) if spaced else header))
    kept: list[Row] = []
    section = holds = ""
    for row, (before, name, what) in zip(rows, split, strict=True):
        section = before or section
        if is_statistic(section) and counts[name] > 1:
            continue  # SPSS's regression has all the r, then all the p, then all the N.
        if name and 1 < counts[name] <= unique and name not in headed and row.number is None:
            name, what = "", name
        if name or not kept:
            kept.append(row if name == row.label else Row(row.line, [name], row.cells))
            holds = what
        elif COEFFICIENT.match(what) and (is_statistic(holds) or not kept[-1].sample):
            kept[-1], holds = kept[-1].holding(row.cells), what
        elif row.is_solid and not is_statistic(what):
            # With no label, p and N are known by their form, and by standing under most rows.
            usual = 2 * counts[""] >= max(unique, 3) or len(row.sample) < len(kept[-1].sample)
            if what or not (usual and _is_p_or_n(row)):
                notes.append(f"Left out: {Row(row.line, [what], [])}, under {kept[-1].label!r}.")
    return kept
