"""The kinds of frame that are accepted, each turned into a pandas DataFrame.

None of their libraries is imported: an object can only be of one that is loaded already.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd


def _is_a(data: Any, kind: str) -> bool:
    module, _, name = kind.rpartition(".")
    return isinstance(data, getattr(sys.modules.get(module), name, ()))


def _from_polars(data: Any) -> pd.DataFrame:
    """Convert column by column, since polars' own conversion needs pyarrow."""

    def convert(column: Any) -> Any:
        values = column.to_list() if column.dtype.is_nested() else column.to_numpy()
        if _is_a(column.dtype, "polars.Enum"):
            return pd.Categorical(values, column.dtype.categories.to_list())
        return pd.Categorical(values) if _is_a(column.dtype, "polars.Categorical") else values

    return pd.DataFrame({column.name: convert(column) for column in data.get_columns()})


_KINDS: dict[str, Callable[[Any], pd.DataFrame]] = {
    "pandas.DataFrame": lambda data: data,
    "polars.DataFrame": _from_polars,
    "pyarrow.Table": lambda data: data.to_pandas(),
    "pyarrow.RecordBatch": lambda data: data.to_pandas(),
}
_UNCOMPUTED = {"polars.LazyFrame": "collect", "dask.dataframe.DataFrame": "compute"}


def is_frame(data: Any) -> bool:
    """Tell whether `data` is a frame of any known kind."""
    return any(_is_a(data, kind) for kind in (*_KINDS, *_UNCOMPUTED))


def is_partitioned(data: Any) -> bool:
    """Tell whether `data` is a Dask DataFrame."""
    return _is_a(data, "dask.dataframe.DataFrame")


def as_frame(data: Any, name: str = "data") -> pd.DataFrame:
    """Return `data` as a pandas DataFrame; a 2-D array or a dict of columns will do."""
    for kind, convert in _KINDS.items():
        if _is_a(data, kind):
            return convert(data)
    if isinstance(data, dict) or (isinstance(data, np.ndarray) and data.ndim == 2):
        return pd.DataFrame(data)
    remedy = "".join(f" Call its {m}() first." for k, m in _UNCOMPUTED.items() if _is_a(data, k))
    raise TypeError(
        f"{name} must be a pandas DataFrame, a polars DataFrame or an Arrow table; got "
        f"{type(data).__name__}.{remedy}"
    )
