"""Hierarchical regression: a table of what each block of predictors adds."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
from pandas.api import types

from .._inference.choices import ContrastMethod
from .._inference.warning import warn
from .._least_squares.regression import Regression
from .._sources import fits
from .._sources.models import load_fits
from .._sources.sample import Sample
from .._sources.source import load
from . import tables
from .notes import covariance_note
from .step import Step, is_robust


def _labelled(items: Any) -> dict[Hashable, Any]:
    return dict(items if isinstance(items, Mapping) else enumerate(items, 1))


def _from_fits(data: Any) -> tuple[Sample, dict[Hashable, Regression]]:
    if not (isinstance(data, list | tuple | Mapping) and data):
        raise TypeError(
            "data must be a list of nested OLS fits, or else a DataFrame or a matrix with y and "
            f"blocks; got {type(data).__name__} alone."
        )
    labelled = _labelled(data)
    names = [f"fit {label!r}" for label in labelled]
    checked = map(fits.ordinary_fit, names, labelled.values())
    sample, regressions = load_fits(dict(zip(names, checked, strict=True)))
    return sample, dict(zip(labelled, regressions, strict=True))


def _from_blocks(
    data: Any, nobs: Any, y: Any, blocks: Any, robust: bool
) -> tuple[Sample, dict[Hashable, Regression]]:
    if not types.is_list_like(blocks, allow_sets=False) or not (labelled := _labelled(blocks)):
        raise ValueError(
            "blocks must be a list or a dict with each step's new predictors, such as "
            f"[['age', 'sex'], ['income']]; got {blocks!r}. With fits, give neither y nor nobs."
        )
    roles = {f"block {label!r}": block for label, block in labelled.items()}
    source = load(data, nobs, {"y": y, **roles}, robust=robust)
    sample, regressions = source.sample(), {}
    earlier: list[Hashable] = []
    for label, role in zip(labelled, roles, strict=True):
        regressions[label] = sample.regression(source.roles[role], earlier)
        earlier += source.roles[role]
    return sample, regressions


def _row(sample: Sample, regression: Regression, robust: bool, alpha: float) -> tables.Row:
    if not regression.full.rank:  # A first model with an intercept alone.
        zeros = dict.fromkeys(("k_predictors", "rsquared", "low", "high", "rsquared_adj"), 0)
        return {"nobs": sample.nobs, **zeros, "df_num": 0, "df_denom": sample.nobs - 1}
    whole, added = (
        Step(each.overall(sample.nobs), sample.nobs, "random", robust, each, each.reduced)
        for each in (replace(regression, controls=()), regression)
    )
    return tables.step_row(whole, added, alpha)


def step_table(
    data: Any,
    y: Hashable | None = None,
    blocks: Any = None,
    *,
    nobs: float | None = None,
    alpha: float = 0.05,
    method: ContrastMethod = "normal",
) -> pd.DataFrame:
    """Enter predictors block by block, and give each step's R² and change with intervals.

    All steps use the same rows: those that are complete in every block. The intervals for
    the changes are approximate, as in `r2_change`.

    Parameters
    ----------
    data : list or dict of OLS fits, DataFrame or matrix
        Nested fits to the same rows, from the smallest; or raw data; or, given `nobs`, a
        correlation or covariance matrix.
    y : label
        The response, unless `data` holds fits.
    blocks : list or dict
        The predictors that each step adds. A dict's keys name the steps.
    nobs : int, optional
        The number of observations behind a matrix.
    alpha : float, default 0.05
        The error rate of the two-sided intervals.
    method : {"normal", "robust"}
        "normal" assumes joint normality; the limits of R² and the p-values are then exact.
        "robust" needs raw data, and makes them all approximate. F is always the usual one.

    Returns
    -------
    DataFrame
        A row for each step. ``nobs, k_predictors, rsquared, low, high, rsquared_adj``
        describe its whole model, and ``change, change_low, change_high, fvalue, df_num,
        df_denom, pvalue`` what its block added.

    Examples
    --------
    >>> import exactcorr as ec
    >>> from statsmodels.datasets import statecrime
    >>> states = statecrime.load_pandas().data.drop("District of Columbia")
    >>> table = ec.step_table(states, "murder", ["urban", ["poverty", "hs_grad"]])
    >>> table[["rsquared", "change", "change_low", "change_high", "fvalue"]].round(3)
          rsquared  change  change_low  change_high  fvalue
    step
    1        0.022   0.022       0.000        0.165   1.085
    2        0.524   0.502       0.269        0.674  24.219
    """
    tables.check_level(alpha)
    robust = is_robust(method, exact=False)
    if y is None and blocks is None and nobs is None:
        sample, regressions = _from_fits(data)
    else:
        sample, regressions = _from_blocks(data, nobs, y, blocks, robust)
    rows = {label: _row(sample, each, robust, alpha) for label, each in regressions.items()}
    table = tables.tabulate(rows, "step", alpha)[list(rows[next(reversed(rows))])]
    tested = table[table["df_num"] > 0]
    notes = [
        *covariance_note(sample.origin.cov_type, robust),
        *tables.row_notes(tested, "change at step", "change", "change_high"),
    ]
    if notes:
        warn(" ".join(notes))
    return table
