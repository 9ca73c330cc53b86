"""The clusters and the weights of statsmodels fits."""

import warnings
from collections.abc import Hashable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types
from statsmodels.regression.linear_model import OLS

from .._inference.warning import ExactCorrWarning, warn
from .fit_frame import FitFrame, matches_by_index, on_fitted_rows, row_labels
from .fits import missing_rows, weights_of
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


def _lies_within(inner: pd.Series, outer: pd.Series) -> bool:
    """Tell whether each group of one column lies within a group of the other."""
    pairs = pd.DataFrame({"inner": inner.to_numpy(), "outer": outer.to_numpy()})
    return pairs.dropna().drop_duplicates()["inner"].is_unique


def _check_series(fit: Any, given: pd.Series, matched: pd.Series) -> None:
    """Check that a Series numbers its rows as the fit's frame did."""
    frame, labels = FitFrame(fit), row_labels(fit)
    remedy = "Keep the clusters in the fit's own frame, and pass their label."
    if given.name in frame:
        own = frame.column(given.name)
        if _lies_within(matched, own) or _lies_within(own, matched):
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


def own_clusters(fit: Any) -> pd.Series | None:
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
    found = {name: own for name, fit in fits.items() if (own := own_clusters(fit)) is not None}
    if len({pd.factorize(own)[0].tobytes() for own in found.values()}) > 1:
        raise ValueError(
            f"{' and '.join(found)} have different clusters. Fit them with the same groups."
        )
    return next(reversed(found.values()), None)


def _in_proportion(one: np.ndarray, other: np.ndarray) -> bool:
    return np.allclose(one * other.max(), other * one.max(), rtol=1e-10, atol=0) and one.max() > 0


def name_of_weights(fit: Any) -> str:
    """Name a WLS fit's weights by the column of its frame that holds them, as it forgets to."""
    frame = FitFrame(fit)
    for label in frame.numeric_labels():
        with suppress(ValueError):  # The frame may have lost rows since.
            if _in_proportion(
                frame.column(label).to_numpy(float, na_value=np.nan), weights_of(fit)
            ):
                return str(label)
    return "the fit's own weights"


def _shared_weights(fits: dict[str, Any]) -> pd.Series | None:
    """Return the weights of WLS fits."""
    if all(isinstance(fit.model, OLS) for fit in fits.values()):
        return None
    *smaller, weights = map(weights_of, fits.values())
    for other in smaller:
        if not _in_proportion(other, weights):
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


def ignores_clusters(fits: Mapping[str, Any], cluster: Any) -> list[str]:
    """Name the fits whose covariance does not cover the clusters of `sampling_columns`."""
    with warnings.catch_warnings(action="ignore", category=ExactCorrWarning):  # They were given.
        codes = pd.Series(sampling_columns(dict(fits), cluster).sampling.clusters)
    clusters = codes.where(codes >= 0)

    def covers(fit: Any) -> bool:
        if not fit.cov_type.lower().startswith("cluster"):
            return False
        ways = np.reshape(np.asarray(fit.cov_kwds["groups"]), (len(fit.model.exog), -1)).T
        return any(_lies_within(clusters, pd.Series(groups)) for groups in ways)

    return [name for name, fit in fits.items() if not covers(fit)]
