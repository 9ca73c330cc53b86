"""Changes, semipartials, steps, comparisons and the cross-validity, from data."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import assert_rate, ols

import exactcorr as ec
from exactcorr._numerics import contrasts, ellipse, laws

FORMULAS = "y ~ g", "y ~ g + a", "y ~ g + a + b + c"
BLOCKS = ["g", "a", ["b", "c"]]


def test_the_change_from_a_fit(data):
    small, full = ols("y ~ g + a", data), ols("y ~ g + a + b + c", data)
    found = ec.from_ols(full, restricted=small).change([0.05, 0.1], alternative="larger")
    options = {"k_controls": 3, "alpha": [0.05, 0.1], "alternative": "larger"}
    assert_allclose(found, ec.r2_change(full.rsquared, small.rsquared, 60, 2, **options), rtol=1e-8)
    assert found.pvalue[0] == pytest.approx(full.compare_f_test(small)[1], rel=1e-9)
    whole = ec.from_ols(full)
    for method, other in ("normal", "exact"), ("robust", "robust"):
        assert_allclose(whole.change(method=method)[1:3], whole.conf_int(method=other))


def test_refused_changes(data):
    fixed = ec.from_data(data, "y", controls="a", model="fixed")
    for call in fixed.change, fixed.semipartials:
        with pytest.raises(ValueError, match="needs sampled predictors"):
            call()
        with pytest.raises(ValueError, match="no exact interval"):
            call(method="exact")


def test_the_semipartial_of_the_reference():
    b = 0.3**0.5
    matrix = [[1], [b, 1], [0, 0, 1], [-0.4 * 0.7**0.5, 0, 0, 1]]
    row = ec.from_corr(matrix, 60, 0, 3, controls=[1, 2]).semipartials().iloc[0]
    assert_allclose([row.r_low, row.r_high], [-0.5216239, -0.1295485], atol=5e-8, rtol=0)


@pytest.mark.parametrize("method", ["normal", "robust"])
def test_semipartials(data, method):
    full = ols("y ~ a + b + c + g", data)
    table = ec.from_ols(full).semipartials(0.1, method=method)
    assert list(table) == [
        "df",
        "change",
        "low",
        "high",
        "pvalue",
        "semipartial_r",
        "r_low",
        "r_high",
    ]
    assert table.loc["g"].isna().tolist() == [False] * 5 + [True] * 3
    for term in "abc":
        others = " + ".join(t for t in "abcg" if t != term)
        left, row = ols(f"{term} ~ {others}", data).resid, table.loc[term]
        assert row.semipartial_r == pytest.approx(np.corrcoef(left, data.y)[0, 1])
        assert row.r_low < row.semipartial_r < row.r_high
        assert_allclose(row.iloc[1:5], ec.from_ols(full, tested=term).change(0.1, method=method))
    with pytest.warns(ec.ExactCorrWarning, match="change for 'a', 'd' is undefined"):
        table = ec.from_data(data.assign(d=2 * data.a), "y").semipartials(method=method)
    assert table.low.isna().tolist() == [True, False, False, False, True]


def test_the_robust_change_against_a_jackknife_by_refitting(data):
    data = data.assign(y=data.y + np.exp(data.b), a=np.exp(data.a))

    def logs(rows):
        total, small, full = (ols(f"y ~ {x}", rows).ssr for x in ("1", "b", "b + a"))
        return np.log([small / full, total / small])

    replicates, unknowns = np.array([logs(data.drop(i)) for i in data.index]).T, []
    for values, log, df in zip(replicates, logs(data), (57, 58), strict=True):
        d2 = (values - values.mean()) ** 2
        variance = 59 / 60 * (d2.sum() + 1.5 * (d2**2).sum() / d2.sum())
        effective = min(df, (-4 * np.expm1(-log) + 8 * df / 60**3) / variance)
        unknowns.append(ellipse.Unknown(laws.Mixture.random(1.0, effective), np.expm1(log)))
    expected = contrasts.change(*unknowns, np.corrcoef(replicates)[0, 1]).limits(1.959963984540054)
    found = ec.from_data(data, "y", "a", controls="b").change(method="robust")
    assert_allclose(found[1:3], expected, rtol=1e-7)


@pytest.mark.parametrize("method", ["normal", "robust"])
def test_steps_from_fits_frames_and_matrices(data, method):
    data.loc[:3, "c"] = np.nan
    fits = [ols(formula, data.dropna()) for formula in ("y ~ 1", *FORMULAS)]
    table = ec.step_table(data, "y", BLOCKS, method=method)
    assert list(table) == [
        *("nobs", "k_predictors", "rsquared", "low", "high", "rsquared_adj", "change"),
        *("change_low", "change_high", "fvalue", "df_num", "df_denom", "pvalue"),
    ]
    pd.testing.assert_frame_equal(ec.step_table(fits[1:], method=method), table)
    for small, full, row in zip(fits, fits[1:], table.itertuples(), strict=False):
        f, p, df = full.compare_f_test(small)
        expected = 56, full.df_model, full.rsquared, full.rsquared_adj, f, df, full.df_resid
        found = row.nobs, row.k_predictors, row.rsquared, row.rsquared_adj, row.fvalue
        assert_allclose((*found, row.df_num, row.df_denom), expected)
        change = ec.from_ols(full, restricted=small).change(method=method)
        assert_allclose([row.change, row.change_low, row.change_high, row.pvalue], change)
        assert method == "robust" or row.pvalue == pytest.approx(p, rel=1e-9)
    with_intercept = ec.step_table(fits, method=method)
    assert_allclose(with_intercept[1:], table)
    assert with_intercept.rsquared[1] == 0

    blocks = {"first": "a", "then": ["b", "c"]}
    expected = ec.step_table(data, "y", blocks)
    assert list(expected.index) == ["first", "then"]
    matrix = data.dropna().drop(columns="g").corr()
    pd.testing.assert_frame_equal(ec.step_table(matrix, "y", blocks, nobs=56), expected)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: ec.step_table([ols("y ~ a", d), ols("y ~ b + c", d)]), "fit 1 is not nested"),
        (lambda d: ec.step_table([ols("y ~ a + b", d), ols("y ~ a", d)]), "swap"),
        (lambda d: ec.step_table([ols("y ~ a", d), ols("y ~ a + b", d[1:])]), "other rows"),
        (lambda d: ec.step_table(d, "y"), "blocks must be"),
        (lambda d: ec.step_table(d, "y", "a"), "blocks must be"),
        (lambda d: ec.step_table(d, "y", ["a", []]), "no predictor"),
        (lambda d: ec.step_table(d, "y", ["a", ["a", "b"]]), "in block 1 and again in block 2"),
        (lambda d: ec.step_table(d.assign(b=2 * d.a), "y", ["a", "b"]), "add nothing"),
        (lambda d: ec.step_table(d, "y", BLOCKS, method="exact"), "no exact interval"),
        (lambda d: ec.step_table(np.eye(2), 0, [1], nobs=9, method="robust"), "raw data"),
    ],
)
def test_refused_steps(data, call, message):
    with pytest.raises(ValueError, match=message):
        call(data)


def test_a_robust_covariance_is_not_ignored_in_silence(data):
    with pytest.warns(ec.ExactCorrWarning, match="ignore the fit's HC3"):
        ec.step_table([ols(formula, data, cov_type="HC3") for formula in FORMULAS])


def test_comparing_groups_and_partial_correlations(data):
    two = data[data.g != "mid"][::-1]
    table = ec.corr_table(two[["g", "y", "a", "c"]], by="g", controls="c")
    assert list(table.g) == ["low", "top"]
    expected = ec.r_compare(table.r[0], 20, table.r[1], 20, k_controls=1, null=0.1)
    assert_allclose(ec.corr_compare(two, ("y", "a"), by="g", controls="c", null=0.1), expected)

    left = pd.DataFrame({name: ols(f"{name} ~ g + c", data).resid for name in "yab"})
    expected = ec.corr_compare(left.corr(), ("y", "a"), ("b", "y"), nobs=57)
    assert_allclose(ec.corr_compare(data, ("a", "y"), ("y", "b"), controls=["g", "c"]), expected)


@pytest.mark.parametrize("method", ["normal", "robust"])
@pytest.mark.parametrize("design", [{"other": ("y", "b")}, {"other": ("b", "c")}, {"by": "half"}])
def test_a_comparisons_test_and_interval_agree(data, design, method):
    data["half"] = abs(data.a) > 0.7
    found = ec.corr_compare(data, ("y", "a"), **design, alpha=0.1, method=method)
    at_limits = ec.corr_compare(data, ("y", "a"), **design, null=found[1:3], method=method)
    assert_allclose(at_limits.pvalue, 0.1, rtol=1e-6)
    at_p = ec.corr_compare(data, ("y", "a"), **design, alpha=found.pvalue, method=method)
    assert min(abs(at_p.low), abs(at_p.high)) < 1e-9


def test_the_robust_comparison_covers_on_skewed_data():
    rng = np.random.default_rng(0)
    covered = {"normal": [], "robust": []}
    for _ in range(200):
        y, a, b = rng.exponential(size=(3, 150)) ** 1.5
        frame = {"y": y + a, "a": a, "b": b}
        for method, hits in covered.items():
            found = ec.corr_compare(frame, ("y", "a"), ("y", "b"), method=method)
            hits.append(found.low <= 0.5**0.5 <= found.high)
    assert np.mean(covered["normal"]) < 0.9
    assert stats.binomtest(sum(covered["robust"]), 200, 0.93, alternative="less").pvalue > 0.05


def test_incomplete_rows_are_left_out_of_both_pairs(data):
    data.loc[:4, "b"] = np.nan
    with pytest.warns(ec.ExactCorrWarning, match="5 incomplete rows"):
        found = ec.corr_compare(data, ("y", "a"), ("y", "b"))
    assert found == ec.corr_compare(data.dropna(), ("y", "a"), ("y", "b"))


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda d: d, {"other": ("a", "y")}, "same correlation"),
        (lambda d: d.assign(b=3 * d.a + 1), {"other": ("y", "b")}, "same correlation"),
        (lambda d: d, {"other": ("b", "b")}, "two different variables"),
        (lambda d: d, {}, "either other"),
        (lambda d: d, {"other": ("y", "b"), "by": "g"}, "either other"),
        (lambda d: d, {"by": "g"}, "exactly two groups.*got 3"),
        (lambda d: d[d.g == "low"], {"by": "g"}, "exactly two groups.*got 1"),
        (lambda d: d.assign(g=d.g.where(d.g == "low")), {"by": "g"}, "no key missing"),
        (lambda d: d.assign(g=d.index < 3), {"by": "g"}, "needs 4 complete rows"),
        (lambda d: d.assign(b=1), {"other": ("y", "b")}, "'b' is constant"),
        (lambda d: d, {"other": ("y", "b"), "method": "exact"}, "no exact interval"),
    ],
)
def test_refused_comparisons(data, change, options, message):
    with pytest.raises(ValueError, match=message):
        ec.corr_compare(change(data), ("y", "a"), **options)


def with_rsquared(r2, nobs, k):
    matrix = np.eye(k + 1)
    matrix[0, 1] = matrix[1, 0] = r2**0.5
    return ec.from_corr(matrix, nobs, 0)


def test_the_cross_validity_bound():
    result = with_rsquared(0.499, 37, 4)
    assert result.cross_validity() == pytest.approx(0.1564929, abs=5e-8)
    assert result.cross_validity(method="plug-in") == pytest.approx(0.3773887, abs=5e-8)
    assert (np.diff(result.cross_validity([0.3, 0.5, 0.9, 0.99])) < 0).all()
    one = with_rsquared(0.499, 37, 1)
    assert one.cross_validity() == pytest.approx(one.conf_int(alternative="larger").low)
    assert (
        with_rsquared(0.01, 37, 4).cross_validity(),
        with_rsquared(1, 37, 4).cross_validity(),
    ) == (0, 1)
    with pytest.warns(ec.ExactCorrWarning, match="pass 0.95"):
        result.cross_validity(0.05)


def test_the_cross_validity_bound_holds_for_equations_fitted_to_raw_data():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(3000, 50, 4))
    y = x[..., :1] + rng.normal(size=(3000, 50, 1))
    x, y = x - x.mean(axis=1, keepdims=True), y - y.mean(axis=1, keepdims=True)
    slopes = np.linalg.pinv(x) @ y
    r2 = ((x @ slopes) ** 2).sum(axis=(1, 2)) / (y**2).sum(axis=(1, 2))
    validity = 0.5 * slopes[:, 0, 0] ** 2 / (slopes**2).sum(axis=(1, 2))
    grid = np.linspace(r2.min(), r2.max(), 25)
    bounds = np.interp(r2, grid, [with_rsquared(each, 50, 4).cross_validity() for each in grid])
    assert_rate(bounds <= validity, 0.95)


@pytest.mark.filterwarnings("ignore:.*(so small|is biased)")
def test_a_robust_semipartial_agrees_with_its_own_row(states):
    rng = np.random.default_rng(0)
    samples = rng.normal(size=(15, 40, 4)) / np.sqrt(rng.chisquare(4, (15, 40, 1)))
    samples[..., 0] += samples[..., 1:] @ [0.4, -0.3, 0.1]
    results = [ec.from_data(rows, 0) for rows in samples]
    results.append(
        ec.from_data(states, "murder", ["poverty", "hs_grad", "urban", "white", "single"])
    )
    table = pd.concat(result.semipartials(method="robust") for result in results)
    assert ((table.r_low * table.r_high > 0) == (table.pvalue < 0.05)).all()
    furthest = np.maximum(table.r_low**2, table.r_high**2)
    clear = table.pvalue < 0.5  # Beyond that, an R² has a lower upper limit than its root's square.
    assert_allclose(furthest[clear], table.high[clear], rtol=0.02)


def test_two_groups_say_how_many_rows_they_leave_out(data):
    data["half"] = data.index < 30
    data.loc[::2, "a"] = np.nan
    with pytest.warns(ec.ExactCorrWarning, match="15 and 15 rows.*30 incomplete"):
        ec.corr_compare(data, ("y", "a"), by="half")
    assert ec.corr_compare(data, ("y", "b"), by="half").pvalue > 0
