"""What planners share. `shrinkage.py` is a whole planner, `difference.py` a new test."""

import inspect
from dataclasses import MISSING, fields
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._inference.arguments import Result, WholeResult, require_scalars
from .._inference.models import Model
from .._inference.warning import warn
from .._numerics import MAX_NOBS
from .._numerics.arrays import Floats, quiet
from .design import Design, Effect, publish
from .plots import Labels, axis_name, draw_curves, inside
from .scenario import Scenario
from .sizing import Criterion, whole_nobs
from .tables import tabulate


class Planner:
    """A quantity that depends on nobs, and the least nobs at which it meets a goal.

    A subclass declares its keywords in a nested `_Design`, fills in the hooks below, and
    has public methods that end in ``**design`` and pass it to the services further down.
    Those methods then show the real keywords, in their signatures and in `help`.
    """

    _Design: ClassVar[type[Design]]
    _effect: ClassVar[Effect]
    #: What the quantity is called, and what the goal for it is called.
    _quantity: ClassVar[str]
    _goal: ClassVar[str]
    #: Filled in from `_Design`.
    _defaults: ClassVar[dict[str, Any]] = {}

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "_Design" in vars(cls):
            cls._defaults = {field.name: field.default for field in fields(cls._Design)}
            for name, method in inspect.getmembers(cls, inspect.isfunction):
                if name[0] != "_" and "design" in inspect.signature(method).parameters:
                    setattr(cls, name, publish(method, cls, cls._Design))
        elif cls._defaults:
            # If a user's subclass gives the quantity other defaults, they hold in every method.
            own = getattr(getattr(cls, cls._quantity), "__kwdefaults__", None) or {}
            cls._defaults = {name: own.get(name, value) for name, value in cls._defaults.items()}

    # Hooks.

    def _model(self, design: Any) -> Model:
        """Return the model that the design's choices select."""
        raise NotImplementedError

    def _measure(self, scenario: Scenario) -> Floats:
        """Return the quantity at the scenario's nobs."""
        raise NotImplementedError

    def _criterion(self, scenario: Scenario) -> Criterion:
        """Return the scenario's goal as a function of nobs."""
        raise NotImplementedError

    def _sentence(self, solved: Scenario) -> str:
        """Word a single scenario that `_solve` has completed."""
        raise NotImplementedError

    def _labels(self, table: pd.DataFrame) -> Labels:
        """Return the words for a plot of this table."""
        raise NotImplementedError

    def _check(self, scenario: Scenario) -> None:
        """Refuse, exclude or question whatever the checks of single arguments let through."""

    # Services.

    def _scenario(
        self, named: dict[str, Any], keywords: dict[str, Any], problems: list[str] | None = None
    ) -> Scenario:
        design = self._Design(**self._complete(keywords))
        scenario = Scenario(self._model(design), design, named, problems)
        self._check(scenario)
        scenario.warn_if_level_mistaken()
        return scenario

    def _complete(self, keywords: dict[str, Any]) -> dict[str, Any]:
        complete = {**self._defaults, **keywords}
        for name, value in complete.items():
            if value is MISSING:
                raise TypeError(f"{type(self).__name__} needs the keyword argument {name!r}.")
        return complete

    def _unknown(self, named: dict[str, Any], *solvable: str) -> str:
        """Return the name of the one argument that is None."""
        missing = [name for name in solvable if named[name] is None]
        if len(missing) != 1:
            raise ValueError(
                f"Leave exactly one of {', '.join(solvable)} as None, to be solved for; got None "
                f"for {' and '.join(missing) or 'none of them'}."
            )
        return missing[0]

    def _whole_nobs(self, scenario: Scenario) -> Floats:
        return whole_nobs(self._criterion(scenario))

    def _with_nobs(self, scenario: Scenario, nobs: Floats) -> Scenario:
        """Return the scenario at a solved nobs, which must be within the limit."""
        solved = scenario.given(nobs=nobs)
        solved.exclude(
            nobs > MAX_NOBS,
            f"{self._goal}={{{self._goal}}} at effect_size={{effect_size}} is not met for good "
            "by any nobs up to 1e12, the stated limit. Choose a less demanding goal.",
        )
        return solved

    def _solve(self, scenario: Scenario, unknown: str) -> Scenario:
        """Return the scenario with its unknown, and with all else that a table reports."""
        if unknown == "nobs":
            scenario = self._with_nobs(scenario, self._whole_nobs(scenario))
        return scenario.given(**{self._quantity: self._measure(scenario)})

    @quiet
    def _evaluate(self, keywords: dict[str, Any], **named: Any) -> Result:
        scenario = self._scenario(named, keywords)
        return scenario.result(self._measure(scenario))

    @quiet
    def _sample_size(self, keywords: dict[str, Any], **named: Any) -> WholeResult:
        scenario = self._scenario(named, keywords)
        solved = self._with_nobs(scenario, self._whole_nobs(scenario))
        return solved.result(solved.nobs, whole=True)

    @quiet
    def _describe(self, unknown: str, keywords: dict[str, Any], **named: Any) -> str:
        require_scalars(**named, **keywords)
        del named[unknown]
        return self._sentence(self._solve(self._scenario(named, keywords), unknown))

    @quiet
    def _table(self, unknown: str, keywords: dict[str, Any], **named: Any) -> pd.DataFrame:
        """Solve every combination of the arguments, with one warning for the blank rows."""
        keywords, target = self._complete(keywords), "target_" + self._goal
        known = {name: value for name, value in named.items() if name != unknown}
        problems: list[str] = []

        def solve(cells: dict[str, Any]) -> dict[str, Floats]:
            numbers, design = ({name: cells[name] for name in part} for part in (known, keywords))
            scenario = self._scenario(numbers, design, problems)
            inputs, solved = dict(scenario.values), self._solve(scenario, unknown)
            if unknown == "nobs":
                inputs[target] = inputs.pop(self._goal)
            return {**{name: v + solved.blank for name, v in solved.values.items()}, **inputs}

        choices = [field.name for field in fields(self._Design) if isinstance(field.default, str)]
        table = tabulate(solve, {**known, **keywords}, choices)
        if problems:
            blank = table[unknown].isna().sum()
            warn(f"{blank} of {len(table)} rows have no answer and hold NaN. {problems[0]}")
        return table[[n for n in dict.fromkeys([*named, target, *keywords, *table]) if n in table]]

    def _plot(
        self,
        unknown: str,
        dep_var: str,
        keywords: dict[str, Any],
        canvas: tuple[Any, str | None, dict[str, Any] | None],
        **given: Any,
    ) -> Any:
        """Plot the `unknown` against `dep_var`; `canvas` is the axes, title and line style."""
        x = axis_name(dep_var)
        for name, value in given.items():
            if value is None:
                raise ValueError(f"A plot needs {name}; pass a number or a list of them.")
        if x != "nobs":
            given[x] = inside(x, given[x], (0, 1) if x == "alpha" else self._effect.open_ends)
        table = self._table(unknown, keywords, **given, **{unknown: None})
        inputs = [*given, *keywords]
        if unknown == "nobs":
            table[self._goal] = table["target_" + self._goal]
            inputs.insert(0, self._goal)
        by = [name for name in dict.fromkeys(inputs) if name != x and name in table]
        return draw_curves(table, x, unknown, by, self._labels(table), *canvas)

    def _effect_name(self, columns: Any) -> str:
        """Name the effect of a scenario's values or of a table."""
        partial = self._effect.partial and np.all(columns.get("k_controls", 0) > 0)
        return f"partial {self._effect.symbol}" if partial else self._effect.symbol
