"""Planning for an estimate that falls near the truth."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .._inference.arguments import Result
from .._inference.models import Model, r2_model, r_model
from .._numerics.arrays import Floats, clip
from .._numerics.scores import score_between
from .planner import Planner, Scenario
from .sizing import Excess


def _excess(
    model: Model,
    nobs: Floats,
    target: Floats,
    k: Floats,
    k_controls: Floats,
    effect: Floats,
    *bounds: Floats,
) -> Floats:
    """Return by how much the chance between the bounds exceeds `target`, as scores."""
    law = model.law(nobs, k, k_controls)
    return score_between(*(law.score(bound, effect) for bound in bounds)) - target


def _arguments(scenario: Scenario) -> tuple[Floats, ...]:
    values, scale = scenario.values, scenario.model.scale
    if "below" not in values and "above" not in values:
        raise ValueError("Give below, above or both: how far the estimate may be from effect_size.")
    effect = scenario["effect_size"]
    ends = effect - values.get("below", np.inf), effect + values.get("above", np.inf)
    bounds = (scale.encode(clip(end, scale.low, scale.high)) for end in ends)
    return scenario.k, scenario.k_controls, scenario.odds("effect_size"), *bounds


class _Margin(Planner):
    """In all methods ``**design`` stands for the keyword-only arguments of `probability`."""

    _primary = _goal = "probability"
    # The estimate's bias fades faster than its spread, so with unequal margins the
    # probability can rise, fall and rise again, far from the least nobs.
    _distrust = np.inf

    def _measure(self, scenario: Scenario) -> Floats:
        return special.ndtr(_excess(scenario.model, scenario.nobs, 0.0, *_arguments(scenario)))

    def _criterion(self, scenario: Scenario) -> tuple[Excess, Sequence[Floats]]:
        target = special.ndtri(scenario["probability"])
        return partial(_excess, scenario.model), (target, *_arguments(scenario))

    def sample_size(
        self, effect_size: ArrayLike, probability: ArrayLike = 0.95, **design: Any
    ) -> Result:
        """Return the least whole nobs from which the margins hold with `probability`."""
        return self._sample_size(design, effect_size=effect_size, probability=probability)

    def table(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike | None = None,
        probability: ArrayLike | None = None,
        **design: Any,
    ) -> pd.DataFrame:
        """Solve for `nobs` or `probability`, in a row for each combination of arguments.

        Any argument may be a list. With neither, nobs is solved for a probability of
        0.95. Beside a solved nobs stand ``probability`` and ``target_probability``.
        """
        if nobs is None and probability is None:
            probability = 0.95
        return self._table(design, effect_size=effect_size, nobs=nobs, probability=probability)


class CorrelationMargin(_Margin):
    """The chance that r falls near rho, exact for jointly normal variables.

    This holds at the planned rho only: r with these margins is not a confidence interval.

    References
    ----------
    Shieh, G. (2006). Psychometrika 71, 529-540, Table 2.

    Examples
    --------
    How many observations keep r from overstating a rho of 0.5 by 0.1?

    >>> import exactcorr as ec
    >>> ec.CorrelationMargin().sample_size(0.5, above=0.1)
    138
    """

    def _model(self, options: dict[str, str]) -> Model:
        return r_model()

    def probability(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike,
        *,
        below: ArrayLike | None = None,
        above: ArrayLike | None = None,
        k_controls: ArrayLike = 0,
    ) -> Result:
        """Return ``P(effect_size - below <= r <= effect_size + above)``.

        Parameters
        ----------
        effect_size : array_like
            rho; the partial rho if there are controls.
        nobs, k_controls : array_like
            As in `r_confint`.
        below, above : array_like, optional
            The margins. A side that is None, or that reaches past the range, is open.
        """
        return self._evaluate(
            effect_size=effect_size, nobs=nobs, below=below, above=above, k_controls=k_controls
        )


class RSquaredMargin(_Margin):
    """The chance that R² falls near rho², exact under either model.

    This holds at the planned rho² only: R² with these margins is not a confidence interval.

    References
    ----------
    Shieh, G. (2006). Psychometrika 71, 529-540, Table 4.

    Examples
    --------
    How many observations put R² within 0.1 of a rho² of 0.7?

    >>> import exactcorr as ec
    >>> ec.RSquaredMargin().sample_size(0.7, k_predictors=1, below=0.1, above=0.1)
    99
    """

    def _model(self, options: dict[str, str]) -> Model:
        return r2_model(options["model"])

    def probability(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike,
        *,
        k_predictors: ArrayLike,
        below: ArrayLike | None = None,
        above: ArrayLike | None = None,
        k_controls: ArrayLike = 0,
        model: str = "random",
    ) -> Result:
        """Return ``P(effect_size - below <= R² <= effect_size + above)``.

        Parameters
        ----------
        effect_size : array_like
            rho²; the partial rho² if there are controls.
        nobs, k_predictors, k_controls, model
            As in `r2_confint`.
        below, above : array_like, optional
            The margins. A side that is None, or that reaches past the range, is open.
        """
        return self._evaluate(
            effect_size=effect_size,
            nobs=nobs,
            k_predictors=k_predictors,
            below=below,
            above=above,
            k_controls=k_controls,
            model=model,
        )
