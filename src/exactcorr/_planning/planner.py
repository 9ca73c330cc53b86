"""What all planning classes share: the design, the search for nobs, and tables."""

import inspect
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from itertools import product
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._inference.arguments import Result
from .._inference.models import Model
from .._inference.study import Study, check_alternative
from .._inference.warning import warn
from .._numerics import MAX_NOBS
from .._numerics.arrays import Floats, quiet
from .sizing import Excess, whole_nobs

_OPTIONS = ("alternative", "model", "method")
_OPTIONAL = ("assurance", "below", "above")
_COUNTS = ("nobs", "k_predictors", "k_controls")


class Scenario(Study):
    """A planned study: its numbers, and the options that say how to read them."""

    def __init__(
        self, model: Model, named: dict[str, Any], options: dict[str, str], problems: Any
    ) -> None:
        super().__init__(model, named, problems)
        self.options = options

    @property
    def alternative(self) -> str:
        """The direction of the test; one without the option is an F test."""
        return check_alternative(self.options.get("alternative", "larger"))


@cache
def _design_defaults(method: Callable[..., Any]) -> dict[str, Any]:
    parameters = inspect.signature(method).parameters.values()
    return {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY}


class Planner:
    """A quantity that depends on nobs, and the least nobs at which it meets a goal."""

    #: The method that computes the quantity. Its keyword-only arguments are the design.
    _primary: ClassVar[str]
    #: What the quantity is called as an argument and as a column.
    _goal: ClassVar[str]
    #: What can be solved for, if that is more than nobs and the quantity.
    _solvable: ClassVar[tuple[str, ...]] = ()
    #: See `whole_nobs`. A criterion that is monotone in nobs is never distrusted.
    _distrust: ClassVar[float] = -1.0

    def _model(self, options: dict[str, str]) -> Model:
        """Return the model that the design's options select."""
        raise NotImplementedError

    def _measure(self, scenario: Scenario) -> Floats:
        """Return the quantity at the scenario's nobs."""
        raise NotImplementedError

    def _criterion(self, scenario: Scenario) -> tuple[Excess, Sequence[Floats]]:
        """Return the goal as a function of nobs, and that function's other arguments."""
        raise NotImplementedError

    def _complete(self, design: dict[str, Any]) -> dict[str, Any]:
        """Fill in the design's defaults, refusing unknown and missing arguments."""
        defaults = _design_defaults(getattr(type(self), self._primary))
        complete = {**defaults, **design}
        for name, value in complete.items():
            if name not in defaults:
                raise TypeError(
                    f"{type(self).__name__} has no argument {name!r}. Its design is given "
                    f"by {', '.join(defaults)}."
                )
            if value is inspect.Parameter.empty:
                raise TypeError(f"{type(self).__name__} needs the keyword argument {name!r}.")
        return complete

    def _scenario(self, named: dict[str, Any], problems: list[str] | None = None) -> Scenario:
        options = {name: named[name] for name in _OPTIONS if name in named}
        numbers = {
            name: value
            for name, value in named.items()
            if name not in options and not (value is None and name in _OPTIONAL)
        }
        return Scenario(self._model(options), numbers, options, problems)

    @quiet
    def _evaluate(self, **named: Any) -> Result:
        scenario = self._scenario(named)
        return scenario.result(self._measure(scenario))

    def _whole_nobs(self, scenario: Scenario) -> Floats:
        excess, args = self._criterion(scenario)
        return whole_nobs(excess, scenario.least_nobs + scenario.blank, args, self._distrust)

    def _within_limit(self, scenario: Scenario, nobs: Floats) -> Floats:
        scenario.exclude(
            nobs > MAX_NOBS,
            f"{self._goal}={{{self._goal}}} at effect_size={{effect_size}} is not met for good "
            "by any nobs up to 1e12, the stated limit. Choose a less demanding goal.",
        )
        return nobs + scenario.blank

    @quiet
    def _sample_size(self, design: dict[str, Any], **named: Any) -> Result:
        scenario = self._scenario({**named, **self._complete(design)})
        nobs = self._within_limit(scenario, self._whole_nobs(scenario))
        return scenario.result(nobs, whole=True)

    def _solve(self, scenario: Scenario) -> dict[str, Floats]:
        """Return the columns that a table adds to the scenario's own."""
        columns = {}
        if "nobs" not in scenario.values:
            nobs = self._within_limit(scenario, self._whole_nobs(scenario))
            scenario.values["nobs"] = columns["nobs"] = nobs
        return {**columns, self._goal: self._measure(scenario)}

    @quiet
    def _table(
        self, design: dict[str, Any], problems: list[str] | None = None, **named: Any
    ) -> pd.DataFrame:
        """Solve every combination of the arguments; None marks the one to solve for.

        Rows without an answer are blank. Their causes go to `problems` if it is given,
        and otherwise into one warning.
        """
        unknown = self._unknown(named)
        given = {n: v for n, v in {**named, **self._complete(design)}.items() if n != unknown}
        rows = list(product(*(_as_list(name, value) for name, value in given.items())))
        # Rows that agree in all but their numbers are solved in one vectorised call.
        batches = defaultdict(list)
        for i, row in enumerate(rows):
            batches[tuple(v if isinstance(v, str | None) else ... for v in row)].append(i)

        causes = [] if problems is None else problems
        parts = []
        for key, index in batches.items():
            columns = zip(given, key, zip(*(rows[i] for i in index), strict=True), strict=True)
            batch = {name: list(v) if fixed is ... else fixed for name, fixed, v in columns}
            scenario = self._scenario(batch, causes)
            part = {n: scenario.values.get(n, v) for n, v in batch.items() if v is not None}
            if unknown == "nobs":
                part["target_" + self._goal] = part.pop(self._goal)
            solved = {name: v + scenario.blank for name, v in self._solve(scenario).items()}
            parts.append(pd.DataFrame({**part, **solved}, index=index))
        table = pd.concat(parts).sort_index().reset_index(drop=True)
        if causes and problems is None:
            blank = table[unknown].isna().sum()
            warn(f"{blank} of {len(table)} rows have no answer and hold NaN. {causes[0]}")
        for name in table.columns.intersection(_COUNTS):
            if (table[name] % 1 == 0).all():
                table[name] = table[name].astype(np.int64)
        first = [name for name in (*named, "target_" + self._goal) if name in table]
        return table[first + [name for name in table if name not in first]]

    def _unknown(self, named: dict[str, Any]) -> str:
        """Return the name of the one argument that is None."""
        names = self._solvable or ("nobs", self._goal)
        missing = [name for name in names if named[name] is None]
        if len(missing) != 1:
            raise ValueError(
                f"Leave exactly one of {', '.join(names)} as None, to be solved for; got None "
                f"for {' and '.join(missing) or 'none of them'}."
            )
        return missing[0]


def _as_list(name: str, value: Any) -> list[Any]:
    values = np.ravel(np.asarray(value, dtype=object)).tolist()
    if not values:
        raise ValueError(f"{name} is empty; give it at least one value.")
    return values
