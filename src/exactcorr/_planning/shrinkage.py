"""Planning for an equation that predicts well in new samples."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .._inference.arguments import Result, choose
from .._inference.models import Model
from .._numerics.arrays import Floats, where
from .._numerics.laws import Mixture
from .._numerics.scales import PROPORTION
from .planner import Planner, Scenario
from .sizing import Excess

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

    The bound is a quantile of `cross_validity`, exact for jointly normal variables. In
    all methods ``**design`` stands for the keyword-only arguments of `lower_bound`.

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

    _primary, _goal = "lower_bound", "loss"

    def _model(self, options: dict[str, str]) -> Model:
        return _METHODS[choose("method", options["method"], _METHODS)]

    def _measure(self, scenario: Scenario) -> Floats:
        kept = _kept(scenario.model, scenario.nobs, *_arguments(scenario))
        return scenario["effect_size"] * PROPORTION.decode(kept)

    def _criterion(self, scenario: Scenario) -> tuple[Excess, Sequence[Floats]]:
        return partial(_excess, scenario.model), (scenario["loss"], *_arguments(scenario))

    def _solve(self, scenario: Scenario) -> dict[str, Floats]:
        columns = super()._solve(scenario)
        bound = columns["loss"]
        return {**columns, "loss": scenario["effect_size"] - bound, "lower_bound": bound}

    def lower_bound(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike,
        probability: ArrayLike = 0.95,
        *,
        k_predictors: ArrayLike,
        method: str = "exact",
    ) -> Result:
        """Return the squared cross-validity that is exceeded with this probability.

        Parameters
        ----------
        effect_size : array_like
            rho².
        nobs, k_predictors : array_like
            The size of the sample to which the equation is fitted, and its predictors.
        probability : array_like, default 0.95
            The share of samples whose equation does at least this well.
        method : {"exact", "park-dudycha"}
            Park and Dudycha's noncentral F is what Mendoza and Stafford use.
        """
        return self._evaluate(
            effect_size=effect_size,
            nobs=nobs,
            probability=probability,
            k_predictors=k_predictors,
            method=method,
        )

    def sample_size(
        self, effect_size: ArrayLike, loss: ArrayLike, probability: ArrayLike = 0.95, **design: Any
    ) -> Result:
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
        named = {"effect_size": effect_size, "nobs": nobs, "probability": probability}
        return self._table(design, None, **named, loss=loss)
