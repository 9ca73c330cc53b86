"""The columns of the tables that have a row for each term or each step."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from .._inference.arguments import require_scalars
from .._inference.models import r2_model
from .._inference.pivot import EMPTY_INTERVAL
from .._inference.study import Study
from .._least_squares.robust import UNSTABLE
from .step import Step

Row: TypeAlias = dict[str, Any]


def term_row(step: Step, term: Hashable, alpha: float, alternative: str = "two-sided") -> Row:
    """Return a row of `RSquaredResults.terms`."""
    return {
        "df": step.fit.k_predictors,
        "partial_r2": step.fit.r2,
        **step.interval(alpha, alternative)._asdict(),
        "pvalue": step.test().pvalue,
        "partial_r": step.sign(term) * np.sqrt(step.fit.r2),
    }


def semipartial_row(step: Step, term: Hashable, alpha: float) -> Row:
    """Return a row of `RSquaredResults.semipartials`."""
    names = "df", "change", "low", "high", "pvalue", "semipartial_r", "r_low", "r_high"
    values = step.fit.k_predictors, *step.change(alpha, "two-sided"), *step.semipartial(term, alpha)
    return dict(zip(names, values, strict=True))


def step_row(whole: Step, added: Step, alpha: float) -> Row:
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


def tabulate(rows: Mapping[Hashable, Row], name: str, alpha: float) -> pd.DataFrame:
    """Return labelled rows as a table that remembers its alpha."""
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows), name=name, tupleize_cols=False))
    table.attrs["alpha"] = float(alpha)
    return table


def term_table(step: Step, row: Callable[..., Row], alpha: float, *more: Any) -> pd.DataFrame:
    """Return a `row` for each term under test."""
    if step.regression is None:
        raise ValueError(
            "A table of terms needs the data, which remove_data() has removed from this fit. "
            "Call from_ols before removing them."
        )
    rows = {term: row(step.term(term), term, alpha, *more) for term in step.regression.tested}
    return tabulate(rows, "term", alpha)


def row_notes(
    table: pd.DataFrame, subject: str, estimate: str, high: str = "high"
) -> Iterable[str]:
    """Explain the rows in which an estimate has no interval, or an empty one."""
    undefined = table[estimate].isna()
    cases = {
        "is undefined: the other terms determine either it or the response.": undefined,
        f"has no robust interval: {UNSTABLE}.": table[high].isna() & ~undefined,
        EMPTY_INTERVAL: table[high] == 0,
    }
    for text, rows in cases.items():
        if rows.any():
            yield f"The {subject} {', '.join(map(repr, table.index[rows].tolist()))} {text}"
