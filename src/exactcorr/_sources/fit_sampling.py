"""The clusters and the weights of statsmodels fits."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types
from statsmodels.regression.linear_model import OLS

from .._inference.warning import warn
from .fit_frame import FitFrame, matches_by_index, on_fitted_rows, row_labels
from .fits import missing_rows
from .origin import SamplingColumns

_CLUSTERED = ("cluster", "cluster-crv3", "cluster-jk")


def _check_frame(frame: FitFrame, label: Hashable) -> None:
    """Refuse a column of a frame whose rows have moved since the fit, and warn if they may have."""
    if frame.change is None:
        return
    remedy = "Refit, or pass each row's cluster as an array."
    if frame.change.sure:
        raise ValueError(
            f"The fit's frame has changed since, in {frame.change.column!r}, so its column "
            f"{label!r} no longer matches the rows. {remedy}"
        )
    warn(
        f"The fit's frame does not give {frame.change.column!r} as it was fitted. If its rows have "
        f"changed since, its column {label!r} gives the clusters of other rows. {remedy}"
    )


def _column_named(fit: Any, label: Hashable) -> pd.Series:
    """Return a column of the fit's frame."""
    frame = FitFrame(fit)
    if label not in frame:
        raise ValueError(
            f"cluster names {label!r}, which is not a column of the data that the fit was given. "
            "Pass each row's cluster instead, as a Series or an array."
        )
    _check_frame(frame, label)
    return frame.column(label)


def _are_nested(one: pd.Series, other: pd.Series) -> bool:
    """Tell whether the groups of one column are those of the other, or lie within them."""
    pairs = pd.DataFrame({0: one.to_numpy(), 1: other.to_numpy()}).dropna().drop_duplicates()
    return pairs[0].is_unique or pairs[1].is_unique


def _check_series(fit: Any, given: pd.Series, matched: pd.Series) -> None:
    """Check that a Series numbers its rows as the fit's frame did."""
    frame, labels = FitFrame(fit), row_labels(fit)
    remedy = "Keep the clusters in the fit's own frame, and pass their label."
    if given.name in frame:
        if _are_nested(matched, frame.column(given.name)):
            _check_frame(frame, given.name)
        elif frame.change is None:
            raise ValueError(
                f"Matched by its index, cluster disagrees with the column {given.name!r} of the "
                f"fit's frame, as it does after reset_index. {remedy}"
            )
        return
    missing = missing_rows(fit)
    size = len(labels) + len(missing)
    if len(given) > size and labels.equals(pd.RangeIndex(size).delete(missing)):
        warn(
            f"cluster has {len(given)} values, and the fit's frame {size} rows, numbered from 0. "
            "They are matched by index. If that frame was renumbered after rows were dropped, as "
            f"by reset_index, these are the clusters of other rows. {remedy}"
        )


def _given_clusters(fit: Any, cluster: Any) -> pd.Series:
    if np.ndim(cluster) != 1:
        raise ValueError("cluster takes one value for each row. For nested clusters, the outer.")
    matched = on_fitted_rows(fit, cluster)
    if matches_by_index(fit, cluster):
        _check_series(fit, cluster, matched)
    return matched.rename(getattr(cluster, "name", None) or "the given groups")


def is_one_way(fit: Any) -> bool:
    """Tell whether a fit has a covariance for one set of clusters."""
    return fit.cov_type.lower() in _CLUSTERED and np.ndim(fit.cov_kwds["groups"]) == 1


def _own_clusters(fit: Any) -> pd.Series | None:
    """Return the groups of a one-way cluster covariance, which statsmodels takes by position."""
    if not is_one_way(fit):
        return None
    groups = fit.cov_kwds["groups"]
    if len(groups) != len(fit.model.exog):
        raise ValueError(
            f"The fit has {len(fit.model.exog)} rows, but its covariance has {len(groups)} groups. "
            "Drop the incomplete rows and refit, or give from_ols the cluster."
        )
    return pd.Series(np.asarray(groups), name=getattr(groups, "name", None) or "the fit's groups")


def _shared_clusters(fits: dict[str, Any]) -> pd.Series | None:
    """Return the clusters of whichever fits have any."""
    found = {name: own for name, fit in fits.items() if (own := _own_clusters(fit)) is not None}
    if len({pd.factorize(own)[0].tobytes() for own in found.values()}) > 1:
        raise ValueError(
            f"{' and '.join(found)} have different clusters. Fit them with the same groups."
        )
    return next(reversed(found.values()), None)


def _shared_weights(fits: dict[str, Any]) -> pd.Series | None:
    """Return the weights of WLS fits. statsmodels' OLS ignores any that it is given."""
    if all(isinstance(fit.model, OLS) for fit in fits.values()):
        return None
    *smaller, weights = (
        np.ones(len(fit.model.exog)) if isinstance(fit.model, OLS) else fit.model.weights
        for fit in fits.values()
    )
    for other in smaller:
        if not np.allclose(other / other.max(), weights / weights.max(), rtol=1e-10, atol=0):
            raise ValueError(
                f"{' and '.join(fits)} have different weights. Fit them all with the same ones."
            )
    return pd.Series(weights, name="those of the fit")


def sampling_columns(fits: dict[str, Any], cluster: Any) -> SamplingColumns:
    """Return those of fits to the same rows. A `cluster` takes the place of their own."""
    largest = list(fits.values())[-1]
    if cluster is None:
        clusters = _shared_clusters(fits)
    elif types.is_list_like(cluster):
        clusters = _given_clusters(largest, cluster)
    else:
        clusters = _column_named(largest, cluster)
    return SamplingColumns(row_labels(largest), clusters, _shared_weights(fits))
