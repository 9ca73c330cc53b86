"""A table of correlations, each with its interval and its test."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from statsmodels.stats.multitest import multipletests

from .._inference.arguments import require_scalars
from .._inference.choices import Alternative, DataMethod
from .._inference.models import r_model
from .._inference.pivot import hypothesis_test, limits
from .._inference.study import Study
from .._inference.warning import warn
from .._least_squares.pairs import Pairs
from .._least_squares.robust import UNSTABLE
from .._numerics.arrays import quiet
from .._numerics.laws import Pearson
from .._sources.source import Source, load
from .record import RESULT_COLUMNS, Record
from .step import is_robust

# A table of this many rows takes about 1.4 GB while it is made.
_MAX_ROWS = 5_000_000


def _check(source: Source) -> None:
    labels, groups = source.roles["variables"], len(source.groups)
    if len(labels) < 2 or not groups:
        raise ValueError(f"data needs rows, and two variables to correlate; got {labels}.")
    if clash := [label for label in source.roles["by"] if label in RESULT_COLUMNS]:
        raise ValueError(f"by names {clash[0]!r}, which is a column of the result; rename it.")
    if (rows := groups * len(labels) * (len(labels) - 1) // 2) > _MAX_ROWS:
        raise ValueError(
            f"{len(labels):,} variables in {groups:,} group(s) make {rows:,} pairs, and the limit "
            f"is {_MAX_ROWS:,}. Do it in pieces: pass some of the groups, or two blocks of 1,000 "
            "columns at a time, and adjust the p-values afterwards."
        )


def _columns(
    pairs: Pairs, few: np.ndarray, robust: bool, null: float, alpha: float, alternative: str
) -> dict[str, np.ndarray]:
    """Return the table's figures; the pairs with too `few` rows have none."""
    r = np.where(few, np.nan, pairs.r)
    design = {"nobs": np.where(few, np.nan, pairs.nobs), "k_controls": pairs.k_controls}
    study = Study(r_model(), {"r": r, **design, "null": null, "alpha": alpha})
    law = Pearson(pairs.robust_df) if robust else study.law()
    return {
        "nobs": pairs.nobs.astype(np.int64) if (pairs.nobs % 1 == 0).all() else pairs.nobs,
        "r": r,
        **limits(study, law, "r", alternative)._asdict(),
        "pvalue": hypothesis_test(study, law, "r", alternative).pvalue,
    }


def _keys(source: Source) -> pd.DataFrame:
    """Return the columns that name each row's group and pair."""
    names = pd.Index(source.roles["variables"], tupleize_cols=False)
    first, second = (np.tile(i, len(source.groups)) for i in np.triu_indices(len(names), 1))
    keys = pd.DataFrame({"x": names[first], "y": names[second]})
    group = np.repeat(np.arange(len(source.groups)), len(keys) // len(source.groups))
    for position, label in enumerate(source.roles["by"]):
        keys.insert(position, label, source.groups[label].iloc[group].reset_index(drop=True))
    return keys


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
    alternative: Alternative = "two-sided",
    adjust: str | None = None,
    method: DataMethod = "exact",
    nobs: Any = None,
) -> pd.DataFrame:
    """Correlate every pair of columns, with an interval and a p-value for each.

    A plain r uses the rows in which its pair is complete; with controls, all pairs use
    the rows in which every column is complete. A pair that is undefined holds NaN, and
    one warning names the causes.

    Parameters
    ----------
    data : DataFrame
        Raw data or, given `nobs`, a correlation or covariance matrix. It may make up to
        five million pairs.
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
    robust = is_robust(method)
    roles = {"variables": None, "controls": controls, "by": by}
    source = load(data, nobs, roles, rest="variables", robust=robust)
    _check(source)

    parts = [source.pairs(group, robust) for group in range(len(source.groups))]
    pairs = Pairs(*map(np.concatenate, zip(*parts, strict=True)))
    few = ~(pairs.nobs - pairs.k_controls >= 3)
    table = _keys(source).assign(**_columns(pairs, few, robust, null, alpha, alternative))
    if adjust is not None:
        table["pvalue_adjusted"] = _adjusted(table["pvalue"].to_numpy(), alpha, adjust)
    Record(
        alpha=alpha,
        by=source.roles["by"],
        kind="pearson",
        exact=not robust,
        controls=source.roles["controls"],
        null=null,
        alternative=alternative,
        adjust=adjust,
    ).store(table)
    _report(table, pairs, source.roles["variables"], few)
    return table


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
