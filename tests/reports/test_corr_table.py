import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.multitest import multipletests
from support import DATA

import exactcorr as ec


def test_pairs_use_their_own_rows(data):
    data = data.drop(columns="g").mask(np.random.default_rng(0).random((60, 4)) < 0.15)
    table = ec.corr_table(data, alternative="larger", alpha=0.1)
    assert list(table) == ["x", "y", "nobs", "r", "low", "high", "pvalue"]
    assert len(table) == 6
    for row in table.itertuples():
        rows = data[[row.x, row.y]].dropna()
        peer = stats.pearsonr(rows[row.x], rows[row.y], alternative="greater")
        assert_allclose([row.nobs, row.r, row.pvalue], [len(rows), *peer], rtol=1e-10)
        assert_allclose(
            (row.low, row.high), ec.r_confint(row.r, row.nobs, alpha=0.1, alternative="larger")
        )


def test_scale_origin_and_an_outlier_outside_a_pairs_rows(data):
    data = data[["a", "b", "c"]].copy()
    data.loc[0, "b"] = np.nan
    expected = ec.corr_table(data).r
    assert_allclose(ec.corr_table(data * [1e9, 1e-9, 1] + [0, 0, 1e6]).r, expected, rtol=1e-8)
    data.loc[0, "a"] = 1e12
    assert ec.corr_table(data).r[0] == pytest.approx(expected[0], rel=1e-12)


def test_controls_are_listwise_and_may_be_categorical(data):
    data.loc[:2, "b"] = np.nan
    table = ec.corr_table(data, controls=["c", "g"])
    assert (table.nobs == 57).all()
    for row in table.itertuples():
        fit = smf.ols(f"{row.y} ~ {row.x} + c + g", data.dropna()).fit()
        assert row.pvalue == pytest.approx(fit.pvalues[row.x], rel=1e-9)
        assert np.sign(row.r) == np.sign(fit.params[row.x])


@pytest.mark.parametrize("options", [{}, {"controls": "c"}, {"method": "robust"}])
def test_groups(data, options):
    data.loc[data.g == "top", "g"] = None
    data.index = np.zeros(60)
    table = ec.corr_table(data.assign(h=1), by=["g", "h"], **options)
    assert list(table)[:3] == ["g", "h", "x"]
    for name in "low", "mid", "none":
        rows = data[data.g.fillna("none") == name].drop(columns="g")
        found = table[table.g.fillna("none") == name].iloc[:, 2:].reset_index(drop=True)
        pd.testing.assert_frame_equal(found, ec.corr_table(rows, **options))


def test_adjustment_counts_each_pair_once():
    data = pd.DataFrame(np.random.default_rng(1).normal(size=(30, 20)))
    data[1] += 2 * data[0]
    table = ec.corr_table(data, adjust="bonferroni")
    assert len(table) == 190
    assert table.pvalue_adjusted[0] == pytest.approx(190 * table.pvalue[0], abs=0)
    expected = multipletests(table.pvalue, method="fdr_bh")[1]
    assert_allclose(ec.corr_table(data, adjust="fdr_bh").pvalue_adjusted, expected)


def test_undefined_pairs_leave_the_rest_intact(data):
    data = data[["a", "b", "c"]].assign(a=data.a[:30], b=data.b[28:], k=0.1)
    with pytest.warns(ec.ExactCorrWarning, match=r"4 of 6 .*\('a', 'b'\).*Constant.*'k'") as caught:
        table = ec.corr_table(data, adjust="bonferroni")
    assert len(caught) == 1
    assert table.nobs[0] == 2
    assert (
        table.dropna().index.tolist()
        == table.dropna(how="all", subset=list(table)[3:]).index.tolist()
        == [1, 3]
    )
    assert table.pvalue_adjusted[1] == pytest.approx(2 * table.pvalue[1])


def test_a_column_that_a_control_copies(data):
    with pytest.warns(ec.ExactCorrWarning, match="determined by the controls: 'y'"):
        table = ec.corr_table(data[["a", "b", "y"]].assign(z=data.y + 1e6), controls="z")
    assert table.r.isna().tolist() == [False, True, True]


@pytest.mark.parametrize("controls", [(), "c"])
def test_a_matrix_gives_what_its_data_give(data, controls):
    data = data.drop(columns="g")
    expected = ec.corr_table(data, controls=controls, null=0.2)
    pd.testing.assert_frame_equal(
        ec.corr_table(data.cov(), nobs=60, controls=controls, null=0.2), expected
    )


def test_a_matrix_with_nobs_per_pair(data):
    data = data.drop(columns="g").mask(np.random.default_rng(0).random((60, 4)) < 0.15)
    counts = data.notna().astype(int).T @ data.notna()
    pd.testing.assert_frame_equal(ec.corr_table(data.corr(), nobs=counts), ec.corr_table(data))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: ec.corr_table(d), "'g' holds text"),
        (lambda d: ec.corr_table(d[["a"]]), "two variables"),
        (lambda d: ec.corr_table(d[["a", "b"]].assign(b=np.inf)), "'b' is infinite"),
        (lambda d: ec.corr_table(d[["a", "b"]], adjust="best"), "adjust must be"),
        (lambda d: ec.corr_table(d[["a", "b", "c"]].corr()), "give its nobs"),
        (lambda d: ec.corr_table(d[["a", "b"]].corr(), nobs=60, method="robust"), "raw data"),
        (lambda d: ec.corr_table(d[["a", "b"]].corr(), nobs=[60, 50]), "one number"),
        (lambda d: ec.corr_table(d.rename(columns={"g": "r"}), by="r"), "rename"),
        (
            lambda d: ec.corr_table(ec.read_corr(DATA / "matrices/indefinite.csv"), nobs=9),
            "eigenvalue",
        ),
    ],
)
def test_refusals(data, call, message):
    with pytest.raises(ValueError, match=message):
        call(data)
