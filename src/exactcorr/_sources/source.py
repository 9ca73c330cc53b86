"""The one way in for raw data and matrices: `load` checks them, and its result samples them."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._inference.arguments import as_floats, require_scalars
from .._inference.models import r_model
from .._inference.study import Study
from .._inference.warning import warn
from .._least_squares.factor import Factor
from .._least_squares.pairs import Pairs, known_pairs, partial_pairs, plain_pairs
from .columns import Variables
from .frames import as_frame, is_partitioned
from .lookalike import refuse_matrix
from .matrices import as_square, correlations, matrix_roundoff
from .partitions import reduce_partitions
from .roles import Roles, assign_roles, variables_in
from .sample import Origin, Sample
from .semidefinite import require_semidefinite

# The roles that categories cannot play.
_NUMERIC = ("y", "variables", "pair", "other")


class Source:
    """Data whose variables have their roles. Only raw rows can be split into groups.

    The values are first read by `sample` or `pairs`, so that a caller can refuse a size.
    """

    def __init__(self, data: Any, roles: Roles) -> None:
        self.data, self.roles, self.labels = data, roles, variables_in(roles)
        #: A row for each group, in sorted order, with its values in the role "by".
        self.groups = pd.DataFrame(index=[0])

    def sample(self, group: int = 0) -> Sample:
        """Return a group's complete rows, factored."""
        raise NotImplementedError

    def pairs(self, group: int, robust: bool) -> Pairs:
        """Return a group's correlations among the role "variables", given the controls."""
        return self._pairs_of(self.sample(group), robust)

    def _pairs_of(self, sample: Sample, robust: bool) -> Pairs:
        controls, columns = (sample.all_columns(self.roles[r]) for r in ("controls", "variables"))
        return partial_pairs(sample.factor, controls, columns, sample.nobs, robust)


def _require_rows(complete: int, total: int, remedy: str = "") -> None:
    if complete < 3:
        raise ValueError(
            f"Only {complete} of {total} rows are complete, and at least 3 are needed.{remedy}"
        )


class _Rows(Source):
    """A pandas DataFrame of raw data."""

    def __init__(self, data: pd.DataFrame, roles: Roles) -> None:
        super().__init__(data, roles)
        self._members = [np.arange(len(data))]
        if not len(data):
            self.groups = self.groups[:0]
        elif by := roles.get("by"):
            keys = [data[label].reset_index(drop=True) for label in by]
            codes = keys[0].groupby(keys, dropna=False, observed=True).ngroup().to_numpy()
            order = np.argsort(codes, kind="stable")
            self._members = np.split(order, np.cumsum(np.bincount(codes))[:-1])
            self.groups = data[by].iloc[[rows[0] for rows in self._members]].reset_index(drop=True)

    @cached_property
    def _variables(self) -> Variables:
        numeric = {label for role in _NUMERIC for label in self.roles.get(role, ())}
        return Variables(self.data, self.labels, set(self.labels) - numeric)

    def sample(self, group: int = 0) -> Sample:
        members, values = self._members[group], self._variables.values
        rows = self._variables.complete(members)
        remedy = ""
        if len(rows) < min(3, len(members)):
            sparsest = max(values, key=lambda label: np.isnan(values[label][members]).sum())
            remedy = f" Most values are missing from {sparsest!r}."
        _require_rows(len(rows), len(members), remedy)
        matrix, names = self._variables.design(rows)
        factor = Factor.of_rows(matrix, self._variables.roundoff(names))
        origin = Origin(len(members) - len(rows), row_labels=self.data.index[rows])
        return Sample(factor, names, len(rows), origin)

    def pairs(self, group: int, robust: bool) -> Pairs:
        members, size = self._members[group], len(self.roles["variables"])
        if not self.roles["controls"]:
            return plain_pairs(self._variables.design(members)[0], robust)
        if (count := len(self._variables.complete(members))) < 3:
            return known_pairs(np.full((size, size), np.nan), count)
        return super().pairs(group, robust)


class _Partitions(Source):
    """A Dask DataFrame of raw data, whose rows are never collected."""

    def sample(self, group: int = 0) -> Sample:
        pieces, total = reduce_partitions(self.data, self.labels)
        nobs = sum(piece.nobs for piece in pieces)
        _require_rows(nobs, total)
        return Sample(Factor.of_pieces(pieces), tuple(self.labels), nobs, Origin(total - nobs))

    def pairs(self, group: int, robust: bool) -> Pairs:
        sample = self.sample()
        if sample.origin.dropped and not self.roles["controls"]:
            warn(
                f"{sample.origin.dropped} incomplete rows are left out of every pair, since a Dask "
                "DataFrame is reduced in one pass. For a pair's own rows, pass its columns alone."
            )
        return self._pairs_of(sample, robust)


class _Matrix(Source):
    """A correlation or covariance matrix, with the number of rows behind it."""

    def __init__(self, data: pd.DataFrame, roles: Roles, nobs: Any) -> None:
        super().__init__(data, roles)
        self._nobs, self._roundoff = nobs, matrix_roundoff(data)

    @cached_property
    def _values(self) -> np.ndarray:
        return correlations(self.data, self.labels)

    def _judged_nobs(self) -> float:
        require_scalars(nobs=self._nobs)
        count = float(Study(r_model(), {"nobs": self._nobs})["nobs"])
        require_semidefinite(self._values, self.labels, self._roundoff)
        return int(count) if count.is_integer() else count

    def sample(self, group: int = 0) -> Sample:
        nobs = self._judged_nobs()
        return Sample(
            Factor.of_correlations(self._values, self._roundoff), tuple(self.labels), nobs
        )

    def pairs(self, group: int, robust: bool) -> Pairs:
        if np.ndim(self._nobs):
            # Correlations on different rows need not fit together, so they are not judged.
            return known_pairs(self._values, self._counts())
        if self.roles["controls"]:
            return super().pairs(group, robust)
        return known_pairs(self._values, self._judged_nobs())

    def _counts(self) -> np.ndarray:
        """Return the matrix of each pair's own nobs."""
        nobs, labels = self._nobs, self.labels
        fitting = not self.roles["controls"] and np.shape(nobs) == self.data.shape
        if fitting and hasattr(nobs, "columns"):
            nobs = as_square(nobs)
            fitting = set(nobs.columns) == set(labels)
        if not fitting:
            raise ValueError(
                "nobs must be one number or, with no controls, a matrix with the shape and the "
                f"labels of data; got shape {np.shape(nobs)}."
            )
        counts = as_floats("nobs", nobs.loc[labels, labels] if hasattr(nobs, "loc") else nobs)
        if (abs(counts - counts.T) > 0).any():
            raise ValueError("nobs must be symmetric, or have one triangle empty.")
        return np.fmax(counts, counts.T)


def load(
    data: Any, nobs: Any, roles: dict[str, Any], *, rest: str | None = None, robust: bool = False
) -> Source:
    """Check raw data or, given `nobs`, a matrix; and look up its variables' `roles`.

    The role `rest`, if it names no variable, gets all that have no other.
    """
    if (robust or roles.get("by") is not None) and (nobs is not None or is_partitioned(data)):
        raise ValueError(
            "by and method='robust' need the rows of the raw data, but "
            + (
                "those of a Dask DataFrame are never collected. Pass data.compute(), or a sample."
                if nobs is None
                else "with nobs, data is read as a matrix. Pass the raw data and leave nobs out."
            )
        )
    if nobs is not None:
        square = as_square(data)
        return _Matrix(square, assign_roles(square.columns, roles, rest), nobs)
    if is_partitioned(data):
        return _Partitions(data, assign_roles(data.columns, roles, rest))
    frame = as_frame(data)
    refuse_matrix(frame)
    return _Rows(frame, assign_roles(frame.columns, roles, rest))
