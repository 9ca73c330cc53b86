"""Fitting a table to the width of a page, in print that can be read."""

from __future__ import annotations

import re
import unicodedata

from .._inference.warning import warn
from .captions import DIAGONAL
from .sheet import Sheet, plain

#: The smallest print that journals take.
LEAST_POINTS = 7
# The width of the text on an upright page, in ems of a table's usual font.
_PAGE_EMS = 46
#: In a table that is wider than that, a longer name is wrapped.
NAME_EMS = 16
#: The space between two columns.
PADDING = 1.0
# Before an interval, a standard error, a count or a standardised estimate.
_BREAK = re.compile(r" (?=[\[(β])")


def text_ems(text: str) -> float:
    """Return about the width of the longest line of a text, erring on the wide side."""

    def width(sign: str) -> float:
        if sign in "., []():;iljI'":
            return 0.3
        if sign in "mwMW—%@" or unicodedata.east_asian_width(sign) in "WF":
            return 1.0
        return 0.78 if sign.isupper() or sign in "−×=<>+&" else 0.52

    return max(sum(map(width, line)) for line in plain(text).split("\n"))


def _natural_ems(sheet: Sheet) -> list[float]:
    columns = zip(sheet.head, *sheet.body, strict=True)
    return [PADDING + max(map(text_ems, set(column))) for column in columns]


def column_ems(sheet: Sheet) -> list[float]:
    """Return about the width of each column, with its padding."""
    widths = _natural_ems(sheet)
    if sum(widths) > _PAGE_EMS:
        widths[: sheet.stubs] = [min(width, NAME_EMS + PADDING) for width in widths[: sheet.stubs]]
    return widths


def _stacked(sheet: Sheet) -> Sheet:
    """Put the parts of each cell on lines of their own."""
    n = sheet.stubs
    body = [row[:n] + [_BREAK.sub("\n", cell) for cell in row[n:]] for row in sheet.body]
    return sheet._replace(body=body)


def _part(sheet: Sheet, columns: list[int]) -> Sheet:
    """Return the names and these columns, without the rows of a triangle that they leave empty."""
    kept = [*range(sheet.stubs), *columns]
    body = sheet.body
    if sheet.stubs not in columns and any(DIAGONAL in row for row in body):
        body = [row for row in body if any(row[j] for j in columns)] or body
    return sheet._replace(
        head=[sheet.head[j] for j in kept], body=[[row[j] for j in kept] for row in body]
    )


def _runs_of_columns(sheet: Sheet, room: float) -> list[list[int]]:
    """Split the columns of figures into the fewest runs that fit beside the names."""
    widths = column_ems(sheet)
    room -= sum(widths[: sheet.stubs])
    found: list[list[int]] = [[]]
    for j in range(sheet.stubs, len(widths)):
        is_diagonal = all(row[j] in ("", DIAGONAL) for row in sheet.body)
        if found[-1] and sum(widths[i] for i in (*found[-1], j)) > room:
            if is_diagonal and j == len(widths) - 1 and len(found[-1]) > 1:
                found.append([found[-1].pop()])  # A triangle's last dash is no table by itself.
            else:
                found.append([])
        found[-1].append(j)
    return found


def for_print(sheet: Sheet, points: float) -> list[Sheet]:
    """Return the table for a page of this width: in parts, if its print would be too small."""
    sheet, room = sheet.with_minus_signs().with_unbroken_stars(), points / LEAST_POINTS
    if sum(_natural_ems(sheet)) > _PAGE_EMS:
        sheet = _stacked(sheet)
    parts = [_part(sheet, columns) for columns in _runs_of_columns(sheet, room)]
    parts[:-1] = [part._replace(note="") for part in parts[:-1]]
    if any(sum(column_ems(part)) > room for part in parts):
        warn(
            f"The table fits a page only in very small print, under {LEAST_POINTS} points. Shorten "
            "its longest names, or write an .xlsx file."
        )
    return parts


def groups_named_once(rows: list[list[str]], stubs: int) -> list[list[str]]:
    """Return the rows with a group's name in its first row only."""
    groups = [row[: stubs - 1] for row in rows]
    return [
        [""] * (stubs - 1) + row[stubs - 1 :] if i and groups[i] == groups[i - 1] else row
        for i, row in enumerate(rows)
    ]
