"""Every kind of frame gives the same answer, whatever else it holds."""

import io
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import exactcorr as ec

pa = pytest.importorskip("pyarrow")
pytestmark = pytest.mark.filterwarnings("ignore:.*incomplete rows are left out")


def generated(rng):
    """Return a frame with nulls in every type, and labels that appear in no sorted order."""
    n = rng.integers(70, 110)
    a, b, e = rng.normal(size=(3, n))
    frame = pd.DataFrame({"y": a + b + e, "a": a, "b": b.astype(rng.choice(["f4", "f8"]))})
    frame["count"] = pd.array(rng.poisson(3, n), dtype=rng.choice(["Int64", "UInt8"]))
    frame["flag"] = pd.array(rng.random(n) < 0.5, dtype="boolean")
    frame["key"] = pd.array(rng.choice([0, 2**60]) + rng.integers(2, size=n), dtype="Int64")
    frame["text"] = pd.array(rng.choice(["top", "low", "mid"], n), dtype="string")
    frame = frame.mask(rng.random(frame.shape) < 0.04)
    frame["arm"] = pd.Categorical(["treated", *rng.choice(["treated", "control"], n - 1)])
    return frame


@pytest.mark.parametrize("seed", range(6))
def test_pandas_polars_arrow_and_dask_agree(seed):
    pl, dd = pytest.importorskip("polars"), pytest.importorskip("dask.dataframe")
    rng = np.random.default_rng(seed)
    frame = generated(rng)
    cuts = [0, 2, 2, *np.sort(rng.integers(2, len(frame), 3)), len(frame)]
    pieces = [frame[start:stop] for start, stop in pairwise(cuts)]
    polars = pl.from_pandas(frame.astype({"arm": str})).cast({"arm": pl.Categorical})
    chunked = pa.concat_tables(pa.Table.from_pandas(p, preserve_index=False) for p in pieces)
    others = [polars, polars.to_arrow(), chunked, chunked.to_pandas(types_mapper=pd.ArrowDtype)]
    numeric = [
        lambda d: ec.from_data(d, "y", ["a", "count"], controls=["b", "flag"]).terms(),
        lambda d: ec.step_table(d, "y", ["a"]),
        lambda d: ec.corr_table(d, "y", ["a", "b"], controls="count").iloc[:, 2:],
    ]
    general = [
        lambda d: ec.from_data(d, "y", ["a", "arm", "text"]).terms(method="robust"),
        lambda d: ec.corr_compare(d, ("y", "a"), by="arm"),
        lambda d: ec.corr_table(d, ["y", "count", "flag"], method="kendall").iloc[:, 2:],
    ]
    for call in numeric + general:
        expected = call(frame)
        for other in others:
            assert_allclose(call(other), expected, rtol=1e-10)
    for call in numeric:
        assert_allclose(call(dd.from_map(lambda piece: piece, pieces)), call(frame), rtol=1e-9)
    frame.loc[:4, "key"] = None
    frame.loc[:4, ["y", "a"]] = rng.normal(size=(5, 2))
    for other in pl.from_pandas(frame), pl.from_pandas(frame).to_arrow():
        found, expected = (ec.corr_table(d, "y", "a", by="key") for d in (other, frame))
        assert len(found) == 3
        pd.testing.assert_frame_equal(found, expected)


def test_a_declared_order_is_kept(data):
    pl = pytest.importorskip("polars")
    data["arm"] = np.where(data.g == "mid", "control", "treated")
    in_sorted_order = ec.corr_compare(data, ("y", "a"), by="arm").estimate
    enum = pl.from_pandas(data).cast({"arm": pl.Enum(["treated", "control"])})
    categorical = data.astype({"arm": pd.CategoricalDtype(["treated", "control"])})
    for frame in enum, enum.to_arrow(), categorical:
        assert ec.corr_compare(frame, ("y", "a"), by="arm").estimate == -in_sorted_order


def test_whole_numbers_in_a_dict(data):
    columns = {**data[["y", "a"]].to_dict("list"), "key": [2**60, 2**60 + 1, None] * 20}
    assert ec.corr_table(columns, by="key").key.tolist() == [2**60, 2**60 + 1, None]


def test_columns_that_are_not_used_are_not_converted(data):
    pl = pytest.importorskip("polars")
    expected = ec.from_data(data.assign(b=range(60)), "y", ["a", "b"]).rsquared
    frame = pl.from_pandas(data).with_columns(b=pl.Series(range(60), dtype=pl.Int128))
    assert ec.from_data(frame, "y", ["a", "b"]).rsquared == expected
    # pandas has no type for a union, so converting it would fail.
    union = pa.UnionArray.from_sparse(pa.array([0] * 60, pa.int8()), [pa.array(range(60))])
    table = pa.table({"y": data.y, "a": data.a, "b": range(60), "unused": union})
    assert ec.from_data(table, "y", ["a", "b"]).rsquared == expected


def test_nulls_among_a_dictionarys_entries(data):
    data.loc[[0, 7], "g"] = None
    encoded = pa.array(data.g).dictionary_encode(null_encoding="encode")
    result = ec.from_data(pa.table({"y": data.y, "g": encoded}), "y")
    assert (result.nobs, result.rsquared) == (58, ec.from_data(data, "y", "g").rsquared)


def test_an_arrow_table_keeps_the_index_and_labels_of_pandas(states):
    frame = states.set_axis(range(7), axis=1)
    found, expected = (ec.from_data(d, 1, [3, 4]) for d in (pa.Table.from_pandas(frame), frame))
    assert "District of Columbia" in " ".join(str(found.summary()).split())
    assert str(found.summary()) == str(expected.summary())
    with pytest.raises(ValueError, match="give its nobs"):
        ec.corr_table(pa.Table.from_pandas(states.corr()[["murder", "urban"]]))


def test_only_the_whole_of_a_dask_frame_is_judged(data, states):
    dd = pytest.importorskip("dask.dataframe")
    frame = data[["y", "a"]].copy()
    frame[:2] = [[1.0, 0.5], [0.5, 1.0]]
    result = ec.from_data(dd.from_pandas(frame, npartitions=30), "y")
    assert result.rsquared == pytest.approx(frame.y.corr(frame.a) ** 2)
    for matrix in states.corr().reset_index(drop=True), states.corr()[["murder", "urban"]]:
        with pytest.raises(ValueError, match="give its nobs"):
            ec.from_data(dd.from_pandas(matrix, npartitions=3), "murder", "urban")


@pytest.mark.parametrize("labelled", [40, 999])
@pytest.mark.parametrize("role", ["x", "controls"])
def test_a_measurement_that_a_value_label_made_categorical(voters, labelled, role):
    file = io.BytesIO()
    rows = voters[["selfLR", "PID", "age"]].astype(int)
    rows.to_stata(file, write_index=False, value_labels={"age": {labelled: "refused"}})
    roles = {"x": "PID", role: "age"}
    with pytest.warns(ec.ExactCorrWarning, match=r"'age'.*convert_categoricals=False"):
        ec.from_data(pd.read_stata(io.BytesIO(file.getvalue())), "selfLR", **roles)
    as_advised = pd.read_stata(io.BytesIO(file.getvalue()), convert_categoricals=False)
    assert ec.from_data(as_advised, "selfLR", **roles).k_predictors == 1


def test_codes_get_no_warning(voters):
    coded = voters.assign(
        PID=voters.PID.astype("category"),
        income=voters.income.astype(int).astype("category"),
        subject=pd.Categorical(voters.index // 8),
        band=pd.qcut(voters.age, 12),
        age=voters.age.astype(str).astype("category"),
    )
    result = ec.from_data(coded, "selfLR", ["PID", "income", "age"], controls=["subject", "band"])
    assert result.k_controls == 117 + 11


def test_dummies_that_do_not_fit_in_memory(data, monkeypatch):
    empty = np.empty

    def limited(shape, *args, **options):
        if np.prod(shape) > 1000:
            raise MemoryError
        return empty(shape, *args, **options)

    monkeypatch.setattr(np, "empty", limited)
    with pytest.raises(ValueError, match=r"'g' has 20 categories.*memory.*Merge"):
        ec.from_data(data.assign(g=[f"g{i % 20}" for i in range(60)]), "y")


def test_text_with_some_numbers_is_no_labelled_measurement():
    rooms = [*map(str, range(30)), *(f"B{i}" for i in range(40))] * 3
    data = pd.DataFrame({"room": rooms, "y": np.random.default_rng(0).normal(size=210)})
    assert ec.from_data(data, "y", "room").k_predictors == 69
