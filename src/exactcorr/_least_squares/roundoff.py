"""How much rounding error data carry, which decides what counts as a predictor."""

import numpy as np

_HEAD = 64


def roundoff(dtype: type) -> float:
    """Return the error that sums of numbers of this type can have, over the largest."""
    return 2 * float(np.finfo(dtype).eps)


def column_roundoff(rows: np.ndarray) -> np.ndarray:
    """Return `roundoff` for columns that were once in single precision, and 0 for the rest.

    The values tell, because a formula or a cast hides the type: they all fit in single
    precision, and some need its last bit. Counts are exact in any precision.
    """
    found = np.zeros(rows.shape[1])
    with np.errstate(over="ignore", under="ignore"):
        for c in np.flatnonzero((rows[:_HEAD].astype(np.float32) == rows[:_HEAD]).all(axis=0)):
            single = rows[:, c].astype(np.float32)
            full = single[single.view(np.uint32) & 1 == 1]
            if ((full % 1 != 0) | (abs(full) >= 2**24)).any() and (single == rows[:, c]).all():
                found[c] = roundoff(np.float32)
    return found
