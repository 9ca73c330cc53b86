"""A journal's table as plain text in rows, which is all that a file format needs to know."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any, NamedTuple

import pandas as pd
from pandas.api import types

from .captions import FIRST_STATISTIC, MOMENTS, UNDEFINED

# Line breaks would end a row, and XML allows few of the others.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]+")
_MINUS = re.compile(r"(?<![^\s\[])-(?=\.?\d)")
# It stands on both sides of a symbol. As a control character, it is in no text of the user's.
_MARK = "\x01"
_IN_PROSE = re.compile(
    r"^Note\.|\bM(?= and SD)|(?<=M and )SD|\b[Nn](?= = \d)|\bp(?= < \.)|\bR(?=²)|(?<=hold )b\b"
)
_IN_STATISTICS = re.compile(r"\bR(?=²)|^[pFN]\b|(?<=\()df(?=\))|^(M|SD)$")
_STAR_LEGEND = re.compile(rf"\*+ (adjusted )?{_MARK}p{_MARK} < \.")


def _line(value: Any) -> str:
    return _CONTROL.sub(" ", str(value))


def _marked(symbols: re.Pattern[str], text: str) -> str:
    return symbols.sub(rf"{_MARK}\g<0>{_MARK}", text)


def runs(text: str) -> list[tuple[str, bool]]:
    """Split a text into parts, each with whether it is a symbol that is set in italics."""
    return [(part, i % 2 == 1) for i, part in enumerate(text.split(_MARK)) if part]


def styled(text: str, escape: Callable[[str], str], italic: str) -> str:
    """Escape a text, and put its symbols in the template `italic`."""
    return "".join(italic % escape(part) if symbol else escape(part) for part, symbol in runs(text))


def plain(text: str) -> str:
    """Return a text with nothing set in italics."""
    return text.replace(_MARK, "")


def _names(table: pd.DataFrame) -> tuple[list[Any], list[Any], int]:
    """Return the names of the index, each row's key, and the number of columns of names."""
    if table.index.names == [None] and types.is_integer_dtype(table.index):
        # After reset_index(), the names are in the columns up to "Variable".
        stubs = list(table).index("Variable") + 1 if "Variable" in list(table) else 1
        return [], [()] * len(table), stubs
    names = ["" if name is None else name for name in table.index.names]
    return names, list(table.index if len(names) > 1 else zip(table.index)), len(names)


def _count_statistics(labels: list[str]) -> int:
    """Count a regression's last rows, which describe its models as wholes."""
    if FIRST_STATISTIC not in labels or "N" not in labels:
        return 0
    return labels[::-1].index(FIRST_STATISTIC) + 1


class Sheet(NamedTuple):
    """The text of a table, with its symbols marked for `runs`."""

    title: list[str]
    head: list[str]
    body: list[list[str]]
    note: str
    #: The number of columns at the left that hold names; any before the last hold groups.
    stubs: int
    #: The number of last rows that hold a regression's statistics.
    foot: int
    #: The name of the file, without its suffix.
    name: str

    @classmethod
    def of(cls, table: pd.DataFrame, title: str | None, name: str) -> Sheet:
        """Return the text of what a formatter made, and of whatever was added to it."""
        names, keys, stubs = _names(table)
        heads = [" ".join(map(str, h)) if isinstance(h, tuple) else h for h in table.columns]
        cells = table.astype(object).fillna("").to_numpy().tolist()
        body = [
            [UNDEFINED if pd.isna(label) is True else _line(label) for label in key]
            + [_marked(_IN_PROSE, _line(cell)) for cell in row]
            for key, row in zip(keys, cells, strict=True)
        ]
        note = _line(table.attrs.get("note", ""))
        sheet = cls(
            title=[_line(line).strip() for line in (title or "").splitlines() if line.strip()],
            head=list(map(_line, names + heads)),
            body=body,
            note=note and _marked(_IN_PROSE, f"Note. {note}"),
            stubs=stubs,
            foot=_count_statistics([plain(row[stubs - 1]) for row in body]),
            name=name,
        )
        sheet._mark_statistics()
        return sheet

    def _mark_statistics(self) -> None:
        """Mark the names of statistics. They are known by their place, as a user's "M" is not."""
        label, moments = self.stubs - 1, slice(self.stubs, self.stubs + 2)
        statistics = self.body[len(self.body) - self.foot :]
        if self.head[moments] == MOMENTS:
            self.head[moments] = [_marked(_IN_STATISTICS, name) for name in MOMENTS]
            statistics = [row for row in self.body if not any(row[moments])]
        for row in statistics:
            row[label] = _marked(_IN_STATISTICS, plain(row[label]))

    @property
    def rule_above(self) -> int | None:
        """The row of the body, if any, that a rule parts from the coefficients above it."""
        return len(self.body) - self.foot if 0 < self.foot < len(self.body) else None

    def unmarked(self) -> Sheet:
        """Return the table for a format that has no italics."""
        body = [list(map(plain, row)) for row in self.body]
        return self._replace(head=list(map(plain, self.head)), body=body, note=plain(self.note))

    def with_minus_signs(self) -> Sheet:
        """Return the table with a true minus in place of each number's hyphen."""
        n = self.stubs
        body = [row[:n] + [_MINUS.sub("−", cell) for cell in row[n:]] for row in self.body]
        return self._replace(body=body)

    def with_unbroken_stars(self) -> Sheet:
        """Return the table with a note whose lines cannot break inside "** p < .01"."""
        note = _STAR_LEGEND.sub(
            lambda found: found[0].replace(" ", "\N{NO-BREAK SPACE}"), self.note
        )
        return self._replace(note=note)
