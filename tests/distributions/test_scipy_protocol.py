import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import exactcorr as ec

CASES = {
    "sample_r": (0.4, 12),
    "sample_r2": (0.3, 20, 3),
    "sample_r2_fixed": (0.3, 20, 3),
    "two_stage_f": (3, 16, 0.4),
    "two_stage_t": (14, 0.5),
    "cross_validity": (0.4, 15, 5),
}


@pytest.fixture(params=CASES)
def case(request):
    return getattr(ec, request.param), CASES[request.param]


def test_scipys_common_checks(case):
    checks = pytest.importorskip("scipy.stats.tests.common_tests")
    dist, shapes = case
    for name in ["edge_support", "pickling", "freezing", "random_state_property", "ppf_dtype"]:
        getattr(checks, "check_" + name)(dist, shapes)
    with np.errstate(invalid="ignore"):  # SciPy takes the log of the check's negative scale.
        checks.check_entropy_vect_scale(dist, shapes)
    checks.check_normalization(dist, shapes, dist.name)
    checks.check_entropy(dist, shapes, dist.name)
    mean, var, skew, kurtosis = dist.stats(*shapes, moments="mvsk")
    checks.check_moment(dist, shapes, mean, var, dist.name)
    checks.check_var_expect(dist, shapes, mean, var, dist.name)
    checks.check_skew_expect(dist, shapes, mean, var, skew, dist.name)
    checks.check_kurt_expect(dist, shapes, mean, var, kurtosis, dist.name)
    if hasattr(checks, "check_munp_expect"):
        checks.check_munp_expect(dist, shapes, dist.name)
    methods = [dist.pdf, dist.logpdf, dist.cdf, dist.logcdf, dist.logsf]
    checks.check_meth_dtype(dist, shapes, methods)
    checks.check_named_args(dist, 0.25, shapes, (0, 1), methods)
    arrays = [np.full((i + 4,) + (1,) * (i + 2), v) for i, v in enumerate(shapes)]
    arrays += [np.zeros(2), np.ones((3, 1))]
    shape = np.broadcast_shapes(*(a.shape for a in arrays))
    checks.check_rvs_broadcast(dist, dist.name, arrays, shape, True, "d")


@pytest.mark.parametrize(
    "name",
    [
        "cdf_ppf",
        "sf_isf",
        "cdf_sf",
        "ppf_isf",
        "pdf",
        "pdf_logpdf",
        "pdf_logpdf_at_endpoints",
        "sf_logsf",
        "cdf_logcdf",
        "ppf_broadcast",
    ],
)
def test_scipys_continuous_checks(case, name):
    checks = pytest.importorskip("scipy.stats.tests.test_continuous_basic")
    if not hasattr(checks, "check_" + name):
        pytest.skip("This version of SciPy has no such check.")
    getattr(checks, "check_" + name)(*case, case[0].name)


def test_rvs_follows_the_cdf(case):
    frozen = case[0](*case[1])
    assert stats.kstest(frozen.rvs(20_000, random_state=1), frozen.cdf).pvalue > 1e-3
    assert np.ndim(frozen.rvs(random_state=np.random.default_rng(1))) == 0


def test_frozen_pickles(case):
    frozen = case[0](*case[1])
    assert pickle.loads(pickle.dumps(frozen)).interval(0.9) == frozen.interval(0.9)


def test_fit_finds_the_maximum_likelihood_effect(case):
    dist, shapes = case
    names = dist.shapes.split(", ")
    at = names.index("effect") if "effect" in names else 0
    fixed = {"f" + name: shapes[i] for i, name in enumerate(names) if i != at}
    data = dist.rvs(*shapes, size=500, random_state=2)
    fitted = dist.fit(data, **fixed)
    assert fitted == dist.fit(data, floc=0, fscale=1, **fixed)
    assert fitted[at] == pytest.approx(shapes[at], abs=0.04)
    for step in -1e-5, 1e-5:
        assert dist.nnlf(fitted + step * np.eye(len(fitted))[at], data) > dist.nnlf(fitted, data)


def test_stats_fit():
    data = ec.sample_r.rvs(0.6, 25, size=200, random_state=3)
    found = stats.fit(ec.sample_r, data, {"rho": (-0.99, 0.99), "nobs": (25, 25)})
    assert found.params.rho == pytest.approx(ec.sample_r.fit(data, fnobs=25)[0], abs=1e-3)


@pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")
def test_make_distribution(case):
    dist, shapes = case
    named = dict(zip(dist.shapes.split(", "), shapes, strict=True))
    new, old = stats.make_distribution(dist)(**named), dist(*shapes)
    x = old.ppf([0.01, 0.6])
    assert_allclose(new.support(), old.support())
    assert_allclose([new.pdf(x), new.cdf(x), new.ccdf(x)], [old.pdf(x), old.cdf(x), old.sf(x)])
    assert_allclose([new.icdf([0.01, 0.6]), new.iccdf([0.99, 0.4])], [x, x])
    assert_allclose([new.mean(), new.variance()], old.stats())
    assert_allclose(new.entropy(), old.entropy())
    assert new.sample((2, 3), rng=1).shape == (2, 3)


@pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs SciPy 1.15")
def test_make_distribution_keeps_joint_constraints():
    assert np.isnan(
        stats.make_distribution(ec.sample_r2)(rho2=0.3, nobs=5, k_predictors=6).cdf(0.5)
    )


@pytest.mark.parametrize(
    ("name", "shapes"),
    [
        ("sample_r", (1, 10)),
        ("sample_r", (0.3, 2)),
        ("sample_r", (0.3, 2e12)),
        ("sample_r2", (-0.1, 10, 2)),
        ("sample_r2", (0.3, 4, 3)),
        ("sample_r2", (0.3, 10, 2.5)),
        ("sample_r2_fixed", (0.3, np.nan, 2)),
        ("two_stage_f", (2, 10, -1)),
        ("two_stage_t", (0, 1)),
        ("cross_validity", (0.3, 10, 1)),
    ],
)
def test_invalid_shapes_give_nan(name, shapes):
    dist = getattr(ec, name)
    values = [method(0.2, *shapes) for method in (dist.cdf, dist.pdf, dist.ppf, dist.logsf)]
    assert np.isnan([*values, dist.mean(*shapes), dist.entropy(*shapes)]).all()


@pytest.mark.parametrize("wrap", [int, np.float32, np.int8, lambda v: [v], np.atleast_1d])
def test_shapes_of_any_type(wrap):
    x = np.array([0.2, 0.6])
    for method in ec.sample_r2.cdf, ec.sample_r2.pdf, ec.sample_r2.ppf:
        found = method(x, np.float32(0.25), wrap(120), wrap(3))
        assert_array_equal(found, method(x, 0.25, 120.0, 3.0))


def test_moments_broadcast(case):
    dist, shapes = case
    varied = [np.array([[v], [v + 50]]) if v > 5 else np.array([v, v, v]) for v in shapes]
    found = np.array([*dist.stats(*varied, moments="mvsk"), dist.entropy(*varied)])
    for row in range(2):
        single = [v + 50 * row if v > 5 else v for v in shapes]
        expected = [*dist.stats(*single, moments="mvsk"), dist.entropy(*single)]
        assert_allclose(found[:, row, 1], expected, rtol=1e-9)
