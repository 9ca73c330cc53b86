"""What a summary says: its lines of figures, its table of terms and its notes."""

import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._numerics.olkin_pratt import unbiased_r2
from .._sources.sample import Origin
from . import tables
from .notes import Findings, write_notes
from .step import Step
from .summary import Summary

_MODELS = {"random": "random (jointly normal)", "fixed": "fixed (set by design)"}
# With names this wide, the table of terms fills the page and no more.
_TERM_WIDTH = 12
_SIDES = {"two-sided": "two-sided", "larger": "one-sided, lower", "smaller": "one-sided, upper"}


def _pvalue(p: float) -> str:
    return "" if math.isnan(p) else "<1e-300" if p < 1e-300 else f"{p:.3g}"


def _formatter(limits: Any) -> Callable[[float], str]:
    """Return a format with enough digits to tell these limits apart."""
    width = limits.high - limits.low
    digits = max(3, 1 - math.floor(math.log10(width))) if width > 0 else 3
    return lambda x: "" if math.isnan(x) else f"{x:.{digits}f}"


def _interval(limits: Any, number: Callable[[float], str]) -> str:
    missing = math.isnan(limits.high)
    return "undefined" if missing else f"[{number(limits.low)}, {number(limits.high)}]"


def _design(step: Step, response: Hashable, origin: Origin, has_rows: bool) -> dict[str, Any]:
    dropped = f" ({origin.dropped} incomplete rows dropped)" if origin.dropped else ""
    return {
        "Dep. Variable": str(response),
        "No. Observations": f"{step.nobs:.13g}{dropped}",
        "Predictors tested": str(step.fit.k_predictors),
        "Controls": str(step.fit.k_controls),
        "Model": "random (any distribution)" if step.robust else _MODELS[step.model],
        "Method": "robust (approximate)" if step.robust else "exact",
        **({} if has_rows else {"Checks of the model": "none, without the rows of data"}),
    }


def _rsquared(found: Findings, name: str, level: str, sides: str) -> dict[str, Any]:
    step, number = found.step, _formatter(found.interval)
    caveat = " (if jointly normal)" if step.robust or step.model == "fixed" else ""
    unbiased = float(unbiased_r2(np.float64(step.fit.r2), step.fit.k_predictors, step.df))
    facts = {
        name: number(step.fit.r2),
        f"Adj. {name}": number(step.rsquared_adj),
        f"Unbiased {name}{caveat}": number(unbiased) or "none exists",
    }
    if step.model == "fixed":
        facts["Fixed-model rho2 (median-unbiased estimate)"] = number(step.median_unbiased())
    facts[f"{level} interval ({sides})"] = _interval(found.interval, number)
    if found.robust is not None:
        facts[f"{level} robust interval (approximate)"] = _interval(found.robust.interval, number)
    facts["p-value (H0: rho2 = 0, H1: rho2 > 0)"] = _pvalue(found.pvalue)
    if found.robust is not None:
        facts["Robust p-value (approximate)"] = _pvalue(found.robust.pvalue) or "undefined"
    return facts


def _change(found: Findings, level: str) -> dict[str, Any]:
    step, number = found.step, _formatter(found.change or found.interval)
    before = step.fit.reduced.r2
    facts = {
        "R-squared, without and with the tested terms": (
            f"{number(before)}, {number(before + step.fit.change)}"
        ),
        "R-squared change": number(step.fit.change),
    }
    for each in found, found.robust:
        if each is not None and each.change is not None:
            kind = "robust interval" if each.step.robust else "interval"
            facts[f"{level} {kind} for the change (approximate)"] = _interval(each.change, number)
    p = _pvalue(replace(step, robust=False).test().pvalue)
    test = f"F change ({step.fit.k_predictors}, {step.df:.13g})"
    facts[test + " (if normal)" * step.robust] = f"{step.fvalue:.3f} (p {'= ' * (p[0] != '<')}{p})"
    return facts


def _findings(
    step: Step, alpha: float, alternative: str, robust: Findings | None = None
) -> Findings:
    sampled = step.fit.k_controls and step.model == "random"
    change = step.change(alpha, alternative) if sampled else None
    return Findings(step, step.interval(alpha, alternative), step.test().pvalue, change, robust)


def build_report(
    step: Step, response: Hashable, origin: Origin, alpha: float, alternative: str
) -> Summary:
    """Return the summary of a step."""
    regression, robust, terms = step.regression, None, None
    has_rows = regression is not None and regression.factor.rows is not None
    if has_rows and step.model == "random" and not step.robust:
        robust = _findings(replace(step, robust=True), alpha, alternative)
    found = _findings(step, alpha, alternative, robust)
    if regression is not None and len(regression.tested) > 1:
        terms = tables.term_table(step, tables.term_row, alpha, alternative)
    notes = write_notes(found, terms, origin, alpha, alternative)

    name = "Partial R-squared" if step.fit.k_controls else "R-squared"
    level = f"{100 * (1 - alpha):.12g}%"
    facts = _design(step, response, origin, has_rows)
    if step.fit.k_controls:
        facts["As a share of the variance that the controls leave"] = None
    facts |= _rsquared(found, name, level, _SIDES[alternative])
    if step.fit.k_controls:
        facts |= {"As a share of all the variance": None, **_change(found, level)}
    if terms is not None:
        formats: dict[str, Any] = {"df": str, "pvalue": _pvalue}
        number = _formatter(found.interval)
        cells = {c: [formats.get(c, number)(v) for v in terms[c]] for c in terms}
        terms = pd.DataFrame(cells, index=[str(term).ljust(_TERM_WIDTH) for term in terms.index])
    return Summary(f"Inference for {name}", tuple(facts.items()), terms, tuple(notes))
