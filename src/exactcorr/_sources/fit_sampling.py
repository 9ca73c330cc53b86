"""The clusters and the weights of statsmodels fits."""

from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types
from statsmodels.regression.linear_model import OLS

from .origin import SamplingColumns

_CLUSTERED = ("cluster", "cluster-crv3", "cluster-jk")


def missing_rows(fit: Any) -> list[int]:
    """Return the positions of the rows that statsmodels dropped."""
    missing = getattr(fit.model.data, "missing_row_idx", None)
    return [] if missing is None else list(missing)


def _row_labels(fit: Any) -> pd.Index:
    labels, missing = fit.model.data.row_labels, missing_rows(fit)
    if labels is None:
        return pd.RangeIndex(len(fit.model.exog) + len(missing)).delete(missing)
    return labels


def _column_named(fit: Any, label: Any) -> pd.Series:
    """Return a column of the fit's frame, which is the user's own and may have changed since."""
    frame, model = getattr(fit.model.data, "frame", fit.model.data.orig_exog), fit.model
    if not isinstance(frame, pd.DataFrame | dict) or label not in frame:
        raise ValueError(
            f"cluster names {label!r}, which is not a column of the data that the fit was given. "
            "Pass each row's cluster instead, as a Series or an array."
        )
    fitted = {
        model.endog_names: model.endog,
        **dict(zip(model.exog_names, model.exog.T, strict=False)),
    }
    for name in [name for name in fitted if name in frame][:2]:
        if not np.array_equal(_on_fitted_rows(fit, frame[name]), fitted[name]):
            raise ValueError(
                f"The fit's frame has changed since, in {name!r}, so its column {label!r} may no "
                "longer match the rows. Refit, or pass each row's cluster as an array."
            )
    return _on_fitted_rows(fit, frame[label]).rename(label)


def _on_fitted_rows(fit: Any, cluster: Any) -> pd.Series:
    """Return the values of the fitted rows: by index for a Series, and else by position."""
    if np.ndim(cluster) != 1:
        raise ValueError("cluster takes one value for each row. For nested clusters, the outer.")
    labels, missing = _row_labels(fit), missing_rows(fit)
    values = pd.Series(cluster)
    labelled = isinstance(cluster, pd.Series) and fit.model.data.row_labels is not None
    if labelled and values.index.is_unique and labels.isin(values.index).all():
        return values.loc[labels]
    if len(values) == len(labels) + len(missing):
        values = values.iloc[np.delete(np.arange(len(values)), missing)]
    if len(values) != len(labels):
        raise ValueError(
            f"cluster has {len(values)} values, but the fit has {len(labels)} rows. Pass one value "
            "for each row, or the label of one column."
        )
    if labelled and not values.index.equals(labels):
        raise ValueError(
            "The index of cluster is not that of the fit's rows. Take it from the fit's own "
            "frame, or pass its to_numpy() to match the rows by position."
        )
    return values


def _own_clusters(fit: Any) -> pd.Series | None:
    """Return the groups of a one-way cluster covariance, which statsmodels takes by position."""
    if fit.cov_type.lower() not in _CLUSTERED or np.ndim(groups := fit.cov_kwds["groups"]) != 1:
        return None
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
        name = getattr(cluster, "name", None) or "the given groups"
        clusters = _on_fitted_rows(largest, cluster).rename(name)
    else:
        clusters = _column_named(largest, cluster)
    return SamplingColumns(_row_labels(largest), clusters, _shared_weights(fits))
