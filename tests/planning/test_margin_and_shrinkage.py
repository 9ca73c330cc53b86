import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from support import assert_rate, reference, simulate, simulate_validity

import exactcorr as ec

R, R2, SHRINKAGE = ec.CorrelationMargin(), ec.RSquaredMargin(), ec.Shrinkage()


def test_shiehs_tables_2_and_4():
    table = reference("shieh_margin")
    r, r2 = table[table.statistic == "r"], table[table.statistic != "r"]
    assert_array_equal(R.sample_size(r.effect, above=r.above), r.nobs)
    assert_array_equal(R.sample_size(-r.effect, below=r.above), r.nobs)
    assert_array_equal(R2.sample_size(r2.effect, above=r2.above, k_predictors=5), r2.nobs)


def test_krishnamoorthy_and_xias_example_of_lost_coverage():
    found = R2.probability([0.7, 0.6, 0.5], 98, k_predictors=1, below=0.1, above=0.1)
    assert_allclose(found, [0.95, 0.8897, 0.84], atol=3e-3)
    assert found[1] == pytest.approx(0.8897, abs=5e-5)


def test_simulated_margins():
    r2, _ = simulate(0.4, 25, 2, 3, reps=20_000, seed=1, fixed=True)
    design = {"k_predictors": 2, "k_controls": 3, "model": "fixed"}
    assert_rate((r2 >= 0.3) & (r2 <= 0.6), R2.probability(0.4, 25, below=0.1, above=0.2, **design))


@pytest.mark.parametrize(
    "design",
    [
        {"k_predictors": 20, "below": 0.02},
        {"k_predictors": 5, "below": 0.005, "above": 0.3},
        {"k_predictors": 2, "below": 0.1, "above": 0.1},
    ],
)
@pytest.mark.filterwarnings("ignore:nobs=22 meets this goal only")
def test_sample_size_is_the_least_from_which_the_margin_holds_for_good(design):
    nobs = np.arange(design["k_predictors"] + 2, 20_000)
    chance = R2.probability(0.4, nobs, **design)
    dip = chance[100:].min()
    targets = [dip - 1e-7, dip + 1e-7, dip + 0.01, (dip + chance[-1]) / 2]
    expected = [nobs[chance < target].max(initial=nobs[0] - 1) + 1 for target in targets]
    assert R2.sample_size(0.4, targets, **design).tolist() == expected
    assert R2.sample_size(0.4, targets[1], **design) == expected[1]


@pytest.mark.parametrize("below", [0.005, 0.0054, 0.0055, 0.00555])
def test_a_dip_is_found_however_shallow(below):
    design = {"k_predictors": 5, "below": below, "above": 0.1021, "model": "fixed"}
    nobs = np.arange(7, 2000)
    chance = R2.probability(0.467, nobs, **design)
    falls = np.flatnonzero(np.diff(chance) < 0)
    top, bottom = chance[falls[0]], chance[falls[-1] + 1]
    targets = [0.6493, bottom - 1e-10, bottom + 1e-10, (top + bottom) / 2, top - 1e-10]
    expected = [nobs[chance < target].max() + 1 for target in targets]
    assert R2.sample_size(0.467, targets, **design).tolist() == expected
    assert below != 0.0054 or expected[0] == 571


def test_margins_beyond_the_range_are_open():
    assert R.probability(0.95, 10, above=0.1) == 1
    with pytest.warns(ec.ExactCorrWarning, match="rise above 1.* any sample meets"):
        assert R.sample_size(0.95, above=0.1) == 3
    assert R2.sample_size(0, below=0.1, above=0.05, k_predictors=5) == 221
    assert R.table(0.5, above=[0.1, 0.2]).nobs.tolist() == [138, 32]
    with pytest.raises(ValueError, match="below, above or both"):
        R.sample_size(0.5)
    with pytest.raises(ValueError, match="above must be above 0"):
        R.sample_size(0.5, above=0)


def test_mendoza_and_staffords_cross_validity():
    for method, expected in ("exact", [0.264771, 0.206815]), ("park-dudycha", [0.265074, 0.208132]):
        found = SHRINKAGE.lower_bound(0.31, [63, 30], k_predictors=2, method=method)
        assert_allclose(found, expected, atol=5e-7, rtol=0)
    f = stats.ncf.ppf(0.1, 1, 4, (40 - 5 - 2) * 0.4 / 0.6)
    found = SHRINKAGE.lower_bound(0.4, 40, 0.9, k_predictors=5, method="park-dudycha")
    assert found == pytest.approx(0.4 / (1 + 4 / f))


def test_simulated_shrinkage():
    validity = simulate_validity(0.4, 20, 5, reps=20_000, seed=2)
    assert_rate(validity > SHRINKAGE.lower_bound(0.4, 20, 0.9, k_predictors=5), 0.9)


@pytest.mark.parametrize("method", ["exact", "park-dudycha"])
def test_shrinkage_sizes_are_minimal(method):
    rng = np.random.default_rng(4)
    rho2, k = rng.uniform(0.01, 0.99, 200), np.round(10 ** rng.uniform(0.3, 3, 200))
    loss, design = rho2 * 10 ** rng.uniform(-4, -0.1, 200), {"k_predictors": k, "method": method}
    nobs = SHRINKAGE.sample_size(rho2, loss, **design)
    assert (SHRINKAGE.lower_bound(rho2, nobs, **design) >= rho2 - loss).all()
    assert (SHRINKAGE.lower_bound(rho2, nobs - 1, **design) < rho2 - loss).all()


def test_shrinkage_where_there_is_nothing_to_lose():
    assert SHRINKAGE.lower_bound([0.3, 0], 20, k_predictors=[1, 4]).tolist() == [0.3, 0]
    with pytest.warns(ec.ExactCorrWarning, match="any sample meets"):
        sizes = SHRINKAGE.sample_size([0.3, 0, 0.1], 0.1, k_predictors=[1, 4, 4])
    assert sizes.tolist() == [3, 6, 6]
    assert np.isnan(SHRINKAGE.sample_size([np.nan, 0.3], 0.1, k_predictors=2)).tolist() == [1, 0]
    with pytest.raises(ValueError, match="loss must be above 0"):
        SHRINKAGE.sample_size(0.3, 0, k_predictors=2)


def test_shrinkage_table():
    row = SHRINKAGE.table(0.31, loss=0.31 - 0.26477, k_predictors=2).iloc[0]
    assert_allclose([row.nobs, row.lower_bound, row.loss], [63, 0.264771, 0.045229], atol=5e-7)
