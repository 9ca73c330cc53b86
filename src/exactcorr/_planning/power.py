"""The power classes for one sample: each names its test, its effect and its design."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._inference.choices import Alternative, ModelName, R2Method, RMethod
from .._inference.models import Model, f_model, r2_model, r_model, t_model
from .._numerics.arrays import Floats
from . import wording
from .design import RHO, RHO2, Design, Effect
from .plots import Labels
from .power_base import ExactPower
from .rejection import PlannedTest
from .scenario import Scenario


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

    @dataclass(frozen=True, kw_only=True)
    class _Design(Design):
        null: ArrayLike = 0
        k_controls: ArrayLike = 0
        alternative: Alternative = "two-sided"
        method: RMethod = "exact"

        meanings: ClassVar = {
            "effect_size": "rho; the partial rho if there are controls.",
            "method": "Fisher's takes atanh(r) as normal, for critical value and power alike.",
        }

    _effect, _subject = RHO, "test of a correlation"

    def _model(self, design: _Design) -> Model:
        return r_model(design.method)

    def _test_name(self, scenario: Scenario) -> str:
        exact = "exact" if scenario["null"] else "t"
        kind = "Fisher's z" if scenario.options.method == "fisher" else exact
        return super()._test_name(scenario).replace("test", f"{kind} test")


class RSquaredPower(ExactPower):
    """Power of `r2_test`, exact under the random and the fixed model.

    The effect is rho², and critical values are values of R². With controls both are
    partial; given `controls_rho2`, the effect is the R² added instead.

    References
    ----------
    Krishnamoorthy, K. and Xia, Y. (2008). Multivariate Behavioral Research 43, 382-410.

    Examples
    --------
    How many observations show that rho² exceeds 0.7, if it is 0.8?

    >>> import exactcorr as ec
    >>> ec.RSquaredPower().sample_size(0.8, null=0.7, k_predictors=4)
    118

    And that one predictor adds 0.1 to the 0.3 of four controls?

    >>> ec.RSquaredPower().sample_size(0.1, k_predictors=1, k_controls=4, controls_rho2=0.3)
    56
    """

    @dataclass(frozen=True, kw_only=True)
    class _Design(Design):
        k_predictors: ArrayLike
        null: ArrayLike = 0
        k_controls: ArrayLike = 0
        alternative: Alternative = "larger"
        model: ModelName = "random"
        method: R2Method = "exact"
        controls_rho2: ArrayLike | None = None

        meanings: ClassVar = {
            "effect_size": "rho²; partial if there are controls, but see `controls_rho2`.",
            "model": 'PASS calls these "unconditional" and "conditional".',
            "method": "Lee's approximation serves for the critical value and the power alike.",
            "controls_rho2": """
                The rho² of the controls alone. It puts `effect_size` and `null` on the scale
                of the R² added: each is a partial rho² times ``1 - controls_rho2``. The test,
                and so the critical value, is still that of the partial R².
            """,
        }

    _effect, _subject = RHO2, "test of R²"

    def _model(self, design: _Design) -> Model:
        return r2_model(design.model, design.method)

    def _check(self, scenario: Scenario) -> None:
        scenario.warn_if_testing_below_zero(scenario.alternative)
        if "controls_rho2" not in scenario.values:
            return
        controls = scenario["controls_rho2"]
        scenario.exclude(
            (controls > 0) & (scenario.k_controls == 0),
            "controls_rho2={controls_rho2} needs controls, but k_controls is 0. Pass their number "
            "as k_controls.",
        )
        for name in [name for name in ("effect_size", "null") if name in scenario.values]:
            scenario.exclude(
                (scenario[name] + controls >= 1) | (scenario[name] >= 1 - controls),
                f"{name} + controls_rho2 is the full model's rho2 and must be below 1; got "
                f"{{{name}}} and {{controls_rho2}}. Pass the increase in rho2, not the total.",
            )

    def _test(self, scenario: Scenario) -> PlannedTest:
        return super()._test(scenario)._replace(unit=1 - scenario.optional("controls_rho2", 0))

    def _solve(self, scenario: Scenario, unknown: str) -> Scenario:
        solved = super()._solve(scenario, unknown)
        if "controls_rho2" not in solved.values:
            return solved
        return solved.given(partial_rho2=solved["effect_size"] / self._test(solved).unit)

    def _effect_name(self, columns: Any) -> str:
        added = np.isfinite(columns.get("controls_rho2", np.nan))
        if not np.any(added):
            return super()._effect_name(columns)
        return "added ρ²" if np.all(added) else "added or partial ρ²"

    def _claim(self, solved: Scenario) -> tuple[str, str]:
        effect, hypotheses = super()._claim(solved)
        if "controls_rho2" in solved.values:
            partial = wording.effect(solved["partial_rho2"])
            effect += (
                f" beyond the controls' {solved['controls_rho2']:.12g} (partial ρ² = {partial})"
            )
            if solved["null"]:
                null = solved["null"] / self._test(solved).unit
                hypotheses += f", tested as partial ρ² = {null:.6g}"
        return effect, hypotheses

    def _test_name(self, scenario: Scenario) -> str:
        if scenario["null"] == 0 and scenario.alternative == "larger":
            return "an F test of " + ("the change in R²" if scenario.k_controls else "R²")
        name = super()._test_name(scenario)
        if scenario["null"]:
            return name
        unusual = "small or large" if scenario.alternative == "two-sided" else "small"
        return f"{name} that rejects if R² is unusually {unusual}"

    def _labels(self, table: pd.DataFrame) -> Labels:
        usual = (table["null"] == 0) & table["alternative"].isin(["larger", "greater"])
        labels = super()._labels(table)
        return labels._replace(subject="the F test of R²") if usual.all() else labels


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

    @dataclass(frozen=True, kw_only=True)
    class _Design(Design):
        k_controls: ArrayLike = 0
        alternative: Alternative = "two-sided"
        model: ModelName = "random"

        meanings: ClassVar = {
            "effect_size": """
                The slope, times the predictor's standard deviation given the other
                predictors, over that of the error; see `effect_size.coefficient_lambda`.
            """,
            "k_controls": "The number of other predictors in the model.",
            "model": "Under the fixed model the noncentrality is ``effect_size * sqrt(nobs)``.",
        }

    _effect, _subject = Effect("λ"), "t test of one slope"

    def _model(self, design: _Design) -> Model:
        return t_model(design.model)

    def _statistic(self, scenario: Scenario, odds: Floats) -> Floats:
        return odds * np.sqrt(scenario.df)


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

    @dataclass(frozen=True, kw_only=True)
    class _Design(Design):
        k_predictors: ArrayLike
        k_controls: ArrayLike = 0
        model: ModelName = "random"

        alternative: ClassVar = "larger"
        meanings: ClassVar = {
            "effect_size": "f²; see `effect_size.hypothesis_f2`.",
            "k_predictors": "The rank of C.",
            "k_controls": "The number of slopes in the model, less the rank of C.",
            "model": "Under the fixed model the noncentrality is ``effect_size * nobs``.",
        }

    _effect, _subject = Effect("f²"), "F test of a linear hypothesis"

    def _model(self, design: _Design) -> Model:
        return f_model(design.model)

    def _statistic(self, scenario: Scenario, odds: Floats) -> Floats:
        return odds * scenario.df / scenario.k

    def _test_name(self, scenario: Scenario) -> str:
        return f"an {self._subject}"
