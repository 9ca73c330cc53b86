"""The result that `from_ols`, `from_data` and `from_corr` return."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._inference.arguments import Result
from .._inference.choices import Alternative, ContrastMethod, DataMethod, ModelName
from .._inference.models import check_model
from .._inference.pivot import EMPTY_INTERVAL, ConfidenceInterval, Contrast, HypothesisTest
from .._inference.study import check_alternative
from .._inference.warning import warn
from .._least_squares.regression import Comparison, Regression
from .._numerics.olkin_pratt import unbiased_r2
from .._sources.sample import Origin
from . import state, tables
from .report import build_report
from .step import Step, is_robust
from .summary import Summary
from .validity import validity_bound


@dataclass(frozen=True, eq=False)
class RSquaredResults:
    """A plain or partial R², with inference on its population value.

    Get one from `from_ols`, `from_data` or `from_corr`. It is immutable, keeps its own
    copy of any raw data, and can be pickled.

    Where a method takes `method`, "exact" assumes the `model`. "normal" is approximate,
    and assumes jointly normal variables. "robust" is approximate, needs raw data, and
    assumes only independent, identically distributed rows with finite fourth moments.

    Attributes
    ----------
    rsquared : float
        R²; the partial R² if there are controls.
    nobs : int
        The rows used.
    k_predictors, k_controls : int
        The numbers of predictors under test and of controls, counted by rank.
    model : {"random", "fixed"}
        The model assumed.
    """

    rsquared: float
    nobs: float
    k_predictors: int
    k_controls: int
    model: ModelName
    _response: Hashable = field(repr=False)
    _regression: Regression | None = field(repr=False)
    _dropped: int = field(default=0, repr=False)
    _cov_type: str = field(default="nonrobust", repr=False)
    _row_labels: pd.Index | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        check_model(self.model)
        self._step(False).study()

    def __getstate__(self) -> dict[str, Any]:
        return state.pack_results(vars(self))

    def __setstate__(self, stored: dict[str, Any]) -> None:
        vars(self).update(state.unpack_results(stored))

    def _step(self, robust: bool) -> Step:
        fit, regression = (
            Comparison(self.rsquared, self.k_predictors, self.k_controls),
            self._regression,
        )
        if regression is None:
            return Step(fit, self.nobs, self.model, robust)
        fit = fit._replace(reduced_odds=regression.comparison.reduced_odds)
        return Step(fit, self.nobs, self.model, robust, regression, regression.reduced)

    @property
    def rsquared_adj(self) -> float:
        """The adjusted R²."""
        return self._step(False).rsquared_adj

    @property
    def rsquared_unbiased(self) -> float:
        """`r2_unbiased`, which assumes the random model; NaN if no such estimate exists."""
        df = self._step(False).df
        return float(unbiased_r2(np.float64(self.rsquared), self.k_predictors, df))

    def conf_int(
        self,
        alpha: ArrayLike = 0.05,
        *,
        alternative: Alternative = "two-sided",
        method: DataMethod = "exact",
    ) -> ConfidenceInterval:
        """Return the interval ``(low, high)`` for rho², as `r2_confint` does."""
        return self._step(is_robust(method)).stable().interval(alpha, alternative, report=True)

    def test(
        self,
        null: ArrayLike = 0,
        *,
        alternative: Alternative = "larger",
        method: DataMethod = "exact",
    ) -> HypothesisTest:
        """Test rho² against `null`, as `r2_test` does."""
        return self._step(is_robust(method)).stable().test(null, alternative)

    def change(
        self,
        alpha: ArrayLike = 0.05,
        *,
        alternative: Alternative = "two-sided",
        method: ContrastMethod = "normal",
    ) -> Contrast:
        """Return the R² that the tested terms add to the controls, as `r2_change` does.

        The result is ``(estimate, low, high, pvalue)``. Its interval is approximate, and
        needs the random model. The p-value is that of `test`.
        """
        step = self._step(is_robust(method, exact=False))
        change = step.stable(controls_too=True).change(alpha, alternative)
        step.study(alpha=alpha).warn_if_level_mistaken()
        if np.any(change.high == 0):
            warn(f"The change {EMPTY_INTERVAL}")
        return change

    def cross_validity(
        self, probability: ArrayLike = 0.95, *, method: Literal["normal", "plug-in"] = "normal"
    ) -> Result:
        """Return a lower confidence bound on the equation's squared validity in new samples.

        The bound is approximate and assumes jointly normal variables. It allows for the
        error both in the slopes and in R². ``method="plug-in"`` is Mendoza and Stafford's
        (2001) `Shrinkage.lower_bound` with R² in place of rho². It is no confidence bound:
        the validity is usually below it.
        """
        return validity_bound(self._step(False), probability, method)

    def _table(self, row: Callable[..., tables.Row], alpha: float, robust: bool) -> pd.DataFrame:
        tables.check_level(alpha)
        table = tables.term_table(self._step(robust), row, alpha)
        subject = "change for" if "change" in table else "partial R² of"
        if notes := list(tables.row_notes(table, subject, table.columns[1])):
            warn(" ".join(notes))
        return table

    def terms(self, alpha: float = 0.05, *, method: DataMethod = "exact") -> pd.DataFrame:
        """Return a row for each term under test, adjusted for all other terms and controls.

        The columns are ``df``, ``partial_r2``, its two-sided limits ``low`` and ``high``,
        the one-sided ``pvalue`` against 0, and the signed ``partial_r`` where df is 1. A
        categorical term is one row. A term that the others determine has df 0 and NaN, with
        a warning.
        """
        return self._table(tables.term_row, alpha, is_robust(method))

    def semipartials(
        self, alpha: float = 0.05, *, method: ContrastMethod = "normal"
    ) -> pd.DataFrame:
        """Return what each term under test adds to all other terms and controls.

        The columns are ``df``, the ``change`` in R², its two-sided limits ``low`` and
        ``high``, and the ``pvalue`` of `terms`. Where df is 1, ``semipartial_r`` is the
        signed root of the change, with limits ``r_low`` and ``r_high``. The intervals are
        approximate, and need the random model.
        """
        return self._table(tables.semipartial_row, alpha, is_robust(method, exact=False))

    def summary_frame(
        self,
        alpha: float = 0.05,
        *,
        alternative: Alternative = "two-sided",
        method: DataMethod = "exact",
    ) -> pd.DataFrame:
        """Return the estimates and one method's figures as a row named after the response."""
        tables.check_level(alpha)
        step = self._step(is_robust(method)).stable()
        estimates = "rsquared", "rsquared_adj", "rsquared_unbiased"
        design = "nobs", "k_predictors", "k_controls", "model"
        row = {
            **{name: getattr(self, name) for name in estimates},
            **step.interval(alpha, alternative)._asdict(),
            "pvalue": step.test().pvalue,
            "alpha": alpha,
            "alternative": check_alternative(alternative),
            **{name: getattr(self, name) for name in design},
            "method": method,
        }
        if row["high"] == 0:
            warn(f"R² {EMPTY_INTERVAL}")
        return pd.DataFrame([row], index=pd.Index([self._response], tupleize_cols=False))

    def summary(
        self,
        alpha: float = 0.05,
        *,
        alternative: Alternative = "two-sided",
        method: DataMethod = "exact",
    ) -> Summary:
        """Return a report, with notes where the data speak against the model.

        Given raw data and the random model, the approximate robust interval stands below the
        exact one, and the notes say if it is the one to report. With controls, the change in
        R² follows, with its approximate interval. `alternative` applies to the intervals;
        the tests are always against 0.
        """
        tables.check_level(alpha)
        step = self._step(is_robust(method)).stable()
        origin = Origin(self._dropped, self._cov_type, self._row_labels)
        return build_report(step, self._response, origin, alpha, check_alternative(alternative))
