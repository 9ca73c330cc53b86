"""Which rows and columns are variables, what they are called, and an account of the others."""

import re
from difflib import SequenceMatcher
from statistics import mode
from typing import NamedTuple

import numpy as np

from .cells import UNREAD, is_empty, is_unit, values
from .grid import Grid
from .names import LOCATION, MOMENT, RELIABILITY, Names, is_statistic, key, numbered, resembles

# Rounding to two decimals can take an eigenvalue about this far below zero.
_LEAST_EIGENVALUE = -0.02
# Hardly a scale is reported with a reliability below this.
_LEAST_RELIABILITY = 0.5
# The marks of a test, which only a correlation has: ".31*", ".31 ns", ".31a".
_TESTED = re.compile(r"[*∗†‡]|ns|\d ?\^?[a-h]$")
# A figure at the end of a name, or a fraction in it: "Grit 45%", "Grit 4.2 to", not "Wave 2".
_FIGURE = re.compile(r" (?:\W?\d*[.,]\d+\W* |[-–\d/:%±]*\d[-–/:%±]\d*$)")


class Member(NamedTuple):
    """A variable. If it is lone, the row or the column that it lacks is -1."""

    label: str
    row: int
    column: int


def cells_of(grid: Grid, members: list[Member]) -> list[list[str]]:
    """Return the square of cells in which these variables meet.

    Blanks fill the short rows, and the last of them stands for column -1.
    """
    columns, blanks = [m.column for m in members], [""] * (max(m.column for m in members) + 2)
    rows = ((grid.rows[m.row].cells if m.row >= 0 else []) + blanks for m in members)
    in_order = columns == list(range(max(columns[0], 0), columns[-1] + 1))  # Usual, and quicker.
    return [x[columns[0] : columns[-1] + 1] if in_order else [x[j] for j in columns] for x in rows]


def _crossing(grid: Grid, lone: Member) -> list[str]:
    """Return the cells in which a lone row or column crosses the variables that have both."""
    if lone.row < 0:
        return [grid.rows[i].at(lone.column) for i in grid.own]
    return [grid.rows[lone.row].at(j) for j in grid.own.values()]


def _is_tested(grid: Grid, lone: Member) -> bool:
    return any(map(_TESTED.search, _crossing(grid, lone)))


def _can_join(grid: Grid, core: list[Member], cells: list[str]) -> bool:
    """Tell whether data that gave the core could have given these correlations with it."""
    known = np.nan_to_num([values(row) for row in cells_of(grid, core)]).clip(-1, 1)
    matrix = np.pad(np.where(known == 0, known.T, known), (0, 1))
    matrix[-1, :-1] = np.nan_to_num(values(cells))
    np.fill_diagonal(matrix, 1)
    before, after = (np.linalg.eigvalsh(part)[0] for part in (matrix[:-1, :-1], matrix))
    return bool(after > _LEAST_EIGENVALUE or before < _LEAST_EIGENVALUE)


def _candidates(grid: Grid, lone: list[Member], core: dict[int, str]) -> list[Member]:
    """Return those of the lone rows, or of the lone columns, that could be variables.

    Where variables are numbered, only a number makes one. Otherwise it must lie within ±1, and
    be starred or stand next to the `core`, which holds the labels of the others by their places.
    A mean is known by the deviation beside it.
    """
    numbers = {numbered(label)[0] for label in core.values()}
    if None not in numbers:
        fresh = [m for m in lone if numbered(m.label)[0] not in numbers | {None}]
        return [m for m in fresh if any(_crossing(grid, m))]
    moments = [m for m in lone if MOMENT.fullmatch(key(m.label))]
    possible = [m for m in lone if m.label and (abs(values(_crossing(grid, m))) <= 1).all()]
    unknown = [m for m in possible if not is_statistic(m.label)]
    single = [m for m in unknown or possible if len(moments) < 2 or m not in moments]
    at_end = [m for m in single if max(m.row, m.column) in (min(core) - 1, max(core) + 1)]
    return [m for m in possible if _is_tested(grid, m)] or (at_end[:1] if len(unknown) < 2 else [])


def _is_staircase(grid: Grid, down: Member, across: Member) -> bool:
    """Tell whether a lone row and a lone column are the ends of a triangle with no diagonal.

    ::

                Grit  Focus
        Focus    .31
        Mood    -.42   .18
    """
    first = min(grid.own)
    is_lower = down.row > first and across.column < grid.own[first] and grid.rows[first].number != 1
    corner = (grid.rows[i].at(j) for i in [*grid.own][:2] for j in [*grid.own.values()][:2])
    filled = [cell for cell in corner if not is_empty(cell) or is_unit(cell)]
    return (is_lower or down.row < first) and len(filled) == min(len(grid.own) - 1, 1)


def _is_statistic(name: str, cells: list[str]) -> bool:
    """Tell whether a name is a statistic's, and the cells do not belie it, as "N -.42" does."""
    is_possible = LOCATION.fullmatch(key(name)) or not (values(cells) < 0).any()
    return bool(is_statistic(name) and is_possible) and UNREAD not in "".join(cells)


def _verdict(grid: Grid, core: list[Member], lone: Member, in_staircase: bool) -> tuple[bool, str]:
    """Return whether a lone row or column is a variable, and any doubt about that.

    ::

        3. Mood  -.42  .18      Mood  .42*  .18      surely: numbered, or starred
        Mood      .42  .18      N    -.42   .18      if its values fit the others'
        Alpha     .84  .79                           no: a reliability
        N         .42  .18                           only at the end of a staircase
    """
    cells, name = _crossing(grid, lone), lone.label
    peer = grid.heading(core[0].column) if lone.row < 0 else core[0].label
    if _is_tested(grid, lone) or None not in (numbered(name)[0], numbered(peer)[0]):
        return True, ""
    fits = _can_join(grid, core, cells)
    guess = f"{name!r} has no {'row' if lone.row < 0 else 'column'}, but was read as a variable."
    if not _is_statistic(name, cells):
        return fits or in_staircase, "" if fits == in_staircase else f"{guess} Delete it if not."
    is_last = lone.row > core[-1].row or lone.column > max(grid.own.values())
    reliability = RELIABILITY.fullmatch(key(name))
    is_high = reliability and min(values(cells)) >= _LEAST_RELIABILITY
    if fits and in_staircase and is_last and not is_high:
        return True, "" if reliability else f"{guess} Delete it if not."
    doubt = f"{name!r} could be a variable or a statistic. Give it a row and a column, or delete it"
    if fits and not reliability:
        grid.rows[max(lone.row, 0)].refuse(f"{doubt}.")
    is_sure = not fits or (is_high and key(name) not in ("alpha", "omega"))
    return False, "" if is_sure else f"{doubt}: it was left out."


def _with_ends(grid: Grid, core: list[Member]) -> list[Member]:
    """Add the variables that have only a row or only a column.

    One that has no row is at the other end from one that has no column.
    """
    rows, columns = {m.row: m.label for m in core}, {m.column: grid.heading(m.column) for m in core}
    lone_rows = [Member(r.label, i, -1) for i, r in enumerate(grid.rows) if i not in rows]
    lone_columns = [Member(h, -1, j) for j, h in enumerate(grid.headings) if j not in columns]
    down, across = _candidates(grid, lone_rows, rows), _candidates(grid, lone_columns, columns)
    is_staircase = bool(down and across) and _is_staircase(grid, down[0], across[0])
    is_staircase = is_staircase and all(_verdict(grid, core, m, True)[0] for m in down + across)
    verdicts = {m: _verdict(grid, core, m, is_staircase) for m in down + across}
    grid.reading.note(*(doubt for _, doubt in verdicts.values()))
    admitted = [m for m, (is_variable, _) in verdicts.items() if is_variable]
    members = sorted(core + [m for m in admitted if m.row >= 0], key=lambda m: m.row)
    for lone in (m for m in admitted if m.row < 0):
        first = members[-1].column < 0 or lone.column < members[0].column
        members.insert(0 if first and members[0].column >= 0 else len(members), lone)
    return members


def _check_headings(grid: Grid) -> None:
    """Speak up where some headings name their rows and others do not.

    A misprint, such as "Modd" for "Mood", is noted. One wholly different name is refused.
    """
    names = Names(row.label for row in grid.rows)
    pairs = [(grid.heading(j), grid.rows[i]) for i, j in grid.own.items() if grid.heading(j)]
    others = [(heading, row) for heading, row in pairs if names.find(heading) != row.label]
    unlike = [(heading, row) for heading, row in others if not resembles(heading, row.label)]
    for heading, row in unlike if len(others) < len(pairs) else []:
        if len(others) == 1 and SequenceMatcher(None, heading[:80], row.label[:80]).ratio() <= 0.5:
            row.refuse(f"column {heading!r} names no row, and stands where {row.label!r} is due.")
        grid.reading.note(f"The column {heading!r} was read as {row.label!r}, by its position.")


def _check_lengths(grid: Grid, members: list[Member]) -> None:
    """Refuse packed rows whose cells might stand in other columns.

    ::

        Focus .31 1
        Mood -.42 1
    """
    rows = [member for member in members if member.row >= 0]
    extra = {m: grid.lengths[m.row] - grid.slope * t for t, m in enumerate(rows)}
    usual = mode(extra.values())
    lack_diagonal = [m for m in rows if m.column < 0 and grid.slope and extra[m] == usual - 1]
    odd = [m for m in rows if extra[m] != usual and m not in lack_diagonal]
    if len(odd) > 1:
        raise ValueError("The rows' lengths fit neither a triangle nor a square.")
    for label, i, _ in odd:
        problem = f"row {label!r} has {grid.lengths[i]} values, out of step with the other rows."
        grid.rows[i].refuse(f"{problem} If cells are empty, put a dash in each.")


def _account_for_rows(grid: Grid, members: list[Member]) -> None:
    """Refuse a row that is repeated or unnamed, and note those that are unknown or guessed.

    A name that no heading confirms is a guess if it may be a title, or hold a statistic::

        Results               Grit 45% 1
        Focus .31             Mood 52% .31 1
    """
    inside = {member.row for member in members}
    labels, seen = {m.label for m in members if m.row >= 0} - {""}, set()
    for i, row in enumerate(grid.rows):
        if row.label in labels and row.label in seen:
            row.refuse(f"this repeats the row {row.label!r}. Keep one matrix, with distinct names.")
        seen.add(row.label)
        if i in inside and labels and not row.label:
            row.refuse("the row has values but no name.")
        is_bare = not (row.sample or grid.headings) and row.number is None
        has_figure = grid.reading.spaced and _FIGURE.search(row.label)
        if i in inside and (is_bare or has_figure) and row.label not in grid.headings:
            grid.reading.note(f"The name of {row} is a guess.")
    others = [r for i, r in enumerate(grid.rows) if i not in inside and r.is_numeric]
    unknown = [r for r in others if not _is_statistic(r.label, r.cells)]
    if len(unknown) > len(members) and not grid.shown:
        raise ValueError("Most rows have no column, and no diagonal shows.")
    grid.reading.note(*(f"Left out: {row}, which has no column." for row in unknown))


def _account_for_columns(grid: Grid, members: list[Member]) -> None:
    """Note the unknown columns of numbers that are left, and refuse any beyond the header."""
    rows = [grid.rows[member.row] for member in members if member.row >= 0]
    for j in sorted(set(range(max(len(row.cells) for row in rows))) - {m.column for m in members}):
        row = next((row for row in rows if re.search(r"\d", row.at(j))), None)
        if row is None or is_statistic(grid.heading(j)):
            continue
        if j >= len(grid.headings) > 0 and not grid.reading.packed:
            cause = "A header on two lines does that, and so do decimal commas in a CSV file."
            row.refuse(f"row {row.label!r} has {row.at(j)!r} beyond its last column. {cause}")
        name = repr(grid.heading(j)) if grid.heading(j) else f"in which {row} has {row.at(j)!r}"
        grid.reading.note(f"Left out: the column {name}, which has no row.")


def find_members(grid: Grid) -> list[Member]:
    """Return the variables in their order."""
    _check_headings(grid)
    core = [Member(grid.rows[i].label, i, j) for i, j in grid.own.items()]
    if not core or len(members := _with_ends(grid, core)) < 2:
        raise ValueError("No two variables have both a row and a column.")
    if grid.reading.packed:
        _check_lengths(grid, members)
    _account_for_rows(grid, members)
    _account_for_columns(grid, members)
    return members


def names_of(grid: Grid, members: list[Member]) -> list[str]:
    """Return the variables' names, without the numbers that only count them.

    "1 month" is a name if the header has it too, and "1. Age" never is.
    """
    labels = [member.label for member in members]
    if not any(labels):
        headings = [grid.heading(member.column) for member in members]
        if headings == list(dict.fromkeys(filter(None, grid.headings))):
            return headings
        if any(headings):
            grid.reading.note(f"Left out: the headings {grid.headings}, which do not fit.")
        return [str(n + 1) for n in range(len(members))]
    names = [numbered(label)[1] or label.strip("[,]") for label in labels]
    numbers = [n for n, _ in map(numbered, labels) if n is not None]
    is_count = len(numbers) >= max(len(labels) - 1, 2) and max(numbers) - min(numbers) < len(labels)
    headed = sum(bool(re.match(r"\d+ ", x)) and x in grid.headings for x in labels) > 1
    return names if is_count and not headed and len(set(names)) == len(names) else labels
