"""A table as a Word document or an Excel workbook, each through an optional package."""

from __future__ import annotations

import io
from importlib import import_module
from typing import Any

from .sheet import Sheet, runs

_FONT, _POINTS, _LEAST_POINTS = "Times New Roman", 11, 4
# In points: the text of a letter page, upright and on its side, within margins of an inch.
_UPRIGHT, _SIDEWAYS = 468, 648
# A table that needs smaller print than this on an upright page is turned.
_TURN_BELOW = 9


def _optional(module: str, package: str, extra: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"Writing for {extra.title()} needs {package}. Install exactcorr's {extra} extra, with "
            f"`pip install '.[{extra}]'` in its source folder, or run `pip install {package}`."
        ) from error


def _require_columns(sheet: Sheet, program: str, most: int) -> None:
    if len(sheet.head) > most:
        raise ValueError(
            f"table has {len(sheet.head):,} columns, and {program} takes {most:,}. Write a .csv "
            "file, or format fewer variables; in a rectangle, make the longer list x."
        )


def _saved(document: Any) -> bytes:
    out = io.BytesIO()
    document.save(out)
    return out.getvalue()


def as_word(sheet: Sheet) -> bytes:
    """Return a document in the APA's layout, with horizontal rules only."""
    docx = _optional("docx", "python-docx", "word")
    points, namespace = docx.shared.Pt, docx.oxml.ns.nsdecls("w")
    _require_columns(sheet, "Word", 63)
    sheet, document = sheet.for_print(), docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    normal, page, ems = document.styles["Normal"], document.sections[0], sheet.ems()
    normal.font.name, normal.font.size = _FONT, points(_POINTS)
    page.left_margin = page.right_margin = points(72)
    room = _UPRIGHT
    if room / sum(ems) < _TURN_BELOW:
        room, page.orientation = _SIDEWAYS, docx.enum.section.WD_ORIENT.LANDSCAPE
        page.page_width, page.page_height = page.page_height, page.page_width
    size = min(max(int(2 * room / sum(ems)) / 2, _LEAST_POINTS), _POINTS)

    def write(paragraph: Any, text: str, size: float, before: float, after: float) -> None:
        spacing = paragraph.paragraph_format
        spacing.space_before, spacing.space_after = points(before), points(after)
        spacing.line_spacing = 1
        for part, italic in runs(text) or [("", False)]:
            run = paragraph.add_run(part)
            run.italic, run.font.size = italic or None, points(size)

    def element(tag: str, content: str = "") -> Any:
        return docx.oxml.parse_xml(f"<w:{tag} {namespace}>{content}</w:{tag}>")

    for number, line in enumerate(sheet.title, 1):
        paragraph = document.add_paragraph()
        paragraph.paragraph_format.keep_with_next = True
        run = paragraph.add_run(line)
        # The APA has "Table 1" in bold, above a title in italics.
        run.bold, run.italic = number < len(sheet.title), number == len(sheet.title)

    table = document.add_table(0, len(ems))
    table.autofit = False
    for column, width in zip(table.columns, ems, strict=True):
        column.width = points(room * width / sum(ems))
    # Word's own margins would take most of a narrow cell. These are in twentieths of a point.
    margins = "".join(f'<w:{s} w:w="{4 * size:.0f}" w:type="dxa"/>' for s in ("left", "right"))
    table._tbl.tblPr.find(docx.oxml.ns.qn("w:tblLook")).addprevious(element("tblCellMar", margins))
    rules = {0: ("top", "bottom"), len(sheet.body): ("bottom",)}
    for i, texts in enumerate([sheet.head, *sheet.body]):
        row = table.add_row()
        row._tr.get_or_add_trPr().append(element("cantSplit" if i else "tblHeader"))
        borders = "".join(f'<w:{side} w:val="single" w:sz="6"/>' for side in rules.get(i, ()))
        for j, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
            (paragraph,) = cell.paragraphs
            write(paragraph, text, size, size / 4, size / 4)
            if j >= sheet.stubs:
                paragraph.alignment = docx.enum.text.WD_ALIGN_PARAGRAPH.CENTER
            if borders:
                cell._tc.get_or_add_tcPr().append(element("tcBorders", borders))
    write(document.add_paragraph(), sheet.note, _POINTS - 1, 6, 0)
    return _saved(document)


def as_excel(sheet: Sheet) -> bytes:
    """Return a workbook whose cells are all text."""
    openpyxl = _optional("openpyxl", "openpyxl", "excel")
    _require_columns(sheet, "Excel", 16_384)
    styles, book = openpyxl.styles, openpyxl.Workbook()
    page, rule = book.active, styles.Side("thin")
    page.title = "Correlations"
    rows = [*([line] for line in sheet.title), sheet.head, *sheet.body, [sheet.note]]
    head, note = len(sheet.title) + 1, len(rows)
    rules = {head: styles.Border(top=rule, bottom=rule), note - 1: styles.Border(bottom=rule)}
    centred = styles.Alignment("center")
    for i, row in enumerate(rows, 1):
        for j, text in enumerate(row, 1):
            cell = page.cell(i, j, text or None)
            if text:
                # The type keeps a name from being a formula, and the format does once it is edited.
                cell.data_type, cell.number_format = "s", "@"
            if j > sheet.stubs:
                cell.alignment = centred
            if i in rules:
                cell.border = rules[i]
    widths = [2 + max(map(len, cells)) for cells in zip(sheet.head, *sheet.body, strict=True)]
    for j, width in enumerate(widths, 1):
        page.column_dimensions[openpyxl.utils.get_column_letter(j)].width = min(width, 100)
    # The note is wrapped under the first columns. Excel shows a long cell in text format as ####.
    span = min(len(widths), 8)
    page.merge_cells(start_row=note, end_row=note, start_column=1, end_column=span)
    page.cell(note, 1).number_format = "General"
    page.cell(note, 1).alignment = styles.Alignment(vertical="top", wrap_text=True)
    page.row_dimensions[note].height = 15 * (2 + len(sheet.note) // sum(widths[:span]))
    return _saved(book)
