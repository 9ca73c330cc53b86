"""One planned study, or an array of them, with its arguments checked."""

from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd

from .._inference.models import Model
from .._inference.study import Study, check_alternative
from .._numerics.arrays import Floats, where
from .design import Design

# Passes every check of an optional argument, in place of a None.
_STAND_IN = 0.5


class Scenario(Study):
    """The numbers of a planned study, and the `options` that say how to read them.

    Its numbers never change: solving for one more makes a new scenario, by `given`.
    """

    def __init__(
        self, model: Model, design: Design, named: dict[str, Any], problems: list[str] | None
    ) -> None:
        numbers, absent = dict(named), {}
        for name, value in vars(design).items():
            default = getattr(type(design), name, ...)
            if isinstance(default, str) or (default is None and value is None):
                continue
            if default is None and not np.isscalar(value):
                value, absent[name] = _fill_nones(value)
            numbers[name] = value
        super().__init__(model, numbers, problems)
        self.values.update({name: where(at, np.nan, self[name]) for name, at in absent.items()})
        self.options: Any = design

    @property
    def alternative(self) -> str:
        """The direction of the test or of the interval."""
        return check_alternative(self.options.alternative)

    def optional(self, name: str, otherwise: Floats) -> Floats:
        """Return an optional argument, with `otherwise` wherever it was left out."""
        value = self.values.get(name, np.nan)
        return where(value != value, np.float64(otherwise), value)

    def given(self, **solved: Floats) -> Self:
        """Return a copy that has these numbers too."""
        scenario = copy(self)
        scenario.values = {**self.values, **solved}
        return scenario


def _fill_nones(value: Any) -> tuple[Any, Any]:
    """Return `value` with a number for each None in it, and a mask of those places."""
    if getattr(value, "dtype", object) != object:  # noqa: E721
        return value, False
    cells = np.asarray(value, dtype=object)
    nones = np.equal(cells, np.array(None))
    if not nones.any():
        return value, False
    filled = np.where(nones, _STAND_IN, cells)
    labelled = isinstance(value, pd.Series | pd.DataFrame)
    return type(value)(filled, *value.axes) if labelled else filled, nones
