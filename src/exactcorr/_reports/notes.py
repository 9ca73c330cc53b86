"""The notes of a summary: what might mislead, and which interval to report."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._inference.pivot import EMPTY_INTERVAL, ConfidenceInterval, Contrast
from .._least_squares.robust import UNSTABLE
from .._sources.sample import Origin
from . import diagnostics, tables
from .step import Step

# With this share of the rows spent on controls, the two definitions of rho² part company.
_MANY_CONTROLS = 0.1
# A row drives the robust interval if it has this share of the jackknife variance.
_DRIVING_SHARE = 0.6


class Findings(NamedTuple):
    """The figures of a summary under one method, and those of the robust method beside it."""

    step: Step
    interval: ConfidenceInterval
    pvalue: float
    change: Contrast | None
    robust: "Findings | None"


def _names(names: Iterable[Hashable]) -> str:
    unique = [str(name) for name in dict.fromkeys(names)]
    return ", ".join(unique[:6]) + (f" and {len(unique) - 6} more" if len(unique) > 6 else "")


def covariance_note(cov_type: str, robust: bool) -> Iterator[str]:
    """Say that a fit's robust covariance plays no part."""
    note = f"The intervals and tests ignore the fit's {cov_type} covariance."
    if cov_type.upper().startswith("HC"):
        yield note + ("" if robust else " Use method='robust' for unequal variances.")
    elif cov_type != "nonrobust":
        yield f"{note} All methods assume independent rows; if they are not, bootstrap blocks."


def _reading(found: Findings, terms: Any, alpha: float, alternative: str) -> Iterator[str]:
    """Explain figures that seem to contradict each other."""
    step = found.step
    if found.interval.high == 0:
        yield f"R² {EMPTY_INTERVAL}"
    shown = [(each.interval.low, each.pvalue) for each in (found, found.robust) if each]
    shown += [] if terms is None else zip(terms["low"], terms["pvalue"], strict=True)
    if alternative == "two-sided" and alpha < 0.5 and any(lo == 0 and p < alpha for lo, p in shown):
        yield (
            f"A p-value below {alpha:g} stands beside a lower limit of 0, because the test is "
            f"one-sided and the interval two-sided. The test matches alternative='larger', or "
            f"a {100 * (1 - 2 * alpha):.12g}% interval."
        )
    if step.model == "fixed" and step.fit.k_controls > _MANY_CONTROLS * step.nobs:
        yield (
            "The fixed-model rho2 is the noncentrality over itself plus nobs. The controls use up "
            f"{step.fit.k_controls} of the {step.nobs:g} observations, so the partial R², adjusted "
            "or not, estimates something larger: report the interval with the fixed-model "
            "estimate. R's effectsize and rstatix put the residual df in place of nobs, and so "
            "give higher limits."
        )


def _departures(step: Step, measured: list[int]) -> Iterator[str]:
    """Name each way in which enough rows contradict the exact method."""
    assert step.regression is not None
    if heavy := diagnostics.heavy_tailed(step.regression, measured):
        yield (
            f"Heavy tails in {_names(heavy)}: the exact interval may be too narrow, at any "
            "sample size."
        )
    if follows := diagnostics.unequal_variance(step.regression):
        yield f"The residuals' variance changes with {follows}."


def _driving_row(robust: Step, origin: Origin) -> Iterator[str]:
    row, share = robust.jackknife.most_influential()
    if share > _DRIVING_SHARE and diagnostics.loses_many_df(robust):
        labels = origin.row_labels
        name = f"number {row + 1} of those used" if labels is None else f"'{labels[row]}'"
        without = -np.expm1(-robust.jackknife.replicates[row])
        yield (
            f"One row, {name}, drives the robust interval: it has {share:.0%} of the jackknife "
            f"variance, and without it the {'partial ' * bool(robust.fit.k_controls)}R² is "
            f"{without:.3f}. Check that row, and report the fit with and without it."
        )


def _data(found: Findings, origin: Origin) -> Iterator[str]:
    """Check the rows against the model, and say which interval to report."""
    step, robust = found.step, found if found.step.robust else found.robust
    assert step.regression is not None
    doubts, dependent = [], None
    normal = step.model == "random" and not step.robust
    measured, built = diagnostics.column_kinds(step.regression) if normal else ([], [])
    if built:
        names = _names(step.regression.names[column] for column in built)
        yield (
            "The random model takes the predictors as jointly normal, which dummy, polynomial and "
            f"interaction terms are not: {names}. Use model='fixed' if they were set by "
            "design, or report the robust interval if they were sampled."
        )
    if step.nobs < diagnostics.LEAST_ROWS:
        yield (
            f"With fewer than {diagnostics.LEAST_ROWS} rows, the checks for heavy tails, unequal "
            "variance and dependence are skipped. The model has to be taken on trust."
        )
    elif step.fit.r2 < 1:
        doubts = [] if step.robust else list(_departures(step, measured))
        dependent = diagnostics.dependence(step.regression)
    if robust is not None and np.isnan(robust.interval.high):
        yield f"There is no robust interval: {UNSTABLE}."
        robust = None
    elif robust is not None:
        if not (step.robust or doubts) and diagnostics.loses_many_df(robust.step):
            doubts.append("R² varies from row to row much more than it would in normal data.")
        doubts += _driving_row(robust.step, origin)
    yield from doubts
    if dependent is not None:
        yield (
            f"Neighbouring rows are dependent (Durbin-Watson {dependent:.3f}). If they are a time "
            "series or clusters, neither the exact nor the robust method holds: bootstrap whole "
            "blocks. If they were merely sorted, ignore this."
        )
    if doubts and step.model == "fixed":
        yield "If the rows can be taken as sampled, use method='robust' with model='random'."
    elif doubts and robust is not None and not step.robust:
        yield (
            ("If the rows are independent, report" if dependent is not None else "Report")
            + " the robust interval and p-value, not the exact ones. method='robust' gives them "
            "for the terms too."
        )


def write_notes(
    found: Findings, terms: pd.DataFrame | None, origin: Origin, alpha: float, alternative: str
) -> Iterator[str]:
    """Yield the notes of a summary."""
    regression = found.step.regression
    yield from covariance_note(origin.cov_type, found.step.robust)
    if regression is not None and regression.factor.rows is not None:
        yield from _data(found, origin)
    yield from _reading(found, terms, alpha, alternative)
    if terms is not None:
        yield from tables.row_notes(terms, "partial R² of", "partial_r2")
