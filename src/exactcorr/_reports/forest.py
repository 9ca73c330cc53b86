"""A forest plot of a table of intervals."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from .._planning.plots import axes
from .._sources.frames import as_frame
from .record import group_columns

# For each kind of table: the estimate, its limits, its name, and what a row is.
_KINDS = (
    ("r", "low", "high", "Correlation", "pair"),
    ("partial_r2", "low", "high", "Partial R²", "term"),
    ("change", "change_low", "change_high", "R² change", "step"),
    ("change", "low", "high", "R² change", "term"),
)
_INCHES_PER_ROW = 0.28
_MAX_INCHES = 60


def _labels(table: pd.DataFrame, row: str) -> tuple[list[str], list[str]]:
    """Return the name and the group of each row."""
    groups = [""] * len(table)
    if row != "pair":
        return [str(name) for name in table.get(row, table.index)], groups
    if keys := group_columns(table):
        values = table[keys].itertuples(index=False, name=None)
        groups = [", ".join(map("{} = {}".format, keys, each)) for each in values]
    return [f"{x} – {y}" for x, y in zip(table["x"], table["y"], strict=True)], groups


def plot_intervals(table: Any, ax: Any = None) -> Any:
    """Draw each estimate with its interval, and return the figure.

    Parameters
    ----------
    table : DataFrame
        From `corr_table`, `step_table`, `RSquaredResults.terms` or
        `RSquaredResults.semipartials`, or some of its rows. Groups get a colour each.
    ax : matplotlib Axes, optional
        Where to draw; by default, a new figure.

    Examples
    --------
    >>> import exactcorr as ec
    >>> from statsmodels.datasets import statecrime
    >>> figure = ec.plot_intervals(ec.corr_table(statecrime.load_pandas().data))
    """
    table = as_frame(table, "table")
    for estimate, low, high, quantity, row in _KINDS:  # noqa: B007
        if {estimate, low, high, *(("x", "y") if row == "pair" else ())} <= set(table.columns):
            break
    else:
        raise ValueError(
            "table must come from corr_table(), step_table(), terms() or semipartials(); got the "
            f"columns {list(table.columns)}."
        )
    labels, groups = _labels(table, row)
    level = f"{100 * (1 - table.attrs['alpha']):.6g}% " if "alpha" in table.attrs else ""
    xlabel = f"{quantity}, with {'approximate ' * (estimate == 'change')}{level}confidence interval"

    position, names = pd.factorize(np.array(labels, dtype=object))
    member, group_names = pd.factorize(np.array(groups, dtype=object))
    height = 1.3 + _INCHES_PER_ROW * len(names) * max(1, len(group_names) * 0.6)
    ax = axes(ax, figsize=(6.4, min(height, _MAX_INCHES)))
    handles = []
    for g in range(len(group_names)):
        part, y = (
            table[member == g],
            position[member == g] + 0.7 * ((g + 0.5) / len(group_names) - 0.5),
        )
        # Lines and points apart, since an R² can lie outside its own interval.
        ax.hlines(y, part[low], part[high], color=f"C{g}")
        handles += ax.plot(part[estimate], y, "o", color=f"C{g}")
    ax.axvline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.set_yticks(range(len(names)), names, parse_math=False, usetex=False)
    ax.set(xlabel=xlabel, ylim=(max(len(names), 1) - 0.5, -0.5))
    ax.set_ylabel(row.capitalize())
    if any(group_names):
        # Names are set afterwards: a legend drops those that start with an underscore.
        legend = ax.legend(handles, ["group"] * len(handles))
        for text, name in zip(legend.get_texts(), group_names, strict=True):
            text.set(text=name, parse_math=False, usetex=False)
    return ax.figure
