"""The one mechanism behind the four power classes."""

from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special
from statsmodels.stats.power import Power

from .._inference.arguments import Result, require_scalars
from .._inference.models import Model
from .._inference.study import MIN_ALPHA, critical_score
from .._numerics.arrays import Floats, blockwise, quiet
from .._numerics.laws import SEARCH_BLOCK, Law
from .._numerics.scores import SECANT_TOLERANCE, score_between
from .._numerics.search import find_root
from .planner import Planner, Scenario
from .plots import plot_curves
from .sizing import Excess, real_nobs
from .wording import power_sentence

# A solved effect or alpha must give the power back to within this share of its smaller tail.
_ACHIEVED = 1e-6


def _acceptance(law: Law, alternative: str, null: Floats, cut: Floats) -> tuple[Floats, Floats]:
    """Return the critical odds; None on a side that never rejects."""
    low = None if alternative == "larger" else law.quantile(-cut, null)
    return low, None if alternative == "smaller" else law.quantile(cut, null)


def _rejection(law: Law, low: Floats, high: Floats, effect: Floats) -> Floats:
    """Return the normal score of the probability beyond the critical odds."""
    if low is None:
        return -law.score(high, effect)
    if high is None:
        return law.score(low, effect)
    return -score_between(law.score(low, effect), law.score(high, effect))


def _power_excess(
    model: Model,
    alternative: str,
    nobs: Floats,
    k: Floats,
    k_controls: Floats,
    effect: Floats,
    null: Floats,
    cut: Floats,
    target: Floats,
) -> Floats:
    """Return by how much the power exceeds `target`, both as normal scores."""
    law = model.law(nobs, k, k_controls)
    return _rejection(law, *_acceptance(law, alternative, null, cut), effect) - target


def _null(scenario: Scenario) -> Floats:
    return scenario.odds("null") if "null" in scenario.values else np.float64(0)


def _cut(scenario: Scenario) -> Floats:
    return critical_score(scenario["alpha"], scenario.alternative)


def _require_detectable(scenario: Scenario) -> None:
    """Exclude the cases in which no choice of the unknown gives the power."""
    if "alpha" in scenario.values:
        scenario.exclude(
            scenario["power"] <= scenario["alpha"],
            "power must exceed alpha, which the test attains with no effect at all; got "
            "power={power} and alpha={alpha}.",
        )
    if "effect_size" not in scenario.values:
        return
    effect, null = scenario["effect_size"], scenario.values.get("null", 0.0)
    scenario.exclude(
        effect == null,
        "effect_size={effect_size} equals the null, so the power is alpha at every nobs. "
        "Give the effect that the study should detect.",
    )
    for asked, meant, wrong in (
        ("larger", "smaller", effect < null),
        ("smaller", "larger", effect > null),
    ):
        if scenario.alternative == asked:
            scenario.exclude(
                wrong,
                f"effect_size={{effect_size}} is {meant} than the null, {{null}}, so the power "
                f"of alternative={asked!r} never exceeds alpha. Use alternative={meant!r}.",
                null=null,
            )


class ExactPower(Planner, Power):
    """Power of an exact test, with statsmodels' methods and some more.

    In all of them ``**design`` stands for the keyword-only arguments of `power`.
    """

    _primary = _goal = "power"
    _solvable = "effect_size", "nobs", "alpha", "power"
    #: The effect's symbol and the test's subject, for plots and sentences.
    _symbol: ClassVar[str]
    _subject: ClassVar[str]

    def _statistic(self, scenario: Scenario, odds: Floats) -> Floats:
        """Return odds on the scale on which critical values are reported."""
        return scenario.model.scale.decode(odds)

    def _measure(self, scenario: Scenario) -> Floats:
        law = scenario.law()
        region = _acceptance(law, scenario.alternative, _null(scenario), _cut(scenario))
        return special.ndtr(_rejection(law, *region, scenario.odds("effect_size")))

    def _criterion(self, scenario: Scenario) -> tuple[Excess, Sequence[Floats]]:
        _require_detectable(scenario)
        effect, target = scenario.odds("effect_size"), special.ndtri(scenario["power"])
        args = scenario.k, scenario.k_controls, effect, _null(scenario), _cut(scenario), target
        return partial(_power_excess, scenario.model, scenario.alternative), args

    def _solve_alpha(self, scenario: Scenario) -> Floats:
        _require_detectable(scenario)
        model, alternative = scenario.model, scenario.alternative
        tails = 2 if alternative == "two-sided" else 1
        low, high = special.ndtri(np.array([MIN_ALPHA, 1 - 1e-16]) / tails)

        def excess(
            score: Floats, target: Floats, effect: Floats, null: Floats, *design: Floats
        ) -> Floats:
            law = model.law(*design)
            return _rejection(law, *_acceptance(law, alternative, null, -score), effect) - target

        def solve(*args: Floats) -> Floats:
            start = 0 * args[0] - 2
            score = find_root(excess, start, low, high, args, tolerance=SECANT_TOLERANCE, probe=0.5)
            return tails * special.ndtr(score)

        args = scenario.odds("effect_size"), _null(scenario), *scenario.design
        return blockwise(solve, special.ndtri(scenario["power"]), *args, size=SEARCH_BLOCK)

    def _solve_effect(self, scenario: Scenario) -> Floats:
        _require_detectable(scenario)
        model, law = scenario.model, scenario.law()
        null, target = _null(scenario), special.ndtri(scenario["power"])
        low, high = _acceptance(law, scenario.alternative, null, _cut(scenario))
        # With one tail, the effect is a confidence limit at the critical value.
        effect = law.limit(low, target) if high is None else law.limit(high, -target)
        if low is None or high is None:
            return model.scale.decode(effect)

        # The other tail adds power, so the root lies between the null and that limit.
        def excess(share: Floats, start: Floats, span: Floats, *args: Floats) -> Floats:
            target, low, high, *design = args
            return _rejection(model.law(*design), low, high, np.sinh(start + share * span)) - target

        def solve(start: Floats, span: Floats, *rest: Floats) -> Floats:
            args = start, span, *rest
            share = find_root(
                excess, 1 + 0 * span, 0.0, 1.0, args, tolerance=SECANT_TOLERANCE, probe=0.01
            )
            return model.scale.decode(np.sinh(start + share * span))

        start = np.arcsinh(null)
        args = start, np.arcsinh(effect) - start, target, low, high, *scenario.design
        return blockwise(solve, *args, size=SEARCH_BLOCK)

    def _solve_for(self, scenario: Scenario, name: str) -> Floats:
        """Solve for the effect or for alpha, and confirm that the answer gives the power."""
        value = self._solve_alpha(scenario) if name == "alpha" else self._solve_effect(scenario)
        scenario.values[name] = value
        reached, power = self._measure(scenario), scenario["power"]
        scenario.exclude(
            ~(abs(reached - power) <= _ACHIEVED * np.minimum(power, 1 - power) + 1e-15),
            f"No {name} within its range gives power={{power}} at nobs={{nobs}}; the nearest, "
            f"{{{name}}}, gives {{reached}}. Change nobs or the power.",
            reached=reached,
        )
        return value

    def _critical(self, scenario: Scenario) -> list[Floats]:
        region = _acceptance(scenario.law(), scenario.alternative, _null(scenario), _cut(scenario))
        return [self._statistic(scenario, odds) for odds in region if odds is not None]

    def _solve(self, scenario: Scenario) -> dict[str, Floats]:
        unknown = {"effect_size", "alpha"} - scenario.values.keys()
        columns = {name: self._solve_for(scenario, name) for name in unknown}
        columns = columns or super()._solve(scenario)
        critical = self._critical(scenario)
        names = ["critical_low", "critical_high"] if len(critical) == 2 else ["critical_value"]
        return {**columns, **dict(zip(names, critical, strict=True))}

    @quiet
    def solve_power(
        self,
        effect_size: ArrayLike | None = None,
        nobs: ArrayLike | None = None,
        alpha: ArrayLike | None = None,
        power: ArrayLike | None = None,
        **design: Any,
    ) -> Result:
        """Solve for the one argument that is None; the others broadcast.

        nobs comes unrounded, and is the least legal nobs if that already suffices. A
        two-sided test gives the effect above the null.

        Raises
        ------
        ValueError
            If there is no solution, with the reason.
        """
        named = {"effect_size": effect_size, "nobs": nobs, "alpha": alpha, "power": power}
        unknown = self._unknown(named)
        del named[unknown]
        scenario = self._scenario({**named, **self._complete(design)})
        if unknown == "power":
            return scenario.result(self._measure(scenario))
        if unknown != "nobs":
            return scenario.result(self._solve_for(scenario, unknown))
        excess, args = self._criterion(scenario)
        solved = real_nobs(excess, scenario.least_nobs + scenario.blank, args)
        return scenario.result(self._within_limit(scenario, solved))

    def sample_size(
        self, effect_size: ArrayLike, alpha: ArrayLike = 0.05, power: ArrayLike = 0.8, **design: Any
    ) -> Result:
        """Return the least whole nobs at which the test has at least this power."""
        return self._sample_size(design, effect_size=effect_size, alpha=alpha, power=power)

    @quiet
    def critical_value(self, nobs: ArrayLike, alpha: ArrayLike, **design: Any) -> Result:
        """Return the statistic beyond which the test rejects; a pair if two-sided."""
        scenario = self._scenario({"nobs": nobs, "alpha": alpha, **self._complete(design)})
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
        return self._table(design, **_with_alpha(effect_size, nobs, alpha, power))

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
        require_scalars(**named, **design)
        problems: list[str] = []
        row = self._table(design, problems, **named).iloc[0]
        if problems:
            raise ValueError(problems[0])
        return power_sentence(row.to_dict(), self._subject, self._symbol)

    def plot_power(
        self,
        dep_var: str = "nobs",
        nobs: ArrayLike | None = None,
        effect_size: ArrayLike | None = None,
        alpha: ArrayLike = 0.05,
        ax: Any = None,
        title: str | None = None,
        plt_kwds: dict[str, Any] | None = None,
        **design: Any,
    ) -> Any:
        """Plot power against `dep_var`: "nobs", "effect_size" or "alpha".

        Every combination of the other arguments gets a curve, and `plt_kwds` go to
        matplotlib's ``plot``. Returns the figure.
        """
        given = {"effect_size": effect_size, "nobs": nobs, "alpha": alpha}
        title = f"Power of the {self._subject}" if title is None else title
        return plot_curves(
            self, dep_var, given, design, self._symbol, ax, plt_kwds, title=title, ylabel="Power"
        )


def _with_alpha(effect_size: Any, nobs: Any, alpha: Any, power: Any) -> dict[str, Any]:
    if alpha is None and (effect_size is None or nobs is None or power is None):
        alpha = 0.05
    return {"effect_size": effect_size, "nobs": nobs, "alpha": alpha, "power": power}
