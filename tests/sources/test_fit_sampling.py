"""The clusters, weights and covariances that fits bring with them."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from support import notes, ols

import exactcorr as ec


@pytest.fixture
def data(data):
    rows = np.arange(60)
    return data.assign(id=rows % 20, w=rows % 7 + 1.0).set_axis([f"row {i}" for i in rows])


def clustered(formula, data, groups, cov_type="cluster"):
    return ols(formula, data, cov_type=cov_type, cov_kwds={"groups": groups})


def stripped(fit):
    assert np.isfinite(fit.rsquared)
    fit.remove_data()
    return fit


@pytest.mark.parametrize("cov_type", ["cluster", "cluster-crv3", "cluster-jk"])
def test_a_fits_own_groups_are_the_clusters(data, cov_type):
    if cov_type != "cluster" and sm.__version__ < "0.15":
        pytest.skip("needs statsmodels 0.15")
    fit = clustered("y ~ a + b", data, data.id, cov_type)
    expected = ec.from_data(data, "y", ["a", "b"], cluster="id")
    for result in ec.from_ols(fit), ec.from_ols(pickle.loads(pickle.dumps(fit))):
        assert result.n_clusters == 20
        assert str(result.summary()) == str(expected.summary())
    steps = ec.step_table(data, "y", ["a", "b"], cluster="id")
    pd.testing.assert_frame_equal(ec.step_table([ols("y ~ a", data), fit]), steps)
    plain = [ols("y ~ a", data), ols("y ~ a + b", data)]
    pd.testing.assert_frame_equal(ec.step_table(plain, cluster="id"), steps)


def test_a_dummy_for_each_cluster(data):
    result = ec.from_ols(clustered("y ~ a + C(id)", data, data.id), tested="a")
    expected = ec.from_data(data, "y", "a", controls="id", cluster="id")
    assert_allclose([*result.conf_int(), *result.test()], [*expected.conf_int(), *expected.test()])


def test_clusters_are_matched_to_the_rows_that_were_fitted(data):
    data.loc[["row 3", "row 44"], "a"] = np.nan
    fit, expected = ols("y ~ a", data), ec.from_data(data, "y", "a", cluster="id").conf_int()
    for given in "id", data.id, data.id[::-1], data.id.to_numpy(), list(data.dropna().id):
        assert ec.from_ols(fit, cluster=given).conf_int() == pytest.approx(expected)
    twice = data.set_axis([0, 1] * 30)
    assert ec.from_ols(ols("y ~ a", twice), cluster="id").conf_int() == pytest.approx(expected)
    arrays = sm.OLS(data.y.to_numpy(), sm.add_constant(data.a.to_numpy()), missing="drop").fit()
    assert ec.from_ols(arrays, cluster=data.id).conf_int() == pytest.approx(expected)
    assert ec.from_ols(fit, cluster=data.id.mask(data.index == "row 0")).nobs == 57


def test_a_frame_that_was_reordered_after_the_fit(data):
    fit = ols("y ~ a", data)
    data.index = data.index[::-1]
    with pytest.raises(ValueError, match="frame has changed since"):
        ec.from_ols(fit, cluster="id")


def test_weighted_fits(data):
    data.loc["row 5", "w"] = 0
    small, fit = (smf.wls(f, data, weights=data.w).fit() for f in ("y ~ a", "y ~ a + b + g"))
    result, expected = ec.from_ols(fit), ec.from_data(data, "y", ["a", "b", "g"], weights="w")
    assert (result.nobs, result.rsquared) == (59, pytest.approx(fit.rsquared, rel=1e-12))
    assert result.conf_int() == pytest.approx(expected.conf_int())
    partial = ec.from_ols(fit, restricted=small)
    assert partial.rsquared == pytest.approx(1 - fit.ssr / small.ssr)
    assert partial.change().estimate == pytest.approx(fit.rsquared - small.rsquared)
    steps = ec.step_table(data, "y", ["a", ["b", "g"]], weights="w")
    pd.testing.assert_frame_equal(ec.step_table([small, fit]), steps)


def weighted(data):
    return smf.wls("y ~ a + b", data, weights=data.w).fit()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda d: ec.from_ols(ols("y ~ a", d), cluster="school"), "cluster names 'school'"),
        (lambda d: ec.from_ols(ols("y ~ a", d), cluster=[1, 2, 3]), "3 values.*60 rows"),
        (lambda d: ec.from_ols(ols("y ~ a", d), cluster=d[["id", "g"]]), "one value for each"),
        (lambda d: ec.from_ols(ols("y ~ a", d), cluster=d.id.reset_index(drop=True)), "index"),
        (lambda d: ec.from_ols(stripped(ols("y ~ a", d)), cluster="id"), "remove_data"),
        (lambda d: ec.from_ols(stripped(weighted(d))), "remove_data.*weights"),
        (lambda d: ec.from_ols(weighted(d)).test(method="exact"), "the weights"),
        (lambda d: ec.from_ols(weighted(d), restricted=ols("y ~ a", d)), "different weights"),
        (lambda d: ec.step_table([ols("y ~ a", d)], weights="w"), "Refit them with WLS"),
        (
            lambda d: ec.step_table([clustered("y ~ a", d, d.id), clustered("y ~ a + b", d, d.w)]),
            "different clusters",
        ),
    ],
)
def test_refusals(data, call, message):
    with pytest.raises(ValueError, match=message):
        call(data)


@pytest.mark.parametrize(
    "fit",
    [
        lambda d: clustered("y ~ a + b", d, d[["id", "w"]].to_numpy(int)),
        lambda d: ols("y ~ a + b", d, cov_type="HAC", cov_kwds={"maxlags": 2}),
        lambda d: stripped(clustered("y ~ a + b", d, d.id)),
    ],
)
def test_dependence_that_cannot_be_allowed_for(data, fit):
    result, plain = ec.from_ols(fit(data)), ec.from_ols(ols("y ~ a + b", data))
    assert result.n_clusters is None
    for name in "conf_int", "test", "change", "terms", "semipartials", "cross_validity":
        with pytest.warns(ec.ExactCorrWarning, match="rows as independent"):
            assert_allclose(getattr(result, name)(), getattr(plain, name)(), rtol=1e-8)
    with pytest.warns(ec.ExactCorrWarning, match="rows as independent"):
        text = notes(result)
    assert "rows as independent" in text
    assert "Report the robust" not in text


def given_weights(formula, data):
    with warnings.catch_warnings():  # statsmodels says that it ignores them.
        warnings.simplefilter("ignore")
        return smf.ols(formula, data, weights=data.w).fit()


@pytest.mark.parametrize("scale", [1, 0.01])
@pytest.mark.parametrize("prepare", [lambda fit: fit, stripped])
def test_ols_that_was_given_weights(data, prepare, scale):
    fit = prepare(given_weights("y ~ a + b", data.assign(w=scale * data.w)))
    with pytest.warns(ec.ExactCorrWarning, match="given weights.*WLS"):
        assert ec.from_ols(fit).rsquared == pytest.approx(ols("y ~ a + b", data).rsquared)


@pytest.mark.parametrize("formula", ["y ~ a + b", "y ~ year + I(year**2)", "y ~ I(a + 1e7) + b"])
def test_a_stripped_fit_is_not_accused_of_weights(data, formula):
    fit = stripped(ols(formula, data.assign(year=1990 + data.id)))
    assert ec.from_ols(fit).rsquared == pytest.approx(fit.rsquared)
