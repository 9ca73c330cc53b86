"""A forest plot of a table of intervals."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from .._inference.warning import warn
from .._planning.plots import axes
from .._reports.record import Record, group_columns
from .._sources.frames import as_frame
from . import captions
from .layout import rows_by_group, with_index_as_columns
from .lettering import PLAIN, POINTS_PER_INCH, inches, wrapped

# For each kind of table: the estimate, its limits, its name, and what a row is.
_KINDS = (
    ("r", "low", "high", "Correlation", "pair"),
    ("partial_r2", "low", "high", "Partial R²", "term"),
    ("change", "change_low", "change_high", "R² change", "step"),
    ("change", "low", "high", "R² change", "term"),
)
_INCHES_PER_ROW, _MAX_INCHES, _PLOT_INCHES = 0.28, 60, 5
_FONT = 10
# Each round of the style's colours has its own marker.
_MARKERS = "os^Dv<>PX*"
# More groups than this are too many to look up in a legend.
_MAX_LEGEND = 30


def _rows(table: pd.DataFrame, given: pd.Index, row: str) -> tuple[list[str], list[str]]:
    """Return the name and the group of each row; the table came with the columns `given`."""
    if row == "pair":
        names = [f"{x} – {y}" for x, y in zip(table["x"], table["y"], strict=True)]
        by = group_columns(table)
    elif row in table:
        names, by = list(map(str, table[row])), group_columns(table, [row])
        if table[row].is_unique:  # Then any columns before it are figures, moved there.
            by = [label for label in by if label not in given]
    else:
        names, by = list(map(str, table.index)), []
    groups = np.full(len(table), "", dtype=object)
    for key, members in rows_by_group(table, by).items():
        groups[members] = captions.group_name(by, key)
    if len(set(groups)) > _MAX_LEGEND:
        return list(map("{}, {}".format, names, groups)), [""] * len(table)
    return names, groups.tolist()


def _lines(names: list[str], groups: list[str]) -> tuple[np.ndarray, list[str]]:
    """Return the line of each row, and the lines' names. Only other groups share a line."""
    seen = Counter[tuple[str, str]]()
    lines: dict[tuple[str, int], int] = {}
    positions = []
    for name, group in zip(names, groups, strict=True):
        seen[name, group] += 1
        positions.append(lines.setdefault((name, seen[name, group]), len(lines)))
    if repeated := [name for name, count in lines if count > 1]:
        warn(
            f"table has {repeated[0]!r} more than once, so several lines have that name. To tell "
            "them apart, put a column of groups first, or give pandas.concat its keys."
        )
    return np.array(positions), [name for name, _ in lines]


def _label(record: Record, quantity: str, estimate: str) -> str:
    if estimate == "r":
        quantity = captions.coefficient(record) + captions.conditions(record)
    if estimate == "change":
        record = record._replace(exact=False)
    label = f"{quantity}, with {captions.interval(record)}"
    if record.cluster is not None:
        label += f", allowing for clustering by {record.cluster}"
    return label


def plot_intervals(table: Any, ax: Any = None) -> Any:
    """Draw each estimate with its interval, and return the figure.

    Parameters
    ----------
    table : DataFrame
        From `corr_table`, `step_table`, `RSquaredResults.terms` or
        `RSquaredResults.semipartials`, or some of its rows. Groups, in its first columns
        or in its index, differ in colour and marker. More than 30 are named on the axis.
    ax : matplotlib Axes, optional
        Where to draw; by default, a new figure.

    Returns
    -------
    matplotlib Figure
        Its horizontal axis says what was estimated, and with which interval.

    See Also
    --------
    plot_corr : A heat map, which suits many pairs.

    Examples
    --------
    >>> import exactcorr as ec
    >>> from statsmodels.datasets import statecrime
    >>> figure = ec.plot_intervals(ec.corr_table(statecrime.load_pandas().data))
    """
    given = as_frame(table, "table")
    table = with_index_as_columns(given)
    for estimate, low, high, quantity, row in _KINDS:  # noqa: B007
        if {estimate, low, high, *(("x", "y") if row == "pair" else ())} <= set(table.columns):
            break
    else:
        raise ValueError(
            "table must come from corr_table(), step_table(), terms() or semipartials(); got the "
            f"columns {list(given.columns)}."
        )
    names, groups = _rows(table, given.columns, row)
    position, names = _lines(names, groups)
    member, group_names = pd.factorize(np.array(groups, dtype=object))

    is_new, has_legend = ax is None, any(group_names)
    width = 0.7 + inches(names, _FONT) + _PLOT_INCHES + 0.8 * has_legend
    height = 1.5 + _INCHES_PER_ROW * len(names) * max(1, len(group_names) * 0.6)
    height = min(max(height, 1 + 0.22 * len(group_names)), _MAX_INCHES)
    ax = axes(ax, figsize=(width + inches(group_names, _FONT), height))
    from matplotlib import rcParams  # Here, after axes() has said how to install it.

    handles, colours = [], len(rcParams["axes.prop_cycle"])
    for g in range(len(group_names)):
        part, marker = table[member == g], _MARKERS[g // colours % len(_MARKERS)]
        y = position[member == g] + 0.7 * ((g + 0.5) / len(group_names) - 0.5)
        # Lines and points apart, since an R² can lie outside its own interval.
        ax.hlines(y, part[low], part[high], color=f"C{g}")
        handles += ax.plot(part[estimate], y, marker, color=f"C{g}")
    ax.axvline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.set_yticks(range(len(names)), names, **PLAIN)
    if is_new and (room := 0.9 * POINTS_PER_INCH * height / max(len(names), 1)) < _FONT:
        ax.tick_params("y", labelsize=room)
    ax.set(ylim=(max(len(names), 1) - 0.5, -0.5), ylabel=row.capitalize())
    label = _label(Record.of(table), quantity, estimate)
    ax.set_xlabel(wrapped(label, _PLOT_INCHES, _FONT), **PLAIN)
    if has_legend:
        beside = {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False}
        # Names are set afterwards: a legend drops those that start with an underscore.
        legend = ax.legend(handles, ["group"] * len(handles), **(beside if is_new else {}))
        for text, name in zip(legend.get_texts(), group_names, strict=True):
            text.set(text=name, **PLAIN)
    return ax.figure
