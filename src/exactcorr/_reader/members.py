"""Which rows and columns are variables, and an account of all the others."""

import re
from collections import Counter
from difflib import SequenceMatcher
from typing import NamedTuple

import numpy as np

from .cells import is_empty, is_unit, values
from .grid import Grid
from .names import MOMENT, RELIABILITY, SIGNED, Names, is_statistic, key, numbered, resembles
from .source import MAX_VARIABLES

# Rounding to two decimals can take an eigenvalue about this far below zero.
_ROUNDING = 0.02
# Hardly a scale is reported with a reliability below this.
_LEAST_RELIABILITY = 0.5
_TESTED = re.compile(r"[*∗†‡]|ns|\d ?\^?[a-h]$")


class Member(NamedTuple):
    """A variable. At the two ends of a staircase, it lacks a row or a column, which is then -1."""

    label: str
    row: int
    column: int


def cells_of(grid: Grid, members: list[Member]) -> list[list[str]]:
    """Return the square of cells in which these variables meet."""
    columns = [member.column for member in members]
    rows = [grid.rows[m.row] if m.row >= 0 else grid.rows[0].holding([]) for m in members]
    if columns != list(range(max(columns[0], 0), columns[-1] + 1)):
        return [list(map(row.at, columns)) for row in rows]
    square = [row.cells[columns[0] : columns[-1] + 1] for row in rows]  # Usual, and far quicker.
    for cells in square:
        cells += [""] * (len(columns) - len(cells))
    return square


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
    return bool(after > -_ROUNDING or before < -_ROUNDING)


def _candidates(grid: Grid, lone: list[Member], labels: list[str], ends: set[int]) -> list[Member]:
    """Return those of the lone rows, or of the lone columns, that could be variables."""
    numbers = {numbered(label)[0] for label in labels}
    if None not in numbers:  # Where variables are numbered, only a number makes one.
        fresh = [m for m in lone if numbered(m.label)[0] not in numbers | {None}]
        return [m for m in fresh if any(_crossing(grid, m))]
    moments = [m for m in lone if MOMENT.fullmatch(key(m.label))]
    possible = [m for m in lone if m.label and (abs(values(_crossing(grid, m))) <= 1).all()]
    unknown = [m for m in possible if not is_statistic(m.label)]
    # A staircase has room for one, at an end. A mean is known by the deviation beside it.
    single = [m for m in unknown or possible if len(moments) < 2 or m not in moments]
    at_end = [m for m in single if max(m.row, m.column) in ends and len(unknown) < 2]
    return [m for m in possible if _is_tested(grid, m)] or at_end[:1]


def _is_staircase(grid: Grid, down: Member, across: Member) -> bool:
    """Tell whether a lone row and a lone column are the ends of a triangle with no diagonal."""
    first = min(grid.own)
    is_lower = down.row > first and across.column < grid.own[first] and grid.rows[first].number != 1
    cells = (grid.rows[i].at(j) for i in [*grid.own][:2] for j in [*grid.own.values()][:2])
    filled = [cell for cell in cells if not is_empty(cell) or is_unit(cell)]
    return (is_lower or down.row < first) and len(filled) == (len(grid.own) > 1)


def _admits(grid: Grid, core: list[Member], lone: Member, stair: bool, notes: list[str]) -> bool:
    """Tell whether a candidate is a variable; `stair` if the other end has one as well."""
    cells, name = _crossing(grid, lone), lone.label
    peer = grid.heading(core[0].column) if lone.row < 0 else core[0].label
    if _is_tested(grid, lone) or None not in (numbered(name)[0], numbered(peer)[0]):
        return True
    possible = _can_join(grid, core, cells)
    guess = f"{name!r} has no {'row' if lone.row < 0 else 'column'}, but was read as a variable."
    if not is_statistic(name) or (min(values(cells)) < 0 and not SIGNED.fullmatch(key(name))):
        notes += [f"{guess} Delete it if it is none."] * (possible != stair)
        return possible or stair
    if not possible:
        return False
    closes = stair and (lone.row > core[-1].row or lone.column > max(grid.own.values()))
    reliability = RELIABILITY.fullmatch(key(name)) is not None
    high = reliability and min(values(cells)) >= _LEAST_RELIABILITY
    if closes and not high:
        notes += [f"{guess} Delete it if it is a statistic."] * (not reliability)
        return True
    doubt = f"{name!r} could be a variable or a statistic"
    remedy = "If it is a variable, give it both a row and a column; if not, delete it."
    if not reliability:
        grid.rows[max(lone.row, 0)].refuse(f"{doubt}. {remedy}")
    if not high or key(name) in ("alpha", "omega"):
        notes.append(f"{doubt}, and was left out. {remedy}")
    return False


def _with_ends(grid: Grid, core: list[Member], notes: list[str]) -> list[Member]:
    """Add the variables that have only a row or only a column."""
    rows, columns = set(grid.own), set(grid.own.values())
    lone_rows = [Member(r.label, i, -1) for i, r in enumerate(grid.rows) if i not in rows]
    lone_columns = [Member(h, -1, j) for j, h in enumerate(grid.headings) if j not in columns]
    headings = list(map(grid.heading, columns))
    down = _candidates(grid, lone_rows, [m.label for m in core], {min(rows) - 1, max(rows) + 1})
    across = _candidates(grid, lone_columns, headings, {min(columns) - 1, max(columns) + 1})
    stair = bool(down and across) and _is_staircase(grid, down[0], across[0])
    stair = stair and all(_admits(grid, core, m, True, []) for m in down + across)
    admitted = [m for m in down + across if _admits(grid, core, m, stair, notes)]
    members = sorted(core + [m for m in admitted if m.row >= 0], key=lambda m: m.row)
    for lone in (m for m in admitted if m.row < 0):
        # The variable that has no row is at the other end from one that has no column.
        first = members[-1].column < 0 or lone.column < members[0].column
        members.insert(0 if first and members[0].column >= 0 else len(members), lone)
    return members


def _check_headings(grid: Grid, notes: list[str]) -> None:
    """Speak up where some headings name their rows and others do not."""
    names = Names(row.label for row in grid.rows)
    pairs = [(grid.heading(j), grid.rows[i]) for i, j in grid.own.items() if grid.heading(j)]
    others = [(heading, row) for heading, row in pairs if names.find(heading) != row.label]
    for heading, row in others if len(others) < len(pairs) else ():
        if resembles(heading, row.label):
            continue
        is_misprint = SequenceMatcher(None, heading[:80], row.label[:80]).ratio() > 0.5
        if len(others) == 1 and not is_misprint:
            row.refuse(
                f"column {heading!r} names no row, and stands where {row.label!r} is due. Give "
                "rows and columns the same names."
            )
        notes.append(f"The column {heading!r} was read as {row.label!r}, by its position.")


def _check_steps(grid: Grid, members: list[Member]) -> None:
    """Refuse a row whose cells, with no blanks to hold them, might stand in other columns."""
    rows = [member for member in members if member.row >= 0]
    excess = [grid.lengths[member.row] - grid.slope * t for t, member in enumerate(rows)]
    usual = Counter(excess).most_common(1)[0][0]
    for (label, i, column), found in zip(rows, excess, strict=True):
        lacks_diagonal = column < 0 and grid.slope and found == usual - 1
        if found != usual and not lacks_diagonal:
            grid.rows[i].refuse(
                f"row {label!r} has {grid.lengths[i]} values where the other rows call for "
                f"{grid.lengths[i] - found + usual}, so its columns are ambiguous. Put a dash in "
                "each empty cell."
            )


def _account(grid: Grid, members: list[Member], notes: list[str]) -> None:
    """Refuse or note the numbers that are left, unless they are known statistics."""
    inside = {member.row for member in members}
    rows = [row for i, row in enumerate(grid.rows) if i in inside]
    labels, seen = {row.label for row in rows} - {""}, set()
    for i, row in enumerate(grid.rows):
        if row.label in labels and row.label in seen:
            row.refuse(
                f"this repeats the row {row.label!r}. Keep one matrix in the source, with one "
                "line and a name of its own for each variable."
            )
        seen.add(row.label)
        if i in inside and labels and not row.label:
            row.refuse("the row has values but no name; name it or delete it.")
        if i not in inside and row.is_solid and not is_statistic(row.label):
            notes.append(f"Left out: {row}, which has no column.")
    for j in sorted(set(range(max(len(row.cells) for row in rows))) - {m.column for m in members}):
        filled = [row for row in rows if re.search(r"\d", row.at(j))]
        if not filled or is_statistic(grid.heading(j)):
            continue
        label, cell = filled[0].label, filled[0].at(j)
        if j >= len(grid.headings) > 0 and not grid.lengths:
            filled[0].refuse(
                f"row {label!r} has {cell!r} beyond its last column. Head or delete that column, "
                "and quote any decimal comma in a comma-separated file."
            )
        name = repr(grid.heading(j)) if grid.heading(j) else f"in which {label!r} has {cell!r}"
        notes.append(f"Left out: the column {name}, which has no row.")


def find_members(grid: Grid, notes: list[str]) -> list[Member]:
    """Return the variables in their order."""
    members = [Member(grid.rows[i].label, i, j) for i, j in grid.own.items()]
    _check_headings(grid, notes)
    if 0 < len(members) <= MAX_VARIABLES:
        members = _with_ends(grid, members, notes)
    if not 2 <= len(members) <= MAX_VARIABLES:
        raise ValueError(
            f"A matrix has 2 to {MAX_VARIABLES} variables, each with its row and its column; "
            f"found {len(members)}, from {grid.rows[0]} on."
        )
    if grid.lengths:
        _check_steps(grid, members)
    _account(grid, members, notes)
    return members


def names_of(grid: Grid, members: list[Member], notes: list[str]) -> list[str]:
    """Return the variables' names, without the numbers that only count them."""
    labels = [member.label for member in members]
    if not any(labels):
        headings = [grid.heading(member.column) for member in members]
        if headings == list(dict.fromkeys(filter(None, grid.headings))):
            return headings
        notes += [f"Left out: the headings {grid.headings}, which do not fit."] * any(headings)
        return [str(n + 1) for n in range(len(members))]
    parts = [numbered(label) for label in labels]
    names = [name or x.strip("[,]") for x, (_, name) in zip(labels, parts, strict=True)]
    numbers = [n for n, _ in parts if n is not None]
    is_count = len(numbers) >= max(len(labels) - 1, 2) and max(numbers) - min(numbers) < len(labels)
    # "1 month" is a name if the header has it too, and "1. Age" is not.
    headed = sum(bool(re.match(r"\d+ ", x)) and x in grid.headings for x in labels) > 1
    return names if is_count and not headed and len(set(names)) == len(names) else labels
