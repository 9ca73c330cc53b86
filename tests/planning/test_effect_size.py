import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from statsmodels.datasets import statecrime

from exactcorr import effect_size as es


def test_conversions_against_a_fit():
    data = statecrime.load_pandas().data
    full, small = (smf.ols(f"murder ~ {x}", data).fit() for x in ("urban + white", "urban"))
    assert es.r2_to_f(full.rsquared, 51, 2) == pytest.approx(full.fvalue)
    assert es.f_to_r2(full.fvalue, 51, 2) == pytest.approx(full.rsquared)
    added, t = full.rsquared - small.rsquared, full.tvalues["white"]
    partial = es.partial_rho2(added, small.rsquared)
    assert es.added_rho2(partial, small.rsquared) == pytest.approx(added)
    assert es.t_to_r(t, 51, k_controls=1) == pytest.approx(-(partial**0.5))
    assert es.r_to_t(-(partial**0.5), 51, k_controls=1) == pytest.approx(t)
    assert es.rho2_to_f2(partial) == pytest.approx(t * t / full.df_resid)
    assert es.f2_to_rho2(t * t / full.df_resid) == pytest.approx(partial)


def test_shiehs_formulas():
    beta, sigma = np.array([0.5, -2e-6, 1]), np.array([[2, 3e5, 0], [3e5, 1e12, 2e5], [0, 2e5, 1]])
    inverse, rows = np.linalg.inv(sigma), np.array([[1, 0, -1], [0, 1e6, 1]])
    expected = beta[1] / np.sqrt(3 * inverse[1, 1])
    assert es.coefficient_lambda(beta, sigma, 3, [0, 1, 0]) == pytest.approx(expected)
    d = rows @ beta - [1, 2]
    expected = d @ np.linalg.solve(rows @ inverse @ rows.T, d) / 3
    assert es.hypothesis_f2(beta, sigma, 3, rows, [1, 2]) == pytest.approx(expected)
    assert es.hypothesis_f2(beta, sigma, 3) == pytest.approx(beta @ sigma @ beta / 3)
    assert es.coefficient_lambda(-0.5, 4, 1) == -1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: es.partial_rho2(0.6, 0.5), "not the total"),
        (lambda: es.rho2_to_f2(1), "below 1"),
        (lambda: es.f_to_r2(-1, 20, 2), "negative"),
        (lambda: es.coefficient_lambda([1, 2], np.eye(2), 1), "one contrast"),
        (lambda: es.hypothesis_f2([1, 2], np.eye(3), 1), "must be 2 by 2"),
        (lambda: es.hypothesis_f2([1, 2], np.ones((2, 2)), 1), "positive definite"),
        (lambda: es.hypothesis_f2([1, 2], np.eye(2), 0), "error_variance"),
        (lambda: es.hypothesis_f2([1, np.nan], np.eye(2), 1), "coefficients"),
        (lambda: es.hypothesis_f2([1, 2], np.eye(2), 1, [[1, 1], [2, 2]]), "independent rows"),
        (lambda: es.hypothesis_f2(pd.Series([1, 2], [1, 0]), pd.DataFrame(np.eye(2)), 1), "labels"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_an_f_below_one():
    assert es.f_to_r2([0, 0.5], nobs=23, k_predictors=2) == pytest.approx([0, 1 / 21])
    with pytest.raises(ValueError, match="cannot be negative"):
        es.f_to_r2(-0.5, nobs=23, k_predictors=2)
