from itertools import pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from numpy.testing import assert_allclose

import exactcorr as ec


def shades(ax):
    return ax.collections[0].get_array().filled(np.nan).reshape(len(ax.get_yticks()), -1)


def names(ax):
    return [[t.get_text() for t in side] for side in (ax.get_yticklabels(), ax.get_xticklabels())]


def cells(ax):
    return {text.get_position()[::-1]: text.get_text() for text in ax.texts}


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def items(count):
    rng = np.random.default_rng(count)
    values = rng.normal(size=(40, count)) + rng.normal(size=(40, 1)) * rng.normal(size=count)
    return pd.DataFrame(values).add_prefix("item ")


def test_a_triangle(states):
    states = states[["murder", "poverty", "urban"]]
    figure = ec.plot_corr(ec.corr_table(states))
    ax, scale = figure.axes
    r = states.corr().to_numpy()
    assert_allclose(shades(ax), [[r[1, 0], np.nan], r[2, :2]])
    assert names(ax) == [["poverty", "urban"], ["murder", "poverty"]]
    assert cells(ax) == {(0, 0): ".54**", (1, 0): ".30*", (1, 1): "−.20"}
    assert (scale.get_ylim(), scale.get_ylabel()) == ((-1, 1), "Pearson correlation")
    assert "N = 51. Stars mark correlations different from 0" in words(figure)
    assert "*" not in words(ec.plot_corr(ec.corr_table(states), stars=False))


def test_a_rectangle_whose_sides_overlap(data):
    ax = ec.plot_corr(ec.corr_table(data, ["b", "a"], ["a", "b", "c"])).axes[0]
    expected = data[["a", "b", "c"]].corr().loc[["b", "a"]]
    assert_allclose(shades(ax), expected.where(expected < 1))
    assert names(ax) == [["b", "a"], ["a", "b", "c"]]
    assert cells(ax)[0, 1] == cells(ax)[1, 0] == "—"


def test_a_panel_for_each_group_with_names_as_text(data):
    data = data.rename(columns={"a": r"$\broken{$", "g": "$^$", "c": "$_$"})
    figure = ec.plot_corr(ec.corr_table(data, by="$^$", controls="$_$").set_index("$^$"))
    figure.canvas.draw()
    assert "Partial Pearson correlations, controlling for $_$. N = 20 per group." in words(figure)
    for ax, (name, rows) in zip(figure.axes[:-1], data.groupby("$^$"), strict=True):
        assert ax.get_title() == f"$^$ = {name}"
        precision = np.linalg.inv(rows[[r"$\broken{$", "b", "$_$"]].corr())
        assert_allclose(shades(ax)[0, 0], -precision[0, 1] / np.sqrt(np.diag(precision)[:2].prod()))


@pytest.mark.parametrize(("count", "has_text"), [(3, True), (20, True), (30, False), (100, False)])
def test_every_size_is_legible(count, has_text):
    with pytest.warns(ec.ExactCorrWarning, match="undefined"):
        table = ec.corr_table(items(count).assign(**{"item 0": 1}))
    figure = ec.plot_corr(table)
    figure.draw_without_rendering()
    ax = figure.axes[0]
    assert [len(side) for side in names(ax)] == [count - 1] * 2
    boxes = [label.get_window_extent() for label in ax.get_yticklabels()]
    assert all(upper.y0 > lower.y1 - 1 for upper, lower in pairwise(boxes))
    cell = ax.get_window_extent().width / (count - 1)
    assert all(text.get_window_extent().width < cell for text in ax.texts)
    assert ("Stars" in words(figure)) == bool(ax.texts) == has_text
    marks = list(cells(ax).values()).count("NA") if has_text else len(ax.lines[0].get_xdata())
    assert marks == ax.collections[1].get_array().count() == count - 1


def test_names_that_cannot_all_be_read_are_thinned():
    ax = ec.plot_corr(ec.corr_table(items(40)), ax=plt.subplots(figsize=(3, 3))[1]).axes[0]
    assert 10 < len(names(ax)[0]) < 39
    assert names(ax)[0] == [f"item {row + 1}" for row in ax.get_yticks()]


def test_cells_smaller_than_a_pixel():
    table = pd.DataFrame({"x": "a", "y": range(400), "r": 0.1})
    with pytest.warns(ec.ExactCorrWarning, match="1 by 400 variables are smaller than a pixel"):
        ec.plot_corr(table, ax=plt.subplots(figsize=(3, 3))[1], stars=False)


@pytest.mark.parametrize("layout", [None, "constrained", "tight"])
def test_the_callers_axes_keep_the_note_in_sight(states, layout):
    figure, ax = plt.subplots(layout=layout)
    assert ec.plot_corr(ec.corr_table(states, method="robust"), ax=ax) is figure
    figure.draw_without_rendering()
    assert "approximate" in ax.get_xlabel()
    assert (ax.get_tightbbox().p0 >= 0).all()


def test_axes_for_groups_and_refusals(data):
    table = ec.corr_table(data, by="g")
    figure, panels = plt.subplots(1, 3, figsize=(10, 3))
    assert ec.plot_corr(table, ax=panels) is figure
    assert panels[2].get_title() == "g = top"
    many = pd.DataFrame({"g": range(65), "x": "a", "y": "b", "r": 0.1})
    for call, error, message in [
        (lambda: ec.plot_corr(table, ax=panels[0]), ValueError, "one for each group"),
        (lambda: ec.plot_corr(table, ax=figure), TypeError, "ax must be"),
        (lambda: ec.plot_corr(data.corr(numeric_only=True)), ValueError, "as from corr_table"),
        (lambda: ec.plot_corr(many), ValueError, "65 groups"),
        (lambda: ec.plot_corr(many[:1].assign(y="a")), ValueError, "two different variables"),
    ]:
        with pytest.raises(error, match=message):
            call()
