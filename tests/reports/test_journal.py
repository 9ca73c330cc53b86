import doctest
import io

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import exactcorr as ec


@pytest.fixture
def table():
    rows = [
        ("a", "b", 50, 0.314, 0.041, 0.546, 0.03),
        ("a", "c", 50, -0.004, -0.281, 0.276, 0.98),
        ("b", "c", 50, -0.996, -1.0, -0.993, 1e-9),
    ]
    return pd.DataFrame(rows, columns=["x", "y", "nobs", "r", "low", "high", "pvalue"])


def test_layout(table):
    expected = pd.DataFrame(
        [
            ["—", "", ""],
            [".31* [.04, .55]", "—", ""],
            [".00 [-.28, .28]", "-1.00** [-1.00, -.99]", "—"],
        ],
        pd.Index(["1. a", "2. b", "3. c"], name="Variable"),
        ["1", "2", "3"],
    )
    before = table.copy()
    pd.testing.assert_frame_equal(ec.format_corr(table), expected)
    pd.testing.assert_frame_equal(table, before)


def test_options(table):
    def column(**options):
        return list(ec.format_corr(table, intervals=False, **options)["1"][1:])

    assert column(digits=3, stars=()) == column(digits=3, stars=None) == [".314", "-.004"]
    assert column(stars=[0.01, 0.1, 0.05]) == [".31**", ".00"]
    assert column(stars=0.03) == [".31", ".00"]
    table["pvalue_adjusted"] = [0.06, 1, 0]
    assert column() == [".31", ".00"]


def test_the_note(data):
    table = ec.corr_table(data[["a", "b"]], alpha=0.1, adjust="holm")
    assert ec.format_corr(table).attrs["note"] == (
        "Brackets hold 90% confidence intervals. * adjusted p < .05. ** adjusted p < .01."
    )
    table.attrs.clear()
    assert ec.format_corr(table, stars=()).attrs["note"] == "Brackets hold confidence intervals."


def test_groups_with_their_own_moments(data):
    data.loc[:4, "a"], data.loc[50:, "g"] = np.nan, None
    journal = ec.format_corr(ec.corr_table(data, by="g"), data, digits=3, stars=())
    assert journal.index.names == ["g", "Variable"]
    for at, (_, group) in enumerate(data.groupby("g", dropna=False)):
        panel, numbers = journal.iloc[4 * at : 4 * at + 4].droplevel(0), group.drop(columns="g")
        assert list(panel["M"]) == [f"{mean:z.3f}" for mean in numbers.mean()]
        assert list(panel["SD"]) == [f"{sd:.3f}" for sd in numbers.std()]
        assert np.allclose(ec.read_corr(panel.to_csv()), numbers.corr(), atol=5e-4, rtol=0)


@pytest.mark.parametrize("keep_attrs", [True, False])
def test_a_table_that_was_rearranged(data, keep_attrs):
    table = ec.corr_table(data, by="g")
    expected = ec.format_corr(table).sort_index()
    if not keep_attrs:
        table.attrs.clear()
    changed = [
        table.sort_values("r").reset_index(),
        table.sort_values("pvalue", ignore_index=True).assign(kept=True),
        table.set_index(["g", "x", "y"]),
        table.convert_dtypes(),
        pd.read_csv(io.StringIO(table.to_csv())),
    ]
    for other in changed:
        found = ec.format_corr(other).sort_index()
        assert found.to_csv() == expected.to_csv()


def test_pairs_that_are_absent_undefined_or_one_sided(table, data):
    table.loc[0, ["r", "low", "high", "pvalue"]] = np.nan
    assert list(ec.format_corr(table.drop(index=1))["1"]) == ["—", "NA", ""]
    one_sided = ec.format_corr(ec.corr_table(data[["a", "b"]], alternative="larger"))
    assert one_sided.iloc[1, 0].endswith(", 1.00]")


def test_names_that_are_not_text():
    data = pd.DataFrame(np.random.default_rng(3).normal(size=(9, 3)), columns=[7, ("a", 1), "M"])
    assert list(ec.format_corr(ec.corr_table(data), data).index) == ["1. 7", "2. ('a', 1)", "3. M"]


def test_refusals(table, data):
    grouped = ec.corr_table(data, by="g")
    for arguments, options, message in [
        ([table], {"digits": 0}, "digits must be a whole number"),
        ([table], {"digits": 2.5}, "digits must be a whole number"),
        ([table], {"stars": [5, 1]}, "stars must be levels"),
        ([table[:0]], {}, "must have rows"),
        ([data.corr(numeric_only=True)], {}, "the columns x and y"),
        ([table.drop(columns="low")], {}, "lacks the column 'low'"),
        ([grouped.drop(columns="g")], {}, "a pair more than once"),
        ([table, data.drop(columns="c")], {}, "names 'c', which is not among"),
        ([grouped, data[data.g != "top"]], {}, "no rows in the group"),
    ]:
        with pytest.raises(ValueError, match=message):
            ec.format_corr(*arguments, **options)
    with pytest.raises(TypeError, match="what corr_table returns"):
        ec.format_corr(np.eye(2))


def test_the_manuals_recipes_that_need_other_packages():
    pytest.importorskip("tabulate")
    pytest.importorskip("jinja2")
    text = (ROOT / "docs" / "matrices.md").read_text("utf-8").replace("# doctest: +SKIP", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, "matrices", None, 0)
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    assert runner.run(examples, clear_globs=False).failed == 0
    flat, escaped = examples.globs["flat"], examples.globs["escaped"]
    rural = flat[flat["area"] == "rural"]
    markdown = escaped(rural, r"([\\`*_|<>\[\]&~$])", r"\\\1").to_markdown(index=False)
    latex = rural.to_latex(index=False, escape=True)
    for written in rural.to_csv(index=False), rural.to_html(index=False), markdown, latex:
        assert list(ec.read_corr(written)) == ["<b>murder</b>", "poor|_%"]
