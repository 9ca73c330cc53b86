"""R² from a DataFrame or from a correlation matrix."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._inference.arguments import as_floats, require_scalars
from .._least_squares.factor import Columns, Factor
from .._least_squares.regression import Regression
from .._sources.columns import Variables, as_frame, assign_roles
from .._sources.matrices import as_square, correlations, require_semidefinite
from .results import RSquaredResults, results_of


def _roles(columns: pd.Index, y: Any, x: Any, controls: Any) -> tuple[list[Hashable], int]:
    """Return the controls, the predictors and the response, and the number of controls."""
    roles = assign_roles(columns, "x", y=y, x=x, controls=controls)
    if len(roles["y"]) != 1:
        raise ValueError(f"y must name one column; got {y!r}.")
    if not roles["x"]:
        raise ValueError("There is no predictor to test; name at least one in x.")
    return [*roles["controls"], *roles["x"], *roles["y"]], len(roles["controls"])


def _regression(factor: Factor, layout: dict[Hashable, list[int]], n_controls: int) -> Regression:
    for name, columns in layout.items():
        if not factor.span(columns[:1]).rank:
            raise ValueError(
                f"Column {name!r} is constant in the rows used, so its correlations are undefined. "
                "Leave it out; an intercept is always included."
            )
    names = tuple(name for name, columns in layout.items() for _ in columns)
    variables = list(layout.items())
    controls = [column for _, columns in variables[:n_controls] for column in columns]
    tested: dict[Hashable, Columns] = dict(variables[n_controls:-1])
    return Regression(factor, names, range(len(names) - 1), controls, tested)


def from_data(
    data: pd.DataFrame, y: Hashable, x: Any = None, *, controls: Any = (), model: str = "random"
) -> RSquaredResults:
    """Regress one column of a DataFrame on others, with an intercept.

    Rows with a missing value in any column used are dropped. Text and categorical
    columns become dummies, as in a formula.

    Parameters
    ----------
    data : DataFrame
        It is not changed.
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
    >>> states = statecrime.load_pandas().data
    >>> ec.from_data(states, "murder", "poverty", controls="urban").conf_int()
    ConfidenceInterval(low=0.191, high=0.603)
    """
    data = as_frame(data)
    labels, n_controls = _roles(data.columns, y, x, controls)
    variables = Variables(data, labels, labels[:-1])
    rows = variables.complete(np.arange(len(data)))
    if len(rows) < 3:
        sparsest = max(labels, key=lambda label: np.isnan(variables.values[label]).sum())
        raise ValueError(
            f"Only {len(rows)} of {len(data)} rows are complete, and at least 3 are needed."
            + (f" Most values are missing from {sparsest!r}." if len(rows) < len(data) else "")
        )
    matrix, layout = variables.design(rows)
    regression = _regression(Factor.of_rows(matrix), layout, n_controls)
    return results_of(regression, len(rows), model, _dropped=len(data) - len(rows))


def from_corr(
    matrix: Any,
    nobs: float,
    y: Hashable,
    x: Any = None,
    *,
    controls: Any = (),
    model: str = "random",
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
    >>> matrix = [[1, 0.5, 0.4], [0.5, 1, 0.0], [0.4, 0.0, 1]]
    >>> ec.from_corr(matrix, nobs=80, y=0).rsquared
    0.41
    """
    require_scalars(nobs=nobs)
    count = float(as_floats("nobs", nobs))
    square = as_square(matrix)
    labels, n_controls = _roles(square.columns, y, x, controls)
    values = correlations(square, labels)
    require_semidefinite(values, labels)
    layout = {label: [i] for i, label in enumerate(labels)}
    regression = _regression(Factor.of_correlations(values), layout, n_controls)
    return results_of(regression, int(count) if count.is_integer() else count, model)
