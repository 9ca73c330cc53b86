import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import exactcorr as ec
from exactcorr._inference.warning import listed

FUNCTIONS = {
    "r_confint": lambda x, n: ec.r_confint(x, n, alternative="larger").high,
    "r_test": lambda x, n: ec.r_test(x, n).pvalue,
    "r_tost": lambda x, n: ec.r_tost(x, n, -0.5, 0.5).pvalue,
    "r_unbiased": ec.r_unbiased,
    "r2_confint": lambda x, n: ec.r2_confint(x, n, 2).high,
    "lee": lambda x, n: ec.r2_confint(x, n, 2, method="lee").high,
    "r2_test": lambda x, n: ec.r2_test(x, n, 2).pvalue,
    "r2_unbiased": lambda x, n: ec.r2_unbiased(x, n, 2),
    "r2_change": lambda x, n: ec.r2_change(x, 0.1, n, 2, k_controls=2).high,
    "r_compare": lambda x, n: ec.r_compare(x, 30, 0.1, n, null=0.1).pvalue,
    "r2_compare": lambda x, n: ec.r2_compare(x, 30, 0.1, n, 2).pvalue,
    "power": lambda x, n: ec.CorrelationPower().power(x, n, 0.05),
    "t power": lambda x, n: ec.CoefficientPower().power(x, n, 0.05, model="fixed"),
    "alpha": lambda x, n: ec.CorrelationPower().solve_power(x, n, power=0.8),
    "effect": lambda x, n: ec.CorrelationPower().solve_power(None, n, 0.05, x),
    "nobs": lambda x, n: ec.CorrelationPower().solve_power(x, None, 1 / np.asarray(n), 0.8),
    "width": lambda x, n: ec.RSquaredPrecision().width(x, n, k_predictors=2),
    "assured": lambda x, n: ec.CorrelationPrecision().width(x, n, assurance=0.9),
    "bonett": lambda x, n: ec.CorrelationPrecision().width(x, n, method="bonett-wright"),
    "margin": lambda x, n: ec.CorrelationMargin().probability(x, n, above=0.1),
    "shrinkage": lambda x, n: ec.Shrinkage().lower_bound(x, n, k_predictors=3),
    "r_to_t": ec.effect_size.r_to_t,
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_scalars_arrays_labels_and_nan(name):
    func = FUNCTIONS[name]
    a, b = func(0.3, 40), func(np.float64(0.4), np.int32(40))
    assert type(a) is type(b) is float
    assert np.isnan([func(np.nan, 40), func(0.3, np.nan)]).all()
    assert func([0.3], 40).shape == (1,)
    assert func([], 40).shape == (0,)
    assert_allclose(func([[0.3], [0.4]], [40, np.nan]), [[a, np.nan], [b, np.nan]], rtol=1e-9)

    series = pd.Series([0.3, pd.NA, 0.4], index=list("pqr"), dtype="Float64")
    pd.testing.assert_series_equal(func(series, 40), pd.Series([a, np.nan, b], list("pqr")))
    frame = pd.DataFrame({"u": [0.3], "v": [0.4]}, index=["z"])
    pd.testing.assert_frame_equal(func(frame, 40), pd.DataFrame({"u": [a], "v": [b]}, ["z"]))


def test_inputs_are_not_changed_or_shared():
    r = np.array([1 + 4e-16, 0.5])
    ec.r_test(r, 10).statistic[:] = 0
    assert list(r) == [1 + 4e-16, 0.5]


def test_masked_elements_are_missing():
    assert np.isnan(ec.r_unbiased(np.ma.array([0.2, 9], mask=[0, 1]), 20)).tolist() == [False, True]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ec.r2_confint(49.9, 37, 4), "r2 .* got 49.9.*percentage"),
        (lambda: ec.r2_confint(-0.02, 37, 4), "got -0.02.*adjusted"),
        (lambda: ec.r_confint([0.2, 1 + 1e-9], 37), "got 1.000000001"),
        (lambda: ec.r_confint(1, 2), "nobs must be at least 3 .* got 2"),
        (lambda: ec.r_confint(0.5, 3, method="fisher"), "nobs must be at least 4"),
        (lambda: ec.r2_test(1, 7, 4, k_controls=2), "residual degrees of freedom"),
        (lambda: ec.r2_confint(0.5, 2e12, 4), "at most 1e12"),
        (lambda: ec.r2_confint(0.5, np.inf, 4), "at most 1e12"),
        (lambda: ec.r2_confint(0.5, 1e9, 2e6), "k_predictors .* 1 to 1e6"),
        (lambda: ec.r2_confint(0.5, 50, 2.5), "whole number"),
        (lambda: ec.r_test(0.5, 50, k_controls=-1), "k_controls"),
        (lambda: ec.r_test(0.5, 50, null=1), "null must be strictly between"),
        (lambda: ec.r_confint(0.5, 50, alpha=5), "alpha must be an error rate"),
        (lambda: ec.r_confint(0.5, 50, alternative="both"), "alternative must be one of"),
        (lambda: ec.r2_confint(0.5, 50, 2, model="fixed", method="lee"), "random model only"),
        (lambda: ec.r_tost(0.5, 50, 0.2, -0.2), "low must be below high"),
        (lambda: ec.r2_unbiased(0.5, 3, 1), "No unbiased estimate"),
        (lambda: ec.r_test([0.1, 0.2], [10, 20, 30]), "do not broadcast"),
        (lambda: ec.r_test(pd.Series([0.1], ["a"]), pd.Series([9], ["b"])), "different labels"),
    ],
)
def test_value_errors(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("bad", ["0.5", None, 0.5j, ["0.5"], True, pd.Series(["0.5"]), {}])
def test_type_errors(bad):
    with pytest.raises(TypeError, match="r must be a real number"):
        ec.r_confint(bad, 30)


def test_a_confidence_level_given_as_alpha_warns():
    with pytest.warns(ec.ExactCorrWarning, match="pass 0.05, not 0.95"):
        ec.r_confint(0.5, 30, alpha=0.95)


def test_numpys_error_state_is_left_alone():
    before = np.geterr()
    ec.RSquaredPrecision().width(0.3, 20, k_predictors=2)
    assert np.geterr() == before


@pytest.mark.parametrize("func", [ec.r_confint, ec.r_test, ec.r_unbiased])
@pytest.mark.parametrize("scale", [1, 0.001])
def test_two_columns_of_raw_data_point_to_corr_table(func, scale, states):
    with pytest.raises(ValueError, match="two columns of raw data, use corr_table"):
        func(states.murder * scale, states.poverty * scale)


@pytest.mark.parametrize("alternative", ["two-sided", "smaller", "less"])
def test_a_test_below_a_rho2_of_zero_warns(alternative, data):
    with pytest.warns(ec.ExactCorrWarning, match="cannot be below 0"):
        ec.r2_test(0.001, 100, 5, alternative=alternative)
    with pytest.warns(ec.ExactCorrWarning, match="cannot be below 0"):
        ec.from_data(data, "y").test([0.2, 0], alternative=alternative)
    assert ec.r2_test(0.001, 100, 5, null=0.1, alternative=alternative).pvalue < 0.001


@pytest.mark.parametrize("axis", ["index", "columns"])
def test_two_frames_must_agree_on_both_axes(axis):
    r = pd.DataFrame(0.3, ["a", "b"], ["c", "d"])
    with pytest.raises(ValueError, match="different labels"):
        ec.r_confint(r, (r * 100).set_axis(["e", "f"], axis=axis))


@pytest.mark.parametrize(
    ("call", "remedy", "applies"),
    [
        (lambda: ec.r2_confint(-0.1, 30, 2), "adjusted", True),
        (lambda: ec.r_confint(-1.1, 30), "adjusted", False),
        (lambda: ec.r_confint([3.1, 2.5, 4.0], [12, 15, 11]), "raw data", True),
        (lambda: ec.r_confint([3.1, 2.5], [12, 15]), "raw data", False),
    ],
)
def test_a_remedy_is_offered_only_where_it_applies(call, remedy, applies):
    with pytest.raises(ValueError, match="must be between") as caught:
        call()
    assert (remedy in str(caught.value)) == applies


def test_a_message_lists_ten_items():
    assert listed(range(10)) == "0, 1, 2, 3, 4, 5, 6, 7, 8, 9"
    assert listed(range(11)) == "0, 1, 2, 3, 4, 5, 6, 7, 8, 9 and 1 more"
