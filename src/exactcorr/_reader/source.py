"""From a path, a file or pasted text to text or a workbook's rows, within the limits."""

import codecs
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

#: The most bytes, characters of pasted text or unpacked bytes of a workbook that are read.
MAX_SIZE = 32_000_000
MAX_VARIABLES = 1000
#: Twice the limit leaves room for headings, notes and extra statistics.
MAX_WIDTH = 2 * MAX_VARIABLES
#: Wrapped blocks and lists of pairs take many lines for each variable.
MAX_LINES = 100_000

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Bytes that other Latin code pages read otherwise, or a run that suggests another alphabet.
_NOT_SURELY_WESTERN = re.compile(
    "[^\0-\x7f\xa0äöüßéáíóúçâîôëÄÖÜÉÁÍÓÚÇ—–‘’“”†‡…•€°±µ²§×]|[À-ÿ]{3}|(?<![!-~])[À-ÿ]{2}(?![a-z])"
)


class Line(NamedTuple):
    """A line that is not blank: its place in the source, its cells, and any plain text."""

    place: str
    cells: list[str]
    text: str = ""


def require_few(count: int, limit: int = MAX_WIDTH) -> None:
    """Refuse more rows, columns, lines or cells than any matrix within the limits has."""
    if count > limit:
        raise ValueError(
            f"The source has too many lines or cells: read_corr takes at most {MAX_VARIABLES} "
            f"variables, in {MAX_LINES:,} lines. Pass raw data to from_data, or a larger matrix "
            "to from_corr."
        )


def limited(lines: Iterable[Line]) -> list[Line]:
    """Return the lines that hold something, without their trailing blanks."""
    kept, total = [], 0
    for count, line in enumerate(lines):
        total += len(line.cells)
        require_few(count, MAX_LINES)
        require_few(total, 2 * MAX_WIDTH**2)
        if any(line.cells):
            while not line.cells[-1]:
                line.cells.pop()
            require_few(len(line.cells))
            kept.append(line)
    return kept


def _require_small(size: int, what: str) -> None:
    if size > MAX_SIZE:
        raise ValueError(
            f"{what} is larger than 32 MB, the limit of read_corr. Load it with pandas and pass "
            "the DataFrame to from_corr."
        )


def load(source: Any) -> str | bytes:
    """Return the content of a path, a file object, bytes or pasted text."""
    pasted = isinstance(source, str) and (re.search(r"[\n\r]|</table>|\]\]", source) or not source)
    if hasattr(source, "read"):
        content = source.read(MAX_SIZE + 1)
    elif pasted or isinstance(source, bytes) or (isinstance(source, str) and source.isspace()):
        content = source
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            content = file.read(MAX_SIZE + 1)
    else:
        raise TypeError(
            f"source must be a path, a file object or pasted text; got {type(source).__name__}. "
            "A DataFrame or an array can go straight to from_corr."
        )
    _require_small(len(content), "The source")
    return content


def _likely_encoding(raw: bytes) -> str:
    for mark, name in _BYTE_ORDER_MARKS.items():
        if raw.startswith(mark):
            return name
    if b"\0" in raw and 4 * raw.count(0) > len(raw):
        return "utf-16-le" if raw[1::2].count(0) > raw[::2].count(0) else "utf-16-be"
    # Damaged UTF-8 would pass for Windows-1252, with garbled names.
    return "cp1252" if not raw.isascii() and raw.decode(errors="ignore").isascii() else "utf-8"


def decode(raw: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return bytes as text, with a note if their code page had to be guessed."""
    if raw.startswith((b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")):
        raise ValueError(
            "The source is an old workbook, a PDF or an archive. Save the matrix as CSV or .xlsx."
        )
    chosen = encoding or _likely_encoding(raw)
    try:
        text = raw.decode(chosen)
    except LookupError:
        raise ValueError(f"encoding must name one, such as 'cp1251'; got {encoding!r}.") from None
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise ValueError(
            f"The source is not {encoding or 'UTF-8, UTF-16 or Windows-1252'} text, or holds a "
            "stray byte. Pass its encoding, or save it again as UTF-8."
        )
    if not encoding and chosen == "cp1252" and (odd := _NOT_SURELY_WESTERN.search(text)):
        notes.append(
            f"The source is not UTF-8, and its code page was taken to be Windows-1252, which gives "
            f"{odd[0]!r}. If the names look wrong, pass its encoding, such as encoding='cp1251'."
        )
    return text


def _sheet_rows(raw: bytes) -> Iterator[Line]:
    import openpyxl  # type: ignore[import-untyped,unused-ignore]

    for sheet in openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True):
        sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
        for n, row in enumerate(sheet.iter_rows(values_only=True), 1):
            cells = ["" if cell is None else str(cell) for cell in row]
            yield Line(f"Sheet {sheet.title!r}, row {n}", cells)


def workbook_lines(raw: bytes) -> list[Line]:
    """Return the rows of every sheet of an .xlsx workbook."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive, warnings.catch_warnings():
            # zipfile never unpacks more than the size that a member declares.
            _require_small(sum(part.file_size for part in archive.infolist()), "Unpacked, it")
            warnings.filterwarnings("ignore", module="openpyxl")  # About styles and extensions.
            return limited(_sheet_rows(raw))
    except ImportError:
        raise ImportError(
            "Reading a workbook needs openpyxl. Install exactcorr's excel extra, with "
            "`pip install '.[excel]'` in its source folder, or run `pip install openpyxl`."
        ) from None
    except Exception as error:  # A damaged archive raises errors of many classes.
        raise ValueError(
            f"The source cannot be read as an .xlsx workbook; save the matrix as CSV. {error}"
        ) from error
