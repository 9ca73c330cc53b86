"""Long and wide sources: the matrices among them are read, and raw data are refused early."""

import numpy as np
import pandas as pd
import pytest

import exactcorr as ec
from exactcorr._reader.reading import MAX_WIDTH, Line, TooLargeError, within_limits


def matrix(size):
    names = [f"v{i}" for i in range(size)]
    values = np.corrcoef(np.random.default_rng(size).normal(size=(size, 3 * size)))
    return pd.DataFrame(values.round(2) + 0.0, names, names)


def test_a_list_of_pairs_may_be_as_long_as_raw_data():
    expected = matrix(50)
    pd.testing.assert_frame_equal(ec.read_corr(expected.stack().to_csv()), expected)


def test_so_may_a_matrix_in_many_blocks():
    expected = matrix(50)
    pd.testing.assert_frame_equal(ec.read_corr(expected.to_string(line_width=10)), expected)


def test_a_block_may_open_with_many_rows_that_hold_nothing():
    expected = matrix(24)
    text = expected.where(np.tri(24, dtype=bool)).to_string(line_width=60)
    pd.testing.assert_frame_equal(ec.read_corr(text), expected)


def test_long_spaced_rows_keep_their_stars_apart():
    expected = matrix(50)
    rows = (f"{x} " + " ".join(f"{r:.2f} **" for r in row) for x, row in expected.iterrows())
    pd.testing.assert_frame_equal(ec.read_corr("\n".join(rows)), expected)


@pytest.mark.parametrize("names", [lambda i: [f"id{i}"], lambda i: ["male", "treated"]])
def test_raw_data_with_words_are_refused_before_all_are_read(names):
    lines = (Line("", [*names(i), "0.5", "1.5"]) for i in range(2 * MAX_WIDTH))
    with pytest.raises(TooLargeError):
        within_limits(lines)
    assert len(list(lines)) > 0.9 * MAX_WIDTH


@pytest.mark.parametrize("cell", ["0.5 ", "0.5,", "5,"])
def test_an_endless_line(cell):
    with pytest.raises(ValueError, match="too many lines or cells"):
        ec.read_corr(cell * 100_000 + "\n")


def test_a_line_is_measured_by_its_delimiters():
    text = ",a,b\na,1\nb,.3,1\nNote" + " and so on." * 10_000
    assert ec.read_corr(text).iloc[1, 0] == 0.3


def test_thousands_of_numbered_rows_with_no_values():
    text = "".join(f"{i}. v\n\n" for i in range(1, MAX_WIDTH + 1))
    with pytest.raises(ValueError, match="The layout was not understood"):
        ec.read_corr(f"x y\n{text}a .3 .4")
