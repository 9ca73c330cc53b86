"""Inference on a plain or partial squared multiple correlation, from R², nobs and k."""

from __future__ import annotations

from numpy.typing import ArrayLike

from .._docstrings import documented
from .._numerics.arrays import quiet
from .._numerics.olkin_pratt import unbiased_r2
from .arguments import Result
from .choices import Alternative, ModelName, R2Method
from .correlation import r_confint
from .models import r2_model
from .pivot import ConfidenceInterval, HypothesisTest, hypothesis_test, limits
from .study import Study


@documented(r_confint)
@quiet
def r2_confint(
    r2: ArrayLike,
    nobs: ArrayLike,
    k_predictors: ArrayLike,
    *,
    k_controls: ArrayLike = 0,
    alpha: ArrayLike = 0.05,
    alternative: Alternative = "two-sided",
    model: ModelName = "random",
    method: R2Method = "exact",
) -> ConfidenceInterval:
    """Confidence interval for the population R².

    Under the stated `model` the exact interval covers any positive rho² with
    probability ``1 - alpha``, at every sample size. It holds the nulls that `r2_test`
    does not reject with the same `alternative`. That test is one-sided by default, so a
    p-value between ``alpha / 2`` and ``alpha`` goes with a two-sided lower limit of 0.

    Parameters
    ----------
    r2 : array_like
        The unadjusted R²; the partial R² if there are controls.
    k_predictors : array_like
        Number of predictors under test, not counting the intercept.
    alternative : {"two-sided", "larger", "smaller"}, default "two-sided"
        Two-sided has equal tails; "larger" gives [low, 1] and "smaller" [0, high].
    model : {"random", "fixed"}, default "random"
        Whether all variables are jointly normal, or the predictors are set by design
        and only the errors are normal.
    method : {"exact", "lee"}, default "exact"
        "lee" is Lee's noncentral F approximation to the random model.

    Returns
    -------
    ConfidenceInterval
        The named tuple ``(low, high)``, of floats or, given arrays, of arrays.

    Warns
    -----
    ExactCorrWarning
        If `r2` is improbably small even for rho² = 0. The interval is then [0, 0].

    See Also
    --------
    r2_test : The test that matches this interval.
    from_ols : The same interval from a fitted model.
    from_data : The same interval from raw data.
    RSquaredPrecision : The sample size for an interval of a given width.

    References
    ----------
    Krishnamoorthy and Xia (2008)
    Mendoza and Stafford (2001)
    Lee (1971)

    Examples
    --------
    Four tests explain half of the variance in the vocabulary of 37 children. In the
    population it may be as little as a sixth:

    >>> import exactcorr as ec
    >>> ec.r2_confint(0.499, 37, 4)
    ConfidenceInterval(low=0.174, high=0.668)
    """
    named = {"r2": r2, "nobs": nobs, "k_predictors": k_predictors, "k_controls": k_controls}
    study = Study(r2_model(model, method), {**named, "alpha": alpha})
    return limits(study, study.law(), "r2", alternative)


@documented(r2_confint)
@quiet
def r2_test(
    r2: ArrayLike,
    nobs: ArrayLike,
    k_predictors: ArrayLike,
    *,
    null: ArrayLike = 0,
    k_controls: ArrayLike = 0,
    alternative: Alternative = "larger",
    model: ModelName = "random",
) -> HypothesisTest:
    """Test the population R² against any value.

    The p-value is exact under the stated `model`. At ``null=0`` it is that of the usual
    F test under both.

    Parameters
    ----------
    null : array_like, default 0
        rho² under the null hypothesis.
    alternative : {"larger", "smaller", "two-sided"}, default "larger"
        Whether to look for a rho² above `null`, below it or on either side. The
        two-sided p-value is twice the smaller tail.

    Returns
    -------
    HypothesisTest
        The named tuple ``(statistic, pvalue)``; the statistic is `r2`.

    Warns
    -----
    ExactCorrWarning
        If the test looks for a rho² below a `null` of 0.

    See Also
    --------
    r2_confint : The nulls that this test does not reject.
    RSquaredPower : The power of this test.

    References
    ----------
    Krishnamoorthy and Xia (2008)
    Mendoza and Stafford (2001)

    Examples
    --------
    An R² of 0.499 in 37 children does not show that rho² exceeds 0.3:

    >>> import exactcorr as ec
    >>> ec.r2_test(0.499, 37, 4, null=0.3).pvalue
    0.147
    """
    named = {"r2": r2, "nobs": nobs, "k_predictors": k_predictors, "k_controls": k_controls}
    study = Study(r2_model(model), {**named, "null": null})
    return hypothesis_test(study, study.law(), "r2", alternative)


@documented(r2_confint)
@quiet
def r2_unbiased(
    r2: ArrayLike, nobs: ArrayLike, k_predictors: ArrayLike, *, k_controls: ArrayLike = 0
) -> Result:
    """Olkin and Pratt's estimate of rho², exactly unbiased for jointly normal variables.

    It exists only if ``nobs - k_controls`` exceeds 3.

    Returns
    -------
    float or ndarray
        The estimate. Like any unbiased estimate of what may be 0, it can be negative.

    See Also
    --------
    r2_confint : The interval for rho², which takes the unadjusted R².

    References
    ----------
    Olkin and Pratt (1958)

    Examples
    --------
    An R² of 0.499, from four predictors and 37 children, overstates rho² by about 0.05:

    >>> import exactcorr as ec
    >>> ec.r2_unbiased(0.499, 37, 4)
    0.4511
    """
    named = {"r2": r2, "nobs": nobs, "k_predictors": k_predictors, "k_controls": k_controls}
    study = Study(r2_model(), named)
    study.refuse(
        study["nobs"] - study.k_controls <= 3,
        "No unbiased estimate of rho2 exists unless nobs - k_controls exceeds 3; got "
        "nobs={nobs} and k_controls={k_controls}.",
    )
    return study.result(unbiased_r2(study["r2"], study.k, study.df))
