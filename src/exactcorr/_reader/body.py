"""Which of the lines under a header are the table's own, and an account of the others."""

import re

from .cells import is_value_like, opens_as_fraction
from .names import Names, bare_number, is_statistic
from .reading import Reading
from .rows import TableRow
from .text import words

_BARE_WORDS = re.compile(r"\s*[^\W\d][\w ()/-]*")


def account_for_text(row: TableRow, reading: Reading) -> None:
    """Note a line that is no row, if it holds fractions that no sentence explains."""
    loose = [word for cell in row.line.cells for word in words(cell) if opens_as_fraction(word)]
    if len(loose) > 1 and not row.is_prose and not is_statistic(row.label):
        reading.note(f"Left out: {row}, where numbers stand among text.")


def _numeric_rows(rows: list[TableRow], named: set[str]) -> list[int]:
    """Return the places of the numeric rows, less any footnotes that start the count again.

    Under a header, rows that have no numbers are counted all the same.

    ::

        2. Mood   .31   1
        1 Scored from 0.5 to 2.5
    """
    places = [i for i, row in enumerate(rows) if row.is_numeric]
    while places and (last := rows[places[-1]]).number is not None:
        earlier = rows[: places[-1]]
        count = max((r.number for r in earlier if r.number), default=len(earlier) if named else -1)
        if last.number > count or last.label in named | {row.label for row in earlier}:
            break
        places.pop()
    return places


def _end(rows: list[TableRow], numeric: list[int]) -> int:
    """Return where the run of lines ends: at a note, or at a gap where the rows have none."""
    has_gaps = any(rows[i].line.apart for i in numeric[1:] or numeric)
    ends = (i for i, row in enumerate(rows) if row.is_prose or (row.line.apart and not has_gaps))
    return next((i for i in ends if i > numeric[-1]), len(rows))


def _is_in_turn(number: int, before: list[TableRow], after: list[TableRow]) -> bool:
    """Tell whether a line's number fits between those of the table's rows around it.

    ::

        1. Predictors        a section: the next line has its number
        1. Grit
        2. Mood   .31
        1 Self-report        a footnote: it does not go on from 2
    """
    previous = next((row.number for row in reversed(before) if row.number is not None), -1)
    return previous < number < next((row.number for row in after if row.number), number + 1)


def own_rows(rows: list[TableRow], headings: list[str], reading: Reading) -> list[TableRow]:
    """Leave out titles, sections and notes, but keep a variable that has little to show.

    The numeric rows are the table. Another line joins them if a heading names it, if its number
    is in turn, or, where nothing is numbered, if it stands next to them with a value or a place
    to fill. Past the end of the run, a line with no value never does.

    Bare words among spaced rows end a wrapped name if they are in lower case::

        2. Focus at   .31   1
        work
        Outcomes
    """
    names = Names(row.label for row in rows)
    named = names.named_by(h for h in headings if bare_number(h) is None) | {*headings} - {""}
    if not (numeric := _numeric_rows(rows, named)):
        return []
    first, last, end = numeric[0], numeric[-1], _end(rows, numeric)
    last_variable = max((i for i in numeric if not is_statistic(rows[i].label)), default=0)
    numbered = any(rows[i].number is not None for i in numeric)
    headed, kept = names.named_by(headings), list[TableRow]()

    def is_variable(i: int, row: TableRow) -> bool:
        if row.label in named or row.is_prose or not all(map(is_value_like, row.sample)):
            return row.label in named
        if row.number is not None and (numbered or row.label in headed):
            return numbered and _is_in_turn(row.number, kept, rows[i + 1 : last + 1])
        if i in (first - 1, last_variable + 1, last + 1) and not numbered:
            return bool(row.sample) or not headed
        return first < i < last and len(row.sample) > (1 if headed else 0)

    for i, row in enumerate(rows):
        if not row.is_numeric and row.label and row.label in (other.label for other in kept):
            continue  # The last block of a wrapped triangle may repeat names, with no number.
        is_bare = reading.spaced and not row.cells and _BARE_WORDS.fullmatch(row.line.text.rstrip())
        if (row.is_numeric and i <= last) or ((i < end or row.sample) and is_variable(i, row)):
            kept.append(row)
        elif not (kept and i < end and is_bare):
            account_for_text(row, reading)
        elif row.label[:1].islower() and (i < last or (numbered and i == last + 1)):
            kept[-1] = TableRow(kept[-1].line, [kept[-1].label, row.label], kept[-1].cells)
            reading.note(f"Read {row} as the end of a wrapped name, {kept[-1].label!r}.")
        elif i < last:
            reading.note(f"Left out: {row}, a section's title or the end of a wrapped name.")
    return kept
