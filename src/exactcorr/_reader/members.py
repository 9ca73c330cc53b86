"""Which rows and columns are variables, and an account of all the others."""

import re
from collections import Counter
from typing import NamedTuple, NoReturn

import numpy as np

from .cells import is_unit, values
from .grid import Grid
from .names import MOMENT, RELIABILITY, Names, bare_number, is_statistic, key, numbered, resembles
from .rows import Row
from .source import MAX_VARIABLES

# Rounding to two decimals can take an eigenvalue about this far below zero.
_ROUNDING = 0.02
_SIGNIFICANT = re.compile(r"[*∗†‡]|ns|\d ?\^?[a-h]$")


class Member(NamedTuple):
    """A variable. At the corners of a staircase, it lacks a row or a column."""

    label: str
    row: int | None
    column: int | None


def _refuse(row: Row, problem: str) -> NoReturn:
    raise ValueError(f"{row.line.place}: {problem}")


def cells_of(grid: Grid, members: list[Member]) -> list[list[str]]:
    """Return the square of cells in which these variables meet."""
    columns = [-1 if member.column is None else member.column for member in members]
    padding = [""] * (max(columns) + 2)
    rows = (padding if m.row is None else grid.rows[m.row].cells + padding for m in members)
    return [[cells[j] for j in columns] for cells in rows]


def _can_join(grid: Grid, core: list[Member], cells: list[str]) -> bool:
    """Tell whether data that gave the core could have given these correlations with it."""
    known = np.array([values(row) for row in cells_of(grid, core)])
    matrix = np.eye(len(core) + 1)
    matrix[:-1, :-1] = np.nan_to_num(np.where(abs(known) > 0, known, known.T), posinf=0, neginf=0)
    matrix[-1, :-1] = values(cells)
    np.fill_diagonal(matrix, 1)
    before, after = (np.linalg.eigvalsh(part)[0] for part in (matrix[:-1, :-1], matrix))
    return bool(after > -_ROUNDING or before < -_ROUNDING)


def _crossing(grid: Grid, edge: Member, core: list[Member]) -> list[str]:
    """Return the cells in which a lone row or column crosses the core."""
    if edge.row is not None:
        return [grid.cell(edge.row, j) for j in grid.own.values()]
    return [grid.cell(i, edge.column or 0) for i in grid.own]


def _edges(grid: Grid, core: list[Member]) -> list[Member]:
    """Return the rows with no column, and the columns with no row, that could be variables."""
    rows, columns = list(grid.own), set(grid.own.values())
    lone_rows = [Member(row.label, i, None) for i, row in enumerate(grid.rows) if i not in grid.own]
    lone_columns = [Member(h, None, j) for j, h in enumerate(grid.headings) if j not in columns]
    edges = []
    for lone, labels in (
        (lone_rows, [m.label for m in core]),
        (lone_columns, [grid.heading(j) for j in columns]),
    ):
        numbers = {numbered(label)[0] for label in labels}
        if None not in numbers:  # Where variables are numbered, only a number makes one.
            edges += [
                m
                for m in lone
                if (n := numbered(m.label)[0]) is not None
                and n not in numbers
                and any(_crossing(grid, m, core))
            ]
            continue
        possible = [
            m for m in lone if m.label and (abs(values(_crossing(grid, m, core))) <= 1).all()
        ]
        unknown = [m for m in possible if not is_statistic(m.label)]
        beside = [
            m
            for m in possible
            if m.row in (rows[0] - 1, rows[-1] + 1)
            or m.column in (min(columns) - 1, max(columns) + 1)
        ]
        # A standard deviation stands next to its mean, and a mean next to its deviation.
        moments = [m for m in lone if MOMENT.fullmatch(key(m.label))]
        beside = [m for m in beside if len(moments) < 2 or m not in moments]
        starred = [m for m in unknown if any(map(_SIGNIFICANT.search, _crossing(grid, m, core)))]
        edges += starred or (
            [m for m in beside if m in unknown] or beside[:1] if len(unknown) < 2 else []
        )
    return edges


def _admits(grid: Grid, edge: Member, core: list[Member], corner: bool, notes: list[str]) -> bool:
    """Tell whether a lone row or column is a variable; `corner` if a staircase needs it."""
    cells, name = _crossing(grid, edge, core), edge.label
    if numbered(name)[0] is not None and numbered(core[0].label)[0] is not None:
        return True
    if any(map(_SIGNIFICANT.search, cells)):
        return True
    possible = _can_join(grid, core, cells)
    if is_statistic(name):
        closes = (edge.row or -1) > max(grid.own) or (edge.column or -1) > max(grid.own.values())
        reliability = RELIABILITY.fullmatch(key(name))
        if not possible or (corner and closes and reliability and min(values(cells)) < 0.5):
            return possible
        if corner and closes and not reliability:
            notes.append(f"{name!r} was read as a variable. Delete it if it is a statistic.")
            return True
        doubt = f"{name!r} could be a variable or a statistic"
        remedy = "If it is a variable, give it both a row and a column; if not, delete it."
        if not reliability:
            _refuse(grid.rows[edge.row or 0], f"{doubt}. {remedy}")
        notes.append(f"{doubt}, and was left out. {remedy}")
        return False
    if possible != corner:
        lacks = "column" if edge.column is None else "row"
        notes.append(
            f"{name!r} has no {lacks}, but was read as a variable. Delete it if it is none."
        )
    return possible or corner


def _check_headings(grid: Grid, notes: list[str]) -> None:
    """Speak up where some headings name their rows and others do not."""
    names = Names(row.label for row in grid.rows)
    pairs = [(grid.heading(j), grid.rows[i]) for i, j in grid.own.items() if grid.heading(j)]
    named = sum(names.find(heading) == row.label for heading, row in pairs)
    for heading, row in pairs if named else ():
        if names.find(heading) == row.label or resembles(heading, row.label):
            continue
        if named == len(pairs) - 1:
            _refuse(
                row,
                f"column {heading!r} names no row, and stands where {row.label!r} is due. Give "
                "rows and columns the same names.",
            )
        notes.append(f"Column {heading!r} was read as {row.label!r}, by its position.")


def _check_steps(grid: Grid, members: list[Member]) -> None:
    """Refuse a row whose cells, with no blanks to hold them, might stand in other columns."""
    rows = [member for member in members if member.row is not None]
    excess = [grid.lengths[m.row or 0] - grid.slope * t for t, m in enumerate(rows)]
    usual = Counter(excess).most_common(1)[0][0]
    for member, found in zip(rows, excess, strict=True):
        lacks_diagonal = member.column is None and grid.slope and found == usual - 1
        if found != usual and not lacks_diagonal:
            count = grid.lengths[member.row or 0]
            _refuse(
                grid.rows[member.row or 0],
                f"row {member.label!r} has {count} values where the other rows call for "
                f"{count - found + usual}, so its columns are ambiguous. Put a dash in each "
                "empty cell.",
            )


def _account(grid: Grid, members: list[Member], notes: list[str]) -> None:
    """Refuse or note the numbers that are left, unless they are known statistics."""
    rows = [grid.rows[m.row] for m in members if m.row is not None]
    inside, columns = {m.row for m in members}, {m.column for m in members}
    labels = Counter(row.label for row in grid.rows if row.label and row.sample)
    for i, row in enumerate(grid.rows):
        if labels[row.label] > 1 and i in inside:
            _refuse(
                [other for other in grid.rows if other.label == row.label][1],
                f"this repeats the row {row.label!r}. Keep one matrix in the source, with one "
                "line and a name of its own for each variable.",
            )
        if i not in inside and row.is_solid and not is_statistic(row.label):
            notes.append(f"Left out: {row}, which is no variable of the matrix.")
    for j in sorted(set(range(max(len(row.cells) for row in rows))) - columns):
        filled = [row for row in rows if any(c.isdigit() for c in "".join(row.cells[j : j + 1]))]
        if not filled or is_statistic(grid.heading(j)):
            continue
        if (
            j >= len(grid.headings) > 0
            and not grid.lengths
            and not all(is_unit(row.cells[j]) for row in filled)
        ):
            _refuse(
                filled[0],
                f"row {filled[0].label!r} has {filled[0].cells[j]!r} beyond its last column. Head "
                "or delete that column, and quote any decimal comma in a comma-separated file.",
            )
        name = (
            repr(grid.heading(j))
            if grid.heading(j)
            else f"with no heading that holds {filled[0].cells[j]!r}"
        )
        notes.append(f"Left out: the column {name}, which is no variable of the matrix.")


def find_members(grid: Grid, notes: list[str]) -> list[Member]:
    """Return the variables in their order."""
    core = [Member(grid.rows[i].label, i, j) for i, j in grid.own.items()]
    if len(core) > MAX_VARIABLES or not core:
        raise ValueError(f"A matrix has 2 to {MAX_VARIABLES} variables; found {len(core)}.")
    _check_headings(grid, notes)
    edges = _edges(grid, core)
    sides = {edge.row is None for edge in edges}
    doubtful = {edge.row is None for edge in edges if is_statistic(edge.label)}
    corner = len(sides) == 2 and len(doubtful) < 2 and not grid.shown
    edges = [edge for edge in edges if _admits(grid, edge, core, corner, notes)]
    members = sorted(core + [e for e in edges if e.row is not None], key=lambda m: m.row or 0)
    for edge in (edge for edge in edges if edge.row is None):
        # The variable that has no row is at the other end from one that has no column.
        if members[0].column is not None and (
            members[-1].column is None or (edge.column or 0) < (members[0].column or 0)
        ):
            members.insert(0, edge)
        else:
            members.append(edge)
    if grid.lengths:
        _check_steps(grid, members)
    _account(grid, members, notes)
    return members


def names_of(grid: Grid, members: list[Member], notes: list[str]) -> list[str]:
    """Return the variables' names, without the numbers that only count them."""
    labels = [member.label for member in members]
    if not any(labels):
        headings = [grid.heading(member.column or 0) for member in members]
        if all(headings) and len(set(headings)) == len(headings):
            return headings
        if any(headings):
            notes.append(
                f"The headings {grid.headings} do not fit the columns, which are numbered."
            )
        return [str(n + 1) for n in range(len(members))]
    if not all(labels):
        _refuse(
            grid.rows[members[labels.index("")].row or 0],
            "the row has values but no name; name it or delete it.",
        )
    parts = [numbered(label) for label in labels]
    numbers = [n - t for t, (n, _) in enumerate(parts) if n is not None]
    names = [
        name or re.sub(r"[\[\],]", "", label)
        for label, (_, name) in zip(labels, parts, strict=True)
    ]
    # "1 month" is a name if the header has it too, and "1. Age" is not.
    quoted = all(
        re.match(r"\d+ ", label) and label in grid.headings for label in labels[1:-1] or labels
    )
    in_order = len(set(numbers)) == 1 and len(numbers) >= len(labels) - 1 and len(numbers) > 1
    counted = all(bare_number(grid.heading(j)) is not None for j in list(grid.own.values())[:1])
    return (
        names
        if (in_order or (counted and len(numbers) == len(labels)))
        and not quoted
        and len(set(names)) == len(names)
        else labels
    )
