import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats
from support import reference, simulate, simulate_validity

import exactcorr as ec


def over_chi2(func, df):
    """Shieh's outer integral, written plainly."""
    ends = stats.chi2.ppf(1e-14, df), stats.chi2.isf(1e-14, df)
    return integrate.quad(lambda w: func(w) * stats.chi2.pdf(w, df), *ends, epsabs=1e-12)[0]


@pytest.mark.parametrize(("f", "dfn", "dfd", "effect"), [(8, 4, 32, 0.9), (0.7, 1, 3, 0.2)])
def test_shiehs_theorem_1(f, dfn, dfd, effect):
    expected = over_chi2(lambda w: stats.ncf.cdf(f, dfn, dfd, effect * w), dfn + dfd)
    assert ec.two_stage_f.cdf(f, dfn, dfd, effect) == pytest.approx(expected, abs=1e-9)
    r2, rho2 = f * dfn / (f * dfn + dfd), effect / (1 + effect)
    assert ec.sample_r2.cdf(r2, rho2, dfn + dfd + 1, dfn) == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("t", "df", "effect"), [(2, 46, 0.4), (-1, 3, 0.3), (-3, 20, -0.5)])
def test_shiehs_corollary_1(t, df, effect):
    expected = over_chi2(lambda w: stats.nct.cdf(t, df, effect * w**0.5), df + 1)
    assert ec.two_stage_t.cdf(t, df, effect) == pytest.approx(expected, abs=1e-9)
    r, rho = t / np.hypot(t, df**0.5), effect / np.hypot(1, effect)
    assert ec.sample_r.cdf(r, rho, df + 2) == pytest.approx(expected, abs=1e-9)


def test_shiehs_tables_1_and_3():
    table = reference("shieh_errors")
    z, f = table[table.method == "fisher"], table[table.method == "lee"]
    r = np.tanh(np.arctanh(z.effect) + stats.norm.ppf(z.probability) / np.sqrt(z.nobs - 3))
    assert_allclose(
        1e6 * (ec.sample_r.cdf(r, z.effect, z.nobs) - z.probability), z.error, atol=0.0051
    )
    design = {"null": f.effect, "k_predictors": 3, "alternative": "smaller", "method": "lee"}
    with pytest.warns(ec.ExactCorrWarning):  # Critical values serve as quantiles here.
        r2 = ec.RSquaredPower().critical_value(f.nobs, f.probability, **design)
    found = 1e6 * (ec.sample_r2.cdf(r2, f.effect, f.nobs, 3) - f.probability)
    assert_allclose(found, f.error, atol=0.0051)


def test_fixed_model_is_the_noncentral_f():
    x = np.linspace(0.05, 0.9, 9)
    expected = stats.ncf.cdf(x / (1 - x) * 26 / 3, 3, 26, 30 * 0.4 / 0.6)
    assert_allclose(ec.sample_r2_fixed.cdf(x, 0.4, 30, 3), expected, rtol=1e-9)


@pytest.mark.parametrize("dist", [ec.sample_r2, ec.sample_r2_fixed])
@pytest.mark.parametrize(("nobs", "k"), [(3, 1), (5, 2), (30, 2), (9, 5), (2.2, 1)])
def test_no_effect_is_the_central_beta(dist, nobs, k):
    x, beta = np.array([0, 1e-9, 0.3, 0.9, 1]), stats.beta(k / 2, (nobs - k - 1) / 2)
    assert_allclose(dist.cdf(x, 0, nobs, k), beta.cdf(x), rtol=1e-11)
    assert_allclose(dist.logpdf(x, 0, nobs, k), beta.logpdf(x), atol=1e-11)


@pytest.mark.parametrize("nobs", [2.5, 3, 4, 5, 40])
def test_r_with_no_effect(nobs):
    x, beta = np.array([-1, -0.4, 0, 0.8, 1]), stats.beta(nobs / 2 - 1, nobs / 2 - 1, -1, 2)
    assert_allclose(ec.sample_r.cdf(x, 0, nobs), beta.cdf(x), rtol=1e-12)
    assert_allclose(ec.sample_r.logpdf(x, 0, nobs), beta.logpdf(x), atol=1e-11)


def test_raw_normal_data():
    r2, _ = simulate(0.35, 14, 3, reps=20_000, seed=1)
    assert stats.kstest(r2, ec.sample_r2(0.35, 14, 3).cdf).pvalue > 1e-3
    assert stats.kstest(r2, ec.sample_r2_fixed(0.35, 14, 3).cdf).pvalue < 1e-3
    r2, _ = simulate(0.35, 14, 3, reps=20_000, seed=2, fixed=True)
    assert stats.kstest(r2, ec.sample_r2_fixed(0.35, 14, 3).cdf).pvalue > 1e-3
    _, r = simulate(0.49, 7, 1, 2, reps=20_000, seed=3)
    assert stats.kstest(r, ec.sample_r(0.7, 5).cdf).pvalue > 1e-3


@pytest.mark.parametrize("shapes", [(0.4, 15, 5), (0.1, 6, 2), (0.8, 12, 10)])
def test_cross_validity_of_raw_data(shapes):
    found = simulate_validity(*shapes, reps=20_000, seed=4)
    assert stats.kstest(found, ec.cross_validity(*shapes).cdf).pvalue > 1e-3


@pytest.mark.parametrize("nobs", [3, 4, 10, 100])
@pytest.mark.parametrize("rho", [0.3, -0.999])
def test_means_against_hypergeometric_formulas(rho, nobs):
    c, rho2 = (nobs + 1) / 2, rho * rho
    ratio = np.exp(2 * (special.gammaln(nobs / 2) - special.gammaln(c - 1))) * 2 / (nobs - 1)
    mean = rho * ratio * special.hyp2f1(0.5, 0.5, c, rho2)
    square = 1 - (nobs - 2) / (nobs - 1) * (1 - rho2) * special.hyp2f1(1, 1, c, rho2)
    assert ec.sample_r.mean(rho, nobs) == pytest.approx(mean, rel=1e-11)
    assert ec.sample_r.moment(2, rho, nobs) == pytest.approx(square, rel=1e-11)
    assert ec.sample_r2.mean(rho2, nobs, 1) == pytest.approx(square, rel=1e-11)


@pytest.mark.parametrize("nobs", [1e6, 1e9])
@pytest.mark.parametrize("rho2", [0.5, 1 - 1e-9])
def test_a_narrow_peak_is_found(nobs, rho2):
    """The first-order biases and the normal limits hold to a relative error of order 1 / nobs."""
    q, rho = 1 - rho2, rho2**0.5
    cases = [
        (ec.sample_r(rho, nobs), rho - rho * q / (2 * nobs), ((1 - rho) * (1 + rho)) ** 2 / nobs),
        (ec.sample_r2(rho2, nobs, 5), rho2 + q * (5 - 2 * rho2) / nobs, 4 * rho2 * q * q / nobs),
        (
            ec.sample_r2_fixed(rho2, nobs, 5),
            rho2 + q * (5 - rho2 + 2 * rho2**2) / nobs,
            2 * rho2 * (2 - rho2) * q * q / nobs,
        ),
    ]
    for frozen, mean, var in cases:
        assert abs(frozen.mean() - mean) < 10 * q / nobs**2 + 3e-16
        assert frozen.expect() == pytest.approx(frozen.mean(), rel=1e-10)
        assert frozen.var() == pytest.approx(var, rel=40 / nobs, abs=0)
        assert frozen.entropy() == pytest.approx(stats.norm.entropy(0, var**0.5), abs=40 / nobs)
        assert np.diff(frozen.interval(0.95))[0] == pytest.approx(3.92 * var**0.5, rel=3e-3)


def test_two_stage_moments():
    for df in 3, 9, 41, 1e6:
        expected = stats.t.stats(df, moments="mv")
        assert_allclose(ec.two_stage_t.stats(df, 0), expected, rtol=1e-9, atol=1e-12)
    for dfd in 9, 40, 41, 1e6:
        expected = stats.f.stats(3, dfd, moments="mvsk")
        assert_allclose(ec.two_stage_f.stats(3, dfd, 0, moments="mvsk"), expected, rtol=1e-9)
    assert ec.two_stage_f.stats(3, 4, 0.5) == (pytest.approx(2 * (3 + 3.5) / 3), np.inf)
    assert np.isnan(ec.two_stage_t.mean(1, 0.5))
    assert ec.two_stage_t.var(1e9, 0.5) == pytest.approx(1.25, rel=1e-7)
    assert abs(ec.two_stage_t.stats(1e9, 0.5, moments="k")) < 1e-6


def test_expect_with_bounds_location_and_scale():
    frozen, t = ec.two_stage_t(7, 0, loc=1, scale=2), stats.t(7, loc=1, scale=2)
    for options in {}, {"lb": 2}, {"lb": -1, "ub": 4, "conditional": True}, {"lb": 4, "ub": 0}:
        assert frozen.expect(np.square, **options) == pytest.approx(t.expect(np.square, **options))
