"""P-values adjusted for a family of tests."""

import numpy as np
from statsmodels.stats.multitest import multipletests


def check_adjustment(adjust: str) -> None:
    """Refuse a method that statsmodels does not know."""
    try:
        multipletests([0.5, 0.5], method=adjust)
    except (ValueError, AttributeError):
        raise ValueError(
            "adjust must be a method of statsmodels' multipletests, such as 'bonferroni', 'holm' "
            f"or 'fdr_bh'; got {adjust!r}."
        ) from None


def _lower_hull(heights: list[float], start: int) -> np.ndarray:
    """Return the corners of the lower convex hull of the points (j, heights[j]) from `start`."""
    corners = [start]
    for j in range(start + 1, len(heights)):
        while len(corners) > 1:
            a, b = corners[-2:]
            if (heights[b] - heights[a]) * (j - a) < (heights[j] - heights[a]) * (b - a):
                break
            corners.pop()
        corners.append(j)
    return np.array(corners)


def _hommel(pvalues: np.ndarray) -> np.ndarray:
    """Adjust as statsmodels does, but in the time of a sort where it takes the square.

    The method is that of Meijer, Krebs and Goeman (2019), Biometrical Journal 61, 73-82. Simes'
    p-value of the m greatest is m times the least slope from (n - m, 0) to a point (j, p_j) of
    the sorted values, and so to a corner of their lower hull.
    """
    n, ordered = len(pvalues), np.append(0.0, np.sort(pvalues))
    corners = _lower_hull(ordered.tolist(), start=int(np.count_nonzero(pvalues == 0)))
    # Each corner serves until the edge that leaves it, drawn backwards, meets the axis.
    reach = corners[:-1] - ordered[corners[:-1]] * np.diff(corners) / np.diff(ordered[corners])
    m = np.arange(1, n + 1)
    corner = corners[np.searchsorted(reach, n - m, side="right")]
    simes = np.append(m * ordered[corner] / (corner - (n - m)), 0.0)
    # The adjusted value is the least over m of max(m p, simes[m]): one rises, and one falls.
    crossing = 1 + np.searchsorted(-simes[1:] / m, -pvalues)
    return np.minimum(crossing * pvalues, simes[crossing - 1])


def adjusted(pvalues: np.ndarray, alpha: float, adjust: str) -> np.ndarray:
    """Adjust the p-values that are not NaN, as one family."""
    found, tested = np.full(len(pvalues), np.nan), ~np.isnan(pvalues)
    if not tested.any():
        return found
    if adjust.lower() in ("hommel", "ho"):
        found[tested] = _hommel(pvalues[tested])
    else:
        found[tested] = multipletests(pvalues[tested], alpha, method=adjust)[1]
    return found
