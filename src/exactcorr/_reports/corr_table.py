"""A table of correlations, each with its interval and its test."""

from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from .._inference.arguments import as_floats, choose, require_scalars
from .._inference.models import r_model
from .._inference.pivot import hypothesis_test, limits
from .._inference.study import Study
from .._inference.warning import warn
from .._least_squares.factor import Factor
from .._least_squares.pairs import Pairs, known_pairs, partial_pairs, plain_pairs
from .._least_squares.robust import UNSTABLE
from .._numerics.arrays import quiet
from .._numerics.laws import Pearson
from .._sources.columns import Variables, as_frame, assign_roles
from .._sources.matrices import as_square, correlations, require_semidefinite

#: The columns of a table that are not groups.
RESULT_COLUMNS = ("x", "y", "nobs", "r", "low", "high", "pvalue", "pvalue_adjusted")


def _matrix_pairs(square: pd.DataFrame, roles: dict[str, list[Hashable]], nobs: Any) -> Pairs:
    labels, size = roles["variables"] + roles["controls"], len(roles["variables"])
    values = correlations(square, labels)
    if np.ndim(nobs):
        labelled = isinstance(nobs, pd.DataFrame)
        fitting = set(nobs.index) == set(nobs.columns) == set(labels) if labelled else True
        if roles["controls"] or np.shape(nobs) != square.shape or not fitting:
            raise ValueError(
                "nobs must be one number or, with no controls, a matrix with the shape and the "
                f"labels of data; got shape {np.shape(nobs)}."
            )
        counts = as_floats("nobs", nobs.loc[labels, labels] if labelled else nobs)
        if (abs(counts - counts.T) > 0).any():
            raise ValueError("nobs must be symmetric, or have one triangle empty.")
        # Correlations on different rows need not fit together, so they are not judged.
        return known_pairs(values, np.fmax(counts, counts.T))
    require_scalars(nobs=nobs)
    count = Study(r_model(), {"nobs": nobs})["nobs"]
    require_semidefinite(values, labels)
    if not roles["controls"]:
        return known_pairs(values, count)
    factor = Factor.of_correlations(values)
    return partial_pairs(factor, range(size, len(labels)), range(size), count, robust=False)


def _data_pairs(
    data: pd.DataFrame, roles: dict[str, list[Hashable]], groups: list[np.ndarray], robust: bool
) -> Iterator[Pairs]:
    size = len(roles["variables"])
    variables = Variables(data, roles["variables"] + roles["controls"], roles["controls"])
    for group in groups:
        if not roles["controls"]:
            yield plain_pairs(variables.design(group)[0], robust)
        elif len(rows := variables.complete(group)) < 3:
            yield known_pairs(np.full((size, size), np.nan), len(rows))
        else:
            matrix = variables.design(rows)[0]
            controls = range(size, matrix.shape[1])
            yield partial_pairs(Factor.of_rows(matrix), controls, range(size), len(rows), robust)


def _groups(data: pd.DataFrame, by: list[Hashable]) -> list[np.ndarray]:
    if not by:
        return [np.arange(len(data))]
    if clash := [label for label in by if label in RESULT_COLUMNS]:
        raise ValueError(f"by names {clash[0]!r}, which is a column of the result; rename it.")
    keys = [data[label].reset_index(drop=True) for label in by]
    codes = keys[0].groupby(keys, dropna=False, observed=True).ngroup().to_numpy()
    return np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])


def _report(table: pd.DataFrame, pairs: Pairs, labels: list[Hashable], few: np.ndarray) -> None:
    """Warn once of all the pairs that have no result."""

    def some(rows: np.ndarray) -> str:
        names = dict.fromkeys(zip(table["x"][rows], table["y"][rows], strict=True))
        return ", ".join(map(repr, list(names)[:5])) + (", ..." if len(names) > 5 else "")

    flat = (pairs.constant >= 0) & ~few
    unstable = table["pvalue"].isna().to_numpy() & ~few & ~flat
    names = ", ".join(repr(labels[i]) for i in np.unique(pairs.constant[flat]))
    causes = {
        f"Too few complete rows for {some(few)}.": few,
        f"Constant in the rows used, or determined by the controls: {names}.": flat,
        f"No robust interval for {some(unstable)}: {UNSTABLE}.": unstable,
    }
    if found := [text for text, rows in causes.items() if rows.any()]:
        count = (few | flat | unstable).sum()
        warn(f"{count} of {len(table)} pairs are undefined and hold NaN. {' '.join(found)}")


@quiet
def corr_table(
    data: Any,
    *,
    controls: Any = (),
    by: Any = None,
    null: float = 0,
    alpha: float = 0.05,
    alternative: str = "two-sided",
    adjust: str | None = None,
    method: str = "exact",
    nobs: Any = None,
) -> pd.DataFrame:
    """Correlate every pair of columns, with an interval and a p-value for each.

    A plain r uses the rows in which its pair is complete; with controls, all pairs use
    the rows in which every column is complete. A pair that is undefined holds NaN, and
    one warning names the causes.

    Parameters
    ----------
    data : DataFrame
        Raw data or, given `nobs`, a correlation or covariance matrix.
    controls : label or list of labels
        Variables to partial out; they may be categorical.
    by : label or list of labels, optional
        Columns that define groups. A missing key is a group of its own.
    null, alpha, alternative
        As in `r_test` and `r_confint`.
    adjust : str, optional
        A method of `statsmodels.stats.multitest.multipletests`, such as "holm" or
        "fdr_bh". The family is the whole table, each pair once. Intervals are unadjusted.
    method : {"exact", "robust"}
        "exact" assumes joint normality. "robust" is approximate and needs raw data.
    nobs : int or matrix, optional
        The number of observations behind a matrix, or that of each pair.

    Returns
    -------
    DataFrame
        The columns in `by`, then ``x, y, nobs, r, low, high, pvalue``, and
        ``pvalue_adjusted`` if asked for.

    Examples
    --------
    >>> import exactcorr as ec
    >>> from statsmodels.datasets import statecrime
    >>> states = statecrime.load_pandas().data
    >>> ec.corr_table(states[["murder", "poverty", "urban"]]).round(3)
             x        y  nobs      r    low   high  pvalue
    0   murder  poverty    51  0.542  0.310  0.707   0.000
    1   murder    urban    51  0.298  0.024  0.526   0.034
    2  poverty    urban    51 -0.195 -0.443  0.085   0.170
    """
    require_scalars(null=null, alpha=alpha)
    robust = choose("method", method, ("exact", "robust")) == "robust"
    if nobs is not None and (robust or by is not None):
        raise ValueError(
            "by and method='robust' need raw data, but with nobs, data is read as a matrix. "
            "Pass the raw data and leave nobs out."
        )
    data = as_frame(data) if nobs is None else as_square(data)
    roles = assign_roles(data.columns, "variables", variables=None, controls=controls, by=by)
    labels = roles["variables"]
    if len(labels) < 2 or not len(data):
        raise ValueError(f"data needs rows, and two variables to correlate; got {labels}.")
    if nobs is None:
        if data.shape[0] == data.shape[1] and data.index.equals(data.columns):
            _refuse_matrix(data)
        groups = _groups(data, roles["by"])
        parts = list(_data_pairs(data, roles, groups, robust))
    else:
        groups, parts = [np.zeros(1, dtype=int)], [_matrix_pairs(data, roles, nobs)]
    pairs = Pairs(*map(np.concatenate, zip(*parts, strict=True)))

    few = ~(pairs.nobs - pairs.k_controls >= 3)
    r = np.where(few, np.nan, pairs.r)
    design = {"nobs": np.where(few, np.nan, pairs.nobs), "k_controls": pairs.k_controls}
    study = Study(r_model(), {"r": r, **design, "null": null, "alpha": alpha})
    law = Pearson(pairs.robust_df) if robust else study.law()
    first, second = (np.tile(index, len(parts)) for index in np.triu_indices(len(labels), 1))
    names = pd.Index(labels, tupleize_cols=False)
    whole = (pairs.nobs % 1 == 0).all()
    table = pd.DataFrame(
        {
            "x": names[first],
            "y": names[second],
            "nobs": pairs.nobs.astype(np.int64) if whole else pairs.nobs,
            "r": r,
            **limits(study, law, "r", alternative)._asdict(),
            "pvalue": hypothesis_test(study, law, "r", alternative).pvalue,
        }
    )
    if adjust is not None:
        table["pvalue_adjusted"] = _adjusted(table["pvalue"].to_numpy(), alpha, adjust)
    leaders = np.repeat([group[0] for group in groups], len(table) // len(groups))
    for position, label in enumerate(roles["by"]):
        table.insert(position, label, data[label].iloc[leaders].reset_index(drop=True))
    _report(table, pairs, labels, few)
    return table


def _refuse_matrix(data: pd.DataFrame) -> None:
    values = data.to_numpy()
    if values.dtype.kind == "f" and not (abs(values - values.T) > 1e-8 * abs(values)).any():
        raise ValueError("data looks like a correlation or covariance matrix; give its nobs.")


def _adjusted(pvalues: np.ndarray, alpha: float, adjust: str) -> np.ndarray:
    try:
        multipletests([0.5, 0.5], method=adjust)
    except (ValueError, AttributeError):
        raise ValueError(
            "adjust must be a method of statsmodels' multipletests, such as 'bonferroni', 'holm' "
            f"or 'fdr_bh'; got {adjust!r}."
        ) from None
    adjusted, tested = np.full(len(pvalues), np.nan), ~np.isnan(pvalues)
    if tested.any():
        adjusted[tested] = multipletests(pvalues[tested], alpha, method=adjust)[1]
    return adjusted
