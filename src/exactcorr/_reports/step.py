"""One step from a smaller model to a larger: every interval and test that is made of it."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, get_args

import numpy as np

from .._inference.arguments import choose
from .._inference.choices import ContrastMethod, DataMethod
from .._inference.contrasts import controls_unknown
from .._inference.models import r2_model
from .._inference.pivot import (
    ConfidenceInterval,
    Contrast,
    HypothesisTest,
    contrast_limits,
    hypothesis_test,
    limits,
)
from .._inference.study import Study
from .._least_squares.factor import Span
from .._least_squares.regression import Comparison, Regression, RowFit
from .._least_squares.robust import Jackknife, jackknife_r, jackknife_r2, require_stable
from .._numerics import contrasts
from .._numerics.arrays import Floats, quiet
from .._numerics.ellipse import Unknown
from .._numerics.laws import Law, Mixture, Pearson
from .._numerics.scales import PROPORTION


def is_robust(method: str, exact: bool = True) -> bool:
    """Check a method, for a quantity that has an `exact` interval or for one that has none."""
    if not exact and isinstance(method, str) and method == "exact":
        raise ValueError(
            "A change or a difference depends on two unknowns, so it has no exact interval. Its "
            "methods are approximate: 'normal' for jointly normal variables, or 'robust'."
        )
    return choose("method", method, get_args(DataMethod if exact else ContrastMethod)) == "robust"


@dataclass(frozen=True, eq=False)
class Step:
    """What a regression's full model adds to `reduced`, under one model and method.

    Results are NaN where the step or its jackknife is undefined.
    """

    fit: Comparison
    nobs: float
    model: str
    robust: bool
    regression: Regression | None = None
    reduced: Span | None = None

    def __post_init__(self) -> None:
        if self.robust and (self.regression is None or self.regression.factor.rows is None):
            raise ValueError(
                "method='robust' needs the raw data, which a matrix, a Dask DataFrame or a fit "
                "after remove_data() does not leave at hand. Pass the rows to from_data in a "
                "frame in memory, or leave method out."
            )
        if self.robust and self.model == "fixed":
            raise ValueError(
                "method='robust' treats the rows as sampled, so it cannot honour model='fixed'. "
                "Use model='random', or method='exact'."
            )

    def term(self, term: Hashable) -> "Step":
        """Return the step that adds one term to all the others."""
        assert self.regression is not None
        reduced = self.regression.without(term)
        return replace(self, fit=self.regression.compare(reduced), reduced=reduced)

    @property
    def df(self) -> float:
        """The full model's residual degrees of freedom."""
        return self.nobs - self.fit.k_predictors - self.fit.k_controls - 1

    @property
    def rsquared_adj(self) -> float:
        """The adjusted partial R²."""
        return 1 - (1 - self.fit.r2) * (self.df + self.fit.k_predictors) / self.df

    @property
    @quiet
    def fvalue(self) -> float:
        """The usual F statistic."""
        return float(self._odds * self.df / self.fit.k_predictors)

    @property
    def _odds(self) -> Floats:
        return PROPORTION.encode(np.float64(self.fit.r2))

    @cached_property
    def _reduced_rows(self) -> RowFit:
        assert self.regression is not None
        assert self.reduced is not None
        return self.regression.row_fit(self.reduced)

    @cached_property
    def jackknife(self) -> Jackknife:
        """That of the partial R²."""
        assert self.regression is not None
        return jackknife_r2(self.fit, self._reduced_rows, self.regression.full_rows)

    @cached_property
    def _controls_jackknife(self) -> Jackknife:
        assert self.regression is not None
        mean_only = self.regression.row_fit(self.regression.factor.span([]))
        return jackknife_r2(self.fit.reduced, mean_only, self._reduced_rows)

    def stable(self, controls_too: bool = False) -> "Step":
        """Return this step, refusing it if a jackknife that it needs is undefined."""
        if not self.robust:
            return self
        controls = self._controls_jackknife.df if controls_too and self.fit.k_controls else 0
        require_stable(self.jackknife.df + controls)
        return self

    def study(self, **more: Any) -> Study:
        """Return the checked partial R² and design, with more arguments."""
        r2, k, k_controls, _ = self.fit
        design = {"nobs": self.nobs, "k_predictors": k or np.nan, "k_controls": k_controls}
        return Study(r2_model(self.model), {"r2": r2, **design, **more})

    def _law(self, study: Study) -> Law:
        if not self.robust or np.isnan(self.fit.r2):
            return study.law()
        return Mixture.random(self.jackknife.k, self.jackknife.df + study.blank)

    @quiet
    def interval(self, alpha: Any, alternative: str, report: bool = False) -> ConfidenceInterval:
        """Return the limits of the partial rho²."""
        study = self.study(alpha=alpha)
        return limits(study, self._law(study), "r2", alternative, report)

    @quiet
    def test(self, null: Any = 0, alternative: str = "larger") -> HypothesisTest:
        """Test the partial rho²."""
        study = self.study(null=null)
        return hypothesis_test(study, self._law(study), "r2", alternative)

    @quiet
    def median_unbiased(self) -> float:
        """Return the partial rho² under which the sample's is the median."""
        return float(PROPORTION.decode(self.study().law().limit(self._odds, np.float64(0))))

    def _controls(self, other: Jackknife | None) -> tuple[Unknown, float | None]:
        """Return the controls' rho² and, given a jackknife, its correlation with that."""
        if self.model == "fixed":
            raise ValueError(
                "The interval for a change in R² needs sampled predictors, since it allows for "
                "the sampling error in the controls' R²; got model='fixed'. summary() has the "
                "change and its F test, and conf_int() the interval for the partial R²."
            )
        odds, k = np.float64(self.fit.reduced_odds), np.float64(self.fit.k_controls)
        if other is None or not k:
            return controls_unknown(odds, k, self.nobs - k - 1), None
        own = self._controls_jackknife
        return controls_unknown(odds, np.float64(own.k), own.df), own.correlation(other)

    @quiet
    def change(self, alpha: Any, alternative: str) -> Contrast:
        """Return the change in R², with approximate limits."""
        study = self.study(alpha=alpha)
        controls = self._controls(self.jackknife if self.robust and self.fit.r2 >= 0 else None)
        ellipse = contrasts.change(Unknown(self._law(study), self._odds), *controls)
        low, high = contrast_limits(study, ellipse, alternative, 0.0, 1.0)
        return Contrast(study.result(self.fit.change), low, high, study.result(self.test().pvalue))

    def sign(self, term: Hashable) -> float:
        """Return the sign of the slope of the term added; NaN unless it has one df."""
        assert self.regression is not None
        assert self.reduced is not None
        one = self.fit.k_predictors == 1 and self.fit.r2 >= 0
        return self.regression.direction(term, self.reduced)[1] if one else np.nan

    @quiet
    def semipartial(self, term: Hashable, alpha: float) -> tuple[float, float, float]:
        """Return the semipartial r of the term added, with approximate two-sided limits."""
        assert self.regression is not None
        assert self.reduced is not None
        if np.isnan(sign := self.sign(term)):
            return np.nan, np.nan, np.nan
        df, jackknife = self.df, None
        if self.robust:
            columns = self.regression.direction(term, self.reduced)[0], self.regression.response
            leverage, rows = self.regression.factor.row_fit(self.reduced, columns)
            jackknife = jackknife_r(rows[:, 0], rows[:, 1], leverage, df)
            df = jackknife.df
        partial = Unknown(Pearson(np.float64(df)), sign * np.sqrt(self._odds))
        ellipse = contrasts.semipartial(partial, *self._controls(jackknife))
        low, high = contrast_limits(self.study(alpha=alpha), ellipse, "two-sided", -1.0, 1.0)
        return sign * self.fit.change**0.5, low, high
