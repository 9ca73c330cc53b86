"""From a path, a file or pasted text to lines of cells."""

import codecs
import csv
import os
import re
from typing import Any, NamedTuple

from ..cells import is_mark, number

#: The most bytes, or characters of pasted text, that are read.
MAX_SIZE = 32_000_000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_SPACES = dict.fromkeys(map(ord, "\u00a0\u2002\u2003\u2007\u2009\u202f"), " ")
_RULE = re.compile(r"[-=_─━—:|+\s]{3,}")
# How much of the text decides the delimiter.
_SAMPLE_LINES, _SAMPLE_WIDTH = 200, 2000


class Line(NamedTuple):
    """A line that is not blank: its number in the source, its text and its cells."""

    number: int
    text: str
    cells: list[str]


def _decode(raw: bytes) -> str:
    if raw.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise ValueError("The source is a workbook, a PDF or an archive. Save the matrix as CSV.")
    encodings = [name for mark, name in _BYTE_ORDER_MARKS.items() if raw.startswith(mark)][:1]
    if not encodings and b"\0" in raw:
        encodings = ["utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            return raw.decode(encoding)
        except UnicodeDecodeError:
            continue
    raise ValueError("The source is not UTF-8, UTF-16 or Windows-1252 text. Save it as UTF-8.")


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


def _delimiter(texts: list[str]) -> str | None:
    """Return the delimiter that isolates the most numbers; None stands for spaces."""

    def numbers(delimiter: str | None) -> list[str]:
        cells = (c for t in texts[:_SAMPLE_LINES] for c in _split(t[:_SAMPLE_WIDTH], delimiter))
        return [cell for cell in cells if number(cell) is not None]

    counts = {delimiter: len(numbers(delimiter)) for delimiter in "\t;|,"}
    best, spaced = max(counts, key=counts.__getitem__), numbers(None)
    decimal_commas = sum("," in cell.rstrip(",") for cell in spaced)
    if best == "," and decimal_commas >= counts[best]:
        return None
    # Spaces also isolate the numbers in titles, notes and names, so they must win clearly.
    lines = sum(best in text for text in texts[:_SAMPLE_LINES])
    return (
        best
        if counts[best]
        and (lines > len(texts[:_SAMPLE_LINES]) / 2 or 2 * counts[best] >= len(spaced))
        else None
    )


def split_lines(text: str) -> tuple[list[Line], bool]:
    """Return the lines that hold something, and whether a delimiter fixes their columns."""
    texts = {n: t for n, t in enumerate(re.split(r"\r\n|\r|\n", text), 1) if t.strip()}
    texts = {n: t for n, t in texts.items() if not _RULE.fullmatch(t.strip())}
    delimiter = _delimiter(list(texts.values()))
    lines = [Line(n, t, _split(t, delimiter)) for n, t in texts.items()]
    lines = [line for line in lines if any(line.cells)]
    # A spreadsheet's table need not start in its first column.
    starts = [next(i for i, c in enumerate(line.cells) if c) for line in lines]
    wide = [s for s, line in zip(starts, lines, strict=True) if sum(map(bool, line.cells)) > 1]
    margin = min(wide, default=0)
    cut = [
        line._replace(cells=line.cells[min(s, margin) :])
        for s, line in zip(starts, lines, strict=True)
    ]
    return cut, delimiter is not None
