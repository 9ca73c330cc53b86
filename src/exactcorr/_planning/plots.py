"""Curves of a planning table, and the optional import of matplotlib."""

from typing import Any, Literal, NamedTuple, TypeAlias, get_args

import numpy as np
import pandas as pd

from .._inference.arguments import as_floats, choose
from .._inference.study import ROUNDING
from .combinations import MAX_ROWS

DepVar: TypeAlias = Literal["nobs", "effect_size", "effect size", "es", "alpha"]
#: The arguments `ax`, `title` and `plt_kwds`.
Canvas: TypeAlias = tuple[Any, str | None, dict[str, Any] | None]
# Sample sizes that differ by more than this factor get a logarithmic axis.
_LINEAR_RANGE = 50


class Labels(NamedTuple):
    """What a plot calls the effect, the quantity and the subject, and the level in words."""

    effect: str
    quantity: str
    subject: str
    level: str
    nobs: str = "Number of observations"


def pyplot() -> Any:
    """Return matplotlib's pyplot, or say how to install it."""
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError(
            "Plots need matplotlib. Install exactcorr's plot extra, with "
            "`pip install '.[plot]'` in its source folder, or run `pip install matplotlib`."
        ) from error
    return plt


def axes(ax: Any, **figure_options: Any) -> Any:
    """Return `ax`, or new axes if it is None."""
    if ax is not None:
        return ax
    return pyplot().subplots(layout="constrained", **figure_options)[1]


def axis_name(dep_var: str) -> str:
    """Return the argument that statsmodels' `dep_var` names."""
    name = choose("dep_var", dep_var, get_args(DepVar))
    return name if name in ("nobs", "alpha") else "effect_size"


def without_ends(name: str, points: Any, ends: tuple[float, ...]) -> Any:
    """Leave out of an axis the ends of its open range, as a linspace would include them."""
    if isinstance(points, range) and len(points) > MAX_ROWS:
        return points  # For the table to refuse.
    values = np.ravel(as_floats(name, points))
    overshot = (abs(values) > 1) & (abs(values) <= 1 + ROUNDING)
    at_end = np.isin(np.where(overshot, np.sign(values), values), ends)
    return points if at_end.all() else values[~at_end]


def draw_curves(
    table: pd.DataFrame, x: str, y: str, by: list[str], labels: Labels, canvas: Canvas
) -> Any:
    """Plot column `y` against `x`, with a curve for each combination of the columns `by`.

    The legend shows those that vary. If `y` is nobs it always shows the first, the goal.
    """
    sizing, names = y == "nobs", {"effect_size": labels.effect}
    varying = [name for name in by if table[name].nunique(dropna=False) > 1] or by[:1]
    if sizing:
        varying, names[by[0]] = list(dict.fromkeys([by[0], *varying])), labels.quantity.lower()
    ax, title, plt_kwds = canvas
    ax = axes(ax)
    for key, curve in table.groupby(varying, sort=False, dropna=False):
        parts = (f"{names.get(n, n)} = {_brief(v)}" for n, v in zip(varying, key, strict=True))
        curve = curve.sort_values(x)
        style = {"label": ", ".join(parts)}
        if curve[x][curve[y].notna()].nunique() == 1:  # One point makes no line.
            style["marker"] = "o"
        ax.plot(np.asarray(curve[x]), np.asarray(curve[y]), **{**style, **(plt_kwds or {})})

    if sizing and table[y].max() > _LINEAR_RANGE * table[y].min():
        ax.set_yscale("log")
    xlabel = {"nobs": labels.nobs, "effect_size": f"Effect size ({labels.effect})"}.get(x, x)
    ylabel = f"{labels.nobs}\n{labels.level}" if sizing else f"{labels.quantity} {labels.level}"
    ax.set(xlabel=xlabel, ylabel=ylabel.strip())
    if title is None:
        title = f"{'Sample size for' if sizing else labels.quantity + ' of'} {labels.subject}"
    ax.set_title(title, parse_math=False)
    ax.legend()
    return ax.figure


def _brief(value: Any) -> str:
    return value if isinstance(value, str) else "None" if pd.isna(value) else f"{value:.6g}"
