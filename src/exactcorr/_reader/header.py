"""Finding a table's header, and reading its cells as variables or as extra statistics."""

import re
from collections import Counter

from .._sources.cells import is_fraction, is_value, number
from .rows import Row, bare_number, numbered

_RELIABILITY = re.compile(r"(cronbachs)?(α|alpha)|ω|omega|reliability")
_STATISTIC = re.compile(
    r"m|means?|mw|avg|average|mdn|median|sds?|st(an)?d(ard)?(dev(iations?)?)?|stdev|se|variance"
    r"|n|obs|min(imum)?|max(imum)?|range|skew(ness)?|kurt(osis)?|cr|ave|" + _RELIABILITY.pattern
)
_MEAN_AND_SD = ("msd", "meansd")
_CORNER = re.compile(r"(variable|var|measure|scale|item|construct|factor|name)s?|no|")
# The most words in a name, and the most lines between the header and a correlation.
_MAX_WORDS = _MAX_LINES = 12


def _key(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.casefold())


def is_statistic(text: str) -> bool:
    """Tell whether a heading is that of a mean, a standard deviation or the like."""
    return _STATISTIC.fullmatch(_key(text)) is not None or _key(text) in _MEAN_AND_SD


def may_be_variable(name: str, cells: list[str], count: int) -> bool:
    """Tell whether what is named like a statistic holds `count` possible correlations."""
    small = sum(abs(value) <= 1 for value in map(number, cells) if value is not None)
    return small >= count and not _RELIABILITY.fullmatch(_key(name))


def is_corner(text: str) -> bool:
    """Tell whether a heading is that of the column of names."""
    return _CORNER.fullmatch(_key(text)) is not None


def column_numbers(row: Row) -> list[int]:
    """Return the numbers in a header such as "Variable M SD 1 2 3"; empty if it is none."""
    cells = [cell for cell in row.line.cells if cell]
    found = {i: n for i, cell in enumerate(cells) if (n := bare_number(cell)) is not None}
    if row.is_prose or not found or any(map(is_fraction, cells)):
        return []
    if len({n - i for i, n in found.items()}) > 1 or max(found) - min(found) >= len(found):
        return []
    if len(found) > 1:
        return list(found.values())
    # One number alone may be a diagonal, as in "N 1", or may end a title.
    plain = all(is_corner(c) or is_statistic(c) for i, c in enumerate(cells) if i not in found)
    cornered = row.line.text[0] in ' \t,;|"' or (is_corner(cells[0]) and 0 not in found)
    return list(found.values()) if plain and cornered else []


class Names:
    """Looks a header's cells up among the names of the rows."""

    def __init__(self, rows: list[Row]) -> None:
        labels = {row.label for row in rows if row.label and not row.is_prose}
        self._exact = {numbered(x)[1]: x for x in sorted(labels)} | {x: x for x in labels}
        # Case and punctuation may differ, as long as that leaves no doubt.
        keys = {x: _key(numbered(x)[1]) for x in labels}
        counts = Counter(keys.values())
        self._loose = {key: x for x, key in keys.items() if key and counts[key] == 1}

    def find(self, cell: str) -> str | None:
        """Return the label of the row that `cell` names."""
        return (self._exact.get(cell) or self._loose.get(_key(cell))) if cell else None

    def _is_known(self, phrase: str) -> bool:
        return bool(self.find(phrase) or _STATISTIC.fullmatch(_key(phrase)))

    def group(self, words: list[str]) -> list[str]:
        """Join a spaced header's words into the longest known names, and the runs between."""
        cells: list[str] = []
        at, in_run = 0, False
        while at < len(words):
            ends = range(min(at + _MAX_WORDS, len(words)), at, -1)
            end = next((end for end in ends if self._is_known(" ".join(words[at:end]))), None)
            unknown = end is None and not (at == 0 and is_corner(words[0]))
            phrase = " ".join(words[at : end or at + 1])
            cells.append(f"{cells.pop()} {phrase}" if unknown and in_run else phrase)
            at, in_run = end or at + 1, unknown
        return cells


def find_header(rows: list[Row], delimited: bool) -> tuple[int | None, int]:
    """Return the position of the header, if any, and of the first row with a correlation."""
    data = [i for i, row in enumerate(rows) if row.has_values and not column_numbers(row)]
    with_fractions = (i for i in data if any(map(is_fraction, rows[i].cells)))
    with_numbers = (i for i in data if any(number(cell) is not None for cell in rows[i].cells))
    first = next(with_fractions, next(with_numbers, None))
    if first is None:
        raise ValueError("The source holds no rows of numbers, so there is no matrix to read.")
    for i in range(first - 1, max(first - _MAX_LINES, -1), -1):
        row, names = rows[i], Names(rows[i + 1 :])
        # "Scale 1" heads a table of two variables, unless a second row follows it at once.
        second_follows = i + 1 == first and numbered(rows[first].label)[0] is None
        lone_one = [cell for cell in row.line.cells if not is_corner(cell)] == ["1"]
        if column_numbers(row) and not (lone_one and second_follows):
            return i, first
        # The first row of a lower triangle is a name and a diagonal, and no header.
        cells = row.line.cells if delimited else names.group(row.line.cells)
        is_first_row = row.has_values and all(map(is_value, cells[1:]))
        if not row.is_prose and any(map(names.find, cells[is_first_row:])):
            return i, first
    return None, first
