import warnings

import accuracy
import high_precision
import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from support import assert_rate, reference, simulate

import exactcorr as ec

ignore_empty = pytest.mark.filterwarnings("ignore:An R² of:exactcorr.ExactCorrWarning")


def test_mendoza_and_staffords_1790_bounds():
    table = reference("mendoza_stafford_bounds")
    low, high = ec.r2_confint(table.r2, table.nobs, table.k_predictors, alternative="larger")
    assert len(table) == 1790
    assert_allclose(low, table.low, atol=1e-8, rtol=0)
    assert (high == 1).all()
    assert (abs(low - table.low_printed) > 0.002).sum() == 23


@pytest.mark.parametrize(
    ("args", "options", "expected", "tolerance"),
    [
        # Krishnamoorthy and Xia, on Timm's data
        ((0.499, 37, 4), {}, (0.174, 0.668), 5e-4),
        # Mendoza and Stafford's text. Their bisection is coarse, and their upper .57 is .591.
        ((0.31, 63, 2), {"alternative": "larger"}, (0.14, 1), 5e-3),
        ((0.31, 30, 2), {"alternative": "larger"}, (0.06, 1), 5e-3),
        ((0.45, 40, 4), {"alpha": 0.1}, (0.18, 0.591), 2e-3),
        ((0.4, 41, 2), {"alternative": "larger"}, (0.175, 1), 2e-3),
        ((0.4, 41, 6), {"alternative": "larger"}, (0.0875, 1), 2e-3),
        ((0.48, 41, 6), {"alternative": "larger"}, (0.1725, 1), 2e-3),
        # The G*Power 3.1 manual, which prints the upper limit 0.4603 as 0.4606
        ((0.3, 50, 5), {}, (0.0337, 0.4603), 5e-5),
        ((0.3, 50, 5), {"alternative": "greater"}, (0.0589, 1), 5e-5),
        ((0.3, 50, 5), {"alternative": "less"}, (0, 0.4245), 5e-5),
        # MBESS's ci.R2, whose search for Lee's limits stops at about 2e-5
        ((0.5, 100, 5), {"model": "fixed"}, (0.330431, 0.586019), 5e-7),
        ((0.5, 100, 5), {"method": "lee"}, (0.32214, 0.61107), 2e-5),
        ((0.5, 100, 5), {}, (0.322157, 0.611103), 5e-7),
        ((0.5, 1e7, 5), {}, (0.5 - 0.000438, 0.5 + 0.000438), 1e-6),
    ],
)
def test_published_intervals(args, options, expected, tolerance):
    assert_allclose(ec.r2_confint(*args, **options), expected, atol=tolerance, rtol=0)


def test_published_tests():
    assert ec.r2_test(0.499, 37, 4, null=0.3).pvalue == pytest.approx(0.147, abs=5e-4)
    # The G*Power manual prints 0.01278; the series, summed to 50 digits, gives 0.01277.
    exact = float(high_precision.sample_r2(0.5, 0.3, 100, 5)[1])
    assert ec.r2_test(0.5, 100, 5, null=0.3).pvalue == pytest.approx(exact, rel=1e-11)
    assert exact == pytest.approx(0.01277, abs=5e-6)


@pytest.mark.parametrize("alternative", ["two-sided", "greater", "less"])
def test_against_scipys_pearsonr(alternative):
    peer = stats.pearsonr(*np.random.default_rng(0).normal(size=(2, 15)), alternative=alternative)
    statistic, pvalue = ec.r_test(peer.statistic, 15, alternative=alternative)
    assert (statistic, pvalue) == (peer.statistic, pytest.approx(peer.pvalue, rel=1e-12))
    fisher = ec.r_confint(
        peer.statistic, 17, k_controls=2, alternative=alternative, method="fisher"
    )
    assert_allclose(fisher, peer.confidence_interval(), rtol=1e-12)


def test_fixed_model_with_controls_keeps_the_full_nobs_in_its_noncentrality():
    low, high = ec.r2_confint(0.4, 40, 3, k_controls=6, model="fixed")
    tails = [stats.ncf.cdf(0.4 / 0.6 * 30 / 3, 3, 30, 40 * x / (1 - x)) for x in (low, high)]
    assert_allclose(tails, [0.975, 0.025], rtol=1e-9)


def test_interval_and_test_agree_where_fishers_do_not():
    assert ec.r_test(0.1387649, 200).pvalue == pytest.approx(0.05004, abs=5e-6)
    assert ec.r_confint(0.1387649, 200).low == pytest.approx(-2.436e-5, abs=5e-9)
    assert ec.r_confint(0.1387649, 200, method="fisher").low > 0


@pytest.mark.parametrize("options", [{}, {"model": "fixed"}, {"method": "lee"}])
def test_weak_effects_and_the_ends_of_the_range(options):
    assert ec.r2_confint(0.1, 50, 5, **options).low == 0
    for r2 in 0.001, 0:
        with pytest.warns(ec.ExactCorrWarning, match="No rho2 fits") as caught:
            assert ec.r2_confint(r2, 50, 5, **options) == (0, 0)
        assert caught[0].filename == __file__
    assert ec.r2_confint(0.001, 50, 5, alternative="larger", **options) == (0, 1)
    assert ec.r2_confint(1 + 4e-16, 10, 3, **options) == (1, 1)


def test_perfect_fits():
    assert ec.r2_test(1, 10, 3, null=0.99).pvalue == 0
    for r in -1, 1:
        assert ec.r_confint(r, 3) == ec.r_confint(r, 9, method="fisher") == (r, r)
        assert ec.r_test(r * (1 + 4e-16), 3) == (r, 0)


def test_three_observations():
    assert ec.r_test(0.987688, 3, alternative="larger").pvalue == pytest.approx(0.05, abs=1e-6)


def test_tost_rejects_when_the_90_percent_interval_fits():
    low, high = ec.r_confint(0.05, 200, alpha=0.1, k_controls=2)
    assert ec.r_tost(0.05, 200, low, 0.9, k_controls=2).pvalue == pytest.approx(0.05)
    assert ec.r_tost(0.05, 200, -0.9, high, k_controls=2).pvalue == pytest.approx(0.05)


@ignore_empty
@pytest.mark.parametrize("model", ["random", "fixed"])
def test_coverage_of_partial_r2(model):
    r2, _ = simulate(0.3, 16, 3, 4, reps=20_000, seed=7, fixed=model == "fixed")
    low, high = ec.r2_confint(r2, 16, 3, k_controls=4, alpha=0.1, model=model)
    assert_rate(low > 0.3, 0.05)
    assert_rate(high < 0.3, 0.05)


def test_coverage_of_partial_r():
    _, r = simulate(0.64, 7, 1, 3, reps=20_000, seed=8)
    low, high = ec.r_confint(r, 7, k_controls=3, alpha=0.1)
    assert_rate(low > 0.8, 0.05)
    assert_rate(high < 0.8, 0.05)


@ignore_empty
@pytest.mark.parametrize("name", ["sample_r", "sample_r2", "sample_r2_fixed"])
def test_intervals_nest_and_agree_with_their_tests_everywhere(name):
    rng = np.random.default_rng(13)
    parts = [accuracy.draw_points(name, df, 400, rng) for df, _ in accuracy.REGIONS]
    x, _, *design = np.vstack(parts).T
    confint, test, options, floor = ec.r_confint, ec.r_test, {}, -1
    if name != "sample_r":
        confint, test, floor = ec.r2_confint, ec.r2_test, 0
        options = {"model": "fixed" if "fixed" in name else "random"}
    alpha = 10 ** rng.uniform(-12, -0.4, len(x))
    low, high = confint(x, *design, alpha=alpha, **options)
    wider = confint(x, *design, alpha=alpha * 0.9, **options)
    assert ((wider.low <= low) & (low <= high) & (high <= wider.high)).all()

    for limit, side, sign in (low, "larger", 1), (high, "smaller", -1):
        for step in -1e-11, 1e-11:
            null = limit + step
            null[(null <= floor) | (null >= 1)] = np.nan
            p = test(x, *design, null=null, alternative=side, **options).pvalue
            assert np.isfinite(p).mean() > 0.3
            assert not (sign * step * (p - alpha / 2) < 0).any()
    for i in range(0, len(x), 40):
        single = confint(x[i], *(d[i] for d in design), alpha=alpha[i], **options)
        assert_allclose(single, (low[i], high[i]), atol=1e-12, rtol=0)


def test_lees_limits_are_near_the_exact_ones_everywhere():
    rng = np.random.default_rng(3)
    parts = [accuracy.draw_points("sample_r2", df, 200, rng) for df, _ in accuracy.REGIONS]
    x, _, nobs, k = np.vstack(parts).T
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ec.ExactCorrWarning)
        lee, exact = ec.r2_confint(x, nobs, k, method="lee"), ec.r2_confint(x, nobs, k)
    assert_allclose(lee, exact, atol=0.05)


@pytest.mark.parametrize("nobs", [3, 4, 5, 12, 61, 63, 1e6])
def test_olkin_pratt_is_unbiased(nobs):
    mean = ec.sample_r.expect(lambda r: ec.r_unbiased(r, nobs + 2, k_controls=2), (0.6, nobs))
    assert mean == pytest.approx(0.6, abs=1e-8)
    n = nobs + 3
    mean = ec.sample_r2.expect(lambda r2: ec.r2_unbiased(r2, n + 2, 3, k_controls=2), (0.3, n, 3))
    assert mean == pytest.approx(0.3, abs=1e-8)


@pytest.mark.parametrize("nobs", [4, 7, 20.5, 60, 64, 400, 5000])
@pytest.mark.parametrize("x", [1e-4, 0.02, 0.5, 1])
def test_olkin_pratt_against_mpmath(nobs, x):
    def series(a, c, z):  # mpmath's transformations near 1 are slow for a large c.
        return (
            mp.hyp2f1(a, a, c, z)
            if c < 100
            else mp.fsum(mp.rf(a, j) ** 2 / mp.rf(c, j) * z**j / mp.factorial(j) for j in range(60))
        )

    r = x * series(0.5, nobs / 2 - 1, 1 - mp.mpf(x) ** 2)
    assert ec.r_unbiased(-x, nobs) == pytest.approx(-float(r), abs=1e-11)
    r2 = 1 - (nobs - 3) / (nobs - 3) * (1 - x) * series(1, (nobs - 1) / 2, 1 - mp.mpf(x))
    assert ec.r2_unbiased(x, nobs, 2) == pytest.approx(float(r2), abs=1e-11, rel=1e-11)


@pytest.mark.parametrize("df", [1, 1.5, 2, 2.5, 3])
@pytest.mark.parametrize("r2", [1e-20, 9e-10, 2e-9])
def test_olkin_pratt_near_its_singularity(df, r2):
    with mp.workdps(40):
        expected = 1 - (df + 1) / df * (1 - r2) * mp.hyp2f1(1, 1, df / 2 + 1, 1 - mp.mpf(r2))
    assert ec.r2_unbiased(r2, df + 4, 3) == pytest.approx(float(expected), rel=1e-7)
    with mp.workdps(40):
        expected = r2**0.5 * mp.hyp2f1(0.5, 0.5, df / 2, 1 - mp.mpf(r2))
    assert ec.r_unbiased(r2**0.5, df + 2) == pytest.approx(float(expected), rel=1e-7, abs=0)
    assert ec.r_unbiased(0, df + 2) == 0


def test_limits_keep_their_order_at_the_last_float_below_one():
    x, nobs = np.nextafter(1, 0), np.geomspace(3, 1e12, 200)
    for low, high in ec.r2_confint(x, nobs, 1), ec.r_confint(x, nobs):
        assert (low <= high).all()
