"""From text to lines of cells: prefixes, brackets, rules, delimiters and words."""

import csv
import re
from collections.abc import Iterator

from .._sources.cells import DASHES
from .cells import FRACTION, MARK, is_fraction, value
from .markup import html_lines, latex_lines, plain_markdown, unstacked
from .source import MAX_LINES, Line, limited, require_few

_REPLACEMENTS = {
    "\r\n": "\n",
    "\r": "\n",
    **dict.fromkeys("\ufeff\u200b\u200e\u200f\u2060\x1a", ""),
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f", " "),
    **dict.fromkeys("│┃┆║", "|"),
}
_RULE = re.compile(r"[-=_—:|+\s\u2500-\u257f]{3,}")
# What knitr, reprex and e-mail put before each line of output.
_PREFIX = re.compile(r" *(?:#+>?|>(?! \d))(?=\s|$)")
# A quoted cell with a line break in it, as spreadsheets write a wrapped heading.
_WRAPPED = re.compile(r'("(?<![^\n\t,;]")[^"\n\t,;]+)\n([^"\n]+")(?![^\n\t,;])')
# Nested lists of numbers, whose rows NumPy wraps over several lines.
_ARRAY = re.compile(r"\[\s*+((?:\[[-+\d\s.,ena]*+\][\s,.]*+){2,}+)\]")
_SHORTENED = re.compile(r"\d more (?:variable|row|column)|max\.print")
_INTERVAL = re.compile(
    rf"[(\[] ?[{DASHES}]?[\d.,]{{1,20}}[,;] {{0,3}}[{DASHES}]?[\d.,]{{1,20}}[)\]]"
)
_WORD = re.compile(rf'"([^"]*)"(?!\S)|(\w*+[=<>≤≥] ?[-−]?\.?\d\S*|{_INTERVAL.pattern}(?!\S)|\S+)')
_NO_NUMBER = re.compile(r" [^-−–—0-9. ]|, ")
# The bar between Stata's names and its values.
_MARGIN = re.compile(r"\|(?<!\S\|)(?!\S)")
_DETACHED = re.compile(rf"(?<!\S)([{DASHES}]) (?=\d*[.,]\d)")
# How much of the text decides the delimiter.
_SAMPLE_LINES, _SAMPLE_WIDTH = 60, 200
HIDDEN = (
    "The printout hides some rows or columns, as with '...'. Print all of it, as pandas' "
    "to_string() does, or save it as CSV."
)


def words(text: str) -> list[str]:
    """Split on spaces, keeping quoted names whole, and marks and intervals with their number."""
    text = _MARGIN.sub(" ", text).removesuffix("\\")  # pandas ends a wrapped header so.
    text = re.sub(r"(e[-+]) (?<=\de[-+] )(?=\d)", r"\g<1>0", text)  # A tibble pads its exponents.
    if (cut := text.find(" ", _SAMPLE_WIDTH)) > 0 and not _NO_NUMBER.search(text, cut - 2):
        return _words(text[:cut]) + text[cut:].split()  # The rest of a long row needs no care.
    return _words(text)


def _words(text: str) -> list[str]:
    cells: list[str] = []
    for quoted, plain in _WORD.findall(text):
        follows = cells and (MARK.fullmatch(plain) or _INTERVAL.fullmatch(plain))
        if follows and is_fraction(cells[-1]):
            cells[-1] += f" {plain}"
        elif not (follows and plain[0] in "*†" and value(cells[-1]) is not None):
            cells.append(quoted or plain)
    return cells


def _split(text: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return words(text)
    if delimiter == "|":
        cells = [cell.strip() for cell in re.split(r"\|(?<!\\\|)", text.strip().removeprefix("|"))]
        return list(map(plain_markdown, cells)) if re.search(r"[*_`\\<&]", text) else cells
    if '"' not in text:
        cells = text.split(delimiter)
        return (
            list(map(str.strip, cells))
            if " " in text or (delimiter != "\t" and "\t" in text)
            else cells
        )
    try:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [text]
    return list(map(str.strip, cells))


def _delimiter(texts: list[str]) -> str | None:
    """Return the delimiter that isolates the most numbers; None stands for spaces."""
    numeric = [text for text in texts if FRACTION.search(text)] or texts
    sample = [
        re.sub("  +", "  ", text[: 10 * _SAMPLE_WIDTH])[:_SAMPLE_WIDTH]
        for text in numeric[:_SAMPLE_LINES]
    ]

    def numbers(lines: list[str], delimiter: str | None) -> list[str]:
        return [c for line in lines for c in _split(line, delimiter) if value(c) is not None]

    counts = {d: len(numbers([text for text in sample if d in text], d)) for d in "\t;|,"}
    best, spaced = max(counts, key=counts.__getitem__), numbers(sample, None)
    decimal_commas = sum("," in cell.partition(" ")[0].rstrip(",") for cell in spaced)
    cells = (cell for text in sample for cell in _split(text, best))
    crowded = sum(sum(map(is_fraction, words(cell))) > 1 for cell in cells)
    one_bar = best == "|" and max(text.count("|") for text in sample) < 2
    if counts[best] <= crowded or one_bar or (best == "," and decimal_commas >= counts[best]):
        return None
    # Spaces also isolate the numbers in titles, notes and names, so they must win clearly.
    on_most_lines = 2 * sum(best in text for text in sample) > len(sample)
    return best if on_most_lines or 2 * counts[best] >= len(spaced) else None


def _array_rows(match: re.Match[str]) -> str:
    rows = re.findall(r"\[([^\]]*)\]", match[1])
    return "\n".join(["", *(" ".join(row.replace(",", " ").split()) for row in rows), ""])


def _plain_lines(text: str) -> dict[int, str]:
    """Return the lines by their numbers, without prefixes, brackets and rules."""
    require_few(text.count("\n"), MAX_LINES)
    if ("more " in text or "max.print" in text) and _SHORTENED.search(text):
        raise ValueError(HIDDEN)
    texts = (_WRAPPED.sub(r"\1 \2", text) if '"' in text else text).split("\n")
    prefixed = [bool(_PREFIX.match(line)) for line in texts if FRACTION.search(line)]
    if 2 * sum(prefixed) > len(prefixed) and sum(bool(_PREFIX.match(t)) for t in texts) > 1:
        texts = [line[m.end() :] if (m := _PREFIX.match(line)) else line for line in texts]
    if "]" in text:
        texts = _ARRAY.sub(_array_rows, "\n".join(texts)).split("\n")
    return {n: t for n, t in enumerate(texts, 1) if t.strip() and not _RULE.fullmatch(t.strip())}


def with_signs_attached(lines: list[Line], notes: list[str]) -> list[Line]:
    """Return spaced lines again, with each dash before a fraction taken for its minus."""
    if dashes := {dash for line in lines for dash in _DETACHED.findall(line.text)} - {"−"}:
        notes.append(f"A {min(dashes)!r} that stands apart before a number was read as its minus.")
    texts = (_DETACHED.sub(r" \1", line.text) for line in lines)
    return [Line(line.place, words(t), t) for line, t in zip(lines, texts, strict=True)]


def _cut(texts: dict[int, str], delimiter: str | None) -> Iterator[Line]:
    for n, text in texts.items():
        # Counted first, so that one endless line is not split into millions of cells.
        trimmed = text.rstrip(delimiter)
        if len(trimmed) > MAX_LINES:
            require_few(trimmed.count(delimiter or "."))
        yield Line(f"Line {n}", _split(trimmed, delimiter), text)


def split_lines(text: str) -> tuple[list[Line], bool]:
    """Return the lines of cells in any text, and whether only spaces part their cells."""
    for old, new in _REPLACEMENTS.items():
        text = text.replace(old, new) if old[0] in text else text
    if "\x1b" in text:  # A terminal's colours.
        text = re.sub(r"\x1b\[[\d;]*m", "", text)
    if "<" in text and re.search(r"(?i)<t[dh][\s>]", text) and re.search(r"(?i)<tr[\s>]", text):
        return limited(unstacked(html_lines(text))), False
    if "&" in text and re.search(r"(?m)\\\\\s*(?:$|\\\w)|\\begin\{", text):
        return limited(unstacked(latex_lines(text))), False
    texts = _plain_lines(text)
    delimiter = _delimiter(list(texts.values()))
    lines = _cut(texts, delimiter)
    return limited(unstacked(lines) if delimiter == "|" else lines), delimiter is None
