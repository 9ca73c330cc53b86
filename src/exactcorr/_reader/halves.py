"""Words in the upper half of a matrix, when only the lower is to be read."""

from itertools import takewhile

from .cells import is_unit, is_value_like
from .names import bare_number
from .reading import Line


def _before_last_words(cells: list[str]) -> list[str]:
    words = list(takewhile(lambda cell: not cell or not is_value_like(cell), reversed(cells)))
    return cells[: len(cells) - len(words)]


def _first_word(cells: list[str]) -> str:
    """Return the cell that opens a line, past any number."""
    return next((cell for cell in cells if bare_number(cell) is None), "")


def _count_values(cells: list[str]) -> int:
    return sum(is_value_like(cell) for cell in cells if cell)


def without_words_above_diagonal(lines: list[Line]) -> list[Line]:
    """Cut the words that follow a row's diagonal, which would make it look like text.

    Such a row has one value fewer than the next. A header's words name rows::

              Grit  Focus  Mood
        Grit  1     high   low
        Focus .31   1      low
        Mood  -.42  .18    1
    """
    lines = list(lines)
    names_below = set()
    for i in reversed(range(len(lines) - 1)):
        cells, below = lines[i].cells, lines[i + 1].cells
        names_below.add(_first_word(below))
        kept = _before_last_words(cells)
        if not (kept and is_unit(kept[-1]) and is_unit(below[-1])):
            continue
        is_header = any(word in names_below for word in cells[len(kept) :] if word)
        if not is_header and _count_values(kept) == _count_values(below) - 1:
            lines[i] = lines[i]._replace(cells=kept)
    return lines
