"""A table of correlations, each with its interval and its test."""

from __future__ import annotations

import math
from collections.abc import Hashable
from typing import Any, get_args

import numpy as np
import pandas as pd

from .._docstrings import documented
from .._inference.arguments import require_scalars
from .._inference.choices import Alternative, TableMethod
from .._inference.models import r_model
from .._inference.pivot import hypothesis_test, limits
from .._inference.study import Study
from .._inference.warning import warn
from .._least_squares.kendall import kendall
from .._least_squares.pairs import Kind, Pairs, exact_pairs, robust_pairs
from .._least_squares.robust import UNSTABLE
from .._least_squares.spearman import spearman
from .._numerics.arrays import quiet
from .._sources.frames import is_partitioned
from .._sources.origin import FEW_CLUSTERS, few_clusters
from .._sources.roles import assign_roles
from .._sources.source import Source, labels_in, open_source
from .adjust import adjusted, check_adjustment
from .glossary import GLOSSARY
from .methods import check_method, refuse_weights, settle_method
from .pairing import Pairing
from .record import RESULT_COLUMNS, Record, count_clusters

_KINDS = {
    "exact": Kind("pearson", exact_pairs),
    "robust": Kind("pearson", robust_pairs),
    "spearman": Kind("spearman", spearman, ranked=True),
    "kendall": Kind("kendall", kendall, ranked=True, takes_controls=False),
}


def _check(source: Source, method: str) -> None:
    """Refuse what a method cannot do with these data."""
    kind, roles, option = _KINDS[method], source.roles, f"method={method!r}"
    if clash := [label for label in roles["by"] if label in RESULT_COLUMNS]:
        raise ValueError(f"by names {clash[0]!r}, which is a column of the result; rename it.")
    if method != "exact":
        source.require_rows(option)
    if roles["controls"] and not kind.takes_controls:
        raise ValueError(f"{option} takes no controls. For partial ranks, use method='spearman'.")
    if kind.ranked:
        refuse_weights(source.origin, option, "Use Pearson's r, or leave the weights out.")
        if set(roles["cluster"]) & set(roles["controls"]):
            raise ValueError(
                f"{option} has no correlation within clusters. Use Pearson's r, or take "
                f"{roles['cluster'][0]!r} out of the controls."
            )


def _keys(source: Source, first: np.ndarray, second: np.ndarray) -> pd.DataFrame:
    """Return the columns that name each row's group and pair."""
    names, groups = pd.Index(source.roles["variables"], tupleize_cols=False), len(source.groups)
    keys = pd.DataFrame({"x": names[np.tile(first, groups)], "y": names[np.tile(second, groups)]})
    group = np.repeat(np.arange(groups), len(first))
    for position, label in enumerate(source.roles["by"]):
        keys.insert(position, label, source.groups[label].iloc[group].reset_index(drop=True))
    return keys


def _too_few(pairs: Pairs) -> np.ndarray:
    return ~(pairs.nobs - pairs.k_controls >= 3)


def _figures(pairs: Pairs, null: float, alpha: float, alternative: str) -> dict[str, np.ndarray]:
    """Return the table's columns of numbers."""
    few = _too_few(pairs)
    r = np.where(few, np.nan, pairs.r)
    nobs = np.where(few | (pairs.units < 3), np.nan, pairs.nobs)
    study = Study(r_model(), {"r": r, "nobs": nobs, "null": null, "alpha": alpha})
    return {
        "nobs": pairs.nobs.astype(np.int64) if (pairs.nobs % 1 == 0).all() else pairs.nobs,
        "r": r,
        **limits(study, pairs.law, "r", alternative)._asdict(),
        "pvalue": hypothesis_test(study, pairs.law, "r", alternative).pvalue,
    }


def _n_clusters(pairs: Pairs, source: Source, method: str) -> dict[str, list[int]] | None:
    """Count the clusters, if they play a part."""
    if source.origin.cluster is None:
        return None
    if method != "exact":
        counts = pairs.units
    elif source.roles["controls"] == source.roles["cluster"]:
        counts = pairs.k_controls + 1  # The exact method knows them only as intercepts.
    else:
        return None
    return count_clusters(source.groups, np.where(np.isnan(pairs.r), np.nan, counts))


def _some_pairs(table: pd.DataFrame, rows: np.ndarray) -> str:
    if not rows.any():
        return ""
    names = list(table.loc[rows, ["x", "y"]].drop_duplicates()[:6].itertuples(False, None))
    return ", ".join(map(repr, names[:5])) + (", ..." if len(names) > 5 else "")


def _warn_of_undefined(table: pd.DataFrame, pairs: Pairs, source: Source) -> None:
    """Warn once of all the pairs that have no result."""
    if not (undefined := table["pvalue"].isna().to_numpy()).any():
        return
    few = _too_few(pairs)
    flat = (pairs.constant >= 0) & ~few
    lone = (pairs.units < 3) & ~few & ~flat
    unstable = undefined & ~(few | flat | lone)
    names = ", ".join(repr(source.roles["variables"][i]) for i in np.unique(pairs.constant[flat]))
    causes = [
        (few, f"Too few complete rows for {_some_pairs(table, few)}."),
        (flat, f"Constant in the rows used, or determined by the controls: {names}."),
        (lone, f"Fewer than 3 clusters for {_some_pairs(table, lone)}."),
        (unstable, f"No robust interval for {_some_pairs(table, unstable)}: {UNSTABLE}."),
    ]
    found = [text for rows, text in causes if rows.any()]
    if len(source.groups) > 1 and pairs.nobs.mean() < 2:
        found.append(f"by makes {len(source.groups):,} groups, as an identifier would.")
    warn(f"{undefined.sum()} of {len(table)} pairs are undefined and hold NaN. {' '.join(found)}")


def _warn_of_weak_evidence(table: pd.DataFrame, pairs: Pairs, record: Record) -> None:
    """Warn of p-values that rest on too little."""
    pvalues = table["pvalue"].to_numpy()
    units = pairs.units[~np.isnan(pvalues)]
    if record.cluster is not None and (units < FEW_CLUSTERS).any():
        warn(few_clusters(units.min()))
    # Up to four rows fall into the same or the opposite order more than once in twenty.
    if record.kind == "spearman" and (chance := (pvalues == 0) & (pairs.nobs <= 4)).any():
        nobs = int(pairs.nobs[chance].min())
        warn(
            f"The ranks of {_some_pairs(table, chance)} agree perfectly, for which Spearman's "
            f"usual test gives a p-value of 0. But {nobs} rows do that by chance once in "
            f"{math.factorial(nobs) // 2}, so trust neither it nor the interval."
        )


@documented(GLOSSARY)
@quiet
def corr_table(
    data: Any,
    x: Any = None,
    y: Any = None,
    *,
    controls: Any = (),
    by: Any = None,
    null: float = 0,
    alpha: float = 0.05,
    alternative: Alternative = "two-sided",
    adjust: str | None = None,
    method: TableMethod | None = None,
    nobs: Any = None,
    cluster: Hashable | None = None,
    weights: Hashable | None = None,
) -> pd.DataFrame:
    """Correlate pairs of columns, with an interval and a p-value for each.

    A plain r uses the rows in which its pair is complete; with controls, all pairs use
    the rows in which every column is complete. A pair that is undefined holds NaN, and
    one warning names the causes. A table may have up to five million rows.

    Parameters
    ----------
    x, y : label or list of labels, optional
        With `x` alone, every pair among those columns. With both, each of `x` with each
        of `y`: every distinct pair once, and no column with itself. By default `x` is all
        the columns that no other argument names.
    by : label or list of labels, optional
        Columns that define groups. A missing key is a group of its own.
    null : float, default 0
        The correlation under the null hypothesis.
    alternative : {"two-sided", "larger", "smaller"}
        The side of the tests and of the intervals.
    adjust : str, optional
        A method of `statsmodels.stats.multitest.multipletests`, such as "holm" or
        "fdr_bh". The family is the whole table. The intervals are not adjusted.
    method : {"pearson", "exact", "robust", "spearman", "kendall"}, optional
        The default, also called "pearson", is "exact" for plain rows and "robust" for
        clusters or weights. "exact" assumes joint normality. The others are approximate,
        and need raw data in memory. "spearman" ranks any controls too, and "kendall" is
        tau-b and takes none. Both take ordered categoricals in their order, and refuse
        weights. Their estimates are SciPy's and, without clusters, so are their p-values
        (for Kendall's, the asymptotic one).
    nobs : int or matrix, optional
        The number of observations behind a matrix, or that of each pair.

    Returns
    -------
    DataFrame
        A row for each pair in each group. After the columns in `by` come:

        - ``x``, ``y``: the two variables.
        - ``nobs``: the rows used.
        - ``r``: the correlation.
        - ``low``, ``high``: its confidence limits.
        - ``pvalue``: of the test against `null`.
        - ``pvalue_adjusted``: only if `adjust` is given.

    See Also
    --------
    format_corr : Lay the table out as a journal does.
    plot_corr : Draw it as a heat map.
    corr_compare : Test whether two correlations differ.

    References
    ----------
    Hotelling (1953)
    Kendall (1945)
    MacKinnon and others (2022)

    Examples
    --------
    >>> import exactcorr as ec
    >>> from statsmodels.datasets import statecrime
    >>> states = statecrime.load_pandas().data
    >>> ec.corr_table(states, ["murder", "poverty", "urban"]).round(3)
             x        y  nobs      r    low   high  pvalue
    0   murder  poverty    51  0.542  0.310  0.707   0.000
    1   murder    urban    51  0.298  0.024  0.526   0.034
    2  poverty    urban    51 -0.195 -0.443  0.085   0.170
    >>> ec.corr_table(states, "murder", "urban", method="kendall").round(3)
            x      y  nobs      r    low   high  pvalue
    0  murder  urban    51  0.133 -0.061  0.327    0.17
    """
    require_scalars(null=null, alpha=alpha)
    check_method(method, get_args(TableMethod))
    if adjust is not None:
        check_adjustment(adjust)
    columns = labels_in(data, nobs)
    given = {"controls": controls, "by": by, "cluster": cluster, "weights": weights}
    others = assign_roles(columns, given)
    pairing = Pairing.of(columns, x, y, others)
    source = open_source(data, nobs, {"variables": pairing.variables, **others})
    pairing.require_size(len(source.groups))
    settled = settle_method(None if method == "pearson" else method, tuple(_KINDS), source.origin)
    _check(source, settled)

    first, second = pairing.positions()
    pairs = source.pairs(_KINDS[settled], first, second)
    table = _keys(source, first, second).assign(**_figures(pairs, null, alpha, alternative))
    if adjust is not None:
        table["pvalue_adjusted"] = adjusted(table["pvalue"].to_numpy(), alpha, adjust)
    missing = "listwise" if source.roles["controls"] or is_partitioned(data) else "pairwise"
    record = Record(
        alpha=alpha,
        by=source.roles["by"],
        kind=_KINDS[settled].name,
        exact=settled == "exact",
        controls=source.roles["controls"],
        null=null,
        alternative=alternative,
        adjust=adjust,
        cluster=None if settled == "exact" else source.origin.cluster,
        weights=source.origin.weights,
        x=pairing.x if pairing.y else (),
        y=pairing.y,
        within=next((c for c in source.roles["cluster"] if c in source.roles["controls"]), None),
        n_clusters=_n_clusters(pairs, source, settled),
        missing=missing if nobs is None else None,
    )
    record.store(table)
    _warn_of_undefined(table, pairs, source)
    _warn_of_weak_evidence(table, pairs, record)
    return table
