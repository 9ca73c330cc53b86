"""Dividing lines into a label and values, and setting sub-rows of p and N aside."""

import re
from collections import Counter
from itertools import groupby, islice, pairwise
from typing import NoReturn

from .cells import NO_LABEL, is_fraction, is_value, is_value_like, opens_as_fraction, value
from .names import COEFFICIENT, Names, bare_number, is_statistic, numbered
from .reading import Line, Reading

_TITLE = r"tab(le|elle|\.)\s*\w?\d|correlation(s |s?:)"  # "Table 2", "Correlations of"
_NOTE = r"(notes?|sources?)[.:](?!\d)|[*†‡]|\d+ ?=(?![a-z])"  # "Note.", "* p", "1 = dry"
_COMMAND = r"[.>] [a-z]|>>+ "  # ". pwcorr", "> cor(d)", ">> corrcoef(X)"
_PROSE = re.compile(f"(?i){_TITLE}|{_NOTE}|{_COMMAND}")
# The first gap of two spaces that follows a letter.
_FIRST_GAP = re.compile(r"[\W\d]*+\S++(?: \S++)*+( {2,}+)\S")
# What a whole sub-row holds: probabilities, counts, or anything in brackets.
_SUB_ROW_FORMS = (r"0?[.,]\d+|[01]([.,]0*)?|[\d.]+[eE]-\d+", r"\d[\d,]*(\.0+)?", r"[(\[].*")
# So many cells tell whether a line has values, and the most words or cells in its label.
_SAMPLE, _LABEL_WORDS, _LABEL_CELLS = 10, 24, 6


class TableRow:
    """A line divided into the cells that name it and those that follow.

    Attributes
    ----------
    line, parts, cells
        The line, the cells or words of its label, and the rest.
    label, number
        "3. Age", and its 3.
    sample
        The first of the cells that are not blank.
    is_prose
        Whether it opens as a title, a note or a command, and is no row of fractions.
    is_numeric
        Whether it holds numbers as no title does: a fraction, or several whole ones.
    """

    def __init__(self, line: Line, parts: list[str], cells: list[str]) -> None:
        self.line, self.parts, self.cells = line, parts, cells
        self.label = " ".join(filter(None, parts))
        self.number = numbered(self.label)[0]
        self.sample = sample = list(islice(filter(None, cells), _SAMPLE))
        self.is_prose = bool(_PROSE.match(" ".join(islice(filter(None, line.cells), 2))))
        if self.is_prose and all(map(is_value, sample)):
            self.is_prose = sum(map(is_fraction, sample)) < 2
        numbers = (cell for cell in sample if value(cell) is not None)
        enough = any(map(opens_as_fraction, sample)) or len(list(numbers)) > 1
        mostly = 2 * sum(map(is_value_like, sample)) >= len(sample)
        self.is_numeric = enough and mostly and not self.is_prose

    def is_like(self, other: "TableRow") -> bool:
        """Tell whether a line with hardly a number has another's shape, as pairs of names do."""
        same = len(self.parts) == len(other.parts) > 1
        return same and not self.is_numeric and all(map(is_value, self.cells))

    def at(self, j: int) -> str:
        """Return a cell, which is blank beyond either end."""
        return self.cells[j] if 0 <= j < len(self.cells) else ""

    def holding(self, cells: list[str]) -> "TableRow":
        """Return the row with other cells."""
        return self if cells == self.cells else TableRow(self.line, self.parts, cells)

    def with_number(self) -> "TableRow":
        """Return the row with its first cell in its label, as the 2 of "Wave 2"."""
        return TableRow(self.line, self.parts + self.cells[:1], self.cells[1:])

    def refuse(self, problem: str) -> NoReturn:
        """Raise an error that names the line."""
        raise ValueError(f"{self.line.place}: {problem}")

    def __str__(self) -> str:
        where = self.line.place[0].lower() + self.line.place[1:]
        return f"row {self.label[:60]!r} ({where})" if self.label else where


def _which_are_text(cells: list[str], numbers_are_names: bool) -> list[bool]:
    """Tell for each of a line's first cells whether it could belong to a label.

    ::

        NA     .31   1         a name, in this place
        3      Mood  -.42      a number that counts the rows
        Grit   -     Mood      the dash between JASP's pair of names
    """
    is_text = [not is_value_like(cell) for cell in cells]
    first, second, *_ = *cells, ""
    is_text[0] = first == "NA" or not (is_value(first) or NO_LABEL.fullmatch(first))
    if bare_number(first) is not None and second:
        is_text[1] |= second == "NA" and not numbers_are_names
        is_text[0] |= is_text[1] or numbers_are_names
    elif second == "-" and is_text[2:3] == [True]:
        is_text[1] = True
    return is_text


def _label_length(cells: list[str], numbers_are_names: bool, reading: Reading) -> int:
    """Return how many of a line's cells are its label.

    Delimited, it ends before the first value. Between spaces, the values are the longest run of
    them, and a whole number with words after it is none::

        Top 10 share   .31  .18  1
        Top 10 share
    """
    margin = cells.index(next(filter(None, cells)))
    cells = cells[margin : margin + (_LABEL_WORDS if reading.spaced else _LABEL_CELLS)]
    is_text = _which_are_text(cells, numbers_are_names)
    if not reading.spaced:
        end = next((i for i, cell in enumerate(cells) if cell and not is_text[i]), len(cells))
        return max((margin + i + 1 for i in range(end) if is_text[i]), default=0)
    runs = [list(run) for text, run in groupby(range(len(cells)), is_text.__getitem__) if not text]
    run = max(reversed(runs), key=len, default=[len(cells)])
    in_name = len(run) == 1 and run[0] < len(cells) - 1 and not is_fraction(cells[run[0]])
    return len(cells) if in_name else run[0]


def _divided(line: Line, n: int) -> TableRow:
    return TableRow(line, (line.cells[:n] + [""] * n)[:n], line.cells[n:])


def divide(lines: list[Line], reading: Reading) -> list[TableRow]:
    """Divide each line as it would be divided if it stood alone.

    Whole numbers are names if they open most rows and rise, as no column of correlations does::

        0   1.00   .31
        1    .31  1.00
    """
    numeric = (x for x in lines if any(map(opens_as_fraction, filter(None, x.cells))))
    openings = [list(islice(filter(None, line.cells), 2)) for line in numeric]
    firsts = (cells[0] for cells in openings if is_value_like(cells[-1]) and cells[-1] != "NA")
    numbers = [n for n in map(bare_number, firsts) if n is not None]
    are_names = 2 * len(numbers) > len(openings) and (max(numbers) > 1 or numbers == [0, 1])
    return [_divided(line, _label_length(line.cells, are_names, reading)) for line in lines]


def in_columns(rows: list[TableRow]) -> list[TableRow]:
    """Divide delimited rows again, so that labels fill the same columns throughout."""
    lengths = Counter(len(row.parts) for row in rows if row.is_numeric)
    if 4 * lengths[0] < 3 * lengths.total():  # Sub-rows have no label; nor has an unnamed matrix.
        del lengths[0]
    n = max(lengths, key=lambda n: (lengths[n], n))
    return [row if len(row.parts) == n else _divided(row.line, n) for row in rows]


def with_whole_names(rows: list[TableRow], header: list[str]) -> list[TableRow]:
    """Give spaced rows the whole numbers that end their names.

    The header may have the same name, other rows the same stem with other numbers, or the
    number may end before the first column of values::

        Time 1      1
        Time 2    .31      1
    """
    stems = Counter(numbered(row.label)[1] for row in rows)
    endings = {(numbered(row.label)[1], row.at(0)) for row in rows if row.at(0).isdecimal()}
    variants = Counter(stem for stem, _ in endings)
    headed = {pair for pair in pairwise(header) if bare_number(pair[0]) is None}
    gaps = {row: _FIRST_GAP.match(row.line.text) for row in rows}
    edge = min(gap.end() if gap else 0 for row, gap in gaps.items() if row.is_numeric)

    def ends_name(row: TableRow) -> bool:
        stem, gap = numbered(row.label)[1], gaps[row]
        if not (stem and row.at(0).isdecimal()):
            return False
        before = row.line.text[: gap.start(1) if gap else None].rstrip()
        aligned = len(before) < edge and before.endswith(f"{row.parts[-1]} {row.at(0)}")
        told = (row.parts[-1], row.at(0)) in headed or stems[stem] == variants[stem] > 1
        return aligned or (told and not is_statistic(stem))

    return [row.with_number() if ends_name(row) else row for row in rows]


def _split_labels(rows: list[TableRow], header: list[str]) -> list[tuple[str, str, str]]:
    """Return each row's section, name and content, from labels that are one piece of text.

    Unless several labels end in a coefficient, all are names::

        Spearman's rho Grit Correlation Coefficient 1.000 .310
        Sig. (2-tailed) . .003
    """
    labels = [re.sub(r"^\d+ (?=\d+\. )", "", row.label) for row in rows]  # A printout's count.
    headings, split, tagged = " ".join(header), [], 0
    for row, label in zip(rows, labels, strict=True):
        if label in headings or not (found := COEFFICIENT.search(label)):
            split.append(("", "", label))
            continue
        name = re.sub(r"^(Spearman|Kendall)'s \S+ ", "", label[: found.start()].strip())
        split.append(("", name, found[0]))
        tagged += bool(numbered(name)[1] and row.cells and (" " in found[0] or name in headings))
    return split if tagged > 1 else [("", label, "") for label in labels]


def _split_columns(rows: list[TableRow], header: list[str]) -> list[tuple[str, str, str]]:
    """Return each row's section, name and content, from labels that fill several columns.

    The names are in the column that the header repeats most, or else in the most varied::

        Spearman's rho | Grit | Correlation Coefficient | 1.000 | .310
                       |      | Sig. (2-tailed)         | .     | .003
    """

    def signs_of_names(at: int) -> tuple[bool, int, int]:
        texts = Counter(row.parts[at] for row in rows if row.cells)
        words = [text for text in texts if text and bare_number(text) is None]
        unique = sum(texts[text] == 1 and not is_statistic(text) for text in words)
        return bool(words), len(Names(words).named_by(header)), unique

    at = max(range(len(rows[0].parts)), key=signs_of_names)
    split = []
    for row in rows:
        before, name = " ".join(row.parts[:at]).strip(), row.parts[at]
        if name and bare_number(before) is not None and not re.match(r"\d+\. ", name):
            before, name = "", f"{before} {name}"
        split.append((before, name, " ".join(row.parts[at + 1 :]).strip()))
    return split


def _is_p_or_n(row: TableRow) -> bool:
    cells = [cell for cell in row.sample if is_value(cell) and re.search(r"\d", cell)]
    return any(all(re.fullmatch(form, cell) for cell in cells) for form in _SUB_ROW_FORMS)


def without_sub_rows(rows: list[TableRow], header: list[str], reading: Reading) -> list[TableRow]:
    """Return one row for each name, having accounted for the sub-rows under it.

    A sub-row has no name, or one that recurs under other names. The coefficient itself may be
    in one. With no label at all, p and N are known by their form and by being usual::

        Mood  n            88    88            Mood  -0.42  0.18
              Pearson's r  -.42  .18                 0.000  0.093
    """
    if not any(row.label for row in rows if row.is_numeric):
        return rows
    in_one_piece = reading.spaced or len(rows[0].parts) == 1
    split = _split_labels(rows, header) if in_one_piece else _split_columns(rows, header)
    counts = Counter(name for _, name, _ in split)
    unique = sum(count == 1 for count in counts.values())
    names = Names(counts)
    headed = names.named_by(names.phrases(header) if reading.spaced else header)
    kept, section, holds = list[TableRow](), "", ""
    for row, (before, name, content) in zip(rows, split, strict=True):
        section = before or section
        if is_statistic(section) and counts[name] > 1:
            continue  # SPSS's regression has all the r, then all the p, then all the N.
        if name and 1 < counts[name] <= unique and name not in headed and row.number is None:
            name, content = "", name
        if name or not kept:
            kept.append(row if name == row.label else TableRow(row.line, [name], row.cells))
            holds = content
        elif COEFFICIENT.match(content) and (is_statistic(holds) or not kept[-1].sample):
            kept[-1], holds = kept[-1].holding(row.cells), content
        elif row.is_numeric and not is_statistic(content):
            usual = 2 * counts[""] >= max(unique, 3) or len(row.sample) < len(kept[-1].sample)
            if content or not (usual and _is_p_or_n(row)):
                sub_row = TableRow(row.line, [content], [])
                reading.note(f"Left out: {sub_row}, under {kept[-1].label!r}.")
    return kept
