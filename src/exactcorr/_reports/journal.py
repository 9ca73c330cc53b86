"""A table of correlations as the lower triangle that a journal prints."""

from __future__ import annotations

import graphlib
from collections.abc import Hashable, Sequence
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from .._inference.arguments import as_floats
from .._sources.columns import Variables
from .._sources.frames import as_frame, is_frame
from .._sources.roles import assign_roles
from .record import group_columns

_DIAGONAL, _UNDEFINED = "—", "NA"
# A double holds no more decimals of a correlation.
_MAX_DIGITS = 15


def _text(value: float, digits: int) -> str:
    """Return a number to fixed decimals, with no sign if that leaves zero."""
    return _UNDEFINED if np.isnan(value) else f"{value:z.{digits}f}"


def _correlation(value: float, digits: int) -> str:
    return _text(value, digits).replace("0.", ".")


def _levels(stars: Any) -> list[float]:
    levels = np.ravel(as_floats("stars", () if stars is None else stars))
    if not ((levels > 0) & (levels < 1)).all():
        raise ValueError(f"stars must be levels between 0 and 1, as (0.05, 0.01); got {stars!r}.")
    return sorted(set(levels.tolist()), reverse=True)


def _variables(table: pd.DataFrame) -> list[Hashable]:
    """Return the variables in the data's order, which has each x before its y."""
    pairs = list(dict.fromkeys(zip(table["x"], table["y"], strict=True)))
    names = list(dict.fromkeys(name for pair in pairs for name in pair))
    sorter = graphlib.TopologicalSorter[Hashable](dict.fromkeys(names, ()))
    for x, y in pairs:
        sorter.add(y, x)
    try:
        return list(sorter.static_order())
    except graphlib.CycleError:
        return names


def _cells(table: pd.DataFrame, digits: int, intervals: bool, levels: list[float]) -> list[str]:
    tested = "pvalue_adjusted" if "pvalue_adjusted" in table else "pvalue"
    needed = ["r", *["low", "high"] * intervals, *[tested] * bool(levels)]
    if missing := [label for label in needed if label not in table]:
        raise ValueError(f"table lacks the column {missing[0]!r}; pass what corr_table returns.")
    cells = []
    for r, *rest in table[needed].to_numpy(float, na_value=np.nan).tolist():
        cell = _correlation(r, digits) + "*" * sum(rest[-1] < level for level in levels)
        if intervals and not np.isnan(r):
            cell += f" [{_correlation(rest[0], digits)}, {_correlation(rest[1], digits)}]"
        cells.append(cell)
    return cells


def _rows_by_group(frame: pd.DataFrame, by: list[Hashable]) -> dict[tuple, list[int]]:
    """Return the positions of each group's rows, with None for a missing key."""
    keys = frame[by].astype(object)
    rows: dict[tuple, list[int]] = {}
    for position, key in enumerate(keys.where(keys.notna(), None).to_numpy().tolist()):
        rows.setdefault(tuple(key), []).append(position)
    return rows


def _moments(
    data: pd.DataFrame, names: list[Hashable], by: list[Hashable], keys: list[tuple], digits: int
) -> dict[str, list[str]]:
    """Return the columns M and SD, each variable's from all its values in the group."""
    assign_roles(data.columns, {"table": names + by}, None)
    numbers = pd.DataFrame(dict(enumerate(Variables(data, names, ()).values.values())))
    rows = _rows_by_group(data, by) if by else {(): slice(None)}
    if missing := [key for key in keys if key not in rows]:
        raise ValueError(f"data has no rows in the group {missing[0]}; pass the table's own data.")
    groups = [numbers.iloc[rows[key]] for key in keys]
    return {
        "M": [_text(mean, digits) for group in groups for mean in group.mean()],
        "SD": [_text(sd, digits) for group in groups for sd in group.std()],
    }


def _note(table: pd.DataFrame, intervals: bool, levels: list[float]) -> str:
    """Return the sentences that explain the brackets and the stars."""
    alpha = table.attrs.get("alpha")
    level = "" if alpha is None else f"{100 * (1 - alpha):.10g}% "
    p = "adjusted p" if "pvalue_adjusted" in table else "p"
    sentences = [f"Brackets hold {level}confidence intervals."] * intervals
    for count, bound in enumerate(levels, 1):
        sentences.append(f"{'*' * count} {p} < {np.format_float_positional(bound)[1:]}.")
    return " ".join(sentences)


def format_corr(
    table: Any,
    data: Any = None,
    *,
    digits: int = 2,
    intervals: bool = True,
    stars: float | Sequence[float] | None = (0.05, 0.01),
) -> pd.DataFrame:
    """Lay out the result of `corr_table` as a journal's lower triangle.

    Parameters
    ----------
    table : DataFrame
        From `corr_table`. It may have been sorted or filtered; a pair that it lacks is
        blank, and one that is undefined is "NA".
    data : DataFrame, optional
        The raw data, for the columns M and SD. These use all of a variable's values in
        the group, even where a correlation uses fewer rows.
    digits : int
        The number of decimals.
    intervals : bool
        Whether each correlation is followed by its interval, in brackets.
    stars : float or sequence of floats, or None
        A correlation gets a star for each of these levels that its p-value is below. The
        adjusted p-value is used if the table has one.

    Returns
    -------
    DataFrame
        Text, with a numbered row and column for each variable. Groups are stacked, under
        outer levels of the index. ``attrs["note"]`` explains the brackets and the stars.

    Examples
    --------
    >>> import exactcorr as ec
    >>> from statsmodels.datasets import statecrime
    >>> states = statecrime.load_pandas().data[["murder", "poverty", "urban"]]
    >>> ec.format_corr(ec.corr_table(states), states)
                    M     SD                 1                 2  3
    Variable
    1. murder    4.90   3.65                 —
    2. poverty  13.85   3.11  .54** [.31, .71]                 —
    3. urban    60.67  20.80   .30* [.02, .53]  -.20 [-.44, .08]  —
    """
    if not is_frame(table):
        raise TypeError(f"table must be what corr_table returns; got {type(table).__name__}.")
    table = as_frame(table, "table")
    if named := [name for name in table.index.names if name is not None and name not in table]:
        table = table.reset_index(named)  # Columns that were moved into the index.
    if "x" not in table or "y" not in table or table.empty:
        raise ValueError("table must have rows, and the columns x and y, as from corr_table.")
    if (
        isinstance(digits, bool)
        or not isinstance(digits, Integral)
        or not 0 < digits <= _MAX_DIGITS
    ):
        raise ValueError(f"digits must be a whole number from 1 to {_MAX_DIGITS}; got {digits!r}.")
    levels, intervals = _levels(stars), bool(intervals)
    by, names = group_columns(table), _variables(table)
    if table.duplicated([*by, "x", "y"]).any():
        raise ValueError(
            "table has a pair more than once. Keep the columns of its groups, before 'x', or "
            "format one group at a time."
        )
    groups = _rows_by_group(table, by)

    place = {name: i for i, name in enumerate(names)}
    ends = np.sort([[place[name] for name in table[side]] for side in "xy"], axis=0)
    cells = np.array(_cells(table, digits, intervals, levels), dtype=object)
    panels = np.full((len(groups), len(names), len(names)), "", dtype=object)
    for panel, rows in zip(panels, groups.values(), strict=True):
        panel[ends[1, rows], ends[0, rows]] = cells[rows]
        np.fill_diagonal(panel, _DIAGONAL)

    columns = {} if data is None else _moments(as_frame(data), names, by, list(groups), digits)
    columns |= {str(j + 1): panels[:, :, j].ravel().tolist() for j in range(len(names))}
    labels = [f"{i + 1}. {name}" for i, name in enumerate(names)]
    keys = [(*key, label) for key in groups for label in labels]
    index = pd.MultiIndex.from_tuples(keys) if by else pd.Index(labels)
    result = pd.DataFrame(columns, index.set_names([*by, "Variable"]))
    result.attrs["note"] = _note(table, intervals, levels)
    return result
