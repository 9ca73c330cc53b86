"""A Dask DataFrame, reduced partition by partition where its rows are."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from .._least_squares.factor import Piece, reduce_rows
from .columns import Variables
from .lookalike import refuse_matrix


def _reduce(partition: pd.DataFrame, labels: list[Hashable]) -> tuple[Piece | None, int]:
    refuse_matrix(partition)
    variables = Variables(partition, labels, ())
    matrix, names = variables.design(variables.complete(np.arange(len(partition))))
    return reduce_rows(matrix, variables.roundoff(names)) if len(matrix) else None, len(partition)


def reduce_partitions(data: Any, labels: list[Hashable]) -> tuple[list[Piece], int]:
    """Return the pieces of the complete rows, and the number of all rows, in one pass."""
    import dask

    for label, dtype in data[labels].dtypes.items():
        if not (types.is_numeric_dtype(dtype) or types.is_bool_dtype(dtype)):
            raise TypeError(
                f"Column {label!r} holds {dtype} values, but a Dask DataFrame must be numeric. "
                "Leave it out, or code it with dask.dataframe.get_dummies(..., drop_first=True)."
            )
    reduce = dask.delayed(_reduce)
    found = dask.compute(*(reduce(partition, labels) for partition in data[labels].to_delayed()))
    return [piece for piece, _ in found if piece is not None], sum(count for _, count in found)
