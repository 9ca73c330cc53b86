import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special, stats
from support import assert_rate, simulate

import exactcorr as ec

D = ec.CorrelationDifferencePower()


def test_worked_figures():
    assert D.power(0.5, 100, 0.05, other=0.2) == pytest.approx(0.679065, abs=5e-7)
    assert D.sample_size(0.5, other=0.2) == 133
    assert D.critical_value(30, 0.05, other=0.2) == pytest.approx((-1.959964, 1.959964))


@pytest.mark.parametrize(
    ("rho", "nobs", "other", "nobs_other", "controls"),
    [(0.9, 4, 0.9, 4, 0), (0.999, 6, 0.99, 60, 2), (-0.3, 40, 0.6, 8, 1), (-0.95, 5, -0.95, 50, 0)],
)
def test_rejection_rate_on_raw_data(rho, nobs, other, nobs_other, controls):
    first, second = (
        np.sign(r) * np.arctanh(simulate(r * r, n, 1, controls, reps=20_000, seed=seed)[1])
        for seed, (r, n) in enumerate([(rho, nobs), (other, nobs_other)])
    )
    z = (first - second) / np.sqrt(1 / (nobs - controls - 3) + 1 / (nobs_other - controls - 3))
    design = {"other": other, "ratio": nobs_other / nobs, "k_controls": controls}
    for alternative, beyond in ("two-sided", abs(z)), ("larger", z), ("smaller", -z):
        cut = stats.norm.isf(0.05 if alternative == "two-sided" else 0.1)
        assert_rate(beyond > cut, D.power(rho, nobs, 0.1, alternative=alternative, **design))


def hotelling_density(z, rho, n):
    """Of atanh(r), from Hotelling's hypergeometric form."""
    zeta = np.arctanh(rho)
    log_constant = special.gammaln(n - 1) - special.gammaln(n - 0.5) + np.log(n - 2)
    shape = np.sqrt(np.cosh(z) / np.cosh(zeta) / (2 * np.pi)) * np.cosh(z - zeta) ** (1.5 - n)
    series = special.hyp2f1(0.5, 0.5, n - 0.5, (1 + rho * np.tanh(z)) / 2)
    return np.exp(log_constant) * shape * series


def panels(low, high):
    nodes, weights = special.roots_legendre(12)
    edges, step = np.linspace(low, high, 50, endpoint=False, retstep=True)
    return np.add.outer(edges, step * (nodes + 1) / 2).ravel(), np.tile(weights * step / 2, 50)


@pytest.mark.parametrize(
    ("rho", "nobs", "other", "nobs_other", "alpha", "reach"),
    [
        (0.7, 4, -0.3, 4, 0.05, 20),
        (0.5, 4, 0.5, 4, 1e-30, 35),
        (-0.99, 12, -0.9999, 9, 0.01, 7),
        (0.1, 60, 0.5, 70, 1e-6, 2.5),
    ],
)
def test_against_a_double_integral_of_densities(rho, nobs, other, nobs_other, alpha, reach):
    gap = stats.norm.isf(alpha) * np.sqrt(1 / (nobs - 3) + 1 / (nobs_other - 3))
    z, weights = panels(np.arctanh(other) - reach, np.arctanh(other) + reach)
    beyond, inner = panels(gap, gap + reach)
    tails = hotelling_density(np.add.outer(z, beyond), rho, nobs) @ inner
    expected = (weights * hotelling_density(z, other, nobs_other)) @ tails
    found = D.power(rho, nobs, alpha, other=other, ratio=nobs_other / nobs, alternative="larger")
    assert found == pytest.approx(expected, rel=1e-10, abs=0)


@pytest.mark.parametrize("other", [0, -0.999999])
def test_huge_samples(other):
    design = {"other": other, "alternative": "larger"}
    rho = np.tanh(np.arctanh(other) + 2.5 * np.sqrt(2 / (1e9 - 3)))
    shift = (np.arctanh(rho) - np.arctanh(other)) / np.sqrt(2 / (1e9 - 3))
    normal = stats.norm.sf(stats.norm.isf(0.05) - shift)
    assert D.power(rho, 1e9, 0.05, **design) == pytest.approx(normal, abs=1e-8)
    # Beside a huge sample, the other rho is as good as known.
    rho, critical = np.tanh(np.arctanh(other) + np.array([2, stats.norm.isf(0.05)]))
    alone = ec.sample_r.sf(critical, rho, 4)
    assert D.power(rho, 4, 0.05, ratio=2.5e8, **design) == pytest.approx(alone, abs=1e-8)
    swapped = D.power(other, 1e9, 0.05, other=rho, ratio=4e-9, alternative="smaller")
    assert swapped == pytest.approx(alone, abs=1e-8)


@pytest.mark.parametrize(("alternative", "other"), [("two-sided", 0.1), ("less", 0.8)])
def test_each_unknown_round_trips(alternative, other):
    design = {"other": other, "ratio": [0.3, 7], "k_controls": 1, "alternative": alternative}
    known = {"effect_size": 0.5, "nobs": 41.5, "alpha": 0.05}
    known["power"] = D.power(**known, **design)
    for name in known:
        assert_allclose(D.solve_power(**{**known, name: None}, **design), known[name], rtol=1e-8)


def test_a_tiny_sample_that_rejects_too_often_is_no_answer():
    design, nobs = {"other": 0.3, "ratio": 0.7}, np.arange(6, 200)
    power = D.power(0.35, nobs, 1e-4, **design)
    targets = [power.min() * 0.99, power.min() * 1.01, power[-1]]
    assert power[0] > targets[1]
    expected = [nobs[power < target].max(initial=5) + 1 for target in targets]
    assert_array_equal(D.sample_size(0.35, 1e-4, targets, **design), expected)


def test_table_and_sentence_give_the_second_sample():
    assert D.table(0.5, 100, other=0.2, ratio=[1, 2]).nobs_other.tolist() == [100, 200]
    sentence = D.describe(0.5, 7, other=-0.5, ratio=0.6)
    power = np.floor(1000 * D.power(0.5, 7, 0.05, other=-0.5, ratio=5 / 7)) / 10
    assert f"samples of 7 and 5 observations give {power}% power" in sentence
    assert "two-sided Fisher's z test" in sentence


def test_solving_for_the_ratio():
    ratio = D.solve_power(0.65, 80, 0.05, 0.9, other=0.85, ratio=None)
    assert np.ceil(80 * ratio) == 114
    assert D.power(0.65, 80, 0.05, other=0.85, ratio=ratio) == pytest.approx(0.9, abs=1e-10)
    assert "samples of 80 and 114 " in D.describe(0.65, 80, power=0.9, other=0.85, ratio=None)
    design = {"other": 0.2, "k_controls": 2, "alternative": "larger"}
    with pytest.warns(ec.ExactCorrWarning, match="1 of 3 rows .* no second sample"):
        table = D.table(0.5, [30, 61, 500], ratio=None, **design).dropna()
    assert table.target_power.tolist() == [0.8, 0.8]
    for fewer, enough in (0, True), (1, False):
        ratios = (table.nobs_other - fewer) / table.nobs
        assert ((D.power(0.5, table.nobs, 0.05, ratio=ratios, **design) >= 0.8) == enough).all()
    found = D.solve_power([0.999, np.nan], 50, 0.05, 0.8, other=0, ratio=None)
    assert_allclose(found, [4 / 50, np.nan])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: D.power(0.5, 3, 0.05, other=0, ratio=9), "nobs must be at least 4"),
        (lambda: D.power(0.5, 30, 0.05, other=0, ratio=0.1), "nobs must be at least 40"),
        (lambda: D.power(0.5, 30, 0.05, other=0, ratio=0), "ratio must be positive"),
        (lambda: D.power(0.5, 30, 0.05, other=1), "other must be strictly between"),
        (lambda: D.sample_size(0.5, other=0, ratio=1e11), "at most 1e12"),
        (lambda: D.sample_size(0.5, other=0.5), "equals other"),
        (lambda: D.sample_size(0.5, other=0.6, alternative="larger"), "Use alternative='smaller'"),
        (lambda: D.solve_power(None, 4, 1e-50, 0.8, other=0.99), "No effect_size within"),
        (lambda: D.solve_power(0.5, 30, 0.05, 0.8, other=0.2, ratio=None), "Use a larger nobs"),
        (lambda: D.solve_power(0.5, 30, 0.05, 0.8, other=0.5, ratio=None), "equals other"),
        (lambda: D.solve_power(0.5, None, 0.05, 0.8, other=0.2, ratio=None), "nobs and ratio"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(ValueError, match=message):
        call()
