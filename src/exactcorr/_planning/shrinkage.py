"""Planning for an equation that predicts well in new samples."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .._inference.arguments import Result, WholeResult, choose
from .._inference.models import Model
from .._numerics.arrays import Floats, where
from .._numerics.laws import Mixture
from .._numerics.scales import PROPORTION
from . import wording
from .design import RHO2, Design
from .planner import Planner
from .plots import Labels
from .scenario import Scenario
from .sizing import Criterion

# A loss is the difference of two numbers near rho², so it is uncertain by this share of rho².
_LOSS_ROUNDING = 2 * np.finfo(float).eps
# The law of the cross-validity as a share of rho².
_METHODS = {
    "exact": Model(PROPORTION, lambda k, df, nobs: Mixture.validity(k, df)),
    "park-dudycha": Model(PROPORTION, lambda k, df, nobs: Mixture.fixed(1.0, k - 1, df - 1)),
}


def _kept(model: Model, nobs: Floats, k: Floats, rho2: Floats, score: Floats) -> Floats:
    """Return, as odds, the share of rho² that is kept; with one predictor, all of it."""
    law = model.law(nobs, where(k == 1, np.nan, k), 0.0)
    return where(k == 1, np.inf + 0 * nobs, law.quantile(score, PROPORTION.encode(rho2)))


def _excess(
    model: Model, nobs: Floats, loss: Floats, k: Floats, rho2: Floats, score: Floats
) -> Floats:
    return np.sqrt(loss / rho2 * (1 + _kept(model, nobs, k, rho2, score))) - 1


def _arguments(scenario: Scenario) -> tuple[Floats, ...]:
    return scenario.k, scenario["effect_size"], -special.ndtri(scenario["probability"])


class Shrinkage(Planner):
    """How much of rho² a fitted equation keeps in the population.

    The bound is a quantile of `cross_validity`, exact for jointly normal variables.

    References
    ----------
    Mendoza, J. L. and Stafford, K. L. (2001). Educational and Psychological Measurement
    61, 650-667.

    Examples
    --------
    If two predictors explain 31%, 19 equations in 20 that are fitted to 63 rows explain
    at least 26%:

    >>> import exactcorr as ec
    >>> ec.Shrinkage().lower_bound(0.31, 63, k_predictors=2)
    0.264771
    """

    @dataclass(frozen=True, kw_only=True)
    class _Design(Design):
        k_predictors: ArrayLike
        method: Literal["exact", "park-dudycha"] = "exact"

        meanings: ClassVar = {
            "effect_size": "rho².",
            "nobs": "The size of the sample to which the equation is fitted.",
            "loss": "How far the bound lies below rho².",
            "probability": "The share of samples whose equation does at least this well.",
            "k_predictors": "The number of predictors, without the intercept.",
            "method": "Park and Dudycha's noncentral F is what Mendoza and Stafford use.",
        }

    _effect, _quantity, _goal = RHO2, "lower_bound", "loss"

    def _model(self, design: _Design) -> Model:
        return _METHODS[choose("method", design.method, _METHODS)]

    def _measure(self, scenario: Scenario) -> Floats:
        kept = _kept(scenario.model, scenario.nobs, *_arguments(scenario))
        return scenario["effect_size"] * PROPORTION.decode(kept)

    def _criterion(self, scenario: Scenario) -> Criterion:
        k, rho2, score = args = _arguments(scenario)
        loss, least = scenario["loss"] + _LOSS_ROUNDING * rho2, scenario.least_nobs + scenario.blank
        # In large samples the loss is (1 - rho²) / nobs times a chi-square with k - 1 df.
        guess = least + (1 - rho2) * (np.sqrt(k - 1) - score * 0.5**0.5) ** 2 / loss
        return Criterion(partial(_excess, scenario.model), (loss, *args), least, guess)

    def _solve(self, scenario: Scenario, unknown: str) -> Scenario:
        solved = super()._solve(scenario, unknown)
        return solved.given(loss=solved["effect_size"] - solved["lower_bound"])

    def _sentence(self, solved: Scenario) -> str:
        return (
            f"{wording.sample(solved)} gives {wording.percent(solved['probability'])} probability "
            "that the fitted equation has a squared cross-validity of at least "
            f"{wording.rounded(solved['lower_bound'], up=False)}, a loss of at most "
            f"{wording.rounded(solved['loss'], up=True)}, if ρ² = "
            f"{wording.effect(solved['effect_size'])}{wording.closing(solved)}"
        )

    def _labels(self, table: pd.DataFrame) -> Labels:
        probability = wording.common(table, "probability")
        level = "" if probability is None else f"({wording.percent(probability)} probability)"
        return Labels("ρ²", "Loss", "a limited loss of cross-validity", level)

    def lower_bound(
        self, effect_size: ArrayLike, nobs: ArrayLike, probability: ArrayLike = 0.95, **design: Any
    ) -> Result:
        """Return the squared cross-validity that is exceeded with this probability."""
        return self._evaluate(design, effect_size=effect_size, nobs=nobs, probability=probability)

    def sample_size(
        self, effect_size: ArrayLike, loss: ArrayLike, probability: ArrayLike = 0.95, **design: Any
    ) -> WholeResult:
        """Return the least whole nobs at which the bound is within `loss` of rho²."""
        named = {"effect_size": effect_size, "loss": loss, "probability": probability}
        return self._sample_size(design, **named)

    def table(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike | None = None,
        loss: ArrayLike | None = None,
        probability: ArrayLike = 0.95,
        **design: Any,
    ) -> pd.DataFrame:
        """Solve for `nobs` or `loss`, in a row for each combination of the arguments.

        Any argument may be a list. Each row has its ``lower_bound``; beside a solved nobs
        stand ``loss`` and ``target_loss``.
        """
        named = {"effect_size": effect_size, "nobs": nobs, "probability": probability, "loss": loss}
        return self._table(self._unknown(named, "nobs", "loss"), design, **named)

    def describe(
        self,
        effect_size: float,
        nobs: float | None = None,
        loss: float | None = None,
        probability: float = 0.95,
        **design: Any,
    ) -> str:
        """Solve one scenario as `table` does, and word it for a methods section."""
        named = {"effect_size": effect_size, "nobs": nobs, "probability": probability, "loss": loss}
        return self._describe(self._unknown(named, "nobs", "loss"), design, **named)

    def plot_sample_size(
        self,
        effect_size: ArrayLike,
        loss: ArrayLike,
        probability: ArrayLike = 0.95,
        ax: Any = None,
        title: str | None = None,
        plt_kwds: dict[str, Any] | None = None,
        **design: Any,
    ) -> Any:
        """Plot `sample_size` against the effect, and return the figure.

        Every combination of the other arguments gets a curve.
        """
        given = {"effect_size": effect_size, "probability": probability, "loss": loss}
        return self._plot("nobs", "effect_size", design, (ax, title, plt_kwds), **given)
