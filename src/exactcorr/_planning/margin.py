"""Planning for an estimate that falls near the truth."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from .._inference.arguments import Result, WholeResult
from .._inference.choices import ModelName
from .._inference.models import Model, r2_model, r_model
from .._numerics.arrays import Floats, clip
from .._numerics.scores import score_between
from . import wording
from .design import RHO, RHO2, Design
from .planner import Planner
from .plots import Labels
from .scenario import Scenario
from .sizing import Criterion, target_score

_MEANINGS = {
    "probability": "The chance that the estimate falls within the margins.",
    "below": "How far the estimate may fall short. None, or past the range, leaves this side open.",
    "above": "How far the estimate may exceed the effect, likewise.",
}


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


def _margins(scenario: Scenario) -> tuple[Floats, Floats]:
    return scenario.optional("below", np.inf), scenario.optional("above", np.inf)


def _arguments(scenario: Scenario) -> tuple[Floats, ...]:
    effect, scale, (below, above) = (
        scenario["effect_size"],
        scenario.model.scale,
        _margins(scenario),
    )
    ends = effect - below, effect + above
    bounds = (scale.encode(clip(end, scale.low, scale.high)) for end in ends)
    return scenario.k, scenario.k_controls, scenario.odds("effect_size"), *bounds


class _Margin(Planner):
    _quantity = _goal = "probability"
    #: The estimate's symbol.
    _estimate: ClassVar[str]

    def _check(self, scenario: Scenario) -> None:
        message = "Give below, above or both: how far the estimate may be from effect_size."
        if not scenario.values.keys() & {"below", "above"}:
            raise ValueError(message)
        scenario.exclude(np.minimum(*_margins(scenario)) == np.inf, message)

    def _measure(self, scenario: Scenario) -> Floats:
        return special.ndtr(_excess(scenario.model, scenario.nobs, 0.0, *_arguments(scenario)))

    def _criterion(self, scenario: Scenario) -> Criterion:
        target, least = target_score(scenario["probability"]), scenario.least_nobs + scenario.blank
        depth = np.maximum(target, 0.5)
        guess = least + (depth / np.minimum(*_margins(scenario))) ** 2
        # The estimate's bias fades faster than its spread, so with unequal margins the
        # probability can rise, fall and rise again, far from the least nobs.
        excess, args = partial(_excess, scenario.model), (target, *_arguments(scenario))
        return Criterion(excess, args, least, guess, depth, distrust=np.inf)

    def _sentence(self, solved: Scenario) -> str:
        name = self._effect_name(solved.values)
        sides = [f"{solved[s]:.12g} {s}" for s in ("below", "above") if s in solved.values]
        estimate = name.replace(self._effect.symbol, self._estimate)
        return (
            f"{wording.sample(solved)} gives {wording.chance(solved['probability'])} probability "
            f"that {estimate} is at most {' and '.join(sides)} {name}, "
            f"if {name} = {wording.effect(solved['effect_size'])}{wording.closing(solved)}"
        )

    def _labels(self, table: pd.DataFrame) -> Labels:
        name, probability = self._effect_name(table), wording.common(table, "probability")
        margins = {side: wording.common(table, side) for side in ("below", "above")}
        sides = " and ".join(f"{m:.6g} {side}" for side, m in margins.items() if m is not None)
        subject = f"{self._estimate} at most {sides}" if sides else f"{self._estimate} near"
        level = "" if probability is None else f"({wording.percent(probability)} probability)"
        return Labels(name, "Probability", f"{subject} {name}", level)

    def probability(self, effect_size: ArrayLike, nobs: ArrayLike, **design: Any) -> Result:
        """Return ``P(effect_size - below <= estimate <= effect_size + above)``."""
        return self._evaluate(design, effect_size=effect_size, nobs=nobs)

    def sample_size(
        self, effect_size: ArrayLike, probability: ArrayLike = 0.95, **design: Any
    ) -> WholeResult:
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
        named = _with_probability(effect_size, nobs, probability)
        return self._table(self._unknown(named, "nobs", "probability"), design, **named)

    def describe(
        self,
        effect_size: float,
        nobs: float | None = None,
        probability: float | None = None,
        **design: Any,
    ) -> str:
        """Solve one scenario as `table` does, and word it for a methods section."""
        named = _with_probability(effect_size, nobs, probability)
        return self._describe(self._unknown(named, "nobs", "probability"), design, **named)

    def plot_sample_size(
        self,
        effect_size: ArrayLike,
        probability: ArrayLike = 0.95,
        ax: Any = None,
        title: str | None = None,
        plt_kwds: dict[str, Any] | None = None,
        **design: Any,
    ) -> Any:
        """Plot `sample_size` against the effect, and return the figure.

        Every combination of the other arguments gets a curve.
        """
        given = {"effect_size": effect_size, "probability": probability}
        return self._plot("nobs", "effect_size", design, (ax, title, plt_kwds), **given)


def _with_probability(effect_size: Any, nobs: Any, probability: Any) -> dict[str, Any]:
    if nobs is None and probability is None:
        probability = 0.95
    return {"effect_size": effect_size, "nobs": nobs, "probability": probability}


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

    @dataclass(frozen=True, kw_only=True)
    class _Design(Design):
        below: ArrayLike | None = None
        above: ArrayLike | None = None
        k_controls: ArrayLike = 0

        meanings: ClassVar = {**_MEANINGS, "effect_size": "rho; partial if there are controls."}

    _effect, _estimate = RHO, "r"

    def _model(self, design: _Design) -> Model:
        return r_model()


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

    @dataclass(frozen=True, kw_only=True)
    class _Design(Design):
        k_predictors: ArrayLike
        below: ArrayLike | None = None
        above: ArrayLike | None = None
        k_controls: ArrayLike = 0
        model: ModelName = "random"

        meanings: ClassVar = {**_MEANINGS, "effect_size": "rho²; partial if there are controls."}

    _effect, _estimate = RHO2, "R²"

    def _model(self, design: _Design) -> Model:
        return r2_model(design.model)
