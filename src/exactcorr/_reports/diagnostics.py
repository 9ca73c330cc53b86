"""Notes on what in the data speaks against the model assumed."""

from collections.abc import Hashable, Iterable

import numpy as np
from scipy import stats
from statsmodels.stats.diagnostic import het_breuschpagan

from .._least_squares.regression import Regression
from .._numerics.arrays import quiet

# A note needs a departure that is both significant and large enough to matter.
_LEVEL = 0.01
_EXCESS_KURTOSIS = 0.5
_VARIANCE_EXPLAINED = 0.01
_LEAST_ROWS = 20
# Rows on which one column is checked for being a polynomial in others.
_SAMPLE = 200


def _names(names: Iterable[Hashable]) -> str:
    unique = [str(name) for name in dict.fromkeys(names)]
    return ", ".join(unique[:6]) + (f" and {len(unique) - 6} more" if len(unique) > 6 else "")


def _two_valued(column: np.ndarray) -> bool:
    return bool(((column == column.min()) | (column == column.max())).all())


def _heavy_tailed(column: np.ndarray, tests: int) -> bool:
    if stats.kurtosis(column) <= _EXCESS_KURTOSIS:
        return False
    return bool(stats.kurtosistest(column, alternative="greater").pvalue < _LEVEL / tests)


def _polynomials(rows: np.ndarray, columns: list[int]) -> list[int]:
    """Find the columns that are quadratic or cubic in one of the others."""
    sample = rows[:: max(1, len(rows) // _SAMPLE)][:, columns]
    sample = (sample - sample.mean(axis=0)) / sample.std(axis=0)
    found = np.zeros(len(columns), dtype=bool)
    for x in sample.T[np.isfinite(sample).all(axis=0)]:
        basis = np.linalg.qr(np.vander(x, 4, increasing=True))[0]
        parts = (basis.T @ sample) ** 2 / len(sample)
        found |= (parts.sum(axis=0) > 1 - 1e-9) & (parts[2:].sum(axis=0) > 1e-9)
    return [column for column, hit in zip(columns, found, strict=True) if hit]


def _unequal_variance(fitted: np.ndarray, residual: np.ndarray) -> bool:
    z = fitted / fitted.std()
    design = np.vander(z, 2 if _two_valued(z.round(8)) else 3)
    statistic, pvalue = het_breuschpagan(residual / residual.std(), design)[:2]
    return bool(pvalue < _LEVEL / 2 and statistic / len(z) > _VARIANCE_EXPLAINED)


@quiet
def data_notes(regression: Regression, model: str, method: str) -> list[str]:
    """Return a note for each way in which the raw data contradict the exact method."""
    factor, names, notes = regression.factor, regression.names, []
    rows = factor.rows
    if rows is None or method == "robust":
        return []
    continuous = []
    if model == "random":
        # The controls may be anything: inference is conditional on them.
        tested = [c for columns in regression.tested.values() for c in columns if rows[:, c].any()]
        dummies = {c for c in {*tested, *regression.full.columns} if _two_valued(rows[:, c])}
        smooth = [c for c in regression.full.columns if c not in dummies]
        powers = _polynomials(rows, smooth) if len(rows) > 5 else []
        built = [c for c in tested if c in dummies or c in powers or c in regression.products]
        continuous = [c for c in tested if c not in built]
        if built:
            notes.append(
                "The random model takes the predictors as jointly normal, which dummy, polynomial "
                f"and interaction terms are not: {_names(names[c] for c in built)}. Use "
                "model='fixed' if they were set by design, or method='robust' if they were sampled."
            )
    if len(rows) < _LEAST_ROWS or not factor.residual(regression.full, regression.response).any():
        return notes

    remedy = "Use method='robust'" + (" with model='random'." if model == "fixed" else ".")
    residual = regression.row_fit(regression.full)[1]
    series = [("the residuals", residual), *((names[c], rows[:, c]) for c in continuous)]
    heavy = [name for name, x in series if _heavy_tailed(x / x.std(), len(series))]
    if heavy:
        notes.append(
            f"Heavy tails in {_names(heavy)}: the exact interval may be too narrow, at any "
            f"sample size. {remedy}"
        )
    fitted = rows[:, -1] - residual
    if fitted.std() > 1e-8 * residual.std() and _unequal_variance(fitted, residual):
        notes.append(f"The residuals' variance changes with the fitted values. {remedy}")
    return notes


def covariance_note(cov_type: str, method: str) -> list[str]:
    """Return a note if the fit asked for a robust covariance."""
    if cov_type == "nonrobust":
        return []
    note = f"The {method} interval and test ignore the fit's {cov_type} covariance."
    if not cov_type.upper().startswith("HC"):
        return [f"{note} Both methods assume independent rows; if they are not, bootstrap blocks."]
    return [note + (" Use method='robust' for unequal variances." if method == "exact" else "")]
