import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import exactcorr as ec


def test_forest_plots_keep_names_as_text(data):
    data = data.rename(columns={"a": r"$\broken{$", "g": "_$^$"})
    table = ec.corr_table(data, by="_$^$")
    figure = ec.plot_intervals(table)
    figure.canvas.draw()
    (ax,) = figure.axes
    assert ax.get_yticklabels()[0].get_text() == r"$\broken{$ – b"
    assert [t.get_text() for t in ax.get_legend().get_texts()] == [
        f"_$^$ = {g}" for g in ("low", "mid", "top")
    ]
    assert_allclose(ax.lines[0].get_xdata(), table.r[:6])
    assert_allclose(np.array(ax.collections[0].get_segments())[..., 0], table[["low", "high"]][:6])

    terms = ec.from_data(data, "y").terms()
    ax.clear()
    assert ec.plot_intervals(terms, ax=ax) is figure
    figure.canvas.draw()
    assert_allclose(ax.lines[0].get_xdata(), terms.partial_r2)
    with pytest.raises(ValueError, match="must come from"):
        ec.plot_intervals(data)


def test_the_new_tables_are_drawn(data):
    steps = ec.step_table(data, "y", {"$group": "g", "scores": ["a", "b"]}, alpha=0.1)
    for table, limits, labels in [
        (steps, ["change_low", "change_high"], ["$group", "scores"]),
        (ec.from_data(data, "y").semipartials(0.1).reset_index(), ["low", "high"], list("abcg")),
    ]:
        figure = ec.plot_intervals(table)
        figure.canvas.draw()
        (ax,) = figure.axes
        assert_allclose(ax.lines[0].get_xdata(), table.change)
        assert_allclose(np.array(ax.collections[0].get_segments())[..., 0], table[limits])
        assert [label.get_text() for label in ax.get_yticklabels()] == labels
        assert ax.get_xlabel() == "R² change, with approximate 90% confidence interval"


def test_row_numbers_are_not_groups(data):
    def legend(table):
        found = ec.plot_intervals(table).axes[0].get_legend()
        return found and [text.get_text() for text in found.get_texts()]

    plain, grouped = ec.corr_table(data.drop(columns="g")), ec.corr_table(data, by="g")
    assert legend(plain.reset_index()) is legend(plain.rename_axis("row").reset_index()) is None
    assert legend(grouped.reset_index().reset_index()) == ["g = low", "g = mid", "g = top"]
    assert legend(pd.concat({1: plain, 2: plain}).reset_index()) == ["level_0 = 1", "level_0 = 2"]
