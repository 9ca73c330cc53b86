"""A journal's table as plain text in rows, which is all that a file format needs to know."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import pandas as pd
from pandas.api import types

from .._inference.warning import warn
from .captions import UNDEFINED

# Line breaks would end a row, and XML allows few of the others.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]+")
_MINUS = re.compile(r"(?<![^\s\[])-(?=\.?\d)")
_SYMBOL = re.compile(r"(^Note\.|^M$|^SD$|\bM(?= and SD)|(?<=M and )SD|\bN(?= = )|\bp(?= < \.))")
#: The width of the text on an upright page, in ems of a table's usual font.
PAGE_EMS = 46
# On its side, a page holds this much at five points.
_LEGIBLE_EMS = 130
_PADDING = 1.2


def _line(value: Any) -> str:
    return _CONTROL.sub(" ", str(value))


def _ems(line: str) -> float:
    """Return about the width of a line; points, spaces and brackets are half as wide as digits."""
    return 0.55 * (len(line) - 0.5 * sum(map(line.count, "., []")))


def runs(text: str) -> list[tuple[str, bool]]:
    """Split a text into parts, each with whether it is a symbol that is set in italics."""
    return [(part, i % 2 == 1) for i, part in enumerate(_SYMBOL.split(text)) if part]


class Sheet(NamedTuple):
    """The text of a table. A cell has line breaks only after `for_print`."""

    title: list[str]
    head: list[str]
    body: list[list[str]]
    note: str
    #: The number of columns at the left that hold names; any before the last hold groups.
    stubs: int

    @classmethod
    def of(cls, table: pd.DataFrame, title: str | None) -> Sheet:
        """Return the text of what `format_corr` made, and of whatever was added to it."""
        numbered = table.index.names == [None] and types.is_integer_dtype(table.index)
        if numbered:  # After reset_index(), the names are in the columns up to "Variable".
            names: list[Any] = []
            keys: list[Any] = [()] * len(table)
            stubs = list(table).index("Variable") + 1 if "Variable" in list(table) else 1
        else:
            names = ["" if name is None else name for name in table.index.names]
            keys = list(table.index if len(names) > 1 else zip(table.index))
            stubs = len(names)
        heads = [" ".join(map(str, h)) if isinstance(h, tuple) else h for h in table.columns]
        cells = table.astype(object).fillna("").to_numpy().tolist()
        body = [
            [UNDEFINED if pd.isna(name) is True else _line(name) for name in key]
            + list(map(_line, row))
            for key, row in zip(keys, cells, strict=True)
        ]
        note = _line(table.attrs.get("note", ""))
        lines = [_line(line).strip() for line in (title or "").splitlines() if line.strip()]
        return cls(lines, list(map(_line, names + heads)), body, note and f"Note. {note}", stubs)

    def with_minus_signs(self) -> Sheet:
        """Return the table with a true minus in place of each number's hyphen."""
        n = self.stubs
        body = [row[:n] + [_MINUS.sub("−", cell) for cell in row[n:]] for row in self.body]
        return self._replace(body=body)

    def ems(self) -> list[float]:
        """Return about the width of each column, with its padding."""
        widths = []
        for head, *cells in zip(self.head, *self.body, strict=True):
            lines = [head, *(line for cell in cells for line in cell.split("\n"))]
            widths.append(_PADDING + max(map(_ems, lines)))
        return widths

    def for_print(self) -> Sheet:
        """Return the table for a page: each group named once, and wide cells in several lines."""
        sheet, n = self.with_minus_signs(), self.stubs
        if sum(sheet.ems()) > PAGE_EMS:
            body = [r[:n] + [re.sub(r" (?=[\[(])", "\n", c) for c in r[n:]] for r in sheet.body]
            sheet = sheet._replace(body=body)
        if sum(sheet.ems()) > _LEGIBLE_EMS:
            warn(
                f"{len(self.head)} columns fit a page only in very small print. Format fewer "
                "variables, pass intervals=False to format_corr, or write an .xlsx file."
            )
        groups = [row[: n - 1] for row in sheet.body]
        body = [
            [""] * (n - 1) + row[n - 1 :] if i and groups[i] == groups[i - 1] else row
            for i, row in enumerate(sheet.body)
        ]
        return sheet._replace(body=body)
