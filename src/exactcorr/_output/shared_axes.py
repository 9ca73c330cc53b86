"""The names that an earlier plot has put on an axis, which a later one must not change."""

from typing import Any, Literal


def sharing(ax: Any, side: Literal["x", "y"]) -> list[Any]:
    """Return all the panels that have this axis, `ax` among them."""
    shared = ax.get_shared_x_axes() if side == "x" else ax.get_shared_y_axes()
    return shared.get_siblings(ax)


def names_on(ax: Any, side: Literal["x", "y"]) -> dict[float, str]:
    """Return the axis's names by position, if it has any and something is drawn against them."""
    from matplotlib.category import StrCategoryLocator
    from matplotlib.ticker import FixedLocator

    axis = ax.xaxis if side == "x" else ax.yaxis
    is_named = isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator)
    if not is_named or not any(panel.has_data() for panel in sharing(ax, side)):
        return {}
    # An inner panel hides its labels, so they are asked of the formatter.
    ticks = axis.get_majorticklocs()
    return dict(zip(ticks, axis.get_major_formatter().format_ticks(ticks), strict=True))
