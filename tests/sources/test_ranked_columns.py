"""Columns that have an order, though floats cannot hold them; and text, which has none."""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import exactcorr as ec

PEERS = {"spearman": stats.spearmanr, "kendall": stats.kendalltau}


@pytest.mark.parametrize("method", PEERS)
@pytest.mark.parametrize(
    "stretch",
    [
        lambda k: np.log(k.where(k > 0)).fillna(-np.inf),
        lambda k: k.astype("Float64").where(k < k.max(), np.inf),
        lambda k: k + 2**53,
        lambda k: k - 2**62,
        lambda k: k.astype("uint64") + np.uint64(2**63),
        lambda k: (k + 2**60).astype("Int64"),
        lambda k: pd.Series([10**400 + int(each) for each in k], dtype=object),
        lambda k: k.map(lambda each: 1 + Decimal(each) / 10**20),
    ],
)
def test_only_the_order_counts(data, method, stretch):
    counts = data.assign(a=(3 * data.a).round().clip(lower=0).astype(int))
    stretched = counts.assign(a=stretch(counts.a))
    table = ec.corr_table(stretched, "a", "y", method=method)
    assert table.r[0] == pytest.approx(PEERS[method](counts.a, counts.y).statistic)
    assert_frame_equal(table, ec.corr_table(counts, "a", "y", method=method))


def test_huge_numbers_with_a_gap_and_as_a_control(data):
    small = data.assign(a=data.a.rank().astype("Int64").mask(data.index == 4))
    huge = small.assign(a=small.a + 2**60)
    for roles in {"x": ["a", "y"]}, {"x": ["b", "y"], "controls": "a"}:
        table = ec.corr_table(huge, **roles, method="spearman")
        assert table.nobs[0] == 59
        assert_frame_equal(table, ec.corr_table(small, **roles, method="spearman"))


@pytest.mark.parametrize("method", [None, "spearman"])
def test_all_the_text_columns_are_named(data, method):
    with pytest.raises(ValueError, match=r"Columns 'g', 'h' hold text.*columns=\['g', 'h'\]"):
        ec.corr_table(data.assign(h=data.g.astype("category")), method=method)


def test_the_advice_for_text_names_the_order(data):
    with pytest.raises(ValueError, match=r"categories=.*'low', 'mid', 'top' listed from the low"):
        ec.corr_table(data, method="kendall")
    order = ["low", "top", "mid"]
    ordered = data.assign(g=pd.Categorical(data["g"], categories=order, ordered=True))
    expected = stats.spearmanr(data.g.map(order.index), data.y).statistic
    assert ec.corr_table(ordered, "g", "y", method="spearman").r[0] == pytest.approx(expected)
