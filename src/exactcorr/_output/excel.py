"""A table as an Excel workbook, whose cells are all text."""

from __future__ import annotations

import re
from typing import Any

from .optional import optional, saved
from .sheet import Sheet

_MOST_COLUMNS, _WIDEST_COLUMN = 16_384, 100
# The note is wrapped under this many columns, in lines of this many points.
_NOTE_COLUMNS, _LINE_POINTS = 8, 15
# A workbook reads _x000D_ as a character's code, unless its first sign is such a code too.
# See ECMA-376, 22.9.2.19.
_CODE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def _set_text(cell: Any, text: str) -> None:
    cell.value = _CODE.sub("_x005F_", text)
    # The type keeps a name from being a formula, and the format does once it is edited.
    cell.data_type, cell.number_format = "s", "@"


def as_excel(sheet: Sheet) -> bytes:
    """Return a workbook with the title, the table and the note on one sheet."""
    openpyxl = optional("openpyxl", "openpyxl", "excel")
    if len(sheet.head) > _MOST_COLUMNS:
        raise ValueError(
            f"table has {len(sheet.head):,} columns, and Excel takes {_MOST_COLUMNS:,}. Write a "
            ".csv file, or format fewer variables; in a rectangle, make the longer list x."
        )
    sheet, styles, book = sheet.unmarked(), openpyxl.styles, openpyxl.Workbook()
    page, rule = book.active, styles.Side("thin")
    page.title = "Regression" if sheet.foot else "Correlations"
    page.sheet_properties.pageSetUpPr.fitToPage, page.page_setup.fitToHeight = True, 0
    rows = [*([line] for line in sheet.title), sheet.head, *sheet.body, [sheet.note]]
    head, note = len(sheet.title) + 1, len(rows)
    rules = {head: styles.Border(top=rule, bottom=rule), note - 1: styles.Border(bottom=rule)}
    if sheet.rule_above is not None:
        rules[head + sheet.rule_above] = styles.Border(bottom=rule)
    centred = styles.Alignment("center")
    for i, row in enumerate(rows, 1):
        for j, text in enumerate(row, 1):
            cell = page.cell(i, j)
            if text:
                _set_text(cell, text)
            if j > sheet.stubs:
                cell.alignment = centred
            if i in rules:
                cell.border = rules[i]

    columns = zip(sheet.head, *sheet.body, strict=True)
    widths = [min(2 + max(map(len, cells)), _WIDEST_COLUMN) for cells in columns]
    for j, width in enumerate(widths, 1):
        page.column_dimensions[openpyxl.utils.get_column_letter(j)].width = width
    span = min(len(widths), _NOTE_COLUMNS)
    page.merge_cells(start_row=note, end_row=note, start_column=1, end_column=span)
    page.cell(note, 1).number_format = "General"  # Excel shows a long cell in text format as ####.
    page.cell(note, 1).alignment = styles.Alignment(vertical="top", wrap_text=True)
    page.row_dimensions[note].height = _LINE_POINTS * (2 + len(sheet.note) // sum(widths[:span]))
    return saved(book)
