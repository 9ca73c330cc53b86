"""The intervals that other tools give for a change, a difference or ranks, at 95%."""

import numpy as np
from scipy import stats

Z = stats.norm.isf(0.025)


def alf_graf(full, reduced, nobs):
    """Alf and Graf's large-sample interval for the change between two nested R²."""
    a, b = np.sqrt(full), np.sqrt(reduced)
    r = b / a
    covariance = 4 * a * b * ((2 * r - a * b) * (1 - full - reduced - r * r) / 2 + r**3)
    variance = 4 * full * (1 - full) ** 2 + 4 * reduced * (1 - reduced) ** 2 - 2 * covariance
    half = Z * np.sqrt(np.maximum(variance, 0) / nobs)
    return full - reduced - half, full - reduced + half


def pearson_filon(matrix, first, second):
    """The correlation of two r in normal data; `matrix` may be a stack."""
    (a, b), (c, d) = first, second
    pairs = (a, b), (a, c), (a, d), (b, c), (b, d), (c, d)
    ab, ac, ad, bc, bd, cd = (matrix[..., i, j] for i, j in pairs)
    covariance = ab * cd * (ac**2 + ad**2 + bc**2 + bd**2) / 2 + ac * bd + ad * bc
    covariance -= ab * ac * ad + ab * bc * bd + ac * bc * cd + ad * bd * cd
    return np.clip(covariance / ((1 - ab**2) * (1 - cd**2)), -1, 1)


def zou(r, nobs, other, nobs_other, c=0):
    """Zou's interval for r less other, from Fisher's limits for each."""

    def distances(r, nobs):
        z, half = np.arctanh(r), Z / np.sqrt(nobs - 3)
        return r - np.tanh(z - half), np.tanh(z + half) - r

    def joined(u, v):
        return np.sqrt(np.maximum(u * u + v * v - 2 * c * u * v, 0))

    (down, up), (other_down, other_up) = distances(r, nobs), distances(other, nobs_other)
    return r - other - joined(down, other_up), r - other + joined(up, other_down)


def _around(r, variance):
    return tuple(np.tanh(np.arctanh(r) + np.array([-Z, Z]) * np.sqrt(variance)))


def fisher(r, nobs):
    """Fisher's interval, which is the usual one for a partial Spearman correlation."""
    return _around(r, 1 / (nobs - 3))


def bonett_wright(r, nobs):
    """Bonett and Wright's interval for Spearman's correlation."""
    return _around(r, (1 + r * r / 2) / (nobs - 3))


def fieller(tau, nobs):
    """Fieller, Hartley and Pearson's interval for Kendall's tau."""
    return _around(tau, 0.437 / (nobs - 4))
