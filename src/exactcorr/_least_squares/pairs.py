"""Pearson's correlation for many pairs of variables, plain or partial.

Each `Kind` of correlation has a function of `Rows` and of two arrays, `first` and `second`,
which hold each pair's positions among the variables. It returns `Pairs`.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .._numerics.arrays import Floats, quiet
from .._numerics.laws import Law, Pearson
from .factor import Factor, Span
from .robust import jackknife_r
from .sampling import RowFit, Sampling, members

# Sums of squares about the column's overall mean serve a pair's own rows unless the
# rows' variance is a smaller share of them than this.
_CANCELLATION = 1e-3
# A column may be constant if it varies by less than this share of its size.
_NEARLY_CONSTANT = 1e-12
# A triangle saves copies of the controls, but costs the square of all the columns. So it is not
# made for more variables than this.
_VARIABLES_PER_CONTROL = 50
#: Elements in a block: enough to amortise NumPy's calls, and few enough to stay in cache.
BLOCK = 2**15


class Rows(NamedTuple):
    """Raw data, which may be overwritten. Values can be missing only if there are no controls."""

    #: The controls' columns, and then the variables.
    design: np.ndarray
    k_columns: int
    sampling: Sampling
    roundoff: Floats = 0.0

    @property
    def controls(self) -> np.ndarray:
        """The controls' columns."""
        return self.design[:, : self.k_columns]

    @property
    def variables(self) -> np.ndarray:
        """The columns to correlate."""
        return self.design[:, self.k_columns :]


class Pairs(NamedTuple):
    """Arrays over the pairs."""

    r: np.ndarray
    nobs: np.ndarray
    k_controls: np.ndarray
    #: The clusters among the pair's rows, or else `nobs`.
    units: np.ndarray
    #: A variable that does not vary in the pair's rows, beyond the controls; or -1.
    constant: np.ndarray
    #: The law of each r.
    law: Law


Correlate: TypeAlias = Callable[[Rows, np.ndarray, np.ndarray], Pairs]


class Kind(NamedTuple):
    """A kind of correlation, with one method of inference."""

    name: str
    correlate: Correlate
    #: Whether it looks at the order of the values alone, and so takes no weights.
    ranked: bool = False
    takes_controls: bool = True


def blocks(count: int, length: int) -> list[slice]:
    """Cut `count` lines of this length into blocks."""
    size = max(BLOCK // max(length, 1), 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def normal_pairs(r: np.ndarray, nobs: Floats, k_controls: int = 0) -> Pairs:
    """Return correlations that were found on independent normal rows."""
    nobs = np.full(r.shape, nobs, dtype=float)
    df = np.where(nobs - k_controls >= 3, nobs - k_controls - 2, np.nan)
    k, constant = np.full(r.shape, k_controls), np.full(r.shape, -1)
    return Pairs(np.clip(r, -1, 1), nobs, k, nobs.copy(), constant, Pearson(df))


def assemble(nobs: np.ndarray, parts: list[tuple[np.ndarray, Pairs]]) -> Pairs:
    """Put each part at its positions. Any other pair has its `nobs`, but is undefined."""
    whole = normal_pairs(np.full(len(nobs), np.nan), nobs)
    like = parts[0][1].law if parts else whole.law
    law = type(like)(*np.full((len(like.params), len(nobs)), np.nan))
    for positions, part in parts:
        sources = *part[:-1], *part.law.params
        for target, source in zip((*whole[:-1], *law.params), sources, strict=True):
            target[positions] = source
    return whole._replace(law=law)


def _products(a: np.ndarray, b: np.ndarray, first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Return each pair's inner product, from the least block of ``a.T @ b`` that holds them."""
    top, left = first.min(), second.min()
    block = a[:, top : first.max() + 1].T @ b[:, left : second.max() + 1]
    return block[first - top, second - left]


@quiet
def _unit_residuals(factor: Factor, controls: Span, k_columns: int) -> np.ndarray:
    """Return what the controls leave of each variable, at length 1; NaN if that is nothing."""
    left = factor.residuals(controls, range(k_columns, factor.root.shape[1]))
    left /= np.sqrt(np.einsum("ij,ij->j", left, left))
    return left


def _from_residuals(
    left: np.ndarray, nobs: float, k_controls: int, first: np.ndarray, second: np.ndarray
) -> Pairs:
    pairs = normal_pairs(_products(left, left, first, second), nobs, k_controls)
    flat = np.isnan(left[0])
    return pairs._replace(constant=np.select([flat[first], flat[second]], [first, second], -1))


def factor_pairs(
    factor: Factor, nobs: float, k_columns: int, first: np.ndarray, second: np.ndarray
) -> Pairs:
    """Correlate what a factor's first `k_columns` leave of the others."""
    controls = factor.span(range(k_columns))
    left = _unit_residuals(factor, controls, k_columns)
    return _from_residuals(left, nobs, controls.rank + factor.sampling.absorbed, first, second)


def _complete_exact(rows: Rows, first: np.ndarray, second: np.ndarray) -> Pairs:
    factor = Factor.of_rows(rows.design, rows.roundoff, rows.sampling)
    if rows.design.shape[1] < _VARIABLES_PER_CONTROL * rows.k_columns:
        factor = factor.compressed()
    return factor_pairs(factor, len(rows.design), rows.k_columns, first, second)


def _complete_robust(rows: Rows, first: np.ndarray, second: np.ndarray) -> Pairs:
    factor, nobs = Factor.of_rows(rows.design, rows.roundoff, rows.sampling), len(rows.design)
    controls = factor.span(range(rows.k_columns))
    left = _unit_residuals(factor, controls, rows.k_columns)
    k_controls = controls.rank + rows.sampling.absorbed
    pairs = _from_residuals(left, nobs, k_controls, first, second)
    fit = RowFit(rows.sampling, rows.sampling.hat(controls.basis), left.T)
    df = nobs - k_controls - 2
    found = []
    for part in blocks(len(first), nobs):
        # A long pair is a block of its own, and plain integers pick its columns without a copy.
        one, two = first[part].squeeze()[()], second[part].squeeze()[()]
        found.append(jackknife_r(fit, one, two, df).df)
    pairs.units[:] = rows.sampling.count_units(nobs)
    return pairs._replace(law=Pearson(np.hstack(found)))


def _on_own_rows(correlate: Correlate, rows: Rows, first: np.ndarray, second: np.ndarray) -> Pairs:
    """Correlate each pair on its complete rows. Pairs that have the same ones go together."""
    present = ~np.isnan(rows.variables)
    if present.all():
        return correlate(rows, first, second)
    seen: dict[bytes, int] = {}
    pattern = np.array([seen.setdefault(column.tobytes(), len(seen)) for column in present.T])
    nobs, parts = np.zeros(len(first)), []
    for alike in members(pattern[first] * len(seen) + pattern[second]):
        own = np.flatnonzero(present[:, first[alike[0]]] & present[:, second[alike[0]]])
        nobs[alike] = len(own)
        if len(own) >= 3:
            columns, places = np.unique(np.append(first[alike], second[alike]), return_inverse=True)
            values = rows.variables.T[columns].take(own, axis=1).T
            part = correlate(Rows(values, 0, rows.sampling.take(own)), *places.reshape(2, -1))
            constant = np.where(part.constant < 0, -1, columns[part.constant])
            parts.append((alike, part._replace(constant=constant)))
    return assemble(nobs, parts)


@quiet
def exact_pairs(rows: Rows, first: np.ndarray, second: np.ndarray) -> Pairs:
    """Return Pearson's r, with its law for independent normal rows."""
    present = ~np.isnan(rows.variables)
    if present.all():
        return _complete_exact(rows, first, second)
    # Matrix products give every pair's sums over its own rows at once.
    x, used = np.where(present, rows.variables, 0.0), present.astype(float)
    size = np.maximum(x.max(axis=0), -x.min(axis=0))
    x -= x.sum(axis=0) / np.maximum(used.sum(axis=0), 1)
    x *= used
    x /= np.where(size > 0, size, 1)
    nobs, products = _products(used, used, first, second), _products(x, x, first, second)
    sums = np.array([_products(x, used, first, second), _products(x, used, second, first)])
    x *= x
    squares = np.array([_products(x, used, first, second), _products(x, used, second, first)])
    spread = squares - sums**2 / nobs
    pairs = normal_pairs((products - sums[0] * sums[1] / nobs) / np.sqrt(spread.prod(axis=0)), nobs)

    sound = (spread > _CANCELLATION * squares) & (spread > nobs * _NEARLY_CONSTANT**2)
    if (again := (nobs >= 3) & ~sound.all(axis=0)).any():
        careful = _on_own_rows(_complete_exact, rows, first[again], second[again])
        pairs.r[again], pairs.constant[again] = careful.r, careful.constant
    return pairs


def robust_pairs(rows: Rows, first: np.ndarray, second: np.ndarray) -> Pairs:
    """Return Pearson's r, with its law at the jackknife's degrees of freedom."""
    return _on_own_rows(_complete_robust, rows, first, second)
