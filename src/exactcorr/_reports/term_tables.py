"""The columns of the tables that have a row for each term or each step."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._inference.arguments import require_scalars
from .._inference.models import r2_model
from .._inference.pivot import EMPTY_INTERVAL, biased_changes
from .._inference.study import Study
from .._least_squares.regression import Regression
from .._least_squares.robust import UNSTABLE
from .._sources.origin import Origin
from .record import Record
from .step import Step

Cells: TypeAlias = dict[str, Any]
#: From a term's step, the sign of its slope and alpha. The sign is NaN unless it has one df.
RowMaker: TypeAlias = Callable[[Step, float, float], Cells]


def term_row(step: Step, sign: float, alpha: float, alternative: str = "two-sided") -> Cells:
    """Return a row of `RSquaredResults.terms`."""
    return {
        "df": step.fit.k_predictors,
        "partial_r2": step.fit.r2,
        **step.interval(alpha, alternative)._asdict(),
        "pvalue": step.test().pvalue,
        "partial_r": sign * np.sqrt(step.fit.r2),
    }


def semipartial_row(step: Step, sign: float, alpha: float) -> Cells:
    """Return a row of `RSquaredResults.semipartials`."""
    names = "df", "change", "low", "high", "pvalue", "semipartial_r", "r_low", "r_high"
    values = step.fit.k_predictors, *step.change(alpha, "two-sided"), *step.semipartial(sign, alpha)
    return dict(zip(names, values, strict=True))


def step_row(whole: Step, added: Step, alpha: float) -> Cells:
    """Return a row of `step_table`, for a whole model and for what its last block added."""
    change = added.change(alpha, "two-sided")
    return {
        "nobs": whole.nobs,
        "k_predictors": whole.fit.k_predictors,
        "rsquared": whole.fit.r2,
        **whole.interval(alpha, "two-sided")._asdict(),
        "rsquared_adj": whole.rsquared_adj,
        "change": change.estimate,
        "change_low": change.low,
        "change_high": change.high,
        "fvalue": added.fvalue,
        "df_num": added.fit.k_predictors,
        "df_denom": added.df,
        "pvalue": change.pvalue,
    }


def check_level(alpha: float) -> None:
    """Check the one alpha of a table or a report."""
    require_scalars(alpha=alpha)
    Study(r2_model(), {"alpha": alpha}).warn_if_level_mistaken()


def labelled_table(rows: Mapping[Hashable, Cells], name: str) -> pd.DataFrame:
    """Return labelled rows as a table."""
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name=name, tupleize_cols=False))


def record(table: pd.DataFrame, alpha: float, method: str, origin: Origin, **more: Any) -> None:
    """Let a table remember how its intervals were made, so that a note or a plot can say so."""
    robust = method == "robust"
    cluster = origin.cluster if robust else None
    made = Record(alpha=alpha, exact=not robust, cluster=cluster, weights=origin.weights)
    made._replace(**more).store(table)


def term_table(step: Step, regression: Regression, row: RowMaker, alpha: float) -> pd.DataFrame:
    """Return a `row` for each term under test, by the method of the regression's `step`."""
    rows = {}
    for term in regression.tested:
        others = regression.without(term)
        own = step.alike(regression, others)
        signed = own.fit.k_predictors == 1 and not np.isnan(own.fit.r2)
        rows[term] = row(own, regression.sign(term, others) if signed else np.nan, alpha)
    return labelled_table(rows, "term")


def row_notes(table: pd.DataFrame, subject: str, estimate: str, prefix: str = "") -> Iterable[str]:
    """Explain the rows in which an estimate has no interval, or an odd one."""
    value, low, high = table[estimate], table[f"{prefix}low"], table[f"{prefix}high"]
    cases = {
        "is undefined: the other terms determine either it or the response.": value.isna(),
        f"has no robust interval: {UNSTABLE}.": high.isna() & value.notna(),
        EMPTY_INTERVAL: high == 0,
    }
    if estimate == "change":
        cases |= biased_changes(value, low, high)
    for text, rows in cases.items():
        if rows.any():
            yield f"The {subject} {', '.join(map(repr, table.index[rows].tolist()))} {text}"
