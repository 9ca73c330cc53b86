"""The methods that the four power classes share."""

from collections.abc import Sequence
from typing import Any, ClassVar

import pandas as pd
from numpy.typing import ArrayLike
from statsmodels.stats.power import Power

from .._inference.arguments import Result, require_scalars
from .._numerics.arrays import Floats, quiet
from .planner import Planner, Scenario
from .plots import plot_curves
from .rejection import criterion, critical_odds, power_of, solve_for
from .sizing import Excess, real_nobs
from .wording import power_sentence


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
        return power_of(scenario)

    def _criterion(self, scenario: Scenario) -> tuple[Excess, Sequence[Floats]]:
        return criterion(scenario)

    def _critical(self, scenario: Scenario) -> list[Floats]:
        region = critical_odds(scenario)
        return [self._statistic(scenario, odds) for odds in region if odds is not None]

    def _solve(self, scenario: Scenario) -> dict[str, Floats]:
        unknown = {"effect_size", "alpha"} - scenario.values.keys()
        columns = {name: solve_for(scenario, name) for name in unknown}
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
            return scenario.result(solve_for(scenario, unknown))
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
