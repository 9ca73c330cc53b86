"""The result that `from_ols`, `from_data` and `from_corr` return."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._inference.arguments import Result, choose, require_scalars
from .._inference.models import check_model, r2_model
from .._inference.pivot import (
    EMPTY_INTERVAL,
    ConfidenceInterval,
    HypothesisTest,
    hypothesis_test,
    limits,
)
from .._inference.study import Study, check_alternative
from .._inference.warning import warn
from .._least_squares.factor import Span
from .._least_squares.regression import Comparison, Regression
from .._least_squares.robust import UNSTABLE, regression_df
from .._numerics.arrays import quiet
from .._numerics.laws import Law, Mixture
from .._numerics.olkin_pratt import unbiased_r2
from .._planning.shrinkage import Shrinkage
from .diagnostics import covariance_note, data_notes
from .summary import Summary, build_summary


@dataclass(frozen=True, eq=False)
class RSquaredResults:
    """A plain or partial R², with inference on its population value.

    Get one from `from_ols`, `from_data` or `from_corr`. It is immutable, and keeps its
    own copy of any raw data.

    Where a method takes `method`, "exact" assumes the `model`. "robust" is approximate,
    needs raw data, and assumes only independent, identically distributed rows with
    finite fourth moments.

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
    model: str
    _response: Hashable = field(repr=False)
    _regression: Regression | None = field(repr=False)
    _dropped: int = field(default=0, repr=False)
    _cov_type: str = field(default="nonrobust", repr=False)

    def __post_init__(self) -> None:
        check_model(self.model)
        self._study(self._fit)

    @property
    def _fit(self) -> Comparison:
        return Comparison(self.rsquared, self.k_predictors, self.k_controls)

    @property
    def _df(self) -> float:
        return self.nobs - self.k_predictors - self.k_controls - 1

    @property
    def rsquared_adj(self) -> float:
        """The adjusted R²."""
        return 1 - (1 - self.rsquared) * (self._df + self.k_predictors) / self._df

    @property
    def rsquared_unbiased(self) -> float:
        """`r2_unbiased`, which assumes the random model; NaN if no such estimate exists."""
        return float(unbiased_r2(np.float64(self.rsquared), self.k_predictors, self._df))

    def _study(self, fit: Comparison, **more: Any) -> Study:
        return Study(r2_model(self.model), {**fit._asdict(), "nobs": self.nobs, **more})

    def _robust_source(self, method: str) -> Regression | None:
        """Return the regression to jackknife, or None for the exact method."""
        if choose("method", method, ("exact", "robust")) == "exact":
            return None
        if self._regression is None or self._regression.factor.rows is None:
            raise ValueError(
                "method='robust' needs the raw data, which a matrix or a fit after remove_data() "
                "does not hold. Use from_data, or method='exact'."
            )
        if self.model == "fixed":
            raise ValueError(
                "method='robust' treats the rows as sampled, so it cannot honour model='fixed'. "
                "Use model='random', or method='exact'."
            )
        return self._regression

    def _law(self, study: Study, method: str) -> Law:
        regression = self._robust_source(method)
        if regression is None:
            return study.law()
        reduced = regression.row_fit(regression.factor.span(regression.controls))
        k, df = regression_df(self._fit, reduced, regression.row_fit(regression.full))
        if np.isnan(df):
            raise ValueError(f"method='robust' is undefined here: {UNSTABLE}. Use more rows.")
        return Mixture.random(k, df + study.blank)

    @quiet
    def conf_int(
        self, alpha: ArrayLike = 0.05, *, alternative: str = "two-sided", method: str = "exact"
    ) -> ConfidenceInterval:
        """Return the interval ``(low, high)`` for rho², as `r2_confint` does."""
        study = self._study(self._fit, alpha=alpha)
        return limits(study, self._law(study, method), "r2", alternative)

    @quiet
    def test(
        self, null: ArrayLike = 0, *, alternative: str = "larger", method: str = "exact"
    ) -> HypothesisTest:
        """Test rho² against `null`, as `r2_test` does."""
        study = self._study(self._fit, null=null)
        return hypothesis_test(study, self._law(study, method), "r2", alternative)

    def cross_validity(self, probability: ArrayLike = 0.95) -> Result:
        """Return a lower bound on the equation's squared validity in new samples.

        As in Mendoza and Stafford (2001), this is `Shrinkage.lower_bound` with the sample
        R² standing in for rho². It allows for the error in the slopes but not for that in
        R², so it is no confidence limit. For a cautious bound, give `Shrinkage` the lower
        limit of `conf_int`.
        """
        if self.k_controls or self.model == "fixed":
            raise ValueError(
                "The cross-validity is that of a whole equation with random predictors; got "
                f"k_controls={self.k_controls} and model={self.model!r}. Test all the "
                "predictors, with model='random'."
            )
        rho2 = min(self.rsquared, np.nextafter(1, 0))
        return Shrinkage().lower_bound(rho2, self.nobs, probability, k_predictors=self.k_predictors)

    @quiet
    def _terms(self, alpha: float, alternative: str, method: str) -> pd.DataFrame:
        regression, robust = self._regression, self._robust_source(method)
        if regression is None:
            raise ValueError(
                "terms() needs the data, which remove_data() has removed from this fit. Call "
                "from_ols before removing them."
            )
        full = robust.row_fit(robust.full) if robust else None

        def measure(term: Hashable, reduced: Span) -> tuple[float, ...]:
            fit = regression.compare(reduced)
            sign = regression.sign(term, reduced) if fit.k_predictors == 1 else np.nan
            if full is None or np.isnan(fit.r2):
                return *fit, sign, np.nan, np.nan
            return *fit, sign, *regression_df(fit, regression.row_fit(reduced), full)

        rows = [measure(term, regression.without(term)) for term in regression.tested]
        r2, k, k_controls, sign, robust_k, robust_df = np.array(rows).T
        fits: Any = r2, np.where(k > 0, k, np.nan), k_controls
        study = self._study(Comparison(*fits), alpha=alpha, null=0)
        law = Mixture.random(robust_k, robust_df) if robust else study.law()
        low, high = limits(study, law, "r2", alternative, report=False)
        columns = {"df": k.astype(int), "partial_r2": r2, "low": low, "high": high}
        columns["pvalue"] = hypothesis_test(study, law, "r2", "larger").pvalue
        index = pd.Index(list(regression.tested), name="term", tupleize_cols=False)
        return pd.DataFrame({**columns, "partial_r": sign * np.sqrt(r2)}, index=index)

    def terms(self, alpha: float = 0.05, *, method: str = "exact") -> pd.DataFrame:
        """Return a row for each term under test, adjusted for all other terms and controls.

        The columns are ``df``, ``partial_r2``, its two-sided limits ``low`` and ``high``,
        the ``pvalue`` against 0, and the signed ``partial_r`` where df is 1. A categorical
        term is one row. A term that the others determine has df 0 and NaN, with a warning.
        """
        require_scalars(alpha=alpha)
        self._study(self._fit, alpha=alpha).question_level()
        table = self._terms(alpha, "two-sided", method)
        if notes := _term_notes(table):
            warn(" ".join(notes))
        return table

    @quiet
    def _row(self, alpha: float, alternative: str, method: str) -> dict[str, Any]:
        require_scalars(alpha=alpha)
        study = self._study(self._fit, alpha=alpha, null=0)
        study.question_level()
        law = self._law(study, method)
        estimates = "rsquared", "rsquared_adj", "rsquared_unbiased"
        design = "nobs", "k_predictors", "k_controls", "model"
        return {
            **{name: getattr(self, name) for name in estimates},
            **limits(study, law, "r2", alternative, report=False)._asdict(),
            "pvalue": hypothesis_test(study, law, "r2", "larger").pvalue,
            "alpha": alpha,
            "alternative": check_alternative(alternative),
            **{name: getattr(self, name) for name in design},
            "method": method,
        }

    def summary_frame(
        self, alpha: float = 0.05, *, alternative: str = "two-sided", method: str = "exact"
    ) -> pd.DataFrame:
        """Return the summary's figures, unrounded, as one row named after the response."""
        row = self._row(alpha, alternative, method)
        if row["high"] == 0:
            warn(f"R² {EMPTY_INTERVAL}")
        return pd.DataFrame([row], index=pd.Index([self._response], tupleize_cols=False))

    def summary(
        self, alpha: float = 0.05, *, alternative: str = "two-sided", method: str = "exact"
    ) -> Summary:
        """Return a report, with notes where the data speak against the model.

        Print it, show it in a notebook, or call its ``as_text`` or ``as_html``.
        `alternative` applies to the intervals; the tests are always against 0.
        """
        row = self._row(alpha, alternative, method)
        notes = [f"R² {EMPTY_INTERVAL}"] if row["high"] == 0 else []
        notes += covariance_note(self._cov_type, method)
        terms = None
        if self._regression is not None:
            notes += data_notes(self._regression, self.model, method)
            if len(self._regression.tested) > 1:
                terms = self._terms(alpha, alternative, method)
                notes += _term_notes(terms)
        return build_summary(row, str(self._response), self._dropped, terms, notes)


def _term_notes(table: pd.DataFrame) -> list[str]:
    undefined = table["partial_r2"].isna()
    cases = {
        "is undefined: the other terms determine either it or the response.": undefined,
        f"has no robust interval: {UNSTABLE}.": table["pvalue"].isna() & ~undefined,
        EMPTY_INTERVAL: table["high"] == 0,
    }
    return [
        f"The partial R² of {', '.join(map(repr, table.index[rows]))} {text}"
        for text, rows in cases.items()
        if rows.any()
    ]


def results_of(regression: Regression, nobs: float, model: str, **source: Any) -> RSquaredResults:
    """Package a regression; `source` is what else is known of where it came from."""
    if nobs < regression.full.rank + 2:
        raise ValueError(
            f"{nobs:g} complete rows leave no residual degrees of freedom for the model's "
            f"{len(regression.predictors)} columns. Use more observations or fewer variables."
        )
    r2, k, k_controls = regression.overall()
    return RSquaredResults(
        r2, nobs, k, k_controls, model, regression.names[-1], regression, **source
    )
