"""Curves of a planning table, and the optional import of matplotlib."""

from typing import Any

import numpy as np
import pandas as pd

from .._inference.arguments import choose
from .planner import Planner

_DEP_VARS = {
    "nobs": "nobs",
    "effect_size": "effect_size",
    "effect size": "effect_size",
    "es": "effect_size",
    "alpha": "alpha",
}


def axes(ax: Any, **figure_options: Any) -> Any:
    """Return `ax`, or new axes if it is None."""
    if ax is not None:
        return ax
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib. Install exactcorr's plot extra, with "
            "`pip install '.[plot]'` in its source folder, or run `pip install matplotlib`."
        ) from error
    return plt.subplots(layout="constrained", **figure_options)[1]


def plot_curves(
    planner: Planner,
    dep_var: str,
    given: dict[str, Any],
    design: dict[str, Any],
    effect_label: str,
    ax: Any,
    plt_kwds: dict[str, Any] | None,
    *,
    title: str,
    ylabel: str,
) -> Any:
    """Plot the planner's quantity against `dep_var`, a curve per other combination."""
    x = _DEP_VARS[choose("dep_var", dep_var, _DEP_VARS)]
    for name, value in given.items():
        if value is None:
            raise ValueError(f"A plot needs {name}; pass a number or a list of them.")
    table = planner._table(design, **given, **{planner._goal: None})
    inputs = [name for name in (*given, *design) if name != x and name in table]
    varying = [name for name in inputs if table[name].nunique(dropna=False) > 1] or inputs[:1]

    ax = axes(ax)
    names = {"effect_size": effect_label}
    for key, curve in table.groupby(varying, sort=False, dropna=False):
        parts = (f"{names.get(n, n)} = {_brief(v)}" for n, v in zip(varying, key, strict=True))
        curve = curve.sort_values(x)
        style = {"label": ", ".join(parts), **(plt_kwds or {})}
        ax.plot(np.asarray(curve[x]), np.asarray(curve[planner._goal]), **style)
    xlabel = {"nobs": "Number of observations", "effect_size": f"Effect size ({effect_label})"}
    ax.set(xlabel=xlabel.get(x, x), ylabel=ylabel)
    ax.set_title(title, parse_math=False)
    ax.legend()
    return ax.figure


def _brief(value: Any) -> str:
    return value if isinstance(value, str) else "None" if pd.isna(value) else f"{value:.6g}"
