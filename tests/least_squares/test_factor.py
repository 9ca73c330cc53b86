"""What the factor keeps of the data's digits, and what it takes for rounding error."""

import numpy as np
import pandas as pd
import pytest

import exactcorr as ec
from exactcorr._least_squares.roundoff import column_roundoff


def test_a_mean_that_no_float_can_hold():
    rng = np.random.default_rng(0)
    counts = rng.integers(1000, size=(501, 2)) + rng.integers(1000, size=(501, 1))
    expected = np.corrcoef(counts.T)[0, 1]
    found = ec.corr_table(pd.DataFrame(counts + 2.0**48)).r[0]
    assert found == pytest.approx(expected, abs=1e-14)


def test_single_precision_shows_in_any_value_that_needs_its_last_bit():
    whole, fraction, huge = 2**23 + 1, np.float32(0.1), 2**24 + 2
    columns = np.array([[whole, whole, whole, whole], [3, fraction, huge, 0.1]])
    assert column_roundoff(columns).tolist() == [0, 2**-22, 2**-22, 0]
