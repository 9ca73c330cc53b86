"""The tables on the sheets of an .xlsx workbook.

The XML is read here, and openpyxl only tells dates from numbers. Its own reader shows a cell's
formula or its value but not both, and gives warnings that only a global filter can silence.
"""

from collections.abc import Iterator
from io import BytesIO
from itertools import groupby
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from .blocks import Table, find_tables
from .cells import SEAM, UNREAD, sealed, value
from .reading import Line, Reading, TooLargeError, require_small, within_limits
from .tags import unstacked

# Type that may be no part of a number: lowered or white.
_DOUBTFUL = {("val", "subscript"), ("theme", "0"), ("rgb", "FFFFFFFF"), ("rgb", "00FFFFFF")}


def _text(string: Element) -> str:
    """Join a string's runs of type. A superscript after a number is a footnote's mark."""
    text = string.findtext("{*}t", "")
    for run in string.iterfind("{*}r"):
        style = {attribute for element in run.iter() for attribute in element.items()}
        is_mark = ("val", "superscript") in style and value(text) is not None
        seam = SEAM if style & _DOUBTFUL else ""
        text += ("^" if is_mark else seam) + run.findtext("{*}t", "") + seam
    return sealed(text, text.replace(SEAM, ""))


def _part(archive: ZipFile, ending: str) -> Element:
    """Return a part of the workbook, which is empty if there is none."""
    found = [name for name in archive.namelist() if name.lower().endswith(ending)]
    return fromstring(archive.read(found[0]) if found else "<absent/>")


def _lines(archive: ZipFile, reading: Reading) -> Iterator[Line]:
    """Yield the rows of every sheet.

    A program that writes formulas cannot calculate them. It saves no result, as openpyxl does,
    or saves 0 and asks for a calculation on loading, as XlsxWriter does.
    """
    from openpyxl import styles, utils  # type: ignore[import-untyped,unused-ignore]

    book = fromstring(archive.read("xl/workbook.xml"))
    by_index = {"s": list(map(_text, _part(archive, "strings.xml"))), "b": ["False", "True"]}
    paths = {x.get("Id"): x.attrib["Target"] for x in _part(archive, "workbook.xml.rels")}
    dates = styles.stylesheet.Stylesheet.from_tree(_part(archive, "/styles.xml")).date_formats
    no_result = ("", "0") if book.findall("{*}calcPr[@fullCalcOnLoad='1']") else ("",)
    space = book.tag.removesuffix("workbook")  # The namespace of every tag.

    def content(cell: Element) -> str:
        kind, saved = cell.get("t", "n"), cell.findtext(space + "v", "")
        if kind == "n" and saved in no_result and cell.find(space + "f") is not None:
            reading.note("Formulas were never calculated: open and save the file in a spreadsheet.")
            return f"{UNREAD}={cell.findtext(space + 'f')}"
        if kind == "n" and saved and int(cell.get("s", 0)) in dates:
            return str(utils.datetime.from_excel(float(saved)))
        if kind == "n" and "." in saved:
            return str(float(saved))  # Excel saves 0.421 as 0.42099999999999999.
        text = by_index[kind][int(saved)] if kind in by_index and saved else saved
        return text or "".join(map(_text, cell.iter(space + "is")))

    for sheet in book.iter(space + "sheet"):
        path = next(paths[link] for name, link in sheet.items() if name.endswith("}id"))
        elements = iterparse(archive.open("xl/" + path.removeprefix("/xl/")))
        for n, row in enumerate((x for _, x in elements if x.tag == space + "row"), 1):
            cells: list[str] = []
            for cell in row:
                column = utils.column_index_from_string(cell.get("r", "A").rstrip("0123456789"))
                cells += [""] * (column - 1 - len(cells)) + [content(cell)]
            yield Line(f"Sheet {sheet.get('name')!r}, row {row.get('r', n)}", cells)
            row.clear()


def _unzipped(raw: bytes, reading: Reading) -> Iterator[Line]:
    try:
        archive = ZipFile(BytesIO(raw))
        # zipfile never unpacks more than the size that a member declares.
        require_small(sum(part.file_size for part in archive.infolist()), "Unpacked, it")
        yield from unstacked(_lines(archive, reading))
    except ImportError:
        raise ImportError("A workbook needs openpyxl: pip install '.[excel]' adds it.") from None
    except Exception as error:  # A damaged archive raises errors of many classes.
        raise ValueError(f"This is no readable .xlsx workbook. Save it as CSV. {error}") from error


def workbook_tables(raw: bytes, reading: Reading) -> list[Table]:
    """Return the tables of every sheet but those that hold raw data."""
    tables = []
    for sheet, lines in groupby(_unzipped(raw, reading), lambda x: x.place.rpartition(",")[0]):
        try:
            tables += find_tables(within_limits(lines), reading)
        except TooLargeError:
            reading.note(f"Left out: {sheet}, which has too many lines or cells for a matrix.")
    return tables
