"""What results are pickled as: a version number, built-in types and NumPy arrays.

No private class is named, so the code can be rearranged. Version 1 had no number, and
`_compat` stands in for the classes that it names.
"""

from dataclasses import fields
from typing import Any

import pandas as pd

from .._least_squares.factor import Factor
from .._least_squares.regression import Regression

VERSION = 2
_FIGURES = "rsquared", "nobs", "k_predictors", "k_controls", "model"


def version_of(stored: dict[str, Any]) -> int:
    """Return the version of a stored state, refusing one from a later release."""
    version = stored.get("version", 1)
    if version > VERSION:
        raise ValueError(
            f"This pickle has format {version}, and this release of exactcorr reads up to "
            f"{VERSION}. Upgrade exactcorr to open it."
        )
    return version


def _plain_labels(labels: pd.Index | None) -> Any:
    if labels is None:
        return None
    return labels.to_numpy("int64") if labels.dtype == "int64" else [str(label) for label in labels]


def _plain_regression(regression: Any) -> dict[str, Any]:
    return {
        "factor": {f.name: getattr(regression.factor, f.name) for f in fields(Factor)},
        "names": tuple(regression.names),
        **{
            role: list(getattr(regression, role)) for role in ("predictors", "controls", "products")
        },
        "tested": {term: list(columns) for term, columns in regression.tested.items()},
    }


def pack_results(attributes: dict[str, Any]) -> dict[str, Any]:
    """Return the state of an `RSquaredResults` that has these attributes."""
    regression = attributes["_regression"]
    return {
        "version": VERSION,
        **{name: attributes[name] for name in _FIGURES},
        **{name: attributes[f"_{name}"] for name in ("response", "dropped", "cov_type")},
        "row_labels": _plain_labels(attributes.get("_row_labels")),
        "regression": None if regression is None else _plain_regression(regression),
    }


def unpack_results(stored: dict[str, Any]) -> dict[str, Any]:
    """Return the attributes of the `RSquaredResults` that has this state."""
    if version_of(stored) == 1:
        stored = pack_results(stored)
    regression, labels = stored["regression"], stored["row_labels"]
    if regression is not None:
        regression = Regression(**{**regression, "factor": Factor(**regression["factor"])})
    return {
        **{name: stored[name] for name in _FIGURES},
        **{f"_{name}": stored[name] for name in ("response", "dropped", "cov_type")},
        "_row_labels": None if labels is None else pd.Index(labels),
        "_regression": regression,
    }
