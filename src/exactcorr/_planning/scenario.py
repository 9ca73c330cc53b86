"""One planned study, or an array of them, with its arguments checked."""

from collections.abc import Callable
from copy import copy
from typing import Any, Self

import numpy as np
import pandas as pd

from .._inference.arguments import choose
from .._inference.models import Model
from .._inference.study import Study, check_alternative
from .._numerics.arrays import Floats, is_nan, where
from .keywords import Keyword

# Passes every check of an optional argument, in place of a None.
_STAND_IN = 0.5


class Scenario(Study):
    """The numbers of a planned study, and the `options` that say how to read them.

    Its numbers never change: solving for one more makes a new scenario, by `having`.
    """

    def __init__(
        self,
        declared: dict[str, Keyword],
        model: Callable[..., Model],
        given: dict[str, Any],
        problems: list[str] | None = None,
    ) -> None:
        self.options, self.checks, numbers, absent = {}, {}, {}, {}
        for name, value in given.items():
            _, default, check, _ = declared[name]
            if isinstance(check, tuple):
                self.options[name] = choose(name, value, check)
            elif value is not None or default is not None:
                if default is None and not np.isscalar(value):
                    value, absent[name] = _fill_nones(value)
                numbers[name], self.checks[name] = value, check
        selecting = {name: word for name, word in self.options.items() if name != "alternative"}
        super().__init__(model(**selecting), numbers, problems)
        self.values.update({name: where(at, np.nan, self[name]) for name, at in absent.items()})

    @property
    def alternative(self) -> str:
        """The direction of the test or of the interval. An F test offers no choice."""
        return check_alternative(self.options.get("alternative", "larger"))

    def optional(self, name: str, otherwise: Floats) -> Floats:
        """Return an optional argument, with `otherwise` wherever it was left out."""
        value = self.values.get(name, np.nan)
        return where(is_nan(value), np.float64(otherwise), value)

    def having(self, **solved: Floats) -> Self:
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
