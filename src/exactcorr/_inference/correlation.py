"""Inference on a plain or partial correlation, from r and nobs."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .._numerics.arrays import quiet
from .._numerics.olkin_pratt import unbiased_r
from .arguments import Result
from .choices import Alternative, RMethod
from .models import r_model
from .pivot import ConfidenceInterval, HypothesisTest, hypothesis_test, limits, pvalue
from .study import Study


@quiet
def r_confint(
    r: ArrayLike,
    nobs: ArrayLike,
    *,
    k_controls: ArrayLike = 0,
    alpha: ArrayLike = 0.05,
    alternative: Alternative = "two-sided",
    method: RMethod = "exact",
) -> ConfidenceInterval:
    """Confidence interval for a correlation.

    For jointly normal variables the exact interval covers rho with probability
    ``1 - alpha`` at every sample size. It holds the nulls that `r_test` does not reject.

    Parameters
    ----------
    r : array_like
        Pearson's r; the partial r if there are controls.
    nobs : array_like
        Number of observations.
    k_controls : array_like, default 0
        Number of variables partialled out.
    alpha : array_like, default 0.05
        The error rate: 0.05 gives a 95% interval.
    alternative : {"two-sided", "larger", "smaller"}
        Two-sided has equal tails; "larger" gives [low, 1] and "smaller" [-1, high].
    method : {"exact", "fisher"}
        "fisher" takes atanh(r) as normal, with variance 1 / (nobs - k_controls - 3).

    Returns
    -------
    ConfidenceInterval
        The named tuple ``(low, high)``.

    References
    ----------
    Shieh, G. (2006). Psychometrika 71, 529-540, section 3.

    Examples
    --------
    A sample of 12 leaves even the sign of r = 0.5 in doubt:

    >>> import exactcorr as ec
    >>> ec.r_confint(0.5, 12)
    ConfidenceInterval(low=-0.1014, high=0.8178)
    """
    named = {"r": r, "nobs": nobs, "k_controls": k_controls, "alpha": alpha}
    study = Study(r_model(method), named)
    return limits(study, study.law(), "r", alternative)


@quiet
def r_test(
    r: ArrayLike,
    nobs: ArrayLike,
    *,
    null: ArrayLike = 0,
    k_controls: ArrayLike = 0,
    alternative: Alternative = "two-sided",
) -> HypothesisTest:
    """Test a correlation against any value.

    The p-value is exact for jointly normal variables. At ``null=0`` it is that of the
    usual t test.

    Parameters
    ----------
    r, nobs, k_controls : array_like
        As in `r_confint`.
    null : array_like, default 0
        rho under the null hypothesis.
    alternative : {"two-sided", "larger", "smaller"}
        The two-sided p-value is twice the smaller tail.

    Returns
    -------
    HypothesisTest
        The named tuple ``(statistic, pvalue)``; the statistic is `r`.

    References
    ----------
    Shieh, G. (2006). Psychometrika 71, 529-540, section 3.

    Examples
    --------
    Does r = 0.85 in 40 people show that a test-retest reliability exceeds 0.7?

    >>> import exactcorr as ec
    >>> ec.r_test(0.85, 40, null=0.7, alternative="larger").pvalue
    0.0106
    """
    study = Study(r_model(), {"r": r, "nobs": nobs, "null": null, "k_controls": k_controls})
    return hypothesis_test(study, study.law(), "r", alternative)


@quiet
def r_tost(
    r: ArrayLike, nobs: ArrayLike, low: ArrayLike, high: ArrayLike, *, k_controls: ArrayLike = 0
) -> HypothesisTest:
    """Test that a correlation lies between two bounds, by two one-sided tests.

    Both tests are those of `r_test`, exact for jointly normal variables. A small
    p-value is evidence that ``low < rho < high``.

    Parameters
    ----------
    r, nobs, k_controls : array_like
        As in `r_confint`.
    low, high : array_like
        The equivalence bounds.

    Returns
    -------
    HypothesisTest
        `r`, and the larger of the two p-values.

    Examples
    --------
    Is r = 0.03 in 400 people evidence that rho is within 0.15 of zero?

    >>> import exactcorr as ec
    >>> ec.r_tost(0.03, 400, -0.15, 0.15).pvalue
    0.0078
    """
    named = {"r": r, "nobs": nobs, "low": low, "high": high, "k_controls": k_controls}
    study = Study(r_model(), named)
    study.refuse(study["low"] >= study["high"], "low must be below high; got {low} and {high}.")
    law = study.law()
    p = np.maximum(
        pvalue(study, law, "r", "low", "larger"), pvalue(study, law, "r", "high", "smaller")
    )
    return HypothesisTest(study.result(study["r"]), study.result(p))


@quiet
def r_unbiased(r: ArrayLike, nobs: ArrayLike, *, k_controls: ArrayLike = 0) -> Result:
    """Olkin and Pratt's estimate of rho, exactly unbiased for jointly normal variables.

    Parameters
    ----------
    r, nobs, k_controls : array_like
        As in `r_confint`.

    References
    ----------
    Olkin, I. and Pratt, J. W. (1958). Annals of Mathematical Statistics 29, 201-211.

    Examples
    --------
    In small samples r lies a little too near zero:

    >>> import exactcorr as ec
    >>> ec.r_unbiased(0.5, 12)
    0.5222
    """
    study = Study(r_model(), {"r": r, "nobs": nobs, "k_controls": k_controls})
    return study.result(unbiased_r(study["r"], study.df))
