"""Which pairs of variables a table holds: all among x, or each of x with each of y."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._sources.roles import assign_roles

# A table of this many rows takes about 1.4 GB while it is made.
_MAX_ROWS = 5_000_000


class Pairing(NamedTuple):
    """The two sides of a table. Without `y`, each pair among `x` is meant."""

    x: list[Hashable]
    y: list[Hashable]

    @classmethod
    def of(cls, columns: pd.Index, x: Any, y: Any, others: dict[str, Any]) -> "Pairing":
        """Look up the sides, which may overlap each other but not the `others` roles."""
        right = assign_roles(columns, {"y": y, **others})["y"]
        if y is not None and not right:
            raise ValueError("y is empty. Name a column, or leave y out for all pairs among x.")
        given = {"x": x, **others} if x is not None else {"x": None, "y": right, **others}
        return cls(assign_roles(columns, given, rest="x")["x"], right)

    @property
    def variables(self) -> list[Hashable]:
        """Those of x alone, of both and of y alone, so that each side is one run of columns."""
        in_x, in_y = set(self.x), set(self.y)
        return [
            *(label for label in self.x if label not in in_y),
            *(label for label in self.x if label in in_y),
            *(label for label in self.y if label not in in_x),
        ]

    def require_size(self, groups: int) -> None:
        """Refuse a table that is empty or too large."""
        y = self.y or self.x
        shared = len(set(self.x) & set(y))
        rows = groups * (len(self.x) * len(y) - shared * (shared + 1) // 2)
        if not rows:
            raise ValueError(
                f"data needs rows, and two variables to correlate; got {self.variables}. For one "
                "pair, give both x and y."
            )
        if rows > _MAX_ROWS:
            raise ValueError(
                f"{len(self.variables):,} variables in {groups:,} group(s) make {rows:,} pairs, "
                f"and the limit is {_MAX_ROWS:,}. Do it in pieces: pass some of the groups, or "
                "some columns as x and as y, and adjust the p-values afterwards."
            )

    def positions(self) -> tuple[np.ndarray, np.ndarray]:
        """Return each pair's two positions among the `variables`, in the order of x and then y."""
        if not self.y:
            first, second = np.triu_indices(len(self.x), 1)
            return first, second
        place = {label: i for i, label in enumerate(self.variables)}
        x, y = (np.array([place[label] for label in side]) for side in self)
        # A pair comes up twice if both are on both sides. Its first turn counts.
        turn = np.full(len(place), len(x))
        turn[x] = np.arange(len(x))
        repeated = np.isin(x, y)[:, None] & (turn[y] <= turn[x, None])
        rows, columns = np.nonzero(~repeated)
        return x[rows], y[columns]
