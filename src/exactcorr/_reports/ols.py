"""R² from a fitted statsmodels OLS model."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._least_squares.factor import Columns, Factor
from .._least_squares.regression import Regression
from .._sources import fits
from .._sources.columns import as_labels
from .results import RSquaredResults, results_of


def _factor(fit: Any, smaller: Any) -> Factor:
    """Factor the fit's columns, those of the `smaller` fit if any, and the response."""
    blocks = [fit.model.exog]
    if smaller is not None:
        labels = [f.model.data.row_labels for f in (fit, smaller)]
        same_labels = labels[0] is None or labels[1] is None or labels[0].equals(labels[1])
        if not (same_labels and np.array_equal(fit.model.endog, smaller.model.endog)):
            raise ValueError(
                f"restricted was fitted to other rows or another response ({smaller.nobs:g} rows "
                f"against {fit.nobs:g}). Drop the incomplete rows first, and fit both to the rest."
            )
        blocks.append(smaller.model.exog)
    rows = np.column_stack([*blocks, fit.model.endog]).astype(float, copy=False)
    if not np.isfinite(rows).all():
        raise ValueError(
            f"The data of the fit of {fit.model.endog_names!r} hold NaN or infinities. Refit "
            "with missing='drop'."
        )
    return Factor.of_rows(rows)


def _select(
    tested: Any, terms: dict[Hashable, list[int]], columns: list[Any]
) -> dict[Hashable, Columns]:
    """Look up names among the terms and then the columns; formulas respace their terms."""

    def key(name: Hashable) -> str:
        return "".join(str(name).split())

    in_use = {c for term in terms.values() for c in term}
    known: dict[Hashable, Columns] = {name: [c] for c, name in enumerate(columns) if c in in_use}
    known.update(terms)
    respaced = {key(name): name for name in known}
    chosen: dict[Hashable, Columns] = {}
    for name in as_labels(tested, known):
        if name not in known and key(name) not in respaced:
            raise ValueError(
                f"tested names {name!r}, which is not a predictor of this model. Its terms are "
                f"{', '.join(map(repr, terms))}."
            )
        match = name if name in known else respaced[key(name)]
        chosen[match] = known[match]
    if not chosen:
        raise ValueError("tested is empty; name a term, or leave it out to test them all.")
    return chosen


def _require_nested(factor: Factor, full: Columns, smaller: Columns) -> None:
    if not factor.has_intercept(smaller):
        raise fits.no_intercept("restricted")
    both = factor.span([*full, *smaller]).rank
    if both == factor.span(full).rank:
        return
    if both == factor.span(smaller).rank:
        raise ValueError("restricted is the larger of the two models; swap it with results.")
    raise ValueError(
        "restricted is not nested in results: it has a predictor that results lacks. Fit it "
        "with a subset of the full model's terms."
    )


def _regression(fit: Any, smaller: Any, factor: Factor, tested: Any) -> Regression:
    """Give the factor's columns their roles; those of `smaller` follow the fit's."""
    size, last = len(fit.params), factor.root.shape[1] - 1
    varies = np.linalg.norm(factor.root, axis=0) > factor.tolerance
    terms = {name: cols for name, cols in fits.model_terms(fit).items() if varies[cols].any()}
    if not terms:
        raise ValueError("The model has no predictor besides its intercept, so R² is undefined.")
    owners = {column: name for name, columns in terms.items() for column in columns}
    columns = [*fit.model.exog_names, *(smaller.model.exog_names if smaller else ())]
    names = (*(owners.get(c, name) for c, name in enumerate(columns)), fit.model.endog_names)
    chosen: dict[Hashable, Columns] = {**terms}
    if smaller is not None:
        controls: Columns = range(size, last)
        _require_nested(factor, range(size), controls)
        reduced = factor.span(controls)
        new = {n: c for n, c in chosen.items() if any(factor.residual(reduced, i).any() for i in c)}
        if not new:
            raise ValueError("restricted is the same model as results; drop the terms to test.")
        chosen = new
    else:
        if tested is not None:
            chosen = _select(tested, terms, fit.model.exog_names)
        controls = sorted(owners.keys() - {c for columns in chosen.values() for c in columns})
    formula = hasattr(fit.model, "formula")
    products = [c for c, name in owners.items() if formula and ":" in str(name)]
    return Regression(factor, names, sorted(owners), controls, chosen, products)


def from_ols(
    results: Any, *, tested: Any = None, restricted: Any = None, model: str = "random"
) -> RSquaredResults:
    """Inference on the R² of a fitted OLS model, or on a partial R² within it.

    R² comes from the fit's data, so its covariance type does not matter. Predictors are
    counted by rank.

    Parameters
    ----------
    results : statsmodels OLS results
        From a formula, a DataFrame or arrays, with an intercept or a full set of dummies.
    tested : name or list of names, optional
        The terms or columns under test; the others are controls. By default, all.
    restricted : statsmodels OLS results, optional
        Instead of `tested`: a nested model of the controls, fitted to the same rows.
    model : {"random", "fixed"}
        As in `r2_confint`; the results are exact under it.

    Returns
    -------
    RSquaredResults

    Raises
    ------
    TypeError
        For weighted, robust, generalised, quantile, rolling and regularised fits.
    ValueError
        For a fit with no intercept, or a `restricted` fit that is not nested.

    Examples
    --------
    Four variables explain 81% of the variance in the murder rates of US states:

    >>> import exactcorr as ec
    >>> import statsmodels.formula.api as smf
    >>> from statsmodels.datasets import statecrime
    >>> states = statecrime.load_pandas().data
    >>> fit = smf.ols("murder ~ poverty + hs_grad + single + urban", states).fit()
    >>> ec.from_ols(fit).conf_int()
    ConfidenceInterval(low=0.667658, high=0.880253)
    """
    if tested is not None and restricted is not None:
        raise ValueError("Give tested or restricted, not both: each says what the controls are.")
    fit = fits.ordinary_fit("results", results)
    smaller = None if restricted is None else fits.ordinary_fit("restricted", restricted)
    for name, each in ("results", fit), ("restricted", smaller or fit):
        if not each.k_constant:
            raise fits.no_intercept(name)
        if smaller is not None and each.model.exog is None:
            raise ValueError(
                f"remove_data() has removed the data of {name}, so the two fits cannot be "
                "checked against each other. Name the terms in tested instead."
            )
    source = {"_dropped": fits.dropped_rows(fit), "_cov_type": fit.cov_type}

    if fit.model.exog is not None:
        factor, nobs = _factor(fit, smaller), len(fit.model.exog)
        if not factor.has_intercept(range(len(fit.params))):
            raise fits.no_intercept("results")
        return results_of(_regression(fit, smaller, factor, tested), nobs, model, **source)

    rsquared, nobs = fits.stored_rsquared(fit), round(fit.df_resid + fit.df_model + 1)
    if not np.isfinite(rsquared):
        raise ValueError("The fit's R² is undefined: its response is constant or holds NaN.")
    matrix = fits.stored_correlations(fit, rsquared)
    if matrix is not None:
        regression = _regression(fit, None, Factor.of_correlations(matrix), tested)
        return results_of(regression, nobs, model, **source)
    if tested is not None:
        raise ValueError(
            "tested needs the data, which remove_data() has removed from this fit. Call "
            "from_ols before removing them."
        )
    k = round(fit.df_model)
    return RSquaredResults(rsquared, nobs, k, 0, model, fit.model.endog_names, None, **source)
