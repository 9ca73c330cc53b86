"""Reference tables, and regressions on simulated raw data that owe nothing to the library."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.formula.api as smf

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"


def reference(name):
    """Read a table with Python's own parser, which keeps every bit of the inputs."""
    text = pd.read_csv(DATA / f"{name}.csv", dtype=str)
    words = ("method", "statistic", "kind")
    return pd.DataFrame({c: text[c] if c in words else [float(v) for v in text[c]] for c in text})


def residuals(y, x):
    """Residuals of a stack of regressions with an intercept; y is (reps, nobs)."""
    q = np.linalg.qr(np.concatenate([np.ones((*y.shape, 1)), x], axis=2))[0]
    return y - np.einsum("rnk,rk->rn", q, np.einsum("rnk,rn->rk", q, y))


def simulate(rho2, nobs, k, k_controls=0, *, reps, seed, fixed=False):
    """Return the partial R² of raw normal data, and the first predictor's partial r."""
    rng = np.random.default_rng(seed)
    z = rng.standard_normal((1 if fixed else reps, nobs, k + k_controls))
    if fixed:  # A design whose covariance, with divisor nobs, is the identity.
        z = np.linalg.qr(z[0] - z[0].mean(axis=0))[0] * np.sqrt(nobs)
        z = np.broadcast_to(z, (reps, *z.shape))
    controls = z[..., k:]
    shared = controls.sum(axis=2)
    x = z[..., :k] + 0.7 * shared[..., None]
    y = np.sqrt(rho2 / (1 - rho2)) * x[..., 0] + shared + rng.standard_normal((reps, nobs))
    before, after = residuals(y, controls), residuals(y, np.concatenate([x, controls], axis=2))
    first = residuals(x[..., 0], controls)
    total = (before**2).sum(axis=1)
    r = (before * first).sum(axis=1) / np.sqrt(total * (first**2).sum(axis=1))
    return 1 - (after**2).sum(axis=1) / total, r


def simulate_validity(rho2, nobs, k, *, reps, seed):
    """Return the squared population validity of equations fitted to raw normal data."""
    rng = np.random.default_rng(seed)
    x = rng.standard_normal((reps, nobs, k))
    y = np.sqrt(rho2) * x[..., 0] + np.sqrt(1 - rho2) * rng.standard_normal((reps, nobs))
    x -= x.mean(axis=1, keepdims=True)
    slopes = np.linalg.solve(x.transpose(0, 2, 1) @ x, x.transpose(0, 2, 1) @ y[..., None])[..., 0]
    return rho2 * slopes[:, 0] ** 2 / (slopes**2).sum(axis=1)


def assert_rate(hits, expected):
    """Check a simulated proportion, to within four of its standard errors."""
    assert abs(np.mean(hits) - expected) < 4 * np.sqrt(expected * (1 - expected) / np.size(hits))


def ols(formula, data, **options):
    """Fit a formula."""
    with warnings.catch_warnings():  # statsmodels warns of a singular design.
        warnings.simplefilter("ignore")
        return smf.ols(formula, data).fit(**options)


def notes(result, **options):
    """Return the notes of a summary, on one line."""
    return " ".join(str(result.summary(**options)).partition("Notes:")[2].split())
