"""Reading a statsmodels fit: what kind it is, its terms, and what survives of its data."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from scipy import linalg
from statsmodels.base.model import Model
from statsmodels.regression.linear_model import OLSResults

from .._inference.warning import warn

_WEIGHTED = "its R² is weighted, and does not follow the law of an ordinary R²"
_REASONS = {
    **dict.fromkeys(("WLS", "GLS", "GLSAR"), _WEIGHTED),
    **dict.fromkeys(("RLM", "QuantReg", "GLM"), "it is not fitted by ordinary least squares"),
    **dict.fromkeys(("RollingOLS", "RollingWLS", "RecursiveLS"), "it holds many fits, not one"),
}
# Past this condition number, a fit's stored covariance is too rough to invert.
_MAX_CONDITION = 1e6


def ordinary_fit(name: str, results: Any) -> Any:
    """Return the `OLSResults` inside `results`, refusing every other kind of fit."""
    if isinstance(results, Model):
        raise TypeError(f"{name} is an unfitted {type(results).__name__} model; call its fit().")
    fit = getattr(results, "_results", results)
    if getattr(fit, "regularized", False) or "Regularized" in type(fit).__name__:
        raise TypeError(
            f"{name} is a regularised fit (fit_regularized). Shrinking or selecting predictors "
            "changes the distribution of R², even after a refit. Use OLS(...).fit()."
        )
    if not isinstance(fit, OLSResults):
        kind = type(getattr(fit, "model", fit)).__name__
        reason = (
            f", for which exact inference does not hold: {_REASONS[kind]}"
            if kind in _REASONS
            else ""
        )
        raise TypeError(f"{name} must come from statsmodels' OLS(...).fit(); got {kind}{reason}.")
    if np.ndim(fit.params) != 1:
        raise ValueError(f"{name} has several responses; fit one at a time.")
    return fit


def no_intercept(name: str) -> ValueError:
    """Return the error for a fit whose R² is uncentred."""
    return ValueError(
        f"{name} has no intercept, or a wrong hasconst, so its R² is uncentred or miscounted. "
        "Refit with a constant (statsmodels.api.add_constant) and leave hasconst unset."
    )


def model_terms(fit: Any) -> dict[Hashable, list[int]]:
    """Return the columns of each term: a formula's terms, or else single columns."""
    data, columns = fit.model.data, list(range(len(fit.params)))
    spec = getattr(data, "model_spec", None) or getattr(data, "design_info", None)
    if spec is None:
        terms: dict[Hashable, list[int]] = {}
        for column, name in enumerate(fit.model.exog_names):
            terms.setdefault(name, []).append(column)
        return terms
    slices = spec.term_name_slices if hasattr(spec, "term_name_slices") else spec.term_slices
    return {str(term): columns[where] for term, where in slices.items()}


def dropped_rows(fit: Any) -> int:
    """Return how many rows the fit left out for missing values."""
    missing = getattr(fit.model.data, "missing_row_idx", None)
    return 0 if missing is None else len(missing)


def stored_rsquared(fit: Any) -> float:
    """Return the R² of a fit whose data were removed."""
    if fit.model.data.const_idx is None:
        warn(
            "This fit has no constant column, and after remove_data() its intercept cannot be "
            "verified. The results hold for a full set of dummies, but not for a wrong hasconst."
        )
    try:
        return float(fit.rsquared)
    except (AttributeError, TypeError):
        raise ValueError(
            "remove_data() was called before this fit's R² was computed, so it is missing. "
            "Call from_ols, or read fit.rsquared, before removing the data."
        ) from None


def stored_correlations(fit: Any, rsquared: float) -> np.ndarray | None:
    """Rebuild the correlations of the columns and the response from the estimates.

    The intercept's row is zero. Returns None if the estimates do not determine them.
    """
    size, constant = len(fit.params), fit.model.data.const_idx
    if constant is None or fit.df_model != size - 1 or not rsquared > 0:
        return None
    slopes = np.delete(np.arange(size), constant)
    inverse = np.asarray(fit.normalized_cov_params)[np.ix_(slopes, slopes)]
    unit = np.sqrt(np.diag(inverse))
    inverse = inverse / np.outer(unit, unit)
    if np.linalg.cond(inverse) > _MAX_CONDITION:
        return None
    xx, beta = linalg.inv(inverse), fit.params[slopes] / unit
    xy = xx @ beta
    products = np.block([[xx, xy[:, None]], [xy, beta @ xy / rsquared]])
    sd, kept = np.sqrt(np.diag(products)), np.append(slopes, size)
    matrix = np.zeros((size + 1, size + 1))
    matrix[np.ix_(kept, kept)] = products / np.outer(sd, sd)
    return matrix
