"""The methods that the precision classes share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._inference.arguments import Result, WholeResult
from .._inference.study import check_alternative, critical_score
from .._inference.warning import warn
from .._numerics.arrays import Floats, any_of, clip
from . import wording
from .planner import Planner
from .plots import Labels
from .scenario import Scenario
from .sizing import Criterion
from .widths import exact_width

_KINDS = {"two-sided": "interval", "larger": "lower limit", "smaller": "upper limit"}


class Precision(Planner):
    """The width of a confidence interval, or the distance to a one-sided limit."""

    _quantity = _goal = "width"

    def _width(self, scenario: Scenario) -> tuple[Callable[..., Floats], Sequence[Floats]]:
        """Return the width as a function of nobs, and that function's other arguments."""
        cut = critical_score(scenario["alpha"], scenario.alternative)
        effect, assurance = scenario.odds("effect_size"), scenario.optional("assurance", np.nan)
        args = scenario.k, scenario.k_controls, effect, cut, assurance
        return partial(exact_width, scenario.model, scenario.alternative), args

    def _measure(self, scenario: Scenario) -> Floats:
        width, args = self._width(scenario)
        return width(scenario.nobs, *args)

    def _criterion(self, scenario: Scenario) -> Criterion:
        width, args = self._width(scenario)

        def excess(nobs: Floats, target: Floats, *args: Floats) -> Floats:
            return target / clip(width(nobs, *args), 0.0, np.inf) - 1

        # The large-sample guess; near rho² = 0 the width falls like 1 / nobs instead.
        effect, target, side = scenario["effect_size"], scenario["width"], scenario.alternative
        cut = critical_score(scenario["alpha"], side)
        reach = cut * (2 if side == "two-sided" else 1) / target
        if scenario.model.scale.low == 0:
            nobs = np.maximum(4 * effect * (reach * (1 - effect)) ** 2, cut * reach)
        else:
            nobs = (reach * (1 - effect * effect)) ** 2
        least = scenario.least_nobs + scenario.blank
        # With few residual df, limits for rho² are often 0: the width rises to one peak
        # before it falls. So only the least legal nobs can be a false answer.
        return Criterion(excess, (target, *args), least, least - 1 + nobs, distrust=0)

    def _whole_nobs(self, scenario: Scenario) -> Floats:
        if scenario.alternative != "two-sided":
            effect, scale = scenario["effect_size"], scenario.model.scale
            room = effect - scale.low if scenario.alternative == "larger" else scale.high - effect
            if any_of(idle := scenario["width"] >= room):
                message = (
                    "No limit can be further than width={width} from effect_size={effect_size}, "
                    "as the range ends sooner, so any sample meets this goal. Choose a smaller "
                    "width."
                )
                warn(scenario.describe(idle, message))
        return super()._whole_nobs(scenario)

    def _sentence(self, solved: Scenario) -> str:
        name, side, width = self._effect_name(solved.values), solved.alternative, solved["width"]
        assured = "assurance" in solved.values
        when = f"in {wording.percent(solved['assurance'])} of samples" if assured else "on average"
        size = wording.rounded(width, up=True)
        if side == "two-sided":
            exact = getattr(solved.options, "method", "exact") == "exact"
            bound = "at most " if assured else "" if exact else "about "
            kind, claim = "confidence interval", f"is {bound}{size} wide"
        else:
            near, far = ("below", "above") if side == "larger" else ("above", "below")
            bound = "" if not assured else "at most " if width >= 0 else "at least "
            kind = _KINDS[side].replace(" ", " confidence ")
            claim = f"lies {bound}{size.lstrip('-')} {near if width >= 0 else far} the true value"
        return (
            f"{wording.sample(solved)} gives a {'two' if side == 'two-sided' else 'one'}-sided "
            f"{wording.percent(1 - solved['alpha'])} {kind} for {name} that {claim} {when}, if "
            f"{name} = {wording.effect(solved['effect_size'])}{wording.closing(solved)}"
        )

    def _labels(self, table: pd.DataFrame) -> Labels:
        alpha, assurance = wording.common(table, "alpha"), wording.common(table, "assurance")
        sides = {check_alternative(side) for side in table["alternative"].unique()}
        kind = _KINDS[sides.pop()] if len(sides) == 1 else "interval or limit"
        quantity = "width" if kind == "interval" else "distance"
        if "assurance" not in table and wording.common(table, "method") in ("exact", None):
            quantity = f"expected {quantity}"
        levels = [
            f"{wording.percent(share)} {noun}"
            for share, noun in ((alpha and 1 - alpha, "confidence"), (assurance, "assurance"))
            if share is not None
        ]
        name, level = self._effect_name(table), f"({', '.join(levels)})" if levels else ""
        return Labels(name, quantity.capitalize(), f"the {kind} for {name}", level)

    def width(
        self, effect_size: ArrayLike, nobs: ArrayLike, alpha: ArrayLike = 0.05, **design: Any
    ) -> Result:
        """Return the interval's expected width, or the one that holds with an `assurance`."""
        return self._evaluate(design, effect_size=effect_size, nobs=nobs, alpha=alpha)

    def sample_size(
        self, effect_size: ArrayLike, width: ArrayLike, alpha: ArrayLike = 0.05, **design: Any
    ) -> WholeResult:
        """Return the least whole nobs from which the width stays within `width`."""
        return self._sample_size(design, effect_size=effect_size, width=width, alpha=alpha)

    def table(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike | None = None,
        width: ArrayLike | None = None,
        alpha: ArrayLike = 0.05,
        **design: Any,
    ) -> pd.DataFrame:
        """Solve for `nobs` or `width`, in a row for each combination of the arguments.

        Any argument may be a list. Beside a solved nobs, ``width`` is the width achieved
        and ``target_width`` the one asked for.
        """
        named = {"effect_size": effect_size, "nobs": nobs, "alpha": alpha, "width": width}
        return self._table(self._unknown(named, "nobs", "width"), design, **named)

    def describe(
        self,
        effect_size: float,
        nobs: float | None = None,
        width: float | None = None,
        alpha: float = 0.05,
        **design: Any,
    ) -> str:
        """Solve one scenario as `table` does, and word it for a methods section."""
        named = {"effect_size": effect_size, "nobs": nobs, "alpha": alpha, "width": width}
        return self._describe(self._unknown(named, "nobs", "width"), design, **named)

    def plot_width(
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
        """Plot the width against `dep_var`, as `CorrelationPower.plot_power` does power."""
        given = {"effect_size": effect_size, "nobs": nobs, "alpha": alpha}
        return self._plot("width", dep_var, design, (ax, title, plt_kwds), **given)

    def plot_sample_size(
        self,
        effect_size: ArrayLike,
        width: ArrayLike,
        alpha: ArrayLike = 0.05,
        ax: Any = None,
        title: str | None = None,
        plt_kwds: dict[str, Any] | None = None,
        **design: Any,
    ) -> Any:
        """Plot `sample_size` against the effect, and return the figure.

        Every combination of the other arguments gets a curve.
        """
        given = {"effect_size": effect_size, "alpha": alpha, "width": width}
        return self._plot("nobs", "effect_size", design, (ax, title, plt_kwds), **given)
