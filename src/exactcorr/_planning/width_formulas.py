"""The five approximate methods that Moinester and Gottfried (2014) compare.

Each gives the full width from n, the sample size less any controls, from r, the
absolute correlation, and from z, the normal critical value.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._numerics.arrays import Floats, blockwise, constant, where
from .._numerics.laws import SEARCH_BLOCK
from .._numerics.search import find_root


def fisher(n: Floats, r: Floats, z: Floats) -> Floats:
    """Return the width of Fisher's interval, were the estimate r (method 1)."""
    t = np.tanh(z / np.sqrt(n - 3))
    return 2 * t * (1 - r) * (1 + r) / (1 - (r * t) ** 2)


def bonett_wright_nobs(width: Floats, r: Floats, z: Floats) -> Floats:
    """Correct a first, whole size by the width that it gives (method 2); unrounded."""
    first = np.ceil((2 * (1 - r) * (1 + r) * z / width) ** 2)
    return first * (fisher(first + 3, r, z) / width) ** 2 + 3


def bonett_wright(n: Floats, r: Floats, z: Floats) -> Floats:
    """Solve method 2 for the width."""

    def excess(log_width: Floats, n: Floats, r: Floats, z: Floats) -> Floats:
        return np.log((n - 3) / (bonett_wright_nobs(np.exp(log_width), r, z) - 3))

    def solve(*args: Floats) -> Floats:
        start = np.log(fisher(*args))
        root = find_root(excess, start, -100.0, np.log(2), args, tolerance=1e-15, probe=0.01)
        # The formula jumps with its first size; this stays on the side where n suffices.
        return np.exp(root + 1e-14 * (1 + abs(root)))

    return blockwise(solve, n, r, z, size=SEARCH_BLOCK)


def corty(n: Floats, r: Floats, z: Floats) -> Floats:
    """Centre on r an interval that has Fisher's length on the z scale (method 3)."""
    t, complement = np.tanh(2 * z / np.sqrt(n - 3)), (1 - r) * (1 + r)
    return 2 * t * complement / (1 + np.sqrt(1 - t * t * complement))


def hotelling(n: Floats, r: Floats, z: Floats) -> Floats:
    """Use the leading term of Hotelling's series for the variance of r (method 4)."""
    return 2 * z * (1 - r) * (1 + r) / np.sqrt(n - 1)


def moinester(n: Floats, r: Floats, z: Floats) -> Floats:
    """Ask for 6 r² more observations than method 4 (method 5); infinite if too few."""
    return where(n - 6 * r * r > 1, hotelling(n - 6 * r * r, r, z), constant(np.inf, like=n))


class Formula(NamedTuple):
    """An approximate width, whose approximation it is, and the residual df that it needs."""

    width: Callable[[Floats, Floats, Floats], Floats]
    approximation: str
    least_df: int


FORMULAS = {
    "fisher": Formula(fisher, "Fisher's z", 2),
    "bonett-wright": Formula(bonett_wright, "Bonett and Wright's", 2),
    "corty": Formula(corty, "Corty and Corty's", 2),
    "hotelling": Formula(hotelling, "Hotelling's", 1),
    "moinester": Formula(moinester, "Moinester and Gottfried's", 1),
}
