"""The methods that the power classes share."""

from __future__ import annotations

from typing import Any, ClassVar, Literal

import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.stats.power import Power

from .._inference.arguments import Result, WholeResult
from .._numerics.arrays import Floats, quiet
from . import wording
from .planner import Planner
from .plots import Labels
from .rejection import PlannedTest, criterion, critical_odds, power_of, solve_for
from .scenario import Scenario
from .sizing import Criterion, real_nobs

_SOLVABLE = "effect_size", "nobs", "alpha", "power"
RELATIONS = {"two-sided": "≠", "larger": ">", "smaller": "<"}


class ExactPower(Planner, Power):
    """Power of a test, with statsmodels' methods and some more."""

    _quantity = _goal = "power"
    #: The test, for plots and sentences.
    _subject: ClassVar[str]

    def _test(self, scenario: Scenario) -> PlannedTest:
        shape, null = (scenario.k, scenario.k_controls), scenario.optional("null", 0)
        return PlannedTest(scenario.model.law, shape, scenario.least_nobs, null)

    def _statistic(self, scenario: Scenario, odds: Floats) -> Floats:
        """Return odds on the scale on which critical values are reported."""
        return scenario.model.scale.decode(odds)

    def _test_name(self, scenario: Scenario) -> str:
        """Name the test that will be run, with its article."""
        sides = "two" if scenario.alternative == "two-sided" else "one"
        return f"a {sides}-sided {self._subject}"

    def _measure(self, scenario: Scenario) -> Floats:
        return power_of(scenario, self._test(scenario))

    def _criterion(self, scenario: Scenario) -> Criterion:
        return criterion(scenario, self._test(scenario))

    def _critical(self, scenario: Scenario) -> list[Floats]:
        region = critical_odds(scenario, self._test(scenario))
        return [self._statistic(scenario, odds) for odds in region if odds is not None]

    def _solve(self, scenario: Scenario, unknown: str) -> Scenario:
        if unknown in ("effect_size", "alpha"):
            solved = solve_for(scenario, self._test(scenario), unknown)
        else:
            solved = super()._solve(scenario, unknown)
        critical = self._critical(solved)
        names = ["critical_low", "critical_high"] if len(critical) == 2 else ["critical_value"]
        return solved.given(**dict(zip(names, critical, strict=True)))

    def _claim(self, solved: Scenario) -> tuple[str, str]:
        """Word the effect to be detected, and the hypotheses."""
        name, null = self._effect_name(solved.values), solved.optional("null", 0)
        hypotheses = f"H0: {name} = {null:.12g}"
        if null > solved.model.scale.low or solved.alternative == "larger":
            hypotheses += f", H1: {name} {RELATIONS[solved.alternative]} {null:.12g}"
        return f"{name} = {wording.effect(solved['effect_size'], null)}", hypotheses

    def _sentence(self, solved: Scenario) -> str:
        effect, hypotheses = self._claim(solved)
        return (
            f"{self._opening(solved)} {wording.chance(solved['power'])} power to detect {effect} "
            f"in {self._test_name(solved)} ({hypotheses}) at alpha = {solved['alpha']:.4g}"
            f"{wording.closing(solved, 'tested predictor')}"
        )

    def _opening(self, solved: Scenario) -> str:
        return f"{wording.sample(solved)} gives"

    def _labels(self, table: pd.DataFrame) -> Labels:
        alpha, side = wording.common(table, "alpha"), wording.common(table, "alternative")
        level = "" if alpha is None else f"at alpha = {alpha:.4g}"
        sides = "" if side is None else "two-sided " if side == "two-sided" else "one-sided "
        return Labels(self._effect_name(table), "Power", f"the {sides}{self._subject}", level)

    def power(
        self, effect_size: ArrayLike, nobs: ArrayLike, alpha: ArrayLike, **design: Any
    ) -> Result:
        """Return the probability that the test rejects."""
        return self._evaluate(design, effect_size=effect_size, nobs=nobs, alpha=alpha)

    @quiet
    def solve_power(
        self,
        effect_size: ArrayLike | None = None,
        nobs: ArrayLike | None = None,
        alpha: ArrayLike | None = None,
        power: ArrayLike | None = None,
        **design: Any,
    ) -> Result:
        """Solve for whichever of the first four arguments is None; the others broadcast.

        nobs comes unrounded, and is the least legal nobs if that already suffices. A
        two-sided test gives the effect above the null. If there is no solution, a
        `ValueError` gives the reason.
        """
        named = {"effect_size": effect_size, "nobs": nobs, "alpha": alpha, "power": power}
        unknown = self._unknown(named, *_SOLVABLE)
        del named[unknown]
        scenario = self._scenario(named, design)
        if unknown == "power":
            return scenario.result(self._measure(scenario))
        if unknown == "nobs":
            solved = self._with_nobs(scenario, real_nobs(self._criterion(scenario)))
        else:
            solved = solve_for(scenario, self._test(scenario), unknown)
        return solved.result(solved[unknown])

    def sample_size(
        self, effect_size: ArrayLike, alpha: ArrayLike = 0.05, power: ArrayLike = 0.8, **design: Any
    ) -> WholeResult:
        """Return the least whole nobs at which the test has at least this power."""
        return self._sample_size(design, effect_size=effect_size, alpha=alpha, power=power)

    @quiet
    def critical_value(self, nobs: ArrayLike, alpha: ArrayLike, **design: Any) -> Any:
        """Return the statistic beyond which the test rejects; a pair if two-sided."""
        scenario = self._scenario({"nobs": nobs, "alpha": alpha}, design)
        values = [scenario.result(value) for value in self._critical(scenario)]
        return values[0] if len(values) == 1 else tuple(values)

    def table(
        self,
        effect_size: ArrayLike | None = None,
        nobs: ArrayLike | None = None,
        alpha: ArrayLike | None = None,
        power: ArrayLike | None = None,
        **design: Any,
    ) -> pd.DataFrame:
        """Solve for the missing argument, in a row for each combination of the others.

        Any argument may be a list. alpha is 0.05 unless it is given or is the only one
        missing. A solved nobs is whole; ``power`` is then the power achieved, beside
        ``target_power``. A one-sided test has a ``critical_value``, a two-sided one
        ``critical_low`` and ``critical_high``. Rows with no solution hold NaN, with one
        warning.
        """
        named = _with_alpha(effect_size, nobs, alpha, power)
        return self._table(self._unknown(named, *_SOLVABLE), design, **named)

    def describe(
        self,
        effect_size: float | None = None,
        nobs: float | None = None,
        alpha: float | None = None,
        power: float | None = None,
        **design: Any,
    ) -> str:
        """Solve one scenario as `table` does, and word it for a methods section."""
        named = _with_alpha(effect_size, nobs, alpha, power)
        return self._describe(self._unknown(named, *_SOLVABLE), design, **named)

    def plot_power(
        self,
        dep_var: Literal["nobs", "effect_size", "effect size", "es", "alpha"] = "nobs",
        nobs: ArrayLike | None = None,
        effect_size: ArrayLike | None = None,
        alpha: ArrayLike = 0.05,
        ax: Any = None,
        title: str | None = None,
        plt_kwds: dict[str, Any] | None = None,
        **design: Any,
    ) -> Any:
        """Plot power against `dep_var`, and return the figure.

        Every combination of the other arguments gets a curve. A point at the very end of
        the range, such as a rho of 1, is left out.
        """
        given = {"effect_size": effect_size, "nobs": nobs, "alpha": alpha}
        return self._plot("power", dep_var, design, (ax, title, plt_kwds), **given)

    def plot_sample_size(
        self,
        effect_size: ArrayLike,
        alpha: ArrayLike = 0.05,
        power: ArrayLike = 0.8,
        ax: Any = None,
        title: str | None = None,
        plt_kwds: dict[str, Any] | None = None,
        **design: Any,
    ) -> Any:
        """Plot `sample_size` against the effect, and return the figure.

        Every combination of the other arguments gets a curve.
        """
        given = {"effect_size": effect_size, "alpha": alpha, "power": power}
        return self._plot("nobs", "effect_size", design, (ax, title, plt_kwds), **given)


def _with_alpha(effect_size: Any, nobs: Any, alpha: Any, power: Any) -> dict[str, Any]:
    if alpha is None and (effect_size is None or nobs is None or power is None):
        alpha = 0.05
    return {"effect_size": effect_size, "nobs": nobs, "alpha": alpha, "power": power}
