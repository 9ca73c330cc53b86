"""The three ways to an `RSquaredResults`: from a fit, a frame or a matrix."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from .._inference.arguments import as_floats
from .._inference.choices import ModelName
from .._least_squares.regression import Regression
from .._sources import fits
from .._sources.models import load_fits
from .._sources.sample import Sample
from .._sources.source import load
from .results import RSquaredResults


def _results(sample: Sample, regression: Regression, model: ModelName) -> RSquaredResults:
    r2, k, k_controls, _ = regression.overall(sample.nobs)
    design = sample.nobs, k, k_controls, model
    return RSquaredResults(r2, *design, sample.names[-1], regression, *sample.origin)


def _from_source(data: Any, nobs: Any, model: ModelName, **roles: Any) -> RSquaredResults:
    source = load(data, nobs, roles, rest="x")
    sample = source.sample()
    return _results(sample, sample.regression(source.roles["x"], source.roles["controls"]), model)


def from_ols(
    results: Any, *, tested: Any = None, restricted: Any = None, model: ModelName = "random"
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

    Warns
    -----
    ExactCorrWarning
        If the fit's own R² or rank is not that of its data.

    Examples
    --------
    Three variables explain half of the variance in the murder rates of US states:

    >>> import exactcorr as ec
    >>> import statsmodels.formula.api as smf
    >>> from statsmodels.datasets import statecrime
    >>> states = statecrime.load_pandas().data.drop("District of Columbia")
    >>> fit = smf.ols("murder ~ poverty + hs_grad + urban", states).fit()
    >>> ec.from_ols(fit).conf_int()
    ConfidenceInterval(low=0.277068, high=0.677521)
    """
    if tested is not None and restricted is not None:
        raise ValueError("Give tested or restricted, not both: each says what the controls are.")
    fit = fits.ordinary_fit("results", results)
    named = (
        {} if restricted is None else {"restricted": fits.ordinary_fit("restricted", restricted)}
    )
    if named or not fits.is_bare(fit):
        sample, regressions = load_fits({**named, "results": fit}, tested)
        return _results(sample, regressions[-1], model)
    rsquared = fits.stored_rsquared(fit)
    if tested is not None:
        raise ValueError(
            "tested needs the data, which remove_data() has removed from this fit. Call "
            "from_ols before removing them."
        )
    design = fits.nobs_of(fit), round(fit.df_model), 0, model
    return RSquaredResults(rsquared, *design, fits.response_name(fit), None, *fits.origin_of(fit))


def from_data(
    data: Any, y: Hashable, x: Any = None, *, controls: Any = (), model: ModelName = "random"
) -> RSquaredResults:
    """Regress one column of a DataFrame on others, with an intercept.

    Rows with a missing value in any column used are dropped. Text and categorical
    columns become dummies, as in a formula.

    Parameters
    ----------
    data : DataFrame
        Of pandas or polars, or an Arrow table; it is not changed. A Dask DataFrame of
        numbers is reduced in one pass, and its rows are never collected.
    y : label
        The response.
    x : label or list of labels, optional
        The predictors under test; by default, all other columns.
    controls : label or list of labels
        Variables to partial out.
    model : {"random", "fixed"}
        As in `r2_confint`; the results are exact under it.

    Returns
    -------
    RSquaredResults

    Examples
    --------
    How much of what urbanisation leaves unexplained in murder rates is due to poverty?

    >>> import exactcorr as ec
    >>> from statsmodels.datasets import statecrime
    >>> states = statecrime.load_pandas().data.drop("District of Columbia")
    >>> ec.from_data(states, "murder", "poverty", controls="urban").conf_int()
    ConfidenceInterval(low=0.227, high=0.637)
    """
    return _from_source(data, None, model, y=y, x=x, controls=controls)


def from_corr(
    matrix: Any,
    nobs: float,
    y: Hashable,
    x: Any = None,
    *,
    controls: Any = (),
    model: ModelName = "random",
) -> RSquaredResults:
    """Regress one variable on others, from their correlations or covariances.

    Only the variables in use are judged. If their matrix is not positive semidefinite
    it is refused, never repaired.

    Parameters
    ----------
    matrix : DataFrame or array_like
        Square; one triangle may be empty, and so may the diagonal of a correlation
        matrix. An array's variables are named by position. See also `read_corr`.
    nobs : int
        The number of observations behind the matrix.
    y, x, controls, model
        As in `from_data`.

    Returns
    -------
    RSquaredResults

    Examples
    --------
    >>> import exactcorr as ec
    >>> ec.from_corr([[1], [0.5, 1], [0.4, 0.0, 1]], nobs=80, y=0).rsquared
    0.41
    """
    return _from_source(matrix, as_floats("nobs", nobs), model, y=y, x=x, controls=controls)
