"""Correlation and covariance matrices: completing and checking them, never repairing."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg

from .cells import is_placeholder, number

#: As correlations: how far two triangles may differ, or an entry exceed 1, by rounding.
AGREEMENT = 1e-6
_EIGENVALUE_ROUNDING = 1e-12


def _entry(value: Any, row: Hashable, column: Hashable) -> float:
    if pd.isna(value) or (isinstance(value, str) and is_placeholder(value.strip())):
        return np.nan
    parsed = number(str(value).strip())
    if parsed is None:
        raise ValueError(f"Row {row!r}, column {column!r} holds {value!r}, which is not a number.")
    return parsed


def as_square(matrix: Any) -> pd.DataFrame:
    """Return a DataFrame or array as a square DataFrame with one set of labels."""
    if not isinstance(matrix, pd.DataFrame | np.ndarray | list | tuple):
        raise TypeError(
            f"The matrix must be a DataFrame or an array; got {type(matrix).__name__}. For a "
            "file or pasted text, pass what read_corr returns."
        )
    frame = pd.DataFrame(matrix)
    if frame.shape[0] != frame.shape[1]:
        raise ValueError(
            f"The matrix must be square; got {frame.shape[0]} rows and {frame.shape[1]} columns. "
            "Keep the variables' names in the index, and pass raw data to from_data instead."
        )
    rows, columns, default = frame.index, frame.columns, pd.RangeIndex(len(frame))
    if rows.is_unique and columns.is_unique and set(rows) == set(columns):
        frame = frame.loc[list(columns)]
    elif columns.equals(default):
        columns = rows
    elif not rows.equals(default):
        # pandas reads a row named "NA" as a missing label.
        for row, column in zip(rows, columns, strict=True):
            if not (pd.isna(row) is True or str(row) == str(column)):
                raise ValueError(
                    f"The matrix has a row {row!r} where it has a column {column!r}. Give the "
                    "rows and the columns the same names."
                )
    frame = frame.set_axis(columns, axis=0).set_axis(columns, axis=1)
    # numpy.tril and numpy.triu leave zeros in the empty triangle.
    upper, zero = np.triu(np.ones(frame.shape, dtype=bool), 1), frame.isin([0]).to_numpy(bool)
    filled = frame.notna().to_numpy() & ~zero
    for empty in upper, upper.T:
        if zero[empty].all() and filled[empty.T].any():
            return frame.mask(empty)
    return frame


def complete(values: np.ndarray, labels: Sequence[Hashable]) -> np.ndarray:
    """Return the symmetric matrix of which `values` has either triangle or both."""
    values, diagonal = values.copy(), np.diag(values)

    def refuse(bad: np.ndarray, problem: str) -> None:
        if bad.any():
            i, j = np.argwhere(bad)[0]
            shown = {"here": f"{values[i, j]:.12g}", "there": f"{values[j, i]:.12g}"}
            raise ValueError(f"Row {labels[i]!r}, column {labels[j]!r} {problem.format(**shown)}")

    refuse(np.isinf(values), "is infinite.")
    if (np.isnan(diagonal) | (abs(diagonal - 1) < AGREEMENT)).all():
        np.fill_diagonal(values, np.where(np.isnan(diagonal), 1.0, diagonal))
    refuse(np.diag(np.isnan(np.diag(values))), "is empty, though other variances are given.")
    refuse(
        np.diag(np.diag(values) <= 0),
        "is {here}, but a variance must be positive. If the variable is constant, leave it out.",
    )
    sd = np.sqrt(np.diag(values))
    scale = np.outer(sd, sd)
    refuse(
        abs(values - values.T) > AGREEMENT * scale,
        "is {here}, but its mirror image is {there}: the triangles disagree. Correct one of the "
        "two, or keep one triangle only.",
    )
    refuse(
        np.tril(np.isnan(values) & np.isnan(values.T)),
        "is empty in both triangles. Fill it in, or leave out one of the two variables.",
    )
    refuse(
        abs(values) > (1 + AGREEMENT) * scale,
        "is {here}, which makes a correlation outside [-1, 1]. Check its decimal mark.",
    )
    return np.where(
        np.isnan(values), values.T, np.where(np.isnan(values.T), values, (values + values.T) / 2)
    )


def correlations(square: pd.DataFrame, labels: Sequence[Hashable]) -> np.ndarray:
    """Return the correlations of these variables, judging no other part of the matrix."""
    index = [square.columns.get_loc(label) for label in labels]
    part = square.iloc[index, index]
    if all(isinstance(dtype, np.dtype) and dtype.kind in "fiu" for dtype in part.dtypes):
        values = part.to_numpy(float)
    else:
        cells = zip(labels, part.to_numpy(object), strict=True)
        values = np.array(
            [[_entry(v, a, b) for v, b in zip(row, labels, strict=True)] for a, row in cells]
        )
    values = complete(values, labels)
    sd = np.sqrt(np.diag(values))
    return np.clip(values / np.outer(sd, sd), -1, 1)


def require_semidefinite(matrix: np.ndarray, labels: Sequence[Hashable]) -> None:
    """Refuse correlations that no data set could have."""
    least = linalg.eigvalsh(matrix)[0]
    if least < -_EIGENVALUE_ROUNDING * len(matrix):
        raise ValueError(
            f"The correlations of {', '.join(map(repr, labels))} cannot come from one data set: "
            f"their matrix has the negative eigenvalue {least:.3g}. Look for a typing error, "
            "coarse rounding or pairwise deletion, or use fewer variables."
        )
