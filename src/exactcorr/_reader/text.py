"""From a path, a file or pasted text to lines of cells."""

import codecs
import contextlib
import csv
import os
import re
from typing import Any, NamedTuple

from .._sources.cells import is_mark, number

#: The most bytes, or characters of pasted text, that are read.
MAX_SIZE = 32_000_000
#: The most variables that are read.
MAX_VARIABLES = 1000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_SPACES = dict.fromkeys(map(ord, "\u00a0\u2002\u2003\u2007\u2009\u202f"), " ")
_RULE = re.compile(r"[-=_─━—:|+\s]{3,}")
# A quoted cell with a line break in it, as spreadsheets write a wrapped heading.
_WRAPPED = re.compile(r'(?<![^\n\t,;])("[^"\n\t,;]+)\n([^"\n]+")(?![^\n\t,;])')
# How much of the text decides the delimiter.
_SAMPLE_LINES, _SAMPLE_WIDTH = 200, 2000


class Line(NamedTuple):
    """A line that is not blank: its number in the source, its text and its cells."""

    number: int
    text: str
    cells: list[str]


def _encoding(raw: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return name
    if 4 * raw.count(0) > len(raw):
        return "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    # Damaged UTF-8 would pass for Windows-1252, with garbled names.
    return "cp1252" if raw.decode(errors="ignore").isascii() else "utf-8"


def _decode(raw: bytes) -> str:
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise ValueError("The source is a workbook, a PDF or an archive. Save the matrix as CSV.")
    with contextlib.suppress(UnicodeDecodeError):
        if "\0" not in (text := raw.decode(_encoding(raw))):
            return text
    raise ValueError(
        "The source is not UTF-8, UTF-16 or Windows-1252 text, or holds a stray byte. Save it "
        "again as UTF-8."
    )


def load(source: Any) -> str:
    """Return the text of a path, a file object, bytes or pasted text."""
    pasted = isinstance(source, str) and ("\n" in source or "\r" in source or not source.strip())
    if hasattr(source, "read"):
        content = source.read(MAX_SIZE + 1)
    elif pasted or isinstance(source, bytes):
        content = source
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            content = file.read(MAX_SIZE + 1)
    else:
        raise TypeError(
            f"source must be a path, a file object or pasted text; got {type(source).__name__}. "
            "A DataFrame or an array can go straight to from_corr."
        )
    if len(content) > MAX_SIZE:
        raise ValueError(
            "The source is larger than 32 MB, the limit of read_corr. Load it with pandas and "
            "pass the DataFrame to from_corr."
        )
    text = _decode(content) if isinstance(content, bytes) else content
    return text.translate({**_INVISIBLE, **_SPACES})


def words(text: str) -> list[str]:
    """Split on spaces, keeping quoted names whole and dropping detached stars."""
    found = re.findall(r'"([^"]*)"(?!\S)|(\S+)', text)
    cells = [quoted or plain for quoted, plain in found]
    return [
        cell
        for i, cell in enumerate(cells)
        if not (i and is_mark(cell) and number(cells[i - 1]) is not None)
    ]


def _split(text: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return words(text)
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [text]
    return [cell.strip() for cell in cells]


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def _delimiter(texts: list[str]) -> str | None:
    """Return the delimiter that isolates the most numbers; None stands for spaces."""
    sample = [text[:_SAMPLE_WIDTH] for text in texts[:_SAMPLE_LINES]]

    def numbers(delimiter: str | None) -> list[str]:
        return [c for text in sample for c in _split(text, delimiter) if number(c) is not None]

    counts = {delimiter: len(numbers(delimiter)) for delimiter in "\t;|,"}
    best, spaced = max(counts, key=counts.__getitem__), numbers(None)
    decimal_commas = sum("," in cell.rstrip(",") for cell in spaced)
    if not counts[best] or (best == "," and decimal_commas >= counts[best]):
        return None
    # Spaces also isolate the numbers in titles, notes and names, so they must win clearly.
    on_most_lines = 2 * sum(best in text for text in sample) > len(sample)
    return best if on_most_lines or 2 * counts[best] >= len(spaced) else None


def split_lines(text: str) -> tuple[list[Line], bool]:
    """Return the lines that hold something, and whether a delimiter fixes their columns."""
    text = _WRAPPED.sub(r"\1 \2", re.sub(r"\r\n?", "\n", text))
    numbered = enumerate(text.split("\n"), 1)
    texts = {n: t for n, t in numbered if t.strip() and not _RULE.fullmatch(t.strip())}
    delimiter = _delimiter(list(texts.values()))
    lines: list[Line] = []
    for n, line_text in texts.items():
        if cells := _trimmed(_split(line_text, delimiter)):
            lines.append(Line(n, line_text, cells))
        # Twice the limit leaves room for headings, notes and extra statistics.
        if max(len(lines), len(cells)) > 2 * MAX_VARIABLES:
            raise ValueError(
                f"The source has too many lines or cells: read_corr takes at most {MAX_VARIABLES} "
                "variables. Pass raw data to from_data, or a larger matrix to from_corr."
            )
    filled = [[i for i, cell in enumerate(line.cells) if cell] for line in lines]
    # A spreadsheet's table may have empty columns, in which only a title stands.
    used = {i for columns in filled if len(columns) > 1 for i in columns}
    kept = [
        line._replace(cells=[cell for i, cell in enumerate(line.cells) if cell or i in used])
        for line in lines
    ]
    return kept, delimiter is not None
