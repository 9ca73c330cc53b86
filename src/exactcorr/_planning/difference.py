"""Planning to compare the correlations of two independent samples."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .._inference.choices import Alternative
from .._inference.models import Model, r_model
from .._numerics import MAX_NOBS
from .._numerics.arrays import Floats, against, clip, where
from .._numerics.laws import Law, Pearson
from .._numerics.scores import SECANT_TOLERANCE
from .._numerics.search import find_root
from . import wording
from .design import RHO, Design
from .plots import Labels
from .power_base import RELATIONS, ExactPower
from .rejection import PlannedTest
from .scenario import Scenario
from .sizing import Criterion

# The integrand is followed until it has fallen by this logarithm, and tails down to the
# second one keep their relative precision.
_DECAY, _DEEPEST = 38.0, 660.0
# Far past the atanh of any correlation that a float can hold.
_MAX_Z = 30.0
# How far ratio * nobs may miss a whole number by rounding alone, relatively.
_ROUNDING = 1e-14


class _FisherStatistic(Law):
    """The true law of Fisher's statistic; takes the other odds and each sample's residual df.

    Its quantiles are the standard normal ones, which the test takes for its critical values.
    """

    floor = -np.inf
    _block = 64

    @staticmethod
    def _score(x: Floats, effect: Floats, other: Floats, df: Floats, df_other: Floats) -> Floats:
        """Integrate the smaller sample's tail over the density of the larger one's z.

        The narrower law sets the step, so the other is smooth on it whatever the ratio.
        """
        gap = x * np.sqrt(1 / (df - 1) + 1 / (df_other - 1))
        # z1 - z2 is also (-z2) - (-z1), so the second sample can be taken as the larger.
        swap = df > df_other
        effect, other = where(swap, -other, effect), where(swap, -effect, other)
        df, df_other = np.minimum(df, df_other), np.maximum(df, df_other)
        centre = np.arcsinh(other)
        distance = gap + centre - np.arcsinh(effect)
        side = where(distance > 0, 1.0, -1.0)

        # A density falls about like cosh(z - centre)**-df. The further out the tail, the
        # further it draws the integrand to one side.
        depth = clip(df * np.log1p(np.sinh(distance) ** 2) / 2, 0.0, _DEEPEST)
        near, far = (
            np.arcsinh(np.sqrt(np.expm1(2 * fall / df_other))) for fall in (_DECAY, _DECAY + depth)
        )
        # As in the law of r itself, this step keeps the trapezoid rule's error near 1e-15.
        step = 0.5 / np.sqrt(df_other + 5)
        count = np.fmax.reduce(np.ravel((near + far) / step), initial=1.0)
        z = centre + side * (near - against(np.arange(count + 1), step) * step)
        log_density = Pearson(df_other).log_density(np.sinh(z), other) + np.log(np.cosh(z))
        log_tail = special.log_ndtr(-side * Pearson(df).score(np.sinh(z + gap), effect))
        total = np.logaddexp.reduce(log_density + log_tail) - np.logaddexp.reduce(log_density)
        return -side * special.ndtri_exp(total)

    @staticmethod
    def _quantile(score: Floats, null: Floats, *params: Floats) -> Floats:
        return score + 0 * sum(params)

    @classmethod
    def _limit(cls, x: Floats, score: Floats, other: Floats, *dfs: Floats) -> Floats:
        def excess(zeta: Floats, x: Floats, score: Floats, *params: Floats) -> Floats:
            return score - cls(*params).score(x, np.sinh(zeta))

        error = np.sqrt(sum(1 / (df - 1) for df in dfs))
        start, args = np.arcsinh(other) + (x - score) * error, (x, score, other, *dfs)
        options = {"tolerance": SECANT_TOLERANCE, "probe": 0.1 * error}
        return np.sinh(find_root(excess, start, -_MAX_Z, _MAX_Z, args, **options))


def _law(nobs: Floats, k_controls: Floats, ratio: Floats, other: Floats) -> Law:
    # A search may pass the limit on the second sample; an answer there is refused afterwards.
    nobs_other = clip(ratio * nobs, 0.0, 2 * MAX_NOBS)
    return _FisherStatistic(other, nobs - k_controls - 2, nobs_other - k_controls - 2)


class CorrelationDifferencePower(ExactPower):
    """Power of `r_compare` at a null of 0, exact for jointly normal variables.

    The effect is rho in a sample of `nobs`, against `other` in an independent sample of
    ``ratio * nobs``. The test is Fisher's, and critical values are values of its z. That
    test is approximate, and this is its true rejection rate, which with equal
    correlations is not exactly alpha.

    Examples
    --------
    How many in each group tell a correlation of 0.5 from one of 0.2?

    >>> import exactcorr as ec
    >>> ec.CorrelationDifferencePower().sample_size(0.5, other=0.2)
    133
    """

    @dataclass(frozen=True, kw_only=True)
    class _Design(Design):
        other: ArrayLike
        ratio: ArrayLike = 1
        k_controls: ArrayLike = 0
        alternative: Alternative = "two-sided"

        meanings: ClassVar = {
            "effect_size": "rho in the first population; the partial rho if there are controls.",
            "nobs": "The number of observations in the first sample.",
            "other": "rho in the second population.",
            "ratio": "The second sample's size over the first's. The product is not rounded.",
            "k_controls": "The number of control variables in each sample.",
            "alternative": 'With "larger", the test looks for a first rho above the other.',
        }

    _effect, _subject = RHO, "Fisher's z test of two correlations"

    def _model(self, design: _Design) -> Model:
        return r_model("fisher")

    def _test(self, scenario: Scenario) -> PlannedTest:
        ratio, each = scenario["ratio"], scenario.least_nobs
        shape = scenario.k_controls, ratio, scenario.odds("other")
        least = np.maximum(each, each / ratio * (1 - _ROUNDING))
        return PlannedTest(_law, shape, least, scenario["other"], "other", variance=1 + 1 / ratio)

    def _check(self, scenario: Scenario) -> None:
        least, nobs = self._test(scenario).least, scenario.optional("nobs", np.nan)
        scenario.exclude(
            (nobs < least) | (least > MAX_NOBS),
            "The second sample, ratio * nobs, needs at least {each} observations, so at "
            "ratio={ratio} nobs must be at least {least}. Use a larger ratio or nobs.",
            each=scenario.least_nobs,
            least=np.ceil(least),
        )
        scenario.exclude(
            scenario["ratio"] * np.fmax(nobs, least) > MAX_NOBS,
            "The second sample, ratio * nobs, must be at most 1e12, the stated limit; at "
            "ratio={ratio} it is more. Use a smaller ratio.",
        )

    def _with_nobs(self, scenario: Scenario, nobs: Floats) -> Scenario:
        solved = super()._with_nobs(scenario, nobs)
        self._check(solved)
        return solved

    def _criterion(self, scenario: Scenario) -> Criterion:
        # In the smallest samples the test rejects too often, so the power can fall at first.
        return super()._criterion(scenario)._replace(distrust=0)

    def _statistic(self, scenario: Scenario, odds: Floats) -> Floats:
        return odds

    def _solve(self, scenario: Scenario, unknown: str) -> Scenario:
        solved = super()._solve(scenario, unknown)
        return solved.given(nobs_other=solved["ratio"] * solved["nobs"])

    def _sentence(self, solved: Scenario) -> str:
        # Nobody recruits part of a person: state the power with the second sample rounded up.
        whole = np.ceil(solved["nobs_other"] * (1 - _ROUNDING))
        solved = solved.given(nobs_other=whole, ratio=whole / solved["nobs"])
        return super()._sentence(solved.given(power=self._measure(solved)))

    def _opening(self, solved: Scenario) -> str:
        second = wording.count(solved["nobs_other"], "observation")
        return f"Independent samples of {solved['nobs']:,.13g} and {second} give"

    def _claim(self, solved: Scenario) -> tuple[str, str]:
        name, first, second = (
            self._effect_name(solved.values),
            solved["effect_size"],
            solved["other"],
        )
        return (
            f"{name}₁ = {wording.effect(first, second)} against {name}₂ = {second:.12g}",
            f"H0: ρ₁ = ρ₂, H1: ρ₁ {RELATIONS[solved.alternative]} ρ₂",
        )

    def _labels(self, table: pd.DataFrame) -> Labels:
        labels, other = super()._labels(table), wording.common(table, "other")
        second = "ρ₂" if other is None else f"ρ₂ = {other:.6g}"
        subject = labels.subject.replace(" of two correlations", f"\nof ρ₁ against {second}")
        count = "Observations in the first sample"
        return labels._replace(effect=f"{labels.effect}₁", subject=subject, nobs=count)
