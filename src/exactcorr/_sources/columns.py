"""A DataFrame's columns as numbers, by the rules of a formula."""

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

_NUMERIC_OBJECTS = ("floating", "integer", "mixed-integer-float", "decimal", "boolean", "empty")
# Text that would be a number but for separators, a currency or a percent sign.
_NUMBER_LIKE = r"\s*[-+−]?[$€£]?\s*[\d.,][\d.,\s]*([eE][-+]?\d+)?\s*[%$€£]?\s*"


def as_frame(data: Any) -> pd.DataFrame:
    """Return `data` as a DataFrame; a 2-D array or a dict of columns will do."""
    if isinstance(data, pd.DataFrame):
        return data
    if isinstance(data, dict) or (isinstance(data, np.ndarray) and data.ndim == 2):
        return pd.DataFrame(data)
    raise TypeError(f"data must be a pandas DataFrame; got {type(data).__name__}.")


def as_labels(value: Any, known: Iterable[Hashable] = ()) -> list[Hashable]:
    """Return one label or several as a list; a tuple in `known` is one label."""
    if not types.is_list_like(value) or (isinstance(value, tuple) and value in list(known)):
        return [] if value is None else [value]
    return list(value)


def assign_roles(columns: pd.Index, rest: str, **roles: Any) -> dict[str, list[Hashable]]:
    """Return the labels in each role; the role `rest`, if None, gets all other columns."""
    chosen = {role: as_labels(value, columns) for role, value in roles.items()}
    counts = Counter(columns)
    seen: dict[Hashable, str] = {}
    if roles[rest] is None:
        taken = {label for labels in chosen.values() for label in labels}
        chosen[rest] = [label for label in columns.unique() if label not in taken]
    for role, labels in chosen.items():
        for label in labels:
            if label not in counts:
                shown = ", ".join(map(repr, columns[:30])) + (", ..." if len(columns) > 30 else "")
                raise ValueError(f"{role} names {label!r}, which is not among {shown}.")
            if counts[label] > 1:
                raise ValueError(f"Several columns are named {label!r}; rename them.")
            if label in seen:
                raise ValueError(f"{label!r} is in {seen[label]} and again in {role}; use it once.")
            seen[label] = role
    return chosen


def _is_categorical(name: Hashable, column: pd.Series) -> bool:
    """Tell categories from numbers, refusing what is neither."""
    dtype = column.dtype
    if types.is_bool_dtype(dtype) and not isinstance(dtype, pd.CategoricalDtype):
        return False
    if types.is_numeric_dtype(dtype) and not types.is_complex_dtype(dtype):
        return False
    if isinstance(dtype, pd.CategoricalDtype) or str(dtype).startswith("dictionary"):
        return True
    if types.is_object_dtype(dtype) and types.infer_dtype(column.dropna()) in _NUMERIC_OBJECTS:
        return False
    values = column.dropna().astype(object).unique()
    if not all(isinstance(value, str | int | float) for value in values):
        raise TypeError(f"Column {name!r} holds {dtype} values. Convert it to numbers, or drop it.")
    numeric = pd.Series(values, dtype=object).astype(str).str.fullmatch(_NUMBER_LIKE)
    if numeric.mean() > 0.5:
        raise ValueError(
            f"Column {name!r} holds numbers stored as text, such as {values[numeric.argmax()]!r}. "
            "Convert it with pandas.to_numeric, or with astype('category') if they are codes."
        )
    return bool(len(values))


def _numbers(name: Hashable, column: pd.Series) -> np.ndarray:
    if types.is_object_dtype(column.dtype):
        column = column.where(column.notna(), np.nan)
    plain = isinstance(column.dtype, np.dtype)
    values = (
        np.asarray(column, float)
        if plain
        else column.astype("Float64").to_numpy(float, na_value=np.nan)
    )
    if np.isinf(values).any():
        raise ValueError(
            f"Column {name!r} is infinite in row {column.index[np.isinf(values).argmax()]!r}. "
            "Correct the value, or replace it with NaN to leave the row out."
        )
    return values


class Variables:
    """Checked columns: numbers as they are, categories as codes, and NaN if missing.

    Only the labels in `may_be_categorical` may hold categories.
    """

    def __init__(
        self, data: pd.DataFrame, labels: Sequence[Hashable], may_be_categorical: Sequence[Hashable]
    ) -> None:
        self.values: dict[Hashable, np.ndarray] = {}
        self.categorical: set[Hashable] = set()
        for label in labels:
            column = data[label]
            if not _is_categorical(label, column):
                self.values[label] = _numbers(label, column)
                continue
            if label not in may_be_categorical:
                raise ValueError(
                    f"Column {label!r} holds text or categories where numbers are needed. Code it "
                    "as numbers, or leave it out."
                )
            plain = (
                column if isinstance(column.dtype, pd.CategoricalDtype) else column.astype(object)
            )
            codes = pd.Categorical(plain).codes
            self.values[label] = np.where(codes < 0, np.nan, codes)
            self.categorical.add(label)

    def complete(self, rows: np.ndarray) -> np.ndarray:
        """Return those of `rows` in which nothing is missing."""
        missing = np.zeros(len(rows), dtype=bool)
        for values in self.values.values():
            missing |= np.isnan(values[rows])
        return rows[~missing]

    def design(self, rows: np.ndarray) -> tuple[np.ndarray, dict[Hashable, list[int]]]:
        """Return a new matrix with dummies for categories, and each variable's columns."""
        levels = {name: np.unique(self.values[name][rows])[1:] for name in self.categorical}
        for name, others in levels.items():
            # A category for nearly every row is refused before its dummies fill the memory.
            if (count := len(others) + 1) > max(len(rows) / 2, 100):
                raise ValueError(
                    f"Column {name!r} has {count} categories in {len(rows)} rows, so it looks "
                    "like an identifier. Leave it out."
                )
        layout, width = {}, 0
        for name in self.values:
            count = len(levels[name]) if name in levels else 1
            layout[name], width = list(range(width, width + count)), width + count
        matrix = np.empty((len(rows), width), order="F")
        for name, columns in layout.items():
            values = self.values[name][rows, None]
            matrix[:, columns] = values == levels[name] if name in levels else values
        return matrix, layout
