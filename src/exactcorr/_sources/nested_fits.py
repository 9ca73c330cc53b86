"""The way in for fitted models: one, or several that are nested, as regressions on one sample."""

from collections.abc import Hashable
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from statsmodels.regression.linear_model import OLS

from .._inference.warning import warn
from .._least_squares.factor import Columns, Factor
from .._least_squares.regression import Regression
from . import fits
from .fit_frame import FitFrame
from .fit_sampling import is_one_way, sampling_columns
from .origin import is_dependent
from .sample import Sample
from .terms import column_terms, select_terms


def _require_same_rows(name: str, fit: Any, other_name: str, other: Any) -> None:
    y, other_y = fit.model.endog, other.model.endog
    labels, other_labels = fit.model.data.row_labels, other.model.data.row_labels
    same_labels = labels is None or other_labels is None or labels.equals(other_labels)
    if np.array_equal(y, other_y, equal_nan=True):
        if same_labels:
            return
        cause = "to the same response, but in rows with another index. Fit both to one frame"
    elif len(y) != len(other_y):
        cause = (
            f"to other rows ({len(y)} against {len(other_y)}). Drop the incomplete rows first, "
            "and fit both to the rest"
        )
    elif np.array_equal(np.sort(y), np.sort(other_y)):
        cause = "to the rows in another order. Fit both to one frame"
    elif same_labels or fit.model.endog_names != other.model.endog_names:
        cause = (
            f"to another response: the values of {fit.model.endog_names!r} are not those of "
            f"{other.model.endog_names!r}. Fit both to one response"
        )
    else:
        cause = "to as many rows, but other rows. Drop the incomplete rows first, and refit both"
    raise ValueError(f"Compared with {other_name}, {name} was fitted {cause}.")


def _compare_rsquared(name: str, fit: Any, factor: Factor, columns: Columns) -> None:
    """Warn if the fit's own R² is not ours, and say why."""
    span, last = factor.span(columns), factor.root.shape[1] - 1
    if not factor.span([last]).rank:
        return
    left, y = factor.residual(span, last), factor.root[:, last]
    with np.errstate(all="ignore"):
        ours, theirs, rank = 1 - (left @ left) / (y @ y), fit.rsquared, round(fit.df_model)
    if abs(ours - theirs) <= fits.RSQUARED_ROUNDING and rank == span.rank:
        return
    if isinstance(fit.model, OLS) and np.any(fit.model.weights != 1):
        cause = fits.IGNORED_WEIGHTS
    elif rank < span.rank:
        cause = (
            "statsmodels loses rank when a column is huge or far from zero, as a timestamp is. "
            "Centre and scale that column and refit, for the fit's slopes are wrong too."
        )
    elif rank > span.rank:
        cause = (
            "Some columns are combinations of others but for rounding error, as in float32 data, "
            "and statsmodels fits that error. Leave out the redundant columns."
        )
    else:
        cause = (
            "Either the data were changed in place after the fit, or the design is too badly "
            "scaled for statsmodels. Refit, with the columns centred and scaled."
        )
    warn(
        f"From its data, {name} has an R² of {ours:.6g} with {span.rank} predictors, which is what "
        f"is used; its own rsquared is {theirs:.6g}, with {rank}. {cause}"
    )


def _require_nested(factor: Factor, names: tuple[str, str], small: Columns, large: Columns) -> None:
    both, ranks = (
        factor.span([*large, *small]).rank,
        (factor.span(small).rank, factor.span(large).rank),
    )
    if both == ranks[0] == ranks[1]:
        raise ValueError("{} is the same model as {}; drop the terms to test.".format(*names))
    if both == ranks[0]:
        raise ValueError("{} is the larger of the two models; swap it with {}.".format(*names))
    if both > ranks[1]:
        raise ValueError(
            "{0} is not nested in {1}: it has a predictor that {1} lacks. Fit it with a subset "
            "of the larger model's terms.".format(*names)
        )


def _regression(
    sample: Sample, fit: Any, own: Columns, controls: Columns, tested: Any
) -> Regression:
    """Give roles to the sample's columns, of which the fit has those in `own`."""
    factor = sample.factor
    varies = np.linalg.norm(factor.root, axis=0) > factor.tolerance
    terms: dict[Hashable, Columns] = {}
    for column in own:
        terms[sample.names[column]] = [*terms.get(sample.names[column], ()), column]
    terms = {name: columns for name, columns in terms.items() if varies[list(columns)].any()}
    predictors = sorted(column for columns in terms.values() for column in columns)
    if tested is not None:
        if factor.has_rows:
            tested = FitFrame(fit).without_stand_ins(tested)
        chosen = select_terms(tested, terms, fits.column_names(fit))
        controls = sorted(set(predictors).difference(*chosen.values()))
    else:
        reduced = factor.span(controls)
        new = {column for column in predictors if factor.residual(reduced, column).any()}
        chosen = {name: columns for name, columns in terms.items() if new.intersection(columns)}
    formula = hasattr(fit.model, "formula")
    products = [c for c in predictors if formula and ":" in str(sample.names[c])]
    return Regression(factor, sample.names, predictors, controls, chosen, products)


def _sample(named: dict[str, Any], cluster: Any) -> Sample:
    """Return the columns of all the fits, which must have the same rows."""
    *smaller, (largest_name, largest) = named.items()
    for name, fit in named.items():
        if smaller and fit.model.exog is None:
            raise ValueError(
                f"remove_data() has removed the data of {name}, so the fits cannot be checked "
                "against each other. Name the terms in from_ols' tested instead."
            )
    names = (*(t for fit in named.values() for t in column_terms(fit)), fits.response_name(largest))
    if largest.model.exog is None:
        factor = fits.factor_of_estimates(largest)
        return Sample(factor, names, fits.nobs_of(largest), fits.origin_without_rows(largest))
    for name, fit in smaller:
        _require_same_rows(name, fit, largest_name, largest)
    sampled = sampling_columns(named, cluster)
    rows = np.flatnonzero(sampled.usable)
    sampling, origin = sampled.take(
        rows, len(sampled.usable) - len(rows) + len(fits.missing_rows(largest))
    )
    # The covariance that a report should speak of is the one that it heeds least.
    others = [fit.cov_type for fit in named.values() if not is_one_way(fit)]
    dependent = [kind for kind in others if is_dependent(kind)]
    kinds = [fit.cov_type for fit in named.values() if fit.cov_type != "nonrobust"]
    cov_type = next(filter(is_dependent, dependent + kinds), (kinds or ["nonrobust"])[-1])
    origin = origin._replace(cov_type=cov_type, beyond_clusters=cluster is None and bool(dependent))
    factor = fits.factor_of_rows(list(named.values()), rows, sampling)
    return Sample(factor, names, len(rows), origin)


def open_fits(
    named: dict[str, Any], tested: Any = None, cluster: Any = None
) -> tuple[Sample, list[Regression]]:
    """Return the sample of checked fits, from the smallest to the largest, and their regressions.

    The controls of each are the fit before it or, for a single fit, what is not `tested`.
    """
    sample = _sample(named, cluster)
    factor, largest_name = sample.factor, list(named)[-1]
    ends = accumulate((len(fit.params) for fit in named.values()), initial=0)
    own = dict(zip(named, (range(*pair) for pair in pairwise(ends)), strict=True))
    if factor.has_rows:
        for name in named:
            if not factor.has_intercept(own[name]):
                raise fits.no_intercept(name)
    if not factor.span(own[largest_name]).rank:
        raise ValueError("The model has no predictor besides its intercept, so R² is undefined.")
    for pair in pairwise(named):
        _require_nested(factor, pair, own[pair[0]], own[pair[1]])
    regressions = []
    controls: Columns = ()
    for name, fit in named.items():
        regressions.append(_regression(sample, fit, own[name], controls, tested))
        controls = own[name]
        if factor.has_rows and sample.nobs == len(fit.model.exog):
            _compare_rsquared(name, fit, factor, own[name])
    return sample, regressions
