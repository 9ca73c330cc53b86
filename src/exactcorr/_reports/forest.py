"""A forest plot of a table of intervals."""

from typing import Any

import numpy as np
import pandas as pd

from .._planning.plots import axes

_INCHES_PER_ROW = 0.28
_MAX_INCHES = 60


def plot_intervals(table: pd.DataFrame, ax: Any = None) -> Any:
    """Draw each estimate with its interval, and return the figure.

    Parameters
    ----------
    table : DataFrame
        From `corr_table` or `RSquaredResults.terms`, or some of its rows. Groups get a
        colour each.
    ax : matplotlib Axes, optional
        Where to draw; by default, a new figure.

    Examples
    --------
    >>> import exactcorr as ec
    >>> from statsmodels.datasets import statecrime
    >>> figure = ec.plot_intervals(ec.corr_table(statecrime.load_pandas().data))
    """
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"table must be a DataFrame; got {type(table).__name__}.")
    groups = [""] * len(table)
    if {"x", "y", "r", "low", "high"} <= set(table.columns):
        estimate, xlabel = "r", "Correlation"
        labels = [f"{x} – {y}" for x, y in zip(table["x"], table["y"], strict=True)]
        keys = table.iloc[:, : list(table.columns).index("x")]
        if keys.shape[1]:
            rows = keys.itertuples(index=False, name=None)
            groups = [", ".join(map("{} = {}".format, keys.columns, row)) for row in rows]
    elif {"partial_r2", "low", "high"} <= set(table.columns):
        estimate, xlabel, labels = "partial_r2", "Partial R²", [str(term) for term in table.index]
    else:
        raise ValueError(
            f"table must come from corr_table() or terms(); got the columns {list(table.columns)}."
        )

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
        ax.hlines(y, part["low"], part["high"], color=f"C{g}")
        handles += ax.plot(part[estimate], y, "o", color=f"C{g}")
    ax.axvline(0, color="0.6", linewidth=0.8, zorder=0)
    ax.set_yticks(range(len(names)), names, parse_math=False, usetex=False)
    ax.set(xlabel=f"{xlabel}, with confidence interval", ylim=(max(len(names), 1) - 0.5, -0.5))
    ax.set_ylabel("Pair" if estimate == "r" else "Term")
    if any(group_names):
        # Names are set afterwards: a legend drops those that start with an underscore.
        legend = ax.legend(handles, ["group"] * len(handles))
        for text, name in zip(legend.get_texts(), group_names, strict=True):
            text.set(text=name, parse_math=False, usetex=False)
    return ax.figure
