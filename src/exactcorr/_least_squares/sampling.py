"""How the rows were sampled, and so what a jackknife deletes.

The *unit* that was drawn is a row or, if there are clusters, a whole cluster. Weights enter
once, when each row is multiplied by the root of its own. Let H be a model's hat matrix, and
let g take one unit's rows. Without that unit, two residuals u and v have the sum of products::

    u'v - u_g' (I - H_gg)⁺ v_g

So nothing is refitted. The pseudo-inverse covers a unit that has a parameter to itself.
In this module the rows of the data run along an array's last axis, except in a design.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from .._numerics.arrays import quiet

#: A share of a sum of squares, or of a leverage, below this is rounding error.
NOTHING = 1e-10


def members(codes: np.ndarray) -> list[np.ndarray]:
    """Return the positions of each distinct code, from the least code to the greatest."""
    order = np.argsort(codes, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(codes[order])) + 1)


@quiet
def deletion_gain(leverage: np.ndarray) -> np.ndarray:
    """Return ``1 / (1 - leverage)``; 0 for a unit that has a parameter to itself."""
    return np.where(1 - leverage > NOTHING, 1 / (1 - leverage), 0.0)


def _solve(blocks: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Apply ``(I - block)⁺`` for a stack of blocks, whose eigenvalues lie from 0 to 1."""
    # The trace bounds the eigenvalues, so most blocks can skip a decomposition that costs ten
    # times as much as a solution.
    sound = np.trace(blocks, axis1=1, axis2=2) < 0.99
    solved = np.empty_like(targets)
    solved[sound] = np.linalg.solve(np.eye(blocks.shape[1]) - blocks[sound], targets[sound])
    values, vectors = np.linalg.eigh(blocks[~sound])
    rotated = vectors.swapaxes(1, 2) @ targets[~sound]
    solved[~sound] = vectors @ (deletion_gain(values)[..., None] * rotated)
    return solved


class RowHat:
    """The diagonal of a hat matrix."""

    def __init__(self, basis: np.ndarray, intercept: np.ndarray) -> None:
        self.leverage = intercept**2 + np.einsum("ij,ij->i", basis, basis)

    def own_fit(self, u: np.ndarray) -> np.ndarray:
        """Return ``H_gg u_g`` for every unit."""
        return self.leverage * u

    def held_out(self, u: np.ndarray) -> np.ndarray:
        """Return each unit's residuals from the fit to all other units."""
        return deletion_gain(self.leverage) * u


class ClusterHat:
    """The clusters' blocks of a hat matrix. Those of one size are worked on together."""

    def __init__(self, basis: np.ndarray, intercept: np.ndarray, batches: list[np.ndarray]) -> None:
        basis = np.column_stack([intercept, basis])
        self._batches = [(rows, basis.take(rows, axis=0)) for rows in batches]

    def own_fit(self, u: np.ndarray) -> np.ndarray:
        """Return ``H_gg u_g`` for every unit."""
        fitted = np.empty_like(u)
        for rows, q in self._batches:
            fitted[rows] = (q @ (q.swapaxes(1, 2) @ u[rows, None]))[..., 0]
        return fitted

    def held_out(self, u: np.ndarray) -> np.ndarray:
        """Return each unit's residuals from the fit to all other units."""
        columns = np.ascontiguousarray(np.atleast_2d(u).T)
        found = np.empty_like(columns)
        for rows, q in self._batches:
            own, turned = columns.take(rows, axis=0), q.swapaxes(1, 2)
            if q.shape[1] <= q.shape[2]:
                found[rows] = _solve(q @ turned, own)
            else:  # Woodbury's identity, so that a large cluster needs no large block.
                found[rows] = own + q @ _solve(turned @ q, turned @ own)
        return found.T.reshape(u.shape)


@dataclass(frozen=True, eq=False)
class Sampling:
    """Rows that were drawn singly or in clusters, with equal weights or their own."""

    #: Each row's cluster, numbered from 0 with no gaps.
    clusters: np.ndarray | None = None
    #: Positive, with a mean of 1.
    weights: np.ndarray | None = None
    #: Whether each cluster has its own intercept, which then needs no dummy.
    within: bool = False

    def take(self, rows: np.ndarray) -> "Sampling":
        """Return the sampling of some rows, with clusters and weights brought to the form above."""
        clusters, weights = self.clusters, self.weights
        if clusters is not None:
            clusters = clusters[rows]
            clusters = (np.cumsum(np.bincount(clusters) > 0) - 1)[clusters]
        if weights is not None:
            weights = weights[rows] / weights[rows].max()
            weights /= weights.mean()
        return Sampling(clusters, weights, self.within)

    @cached_property
    def n_clusters(self) -> int | None:
        """The number of clusters, if there are any."""
        return None if self.clusters is None else int(self.clusters.max()) + 1

    @property
    def is_plain(self) -> bool:
        """Whether every row is a unit of its own, with the same weight."""
        singly = self.clusters is None or self.n_clusters == len(self.clusters)
        return singly and (self.weights is None or not np.ptp(self.weights))

    @property
    def absorbed(self) -> int:
        """The number of dummies that the clusters' own intercepts stand for."""
        return self.n_clusters - 1 if self.within and self.n_clusters else 0

    def count_units(self, nobs: float) -> float:
        """Count the units that bear on the result. Within clusters, a lone row does not."""
        if self.clusters is None:
            return nobs
        return int(np.count_nonzero(np.bincount(self.clusters) > self.within))

    @cached_property
    def _indicator(self) -> sparse.csr_array:
        nobs = np.size(self.clusters)  # type: ignore[arg-type]
        return sparse.csr_array((np.ones(nobs), (self.clusters, np.arange(nobs))))

    def sums(self, values: np.ndarray) -> np.ndarray:
        """Add up the rows of each unit."""
        return values if self.clusters is None else (self._indicator @ values.T).T

    def mean(self, design: np.ndarray) -> np.ndarray:
        """Return the weighted mean of each column."""
        return design.mean(axis=0) if self.weights is None else self.weights @ design / len(design)

    def roots(self, nobs: int) -> np.ndarray:
        """Return the square root of each row's weight."""
        return np.ones(nobs) if self.weights is None else np.sqrt(self.weights)

    def centre_clusters(self, design: np.ndarray) -> None:
        """Take each cluster's own mean from a design whose rows are weighted, in place."""
        roots = self.roots(len(design))
        totals = self.sums(roots**2)
        for column in design.T:
            for _ in range(2):  # The second pass removes what rounding left of the means.
                column -= roots * (self.sums(roots * column) / totals)[self.clusters]

    @cached_property
    def _batches(self) -> list[np.ndarray]:
        """For each size of cluster, the rows of those clusters, with a line for each."""
        order, ends = self._indicator.indices, self._indicator.indptr
        starts, sizes = ends[:-1], np.diff(ends)
        return [order[starts[alike, None] + np.arange(sizes[alike[0]])] for alike in members(sizes)]

    def hat(self, basis: np.ndarray) -> RowHat | ClusterHat:
        """Return the units' part of the hat matrix of an intercept and orthonormal columns."""
        intercept = self.roots(len(basis)) / np.sqrt(len(basis))
        if self.clusters is None:
            return RowHat(basis, intercept)
        return ClusterHat(basis, intercept, self._batches)


@dataclass(frozen=True, eq=False)
class RowFit:
    """What a model leaves of one variable or of several, and what deleting a unit does to it."""

    sampling: Sampling
    hat: RowHat | ClusterHat
    residuals: np.ndarray

    @cached_property
    def held_out(self) -> np.ndarray:
        """Each unit's residuals from the fit to all other units."""
        return self.hat.held_out(self.residuals)

    @cached_property
    def squares(self) -> np.ndarray:
        """The sum of squares."""
        return np.einsum("...i,...i", self.residuals, self.residuals)

    @cached_property
    def deleted_squares(self) -> np.ndarray:
        """The sum of squares with each unit deleted in turn; NaN if nothing is left."""
        total = self.squares[..., None]
        squares = total - self.sampling.sums(self.residuals * self.held_out)
        squares[~(squares > NOTHING * total)] = np.nan
        return squares

    @cached_property
    def deleted_scales(self) -> np.ndarray:
        """One over the root of `deleted_squares`, which all the pairs of a variable share."""
        return 1 / np.sqrt(self.deleted_squares)
