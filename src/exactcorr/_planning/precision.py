"""Planning for the width of a confidence interval."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .._inference.arguments import Result, choose
from .._inference.models import Model, r2_model, r_model
from .._inference.study import critical_score
from .._numerics.arrays import Floats
from .planner import Planner, Scenario
from .plots import plot_curves
from .sizing import Excess
from .width_formulas import FORMULAS, bonett_wright_nobs
from .widths import exact_width


class _Precision(Planner):
    """In all methods ``**design`` stands for the keyword-only arguments of `width`."""

    _primary = _goal = "width"
    # With few residual df, intervals for rho² are often [0, 0]: the width rises to one
    # peak before it falls. So only the least legal nobs can be a false answer.
    _distrust = 0.0
    _symbol: ClassVar[str]

    def _width(self, scenario: Scenario) -> tuple[Callable[..., Floats], Sequence[Floats]]:
        """Return the width as a function of nobs, and that function's other arguments."""
        cut = critical_score(scenario["alpha"], "two-sided")
        args = [scenario.k, scenario.k_controls, scenario.odds("effect_size"), cut]
        if "assurance" in scenario.values:
            args.append(scenario["assurance"])
        return partial(exact_width, scenario.model), args

    def _measure(self, scenario: Scenario) -> Floats:
        if "width" not in scenario.values:
            scenario.question_level()
        width, args = self._width(scenario)
        value = width(scenario.nobs, *args)
        scenario.exclude(
            value == np.inf,
            "This method gives no width at nobs={nobs} and effect_size={effect_size}. Use "
            "method='exact', or more observations.",
        )
        return value

    def _criterion(self, scenario: Scenario) -> tuple[Excess, Sequence[Floats]]:
        scenario.question_level()
        width, args = self._width(scenario)

        def excess(nobs: Floats, target: Floats, *args: Floats) -> Floats:
            return target / width(nobs, *args) - 1

        return excess, (scenario["width"], *args)

    def sample_size(
        self, effect_size: ArrayLike, width: ArrayLike, alpha: ArrayLike = 0.05, **design: Any
    ) -> Result:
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
        return self._table(design, effect_size=effect_size, nobs=nobs, alpha=alpha, width=width)

    def plot_width(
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
        """Plot the width against `dep_var`, as `CorrelationPower.plot_power` does power."""
        given = {"effect_size": effect_size, "nobs": nobs, "alpha": alpha}
        title = f"Width of the interval for {self._symbol}" if title is None else title
        ylabel = "Expected width" if design.get("assurance") is None else "Width"
        return plot_curves(
            self, dep_var, given, design, self._symbol, ax, plt_kwds, title=title, ylabel=ylabel
        )


class CorrelationPrecision(_Precision):
    """The width of `r_confint`'s two-sided interval, for jointly normal variables.

    The exact method integrates over the distribution of r; nothing is simulated.

    References
    ----------
    Moinester, M. and Gottfried, R. (2014). The Quantitative Methods for Psychology 10,
    124-130.

    Examples
    --------
    With 100 observations, a correlation of 0.5 is known to about 0.15 either way:

    >>> import exactcorr as ec
    >>> ec.CorrelationPrecision().width(0.5, 100)
    0.295528
    """

    _symbol = "ρ"

    def _model(self, options: dict[str, str]) -> Model:
        method = choose("method", options["method"], ("exact", *FORMULAS))
        return r_model("fisher" if method in ("fisher", "bonett-wright", "corty") else "exact")

    def _width(self, scenario: Scenario) -> tuple[Callable[..., Floats], Sequence[Floats]]:
        method = scenario.options["method"]
        if method == "exact":
            return super()._width(scenario)
        if "assurance" in scenario.values:
            raise ValueError(
                f"method={method!r} takes r to equal effect_size, so it cannot honour an "
                "assurance. Use method='exact', or leave assurance out."
            )

        def width(nobs: Floats, k_controls: Floats, r: Floats, z: Floats) -> Floats:
            return FORMULAS[method](nobs - k_controls, r, z)

        cut = critical_score(scenario["alpha"], "two-sided")
        return width, (scenario.k_controls, abs(scenario["effect_size"]), cut)

    def _whole_nobs(self, scenario: Scenario) -> Floats:
        method = scenario.options["method"]
        if method == "corty":
            scenario.exclude(
                abs(scenario["effect_size"]) + scenario["width"] / 2 >= 1,
                "method='corty' centres the interval on effect_size={effect_size}, where "
                "width={width} reaches the end of the range. Use method='exact'.",
            )
        if method != "bonett-wright":
            return super()._whole_nobs(scenario)
        # This method is a formula for nobs, and its width is the one derived by search.
        _, (width, k_controls, r, z) = self._criterion(scenario)
        return np.maximum(np.ceil(bonett_wright_nobs(width, r, z)), 4) + k_controls

    def width(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike,
        alpha: ArrayLike = 0.05,
        *,
        k_controls: ArrayLike = 0,
        assurance: ArrayLike | None = None,
        method: str = "exact",
    ) -> Result:
        """Return the full width of the interval.

        Parameters
        ----------
        effect_size : array_like
            rho; the partial rho if there are controls.
        nobs, alpha, k_controls : array_like
            As in `r_confint`.
        assurance : array_like, optional
            Give the width that this share of samples stay within, not the expected one.
        method : {"exact", "fisher", "bonett-wright", "corty", "hotelling", "moinester"}
            After "exact" come Moinester and Gottfried's methods 1 to 5, which refuse
            an `assurance`.
        """
        return self._evaluate(
            effect_size=effect_size,
            nobs=nobs,
            alpha=alpha,
            k_controls=k_controls,
            assurance=assurance,
            method=method,
        )


class RSquaredPrecision(_Precision):
    """The width of `r2_confint`'s two-sided interval, under either model.

    It is integrated over the exact distribution of R²; nothing is simulated.

    References
    ----------
    Krishnamoorthy, K. and Xia, Y. (2008). Multivariate Behavioral Research 43, 382-410.

    Examples
    --------
    A width of 0.1 on average, and in nine samples of ten:

    >>> import exactcorr as ec
    >>> ec.RSquaredPrecision().sample_size(0.5, 0.1, k_predictors=5)
    771
    >>> ec.RSquaredPrecision().sample_size(0.5, 0.1, k_predictors=5, assurance=0.9)
    819
    """

    _symbol = "ρ²"

    def _model(self, options: dict[str, str]) -> Model:
        return r2_model(options["model"])

    def width(
        self,
        effect_size: ArrayLike,
        nobs: ArrayLike,
        alpha: ArrayLike = 0.05,
        *,
        k_predictors: ArrayLike,
        k_controls: ArrayLike = 0,
        assurance: ArrayLike | None = None,
        model: str = "random",
    ) -> Result:
        """Return the full width of the interval.

        Parameters
        ----------
        effect_size : array_like
            rho²; the partial rho² if there are controls.
        nobs, alpha, k_predictors, k_controls, model
            As in `r2_confint`.
        assurance : array_like, optional
            Give the width that this share of samples stay within, not the expected one.
        """
        return self._evaluate(
            effect_size=effect_size,
            nobs=nobs,
            alpha=alpha,
            k_predictors=k_predictors,
            k_controls=k_controls,
            assurance=assurance,
            model=model,
        )
