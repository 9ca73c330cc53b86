"""The four power classes: each names its test, its effect and its design."""

import numpy as np
from numpy.typing import ArrayLike

from .._inference.arguments import Result
from .._inference.models import Model, f_model, r2_model, r_model, t_model
from .._numerics.arrays import Floats
from .planner import Scenario
from .power_base import ExactPower


class CorrelationPower(ExactPower):
    """Power of `r_test`, exact for jointly normal variables.

    The effect is rho, and critical values are values of r.

    References
    ----------
    Shieh, G. (2006). Psychometrika 71, 529-540, section 3.

    Examples
    --------
    How many observations detect a correlation of 0.3 four times in five?

    >>> import exactcorr as ec
    >>> ec.CorrelationPower().sample_size(0.3)
    84
    """

    _symbol, _subject = "ρ", "test of a correlation"

    def _model(self, options: dict[str, str]) -> Model:
        return r_model(options["method"])

    def power(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike,
        alpha: ArrayLike,
        *,
        null: ArrayLike = 0,
        k_controls: ArrayLike = 0,
        alternative: str = "two-sided",
        method: str = "exact",
    ) -> Result:
        """Return the probability that the test rejects.

        Parameters
        ----------
        effect_size : array_like
            rho; the partial rho if there are controls.
        nobs, alpha, null, k_controls : array_like
            As in `r_test` and `r_confint`.
        alternative : {"two-sided", "larger", "smaller"}
            The direction of the test.
        method : {"exact", "fisher"}
            "fisher" takes atanh(r) as normal, for the critical value and the power alike.
        """
        return self._evaluate(
            effect_size=effect_size,
            nobs=nobs,
            alpha=alpha,
            null=null,
            k_controls=k_controls,
            alternative=alternative,
            method=method,
        )


class RSquaredPower(ExactPower):
    """Power of `r2_test`, exact under the random and the fixed model.

    The effect is rho², and critical values are values of R².

    References
    ----------
    Krishnamoorthy, K. and Xia, Y. (2008). Multivariate Behavioral Research 43, 382-410.

    Examples
    --------
    How many observations show that rho² exceeds 0.7, if it is 0.8?

    >>> import exactcorr as ec
    >>> ec.RSquaredPower().sample_size(0.8, null=0.7, k_predictors=4)
    118
    """

    _symbol, _subject = "ρ²", "test of R²"

    def _model(self, options: dict[str, str]) -> Model:
        return r2_model(options["model"], options["method"])

    def power(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike,
        alpha: ArrayLike,
        *,
        k_predictors: ArrayLike,
        null: ArrayLike = 0,
        k_controls: ArrayLike = 0,
        alternative: str = "larger",
        model: str = "random",
        method: str = "exact",
    ) -> Result:
        """Return the probability that the test rejects.

        Parameters
        ----------
        effect_size : array_like
            rho²; with controls the partial rho², which `effect_size.partial_rho2` gives.
        nobs, alpha, k_predictors, null, k_controls : array_like
            As in `r2_test` and `r2_confint`.
        alternative : {"larger", "smaller", "two-sided"}
            The direction of the test.
        model : {"random", "fixed"}
            PASS calls these "unconditional" and "conditional".
        method : {"exact", "lee"}
            "lee" uses Lee's approximation, for the critical value and the power alike.
        """
        return self._evaluate(
            effect_size=effect_size,
            nobs=nobs,
            alpha=alpha,
            k_predictors=k_predictors,
            null=null,
            k_controls=k_controls,
            alternative=alternative,
            model=model,
            method=method,
        )


class CoefficientPower(ExactPower):
    """Power of the t test of one slope, exact under the random and the fixed model.

    The effect is Shieh's lambda, and critical values are values of t.

    References
    ----------
    Shieh, G. (2006). Psychometrika 71, 529-540, Corollary 1.

    Examples
    --------
    A slope of 0.3 with unit error variance, on a predictor that correlates 0.5 with
    the one control:

    >>> import exactcorr as ec
    >>> effect = ec.effect_size.coefficient_lambda([0.3, 0.2], [[1, 0.5], [0.5, 1]], 1, [1, 0])
    >>> ec.CoefficientPower().sample_size(effect, k_controls=1)
    122
    """

    _symbol, _subject = "λ", "t test of one slope"

    def _model(self, options: dict[str, str]) -> Model:
        return t_model(options["model"])

    def _statistic(self, scenario: Scenario, odds: Floats) -> Floats:
        return odds * np.sqrt(scenario.df)

    def power(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike,
        alpha: ArrayLike,
        *,
        k_controls: ArrayLike = 0,
        alternative: str = "two-sided",
        model: str = "random",
    ) -> Result:
        """Return the probability that the test rejects.

        Parameters
        ----------
        effect_size : array_like
            The slope, times the predictor's standard deviation given the other
            predictors, over that of the error; see `effect_size.coefficient_lambda`.
        nobs, alpha : array_like
            The sample size and the error rate.
        k_controls : array_like, default 0
            Number of other predictors in the model.
        alternative : {"two-sided", "larger", "smaller"}
            The direction of the test.
        model : {"random", "fixed"}
            Under the fixed model the noncentrality is ``effect_size * sqrt(nobs)``.
        """
        return self._evaluate(
            effect_size=effect_size,
            nobs=nobs,
            alpha=alpha,
            k_controls=k_controls,
            alternative=alternative,
            model=model,
        )


class LinearHypothesisPower(ExactPower):
    """Power of the F test of ``C beta = theta``, exact under both models.

    The effect is Cohen's f², and critical values are values of F.

    References
    ----------
    Shieh, G. (2006). Psychometrika 71, 529-540, Theorem 1.

    Examples
    --------
    Four predictors are added to five, and tested at the 1% level:

    >>> import exactcorr as ec
    >>> design = dict(k_predictors=4, k_controls=5, model="fixed")
    >>> ec.LinearHypothesisPower().sample_size(0.0714286, alpha=0.01, **design)
    242
    """

    _symbol, _subject = "f²", "F test of a linear hypothesis"

    def _model(self, options: dict[str, str]) -> Model:
        return f_model(options["model"])

    def _statistic(self, scenario: Scenario, odds: Floats) -> Floats:
        return odds * scenario.df / scenario.k

    def power(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike,
        alpha: ArrayLike,
        *,
        k_predictors: ArrayLike,
        k_controls: ArrayLike = 0,
        model: str = "random",
    ) -> Result:
        """Return the probability that the test rejects.

        Parameters
        ----------
        effect_size : array_like
            f²; see `effect_size.hypothesis_f2`.
        nobs, alpha : array_like
            The sample size and the error rate.
        k_predictors : array_like
            The rank of C.
        k_controls : array_like, default 0
            Number of slopes in the model, less the rank of C.
        model : {"random", "fixed"}
            Under the fixed model the noncentrality is ``effect_size * nobs``.
        """
        return self._evaluate(
            effect_size=effect_size,
            nobs=nobs,
            alpha=alpha,
            k_predictors=k_predictors,
            k_controls=k_controls,
            model=model,
        )
