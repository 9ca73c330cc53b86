"""Controls that name a unit by a number, and so would be taken for a slope."""

import re
from collections.abc import Hashable

import numpy as np
import pandas as pd

from .._inference.warning import warn

# Not "school", "class", "child" or "group", which are as often a count or a grade.
_UNIT = (
    "id|ident|identifier|subject|subj|participant|patient|person|individual|respondent|pupil|"
    "student|teacher|household|firm|company|site|hospital|clinic|county|country|state|district|"
    "cluster|animal|rat|mouse|pig|chick|plot|batch"
)
# Subject, patient_no, ID2, school_id, id_school, zipCode.
_NAME = re.compile(rf"({_UNIT}) ?(no|nr|num|number|code)? ?\d*|id .+|.+ (id|code)")
# childid, pid. Ordinary words end so too, as does the seven-point PID of party identification.
_ENDS_IN_ID = re.compile(r"\w+id")
_WORD = re.compile(
    r"\w*(oid|aid|acid|lipid|fluid|liquid|solid|covid|valid|humid|morbid|gravid|kid)"
)
_LONGEST_SCALE = 11
# These lie within clusters such as decades or cohorts, and are still amounts.
_AMOUNT = re.compile(r"age|year|yr|month|week|day|date|time|wave|income|size|weight|score")
# With two values, a slope is a dummy.
_LEAST_UNITS = 3


def _words(label: Hashable) -> str:
    """Return a label in lower case, with a space between its words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", str(label))
    return spaced.lower().strip()


def _named_as_identifier(name: str, count: int) -> bool:
    if _NAME.fullmatch(name):
        return True
    return (
        count > _LONGEST_SCALE and bool(_ENDS_IN_ID.fullmatch(name)) and not _WORD.fullmatch(name)
    )


def _lies_within(values: np.ndarray, clusters: np.ndarray) -> bool:
    """Tell whether the values number the clusters, or units inside them."""
    pairs = pd.DataFrame({"value": values, "cluster": clusters}).drop_duplicates()
    if not pairs["value"].is_unique:
        return False
    # One value for each cluster may be a measurement of it, unless they merely count up.
    return not pairs["cluster"].is_unique or np.ptp(values) + 1 == len(pairs)


def warn_of_identifier(label: Hashable, values: np.ndarray, clusters: np.ndarray | None) -> None:
    """Warn of a numeric control whose name, or whose place in the clusters, marks an identifier."""
    name = _words(label)
    may_nest = clusters is not None and not _AMOUNT.search(name)
    if not (may_nest or _named_as_identifier(name, len(values))):
        return
    present = ~np.isnan(values)
    values = values[present]
    count = len(pd.unique(values))
    if (values % 1).any() or not _LEAST_UNITS <= count < len(values):
        return
    nested = False
    if may_nest and 2 * count <= len(values):  # With few repeats, any values would lie within.
        assert clusters is not None
        nested = _lies_within(values, clusters[present])
    if nested or _named_as_identifier(name, count):
        warn(
            f"The control {label!r} holds numbers, so it is fitted as one slope, yet it looks like "
            f"an identifier of {count} units. To give each its own intercept, make it the cluster "
            "too, or convert it with astype('category'). If it is an amount, all is well."
        )
